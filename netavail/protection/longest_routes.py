"""How long a service can become while the carriers under it run on their longest ways.

`max_km` is judged with each carried link as long as its carrier's working route. A service that
can be longer than its limit is then counted as up for some time in which it is too long.
"""

from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import islice
from math import fsum
from typing import NamedTuple

from netavail import limits
from netavail.engine.structures.structure import Connection, TooLarge
from netavail.model.rows.network import Service
from netavail.model.scheme import AnyRoute, ProtectedStretches, WholeRoutes
from netavail.model.topology.route import Route
from netavail.protection.routing import Router


class LongestRoute(NamedTuple):
    """The longest way of a service or of a part of it."""

    km: float
    links: tuple[str, ...] = ()
    # There were too many ways to list. None is longer than `km`, and `links` has all on them.
    is_bound: bool = False


class Overrun(NamedTuple):
    """A service can pass its max_km unnoticed. `carrier` adds the most to its length."""

    way: LongestRoute
    carrier: Service
    carrier_way: LongestRoute
    carrier_working_km: float


class LongestRoutes:
    """Works out the longest way of each carrier once, and only if a service's limit asks for it."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._network = router.network
        self._study = router.network.study
        self._of_carrier: dict[str, LongestRoute] = {}

    def overrun_of(self, service: Service) -> Overrun | None:
        """Return None if the service keeps its max_km whatever ways its carriers take."""
        if service.max_km is None or not self._network.gates:
            return None
        way = self._longest(service)
        if way.km <= service.reach_km:
            return None
        link = max(way.links, key=self._added_km)
        if not self._added_km(link):
            return None  # a route that is too long by itself is counted as down
        carrier = self._study.carrier[link]
        return Overrun(way, carrier, self._of_link(link), self._study.link[link].km)

    def _added_km(self, link: str) -> float:
        return max(0.0, round(self._of_link(link).km - self._study.link[link].km, 9))

    def _of_link(self, link: str) -> LongestRoute:
        carrier = self._study.carrier.get(link)
        if carrier is None:
            return LongestRoute(self._study.link[link].km)
        if carrier.service not in self._of_carrier:
            self._of_carrier[carrier.service] = self._longest(carrier)
        return self._of_carrier[carrier.service]

    def _along(self, links: Sequence[str]) -> LongestRoute:
        ways = [self._of_link(link) for link in links]
        return LongestRoute(
            fsum(way.km for way in ways), tuple(links), any(way.is_bound for way in ways)
        )

    def _longest(self, service: Service) -> LongestRoute:
        legs = service.legs(self._router.routing(service).routes)
        return _longest_of(self._to_one_end(leg, routes) for leg, routes in legs if routes)

    def _to_one_end(self, service: Service, routes: Sequence[Route]) -> LongestRoute:
        connection = self._network.connection(service)
        match service.scheme.alternatives(self._study, routes):
            case WholeRoutes(whole):
                return _longest_of(self._along(route.links) for route in whole)
            case ProtectedStretches(alternatives):
                return self._in_stretches(service, alternatives)
            case AnyRoute(links) if links is not None:
                connection = self._network.over_links(connection, links)
        return self._over_any_route(service, connection)

    def _in_stretches(self, service: Service, alternatives: list[list[Route]]) -> LongestRoute:
        """List the ways round that are within the limits. One detour may rule out another."""
        stretches = [[route.links for route in routes] for routes in alternatives]
        longest = (_longest_of(map(self._along, stretch)) for stretch in stretches)
        unlimited = self._along([link for way in longest for link in way.links])
        if self._allows(service, unlimited.links):
            return unlimited
        allowed: list[tuple[str, ...]] = [()]
        for stretch in stretches:
            extended = (so_far + links for so_far in allowed for links in stretch)
            allowed = [links for links in extended if self._allows(service, links)]
            if len(allowed) > limits.WAYS_MEASURED:
                every_link = [link for ways in stretches for links in ways for link in links]
                return self._bound(service, every_link, len(every_link))
        return _longest_of(map(self._along, allowed))

    def _over_any_route(self, service: Service, connection: Connection) -> LongestRoute:
        graph = connection.graph
        in_order = self._router.finder(graph).paths_by_weight(connection, limits.STEPS_MEASURED)
        try:
            walks = list(islice(in_order, limits.WAYS_MEASURED + 1))
            if len(walks) > limits.WAYS_MEASURED:
                raise TooLarge
        except TooLarge:
            component = graph.component[connection.source]
            links = [edge.name for edge in graph.edges if graph.component[edge.a] == component]
            return self._bound(service, links, graph.component.count(component) - 1)
        ways = ([graph.edges[edge].name for edge in walk.edges] for walk in walks)
        return _longest_of(self._along(links) for links in ways if self._allows(service, links))

    def _bound(self, service: Service, links: Sequence[str], most_hops: int) -> LongestRoute:
        """Bound the ways over these links, since the longest path is too hard to find."""
        hops = min(most_hops, service.max_hops or most_hops)
        by_links = fsum(nlargest(hops, (self._of_link(link).km for link in links)))
        by_limit = service.reach_km + fsum(nlargest(hops, map(self._added_km, links)))
        if service.max_km is not None and by_limit == service.reach_km:
            by_limit = service.max_km
        return LongestRoute(min(by_links, by_limit), tuple(links), is_bound=True)

    def _allows(self, service: Service, links: Sequence[str]) -> bool:
        return service.allows(fsum(self._study.link[link].km for link in links), len(links))


def _longest_of(ways: Iterable[LongestRoute]) -> LongestRoute:
    return max(ways, key=lambda way: way.km, default=LongestRoute(0.0))
