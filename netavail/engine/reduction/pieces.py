"""Splitting connections into pieces that are in series and fail independently.

Every path of a connection crosses the same blocks (see `blocks.py`). Its bridges and cut vertices
are plain elements in series. Each mesh that it crosses is a smaller connection, from the vertex
where it enters to the vertex where it leaves.

A shared element, such as a duct, can tie a mesh to another block of the same connection. Those two
and all blocks between them then become one *cluster*, which is solved as a whole. A mesh with no
such tie is a cluster by itself.

A *connection* is up while a path joins its two ends. A *block* is one edge, a *bridge*, or a *mesh*
that no single vertex can split. Blocks meet at *cut vertices*. A *crossing* is a block with the
vertices at which the paths enter and leave it.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. `graph.shared` has the elements that are on several edges.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from netavail.engine.reduction.blocks import Crossing, block_tree
from netavail.engine.structures.structure import NO_ELEMENTS, ElementSet, Graph


class Piece(NamedTuple):
    """The part of a connection that lies in one cluster. Its two vertices count as perfect."""

    cluster: int
    entry: int
    exit: int


class SplitConnection(NamedTuple):
    """A connection that is up while all its `series` elements and all its `pieces` are."""

    series: ElementSet
    pieces: list[Piece]


class Split(NamedTuple):
    """Some connections of one graph, and the indices of the edges of each cluster."""

    connections: list[SplitConnection]
    edges_of_cluster: dict[int, list[int]]


def split_into_pieces(graph: Graph, pairs: Sequence[tuple[int, int]]) -> Split:
    """Split the connections between some pairs of vertices. Each pair must be joined by a path."""
    tree = block_tree(graph)
    crossings_of_pair = {pair: tree.crossings(*pair) or [] for pair in pairs}
    clusters = _Clusters(graph)
    clusters.join_tied_blocks(list(crossings_of_pair.values()))
    split_of_pair = {
        pair: _split_one(graph, clusters, pair, crossings)
        for pair, crossings in crossings_of_pair.items()
    }
    used = {piece.cluster for split in split_of_pair.values() for piece in split.pieces}
    edges_of_cluster: dict[int, list[int]] = defaultdict(list)
    for block, edges in enumerate(tree.edges_of_block):
        if clusters.of_block[block] in used:
            edges_of_cluster[clusters.of_block[block]] += edges
    return Split([split_of_pair[pair] for pair in pairs], dict(edges_of_cluster))


class _Clusters:
    """The cluster of each block. A cluster has the number of one of its blocks."""

    def __init__(self, graph: Graph) -> None:
        self._tree = block_tree(graph)
        self._shared_in_block = [
            graph.shared & NO_ELEMENTS.union(*(graph.edges[edge].needs for edge in edges))
            for edges in self._tree.edges_of_block
        ]
        self.of_block = list(range(len(self._tree.edges_of_block)))
        self._blocks_of = {block: [block] for block in self.of_block}

    def is_lone_bridge(self, block: int) -> bool:
        """Return whether a block is a bridge that is tied to no mesh."""
        return self._tree.is_bridge(block) and len(self._blocks_of[self.of_block[block]]) == 1

    def join_tied_blocks(self, all_crossings: Sequence[Sequence[Crossing]]) -> None:
        """Join blocks until no connection has an element in two clusters, or in one and a bridge.

        A bridge that has joined a cluster can make further ties count, so this is repeated.
        """
        # With no shared element there is nothing to join.
        has_changed = any(self._shared_in_block)
        while has_changed:
            has_changed = False
            for crossings in all_crossings:
                for tied_blocks in self._tied_runs([crossing.block for crossing in crossings]):
                    has_changed |= self._join(tied_blocks)

    def _tied_runs(self, blocks: list[int]) -> Iterator[list[int]]:
        """Yield the runs of a connection's blocks that begin and end with the same element.

        An element that is only on lone bridges ties nothing: it is simply in series.
        """
        positions_of_element = defaultdict(list)
        for position, block in enumerate(blocks):
            for element in self._shared_in_block[block]:
                positions_of_element[element].append(position)
        for positions in positions_of_element.values():
            if len(positions) > 1 and not all(self.is_lone_bridge(blocks[p]) for p in positions):
                yield blocks[positions[0] : positions[-1] + 1]

    def _join(self, blocks: list[int]) -> bool:
        """Put some blocks into one cluster. Return whether they were in several."""
        clusters = {self.of_block[block] for block in blocks}
        largest = max(clusters, key=lambda cluster: (len(self._blocks_of[cluster]), cluster))
        for cluster in clusters - {largest}:
            for block in self._blocks_of.pop(cluster):
                self.of_block[block] = largest
                self._blocks_of[largest].append(block)
        return len(clusters) > 1


def _split_one(
    graph: Graph, clusters: _Clusters, pair: tuple[int, int], crossings: Sequence[Crossing]
) -> SplitConnection:
    """Return one pair's elements in series, and a piece for each cluster that it crosses."""
    source, target = pair
    edges_of_block = block_tree(graph).edges_of_block
    in_series = [graph.ending[source], graph.ending[target]]
    pieces = []
    for cluster, run in groupby(crossings, key=lambda crossing: clusters.of_block[crossing.block]):
        run_crossings = list(run)
        first = run_crossings[0]
        if first.entry != source:
            in_series.append(graph.passing[first.entry])
        if clusters.is_lone_bridge(first.block):
            (bridge,) = edges_of_block[first.block]
            in_series.append(graph.edges[bridge].needs)
        else:
            ends = sorted((first.entry, run_crossings[-1].exit))  # The direction does not matter.
            pieces.append(Piece(cluster, *ends))
    return SplitConnection(NO_ELEMENTS.union(*in_series), pieces)
