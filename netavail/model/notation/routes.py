"""Routes as they are written: by nodes or by links."""

import re
from contextlib import suppress
from itertools import pairwise, product

from netavail.model.notation.separators import possible_splits
from netavail.model.problem import remedy_with_suggestion
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.route import Route


class RouteError(ValueError):
    """Its arguments are a message and a remedy."""


def read_route(study: Study, service: Service, text: str) -> Route:
    """The route that a cell means, from the service's start to one of its ends."""
    text = text.replace("→", ">").replace(" -> ", " > ")
    if ">" not in text and all(study.names["node"].find(name) for name in text.split(" - ")):
        text = text if study.names["link"].find(text) else text.replace(" - ", " > ")
    nodes, links = (study.names[kind].split(text, ">") for kind in ("node", "link"))
    plain_nodes = [nodes] if all(name in study.node for name in nodes) else []
    plain_links = [links] if all(name in study.link for name in links) else []
    routes, errors = _routes(study, service, plain_nodes, plain_links)
    if len(routes) > 1:
        message = f"The route '{text}' can be read by nodes or by links."
        raise RouteError(message, "Give the links names that no node has.")
    if not routes:
        others = (list(possible_splits(text, study.names[kind])) for kind in ("node", "link"))
        routes, more_errors = _routes(study, service, *others)
        errors += more_errors
    if len(routes) > 1:
        raise RouteError(f"The route '{text}' can be read in several ways.", "Write A > C > B.")
    if routes:
        return routes.pop()
    if errors:
        raise errors[0]
    for name in nodes if ">" in text else re.split(r"\s*[-–,;/|]\s*", text):
        if not study.elements_named(name, ("node", "link")):
            remedy = remedy_with_suggestion(
                name, [*study.node, *study.link], "Write a route as A > C > B."
            )
            raise RouteError(f"The route names '{name}', which is no node or link.", remedy)
    raise RouteError("The route mixes nodes and links.", "Write it by nodes or by links alone.")


def read_free_route(study: Study, text: str) -> Route:
    """A route whose ends are not known beforehand."""
    text, ends, errors = text.replace("→", ">").replace(" -> ", " > "), [], []
    for kind in ("node", "link"):
        known = study.names[kind]
        for names in (known.split(text, ">"), *possible_splits(text, known)):
            if kind == "node" and names[1:] and {names[0], names[-1]} <= study.node.keys():
                ends.append((names[0], names[-1]))
            elif kind == "link" and {names[0], names[-1]} <= study.link.keys():
                first, last = study.link[names[0]], study.link[names[-1]]
                ends += product((first.a, first.b), (last.b, last.a))
    for a, b in ends:
        try:
            return read_route(study, Service("", a, (b,)), text)
        except RouteError as error:
            errors.append(error)
    remedy = remedy_with_suggestion(
        text, study.service, "Name a service, or write a route as A > C > B."
    )
    raise errors[0] if errors else RouteError(f"'{text}' is no service and no route.", remedy)


def _routes(
    study: Study, service: Service, by_nodes: list[list[str]], by_links: list[list[str]]
) -> tuple[set[Route], list[RouteError]]:
    """The routes that these lists of names are, and why the others are none."""
    routes, errors = set(), []
    for lists, reader in ((by_nodes, _by_nodes), (by_links, _by_links)):
        for names in lists:
            try:
                routes.add(reader(study, service, names))
            except RouteError as error:
                errors.append(error)
    return routes, errors


def given_routes(study: Study, service: Service) -> list[Route]:
    return [read_route(study, service, text) for _, text in service.written_routes]


def write_route(study: Study, route: Route) -> str:
    parallel = any(len(study.links_between[frozenset(hop)]) > 1 for hop in pairwise(route.nodes))
    return " > ".join(route.links if parallel else route.nodes)


def _by_nodes(study: Study, service: Service, nodes: list[str]) -> Route:
    if nodes[-1] == service.source:
        nodes = nodes[::-1]
    links = []
    for a, b in pairwise(nodes):
        found = study.links_between.get(frozenset((a, b)), [])
        if not found:
            raise RouteError(
                f"The route does not join up: there is no link between {a} and {b}.",
                "Add the link, or the nodes in between.",
            )
        # Span protection uses all of a hop's links, so it does not matter which is meant.
        if len(found) > 1 and not service.scheme.uses_parallel_links:
            raise RouteError(
                f"There are {len(found)} links between {a} and {b}.",
                f"Write the route by links, with one of: {', '.join(k.link for k in found)}.",
            )
        links.append(found[0].link)
    return _checked(service, Route(tuple(nodes), tuple(links)))


def _by_links(study: Study, service: Service, links: list[str]) -> Route:
    with suppress(RouteError):
        return _follow(study, service, links[::-1])
    return _follow(study, service, links)


def _follow(study: Study, service: Service, links: list[str]) -> Route:
    nodes = [service.source]
    for name in links:
        link = study.link[name]
        if nodes[-1] not in (link.a, link.b):
            raise RouteError(
                f"The route does not join up: link {name} does not touch {nodes[-1]}.",
                f"List the links in order from {service.source}.",
            )
        nodes.append(link.other_end(nodes[-1]))
    return _checked(service, Route(tuple(nodes), tuple(links)))


def _checked(service: Service, route: Route) -> Route:
    first, last = route.nodes[0], route.nodes[-1]
    if first != service.source or last not in service.targets:
        raise RouteError(
            f"The route runs from {first} to {last}.",
            f"Write one from {service.source} to {' or '.join(service.targets)}.",
        )
    if len(set(route.nodes)) < len(route.nodes):
        raise RouteError("The route passes a node twice.", "Take the loop out.")
    return route
