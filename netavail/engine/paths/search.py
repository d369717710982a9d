"""Paths of a connection: the lightest, all in order of weight, or simply all."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any
from zlib import crc32

from netavail import limits
from netavail.engine.structures.structure import Connection, Edge, ElementSet, Graph, TooLarge, Walk

_NONE: ElementSet = frozenset()
# An integer weight has 60 bits of the fraction. Below them, ties are broken by a path's length in
# metres, then by its hops, and last by its edges' names. Each of those has its own bits.
_HOP_BIT = 32
_METRE_BIT = _HOP_BIT + 12
_FRACTION_BIT = _METRE_BIT + 40
_UNIT = 2.0 ** -(60 + _FRACTION_BIT)
NAME_TIES = 2**20
_RIVALS = 4  # the lightest ways to a vertex; if none of them beats a way, later ones seldom do
_Trail = tuple[int, int, Any] | None  # vertex, the edge into it, the trail before


def name_tie(name: str) -> int:
    """Return a number below `NAME_TIES` that stays the same however a study's rows are ordered."""
    return crc32(name.encode(errors="replace")) % NAME_TIES


def _tie_weight(edge: Edge) -> int:
    return (round(edge.length * 1000) << _METRE_BIT) + (1 << _HOP_BIT) + name_tie(edge.name)


def distances(graph: Graph, starts: dict[int, Any], edge: Sequence[Any], vertex: Any) -> list[Any]:
    """Least cost from each vertex, itself not counted, to any of the starts."""
    best: list[Any] = [inf] * len(graph.passing)
    heap = [(cost, far) for far, cost in starts.items()]
    heap.sort()
    arrived = set()
    while heap:  # over the cost of arriving at a vertex
        cost, here = heappop(heap)
        if here in arrived:
            continue
        arrived.add(here)
        for index, far in graph.arcs[here]:
            if (onward := cost + edge[index]) < best[far]:
                best[far] = onward
                heappush(heap, (onward + vertex[far], far))
    return best


class _Reach:
    """Whether a path that has come so far can still end within a connection's limits."""

    def __init__(self, connection: Connection) -> None:
        graph, starts = connection.graph, dict.fromkeys(connection.targets, 0)
        zero = [0] * len(graph.passing)
        self.connection = connection
        self.length = distances(graph, starts, [edge.length for edge in graph.edges], zero)
        self.hops = distances(graph, starts, [1] * len(graph.edges), zero)
        for target in connection.targets:
            self.length[target] = self.hops[target] = 0

    def allows(self, vertex: int, length: float, hops: int) -> bool:
        return bool(
            length + self.length[vertex] <= self.connection.max_length
            and hops + self.hops[vertex] <= self.connection.max_hops
        )


def _walk(source: int, trail: _Trail) -> Walk:
    vertices, edges = [], []
    while trail:
        vertices.append(trail[0])
        edges.append(trail[1])
        trail = trail[2]
    return Walk((source, *reversed(vertices)), tuple(reversed(edges)))


class _Whole(dict[int, int]):
    """Each element's weight as an integer, made when it is first asked for."""

    def __init__(self, weights: Sequence[float] | Mapping[int, float]) -> None:
        self._weights = weights

    def __missing__(self, element: int) -> int:
        self[element] = round(self._weights[element] * 2.0**60) << _FRACTION_BIT
        return self[element]


