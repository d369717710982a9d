"""How each service's down time in a period is distributed.

Outage lengths. q[k, e] is the chance that element e is down now and stays so for knots[k] hours
more, and fall[k, e] minus its derivative in time. A service is down throughout those hours just
when a cut of its structure is, to first order in overlapping outages. So

    lasting[k], ending[k] = structure(q[k]), and its derivative towards fall[k]

where lasting[0] is its unavailability, ending[0] its outage frequency, and ending[k] / ending[0]
the share of outages longer than knots[k]. `DownTimeDistribution` turns these into down time in a period.

Bursts. While a slow element e is down, such as a sea cable, outages come more often: `further`
is how many more to expect before it is repaired, the rise in frequency with e held down times e's
mean remaining down time. Its outages are then a kind of their own, each followed by another with
the chance further / (1 + further). Its curves are those that go when e is made perfect.

Cost: one evaluation of all structures for each knot (about 40), and as many again, on the
services concerned, for each slow element.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.periods import period_hours
from netavail.analysis.solving.coarse import coarse_solution
from netavail.engine.chains.down_time import DiscreteDownTime, DownTimeDistribution, OutageKind
from netavail.engine.solution import Solution
from netavail.engine.structures.structure import Array, ElementSet, incidence
from netavail.equipment.over_time import staying_down, staying_in_planned_work
from netavail.model.notation.text import first_few

_KNOT_RATIO = 0.26  # as a logarithm: 30 % apart, which cubic interpolation bridges within 0.1 %
_NOTICEABLE = 0.01  # further outages to expect before an element is repaired


class Jobs(NamedTuple):
    """So many like jobs, each of which costs a service `hours` once in every cycle."""

    copies: float
    cycle_h: float
    hours: float


class DownTimes:
    def __init__(self, analysis: Analysis, rows: Sequence[int], period_h: float) -> None:
        self.analysis, self.rows, self.period_h = analysis, list(rows), period_h
        self.equipment = analysis.equipment
        self.parts = [part for parts in self.equipment.parts for part in parts]
        measure, items = self.equipment.measure, {part.item for part in self.parts}
        self._delayed = {(part.item, part.delay_h) for part in self.parts}
        fixed = {
            item.down_h(measure) - delay_h
            for item, delay_h in self._delayed
            if item.repair_distribution == "fixed" and item.down_h(measure) > delay_h
        }
        self.fixed = sorted(fixed)
        self.longest_job = max((job[1] for i in items if (job := i.planned(measure))), default=0)
        self.knots = self._knots(fixed)
        self.q, self.fall = staying_down(self.equipment, self.knots)
        self.solution = coarse_solution(analysis, self.rows, self.q)

    def _knots(self, fixed: set[float]) -> Array:
        """Times of equal ratio, and more where a curve has a corner or a sharp bend."""
        measure, items = self.equipment.measure, {part.item for part in self.parts}
        # No curve bends before a twentieth of the shortest repair.
        first = min([self.period_h / 2, *(item.down_h(measure) / 20 for item in items)])
        knots = [
            np.geomspace(first, self.period_h, int(np.log(self.period_h / first) / _KNOT_RATIO) + 2)
        ]
        corners = {*fixed, *(part.line.test_duration_h - part.delay_h for part in self.parts)}
        for item, delay_h in self._delayed:
            if item.repair_sigma and item.repair_sigma < 0.5:
                around = np.exp(item.repair_sigma * np.arange(-8, 9) / 2)
                knots.append(item.down_h(measure) * around - delay_h)
            if job := item.planned(measure):
                corners.add(job[1] - delay_h)
        knots += [np.array(list(corners)) * side for side in (1 - 1e-7, 1 + 1e-7)]
        return np.unique(np.concatenate([[0], *knots]).clip(0))

    def _curves(self, solution: Solution, perfect: Sequence[int] = ()) -> Array:
        """`lasting` and `ending`, by knot and service, if some elements never failed."""
        curves = np.zeros((2, len(self.knots), len(solution.bound)))
        others = np.ones(self.q.shape[1])
        others[list(perfect)] = 0
        for index, (q, fall) in enumerate(zip(self.q * others, self.fall * others, strict=True)):
            self.analysis.options.progress("Outage lengths", index / len(self.knots))
            if q.max() > 1e-100 or not index:
                curves[:, index] = solution.evaluate(q, fall)
        return curves

    def _among(self, places: Array) -> Solution:
        return coarse_solution(
            self.analysis, [self.rows[place] for place in places.tolist()], self.q
        )

    @cached_property
    def _slow(self) -> dict[int, Array]:
        """Elements that stay down so long that outages come in bursts meanwhile, as while a sea
        cable waits for its ship. For each service, the further outages to expect after one.
        """
        analysis, equipment, q = self.analysis, self.equipment, self.q[0]
        # Only what is left of a repair within the same period counts.
        weight = (1 - self.knots / self.period_h).clip(0)[:, None]
        left_h = np.trapezoid(self.q * weight, self.knots, axis=0) / q.clip(1e-300)
        routes = incidence([analysis.state.elements_in_use[row] or () for row in self.rows], len(q))
        hits = 3 * (routes @ equipment.rate)  # a backup is often longer
        candidates = np.flatnonzero(left_h * hits.max(initial=0) > _NOTICEABLE)
        candidates = candidates[np.argsort(-left_h[candidates])][: 4 * limits.SLOW_ELEMENTS]
        if not len(candidates):
            return {}
        # Outages while an element is down are among those that take several failures.
        down, usual = self.solution.evaluate(q, equipment.frequency)
        single = incidence([analysis.solvers.failing_points(row) for row in self.rows], len(q))
        several = usual - (1 - down) * (single @ equipment.rate)
        most = np.minimum(hits[:, None], several[:, None] / q[candidates]) * left_h[candidates]
        (suspects,) = np.nonzero((most > _NOTICEABLE).any(axis=1))
        solution, found = self._among(suspects), dict[int, Array]()
        for element in candidates[(most > _NOTICEABLE).any(axis=0)].tolist():
            held, frequency = q.copy(), equipment.frequency.copy()
            held[element], frequency[element] = 1 - 1e-9, 0
            down, meanwhile = solution.evaluate(held, frequency)
            further = np.zeros(len(self.rows))
            further[suspects] = (meanwhile - usual[suspects]).clip(0) * (1 - down) * left_h[element]
            if further.max() > _NOTICEABLE and len(found) < limits.SLOW_ELEMENTS:
                found[element] = further
        return found

    def _kinds(self) -> tuple[Array, dict[int, list[OutageKind]]]:
        """The curves of the outages that come alone; and by service, those that come in bursts."""
        lone, bursts, slow = self._curves(self.solution), defaultdict(list), list(self._slow)
        if not slow:
            return lone, {}
        (places,) = np.nonzero(np.max(list(self._slow.values()), axis=0) > _NOTICEABLE)
        solution = self._among(places)
        curves = [self._curves(solution, slow[:count]) for count in range(len(slow) + 1)]
        lone[:, :, places] = curves[-1]
        for count, further in enumerate(self._slow.values()):
            own = (curves[count] - curves[count + 1]).clip(0)
            for index, place in enumerate(places.tolist()):
                if further[place] > _NOTICEABLE:
                    again = further[place] / (1 + further[place])
                    bursts[place].append(
                        OutageKind(self.knots, own[0, :, index], own[1, :, index], again)
                    )
                else:
                    lone[:, :, place] += own[:, :, index]
        return lone, bursts

    @cached_property
    def _congesting(self) -> list[ElementSet]:
        """By row, the elements whose outage alone leaves a service a route, but no room on it."""
        solvers = self.analysis.solvers
        lack_of_room = solvers.solution.beyond(solvers.unlimited)
        # With nothing else out, the gradient is 1 for such an element and 0 for any other.
        gradient = lack_of_room.gradient(np.zeros(self.q.shape[1])).tocoo()
        elements: list[set[int]] = [set() for _ in self.analysis.services]
        for row, element, rise in zip(gradient.row, gradient.col, gradient.data, strict=True):
            if rise > 0.5:
                elements[row].add(int(element))
        return list(map(frozenset, elements))

    def _fatal(self, row: int) -> ElementSet:
        """Return the elements whose outage alone takes a service down."""
        fatal = self.analysis.solvers.failing_points(row)
        return fatal | self._congesting[row] if self.longest_job else fatal

    def _jobs_on(self, element: int) -> Iterator[Jobs]:
        """Yield the planned jobs that take an element out by themselves."""
        for part in self.equipment.parts[element]:
            group = part.line.group
            job = None if group.spares or part.protected else part.planned(self.equipment.measure)
            if job and job[1] > part.delay_h:
                units = 1 if group.shared else group.units
                count = 1 if part.item.per_km else part.quantity * units
                yield Jobs(count, sum(job), job[1] - part.delay_h)

    def _scheduled(self, row: int) -> list[Jobs]:
        """List the planned jobs that take a service down by themselves."""
        if not self.longest_job:
            return []
        return [jobs for element in self._fatal(row) for jobs in self._jobs_on(element)]

    def _work(self, jobs: list[list[Jobs]]) -> Array:
        """Outages from planned work that meets a failure. Those do come at random."""
        curves = np.zeros((2, len(self.knots), len(self.rows)))
        step = 1e-8 * self.longest_job
        (early,) = np.nonzero(self.knots < self.longest_job)
        for side in range(2 if len(early) else 0):
            times = self.knots[early] + side * step
            at = zip(
                staying_down(self.equipment, times)[0],
                staying_in_planned_work(self.equipment, times),
                strict=True,
            )
            for index, (q, work) in enumerate(at):
                down, added = self.solution.evaluate(q, work * (1 - q))
                direct = [
                    sum(n * max(0, h - times[index]) / cycle for n, cycle, h in own) for own in jobs
                ]
                rest = added - np.array(direct) * (1 - down)
                curves[side, index] = np.where(rest > 1e-9 * added, rest, 0)
        curves[1] = (curves[0] - curves[1]).clip(0) / (step or 1)
        return curves

    def _total(self, jobs: list[Jobs]) -> DiscreteDownTime:
        """The jobs' hours in a period. Each has a whole number of turns, at its own phase."""
        total = {0.0: 1.0}
        for count, cycle, hours in jobs:
            turns, chance = divmod(self.period_h / cycle, 1)
            for _ in range(int(count)):
                before, total = total, defaultdict(float)
                for so_far, p in before.items():
                    for more, share in ((turns, 1 - chance), (turns + 1, chance)):
                        if p * share > 1e-15:
                            digits = 11 if len(before) < 500 else 1
                            total[round(so_far + more * hours, digits)] += p * share
        return DiscreteDownTime(np.array(list(total)), np.array(list(total.values())))

    def _switchovers(self, row: int) -> tuple[list[Jobs], dict[float, float]]:
        """Return the switchovers that planned jobs bring on schedule, and those at random.

        The latter are the number to expect in a period, by their length: carriers may take
        another time than the service does.
        """
        hits = self.analysis.state.switchover_hours[row]
        count = self.analysis.outcome.switchovers[row] * self.period_h
        lengths = set(hits.values())
        if not count or not any(lengths):
            return [], {}
        if len(lengths) == 1 and not self.longest_job:
            return [], dict.fromkeys(lengths, count)
        scheduled = []
        random_rates = defaultdict[float, float](float)
        whole_rate = 0.0
        for element in sorted(hits.keys() - self._fatal(row)):
            jobs = [each._replace(hours=hits[element]) for each in self._jobs_on(element)]
            scheduled += [each for each in jobs if each.hours]
            rate = self.equipment.rate[element] + self.equipment.work_rate[element]
            scheduled_rate = sum(each.copies / each.cycle_h for each in jobs)
            random_rates[hits[element]] += max(0.0, rate - scheduled_rate)
            whole_rate += rate
        share = count / (whole_rate or 1)
        return scheduled, {hours: share * rate for hours, rate in random_rates.items()}

    def _down_throughout(self) -> DownTimeDistribution:
        """For a service that has no room with nothing failed.

        A failure may make room for a while. The curves cannot express that, and no contract should
        count on it.
        """
        endless = OutageKind(self.knots, np.ones_like(self.knots), np.zeros_like(self.knots))
        return DownTimeDistribution([endless], self.period_h, self._total([]))

    def __iter__(self) -> Iterator[DownTimeDistribution]:
        jobs = [self._scheduled(row) for row in self.rows]
        (alone, bursts), work, knots = self._kinds(), self._work(jobs), self.knots
        for place, row in enumerate(self.rows):
            self.analysis.options.progress("Down time in a period", place / len(self.rows))
            if row in self.analysis.congested_at_rest:
                yield self._down_throughout()
                continue
            scheduled_switchovers, random_switchovers = self._switchovers(row)
            # The short ones come first, since a sum of very many values is rounded.
            steps = self._total(scheduled_switchovers + jobs[place])
            for hours, count in random_switchovers.items():
                steps = steps.with_hits(count, hours)
            lone = (alone[:, :, place] + work[:, :, place]).clip(0)
            kinds = [*bursts.get(place, ()), OutageKind(knots, lone[0], lone[1])]
            yield DownTimeDistribution(kinds, self.period_h, steps, self.fixed)

    def warnings(self) -> list[str]:
        found = []
        lines = {
            p.item.item
            for p in self.parts
            if p.item.repair_distribution != "exponential"
            and not p.line.independent
            and p.line.group.spares
        }
        if lines:
            found.append(
                f"Where {first_few(sorted(lines))} has a repair model, the chance of a breach "
                "takes outages by several failures as exponential. `simulate` does not."
            )
        if len(self._slow) == limits.SLOW_ELEMENTS:
            found.append(
                f"Bursts of outages are followed for only the {limits.SLOW_ELEMENTS} slowest "
                "elements. Check with `simulate`."
            )
        return found


def distributions_by_period(
    analysis: Analysis, wanted: Iterable[tuple[int, str]], warnings: list[str]
) -> dict[tuple[int, str], DownTimeDistribution]:
    """The distribution for each pair of a service's row and a period."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row, period in dict.fromkeys(wanted):
        rows[period].append(row)
    found: dict[tuple[int, str], DownTimeDistribution] = {}
    for period, own in rows.items():
        spreads = DownTimes(analysis, own, period_hours(period))
        found |= {(row, period): spread for row, spread in zip(own, spreads, strict=True)}
        warnings += [warning for warning in spreads.warnings() if warning not in warnings]
    return found
