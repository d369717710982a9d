"""The two disjoint paths of least total weight (Suurballe), and what they prove about all pairs.

The paths are a flow of two units in a directed network. It has two *nodes* for each vertex of the
graph, an in-node and an out-node. The arc between them lets the vertex carry only one path.

Edges at the source or the target that share an element cannot both be used, so they are led through
one further node, a *funnel*. Other shared elements are ignored, and each of their edges gets only a
part of their weight. So every truly disjoint pair is a flow here, and weighs no less than it does
here.

`to_target` is each node's distance to the target, and the first path follows it. The second is the
shortest in the residual network, in which the first path's arcs are turned round, on the reduced
weights w - to_target[x] + to_target[y]. With d the distances of that search, cut off at the
target's,

    excess(x, y) = max(0, w - to_target[x] + to_target[y] + d[x] - d[y])

are the reduced costs of the optimal flow. By duality, a pair that has the path P weighs at least as
much as the optimal flow plus the excess along P.

Cost: one tree for each target, which is kept; then one search, which stays near the first path.

A *connection* asks for a path from a source to a target. An edge or a vertex *needs* elements,
which are the things that fail. A *shared* element is on several edges. The *finder* has the graph
and its integer weights.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any

from netavail.engine.paths.dijkstra import Cost
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import Connection, ElementSet, TooLarge, Walk

# Both are plain tuples, since the searches make and unpack them in their innermost loops. An arc
# leads from its tail node to its head node, and `edge` is the graph's edge that it stands for.
_Arc = tuple[int, int, int]  # (head, weight, edge), in the list of its tail
_Hop = tuple[int, int, int]  # (tail, head, edge), in a path
_NO_EDGE = -1  # for the arc within a vertex, and for that of a funnel


def _in_node(vertex: int) -> int:
    return 2 * vertex


def _out_node(vertex: int) -> int:
    return 2 * vertex + 1


class FlowNetwork:
    """The part of the directed network that all connections of one graph share."""

    def __init__(self, finder: PathFinder) -> None:
        self.graph = finder.graph
        self._finder = finder
        self._edge_weights = finder.least_edge_weights()
        self._to_target: dict[int, list[Cost]] = {}
        self.arcs: list[list[_Arc]] = []  # by their tail node
        for vertex, graph_arcs in enumerate(self.graph.arcs):
            from_in_node = [(_out_node(vertex), finder.passing_weights[vertex], _NO_EDGE)]
            from_out_node = [
                (_in_node(neighbour), self._edge_weights[edge], edge)
                for edge, neighbour in graph_arcs
            ]
            self.arcs += [from_in_node, from_out_node]

    def distances_to(self, target: int) -> list[Cost]:
        """Return each node's least weight to the in-node of a target vertex. It is kept."""
        if target not in self._to_target:
            to_target = []
            from_out_nodes = self._finder.distances({target: 0}, self._edge_weights)
            for from_out_node, passing in zip(
                from_out_nodes, self._finder.passing_weights, strict=True
            ):
                to_target += [from_out_node + passing, from_out_node]
            to_target[_in_node(target)] = 0
            self._to_target[target] = to_target
        return self._to_target[target]

    def funnels_at(self, vertex: int, fixed: ElementSet) -> list[list[int]]:
        """Return groups of the vertex's edges that share an element, other than a `fixed` one.

        An edge is in one group at most, and the largest groups are formed first.
        """
        graph = self.graph
        edges_by_element = defaultdict(list)
        for edge, _ in graph.arcs[vertex]:
            for element in sorted((graph.edges[edge].needs & graph.shared) - fixed):
                edges_by_element[element].append(edge)
        groups = []
        grouped: set[int] = set()
        for edges in sorted(edges_by_element.values(), key=len, reverse=True):
            ungrouped = [edge for edge in edges if edge not in grouped]
            if len(ungrouped) > 1:
                groups.append(ungrouped)
                grouped.update(ungrouped)
        return groups


