"""One unit or redundant group: its unavailability, and how often it goes down.

A *group* is the like units of one BOM line: those that are needed, and their spares. A line with no
redundancy is a group of one. The *loss* of a state is the chance that a service is down in it. That
is 0 or 1, except in an m:n group, where a service uses only one of the n working units.

There are three methods:

- Units that fail and are repaired independently follow the binomial distribution.
- A *repair model* (cold or warm standby, few crews, coverage, tested spares or a common cause) is a
  continuous-time Markov chain, which is solved for its steady state.
- A lone unit whose failures stay *hidden* until a periodic test is averaged over a test cycle.

Rates and frequencies are per hour.

A BOM is a bill of material, and MDT the mean down time of a failure. `first_order` asks for the
convention of vendors' tables, in which a unit's unavailability is λ·MDT.

A line's `group` is its redundancy: the `needed` units and the `spares`, which together are its
`units`. `down_probability` gives the loss with so many units failed. The line's `coverage` is the
chance that a switchover works, `common_cause` the share of failures that take all units down, and
`crews` how many repairs can go on at once; None means one for each unit. Its `waiting_rate` is the
failure rate of a spare that stands by.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import comb, expm1
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.chains.elimination import steady_state
from netavail.engine.structures.structure import Array
from netavail.model.rows.bom_line import BomLine, Redundancy

_CACHED_GROUPS = 4096  # far more than the kinds of group in a study
# Below so many failures in a test interval, a closed form would lose its digits by cancellation.
_FEW_FAILURES = 1e-3


class GroupChain(NamedTuple):
    """A group's Markov chain. In state 0, all units work."""

    rates: csr_array  # of the transitions from the row's state to the column's
    loss: Array  # of each state


class SteadyState(NamedTuple):
    """A group's long-run figures."""

    unavailability: float
    frequency: float


@dataclass(frozen=True)
class Group:
    """The units of a line. `rate` is a working unit's failure rate, and `down_h` its MDT."""

    line: BomLine
    rate: float
    down_h: float

    @property
    def hidden(self) -> bool:
        """Whether this is a lone unit whose failures only a test finds."""
        return self.line.test_interval_h is not None and not self.line.group.spares

    def with_one_out(self) -> "Group":
        """Return the group that is left while one unit is out for planned work: a spare fewer."""
        redundancy = self.line.group
        fewer = Redundancy(redundancy.needed, redundancy.spares - 1, redundancy.shared)
        line = replace(self.line, redundancy=fewer)
        if not fewer.spares:
            # The test was for the spares. The failures of the working units are not hidden.
            line = replace(line, test_interval_h=None)
        return replace(self, line=line)

    def chain(self, *, repair: bool = True) -> GroupChain:
        """Return the group's Markov chain. Without `repair`, a failed unit stays failed.

        With n units, state j ≤ n has j units failed. State n + j has j units failed too, but the
        last switchover did not work: the service is down until that unit is repaired. With a common
        cause, a last state has all units failed by it, and ends with one repair of them all.
        """
        line = self.line
        redundancy = line.group
        units = redundancy.units
        loss = self._loss_by_state()
        repair_rate = 1 / self.down_h if repair else 0.0
        spare_rate = line.waiting_rate(self.rate)
        independent_share = 1 - line.common_cause

        rates = np.zeros((len(loss), len(loss)))
        if line.common_cause:
            rates[:units, -1] = line.common_cause * self.rate
            rates[-1, 0] = repair_rate
        for failed in range(units):
            working = min(redundancy.needed, units - failed)
            spares = max(0, redundancy.spares - failed)
            working_failures = working * self.rate * independent_share
            spare_failures = spares * spare_rate * independent_share
            bad_switchover = self._bad_switchover_chance(spares)
            rates[failed, failed + 1] += working_failures * (1 - bad_switchover) + spare_failures
            rates[failed + 1, failed] += min(failed + 1, line.crews or units) * repair_rate
            if spares:
                rates[failed, units + failed + 1] = working_failures * bad_switchover
                rates[units + failed + 1, failed] = repair_rate
        return GroupChain(csr_array(rates), loss)

    def _loss_by_state(self) -> Array:
        """Return the loss of each state, in the order that `chain` describes."""
        redundancy = self.line.group
        loss = [redundancy.down_probability(failed) for failed in range(redundancy.units + 1)]
        # After a switchover that did not work, one working unit is missing.
        one_missing = redundancy.down_probability(redundancy.spares + 1)
        loss += [one_missing for _ in range(redundancy.spares)]
        if self.line.common_cause:
            loss.append(1.0)
        return np.array(loss, dtype=float)

    def _bad_switchover_chance(self, spares: int) -> float:
        """Return the chance that none of so many spares takes over from a unit that fails.

        Either the switch does not work, or all the spares have failed unnoticed since their test.
        With no spare left there is no switchover, and the chance is 0.
        """
        if not spares:
            return 0.0
        line = self.line
        spare_is_dead = 0.0
        if line.test_interval_h:
            # The repair of what a test finds is in the chain, as for any other spare.
            spare_is_dead = hidden_unavailability(line, line.waiting_rate(self.rate), down_h=0.0)
        return 1 - line.coverage + line.coverage * spare_is_dead**spares


