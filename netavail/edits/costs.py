"""What capacity costs after some edits, and what a whole network costs.

Capacity is counted in Gb/s x km, in every layer, and costs `cost_per_gbps_km`. A link that has a
`capacity_gbps` is paid for by that capacity, whatever runs over it. On any other link, each service
pays for what it holds.
"""

from collections import defaultdict
from collections.abc import Set
from typing import Literal, NamedTuple

from netavail.analysis.results.installed import installed_quantities
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.contingency.shared_backups import spare_capacity
from netavail.edits.draft import Edit
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.protection.capacity import reserved_capacity
from netavail.protection.routed_network import RoutedNetwork

ChargeKind = Literal["link", "service", "spare"]

_ROUND_OFF = 1e-9  # Gb/s x km


class Charge(NamedTuple):
    """Capacity that is added, or freed if it is below 0.

    It is that of a `link` with a capacity, that which a `service` holds on the other links, or the
    `spare` capacity for shared backups on those. It is None for a service with no bandwidth.
    """

    kind: ChargeKind
    name: str
    gbps_km: float | None

    def cost(self, study: Study) -> float | None:
        """Return what it costs, or None if that is not known."""
        rate = study.settings.cost_per_gbps_km
        if rate is None or self.gbps_km is None:
            return None
        return rate * self.gbps_km


class NetworkCost(NamedTuple):
    cost: float | None  # None if nothing has a price
    unpriced: list[str]  # what the cost leaves out


def held_gbps_km(routed: RoutedNetwork, service: Service) -> float:
    """Return what a service holds on all links. A shared backup holds nothing of its own."""
    if not service.bandwidth_gbps:
        return 0.0
    links = routed.study.link
    held = _held(routed, service)
    return service.bandwidth_gbps * sum(links[link].km * times for link, times in held.items())


def spare_gbps_km(routed: RoutedNetwork, limited: Set[str] = frozenset()) -> float:
    """Return what is set aside for shared backups, outside the `limited` links."""
    links = routed.study.link
    spare = _spare_gbps(routed)
    return sum(links[link].km * gbps for link, gbps in spare.items() if link not in limited)


def capacity_charges(before: RoutedNetwork, after: RoutedNetwork) -> list[Charge]:
    """Return each change of capacity between two studies, for all their services and layers."""
    limited = {link.link for link in after.study.links if link.capacity_gbps is not None}
    charges = [
        *_service_charges(before, after, limited),
        Charge("spare", "", spare_gbps_km(after, limited) - spare_gbps_km(before, limited)),
        *_link_charges(before, after),
    ]
    return [c for c in charges if c.gbps_km is None or abs(c.gbps_km) > _ROUND_OFF]


def capacity_cost(
    before: RoutedNetwork, after: RoutedNetwork, *, credit_freed: bool
) -> float | None:
    """Return what the changes of capacity cost together, or None if one of them is not known."""
    total = 0.0
    for charge in capacity_charges(before, after):
        cost = charge.cost(before.study)
        if cost is None:
            return None
        if credit_freed or cost > 0:
            total += cost
    return total


def whole_cost(edit: Edit, before: RoutedNetwork, after: RoutedNetwork) -> float | None:
    """Return an edit's price with the capacity that follows from it, or None if that is not known.

    A purchase costs what it does in a plan of `improve`: the capacity that it frees is not
    refunded, and capacity counts as free if it has no price. An edit that buys nothing, such as
    giving up protection, shows what it saves.
    """
    price = edit.price(before.study)
    if price is None:
        return None
    is_purchase = price > 0
    if is_purchase and before.study.settings.cost_per_gbps_km is None:
        return price
    capacity = capacity_cost(before, after, credit_freed=not is_purchase)
    return None if capacity is None else price + capacity


