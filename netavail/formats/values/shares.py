"""Cells that hold a share of a whole: probabilities, availabilities and availability targets.

A share may be written as a fraction, 0.9999, or as a percentage, 99.99 %. It stays a Decimal for as
long as possible, because 1 - 0.99999 in floats would lose the last digits of the unavailability.
Each reader takes a filled cell, its column and its context, and raises a CellError for a cell that
is wrong or could mean two things.

A cell's *context* is what its table says about reading it: the unit, the decimal mark and the order
of dates.

`below_1000` tells the reader of numbers that the mark in 2.334 cannot separate thousands. A
number's `unit` is what follows its digits in the cell itself.
"""

import re
from decimal import Decimal

from netavail.formats.containers.cells import Cell, text_of
from netavail.formats.values.measures import CellContext, checked_range
from netavail.formats.values.notations import read_nines
from netavail.formats.values.numbers import CellError, Number, read_number
from netavail.messages import message
from netavail.model.notation.target import Target
from netavail.model.notation.units import (
    conversion_factor,
    parse_down_time_unit,
    period_of_percentage,
)
from netavail.model.schema.columns import Column

# A bare availability is clear only in the ranges that real networks have. A 5 could be 5 nines,
# 5 % or 5 minutes, and 0.001 is probably an unavailability.
_LOWEST_BARE_PERCENTAGE = 90
_LOWEST_BARE_FRACTION = 0.5
_PERIOD_IN_UNIT = re.compile(r"(?:/|\bper ).*")  # the "/month" of min/month


def read_probability(cell: Cell, column: Column, context: CellContext) -> float:
    """Return a share from 0 to 1. A bare number is a fraction, unless the header says %."""
    number = read_number(cell, below_1000=True)
    unit = number.unit or context.unit
    # A credit is a share of a charge that is paid back. A bare 1 could be 1 % or all of it.
    if column.name == "credit" and number.value == 1 and not unit:
        raise CellError(message("values.one_percent_or_all"))
    return checked_range(float(_as_fraction(number, unit)), column)


def read_availability(cell: Cell, column: Column, context: CellContext) -> float:
    """Return an availability, above 0 and up to 1, from 0.9999, 99.99, 99.99 % or four nines."""
    return float(_exact_availability(cell, column, context))


def read_target(cell: Cell, column: Column, context: CellContext) -> Target:
    """Return the unavailability that a target allows, with the period that it is stated for.

    A target is an availability, such as 99.99 % or 99.9 %/month, or a down time in a period, such
    as 5 min/year. The period may stand in the header instead.
    """
    if isinstance(cell, str):
        cell = text_of(cell).lstrip("≥≤<>= ")  # A target is always a limit, so these add nothing.
    header_period = _period_suffix(context.unit)
    if read_nines(text_of(cell)):
        unavailability = float(1 - _exact_availability(cell, column, context))
        return Target.per(period_of_percentage(f"%{header_period}"), unavailability)
    number = read_number(cell, below_1000=True)
    unit = _with_period(number.unit or context.unit, header_period)
    unit_and_period_h = parse_down_time_unit(unit)
    if unit_and_period_h:
        # Unlike a percentage, a down time can be in the thousands, so it is read again.
        return _down_time_target(read_number(cell, context.mark), *unit_and_period_h)
    period_h = period_of_percentage(unit)
    if period_h:
        cell_without_period = f"{number.value:f} %" if number.unit else cell
        availability = _exact_availability(cell_without_period, column, context._replace(unit="%"))
        return Target.per(period_h, float(1 - availability))
    if unit not in ("", "%"):
        raise CellError(message("values.wrong_unit_of_target", unit=unit))
    return Target(1 - _exact_availability(cell, column, context))


def _period_suffix(header_unit: str) -> str:
    """Return the period in a header's unit, ready to follow another unit: " /month", or ""."""
    period = _PERIOD_IN_UNIT.search(header_unit)
    return f" {period[0]}" if period else ""


def _with_period(unit: str, header_period: str) -> str:
    """Return a target's unit, with the header's period added if the unit has no period itself."""
    if unit == "%" or conversion_factor(unit, "h"):
        unit += header_period
    if conversion_factor(unit, "h"):  # It is still a bare time.
        raise CellError(message("values.down_time_without_period", unit=unit))
    return unit


def _down_time_target(down_time: Number, unit_h: float, period_h: float) -> Target:
    """Return the target that allows so many units of down time in each period."""
    # Rounding takes off the noise of the division: a year has exactly 525,600 minutes.
    units_in_period = float(f"{period_h / unit_h:.12g}")
    unavailability = float(down_time.value) / units_in_period
    if not 0 <= unavailability < 1:
        raise CellError(message("values.down_time_exceeds_period"))
    return Target.per(period_h, unavailability)


def _exact_availability(cell: Cell, column: Column, context: CellContext) -> Decimal:
    """Return an availability as a fraction with all its digits."""
    nines = read_nines(text_of(cell))
    if nines:
        return nines
    number = read_number(cell, below_1000=True)
    if number.value == 0:
        raise CellError(message("values.zero_availability"))
    unit = number.unit or context.unit
    if not unit and number.value >= _LOWEST_BARE_PERCENTAGE:
        unit = "%"
    if _is_unclear(number, unit, column):
        raise CellError(message("values.unclear_availability", value=number.value))
    return _as_fraction(number, unit)


def _is_unclear(number: Number, unit: str, column: Column) -> bool:
    """Return whether a number could be meant as something else than its unit makes of it."""
    if number.unit or number.value <= 0:
        return False
    if unit:
        return number.value <= 1  # Under a header that says %, 0.9999 is probably a fraction.
    if number.value == 1:
        return column.kind != "availability"  # A part may never fail, but nobody promises that.
    return not _LOWEST_BARE_FRACTION <= number.value < 1


def _as_fraction(number: Number, unit: str) -> Decimal:
    """Return a fraction or a percentage as a fraction, which must be from 0 to 1."""
    if unit not in ("", "%"):
        raise CellError(message("values.wrong_unit_of_share", unit=unit))
    fraction = number.value / 100 if unit else number.value
    if 0 <= fraction <= 1:
        return fraction
    written = number.value.normalize()
    if unit:
        raise CellError(message("values.percentage_out_of_range", value=written))
    if 1 < fraction <= 100:
        raise CellError(message("values.percent_sign_missing", value=written))
    raise CellError(message("values.fraction_out_of_range", value=written))
