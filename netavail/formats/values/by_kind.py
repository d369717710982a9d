"""From a cell to a column's value."""

import re
from collections.abc import Callable
from datetime import datetime, time, timedelta
from decimal import Decimal
from math import inf
from typing import Any, NamedTuple

from netavail import limits
from netavail.formats.containers.cells import Cell, Unreadable, is_blank, text_of
from netavail.formats.values.dates import read_date, read_duration, read_serial, read_time_of_day
from netavail.formats.values.notations import HEMISPHERES, read_degrees, read_nines
from netavail.formats.values.numbers import CellError, Number, read_number
from netavail.model.notation.target import Target
from netavail.model.notation.units import (
    CURRENCY,
    conversion_factor,
    currency_factor,
    period_of_percentage,
    share_of_period,
    units_like,
)
from netavail.model.problem import remedy_with_suggestion
from netavail.model.rows.catalog import Redundancy
from netavail.model.schema.columns import Column, normalise_name
from netavail.model.schemes import find_scheme, scheme_remedy, unprotected

SMALLEST = 1e-30
_NOTHING = ("-", "–", "—", "n/a")
_STILL_OPEN = re.compile(r"(still )?open|ongoing|active|offen|en cours|abierto|null|nat", re.I)
_INFINITE = ("infinite", "infinity", "inf", "∞", "never")
_ALL = ("all", "every", "*", "alle", "tous", "toutes", "todos", "todas")
_FLAGS = dict.fromkeys(
    ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "sí", "si"), True
)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso"), False)
_SYNONYMS = dict.fromkeys(
    ("pieces", "pcs", "pc", "each", "ea", "unit", "stk", "st", "stück", "pièce", "pieza"), "piece"
)
_SYNONYMS |= {"perkm": "km", "constant": "fixed", "deterministic": "fixed"}
_SYNONYMS |= {"monthly": "month", "quarterly": "quarter", "yearly": "year", "annual": "year"}


class CellContext(NamedTuple):
    """What a cell's surroundings say about it."""

    unit: str = ""  # from its header; "?" if the cell itself has to give one
    mark: str = ""
    dates: str = ""


class Quantity(NamedTuple):
    """A quantity cell, which may say more than how many. Its fields are those of a BOM line."""

    quantity: float
    redundancy: Redundancy | None = None
    every_km: float | None = None
    in_km: bool = False


def read_value(cell: Cell, column: Column, reading: CellContext) -> Any:
    """None for an empty cell. Raises CellError."""
    if isinstance(cell, Unreadable):
        remedy = "Correct it, or let your spreadsheet program calculate and save the file."
        raise CellError(f"This cell holds {cell.what}.", remedy)
    if is_blank(cell):
        return None
    if isinstance(cell, datetime) and column.kind not in ("date", "text"):
        raise CellError(
            f"This is a date, {cell:%Y-%m-%d}. Excel may have made it from what was typed.",
            "Format the cell as text and type it again.",
        )
    if column.name in ("end", "duration_h") and _STILL_OPEN.fullmatch(text_of(cell)):
        return None
    is_label = column.kind == "text" or (column.kind in ("name", "list") and column.required)
    if not is_label and isinstance(cell, str) and text_of(cell).casefold() in _NOTHING:
        return None
    return _READERS[column.kind](cell, column, reading)


def _name(cell: Cell, *_: Any) -> str:
    return re.sub(r"^(\d+)\.0+$", r"\1", text_of(cell))


def _text(cell: Cell, column: Column, _: CellContext) -> str:
    if isinstance(cell, str) and column.name == "disclaimer":
        return "\n".join(map(text_of, cell.strip().splitlines()))
    return text_of(cell)


def _list(cell: Cell, *_: Any) -> tuple[str, ...] | None:
    text = re.sub(r"\s*;?\s*[\r\n]\s*", "; ", cell.strip()) if isinstance(cell, str) else cell
    # Spaces stay until names are resolved: a name may itself hold a semicolon.
    return tuple(piece for piece in _name(text).split(";") if piece.strip()) or None


def _within(value: float, column: Column) -> float:
    shown = f"{column.name} is {value:g}"
    if value < 0 <= column.low:
        raise CellError(f"{shown}; it cannot be negative.", "Correct the number.")
    if (column.positive and value == 0) or 0 < abs(value) < SMALLEST:
        remedy = "Write 'infinite' if it never fails." if column.infinite else "Correct the number."
        raise CellError(f"{shown}; it must be more than that.", remedy)
    if not column.low <= value <= column.high:
        limits = f"from {column.low:g} to {column.high:g}"
        raise CellError(f"{shown}; it must be {limits}.", "Check the number and its unit.")
    return value + 0.0


def _in_unit(number: Number, unit: str, written: str) -> float:
    if written == "?":
        raise CellError(
            "It is not clear which unit this number is in.",
            f"Add the unit to the header, in brackets, or to the cell: {units_like(unit)}.",
        )
    size = (
        (conversion_factor(written, unit) if unit else currency_factor(written)) if written else 1.0
    )
    if size is None:
        remedy = f"Write it in {units_like(unit)}." if unit else "Write a plain number."
        raise CellError(f"The unit '{written}' does not fit here.", remedy)
    return float(number.value) * size


