"""The two disjoint paths of least total weight (Suurballe), and what they prove about all pairs.

The flow network has two nodes for each vertex, in and out, so that a vertex carries one path. At
the two ends, edges that share an element pass through one gate, since they cannot both be used.
Other shared elements are ignored, and weigh on each edge only a part. So every true pair is a flow
here, and weighs no less than it does here.

`ahead` is each node's distance to the target; the first path follows it. The second is the
shortest in what is left, on reduced weights w - ahead[x] + ahead[y], with the first path's arcs
turned round. With d the distances of that search, cut off at the target's,

    excess(x, y) = max(0, w - ahead[x] + ahead[y] + d[x] - d[y])

are the reduced costs of the optimal flow. By duality, a pair that has the path P weighs at least
`total` plus the excess along P.

Cost: one tree for each target, kept; then one search, which stays near the first path.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any

from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import Connection, ElementSet, TooLarge, Walk

_Arc = tuple[int, int, int]  # the node that it leads to, its weight, and its edge or -1


class FlowNetwork:
    """What all connections of one graph share. Vertex v has the nodes 2v (in) and 2v + 1 (out)."""

    def __init__(self, finder: PathFinder) -> None:
        self.finder, self.graph = finder, finder.graph
        self.edge = finder.least_edge_weights()
        self.arcs: list[list[_Arc]] = []
        for vertex, arcs in enumerate(self.graph.arcs):
            self.arcs.append([(2 * vertex + 1, finder.passing[vertex], -1)])
            self.arcs.append([(2 * far, self.edge[index], index) for index, far in arcs])
        self._ahead: dict[int, list[Any]] = {}

    def ahead(self, target: int) -> list[Any]:
        if target not in self._ahead:
            out = self.finder.distances({target: 0}, self.edge)
            ahead = [
                each for v, far in enumerate(out) for each in (far + self.finder.passing[v], far)
            ]
            ahead[2 * target] = 0
            self._ahead[target] = ahead
        return self._ahead[target]

    def gates(self, vertex: int, fixed: ElementSet) -> list[list[int]]:
        """The vertex's edges that share an element, in groups. An edge is in one at most."""
        sharing = defaultdict(list)
        for index, _ in self.graph.arcs[vertex]:
            for element in sorted((self.graph.edges[index].needs & self.graph.shared) - fixed):
                sharing[element].append(index)
        groups, taken = [], set[int]()
        for edges in sorted(sharing.values(), key=len, reverse=True):
            if len(free := [index for index in edges if index not in taken]) > 1:
                groups.append(free)
                taken.update(free)
        return groups


