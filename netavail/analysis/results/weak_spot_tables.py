"""The tables that say where some services' down time comes from, and the notes on reading them.

Each function takes an `Importance` and the `indices` of some of its services, and sums over those
services. Each table has its largest entry first. The docstring of `weak_spots` lists the columns.

With U an unavailability, the *hazard* is -ln(1 - U), which adds up in series. A *chain* is a run of
links that act as one for all of the services (see `service_chains.py`).
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.results.importance import ROUND_OFF, Importance
from netavail.analysis.results.service_chains import ServiceChains
from netavail.engine.cuts.cut_sets import CutSets, LikelyCutSet
from netavail.engine.structures.structure import LEAST_UP, Array
from netavail.equipment.bom import hazard_by_item
from netavail.messages import message
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.topology.chains import Chain
from netavail.model.topology.element import Element


class _Cause(NamedTuple):
    """What some down time is put down to."""

    name: str
    kind: str  # cable, equipment, risk or other


class Figures(NamedTuple):
    """What an element or a chain means to some services. `importance.py` defines the measures."""

    unavailability: float
    single_point_for: int  # how many of the services
    birnbaum: float
    minutes_saved: float
    minutes_per_year: float  # that it causes


class WeakMember(NamedTuple):
    """A chain, or an element that is in no chain, with its figures."""

    member: Element | Chain
    figures: Figures


class CostlyCut(NamedTuple):
    """A minimal cut set, with the minutes a year summed over the `services` that it takes down."""

    members: tuple[Element | Chain, ...]
    numbers: tuple[int, ...]  # of one element of each member
    services: int
    minutes_per_year: float

    @property
    def name(self) -> str:
        """Its members, such as "link A-B + node C"."""
        return " + ".join(map(str, self.members))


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
    spots = _weak_elements(importance, indices)
    records = [(str(elements[number]), *figures) for number, figures in spots.items()]
    table = pd.DataFrame(records, columns=["element", *Figures._fields])
    chains = importance.chains(indices)
    if not chains.chain_with.keys().isdisjoint(spots):
        names = {
            number: chains.member(own_number).name
            for number, own_number in chains.chain_with.items()
        }
        table["chain"] = [names.get(number, "") for number in spots]
    return _most_minutes_first(table.astype(Figures.__annotations__))


def chain_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the importance of each chain that makes a difference to the services."""
    records = [
        (member.name, member.nodes[0], member.nodes[-1], len(member.links), member.km, *figures)
        for member, figures in weak_members(importance, indices)
        if isinstance(member, Chain)
    ]
    return pd.DataFrame(
        records, columns=["chain", "from", "to", "links", "length_km", *Figures._fields]
    )


def weak_members(importance: Importance, indices: Sequence[int]) -> list[WeakMember]:
    """Return the chains and the other elements that make a difference, the costliest first."""
    chains = importance.chains(indices)
    figures_by_member = defaultdict(list)
    for number, figures in _weak_elements(importance, indices).items():
        figures_by_member[chains.chain_with.get(number, number)].append(figures)
    first_order = importance.analysis.equipment.first_order
    members = []
    for number, parts in figures_by_member.items():
        figures = parts[0]
        if number in chains.numbers_in:
            figures = _chain_figures(parts, chains.unavailability(number), first_order=first_order)
        members.append(WeakMember(chains.member(number), figures))
    return sorted(members, key=lambda member: -member.figures.minutes_per_year)


def _weak_elements(importance: Importance, indices: Sequence[int]) -> dict[int, Figures]:
    """Return the figures of each element that makes a difference, by its number."""
    minutes_saved = _summed_rows(importance.minutes_saved, indices)
    numbers = np.flatnonzero(minutes_saved)
    columns = (
        importance.analysis.equipment.unavailability,
        _summed_rows(importance.is_single_point, indices).astype(int),
        _summed_rows(importance.birnbaum, indices),
        minutes_saved,
        _summed_rows(importance.minutes_caused, indices),
    )
    figures = map(Figures, *(column[numbers].tolist() for column in columns))
    return dict(zip(numbers.tolist(), figures, strict=True))


