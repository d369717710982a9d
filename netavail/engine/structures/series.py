"""The probabilities of elements in series, with their derivatives. All solvers start from these.

`q` is each element's probability of being down. Sums are taken over *hazards*, -ln(1 - q), so that
small probabilities keep their digits.

A *slope* is the derivative as q moves along a `direction`. Most solvers get it by complex-step
differentiation: the input's slope, times the tiny `STEP`, is made its imaginary part. The same sums
and products then give the result as the real part, and its slope in the imaginary part.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.structures.structure import STEP, Array, Probabilities, ValueAndSlope, hazard


class Series(NamedTuple):
    """For each set of elements: P(any is down), P(all are up), and the slope of P(any is down)."""

    down: Probabilities
    up: Probabilities
    slope: Array


class DownAndUp(NamedTuple):
    """Probabilities of being down and up. Both are kept, as 1 - x would lose a small one's digits.

    They are complex where they carry their slopes.
    """

    down: Array
    up: Array


def from_hazards(hazards: Array) -> DownAndUp:
    """Return the probabilities that have these hazards."""
    return DownAndUp(down=-np.expm1(-hazards), up=np.exp(-hazards))


def in_series(members: csr_array, q: Array, direction: Array | None = None) -> Series:
    """Return the probabilities of the rows of `members`, which has a column for each element."""
    hazards = hazard(q)
    down, up = from_hazards(members @ hazards)
    if direction is None:
        return Series(down, up, slope=np.zeros_like(up))
    hazard_slopes = direction * np.exp(hazards)
    return Series(down, up, slope=up * (members @ hazard_slopes))


def series_with_slope(members: csr_array, q: Array, direction: Array | None) -> DownAndUp:
    """Return `in_series` with the slopes as imaginary parts; real if there is no direction."""
    down, up, slope = in_series(members, q, direction)
    if direction is None:
        return DownAndUp(down, up)
    return DownAndUp(down + 1j * STEP * slope, up - 1j * STEP * slope)


def hazards_with_slope(q: Array, direction: Array | None) -> Array:
    """Return the hazards with their slopes as imaginary parts; real if there is no direction."""
    hazards = hazard(q)
    if direction is None:
        return hazards
    return np.asarray(hazards + 1j * STEP * direction * np.exp(hazards))


def split_off_slope(probabilities: Array) -> ValueAndSlope:
    """Return the values and the slopes of probabilities that carry slopes as imaginary parts."""
    return ValueAndSlope(probabilities.real, probabilities.imag / STEP)


def without_perfect(values: Array, perfect: csr_array | None, row: int) -> Array:
    """Return the elements' q or hazards, with 0 for those that this row of `perfect` marks.

    A *perfect* element is one that a gradient takes as never failing.
    """
    if perfect is None:
        return values
    return np.asarray(values * (1 - perfect[[row]].toarray()[0]))
