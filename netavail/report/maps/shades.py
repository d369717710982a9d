"""Sorting the links of a map into five shades, between round limits."""

from collections.abc import Sequence
from itertools import pairwise
from math import floor, log10
from typing import NamedTuple

import numpy as np

_LIMIT_COUNT = 4  # between five shades


class Shading(NamedTuple):
    """The shade of each value, from 0 for the smallest to 4, and what each shade means."""

    shades: list[int]
    legend: list[str]


def round_shades(values: Sequence[float]) -> Shading:
    """Shade values by the four numbers of the series 1, 3, 10, 30, ... just below the largest."""
    # If all values are 0, then 1 stands in, since 0 has no logarithm.
    largest = max(values, default=0) or 1
    highest_power = floor(log10(largest))
    powers = range(highest_power - 3, highest_power + 1)
    round_numbers = [factor * 10.0**power for power in powers for factor in (1, 3)]
    shade_limits = [number for number in round_numbers if number < largest][-_LIMIT_COUNT:]
    texts = [_without_exponent(limit) for limit in shade_limits]
    legend = [f"up to {texts[0]}"]
    legend += [f"{lower} to {upper}" for lower, upper in pairwise(texts)]
    legend.append(f"over {texts[-1]}")
    return Shading(np.searchsorted(shade_limits, values).tolist(), legend)


def _without_exponent(limit: float) -> str:
    """Write a number that has one significant digit, such as 0.003 or 1,000."""
    power = floor(log10(limit) + 1e-9)  # The logarithm of 0.001 may come out just below -3.
    return f"{limit:,.{max(0, -power)}f}"
