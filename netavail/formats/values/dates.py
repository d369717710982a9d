"""Dates and lengths of time as people type them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, time

from dateutil import parser

from netavail.formats.containers.cells import Cell, text_of
from netavail.formats.containers.number_formats import serial_date
from netavail.formats.values.numbers import CellError
from netavail.model.notation.units import conversion_factor

ORDERS = ("day-first", "month-first")
_NUMERIC = re.compile(r"(?:[A-Za-z]+,? )?(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})\b")
_CLOCK = re.compile(
    r"(?:(\d{1,6}) ?(?:d|days?),? ?|(\d{1,6})\.)?(\d{1,6}):(\d\d)(:\d\d(?:\.\d+)?)?"
)
_AMOUNT = re.compile(r"(\d{1,12}(?:[.,]\d{1,2})?) ?([^\W\d]+)[\s,]*(?:and )?")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?", re.IGNORECASE)
_ZONES_H = {"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3}
# Numbers in these ranges are no hours from 0, but dates from about 1980 to 2080.
_SPREADSHEET_DAYS, _UNIX_SECONDS = (29_000, 66_000), (3.2e8, 3.5e9)


def read_duration(text: str, in_hours: bool) -> float | None:
    """The hours in 4:30, 1 d 6 h or PT6H; None for anything else. 4:30 needs `in_hours`."""
    if clock := _CLOCK.fullmatch(text):
        days = clock[1] or clock[2]
        if not (clock[5] or days or in_hours):
            remedy = "Put (hh:mm) in the header, or write a number and its unit."
            raise CellError(f"'{text}' could be hours or minutes.", remedy)
        seconds = float(clock[5][1:]) if clock[5] else 0
        return 24 * int(days or 0) + int(clock[3]) + int(clock[4]) / 60 + seconds / 3600
    iso = re.fullmatch(r"P(\d+D)?(?:T([\dHMS.]+))?", text)
    text = f"{iso[1] or ''}{iso[2] or ''}" if iso else text
    amounts = _AMOUNT.findall(text)
    if len(amounts) < (1 if iso else 2) or _AMOUNT.sub("", text):
        return None
    # Beside other units, m is minutes; but a leading M is months, as in 1M 2d 3h.
    units = ["min" if unit in ("m", "M") else unit for _, unit in amounts]
    if amounts[0][1] == "M" and units[1:2] and units[1].casefold() in ("d", "h"):
        units[0] = "month"
    sizes = [conversion_factor(unit, "h") for unit in units]
    if None in sizes:
        return None
    numbers = (float(number.replace(",", ".")) for number, _ in amounts)
    return sum(number * (size or 0) for number, size in zip(numbers, sizes, strict=True))


def read_time_of_day(text: str) -> time | None:
    match = _TIME_OF_DAY.fullmatch(text)
    if not match or int(match[1]) > 23 or int(match[2]) > 59 or int(match[3] or 0) > 59:
        return None
    hour = int(match[1])
    if match[4]:
        hour = hour % 12 + (12 if match[4].casefold() == "pm" else 0)
    return time(hour, int(match[2]), int(match[3] or 0))


def read_serial(number: float) -> datetime | None:
    """A date that has lost its format: days as Excel counts them, or seconds as Unix does."""
    if _SPREADSHEET_DAYS[0] < number < _SPREADSHEET_DAYS[1]:
        moment = serial_date(number)
        return moment if isinstance(moment, datetime) else None
    if _UNIX_SECONDS[0] < number < _UNIX_SECONDS[1]:
        return datetime.fromtimestamp(number, UTC).replace(tzinfo=None)
    return None


def orders_proved(cells: Iterable[Cell]) -> set[str]:
    found = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMERIC.match(text_of(cell))):
            found |= {
                order for order, part in zip(ORDERS, (1, 3), strict=True) if int(match[part]) > 12
            }
    return found


def read_date(text: str, order: str) -> datetime:
    match = _NUMERIC.match(text)
    if (
        match
        and not order
        and match[1].lstrip("0") != match[3].lstrip("0")
        and not orders_proved([text])
    ):
        raise CellError(
            f"In '{text}', day and month cannot be told apart.",
            "Give --dates day-first or month-first, or write 2026-03-04.",
        )
    if match and order and orders_proved([text]) - {order}:
        raise CellError(f"'{text}' is not {order}.", "Write all dates the same way.")
    unreadable = CellError(f"'{text[:60]}' is not a whole date.", "Write 2026-03-04 14:30.")
    try:
        # Two defaults show whether the parser had to supply a day, month or year.
        one, other = (
            parser.parse(
                text[:100],
                default=default,
                dayfirst=bool(match) and order == ORDERS[0],
                tzinfos=_zone,
            )
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
        )
        if one == other:
            return one.astimezone(UTC).replace(tzinfo=None) if one.tzinfo else one
    except (ValueError, ArithmeticError):
        raise unreadable from None
    raise unreadable


def _zone(name: str | None, offset: int | None) -> int | None:
    if name in _ZONES_H and offset is None:
        return 3600 * _ZONES_H[name]
    if name and offset is None:
        raise ValueError(name)  # names such as CST stand for several zones
    return offset
