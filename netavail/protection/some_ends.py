"""The routes of a service that needs only some of its ends.

Such a service can spare a few ends. If each end took its own best route, one link might carry more
ends than can be spared, and would be a single point of failure. So the routes are chosen together.

Where there are few combinations of routes, all are calculated. Otherwise candidates come from
negotiated congestion: each end in turn is routed again, with a high price on the elements that
too many other ends use, and the price rises while an element stays overused. Where each end has a
pair, its backup is then kept off the double cuts that would take too many pairs. The candidate
with the least down time is taken. Ends go in the order of their names, so their order in `to` has
no effect.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice, product
from math import fsum, inf
from typing import TYPE_CHECKING

import numpy as np

from netavail import limits
from netavail.engine.choice import solve
from netavail.engine.cuts.cut_sets import CutSearch
from netavail.engine.structures.structure import Array, Composite, ElementSet, TooLarge, set_bits
from netavail.model.rows.network import Service
from netavail.model.topology.route import Route
from netavail.protection.pairs import PairSearch
from netavail.protection.structures import structure_of

if TYPE_CHECKING:
    from netavail.protection.routing import Router

RoutesByEnd = dict[str, tuple[Route, ...]]

# An element that is not overused matters only while another end is down too: about this often.
_PRICE_IF_NOT_OVERUSED = 1e-3
_PRICE_RISE = 8  # for each pass in which an element has been overused
_PASSES = 6  # over all ends, for each number of ends that an element may carry
_CUT_ORDER = 2
_CUT_STEPS = 10**9
# Many routes that interweave can take minutes to calculate, where a tree of them takes a second.
# So a later, more interwoven candidate must be this many times as good.
_WORTH_INTERWEAVING = 2
_TOLERANCE = 1e-4  # relative, of the candidates' down times
_EQUAL = 1e-9  # relative; the order of a sum must not decide between equal candidates


class SomeEndsSearch:
    """Chooses the routes of one service. Those that are `given` stay as they are."""

    def __init__(self, router: "Router", service: Service, given: Sequence[Route]) -> None:
        self._router = router
        self._network = router.network
        self._service = replace(service, targets=tuple(sorted(service.targets)))
        legs = self._service.legs(given)
        self._legs = {leg.to: leg for leg, _ in legs}
        self._given = {leg.to: tuple(routes) for leg, routes in legs}
        alone = {end: self._routed(router, end) for end in self._legs}
        self._alone = {end: routes for end, routes in alone.items() if routes}
        self._spare_ends = len(self._alone) - service.least_ends
        self._unavoidable = {end: self._unavoidable_to(end) for end in self._alone}
        # What takes the service down on any routes is not worth avoiding.
        forced = Counter(element for needs in self._unavoidable.values() for element in needs)
        self._always_fatal = {e for e, ends in forced.items() if ends > self._spare_ends}
        self._has_few_routes = sum(map(len, self._alone.values())) <= limits.SOME_ENDS_EXACT_ROUTES
        self._searches_left = limits.SOME_ENDS_SEARCHES

    def best(self) -> tuple[RoutesByEnd, bool] | None:
        """Return the routes and whether they are proved best; None if each end keeps its own."""
        if self._spare_ends < 1:
            return None
        load = self._load(self._alone)
        shared = any(self._overused(end, self._alone, load, most_ends=1) for end in self._alone)
        if not shared and not self._carriers_overlap(self._alone):
            return None
        every_combination = self._every_combination()
        candidates = [self._alone]
        for candidate in every_combination or self._negotiated():
            if candidate not in candidates:
                candidates.append(candidate)
        best = self._most_available(candidates)
        used = frozenset[int]().union(*(self._needs(end, own) for end, own in best.items()))
        is_exact = self._has_few_routes and self._router.carrier_overlap.is_exact(used)
        return best, bool(every_combination) and is_exact

    def _routed(self, router: "Router", end: str) -> tuple[Route, ...]:
        return router.to_one_end(self._legs[end], self._given[end]).routes

    def _needs(self, end: str, routes: Sequence[Route]) -> ElementSet:
        needs = (self._network.needs(self._legs[end], route) for route in routes)
        return frozenset(filter(self._router.weights.__getitem__, frozenset[int]().union(*needs)))

    def _unavoidable_to(self, end: str) -> ElementSet:
        leg = self._legs[end]
        given = self._needs(end, self._given[end])
        if len(self._given[end]) >= leg.scheme.routes_chosen:
            return given
        connection = self._network.connection(leg)
        search = PairSearch(self._router.finder(connection.graph), self._router.weights, connection)
        return given | search.unavoidable(self._network.needs(leg, self._alone[end][0]))

    def _load(self, routes: RoutesByEnd) -> Counter[int]:
        """Count the ends whose routes use each element."""
        needs = (self._needs(end, own) - self._always_fatal for end, own in routes.items())
        return Counter(element for elements in needs for element in elements)

    def _overused(
        self, end: str, routes: RoutesByEnd, load: Counter[int], *, most_ends: int
    ) -> list[int]:
        avoidable = self._needs(end, routes[end]) - self._unavoidable[end]
        return [element for element in avoidable if load[element] > most_ends]

    def _carriers_overlap(self, routes: RoutesByEnd) -> bool:
        """Whether protected carriers tie two ends together, though their routes are apart."""
        if not self._network.gates:
            return False
        needs = [self._needs(end, own) - self._always_fatal for end, own in routes.items()]
        return any(self._router.carrier_overlap.between(*two) for two in combinations(needs, 2))

    def _every_combination(self) -> list[RoutesByEnd]:
        """Return nothing if there are too many, or if each end has a pair of routes."""
        if self._service.scheme.routes_chosen > 1:
            return []
        choices = []
        room = limits.SOME_ENDS_COMBINATIONS
        for end in self._alone:
            try:
                choices.append(list(islice(self._choices_to(end), room + 1)))
            except TooLarge:
                return []
            room //= len(choices[-1])
            if not room:
                return []
        return [dict(zip(self._alone, routes, strict=True)) for routes in product(*choices)]

    def _choices_to(self, end: str) -> Iterator[tuple[Route, ...]]:
        if self._given[end]:
            yield self._given[end]
            return
        connection = self._network.connection(self._legs[end])
        finder = self._router.finder(connection.graph)
        for walk in finder.paths_by_weight(connection, limits.PAIR_SEARCH_STEPS):
            yield (self._network.route(walk),)

    def _negotiated(self) -> Iterator[RoutesByEnd]:
        """First let no element carry more ends than can be spared, and then ever fewer."""
        routes = dict(self._alone)
        halved = [self._spare_ends >> times for times in range(self._spare_ends.bit_length())]
        # Beyond the first halving, the gain does not show in the cut sets of two elements.
        for most_ends in halved if self._has_few_routes else halved[:_CUT_ORDER]:
            times_overused = Counter[int]()
            for _ in range(_PASSES):
                if not self._route_again(routes, times_overused, most_ends=most_ends):
                    break
                yield dict(routes)
        if self._service.scheme.routes_chosen > 1:
            for start in (routes, self._alone):
                yield self._with_other_backups(start)

    def _route_again(
        self, routes: RoutesByEnd, times_overused: Counter[int], *, most_ends: int
    ) -> bool:
        """Move each end off the overused elements, in place. Return whether any end was tried."""
        load = self._load(routes)
        met_overused = set[int]()
        for end in routes:
            overused = self._overused(end, routes, load, most_ends=most_ends)
            if not overused or not self._searches_left:
                continue
            self._searches_left -= 1
            met_overused.update(overused)
            load -= self._load({end: routes[end]})
            prices = [_PRICE_IF_NOT_OVERUSED] * len(self._router.weights)
            for element, other_ends in load.items():
                if other_ends >= most_ends:
                    too_many = 1 + other_ends - most_ends
                    prices[element] = too_many * _PRICE_RISE ** times_overused[element]
            routes[end] = self._routed(self._router.with_prices(prices), end) or routes[end]
            load += self._load({end: routes[end]})
        times_overused.update(met_overused)
        return bool(met_overused)

    def _with_other_backups(self, start: RoutesByEnd) -> RoutesByEnd:
        """Choose each backup again, so that no two failures take more pairs than can be spared."""
        routes = dict(start)
        for end, own in start.items():
            if len(own) != 2 or len(self._given[end]) > 1 or not self._searches_left:
                continue
            if prices := self._prices_of_backup(end, routes):
                self._searches_left -= 1
                priced = self._router.with_prices(prices)
                routes[end] = priced.to_one_end(self._legs[end], own[:1]).routes
        return routes

    def _prices_of_backup(self, end: str, routes: RoutesByEnd) -> list[float] | None:
        """Price an element by the share of the working route with which it is a fatal double cut.

        Return None if the present backup has no such element.
        """
        weights = self._router.weights
        working, backup = (self._needs(end, [route]) - self._always_fatal for route in routes[end])
        other_pairs = [
            (self._needs(other, own[:1]), self._needs(other, own[-1:]))
            for other, own in routes.items()
            if other != end
        ]
        prices = [_PRICE_IF_NOT_OVERUSED] * len(weights)
        working_weight = fsum(weights[element] for element in working)
        for first_cut in sorted(working - backup):
            ends_lost = Counter[int]()
            for one, other in other_pairs:
                if first_cut in one:
                    ends_lost.update(other)
                elif first_cut in other:
                    ends_lost.update(one)
            for second_cut, lost in ends_lost.items():
                if lost >= self._spare_ends:
                    prices[second_cut] += weights[first_cut] / working_weight
        is_exposed = any(prices[element] > _PRICE_IF_NOT_OVERUSED for element in backup - working)
        return prices if is_exposed else None

    def _most_available(self, candidates: list[RoutesByEnd]) -> RoutesByEnd:
        """Of candidates that are about as good, return the first."""
        if len(candidates) == 1:
            return candidates[0]
        structures = [self._structure(routes) for routes in candidates]
        element_down = -np.expm1(-np.array(self._router.weights[: len(self._network.elements)]))
        if self._has_few_routes:
            solution = solve(structures, element_down, tolerance=_TOLERANCE)
            down = solution.evaluate(element_down).unavailability + solution.bound
            good_enough = down.min() * (1 + _EQUAL)
        else:
            down = np.array([_by_small_cut_sets(each, element_down) for each in structures])
            good_enough = down.min() * _WORTH_INTERWEAVING
        return candidates[int(np.argmax(down <= good_enough))]

    def _structure(self, routes: RoutesByEnd) -> Composite:
        """A restored carrier stands here as its working route and best backup, which is quick."""
        ends = [structure_of(self._network, self._legs[end], own) for end, own in routes.items()]
        carriers = self._network.carried.values()
        gates = {carrier.gate: carrier.ways for carrier in carriers if carrier.gate is not None}
        return Composite(self._service.least_ends, ends, gates)


def _by_small_cut_sets(structure: Composite, element_down: Array) -> float:
    """Estimate the unavailability from cut sets of one and two elements; inf if too many."""
    search = CutSearch(structure, frozenset(np.flatnonzero(element_down).tolist()), _CUT_STEPS)
    try:
        while search.order < _CUT_ORDER:
            search.deepen()
    except TooLarge:
        return inf
    return sum(float(element_down[set_bits(cut)].prod()) for cut in search.cuts)
