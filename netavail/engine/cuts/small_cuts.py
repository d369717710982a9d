"""The cut sets of one and two elements, for many connections of a graph at once.

A *candidate* is an element that can fail and then removes edges: its own, or all at its vertex.
Candidates are numbered from 0 among themselves. They are taken on the connections' skeleton, and
one of them stands for each *module*, a group of elements that act as one, such as a chain.

The labels that `cycle_labels` gives any cut XOR to 0. So two candidates can separate what neither
separates alone only if some edges of the one XOR to the same value as some edges of the other.
Those few pairs are found by a table of such values, and the components that each pair leaves are
worked out. Chance can add a pair to try, but never hide one.

Cost: the components of the graph once for each such pair, and then a look at the two ends of each
connection. The cut sets of one element come from `single_cuts.py`.

Weak spots are taken from these cut sets where the exact derivatives would be too slow. A
*connection* is up while a path joins its source to one of its targets. A *skeleton* is a graph
without the parts that no path between the ends can use, and with each chain of edges as one edge.
`q` is each element's probability of being down. A *slope* is the derivative as q moves along a
`direction`.

`graph.edges_with` and `graph.vertex_with` give the edges, and the vertex to pass, that need an
element.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import combinations, product

import numpy as np
from scipy.sparse import csr_array, hstack

from netavail import limits
from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.cuts.cycle_labels import cycle_labels
from netavail.engine.cuts.single_cuts import single_points_on_the_way
from netavail.engine.paths.traversal import spanning_forest
from netavail.engine.reduction.modules import modules_of
from netavail.engine.reduction.skeleton import skeleton_between
from netavail.engine.structures.series import in_series
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Flags,
    Graph,
    TooLarge,
    ValueAndSlope,
    columns_in_row,
    incidence,
)

_MOST_EDGES = 10  # A candidate with more has too many subsets, and is tried with every other.
_LABEL_BITS = 60  # so many that a pair is hardly ever tried in vain
_BATCH_SIZE = 1_000_000  # edges, or ends, that are looked at in one go: some tens of MB
_NO_VERTEX = -1  # for a candidate that is on edges
_LEAST_DIVISOR = 1e-300  # It avoids dividing by 0 for a cut set that is always down.


class _Candidates:
    """The candidates of a graph, and which connections their failures separate."""

    def __init__(self, connections: Sequence[Connection], failing: ElementSet) -> None:
        graph = connections[0].graph
        self._graph = graph
        self._sources = np.array([connection.source for connection in connections])
        self._targets = np.array([min(connection.targets) for connection in connections])
        elements = sorted(failing & {*graph.edges_with, *graph.vertex_with})
        vertices = [graph.vertex_with.get(element, _NO_VERTEX) for element in elements]
        self.elements = np.array(elements, dtype=int)
        self._vertices = np.array(vertices)
        self._removed_edges = [
            graph.edges_with[element] if vertex == _NO_VERTEX else graph.edges_at(vertex)
            for element, vertex in zip(elements, vertices, strict=True)
        ]
        self._removes = incidence(self._removed_edges, len(graph.edges)).astype(bool)

    def pairs_to_try(self) -> Array:
        """Return the pairs of candidates that may make a cut together, a pair in each row.

        Raises TooLarge if there are too many.
        """
        labels = cycle_labels(self._graph, spanning_forest(self._graph.arcs), _LABEL_BITS)
        candidates_by_xor = defaultdict(list)
        pairs: set[tuple[int, int]] = set()
        for candidate, edges in enumerate(self._removed_edges):
            if len(edges) > _MOST_EDGES:
                pairs.update((other, candidate) for other in range(candidate))
                later = range(candidate + 1, len(self.elements))
                pairs.update((candidate, other) for other in later)
            subset_xors = {0}
            for edge in edges[:_MOST_EDGES]:
                subset_xors |= {xor ^ labels[edge] for xor in subset_xors}
            for xor in subset_xors - {0}:
                candidates_by_xor[xor].append(candidate)
        for candidates in candidates_by_xor.values():
            if len(pairs) + len(candidates) ** 2 // 2 > limits.SMALL_CUT_PAIRS:
                raise TooLarge
            pairs.update(combinations(candidates, 2))
        return np.array(sorted(pairs), dtype=int).reshape(-1, 2)

    def single_cuts(self) -> csr_array:
        """Return, with a row for each connection, which candidates each separate it alone."""
        candidate_of = {element: index for index, element in enumerate(self.elements.tolist())}
        separating = []
        for source, target in zip(self._sources.tolist(), self._targets.tolist(), strict=True):
            points = single_points_on_the_way(self._graph, source, target)
            separating.append([candidate_of[point] for point in points if point in candidate_of])
        return csr_array(incidence(separating, len(self.elements)).astype(bool))

    def double_cuts(self, pairs: Array, single_cuts: csr_array) -> list[csr_array]:
        """Return which pairs separate each connection, while neither candidate does so alone.

        The result is blocks of columns, with a column for each pair and a row for each connection.
        """
        separated_alone = csr_array(single_cuts.T)
        blocks = []
        for batch in self._batches(pairs):
            first, second = batch.T
            by_either = (separated_alone[first] + separated_alone[second]).toarray()
            only_by_both = self._separated(first, second) & ~by_either
            blocks.append(csr_array(only_by_both.T))
        return blocks

    def _batches(self, pairs: Array) -> Iterator[Array]:
        """Yield the pairs in batches that are small enough for `_separated`."""
        size = 1 + _BATCH_SIZE // max(len(self._graph.edges), len(self._sources))
        for start in range(0, len(pairs), size):
            yield pairs[start : start + size]

    def _separated(self, first: Array, second: Array) -> Flags:
        """Return, in row i, which connections the candidates first[i] and second[i] separate."""
        is_removed = (self._removes[first] + self._removes[second]).toarray()
        components = _components_without(self._graph, is_removed)
        is_separated: Flags = components[:, self._sources] != components[:, self._targets]
        # No path passes through its own ends, so what it would need for that does not count.
        for candidates in (first, second):
            vertex = self._vertices[candidates, np.newaxis]
            is_separated &= (vertex != self._sources) & (vertex != self._targets)
        return is_separated


def _components_without(graph: Graph, is_removed: Flags) -> Array:
    """Return a row of the vertices' component labels for each row of edges that are removed.

    One call of SciPy serves all rows, on a large graph that has a copy of the graph for each.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    edge_ends = np.array([(edge.a, edge.b) for edge in graph.edges])
    copy_number, edge = np.nonzero(~is_removed)
    a, b = (edge_ends[edge] + graph.vertex_count * copy_number[:, np.newaxis]).T
    size = graph.vertex_count * len(is_removed)
    copies = csr_array((np.ones(len(a), bool), (a, b)), shape=(size, size))
    _, labels = connected_components(copies, directed=False)
    return np.asarray(labels.reshape(-1, graph.vertex_count))


