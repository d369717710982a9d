"""Paths of a connection that shun the edges and vertices of the paths before them.

The search for cut sets needs thousands of such paths, and none of them need be the best. So this is
Dijkstra's algorithm on plain counts, with none of the preparations of a `PathFinder`.

A *connection* asks for a path from a source to one of its targets, within any *limits* on length
and hops. An edge or a vertex *needs* elements, which are the things that fail.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. `edges_with` and `vertex_with` give the edges, and the vertex to
pass, that need an element. A connection's `series` elements are needed on any path.
"""

from heapq import heappop, heappush

from netavail.engine.structures.structure import Connection, ElementSet, Walk


class LeastUsedPaths:
    """Finds one path after another for a connection that has no limits on length or hops."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._edge_uses = [0] * len(connection.graph.edges)
        self._vertex_uses = [0] * connection.graph.vertex_count

    def next_path(self, banned: ElementSet) -> Walk | None:
        """Return a path that needs no `banned` element, or None if there is none.

        Its edges and vertices are counted as used, so that later paths shun them.
        """
        walk = self._search(banned)
        if walk is not None:
            for edge in walk.edges:
                self._edge_uses[edge] += 1
            for vertex in walk.vertices:
                self._vertex_uses[vertex] += 1
        return walk

    def _search(self, banned: ElementSet) -> Walk | None:
        """Return the least used path that needs no banned element; of equals, the fewest hops."""
        connection = self._connection
        graph = connection.graph
        source = connection.source
        if not banned.isdisjoint(connection.series | graph.ending[source]):
            return None
        targets = {end for end in connection.targets if banned.isdisjoint(graph.ending[end])}
        cut_edges = {edge for element in banned for edge in graph.edges_with.get(element, ())}
        impassable = {graph.vertex_with.get(element) for element in banned} - {source}

        came_by: dict[int, tuple[int, int]] = {}  # for each vertex, the edge and the vertex before
        heap = [(0, 0, source, -1, -1)]  # uses and hops so far, vertex, edge, the vertex before
        while heap:
            uses, hops, vertex, edge, previous = heappop(heap)
            if vertex in came_by:
                continue
            came_by[vertex] = (edge, previous)
            if vertex in targets and vertex != source:
                return _walk_back(came_by, source, vertex)
            if vertex in impassable:
                continue
            uses += self._vertex_uses[vertex]
            for edge, neighbour in graph.arcs[vertex]:
                if neighbour not in came_by and edge not in cut_edges:
                    new_uses = uses + self._edge_uses[edge]
                    heappush(heap, (new_uses, hops + 1, neighbour, edge, vertex))
        return None


def _walk_back(came_by: dict[int, tuple[int, int]], source: int, target: int) -> Walk:
    """Return the path by which a search has come from the source to the target."""
    vertices = [target]
    edges = []
    while vertices[-1] != source:
        edge, previous = came_by[vertices[-1]]
        edges.append(edge)
        vertices.append(previous)
    return Walk(tuple(reversed(vertices)), tuple(reversed(edges)))
