"""How long a service can become while the carriers under it run on their longest routes.

A carrier is the server-layer service that a carried link rides on. `max_km` is judged with each
carried link as long as its carrier's working route: its nominal length. While a carrier is on a
longer route, a service may exceed its limit and still be counted as up. This module finds the
services to which that can happen, so that they get a warning.

A longest path is too hard to find in general. So routes are listed while they are few, and
otherwise their length is bounded.

A *leg* is a service, or if it needs several ends, its part to one end.

A *stretch* is a part of the working route that has its own ways round. A *connection* asks for a
path from a source to one of its targets, within any *limits* on length and hops.

A service's `reach_km` is its max_km with a margin for round-off, or inf if it has none. A scheme's
alternatives are `WholeRoutes` from end to end, `ProtectedStretches`, or `AnyRoute`: any path over
some links, or over all if those are None.
"""

from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import chain, islice
from math import fsum
from typing import NamedTuple

from netavail import limits
from netavail.engine.structures.structure import Connection, TooLarge, Walk
from netavail.model.rows.service import Service
from netavail.model.scheme import AnyRoute, ProtectedStretches, WholeRoutes
from netavail.model.topology.route import Route
from netavail.protection.routing import Router

_KM_DECIMALS = 9  # Two sums of the same lengths must not differ by their round-off.


class LongestRoute(NamedTuple):
    """The longest route of a service, or of a part of it, with all carriers at their longest."""

    km: float
    links: tuple[str, ...] = ()
    # If True, there were too many routes to list. None is longer than `km`, and `links` has the
    # links of them all.
    is_bound: bool = False


class Overrun(NamedTuple):
    """How a service can exceed its max_km unnoticed."""

    way: LongestRoute  # the service's
    carrier: Service  # the one that adds the most to the service's length
    carrier_route: LongestRoute
    carrier_working_km: float


