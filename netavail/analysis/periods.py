"""Periods and moments that a user asks about."""

from collections.abc import Sequence

import numpy as np

from netavail import limits
from netavail.engine.structures.structure import Array
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.problem import input_error
from netavail.model.rows.network import Service

PERCENTILES = (50, 90, 95, 99)


def period_hours(period: str) -> float:
    if period not in PERIOD_HOURS:
        raise input_error(f"'{period}' is not a period.", f"Use one of: {', '.join(PERIOD_HOURS)}.")
    return PERIOD_HOURS[period]


def target_periods(services: Sequence[Service], period: str | None) -> list[str]:
    """The period in which each service's target is judged: that asked for, or else its own."""
    if period is not None:
        period_hours(period)
    return [period or service.target_period for service in services]


def common_period(periods: Sequence[str], period: str | None) -> str:
    """For a heading: the one period of all, or the word for several."""
    distinct = set(periods) or {period or "year"}
    return distinct.pop() if len(distinct) == 1 else "contract period"


def checked_times(times: Sequence[float], interval: tuple[float, float] | None) -> Array:
    """The times asked for, followed by the two ends of the interval."""
    each = np.array([*times, *(interval or ())], dtype=float)
    if len(each) > limits.TIMES or not ((each >= 0) & (each <= 1e12)).all():
        raise input_error(f"Give at most {limits.TIMES} times, each from 0 to 1e12.")
    if interval and not interval[0] < interval[1]:
        raise input_error("The interval must end after it begins.", "Write FROM:TO.")
    return each
