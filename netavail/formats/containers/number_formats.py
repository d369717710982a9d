"""What a number means, given the format in which a workbook shows it.

A workbook stores dates, durations and percentages as plain numbers. Only the *format code* of a
cell, such as `0.00%`, `[h]:mm` or `0" km"`, tells them apart. A code has up to four *sections*,
separated by semicolons, and a section may begin with a condition such as `[>1000]` that says for
which values it is used. A *literal* is text in a code that is shown as it stands, often a unit. The
syntax is that of ECMA-376, part 1, 18.8.31.

A `Shown` is a float that also carries the unit, or the scaling, that its format adds.
"""

import operator
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from netavail.formats.containers.cells import Cell, Percent, Shown, Unreadable
from netavail.messages import message
from netavail.model.notation.units import currency_factor, is_unit

SECONDS_PER_DAY = 86_400
_LONGEST_TIME_DAYS = 366  # A larger number in a time's format is a date whose day is not shown.

_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
# Quoted text, a character after a backslash, or padding with _ or *, which shows nothing.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].')
_CONDITION = re.compile(r"(<=|>=|<>|!=|<|>|=)\s*(-?\d+(?:\.\d+)?)")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
    "!=": operator.ne,
}

# A "time" is a time of day, as in h:mm. "elapsed" hours go on past 24, as in [h]:mm.
_Kind = Literal["number", "percent", "date", "time", "elapsed"]


class _Section(NamedTuple):
    """One section of a format code."""

    condition: str  # such as [>1000]; empty if it is for any value
    kind: _Kind
    literal_text: str
    divisor: float  # 1000 if the value is shown in thousands


def formatted_cell(value: float, format_code: str, *, from_1904: bool = False) -> Cell:
    """Return the cell that a number of an Excel workbook stands for, given its format code.

    `from_1904` says that the workbook counts days from 1904, as old Macs did, and not from 1900.
    """
    if format_code == "General":
        return value
    section = _section_for(value, format_code)
    if section is None:
        return value
    if section.kind == "percent":
        return Percent(value)
    if section.kind == "number":
        return as_shown(value, section.literal_text, section.divisor)
    if section.kind == "elapsed" or (section.kind == "time" and value < _LONGEST_TIME_DAYS):
        return duration_cell(value * SECONDS_PER_DAY)
    return date_cell(value, from_1904=from_1904)


def meets_condition(value: float, condition: str) -> bool:
    """Return whether a value meets a condition such as >=1000. Any value meets an empty one."""
    match = _CONDITION.search(condition)
    if not match:
        return True
    comparison, threshold = match.groups()
    return bool(_COMPARISONS[comparison](value, float(threshold)))


def _section_for(value: float, format_code: str) -> _Section | None:
    """Return the first section whose condition the value meets, or None if there is none."""
    for section in _sections(format_code):
        if meets_condition(value, section.condition):
            return section
    return None


@lru_cache(maxsize=1024)
def _sections(format_code: str) -> list[_Section]:
    return [_parse_section(section_code) for section_code in _SECTION.findall(format_code)]


def _parse_section(section_code: str) -> _Section:
    """Take one section of a format code apart."""
    literal_text = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(section_code))
    without_literals = _LITERAL.sub("", section_code).casefold()
    condition = "".join(re.findall(r"\[[<>=][^\]]*\]", without_literals))
    # Colours and locales stand in brackets. Their letters, and those of General, are no date's.
    placeholders = re.sub(r"\[[^\]]*\]|general|e[+-]", "", without_literals)
    counts_elapsed_time = re.search(r"\[(h+|m+|s+)\]", without_literals)
    kind = "elapsed" if counts_elapsed_time else _kind_of(placeholders)
    if kind == "number" and _has_digit_placeholder(placeholders):
        literal_text += "".join(re.findall("[a-z/]", placeholders))  # a unit with no quotes
    # Each comma after the last digit divides what is shown by 1000.
    trailing_commas = re.search(r"[0#?](,+)[^0#?]*$", placeholders)
    divisor = 1000.0 ** len(trailing_commas[1]) if trailing_commas else 1.0
    return _Section(condition, kind, literal_text, divisor)


def _kind_of(placeholders: str) -> _Kind:
    """Return what a section shows, from placeholders such as 0.00 or yyyy-mm-dd."""
    if "%" in placeholders:
        return "percent"
    if _has_digit_placeholder(placeholders):
        return "number"
    if re.search("[hs]", placeholders) and not re.search("y|mmm", placeholders):
        return "time"
    if re.search("[dmy]", placeholders):
        return "date"
    return "number"


def _has_digit_placeholder(placeholders: str) -> bool:
    """Return whether there is a 0 or a #, other than for the fraction of a second in ss.00."""
    return bool(re.search("[0#]", re.sub(r"s[.,]0+", "s", placeholders)))


def as_shown(value: float, literal_text: str, divisor: float = 1.0) -> float:
    """Return a number as a Shown if its format adds a unit or divides it, and else as it is.

    With a unit, the number that is shown counts: 5000 that is shown as "5 km" is 5 km. With none,
    the stored number counts. A plain currency sign is no unit, but k€ is.
    """
    added_text = literal_text.strip()
    has_unit = is_unit(added_text) or currency_factor(added_text) not in (None, 1)
    unit = added_text if has_unit else ""
    if not unit and divisor == 1:
        return value
    shown = Shown(value / divisor if unit else value)
    shown.unit = unit
    shown.stored_value = value
    if divisor != 1:
        shown.scaled_text = f"{value / divisor:g} {added_text}".strip()
    return shown


def duration_cell(seconds: float) -> timedelta | Unreadable:
    """Return a duration in whole seconds, or an unreadable cell if Python cannot hold it."""
    try:
        return timedelta(seconds=round(seconds))
    except (OverflowError, ValueError):
        return Unreadable(message("files.impossible_time"))


def date_cell(days: float, *, from_1904: bool = False) -> datetime | Unreadable:
    """Return the moment, to the second, that a spreadsheet stores as so many days."""
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel  # slow to import

    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    try:
        moment = from_excel(round(days * SECONDS_PER_DAY) / SECONDS_PER_DAY, epoch)
    except (OverflowError, ValueError):
        return impossible_date()
    # Less than one day comes back as a time of day.
    return moment if isinstance(moment, datetime) else impossible_date()


def impossible_date() -> Unreadable:
    """Return the cell of a date that no calendar has."""
    return Unreadable(message("files.impossible_date"))
