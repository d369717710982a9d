"""What the blocks of a graph tell about all paths of a connection, before any search.

A *block* is a bridge, or a mesh that no single vertex can split (see `reduction/blocks.py`). All
simple paths between two vertices cross the same blocks. So they all need the bridges among those,
and the *cut vertices* at which two of them meet. They never use an edge of another block.
"""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

from netavail.engine.reduction.blocks import block_tree
from netavail.engine.structures.structure import NO_ELEMENTS, Connection, ElementSet, Graph


def blocks_crossed(connection: Connection) -> frozenset[int]:
    """Return the blocks that lie between a connection's source and any of its targets."""
    tree = block_tree(connection.graph)
    return frozenset(
        crossing.block
        for target in connection.targets
        for crossing in tree.crossings(connection.source, target) or ()
    )


def costs_within(graph: Graph, blocks: Iterable[int], costs: Sequence[Any]) -> list[Any]:
    """Return the `costs` of the edges of some blocks, and an infinite cost for all other edges."""
    edges_of_block = block_tree(graph).edges_of_block
    within: list[Any] = [inf] * len(costs)
    for block in blocks:
        for edge in edges_of_block[block]:
            within[edge] = costs[edge]
    return within


def needed_outside_meshes(connection: Connection) -> ElementSet:
    """Return what every path needs at its ends, on its bridges and at its cut vertices.

    Any other element that all paths need is on several edges, or on an edge and a vertex, or else
    the ways round it break the connection's limits.
    """
    graph = connection.graph
    tree = block_tree(graph)
    needs_by_target = []
    for target in connection.targets:
        crossings = tree.crossings(connection.source, target)
        if crossings is None:
            continue
        needs = set(graph.ending[target])
        for block, entry, _ in crossings:
            if entry != connection.source:
                needs |= graph.passing[entry]
            if tree.is_bridge(block):
                (bridge,) = tree.edges_of_block[block]
                needs |= graph.edges[bridge].needs
        needs_by_target.append(needs)
    to_every_target = set.intersection(*needs_by_target) if needs_by_target else NO_ELEMENTS
    return connection.series | graph.ending[connection.source] | to_every_target
