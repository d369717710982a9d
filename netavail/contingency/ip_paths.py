"""The shortest paths by IGP metric, over all of which an IP service spreads its traffic."""

from math import inf

from netavail.engine.paths.search import distances
from netavail.engine.structures.structure import Connection, ElementSet, Graph
from netavail.model.study import Study

_EQUAL = 1 + 1e-12  # sums of metrics that differ only by round-off are equally short


class IpPaths:
    """It keeps the distances from each source, so one of these should serve many services."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._metrics: dict[Graph, list[float]] = {}
        self._distances: dict[tuple[Graph, int], list[float]] = {}

    def elements(self, connection: Connection) -> ElementSet | None:
        """Return what lies on any shortest path to the nearest ends; None if there is no path."""
        graph = connection.graph
        distance = self._distances_from(graph, connection.source)
        metrics = self._metrics[graph]
        least = min(distance[end] for end in connection.targets)
        if least == inf:
            return None
        nearest = {end for end in connection.targets if distance[end] <= least * _EQUAL}
        elements = set(connection.series | graph.ending[connection.source])
        elements.update(*(graph.ending[end] for end in nearest))
        # Walk back from the ends, along every edge by which a shortest path arrives.
        seen = {connection.source, *nearest}
        waiting = list(nearest)
        while waiting:
            vertex = waiting.pop()
            for edge, previous in graph.arcs[vertex]:
                if distance[previous] + metrics[edge] > distance[vertex] * _EQUAL:
                    continue
                elements |= graph.edges[edge].needs
                if previous not in seen:
                    seen.add(previous)
                    waiting.append(previous)
                    elements |= graph.passing[previous]
        return frozenset(elements)

    def _distances_from(self, graph: Graph, source: int) -> list[float]:
        if graph not in self._metrics:
            self._metrics[graph] = [self._study.link[edge.name].igp_metric for edge in graph.edges]
        if (graph, source) not in self._distances:
            free_vertices = [0.0] * len(graph.passing)
            distance = distances(graph, {source: 0.0}, self._metrics[graph], free_vertices)
            distance[source] = 0.0
            self._distances[graph, source] = distance
        return self._distances[graph, source]
