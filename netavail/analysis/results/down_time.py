"""How each service's down time in a contract's period is distributed.

The engine's `DownTimeDistribution` adds it up from three sources:

- outages by failures, which come at random, alone or in bursts (`outage_curves.py`);
- outages in which a planned job meets a failure, which also come at random (here);
- planned jobs and switchovers, whose lengths are known (`scheduled_down_time.py`).

Random outages are described by two *curves* over the times `knots_h`. `lasting` is the chance of
being down now and for so long more, and `ending` is minus its derivative. An array of curves holds
the one and then the other, each by knot and by service.

A *row* is a service's index in the analysis, and a *column* its index among the rows asked about.

A *burst* is a run of outages while one slowly repaired element, such as a sea cable, is down.
A *fatal* job takes a service down by itself. `q` is each element's chance of being down.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.periods import period_hours
from netavail.analysis.results.outage_curves import OutageCurves
from netavail.analysis.results.scheduled_down_time import Jobs, Schedule, total_of_jobs
from netavail.engine.chains.down_time import DownTimeDistribution, OutageKind
from netavail.engine.structures.structure import Array
from netavail.equipment.over_time import staying_down, staying_in_planned_work
from netavail.messages import message
from netavail.model.notation.text import first_few

_DIFFERENCE_STEP = 1e-8  # as a share of the longest job
_ROUND_OFF = 1e-9  # Where two figures cancel, what is left below this share of them is no outage.


def distributions_by_period(
    analysis: Analysis, wanted: Iterable[tuple[int, str]], warnings: list[str]
) -> dict[tuple[int, str], DownTimeDistribution]:
    """Return the distribution for each wanted pair of a service's row and a period, such as "year".

    Doubts about the distributions are appended to `warnings`, each once.
    """
    rows_by_period: dict[str, list[int]] = defaultdict(list)
    for row, period in dict.fromkeys(wanted):
        rows_by_period[period].append(row)

    distributions = {}
    for period, rows in rows_by_period.items():
        down_times = _DownTimes(analysis, rows, period_hours(period))
        for row, distribution in zip(rows, down_times.distributions(), strict=True):
            distributions[row, period] = distribution
        warnings += [warning for warning in down_times.warnings() if warning not in warnings]
    return distributions


class _DownTimes:
    """The down time of some services in periods of one length."""

    def __init__(self, analysis: Analysis, rows: Sequence[int], period_h: float) -> None:
        self._analysis = analysis
        self._rows = rows
        self._period_h = period_h
        self._schedule = Schedule(analysis, period_h)
        self._failures = OutageCurves(analysis, rows, period_h)

    def distributions(self) -> Iterator[DownTimeDistribution]:
        """Yield the distribution of each service, in the order of the rows."""
        fatal_jobs = [self._schedule.fatal_jobs(row) for row in self._rows]
        lone_curves, bursts = self._failures.sorted_outages()
        work_curves = self._curves_of_work_meeting_failures(fatal_jobs)
        for column, row in enumerate(self._rows):
            self._analysis.options.progress("Adding up down time", column / len(self._rows))
            # Such a service has a route, but no room on it even with nothing failed.
            if row in self._analysis.congested_at_rest:
                yield self._down_throughout()
                continue
            lasting, ending = (lone_curves[:, :, column] + work_curves[:, :, column]).clip(0)
            lone_outages = OutageKind(self._failures.knots_h, lasting, ending)
            yield DownTimeDistribution(
                [*bursts.get(column, ()), lone_outages],
                self._period_h,
                self._schedule.down_time(row, fatal_jobs[column]),
                # The lengths of the outages whose repair always takes the same time.
                self._failures.fixed_lengths_h,
            )

    def _curves_of_work_meeting_failures(self, fatal_jobs: list[list[Jobs]]) -> Array:
        """Return the curves of the outages that need both a planned job and a failure.

        `fatal_jobs` has, by column, the jobs that take a service down by themselves.
        """
        knots_h = self._failures.knots_h
        curves = np.zeros((2, len(knots_h), len(self._rows)))
        is_within_a_job = knots_h < self._schedule.longest_job_h
        if not is_within_a_job.any():
            return curves
        times_h = knots_h[is_within_a_job]
        # `lasting` is itself a derivative, so `ending` is taken by a forward difference.
        step_h = _DIFFERENCE_STEP * self._schedule.longest_job_h
        lasting = self._lasting_of_work_meeting_failures(times_h, fatal_jobs)
        a_step_later = self._lasting_of_work_meeting_failures(times_h + step_h, fatal_jobs)
        curves[:, is_within_a_job] = lasting, (lasting - a_step_later).clip(0) / step_h
        return curves

    def _lasting_of_work_meeting_failures(
        self, times_h: Array, fatal_jobs: list[list[Jobs]]
    ) -> Array:
        """Return `lasting` by time and service: all that planned work adds, less the fatal jobs."""
        equipment = self._analysis.equipment
        # By time and element: the chance of staying failed, and the like for planned jobs.
        q_by_time = staying_down(equipment, times_h).lasting
        work_hazard_by_time = staying_in_planned_work(equipment, times_h)
        lasting = np.zeros((len(times_h), len(self._rows)))
        for index, time_h in enumerate(times_h):
            q = q_by_time[index]
            added_to_q = work_hazard_by_time[index] * (1 - q)
            # This gives the unavailability at `q`, and its slope in the direction `added_to_q`.
            by_failures, by_all_work = self._failures.solution.evaluate(q, added_to_q)
            in_fatal_job = np.array([_chance_of_staying_in(jobs, time_h) for jobs in fatal_jobs])
            rest = by_all_work - in_fatal_job * (1 - by_failures)
            lasting[index] = np.where(rest > _ROUND_OFF * by_all_work, rest, 0)
        return lasting

    def _down_throughout(self) -> DownTimeDistribution:
        """Return the distribution for a service that has no room even with nothing failed.

        A failure may make room for a while. The curves cannot express that, and no contract should
        count on it.
        """
        knots_h = self._failures.knots_h
        endless_outage = OutageKind(knots_h, np.ones_like(knots_h), np.zeros_like(knots_h))
        no_jobs = total_of_jobs([], self._period_h)
        return DownTimeDistribution([endless_outage], self._period_h, no_jobs)

    def warnings(self) -> list[str]:
        """Return the warnings about what these distributions simplify, and `simulate` does not."""
        warnings: list[str] = []
        # A group with spares and a repair model (crews, standby and the like) is solved as a Markov
        # chain, whose repairs are exponential whatever the item says.
        items_taken_as_exponential = {
            part.item.item
            for parts in self._analysis.equipment.parts
            for part in parts
            if part.item.repair_distribution != "exponential"
            and not part.line.independent
            and part.line.group.spares
        }
        if items_taken_as_exponential:
            items = first_few(sorted(items_taken_as_exponential))
            warnings.append(message("sla.overlaps_as_exponential", items=items))
        # Bursts are counted for only so many slowly repaired elements, and there may be more.
        # `further_outages` has an entry for each element that is counted.
        if len(self._failures.further_outages) == limits.SLOW_ELEMENTS:
            warnings.append(message("sla.bursts_left_out", most=limits.SLOW_ELEMENTS))
        return warnings


def _chance_of_staying_in(all_jobs: Iterable[Jobs], time_h: float) -> float:
    """Return the chance that one of these jobs is running now, and goes on for so long more."""
    # Each of the `copies` takes `down_h` hours once in every `cycle_h` hours.
    return sum(jobs.copies * max(0, jobs.down_h - time_h) / jobs.cycle_h for jobs in all_jobs)
