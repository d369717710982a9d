"""Searches that need no weights: what can be reached from where.

They work on a graph's *arcs*: for each vertex, a pair (edge index, neighbour) for each of its
edges. The pairs are plain tuples, because every search unpacks them in its innermost loop.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

Arcs = list[list[tuple[int, int]]]

_UNLABELLED = -1


class Branch(NamedTuple):
    """An edge of a spanning forest, which leads from a vertex towards its root."""

    vertex: int
    parent: int
    edge: int


def component_labels(arcs: Arcs) -> list[int]:
    """Label each vertex with the lowest vertex of its connected component."""
    labels = [_UNLABELLED] * len(arcs)
    for root in range(len(arcs)):
        if labels[root] != _UNLABELLED:
            continue
        labels[root] = root
        queue = [root]
        for vertex in queue:
            for _, neighbour in arcs[vertex]:
                if labels[neighbour] == _UNLABELLED:
                    labels[neighbour] = root
                    queue.append(neighbour)
    return labels


def spanning_forest(arcs: Arcs) -> list[Branch]:
    """Return a breadth-first tree of each component. A vertex is listed after its parent."""
    seen: set[int] = set()
    branches = []
    for root in range(len(arcs)):
        if root in seen:
            continue
        seen.add(root)
        queue = [root]
        for parent in queue:
            for edge, vertex in arcs[parent]:
                if vertex not in seen:
                    seen.add(vertex)
                    queue.append(vertex)
                    branches.append(Branch(vertex, parent, edge))
    return branches


def breadth_first_order(neighbours: Mapping[int, set[int]], starts: Sequence[int]) -> list[int]:
    """Return the vertices by their distance in hops from the nearest start, the starts first.

    The neighbours of a vertex are taken in rising order, so that the result is always the same. The
    frontier method uses it to find far-flung vertices from which to start a sweep.
    """
    order = list(starts)
    seen = set(starts)
    for vertex in order:
        unseen_neighbours = sorted(neighbours[vertex] - seen)
        seen.update(unseen_neighbours)
        order += unseen_neighbours
    return order


def can_reach(arcs: Arcs, start: int, targets: Collection[int], avoided: Collection[int]) -> bool:
    """Return whether a path leads from `start` to another vertex that is a target.

    The path may neither pass nor end at an `avoided` vertex. The listing of paths asks this to keep
    out of dead ends.
    """
    seen = {start}
    queue = [start]
    for vertex in queue:
        for _, neighbour in arcs[vertex]:
            if neighbour not in seen and neighbour not in avoided:
                if neighbour in targets:
                    return True
                seen.add(neighbour)
                queue.append(neighbour)
    return False


def states_that_reach(
    arcs: Arcs,
    source: int,
    all_states: int,
    edges_up: Sequence[int],
    blocked_states: Callable[[int], int],
) -> list[int]:
    """Return, for each vertex, the failure states in which a path from the source arrives at it.

    A set of states is an integer with a bit for each state, so one search serves them all.
    `edges_up` has the states in which each edge is up, and `blocked_states` gives those in which a
    vertex cannot be passed. A vertex is visited again whenever it is reached in further states.
    """
    reached = [0] * len(arcs)
    reached[source] = all_states
    queue = {source: None}  # A dict keeps its order, and holds no vertex twice.
    while queue:
        vertex = next(iter(queue))
        del queue[vertex]
        leaving = reached[vertex]
        if vertex != source:
            leaving &= ~blocked_states(vertex)
        for edge, neighbour in arcs[vertex]:
            newly_reached = leaving & edges_up[edge] & ~reached[neighbour]
            if newly_reached:
                reached[neighbour] |= newly_reached
                queue[neighbour] = None
    return reached
