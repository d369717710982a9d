"""All that the full report shows, beyond the table of services."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.periods import common_period, target_periods
from netavail.analysis.results.down_time import distributions_by_period
from netavail.analysis.results.importance import Importance
from netavail.analysis.selection import as_list
from netavail.analysis.solving.coarse import by_small_cuts
from netavail.engine.structures.structure import Array
from netavail.model.problem import input_error
from netavail.questions.evaluate.evaluate import Evaluation
from netavail.questions.evaluate.misses import Miss, miss_of
from netavail.questions.evaluate.network_map import NetworkMap, network_map
from netavail.questions.evaluate.workings import Workings, workings
from netavail.questions.shared_risks import SharedRisks, shared_risks
from netavail.questions.spares import Spares, spares
from netavail.questions.weak_spots import WeakSpots, summed_weak_spots

_MISSES = 5  # that the first page explains


@dataclass(frozen=True)
class FullReport:
    """A customer's has only the first four. Only a workbook's has `workings`."""

    services: pd.DataFrame  # with the chance that each target is missed in one period
    period: str
    caveats: list[str]  # about those chances
    first_order: bool
    weak_spots: WeakSpots | None = None
    spares: Spares | None = None
    risks: SharedRisks | None = None  # if there are layers
    workings: Workings | None = None
    map: NetworkMap | None = None
    misses: Sequence[Miss] = ()  # the worst


def full_report(
    evaluation: Evaluation, details: int | Sequence[str], period: str | None, for_a_page: bool
) -> FullReport:
    """`details` is how many services get a calculation table, the worst first; or their names."""
    analysis, table = evaluation.analysis, evaluation.services
    missed = table["meets_target"].eq(False).to_numpy()
    worst_first = np.lexsort((-table["unavailability"].to_numpy(), ~missed)).tolist()
    detailed = _detailed(analysis, details, worst_first)
    periods = target_periods(analysis.services, period)
    judged = {row: periods[row] for row, s in enumerate(analysis.services) if s.target is not None}
    breach, caveats = _breach_probabilities(analysis, judged)
    services = table.assign(breach_probability=breach)
    if len(set(judged.values())) > 1:
        services["period"] = [judged.get(row, "") for row in range(len(periods))]
    named = common_period(list(judged.values()), period)
    report = FullReport(services, named, caveats, analysis.equipment.first_order)
    if evaluation.basis.customer:
        return report
    importance = Importance(analysis, _weighed(analysis, detailed, worst_first), coarse=True)
    report = replace(
        report, weak_spots=summed_weak_spots(importance), spares=spares(analysis.study)
    )
    if analysis.study.carrier:
        report = replace(report, risks=shared_risks(analysis.study))
    over = (table["minutes_per_year"] - table["target_minutes_per_year"]).to_numpy()
    places = [place for place, row in enumerate(importance.rows) if missed[row]]
    places.sort(key=lambda place: -over[importance.rows[place]])
    misses = [miss_of(importance, place) for place in places[:_MISSES]]
    report = replace(report, map=network_map(importance, for_a_page=for_a_page), misses=misses)
    return report if for_a_page else replace(report, workings=workings(importance, detailed))


def _detailed(
    analysis: Analysis, details: int | Sequence[str], worst_first: list[int]
) -> list[int]:
    if not isinstance(details, int):
        names = {analysis.study.service_named(name).service for name in as_list(details)}
        return [row for row, service in enumerate(analysis.services) if service.service in names]
    if details < 0:
        raise input_error("The number of detail tables cannot be negative.")
    return sorted(worst_first[:details])


def _weighed(analysis: Analysis, detailed: list[int], worst_first: list[int]) -> list[int]:
    """The services whose weak spots are sought."""
    weighed, work = set(detailed), 0
    cheap = by_small_cuts(analysis, worst_first[: limits.WEIGHED_SERVICES])
    for row in worst_first:
        if analysis.solvers.unlimited.methods[row] == "frontier" and row not in cheap:
            work += len(analysis.study.links)
        if len(weighed) >= limits.WEIGHED_SERVICES or work > limits.WEIGHING_WORK:
            break
        weighed.add(row)
    return sorted(weighed)


def _breach_probabilities(analysis: Analysis, periods: dict[int, str]) -> tuple[Array, list[str]]:
    """`periods` has the rows of the services that have a target."""
    breach, caveats = np.full(len(analysis.services), np.nan), list[str]()
    if not periods or analysis.state.down:  # planned work does not last for a whole period
        return breach, caveats
    if analysis.equipment.first_order:
        options = replace(analysis.options, method="auto", tolerance=None)
        analysis = Analysis(analysis.study, analysis.services, options)
    for (row, _), spread in distributions_by_period(analysis, periods.items(), caveats).items():
        breach[row] = spread.exceeds((analysis.services[row].target or 0) * spread.period)
    return breach, caveats
