"""Which links ride on which: the layers of a study.

A *carrier* is a service on which a link rides, such as the wavelength under an IP link. A *network*
is a connected component of the nodes and links, and is named after its first node. A link rests on
its carrier, a carrier on the links or the whole network that it could use, and a network on all of
its links. The layers follow from the order of these dependencies.

A *leg* is a service, or if it needs several ends, its part to one end.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from netavail.model.notation.routes import RouteError, given_routes
from netavail.model.rows.service import Service
from netavail.model.scheme import Alternatives, ProtectedStretches, WholeRoutes
from netavail.model.study import Study
from netavail.model.topology.components import connected_components
from netavail.model.topology.dependencies import dependency_cycles, dependency_order


class Layered(NamedTuple):
    """Something that is in a layer: a link, a carrier (of the kind "service") or a network."""

    kind: Literal["link", "service", "network"]
    name: str


class Layers:
    """The layer of each link, node and service of a study.

    A link with no carrier is in layer 0. A service is in the highest layer of the links that it
    could use, and a link that it carries is in the next. What is in a loop, or rests on one, has no
    layer and counts as 0. `network` gives the network of each node.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.network = connected_components(study.node, study.links)
        self._first_links_cache: dict[frozenset[str], dict[str | None, str]] = {}
        self._rests_on = self._dependencies()
        self._bottom_up = dependency_order(self._rests_on)
        self._layer: dict[tuple[str, str], int] = {}  # by kind and name
        for upper in self._bottom_up:
            rise = 1 if upper.kind == "link" else 0
            layers = (self._layer[lower] + rise for lower in self._rests_on[upper])
            self._layer[upper] = max(layers, default=0)

    def _dependencies(self) -> dict[Layered, list[Layered]]:
        """Return what each network, link and carrier directly rests on."""
        study = self.study
        links_in: dict[str, list[Layered]] = {network: [] for network in self.network.values()}
        rests_on = {Layered("network", network): links for network, links in links_in.items()}
        for link in study.links:
            layered_link = Layered("link", link.link)
            carrier = study.carrier.get(link.link)
            rests_on[layered_link] = [Layered("service", carrier.service)] if carrier else []
            # An unknown end is in no network. The checks report it.
            if link.a in self.network:
                links_in[self.network[link.a]].append(layered_link)
        carriers = {carrier.service: carrier for carrier in study.carrier.values()}
        for name, carrier in carriers.items():
            rests_on[Layered("service", name)] = self._could_use(carrier)
        return rests_on

    def _could_use(self, service: Service) -> list[Layered]:
        """Return the links that a service is confined to, or else its whole network."""
        # The checks report a bad route, and a ring that does not close (StopIteration).
        with suppress(RouteError, StopIteration):
            links = self._links_of_written_routes(service)
            if links is not None:
                return [Layered("link", link) for link in links]
        if service.source in self.network:
            return [Layered("network", self.network[service.source])]
        return []

    def _links_of_written_routes(self, service: Service) -> list[str] | None:
        """Return the links that a service's written routes and its scheme confine it to.

        None means that it is not confined: it is restored, or has a route still to be chosen.
        """
        scheme = service.scheme
        legs = service.legs(given_routes(self.study, service))
        # `routes_chosen` is how many routes the scheme needs; netavail chooses any that are
        # missing.
        if scheme.restores or any(len(leg.routes) < scheme.routes_chosen for leg in legs):
            return None
        links = []
        for leg in legs:
            links += _links_in(scheme.alternatives(self.study, leg.routes))
        return links

    def limited_link(self, service: Service) -> str | None:
        """Return a link that the service could use and that could be full, or else None."""
        return self.usable_link(service, self.study.limited_links)

    def usable_link(self, service: Service, among: frozenset[str]) -> str | None:
        """Return the first of some links that the service could use, or else None."""
        if not among:
            return None
        for kind, name in self._could_use(service):
            if kind == "network":
                return self._first_link_by_network(among).get(name)
            if name in among:
                return name
        return None

    def _first_link_by_network(self, among: frozenset[str]) -> dict[str | None, str]:
        """Return the first of some links in each network, in the order of the sheet."""
        if among not in self._first_links_cache:
            first_links: dict[str | None, str] = {}
            for link in self.study.links:
                if link.link in among:
                    first_links.setdefault(self.network.get(link.a), link.link)
            self._first_links_cache[among] = first_links
        return self._first_links_cache[among]

    def loops(self) -> Iterator[list[Layered]]:
        """Yield the loops in which a link rests on itself. Each ends as it begins."""
        return dependency_cycles(self._rests_on, self._bottom_up)

    def link_layer(self, link: str) -> int:
        """Return the layer of a link."""
        return self._layer.get(("link", link), 0)

    def node_layer(self, node: str) -> int:
        """Return the highest layer among the links of a node's network."""
        return self._layer.get(("network", self.network.get(node, node)), 0)

    def service_layer(self, service: Service) -> int:
        """Return the highest layer among the links that a service could use."""
        if not self.study.carrier:
            return 0
        return max((self._layer.get(lower, 0) for lower in self._could_use(service)), default=0)


def _links_in(alternatives: Alternatives) -> list[str]:
    """Return the links that a scheme's alternatives name. Some may come more than once."""
    if isinstance(alternatives, WholeRoutes):
        routes = alternatives.routes
    elif isinstance(alternatives, ProtectedStretches):
        routes = [route for stretch in alternatives.alternatives for route in stretch]
    else:
        return list(alternatives.links or ())
    return [link for route in routes for link in route.links]
