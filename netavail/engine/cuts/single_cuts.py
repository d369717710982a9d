"""The elements on edges that part two vertices each by itself, for many pairs of one graph.

An element removes the edges that need it. The cuts among those edges are the subsets whose cycle
labels XOR to 0, and Gaussian elimination finds a basis of them; a bridge is the simplest case.
The element parts two vertices if a path between them crosses one of its cuts an odd number of
times. Any path will do, so the path in the spanning forest is taken.

Cost: one pass over the graph, and then the length of that path for each pair.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from netavail.engine.cuts.cycle_labels import cycle_labels, spanning_forest
from netavail.engine.structures.structure import ElementSet, Graph

# Labels have this many more bits than an element has edges, so a false cut has a chance of 2**-64.
_SPARE_BITS = 64


class SingleCuts:
    """The cuts of one graph that a single element makes. It knows no limits on length or hops."""

    def __init__(self, graph: Graph) -> None:
        forest = spanning_forest(graph)
        most_edges = max(map(len, graph.edges_with.values()), default=0)
        labels = cycle_labels(graph, forest, most_edges + _SPARE_BITS)
        self._element_of_cut: list[int] = []
        self._cuts_with_edge = defaultdict[int, set[int]](set)
        for element, edges in graph.edges_with.items():
            for cut in _basis_of_cuts(edges, labels):
                for edge in cut:
                    self._cuts_with_edge[edge].add(len(self._element_of_cut))
                self._element_of_cut.append(element)
        self._branch_at = {branch.vertex: branch for branch in forest}
        self._depth = [0] * len(graph.passing)
        for branch in forest:
            self._depth[branch.vertex] = self._depth[branch.parent] + 1

    def between(self, one: int, other: int) -> ElementSet:
        """Return the elements that part two vertices of the same component."""
        crossed = set[int]()
        while one != other and self._element_of_cut:
            if self._depth[one] < self._depth[other]:
                branch = self._branch_at[other]
                other = branch.parent
            else:
                branch = self._branch_at[one]
                one = branch.parent
            if branch.edge in self._cuts_with_edge:
                crossed ^= self._cuts_with_edge[branch.edge]
        return frozenset(self._element_of_cut[cut] for cut in crossed)


def _basis_of_cuts(edges: Sequence[int], labels: Sequence[int]) -> Iterator[frozenset[int]]:
    """Yield cuts among these edges, of which every other cut among them is a sum."""
    by_leading_bit: dict[int, tuple[int, frozenset[int]]] = {}
    for edge in edges:
        label = labels[edge]
        members = frozenset([edge])
        while label.bit_length() in by_leading_bit:
            other_label, other_members = by_leading_bit[label.bit_length()]
            label ^= other_label
            members ^= other_members
        if label:
            by_leading_bit[label.bit_length()] = (label, members)
        else:
            yield members
