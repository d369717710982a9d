"""Which loose nodes of a drawing join which other nodes, and which lines, across small gaps.

A *chain* is a run of drawn lines from one node to another. Nodes are numbers, of which the first
are *sites*, the named places; the others are just the ends of lines. Nodes that are joined form a
*group*, kept in a union-find structure. A *tee* is a node that joins a chain somewhere along it.

Spots on chains are positions on the measuring *tape* along which all lines are laid; see `legs`.

A *leg* is a short straight part of a drawn line.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from netavail.ground.ellipsoid import Array, Indices
from netavail.ground.legs import Legs
from netavail.ground.nearness import LegIndex

# In multiples of the snapping distance. What the lines connect by a shorter way is joined already,
# and to snap it too would only make a tiny loop.
SHORT_WAY = 3
_NEAREST_CHAIN_ONLY = -1  # in place of a chain's index, for a group that joins only one chain


class Cut(NamedTuple):
    """A spot at which a chain is cut, because a node joins it there."""

    position: float  # on the tape
    node: int


class _Tee(NamedTuple):
    """A way for a node to join a chain. Of several, the least in this order of fields is taken."""

    gap_m: float
    chain: int
    position: float


class Snapper:
    """Decides one round of joins. It changes nothing in the drawing itself.

    Attributes:
        groups: Which nodes have been joined with each other.
        gaps_m: The width of each gap that was closed between lines. Gaps to sites are left out.
    """

    def __init__(
        self,
        node_points: Array,
        site_count: int,
        chain_ends: Sequence[tuple[int, int]],
        legs: Legs,
        chain_of_line: Indices,
        within_m: float,
    ) -> None:
        """Take each node's point in space, each chain's two nodes, and the legs of all lines.

        The lines are in the order of their chains, and `chain_of_line` gives each line's chain.
        """
        self.groups = DisjointSet(range(len(node_points)))
        self.gaps_m: list[float] = []
        self._node_points = node_points
        self._site_count = site_count
        self._chain_ends = chain_ends
        self._legs = legs
        self._chain_of_line = chain_of_line
        self._chain_lengths_m: list[float] = np.bincount(
            chain_of_line, legs.line_lengths_m
        ).tolist()
        self._within_m = within_m
        self._short_way_m = SHORT_WAY * within_m

    def join_to_nodes(self, nodes: Sequence[int]) -> None:
        """Join each of these nodes with the nodes near it, the narrowest gap first.

        No short chain is closed on itself, and no two sites become one.
        """
        loose_nodes = set(nodes)
        site_groups = set(range(self._site_count))
        barred_nodes: dict[int, set[int]] = defaultdict(set)  # by group: nodes that may not join it
        for a, b, _ in self._short_chains():
            barred_nodes[a].add(b)
            barred_nodes[b].add(a)
        for node, other_node, gap_m in self._near_pairs(nodes):
            group = self.groups[node]
            other_group = self.groups[other_node]
            if group == other_group or loose_nodes.isdisjoint((node, other_node)):
                continue
            if group in site_groups and other_group in site_groups:
                continue
            if any(self.groups[barred] == other_group for barred in barred_nodes[group]):
                continue
            self.groups.merge(group, other_group)
            merged_group = self.groups[group]
            barred_nodes[merged_group] = barred_nodes[group] | barred_nodes[other_group]
            if group in site_groups or other_group in site_groups:
                site_groups.add(merged_group)
            if node >= self._site_count:  # `node` is the lower number, so neither is a site.
                self.gaps_m.append(gap_m)

    def _short_chains(self) -> Iterator[tuple[int, int, float]]:
        """Yield the two nodes and the metres of each chain that is a short way."""
        for (a, b), length_m in zip(self._chain_ends, self._chain_lengths_m, strict=True):
            if length_m < self._short_way_m:
                yield a, b, length_m

    def _near_pairs(self, nodes: Sequence[int]) -> Iterator[tuple[int, int, float]]:
        """Yield each two near nodes, among these and the ends of chains, with the gap between them.

        The narrowest gap comes first, and in each pair the lower node.
        """
        live_nodes = sorted({*nodes, *(node for ends in self._chain_ends for node in ends)})
        points = self._node_points[live_nodes]
        firsts, seconds = KDTree(points).query_pairs(self._within_m, output_type="ndarray").T
        gaps_m = np.linalg.norm(points[firsts] - points[seconds], axis=1)
        for pair in np.lexsort((firsts, seconds, gaps_m)).tolist():
            yield live_nodes[firsts[pair]], live_nodes[seconds[pair]], float(gaps_m[pair])

    def find_tees(self, nodes: Sequence[int], *, sites_join_all: bool) -> dict[int, list[Cut]]:
        """Return, by the index of each chain, the cuts at which these nodes join it.

        A group of nodes joins only the nearest chain. With `sites_join_all`, a group with a site
        joins every chain that is near, as a site at a crossing does.
        """
        best_tees: dict[tuple[int, int], _Tee] = {}
        for node, tee in self._possible_tees(nodes):
            joins_all = sites_join_all and node < self._site_count
            key = (self.groups[node], tee.chain if joins_all else _NEAREST_CHAIN_ONLY)
            best_tees[key] = min(best_tees.get(key, tee), tee)
        # Where a site joins all chains, the line ends in its group need no tee of their own.
        for group in {group for group, chain in best_tees if chain != _NEAREST_CHAIN_ONLY}:
            best_tees.pop((group, _NEAREST_CHAIN_ONLY), None)
        cuts = defaultdict(list)
        for (group, _), tee in best_tees.items():
            cuts[tee.chain].append(Cut(tee.position, group))
            if min(self.groups.subset(group)) >= self._site_count:
                self.gaps_m.append(tee.gap_m)
        return dict(cuts)

    def _possible_tees(self, nodes: Sequence[int]) -> Iterator[tuple[int, _Tee]]:
        """Yield each node with each near spot of a chain that no short way leads it to."""
        short_chains: nx.MultiGraph[int] = nx.MultiGraph()
        for a, b, length_m in self._short_chains():
            short_chains.add_edge(self.groups[a], self.groups[b], weight=length_m)

        @cache
        def short_ways_m_from(group: int) -> dict[int, float]:
            if group not in short_chains:
                return {group: 0.0}
            return nx.single_source_dijkstra_path_length(short_chains, group, self._short_way_m)

        group_of = [self.groups[node] for node in range(len(self._node_points))]
        chain_of_line = self._chain_of_line.tolist()
        chain_origins = self._chain_origins()
        for node, line, gap_m, position in self._near_spots(nodes):
            chain = chain_of_line[line]
            a, b = self._chain_ends[chain]
            from_a_m = position - chain_origins[line]
            from_b_m = self._chain_lengths_m[chain] - from_a_m
            ways_m = short_ways_m_from(group_of[node])
            # An end of the chain to which no short way leads counts as infinitely far.
            by_a_m = ways_m.get(group_of[a], np.inf) + from_a_m
            by_b_m = ways_m.get(group_of[b], np.inf) + from_b_m
            if min(by_a_m, by_b_m) >= self._short_way_m:
                yield node, _Tee(gap_m, chain, position)

    def _chain_origins(self) -> list[float]:
        """Return, for each line, what to take from a position on it to get metres along its chain.

        It differs from line to line within a chain, because the tape has gaps between lines.
        """
        legs = self._legs
        metres_before_line = np.cumsum(legs.line_lengths_m) - legs.line_lengths_m
        first_line_of_chain = np.searchsorted(self._chain_of_line, self._chain_of_line)
        origins = legs.line_start - metres_before_line + metres_before_line[first_line_of_chain]
        return list(origins.tolist())

    def _near_spots(self, nodes: Sequence[int]) -> Iterator[tuple[int, int, float, float]]:
        """Yield node, line, gap and position for each leg that passes near one of these nodes."""
        points = self._node_points[list(nodes)]
        lines = np.arange(len(points))  # Each point is a line of its own.
        index = LegIndex(self._legs)
        for rows, legs in index.candidate_pairs(points, points, lines, self._within_m):
            gaps_m, positions = self._legs.nearest(points[rows], legs)
            is_near = gaps_m <= self._within_m
            yield from zip(
                [nodes[row] for row in rows[is_near].tolist()],
                self._legs.line_index[legs[is_near]].tolist(),
                gaps_m[is_near].tolist(),
                positions[is_near].tolist(),
                strict=True,
            )
