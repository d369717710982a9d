"""Each link's length: as stated, along its course, or from where its ends are."""

from math import atan2, degrees, hypot

import networkx as nx
import numpy as np

from netavail.formats.importers.building.courses import course_km
from netavail.formats.importers.topology import ImportOptions, Span, Topology
from netavail.model.geometry.globe import air_km, on_unit_sphere, route_km
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error

LEAST_KM = 1.0  # for two nodes at one place
_ETSI = (
    "the ETSI rule (1.5 times the air distance up to 1,000 km, 1,500 km up to 1,200, "
    "then 1.25 times)"
)


def _air(topology: Topology, span: Span) -> float | None:
    a, b = topology.sites[span.a].position, topology.sites[span.b].position
    return air_km(a, b) if a and b else None


def check_positions(topology: Topology, spans: list[Span]) -> None:
    """Forget positions that are not degrees: by their range, or by the lengths that are stated."""
    positions = [site.position for site in topology.sites.values() if site.position]
    known = ((course_km(span.lines) or span.km, _air(topology, span)) for span in spans)
    ratios = [km / air for km, air in known if km and air]
    plausible = all(abs(north) <= 90 and abs(east) <= 180 for north, east in positions)
    borne_out = sum(0.9 < ratio < 3 for ratio in ratios) > 0.8 * len(ratios)
    plausible &= borne_out if topology.degrees is None else topology.degrees
    if positions and not (plausible and len(set(positions)) > 1):
        topology.notes.append(
            "The coordinates are not degrees, or do not fit the lengths; they are dropped."
        )
        for site in topology.sites.values():
            site.position = None


def place_junctions(topology: Topology, spans: list[Span]) -> None:
    """A node with no coordinates that lies between others is put at the mean of its neighbours.

    The far end of a stub could be anywhere, and stays unplaced.
    """
    sites = topology.sites
    graph: nx.Graph[str] = nx.Graph([(span.a, span.b) for span in spans])
    lacking = {end for s in spans if s.km is None and not s.lines for end in (s.a, s.b)}
    loose = [key for key in graph if not sites[key].position]
    stubs = [key for key in loose if graph.degree(key) < 2]
    while stubs:
        neighbours = [far for key in stubs for far in graph[key]]
        graph.remove_nodes_from(stubs)
        stubs = [k for k in {*neighbours} if k in graph and not sites[k].position]
        stubs = [key for key in stubs if graph.degree(key) < 2]
    for group in list(nx.connected_components(graph.subgraph(loose))):
        keys = sorted(group)
        anchors = {far for key in keys for far in graph[key]} - group
        if len(anchors) < 2 or lacking.isdisjoint(group):
            continue
        among = nx.to_numpy_array(graph, keys)
        pulls = np.zeros((len(keys), 3))
        for row, key in enumerate(keys):
            for position in filter(None, (sites[far].position for far in graph[key])):
                pulls[row] += on_unit_sphere(position)
        points = np.linalg.solve(np.diag([graph.degree(key) for key in keys]) - among, pulls)
        for key, (x, y, z) in zip(keys, points.tolist(), strict=True):
            north, east = degrees(atan2(z, hypot(x, y))), degrees(atan2(y, x))
            sites[key].position = round(north, 5), round(east, 5)
            what = "junctions have no coordinates and are placed among their neighbours, so "
            topology.count(what + "their links may be longer than assumed", sites[key].name)


def measure(topology: Topology, spans: list[Span], choices: ImportOptions) -> None:
    for span in spans:
        _check_stated(topology, span)
    unstated = [span for span in spans if span.km is None]
    lacking = [span for span in unstated if not _estimate(topology, span, choices)]
    unread = first_few((f"'{name}'" for name in topology.unread), 8)
    hint = f"Found and not understood: {unread}. If one is the length, call it 'length (km)', "
    hint += "with its own unit in the brackets."
    if lacking:
        message = (
            f"{len(lacking)} of {len(spans)} links, such as {topology.label(lacking[0])}, have no "
            "length and no usable coordinates."
        )
        remedy = "Fill in their lengths, or say what to assume with --default-length KM."
        raise input_error(message, f"{hint} {remedy}" if unread else remedy, topology.file)
    if unstated and unread:
        topology.notes.append(f"Some lengths are assumed. {hint}")


def _check_stated(topology: Topology, span: Span) -> None:
    name, course = topology.label(span), course_km(span.lines)
    if span.km is not None and span.km < 0:
        raise input_error(f"The length of {name} is negative.", "Correct it.", topology.file)
    if span.km and course and not course / 3 - 1 < span.km < 3 * course + 1:
        topology.notes.append(
            f"The stated length of {name}, {span.km:,.0f} km, contradicts its coordinates; "
            f"its course of {course:,.0f} km is taken."
        )
        span.km = None


def _estimate(topology: Topology, span: Span, choices: ImportOptions) -> bool:
    air, factor = _air(topology, span), choices.route_factor
    if course := course_km(span.lines):
        span.km = round(course, 3)
        topology.count("lengths are measured along the route geometry")
    elif air is not None:
        span.km = max(LEAST_KM, round(route_km(air, factor), 1))
        rule = f"{factor:g} times the air distance" if factor else _ETSI
        span.length_source = "ASSUMED from the air distance"
        topology.count(f"lengths come from coordinates, by {rule}, with {LEAST_KM:g} km at least")
    elif choices.default_km is not None:
        span.km, span.length_source = choices.default_km, "ASSUMED: the default length"
        topology.count(f"links have no length and are given the default, {span.km:g} km")
    elif "external" in (topology.sites[end].kind for end in (span.a, span.b)):
        span.km = LEAST_KM
        topology.count(f"stubs to other networks carry no service, and are given {LEAST_KM:g} km")
    return span.km is not None
