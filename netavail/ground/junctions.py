"""From loose lines to a graph: they join at their ends and at T-junctions, never at crossings.

A *piece* is a drawn line, or a part of one. A *chain* is pieces end to end from one node to
another, and becomes a link. The *mesh* is all nodes and chains. Its first nodes are *sites*, the
named places; the others are just where lines end or meet. Spots on pieces are positions on the
measuring *tape* along which `Legs` lays them.

The importer first joins the ends that touch, and merges chains. Only the ends that are still loose
then snap. So two cables along one road, each drawn in many pieces, do not become a ladder.

A *leg* is a short straight part of a drawn line.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from netavail.ground.ellipsoid import Array, norm, to_cartesian, to_degrees
from netavail.ground.legs import Legs, has_length
from netavail.ground.nearness import LegIndex
from netavail.ground.snapping import SHORT_WAY, Cut, Snapper
from netavail.model.geometry.drawing import Line

_SHORTEST_PIECE_M = 0.05  # A shorter remainder of a cut is only the rounding of coordinates.
_COORDINATE_DECIMALS = 7  # about a centimetre


class Piece(NamedTuple):
    """A drawn line, or a part of one."""

    line: Line
    source: int  # the index of the drawn line that it was cut from


class Chain(NamedTuple):
    """Pieces that lie end to end, from node `a` to node `b`."""

    a: int
    b: int
    pieces: list[Piece]
    kind: Hashable  # such as built or planned. Chains of different kinds are never merged.

    @property
    def length_m(self) -> float:
        """Its length by straight chords, which is near enough to sort and compare chains."""
        chords = (np.diff(to_cartesian(piece.line), axis=0) for piece in self.pieces)
        return sum(norm(piece_chords).sum() for piece_chords in chords)

    def reversed(self) -> "Chain":
        """Return the same chain, running from `b` to `a`."""
        pieces = [Piece(piece.line[::-1], piece.source) for piece in self.pieces[::-1]]
        return Chain(self.b, self.a, pieces, self.kind)


class _PendingPiece(NamedTuple):
    """A piece that is still to be cut out of the tape. All are cut in one call, for speed."""

    start: float
    end: float
    source: int
    destination: list[Piece]  # the pieces of the new chain that it belongs to


@dataclass
class Mesh:
    """Nodes, which are numbers, and the chains between them. Its methods change it in place."""

    node_points: list[Array]  # each node's point in space, also of nodes that are no longer used
    chains: list[Chain]
    # So many of the first nodes are sites, which `merge_chains` never takes out.
    site_count: int = 0
    gaps_m: list[float] = field(default_factory=list)  # the metres of each gap that was closed
    tee_count: int = 0  # how many T-junctions were made
    absorbed_sites: set[int] = field(
        default_factory=set
    )  # sites that joined at another site's spot

    @classmethod
    def from_loose_pieces(
        cls, pieces: Sequence[Piece], kinds: Sequence[Hashable], sites: Array
    ) -> "Mesh":
        """Return a mesh in which nothing is joined yet: each piece is a chain with its own nodes.

        `kinds` has the kind of each drawn line, and `sites` a longitude and latitude for each site.
        """
        end_points = to_cartesian(np.array([piece.line[[0, -1]] for piece in pieces]))
        chains = []
        for index, piece in enumerate(pieces):
            start_node = len(sites) + 2 * index
            chains.append(Chain(start_node, start_node + 1, [piece], kinds[piece.source]))
        return cls([*to_cartesian(sites), *end_points], chains, site_count=len(sites))

    def chains_at_nodes(self) -> dict[int, list[int]]:
        """Return the indices of the chains that end at each node. A ring is there twice."""
        chains_at = defaultdict(list)
        for index, chain in enumerate(self.chains):
            chains_at[chain.a].append(index)
            chains_at[chain.b].append(index)
        return dict(chains_at)

    def join(self, nodes: Sequence[int], within_m: float, *, to_each_other: bool = True) -> None:
        """Join each of these nodes to the nodes near it, and to the nearest chain that passes it.

        A site joins every chain that passes it. Without `to_each_other`, each node, site or not,
        joins the nearest chain and nothing else.
        """
        if not nodes:
            return
        legs = Legs([piece.line for chain in self.chains for piece in chain.pieces])
        piece_counts = [len(chain.pieces) for chain in self.chains]
        chain_of_line = np.repeat(np.arange(len(self.chains)), piece_counts)
        chain_ends = [(chain.a, chain.b) for chain in self.chains]
        snapper = Snapper(
            np.array(self.node_points), self.site_count, chain_ends, legs, chain_of_line, within_m
        )
        if to_each_other:
            snapper.join_to_nodes(nodes)
        cuts = snapper.find_tees(nodes, sites_join_all=to_each_other)
        self.gaps_m += snapper.gaps_m
        self.apply_joins(snapper.groups, cuts, legs)

    def apply_joins(self, groups: DisjointSet, cuts: Mapping[int, list[Cut]], legs: Legs) -> None:
        """Cut the chains, and make each group of nodes one node, with the lowest of its numbers.

        `cuts` are by the index of their chain. `legs` are those of all chains' pieces, in order.
        """
        chains = []
        pending: list[_PendingPiece] = []
        first_line = 0
        for index, chain in enumerate(self.chains):
            lines = range(first_line, first_line + len(chain.pieces))
            first_line = lines.stop
            if index in cuts:
                chains += _cut_chain(chain, lines, cuts[index], legs, groups, pending)
                self._move_nodes_onto_chain(cuts[index], legs, groups)
            else:
                chains.append(chain)
        starts = np.array([piece.start for piece in pending])
        ends = np.array([piece.end for piece in pending])
        for piece, line in zip(pending, legs.parts(starts, ends), strict=True):
            piece.destination.append(Piece(line, piece.source))
        new_number = {node: min(group) for group in groups.subsets() for node in group}
        renumbered = (node for node, number in new_number.items() if number != node)
        self.absorbed_sites.update(node for node in renumbered if node < self.site_count)
        self.chains = [
            chain._replace(a=new_number[chain.a], b=new_number[chain.b]) for chain in chains
        ]

    def _move_nodes_onto_chain(self, cuts: list[Cut], legs: Legs, groups: DisjointSet) -> None:
        """Put the node of each cut exactly where it joins, and count those that are T-junctions."""
        for cut in cuts:
            node = min(groups.subset(cut.node))
            if node >= self.site_count:
                self.tee_count += 1
            self.node_points[node] = legs.points_at(np.array([cut.position]))[0]

    def merge_chains(self) -> None:
        """Take out each node that is no site and only connects two chains of the same kind."""
        chains_at = self.chains_at_nodes()
        through_nodes = {
            node for node, indices in chains_at.items() if self._is_through_node(node, indices)
        }
        lasting_nodes = [node for node in chains_at if node not in through_nodes]
        merged_chains = []
        used: set[int] = set()
        # What is left after the lasting nodes are bare rings, each of which keeps one node.
        for start in (*lasting_nodes, *chains_at):
            for index in chains_at[start]:
                if index not in used:
                    merged_chains.append(self._follow(start, index, chains_at, through_nodes, used))
        self.chains = merged_chains

    def _is_through_node(self, node: int, chain_indices: list[int]) -> bool:
        if node < self.site_count or len(chain_indices) != 2:
            return False
        first, second = chain_indices
        return self.chains[first].kind == self.chains[second].kind

    def _follow(
        self,
        start: int,
        index: int,
        chains_at: dict[int, list[int]],
        through_nodes: set[int],
        used: set[int],
    ) -> Chain:
        """Return the one chain that leaves a node by chain `index`, and goes on past through nodes.

        The indices of the chains that it is made of are added to `used`.
        """
        kind = self.chains[index].kind
        pieces: list[Piece] = []
        node = start
        while index not in used:
            used.add(index)
            chain = self.chains[index]
            if chain.a != node:
                chain = chain.reversed()
            pieces += chain.pieces
            node = chain.b
            if node not in through_nodes:
                break
            first, second = chains_at[node]
            index = second if first == index else first
        return Chain(start, node, pieces, kind)

    def contract(self, within_m: float) -> None:
        """Make one node of the two ends of each chain that is so short, unless both are sites.

        That unites junctions which were meant as one, and takes out tiny stubs. A node takes part
        only once in a call, so that a row of short chains does not shrink to a point.
        """
        new_number: dict[int, int] = {}
        for chain in self.chains:
            lower, higher = sorted((chain.a, chain.b))
            are_untouched = lower not in new_number and higher not in new_number
            if higher >= self.site_count and are_untouched and chain.length_m <= within_m:
                new_number[lower] = lower
                new_number[higher] = lower
        kept_chains = []
        for chain in self.chains:
            a = new_number.get(chain.a, chain.a)
            b = new_number.get(chain.b, chain.b)
            if a != b or chain.length_m > SHORT_WAY * within_m:
                kept_chains.append(chain._replace(a=a, b=b))
        self.chains = kept_chains

    def merge_twins(self, within_m: float, short_m: float) -> float:
        """Of chains between the same nodes that are really one cable, keep only the longest.

        They are one cable if they are shorter than `short_m`, or run within `within_m` of each
        other nearly all the way. Left as two, they would protect each other. Return the metres
        taken out.
        """
        parallel_chains: dict[Hashable, list[Chain]] = defaultdict(list)
        for chain in self.chains:
            parallel_chains[frozenset((chain.a, chain.b)), chain.kind].append(chain)
        self.chains = []
        removed_m = 0.0
        for chains in parallel_chains.values():
            if len(chains) > 1:  # Measuring is slow, and most chains have no parallel.
                chains.sort(key=lambda chain: -chain.length_m)
            kept_chains: list[Chain] = []
            for chain in chains:
                if any(_is_twin(chain, kept, within_m, short_m) for kept in kept_chains):
                    removed_m += chain.length_m
                else:
                    kept_chains.append(chain)
            self.chains += kept_chains
        return removed_m

    def open_rings(self, shortest_m: float) -> None:
        """Cut each chain that ends where it starts into three, since a link needs two ends.

        A ring that is shorter than `shortest_m` is dropped.
        """
        rings = [chain for chain in self.chains if chain.a == chain.b]
        self.chains = [chain for chain in self.chains if chain.a != chain.b]
        for ring in rings:
            legs = Legs([piece.line for piece in ring.pieces])
            if legs.leg_lengths_m.sum() < shortest_m:
                continue
            positions = _positions_of_thirds(legs)
            new_nodes = range(len(self.node_points), len(self.node_points) + len(positions))
            self.node_points += list(legs.points_at(positions))
            cuts = list(map(Cut, positions.tolist(), new_nodes))
            ring_alone = Mesh(self.node_points, [ring], self.site_count)
            ring_alone.apply_joins(DisjointSet([ring.a, *new_nodes]), {0: cuts}, legs)
            self.chains += ring_alone.chains

    def course(self, chain: Chain) -> Iterator[Piece]:
        """Yield a chain's pieces, drawn on over the gaps that were closed, from node to node."""
        reached = to_degrees(self.node_points[chain.a])
        for count, piece in enumerate(chain.pieces, start=1):
            parts = [reached, piece.line]
            if count == len(chain.pieces):
                parts.append(to_degrees(self.node_points[chain.b]))
            line = np.concatenate(parts).round(_COORDINATE_DECIMALS)
            differs_from_previous = np.r_[True, np.diff(line, axis=0).any(axis=1)]
            line = line[differs_from_previous]
            if has_length(line):
                yield Piece(line, piece.source)
                reached = line[-1:]