def _summed_rows(matrix: csr_array, indices: Sequence[int]) -> Array:
    """Return the sum of some rows. For a single row, this is far quicker than SciPy's indexing."""
    total = np.zeros(matrix.shape[1])
    for index in indices:
        entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
        total[matrix.indices[entries]] += matrix.data[entries]
    return total


def _chain_figures(
    parts: Sequence[Figures], unavailability: float, *, first_order: bool
) -> Figures:
    """Return a chain's figures, from its `unavailability` and the figures of its elements.

    An element matters only while the rest of its chain is up, and its importance is the chain's
    times the chance of that. So the elements' savings leave out the times when two are down.
    """
    chain_up = max(1 - unavailability, LEAST_UP)
    rest_up = [
        1.0 if first_order else chain_up / max(1 - part.unavailability, chain_up) for part in parts
    ]
    just_one_down = sum(part.unavailability * up for part, up in zip(parts, rest_up, strict=True))
    with_overlaps = unavailability / just_one_down if just_one_down else 1.0
    return Figures(
        unavailability=unavailability,
        single_point_for=parts[0].single_point_for,
        birnbaum=parts[0].birnbaum / rest_up[0],
        minutes_saved=with_overlaps * sum(part.minutes_saved for part in parts),
        minutes_per_year=sum(part.minutes_per_year for part in parts),
    )


def cut_set_table(importance: Importance, indices: Sequence[int]) -> pd.DataFrame:
    """Return the minimal cut sets that cost most. With layers, each has the links that it takes."""
    analysis = importance.analysis
    cuts = costliest_cuts(importance, indices)
    records = [(cut.name, len(cut.members), cut.services, cut.minutes_per_year) for cut in cuts]
    table = pd.DataFrame(records, columns=["cut_set", "order", "services", "minutes_per_year"])
    if analysis.study.carrier:
        links_lost = analysis.state.active_routes.carried_links_lost
        table["links_lost"] = ["; ".join(links_lost(frozenset(cut.numbers))) for cut in cuts]
    return table


def costliest_cuts(importance: Importance, indices: Sequence[int]) -> list[CostlyCut]:
    """Return the minimal cut sets that cost the services most. A chain is one member of them."""
    chains = importance.chains(indices)
    # For each cut set, its minutes a year once for each service that it takes down.
    minutes_by_cut: dict[tuple[int, ...], list[float]] = defaultdict(list)
    for index in indices:
        for probability, numbers in _likely_cuts(importance.cuts(index), chains):
            minutes_by_cut[tuple(sorted(numbers))].append(probability * MINUTES_PER_YEAR)
    worst_first = sorted(minutes_by_cut, key=lambda cut: -sum(minutes_by_cut[cut]))
    return [
        CostlyCut(
            members=tuple(map(chains.member, cut)),
            numbers=cut,
            services=len(minutes_by_cut[cut]),
            minutes_per_year=sum(minutes_by_cut[cut]),
        )
        for cut in worst_first[: limits.LISTED_WEAK_SPOTS]
    ]


def _likely_cuts(of_elements: CutSets, chains: ServiceChains) -> list[LikelyCutSet]:
    """Return all of a service's cut sets of one member, and its likeliest larger ones.

    A service that is never up has the empty cut set, which names no weak spot.
    """
    cut_sets = chains.of_members(of_elements)
    q = {number: chains.unavailability(number) for number in cut_sets.elements}
    singles = [
        LikelyCutSet(q[number], (number,))
        for cut in cut_sets.cuts
        if len(cut) == 1
        for number in cut[0]
    ]
    larger = CutSets([cut for cut in cut_sets.cuts if len(cut) > 1], cut_sets.order)
    return sorted(singles + larger.likeliest(q, limits.LISTED_WEAK_SPOTS), reverse=True)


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
