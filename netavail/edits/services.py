"""Edits to the scheme and the routes of services."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from netavail.edits.draft import Draft, Edit, edited
from netavail.edits.routes import with_routes
from netavail.model.notation.routes import given_routes
from netavail.model.problem import raise_errors
from netavail.model.rows.network import Service
from netavail.model.schemes import SCHEMES, unprotected
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
from netavail.model.topology.route import Route
from netavail.protection.routed_network import RoutedNetwork


@dataclass(frozen=True)
class ChangeProtection(Edit):
    """Give the service of this name the scheme and the given routes of `service`.

    Its only cost is capacity.
    """

    service: Service

    def describe(self, study: Study) -> str:
        new = self.service
        old = study.service[new.service]
        if new.protection != old.protection:
            action = f"Protect {new.service} by {new.protection}"
            if new.scheme is unprotected.SCHEME:
                action = f"Leave {new.service} unprotected"
            if old.working and not new.working:
                return f"{action} on the best routes"
            return action
        if new.working:
            routes = " and ".join(text for _, text in new.written_routes)
            return f"Move {new.service} to {routes}"
        return f"Move {new.service} to the best routes"

    def price(self, study: Study) -> float:
        return 0.0

    def apply(self, draft: Draft) -> None:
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
    """Return the service with another scheme, on those of its given routes that this can use."""
    kept: list[Route] = []
    for _, routes in service.legs(given_routes(study, service)):
        kept += routes[: SCHEMES[scheme].routes_used]
    changed = replace(service, protection=scheme)
    if changed.scheme.spreads_bandwidth:
        return with_routes(study, changed, kept)
    return with_routes(study, replace(changed, routes_needed=1), list(dict.fromkeys(kept)))


def with_scheme(study: Study, scheme: str, services: Sequence[Service]) -> Study:
    """Return the study with these services under one scheme, to compare it with others.

    Under `shared`, the other services of their layer change too if they have a bandwidth, since
    they compete for the spare capacity. Links stay on their carriers as those were, so that each
    service shows the effect of its own scheme.
    """
    services = list(services)
    if SCHEMES[scheme].shares_spare:
        message = "A shared service has no bandwidth."
        raise_errors(
            service.origin.error("bandwidth_gbps", message, "Fill in bandwidth_gbps.")
            for service in services
            if not service.bandwidth_gbps
        )
        layer_of = Layers(study).of_service
        layers = set(map(layer_of, services))
        services += [s for s in study.services if s.bandwidth_gbps and layer_of(s) in layers]
    edits = [ChangeProtection(under_scheme(study, service, scheme)) for service in services]
    return replace(edited(study, edits), kept_carriers=tuple(study.carrier.values()))


def pinned(study: Study) -> Study:
    """Return the study with every chosen route written down, so that no edit changes it."""
    routings = RoutedNetwork(study).routings
    edits = [
        ChangeProtection(with_routes(study, service, routing.routes))
        for service, routing in zip(study.services, routings, strict=True)
    ]
    return edited(study, edits)
