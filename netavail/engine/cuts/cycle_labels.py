"""Labels on a graph's edges that show which sets of edges are cuts (cycle space sampling).

Each edge outside a spanning forest gets a random label, and each tree edge the XOR of the labels
of the edges whose cycles pass through it. A cycle crosses a cut an even number of times, so the
labels of a cut XOR to 0. Those of any other set of edges do so with a chance of 2 ** -bits.
"""

from random import Random
from typing import NamedTuple

from netavail.engine.structures.structure import Graph


class Branch(NamedTuple):
    """An edge of a spanning forest, which leads from a vertex towards its root."""

    vertex: int
    parent: int
    edge: int


def spanning_forest(graph: Graph) -> list[Branch]:
    """Search breadth first, so that a vertex is listed after its parent."""
    seen = set[int]()
    branches = []
    for root in range(len(graph.passing)):
        waiting = [] if root in seen else [root]
        seen.add(root)
        for parent in waiting:
            for edge, vertex in graph.arcs[parent]:
                if vertex not in seen:
                    seen.add(vertex)
                    waiting.append(vertex)
                    branches.append(Branch(vertex, parent, edge))
    return branches


def cycle_labels(graph: Graph, forest: list[Branch], bits: int) -> list[int]:
    """Return a label for each edge. The labels are the same in every run."""
    random = Random(0)
    tree_edges = {branch.edge for branch in forest}
    labels = [0] * len(graph.edges)
    leaving_subtree = [0] * len(graph.passing)
    for index, edge in enumerate(graph.edges):
        if index not in tree_edges:
            labels[index] = random.getrandbits(bits)
            leaving_subtree[edge.a] ^= labels[index]
            leaving_subtree[edge.b] ^= labels[index]
    for branch in reversed(forest):
        labels[branch.edge] = leaving_subtree[branch.vertex]
        leaving_subtree[branch.parent] ^= leaving_subtree[branch.vertex]
    return labels
