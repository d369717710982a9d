"""Numbers as people type them: with either decimal mark, thousands separators and a unit."""

import re
from collections.abc import Iterable
from decimal import Decimal
from math import isfinite
from typing import NamedTuple

from netavail.formats.containers.cells import Cell, Percent, text_of
from netavail.model.problem import input_error

_NUMBER = re.compile(
    r"([+-]?) ?([.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?:[eE]([+-]?\d{1,3}))?(?: ?(\D.*))?", re.ASCII
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(\D)(\d{2,3}\1)*\d{3}")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans("−０１２３４５６７８９．，％", "-0123456789.,%")
_OTHER = {".": ",", ",": "."}
MARKS = {"point": ".", "comma": ","}


class CellError(ValueError):
    """Its arguments are a message and a remedy."""


class Number(NamedTuple):
    value: Decimal
    unit: str = ""
    mark: str = ""  # the decimal mark that its spelling proves


def mark_named(name: str | None) -> str:
    if name is not None and name not in MARKS:
        raise input_error(f"'{name}' is not a decimal mark.", "Use point or comma.")
    return MARKS.get(name or "", "")


def _split(body: str, mark: str) -> tuple[str, str, str] | None:
    """Whole part, fraction and the mark proved, if the digits can be read with this mark."""
    whole, found, fraction = body.partition(mark)
    if not (fraction.isdigit() or not fraction):
        return None
    if whole.isdigit() or not whole:
        return whole, fraction, found
    if not _GROUPED.fullmatch(whole):
        return None
    return re.sub(r"\D", "", whole), fraction, mark if found or _OTHER[mark] in whole else ""


def read_number(cell: Cell, mark: str = "", below_1000: bool = False) -> Number:
    """`mark` settles 2.334. So does `below_1000`, where thousands cannot be meant."""
    if isinstance(cell, float):
        if not isfinite(cell):
            raise CellError(f"{cell} is not a finite number.", "Write a number.")
        value = Decimal(repr(float(cell)))
        return (
            Number(value * 100, "%")
            if isinstance(cell, Percent)
            else Number(value, getattr(cell, "unit", ""))
        )
    text = text_of(cell)
    plain = text.translate(_PLAIN) if len(text) < 200 and isinstance(cell, str) else ""
    match = _NUMBER.fullmatch(plain)
    readings = {m: _split(match[2], m) for m in ".,"} if match else {}
    if not match or not any(readings.values()):
        raise CellError(f"'{text[:60]}' is not a number.", "Write one such as 12.5.")
    sign, body, exponent, unit = match.groups()
    certain = not _EITHER_WAY.fullmatch(body) or bool(exponent)
    if not _EITHER_WAY.fullmatch(body):
        mark = "." if readings["."] else ","
    elif exponent or below_1000:
        mark = body[-4]
    elif not mark:
        digits = re.sub(r"\D", "", body)
        raise CellError(
            f"In '{body}', the '{body[-4]}' could be a decimal mark or separate thousands.",
            (
                "Say which with the setting or option decimal (point or comma), or write "
                f"{digits} or {body}0."
            ),
        )
    whole, fraction, proved = readings[mark] or ("", "", "")
    value = Decimal(f"{sign}{whole or 0}.{fraction}e{exponent or 0}")
    return Number(value, (unit or "").strip(), proved if certain else "")


def marks_proved(cells: Iterable[Cell]) -> set[str]:
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            try:
                marks.add(read_number(cell).mark)
            except CellError:
                continue
    return marks - {""}


def could_be_either(cell: Cell) -> bool:
    match = _NUMBER.fullmatch(text_of(cell)) if isinstance(cell, str) and len(cell) < 200 else None
    return bool(match and not match[3] and _EITHER_WAY.fullmatch(match[2]))
