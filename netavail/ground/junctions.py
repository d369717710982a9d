"""From loose lines to a graph: they join at their ends and at T-junctions, never at crossings.

Ends that touch are joined first, and chains merged. Only the ends that are still loose then snap.
So two cables along one road, each drawn in many pieces, do not become a ladder.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from netavail.ground.ellipsoid import Array, norm, to_cartesian, to_degrees
from netavail.ground.legs import Legs, has_length
from netavail.ground.nearness import Index
from netavail.model.geometry.drawing import Line


class Piece(NamedTuple):
    line: Line
    source: int  # the number of the line that it was cut from


class Chain(NamedTuple):
    a: int
    b: int
    pieces: list[Piece]  # from a to b
    kind: Hashable  # chains of different kinds are not merged

    @property
    def metres(self) -> float:
        """By chords, which is near enough to sort and compare them."""
        return sum(norm(np.diff(to_cartesian(piece.line), axis=0)).sum() for piece in self.pieces)

    def reversed(self) -> "Chain":
        pieces = [Piece(piece.line[::-1], piece.source) for piece in self.pieces[::-1]]
        return Chain(self.b, self.a, pieces, self.kind)


@dataclass
class Mesh:
    """Nodes are numbers. The first `sites` of them are named places, and are never merged away."""

    places: list[Array]  # of each node, in space
    chains: list[Chain]
    sites: int = 0
    gaps: list[float] = field(default_factory=list)  # that were closed, in metres
    tees: int = 0
    absorbed: set[int] = field(default_factory=set)  # sites that joined at the place of another

    @classmethod
    def of(cls, pieces: Sequence[Piece], kinds: Sequence[Hashable], sites: Array) -> "Mesh":
        ends = to_cartesian(np.array([piece.line[[0, -1]] for piece in pieces]))
        first = len(sites)
        chains = [
            Chain(first + 2 * n, first + 2 * n + 1, [piece], kinds[piece.source])
            for n, piece in enumerate(pieces)
        ]
        return cls([*to_cartesian(sites), *ends], chains, first)

    def at_nodes(self) -> dict[int, list[int]]:
        chains = defaultdict(list)
        for number, chain in enumerate(self.chains):
            chains[chain.a].append(number)
            chains[chain.b].append(number)
        return dict(chains)

    def join(self, nodes: Sequence[int], within: float, to_each_other: bool = True) -> None:
        """Each of these nodes joins the nodes near it, and the nearest line that passes it."""
        if not nodes:
            return
        legs = Legs([piece.line for chain in self.chains for piece in chain.pieces])
        owner = np.repeat(np.arange(len(self.chains)), [len(c.pieces) for c in self.chains])
        groups = DisjointSet(range(len(self.places)))
        if to_each_other:
            self._gather(groups, nodes, within, np.bincount(owner, legs.lengths).tolist())
        cuts = self._tees(groups, nodes, within, legs, owner.tolist(), self.sites * to_each_other)
        self._cut(groups, cuts, legs)

    def _gather(
        self, groups: DisjointSet, nodes: Sequence[int], within: float, lengths: list[float]
    ) -> None:
        """Nearest first. No short chain is closed on itself, and no two sites become one."""
        live = sorted({*self.at_nodes(), *nodes})
        points, moving = np.array(self.places)[live], set(nodes)
        pairs = KDTree(points).query_pairs(within, output_type="ndarray")
        gaps = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
        apart: dict[int, set[int]] = defaultdict(set)  # by group: nodes that may not join it
        for chain, length in zip(self.chains, lengths, strict=True):
            if length < 3 * within:
                apart[chain.a].add(chain.b)
                apart[chain.b].add(chain.a)
        named = set(range(self.sites))
        for index in np.lexsort((*pairs.T, gaps)).tolist():
            one, other = (live[end] for end in pairs[index])
            a, b = groups[one], groups[other]
            if a == b or moving.isdisjoint((one, other)) or {a, b} <= named:
                continue
            if any(groups[node] == b for node in apart[a]):
                continue
            groups.merge(a, b)
            apart[groups[a]] = apart[a] | apart[b]
            named |= {groups[a]} if a in named or b in named else set()
            self.gaps += [float(gaps[index])] if one >= self.sites else []

    def _tees(
        self,
        groups: DisjointSet,
        nodes: Sequence[int],
        within: float,
        legs: Legs,
        owner: list[int],
        every: int,
    ) -> dict[int, list[tuple[float, int]]]:
        """For each chain, the places on the tape at which a node joins it.

        Nodes below `every` join every chain that is near, as a site at a crossing does.
        """
        points = np.array(self.places)[list(nodes)]
        lengths = np.bincount(owner, legs.lengths).tolist()
        so_far = np.cumsum(legs.lengths) - legs.lengths
        chain_at = (legs.first - so_far + so_far[np.searchsorted(owner, owner)]).tolist()
        short: nx.MultiGraph[int] = nx.MultiGraph()
        for chain, length in zip(self.chains, lengths, strict=True):
            if length < 3 * within:
                short.add_edge(groups[chain.a], groups[chain.b], weight=length)

        @cache
        def ways_from(group: int) -> dict[int, float]:
            if group not in short:
                return {group: 0.0}
            return nx.single_source_dijkstra_path_length(short, group, 3 * within)

        best: dict[tuple[int, int], tuple[float, int, float]] = {}
        for rows, found in Index(legs).pairs(points, points, within):
            gaps, places = legs.nearest(points[rows], found)
            near = gaps <= within
            each = rows[near], legs.line[found[near]], gaps[near], places[near]
            for row, line, gap, place in zip(*(a.tolist() for a in each), strict=True):
                group, number = groups[nodes[row]], owner[line]
                chain, ways, along = self.chains[number], ways_from(group), place - chain_at[line]
                ends = (chain.a, along), (chain.b, lengths[number] - along)
                # A place that is a few steps away along the lines is joined already.
                if all(ways.get(groups[end], np.inf) + way >= 3 * within for end, way in ends):
                    key = group, number if nodes[row] < every else -1
                    best[key] = min(best.get(key, (np.inf, 0, 0.0)), (gap, number, place))
        for group in {group for group, number in best if number >= 0}:
            best.pop((group, -1), None)
        cuts = defaultdict(list)
        for (group, _), (gap, number, place) in best.items():
            cuts[number].append((place, group))
            self.gaps += [gap] if min(groups.subset(group)) >= self.sites else []
        return cuts

    def _cut(
        self, groups: DisjointSet, cuts: dict[int, list[tuple[float, int]]], legs: Legs
    ) -> None:
        chains, low, high, line = [], list[float](), list[float](), 0
        waiting: list[tuple[list[Piece], int]] = []  # where each part belongs, and its source
        for number, chain in enumerate(self.chains):
            lines = range(line, line + len(chain.pieces))
            line = lines.stop
            if number not in cuts:
                chains.append(chain)
                continue
            stops = [(legs.first[lines[0]], chain.a), *sorted(cuts[number])]
            stops.append((legs.last[lines[-1]], chain.b))
            for (start, a), (stop, b) in pairwise(stops):
                pieces: list[Piece] = []
                before = len(low)
                for n, piece in zip(lines, chain.pieces, strict=True):
                    if min(stop, legs.last[n]) - max(start, legs.first[n]) > 0.05:
                        low.append(max(start, legs.first[n]))
                        high.append(min(stop, legs.last[n]))
                        waiting.append((pieces, piece.source))
                if len(low) > before:
                    chains.append(Chain(a, b, pieces, chain.kind))
                else:
                    groups.merge(a, b)
            for place, node in cuts[number]:
                first = min(groups.subset(node))
                self.tees += first >= self.sites
                self.places[first] = legs.points(np.array([place]))[0]
        parts = legs.parts(np.array(low), np.array(high))
        for (pieces, source), part in zip(waiting, parts, strict=True):
            pieces.append(Piece(part, source))
        name = {node: min(group) for group in groups.subsets() for node in group}
        self.absorbed |= {node for node in name if name[node] != node and node < self.sites}
        self.chains = [chain._replace(a=name[chain.a], b=name[chain.b]) for chain in chains]

    def merge_chains(self) -> None:
        at = self.at_nodes()

        def is_passed(node: int) -> bool:
            kinds = {self.chains[number].kind for number in at[node]}
            return node >= self.sites and len(at[node]) == 2 and len(kinds) == 1

        merged, done = [], set()
        starts = [node for node in at if not is_passed(node)]
        for start in (*starts, *at):  # what is left after the first are bare rings
            for number in at[start]:
                pieces, node = list[Piece](), start
                while number not in done and (not pieces or is_passed(node)):
                    done.add(number)
                    chain = self.chains[number]
                    chain = chain if chain.a == node else chain.reversed()
                    pieces, node = pieces + chain.pieces, chain.b
                    number = at[node][-1] if at[node][0] == number else at[node][0]
                if pieces:
                    merged.append(Chain(start, node, pieces, chain.kind))
        self.chains = merged

    def contract(self, within: float) -> None:
        """Two junctions that a chain of no more than this joins are one; so goes a tiny stub."""
        name: dict[int, int] = {}
        for chain in self.chains:
            ends = sorted((chain.a, chain.b))
            if ends[1] >= self.sites and name.keys().isdisjoint(ends) and chain.metres <= within:
                name |= dict.fromkeys(ends, ends[0])
        renamed = (c._replace(a=name.get(c.a, c.a), b=name.get(c.b, c.b)) for c in self.chains)
        self.chains = [c for c in renamed if c.a != c.b or c.metres > 3 * within]

    def merge_twins(self, within: float, short: float) -> float:
        """Chains between the same nodes are one if they are short, or that near all the way.

        The longest stays. Returns the metres of the others.
        """
        between: dict[Hashable, list[Chain]] = defaultdict(list)
        for chain in self.chains:
            between[frozenset((chain.a, chain.b)), chain.kind].append(chain)
        self.chains, merged = [], 0.0
        for own in between.values():
            kept: list[Chain] = []
            for chain in sorted(own, key=lambda each: -each.metres) if len(own) > 1 else own:
                if any(k.metres < short or _lies_along(chain, k, within, short) for k in kept):
                    merged += chain.metres
                else:
                    kept.append(chain)
            self.chains += kept
        return merged

    def open_rings(self, least: float) -> None:
        """A chain that ends where it starts becomes three; or nothing, if it is that short."""
        rings = [chain for chain in self.chains if chain.a == chain.b]
        self.chains = [chain for chain in self.chains if chain.a != chain.b]
        for ring in rings:
            legs = Legs([piece.line for piece in ring.pieces])
            if (whole := legs.length.sum()) < least:
                continue
            so_far = np.cumsum(legs.length)
            thirds = whole * np.array([1, 2]) / 3
            leg = np.searchsorted(so_far, thirds)
            places = legs.at[leg] + legs.length[leg] - (so_far[leg] - thirds)
            cuts = [(place, len(self.places) + n) for n, place in enumerate(places.tolist())]
            self.places += list(legs.points(places))
            opened = Mesh(self.places, [ring], self.sites)
            nodes = [ring.a, *(node for _, node in cuts)]
            opened._cut(DisjointSet(nodes), {0: cuts}, legs)
            self.chains += opened.chains

    def course(self, chain: Chain) -> Iterator[Piece]:
        """Its pieces, drawn on over the gaps that were closed, from node to node."""
        before = to_degrees(self.places[chain.a])
        for number, piece in enumerate(chain.pieces, 1):
            after = [to_degrees(self.places[chain.b])] if number == len(chain.pieces) else []
            line = np.concatenate([before, piece.line, *after]).round(7)
            line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
            if has_length(line):
                yield Piece(line, piece.source)
                before = line[-1:]


def _lies_along(chain: Chain, other: Chain, within: float, spare: float) -> bool:
    legs, others = (Legs([piece.line for piece in each.pieces]) for each in (chain, other))
    near, _ = Index(others).near(legs, within, np.zeros(len(others), np.intp))
    return bool(near.lengths.sum() > max(legs.length.sum() - spare, other.metres / 2))
