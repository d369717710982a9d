"""What each carried_by means, and checks on carriers and sites."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from netavail import limits
from netavail.model.notation.names import Names
from netavail.model.notation.routes import RouteError, read_free_route, write_route
from netavail.model.problem import Problem
from netavail.model.rows.network import Link, Service
from netavail.model.study import Study
from netavail.model.topology.dependencies import dependency_cycles, dependency_order
from netavail.model.topology.layers import Layers, Thing

L = TypeVar("L", bound=Link)


def with_carriers(study: Study, problems: list[Problem]) -> Study:
    """A service's name wins over a route that is written alike."""
    services = Names(study.service)

    def resolved(link: L) -> L:
        if link.carried_by is None or (name := services.find(link.carried_by)) is not None:
            return replace(link, carried_by=name) if link.carried_by else link
        try:
            route = read_free_route(study, link.carried_by)
        except RouteError as error:
            problems.append(link.origin.error("carried_by", *error.args))
            return link
        text = write_route(study, route)
        carrier = Service(
            f"{text}, under {link.link}",
            route.nodes[0],
            (route.nodes[-1],),
            working=" > ".join(route.links) if set(route.links) - set(study.node) else text,
            bom=study.settings.default_service_bom,
            bandwidth_gbps=link.capacity_gbps or None,
            origin=link.origin,
        )
        return replace(link, carried_by=text, route_carrier=carrier)

    links, candidates = tuple(map(resolved, study.links)), tuple(map(resolved, study.candidates))
    return replace(study, links=links, candidates=candidates)


def check_layers(study: Study) -> Iterator[Problem]:
    yield from _check_sites(study)
    if not any(link.carried_by for link in study.links + study.candidates):
        return
    built = replace(study, links=study.links + study.candidates)
    layers = Layers(built)
    for loop in layers.loops():
        yield _loop_error(built, loop)
    for name, carrier in built.carrier.items():
        link = built.link[name]
        if layers.of_link(name) == limits.LAYERS + 1:
            message = f"Link {name} rides on more than {limits.LAYERS} layers."
            yield link.origin.error("carried_by", message, "That is the limit: merge some.")
        if not link.origin.refused_cells and not carrier.origin.refused_cells:
            yield from _check_carried(built, link, carrier)


def _loop_error(study: Study, loop: list[Thing]) -> Problem:
    start = next(n for n, (kind, _) in enumerate(loop) if kind == "link")
    loop = [*loop[start:-1], *loop[: start + 1]]
    link, chain = study.link[loop[0][1]], " > ".join(f"{k} {n}" for k, n in loop if k != "network")
    chosen = [loop[n - 1][1] for n, (kind, _) in enumerate(loop) if kind == "network"]
    if not chosen:
        message = f"Link {link.link} carries itself: {chain}."
        return link.origin.error("carried_by", message, "Route the carrier over lower links.")
    message = f"The carrier {chosen[0]} could be routed over a link that it carries: {chain}."
    remedy = (
        "Give the upper layer nodes of its own, each with a site. Or write out the carrier's "
        "routes, under a scheme that does not restore."
    )
    return link.origin.error("carried_by", message, remedy)


def _check_carried(study: Study, link: Link, carrier: Service) -> Iterator[Problem]:
    origin = link.origin
    if link.cable:
        message = f"Link {link.link} rides on a carrier, and so has no cable of its own."
        yield origin.error("cable", message, "Clear it. A patch cable goes into its BOM.")
    elif link.length_km is not None:
        message = f"The length of {link.link} is that of its carrier's working route, not this."
        yield origin.warning("length_km", message, "Clear it.")
    ends = {site for end in (carrier.source, *carrier.targets) for site in study.sites_under(end)}
    for end in (link.a, link.b):
        sites = study.sites_under(end)
        if sites[1:] and ends.isdisjoint(sites):
            message = (
                f"{end} stands at {sites[-1]}, but the carrier of {link.link} runs from "
                f"{carrier.source} to {carrier.to}. Whatever lies between never fails."
            )
            yield origin.warning("carried_by", message, "Correct the carrier, or the site.")


def _check_sites(study: Study) -> Iterator[Problem]:
    stands_at = {
        node.node: [node.site] if node.site and node.site != node.node else []
        for node in study.nodes
        if "site" not in node.origin.refused_cells
    }
    stands_at = {name: [s for s in sites if s in stands_at] for name, sites in stands_at.items()}
    for loop in dependency_cycles(stands_at, dependency_order(stands_at)):
        message = f"Node {loop[0]} stands at itself: {' > '.join(loop)}."
        yield study.node[loop[0]].origin.error("site", message, "Clear the site of one of them.")
