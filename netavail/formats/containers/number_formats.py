"""What a number means, given the format that a workbook shows it in."""

import operator
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from netavail.formats.containers.cells import Cell, Percent, Shown, Unreadable
from netavail.model.notation.units import currency_factor, is_unit

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"(<=|>=|<>|!=|<|>|=)\s*(-?\d+(?:\.\d+)?)")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
    "!=": operator.ne,
}
_LONGEST_TIME_DAYS = 366  # a larger number in a time's format is a date whose day is not shown


class _Section(NamedTuple):
    condition: str
    kind: str  # number, percent, date, time or elapsed
    text: str
    divisor: float


def formatted(value: float, code: str, from_1904: bool = False) -> Cell:
    """A number of an Excel workbook, whose format has this code."""
    if code == "General":
        return value
    section = next((s for s in _sections(code) if holds(s.condition, value)), None)
    if section is None or section.kind == "percent":
        return Percent(value) if section else value
    if section.kind == "number":
        return as_shown(value, section.text, section.divisor)
    if section.kind == "elapsed" or (section.kind == "time" and value < _LONGEST_TIME_DAYS):
        return duration(value * 86400)
    return serial_date(value, from_1904=from_1904)


def holds(condition: str, value: float) -> bool:
    match = _CONDITION.search(condition)
    return not match or bool(_COMPARE[match[1]](value, float(match[2])))


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    sections = []
    for part in _SECTION.findall(code):
        text = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(part))
        marks = _LITERAL.sub("", part).casefold()
        condition = "".join(re.findall(r"\[[<>=][^\]]*\]", marks))
        bare = re.sub(r"\[[^\]]*\]|general|e[+-]", "", marks)
        kind = "number"
        if re.search(r"\[(h+|m+|s+)\]", marks):
            kind = "elapsed"
        elif "%" in bare:
            kind = "percent"
        elif re.search("[0#]", re.sub(r"s[.,]0+", "s", bare)):
            text += "".join(re.findall("[a-z/]", bare))  # some programs leave a unit unquoted
        elif re.search("[hs]", bare) and not re.search("y|mmm", bare):
            kind = "time"
        elif re.search("[dmy]", bare):
            kind = "date"
        # Each comma after the last digit shows the number in thousands.
        commas = re.search(r"[0#?](,+)[^0#?]*$", bare)
        sections.append(_Section(condition, kind, text, 1000.0 ** len(commas[1] if commas else "")))
    return sections


def as_shown(value: float, text: str, divisor: float = 1.0) -> float:
    """A number, given the text that its format adds and what it is divided by for show."""
    unit = text.strip()
    if not is_unit(unit) and currency_factor(unit) in (None, 1):
        unit = ""
    if not unit and divisor == 1:
        return value
    shown = Shown(value / divisor if unit else value)
    shown.unit = unit
    if divisor != 1:
        seen = f"{value / divisor:g} {text.strip()}".strip()
        taken = "is shown" if unit else "it holds"
        shown.scaling = f"This cell holds {value:g} but shows {seen}; what {taken} is read."
    return shown


def duration(seconds: float) -> timedelta | Unreadable:
    try:
        return timedelta(seconds=round(seconds))
    except (OverflowError, ValueError):
        return Unreadable("an impossible time")


def serial_date(days: float, from_1904: bool = False) -> datetime | Unreadable:
    """A date as spreadsheets count it."""
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        moment = from_excel(round(days * 86400) / 86400, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        moment = None
    return moment if isinstance(moment, datetime) else Unreadable("an impossible date")
