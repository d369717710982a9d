"""Estimates with exact confidence limits, where times to failure and down times are exponential.

Failures are counted over a fixed time, so the limits of the rate are those of a Poisson mean
(chi-squared). The limits of the mean down time are those of a gamma sum. Availability depends on
the ratio of the two, which has an F distribution.

A *FIT* is one failure in 10^9 hours. A `tail` is the probability beyond each of the two limits.
"""

from math import inf, nan
from typing import NamedTuple

from scipy.special import fdtri, gammaincinv

from netavail.model.notation.units import FIT


class _Interval(NamedTuple):
    estimate: float
    low: float
    high: float


_UNKNOWN = _Interval(nan, nan, nan)


def estimate_columns(
    failures: int, up_h: float, down_h: float, confidence: float
) -> dict[str, float]:
    """Return fit, mtbf_h, mdt_h and availability, each with its _low and its _high limit.

    `up_h` and `down_h` are summed over all units. With no failure, only the rate has a limit.
    """
    rate = _failure_rate(failures, up_h, confidence)
    tail = (1 - confidence) / 2
    intervals = {
        "fit": _Interval(rate.estimate / FIT, rate.low / FIT, rate.high / FIT),
        "mtbf_h": _Interval(_inverse(rate.estimate), _inverse(rate.high), _inverse(rate.low)),
        "mdt_h": _mean_down_h(failures, down_h, tail) if failures else _UNKNOWN,
        "availability": _availability(failures, down_h / up_h, tail) if failures else _UNKNOWN,
    }
    columns = {}
    for name, interval in intervals.items():
        columns[name] = interval.estimate
        columns[f"{name}_low"] = interval.low
        columns[f"{name}_high"] = interval.high
    return columns


def _inverse(rate: float) -> float:
    return 1 / rate if rate else inf


def _failure_rate(failures: int, up_h: float, confidence: float) -> _Interval:
    """Return the failures an hour. With none seen, the upper limit is one-sided."""
    if not failures:
        return _Interval(0.0, 0.0, float(gammaincinv(1, confidence)) / up_h)
    tail = (1 - confidence) / 2
    return _Interval(
        estimate=failures / up_h,
        low=float(gammaincinv(failures, tail)) / up_h,
        high=float(gammaincinv(failures + 1, 1 - tail)) / up_h,
    )


def _mean_down_h(failures: int, down_h: float, tail: float) -> _Interval:
    """Return the mean hours down for each failure, with its limits."""
    return _Interval(
        estimate=down_h / failures,
        low=down_h / float(gammaincinv(failures, 1 - tail)),
        high=down_h / float(gammaincinv(failures, tail)),
    )


def _availability(failures: int, down_over_up: float, tail: float) -> _Interval:
    """Return the availability. Its lower limit allows for one more failure than was seen."""
    degrees = 2 * failures
    highest_factor = (failures + 1) / failures * float(fdtri(degrees + 2, degrees, 1 - tail))
    lowest_factor = float(fdtri(degrees, degrees, tail))
    return _Interval(
        estimate=1 / (1 + down_over_up),
        low=1 / (1 + down_over_up * highest_factor),
        high=1 / (1 + down_over_up * lowest_factor),
    )
