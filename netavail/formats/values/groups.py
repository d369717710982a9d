"""Cells that say how things are protected and how many there are: 1+1, 2oo3, 1:4, 2 x (1+1).

A *scheme* protects a service by a second route. A *redundancy* protects a part by spare units of
the same part. A *quantity* says how many of a part a line of a bill of materials (BOM) has. Each
reader takes a filled cell, its column and its context, and raises a CellError if it cannot be read.

A cell's *context* is what its table says about reading it: the unit, the decimal mark and the order
of dates.
"""

import re
from datetime import timedelta
from typing import NamedTuple

from netavail import limits
from netavail.formats.containers.cells import Cell, text_of
from netavail.formats.values.measures import CellContext, checked_range, convert, read_measure
from netavail.formats.values.numbers import CellError, read_number
from netavail.messages import message
from netavail.model.rows.bom_line import Redundancy
from netavail.model.schema.columns import Column, normalise_name
from netavail.model.schemes import find_scheme, scheme_remedy, unprotected

WORDS_FOR_PIECE = (
    "pieces",
    "pcs",
    "pc",
    "each",
    "ea",
    "unit",
    "stk",
    "st",
    "stück",
    "pièce",
    "pieza",
)

_MINUTES_PER_DAY = 1440
_WHOLE_MINUTE_TOLERANCE = 1e-3  # A CSV file has a time of day to six decimals or more.
_FRACTION_OF_DAY = re.compile(r"0[.,]\d{6,}")
_CLOCK = re.compile(r"(\d{1,3}) ?: ?(\d{1,3})(?::00)?(?: ?AM)?", re.IGNORECASE)
# A letter, as in N+1, is matched so that the error can ask for the number.
_REDUNDANCY = re.compile(r"(\d{1,6}|[a-z])(\+|:|oo|outof|of)(\d{1,6}|[a-z])", re.ASCII)
_SPACED_QUANTITY = re.compile(r"(?P<count>.*?) ?(?:every|per|each|/) ?(?P<spacing>\d.*[a-z])")
# The + in a number such as 1e+3 makes no group.
_GROUPED_QUANTITY = re.compile(
    r"(?:(?P<count>\d{1,6}) ?[x×*] ?)?(?P<group>\(? ?\w+ ?(?:(?<!\de)\+|:|oo).*)"
)
_SPACING_COLUMN = Column("number", "", "every_km", unit="km", low=0.1)


class Quantity(NamedTuple):
    """A quantity cell, which may say more than how many. Its fields are those of a BOM line."""

    quantity: float
    redundancy: Redundancy | None = None  # if the quantity counts groups, as in 2 x (1+1)
    every_km: float | None = None  # if it is repeated along a link, as in 1 every 80 km
    in_km: bool = False  # if the quantity is a length of cable


def read_scheme(cell: Cell, _column: Column, _context: CellContext) -> str:
    """Return the standard name of the protection scheme that a cell names."""
    text = _as_typed(cell)
    scheme = find_scheme(text)
    if scheme is None:
        raise CellError(message("values.unknown_scheme", text=text), scheme_remedy(text))
    return scheme


def read_redundancy(cell: Cell, _column: Column, _context: CellContext) -> Redundancy | None:
    """Return the redundant group that a cell describes, or None if it says "unprotected".

    3+1 is three working units and one spare, and 3oo4 (three out of four) is the same. 1:4 is one
    spare for four working units, of which a service uses only one.
    """
    typed = _as_typed(cell)
    compact = re.sub(r"[ ()-]", "", typed.casefold())
    # As a scheme, 0:1 means unprotected. Here it is a group of one unit, as a saved study has it.
    if compact != "0:1" and find_scheme(compact) == unprotected.SCHEME.name:
        return None
    match = _REDUNDANCY.fullmatch(compact)
    if not match:
        raise CellError(message("values.not_a_redundancy", text=typed))
    left, symbol, right = match.groups()
    if not (left.isdigit() and right.isdigit()):
        raise CellError(message("values.redundancy_without_count", text=typed))
    group = _group(int(left), symbol, int(right))
    if group.needed < 1 or group.spares < 0 or group.units > limits.UNITS_IN_GROUP:
        raise CellError(message("values.impossible_group", text=typed, most=limits.UNITS_IN_GROUP))
    return group


def _group(left: int, symbol: str, right: int) -> Redundancy:
    """Return the group for the two numbers of a redundancy and the symbol between them."""
    if symbol == "+":
        return Redundancy(needed=left, spares=right)
    if symbol == ":":
        return Redundancy(needed=right, spares=left, shared=True)
    return Redundancy(needed=left, spares=right - left)


def _as_typed(cell: Cell) -> str:
    """Return a cell's text, with 1:4 restored where a spreadsheet has made a time of day of it.

    That time may come as a duration, as text such as 01:04:00 AM, or as a fraction of a day.
    """
    if isinstance(cell, str) and _FRACTION_OF_DAY.fullmatch(cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, float) and 1 / 24 < cell < 1:  # later than 1:00
        minutes = cell * _MINUTES_PER_DAY
        if abs(minutes - round(minutes)) < _WHOLE_MINUTE_TOLERANCE:
            cell = timedelta(minutes=round(minutes))
    text = text_of(cell)
    clock = _CLOCK.fullmatch(text)
    return f"{int(clock[1])}:{int(clock[2])}" if clock else text


def read_quantity(cell: Cell, column: Column, context: CellContext) -> Quantity:
    """Return what a quantity cell says: 4, 4 pcs, 200 km, 2 x (1+1) or 1 every 80 km."""
    text = text_of(cell).casefold()
    spaced = _SPACED_QUANTITY.fullmatch(text)
    if spaced:
        every_km = read_measure(spaced["spacing"], _SPACING_COLUMN, context._replace(unit=""))
        return read_quantity(spaced["count"] or "1", column, context)._replace(every_km=every_km)
    grouped = _GROUPED_QUANTITY.fullmatch(text)
    if grouped:
        redundancy = read_redundancy(grouped["group"], column, context)
        return Quantity(float(grouped["count"] or 1), redundancy)
    number = read_number(cell, context.mark)
    unit = number.unit or context.unit
    if unit in ("", "x", "×", "piece") or normalise_name(unit) in WORDS_FOR_PIECE:
        return Quantity(checked_range(float(number.value), column))
    return Quantity(checked_range(convert(number, unit, "km"), column), in_km=True)
