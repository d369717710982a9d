"""Block diagrams, for small calculations with no network."""

from dataclasses import dataclass
from math import inf, isfinite, nan

import numpy as np

from netavail.engine.structures.structure import STEP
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
        return self.unavailability * MINUTES_PER_YEAR

    @property
    def mean_outage_h(self) -> float:
        return self.unavailability * HOURS_PER_YEAR / (self.outages_per_year or nan)

    @classmethod
    def unit(
        cls, *, mdt_h: float, fit: float | None = None, mtbf_h: float | None = None
    ) -> "Block":
        """One unit, down for `mdt_h` hours at a time. Give its `fit` or its `mtbf_h`, in hours.

        >>> round(netavail.Block.unit(fit=5000, mdt_h=4).minutes_per_year, 2)
        10.51
        """
        if (fit is None) == (mtbf_h is None):
            raise input_error("Give a unit one rate: fit or mtbf_h.")
        rate = fit * FIT if fit is not None else 1 / mtbf_h if mtbf_h else inf
        if not (isfinite(rate) and rate >= 0 and 0 < mdt_h < inf):
            raise input_error("The rate must be finite and not negative, and mdt_h above 0.")
        up = 1 / (1 + rate * mdt_h)
        return cls(rate * mdt_h * up, up, rate * up * HOURS_PER_YEAR)

    @classmethod
    def k_of_n(cls, k: int, *blocks: "Block") -> "Block":
        """Up while at least `k` of the `blocks` are.

        >>> fan = netavail.Block.unit(mtbf_h=90, mdt_h=10)
        >>> round(netavail.Block.k_of_n(2, fan, fan, fan).availability, 3)
        0.972
        """
        if not 1 <= k <= len(blocks):
            raise input_error(f"k must be from 1 to the number of blocks, {len(blocks)}.")
        count = np.ones(1, complex)  # the chance that so many are up, with its derivative
        for block in blocks:
            slope = 1j * STEP * block.outages_per_year
            count = np.convolve(count, [block.unavailability + slope, block.availability - slope])
        down, up = count[:k].sum(), count[k:].sum()
        return cls(float(down.real), float(up.real), float(down.imag / STEP))

    @classmethod
    def series(cls, *blocks: "Block") -> "Block":
        """Up while all the `blocks` are.

        >>> fan = netavail.Block.unit(mtbf_h=90, mdt_h=10)
        >>> round(netavail.Block.series(fan, fan).availability, 3)
        0.81
        """
        return cls.k_of_n(len(blocks), *blocks)

    @classmethod
    def parallel(cls, *blocks: "Block") -> "Block":
        """Up while any one of the `blocks` is.

        >>> fan = netavail.Block.unit(mtbf_h=90, mdt_h=10)
        >>> round(netavail.Block.parallel(fan, fan).availability, 3)
        0.99
        """
        return cls.k_of_n(1, *blocks)