def mean_test_cycle_h(line: BomLine, rate: float, down_h: float) -> float:
    """Return the mean time from one test to the next, with the repair of what it finds."""
    interval_h = line.test_interval_h or 0.0
    failure_chance = -expm1(-rate * interval_h)
    return interval_h + line.test_duration_h + down_h * failure_chance


def hidden_unavailability(line: BomLine, rate: float, down_h: float) -> float:
    """Return the mean chance that a unit under periodic test would not work if called on.

    In each cycle, the unit is out during the test, from a failure until the test, and during the
    repair after it. A unit that a test leaves disabled, or that would fail on demand, is out for
    the whole interval.
    """
    interval_h = line.test_interval_h or 0.0
    x = rate * interval_h
    # The mean share of the interval that lies after a failure is 1 - (1 - e^-x) / x.
    if x < _FEW_FAILURES:
        dead_share = x / 2 - x**2 / 6 + x**3 / 24 - x**4 / 120
    else:
        dead_share = 1 + expm1(-x) / x
    for chance in (line.fail_on_demand, line.left_disabled):
        dead_share += chance * (1 - dead_share)
    failure_chance = -expm1(-x)
    out_h = line.test_duration_h + interval_h * dead_share + down_h * failure_chance
    return out_h / mean_test_cycle_h(line, rate, down_h)


def outage_rates(rates: csr_array, loss: Array) -> Array:
    """Return for each state of a group's chain the rate at which a service goes down from it."""
    loss_added = (loss - loss[:, None]).clip(0)  # by each transition, from row to column
    return np.asarray((rates.toarray() * loss_added).sum(axis=1))


@lru_cache(maxsize=_CACHED_GROUPS)
def single_repair_frequency(group: Group) -> float:
    """Return how often a common cause or a failed switchover begins an outage.

    Such an outage lasts for one whole repair, and so has the repair time's own distribution.
    """
    rates, loss = group.chain()
    single_repair_states = slice(group.line.group.units + 1, None)
    loss_added = (loss[single_repair_states] - loss[:, None]).clip(0)
    rate_by_state = (rates.toarray()[:, single_repair_states] * loss_added).sum(axis=1)
    return float(steady_state(rates) @ rate_by_state)


@lru_cache(maxsize=_CACHED_GROUPS)
def solve(group: Group, *, first_order: bool) -> SteadyState:
    """Return a group's long-run figures. `first_order` applies only to independent units."""
    if group.hidden:
        return _solve_hidden_unit(group)
    if not group.line.independent:
        rates, loss = group.chain()
        probabilities = steady_state(rates)
        frequency = probabilities @ outage_rates(rates, loss)
        return SteadyState(float(probabilities @ loss), float(frequency))
    if first_order:
        return _solve_to_first_order(group)
    return _solve_independent_units(group)


def _solve_hidden_unit(group: Group) -> SteadyState:
    """Solve a lone unit under periodic test.

    In each cycle in which it works at all, it goes down once: it fails, or is taken out for the
    test. If the test takes no time, it goes down only if it fails.
    """
    line = group.line
    outages_per_cycle = (1 - line.left_disabled) * (1 - line.fail_on_demand)
    if not line.test_duration_h:
        outages_per_cycle *= -expm1(-group.rate * (line.test_interval_h or 0))
    unavailability = hidden_unavailability(line, group.rate, group.down_h)
    cycle_h = mean_test_cycle_h(line, group.rate, group.down_h)
    return SteadyState(unavailability, outages_per_cycle / cycle_h)


def _solve_to_first_order(group: Group) -> SteadyState:
    """Count only the states with one failure more than spares, each unit being down for λ·MDT."""
    redundancy = group.line.group
    fatal_failures = redundancy.spares + 1
    unit_down = group.rate * group.down_h
    combinations = comb(redundancy.units, fatal_failures)
    unavailability = (
        combinations * unit_down**fatal_failures * redundancy.down_probability(fatal_failures)
    )
    # The first of the repairs to finish ends the outage.
    return SteadyState(unavailability, unavailability * fatal_failures / group.down_h)


def _solve_independent_units(group: Group) -> SteadyState:
    """Sum over the binomial distribution of the number of failed units.

    Outages begin as often as they end, so the frequency is that of the repairs that lower the loss.
    """
    redundancy = group.line.group
    units = redundancy.units
    odds_down = group.rate * group.down_h
    unit_down = odds_down / (1 + odds_down)
    unit_up = 1 / (1 + odds_down)
    unavailability = 0.0
    outages_per_mdt = 0.0
    for failed in range(redundancy.spares + 1, units + 1):
        chance = comb(units, failed) * unit_down**failed * unit_up ** (units - failed)
        unavailability += chance * redundancy.down_probability(failed)
        loss_ended_by_a_repair = redundancy.down_probability(failed) - redundancy.down_probability(
            failed - 1
        )
        outages_per_mdt += chance * failed * loss_ended_by_a_repair
    return SteadyState(unavailability, outages_per_mdt / group.down_h)
