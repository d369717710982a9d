"""Labels on a graph's edges that show which sets of edges are cuts.

This is cycle space sampling (Pritchard and Thurimella). A *cut* is the set of edges between some
vertices and all others. Each edge outside a spanning forest closes one cycle with the forest, and
gets a random label. Each edge of the forest gets the XOR of the labels of the cycles through it.

A cycle crosses a cut an even number of times, so the labels of a cut XOR to 0. Those of any other
set of edges do so only with a probability of 2 ** -bits.
"""

from random import Random

from netavail.engine.paths.traversal import Branch
from netavail.engine.structures.structure import Graph


def cycle_labels(graph: Graph, forest: list[Branch], bits: int) -> list[int]:
    """Return a label of so many bits for each edge. The labels are the same in every run.

    `forest` is a spanning forest that lists each vertex after its parent.
    """
    random = Random(0)
    forest_edges = {branch.edge for branch in forest}
    labels = [0] * len(graph.edges)
    # For each vertex, the XOR of the labels of the other edges that leave its subtree.
    leaving_subtree = [0] * graph.vertex_count
    for index, edge in enumerate(graph.edges):
        if index not in forest_edges:
            labels[index] = random.getrandbits(bits)
            leaving_subtree[edge.a] ^= labels[index]
            leaving_subtree[edge.b] ^= labels[index]
    for branch in reversed(forest):
        labels[branch.edge] = leaving_subtree[branch.vertex]
        leaving_subtree[branch.parent] ^= leaving_subtree[branch.vertex]
    return labels
