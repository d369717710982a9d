"""Drawing the times at which units are down. A unit is one card, or one length of cable.

All times are in hours, and all rates are per hour. Each function draws a history over a `Window`,
which begins long before time 0 so that the history is in its steady state from then on.
"""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush, heapreplace
from math import exp, gamma, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.catalog import Item

Array = NDArray[Any]
Random = np.random.Generator
_CYCLES_AT_ONCE = 200_000  # over all units; it keeps the arrays of one draw small


class Window(NamedTuple):
    """The time that is simulated."""

    start: float
    end: float


class Spans(NamedTuple):
    """Some spans of time: span i lasts from `start[i]` to `end[i]`."""

    start: Array
    end: Array

    def without_empty(self) -> "Spans":
        """Return only the spans that have a length."""
        has_length = self.end > self.start
        return Spans(self.start[has_length], self.end[has_length])


class Outages(NamedTuple):
    """Spans of down time. Each has the number of its `owner`: a unit, a slot or an element."""

    owner: Array
    start: Array
    end: Array

    @classmethod
    def joined(cls, parts: Sequence["Outages"]) -> "Outages":
        """Return the outages of all parts together. There may be no parts."""
        empty = cls(np.zeros(0, int), np.zeros(0), np.zeros(0))
        return cls(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))

    @classmethod
    def of_one_owner(cls, owner: int, spans: Spans) -> "Outages":
        """Return spans as the outages of one owner."""
        return cls(np.full(len(spans.start), owner), spans.start, spans.end)


class FailedCounts(NamedTuple):
    """The history of a redundant group: from `times[i]` on, `failed[i]` of its units are down."""

    times: Array
    failed: Array


class Cable(NamedTuple):
    """One length of cable, with its rate of cuts and its mean down time."""

    item: Item
    rate: float
    down_h: float


def draw_lives(random: Random, item: Item, count: int) -> Array:
    """Draw times to failure with a mean of 1, from the item's Weibull distribution."""
    shape = item.weibull_shape
    scale = 1 / gamma(1 + 1 / shape)
    return scale * random.weibull(shape, count)


def draw_remaining_lives(random: Random, item: Item, count: int) -> Array:
    """Draw what remains of such a life at a random moment.

    A random moment is likelier to fall into a long life. So the life is drawn from the
    length-biased distribution, and a uniform share of it remains.
    """
    shape = item.weibull_shape
    scale = 1 / gamma(1 + 1 / shape)
    length_biased_lives = scale * random.gamma(1 + 1 / shape, size=count) ** (1 / shape)
    return np.asarray(length_biased_lives * random.random(count))


def draw_repairs(random: Random, item: Item, count: int) -> Array:
    """Draw down times with a mean of 1: fixed, lognormal or exponential, as the item says."""
    if item.repair_distribution == "fixed":
        return np.ones(count)
    # Only a lognormal down time has a sigma. The first argument makes its mean 1.
    if item.repair_sigma:
        return random.lognormal(-(item.repair_sigma**2) / 2, item.repair_sigma, count)
    return random.standard_exponential(count)


def independent_outages(
    random: Random, item: Item, rates: Array, down_h: float, window: Window
) -> Outages:
    """Draw the outages of units of one item, each of which is repaired as soon as it fails.

    `rates` has each unit's failure rate, and an outage's owner is the unit's index in it. A cycle
    is one down time and the up time after it. For speed, each round draws several cycles for all
    the units that have not yet reached the end of the window.
    """
    (units,) = np.nonzero(rates)
    next_failure = window.start + draw_remaining_lives(random, item, len(units)) / rates[units]
    outages: list[Outages] = []
    while True:
        is_unfinished = next_failure < window.end
        units = units[is_unfinished]
        next_failure = next_failure[is_unfinished]
        if not len(units):
            return Outages.joined(outages)
        expected_cycles = (rates[units] * (window.end - next_failure)).mean()
        cycles = int(min(expected_cycles, _CYCLES_AT_ONCE / len(units))) + 1
        # These arrays have a row for each unit, and a column for each cycle.
        down_times = down_h * draw_repairs(random, item, len(units) * cycles).reshape(-1, cycles)
        lives = draw_lives(random, item, down_times.size).reshape(-1, cycles)
        up_times = lives / rates[units, None]
        elapsed = np.hstack([np.zeros((len(units), 1)), np.cumsum(down_times + up_times, axis=1)])
        failure_times = next_failure[:, None] + elapsed
        starts = failure_times[:, :-1]
        next_failure = failure_times[:, -1]
        is_in_window = starts < window.end
        unit_rows, _ = is_in_window.nonzero()
        ends = starts + down_times
        outages.append(Outages(units[unit_rows], starts[is_in_window], ends[is_in_window]))


