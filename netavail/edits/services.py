"""Edits to the protection scheme and the routes of services.

A service's *given* routes are written in its row; netavail chooses the others. A service that
needs several ends has a *leg* to each end, with routes of its own. A *carrier* is a service that
links of a higher layer ride on.

Under the scheme `shared`, backups reserve nothing of their own, and draw on common *spare*
capacity. A `Draft` is the changeable copy of a study's rows that edits are applied to.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from netavail.edits.draft import Draft, Edit, edited
from netavail.edits.routes import with_routes
from netavail.messages import message
from netavail.model.notation.routes import given_routes
from netavail.model.problem import raise_errors
from netavail.model.rows.service import Service
from netavail.model.schemes import SCHEMES, unprotected
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
from netavail.model.topology.route import Route
from netavail.protection.routed_network import RoutedNetwork


@dataclass(frozen=True)
class ChangeProtection(Edit):
    """Give the study's service of the same name the scheme and the given routes of `service`."""

    service: Service

    def describe(self, study: Study) -> str:
        """Name the new scheme, or the new routes if the scheme stays."""
        new = self.service
        old = study.service[new.service]
        if new.protection == old.protection:
            if not new.working:
                return f"Move {new.service} to the best routes"
            routes = " and ".join(text for _, text in new.written_routes)
            return f"Move {new.service} to {routes}"
        if new.scheme is unprotected.SCHEME:
            action = f"Leave {new.service} unprotected"
        else:
            action = f"Protect {new.service} by {new.protection}"
        if old.working and not new.working:
            return f"{action} on the best routes"
        return action

    def price(self, study: Study) -> float:
        """Return 0, since the only cost is capacity, which is charged separately."""
        return 0.0

    def apply(self, draft: Draft) -> None:
        """Set the scheme and the routes. What other edits change in the same row is kept."""
        new = self.service
        draft.services[new.service] = replace(
            draft.services[new.service],
            protection=new.protection,
            working=new.working,
            backup=new.backup,
            more_backups=new.more_backups,
            routes_needed=new.routes_needed,
        )


def under_scheme(study: Study, service: Service, scheme: str) -> Service:
    """Return the service with another scheme, on as many of its given routes as that can use."""
    kept_routes: list[Route] = []
    for _, leg_routes in service.legs(given_routes(study, service)):
        # `routes_used` is the most routes that the scheme takes to one end.
        kept_routes += leg_routes[: SCHEMES[scheme].routes_used]
    changed = replace(service, protection=scheme)
    if changed.scheme.spreads_bandwidth:
        return with_routes(study, changed, kept_routes)
    # Only a scheme that spreads its bandwidth can need several routes, or use one route twice.
    distinct_routes = list(dict.fromkeys(kept_routes))
    return with_routes(study, replace(changed, routes_needed=1), distinct_routes)


def with_scheme(study: Study, scheme: str, services: Sequence[Service]) -> Study:
    """Return the study with these services under one scheme, to compare it with other schemes.

    Under `shared`, the other services of their layer change too if they have a bandwidth, since
    they compete for the spare capacity. Links stay on their carriers as those were, so that each
    service shows the effect of its own scheme.

    Raise an InputError if the scheme is `shared` and one of `services` has no bandwidth.
    """
    if SCHEMES[scheme].shares_spare:
        _require_bandwidths(services)
        services = [*services, *_competitors_for_spare(study, services)]
    edits = [ChangeProtection(under_scheme(study, service, scheme)) for service in services]
    # Links ride on `kept_carriers` in place of the changed services of the same names.
    return replace(edited(study, edits), kept_carriers=tuple(study.carrier.values()))


def _require_bandwidths(services: Sequence[Service]) -> None:
    """Refuse services with no bandwidth, since their claim on spare capacity is not known."""
    raise_errors(
        service.origin.error("bandwidth_gbps", message("planning.shared_without_bandwidth"))
        for service in services
        if not service.bandwidth_gbps
    )


def _competitors_for_spare(study: Study, services: Sequence[Service]) -> list[Service]:
    """Return all services that have a bandwidth and are in a layer of one of these services."""
    layer_of = Layers(study).service_layer
    layers = {layer_of(service) for service in services}
    return [
        service
        for service in study.services
        if service.bandwidth_gbps and layer_of(service) in layers
    ]


def with_routes_pinned(study: Study, routed: RoutedNetwork | None = None) -> Study:
    """Return the study with every chosen route written down, so that no edit changes it.

    `sensitivity` and `diversity` use it to compare figures on the same routes.
    `routed` is the study's routed network, if the caller has one. It saves choosing routes again.
    """
    if routed is None or tuple(routed.services) != study.services:
        routed = RoutedNetwork(study)
    routings = routed.routings
    edits = [
        ChangeProtection(with_routes(study, service, routing.routes))
        for service, routing in zip(study.services, routings, strict=True)
    ]
    return edited(study, edits)
