"""How does a service fare over time, from a fresh start?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import caveats_of
from netavail.analysis.options import Options
from netavail.analysis.periods import checked_times
from netavail.engine.structures.structure import Array
from netavail.equipment.bom import group_of
from netavail.equipment.over_time import transient_figures
from netavail.model.answer import Answer
from netavail.model.problem import InputError
from netavail.model.study import Study
from netavail.questions.timeline.first_outage import exact_first_outage_h

DEFAULT_TIMES = (0, 1, 2, 4, 8, 12, 24, 48, 96, 168, 336, 730, 2190, 4380, 8760)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class Timeline(Answer):
    """`summary` is one row; `times` has a row for each time, in hours."""

    summary: pd.DataFrame
    times: pd.DataFrame


def _is_down_at_rest(analysis: Analysis) -> bool:
    """Whether the service has no route, or no room, with nothing failed."""
    return bool(analysis.congested_at_rest) or analysis.state.elements_in_use[0] is None


def _with_repair(analysis: Analysis, times: Array) -> Array:
    """Return, for each time, the unavailability and how often a failure changes the service.

    A failure begins an outage; or it ends one, if the service is down at rest.
    """
    known: dict[bytes, tuple[float, ...]] = {}
    rows: list[tuple[float, ...]] = []
    for q, frequency in zip(
        *transient_figures(analysis.equipment, times, repair=True), strict=True
    ):
        analysis.options.progress("Following the service", len(rows) / len(times))
        if (key := q.tobytes()) not in known:
            known[key] = tuple(
                float(each[0]) for each in analysis.solvers.solution.evaluate(q, frequency)
            )
        rows.append(known[key])
    figures = np.array(rows).reshape(-1, 2)
    if _is_down_at_rest(analysis):
        figures[:, 1] *= -1
    return figures.clip(0)


def _integrals(analysis: Analysis, times: Array) -> Array:
    """The integrals of those two up to each time, by Gauss-Legendre on panels that double."""
    groups = [
        group_of(part, analysis.equipment.measure)[0]
        for parts in analysis.equipment.parts
        for part in parts
    ]
    fastest = max(((g.rate + 1 / g.down_h) * g.line.group.units for g in groups), default=1.0)
    doubling = 2.0 ** np.arange(-2, 200) / fastest
    # Behind a battery it all begins later.
    starts = {0.0, *(part.delay_h for parts in analysis.equipment.parts for part in parts)}
    steps = np.add.outer(list(starts), np.append(0, doubling)).ravel()
    edges = np.unique(np.concatenate([[0], times, steps[steps < times.max()]]))
    if len(edges) == 1:
        return np.zeros((len(times), 2))
    half = np.diff(edges)[:, None] / 2
    values = _with_repair(analysis, (edges[:-1, None] + half * (1 + _NODES)).ravel())
    panels = (values.reshape(len(half), len(_NODES), 2) * (half * _WEIGHTS)[..., None]).sum(axis=1)
    return np.asarray(np.vstack([[0, 0], panels.cumsum(axis=0)])[np.searchsorted(edges, times)])


def _reliability(analysis: Analysis, times: Array) -> Array:
    """With no repair, elements are soon often down, and a large mesh gets out of reach."""
    if _is_down_at_rest(analysis):
        return np.zeros(len(times))
    result, q = (
        np.full(len(times), np.nan),
        transient_figures(analysis.equipment, times, repair=False)[0],
    )
    for index in np.argsort(times):
        try:
            solution = analysis.solvers.solve_at(q[index], 1e-9)
        except InputError:
            break
        if solution.bound[0] > 1e-6:
            break
        result[index] = 1 - solution.evaluate(q[index]).unavailability[0]
    return result


def _outages_and_repairs(
    analysis: Analysis, by_failures: Array, down: Array
) -> tuple[Array, Array]:
    """Return how many outages have begun, and how many have ended, up to each time.

    Failures cause one of the two counts. The other differs from it by the rise in unavailability.
    """
    rise = down - _with_repair(analysis, np.zeros(1))[0, 0]
    if _is_down_at_rest(analysis):
        return (by_failures + rise).clip(0), by_failures
    return by_failures, (by_failures - rise).clip(0)


def timeline(
    study: Study,
    service: str,
    *,
    times: Sequence[float] = (),
    interval: tuple[float, float] | None = None,
) -> Timeline:
    """One service over time, from a start with everything up.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        service: The service's name.
        times: In hours. Default: fifteen, from 0 to a year.
        interval: From and to, for the mean availability between them.

    Returns:
        summary: One row: the steady `availability`, `first_outage_h`, whether that is exact, and
            `interval_availability`.
        times: For each `time_h`: `unavailability`, `availability`, `mean_availability` since 0,
            `expected_outages`, `expected_repairs`, and `reliability` without repair.

    >>> study = netavail.load("examples/sdh-ring")
    >>> netavail.timeline(study, "E1 A-B", times=[0]).times.availability.tolist()
    [1.0]
    """
    options = Options()
    analysis = Analysis(study, [study.service_named(service)], options)
    times = times if len(times) else DEFAULT_TIMES
    asked, count = checked_times(times, interval), len(times)
    down = _with_repair(analysis, asked)[:, 0]
    lost, changes_by_failures = _integrals(analysis, asked).T
    outages, repairs = _outages_and_repairs(analysis, changes_by_failures, down)
    table = pd.DataFrame(
        {
            "time_h": asked,
            "unavailability": down,
            "availability": 1 - down,
            "mean_availability": 1 - np.divide(lost, asked, out=down.copy(), where=asked > 0),
            "expected_outages": outages,
            "expected_repairs": repairs,
        }
    )[:count].assign(reliability=_reliability(analysis, asked[:count]))
    steady, frequency = (
        float(x[0])
        for x in analysis.solvers.solution.evaluate(
            analysis.equipment.unavailability, analysis.equipment.frequency
        )
    )
    is_down_at_rest = _is_down_at_rest(analysis)
    first = 0.0 if is_down_at_rest else exact_first_outage_h(analysis)
    mean_up_h = (1 - steady) / frequency if frequency > 0 else np.inf
    summary = {
        "service": analysis.services[0].service,
        "availability": 1 - steady,
        "first_outage_h": mean_up_h if first is None else first,
        "first_outage_exact": first is not None,
    }
    if interval:
        summary["interval_availability"] = 1 - (lost[-1] - lost[-2]) / (interval[1] - interval[0])
    parts = [part for parts in analysis.equipment.parts for part in parts]
    approximations = {
        (
            "Mean availability is over 0 to t. Reliability is the chance of no outage by t if "
            "nothing is repaired."
        ): True,
        "Approximation: the time to the first outage is the mean up time of the steady state. It "
        "is close "
        "where repairs are much quicker than failures.": first is None,
        "The service is down with nothing failed, so it starts in an outage. That one is not "
        "among the expected outages.": is_down_at_rest,
        "Reliability is an upper limit: where a further failure makes room again, the outage "
        "before it is not counted.": bool(analysis.solvers.shortage) and not is_down_at_rest,
        "Approximation: all lives and repair times are taken as exponential.": any(
            p.item.repair_distribution != "exponential" or p.item.weibull_shape != 1 for p in parts
        ),
        "Approximation: hidden failures count at their mean over a test cycle.": any(
            p.line.test_interval_h for p in parts
        ),
        "Reliability is empty where it could not be bounded to 1e-6.": table["reliability"]
        .isna()
        .any(),
    }
    notes = tuple(note for note, applies in approximations.items() if applies)
    return Timeline(
        pd.DataFrame([summary]),
        table,
        notes=notes,
        **caveats_of("timeline", analysis),
    )