def _number(cell: Cell, column: Column, reading: CellContext) -> float:
    text = text_of(cell)
    if column.infinite and (cell == inf or text.casefold() in _INFINITE):
        return inf
    if hour := conversion_factor("h", column.unit):
        hours = read_duration(
            text, in_hours=conversion_factor(reading.unit.strip("?") or column.unit, "h") == 1
        )
        if hours is not None:
            return _within(hour * hours, column)
    if column.name in HEMISPHERES and (degrees := read_degrees(text, column.name)) is not None:
        return _within(degrees, column)
    if isinstance(cell, str) and not column.unit:
        cell = re.sub(rf"^({CURRENCY}) ?(.*)", r"\2 \1", text).removesuffix("°").strip()
    number = read_number(cell, reading.mark, below_1000=column.high < 1000)
    return _within(_in_unit(number, column.unit, number.unit or reading.unit), column)


def _count(cell: Cell, column: Column, reading: CellContext) -> int:
    value = _number(cell, column, reading)
    if not value.is_integer():
        raise CellError(f"{column.name} is {value:g}; it must be a whole number.", "Correct it.")
    return int(value)


def _count_or_all(cell: Cell, column: Column, reading: CellContext) -> int | str:
    return "all" if text_of(cell).casefold() in _ALL else _count(cell, column, reading)


def _share(number: Number, unit: str) -> Decimal:
    if unit not in ("", "%"):
        raise CellError(f"The unit '{unit}' does not fit here.", "Write 0.99 or 99 %.")
    value = number.value / 100 if unit else number.value
    if not 0 <= value <= 1:
        remedy = (
            f"Write {number.value.normalize():f} %."
            if 1 < value <= 100 and not unit
            else "Correct it."
        )
        raise CellError(
            f"{number.value.normalize():f}{unit} is not from 0 to {'100 %' if unit else 1}.", remedy
        )
    return value


def _probability(cell: Cell, column: Column, reading: CellContext) -> float:
    number = read_number(cell, below_1000=True)
    if column.name == "credit" and number.value == 1 and not (number.unit or reading.unit):
        raise CellError("It is not clear whether 1 is 1 % or all.", "Write 1 % or 100 %.")
    return _within(float(_share(number, number.unit or reading.unit)), column)


def _availability(cell: Cell, column: Column, reading: CellContext) -> Decimal:
    if nines := read_nines(text_of(cell)):
        return nines
    number = read_number(cell, below_1000=True)
    unit = number.unit or reading.unit or ("%" if number.value >= 90 else "")
    value = number.value
    unsure = (not unit and value > 0 and not 0.5 <= value < 1) or (
        unit and not number.unit and 0 < value <= 1
    )
    if unsure and not (value == 1 and column.kind == "availability" and not unit):
        raise CellError(
            f"It is not clear what {value:f} means here.", "Write 99.99 % or 5 min/year."
        )
    if value == 0:
        raise CellError("An availability of 0 makes no sense.", "Correct it, or clear the cell.")
    return _share(number, unit)


def _target(cell: Cell, column: Column, reading: CellContext) -> Target:
    if isinstance(cell, str):
        cell = text_of(cell).lstrip("≥≤<>= ")  # a target is always a limit
    headed = re.search(r"(?:/|\bper ).*", reading.unit)
    period = f" {headed[0]}" if headed else ""
    if read_nines(text_of(cell)):
        allowed = float(1 - _availability(cell, column, reading))
        return Target.per(period_of_percentage(f"%{period}"), allowed)
    number = read_number(cell, below_1000=True)
    unit = number.unit or reading.unit
    if unit == "%" or conversion_factor(unit, "h"):
        unit += period
    if conversion_factor(unit, "h"):
        remedy = f"Add the contract's period: {unit}/month, {unit}/quarter or {unit}/year."
        raise CellError("A down time needs its period.", remedy)
    if share := share_of_period(unit):
        unit_h, period_h = share
        value = float(read_number(cell, reading.mark).value) / float(f"{period_h / unit_h:.12g}")
        if not 0 <= value < 1:
            raise CellError("This down time does not fit into its period.", "Correct the number.")
        return Target.per(period_h, value)
    if percent_of_h := period_of_percentage(unit):
        cell = f"{number.value:f} %" if number.unit else cell
        available = _availability(cell, column, reading._replace(unit="%"))
        return Target.per(percent_of_h, float(1 - available))
    if unit not in ("", "%"):
        raise CellError(f"The unit '{unit}' does not fit here.", "Write 99.99 % or 5 min/year.")
    return Target(1 - _availability(cell, column, reading))


