"""The tables of `improve`: the ranking of single moves, and the plan step by step."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.edits.capacity import SetCapacity
from netavail.edits.costs import Charge, ChargeKind
from netavail.edits.draft import Edit, edited
from netavail.edits.services import ChangeProtection
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.questions.improve.planning import Settled
from netavail.questions.improve.request import Request
from netavail.questions.improve.search import Search

CHART_POINTS = 16  # of the chart, each an exact evaluation
_LEAST_MINUTES = 1e-3  # a move that saves less is not ranked
_LEAST_COST = 1e-9  # so that free moves are ranked by what they save


class PlanStep(NamedTuple):
    kind: str
    description: str
    cost: float
    minutes_saved: float  # by it alone, summed over the services to improve
    edit: Edit | None = None


def ranking_table(search: Search) -> pd.DataFrame:
    """Return the single moves that save something, by minutes saved for their cost."""
    designs = search.designs
    steps = _move_steps(search)
    # Given routes may be the best ones, and then count once.
    distinct: dict[tuple[str, str, float], PlanStep] = {}
    for pick, step in _choice_steps(search).items():
        choice = designs.choices[pick]
        distinct.setdefault((choice.service, choice.protection, step.minutes_saved), step)
    steps += distinct.values()
    useful = [step for step in steps if step.minutes_saved > _LEAST_MINUTES]
    table = _step_table(_by_worth(useful), priced=designs.priced)
    table["minutes_saved_per_cost"] = table["minutes_saved"] / table["cost"].replace(0, np.nan)
    return table


def plan_table(brief: Request, settled: Settled, minutes_after: float) -> pd.DataFrame:
    """Return the plan's steps, with the cost so far and the down time after each."""
    steps = _plan_steps(brief, settled)
    minutes = np.full(len(steps), np.nan)
    minutes[-1:] = minutes_after
    # Until their capacity is bought, the first moves of a plan may not even fit.
    if steps and not buys_capacity(brief, settled):
        points = np.linspace(0, len(steps) - 1, min(CHART_POINTS, len(steps)))
        for last in np.unique(points.round().astype(int))[:-1]:
            minutes[last] = _minutes_after(brief, steps[: last + 1])
    table = _step_table(steps, priced=brief.priced)
    table = table.rename(columns={"minutes_saved": "minutes_saved_alone"})
    return table.assign(cost_so_far=table["cost"].cumsum(), minutes_per_year_after=minutes)


def buys_capacity(brief: Request, settled: Settled) -> bool:
    """Whether the plan pays for the capacity of links, rather than only for what services hold."""
    links = brief.study.links + brief.study.candidates
    return bool(settled.outcome.purchases) or any(k.capacity_gbps is not None for k in links)


def _move_steps(search: Search) -> list[PlanStep]:
    designs = search.designs
    as_they_are = designs.first[:-1][~designs.is_bystander]
    effects = search.base_effects
    saved = 0.0 - effects.down[as_they_are].sum(axis=0) * MINUTES_PER_YEAR
    return [
        PlanStep(move.kind, move.description, effects.costs[index], saved[index], move.edit)
        for index, move in enumerate(designs.moves)
    ]


def _choice_steps(search: Search) -> dict[int, PlanStep]:
    """Return a step for each choice that changes its service, by the choice's index."""
    designs = search.designs
    figures = designs.figures(frozenset())
    steps = {}
    for pick, choice in enumerate(designs.choices):
        as_it_is = designs.first[designs.owner[pick]]
        if pick != as_it_is:
            edit = ChangeProtection(choice)
            saved = (figures.down[as_it_is] - figures.down[pick]) * MINUTES_PER_YEAR
            description = edit.describe(designs.study)
            steps[pick] = PlanStep("scheme", description, figures.cost[pick], saved, edit)
    return steps


def _plan_steps(brief: Request, settled: Settled) -> list[PlanStep]:
    """Return the moves, then the capacity. Each charge for capacity is in exactly one step."""
    study = brief.study
    outcome = settled.outcome
    unlisted = {(charge.kind, charge.name): charge for charge in outcome.charges}

    def take_charge(kind: ChargeKind, name: str) -> float:
        charge = unlisted.pop((kind, name), None)
        return (charge.cost(study) or 0.0) if charge else 0.0

    move_steps = _move_steps(settled.search)
    choice_steps = _choice_steps(settled.search)
    made = [move_steps[index] for index in sorted(settled.plan.design)]
    made += [choice_steps[pick] for pick in settled.plan.picks if pick in choice_steps]
    moves = []
    for step in made:
        if isinstance(step.edit, ChangeProtection):
            cost = take_charge("service", step.edit.service.service)
        else:
            cost = (step.edit and step.edit.price(study)) or 0.0
        moves.append(step._replace(cost=cost))
    bought = []
    for purchase in outcome.purchases:
        if isinstance(purchase, SetCapacity):
            cost = take_charge("link", purchase.link)
        else:
            cost = take_charge("service", purchase.service)
        bought.append(PlanStep("capacity", purchase.describe(outcome.unbought), cost, np.nan))
    held = [
        PlanStep("capacity", _charge_in_words(charge), charge.cost(study) or 0.0, 0.0)
        for charge in unlisted.values()
    ]
    return [*_by_worth(moves), *held, *bought]


def _charge_in_words(charge: Charge) -> str:
    if charge.kind == "spare":
        return "Hold more spare capacity for shared backups"
    return f"Hold capacity for {charge.name} on its new routes"


def _minutes_after(brief: Request, steps: list[PlanStep]) -> float:
    study = edited(brief.study, (step.edit for step in steps if step.edit))
    services = [study.service[service.service] for service in brief.services]
    return float(Analysis(study, services).outcome.unavailability.sum() * MINUTES_PER_YEAR)


def _by_worth(steps: list[PlanStep]) -> list[PlanStep]:
    return sorted(steps, key=lambda step: -step.minutes_saved / max(step.cost, _LEAST_COST))


def _step_table(steps: list[PlanStep], *, priced: bool) -> pd.DataFrame:
    rows = [
        (step.description, step.kind, step.cost if priced else np.nan, step.minutes_saved)
        for step in steps
    ]
    table = pd.DataFrame(rows, columns=["move", "kind", "cost", "minutes_saved"])
    return table.astype({"cost": float, "minutes_saved": float})
