"""Dates, times of day and durations as people type them.

The *order* of a date such as 03/04/2026 is "day-first" or "month-first", and "" where it is not
known. A date *proves* its order if one of its first two numbers is above 12. An order is never
guessed. A date that names its time zone is converted to UTC; any other is taken as it stands.
"""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, time

from dateutil import parser

from netavail.formats.containers.cells import Cell, text_of
from netavail.formats.containers.number_formats import date_cell
from netavail.formats.values.numbers import QUOTED_CHARACTERS, CellError
from netavail.messages import message
from netavail.model.notation.units import conversion_factor

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
DATE_ORDERS = (DAY_FIRST, MONTH_FIRST)

_MONTHS_IN_YEAR = 12
_PARSED_CHARACTERS = 100  # No date is longer, and the parser is slow on long texts.
# 03/04/2026 or Tue, 3.4.26. A date that begins with its year is never in doubt.
_NUMERIC_DATE = re.compile(
    r"(?:[A-Za-z]+,? )?(?P<first>\d{1,2})(?P<separator>[./-]) ?(?P<second>\d{1,2})"
    r"(?P=separator) ?(?:\d{4}|\d{2})\b"
)
# 4:30 or 4:30:15. Days may stand in front, as in 2 days, 4:30 or in .NET's 2.04:30.
_CLOCK_DURATION = re.compile(
    r"(?:(?P<days>\d{1,6}) ?(?:d|days?),? ?|(?P<dotted_days>\d{1,6})\.)?"
    r"(?P<hours>\d{1,6}):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?"
)
_ISO_DURATION = re.compile(r"P(\d+D)?(?:T([\dHMS.]+))?")
_AMOUNT_AND_UNIT = re.compile(r"(\d{1,12}(?:[.,]\d{1,2})?) ?([^\W\d]+)[\s,]*(?:and )?")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?", re.IGNORECASE)
_ZONE_OFFSETS_H = {"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3}
# A bare number in one of these ranges is taken for a date from about 1980 to 2080.
_FIRST_SPREADSHEET_DAY = 29_000
_LAST_SPREADSHEET_DAY = 66_000
_FIRST_UNIX_SECOND = 3.2e8
_LAST_UNIX_SECOND = 3.5e9
# They differ in day, month and year. Both years are leap years, and both months have 31 days.
_ONE_DEFAULT = datetime(2000, 1, 1)
_OTHER_DEFAULT = datetime(2004, 3, 3)


def read_duration_h(text: str, *, column_is_in_hours: bool) -> float | None:
    """Return the hours in a duration such as 4:30, 1 d 6 h or PT6H, or None for any other text.

    A single number with its unit, such as 6 h, is left to the reader of numbers. A bare 4:30 could
    be minutes and seconds, so it is a CellError unless `column_is_in_hours`.
    """
    clock = _CLOCK_DURATION.fullmatch(text)
    if clock:
        return _clock_duration_h(clock, column_is_in_hours=column_is_in_hours)
    iso_duration = _ISO_DURATION.fullmatch(text)
    if iso_duration:
        return _sum_of_amounts_h("".join(iso_duration.groups(default="")), fewest_amounts=1)
    return _sum_of_amounts_h(text, fewest_amounts=2)


def _clock_duration_h(clock: re.Match[str], *, column_is_in_hours: bool) -> float:
    """Return the hours in a match such as 4:30, or raise a CellError if it may be minutes."""
    days = clock["days"] or clock["dotted_days"]
    if not (days or clock["seconds"] or column_is_in_hours):
        raise CellError(message("values.hours_or_minutes", text=clock[0]))
    whole_hours = 24 * int(days or 0) + int(clock["hours"])
    return whole_hours + int(clock["minutes"]) / 60 + float(clock["seconds"] or 0) / 3600


def _sum_of_amounts_h(text: str, fewest_amounts: int) -> float | None:
    """Return the hours in a text such as 1 d 6 h, or None if it holds anything but such amounts."""
    amounts = _AMOUNT_AND_UNIT.findall(text)
    if len(amounts) < fewest_amounts or _AMOUNT_AND_UNIT.sub("", text):
        return None
    units = _with_m_spelt_out([unit for _, unit in amounts])
    amounts_h = []
    for (digits, _), unit in zip(amounts, units, strict=True):
        unit_h = conversion_factor(unit, "h")
        if unit_h is None:
            return None
        amounts_h.append(float(digits.replace(",", ".")) * unit_h)
    return sum(amounts_h)


def _with_m_spelt_out(units: list[str]) -> list[str]:
    """Return a duration's units with m as minutes, but a leading M as months, as in 1M 2d 3h."""
    spelt_out = ["min" if unit in ("m", "M") else unit for unit in units]
    if len(units) > 1 and units[0] == "M" and units[1].casefold() in ("d", "h"):
        spelt_out[0] = "month"
    return spelt_out


def read_time_of_day(text: str) -> time | None:
    """Return the time in a text such as 14:30 or 2:30:15 pm, or None if it is no time of day."""
    match = _TIME_OF_DAY.fullmatch(text)
    if not match:
        return None
    hour, minute, second = (int(digits or 0) for digits in match.group(1, 2, 3))
    if hour > 23 or minute > 59 or second > 59:
        return None
    am_or_pm = (match[4] or "").casefold()
    if am_or_pm == "am":
        hour %= 12
    elif am_or_pm == "pm":
        hour = hour % 12 + 12
    return time(hour, minute, second)


def read_serial_date(number: float) -> datetime | None:
    """Return a date that has lost its format: days as Excel counts them, or seconds as Unix does.

    Return None for a number that is no plausible date in either count.
    """
    if _FIRST_SPREADSHEET_DAY < number < _LAST_SPREADSHEET_DAY:
        moment = date_cell(number)
        return moment if isinstance(moment, datetime) else None
    if _FIRST_UNIX_SECOND < number < _LAST_UNIX_SECOND:
        return datetime.fromtimestamp(number, UTC).replace(tzinfo=None)
    return None


def orders_proved(cells: Iterable[Cell]) -> set[str]:
    """Return the orders that the dates in these cells prove: none, one, or both."""
    orders = set()
    for cell in cells:
        match = _NUMERIC_DATE.match(text_of(cell)) if isinstance(cell, str) else None
        if not match:
            continue
        if int(match["first"]) > _MONTHS_IN_YEAR:
            orders.add(DAY_FIRST)
        if int(match["second"]) > _MONTHS_IN_YEAR:
            orders.add(MONTH_FIRST)
    return orders


def read_date(text: str, order: str) -> datetime:
    """Return the moment that a text names. Raise a CellError if it is unclear or no whole date."""
    numeric_date = _NUMERIC_DATE.match(text)
    if numeric_date:
        _check_order(text, numeric_date, order)
    is_day_first = bool(numeric_date) and order == DAY_FIRST
    moment = _parse_whole_date(text[:_PARSED_CHARACTERS], is_day_first=is_day_first)
    if moment is None:
        raise CellError(message("values.not_a_whole_date", text=text[:QUOTED_CHARACTERS]))
    return moment


def _check_order(text: str, numeric_date: re.Match[str], order: str) -> None:
    """Raise a CellError if a date contradicts the given order, or needs one and none is given."""
    proved = orders_proved([text])
    if order and proved - {order}:
        raise CellError(message("values.wrong_date_order", text=text, order=order))
    order_matters = numeric_date["first"].lstrip("0") != numeric_date["second"].lstrip("0")
    if order_matters and not order and not proved:
        raise CellError(message("values.unclear_date_order", text=text))


def _parse_whole_date(text: str, *, is_day_first: bool) -> datetime | None:
    """Return the moment in a text, or None unless the text gives its day, month and year.

    dateutil silently takes what is missing from a default date. So the text is parsed with two
    different defaults, and is whole only if both give the same moment.
    """

    def parse_with(default: datetime) -> datetime:
        return parser.parse(text, default=default, dayfirst=is_day_first, tzinfos=_zone_offset_s)

    try:
        moment = parse_with(_ONE_DEFAULT)
        if moment != parse_with(_OTHER_DEFAULT):
            return None
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, ArithmeticError):
        return None


def _zone_offset_s(zone_name: str | None, written_offset_s: int | None) -> int | None:
    """Return a zone's seconds ahead of UTC for dateutil, or None if the text names no zone.

    Raise a ValueError for a name that is not listed here: one such as CST stands for several zones.
    """
    if written_offset_s is not None or not zone_name:
        return written_offset_s
    if zone_name not in _ZONE_OFFSETS_H:
        raise ValueError(zone_name)
    return 3600 * _ZONE_OFFSETS_H[zone_name]