def _choice(cell: Cell, column: Column, _: CellContext) -> str:
    text = text_of(cell)
    word = {".": "point", ",": "comma"}.get(text) or normalise_name(text)
    word = _SYNONYMS.get(word, word).removesuffix("only")
    if word not in column.choices:
        remedy = remedy_with_suggestion(
            text, column.choices, f"Use one of: {', '.join(column.choices)}."
        )
        raise CellError(f"'{text}' is not a known {column.name}.", remedy)
    return word


def _flag(cell: Cell, *_: Any) -> bool:
    if (word := text_of(cell).casefold()) not in _FLAGS:
        raise CellError(f"'{text_of(cell)}' is neither yes nor no.", "Write yes or no.")
    return _FLAGS[word]


def _as_typed(cell: Cell) -> str:
    """1:4 again, from the time of day that a spreadsheet made of it."""
    if isinstance(cell, str) and re.fullmatch(r"0[.,]\d{6,}", cell):
        cell = float(cell.replace(",", "."))
    if (
        isinstance(cell, float)
        and 1 / 24 < cell < 1
        and abs(cell * 1440 - round(cell * 1440)) < 1e-3
    ):
        cell = timedelta(minutes=round(cell * 1440))
    text = text_of(cell)
    clock = re.fullmatch(r"(\d{1,3}) ?: ?(\d{1,3})(:00)?( ?AM)?", text, re.IGNORECASE)
    return f"{int(clock[1])}:{int(clock[2])}" if clock else text


def _scheme(cell: Cell, *_: Any) -> str:
    text = _as_typed(cell)
    if (scheme := find_scheme(text)) is None:
        raise CellError(f"'{text}' is not a protection scheme.", scheme_remedy(text))
    return scheme


def _redundancy(cell: Cell, *_: Any) -> Redundancy | None:
    typed = _as_typed(cell)
    text = re.sub(r"[ ()-]", "", typed.casefold())
    if text != "0:1" and find_scheme(text) == unprotected.SCHEME.name:
        return None
    match = re.fullmatch(r"(\d{1,6}|[a-z])(\+|:|oo|outof|of)(\d{1,6}|[a-z])", text, re.ASCII)
    if not match:
        raise CellError(f"'{typed}' is not a redundancy.", "Write 1+1, 2oo3 or 1:4, as text.")
    if not (match[1] + match[3]).isdigit():
        raise CellError(f"'{typed}' does not say how many units.", "Give the number: 1:4, 3+1.")
    a, b = int(match[1]), int(match[3])
    group = {"+": Redundancy(a, b), ":": Redundancy(b, a, True)}.get(match[2], Redundancy(a, b - a))
    if group.needed < 1 or group.spares < 0 or group.units > limits.UNITS_IN_GROUP:
        remedy = f"A group needs from one to all of at most {limits.UNITS_IN_GROUP} units."
        raise CellError(f"'{typed}' is not a possible group.", remedy)
    return group


def _quantity(cell: Cell, column: Column, reading: CellContext) -> Quantity:
    text = text_of(cell).casefold()
    if spaced := re.fullmatch(r"(.*?) ?(?:every|per|each|/) ?(\d.*[a-z])", text):
        spacing = _number(
            spaced[2],
            Column("number", "", "every_km", unit="km", low=0.1),
            reading._replace(unit=""),
        )
        return _quantity(spaced[1] or "1", column, reading)._replace(every_km=spacing)
    if grouped := re.fullmatch(r"(?:(\d{1,6}) ?[x×*] ?)?(\(? ?\w+ ?(?:(?<!\de)\+|:|oo).*)", text):
        return Quantity(float(grouped[1] or 1), _redundancy(grouped[2]))
    number = read_number(cell, reading.mark)
    unit = number.unit or reading.unit
    if unit in ("", "x", "×", "piece") or _SYNONYMS.get(normalise_name(unit)) == "piece":
        return Quantity(_within(float(number.value), column))
    return Quantity(_within(_in_unit(number, "km", unit), column), in_km=True)


def _date(cell: Cell, column: Column, reading: CellContext) -> datetime | time | float:
    """A moment; a time of day; or hours from 0."""
    text = text_of(cell)
    if isinstance(cell, datetime):
        return cell
    if not reading.unit and (of_day := read_time_of_day(text)):
        return of_day
    try:
        number = read_number(cell, below_1000=True)
    except CellError:
        return read_date(text, reading.dates)
    if number.unit and not conversion_factor(number.unit, "h"):
        return read_date(text, reading.dates)
    if not (number.unit or reading.unit) and (moment := read_serial(float(number.value))):
        return moment
    number = read_number(cell, reading.mark)
    unit = number.unit or reading.unit or ("?" if number.value else "")
    return _within(_in_unit(number, "h", unit), column)


_READERS: dict[str, Callable[[Cell, Column, CellContext], Any]] = {
    "name": _name,
    "text": _text,
    "list": _list,
    "number": _number,
    "count": _count,
    "count or all": _count_or_all,
    "probability": _probability,
    "availability": lambda *given: float(_availability(*given)),
    "target": _target,
    "choice": _choice,
    "flag": _flag,
    "scheme": _scheme,
    "redundancy": _redundancy,
    "quantity": _quantity,
    "date": _date,
}
