"""The shortest paths by IGP metric, over all of which an IP service spreads its traffic.

A *connection* has a service's graph, its source and its ends (targets). An *element* is a thing
that fails as a whole, such as a link or a node. `series` holds those that every path needs, and
`ending` and `passing` those that a path needs to end at a vertex or to pass it.
"""

from math import inf

from netavail.engine.paths.dijkstra import distances
from netavail.engine.structures.structure import Connection, ElementSet, Graph
from netavail.model.study import Study

_SAME_DISTANCE = 1 + 1e-12  # sums of metrics that differ only by round-off are equally short


class IpPaths:
    """Finds IP paths. It keeps the distances from each source, to serve many services."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._metrics: dict[Graph, list[float]] = {}
        self._distances: dict[tuple[Graph, int], list[float]] = {}

    def elements(self, connection: Connection) -> ElementSet | None:
        """Return the elements on any shortest path to the nearest ends; None if there is none."""
        graph = connection.graph
        distance = self._distances_from(graph, connection.source)
        least = min(distance[end] for end in connection.targets)
        if least == inf:
            return None
        nearest = {end for end in connection.targets if distance[end] <= least * _SAME_DISTANCE}
        at_ends = (graph.ending[end] for end in (connection.source, *nearest))
        return connection.series.union(*at_ends, self._between(graph, connection.source, nearest))

    def _between(self, graph: Graph, source: int, ends: set[int]) -> set[int]:
        """Return the elements of the edges and transit vertices on all shortest paths to the ends.

        It walks back from the ends, along every edge by which a shortest path arrives. Building a
        NetworkX graph of those edges for each source takes three times as long.
        """
        distance = self._distances_from(graph, source)
        metrics = self._metrics[graph]
        elements = set[int]()
        visited = {source, *ends}
        waiting = list(ends)
        while waiting:
            vertex = waiting.pop()
            for edge, previous in graph.arcs[vertex]:
                if distance[previous] + metrics[edge] > distance[vertex] * _SAME_DISTANCE:
                    continue
                elements |= graph.edges[edge].needs
                if previous not in visited:
                    visited.add(previous)
                    waiting.append(previous)
                    elements |= graph.passing[previous]
        return elements

    def _distances_from(self, graph: Graph, source: int) -> list[float]:
        """Return each vertex's distance from a source by IGP metric; inf if it has no path."""
        if graph not in self._metrics:
            self._metrics[graph] = [self._study.link[edge.name].igp_metric for edge in graph.edges]
        if (graph, source) not in self._distances:
            free_vertices = [0.0] * len(graph.passing)
            distance = distances(graph, {source: 0.0}, self._metrics[graph], free_vertices)
            # For the source itself, `distances` gives the cost of going out and back.
            distance[source] = 0.0
            self._distances[graph, source] = distance
        return self._distances[graph, source]