def _cut_chain(
    chain: Chain,
    lines: range,
    cuts: list[Cut],
    legs: Legs,
    groups: DisjointSet,
    pending: list[_PendingPiece],
) -> list[Chain]:
    """Return the chains that cuts make of a chain, whose pieces are these `lines` of `legs`.

    The new chains have no pieces yet: those are added to `pending`. Two nodes with no length
    between them get no chain, and are joined in `groups` instead.
    """
    chain_start = Cut(legs.line_start[lines[0]], chain.a)
    chain_end = Cut(legs.line_end[lines[-1]], chain.b)
    new_chains = []
    for from_cut, to_cut in pairwise([chain_start, *sorted(cuts), chain_end]):
        new_chain = Chain(from_cut.node, to_cut.node, [], chain.kind)
        its_pieces = []
        for line, piece in zip(lines, chain.pieces, strict=True):
            start = max(from_cut.position, legs.line_start[line])
            end = min(to_cut.position, legs.line_end[line])
            if end - start > _SHORTEST_PIECE_M:
                its_pieces.append(_PendingPiece(start, end, piece.source, new_chain.pieces))
        if its_pieces:
            pending += its_pieces
            new_chains.append(new_chain)
        else:
            groups.merge(from_cut.node, to_cut.node)
    return new_chains


def _positions_of_thirds(legs: Legs) -> Array:
    """Return the positions on the tape at one third and at two thirds of the legs' whole length."""
    thirds_m = legs.leg_lengths_m.sum() * np.array([1, 2]) / 3
    leg_ends_m = np.cumsum(legs.leg_lengths_m)
    leg = np.searchsorted(leg_ends_m, thirds_m)
    positions: Array = (
        legs.start_position[leg] + legs.leg_lengths_m[leg] - (leg_ends_m[leg] - thirds_m)
    )
    return positions


def _is_twin(chain: Chain, longer: Chain, within_m: float, short_m: float) -> bool:
    """Return whether a chain is the same cable as a longer chain between the same nodes.

    It is if both are short. It also is if all but a short part of it is near the longer chain, and
    that near part is more than half as long as the longer chain.
    """
    if longer.length_m < short_m:
        return True
    legs = Legs([piece.line for piece in chain.pieces])
    longer_legs = Legs([piece.line for piece in longer.pieces])
    same_key = np.zeros(len(longer_legs), np.intp)
    near_m = LegIndex(longer_legs).parts_near(legs, within_m, same_key).near.lengths_m.sum()
    return bool(near_m > max(legs.leg_lengths_m.sum() - short_m, longer.length_m / 2))
