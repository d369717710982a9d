"""The cheapest way found to meet every target, as tables, notes and warnings."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.results.service_table import (
    before_and_after,
    service_table,
    slower_switching,
)
from netavail.edits.paid_capacity import unpaid_warnings
from netavail.model.answer import Answer, Basis
from netavail.model.materials.parts import Assembly
from netavail.model.notation.text import count_with_noun, first_few
from netavail.model.study import Study
from netavail.questions.improve.new_links import sea_warnings, unsurveyed_warnings
from netavail.questions.improve.outcome import Planner
from netavail.questions.improve.planning import Settled, settle
from netavail.questions.improve.request import Request, request_for
from netavail.questions.improve.steps import CHART_POINTS, buys_capacity, plan_table, ranking_table
from netavail.questions.improve.unreachable import unreachable_targets

_SAME_DOWN_TIME = 1e-6  # relative


@dataclass(frozen=True, eq=False)
class Improvement(Answer):
    """The plan's `moves`, the improved `study`, and the `ranking` of all single moves.

    `cost` is None if the study has no prices. `proved` says that no cheaper plan exists among
    the moves offered.
    """

    study: Study
    cost: float | None
    proved: bool
    moves: pd.DataFrame
    services: pd.DataFrame
    unreachable: pd.DataFrame
    ranking: pd.DataFrame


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
        customer: Only this customer's services. The others keep their routes, and every target
            of theirs that is met stays met.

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
    brief = request_for(
        study, budget=budget, customer=customer, schemes=schemes, new_links=new_links
    )
    before = Analysis(study)
    settled = settle(Planner(brief, before))
    after = settled.outcome.after
    whole_table = before_and_after(service_table(before), service_table(after))
    is_own = whole_table["service"].isin([service.service for service in brief.services])
    table = whole_table[is_own].reset_index(drop=True)
    moves = plan_table(brief, settled, table["minutes_per_year_after"].sum())
    warnings = [*warnings_of(after), *brief.warnings]
    if study.settings.cost_per_gbps_km:
        warnings += unpaid_warnings(after, whole_table.index[is_own].tolist())
    warnings += _warnings_of_others(before, settled, whole_table[~is_own])
    warnings += _given_up(table)
    warnings += unsurveyed_warnings(study, settled.outcome.study)
    warnings += sea_warnings(study, settled.outcome.study)
    warnings += slower_switching(whole_table)
    return Improvement(
        settled.outcome.study,
        settled.outcome.cost if brief.priced else None,
        settled.proved,
        moves,
        table,
        unreachable_targets(settled, table, has_budget=budget is not None),
        ranking_table(settled.search),
        notes=_notes(brief, settled, len(moves)),
        **collect_caveats("improve", [Scope.of(before), Scope.of(after)], warnings, Basis(study)),
    )


def _warnings_of_others(before: Analysis, settled: Settled, others: pd.DataFrame) -> list[str]:
    """`others` has the services of the other customers, before and after."""
    worst_before = (before.outcome.unavailability + before.outcome.error_bound) * (
        1 + _SAME_DOWN_TIME
    )
    rose = settled.outcome.after.outcome.unavailability > worst_before
    worse = [
        f"{row.service} ({row.minutes_per_year_before:,.2f} to "
        f"{row.minutes_per_year_after:,.2f} min/year)"
        for row in others[rose[others.index]].itertuples()
    ]
    if not worse:
        return []
    return [f"The plan adds down time to other customers' services: {first_few(worse)}."]


def _given_up(table: pd.DataFrame) -> list[str]:
    lost = table["meets_target_before"].eq(True) & table["meets_target_after"].eq(False)
    if not lost.any():
        return []
    names = first_few(table["service"][lost].tolist())
    return [f"The plan gives up targets that are met today, to meet others: {names}."]


def _notes(brief: Request, settled: Settled, steps: int) -> tuple[str, ...]:
    designs = settled.search.designs
    after = settled.outcome.after
    notes = [_verdict(brief, settled, steps)]
    if settled.spared:
        notes.append(
            "Another plan was rejected, since it would break the targets of other customers' "
            f"services: {first_few(settled.spared)}."
        )
    if buys_capacity(brief, settled):
        notes.append(
            "Moves are chosen and ranked as if capacity were unlimited. Then the capacity is "
            "bought that the targets need, at cost_per_gbps_km. What links already have is free."
        )
    elif steps > CHART_POINTS:
        notes.append(f"Down time after a move is worked out at {CHART_POINTS} points of the plan.")
    if skipped := sum(not move.part_change for move in designs.moves) - len(settled.search.tried):
        notes.append(f"{skipped} less promising moves, mostly links, were not tried singly.")
    notes.append(
        "Minutes saved are summed over the services, for that move alone; a move on "
        "equipment is ranked on today's routes."
    )
    if any(isinstance(piece, Assembly) for pieces in after.equipment.pieces for piece in pieces):
        notes.append("Assemblies with a spare, an alternative or a battery get no moves.")
    restored = any(after.study.service[s.service].scheme.restores for s in brief.services)
    if restored and not buys_capacity(brief, settled):
        notes.append(
            "A restored service is charged for its working route, and for "
            f"{brief.study.settings.restoration_share:.0%} of the routes round any two cuts."
        )
    return tuple(notes)


def _verdict(brief: Request, settled: Settled, steps: int) -> str:
    if brief.budget is None and all(service.target is None for service in brief.services):
        return "No service has a target, so there is no plan. Give targets or --budget."
    outcome = settled.outcome
    size = f"costs {outcome.cost:,.2f}" if brief.priced else f"has {steps} moves"
    if not settled.proved:
        rank = "the best found, not proved best"
    elif brief.budget is None and brief.priced:
        rank = "proved cheapest"
    else:
        rank = "proved best"
    targets = count_with_noun(outcome.misses, "target")
    return f"The plan {size} and leaves {targets} missed. It is {rank} among the moves offered."
