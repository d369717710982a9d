"""Reporting an imported network that is in several pieces, and joining them where they are near.

A *piece* is a connected component of the built spans, given as the keys of its sites. A *gap* is
the air distance between two sites of different pieces.
"""

from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from netavail.formats.importers.topology import ImportOptions, Span, Topology
from netavail.messages import message
from netavail.model.geometry.globe import air_km, cable_km_from_air, on_unit_sphere
from netavail.model.notation.text import first_few

_PIECES_NAMED = 6
_GAPS_NAMED = 5


class _Gap(NamedTuple):
    """The air distance between the sites with the keys `a` and `b`."""

    km: float
    a: str
    b: str


def join_pieces(topology: Topology, spans: list[Span], options: ImportOptions) -> list[Span]:
    """Return new spans across the gaps of up to `join_within_km`, and note the pieces that remain.

    The new spans close no ring, so they add no diversity that the file does not show.
    """
    pieces = _pieces_of(topology, spans)
    if len(pieces) == 1:
        return []
    new_spans = []
    open_gaps: list[str] = []
    for gap in sorted(_spanning_gaps(topology, pieces)):
        description = message(
            "importing.gap", a=topology.sites[gap.a].name, b=topology.sites[gap.b].name, km=gap.km
        )
        if options.join_within_km is not None and gap.km <= options.join_within_km:
            new_spans.append(
                Span(gap.a, gap.b, round(cable_km_from_air(gap.km, options.route_factor), 3))
            )
            topology.tally(message("import_tallies.joined_pieces"), description)
        else:
            open_gaps.append(description)
    remaining_pieces = _pieces_of(topology, spans + new_spans)
    if len(remaining_pieces) > 1:
        topology.notes.append(_note_on_pieces(topology, remaining_pieces, open_gaps))
    return new_spans


def _note_on_pieces(topology: Topology, pieces: list[list[str]], open_gaps: list[str]) -> str:
    """Return the note that gives the pieces' sizes, and their nearest ends if those are known."""
    descriptions = (
        message("importing.piece", count=len(piece), node=topology.sites[piece[0]].name)
        for piece in pieces
    )
    sizes = first_few(descriptions, _PIECES_NAMED)
    if not open_gaps:
        return message("importing.in_pieces", count=len(pieces), sizes=sizes)
    gaps = first_few(open_gaps, _GAPS_NAMED)
    return message("importing.in_pieces_with_gaps", count=len(pieces), sizes=sizes, gaps=gaps)


def _pieces_of(topology: Topology, spans: list[Span]) -> list[list[str]]:
    """Return the pieces, the largest first. Ties, and the sites within, keep the file's order."""
    graph: nx.Graph[str] = nx.Graph([(span.a, span.b) for span in spans if span.status == "built"])
    graph.add_nodes_from(topology.sites)
    file_order = {key: index for index, key in enumerate(topology.sites)}
    pieces = [sorted(piece, key=file_order.__getitem__) for piece in nx.connected_components(graph)]
    return sorted(pieces, key=lambda piece: (-len(piece), file_order[piece[0]]))


def _spanning_gaps(topology: Topology, pieces: list[list[str]]) -> Iterator[_Gap]:
    """Yield the shortest gaps that together join all pieces that have a site with a position.

    This is Prim's algorithm for a minimum spanning tree, with a whole piece joining the tree in
    each step. Distances are compared as chords through a unit sphere.
    """
    keys = []
    positions = []
    piece_indices = []
    for piece_index, piece in enumerate(pieces):
        for key in piece:
            if position := topology.sites[key].position:
                keys.append(key)
                positions.append(position)
                piece_indices.append(piece_index)
    if not keys:
        return
    # The arrays have an entry for each site in `keys`.
    piece_of_site = np.array(piece_indices)
    points = np.array([on_unit_sphere(position) for position in positions])
    chord_to_tree = np.full(len(keys), np.inf)
    nearest_in_tree = np.zeros(len(keys), int)
    is_outside_tree = np.ones(len(keys), bool)
    joining_site = 0
    while True:
        is_joining = piece_of_site == piece_of_site[joining_site]
        is_outside_tree &= ~is_joining
        if not is_outside_tree.any():
            return
        for site in np.flatnonzero(is_joining):
            chords = np.linalg.norm(points - points[site], axis=1)
            nearest_in_tree[chords < chord_to_tree] = site
            chord_to_tree = np.minimum(chord_to_tree, chords)
        joining_site = int(np.where(is_outside_tree, chord_to_tree, np.inf).argmin())
        tree_site = nearest_in_tree[joining_site]
        km = air_km(positions[tree_site], positions[joining_site])
        yield _Gap(km, keys[tree_site], keys[joining_site])
