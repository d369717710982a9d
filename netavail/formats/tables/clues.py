"""Signs that something which is not read was meant to be.

Planners keep their own notes, columns and sheets in a study, and those need no warning. But what is
left out by mistake never fails, and so overstates availability. A *clue* tells the two apart: it is
content that a mere note would hardly have, such as the name of a node, or 1+1.

A *title* is the text of a header cell. `kind_of_name` maps each name in the study, in lower case,
to what it is the name of, such as "a node".
"""

import re
from collections.abc import Iterable, Mapping

from netavail.formats.containers.cells import Cell, Percent, Shown, text_of
from netavail.formats.headers.columns import PADDED, fits_column, read_header, spellings_of
from netavail.formats.headers.words import key_of, names_a_unit, split_title
from netavail.messages import Message, message
from netavail.model.notation.units import is_unit
from netavail.model.problem import closest_name
from netavail.model.rows.catalog import RATE_COLUMNS
from netavail.model.rows.sheets import SHEET_SPELLINGS, SHEETS
from netavail.model.schema.columns import Column, Row, normalise_name
from netavail.model.schemes import SCHEMES, find_scheme

_QUOTED_CHARACTERS = 40  # Enough to recognise a cell, and a message may quote a dozen.
_LONGEST_CLUE = 2000  # characters. A longer text is prose, and slow to take apart.
_LOWEST_TARGET = 0.9  # A lower percentage is rather a load or a discount.
# How alike, from 0 to 1, a misspelt name must be. Sheets have fewer names to be confused with.
_HEADER_SIMILARITY = 0.8
_SHEET_SIMILARITY = 0.75
_SHORTEST_COMPARED_KEY = 3  # Too many words are nearly "to" or "km".
# People put these on the wrong sheet, such as an MTBF among the links.
_OFTEN_MISPLACED_COLUMNS = (*RATE_COLUMNS, "mdt_h", "risk")

_LABEL_TITLE = re.compile(
    r"notes?|comments?|remarks?|help|description|name|id|no|nr|pos|status|state|vendor|total"
    r"|altitude"
)
_SEPARATOR = re.compile(r"\s*(?:<?[-=]*>|[-–—→↔,;/|+&])\s*")
_NUMBER = re.compile(r"[-+]?\d[\d.,' ]*(?:[eE][-+]?\d+)?\s?(?P<ending>.*)")
_LETTER_OR_PERCENT = re.compile("[A-Za]|%")  # After a number these are labels, as in slot 12A.
_TARGET = re.compile(r"[≥>]? ?(9\d([.,]\d+)? ?%|99[.,]\d+|0[.,]99\d*|\w+ nines)", re.IGNORECASE)
_REDUNDANCY = re.compile(r"\d+ ?(\+|oo) ?\d+|1 ?: ?[1-9n]|n ?\+ ?\d", re.IGNORECASE)


def excerpt(cell: Cell) -> str:
    """Return the start of a cell's text, for a message to quote."""
    return text_of(cell)[:_QUOTED_CHARACTERS]


def split_at_separators(text: str) -> list[str]:
    """Return the names in a route or a list, such as A > B or A, B. Any other text stays whole."""
    return [name for name in _SEPARATOR.split(text) if name] or [text]


def is_label(title: str) -> bool:
    """Return whether a title is one that people add for their own use, such as Notes."""
    return bool(_LABEL_TITLE.fullmatch(normalise_name(title)))


def is_number(cell: Cell) -> bool:
    """Return whether a cell is a number, or a text of only a number, with no unit after it."""
    if isinstance(cell, float):
        return True
    number = _NUMBER.fullmatch(text_of(cell))
    return number is not None and not number["ending"]


def is_protection(cell: Cell) -> bool:
    """Return whether a cell names a scheme that protects, or a redundancy such as 2+1.

    In a column that is not read, such a cell is a clue that protection was meant to count.
    """
    text = text_of(cell)
    scheme = find_scheme(text)
    # A scheme `switches` if it has a switch time, which an unprotected service has not.
    if scheme and SCHEMES[scheme].switches:
        return True
    return bool(_REDUNDANCY.fullmatch(text))


