"""The blocks of a graph that a connection crosses, to which its searches can keep.

A *block* is a bridge, or a mesh that no single vertex can split (see `reduction/blocks.py`). All
simple paths between two vertices cross the same blocks, and use no edge of any other.

A *connection* is up while a path joins its source to one of its targets.
"""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

from netavail.engine.reduction.blocks import block_tree
from netavail.engine.structures.structure import Connection, Graph


def blocks_crossed(connection: Connection) -> frozenset[int]:
    """Return the blocks that lie between a connection's source and any of its targets."""
    tree = block_tree(connection.graph)
    return frozenset(
        crossing.block
        for target in connection.targets
        for crossing in tree.crossings(connection.source, target) or ()
    )


def costs_within(graph: Graph, blocks: Iterable[int], costs: Sequence[Any]) -> list[Any]:
    """Return the `costs` of the edges of some blocks, and an infinite cost for all other edges.

    A search with these costs keeps to the blocks, and so enters no dead end.
    """
    edges_of_block = block_tree(graph).edges_of_block
    within: list[Any] = [inf] * len(costs)
    for block in blocks:
        for edge in edges_of_block[block]:
            within[edge] = costs[edge]
    return within
