"""Checks on services, and on the routes that are written for them.

A service runs from its `source` to its *ends*, `targets`. Its `target` is the unavailability that
it may have. A *leg* is its part to one end if it needs several, and else the whole service. A
*carrier* is a service on which a link rides. A row with `origin.refused_cells` has an error
already.
"""

from collections.abc import Iterator

from netavail.messages import message
from netavail.model.notation.routes import RouteError, read_route
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.problem import Problem
from netavail.model.rows.service import Service
from netavail.model.schema.columns import normalise_name
from netavail.model.study import Study
from netavail.model.topology.route import Route

# A target that allows more down time than this was probably meant the other way round.
_GREATEST_PLAUSIBLE_UNAVAILABILITY = 0.5


def check_service(study: Study, service: Service, doubtful: set[str]) -> Iterator[Problem]:
    """Yield the problems of one service.

    `doubtful` has the names of links with an error, and of their ends. A route that names one of
    them and cannot be read gets no error of its own.
    """
    error = service.origin.error
    if service.source in service.targets:
        yield error("to", message("checks.service_is_loop", node=service.source))
        return
    yield from _check_add_drop(study, service)
    yield from _check_target(service)
    lacks_bandwidth = not service.bandwidth_gbps and not service.origin.refused_cells
    # Services with shared backups compete for spare capacity, so each needs a bandwidth.
    if service.scheme.shares_spare and lacks_bandwidth:
        yield error("bandwidth_gbps", message("checks.shared_without_bandwidth"))
    if service.written_routes and not service.working:
        yield error("working", message("checks.backup_without_working"))
    if service.ends_required > len(service.targets):
        text = message(
            "checks.too_few_ends", needed=service.ends_required, given=len(service.targets)
        )
        yield error("ends_needed", text)
    yield from _check_routes(study, service, doubtful)


def _check_add_drop(study: Study, service: Service) -> Iterator[Problem]:
    """Check that a service can end at each of its nodes."""
    for column, nodes in (("from", (service.source,)), ("to", service.targets)):
        for node in nodes:
            # `add_drop` is false at a site where no service can end, such as an amplifier hut.
            if node in study.node and not study.node[node].add_drop:
                yield service.origin.error(column, message("checks.no_add_drop", node=node))


def _check_target(service: Service) -> Iterator[Problem]:
    """Warn of an availability target that may be judged otherwise than the planner expects."""
    target = service.target
    if target is None:
        return
    warning = service.origin.warning
    if target > _GREATEST_PLAUSIBLE_UNAVAILABILITY:
        percent = 100 * (1 - target)
        text = message("checks.target_very_low", percent=percent, complement=100 - percent)
        yield warning("target", text)
    if target.period is None:
        return
    # `period_h` is the period as written, such as a week. `period` is the nearest of month, quarter
    # and year, and `service.period` is that of the contract.
    if target.period_h != PERIOD_HOURS[target.period]:
        yield warning("target", message("checks.target_in_odd_period", period=target.period))
    elif service.period not in (None, target.period):
        text = message("checks.two_periods", written=target.period, contract=service.period)
        yield warning("period", text)


def _check_routes(study: Study, service: Service, doubtful: set[str]) -> Iterator[Problem]:
    """Check each written route, and that the service will have as many routes as it needs."""
    error = service.origin.error
    written_routes = service.written_routes
    routes: list[Route] = []
    for column, text in written_routes:
        try:
            route = read_route(study, service, text)
        except RouteError as route_error:
            if not any(name.strip() in doubtful for name in text.split(">")):
                yield error(column, *route_error.args)
            continue
        objection = _objection_to_route(study, service, route, routes)
        if objection:
            yield error(column, objection)
        routes.append(route)
    # While a route cannot be read, the count of routes would mislead.
    if len(routes) < len(written_routes):
        return
    fewest_written = min(len(leg.routes) for leg in service.legs(routes))
    # `routes_chosen` is how many routes netavail chooses for a service that gives none.
    route_count = max(fewest_written, service.scheme.routes_chosen)
    if service.routes_required > route_count:
        text = message("checks.too_few_routes", needed=service.routes_required, given=route_count)
        yield error("routes_needed", text)


def _objection_to_route(
    study: Study, service: Service, route: Route, earlier_routes: list[Route]
) -> str | None:
    """Say why a service cannot have this route after its earlier ones, or return None if it can."""
    scheme = service.scheme
    if service.ends_required != 1:  # Each end then has routes of its own.
        earlier_routes = [other for other in earlier_routes if other.nodes[-1] == route.nodes[-1]]
    if len(earlier_routes) == scheme.most_routes:
        return message("checks.route_not_used", scheme=scheme.name)
    # A service that spreads its bandwidth over its routes may send two shares the same way.
    if route in earlier_routes and not scheme.spreads_bandwidth:
        return message("checks.route_given_twice")
    km = study.route_km(route)
    if not service.allows(km, len(route.links)):
        return message("checks.route_over_limits", km=km, hops=len(route.links))
    return None


def check_lengths_for_max_km(study: Study) -> Iterator[Problem]:
    """Warn once if a service has max_km, while a link that is on no carrier has no length."""
    service = next((service for service in study.services if service.max_km), None)
    if service is None:
        return
    for link in study.links:
        if link.length_km is None and not link.carried_by and not link.origin.refused_cells:
            warning = message("checks.max_km_without_lengths", link=link.link)
            yield service.origin.warning("max_km", warning)
            return


def check_customers(study: Study) -> Iterator[Problem]:
    """Warn of customers whose names differ only in spaces and punctuation."""
    first_spellings: dict[str, str] = {}
    for service in study.services:
        if not service.customer:
            continue
        first = first_spellings.setdefault(normalise_name(service.customer), service.customer)
        if first != service.customer:
            warning = message("checks.similar_customers", customer=service.customer, other=first)
            yield service.origin.warning("customer", warning)