class DisjointPaths:
    """The lightest two disjoint paths of a connection that has one target, and a path to it.

    Both paths may have the `fixed` elements. `walks` is the two paths, or empty if none exist.
    """

    def __init__(self, flows: FlowNetwork, connection: Connection, fixed: ElementSet) -> None:
        (target,) = connection.targets
        self._flows = flows
        self._fixed = fixed
        self._source = connection.source
        self._start = _out_node(connection.source)
        self._end = _in_node(target)
        # These are copies. A list of arcs within is shared, so it is replaced and never changed.
        self._arcs = list(flows.arcs)
        self._to_target = list(flows.distances_to(target))
        self._arcs[_in_node(connection.source)] = []  # No path comes back through the source.
        self._add_funnels_into(target)
        self._add_funnels_out_of(connection.source)

        self.walks: list[Walk] = []
        self._pair_weight = 0
        # The second search's distances, on reduced weights: to the end, and to each node before it.
        self._end_distance = 0
        self._distances: dict[int, int] = {}
        first = self._first_path()
        second = self._second_path(self._residual_arcs(first))
        if second:  # It is empty if no disjoint pair exists.
            self._pair_weight = 2 * self._to_target[self._start] + self._end_distance
            self.walks = self._two_walks(first, second)

    def _add_node(self, arcs: list[_Arc], to_target: Cost) -> int:
        """Add a node with the arcs that leave it and its distance to the target, and return it."""
        self._arcs.append(arcs)
        self._to_target.append(to_target)
        return len(self._arcs) - 1

    def _add_funnels_into(self, target: int) -> None:
        """Lead each group of the target's edges that share an element through one new node."""
        for edges in self._flows.funnels_at(target, self._fixed):
            funnel = self._add_node([(self._end, 0, _NO_EDGE)], to_target=0)
            for funnelled_edge, neighbour in self._flows.graph.arcs[target]:
                if funnelled_edge in edges:
                    tail = _out_node(neighbour)
                    self._arcs[tail] = [
                        (funnel if edge == funnelled_edge else head, weight, edge)
                        for head, weight, edge in self._arcs[tail]
                    ]

    def _add_funnels_out_of(self, source: int) -> None:
        """Lead each group of the source's edges that share an element through one new node."""
        for edges in self._flows.funnels_at(source, self._fixed):
            funnelled: list[_Arc] = []
            direct: list[_Arc] = []
            for head, weight, edge in self._arcs[self._start]:
                arcs = funnelled if edge in edges else direct
                arcs.append((head, weight, edge))
            to_target = min(weight + self._to_target[head] for head, weight, _ in funnelled)
            funnel = self._add_node(funnelled, to_target)
            self._arcs[self._start] = [*direct, (funnel, 0, _NO_EDGE)]

    def _first_path(self) -> list[_Hop]:
        """Return the shortest path. The distances to the target are known, so this is no search."""
        to_target = self._to_target

        def weight_by_way_of(arc: _Arc) -> Cost:
            head, weight, _ = arc
            return weight + to_target[head]

        path = []
        node = self._start
        while node != self._end:
            head, _, edge = min(self._arcs[node], key=weight_by_way_of)
            path.append((node, head, edge))
            node = head
        return path

    def _can_carry_both(self, tail: int, edge: int) -> bool:
        """Return whether both paths may use an arc, as they may if it needs only fixed elements."""
        graph = self._flows.graph
        if edge != _NO_EDGE:
            return graph.edges[edge].needs <= self._fixed
        is_in_node = tail < len(self._flows.arcs) and tail % 2 == 0  # Funnels are numbered last.
        return is_in_node and graph.passing[tail // 2] <= self._fixed

    def _residual_arcs(self, first: list[_Hop]) -> list[list[_Arc]]:
        """Return the arcs that the first path leaves free, and a reverse for each arc that it uses.

        A reverse arc refunds the weight of the arc that it undoes.
        """
        arcs = list(self._arcs)
        for tail, head, edge in first:
            weight = self._to_target[tail] - self._to_target[head]
            if not self._can_carry_both(tail, edge):
                arcs[tail] = [
                    (other_head, other_weight, other_edge)
                    for other_head, other_weight, other_edge in arcs[tail]
                    if other_head != head or other_edge != edge
                ]
            arcs[head] = [*arcs[head], (tail, -weight, edge)]
        return arcs

    def _second_path(self, arcs: list[list[_Arc]]) -> list[_Hop]:
        """Return the shortest path over the residual arcs, last hop first; empty if there is none.

        This is Dijkstra's algorithm on the reduced weights, none of which is negative. The
        distances that it finds are kept, since they bound all other pairs.
        """
        to_target = self._to_target
        distances = self._distances
        hop_into: dict[int, _Hop] = {}
        heap = [(0, self._start, -1, _NO_EDGE)]  # (distance, node, the node before, edge)
        while heap:
            distance, node, previous, edge = heappop(heap)
            if node in distances:
                continue
            distances[node] = distance
            hop_into[node] = (previous, node, edge)
            if node == self._end:
                self._end_distance = distance
                return self._trace_back(hop_into)
            offset = distance - to_target[node]
            for head, weight, edge in arcs[node]:
                if head not in distances:
                    heappush(heap, (offset + weight + to_target[head], head, node, edge))
        return []

    def _trace_back(self, hop_into: dict[int, _Hop]) -> list[_Hop]:
        """Return the hops from the end back to the start, given the hop into each node."""
        path = []
        node = self._end
        while node != self._start:
            path.append(hop_into[node])
            node, _, _ = hop_into[node]
        return path

    def _two_walks(self, first: list[_Hop], second: list[_Hop]) -> list[Walk]:
        """Return the two disjoint paths that the hops of both searches make.

        Where the second path runs back along the first, both give that stretch up.
        """
        cancelled = {(head, tail, edge) for tail, head, edge in second}.intersection(first)
        onward = defaultdict(list)
        for tail, head, edge in (*first, *second):
            if (tail, head, edge) not in cancelled and (head, tail, edge) not in cancelled:
                onward[tail].append((head, edge))
        walks = []
        for _ in range(2):
            node = self._start
            edges = []
            while node != self._end:
                node, edge = onward[node].pop()
                if edge != _NO_EDGE:
                    edges.append(edge)
            walks.append(self._walk_over(edges))
        return walks

    def _walk_over(self, edges: list[int]) -> Walk:
        """Return the path that follows these edges of the graph from the source."""
        vertices = [self._source]
        for index in edges:
            edge = self._flows.graph.edges[index]
            vertices.append(edge.b if edge.a == vertices[-1] else edge.a)
        return Walk(tuple(vertices), tuple(edges))

    def promising_paths(
        self, bound: Callable[[int, int], float], to_beat: Callable[[], float], steps: int
    ) -> Iterator[tuple[Walk, int]]:
        """Yield the paths that may be in a better pair, each with the least weight of its partner.

        `bound` takes the least weight of a path and that of a pair that has the path. It returns a
        lower bound on the pair's score, and must rise with both. Paths come in the order of that
        bound, until it is no longer below `to_beat()`, the best score so far.

        Raises TooLarge when more than `steps` partial paths would have to be extended.
        """
        to_target = self._to_target
        distances = self._distances
        end_distance = self._end_distance
        ties = count(0, -1)  # The newest among equals comes first, and goes straight to the end.
        # This is a hot loop, so a heap entry is a plain tuple: (bound, tie, node, the path's weight
        # so far, the least weight of its pair, a bit mask of its nodes, its edges).
        first_bound = bound(to_target[self._start], self._pair_weight)
        heap: list[Any] = [(first_bound, 0, self._start, 0, self._pair_weight, 0, ())]
        while heap:
            best_score = to_beat()
            least_score, _, node, weight, pair_weight, visited, edges = heappop(heap)
            if least_score >= best_score:
                return
            if node == self._end:
                yield self._walk_over(edges), pair_weight - weight
                continue
            steps -= 1
            if steps < 0:
                raise TooLarge
            # A node that the second search did not settle counts as being as far as the end.
            potential = to_target[node] - distances.get(node, end_distance)
            for head, arc_weight, edge in self._arcs[node]:
                if visited >> head & 1:
                    continue
                head_potential = to_target[head] - distances.get(head, end_distance)
                excess = arc_weight - potential + head_potential
                new_pair = pair_weight + excess if excess > 0 else pair_weight
                new_weight = weight + arc_weight
                score = bound(new_weight + to_target[head], new_pair)
                if score < best_score:
                    new_edges = edges if edge == _NO_EDGE else (*edges, edge)
                    new_visited = visited | 1 << head
                    entry = (score, next(ties), head, new_weight, new_pair, new_visited, new_edges)
                    heappush(heap, entry)
