"""How the value of an output field is written for people, the same in every format.

A field is a column of an answer's table. Its *kind* says how its values are rounded and written,
and `headings.py` gives each field its kind. Percentages travel as fractions of 1.

A rounded figure must not mislead: an availability never reads as 100 % or as being on the wrong
side of its target, and a down time that is not zero never reads as zero.
"""

from collections.abc import Mapping
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal
from math import isinf, isnan, log10
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

Kind = Literal[
    "text",
    "flag",  # yes or no
    "verdict",  # yes or MISSED
    "availability",  # 99.9702 %, with more decimals as it nears 100 % or its target
    "target",  # 99.99 %, with the decimals that were typed
    "promise",  # an availability that is rounded down, because it may go into a contract
    "share",  # 12.34 %
    "amount",  # 1,234.56, with four decimals below 0.01
    "two_decimals",  # 1,234.56, or "< 0.01"
    "rate",  # 1.234, with five decimals below 0.001
    "integer",  # 1,235
    "scientific",  # 2.977e-04
    "error_bound",  # 3e-09
    "degrees",  # 50.12345, which is exact to about a metre
    "general",  # up to six significant digits
]
Row = Mapping[str, Any]  # one row of a table, by the names of its fields

TEXT_KINDS = ("text", "verdict", "flag")
PERCENTAGE_KINDS = ("availability", "target", "promise", "share")
CROSS = "✖"  # marks a missed target, also where there is no colour
MISSED = f"{CROSS} MISSED"
INFINITE = "infinite"
NO_ROW: Row = MappingProxyType({})

# A float has 15 safe decimals as a fraction, and so 13 as a percentage.
LEAST_UNAVAILABILITY = 1e-15
_MOST_DECIMALS = 13
_LEAST_AVAILABILITY_DECIMALS = 4  # The last of them is half a minute a year.

_FORMAT_SPECS = {
    "amount": ",.2f",
    "two_decimals": "z,.2f",
    "rate": ",.3f",
    "integer": ",.0f",
    "scientific": ".3e",
    "error_bound": ".0e",
    "degrees": ".5f",
    "general": ".6g",
}
# The decimals of a small value of these kinds, which the usual decimals would show as 0.
_DECIMALS_IF_SMALL = {"amount": 4, "two_decimals": 2, "rate": 5}


class TargetAsTime(float):
    """A target availability that is shown as the down time that was typed, such as 4 h/month."""

    amount: str
    unit: str

    @classmethod
    def create(cls, availability: float, amount: str, unit: str) -> "TargetAsTime":
        """Return the availability, with the amount and the unit in which to show it."""
        target = cls(availability)
        target.amount = amount
        target.unit = unit
        return target


class Percentage(NamedTuple):
    """A fraction of 1, and the decimals with which to show it as a percentage."""

    fraction: float
    decimals: int


def is_empty(value: Any) -> bool:
    """Return whether a value is None or NaN, the two ways in which a table holds no value."""
    return value is None or (isinstance(value, float) and isnan(value))


def format_value(kind: Kind, value: Any, row: Row = NO_ROW) -> str:
    """Return a value as English text. An availability needs its `row`, to see its target."""
    if is_empty(value):
        return ""
    if kind == "verdict":
        return "yes" if value else MISSED
    if kind == "flag":
        return "yes" if value else "no"
    if kind == "text" or isinstance(value, str):
        return str(value)
    if isinstance(value, TargetAsTime):
        return f"{value.amount} {value.unit}"
    if isinf(value):
        return INFINITE
    if kind in PERCENTAGE_KINDS:
        fraction, decimals = percentage(kind, value, row)
        return f"{_in_percent(fraction, decimals, ROUND_HALF_UP):f} %"
    return _format_number(kind, value)


def format_minutes(minutes: float) -> str:
    """Return a down time as the tables show it, without its unit."""
    return format_value("amount", minutes)


def _format_number(kind: Kind, value: float) -> str:
    """Write a finite number. A small one gets more decimals, and a tiny one reads "< 0.0001"."""
    if value == 0:
        return "0"
    if kind in _DECIMALS_IF_SMALL:
        decimals = _DECIMALS_IF_SMALL[kind]
        last_digit = 1 / 10**decimals
        if 0 < value < last_digit / 2:
            return f"< {last_digit:.{decimals}f}"
        if abs(value) < 100 / 10**decimals:
            return f"{value:z.{decimals}f}"
    return format(value, _FORMAT_SPECS[kind])


def percentage(kind: Kind, fraction: float, row: Row) -> Percentage:
    """Return the fraction to show for a value of one of the `PERCENTAGE_KINDS`, and its decimals.

    An availability stays just below 1 if its `row` has an unavailability, however small.
    """
    if kind == "share":
        return Percentage(fraction, _share_decimals(fraction))
    if kind == "target":
        return Percentage(fraction, _target_decimals(fraction))
    if fraction >= 1 and not row.get("unavailability"):
        return Percentage(fraction, decimals=0)
    availability = min(fraction, 1 - LEAST_UNAVAILABILITY)
    decimals = min(_MOST_DECIMALS, max(_LEAST_AVAILABILITY_DECIMALS, _nines(availability)))
    if kind == "promise":
        rounded_down = float(_in_percent(availability, decimals, ROUND_FLOOR) / 100)
        return Percentage(rounded_down, decimals)
    target = row.get("target_availability")
    if target is not None and not isnan(target):
        while decimals < _MOST_DECIMALS and _rounds_across(availability, decimals, target):
            decimals += 1
    return Percentage(availability, decimals)


def _in_percent(fraction: float, decimals: int, rounding: str) -> Decimal:
    """Round in decimal arithmetic, in which 0.9999 is exactly 99.99 %."""
    percent = Decimal(f"{fraction:.15f}") * 100
    return percent.quantize(Decimal(10) ** -decimals, rounding)


def _nines(availability: float) -> int:
    """Count the nines with which an availability begins: 0.9997 has three."""
    return int(-log10(max(1 - availability, LEAST_UNAVAILABILITY)))


def _share_decimals(share: float) -> int:
    """Return two decimals, or more for a tiny share, so that it shows at least two digits."""
    if share <= 0:
        return 0
    leading_zeros = -int(log10(share))
    return max(2, min(_MOST_DECIMALS - 1, leading_zeros))


def _target_decimals(target: float) -> int:
    """Return the fewest decimals that show a target exactly.

    A target that was typed in minutes has no last digit. It gets five digits after its nines.
    """
    too_many = min(_MOST_DECIMALS, 5 + _nines(target))
    exact = _in_percent(target, _MOST_DECIMALS, ROUND_FLOOR)
    for decimals in range(1, too_many):
        if _in_percent(target, decimals, ROUND_FLOOR) == exact:
            return decimals
    # A percentage has two of the nines before its decimal point.
    return max(1, too_many - 2)


def _rounds_across(availability: float, decimals: int, target: float) -> bool:
    """Return whether rounding, down or to the nearest, could put it on its target's other side."""
    target_percent = _in_percent(target, _MOST_DECIMALS, ROUND_HALF_UP)
    meets_target = availability >= target
    return any(
        (_in_percent(availability, decimals, rounding) >= target_percent) != meets_target
        for rounding in (ROUND_FLOOR, ROUND_HALF_UP)
    )
