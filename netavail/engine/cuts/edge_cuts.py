"""The cuts that two elements make in a graph, found from its cycle space.

The `cycle_labels` of a set of edges XOR to 0 just if the set is a cut of the graph. A cut parts two
vertices just if a path between them crosses it an odd number of times.

An element removes some edges: its own, or all at its vertex. So two elements part two vertices if
each has a subset of its edges with the same XOR, and a path crosses one subset an odd number of
times and the other an even number. Subsets are put into groups by their XOR once for the graph.
For each connection it remains to see which groups have both an odd and an even member.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from netavail.engine.cuts.cycle_labels import cycle_labels, spanning_forest
from netavail.engine.structures.structure import Array, Connection, ElementSet, Graph, incidence

_LABEL_BITS = 256  # far more than the independent edges of two elements, so none match by chance
_LARGEST_RANK = 8  # an element with more independent edges has too many subsets to list


class _Subset(NamedTuple):
    """Some edges, with the XOR of their labels."""

    label: int
    edges: frozenset[int]

    def toggled(self, other: "_Subset") -> "_Subset":
        return _Subset(self.label ^ other.label, self.edges ^ other.edges)


class _Member(NamedTuple):
    """Of a group: one element's subset of edges."""

    element: int
    edges: frozenset[int]


class EdgeCuts:
    """For the connections of one graph that have one target and no limits."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        forest = spanning_forest(graph)
        self._branch_at = {branch.vertex: branch for branch in forest}
        labels = cycle_labels(graph, forest, _LABEL_BITS)
        removed = dict(graph.edges_with)
        for element, vertex in graph.vertex_with.items():
            removed[element] = [edge for edge, _ in graph.arcs[vertex]]
        bases = {
            element: _basis(_Subset(labels[edge], frozenset([edge])) for edge in edges)
            for element, edges in removed.items()
        }
        groups = [*_groups_by_label(bases), *_groups_of_large_elements(bases)]
        members = [member for group in groups for member in group]
        self._group_count = len(groups)
        self._group = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        self._element = np.array([member.element for member in members], int)
        self._edges = incidence([member.edges for member in members], len(graph.edges))

    def in_double_cuts(self, connection: Connection, single_points: ElementSet) -> ElementSet:
        """Return the elements that are in a minimal cut set of two, for a joined connection."""
        ends = (connection.source, *connection.targets)
        # No path passes through its own ends, so what it would need for that does not count.
        left_out = single_points.union(*(self._graph.passing[end] for end in ends))
        counts = ~np.isin(self._element, list(left_out))
        is_odd = (self._edges @ self._path_between(*ends)) % 2 == 1
        has_odd = np.bincount(self._group[counts & is_odd], minlength=self._group_count) > 0
        has_even = np.bincount(self._group[counts & ~is_odd], minlength=self._group_count) > 0
        return frozenset(self._element[counts & (has_odd & has_even)[self._group]].tolist())

    def _path_between(self, *ends: int) -> Array:
        """Count the edges from each end to the root. Those counted once are a path between them."""
        crossings = np.zeros(len(self._graph.edges))
        for vertex in ends:
            while vertex in self._branch_at:
                branch = self._branch_at[vertex]
                crossings[branch.edge] += 1
                vertex = branch.parent
        return crossings


def _reduced(subset: _Subset, basis: list[_Subset]) -> _Subset:
    """Take a step of Gaussian elimination. The label ends as 0 if the basis can make it."""
    for vector in basis:
        if subset.label ^ vector.label < subset.label:
            subset = subset.toggled(vector)
    return subset


def _basis(subsets: Iterable[_Subset]) -> list[_Subset]:
    """Return subsets with independent labels, from which the labels of all can be made."""
    basis: list[_Subset] = []
    for subset in subsets:
        if (rest := _reduced(subset, basis)).label:
            basis.append(rest)
    return basis


def _groups_by_label(bases: dict[int, list[_Subset]]) -> list[list[_Member]]:
    """Return the groups of subsets with the same label, of the elements that have few subsets."""
    groups: dict[int, list[_Member]] = defaultdict(list)
    for element, basis in bases.items():
        if len(basis) > _LARGEST_RANK:
            continue
        subsets = [_Subset(0, frozenset())]
        for vector in basis:
            subsets += [subset.toggled(vector) for subset in subsets]
        for subset in subsets[1:]:
            groups[subset.label].append(_Member(element, subset.edges))
    return [group for group in groups.values() if len(group) > 1]


def _groups_of_large_elements(bases: dict[int, list[_Subset]]) -> Iterator[list[_Member]]:
    """Yield a group of two for each independent cut that a large element makes with another.

    Such a cut is entered whole for the large element and as no edges for the other, since only
    the sum of their crossings matters.
    """
    for large, large_basis in bases.items():
        if len(large_basis) <= _LARGEST_RANK:
            continue
        for other, other_basis in bases.items():
            joint_basis = list(large_basis)
            for vector in other_basis if other != large else ():
                rest = _reduced(vector, joint_basis)
                if rest.label:
                    joint_basis.append(rest)
                else:
                    yield [_Member(large, rest.edges), _Member(other, frozenset())]
