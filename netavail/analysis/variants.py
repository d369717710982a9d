"""A study with something changed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from netavail.analysis.selection import listed
from netavail.contingency.allocation.holdings import capacities
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.model.catalog import Item
from netavail.model.layers import Layers
from netavail.model.network import Link, Service
from netavail.model.problem import raise_errors, refusal
from netavail.model.route import Route
from netavail.model.schemes import SCHEMES, scheme_named
from netavail.model.study import Study
from netavail.model.written_routes import given_routes, write_route
from netavail.protection.routed_network import RoutedNetwork


def schemes_named(names: Sequence[str]) -> list[str]:
    schemes = [
        scheme_named(name).name
        for text in listed(names)
        for name in text.split(",")
        if name.strip()
    ]
    if not schemes:
        raise refusal("No scheme is named.", "Write, for example, none,1+1,restoration.")
    return list(dict.fromkeys(schemes))


def untimed_restoration(study: Study, schemes: Sequence[str]) -> list[str]:
    """Where only the quicker schemes are given a switch time, restoration would win unfairly."""
    timed = [name for name in schemes if study.settings.switch_h(name)]
    return [
        f"{name} counts as switching in no time, but {timed[0]} does not: set switch_time_{name}_s."
        for name in schemes
        if timed and name not in timed and SCHEMES[name].restores
    ]


def with_routes(study: Study, service: Service, routes: Sequence[Route]) -> Service:
    texts = [write_route(study, route) for route in routes if not service.scheme.by_metric]
    working, backup = [*texts, None, None][:2]
    more = texts[2:]
    others = tuple((f"backup_{number}", text) for number, text in enumerate(more, 2))
    return replace(service, working=working, backup=backup, more_backups=others)


def under_scheme(study: Study, service: Service, scheme: str) -> Service:
    """The service with another scheme, on those of its given routes that the scheme can use."""
    legs = service.legs(given_routes(study, service))
    kept = [route for _, routes in legs for route in routes[: SCHEMES[scheme].routes_used]]
    changed = replace(service, protection=scheme)
    if changed.scheme.spreads:
        return with_routes(study, changed, kept)
    return with_routes(study, replace(changed, routes_needed=1), list(dict.fromkeys(kept)))


def with_scheme(study: Study, scheme: str, services: Sequence[Service]) -> Study:
    """For shared, all that have a bandwidth change too: they are the rivals for capacity.

    Links stay on their carriers as those were, so that each service shows its own scheme's effect.
    """
    shared = SCHEMES[scheme].shares_spare
    layer_of = Layers(study).of_service
    layers = set(map(layer_of, services))
    rivals = [s for s in study.services if shared and s.bandwidth_gbps and layer_of(s) in layers]
    changed = {s.service: under_scheme(study, s, scheme) for s in (*services, *rivals)}
    raise_errors(
        s.origin.error(
            "bandwidth_gbps", "A shared service has no bandwidth.", "Fill in bandwidth_gbps."
        )
        for s in changed.values()
        if shared and not s.bandwidth_gbps
    )
    services = tuple(changed.get(s.service, s) for s in study.services)
    return replace(study, services=services, kept_carriers=tuple(study.carrier.values()))


def by_layer(study: Study, services: Sequence[Service]) -> list[list[int]]:
    """Their places in groups that can change scheme together: none rides on another."""
    layer_of, groups = Layers(study).of_service, defaultdict(list)
    for place, service in enumerate(services):
        groups[layer_of(service)].append(place)
    return list(groups.values()) or [[]]


def with_capacities(study: Study, gbps: Mapping[str, float]) -> Study:
    """A route in carried_by holds what its link can carry."""

    def changed(link: Link) -> Link:
        carrier = link.route_carrier and replace(link.route_carrier, bandwidth_gbps=gbps[link.link])
        return replace(link, capacity_gbps=gbps[link.link], route_carrier=carrier)

    return replace(study, links=tuple(changed(k) if k.link in gbps else k for k in study.links))


def made_to_fit(study: Study) -> tuple[Study, dict[str, float]]:
    """With each capacity raised to what its link holds with nothing failed; and by how much."""
    raised: dict[str, float] = defaultdict(float)
    while study.has_capacities:
        held = CapacitySharing(RoutedNetwork(study, ())).held
        short = held - capacities(study)
        more = {study.links[n].link: n for n in np.flatnonzero(short > 1e-9 * held).tolist()}
        if not more:
            break
        for link, index in more.items():
            raised[link] += short[index]
        study = with_capacities(study, {link: float(held[index]) for link, index in more.items()})
    return study, raised


def with_items(study: Study, items: Iterable[Item]) -> Study:
    changed = {item.item: item for item in items}
    return replace(study, catalog=tuple(changed.get(item.item, item) for item in study.catalog))


def pinned(study: Study) -> Study:
    """With every chosen route written down, so that changed figures do not change it."""
    routed = zip(study.services, RoutedNetwork(study).routings, strict=True)
    return replace(study, services=tuple(with_routes(study, s, r.routes) for s, r in routed))


def items_in_use(study: Study) -> list[Item]:
    used = {part.item.item for element in study.elements() for part in study.parts(element)}
    return [item for item in study.catalog if item.item in used]