def outages_with_crews(
    random: Random, cables: Sequence[Cable], crews: int, window: Window
) -> Outages:
    """Draw the outages of cables that wait for the first free crew, in the order of their cuts.

    An outage's owner is the cable's index.
    """
    next_cuts = [
        (window.start + draw_remaining_lives(random, cable.item, count=1)[0] / cable.rate, index)
        for index, cable in enumerate(cables)
        if cable.rate
    ]
    heapify(next_cuts)
    crew_free_at = [window.start] * min(crews, len(cables))  # a heap
    owners = []
    starts = []
    ends = []
    while next_cuts:
        cut_time, index = next_cuts[0]
        if cut_time >= window.end:
            break
        cable = cables[index]
        repair_start = max(cut_time, heappop(crew_free_at))
        repair_end = repair_start + cable.down_h * draw_repairs(random, cable.item, count=1)[0]
        heappush(crew_free_at, repair_end)
        next_cut = repair_end + draw_lives(random, cable.item, count=1)[0] / cable.rate
        heapreplace(next_cuts, (next_cut, index))
        owners.append(index)
        starts.append(cut_time)
        ends.append(repair_end)
    return Outages(np.array(owners, dtype=int), np.array(starts), np.array(ends))


def planned_jobs(random: Random, interval_h: float, duration_h: float, until_h: float) -> Spans:
    """Draw the spans of a unit's planned jobs, from time 0 on.

    The jobs come regularly, but each year has a random offset of its own. So a run sees all the
    ways in which the jobs of different units can fall together.
    """
    year_starts = np.arange(0, until_h, HOURS_PER_YEAR)[:, None]
    year_ends = year_starts + HOURS_PER_YEAR
    cycle_h = interval_h + duration_h
    job_numbers = np.arange(int(HOURS_PER_YEAR / cycle_h) + 2)  # one to spare at each end
    starts = year_starts + cycle_h * (job_numbers - random.random(year_starts.shape))
    ends = starts + duration_h
    within_years = Spans(starts.clip(year_starts, year_ends), ends.clip(year_starts, year_ends))
    return within_years.without_empty()


def tested_unit_outages(
    random: Random, item: Item, line: BomLine, down_h: float, window: Window
) -> Spans:
    """Draw the outages of a unit with no spare, whose failure is found only by the next test.

    Each cycle is a test interval, the test itself, and a repair if the unit has failed. The unit
    is down from its failure, or else from the start of the test, to the end of the cycle.
    """
    interval_h = line.test_interval_h or 0.0
    cycle_h = interval_h + line.test_duration_h
    first_start = window.start - cycle_h * random.random()
    cycles = int((window.end - first_start) / cycle_h) + 1
    # A unit with no failure rate lives for ever, and is down only by its tests.
    lives = random.standard_exponential(cycles) / item.rate if item.rate else np.full(cycles, inf)
    repair_h = np.where(lives < interval_h, down_h * draw_repairs(random, item, cycles), 0)
    cycle_edges = first_start + np.append(0, np.cumsum(cycle_h + repair_h))
    # A unit that is left disabled, or that would fail on demand, is useless for the whole interval.
    lives[random.random(cycles) < line.left_disabled] = 0
    lives[random.random(cycles) < line.fail_on_demand] = 0
    has_outage = (lives < interval_h) | (line.test_duration_h > 0)
    starts = cycle_edges[:-1] + lives.clip(0, interval_h)
    return Spans(starts[has_outage], cycle_edges[1:][has_outage])


