"""The cut sets of one and two elements, for many connections of a graph at once.

An element removes some edges: its own, or all at its vertex. The labels that `cycle_labels` gives
any cut XOR to 0. So two elements can part what neither parts alone only if some edges of the one
XOR to the same value as some of the other. Those few pairs are found by a table of such values, and
their components are worked out. Chance can add a pair to try, but never hide one.

Cost: the components of the graph once for each element and for each such pair, and then a look at
the two ends of each connection.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array, hstack

from netavail import limits
from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.cuts.cycle_labels import cycle_labels, spanning_forest
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Graph,
    TooLarge,
    ValueAndSlope,
    in_series,
    incidence,
)

_MOST_EDGES = 10  # an element with more has too many subsets, and is tried with every other
_LABEL_BITS = 60
_BATCH = 1_000_000  # edges, or ends, looked at in one go


def _pairs_to_try(graph: Graph, removed: Sequence[Sequence[int]]) -> Array:
    labels = cycle_labels(graph, spanning_forest(graph), _LABEL_BITS)
    sharing = defaultdict(list)
    pairs = set[tuple[int, ...]]()
    for actor, edges in enumerate(removed):
        if len(edges) > _MOST_EDGES:
            pairs.update(tuple(sorted((actor, b))) for b in range(len(removed)) if b != actor)
        values = {0}
        for index in edges[:_MOST_EDGES]:
            values |= {value ^ labels[index] for value in values}
        for value in values - {0}:
            sharing[value].append(actor)
    for actors in sharing.values():
        if len(pairs) + len(actors) ** 2 // 2 > limits.SMALL_CUT_PAIRS:
            raise TooLarge
        pairs.update(combinations(actors, 2))
    return np.array(sorted(pairs), dtype=int).reshape(-1, 2)


def _components(graph: Graph, out: Array) -> Array:
    """A row of labels of the vertices for each row of edges that are out."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    size, ends = len(graph.passing), np.array([(edge.a, edge.b) for edge in graph.edges])
    case, edge = np.nonzero(~out)
    a, b = (ends[edge] + size * case[:, None]).T
    copies = csr_array((np.ones(len(a), bool), (a, b)), shape=(size * len(out),) * 2)
    return np.asarray(connected_components(copies, directed=False)[1].reshape(-1, size))


class SmallCuts:
    """A Solver that takes these cut sets as independent, and leaves out larger ones.

    Each connection has one target, no limits, and a path. Raises TooLarge.
    """

    def __init__(self, connections: Sequence[Connection], failing: ElementSet, count: int) -> None:
        self._graph = graph = connections[0].graph
        self._always = count
        actors = np.array(sorted(failing & {*graph.edges_with, *graph.vertex_with}), dtype=int)
        self._at = np.array([graph.vertex_with.get(element, -1) for element in actors.tolist()])
        removed = [
            graph.edges_with[element] if vertex < 0 else [index for index, _ in graph.arcs[vertex]]
            for element, vertex in zip(actors.tolist(), self._at.tolist(), strict=True)
        ]
        if not len(actors):
            raise TooLarge
        pairs = _pairs_to_try(graph, removed)
        self._removed = incidence(removed, len(graph.edges)).astype(bool)
        self._ends = np.array([(c.source, min(c.targets)) for c in connections]).T
        each = np.arange(len(actors))
        alone = hstack([csr_array(p.T) for p in self._parted(np.c_[each, each])], format="csr")
        by_actor = csr_array(alone.T)
        both, done = [], 0
        for parted in self._parted(pairs):
            a, b = pairs[done : (done := done + len(parted))].T
            both.append(csr_array((parted & ~(by_actor[a] + by_actor[b]).toarray()).T))
        own = [
            c.series.union(*(graph.ending[v] for v in (c.source, *c.targets))) for c in connections
        ]
        # A cut set is two elements; the second is `count`, which is always down, in one of one.
        self._cuts = np.vstack(
            [
                np.c_[np.arange(count), np.full(count, count)],
                np.c_[actors, 0 * each + count],
                actors[pairs],
            ]
        )
        members = [incidence([needs & failing for needs in own], count), alone, *both]
        self.members = csr_array(hstack(members, format="csr").astype(float))

    def _parted(self, pairs: Array) -> Iterator[Array]:
        """For batches of pairs of actors, which connections each pair parts."""
        sources, targets = self._ends
        batch = 1 + _BATCH // max(len(self._graph.edges), len(sources))
        for start in range(0, len(pairs), batch):
            a, b = pairs[start : start + batch].T
            labels = _components(self._graph, (self._removed[a] + self._removed[b]).toarray())
            parted = labels[:, sources] != labels[:, targets]
            for vertex in (self._at[a, None], self._at[b, None]):  # no path passes its own ends
                parted &= (vertex != sources) & (vertex != targets)
            yield parted

    def keep(self, rows: Sequence[int]) -> "SmallCuts":
        """A copy for some of the connections."""
        some = copy(self)
        some.members = self.members[np.array(rows, dtype=int)]
        return some

    def _of(self, row: int) -> Array:
        return np.asarray(
            self._cuts[self.members.indices[slice(*self.members.indptr[row : row + 2])]]
        )

    def single_points(self, row: int) -> ElementSet:
        cuts = self._of(row)
        return frozenset(cuts[cuts[:, 1] == self._always, 0].tolist())

    def cut_sets(self, row: int) -> CutSets:
        cuts = [tuple((e,) for e in cut if e != self._always) for cut in self._of(row).tolist()]
        return CutSets(cuts, 2)

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        a, b = np.append(q, 1)[self._cuts.T]
        along_a, along_b = np.append(0 * q if direction is None else direction, 0)[self._cuts.T]
        down, _, slope = in_series(self.members, a * b, along_a * b + a * along_b)
        return ValueAndSlope(down, slope)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        if perfect is not None:
            raise TooLarge  # with a route held up, larger cut sets matter
        a, b = np.append(q, 1)[self._cuts.T]
        up = in_series(self.members, a * b)[1]
        rows = np.tile(np.arange(len(a)), 2)
        slopes = np.concatenate([b, a]) / (1 - a * b).clip(1e-300)[rows]
        by_element = csr_array((slopes, (rows, self._cuts.T.ravel())), shape=(len(a), len(q) + 1))
        return csr_array((self.members @ by_element[:, :-1]).multiply(up[:, None]))