def _needed_on_every_path(connection: Connection) -> ElementSet:
    """Return the elements in series with a connection, and those that its ends need."""
    ends = (connection.source, *connection.targets)
    return connection.series.union(*(connection.graph.ending[end] for end in ends))


def _multiplied_out(
    cuts: Array, members: csr_array, module_of: dict[int, list[int]]
) -> tuple[Array, csr_array]:
    """Return the cut sets of elements that some cut sets of modules stand for, and whom they cut.

    A row of `cuts` has the first elements of two modules, and `members` has a column for each row.
    Those that cut no connection are left out. Raises TooLarge if there would be too many.
    """
    columns: list[int] = []
    pairs: list[tuple[int, int]] = []
    for column in np.unique(members.indices).tolist():
        first, second = (module_of.get(element, [element]) for element in cuts[column].tolist())
        if len(pairs) + len(first) * len(second) > limits.SMALL_CUT_PAIRS:
            raise TooLarge
        pairs += product(first, second)
        columns += [column] * (len(first) * len(second))
    return np.array(pairs, dtype=int).reshape(-1, 2), members[:, np.array(columns, dtype=int)]


class SmallCuts:
    """A Solver that takes the small cut sets as independent, and leaves out the larger ones.

    All connections are on one graph, and each has one target, no limits, and a path. `count` is the
    number of elements, of which only the `failing` ones can be down. Raises TooLarge if there are
    too many pairs to try, or if nothing on the graph can fail.
    """

    def __init__(self, connections: Sequence[Connection], failing: ElementSet, count: int) -> None:
        ends = [(connection.source, *connection.targets) for connection in connections]
        skeleton = skeleton_between(connections[0].graph, {(a, b) for a, b in ends})
        on_skeleton = [skeleton.connection(connection) for connection in connections]
        module_of = {module[0]: module for module in modules_of(on_skeleton, failing)}
        candidates = _Candidates(on_skeleton, frozenset(module_of))
        if not len(candidates.elements):
            raise TooLarge
        pairs = candidates.pairs_to_try()
        single_cuts = candidates.single_cuts()
        double_cuts = candidates.double_cuts(pairs, single_cuts)
        in_series_with = [
            module_of.keys() & _needed_on_every_path(connection) for connection in on_skeleton
        ]

        # Each row of this table is two elements that may be a cut set. A cut set of one is filled
        # up with an element past the last, which is always down.
        self._always_down = count
        single_elements = np.concatenate([np.arange(count), candidates.elements])
        filler = np.full(len(single_elements), self._always_down)
        cuts = np.vstack([np.column_stack([single_elements, filler]), candidates.elements[pairs]])
        # This has a row for each connection, with a 1 for each row of the table that cuts it.
        blocks = [incidence(in_series_with, count), single_cuts, *double_cuts]
        members = csr_array(hstack(blocks, format="csr").astype(float))
        # So far a module's first element has stood for it. The sums need each element by itself.
        self._module_of = module_of
        self._module_cuts = cuts
        self.module_members = members
        self._cuts, self.members = _multiplied_out(cuts, members, module_of)
        self.members.sort_indices()

    def keep(self, rows: Sequence[int]) -> "SmallCuts":
        """Return a solver for only the connections that have these indices."""
        narrowed = copy(self)
        narrowed.members = self.members[np.array(rows, dtype=int)]
        narrowed.module_members = self.module_members[np.array(rows, dtype=int)]
        return narrowed

    def _cuts_of(self, row: int) -> Array:
        """Return the cut sets of one connection, as rows of two elements."""
        return np.asarray(self._cuts[columns_in_row(self.members, row)])

    def single_points(self, row: int) -> ElementSet:
        """Return the single points of failure of the connection that has this index."""
        first, second = self._cuts_of(row).T
        return frozenset(first[second == self._always_down].tolist())

    def cut_sets(self, row: int) -> CutSets:
        """Return the cut sets of one and two elements of the connection that has this index.

        For this connection alone, modules that make cut sets with just the same others act as one.
        """
        partners = defaultdict(set)
        pairs = self._module_cuts[columns_in_row(self.module_members, row)].tolist()
        for first, second in pairs:
            partners[first].add(second)
            partners[second].add(first)
        partners.pop(self._always_down, None)
        with_same_partners = defaultdict(list)
        for first, its_partners in partners.items():
            with_same_partners[frozenset(its_partners)].append(first)
        merged: dict[int, tuple[int, ...]] = {}
        for firsts in with_same_partners.values():
            elements = (element for first in firsts for element in self._module_of[first])
            merged |= dict.fromkeys(firsts, tuple(sorted(elements)))
        # The filler of a cut set of one is not in `merged`, and so drops out.
        cuts = (tuple(sorted(merged[first] for first in pair if first in merged)) for pair in pairs)
        return CutSets(list(dict.fromkeys(cuts)), order=2)

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return each connection's probability of being down, and its slope along `direction`."""
        if direction is None:
            direction = np.zeros_like(q)
        first_q, second_q = np.append(q, 1)[self._cuts.T]
        first_slope, second_slope = np.append(direction, 0)[self._cuts.T]
        cut_slopes = first_slope * second_q + first_q * second_slope
        any_cut = in_series(self.members, first_q * second_q, cut_slopes)
        return ValueAndSlope(any_cut.down, any_cut.slope)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return each connection's derivative by each element's q.

        Raises TooLarge if `perfect` is given: where some elements never fail, the cut sets that
        matter most may be larger ones.
        """
        if perfect is not None:
            raise TooLarge
        first_q, second_q = np.append(q, 1)[self._cuts.T]
        cut_down = first_q * second_q
        connection_up = in_series(self.members, cut_down).up
        # An element matters through a cut set while its partner is down and no other cut set is.
        # These arrays have an entry for each cut set's first element, and then for each second.
        cut = np.tile(np.arange(len(cut_down)), 2)
        element = self._cuts.T.ravel()
        partner_q = np.concatenate([second_q, first_q])
        effects = partner_q / (1 - cut_down).clip(_LEAST_DIVISOR)[cut]
        by_cut = csr_array((effects, (cut, element)), shape=(len(cut_down), len(q) + 1))
        without_filler = by_cut[:, :-1]
        return csr_array((self.members @ without_filler).multiply(connection_up[:, np.newaxis]))
