"""Checks on services and the routes that are written for them."""

from collections.abc import Iterator

from netavail.model.notation.routes import RouteError, read_route
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.problem import Problem
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.route import Route


def check_service(study: Study, service: Service, doubtful: set[str]) -> Iterator[Problem]:
    error, scheme = service.origin.error, service.scheme
    if service.source in service.targets:
        yield error("to", f"The service starts and ends at {service.source}.", "Correct one end.")
        return
    for column, ends in (("from", (service.source,)), ("to", service.targets)):
        for end in ends:
            if end in study.node and not study.node[end].add_drop:
                yield error(column, f"No service can end at {end}.", "Set its add_drop to yes.")
    if service.target is not None and service.target > 0.5:
        share = 100 * (1 - service.target)
        message = f"The target is read as an availability of {share:.6g} %, which is always met."
        remedy = f"If that is the share of down time, write {100 - share:.9g} %."
        yield service.origin.warning("target", message, remedy)
    yield from _check_period(service)
    written = service.written_routes
    if scheme.shares_spare and not service.bandwidth_gbps and not service.origin.refused_cells:
        yield error(
            "bandwidth_gbps", "A shared service has no bandwidth.", "Fill in bandwidth_gbps."
        )
    if written and not service.working:
        yield error("working", "There is a backup route but no working route.", "Give that too.")
    if service.least_ends > len(service.targets):
        message = f"{service.least_ends} ends are needed, but to has {len(service.targets)}."
        yield error("ends_needed", message, "List more nodes in to, as in B; C; D, or lower it.")
    routes: list[Route] = []
    for column, text in written:
        try:
            route = read_route(study, service, text)
        except RouteError as problem:
            if not any(piece.strip() in doubtful for piece in text.split(">")):
                yield error(column, *problem.args)
            continue
        km = study.route_km(route)
        same_leg = [r for r in routes if service.least_ends == 1 or r.nodes[-1] == route.nodes[-1]]
        if len(same_leg) == scheme.most_routes:
            message = f"Protection '{scheme.name}' does not use this route."
            yield error(column, message, "Clear it, or choose 1+1 or segment.")
        elif route in routes and not scheme.spreads_bandwidth:
            yield error(column, "This route is given twice.", "Clear it to have a backup chosen.")
        elif not service.allows(km, len(route.links)):
            message = f"This route of {km:g} km and {len(route.links)} hops passes the limits."
            yield error(column, message, "Shorten it, or raise max_km or max_hops.")
        routes.append(route)
    count = min(max(len(own), scheme.routes_chosen) for _, own in service.legs(routes))
    if service.least_routes > count and len(routes) == len(written):
        message = f"{service.least_routes} routes are needed, but the service has {count}."
        remedy = "Write them in working, backup, backup_2 and so on, or lower it."
        yield error("routes_needed", message, remedy)


def _check_period(service: Service) -> Iterator[Problem]:
    if service.target is None or service.target.period is None:
        return
    period, warning = service.target.period, service.origin.warning
    if service.target.period_h != PERIOD_HOURS[period]:
        message = f"A breach of this target is judged by the {period}, as a share of it."
        yield warning("target", message, "Give it per month, quarter or year.")
    elif service.period not in (None, period):
        message = (
            f"The target is written per {period}, and is judged so, not by the {service.period}."
        )
        yield warning("period", message, f"Write it in %, or per {service.period}.")
