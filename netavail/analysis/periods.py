"""The periods and moments that a user asks about.

A *period* is the time over which a contract adds up down time: "month", "quarter" or "year".
"""

from collections.abc import Sequence

import numpy as np

from netavail import limits
from netavail.engine.structures.structure import Array
from netavail.messages import message
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.problem import input_error
from netavail.model.rows.service import Service

# Of the down time in a period, in the tables of `sla` and `simulate`.
PERCENTILES = (50, 90, 95, 99)


def period_hours(period: str) -> float:
    """Return the length of a period. Raise an InputError if there is none of this name."""
    if period not in PERIOD_HOURS:
        text = message("selection.unknown_period", period=period, periods=list(PERIOD_HOURS))
        raise input_error(text)
    return PERIOD_HOURS[period]


def target_periods(services: Sequence[Service], period: str | None) -> list[str]:
    """Return the period in which each service's target is judged: `period`, or else its own.

    An unknown `period` raises an InputError.
    """
    if period is not None:
        period_hours(period)  # refuses an unknown one
    return [period or service.target_period for service in services]


def common_period(periods: Sequence[str], requested: str | None) -> str:
    """Return the word for a heading: the one period of all services, or "contract period".

    If there are no services' periods, it is the requested period, or else a year.
    """
    if not periods:
        return requested or "year"
    if len(set(periods)) == 1:
        return periods[0]
    return "contract period"


def checked_times(times: Sequence[float], interval: tuple[float, float] | None) -> Array:
    """Return the times that are asked for, followed by the two ends of the interval, in hours.

    `timeline` and `markov` calculate their figures at these times.

    Raises:
        InputError: There are too many times, one is out of range, or the interval is empty.
    """
    all_times = np.array([*times, *(interval or ())], dtype=float)
    is_in_range = (all_times >= 0) & (all_times <= limits.LATEST_TIME_H)
    if len(all_times) > limits.TIMES or not is_in_range.all():
        text = message("selection.bad_times", most=limits.TIMES, latest=limits.LATEST_TIME_H)
        raise input_error(text)
    if interval:
        start, end = interval
        if end <= start:
            raise input_error(message("selection.empty_interval"))
    return all_times
