"""What a whole network costs, so that two designs can be set side by side."""

from typing import NamedTuple

from netavail.analysis.analysis import Analysis
from netavail.analysis.installed import installed
from netavail.contingency.shared_backups import spare_shares
from netavail.protection.capacity import reserved


class Worth(NamedTuple):
    cost: float | None  # None if nothing has a price
    unpriced: dict[str, object]  # what it leaves out, and how much of that there is


def worth(analysis: Analysis) -> Worth:
    """Equipment and cable at their prices, and capacity as `improve` charges it."""
    study, settings = analysis.study, analysis.study.settings
    parts, unpriced = [], dict[str, object]()
    for name, amount in installed(study).items():
        item = study.item[name]
        if item.per_km and settings.cost_per_km is not None:
            continue
        if item.price is None:
            unpriced[name] = round(amount, 6)
        else:
            parts.append(item.price * amount)
    if settings.cost_per_km is not None:
        parts.append(settings.cost_per_km * sum(k.km for k in study.links if not k.carried_by))
    free = settings.cost_per_gbps_km is None
    routed = zip(analysis.services, analysis.routed.routings, strict=True)
    if held := [(s.protection, r.routes) for s, r in routed if free or not s.bandwidth_gbps]:
        unpriced["capacity"] = held, [link.capacity_gbps for link in study.links if free]
    if settings.cost_per_gbps_km is not None:
        parts.append(settings.cost_per_gbps_km * _gbps_km(analysis))
    return Worth(sum(parts) if parts else None, unpriced)


def _gbps_km(analysis: Analysis) -> float:
    """A link's whole capacity, where it has one; elsewhere what the services hold."""
    study = analysis.study
    total = sum((link.capacity_gbps or 0) * link.km for link in study.links)
    if all(link.capacity_gbps is not None for link in study.links):
        return total
    for service in (each for each in study.services if each.bandwidth_gbps):
        held = reserved(analysis.routed.router, service, double_cuts=True).held
        links = ((study.link[name], times) for name, times in held.items())
        km = sum(link.km * times for link, times in links if link.capacity_gbps is None)
        total += (service.bandwidth_gbps or 0) * km
    return total + sum(
        spare_shares(
            analysis.routed.network, analysis.sharing.claims, analysis.routed.failing
        ).values()
    )