class LongestRoutes:
    """Works out each carrier's longest route once, and only if a service's limit asks for it."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._network = router.network
        self._study = router.network.study
        self._longest_by_carrier: dict[str, LongestRoute] = {}

    def overrun_of(self, service: Service) -> Overrun | None:
        """Return how a service can exceed its max_km; None if no carrier's rerouting makes it."""
        has_protected_carriers = bool(self._network.gates)
        if service.max_km is None or not has_protected_carriers:
            return None
        longest = self._longest_of_service(service)
        if longest.km <= service.reach_km:
            return None
        link = max(longest.links, key=self._added_km)
        if not self._added_km(link):
            return None  # A route that is too long at its nominal length is counted as down.
        return Overrun(
            way=longest,
            carrier=self._study.carrier[link],
            carrier_route=self._longest_of_link(link),
            carrier_working_km=self._study.link[link].km,
        )

    def _added_km(self, link: str) -> float:
        """Return by how much a link can grow beyond its nominal length."""
        added_km = self._longest_of_link(link).km - self._study.link[link].km
        return max(0.0, round(added_km, _KM_DECIMALS))

    def _longest_of_link(self, link: str) -> LongestRoute:
        """Return the longest route of a link's carrier; the link's length if it has none."""
        carrier = self._study.carrier.get(link)
        if carrier is None:
            return LongestRoute(self._study.link[link].km)
        if carrier.service not in self._longest_by_carrier:
            self._longest_by_carrier[carrier.service] = self._longest_of_service(carrier)
        return self._longest_by_carrier[carrier.service]

    def _longest_along(self, links: Sequence[str]) -> LongestRoute:
        """Return the route over these links, with each link at its longest."""
        parts = [self._longest_of_link(link) for link in links]
        km = fsum(part.km for part in parts)
        return LongestRoute(km, tuple(links), is_bound=any(part.is_bound for part in parts))

    def _longest_of_service(self, service: Service) -> LongestRoute:
        """Return the longest route that a service can take to any of its ends."""
        legs = service.legs(self._router.routing(service).routes)
        return _longest(self._longest_to_one_end(leg, routes) for leg, routes in legs if routes)

    def _longest_to_one_end(self, service: Service, routes: Sequence[Route]) -> LongestRoute:
        """Return the longest of the alternatives that a service's scheme gives it."""
        connection = self._network.connection(service)
        match service.scheme.alternatives(self._study, routes):
            case WholeRoutes(whole_routes):
                return _longest(self._longest_along(route.links) for route in whole_routes)
            case ProtectedStretches(stretches):
                return self._longest_through_stretches(service, stretches)
            case AnyRoute(links) if links is not None:
                connection = self._network.over_links(connection, links)
        return self._longest_of_connection(service, connection)

    def _longest_through_stretches(
        self, service: Service, stretches: list[list[Route]]
    ) -> LongestRoute:
        """Return the longest route that takes one alternative in each stretch of a ring or span.

        The service's own limits may rule out some combinations of detours. Then the combinations
        that are allowed have to be listed.
        """
        longest_links: list[str] = []
        for stretch in stretches:
            longest_links += _longest(self._longest_along(route.links) for route in stretch).links
        if self._is_allowed(service, longest_links):
            return self._longest_along(longest_links)
        allowed: list[tuple[str, ...]] = [()]
        for stretch in stretches:
            extended = (beginning + route.links for beginning in allowed for route in stretch)
            allowed = [links for links in extended if self._is_allowed(service, links)]
            if len(allowed) > limits.WAYS_MEASURED:
                every_link = [link for route in chain(*stretches) for link in route.links]
                return self._upper_bound(service, every_link, max_hops=len(every_link))
        return _longest(map(self._longest_along, allowed))

    def _longest_of_connection(self, service: Service, connection: Connection) -> LongestRoute:
        """Return the longest route of a service that may take any path of a connection."""
        graph = connection.graph
        paths = self._all_paths(connection)
        if paths is None:
            component = graph.component[connection.source]
            links = [edge.name for edge in graph.edges if graph.component[edge.a] == component]
            node_count = graph.component.count(component)
            return self._upper_bound(service, links, max_hops=node_count - 1)
        allowed = []
        for path in paths:
            links = [graph.edges[edge].name for edge in path.edges]
            if self._is_allowed(service, links):
                allowed.append(links)
        return _longest(map(self._longest_along, allowed))

    def _all_paths(self, connection: Connection) -> list[Walk] | None:
        """Return every path of a connection, or None if they are too many to list."""
        finder = self._router.finder(connection.graph)
        by_weight = finder.paths_by_weight(connection, limits.STEPS_MEASURED)
        try:
            paths = list(islice(by_weight, limits.WAYS_MEASURED + 1))
        except TooLarge:
            return None
        return paths if len(paths) <= limits.WAYS_MEASURED else None

    def _upper_bound(
        self, service: Service, links: Sequence[str], *, max_hops: int
    ) -> LongestRoute:
        """Return a length that no route of the service over these links can pass.

        A route is no longer than the longest links together. Nor is it longer than the service's
        own max_km, plus the most that its links can grow.
        """
        hops = min(max_hops, service.max_hops or max_hops)
        by_links_km = fsum(nlargest(hops, (self._longest_of_link(link).km for link in links)))
        by_limit_km = service.reach_km + fsum(nlargest(hops, map(self._added_km, links)))
        if service.max_km is not None and by_limit_km == service.reach_km:
            by_limit_km = service.max_km  # without the margin for round-off that reach_km has
        return LongestRoute(min(by_links_km, by_limit_km), tuple(links), is_bound=True)

    def _is_allowed(self, service: Service, links: Sequence[str]) -> bool:
        """Return whether a route keeps to the service's limits at its nominal length."""
        return service.allows(fsum(self._study.link[link].km for link in links), len(links))


def _longest(routes: Iterable[LongestRoute]) -> LongestRoute:
    """Return the longest of some routes, or a route of 0 km if there are none."""
    return max(routes, key=lambda route: route.km, default=LongestRoute(0.0))