def network_cost(routed: RoutedNetwork) -> NetworkCost:
    """Add up the equipment, the cable and the capacity of a whole study."""
    study = routed.study
    settings = study.settings
    costs = []
    unpriced = []
    for name, amount in installed_quantities(study).items():
        item = study.item[name]
        if item.per_km and settings.cost_per_km is not None:
            continue
        if item.price is None:
            unpriced.append(name)
        else:
            costs.append(item.price * amount)
    if settings.cost_per_km is not None:
        km = sum(link.km for link in study.links if not link.carried_by)
        costs.append(settings.cost_per_km * km)
    if settings.cost_per_gbps_km is not None:
        costs.append(settings.cost_per_gbps_km * _network_gbps_km(routed))
    if any(settings.cost_per_gbps_km is None or not s.bandwidth_gbps for s in study.services):
        unpriced.append("capacity")
    return NetworkCost(sum(costs) if costs else None, unpriced)


def _network_gbps_km(routed: RoutedNetwork) -> float:
    study = routed.study
    limited = {link.link for link in study.links if link.capacity_gbps is not None}
    total = sum((link.capacity_gbps or 0) * link.km for link in study.links)
    for service in study.all_services.values():
        if service.bandwidth_gbps:
            total += service.bandwidth_gbps * _km_held(routed, service, limited)
    return total + spare_gbps_km(routed, limited)


def _held(routed: RoutedNetwork, service: Service) -> dict[str, float]:
    """Return how many times its bandwidth a service holds on each link."""
    # What restoration gains over 1+1 comes from its routes round two cuts.
    return dict(reserved_capacity(routed.router, service, double_cuts=True).held)


def _km_held(routed: RoutedNetwork, service: Service, limited: set[str]) -> float:
    """Return the km that a service holds outside the `limited` links."""
    links = routed.study.link
    if limited.issuperset(links):
        return 0.0
    held = _held(routed, service)
    return sum(links[link].km * times for link, times in held.items() if link not in limited)


def _spare_gbps(routed: RoutedNetwork) -> dict[str, float]:
    return spare_capacity(routed.network, CapacitySharing(routed).claims, routed.can_fail)


def _services_by_key(study: Study) -> dict[tuple[str, str], Service]:
    """A route in carried_by is known by its link, since its name changes with its spelling."""
    services = {("service", service.service): service for service in study.services}
    for link in study.links:
        if link.route_carrier:
            services["link", link.link] = link.route_carrier
    return services


def _service_charges(
    before: RoutedNetwork, after: RoutedNetwork, limited: set[str]
) -> list[Charge]:
    old_services = _services_by_key(before.study)
    charges = []
    for key, new in _services_by_key(after.study).items():
        old = old_services.get(key)
        old_km = _km_held(before, old, limited) if old else 0.0
        new_km = _km_held(after, new, limited)
        if new.bandwidth_gbps:
            old_gbps = (old.bandwidth_gbps or 0) if old else 0
            added = new.bandwidth_gbps * new_km - old_gbps * old_km
            charges.append(Charge("service", new.service, added))
        elif abs(new_km - old_km) > _ROUND_OFF:
            charges.append(Charge("service", new.service, None))
    return charges


def _link_charges(before: RoutedNetwork, after: RoutedNetwork) -> list[Charge]:
    """A candidate's capacity comes with it. A link that was unlimited had what was held on it."""
    offered = {link.link: link for link in before.study.candidates}
    was_held: dict[str, float] | None = None
    charges = []
    for link in after.study.links:
        if link.capacity_gbps is None:
            continue
        old = before.study.link.get(link.link)
        if old is None:
            old_gbps = offered[link.link].capacity_gbps if link.link in offered else None
            had = (old_gbps or 0) * link.km
        elif old.capacity_gbps is not None:
            had = old.capacity_gbps * old.km
        else:
            was_held = was_held or _gbps_held_by_link(before)
            had = was_held[link.link] * old.km
        charges.append(Charge("link", link.link, link.capacity_gbps * link.km - had))
    return charges


def _gbps_held_by_link(routed: RoutedNetwork) -> dict[str, float]:
    held = defaultdict(float, _spare_gbps(routed))
    for service in routed.study.all_services.values():
        for link, times in _held(routed, service).items():
            held[link] += (service.bandwidth_gbps or 0) * times
    return held
