"""The distribution of the time that a structure spends down in a period.

Outages come in independent bursts, most of them of one outage. By Takacs's theorem, down time
passes x just when the bursts that begin within T - x hours of up time, with the rest of an outage
that was running at the start, add up to more than x. That sum is built on a lattice that keeps each
outage's mean, by convolutions of positive terms, so that a rare breach keeps its digits.

On the lattice x, longer[x] is P(a burst's down time > x) and `length` its distribution. After n
bursts, beyond[x] is P(their sum with the running outage > x) and `within` its distribution:

    beyond += within * longer;  within = within * length    (convolutions)

and P(down time > x) is the sum over n of Poisson(n; rate * (T - x)) * beyond[x], until the rest is
below 1e-7 of it. Each n costs points squared; the points are about eight to a mean outage.

Down time that comes in steps (planned jobs, switchovers) is kept off the lattice and added exactly.
Down time that equals the allowance is no breach.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import ceil, expm1, gcd, lcm, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, pdtrc

from netavail.engine.chains.transient import poisson
from netavail.engine.structures.structure import Array

_MOST_POINTS = 2000  # a convolution then takes about a millisecond
_EQUAL_H = 1e-8  # above the round-off in a sum of hours, far below any switch time
_Tail = Callable[[Array, float], Array]
_SHARES = np.linspace(0, 1, 65)


@dataclass(frozen=True)
class OutageKind:
    """One kind of outage. `lasting` is P(in one now and for `knots` hours more), and `ending`
    minus its derivative. So the first of each are its unavailability and its frequency.

    `again` is the chance that another follows in the same burst.
    """

    knots: Array
    lasting: Array
    ending: Array
    again: float = 0.0

    def at(self, times: Array) -> Array:
        """Hermite interpolation: of the logarithm, which is exact for an exponential tail."""
        left = (np.searchsorted(self.knots, times, "right") - 1).clip(0, len(self.knots) - 2)
        width = self.knots[left + 1] - self.knots[left]
        u = ((times - self.knots[left]) / width).clip(0, 1)

        def cubic(a: Array, b: Array, fall_a: Array, fall_b: Array) -> Array:
            bend = (1 - u) * (a - b - fall_a * width) - u * (a - b - fall_b * width)
            return np.asarray(a + u * (b - a) + u * (1 - u) * bend)

        a, b = self.lasting[left], self.lasting[left + 1]
        fall_a, fall_b = self.ending[left], self.ending[left + 1]
        with np.errstate(all="ignore"):
            smooth = (b > 1e-290) & (fall_b / b <= 1.2 * fall_a / a)
            curved = np.exp(cubic(np.log(a), np.log(b), fall_a / a, fall_b / b))
        smooth &= np.isfinite(curved)  # far out in a tail, round-off can rise again from 0
        return np.where(smooth, curved, cubic(a, b, fall_a, fall_b)).clip(np.minimum(a, b), a)

    @property
    def bursts(self) -> float:
        return float(self.ending[0]) * (1 - self.again)

    def longer(self, step: float, lasting: Array) -> Array:
        """P(a burst's down time is more than so many steps), from `lasting` at each step."""
        tail = (lasting[:-1] - lasting[1:]) / (step * self.ending[0])
        tail, points = np.minimum.accumulate(tail.clip(0, 1)), len(tail)
        followed = self.again * _falls(tail)
        for point in range(points if self.again else 0):
            tail[point] += followed[point:0:-1] @ tail[:point]
            tail[point] /= 1 - followed[0]
        return np.asarray(tail)


class DiscreteDownTime(NamedTuple):
    """A distribution of down time that has only certain values."""

    hours: Array
    chances: Array

    def with_hits(self, mean: float, each_h: float) -> "DiscreteDownTime":
        """With a Poisson number of hits of one length added."""
        if not mean or not each_h:
            return self
        spread = 12 * sqrt(mean) + 25  # what lies beyond is below 1e-25
        counts = np.arange(int(max(0, mean - spread)), int(mean + spread))
        chances = np.exp(counts * np.log(mean) - mean - gammaln(counts + 1))
        hours = np.add.outer(self.hours, counts * each_h).ravel()
        return DiscreteDownTime(hours, np.outer(self.chances, chances).ravel())


class DownTimeDistribution:
    """`steps` are further down time. `fixed` are the lengths of outages that have one length."""

    def __init__(
        self,
        kinds: Sequence[OutageKind],
        period: float,
        steps: DiscreteDownTime,
        fixed: Sequence[float] = (),
    ) -> None:
        self.period, self._fixed, self._steps = period, fixed, steps
        self._kinds = [kind for kind in kinds if kind.ending[0] > 0 and kind.lasting[0] > 0]
        self._down = min(1.0, sum(float(kind.lasting[0]) for kind in kinds))
        self._bursts = sum(kind.bursts for kind in self._kinds)
        self._rate = self._bursts / (1 - self._down) if self._down < 1 else 0.0
        self._any_failure = self._down - (1 - self._down) * expm1(-self._rate * period)

    def _lattice(self, last: float) -> tuple[float, int]:
        """A step, and so many points that the last lies at `last`."""
        points = int(np.clip(8 * last * self._bursts / (self._down or 1), 200, _MOST_POINTS))
        fixed = sorted((hours for hours in self._fixed if hours <= last + _EQUAL_H), reverse=True)
        if not fixed:
            return last / (points - 0.5), points
        # Fixed lengths must lie on the lattice, or an allowance of just two repairs is blurred.
        # Where no step that divides them all is affordable, the shortest are given up first.
        grains = accumulate(map(Fraction, fixed), _common_measure)
        affordable = [float(grain) for grain in grains if grain >= last / 3 / _MOST_POINTS]
        grain = affordable[-1] if affordable else last / 3 / _MOST_POINTS
        step = grain / ceil(grain * max(points, 800) / last)
        return step, int((last + _EQUAL_H) / step) + 1

    def _tail(self, last: float) -> _Tail:
        """P(down time > x) up to `last`, as a function of x and of what still counts as equal."""
        step, points = self._lattice(last)
        grid = (np.arange(points) + 0.5) * step
        middles = self._of_failures(step, grid) if self._rate else np.full(points, self._down)
        xs, ys = np.append(0, grid), np.append(self._any_failure, middles)
        # Fixed lengths make jumps between cells. Within one, the gentler side gives the slope.
        if jumps := any(hours <= last + _EQUAL_H for hours in self._fixed):
            falls = -np.diff(ys) / np.diff(xs)
            slopes = np.minimum(falls, np.append(falls[1:], falls[-2]))

        def tail(x: Array, equal_h: float) -> Array:
            left = x[:, None] - self._steps.hours
            chances = np.interp(left, xs, ys)
            if jumps:
                cell = ((left + equal_h) / step).astype(int).clip(0, points - 1)
                within = middles[cell] + slopes[cell] * (grid[cell] - left)
                chances = np.where(left < grid[0], chances, within)
            chances[left < -equal_h] = 1
            return np.asarray(chances @ self._steps.chances)

        return tail

    def _of_failures(self, step: float, grid: Array) -> Array:
        points = len(grid)
        longer, beyond = np.zeros((2, points))
        for kind in self._kinds:
            lasting = kind.at(np.arange(2 * points + 1) * step / 2)
            longer += kind.longer(step, lasting[::2]) * kind.bursts / self._bursts
            beyond += lasting[1::2]
        length, within = _falls(longer), _falls(beyond)
        means = self._rate * (self.period - grid).clip(0)
        result, bursts, chances = np.zeros(points), 0, np.exp(-means)
        while True:
            result += chances * beyond
            rest = pdtrc(bursts, means[0]) * within.sum()
            if rest <= 1e-7 * result[-1] or rest < 1e-40:
                return np.asarray(result + pdtrc(bursts, means) * beyond)
            beyond = beyond + np.convolve(within, longer)[:points]
            within, bursts = np.convolve(within, length)[:points], bursts + 1
            # From a great many bursts, the recurrence would start at an underflow.
            chances = chances * means / bursts if means[0] < 500 else poisson(bursts, means)

    def exceeds(self, hours: float) -> float:
        if hours >= self.period:
            return 0.0
        if hours <= 0:
            chances = np.where(self._steps.hours > 0, 1, self._any_failure)
            return min(1.0, float(self._steps.chances @ chances))
        return min(1.0, max(0.0, float(self._tail(hours)(np.array([hours]), _EQUAL_H)[0])))

    def quantiles(self, risks: list[float]) -> list[float]:
        """For each risk, the least down time that is passed with no more than that probability."""
        any_at_all = self.exceeds(0)
        found = {risk: 0.0 for risk in risks if any_at_all <= risk}
        usual = 3 * self._down * self.period + 10 * self._down / (self._bursts or 1)
        last = min(self.period, usual + 2 * float(self._steps.hours @ self._steps.chances) + 1e-6)
        tail = None
        for risk in sorted(set(risks) - set(found)):
            # The lattice is widened until it holds the answer, and narrowed until it resolves it.
            for _ in range(60):
                tail = tail or self._tail(last)
                found[risk] = _least_within(tail, risk, last)
                if found[risk] == last and last < self.period:
                    last, tail = min(self.period, 3 * last), None
                elif found[risk] < last / 8 and last > 1e-6:
                    last, tail = 1.5 * found[risk] + last / 100, None
                else:
                    break
        return [found[risk] for risk in risks]

    def made_safe(self, quantile: float, risk: float) -> float:
        """A quantile, raised until `exceeds`, whose lattice is another, bears it out."""
        raised = 1e-4
        while quantile and self.exceeds(quantile) > risk:
            quantile, raised = min(self.period, quantile * (1 + raised)), 2 * raised
        return quantile


def _falls(tail: Array) -> Array:
    """A distribution, from the chances of being beyond each point."""
    return np.asarray(np.concatenate(([1.0], tail[:-1])) - tail)


def _common_measure(a: Fraction, b: Fraction) -> Fraction:
    a, b = (each.limit_denominator(36_000) for each in (a, b))  # a tenth of a second
    return Fraction(gcd(a.numerator, b.numerator), lcm(a.denominator, b.denominator))


def _least_within(tail: _Tail, risk: float, last: float) -> float:
    """By narrowing the range 64 times over, eight times. That also finds the place of a jump."""
    low, high = 0.0, last
    for _ in range(8):
        xs = low + (high - low) * _SHARES
        xs[-1] = high
        (within,) = np.nonzero(tail(xs, 0) <= risk)
        if not len(within):
            break
        low, high = xs[max(0, within[0] - 1)], xs[within[0]]
    return float(high)
