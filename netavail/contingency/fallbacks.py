"""All that a service could run over: the elements of its routes and of every way round them.

Elements (nodes, links, risks) are numbered as in `Network`. A carrier is the server-layer service
that a link rides on, and a gate is the element that stands for a protected carrier.
"""

from collections import defaultdict

import networkx as nx

from netavail.engine.structures.structure import (
    Composite,
    Connection,
    ElementSet,
    Graph,
    Structure,
)
from netavail.protection.routed_network import RoutedNetwork

_NOTHING: ElementSet = frozenset()


class Fallbacks:
    """Finds what each service could run over.

    A restored service could use any link of the blocks between its ends.
    A block (biconnected component) is a part of the network that no one node cuts in two. Limits
    on length and hops are not weighed here, which errs towards calling a service less protected.
    """

    def __init__(self, routed: RoutedNetwork) -> None:
        self._routed = routed
        self._block_trees: dict[Graph, _BlockTree] = {}
        self._under_gate: dict[int, ElementSet] = {}
        for gate, structure in sorted(routed.network.gates.items()):  # the lower ones come first
            self._under_gate[gate] = self._down_to_cables(structure)

    def of(self, row: int) -> ElementSet:
        """Return the elements that are on any route that a service could take."""
        return self._down_to_cables(self._routed.structures[row])

    def _down_to_cables(self, structure: Structure) -> ElementSet:
        """Return a structure's elements, with all that its carrier could use for each gate."""
        elements = self._in_own_layer(structure)
        gates = elements.intersection(self._under_gate)
        if not gates:
            return elements
        return (elements - gates).union(*(self._under_gate[gate] for gate in gates))

    def _in_own_layer(self, structure: Structure) -> ElementSet:
        """Return the elements and gates on any route that a structure allows."""
        if isinstance(structure, Composite):
            return _NOTHING.union(*map(self._in_own_layer, structure.parts))
        if not isinstance(structure, Connection):
            return _NOTHING.union(*(needs for stage in structure for needs in stage))
        if structure.graph not in self._block_trees:
            self._block_trees[structure.graph] = _BlockTree(structure.graph)
        tree = self._block_trees[structure.graph]
        return _NOTHING.union(*(tree.between(structure.source, end) for end in structure.targets))


class _BlockTree:
    """The tree that joins each block of a graph to its vertices. Blocks are numbered after them."""

    def __init__(self, graph: Graph) -> None:
        parallel_needs: dict[frozenset[int], set[int]] = defaultdict(set)
        for edge in graph.edges:
            parallel_needs[frozenset((edge.a, edge.b))] |= edge.needs
        simple_graph: nx.Graph[int] = nx.Graph([(edge.a, edge.b) for edge in graph.edges])
        self._tree: nx.Graph[int] = nx.empty_graph(len(graph.passing))
        self._elements: dict[int, ElementSet] = {}
        blocks = nx.biconnected_component_edges(simple_graph)
        for block, edges in enumerate(blocks, start=len(graph.passing)):
            vertices = {vertex for edge in edges for vertex in edge}
            self._tree.add_edges_from((block, vertex) for vertex in vertices)
            on_edges = (parallel_needs[frozenset(edge)] for edge in edges)
            on_vertices = (graph.passing[vertex] for vertex in vertices)
            self._elements[block] = _NOTHING.union(*on_edges, *on_vertices)

    def between(self, source: int, target: int) -> ElementSet:
        """Return the elements of the blocks that every path between two vertices goes through."""
        try:
            path = nx.shortest_path(self._tree, source, target)
        except nx.NetworkXNoPath:
            return _NOTHING
        blocks = path[1::2]  # Vertices and blocks take turns along the path.
        return _NOTHING.union(*(self._elements[block] for block in blocks))
