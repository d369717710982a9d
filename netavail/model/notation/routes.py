"""Routes as they are written in a cell: by nodes, A > C > B, or by links, A-C > C-B.

A route may be written from either end, and with another separator than >. A *reading* is a list of
names that the text could stand for. A text is accepted if its readings give exactly one route.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise, product
from typing import Protocol

from netavail.messages import message
from netavail.model.notation.names import Names
from netavail.model.notation.separators import possible_splits
from netavail.model.problem import did_you_mean
from netavail.model.rows.network import Link, Node
from netavail.model.rows.service import Service
from netavail.model.topology.element import find_elements
from netavail.model.topology.route import Route

_OTHER_SEPARATORS = re.compile(r"\s*[-–,;/|]\s*")


class NamedNetwork(Protocol):
    """What it takes to read a route. Callers pass the `Study` itself."""

    @property
    def node(self) -> Mapping[str, Node]:
        """The nodes, by name."""

    @property
    def link(self) -> Mapping[str, Link]:
        """The links, by name."""

    @property
    def service(self) -> Mapping[str, Service]:
        """The services, by name."""

    @property
    def names(self) -> Mapping[str, Names]:
        """The names of the nodes under "node", and those of the links under "link"."""

    @property
    def links_between(self) -> Mapping[frozenset[str], Sequence[Link]]:
        """The parallel links that join each pair of neighbouring nodes."""


class RouteError(ValueError):
    """A text is not a route. The only argument is a message, with its remedy."""


def given_routes(study: NamedNetwork, service: Service) -> list[Route]:
    """Return the routes that are written in a service's row, the working route first.

    It raises RouteError if one of them cannot be read.
    """
    return [read_route(study, service, text) for _, text in service.written_routes]


def write_route(study: NamedNetwork, route: Route) -> str:
    """Write a route by its nodes, or by its links if parallel links would leave it in doubt."""
    hops = map(frozenset, pairwise(route.nodes))
    has_parallel_links = any(len(study.links_between[hop]) > 1 for hop in hops)
    return " > ".join(route.links if has_parallel_links else route.nodes)


def read_route(study: NamedNetwork, service: Service, text: str) -> Route:
    """Return the route that a cell means, from the service's start to one of its ends.

    The usual separator, >, is tried first, and all others only if that gives no route. It raises
    RouteError if the text gives no route, or several.
    """
    text = _with_plain_arrows(text)
    if _is_nodes_with_dashes(study, text):
        text = text.replace(" - ", " > ")
    as_nodes = study.names["node"].split(text, ">")
    as_links = study.names["link"].split(text, ">")
    readings = _Readings(study, service)
    if all(name in study.node for name in as_nodes):
        readings.try_nodes(as_nodes)
    if all(name in study.link for name in as_links):
        readings.try_links(as_links)
    if len(readings.routes) > 1:
        raise RouteError(message("notation.route_by_nodes_or_links", route=text))
    if not readings.routes:
        readings.try_other_separators(text)
    if len(readings.routes) > 1:
        raise RouteError(message("notation.route_is_ambiguous", route=text))
    if readings.routes:
        return readings.routes.pop()
    if readings.errors:
        raise readings.errors[0]
    raise _unreadable_route_error(study, as_nodes if ">" in text else _OTHER_SEPARATORS.split(text))


def read_free_route(study: NamedNetwork, text: str) -> Route:
    """Return the route that a cell means, where its ends are not known beforehand.

    That is so in carried_by, which may also name a service. It raises RouteError if there is none.
    """
    text = _with_plain_arrows(text)
    errors = []
    for start, end in _possible_ends(study, text):
        try:
            # The nameless service only tells `read_route` which ends to try.
            return read_route(study, Service("", start, (end,)), text)
        except RouteError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    suggestion = did_you_mean(text, study.service)
    raise RouteError(message("notation.no_service_or_route", text=text, suggestion=suggestion))


def _with_plain_arrows(text: str) -> str:
    return text.replace("→", ">").replace(" -> ", " > ")


def _is_nodes_with_dashes(study: NamedNetwork, text: str) -> bool:
    """Return whether a text is nodes written as A - C - B, and is not the name of a link."""
    if ">" in text or study.names["link"].find(text):
        return False
    return all(study.names["node"].find(name) for name in text.split(" - "))


def _possible_ends(study: NamedNetwork, text: str) -> Iterator[tuple[str, str]]:
    """Yield each start and end that a route of this text could have, the likeliest first."""
    for nodes in _all_readings(text, study.names["node"]):
        if len(nodes) > 1 and nodes[0] in study.node and nodes[-1] in study.node:
            yield nodes[0], nodes[-1]
    for links in _all_readings(text, study.names["link"]):
        if links[0] in study.link and links[-1] in study.link:
            first_link = study.link[links[0]]
            last_link = study.link[links[-1]]
            yield from product(first_link.ends, reversed(last_link.ends))


def _all_readings(text: str, names: Names) -> list[list[str]]:
    """Return the text split at >, and then its readings with any other separator."""
    return [names.split(text, ">"), *possible_splits(text, names)]


def _unreadable_route_error(study: NamedNetwork, typed_names: Iterable[str]) -> RouteError:
    """Say why a route has no reading: a name is unknown, or else it mixes nodes and links."""
    for name in typed_names:
        if not find_elements(study.names, name, ("node", "link")):
            suggestion = did_you_mean(name, [*study.node, *study.link])
            return RouteError(
                message("notation.unknown_in_route", name=name, suggestion=suggestion)
            )
    return RouteError(message("notation.route_mixes_names"))


class _Readings:
    """Collects the `routes` of a service that readings give, and the `errors` of the others."""

    def __init__(self, study: NamedNetwork, service: Service) -> None:
        self._study = study
        self._service = service
        self.routes: set[Route] = set()
        self.errors: list[RouteError] = []

    def try_nodes(self, nodes: list[str]) -> None:
        """Take a reading as the nodes of the route, in either direction."""
        if nodes[-1] == self._service.source:
            nodes = nodes[::-1]
        try:
            links = [self._link_between(a, b) for a, b in pairwise(nodes)]
            self._add(Route(tuple(nodes), tuple(links)))
        except RouteError as error:
            self.errors.append(error)

    def try_links(self, links: list[str]) -> None:
        """Take a reading as the links of the route. An error is about the order as written."""
        with suppress(RouteError):
            self._add(self._route_along(links[::-1]))
            return
        try:
            self._add(self._route_along(links))
        except RouteError as error:
            self.errors.append(error)

    def try_other_separators(self, text: str) -> None:
        """Take every reading of a text, with whatever separators it has."""
        for nodes in possible_splits(text, self._study.names["node"]):
            self.try_nodes(nodes)
        for links in possible_splits(text, self._study.names["link"]):
            self.try_links(links)

    def _link_between(self, a: str, b: str) -> str:
        """Return the name of the link that a route by nodes means between two of them."""
        links = self._study.links_between.get(frozenset((a, b)))
        if not links:
            raise RouteError(message("notation.no_link_in_route", a=a, b=b))
        # Span protection uses all of a hop's links, so it does not matter which is meant.
        if len(links) > 1 and not self._service.scheme.uses_parallel_links:
            names = [link.link for link in links]
            raise RouteError(
                message("notation.parallel_links_in_route", count=len(links), a=a, b=b, links=names)
            )
        return links[0].link

    def _route_along(self, links: list[str]) -> Route:
        """Return the route that follows these links from the service's start."""
        start = self._service.source
        nodes = [start]
        for name in links:
            link = self._study.link[name]
            if nodes[-1] not in link.ends:
                raise RouteError(
                    message("notation.links_do_not_join", link=name, node=nodes[-1], start=start)
                )
            nodes.append(link.other_end(nodes[-1]))
        return Route(tuple(nodes), tuple(links))

    def _add(self, route: Route) -> None:
        """Add a route, or raise RouteError if it has a loop or does not join the service's ends."""
        service = self._service
        if route.nodes[0] != service.source or route.nodes[-1] not in service.targets:
            raise RouteError(
                message(
                    "notation.route_has_other_ends",
                    first=route.nodes[0],
                    last=route.nodes[-1],
                    start=service.source,
                    ends=" or ".join(service.targets),
                )
            )
        if len(set(route.nodes)) < len(route.nodes):
            raise RouteError(message("notation.route_has_loop"))
        self.routes.add(route)