class DisjointPaths:
    """For a connection with one target. Both paths may have the `fixed` elements.

    `walks` is empty if there are no two such paths.
    """

    def __init__(self, flows: FlowNetwork, connection: Connection, fixed: ElementSet) -> None:
        self.flows, self.fixed, (target,) = flows, fixed, connection.targets
        self.source, self.start, self.end = connection.source, 2 * connection.source + 1, 2 * target
        self.arcs, self.ahead = list(flows.arcs), list(flows.ahead(target))
        self.arcs[2 * connection.source] = []
        self._add_gates(connection.source, target)
        self.walks: list[Walk] = []
        self.total, self._gap, self._reached = 0, 0, dict[int, int]()
        first = self._shortest()
        if second := self._second(first):
            self.total = 2 * self.ahead[self.start] + self._gap
            self.walks = self._untangled(first, second)

    def _add_gates(self, source: int, target: int) -> None:
        for edges in self.flows.gates(target, self.fixed):
            gate = len(self.arcs)
            self.arcs.append([(self.end, 0, -1)])
            self.ahead.append(0)
            for index, far in self.flows.graph.arcs[target]:
                if index in edges:
                    own = self.arcs[2 * far + 1]
                    self.arcs[2 * far + 1] = [(gate, *a[1:]) if a[2] == index else a for a in own]
        for edges in self.flows.gates(source, self.fixed):
            behind = [arc for arc in self.arcs[self.start] if arc[2] in edges]
            others = [arc for arc in self.arcs[self.start] if arc[2] not in edges]
            self.arcs[self.start] = [*others, (len(self.arcs), 0, -1)]
            self.arcs.append(behind)
            self.ahead.append(min(weight + self.ahead[far] for far, weight, _ in behind))

    def _shortest(self) -> list[tuple[int, int, int]]:
        """Its arcs, each as the two nodes and the edge."""
        path, here, ahead = [], self.start, self.ahead
        while here != self.end:
            far, _, index = min(self.arcs[here], key=lambda arc: arc[1] + ahead[arc[0]])
            path.append((here, far, index))
            here = far
        return path

    def _carries_both(self, node: int, index: int) -> bool:
        graph = self.flows.graph
        if index >= 0:
            return graph.edges[index].needs <= self.fixed
        is_vertex = node < len(self.flows.arcs) and node % 2 == 0
        return is_vertex and graph.passing[node // 2] <= self.fixed

    def _second(self, first: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
        arcs, ahead, reached = list(self.arcs), self.ahead, self._reached
        for near, far, index in first:
            if not self._carries_both(near, index):
                arcs[near] = [arc for arc in arcs[near] if (arc[0], arc[2]) != (far, index)]
            arcs[far] = [*arcs[far], (near, ahead[far] - ahead[near], index)]
        came: dict[int, tuple[int, int, int]] = {}
        heap = [(0, self.start, -1, -1)]
        while heap:
            distance, here, before, index = heappop(heap)
            if here in reached:
                continue
            reached[here], came[here] = distance, (before, here, index)
            if here == self.end:
                self._gap, path = distance, []
                while here != self.start:
                    path.append(came[here])
                    here = came[here][0]
                return path
            distance -= ahead[here]
            for far, weight, index in arcs[here]:
                if far not in reached:
                    heappush(heap, (distance + weight + ahead[far], far, here, index))
        return []

    def _untangled(
        self, first: list[tuple[int, int, int]], second: list[tuple[int, int, int]]
    ) -> list[Walk]:
        """Where the second path runs back along the first, both give that stretch up."""
        undone = {(far, near, index) for near, far, index in second}.intersection(first)
        onward = defaultdict(list)
        for near, far, index in (*first, *second):
            if (near, far, index) not in undone and (far, near, index) not in undone:
                onward[near].append((far, index))
        walks = []
        for _ in range(2):
            here, edges = self.start, []
            while here != self.end:
                here, index = onward[here].pop()
                edges += [index] if index >= 0 else []
            walks.append(self._walk(edges))
        return walks

    def _walk(self, edges: list[int]) -> Walk:
        vertices = [self.source]
        for index in edges:
            edge = self.flows.graph.edges[index]
            vertices.append(edge.b if edge.a == vertices[-1] else edge.a)
        return Walk(tuple(vertices), tuple(edges))

    def hopeful(
        self, bound: Callable[[int, int], float], to_beat: Callable[[], float], steps: int
    ) -> Iterator[tuple[Walk, int]]:
        """Paths in the order of their `bound`, each with the least that its partner can weigh.

        `bound` takes the least weights of a path and of its pair, and rises with both. The search
        ends where it is no longer below `to_beat`. Raises TooLarge after so many steps.
        """
        arcs, ahead, reached, gap = self.arcs, self.ahead, self._reached, self._gap
        tie = count(0, -1)
        heap: list[Any] = [
            (bound(ahead[self.start], self.total), 0, self.start, 0, self.total, 0, ())
        ]
        while heap and heap[0][0] < (best := to_beat()):
            _, _, here, weight, total, seen, edges = heappop(heap)
            if here == self.end:
                yield self._walk(edges), total - weight
                continue
            if (steps := steps - 1) < 0:
                raise TooLarge
            level = ahead[here] - reached.get(here, gap)
            for far, more, index in arcs[here]:
                if seen >> far & 1:
                    continue
                excess = more - level + ahead[far] - reached.get(far, gap)
                pair = total + excess if excess > 0 else total
                if (least := bound(weight + more + ahead[far], pair)) < best:
                    trail = (*edges, index) if index >= 0 else edges
                    heappush(
                        heap, (least, next(tie), far, weight + more, pair, seen | 1 << far, trail)
                    )
