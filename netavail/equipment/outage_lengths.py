"""How long the outages of one unit or redundant group last.

The answer is a pair of curves over a time t. `lasting(t)` is the chance of being down now and for t
hours more, and `ending(t)` is minus its derivative. So `lasting(0)` is the unavailability,
`ending(0)` the outages an hour, and `ending(t) / ending(0)` the share of outages longer than t.

A repair time is exponential, fixed or lognormal, as its item says. Below, (y)₊ is max(y, 0).

A *group* is the like units of one line of a bill of material: those needed, and their spares. Its
`steady` figures are its long-run unavailability and outages an hour.

A group's `rate` is one unit's failure rate, and `down_h` the mean down time of a failure.
`group.line` is its line of the bill, and `group.line.group` that line's redundancy: how many units
are needed, and how many are spares.
"""

from typing import NamedTuple

import numpy as np

from netavail.engine.structures.structure import Array
from netavail.equipment.group import Group, SteadyState, single_repair_frequency, solve
from netavail.model.rows.catalog import Item

_SMALLEST = 1e-300  # keeps the logarithm of a time of 0 finite


class Survival(NamedTuple):
    """The two curves of the module's docstring, with an entry or a row for each time."""

    lasting: Array
    ending: Array


def outage_survival(group: Group, item: Item, times_h: Array) -> Survival:
    """Return the curves of a group whose units are this item."""
    steady = solve(group, first_order=False)
    if not steady.unavailability or not steady.frequency:  # It is never down, or never changes.
        return Survival(np.full(len(times_h), steady.unavailability), 0 * times_h)
    # A hidden group is a lone unit whose failures only a periodic test finds.
    if group.hidden:
        return _hidden_unit_survival(group, item, steady, times_h)
    # Independent units each fail and are repaired by themselves, so they need no Markov chain.
    if group.line.independent:
        return _independent_units_survival(group, item, steady, times_h)
    return _repair_model_survival(group, item, steady, times_h)


def _independent_units_survival(
    group: Group, item: Item, steady: SteadyState, times_h: Array
) -> Survival:
    """Return the curves of an outage that lasts until the first of several repairs ends.

    It has one repair more than the group has spares. Rarely it has more, so the mean repair time is
    chosen to give the group's exact mean outage.
    """
    repairs = group.line.group.spares + 1
    mean_repair_h = group.down_h
    if repairs > 1:
        mean_repair_h = repairs * steady.unavailability / steady.frequency
    repair = _repair_survival(item, times_h / mean_repair_h)
    return Survival(
        lasting=steady.unavailability * repair.lasting**repairs,
        ending=steady.frequency * repair.lasting ** (repairs - 1) * repair.ending,
    )


def _repair_model_survival(
    group: Group, item: Item, steady: SteadyState, times_h: Array
) -> Survival:
    """Return the curves of a group that is solved as a Markov chain.

    An outage by a common cause or a failed switchover is one repair, and has its distribution. The
    other outages come from overlapping repairs, and are taken as exponential.
    """
    # These outages are part of all outages, so they may exceed neither of the group's figures.
    single_frequency = min(
        single_repair_frequency(group), steady.frequency, steady.unavailability / group.down_h
    )
    single_unavailability = single_frequency * group.down_h
    repair = _repair_survival(item, times_h / group.down_h)

    overlap_unavailability = steady.unavailability - single_unavailability
    overlap_frequency = steady.frequency - single_frequency
    overlap_lasts = 0 * times_h
    if overlap_unavailability > 0:
        overlap_lasts = np.exp(-times_h * overlap_frequency / overlap_unavailability)
    return Survival(
        lasting=single_unavailability * repair.lasting + overlap_unavailability * overlap_lasts,
        ending=single_frequency * repair.ending + overlap_frequency * overlap_lasts,
    )


