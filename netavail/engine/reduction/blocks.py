"""A graph's blocks (biconnected components), and the blocks that lie between two vertices.

A *block* is a largest part of the graph that no single vertex can split. It is either one edge, a
*bridge*, or a *mesh* in which any two vertices lie on a common cycle. Blocks meet at *cut
vertices*, and form a tree. So all paths between two vertices cross the same blocks, in the same
order, and enter and leave each block at the same vertices. No other block matters to them.

The blocks are found by one depth-first search (Hopcroft and Tarjan, 1973). NetworkX has that search
too, but it merges parallel edges, and takes longer to import than a small study takes to solve.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from netavail.engine.structures.structure import Graph

_NONE = -1  # for a root's parent block or edge, and for a vertex that is not yet discovered


class Crossing(NamedTuple):
    """A path's way through one block, from the vertex `entry` to the vertex `exit`."""

    block: int
    entry: int
    exit: int


class BlockTree:
    """The blocks of a graph, which are known by their indices. Get it from `block_tree`.

    Each connected component is rooted at its first vertex. A block's *top* is its vertex that is
    nearest to the root. Every other vertex of the block has that block as its *parent block*.

    Attributes:
        edges_of_block: The indices of each block's edges.
        cycle_counts: How many independent cycles each block has. A bridge has none.
    """

    def __init__(self, graph: Graph) -> None:
        self.edges_of_block: list[list[int]] = []
        self.cycle_counts: list[int] = []
        self._top_of_block: list[int] = []
        self._parent_block = [_NONE] * graph.vertex_count
        self._discovery = [_NONE] * graph.vertex_count  # the order in which the search meets them
        self._visited: list[int] = []
        for root in range(graph.vertex_count):
            if self._discovery[root] == _NONE:
                self._search_from(graph, root)
        self._depth = [0] * graph.vertex_count  # the blocks between each vertex and its root
        for vertex in self._visited:
            block = self._parent_block[vertex]
            if block != _NONE:
                self._depth[vertex] = self._depth[self._top_of_block[block]] + 1

    def _search_from(self, graph: Graph, root: int) -> None:
        """Find the blocks of one component.

        A vertex's *low point* is the earliest vertex that its subtree reaches by one edge. If that
        is not earlier than its parent, the subtree hangs on the parent alone, and a block ends.
        """
        discovery = self._discovery
        discovery[root] = len(self._visited)
        self._visited.append(root)
        low_point = {root: discovery[root]}
        open_edges: list[int] = []  # those that are in no block yet
        # For each vertex on the search's path: the edge by which it was reached, how many edges
        # were open before that, and its arcs that are still to be tried.
        path = [(root, _NONE, 0, iter(graph.arcs[root]))]
        while path:
            vertex, tree_edge, edges_before, arcs = path[-1]
            for edge, neighbour in arcs:
                if discovery[neighbour] == _NONE:
                    discovery[neighbour] = low_point[neighbour] = len(self._visited)
                    self._visited.append(neighbour)
                    path.append((neighbour, edge, len(open_edges), iter(graph.arcs[neighbour])))
                    open_edges.append(edge)
                    break
                if edge != tree_edge and discovery[neighbour] < discovery[vertex]:
                    open_edges.append(edge)
                    low_point[vertex] = min(low_point[vertex], discovery[neighbour])
            else:
                path.pop()
                if path:
                    parent = path[-1][0]
                    low_point[parent] = min(low_point[parent], low_point[vertex])
                    if low_point[vertex] >= discovery[parent]:
                        self._add_block(graph, open_edges[edges_before:], top=parent)
                        del open_edges[edges_before:]

    def _add_block(self, graph: Graph, edges: list[int], top: int) -> None:
        """Enter a block, and make it the parent block of all its vertices but the top."""
        block = len(self.edges_of_block)
        self.edges_of_block.append(sorted(edges))
        self._top_of_block.append(top)
        vertices = {end for edge in edges for end in (graph.edges[edge].a, graph.edges[edge].b)}
        self.cycle_counts.append(len(edges) - len(vertices) + 1)
        for vertex in vertices - {top}:
            self._parent_block[vertex] = block

    def is_bridge(self, block: int) -> bool:
        """Return whether a block is a single edge."""
        return len(self.edges_of_block[block]) == 1

    def crossings(self, source: int, target: int) -> list[Crossing] | None:
        """Return the blocks that every path from source to target crosses; None if no path exists.

        Both ends climb towards the root, the deeper one first, until they meet.
        """
        from_source = []
        into_target = []
        while source != target:
            source_block = self._parent_block[source]
            target_block = self._parent_block[target]
            if source_block == target_block == _NONE:  # They are the roots of two components.
                return None
            if source_block == target_block:
                from_source.append(Crossing(source_block, source, target))
                break
            if self._depth[source] >= self._depth[target]:
                top = self._top_of_block[source_block]
                from_source.append(Crossing(source_block, source, top))
                source = top
            else:
                top = self._top_of_block[target_block]
                into_target.append(Crossing(target_block, top, target))
                target = top
        return from_source + into_target[::-1]


_TREES: WeakKeyDictionary[Graph, BlockTree] = WeakKeyDictionary()


def block_tree(graph: Graph) -> BlockTree:
    """Return a graph's blocks. They are found once, and kept for as long as the graph lives."""
    if graph not in _TREES:
        _TREES[graph] = BlockTree(graph)
    return _TREES[graph]
