"""From one item's rows of an outage log to its failures and the time for which it was observed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from math import isclose
from typing import Any, NamedTuple

from netavail.model.problem import Problem
from netavail.model.rows.records import LogRow, Moment

_EPOCH = datetime(2000, 1, 1)
_Window = tuple[float, float]


class Outage(NamedTuple):
    """In hours. `start` is None where the log gives only a duration."""

    start: float | None
    length: float
    row: LogRow


class Observed(NamedTuple):
    hours: float
    lengths: list[float]  # of the failures
    down_h: float  # within the period


class _Unclear(ValueError):
    """Its arguments are a column, a message and a remedy."""


def _hours(moment: datetime | float) -> float:
    return (moment - _EPOCH).total_seconds() / 3600 if isinstance(moment, datetime) else moment


def _moment(day: Moment | None, moment: Moment | None, column: str) -> datetime | float | None:
    """A log may give the date in one column and the time of day in another."""
    if isinstance(moment, time) and isinstance(day, datetime):
        return datetime.combine(day, moment)
    if isinstance(moment, float) and not moment and isinstance(day, datetime):
        return day
    moment = day if moment is None else moment
    if isinstance(moment, time):
        raise _Unclear(column, "This is a time of day with no date.", "Add the column start_date.")
    return moment


def _ends(row: LogRow) -> tuple[datetime | float | None, datetime | float | None]:
    start = _moment(row.start_date, row.start, "start")
    if isinstance(row.end, time) and row.end_date is None and isinstance(start, datetime):
        end = datetime.combine(start, row.end)
        return start, end if end >= start else end + timedelta(days=1)
    closed = _moment(row.end_date, row.end, "end")
    still_open = isinstance(closed, datetime) and closed.year >= 2999  # as databases write "never"
    return start, None if still_open else closed


def _outage(row: LogRow, window: _Window | None, problems: list[Problem]) -> Outage | None:
    start, end = (None if moment is None else _hours(moment) for moment in _ends(row))
    length = row.duration_h
    if start is None and end is None and length is None:
        return None
    if start is not None and end is not None:
        if end < start:
            raise _Unclear("end", "This outage ends before it starts.", "Check both dates.")
        if length is not None and not isclose(end - start, length, rel_tol=0.02, abs_tol=0.06):
            message = f"Start and end are {end - start:g} h apart."
            raise _Unclear("duration_h", message, "Correct one of the three.")
        length = end - start
    elif end is not None and length is not None:
        start = end - length
    if window and start is not None and not window[0] <= start <= window[1]:
        message = "This outage starts outside the period observed."
        raise _Unclear("start", message, "Remove it, or widen the period.")
    if length is None:
        closing = next(
            (c for c in ("end", "end_date", "duration_h") if c in row.origin.columns), ""
        )
        if start is None or window is None or not closing:
            remedy = "Give two of start, end and duration_h; if it is still open, observed_to."
            raise _Unclear("end" if end is None else "start", "This outage has no length.", remedy)
        message = "This ticket is still open. It is a failure, and lasts until observation ends."
        problems.append(row.origin.warning(closing, message, "Give its end if it has one."))
        length = window[1] - start
    elif length == 0:
        column = "end" if row.duration_h is None else "duration_h"
        message = "This ticket has no length, and is not counted as a failure."
        problems.append(row.origin.warning(column, message, "If it was one, give its length."))
        return None
    return Outage(start, length, row)


def _merged(outages: list[Outage], problems: list[Problem]) -> list[Outage]:
    """Tickets of one unit that overlap are one failure."""
    merged = [outage for outage in outages if outage.start is None]
    timed = sorted(((o.start, o) for o in outages if o.start is not None), key=lambda one: one[0])
    first = last = float("-inf")
    for start, outage in timed:
        if start > last:
            first, last = start, start + outage.length
            merged.append(outage)
            continue
        last = max(last, start + outage.length)
        merged[-1] = merged[-1]._replace(length=last - first)
        message = (
            f"This ticket overlaps that in row {merged[-1].row.origin.row}; they count as one."
        )
        remedy = "If other units failed, say which in a column unit_id."
        problems.append(outage.row.origin.warning("start", message, remedy))
    return merged


def _failures(outages: list[Outage], one_unit: bool, problems: list[Problem]) -> list[Outage]:
    by_unit: dict[str | None, list[Outage]] = defaultdict(list)
    for outage in outages:
        by_unit["" if one_unit else outage.row.unit_id].append(outage)
    failures, seen = by_unit.pop(None, []), dict[tuple[float, float], LogRow]()
    for start, length, row in failures:
        if start is not None and (first := seen.setdefault((start, length), row)) is not row:
            message = f"This outage is the same as that in row {first.origin.row}; both count."
            problems.append(row.origin.warning("start", message, "Remove it if it is a repeat."))
    return failures + [one for each in by_unit.values() for one in _merged(each, problems)]


def outages_of(
    rows: Sequence[LogRow], window: _Window | None, problems: list[Problem]
) -> list[Outage]:
    outages = []
    for row in rows:
        try:
            outage = _outage(row, window, problems)
        except _Unclear as error:
            problems.append(row.origin.error(*error.args))
        else:
            outages += [outage] if outage else []
    return outages


def observed(
    rows: Sequence[LogRow], facts: dict[str, Any], one_unit: bool, problems: list[Problem]
) -> Observed | None:
    """`facts` are the item's observed_from, observed_to and observed_h."""
    try:
        window, hours = _period(rows, facts)
    except _Unclear as error:
        problems.append(rows[0].origin.error(*error.args))
        return None
    outages = _failures(outages_of(rows, window, problems), one_unit=one_unit, problems=problems)
    starts = [outage.start for outage in outages if outage.start is not None]
    if hours is None or hours <= 0:
        remedy = "Give observed_from and a later observed_to, or observed_h: as columns or options."
        message = f"For how long was '{rows[0].item}' observed?"
        problems.append(rows[0].origin.error("observed_h", message, remedy))
        return None
    if starts and max(starts) - min(starts) > hours:
        message = f"The outages of '{rows[0].item}' span more than the period observed."
        problems.append(rows[0].origin.error("start", message, "Check its unit."))
        return None
    inside = (
        length if window is None or start is None else min(length, window[1] - start)
        for start, length, _ in outages
    )
    return Observed(hours, [outage.length for outage in outages], sum(inside))


def _period(rows: Sequence[LogRow], facts: dict[str, Any]) -> tuple[_Window | None, float | None]:
    first, last, hours = map(facts.get, ("observed_from", "observed_to", "observed_h"))
    if isinstance(first, time) or isinstance(last, time):
        raise _Unclear("observed_from", "The period's ends have no date.", "Write 2026-03-04.")
    moments = [first, last, *(moment for row in rows for moment in (row.start, row.end))]
    dated = any(isinstance(moment, datetime | time) for moment in moments)
    if dated and any(isinstance(moment, float) for moment in moments):
        message = f"The times of '{rows[0].item}' mix dates and numbers."
        raise _Unclear("start", message, "Use one kind.")
    if first is None and isinstance(last, float):
        first = 0.0
    if first is not None and last is None and hours:
        return (_hours(first), _hours(first) + hours), hours
    if first is None or last is None:
        return None, hours
    window = _hours(first), _hours(last)
    if hours and not isclose(window[1] - window[0], hours, rel_tol=0.01):
        message = "observed_h contradicts the period's ends."
        raise _Unclear("observed_h", message, "Give one or the other.")
    return window, window[1] - window[0]
