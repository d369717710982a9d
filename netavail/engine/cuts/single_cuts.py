"""The single points of failure between two vertices, for many pairs of one graph.

An element that fails removes the edges that need it. A *cut* is the set of edges between some
vertices and all others; a bridge is the simplest case. The cuts among an element's edges are the
subsets whose `cycle_labels` XOR to 0, and Gaussian elimination finds a basis of them.

The element separates two vertices if a path between them crosses one of its cuts an odd number of
times. Any path will do, so the path in the spanning forest is taken.

An element on a vertex separates the two if that is a cut vertex between them, which the graph's
blocks show.

Cost: one pass over the graph, and then the length of that path for each pair.

A *connection* is up while a path joins its source to one of its targets. A *block* is a bridge, or
a mesh that no single vertex can split.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. `graph.edges_with` gives the edges that need each element. A
connection's `series` elements are needed on any path.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

from netavail.engine.cuts.cycle_labels import cycle_labels
from netavail.engine.paths.traversal import spanning_forest
from netavail.engine.reduction.blocks import block_tree
from netavail.engine.structures.structure import Connection, ElementSet, Graph

# Labels have this many more bits than an element has edges, so a false cut has a chance of 2**-64.
_SPARE_BITS = 64


class SingleCuts:
    """The cuts of one graph that a single element makes. It knows no limits on length or hops."""

    def __init__(self, graph: Graph) -> None:
        forest = spanning_forest(graph.arcs)
        most_edges = max(map(len, graph.edges_with.values()), default=0)
        labels = cycle_labels(graph, forest, most_edges + _SPARE_BITS)
        self._element_of_cut: list[int] = []  # A cut is known by its index here.
        self._cuts_with_edge = defaultdict[int, set[int]](set)
        for element, edges in graph.edges_with.items():
            for cut in _basis_of_cuts(edges, labels):
                for edge in cut:
                    self._cuts_with_edge[edge].add(len(self._element_of_cut))
                self._element_of_cut.append(element)
        self._branch_at = {branch.vertex: branch for branch in forest}
        self._depth = [0] * graph.vertex_count
        for branch in forest:
            self._depth[branch.vertex] = self._depth[branch.parent] + 1

    def between(self, one: int, other: int) -> ElementSet:
        """Return the elements on edges that each separate two vertices of the same component.

        The deeper vertex climbs the spanning forest until the two meet.
        """
        if not self._element_of_cut:
            return frozenset()
        crossed_oddly: set[int] = set()
        while one != other:
            if self._depth[one] < self._depth[other]:
                branch = self._branch_at[other]
                other = branch.parent
            else:
                branch = self._branch_at[one]
                one = branch.parent
            if branch.edge in self._cuts_with_edge:
                crossed_oddly ^= self._cuts_with_edge[branch.edge]
        return frozenset(self._element_of_cut[cut] for cut in crossed_oddly)


_SINGLE_CUTS: WeakKeyDictionary[Graph, SingleCuts] = WeakKeyDictionary()


def single_cuts(graph: Graph) -> SingleCuts:
    """Return a graph's single cuts. They are found once, and kept as long as the graph lives."""
    if graph not in _SINGLE_CUTS:
        _SINGLE_CUTS[graph] = SingleCuts(graph)
    return _SINGLE_CUTS[graph]


def plain_single_points(connection: Connection) -> ElementSet:
    """Return the single points of a connection that take no search to find. It must have a path.

    There can be others: an element round which all ways exceed the connection's limits, or one that
    is `tangled`, and so takes out a vertex and some edges together.
    """
    graph = connection.graph
    source = connection.source
    points_by_target = [
        single_points_on_the_way(graph, source, target) | graph.ending[target]
        for target in connection.targets
        if graph.component[target] == graph.component[source]
    ]
    return connection.series | graph.ending[source] | frozenset.intersection(*points_by_target)


def single_points_on_the_way(graph: Graph, source: int, target: int) -> ElementSet:
    """Return the elements on edges and on cut vertices that each separate two joined vertices."""
    crossings = block_tree(graph).crossings(source, target)
    assert crossings is not None
    on_cut_vertices = (graph.passing[crossing.entry] for crossing in crossings[1:])
    return single_cuts(graph).between(source, target).union(*on_cut_vertices)


def _basis_of_cuts(edges: Sequence[int], labels: Sequence[int]) -> Iterator[frozenset[int]]:
    """Yield cuts among these edges, of which every other cut among them is a sum (an XOR).

    This is Gaussian elimination on the labels. Edges whose labels cancel out are a cut.
    """
    # The sets of edges that are no cut, each with the XOR of its labels, by that XOR's top bit.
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
