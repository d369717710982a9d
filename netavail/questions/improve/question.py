"""The search's result as tables, checked by a fresh exact evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.assumptions import Scope, stated
from netavail.analysis.options import Options
from netavail.analysis.paid_capacity import UNPAID, unpaid_warnings
from netavail.analysis.selection import chosen
from netavail.analysis.service_table import before_and_after, service_table, slower_switching
from netavail.analysis.variants import schemes_named, untimed_restoration, with_routes
from netavail.analysis.warnings import warnings_of
from netavail.model.answer import Answer, Basis
from netavail.model.network import Service
from netavail.model.parts import Assembly
from netavail.model.problem import refusal
from netavail.model.schemes import SCHEMES, one_plus_one, restoration
from netavail.model.study import Study
from netavail.model.text import some
from netavail.questions.improve.buying import Purchase, with_capacity_bought
from netavail.questions.improve.designs import Designs, carrier_moves
from netavail.questions.improve.moves import moves_of
from netavail.questions.improve.new_links import area_warnings, sea_warnings
from netavail.questions.improve.search import Search
from netavail.questions.improve.steps import (
    CHART_POINTS,
    PlanStep,
    by_worth,
    course_table,
    distinct_steps,
    single_steps,
    step_table,
)
from netavail.questions.improve.unreachable import unreachable_targets

_USUAL_SCHEMES = (one_plus_one.SCHEME.name, restoration.SCHEME.name)


@dataclass(frozen=True, eq=False)
class Improvement(Answer):
    """The plan's `moves`, the improved `study`, and the `ranking` of all single moves.

    `cost` is None if the study has no prices. `proved` says that no cheaper plan exists among
    the moves offered.
    """

    shown_by = "improve"
    study: Study
    cost: float | None
    proved: bool
    moves: pd.DataFrame
    services: pd.DataFrame
    unreachable: pd.DataFrame
    ranking: pd.DataFrame


def prepared(
    study: Study,
    options: Options,
    budget: float | None,
    customer: str | None,
    schemes: Sequence[str],
    near: bool,
) -> tuple[Search, list[str]]:
    services, warnings = chosen(study, customer), []
    if not services:
        raise refusal("There are no services to improve.", "Add a Services sheet.", study.name)
    in_use = [service.protection for service in services if service.scheme.strength is not None]
    allowed = schemes_named(schemes) if schemes else [*_USUAL_SCHEMES, *in_use]
    for name in (name for name in allowed if SCHEMES[name].strength is None):
        raise refusal(
            f"improve does not move services to {name} protection.", "Try it with `compare`."
        )
    warnings += untimed_restoration(study, allowed)
    moves = moves_of(study, services, near)
    priced = study.settings.cost_per_gbps_km is not None or any(
        move.cost is not None for move in moves
    )
    moves += carrier_moves(study, allowed)
    if budget is not None and not (priced and 0 <= budget < np.inf):
        raise refusal(
            "A budget needs prices, and must be 0 or more.",
            "Fill in price, or leave the budget out.",
        )
    if not priced:
        warnings.append(
            "The study has no prices: moves are ranked by minutes saved, and the plan has "
            "the fewest moves."
        )
    else:
        if unpriced := [move.description for move in moves if move.cost is None]:
            warnings.append(f"Left out for lack of a price: {some(unpriced)}.")
        if study.settings.cost_per_gbps_km is None:
            warnings.append(
                "Capacity counts as free, and so does a change of scheme: set cost_per_gbps_km."
            )
        elif narrow := [service.service for service in services if not service.bandwidth_gbps]:
            warnings.append(
                f"With no bandwidth, a change of scheme counts as free for {some(narrow)}."
            )
        moves = [move for move in moves if move.cost is not None]
    return Search(
        Designs(study, services, moves, allowed, priced, options.progress), budget
    ), warnings


def improve(
    study: Study,
    *,
    budget: float | None = None,
    schemes: Sequence[str] = (),
    new_links: bool = False,
    customer: str | None = None,
) -> Improvement:
    """The cheapest way found to meet every target.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        budget: Do the most that this buys, in the catalog's currency.
        schemes: Those that it may use. Default: 1+1, restoration and those in use.
        new_links: Also try links between near neighbours.
        customer: Only this customer's services; the others keep their routes.

    Returns:
        study: With the moves made. `save` writes it.
        cost: Of the plan; None if the study has no prices.
        proved: Whether no cheaper plan exists among the moves offered.
        moves: The plan: each `move` with its `kind`, `cost` and `minutes_saved_alone`.
        services: Before and after, as from `difference`.
        unreachable: Targets that no move reaches, each with its `reason`.
        ranking: All single moves, by `minutes_saved_per_cost`.

    >>> study = netavail.load("examples/sdh-ring")
    >>> netavail.improve(study).moves.empty  # no service has a target
    True
    """
    options = Options()
    if not study.has_capacities and all(k.capacity_gbps is None for k in study.candidates):
        return _with_room_for_all(study, options, budget, customer, schemes, new_links)
    before, spendable = Analysis(study, chosen(study, customer), options), budget
    unlimited = study.without_capacities()
    while True:
        plan = _with_room_for_all(unlimited, options, spendable, customer, schemes, new_links)
        # What the search charged for holding capacity gives way to what is bought.
        moves = plan.moves[plan.moves["kind"] != "capacity"]
        moves = moves.assign(cost=moves["cost"].mask(moves["kind"] == "scheme", 0.0))
        money = inf if budget is None else budget - moves["cost"].sum()
        purchase = with_capacity_bought(study, plan.study, before.services, money, options)
        if purchase.cost <= money * (1 + 1e-9) or not spendable:
            break
        spendable = max(0.0, min(spendable - (purchase.cost - money), 0.8 * (plan.cost or 0)))
    return _with_purchase(plan, moves, purchase, before, customer)


def _with_purchase(
    plan: Improvement,
    moves: pd.DataFrame,
    purchase: Purchase,
    before: Analysis,
    customer: str | None,
) -> Improvement:
    after = Analysis(purchase.study, chosen(purchase.study, customer), before.options)
    table = before_and_after(service_table(before), service_table(after))
    moves = pd.concat([moves, purchase.moves], ignore_index=True).astype({"cost": float})
    if plan.cost is None:
        moves["cost"] = np.nan
    left = np.full(len(moves), np.nan)
    left[-1:] = table["minutes_per_year_after"].sum()
    moves = moves.assign(cost_so_far=moves["cost"].cumsum(), minutes_per_year_after=left)
    cost = None if plan.cost is None else float(moves["cost"].sum())
    missed = int(table["meets_target_after"].eq(False).sum())
    measure = f"has {len(moves)} moves" if cost is None else f"costs {cost:,.2f}"
    notes = (
        f"The plan {measure} and leaves {missed} targets missed. It is not proved best.",
        "Moves are chosen and ranked as if capacity were unlimited. Then the capacity is bought "
        "that the targets need, at cost_per_gbps_km. What links already have is free.",
    )
    warnings = [*warnings_of(after), *(w for w in plan.warnings if not w.startswith(UNPAID))]
    said = stated("improve", [Scope.of(before), Scope.of(after)], warnings, Basis(before.study))
    return Improvement(
        purchase.study,
        cost,
        False,
        moves,
        table,
        plan.unreachable,
        plan.ranking,
        notes=notes,
        **said,
    )


def _with_room_for_all(
    study: Study,
    options: Options,
    budget: float | None,
    customer: str | None,
    schemes: Sequence[str],
    new_links: bool,
) -> Improvement:
    search, warnings = prepared(study, options, budget, customer, schemes, new_links)
    designs, proved = search.designs, search.run()
    plan, singles = search.best, single_steps(search)
    improved = designs.improved(plan.design, plan.picks)
    if customer is not None:
        improved = _sparing_others(study, improved, designs.services, warnings)
    before, after = (Analysis(each, chosen(each, customer), options) for each in (study, improved))
    cost = designs.figures(plan.design).cost
    steps = [
        s._replace(cost=cost[s.pick]) if s.pick is not None else s
        for s in singles
        if s.move in plan.design or s.pick in plan.picks
    ]
    steps += [
        PlanStep(
            "capacity",
            f"Hold capacity for {designs.choices[pick].service} on its new routes",
            cost[pick],
            0.0,
            pick=pick,
        )
        for pick in plan.picks
        if pick in designs.first and cost[pick] > 0
    ]
    ranking = step_table(designs, by_worth(distinct_steps(designs, singles)))
    ranking["minutes_saved_per_cost"] = ranking["minutes_saved"] / ranking["cost"].replace(
        0, np.nan
    )
    table = before_and_after(service_table(before), service_table(after))
    missed = int(table["meets_target_after"].eq(False).sum())
    measure = f"costs {plan.cost:,.2f}" if designs.priced else f"has {plan.changes} moves"
    verdict = (
        "the best found, not proved best"
        if not proved
        else "proved best"
        if budget is not None or not designs.priced
        else "proved cheapest"
    )
    notes = [
        (
            f"The plan {measure} and leaves {missed} targets missed. It is {verdict} among the "
            "moves offered."
        )
    ]
    if table["target_minutes_per_year"].isna().all() and budget is None:
        notes = ["No service has a target, so there is no plan. Give targets or --budget."]
    if len(steps) > CHART_POINTS:
        notes.append(f"Down time after a move is worked out at {CHART_POINTS} points of the plan.")
    if skipped := sum(not move.parts for move in designs.moves) - len(search.tried):
        notes.append(f"{skipped} less promising moves, mostly links, were not tried singly.")
    notes.append(
        "Minutes saved are summed over the services, for that move alone; a move on "
        "equipment is ranked on today's routes."
    )
    if any(isinstance(p, Assembly) for pieces in before.equipment.pieces for p in pieces):
        notes.append("Assemblies with a spare, an alternative or a battery get no moves.")
    if any(service.scheme.restores for service in after.services):
        notes.append(
            "A restored service is charged for its working route, and for "
            f"{study.settings.restoration_share:.0%} of the routes round any two cuts."
        )
    if study.settings.cost_per_gbps_km:
        warnings += unpaid_warnings(after, range(len(after.services)))
    warnings += area_warnings(study, improved)
    warnings += sea_warnings(study, improved) + slower_switching(table)
    scopes = [Scope.of(before), Scope.of(after)]
    return Improvement(
        improved,
        plan.cost if designs.priced else None,
        proved,
        course_table(designs, by_worth(steps), before, customer),
        table,
        unreachable_targets(search),
        ranking,
        notes=tuple(notes),
        **stated("improve", scopes, [*warnings_of(after), *warnings], Basis(study)),
    )


def _sparing_others(
    study: Study, improved: Study, own: Sequence[Service], warnings: list[str]
) -> Study:
    """Other customers' services stay on their routes, though a new link may attract them."""
    names, before = {service.service for service in own}, Analysis(study)
    routed = zip(
        improved.services, before.routed.routings, Analysis(improved).routed.routings, strict=True
    )
    services = [
        s
        if s.service in names or old.routes == new.routes
        else with_routes(improved, s, old.routes)
        for s, old, new in routed
    ]
    improved = replace(improved, services=tuple(services))
    rose = Analysis(improved).outcome.down > (before.outcome.down + before.outcome.bound) * (
        1 + 1e-6
    )
    if worse := [
        s.service for s, up in zip(services, rose, strict=True) if up and s.service not in names
    ]:
        warnings.append(f"The plan adds down time to other customers' services: {some(worse)}.")
    return improved
