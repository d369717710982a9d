"""The cuts that two elements make in a graph, found from its cycle space.

A *cut* is the set of edges between some vertices and all others. The `cycle_labels` of a set of
edges XOR to 0 exactly if the set is a cut. A cut separates two vertices exactly if a path between
them crosses it an odd number of times.

An element that fails removes some edges: its own, or all at its vertex. So two elements separate
two vertices if each has a subset of its edges with the same XOR, and a path crosses one subset an
odd number of times and the other an even number.

The subsets are put into *groups* by their XOR, once for the graph. For each connection it remains
to see which groups have both an odd and an even member.

An element's *basis* is some subsets of its edges with independent labels, from which the labels of
all its subsets can be made. A *large* element has too long a basis for all subsets to be listed.

A *connection* is up while a path joins its source to one of its targets. A *double cut* is a
minimal cut set of two elements.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from netavail.engine.cuts.cycle_labels import cycle_labels
from netavail.engine.paths.traversal import spanning_forest
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Flags,
    Graph,
    incidence,
)

_LABEL_BITS = 256  # far more than the independent edges of two elements, so none match by chance
_LONGEST_LISTED_BASIS = 8  # It gives 255 subsets. An element with a longer basis is large.


class _Subset(NamedTuple):
    """Some edges, with the XOR of their labels."""

    label: int
    edges: frozenset[int]

    def xor(self, other: "_Subset") -> "_Subset":
        """Return the edges that are in exactly one of the two subsets."""
        return _Subset(self.label ^ other.label, self.edges ^ other.edges)


class _Member(NamedTuple):
    """A member of a group: a subset of the edges that one element removes."""

    element: int
    edges: frozenset[int]


class EdgeCuts:
    """Finds the double cuts of a graph's connections that have one target and no limits."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        forest = spanning_forest(graph.arcs)
        self._branch_at = {branch.vertex: branch for branch in forest}
        labels = cycle_labels(graph, forest, _LABEL_BITS)
        # An element removes the edges that need it, or all edges at the vertex that needs it.
        removed_edges = dict(graph.edges_with)
        for element, vertex in graph.vertex_with.items():
            removed_edges[element] = graph.edges_at(vertex)
        bases = {
            element: _basis(_Subset(labels[edge], frozenset([edge])) for edge in edges)
            for element, edges in removed_edges.items()
        }
        groups = [*_groups_by_label(bases), *_groups_of_large_elements(bases)]
        members = [member for group in groups for member in group]
        self._group_count = len(groups)
        # These three have an entry, or a row, for each member of each group.
        self._group = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        self._element = np.array([member.element for member in members], int)
        self._edges = incidence([member.edges for member in members], len(graph.edges)).astype(int)

    def in_double_cuts(self, connection: Connection, single_points: ElementSet) -> ElementSet:
        """Return the elements that are in a minimal cut set of two.

        The connection must have a path, and `single_points` are its single points of failure.
        """
        ends = (connection.source, *connection.targets)
        # No path passes through its own ends, so what it would need for that does not count.
        left_out = single_points.union(*(self._graph.passing[end] for end in ends))
        is_eligible = ~np.isin(self._element, list(left_out), kind="table")
        is_odd = (self._edges @ self._crossings(ends)) % 2 == 1
        has_odd = self._groups_with(is_eligible & is_odd)
        has_even = self._groups_with(is_eligible & ~is_odd)
        is_in_cut = is_eligible & (has_odd & has_even)[self._group]
        return frozenset(self._element[is_in_cut].tolist())

    def _groups_with(self, is_chosen: Flags) -> Flags:
        """Return, for each group, whether it has any of the chosen members."""
        return np.bincount(self._group[is_chosen], minlength=self._group_count) > 0

    def _crossings(self, ends: Iterable[int]) -> Array:
        """Return how often each edge is crossed on the way from each of two ends to their root.

        The edges that are crossed once make a path between the ends. Those that are crossed twice
        do not change whether a count is odd.
        """
        crossings = np.zeros(len(self._graph.edges), int)
        for vertex in ends:
            while vertex in self._branch_at:
                branch = self._branch_at[vertex]
                crossings[branch.edge] += 1
                vertex = branch.parent
        return crossings


def _reduced(subset: _Subset, basis: list[_Subset]) -> _Subset:
    """Return the subset, XORed with each member of the basis that lowers its label.

    This is Gaussian elimination. The label ends as 0 exactly if the basis can make it.
    """
    for vector in basis:
        if subset.label ^ vector.label < subset.label:
            subset = subset.xor(vector)
    return subset


def _basis(subsets: Iterable[_Subset]) -> list[_Subset]:
    """Return subsets with independent labels, from which the labels of all can be made."""
    basis: list[_Subset] = []
    for subset in subsets:
        rest = _reduced(subset, basis)
        if rest.label:
            basis.append(rest)
    return basis


def _groups_by_label(bases: dict[int, list[_Subset]]) -> list[list[_Member]]:
    """Return the groups of two or more subsets with the same label. Large elements are left out."""
    groups: dict[int, list[_Member]] = defaultdict(list)
    for element, basis in bases.items():
        if len(basis) > _LONGEST_LISTED_BASIS:
            continue
        subsets = [_Subset(0, frozenset())]
        for vector in basis:
            subsets += [subset.xor(vector) for subset in subsets]
        for subset in subsets[1:]:
            groups[subset.label].append(_Member(element, subset.edges))
    return [group for group in groups.values() if len(group) > 1]


def _groups_of_large_elements(bases: dict[int, list[_Subset]]) -> Iterator[list[_Member]]:
    """Yield a group of two for each independent cut that a large element makes with another.

    Such a cut is entered whole for the large element and as no edges for the other, since only
    the sum of their crossings matters.
    """
    for large, large_basis in bases.items():
        if len(large_basis) <= _LONGEST_LISTED_BASIS:
            continue
        for other, other_basis in bases.items():
            if other == large:
                continue
            joint_basis = list(large_basis)
            for vector in other_basis:
                rest = _reduced(vector, joint_basis)
                if rest.label:
                    joint_basis.append(rest)
                else:
                    yield [_Member(large, rest.edges), _Member(other, frozenset())]
