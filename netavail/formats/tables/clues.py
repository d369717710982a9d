"""Signs that something which is not read was meant to be."""

import re
from collections.abc import Iterable, Mapping

from netavail.formats.containers.cells import Cell, Percent, Shown, text_of
from netavail.formats.headers.columns import (
    ON_TRIAL,
    fits,
    has_unit,
    key_of,
    read_header,
    spellings_of,
    split_unit,
)
from netavail.model.notation.units import is_unit
from netavail.model.problem import closest_name
from netavail.model.rows.catalog import RATE_COLUMNS
from netavail.model.schema.columns import Row, normalise_name
from netavail.model.schemes import SCHEMES, find_scheme
from netavail.model.study import SHEET_SPELLINGS, SHEETS

_LABELS = re.compile(
    r"notes?|comments?|remarks?|help|description|name|id|no|nr|pos|status|state|vendor|total"
    r"|altitude"
)
_SEPARATORS = re.compile(r"\s*(?:<?[-=]*>|[-–—→↔,;/|+&])\s*")
_NUMBER = re.compile(r"[-+]?\d[\d.,' ]*(?:[eE][-+]?\d+)?\s?(.*)")
_TARGET = re.compile(r"[≥>]? ?(9\d([.,]\d+)? ?%|99[.,]\d+|0[.,]99\d*|\w+ nines)", re.IGNORECASE)
_REDUNDANCY = re.compile(r"\d+ ?(\+|oo) ?\d+|1 ?: ?[1-9n]|n ?\+ ?\d", re.IGNORECASE)


def pieces_of(text: str) -> list[str]:
    """A route or a list, taken apart at every usual separator."""
    return [piece for piece in _SEPARATORS.split(text) if piece] or [text]


def is_label(title: str) -> bool:
    """Whether a header is one of those that people add for their own use."""
    return bool(_LABELS.fullmatch(normalise_name(title)))


def is_number(cell: Cell) -> bool:
    match = _NUMBER.fullmatch(text_of(cell))
    return isinstance(cell, float) or bool(match and not match[1])


def is_protection(cell: Cell) -> bool:
    text = text_of(cell)
    scheme = find_scheme(text)
    return bool(scheme and SCHEMES[scheme].switches) or bool(_REDUNDANCY.fullmatch(text))


def clue_in(cell: Cell, names: Mapping[str, str], under_unit: bool) -> str:
    """What a cell holds that no planner's own text would. `names` gives each name's kind."""
    text = text_of(cell)
    if len(text) > 2000 or not text:
        return ""
    number = _NUMBER.fullmatch(text)
    if _TARGET.fullmatch(text) or (isinstance(cell, Percent) and 0.9 <= cell < 1):
        return "a target"
    if (under_unit and is_number(cell)) or isinstance(cell, Shown):
        return "a number under a unit"
    folded = text.casefold()
    if folded in names and not is_number(cell):
        return f"the name of {names[folded]}"
    if number and is_unit(number[1]) and not re.fullmatch("[A-Za]|%", number[1]):
        return "a number with a unit"
    if len(text) > 1 and is_unit(text) and not text.isupper():
        return "a unit"
    if is_protection(cell):
        return "a redundancy or a scheme"
    pieces = pieces_of(folded)
    if len(pieces) > 1 and not is_number(cell) and all(piece in names for piece in pieces):
        return "a route or a list of names"
    return ""


def are_numbered_names(title: str, cells: Iterable[Cell], names: Mapping[str, str]) -> bool:
    """Where nodes are called 101, one such number is chance; a column of nothing else is not."""
    texts = [text_of(cell) for cell in cells]
    counting = texts == [str(number) for number in range(1, len(texts) + 1)]
    return not is_label(title) and not counting and all(text in names for text in texts)


def meant_column(title: str, row_type: type[Row]) -> str:
    """The remedy for an unknown header that looks like a known one, here or on another sheet."""
    if is_label(title) or title.startswith("#") or not title:
        return ""
    if like := misspelt(title, row_type):
        return f"Did you mean {like}?"
    for sheet in SHEETS:
        header = read_header(title, sheet.row_type)
        elsewhere = header and sheet.row_type is not row_type and header.rank < 2 * ON_TRIAL
        if header and elsewhere and header.column.name in (*RATE_COLUMNS, "mdt_h", "risk"):
            return f"That is given on the {sheet.name} sheet."
    return ""


def misspelt(title: str, row_type: type[Row]) -> str:
    """The header that an unknown one looks like, in quotes. It keeps the unit that was written."""
    spellings = spellings_of(row_type)
    words, units = split_unit(title)
    known = [key for key in spellings if len(key) > 2]
    match = closest_name(key_of(title), known, 0.8) or closest_name("".join(words), known, 0.8)
    if not match and words and words[0] in known:
        # "Customer contact" is the planner's own; "Length of cable" is not.
        match = words[0] if spellings[words[0]][0][0].unit and words[0] != "total" else None
    if not match:
        return ""
    column = spellings[match][0][0]
    if units and fits(column, units[0]) and not title.endswith(f"_{units[0]}"):
        return f"'{column.name.removesuffix('_' + column.unit.lower())} ({units[0]})'"
    if column.unit and not has_unit(title):
        return f"'{column.name}', which is in {column.unit}"
    return f"'{column.name}'"


def meant_sheet(name: str) -> str:
    """The sheet that an unknown name looks like."""
    key = normalise_name(name)
    if like := closest_name(key, SHEET_SPELLINGS, cutoff=0.75):
        return SHEET_SPELLINGS[like].name
    return next((sheet.name for sheet in SHEETS if sheet.attribute in key), "")
