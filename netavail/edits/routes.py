"""Writing a service's routes into its row, and keeping written routes readable."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from netavail.model.notation.routes import RouteError, read_route, write_route
from netavail.model.rows.network import Link, Service
from netavail.model.study import Study
from netavail.model.topology.route import Route

AnyLink = TypeVar("AnyLink", bound=Link)


def with_routes(study: Study, service: Service, routes: Sequence[Route]) -> Service:
    """Return the service with these as its given routes. IP routing takes no given routes."""
    if service.scheme.routes_by_metric:
        routes = ()
    texts = [write_route(study, route) for route in routes]
    further = tuple((f"backup_{number}", text) for number, text in enumerate(texts[2:], 2))
    return replace(
        service,
        working=texts[0] if texts else None,
        backup=texts[1] if len(texts) > 1 else None,
        more_backups=further,
    )


def has_new_parallel_link(before: Study, after: Study) -> bool:
    """Whether a link was added beside another, so that two nodes no longer name one link."""
    added = after.links[len(before.links) :]
    return any(frozenset((link.a, link.b)) in before.links_between for link in added)


def with_routes_rewritten(before: Study, after: Study) -> Study:
    """Return `after` with routes written by links where a new link has made their nodes unclear."""
    if not has_new_parallel_link(before, after):
        return after
    return replace(
        after,
        services=tuple(rewritten(before, after, service) for service in after.services),
        links=tuple(_with_carrier_rewritten(before, after, link) for link in after.links),
        candidates=tuple(_with_carrier_rewritten(before, after, link) for link in after.candidates),
    )


def rewritten(before: Study, after: Study, service: Service) -> Service:
    """Return the service on the routes that its cells meant in `before`, written for `after`."""
    if not service.written_routes:
        return service

    def rewrite(text: str) -> str:
        try:
            return write_route(after, read_route(before, service, text))
        except RouteError:  # it runs over a new link, and so was written for `after`
            return text

    return replace(
        service,
        working=service.working and rewrite(service.working),
        backup=service.backup and rewrite(service.backup),
        more_backups=tuple((column, rewrite(text)) for column, text in service.more_backups),
    )


def _with_carrier_rewritten(before: Study, after: Study, link: AnyLink) -> AnyLink:
    if link.route_carrier is None:
        return link
    carrier = rewritten(before, after, link.route_carrier)
    return replace(link, carried_by=carrier.working, route_carrier=carrier)
