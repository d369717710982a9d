"""Listing all simple paths of a connection, by depth-first search, if they are few enough."""

from collections.abc import Iterator
from functools import lru_cache

from netavail import limits
from netavail.engine.paths.dijkstra import LimitCheck
from netavail.engine.paths.traversal import can_reach
from netavail.engine.structures.structure import Connection, ElementSet, Graph, TooLarge, Walk

_STEPS_PER_PATH = 100  # A path seldom has more edges than this.


def all_paths(connection: Connection, most: int) -> list[ElementSet]:
    """Return the elements that each simple path within the connection's limits needs.

    Raises TooLarge if there are more than `most` paths, or if the search takes too many steps.
    """
    if has_more_paths(connection, most):
        raise TooLarge
    paths = []
    max_steps = _STEPS_PER_PATH * most + limits.PATH_LISTING_STEPS
    for walk in _simple_paths(connection, max_steps):
        paths.append(connection.needs(walk))
        if len(paths) > most:
            raise TooLarge
    return paths


def _simple_paths(connection: Connection, steps_left: int) -> Iterator[Walk]:
    """Yield every simple path within the limits. Raises TooLarge when no steps are left.

    The search tries the neighbours that are nearest to a target first. A path may pass through one
    target on its way to another.
    """
    graph = connection.graph
    targets = connection.targets
    limit_check = LimitCheck(connection)
    hops_to_go = limit_check.hops_to_go

    def nearest_first(vertex: int) -> Iterator[tuple[int, int]]:
        """Return the vertex's arcs, which are (edge, neighbour), by the neighbour's hops to go."""
        return iter(sorted(graph.arcs[vertex], key=lambda arc: hops_to_go[arc[1]]))

    # These four stacks have an entry for each vertex of the path so far.
    vertices = [connection.source]
    edges_into = [-1]  # No edge leads into the source.
    lengths = [0.0]
    untried_arcs = [nearest_first(connection.source)]
    visited = {connection.source}
    while untried_arcs:
        arc = next(untried_arcs[-1], None)
        if arc is None:
            visited.remove(vertices.pop())
            del edges_into[-1], lengths[-1], untried_arcs[-1]
            continue
        edge, neighbour = arc
        length = lengths[-1] + graph.edges[edge].length
        if neighbour in visited or not limit_check.allows(neighbour, length, len(vertices)):
            continue
        steps_left -= 1
        if steps_left < 0:
            raise TooLarge
        if neighbour in targets:
            yield Walk((*vertices, neighbour), (*edges_into[1:], edge))
            if targets <= visited | {neighbour}:
                continue
        # Limits keep a search short. Without them it could wander long in a dead end, so it looks
        # ahead wherever the path can fork.
        must_look_ahead = not connection.limited and len(graph.arcs[neighbour]) > 2
        if must_look_ahead and not can_reach(graph.arcs, neighbour, targets, visited):
            continue
        vertices.append(neighbour)
        edges_into.append(edge)
        lengths.append(length)
        untried_arcs.append(nearest_first(neighbour))
        visited.add(neighbour)


def has_more_paths(connection: Connection, most: int) -> bool:
    """Return True if it is plain, without listing them, that there are more than `most` paths.

    That is so if the way to a target must cross a *mesh*: a biconnected part of the graph with
    `most` or more independent cycles. False proves nothing.
    """
    graph = connection.graph
    if connection.limited or len(graph.edges) - graph.vertex_count < most:
        return False
    with_meshes = graph.component
    without_meshes = _components_without_meshes(graph, most)
    source = connection.source
    return any(
        with_meshes[target] == with_meshes[source]
        and without_meshes[target] != without_meshes[source]
        for target in connection.targets
    )


@lru_cache(maxsize=8)
def _components_without_meshes(graph: Graph, min_cycles: int) -> list[int]:
    """Label each vertex by its component, once the edges of all meshes are taken out.

    A mesh is a biconnected part with at least `min_cycles` independent cycles. Any two of its
    vertices are joined by more paths than that.
    """
    import networkx as nx  # slow to import

    simple_graph: nx.Graph[int] = nx.Graph([(edge.a, edge.b) for edge in graph.edges])
    meshed_pairs: set[frozenset[int]] = set()
    for pairs in map(list, nx.biconnected_component_edges(simple_graph)):
        vertices = {vertex for pair in pairs for vertex in pair}
        cycle_count = len(pairs) - len(vertices) + 1
        if cycle_count >= min_cycles:
            meshed_pairs.update(map(frozenset, pairs))
    other_edges = (edge for edge in graph.edges if frozenset((edge.a, edge.b)) not in meshed_pairs)
    return graph.with_edges(other_edges).component
