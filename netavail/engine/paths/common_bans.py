"""Tighter heuristics for many searches to the same targets that ban much the same elements.

The search for a pair tries hundreds of working paths that differ by a detour or two, and looks for
each one's backup with that path's elements *banned*. A *heuristic* is a lower bound on the weight
from each vertex to a target. The usual one knows of no ban, and so is far too low here.

A *common ban* is the elements that several such searches have all banned. The least weights that
avoid it are a heuristic for every search that bans at least those elements.
"""

from math import inf

from netavail.engine.paths.dijkstra import Cost, distances
from netavail.engine.paths.weights import WeightedGraph
from netavail.engine.structures.structure import NO_ELEMENTS, ElementSet

# A new ban narrows a common one if that has more than this share of its elements.
_SHARE_IF_ALIKE = 0.5


class CommonBans:
    """The common bans of searches to some targets, with the weight of ending at each of those."""

    def __init__(self, weighted: WeightedGraph, ending_weights: dict[int, int]) -> None:
        self._graph = weighted.graph
        self._edge_weights = weighted.edge_weights
        self._passing_weights = weighted.passing_weights
        self._ending_weights = ending_weights
        self._heuristics: dict[ElementSet, list[Cost]] = {}  # by the common ban

    def heuristic(self, banned: ElementSet) -> list[Cost]:
        """Return a heuristic that is never too high for a path without the banned elements."""
        usable = [common for common in self._heuristics if common <= banned]
        if usable:
            return self._heuristics[max(usable, key=len)]
        closest = max(self._heuristics, key=lambda ban: len(ban & banned), default=NO_ELEMENTS)
        common = closest & banned
        if len(common) > _SHARE_IF_ALIKE * len(banned):
            del self._heuristics[closest]
        else:
            common = banned
        self._heuristics[common] = self._least_weights_without(common)
        return self._heuristics[common]

    def _least_weights_without(self, banned: ElementSet) -> list[Cost]:
        """Return the least weight from each vertex to a target, by a way with no banned element."""
        graph = self._graph
        edge_weights = [
            weight if banned.isdisjoint(edge.needs) else inf
            for weight, edge in zip(self._edge_weights, graph.edges, strict=True)
        ]
        passing_weights = [
            weight if banned.isdisjoint(needs) else inf
            for weight, needs in zip(self._passing_weights, graph.passing, strict=True)
        ]
        return distances(graph, self._ending_weights, edge_weights, passing_weights)