class PathFinder:
    """A* search in which each element weighs once, however many of a path's edges it is on.

    Weights are made integers, so ties are exact and always fall the same way: to the shorter
    path, then to the one with fewer hops, and last by the names of the edges. A heavier way to a
    vertex is followed if it has met elements that may come again, but only so many are:
    `cut_short` counts those given up.
    """

    def __init__(self, graph: Graph, weights: Sequence[float] | Mapping[int, float]) -> None:
        self.graph, self.weights = graph, weights
        self._whole = _Whole(weights)
        self._local = frozenset(graph.hub)
        self.shared = [
            frozenset(e for e in k.needs & graph.shared if weights[e]) for k in graph.edges
        ]
        self.edge = [
            self._weigh(edge.needs - graph.shared) + _tie_weight(edge) for edge in graph.edges
        ]
        self._all_shared = [self._weigh(needs) for needs in self.shared]
        self.passing = [self._weigh(needs) for needs in graph.passing]
        self._ahead: dict[frozenset[int], list[Any]] = {}
        self._reach: _Reach | None = None
        self.cut_short = 0

    def _weigh(self, needs: ElementSet) -> int:
        return sum(map(self._whole.__getitem__, needs))

    def _weigh_unmet(self, edge: int, met: ElementSet) -> int:
        return self._all_shared[edge] - self._weigh(self.shared[edge] & met)

    @cached_property
    def weightless(self) -> "PathFinder":
        """For the question whether there is a path at all, which needs no memory of elements."""
        return PathFinder(self.graph, defaultdict(float))

    @staticmethod
    def as_float(weight: int) -> float:
        return weight * _UNIT

    @staticmethod
    def weight_of(length: float) -> float:
        """What a length weighs where no element weighs anything, at most."""
        return (length * 1000 + 1) * (1 << _METRE_BIT) * _UNIT

    def distances(self, starts: dict[int, Any], edge: Sequence[Any]) -> list[Any]:
        return distances(self.graph, starts, edge, self.passing)

    def least_edge_weights(self) -> list[int]:
        """With each shared element spread over the most edges of it that a path can have."""
        graph, weights = self.graph, list(self.edge)
        for element in (element for element in graph.shared if self.weights[element]):
            edges = graph.edges_with[element]
            part = self._weigh(frozenset([element])) // (2 if element in graph.hub else len(edges))
            for index in edges:
                weights[index] += part
        return weights

    def _towards(self, targets: frozenset[int]) -> tuple[dict[int, int], list[Any]]:
        ends = {target: self._weigh(self.graph.ending[target]) for target in targets}
        if targets not in self._ahead:
            self._ahead[targets] = self.distances(ends, self.edge)
        return ends, self._ahead[targets]

    def shortest_path(
        self, connection: Connection, banned: ElementSet = _NONE, useless: float = inf
    ) -> Walk | None:
        """The search may give up on paths that weigh more than `useless`."""
        if connection.limited:
            return next(self._search(connection, banned, every=False, steps=inf), None)
        if not banned.isdisjoint(connection.series | self.graph.ending[connection.source]):
            return None
        return self._lightest(connection, banned, useless / _UNIT)

    def _lightest(self, connection: Connection, banned: ElementSet, most: float) -> Walk | None:
        """`_search` for one path and no limits, which is most of route choice.

        A way to a vertex remembers only the shared elements that it could meet again.
        """
        graph, source, targets = self.graph, connection.source, connection.targets
        arcs, weights, passing, shared, hub = (
            graph.arcs,
            self.edge,
            self.passing,
            self.shared,
            graph.hub,
        )
        ends, ahead = self._towards(targets)
        ends = {end: weight for end, weight in ends.items() if banned.isdisjoint(graph.ending[end])}
        cut = {index for element in banned for index in graph.edges_with.get(element, ())}
        closed = {graph.vertex_with[element] for element in banned if element in graph.vertex_with}
        closed |= targets if len(targets) == 1 else set()
        labels: dict[int, list[tuple[int, ElementSet]]] = {}
        tie = 0
        heap: list[tuple[Any, ...]] = [(0, 0, 0, source, _NONE, None)]
        while heap and ends and heap[0][0] <= most:
            _, _, weight, here, met, trail = heappop(heap)
            if here < 0:
                return _walk(source, trail)
            if here not in labels:
                labels[here] = [(weight, met)]
            elif not met:
                continue
            elif len(labels[here]) == limits.WAYS_TO_A_NODE:
                self.cut_short += 1
                continue
            elif all(w + self._weigh(met - m) > weight for w, m in labels[here][:_RIVALS]):
                labels[here].append((weight, met))
            else:
                continue
            for index, far in arcs[here]:
                if index in cut:
                    continue
                arrival = weight + weights[index]
                if not shared[index]:
                    now_met = met and met - self._local
                else:
                    arrival += self._weigh_unmet(index, met)
                    now_met = (met | shared[index]) - self._local
                    if near := [e for e in shared[index] & self._local if hub[e] == far]:
                        now_met = now_met.union(near)
                if far in ends:
                    tie -= 1
                    heappush(heap, (arrival + ends[far], tie, 0, -1, _NONE, (far, index, trail)))
                if far not in closed and (now_met or far not in labels) and ahead[far] < inf:
                    tie -= 1
                    arrival += passing[far]
                    heappush(
                        heap,
                        (arrival + ahead[far], tie, arrival, far, now_met, (far, index, trail)),
                    )
        return None

    def paths_by_weight(self, connection: Connection, steps: int) -> Iterator[Walk]:
        """Every simple path, lightest first. Raises TooLarge after so many steps."""
        return self._search(connection, _NONE, every=True, steps=steps)

    def _search(
        self, connection: Connection, banned: ElementSet, every: bool, steps: float
    ) -> Iterator[Walk]:
        graph, source, targets = self.graph, connection.source, connection.targets
        if not banned.isdisjoint(connection.series | graph.ending[source]):
            return
        ends, ahead = self._towards(targets)
        if connection.limited and (self._reach is None or self._reach.connection != connection):
            self._reach = _Reach(connection)
        reach = self._reach if connection.limited else None
        labels: dict[int, list[tuple[int, float, int, ElementSet]]] = {}
        tie = count(0, -1)  # among equals the newest first, which goes straight to an end
        heap: list[tuple[Any, ...]] = [(0, 0, False, 0, source, 0.0, 0, _NONE, 1 << source, None)]
        while heap:
            _, _, done, weight, here, length, hops, met, seen, trail = heappop(heap)
            if done:
                yield _walk(source, trail)
                continue
            if (steps := steps - 1) < 0:
                raise TooLarge
            label = (weight, length, hops, met)
            if not every and self._dominated(labels.setdefault(here, []), label, connection):
                continue
            for index, far in graph.arcs[here]:
                edge = graph.edges[index]
                if seen >> far & 1 or not banned.isdisjoint(edge.needs):
                    continue
                if reach and not reach.allows(far, length + edge.length, hops + 1):
                    continue
                arrival, now_met = weight + self.edge[index], met
                if self.shared[index]:
                    arrival += self._weigh_unmet(index, met)
                    now_met = met | self.shared[index]
                rest = (far, length + edge.length, hops + 1, now_met, seen | 1 << far)
                rest_and_trail = (*rest, (far, index, trail))
                if far in targets and banned.isdisjoint(graph.ending[far]):
                    heappush(heap, (arrival + ends[far], next(tie), True, 0, *rest_and_trail))
                worth_passing = ahead[far] < inf and (len(targets) > 1 or far not in targets)
                if worth_passing and banned.isdisjoint(graph.passing[far]):
                    onward = arrival + self.passing[far]
                    heappush(heap, (onward + ahead[far], next(tie), False, onward, *rest_and_trail))

    def _dominated(self, known: list[Any], label: Any, connection: Connection) -> bool:
        """Whether an earlier way here is as good whatever follows. If not, note this one."""
        weight, length, hops, met = label
        rivals = [
            (other_weight, other_met)
            for other_weight, other_length, other_hops, other_met in known
            if (other_length <= length or connection.max_length == inf)
            and (other_hops <= hops or connection.max_hops == inf)
        ]
        if met and len(rivals) >= limits.WAYS_TO_A_NODE:
            self.cut_short += 1
            return True
        if any(w + (self._weigh(met - m) if met else 0) <= weight for w, m in rivals[:_RIVALS]):
            return True
        known.append(label)
        return False


