"""One block of simulated years, boiled down to sums whose size does not depend on the years."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from math import ceil

import numpy as np

from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.model.study import Study
from netavail.model.topology.route import Route
from netavail.questions.simulate.simulator.capacity import Ranking
from netavail.questions.simulate.simulator.elements import Plant
from netavail.questions.simulate.simulator.services import Services
from netavail.questions.simulate.simulator.units import Array, Intervals

PERIOD_BINS = np.concatenate([[0], np.geomspace(1e-6, 1e4, 601)])  # hours down in a period
CYCLE_LEVELS = np.array([0.5, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999])
_EVENTS_IN_BLOCK = 200_000
_EQUAL_H = 1e-7  # the round-off in times of up to 2,000 years; down time that equals is no breach
_REPAIRS_IN_BATCH = 20  # so that few runs of breaches reach from one batch of periods into the next


@dataclass
class Tally:
    """Arrays with a row for each service; the last two, for each number down at once."""

    down_h: Array
    yearly_squares: Array
    outage_squares: Array
    outages: Array
    yearly_outage_squares: Array
    switchovers: Array
    breaches: Array
    batches: Array  # sums of breaches², breaches × periods and periods², over batches of periods
    periods: Array
    cycles: Array  # how many fell between each two levels
    first_cycle: Array  # its up and down time, if there was an outage
    last_up_h: Array
    together_h: Array
    together_events: Array

    @classmethod
    def empty(cls, services: int) -> "Tally":
        shapes = {
            "periods": (services, len(PERIOD_BINS)),
            "cycles": (services, len(CYCLE_LEVELS) + 1),
            "batches": (services, 3),
            "first_cycle": (services, 2),
            "together_h": (services + 1,),
            "together_events": (services + 1,),
        }
        return cls(*(np.zeros(shapes.get(field.name, services)) for field in fields(cls)))

    def add(self, later: "Tally") -> None:
        # A block's first cycle began with the up time at the end of those before.
        (rows,) = later.first_cycle[:, 1].nonzero()
        up, down = later.first_cycle[rows, 0] + self.last_up_h[rows], later.first_cycle[rows, 1]
        self.cycles[rows, np.searchsorted(CYCLE_LEVELS, up / (up + down))] += 1
        self.last_up_h[rows] = 0
        for field in fields(self):
            getattr(self, field.name)[:] += getattr(later, field.name)


class Simulator:
    def __init__(
        self,
        study: Study,
        routes: Mapping[str, Sequence[Route]],
        ranking: Ranking,
        seed: int,
        period_h: Sequence[float],
    ) -> None:
        """`routes` and `period_h` are by service."""
        self.study, self.seed, self.period_h = study, seed, np.array(period_h)
        self.plant, self.services = Plant(study), Services(study, routes, ranking)

    def blocks(self, years: int) -> list[tuple[int, int]]:
        """Each block's number and years. They depend on the study alone, not on the workers."""
        size = int(
            np.clip(_EVENTS_IN_BLOCK / (2 * self.plant.events_per_h * HOURS_PER_YEAR or 1), 1, 2000)
        )
        return [
            (number, min(size, years - start)) for number, start in enumerate(range(0, years, size))
        ]

    def long_outages(self) -> Array:
        """For each service, how long the outage that a short run has missed might be.

        That is the longest down time whose elements, with all slower ones, take it down.
        """
        hours, slowest = np.zeros(len(self.study.services)), self.plant.long_repairs()
        for level in sorted(set(slowest.values())):
            hours[self.services.judge([e for e, own in slowest.items() if own >= level])[0]] = level
        return hours

    def __call__(self, block: tuple[int, int]) -> Tally:
        number, years = block
        hours, services = years * HOURS_PER_YEAR, self.study.services
        times, state, states = _states(
            self.plant.history(np.random.default_rng([self.seed, number]), hours), hours
        )
        down_in: dict[int, list[int]] = defaultdict(list)
        hit_in: dict[int, dict[int, float]] = defaultdict(dict)
        count = np.zeros(len(states), int)
        for index, out in enumerate(states):
            failed = [element for element in out if element >= 0]
            down, hit = self.services.judge(failed)
            # Jobs are planned so that no two of them together take a service down.
            for job in (job for job in out if job < 0):
                down_by_job, hit_by_job = self.services.judge([*failed, -1 - job])
                down = list({*down, *down_by_job})
                hit = hit_by_job | hit
            count[index] = len(down)
            for row in down:
                down_in[row].append(index)
            for row, taken in hit.items():
                hit_in[row][index] = taken
        tally, together = Tally.empty(len(services)), count[state]
        tally.together_h += np.bincount(together, np.diff(times), len(services) + 1)
        rising = np.diff(together) > 0
        passed = [
            np.bincount(side[rising], minlength=len(services) + 1)
            for side in (together[:-1], together[1:])
        ]
        tally.together_events[1:] = np.cumsum(passed[0] - passed[1])[:-1]
        for row in range(len(services)):
            flags = np.zeros(len(states), np.uint8)
            switch_h = np.zeros(len(states))
            flags[list(hit_in[row])], switch_h[list(hit_in[row])] = 1, list(hit_in[row].values())
            flags[down_in[row]] = 2
            course = flags[state]
            (changes,) = np.nonzero(np.diff(course == 2, prepend=False, append=False))
            (switches,) = np.nonzero((course[:-1] == 0) & (course[1:] == 1))
            switched = times[switches + 1], switch_h[state[switches + 1]]
            self._count(tally, row, times[changes[::2]], times[changes[1::2]], switched, years)
        return tally

    def _batches(self, broken: Array, period_h: float) -> Array:
        """A long repair breaks several periods in a row, which shows in the spread of batches."""
        in_year = round(HOURS_PER_YEAR / period_h)  # which share their schedule of jobs
        years = ceil(_REPAIRS_IN_BATCH * self.plant.longest_h / HOURS_PER_YEAR)
        batch = np.arange(len(broken)) // (
            in_year * max(1, min(years, len(broken) // in_year // 20))
        )
        breaches, periods = np.bincount(batch, broken), np.bincount(batch)
        return np.array([breaches @ breaches, breaches @ periods, periods @ periods])

    def _count(
        self,
        tally: Tally,
        row: int,
        start: Array,
        end: Array,
        switchovers: tuple[Array, Array],
        years: int,
    ) -> None:
        service, hours = self.study.services[row], years * HOURS_PER_YEAR
        (switched, switch_h), length = switchovers, end - start
        period_h = self.period_h[row]
        edges = np.arange(round(hours / period_h) + 1) * period_h
        so_far = np.repeat(np.append(0, np.cumsum(length)), 2)
        corners = np.concatenate([[0], np.column_stack([start, end]).ravel(), [hours]])
        switching = np.append(0, np.cumsum(switch_h))[np.searchsorted(switched, edges)]
        periods = np.diff(np.interp(edges, corners, so_far)) + np.diff(switching)
        yearly = np.bincount((start[start > 0] // HOURS_PER_YEAR).astype(int))
        tally.down_h[row] = periods.sum()
        tally.yearly_squares[row] = np.square(periods.reshape(years, -1).sum(axis=1)).sum()
        tally.outage_squares[row] = np.square(length).sum() + np.square(switch_h).sum()
        tally.outages[row], tally.yearly_outage_squares[row] = yearly.sum(), np.square(yearly).sum()
        tally.switchovers[row] = len(switched)
        broken = periods > (service.target or 0) * period_h + _EQUAL_H
        tally.breaches[row], tally.batches[row] = broken.sum(), self._batches(broken, period_h)
        tally.periods[row, 0] = (periods <= 0).sum()
        tally.periods[row] += np.bincount(
            np.searchsorted(PERIOD_BINS, periods[periods > 0]).clip(0, len(PERIOD_BINS) - 1),
            minlength=len(PERIOD_BINS),
        )
        up = (start - np.append(0, end[:-1]))[start > 0] if len(start) else start
        length = length[start > 0]
        tally.cycles[row] = np.bincount(
            np.searchsorted(CYCLE_LEVELS, (up / (up + length))[1:]), minlength=len(CYCLE_LEVELS) + 1
        )
        tally.first_cycle[row] = (up[0], length[0]) if len(up) else 0
        tally.last_up_h[row] = hours - (end[-1] if len(end) else 0)


def _states(history: Intervals, hours: float) -> tuple[Array, Array, list[tuple[int, ...]]]:
    """The times at which the state changes, the number of the state between each two, and each
    distinct state's elements. The same few recur, so each is judged only once.
    """
    times = np.concatenate([history.start, history.end])
    order = np.argsort(times, kind="stable")
    owners = np.tile(history.owner, 2)[order].tolist()
    course, out = [0], list[int]()
    known: dict[tuple[int, ...], int] = {(): 0}
    for owner, begins in zip(owners, (order < len(history.start)).tolist(), strict=True):
        (out.append if begins else out.remove)(owner)
        course.append(
            known.setdefault(tuple(out) if len(out) < 2 else tuple(sorted(out)), len(known))
        )
    times = np.concatenate([[0], times[order], [hours]])
    lasting = np.diff(times) > 0
    return np.append(times[:-1][lasting], hours), np.array(course)[lasting], list(known)
