"""A network that is in several pieces: where they come nearest, and joining them there."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from netavail.formats.importers.topology import ImportOptions, Span, Topology
from netavail.model.geometry.globe import air_km, on_unit_sphere, route_km
from netavail.model.notation.text import first_few


def pieces_of(topology: Topology, spans: list[Span]) -> list[list[str]]:
    """The keys of each piece's sites, the largest piece first."""
    graph: nx.Graph[str] = nx.Graph([(s.a, s.b) for s in spans if s.status == "built"])
    graph.add_nodes_from(topology.sites)
    order = {key: index for index, key in enumerate(topology.sites)}
    pieces = [sorted(piece, key=order.__getitem__) for piece in nx.connected_components(graph)]
    return sorted(pieces, key=lambda piece: (-len(piece), order[piece[0]]))


def _gaps(topology: Topology, pieces: list[list[str]]) -> Iterator[tuple[float, str, str]]:
    """The shortest gaps that together join all pieces with coordinates, by Prim's method."""
    placed = [
        (number, key, position)
        for number, piece in enumerate(pieces)
        for key in piece
        if (position := topology.sites[key].position)
    ]
    if not placed:
        return
    numbers, keys, positions = zip(*placed, strict=True)
    piece_of, points = np.array(numbers), np.array(list(map(on_unit_sphere, positions)))
    chord, nearest = np.full(len(keys), np.inf), np.zeros(len(keys), int)
    outside, entered = np.ones(len(keys), bool), 0
    while True:
        outside &= piece_of != piece_of[entered]
        if not outside.any():
            return
        for site in np.flatnonzero(piece_of == piece_of[entered]):
            apart = np.linalg.norm(points - points[site], axis=1)
            nearest[apart < chord] = site
            chord = np.minimum(chord, apart)
        entered = int(np.where(outside, chord, np.inf).argmin())
        other = nearest[entered]
        yield air_km(positions[other], positions[entered]), keys[other], keys[entered]


def join_pieces(topology: Topology, spans: list[Span], choices: ImportOptions) -> list[Span]:
    """The new links. They close no ring, so they add no diversity that the file does not show."""
    pieces = pieces_of(topology, spans)
    if len(pieces) == 1:
        return []
    joints, left = [], []
    for km, a, b in sorted(_gaps(topology, pieces)):
        ends = f"{topology.sites[a].name} and {topology.sites[b].name} ({km:,.3f} km apart)"
        if choices.join_within_km is not None and km <= choices.join_within_km:
            joints.append(Span(a, b, round(route_km(km, choices.route_factor), 3)))
            topology.count("pieces are joined by a new link between their nearest ends", ends)
        else:
            left.append(ends)
    pieces = pieces_of(topology, spans + joints)
    if len(pieces) > 1:
        sizes = first_few(
            (f"{len(piece)} with {topology.sites[piece[0]].name}" for piece in pieces), 6
        )
        advice = "Add the links that are missing."
        if left:
            advice = f"The nearest ends are {first_few(left, 5)}. --join-within KM joins them."
        topology.notes.append(f"The network is in {len(pieces)} pieces (nodes: {sizes}). {advice}")
    return joints
