"""Two tables of `improve`: the ranking of single moves, and the plan step by step.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. A *step* is one row of either table: a
move, a service's change to another choice, or capacity. A *charge* is capacity that the plan adds.

A service's *present* choice leaves it as it is. A *bystander* is another customer's service, which
is not improved but whose target counts. A *purchase* raises the capacity of a link, or of a service
that links ride on. A *settled* plan has been carried out on the whole study.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.edits.capacity import SetCapacity
from netavail.edits.costs import Charge, ChargeKind
from netavail.edits.draft import Edit, edited
from netavail.edits.services import ChangeProtection
from netavail.engine.structures.structure import Array
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.study import Study
from netavail.questions.improve.designs import NO_MOVES
from netavail.questions.improve.effects import TINY_COST
from netavail.questions.improve.request import Request
from netavail.questions.improve.search import Search
from netavail.questions.improve.settling import SettledPlan

_LEAST_RANKED_MINUTES = 1e-3  # A move that saves less in a year saves next to nothing.
_FEWEST_EVALUATED_STEPS = 3  # the first, the middle and the last


class _Step(NamedTuple):
    """One row of a table."""

    kind: str
    description: str
    cost: float
    minutes_saved: float  # a year, by this step alone, summed over the services to improve
    edit: Edit | None = None  # None for capacity


def ranking_table(search: Search) -> pd.DataFrame:
    """Return the single moves and choices that save something, by minutes saved for their cost."""
    designs = search.designs
    # A service's given routes may also be the best ones. Those two choices are listed once.
    distinct_choices: dict[tuple[str, str, float], _Step] = {}
    for choice, step in _steps_by_choice(search).items():
        service = designs.choices[choice]
        distinct_choices.setdefault((service.service, service.protection, step.minutes_saved), step)
    steps = [*_steps_by_move(search), *distinct_choices.values()]
    useful_steps = [step for step in steps if step.minutes_saved > _LEAST_RANKED_MINUTES]
    table = _step_table(_best_value_first(useful_steps), is_priced=designs.is_priced)
    # A free step has no such ratio, so its cell is left empty.
    table["minutes_saved_per_cost"] = table["minutes_saved"] / table["cost"].replace(0, np.nan)
    return table


def plan_table(request: Request, settled: SettledPlan, final_minutes: float) -> pd.DataFrame:
    """Return the plan's steps, with the cost so far and the down time after each.

    `final_minutes` is the yearly down time after the whole plan, summed over its services.
    """
    steps = _plan_steps(request.study, settled)
    # Until their capacity is bought, the first moves of a plan may not even fit.
    if buys_capacity(request, settled):
        minutes_after = np.full(len(steps), np.nan)
    else:
        minutes_after = _minutes_along_plan(request, steps, evaluated_step_count(settled))
    if steps:
        minutes_after[-1] = final_minutes
    table = _step_table(steps, is_priced=request.is_priced)
    table = table.rename(columns={"minutes_saved": "minutes_saved_alone"})
    return table.assign(cost_so_far=table["cost"].cumsum(), minutes_per_year_after=minutes_after)


def buys_capacity(request: Request, settled: SettledPlan) -> bool:
    """Return whether the plan pays for the capacity of links, not only for what services hold."""
    return bool(settled.outcome.purchases) or request.has_limited_links


def evaluated_step_count(settled: SettledPlan) -> int:
    """Return the most steps of a plan after which its down time is worked out."""
    affordable_count = settled.search.designs.affordable_evaluations(
        limits.PLANT_CHART_WORK, at_least=_FEWEST_EVALUATED_STEPS
    )
    return int(min(limits.PLAN_CHART_POINTS, affordable_count))


def _minutes_along_plan(request: Request, steps: list[_Step], point_count: int) -> Array:
    """Return the down time after evenly spaced steps, but not the last. The others have NaN."""
    minutes_after = np.full(len(steps), np.nan)
    points = np.linspace(0, len(steps) - 1, min(point_count, len(steps)))
    for last_step in np.unique(points.round().astype(int))[:-1]:
        edits = [step.edit for step in steps[: last_step + 1] if step.edit]
        study = edited(request.study, edits)
        services = [study.service[service.service] for service in request.services]
        unavailability = Analysis(study, services).outcome.unavailability
        minutes_after[last_step] = unavailability.sum() * MINUTES_PER_YEAR
    return minutes_after


def _steps_by_move(search: Search) -> list[_Step]:
    """Return a step for each move, with what it does alone to the services as they are today."""
    designs = search.designs
    effects = search.model.effects_today
    present_choices = designs.present_choices[~designs.is_bystander]
    added_minutes = effects.unavailability[present_choices].sum(axis=0) * MINUTES_PER_YEAR
    saved_minutes = 0.0 - added_minutes  # A plain minus sign would turn 0 into -0.
    return [
        _Step(move.kind, move.description, effects.costs[index], saved_minutes[index], move.edit)
        for index, move in enumerate(designs.moves)
    ]


def _steps_by_choice(search: Search) -> dict[int, _Step]:
    """Return a step for each choice that changes its service, as it does on today's network."""
    designs = search.designs
    today = designs.figures(NO_MOVES)
    steps = {}
    for choice, service in enumerate(designs.choices):
        present_choice = designs.present_choice_for(choice)
        if choice == present_choice:
            continue
        edit = ChangeProtection(service)
        saved = today.unavailability[present_choice] - today.unavailability[choice]
        description = edit.describe(designs.study)
        cost = today.choice_costs[choice]
        steps[choice] = _Step("scheme", description, cost, saved * MINUTES_PER_YEAR, edit)
    return steps


