"""Reliability block diagrams, for small calculations with no network.

Every combination is a case of k out of n, which follows from the distribution of how many blocks
are up. A group's outage frequency is the derivative of its unavailability as each block's grows at
that block's own frequency. It is taken by the complex-step method: each probability carries its
derivative as a tiny imaginary part.
"""

from dataclasses import dataclass
from math import inf, isfinite, nan

import numpy as np

from netavail.engine.structures.structure import STEP
from netavail.messages import message
from netavail.model.notation.units import FIT, HOURS_PER_YEAR, MINUTES_PER_YEAR
from netavail.model.problem import input_error


@dataclass(frozen=True)
class Block:
    """A unit or a group in the steady state. Each mention of a block is an independent copy.

    Make one with `unit`, `series`, `parallel` or `k_of_n`. It has `unavailability` and
    `availability` as fractions, `minutes_per_year`, `outages_per_year` and `mean_outage_h`.

    >>> card = netavail.Block.unit(fit=5000, mdt_h=4)
    >>> round(netavail.Block.parallel(card, card).mean_outage_h, 6)
    2.0
    """

    unavailability: float
    availability: float
    outages_per_year: float

    @property
    def minutes_per_year(self) -> float:
        """The mean down time in a year of 8,760 hours."""
        return self.unavailability * MINUTES_PER_YEAR

    @property
    def mean_outage_h(self) -> float:
        """The mean length of an outage. It is NaN for a block that never fails."""
        if not self.outages_per_year:
            return nan
        return self.unavailability * HOURS_PER_YEAR / self.outages_per_year

    @classmethod
    def unit(
        cls, *, mdt_h: float, fit: float | None = None, mtbf_h: float | None = None
    ) -> "Block":
        """Make one unit that is down for `mdt_h` hours at a time. Give its `fit` or its `mtbf_h`.

        A FIT is one failure in 10^9 hours. Raise an InputError unless just one of the two is given,
        or if a figure is out of range.

        >>> round(netavail.Block.unit(fit=5000, mdt_h=4).minutes_per_year, 2)
        10.51
        """
        if (fit is None) == (mtbf_h is None):
            raise input_error(message("blocks.one_rate"))
        if fit is not None:
            rate_per_h = fit * FIT
        elif mtbf_h:
            rate_per_h = 1 / mtbf_h
        else:
            # An MTBF of 0 is refused by the check below.
            rate_per_h = inf
        if not (isfinite(rate_per_h) and rate_per_h >= 0 and 0 < mdt_h < inf):
            raise input_error(message("blocks.bad_unit"))
        availability = 1 / (1 + rate_per_h * mdt_h)
        return cls(
            unavailability=rate_per_h * mdt_h * availability,
            availability=availability,
            outages_per_year=rate_per_h * availability * HOURS_PER_YEAR,
        )

    @classmethod
    def k_of_n(cls, k: int, *blocks: "Block") -> "Block":
        """Make a group that is up while at least `k` of the `blocks` are.

        Raise an InputError unless `k` is from 1 to the number of blocks.

        >>> fan = netavail.Block.unit(mtbf_h=90, mdt_h=10)
        >>> round(netavail.Block.k_of_n(2, fan, fan, fan).availability, 3)
        0.972
        """
        if not 1 <= k <= len(blocks):
            raise input_error(message("blocks.bad_k", blocks=len(blocks)))
        # Entry j is the chance that exactly j of the blocks so far are up.
        chance_of_count = np.ones(1, complex)
        for block in blocks:
            derivative = 1j * STEP * block.outages_per_year
            down_or_up = [block.unavailability + derivative, block.availability - derivative]
            chance_of_count = np.convolve(chance_of_count, down_or_up)
        # Each is summed by itself, so that the smaller one keeps its digits.
        too_few_up = chance_of_count[:k].sum()
        enough_up = chance_of_count[k:].sum()
        return cls(
            unavailability=float(too_few_up.real),
            availability=float(enough_up.real),
            outages_per_year=float(too_few_up.imag / STEP),
        )

    @classmethod
    def series(cls, *blocks: "Block") -> "Block":
        """Make a group that is up while all the `blocks` are.

        >>> fan = netavail.Block.unit(mtbf_h=90, mdt_h=10)
        >>> round(netavail.Block.series(fan, fan).availability, 3)
        0.81
        """
        return cls.k_of_n(len(blocks), *blocks)

    @classmethod
    def parallel(cls, *blocks: "Block") -> "Block":
        """Make a group that is up while any one of the `blocks` is.

        >>> fan = netavail.Block.unit(mtbf_h=90, mdt_h=10)
        >>> round(netavail.Block.parallel(fan, fan).availability, 3)
        0.99
        """
        return cls.k_of_n(1, *blocks)
