"""When units are down. Times are hours, and every history is a sorted list of intervals."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush, heapreplace
from math import exp, gamma, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.model.rows.catalog import BomLine, Item

Array = NDArray[Any]
Random = np.random.Generator


class Intervals(NamedTuple):
    owner: Array
    start: Array
    end: Array

    @classmethod
    def of(cls, parts: Sequence[Sequence[Any]]) -> "Intervals":
        empty = (np.zeros(0, int), np.zeros(0), np.zeros(0))
        return cls(*(np.concatenate(each) for each in zip(empty, *parts, strict=True)))


def lives(random: Random, item: Item, size: int, first: bool = False) -> Array:
    """Lives of mean 1. The first is what remains of one at a random moment."""
    shape = item.weibull_shape
    scale = 1 / gamma(1 + 1 / shape)
    if first:
        return np.asarray(
            scale * random.gamma(1 + 1 / shape, size=size) ** (1 / shape) * random.random(size)
        )
    return scale * random.weibull(shape, size)


def repairs(random: Random, item: Item, size: int) -> Array:
    """Down times of mean 1."""
    if item.repair_distribution == "fixed":
        return np.ones(size)
    if item.repair_sigma:
        return random.lognormal(-(item.repair_sigma**2) / 2, item.repair_sigma, size)
    return random.standard_exponential(size)


def independent(
    random: Random, item: Item, rates: Array, down_h: float, span: tuple[float, float]
) -> Intervals:
    """Units of one item, each repaired at once. An interval's owner is its unit."""
    (unit,) = np.nonzero(rates)
    fails, parts = span[0] + lives(random, item, len(unit), first=True) / rates[unit], []
    while len(unit := unit[fails < span[1]]):
        fails = fails[fails < span[1]]
        # Several cycles at a time, as many as the busiest unit is likely to need.
        cycles = int(min((rates[unit] * (span[1] - fails)).mean(), 200_000 / len(unit))) + 1
        down = down_h * repairs(random, item, len(unit) * cycles).reshape(-1, cycles)
        up = lives(random, item, down.size).reshape(-1, cycles) / rates[unit, None]
        starts = fails[:, None] + np.hstack(
            [np.zeros((len(unit), 1)), np.cumsum(down + up, axis=1)]
        )
        within, fails = starts[:, :-1] < span[1], starts[:, -1]
        parts.append(
            (unit[within.nonzero()[0]], starts[:, :-1][within], (starts[:, :-1] + down)[within])
        )
    return Intervals.of(parts)


def with_crews(
    random: Random,
    cables: Sequence[tuple[Item, float, float]],
    crews: int,
    span: tuple[float, float],
) -> Intervals:
    """Cables, each an item, a rate and a down time, repaired in the order in which they are cut."""
    cuts = [
        (span[0] + lives(random, item, 1, first=True)[0] / rate, n)
        for n, (item, rate, _) in enumerate(cables)
        if rate
    ]
    heapify(cuts)
    free, found = [span[0]] * min(crews, len(cables)), []
    while cuts and cuts[0][0] < span[1]:
        time, number = cuts[0]
        item, rate, down_h = cables[number]
        done = max(time, heappop(free)) + down_h * repairs(random, item, 1)[0]
        heappush(free, done)
        heapreplace(cuts, (done + lives(random, item, 1)[0] / rate, number))
        found.append((number, time, done))
    return Intervals.of([[np.array(each) for each in zip(*found, strict=True)]] if found else [])


def jobs(random: Random, interval: float, hours: float, until: float) -> tuple[Array, Array]:
    """When planned jobs begin and end. Each year has a schedule of its own, so that a run sees all
    the ways in which the jobs of different units can fall together.
    """
    years = np.arange(0, until, HOURS_PER_YEAR)[:, None]
    cycle = interval + hours
    turns = np.arange(int(HOURS_PER_YEAR / cycle) + 2)
    begins = years + cycle * (turns - random.random(years.shape))
    start, end = (times.clip(years, years + HOURS_PER_YEAR) for times in (begins, begins + hours))
    return start[end > start], end[end > start]


def tested(
    random: Random, item: Item, line: BomLine, down_h: float, span: tuple[float, float]
) -> tuple[Array, Array]:
    """A lone unit whose failure waits for the next test, and is then repaired."""
    interval = line.test_interval_h or 0.0
    first = span[0] - (interval + line.test_duration_h) * random.random()
    count = int((span[1] - first) / (interval + line.test_duration_h)) + 1
    life = random.standard_exponential(count) / item.rate if item.rate else np.full(count, inf)
    repair = np.where(life < interval, down_h * repairs(random, item, count), 0)
    edges = first + np.append(0, np.cumsum(interval + line.test_duration_h + repair))
    life[random.random(count) < line.left_disabled] = 0
    life[random.random(count) < line.fail_on_demand] = 0
    out = (life < interval) | (line.test_duration_h > 0)
    return (edges[:-1] + life.clip(0, interval))[out], edges[1:][out]


def dependent(
    random: Random, item: Item, line: BomLine, down_h: float, span: tuple[float, float]
) -> tuple[Array, Array]:
    """A group with standby, crews, coverage or common cause: when its count of failed units
    changes, and to what. A switchover that fails counts as one more than there are spares.
    """
    group, beta = line.group, line.common_cause
    waiting = line.waiting_rate(item.rate)
    wear = [item.rate * (1 - beta)] * group.needed + [waiting * (1 - beta)] * group.spares
    good = lives(random, item, group.units, first=True).tolist()  # life left, working units first
    mending: list[float] = []
    time, times, counts = span[0], [], []
    while time < span[1]:
        ends = [left / pace if pace else inf for left, pace in zip(good, wear, strict=False)]
        shock = random.exponential(1 / (beta * item.rate)) if beta * item.rate and good else inf
        step = min(*ends, shock, mending[0] - time if mending else inf)
        if step == inf:
            break
        time += step
        good = [left - step * pace for left, pace in zip(good, wear, strict=False)]
        if step == shock:
            times.append(time)
            counts.append(group.units)
            time += down_h * repairs(random, item, 1)[0]
            good, mending = lives(random, item, group.units).tolist(), []
        elif step in ends:
            place = ends.index(step)
            del good[place]
            spares = len(good) + 1 - group.needed
            if place < group.needed and spares > 0 and not _switches(random, line, waiting, spares):
                times.append(time)
                counts.append(group.spares + 1)
                pause = down_h * repairs(random, item, 1)[0]
                time, mending = time + pause, [done + pause for done in mending]
                good.append(lives(random, item, 1)[0])
        else:
            heappop(mending)
            good.append(lives(random, item, 1)[0])
        while len(mending) < min(group.units - len(good), line.crews or group.units):
            heappush(mending, time + down_h * repairs(random, item, 1)[0])
        times.append(time)
        counts.append(group.units - len(good))
    return np.array(times, dtype=float), np.array(counts, dtype=int)


def _switches(random: Random, line: BomLine, waiting: float, spares: int) -> bool:
    def ready() -> bool:
        if line.test_interval_h is None:
            return True
        age = random.random() * (line.test_interval_h + line.test_duration_h)
        works = (1 - line.left_disabled) * (1 - line.fail_on_demand) * exp(-waiting * age)
        return bool(age < line.test_interval_h and random.random() < works)

    return random.random() < line.coverage and any(ready() for _ in range(spares))
