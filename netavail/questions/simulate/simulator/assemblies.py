"""From the histories of parts to those of assemblies, and of lines behind a battery."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netavail.model.rows.catalog import Redundancy
from netavail.questions.simulate.simulator.units import Array, Random

Spans = tuple[Array, Array]  # starts and ends


class Whole(NamedTuple):
    """One group. Each of its units is some slots, and is down while all of those are. A slot is
    down while anything in it is; the group itself is in the slot `into`.
    """

    into: int
    units: list[list[int]]
    shape: Redundancy
    ride_through_h: float


class History(NamedTuple):
    failed: Spans
    worked_on: Spans


def victim(random: Random, shape: Redundancy, failed: Array) -> Array:
    """In an m:n group, whether the service is one of those that have no unit."""
    short, down = (failed - shape.spares).clip(0), np.zeros(len(failed), bool)
    for index in np.flatnonzero(short):
        before, was = (short[index - 1], down[index - 1]) if index else (0, False)
        if short[index] >= before:
            down[index] = was or random.random() * (shape.needed - before) < short[index] - before
        else:
            down[index] = was and random.random() * before < short[index]
    return down


def _covered(spans: Spans, times: Array) -> Array:
    """Whether any span covers the time from each of the times to the next."""
    begun, ended = (np.searchsorted(np.sort(side), times, "right") for side in spans)
    return np.asarray(begun > ended)


def _runs(flags: Array, times: Array, later_h: float = 0.0) -> Spans:
    (changes,) = np.nonzero(np.diff(flags, prepend=False, append=False))
    start, end = times[changes[::2]] + later_h, times[changes[1::2]]
    return start[end > start], end[end > start]


def history_of(random: Random, whole: Whole, units: Sequence[Sequence[History]]) -> History:
    """Only one job counts at a time: work takes down what would be up with it put off."""
    sides = (side for unit in units for slot in unit for spans in slot for side in spans)
    times, shape = np.unique(np.concatenate(list(sides))), whole.shape
    failed, a_job_would_tell = np.zeros(len(times), int), np.zeros(len(times), bool)
    for unit in units:
        out = np.array([_covered(slot.failed, times) for slot in unit])
        jobs = np.array([_covered(slot.worked_on, times) for slot in unit]) & ~out
        failed += out.all(axis=0)
        a_job_would_tell |= (out.sum(axis=0) == len(unit) - 1) & jobs.any(axis=0)
    down = victim(random, shape, failed) if shape.shared else failed > shape.spares
    by_work = a_job_would_tell & (failed == shape.spares)
    if shape.shared:  # each time, the service is the one left without by chance
        turn = np.cumsum(np.diff(by_work, prepend=False))
        by_work &= (random.random(len(times) + 1) * shape.needed < 1)[turn]
    hours = whole.ride_through_h
    either = _runs(down | by_work, times, hours) if by_work.any() else (times[:0], times[:0])
    return History(_runs(down, times, hours), either)