class _UnlistedCharges:
    """The charges of a plan that no step has taken yet, so that each is in exactly one step."""

    def __init__(self, study: Study, charges: list[Charge]) -> None:
        self._study = study
        self._charges = {(charge.kind, charge.name): charge for charge in charges}

    def take_cost(self, kind: ChargeKind, name: str) -> float:
        """Remove a charge and return its cost, which is 0 if the plan has no such charge."""
        charge = self._charges.pop((kind, name), None)
        if charge is None:
            return 0.0
        return charge.cost(self._study) or 0.0

    def remaining_steps(self) -> Iterator[_Step]:
        """Yield a step for each charge that is left, such as for a service that a move reroutes."""
        for charge in self._charges.values():
            # This charge is for the spare capacity that all shared backups have in common.
            if charge.kind == "spare":
                description = "Hold more spare capacity for shared backups"
            else:
                description = f"Hold capacity for {charge.name} on its new routes"
            yield _Step("capacity", description, charge.cost(self._study) or 0.0, minutes_saved=0.0)


def _plan_steps(study: Study, settled: SettledPlan) -> list[_Step]:
    """Return the plan's moves and choices, and then its capacity. The costs add up to its cost."""
    outcome = settled.outcome
    charges = _UnlistedCharges(study, outcome.charges)
    upgrades = []
    for step in _steps_taken(settled):
        assert step.edit is not None
        if isinstance(step.edit, ChangeProtection):
            cost = charges.take_cost("service", step.edit.service.service)
        else:
            cost = step.edit.price(study) or 0.0
        upgrades.append(step._replace(cost=cost))
    purchases = []
    for purchase in outcome.purchases:
        if isinstance(purchase, SetCapacity):
            cost = charges.take_cost("link", purchase.link)
        else:
            cost = charges.take_cost("service", purchase.service)
        description = purchase.describe(outcome.study_before_purchases)
        # What a purchase saves by itself is not worked out.
        purchases.append(_Step("capacity", description, cost, minutes_saved=np.nan))
    return [*_best_value_first(upgrades), *charges.remaining_steps(), *purchases]


def _steps_taken(settled: SettledPlan) -> list[_Step]:
    """Return the steps of the plan's moves and changed services, with the search's estimates."""
    by_move = _steps_by_move(settled.search)
    by_choice = _steps_by_choice(settled.search)
    steps = [by_move[move] for move in sorted(settled.plan.design)]
    steps += [by_choice[choice] for choice in settled.plan.choices if choice in by_choice]
    return steps


def _best_value_first(steps: list[_Step]) -> list[_Step]:
    """Sort steps by the minutes that they save for their cost, the most first."""
    return sorted(steps, key=lambda step: -step.minutes_saved / max(step.cost, TINY_COST))


def _step_table(steps: list[_Step], *, is_priced: bool) -> pd.DataFrame:
    """Put steps in a table. In a study with no prices, the costs are left empty."""
    rows = [(step.description, step.kind, step.cost, step.minutes_saved) for step in steps]
    table = pd.DataFrame(rows, columns=["move", "kind", "cost", "minutes_saved"])
    if not is_priced:
        table["cost"] = np.nan
    return table.astype({"cost": float, "minutes_saved": float})
