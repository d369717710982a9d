"""The capacity that a scheme holds for a service."""

from collections import defaultdict
from typing import NamedTuple

from netavail.engine.structures.structure import ElementSet
from netavail.model.rows.network import Service
from netavail.model.scheme import ByLink, ProtectedStretches
from netavail.model.topology.route import Route
from netavail.protection.routing import Router


class Reservation(NamedTuple):
    held: ByLink  # how many times its bandwidth
    elements: ElementSet  # that the service runs over


def restoration_routes(router: Router, service: Service, double_cuts: bool) -> list[Route]:
    """The working route and its best backup; with `double_cuts`, also the routes that it takes
    when a link of the working route is cut, and then one of the route that it has moved to.
    """
    routes = router.routing(service, with_backup=True).routes
    if not double_cuts:
        return list(routes)
    legs = service.legs(routes)
    return [route for leg, own in legs if own for route in _round_two_cuts(router, leg, list(own))]


def _round_two_cuts(router: Router, service: Service, routes: list[Route]) -> list[Route]:
    network, connection = router.network, router.network.connection(service)

    def cuts_on(route: Route) -> list[int]:
        """Its own links, and those that take a carrier of it down."""
        needs = (e for link in route.links for e in sorted(network.link_needs(link)))
        return [e for e in dict.fromkeys(needs) if network.name_of(e).kind == "link"]

    def round_them(*cuts: int) -> Route | None:
        known = (route for route in routes if needs[route].isdisjoint(cuts))
        if route := next(known, None):
            return route
        if (
            walk := router.finder(connection.graph).shortest_path(connection, frozenset(cuts))
        ) is None:
            return None
        routes.append(route := network.route(walk))
        needs[route] = network.stretch_needs(route)
        return route

    needs = {route: network.stretch_needs(route) for route in routes}
    for first in cuts_on(routes[0]):
        moved = round_them(first)
        for second in cuts_on(moved) if moved else ():
            round_them(first, second)
    return routes


def reserved_capacity(router: Router, service: Service, double_cuts: bool = False) -> Reservation:
    """Of a shared service this leaves out the backup, which `spare_shares` apportions."""
    network, scheme = router.network, service.scheme
    routes = router.routing(service, with_backup=scheme.restores).routes
    held, needs = defaultdict[str, float](float), list[ElementSet]()
    for leg, own in service.legs(routes):
        if not own:
            continue
        times, used = dict(scheme.capacity_held(network.study, own)), list(own)
        if isinstance(ways := scheme.alternatives(network.study, own), ProtectedStretches):
            used += [way for each in ways.alternatives for way in each]
        if scheme.restores and double_cuts:
            used = _round_two_cuts(router, leg, used)
            further = (link for route in used for link in route.links)
            times = dict.fromkeys(further, network.study.settings.restoration_share) | times
        for link, count in times.items():
            held[link] += count
        needs += [network.end_needs(leg, route) for route in own]
        needs += [network.stretch_needs(route) for route in used]
    elements = frozenset[int]().union(*needs)
    for gate in elements.intersection(network.gates):
        elements = elements - {gate} | reserved_capacity(router, network.carrier_at[gate]).elements
    return Reservation(dict(held), elements)
