"""All that a service could run over: the elements of its routes and of every way round them.

Elements (nodes, links, risks) are numbered as in `Network`. A carrier is the server-layer service
that a link rides on, and a gate is the element that stands for a protected carrier.

If any of these elements is down, the service's impact is at least "less protected". A row is a
service's index. A *structure* says what must be up, in one of three forms. *Stages* are in series.
Each is up while one of its *alternatives*, a set of elements, is all up. A *connection* is up while
a path joins its source to one of its targets. A *composite* is up while enough of its parts are.
"""

from netavail.engine.paths.blocks_crossed import blocks_crossed
from netavail.engine.reduction.blocks import block_tree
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
        self._in_block: dict[tuple[Graph, int], ElementSet] = {}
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
        blocks = blocks_crossed(structure)
        return _NOTHING.union(*(self._of_block(structure.graph, block) for block in blocks))

    def _of_block(self, graph: Graph, block: int) -> ElementSet:
        """Return the elements of a block's edges, and those needed to pass its vertices."""
        if (graph, block) not in self._in_block:
            edges = (graph.edges[index] for index in block_tree(graph).edges_of_block[block])
            needs = (edge.needs | graph.passing[edge.a] | graph.passing[edge.b] for edge in edges)
            self._in_block[graph, block] = _NOTHING.union(*needs)
        return self._in_block[graph, block]
