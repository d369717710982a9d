"""Some edges of a graph as a graph of their own, so that a solver's arrays stay small.

Edges and vertices *need* elements, which are the things that fail. `graph.passing` has the elements
that each vertex needs for a path to pass it, and `graph.ending` those for a path to end at it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netavail.engine.structures.structure import NO_ELEMENTS, Edge, ElementSet, Graph, Indices


class OwnGraph(NamedTuple):
    """A part of a graph, with its vertices and its elements numbered from 0."""

    graph: Graph
    vertex_index: dict[int, int]  # its own number for each vertex of the whole that it has
    elements: Indices  # for each of its own elements, that element of the whole


def own_graph(whole: Graph, edges: Sequence[Edge]) -> OwnGraph:
    """Return the graph of some edges. Ending at a vertex needs nothing: the caller counts that."""
    vertices = sorted({vertex for edge in edges for vertex in (edge.a, edge.b)})
    all_needs = [edge.needs for edge in edges] + [whole.passing[vertex] for vertex in vertices]
    elements = sorted(NO_ELEMENTS.union(*all_needs))
    own_vertex = {vertex: index for index, vertex in enumerate(vertices)}
    own_element = {element: index for index, element in enumerate(elements)}

    def renumbered(needs: ElementSet) -> ElementSet:
        return frozenset(own_element[element] for element in needs)

    graph = Graph(
        passing=[renumbered(whole.passing[vertex]) for vertex in vertices],
        ending=[NO_ELEMENTS] * len(vertices),
        edges=[Edge(own_vertex[e.a], own_vertex[e.b], renumbered(e.needs)) for e in edges],
    )
    return OwnGraph(graph, own_vertex, np.array(elements, dtype=int))
