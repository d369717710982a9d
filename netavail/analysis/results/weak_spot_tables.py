"""The tables that say where some services' down time comes from, and the notes on reading them.

Each function takes an `Importance` and the `indices` of some of its services, and sums over those
services. Each table has its largest entry first. The docstring of `weak_spots` lists the columns.

With U an unavailability, the *hazard* is -ln(1 - U), which adds up in series. A *chain* is a run of
links that act as one for all of the services (see `service_chains.py`).

An `Importance` has each element's part in each service's down time. A *risk* is a shared risk
group, such as a duct that several links lie in.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.results.importance import ROUND_OFF, Importance
from netavail.analysis.results.weak_members import (
    Figures,
    costliest_cuts,
    element_figures,
    weak_members,
)
from netavail.equipment.bom import hazard_by_item
from netavail.messages import message
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.topology.chains import Chain


class _Cause(NamedTuple):
    """What some down time is put down to."""

    name: str
    kind: str  # cable, equipment, risk or other


def cause_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the down time by item of the catalog, by risk, and by what is no failure."""
    outcome = importance.analysis.outcome
    rows = [importance.rows[index] for index in indices]
    never_up = [importance.rows[index] for index in indices if importance.is_down_at_rest[index]]
    minutes_by_cause = _minutes_by_item_and_risk(importance, indices)
    other_causes = {
        "switching": outcome.switching[rows],
        "planned work": outcome.planned[rows],
        "no route or capacity": outcome.failures[never_up],
    }
    for name, unavailability in other_causes.items():
        minutes_by_cause[_Cause(name, "other")] = unavailability.sum() * MINUTES_PER_YEAR

    total_minutes = sum(minutes_by_cause.values())
    records = [
        (cause.name, cause.kind, minutes, minutes / total_minutes)
        for cause, minutes in minutes_by_cause.items()
        if minutes > ROUND_OFF * total_minutes
    ]
    table = pd.DataFrame(records, columns=["cause", "kind", "minutes_per_year", "share"])
    return _most_minutes_first(table)


def _minutes_by_item_and_risk(
    importance: Importance, indices: Sequence[int]
) -> dict[_Cause, float]:
    """Split each element's minutes a year among its items, by their hazards. A risk stays whole."""
    equipment = importance.analysis.equipment
    minutes_by_element = importance.minutes_caused[list(indices)].sum(axis=0)
    minutes_by_cause: dict[_Cause, float] = defaultdict(float)
    for number in np.flatnonzero(minutes_by_element):
        element = equipment.elements[number]
        if element.kind == "risk":
            minutes_by_cause[_Cause(element.name, "risk")] += minutes_by_element[number]
            continue
        minutes_per_hazard = minutes_by_element[number] / equipment.hazard[number]
        # An element's `pieces` are what it consists of, in the form in which it is calculated.
        item_hazards = hazard_by_item(
            equipment.pieces[number], equipment.measure, first_order=equipment.first_order
        )
        for item, hazard in item_hazards:
            kind = "cable" if item.per_km else "equipment"
            minutes_by_cause[_Cause(item.item, kind)] += hazard * minutes_per_hazard
    return minutes_by_cause


def element_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the importance of each element that makes a difference to the services.

    If there are chains, the column `chain` says in which of them an element is.
    """
    elements = importance.analysis.equipment.elements
    columns = element_figures(importance, indices)
    numbers = np.flatnonzero(columns["minutes_saved"]).tolist()
    table = pd.DataFrame(
        {
            "element": [str(elements[number]) for number in numbers],
            **{name: column[numbers] for name, column in columns.items()},
        }
    )
    chains = importance.chains(indices)
    if not chains.chain_with.keys().isdisjoint(numbers):
        names = {number: chain.chain.name for number, chain in chains.by_number.items()}
        table["chain"] = [
            names.get(chains.chain_with.get(number, number), "") for number in numbers
        ]
    return _most_minutes_first(table)


def chain_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the importance of each chain that makes a difference to the services."""
    records = [
        (member.name, member.nodes[0], member.nodes[-1], len(member.links), member.km, *figures)
        for member, figures in weak_members(importance, indices, importance.chains(indices))
        if isinstance(member, Chain)
    ]
    return pd.DataFrame(
        records, columns=["chain", "from", "to", "links", "length_km", *Figures._fields]
    )


def cut_set_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the minimal cut sets that cost most. With layers, each has the links that it takes."""
    analysis = importance.analysis
    cuts = costliest_cuts(importance, indices, importance.chains(indices), limits.LISTED_WEAK_SPOTS)
    records = [(cut.name, len(cut.members), cut.services, cut.minutes_per_year) for cut in cuts]
    table = pd.DataFrame(records, columns=["cut_set", "order", "services", "minutes_per_year"])
    # The study has layers: some link rides on a lower layer's service.
    if analysis.study.carrier:
        # It names the links whose lower layer has no route while these elements are down.
        links_lost = analysis.state.active_routes.carried_links_lost
        table["links_lost"] = ["; ".join(links_lost(frozenset(cut.numbers))) for cut in cuts]
    return table


def shortage_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the likeliest failures after which a service has a route, but no room on it."""
    analysis = importance.analysis
    shortage = analysis.solvers.shortage
    rows = [importance.rows[index] for index in indices]
    causes = shortage.causes(rows, limits.LISTED_WEAK_SPOTS) if shortage else []
    records = []
    for cause in causes:
        failure = _joined_names(analysis, cause.elements) if cause.elements else "nothing"
        full_link = "none: past its limits"
        # A negative index means that no link is full, but a path exceeds its max_km or max_hops.
        if cause.link >= 0:
            full_link = analysis.study.links[cause.link].link
        minutes = cause.probability * MINUTES_PER_YEAR
        records.append((failure, full_link, cause.service_count, minutes))
    return pd.DataFrame(records, columns=["failure", "full_link", "services", "minutes_per_year"])


def table_notes(importance: Importance, indices: Sequence[int]) -> list[str]:
    """Return the notes that define the tables' terms, and say what the tables leave out."""
    analysis = importance.analysis
    notes: list[str] = [
        message("weak_spots.single_point"),
        message("weak_spots.birnbaum"),
        message("weak_spots.minutes_saved"),
        message("weak_spots.minutes_caused"),
        message("weak_spots.cut_set"),
    ]
    if importance.chains(indices).chain_with:
        notes.append(message("weak_spots.chain"))
    # An `order` is the size beyond which cut sets were not sought, or None if all were found.
    orders = [importance.cuts(index).order for index in indices]
    orders_reached = [order for order in orders if order is not None]
    if orders_reached:
        notes.append(message("weak_spots.larger_cut_sets_not_sought", order=min(orders_reached)))
    services = (analysis.services[importance.rows[index]] for index in indices)
    if analysis.solvers.shortage or any(service.scheme.shares_spare for service in services):
        notes.append(message("weak_spots.capacity_left_out"))
    return notes


def _joined_names(analysis: Analysis, numbers: Sequence[int]) -> str:
    """Return some elements that are down together, such as "link A-B + node C"."""
    return " + ".join(str(analysis.equipment.elements[number]) for number in numbers)


def _most_minutes_first(table: pd.DataFrame) -> pd.DataFrame:
    """Sort a table by its minutes a year. Ties keep their order."""
    return table.sort_values("minutes_per_year", ascending=False, kind="stable", ignore_index=True)
