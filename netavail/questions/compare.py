"""Which scheme does each service need?"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.options import Options
from netavail.analysis.results.installed import items_in_use
from netavail.analysis.results.service_table import service_table
from netavail.analysis.selection import select_services
from netavail.contingency.allocation.arrays import held_routes
from netavail.contingency.shared_backups import spare_shares
from netavail.edits.fitting import made_to_fit
from netavail.edits.paid_capacity import needing_more, unpaid_warnings
from netavail.edits.schemes import by_layer, schemes_named, untimed_restoration
from netavail.edits.services import with_scheme
from netavail.equipment.bom import total_price
from netavail.model.answer import Answer, Basis
from netavail.model.notation.text import first_few
from netavail.model.scheme import ByLink
from netavail.model.schemes import SCHEMES
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
from netavail.protection.capacity import reserved_capacity

_KEPT = [
    "service",
    "from",
    "to",
    "protection",
    "unavailability",
    "minutes_per_year",
    "error_bound",
    "switching_minutes_per_year",
    "switchovers_per_year",
    "switch_time_s",
    "outages_per_year",
    "target_minutes_per_year",
    "meets_target",
    "note",
]
_FURTHER = "Its target needs more than one backup: the routes round two cuts are charged too."
_WITH_CAPACITY = (
    "On links with a capacity, restored services have what is there and no more. They are charged "
    "for all of it that circuits do not hold, in proportion to their bandwidth times working km."
)


@dataclass(frozen=True, eq=False)
class Comparison(Answer):
    """`services` has a row for each service and scheme; `choices` the cheapest that will do."""

    services: pd.DataFrame
    choices: pd.DataFrame


def compare(
    study: Study,
    *,
    schemes: Sequence[str] = ("none", "1+1", "restoration"),
    method: str = "auto",
    tolerance: float | None = None,
    customer: str | None = None,
    services: Sequence[str] = (),
) -> Comparison:
    """Each service under each of several protection schemes.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        schemes: Their names.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        customer: Only this customer's services.
        services: Only the services of these names.

    Returns:
        services: A row for each service and scheme, with the figures of `evaluate`; `route_km`,
            `capacity_gbps_km` and `capacity_saved_gbps_km`; `equipment_cost` and `cost`; and
            whether it is the `cheapest` that meets the target.
        choices: For each service, that scheme as `protection`, with its `minutes_per_year`,
            `cost` and `switch_time_s`.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> netavail.compare(study, services=["Trading floor"]).choices.protection.tolist()
    ['1+1']
    """
    options = Options(method, tolerance)
    wanted, tables, warnings = select_services(study, customer, services), [], list[str]()
    names, scopes = schemes_named(schemes), []
    for scheme, places in product(names, by_layer(study, wanted)):
        variant = with_scheme(study, scheme, [wanted[n] for n in places])
        variant, raised = made_to_fit(variant, given=study)
        analysis = Analysis(variant, [variant.service[wanted[n].service] for n in places], options)
        further = needing_more(analysis, range(len(places)), double_cuts=False)
        own = service_table(analysis)[_KEPT].assign(**_costs(analysis, set(further)))
        if further:
            own.loc[further, "note"] = (own.loc[further, "note"] + f" {_FURTHER}").str.strip()
        tables.append(own.set_axis(places))
        scopes.append(Scope.of(analysis))
        warnings += warnings_of(analysis) + unpaid_warnings(analysis, further)
        if raised:
            more = first_few(f"{gbps:g} Gb/s on {link}" for link, gbps in raised.items())
            warnings.append(f"{scheme} does not fit. Its figures and cost are with more: {more}.")
    warnings += untimed_restoration(study, names)
    table = pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
    pieces = [item for item in items_in_use(study) if not item.per_km]
    unpriced = [item.item for item in pieces if item.price is None]
    if len(unpriced) == len(pieces):
        table["equipment_cost"] = np.nan
    elif unpriced:
        warnings.append(f"Equipment cost leaves out what has no price: {first_few(unpriced)}.")
    rate = study.settings.cost_per_gbps_km
    if rate is not None and (narrow := [s.service for s in wanted if not s.bandwidth_gbps]):
        warnings.append(f"Capacity has no cost without a bandwidth: {first_few(narrow)}.")
    capacity_cost = table["capacity_gbps_km"] * (np.nan if rate is None else rate)
    table["cost"] = table["equipment_cost"].add(capacity_cost, fill_value=0)
    simplest = table["protection"].map(list(SCHEMES).index)
    ranked = (
        table.assign(simplest=simplest)
        .round(6)
        .sort_values(["cost", "capacity_gbps_km", "route_km", "simplest"])
    )
    best = ranked[ranked["meets_target"].eq(True)].drop_duplicates("service")
    table["cheapest"] = table.index.isin(best.index)
    table["note"] = table.pop("note")
    choices = table.drop_duplicates("service")[["service", "target_minutes_per_year"]].merge(
        table.loc[
            best.index, ["service", "protection", "minutes_per_year", "cost", "switch_time_s"]
        ],
        how="left",
    )
    untargeted = choices["target_minutes_per_year"].isna()
    choices["note"] = np.where(
        untargeted,
        "No target.",
        np.where(choices["protection"].isna(), "No scheme meets the target.", ""),
    )
    notes: tuple[str, ...] = (
        "Route km counts each link that a scheme holds capacity on, once. A restored service is "
        f"charged {study.settings.restoration_share:.0%} of its best backup route "
        "(restoration_share). Its down time assumes free capacity on every other link too; where "
        "the target needs that, the routes round any two cuts are charged at the same share.",
        "Equipment cost is the price of all equipment on the service's routes, though other "
        "services "
        "use it too. Cost adds capacity at cost_per_gbps_km. Ties go to less capacity, then "
        "fewer km.",
    )
    if study.has_capacities:
        notes += (_WITH_CAPACITY,)
    if study.carrier:
        notes += ("Each layer is compared by itself, over its carriers as they are.",)
    said = collect_caveats("compare", scopes, warnings, Basis(study))
    return Comparison(table, choices, notes=notes, **said)


def _costs(analysis: Analysis, further: set[int]) -> dict[str, Any]:
    """The services in the rows `further` are charged for their routes round two cuts."""
    links = analysis.study.link
    prices = [
        total_price([p for p in parts if not p.item.per_km]) for parts in analysis.equipment.parts
    ]
    spare, rows = (
        spare_shares(analysis.routed.network, analysis.sharing.claims, analysis.routed.can_fail),
        [],
    )
    free = _shares_of_free_capacity(analysis)
    for row, (service, routing) in enumerate(
        zip(analysis.services, analysis.routed.routings, strict=True)
    ):
        held, needs = reserved_capacity(analysis.routed.router, service, double_cuts=row in further)
        gbps = service.bandwidth_gbps or np.nan
        if row in free:
            held = _held_on_limited_links(analysis, row, held)
        capacity, saved = gbps * sum(links[k].km * times for k, times in held.items()), np.nan
        capacity += free.get(row, 0.0)
        if service.scheme.shares_spare:
            capacity += spare.get(service.service, 0)
            saved = gbps * sum(map(analysis.study.route_km, routing.routes)) - capacity
        rows.append(
            (sum(links[k].km for k in held), capacity, saved, sum(prices[e] for e in needs))
        )
    names = ("route_km", "capacity_gbps_km", "capacity_saved_gbps_km", "equipment_cost")
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, 4).T, strict=True))


def _held_on_limited_links(analysis: Analysis, row: int, held: ByLink) -> ByLink:
    """There, a restored service has no backup of its own."""
    service, links = analysis.services[row], analysis.study.link
    legs = service.legs(analysis.routed.routings[row].routes)
    own = Counter(k for leg in legs for route in held_routes(*leg) for k in route.links)
    return {k: n if links[k].capacity_gbps is None else own[k] for k, n in held.items()}


def _shares_of_free_capacity(analysis: Analysis) -> dict[int, float]:
    """Gb/s x km by row, for the restored services that can use a limited link."""
    study = analysis.study
    if not study.has_capacities:
        return {}
    layers, free, uses = Layers(study), defaultdict[str, float](float), {}
    for link, held in zip(study.links, analysis.sharing.held.tolist(), strict=True):
        if link.capacity_gbps is not None:
            free[layers.network[link.a]] += max(0.0, link.capacity_gbps - held) * link.km
    totals: dict[str, float] = defaultdict(float)
    for service in (s for s in study.services if s.scheme.restores and layers.limited_link(s)):
        legs = service.legs(analysis.routed.router.routing(service).routes)
        km = sum(study.route_km(route) for _, routes in legs for route in routes[:1])
        uses[service.service] = (service.bandwidth_gbps or 0) * km
        totals[layers.network[service.source]] += uses[service.service]
    return {
        row: free[network] * uses[service.service] / (totals[network] or 1)
        for row, service in enumerate(analysis.services)
        if service.service in uses and (network := layers.network[service.source])
    }
