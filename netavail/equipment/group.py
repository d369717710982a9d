"""One unit or redundancy group: its unavailability, and how often it goes down."""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import comb, expm1

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.chains.elimination import steady_state
from netavail.engine.structures.structure import Array
from netavail.model.rows.catalog import BomLine, Redundancy


def cycle_h(line: BomLine, rate: float, down_h: float) -> float:
    """The mean time from one test to the next. One that finds a failure is followed by a repair."""
    interval = line.test_interval_h or 0.0
    return interval + line.test_duration_h - down_h * expm1(-rate * interval)


def hidden_unavailability(line: BomLine, rate: float, down_h: float) -> float:
    """The mean chance that a unit under periodic test would not work if called on."""
    interval = line.test_interval_h or 0.0
    x = rate * interval
    failed = x / 2 - x**2 / 6 + x**3 / 24 - x**4 / 120 if x < 1e-3 else 1 + expm1(-x) / x
    for chance in (line.fail_on_demand, line.left_disabled):
        failed += chance * (1 - failed)
    out_h = line.test_duration_h + interval * failed - down_h * expm1(-x)
    return out_h / cycle_h(line, rate, down_h)


@dataclass(frozen=True)
class Group:
    """`rate` is a working unit's failures an hour, and `down_h` its mean down time."""

    line: BomLine
    rate: float
    down_h: float

    @property
    def hidden(self) -> bool:
        """Whether this is a lone unit whose failures only a test finds."""
        return self.line.test_interval_h is not None and not self.line.group.spares

    def loss(self, failed: int) -> float:
        return self.line.group.loss(failed)

    def with_one_out(self) -> "Group":
        group = self.line.group
        fewer = Redundancy(group.needed, group.spares - 1, group.shared)
        line = replace(self.line, redundancy=fewer)
        return replace(self, line=line if fewer.spares else replace(line, test_interval_h=None))

    def chain(self, repair: bool = True) -> tuple[csr_array, Array]:
        """The rates of the group's Markov chain, and each state's loss.

        State j has j units failed. State units + j is the same after a switchover that did not
        work: the service is down until that unit is repaired. With a common cause, a last state
        has all units failed by it, and ends with one repair of them all.
        """
        line, group = self.line, self.line.group
        units, beta = group.units, line.common_cause
        waiting, unready = line.waiting_rate(self.rate), 0.0
        if line.test_interval_h and group.spares:
            # The repair of what a test finds is in the chain, as for any other spare.
            unready = hidden_unavailability(line, waiting, 0.0)
        mending = repair / self.down_h
        loss = [self.loss(failed) for failed in range(units + 1)]
        loss += [self.loss(group.spares + 1)] * group.spares
        loss += [1.0] if beta else []
        rates = np.zeros((len(loss), len(loss)))
        if beta:
            rates[:units, -1], rates[-1, 0] = beta * self.rate, mending
        for failed in range(units):
            working, spares = min(group.needed, units - failed), max(0, group.spares - failed)
            own = working * self.rate * (1 - beta)
            missed = 1 - line.coverage + line.coverage * unready**spares if spares else 0.0
            rates[failed, failed + 1] += own * (1 - missed) + spares * waiting * (1 - beta)
            rates[failed + 1, failed] += min(failed + 1, line.crews or units) * mending
            if spares:
                rates[failed, units + failed + 1] = own * missed
                rates[units + failed + 1, failed] = mending
        return csr_array(rates), np.array(loss, dtype=float)


def outage_rates(rates: csr_array, loss: Array) -> Array:
    """For each state, the rate at which the service goes down from it."""
    return np.asarray((rates.toarray() * (loss - loss[:, None]).clip(0)).sum(axis=1))


@lru_cache(maxsize=4096)
def one_repair_outages(group: Group) -> float:
    """The outages an hour that a common cause or a failed switchover begins."""
    rates, loss = group.chain()
    special = slice(group.line.group.units + 1, None)
    steps = (loss[special] - loss[:, None]).clip(0)
    return float(steady_state(rates) @ (rates.toarray()[:, special] * steps).sum(axis=1))


@lru_cache(maxsize=4096)
def solve(group: Group, first_order: bool) -> tuple[float, float]:
    """Unavailability, and outages an hour."""
    line, shape = group.line, group.line.group
    if group.hidden:
        # In every cycle in which it works at all it goes down once: it fails, or is tested.
        works = (1 - line.left_disabled) * (1 - line.fail_on_demand)
        if not line.test_duration_h:
            works *= -expm1(-group.rate * (line.test_interval_h or 0))
        down = hidden_unavailability(line, group.rate, group.down_h)
        return down, works / cycle_h(line, group.rate, group.down_h)
    if not line.independent:
        rates, loss = group.chain()
        state = steady_state(rates)
        return float(state @ loss), float(state @ outage_rates(rates, loss))
    x, units, fatal = group.rate * group.down_h, shape.units, shape.spares + 1
    if first_order:
        down = comb(units, fatal) * x**fatal * group.loss(fatal)
        return down, down * fatal / group.down_h
    q, p = x / (1 + x), 1 / (1 + x)
    down = repairs = 0.0
    for failed in range(fatal, units + 1):
        chance = comb(units, failed) * q**failed * p ** (units - failed)
        down += chance * group.loss(failed)
        repairs += chance * failed * (group.loss(failed) - group.loss(failed - 1))
    return down, repairs / group.down_h
