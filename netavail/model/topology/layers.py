"""Which links ride on which: the layers of a study."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

from netavail.model.notation.routes import RouteError, given_routes
from netavail.model.rows.network import Service
from netavail.model.scheme import AnyRoute, ProtectedStretches, WholeRoutes
from netavail.model.study import Study
from netavail.model.topology.components import connected_components
from netavail.model.topology.dependencies import dependency_cycles, dependency_order

# A network is nodes that links join, and is named after the first of them.
Thing = tuple[Literal["link", "service", "network"], str]


class Layers:
    """A link with no carrier is in layer 0. A service is in the highest layer of the links that it
    could use, and a link that it carries is in the next. What is in a loop is in none.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.network = connected_components(study.node, study.links)
        self._first_links: dict[frozenset[str], dict[str | None, str]] = {}
        self._rests_on: dict[Thing, list[Thing]] = {
            ("network", n): [] for n in self.network.values()
        }
        for link in study.links:
            carrier = study.carrier.get(link.link)
            self._rests_on["link", link.link] = [("service", carrier.service)] if carrier else []
            if link.a in self.network:
                self._rests_on["network", self.network[link.a]].append(("link", link.link))
        for name, carrier in {each.service: each for each in study.carrier.values()}.items():
            self._rests_on["service", name] = self._could_use(carrier)
        self._ordered, self._layer = dependency_order(self._rests_on), dict[Thing, int]()
        for thing in self._ordered:
            step = 1 if thing[0] == "link" else 0
            below = (self._layer[other] + step for other in self._rests_on[thing])
            self._layer[thing] = max(below, default=0)

    def _could_use(self, service: Service) -> list[Thing]:
        scheme = service.scheme
        with suppress(RouteError, StopIteration):  # those have errors of their own
            legs = service.legs(given_routes(self.study, service))
            if not scheme.restores and all(len(own) >= scheme.routes_chosen for _, own in legs):
                found: list[str] = []
                for _, routes in legs:
                    match scheme.alternatives(self.study, routes):
                        case WholeRoutes(whole):
                            found += (link for route in whole for link in route.links)
                        case ProtectedStretches(each):
                            found += (k for ways in each for way in ways for k in way.links)
                        case AnyRoute(links):
                            found += links or ()
                return [("link", link) for link in found]
        return [("network", self.network[service.source])] if service.source in self.network else []

    def limited_link(self, service: Service) -> str | None:
        """Return a link that the service could use, and that it or its carrier could fill."""
        return self.usable_link(service, self.study.limited_links)

    def usable_link(self, service: Service, among: frozenset[str]) -> str | None:
        """Return the first of some links that the service could use."""
        for kind, name in self._could_use(service) if among else ():
            if kind == "network":
                return self._first_by_network(among).get(name)
            if name in among:
                return name
        return None

    def _first_by_network(self, among: frozenset[str]) -> dict[str | None, str]:
        if among not in self._first_links:
            links = (link for link in reversed(self.study.links) if link.link in among)
            self._first_links[among] = {self.network.get(link.a): link.link for link in links}
        return self._first_links[among]

    def loops(self) -> Iterator[list[Thing]]:
        return dependency_cycles(self._rests_on, self._ordered)

    def of_link(self, link: str) -> int:
        return self._layer.get(("link", link), 0)

    def of_node(self, node: str) -> int:
        return self._layer.get(("network", self.network.get(node, node)), 0)

    def of_service(self, service: Service) -> int:
        if not self.study.carrier:
            return 0
        return max((self._layer.get(thing, 0) for thing in self._could_use(service)), default=0)
