"""Choosing a working path and its backup, each on the smallest graph that is sure to have them.

The searches themselves are in `pairs`, which also says what the best pair is. They run in the
connection's *corridor*: the blocks that it crosses, with each chain of links as one edge (see
`engine/paths/corridor.py`). The paths that are returned are those of the whole graph.
"""

from collections.abc import Sequence
from functools import cached_property

from netavail.engine.paths.corridor import Corridor, corridor_for_diverse_pairs, corridor_of
from netavail.engine.paths.disjoint import FlowNetwork
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import Connection, ElementSet
from netavail.protection.pairs import PairSearch
from netavail.protection.route_choice import Backup, Pair


class PairChooser:
    """Chooses pairs for many connections of one graph. `weights` are those of the finder."""

    def __init__(self, finder: PathFinder, weights: Sequence[float]) -> None:
        self._finder = finder
        self._weights = weights

    def best_pair(self, connection: Connection) -> Pair | None:
        """Return the best pair, or None if there is no path. A lone path is its own backup."""
        corridor = corridor_for_diverse_pairs(self._finder, connection)
        search = self._search_in(corridor, connection)
        if not search.has_path():
            return None
        flows = FlowNetwork(corridor.finder) if corridor.skeleton else self._flows_of_whole_graph
        pair = search.best_diverse(flows)
        is_complete = self._has_followed_every_way(corridor)
        if pair is None:
            if corridor.skeleton:  # Paths that must overlap may need the ways that it leaves out.
                corridor = corridor_of(self._finder, connection)
                search = self._search_in(corridor, connection)
            pair = search.best_overlapping()
            is_complete &= self._has_followed_every_way(corridor)
        working = corridor.expanded(pair.working)
        backup = corridor.expanded(pair.backup)
        return Pair(working, backup, pair.is_proved_best and is_complete)

    def backup_for(self, connection: Connection, working_needs: ElementSet) -> Backup:
        """Return the best backup for a given working route, diverse if any is."""
        return PairSearch(self._finder, self._weights, connection).backup_for(working_needs)

    @cached_property
    def _flows_of_whole_graph(self) -> FlowNetwork:
        return FlowNetwork(self._finder)

    def _search_in(self, corridor: Corridor, whole: Connection) -> PairSearch:
        return PairSearch(corridor.finder, self._weights, corridor.connection, whole)

    def _has_followed_every_way(self, corridor: Corridor) -> bool:
        """Return False if a corridor's own finder has dropped partial paths to keep to its budget.

        The finder of the whole graph serves many searches, so its owner keeps count of those.
        """
        return corridor.finder is self._finder or not corridor.finder.labels_given_up