class DependentGroup:
    """A redundant group whose units depend on one another, followed event by event.

    They do so through standby spares, few repair crews, switchovers that can fail (coverage), or a
    common cause. Each good unit has some life left, which it uses up at its own rate of wear. The
    first good units are the working ones, and the rest stand by.
    """

    def __init__(self, random: Random, item: Item, line: BomLine, down_h: float) -> None:
        self._random = random
        self._item = item
        self._line = line
        self._down_h = down_h
        # `waiting_rate` is the failure rate of a spare. `common_cause` is the share of failures
        # that hit all units at once.
        self._standby_rate = line.waiting_rate(item.rate)
        self._common_cause_rate = line.common_cause * item.rate
        independent_share = 1 - line.common_cause
        self._wear_rates = [item.rate * independent_share] * line.group.needed
        self._wear_rates += [self._standby_rate * independent_share] * line.group.spares
        self._lives_left: list[float] = draw_remaining_lives(
            random, item, line.group.units
        ).tolist()
        self._repair_ends: list[float] = []  # a heap of the repairs that are under way
        self._now = 0.0
        self._times: list[float] = []
        self._failed_counts: list[int] = []

    def history(self, window: Window) -> FailedCounts:
        """Draw when the number of failed units changes, and to what.

        A switchover that fails counts as one more failed unit than there are spares.
        """
        self._now = window.start
        while self._now < window.end and self._do_next_event():
            self._start_repairs()
            self._record(self._line.group.units - len(self._lives_left))
        return FailedCounts(
            np.array(self._times, dtype=float), np.array(self._failed_counts, dtype=int)
        )

    def _do_next_event(self) -> bool:
        """Move on to the next failure or end of a repair. Return False if none will ever come."""
        wearing = list(zip(self._lives_left, self._wear_rates, strict=False))
        # An event that cannot happen is infinitely far off.
        until_failures = [life / rate if rate else inf for life, rate in wearing]
        until_common_cause = inf
        if self._common_cause_rate and self._lives_left:
            until_common_cause = self._random.exponential(1 / self._common_cause_rate)
        until_repair = self._repair_ends[0] - self._now if self._repair_ends else inf
        step_h = min(*until_failures, until_common_cause, until_repair)
        if step_h == inf:
            return False
        self._now += step_h
        self._lives_left = [life - step_h * rate for life, rate in wearing]
        if step_h == until_common_cause:
            self._fail_all_units()
        elif step_h in until_failures:
            self._fail_unit(until_failures.index(step_h))
        else:
            heappop(self._repair_ends)
            self._add_good_unit()
        return True

    def _fail_all_units(self) -> None:
        """Take the whole group down for the time of one repair, after which it is as new."""
        units = self._line.group.units
        self._record(units)
        self._now += self._draw_repair_h()
        self._lives_left = draw_lives(self._random, self._item, units).tolist()
        self._repair_ends = []

    def _fail_unit(self, index: int) -> None:
        """Take one unit out. If no spare takes over, the group is down until its repair."""
        group = self._line.group
        good_spares = len(self._lives_left) - group.needed
        del self._lives_left[index]
        was_working = index < group.needed
        if not was_working or good_spares <= 0 or self._switchover_succeeds(good_spares):
            return
        self._record(group.spares + 1)
        pause_h = self._draw_repair_h()  # Nothing else happens in the group meanwhile.
        self._now += pause_h
        self._repair_ends = [end + pause_h for end in self._repair_ends]
        self._add_good_unit()

    def _switchover_succeeds(self, good_spares: int) -> bool:
        if self._random.random() >= self._line.coverage:
            return False
        return any(self._spare_is_ready() for _ in range(good_spares))

    def _spare_is_ready(self) -> bool:
        """Draw whether a spare can take over: it is not being tested, and has no hidden failure."""
        line = self._line
        if line.test_interval_h is None:
            return True
        since_test_h = self._random.random() * (line.test_interval_h + line.test_duration_h)
        # A test may leave the spare disabled, and a good spare may still fail when called on.
        chance_after_test = (1 - line.left_disabled) * (1 - line.fail_on_demand)
        chance_now = chance_after_test * exp(-self._standby_rate * since_test_h)
        return bool(since_test_h < line.test_interval_h and self._random.random() < chance_now)

    def _start_repairs(self) -> None:
        """Put each free crew to work on a failed unit."""
        units = self._line.group.units
        failed_units = units - len(self._lives_left)
        # With no number of crews given, every unit has its own.
        while len(self._repair_ends) < min(failed_units, self._line.crews or units):
            heappush(self._repair_ends, self._now + self._draw_repair_h())

    def _add_good_unit(self) -> None:
        self._lives_left.append(draw_lives(self._random, self._item, count=1)[0])

    def _draw_repair_h(self) -> float:
        return float(self._down_h * draw_repairs(self._random, self._item, count=1)[0])

    def _record(self, failed_units: int) -> None:
        self._times.append(self._now)
        self._failed_counts.append(failed_units)
