"""Writing a service's routes into its row, and keeping written routes unambiguous.

A service's *given* routes are the texts in its columns working, backup, backup_2 and so on. A route
may be written by its nodes, as "A > B", only while one link joins those nodes. Once an edit builds
a second link between them, the route has to be written by its links.

A link's `carried_by` may be a route in a lower layer. Its `route_carrier` is then a service that
stands for that route.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from netavail.model.notation.routes import RouteError, read_route, write_route
from netavail.model.rows.network import Link
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.route import Route

AnyLink = TypeVar("AnyLink", bound=Link)


def with_routes(study: Study, service: Service, routes: Sequence[Route]) -> Service:
    """Return the service with these as its given routes, the working route first.

    With no routes, netavail chooses them. A service that follows IP routing is given none.
    """
    if service.scheme.routes_by_metric:
        routes = ()
    texts = [write_route(study, route) for route in routes]
    more_backups = [(f"backup_{number}", text) for number, text in enumerate(texts[2:], start=2)]
    return replace(
        service,
        working=texts[0] if texts else None,
        backup=texts[1] if len(texts) > 1 else None,
        more_backups=tuple(more_backups),
    )


def has_new_parallel_link(before: Study, after: Study) -> bool:
    """Return whether a link was added beside another, so that two nodes no longer name one link."""
    new_links = after.links[len(before.links) :]  # Edits add links at the end, and remove none.
    return any(frozenset((link.a, link.b)) in before.links_between for link in new_links)


def with_routes_rewritten(before: Study, after: Study) -> Study:
    """Return `after` with routes written by links where a new link has made their nodes unclear."""
    if not has_new_parallel_link(before, after):
        return after
    return replace(
        after,
        services=tuple(rewrite_routes(before, after, service) for service in after.services),
        links=tuple(_rewrite_carried_by(before, after, link) for link in after.links),
        candidates=tuple(_rewrite_carried_by(before, after, link) for link in after.candidates),
    )


def rewrite_routes(before: Study, after: Study, service: Service) -> Service:
    """Return the service on the routes that its cells meant in `before`, written for `after`."""
    if not service.written_routes:
        return service

    def rewrite(text: str) -> str:
        try:
            return write_route(after, read_route(before, service, text))
        except RouteError:  # It runs over a new link, and so was already written for `after`.
            return text

    return replace(
        service,
        working=rewrite(service.working) if service.working else None,
        backup=rewrite(service.backup) if service.backup else None,
        more_backups=tuple((column, rewrite(text)) for column, text in service.more_backups),
    )


def _rewrite_carried_by(before: Study, after: Study, link: AnyLink) -> AnyLink:
    """Return the link with the route in its carried_by, if it has one, written for `after`."""
    if link.route_carrier is None:
        return link
    carrier = rewrite_routes(before, after, link.route_carrier)
    return replace(link, carried_by=carrier.working, route_carrier=carrier)