@lru_cache(maxsize=8)
def _parts_outside_meshes(graph: Graph, most: int) -> list[int]:
    """A mesh is a two-connected part with `most` cycles or more: it has more paths than that."""
    import networkx as nx  # slow to import

    simple: nx.Graph[int] = nx.Graph([(edge.a, edge.b) for edge in graph.edges])
    meshed = set[frozenset[int]]()
    for edges in map(list, nx.biconnected_component_edges(simple)):
        if len(edges) - len({end for edge in edges for end in edge}) + 1 >= most:
            meshed.update(map(frozenset, edges))
    return graph.with_edges(e for e in graph.edges if frozenset((e.a, e.b)) not in meshed).component


def has_more_paths(connection: Connection, most: int) -> bool:
    """Whether that is plain without listing them."""
    graph, source = connection.graph, connection.source
    if connection.limited or len(graph.edges) - len(graph.passing) < most:
        return False
    part, joined = _parts_outside_meshes(graph, most), graph.component
    return any(joined[t] == joined[source] and part[t] != part[source] for t in connection.targets)


def all_paths(connection: Connection, most: int) -> list[ElementSet]:
    """What each simple path needs. Raises TooLarge past `most` paths."""
    if has_more_paths(connection, most):
        raise TooLarge
    graph, targets, reach = connection.graph, connection.targets, _Reach(connection)
    vertices, edges, lengths = [connection.source], [-1], [0.0]

    def nearest_first(vertex: int) -> Iterator[tuple[int, int]]:
        return iter(sorted(graph.arcs[vertex], key=lambda arc: reach.hops[arc[1]]))

    visited, choices = {connection.source}, [nearest_first(connection.source)]
    paths: list[ElementSet] = []
    steps = 100 * most + 100_000
    while choices:
        if (arc := next(choices[-1], None)) is None:
            visited.remove(vertices.pop())
            del edges[-1], lengths[-1], choices[-1]
            continue
        index, far = arc
        length = lengths[-1] + graph.edges[index].length
        if far in visited or not reach.allows(far, length, len(vertices)):
            continue
        if far in targets:
            paths.append(connection.needs(Walk((*vertices, far), (*edges[1:], index))))
        if len(paths) > most or (steps := steps - 1) < 0:
            raise TooLarge
        # Limits keep a search short. Without them it could wander long in a dead end.
        look = not connection.limited and len(graph.arcs[far]) > 2
        if far in targets and targets <= visited | {far}:
            continue
        if not look or _leads_on(graph, far, targets, visited):
            vertices.append(far)
            edges.append(index)
            lengths.append(length)
            visited.add(far)
            choices.append(nearest_first(far))
    return paths


def _leads_on(graph: Graph, start: int, targets: frozenset[int], visited: set[int]) -> bool:
    seen, waiting = {start}, [start]
    for here in waiting:
        for _, far in graph.arcs[here]:
            if far not in seen and far not in visited:
                if far in targets:
                    return True
                seen.add(far)
                waiting.append(far)
    return False
