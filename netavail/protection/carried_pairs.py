"""The best pair of routes where the protected carriers under them have something in common.

For a given working route the best backup is a shortest path, in which each element weighs its
chance of being down while the working route is. Working routes are tried in order of weight.
Overlap never makes a pair better (Harris's inequality). So a pair whose better route is down with
chance p is down with at least p * p, and the search stops, with proof, where that is no better
than the best pair so far.
"""

from contextlib import suppress
from itertools import islice
from math import expm1, fsum
from typing import TYPE_CHECKING

from netavail import limits
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import Connection, ElementSet, TooLarge
from netavail.model.rows.network import Service
from netavail.model.topology.route import Route
from netavail.protection.pairs import PairSearch

if TYPE_CHECKING:
    from netavail.protection.routing import Router

_NEGLIGIBLE = 1e-3  # of a pair's down time; an overlap that adds less is not searched round
_EQUAL = 1e-9  # relative; the order of a sum must not decide between equal pairs


class CarriedPairSearch:
    """Improves on `pair`, which is the best one if carriers are taken as independent."""

    def __init__(
        self, router: "Router", service: Service, connection: Connection, pair: tuple[Route, ...]
    ) -> None:
        self._router = router
        self._service = service
        self._connection = connection
        self._finder = router.finder(connection.graph)
        working, backup = (router.network.needs(service, route) for route in pair)
        search = PairSearch(self._finder, router.weights, connection)
        self._unavoidable = search.unavoidable(working & backup)
        self._must_be_diverse = working & backup <= self._unavoidable
        self._best = pair
        self._lowest = self._both_down(*pair)

    def best(self, *, keep_working: bool) -> tuple[tuple[Route, ...], bool]:
        """Return the best pair, and whether it is proved so."""
        overlap = self._router.carrier_overlap
        first_pair = self._best
        if overlap.between(*map(self._avoidable, first_pair)) <= _NEGLIGIBLE * self._lowest:
            return first_pair, True
        self._try(first_pair[0])
        searched_all = True
        if not keep_working:
            self._try(first_pair[1])
            searched_all = self._try_in_order()
            self._best = tuple(sorted(self._best, key=self._down))
        compared = frozenset[int]().union(*map(self._avoidable, first_pair + self._best))
        return self._best, searched_all and overlap.is_exact(compared)

    def _try_in_order(self) -> bool:
        """Return whether every working route that could be the best has been tried."""
        walks = self._finder.paths_by_weight(self._connection, limits.PAIR_SEARCH_STEPS)
        with suppress(TooLarge):
            for walk in islice(walks, limits.CARRIED_PAIR_CANDIDATES):
                working = self._router.network.route(walk)
                if self._down(working) ** 2 >= self._lowest:
                    return True
                self._try(working)
            return next(walks, None) is None
        return False

    def _try(self, working: Route) -> None:
        backup = self._backup_for(working)
        if backup is None or backup == working:
            return
        down = self._both_down(working, backup)
        if down < self._lowest * (1 - _EQUAL):
            self._best = (working, backup)
            self._lowest = down

    def _backup_for(self, working: Route) -> Route | None:
        needs = self._avoidable(working)
        down = self._down(working)
        if not down:
            return None
        weights = list(self._router.weights)
        for element, covariance in self._router.carrier_overlap.with_route(needs).items():
            weights[element] += covariance / down
        for element in needs:
            weights[element] = self._router.weights[element] / down
        banned = needs if self._must_be_diverse else frozenset[int]()
        walk = PathFinder(self._connection.graph, weights).shortest_path(self._connection, banned)
        return self._router.network.route(walk) if walk else None

    def _avoidable(self, route: Route) -> ElementSet:
        return self._router.network.needs(self._service, route) - self._unavoidable

    def _down(self, route: Route) -> float:
        return -expm1(-fsum(self._router.weights[element] for element in self._avoidable(route)))

    def _both_down(self, working: Route, backup: Route) -> float:
        ways = (self._avoidable(working), self._avoidable(backup))
        return self._router.estimate((ways,)) + self._router.carrier_overlap.between(*ways)