def _hidden_unit_survival(
    group: Group, item: Item, steady: SteadyState, times_h: Array
) -> Survival:
    """Return the curves of a lone unit whose failures only a periodic test finds.

    A test cycle has one of three outages. A unit that is useless (left disabled, or bound to fail
    on demand) is out for the whole cycle. A sound unit is out for the test. A unit that fails is
    out until the end of the test, and then for its repair.

    The shape holds for few failures in a cycle. It is scaled to the exact unavailability.
    """
    line = group.line
    times_h = np.append(0, times_h)  # The first entry gives the scale.
    test_h = line.test_duration_h
    cycle_h = line.test_duration_h + (line.test_interval_h or 0)

    useless_chance = 1 - (1 - line.left_disabled) * (1 - line.fail_on_demand)
    rest_of_cycle_h = (cycle_h - times_h).clip(0)

    sound_chance = (1 - useless_chance) * np.exp(-group.rate * (cycle_h - test_h))
    sound_and_in_test = np.where(times_h < test_h, sound_chance, 0)

    # The wait for the repair is spread evenly from test_h to cycle_h. Integrating over it leaves
    # the difference of the repair's integrals at the two ends.
    longest_wait = _repair_integrals(item, group.down_h, times_h - cycle_h)
    shortest_wait = _repair_integrals(item, group.down_h, times_h - test_h)
    failure_rate = (1 - useless_chance) * group.rate
    failed = Survival(*failure_rate * np.subtract(longest_wait, shortest_wait).clip(0))

    lasting = (
        useless_chance * rest_of_cycle_h + sound_and_in_test * (test_h - times_h) + failed.lasting
    )
    ending = np.where(rest_of_cycle_h > 0, useless_chance, 0) + sound_and_in_test + failed.ending
    scale = steady.unavailability / lasting[0]
    return Survival(scale * lasting[1:], scale * ending[1:])


def _repair_survival(item: Item, x: Array) -> Survival:
    """Return the curves of one repair R whose mean is 1: E[(R - x)₊], and P(R > x)."""
    if item.repair_distribution == "exponential":
        return Survival(np.exp(-x), np.exp(-x))
    if item.repair_distribution == "fixed":
        return Survival((1 - x).clip(0), (x < 1).astype(float))
    sigma = item.repair_sigma or 1.0  # the standard deviation of the repair time's logarithm
    z = _lognormal_score(x, sigma)
    return Survival((_normal_cdf(z + sigma) - x * _normal_cdf(z)).clip(0), _normal_cdf(z))


def _normal_cdf(z: Array) -> Array:
    """Return the chance that a standard normal variable is below each `z`."""
    from scipy.special import ndtr  # slow to import

    return np.asarray(ndtr(z))


def _repair_integrals(item: Item, mean_h: float, hours: Array) -> Survival:
    """Return the integrals of a repair's two curves from so many hours on, which may be negative.

    For a repair time R of this mean, they are E[(R - hours)₊²] / 2 and E[(R - hours)₊]. Negative
    hours are a wait before the repair begins.
    """
    x = hours.clip(0) / mean_h
    wait_h = (-hours).clip(0)
    repair = _repair_survival(item, x)
    if item.repair_distribution == "exponential":
        half_square = repair.lasting
    elif item.repair_distribution == "fixed":
        half_square = repair.lasting**2 / 2
    else:
        sigma = item.repair_sigma or 1.0
        z = _lognormal_score(x, sigma)
        second_moment_past_x = np.exp(sigma**2) * _normal_cdf(z + 2 * sigma)
        square = second_moment_past_x - 2 * x * repair.lasting - x**2 * repair.ending
        half_square = square.clip(0) / 2
    return Survival(
        lasting=mean_h**2 * half_square + wait_h * (mean_h + wait_h / 2),
        ending=mean_h * repair.lasting + wait_h,
    )


def _lognormal_score(x: Array, sigma: float) -> Array:
    """Return the z for which Φ(z) is the chance that a lognormal time of mean 1 is above x."""
    return np.asarray(-np.log(x.clip(_SMALLEST)) / sigma - sigma / 2)
