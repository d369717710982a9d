"""The targets that no plan reaches, and what stands in the way of each.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. The *strongest* design has everything
built. A *row* is the index of a service, or of a choice, in an analysis.

A *settled* plan is the final one, carried out on the whole study. Its *vetoing* services are those
of other customers whose targets ruled out another plan.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.equipment.bom import hazard_by_item
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.questions.improve.settling import SettledPlan

# A reason names only what a planner would act on: the few causes above this share of the minutes.
_LEAST_NAMED_SHARE = 0.05
_MOST_NAMED_ITEMS = 3


class _Unreachable(NamedTuple):
    """One row of the table. Its fields are the columns."""

    service: str
    target_minutes_per_year: float
    minutes_per_year: float
    reason: str


class _Cause(NamedTuple):
    """A cause of down time, in words, with its minutes a year."""

    description: str
    minutes: float


def unreachable_targets(
    settled: SettledPlan, services: pd.DataFrame, *, has_budget: bool
) -> pd.DataFrame:
    """Return the missed targets that more money would not reach, each with its reason.

    `services` has the services to improve, in the search's order, before and after the plan.
    """
    search = settled.search
    designs = search.designs
    with_everything = designs.figures(search.strongest).unavailability
    rows = []
    for index in services.index[services["meets_target_after"].eq(False)]:
        name = services["service"][index]
        target_minutes = services["target_minutes_per_year"][index]
        choices = np.flatnonzero(designs.service_of == index)
        best_choice = int(choices[with_everything[choices].argmin()])
        least_minutes = with_everything[best_choice] * MINUTES_PER_YEAR
        if least_minutes > target_minutes:
            causes = _remaining_causes(designs.analysis(search.strongest), best_choice)
            rows.append(_Unreachable(name, target_minutes, least_minutes, causes))
        elif not has_budget:  # Under a budget, the target may be missed only for lack of money.
            obstacle = _obstacle(settled, name)
            if obstacle:
                minutes = services["minutes_per_year_after"][index]
                rows.append(_Unreachable(name, target_minutes, minutes, obstacle))
    table = pd.DataFrame(rows, columns=list(_Unreachable._fields))
    return table.assign(reason=pd.Series([row.reason for row in rows], dtype=object))


def _obstacle(settled: SettledPlan, service: str) -> str | None:
    """Say why the plan misses a target that the moves could reach. None if that is not known."""
    row = list(settled.outcome.study.service).index(service)
    # `short` is the share of time in which the service has a route, but no room on it.
    if settled.outcome.analysis.outcome.short[row] > 0:
        return message("improve.reason_no_room")
    if settled.vetoing_services:
        return message("improve.reason_harms_others")
    return None


def _remaining_causes(analysis: Analysis, row: int) -> str:
    """Say what still takes a service down in the strongest design, the largest cause first."""
    # None means that the service has no route even while nothing has failed.
    if analysis.state.elements_in_use[row] is None:
        return message("improve.reason_no_route")
    outcome = analysis.outcome
    single_points = _single_points_of_failure(analysis, row)
    # `failures` is the unavailability from failures, without switching and planned work.
    multiple_minutes = outcome.failures[row] * MINUTES_PER_YEAR - single_points.minutes
    causes = [
        single_points,
        _Cause(message("improve.cause_switching"), outcome.switching[row] * MINUTES_PER_YEAR),
        _Cause(message("improve.cause_planned_work"), outcome.planned[row] * MINUTES_PER_YEAR),
        _Cause(message("improve.cause_multiple_failures"), multiple_minutes),
    ]
    listed = [
        message("improve.minutes_from_cause", minutes=cause.minutes, cause=cause.description)
        for cause in _main_causes(causes)
    ]
    return message("improve.reason_remaining_causes", causes=listed)


def _single_points_of_failure(analysis: Analysis, row: int) -> _Cause:
    """Return the parts whose failure alone takes a service down, with the worst items named."""
    equipment = analysis.equipment
    minutes_by_item: dict[str, float] = defaultdict(float)
    elements_by_item: dict[str, list[str]] = defaultdict(list)
    for element in sorted(analysis.state.single_points(row)):
        # A hazard is -ln(availability), which is close to the unavailability, and adds up.
        for item, hazard in hazard_by_item(equipment.pieces[element], equipment.measure):
            minutes_by_item[item.item] += hazard * MINUTES_PER_YEAR
            elements_by_item[item.item].append(str(equipment.elements[element]))
    items = [
        _Cause(f"{name} at {first_few(elements_by_item[name])}", minutes)
        for name, minutes in minutes_by_item.items()
    ]
    worst_items = "; ".join(item.description for item in _main_causes(items)[:_MOST_NAMED_ITEMS])
    description = message("improve.cause_unprotected_parts", parts=worst_items)
    return _Cause(description, sum(minutes_by_item.values()))


def _main_causes(causes: list[_Cause]) -> list[_Cause]:
    """Return the causes that have a share of the minutes worth naming, the largest first."""
    least_minutes = _LEAST_NAMED_SHARE * sum(cause.minutes for cause in causes)
    main_causes = [cause for cause in causes if cause.minutes > least_minutes]
    return sorted(main_causes, key=lambda cause: -cause.minutes)
