"""Checking the positions of an imported network's sites, and placing junctions that have none.

A *position* is a latitude and a longitude, and sites are known by the file's *keys* for them.
Positions matter because a link with no stated length gets one from the distance between its ends.

The *topology* is the network as the imported file has it: *sites* become nodes, and *spans* become
links. Its *notes* tell the planner what the import assumed or dropped; `tally` counts one more case
of a note.
"""

from math import atan2, degrees, hypot

import networkx as nx
import numpy as np

from netavail.formats.importers.building.courses import course_km
from netavail.formats.importers.topology import Span, Topology
from netavail.messages import message
from netavail.model.geometry.globe import Position, air_km, on_unit_sphere

# Positions are borne out if most links are about as long as the air distance, or up to three times.
_LEAST_DETOUR = 0.9
_GREATEST_DETOUR = 3
_SHARE_THAT_MUST_FIT = 0.8
_DECIMALS = 5  # of a degree, which is about a metre


def air_distance_km(topology: Topology, span: Span) -> float | None:
    """Return the great-circle distance between a span's ends, or None if one has no position."""
    start = topology.sites[span.a].position
    end = topology.sites[span.b].position
    return air_km(start, end) if start and end else None


def drop_false_positions(topology: Topology, spans: list[Span]) -> None:
    """Take the positions from all sites if they are not degrees, but places in a picture."""
    positions = [site.position for site in topology.sites.values() if site.position]
    if not positions:
        return
    are_degrees = topology.positions_are_degrees
    # None means that the file's format leaves it open.
    if are_degrees is None:
        are_degrees = _lengths_bear_out_positions(topology, spans)
    are_in_range = all(abs(north) <= 90 and abs(east) <= 180 for north, east in positions)
    are_distinct = len(set(positions)) > 1  # Some tools write 0, 0 for every site.
    if not (are_degrees and are_in_range and are_distinct):
        topology.notes.append(message("importing.coordinates_dropped"))
        for site in topology.sites.values():
            site.position = None


def _lengths_bear_out_positions(topology: Topology, spans: list[Span]) -> bool:
    """Return whether the known lengths fit the air distances. With no known length, they do not."""
    detours = []
    for span in spans:
        length_km = course_km(span.course) or span.km
        distance_km = air_distance_km(topology, span)
        if length_km and distance_km:
            detours.append(length_km / distance_km)
    fitting = [detour for detour in detours if _LEAST_DETOUR < detour < _GREATEST_DETOUR]
    return len(fitting) > _SHARE_THAT_MUST_FIT * len(detours)


def place_junctions(topology: Topology, spans: list[Span]) -> None:
    """Put each site that has no position, and lies between others, at the mean of its neighbours.

    This is done only where a span needs it for its length. The far end of a stub could be
    anywhere, and stays without a position.
    """
    sites = topology.sites
    graph: nx.Graph[str] = nx.Graph([(span.a, span.b) for span in spans])
    unmeasured_spans = [span for span in spans if span.km is None and not span.course]
    sites_in_need = {end for span in unmeasured_spans for end in (span.a, span.b)}
    unplaced = [key for key in graph if not sites[key].position]
    _remove_stubs(graph, set(unplaced))
    note = message("import_tallies.placed_junctions")
    for group in list(nx.connected_components(graph.subgraph(unplaced))):
        keys = sorted(group)
        placed_neighbours = {neighbour for key in keys for neighbour in graph[key]} - group
        if len(placed_neighbours) < 2 or sites_in_need.isdisjoint(group):
            continue
        for key, position in zip(keys, _mean_positions(topology, graph, keys), strict=True):
            sites[key].position = position
            topology.tally(note, sites[key].name)


def _remove_stubs(graph: "nx.Graph[str]", unplaced: set[str]) -> None:
    """Remove from the graph each unplaced site at a dead end, until there is none."""
    stubs = [key for key in unplaced if graph.degree(key) < 2]
    while stubs:
        neighbours = {neighbour for key in stubs for neighbour in graph[key]}
        graph.remove_nodes_from(stubs)
        stubs = [key for key in neighbours & unplaced if key in graph and graph.degree(key) < 2]


def _mean_positions(topology: Topology, graph: "nx.Graph[str]", keys: list[str]) -> list[Position]:
    """Return positions for connected unplaced sites, such that each is at its neighbours' mean.

    This is Tutte's barycentric method: a linear system in the graph's Laplacian, with the placed
    neighbours held fixed. It is solved in space, so that the date line is no special case.
    """
    degree_matrix = np.diag([graph.degree(key) for key in keys])
    laplacian = degree_matrix - nx.to_numpy_array(graph, keys)
    fixed_sums = np.zeros((len(keys), 3))
    for row, key in enumerate(keys):
        for neighbour in graph[key]:
            if position := topology.sites[neighbour].position:
                fixed_sums[row] += on_unit_sphere(position)
    positions = []
    for x, y, z in np.linalg.solve(laplacian, fixed_sums).tolist():
        latitude = degrees(atan2(z, hypot(x, y)))
        longitude = degrees(atan2(y, x))
        positions.append((round(latitude, _DECIMALS), round(longitude, _DECIMALS)))
    return positions