def clue_in(cell: Cell, kind_of_name: Mapping[str, str], *, under_unit: bool) -> Message | None:
    """Return words for the clue that a cell holds, such as "a target", or None if it holds none.

    `under_unit` says that a title above the cell names a unit.
    """
    text = text_of(cell)
    if not text or len(text) > _LONGEST_CLUE:
        return None
    if _TARGET.fullmatch(text) or (isinstance(cell, Percent) and _LOWEST_TARGET <= cell < 1):
        return message("tables.clue_target")
    # A `Shown` is a number whose format adds a unit, or shows it in thousands.
    if (under_unit and is_number(cell)) or isinstance(cell, Shown):
        return message("tables.clue_number_under_unit")
    # One number may be the name of a node by chance; see `is_column_of_names`.
    if text.casefold() in kind_of_name and not is_number(cell):
        return message("tables.clue_name", kind=kind_of_name[text.casefold()])
    if _is_number_with_unit(text):
        return message("tables.clue_number_with_unit")
    if len(text) > 1 and is_unit(text) and not text.isupper():  # MI and NM may be US states.
        return message("tables.clue_unit")
    if is_protection(cell):
        return message("tables.clue_protection")
    if _is_list_of_names(text, kind_of_name) and not is_number(cell):
        return message("tables.clue_route")
    return None


def _is_number_with_unit(text: str) -> bool:
    number = _NUMBER.fullmatch(text)
    if number is None:
        return False
    return is_unit(number["ending"]) and not _LETTER_OR_PERCENT.fullmatch(number["ending"])


def _is_list_of_names(text: str, kind_of_name: Mapping[str, str]) -> bool:
    names = split_at_separators(text.casefold())
    return len(names) > 1 and all(name in kind_of_name for name in names)


def is_column_of_names(title: str, cells: Iterable[Cell], kind_of_name: Mapping[str, str]) -> bool:
    """Return whether a column holds nothing but known names, and does not just count its rows.

    This is for studies whose nodes are called 101, 102 and so on. One such number is no clue, but a
    whole column of them is.
    """
    texts = [text_of(cell) for cell in cells]
    counts_rows = texts == [str(count) for count in range(1, len(texts) + 1)]
    return not is_label(title) and not counts_rows and all(text in kind_of_name for text in texts)


def remedy_for_unknown_title(title: str, row_type: type[Row]) -> Message | None:
    """Return what to do about a title that is nearly a known header, or that of another sheet.

    Return None if the title is like no known header, and so is probably the planner's own.
    """
    if not title or title.startswith("#") or is_label(title):
        return None
    suggestion = header_probably_meant(title, row_type)
    if suggestion:
        return message("tables.did_you_mean_header", header=suggestion)
    for sheet in SHEETS:
        if sheet.row_type is row_type:
            continue
        header = read_header(title, sheet.row_type)
        # A rank below PADDED is a known spelling, with no other words round it.
        if header and header.rank < PADDED and header.column.name in _OFTEN_MISPLACED_COLUMNS:
            return message("tables.belongs_on_other_sheet", sheet=sheet.name)
    return None


def header_probably_meant(title: str, row_type: type[Row]) -> str:
    """Return, in quotes, the header that an unknown title was probably meant as, or "" if none.

    The suggestion keeps the unit that was written, or else says which unit it implies. Otherwise a
    planner who follows it would have miles read as km.
    """
    column = _most_similar_column(title, row_type)
    if column is None:
        return ""
    units = split_title(title).units
    if units and fits_column(units[0], column) and not title.endswith(f"_{units[0]}"):
        name_without_unit = column.name.removesuffix(f"_{column.unit.lower()}")
        return f"'{name_without_unit} ({units[0]})'"
    if column.unit and not names_a_unit(title):
        return message("tables.header_with_its_unit", column=column.name, unit=column.unit)
    return f"'{column.name}'"


def _most_similar_column(title: str, row_type: type[Row]) -> Column | None:
    """Return the column whose spelling is most like a title, or None if no spelling is close."""
    spellings = spellings_of(row_type)
    known_keys = [key for key in spellings if len(key) >= _SHORTEST_COMPARED_KEY]
    words = split_title(title).words
    key_without_unit = "".join(words)
    for key in (key_of(title), key_without_unit):
        similar_key = closest_name(key, known_keys, _HEADER_SIMILARITY)
        if similar_key:
            return spellings[similar_key][0].column
    if not words or words[0] not in known_keys or words[0] == "total":
        return None
    # The first word is enough for a measure: "Length of cable", but not "Customer contact".
    column = spellings[words[0]][0].column
    return column if column.unit else None


def meant_sheet(name: str) -> str:
    """Return the sheet whose name an unknown name resembles or contains, or "" if there is none.

    It is suggested in the warning that a worksheet is not read.
    """
    key = normalise_name(name)
    similar_spelling = closest_name(key, SHEET_SPELLINGS, cutoff=_SHEET_SIMILARITY)
    if similar_spelling:
        return SHEET_SPELLINGS[similar_spelling].name
    # A sheet's `attribute` is its field of `Study`, such as "links".
    return next((sheet.name for sheet in SHEETS if sheet.attribute in key), "")
