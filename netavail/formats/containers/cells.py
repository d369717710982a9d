"""What every reader of a file delivers: grids of cells.

A *grid* is one sheet of a workbook, or one CSV file. A *cell* is a plain Python value, such as text
or a float. Rows and columns are counted from 0, so the cell with the *address* B3 has the *index*
(2, 1). Only filled cells are held: a row is a dictionary from column to cell.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from numbers import Real
from typing import NamedTuple

from netavail import limits
from netavail.messages import message
from netavail.model.notation.text import valid_unicode
from netavail.model.problem import Problem, limit_error
from netavail.model.rows.cell_account import Value

_LETTERS_IN_ALPHABET = 26
# In rows or columns. One stray cell in the sheet's far corner must not make its copy huge.
_WIDEST_GAP = 100
_EXPONENT_FROM = 1e16  # Python writes a float with an exponent from here on.
# Spaces of no width, marks of writing direction, soft hyphens and control characters.
_INVISIBLE = re.compile(
    "[\u200b\u200e\u200f\u2060\ufeff\u00ad\u061c\u202a-\u202e\u2066-\u2069\x00-\x08\x0e-\x1b]"
)


class Percent(float):
    """A number that its sheet shows as a percentage: Percent(0.5) is 50 %."""


class Shown(float):
    """A number whose format adds a unit, as 0" days" does, or shows it in thousands."""

    unit: str = ""
    stored_value: float = 0.0  # what the file holds
    scaled_text: str = ""  # what the sheet shows, if its format divides the stored value

    @property
    def scaling(self) -> str:
        """The warning that the cell shows another number than it holds; empty if it does not."""
        if not self.scaled_text:
            return ""
        if self.unit:
            return message("files.read_as_shown", stored=self.stored_value, shown=self.scaled_text)
        return message("files.read_as_stored", stored=self.stored_value, shown=self.scaled_text)


class Unreadable(NamedTuple):
    """A filled cell that has no usable value. It is an error only if its column is read."""

    what: str  # for a message: "the error #REF!"
    error_code: str | None = None  # "#REF!", if a formula failed


Cell = str | float | bool | datetime | timedelta | Unreadable | None
Cells = dict[int, Cell]  # the filled cells of one row, by column
# Row and column. It is a plain tuple, because one is made for each cell of a sheet.
CellIndex = tuple[int, int]


class CellRange(NamedTuple):
    """A rectangle of cells. Its bottom row and its right column are a part of it."""

    top: int
    bottom: int
    left: int
    right: int


@lru_cache(maxsize=64)
def formula_error(error_code: str) -> Unreadable:
    """Return the cell of a formula that failed with a code such as #REF!."""
    return Unreadable(message("files.formula_error", code=error_code), error_code)


@cache
def uncalculated_formula() -> Unreadable:
    """Return the cell of a formula whose result the file does not hold."""
    return Unreadable(message("files.uncalculated_formula"))


@dataclass(eq=False)
class Grid:
    """A sheet or a CSV file. Only filled cells are held, so empty cells count towards no limit."""

    file: str
    name: str
    delimiter: str = ""  # of a CSV file; a workbook's sheet has none
    hidden: bool = False
    rows: dict[int, Cells] = field(default_factory=dict)  # from top to bottom
    # The number of cells in each row of a CSV file, empty cells included.
    row_widths: dict[int, int] = field(default_factory=dict)
    merged: list[CellRange] = field(default_factory=list)
    struck: set[CellIndex] = field(default_factory=set)  # cells whose text is struck through
    hidden_rows: set[int] = field(default_factory=set)
    total_rows: set[int] = field(default_factory=set)  # that the workbook itself marks as totals
    problems: list[Problem] = field(default_factory=list)  # reported only if the grid is used
    filled_columns: set[int] = field(default_factory=set)
    cell_count: int = 0

    def add(self, row: int, cells: Iterable[tuple[int, Cell]]) -> None:
        """Add pairs of column and cell to a row. Blank cells are dropped.

        Raise an InputError if they take the grid past a limit.
        """
        filled = {column: cell for column, cell in cells if not is_blank(cell)}
        if not filled:
            return
        self.filled_columns.update(filled)
        self.check_room(1, len(filled))
        self.cell_count += len(filled)
        self.rows.setdefault(row, {}).update(filled)

    def check_room(self, more_rows: int, cells_per_row: int) -> None:
        """Raise an InputError if so many more filled rows would take the grid past a limit."""
        if max(len(self.filled_columns), cells_per_row) > limits.COLUMNS:
            raise limit_error(self.file, "columns", limits.COLUMNS)
        if len(self.rows) + more_rows > limits.ROWS:
            raise limit_error(self.file, "rows", limits.ROWS)
        if self.cell_count + more_rows * cells_per_row > limits.CELLS:
            raise limit_error(self.file, "cells in a sheet", limits.CELLS)

    @cached_property
    def banners(self) -> set[int]:
        """The rows that hold nothing but one cell, which is merged across several columns."""
        return {
            merge.top
            for merge in self.merged
            if merge.right > merge.left and self.rows.get(merge.top, {}).keys() == {merge.left}
        }

    @cached_property
    def shown_rows(self) -> dict[int, Cells]:
        """The rows as a reader sees them: a merged cell's value is in each cell that it covers.

        A file holds that value only in the top left cell. A banner stays one cell, so that it is
        not taken for a row of data. Rows and columns that are wholly empty stay empty. Merges that
        cover too many cells raise an InputError.
        """
        shown_rows = dict(self.rows)
        filled_rows = list(self.rows)
        filled_columns = sorted(self.filled_columns)
        cells_allowed = limits.CELLS
        for merge in self.merged:
            value = self.rows.get(merge.top, {}).get(merge.left)
            if value is None or merge.top in self.banners:
                continue
            copies = dict.fromkeys(_between(filled_columns, merge.left, merge.right), value)
            for row in _between(filled_rows, merge.top, merge.bottom):
                shown_rows[row] = dict(sorted((shown_rows[row] | copies).items()))
                cells_allowed -= len(shown_rows[row])
                if cells_allowed < 0:
                    raise limit_error(self.file, "merged cells", limits.CELLS)
        return shown_rows

    def cells_hidden_by_merges(self) -> list[CellIndex]:
        """Return the cells that hold another value than the merged cell that is shown over them.

        Nobody sees those values, so they are not read, and get a warning.
        """
        hidden_cells: list[CellIndex] = []
        for row, shown_cells in self.shown_rows.items():
            stored_cells = self.rows[row]
            if shown_cells is stored_cells:  # No merged cell touches this row.
                continue
            for column, cell in stored_cells.items():
                if cell != shown_cells[column]:
                    hidden_cells.append((row, column))
        return hidden_cells

    def laid_out(self, rows: dict[int, dict[int, Value]] | None = None) -> list[list[Value]]:
        """Return the grid as lists of plain values, ready to be written to another file.

        `rows` gives values to write in place of the grid's cells. An empty cell is None, and an
        empty row is an empty list. Very wide gaps between rows or columns are narrowed.
        """
        if rows is None:
            rows = {row: _plain_values(cells) for row, cells in self.rows.items()}
        new_row = _with_gaps_narrowed(rows)
        new_column = _with_gaps_narrowed(sorted(self.filled_columns))
        height = max(new_row.values(), default=-1) + 1
        width = max(new_column.values(), default=-1) + 1
        page: list[list[Value]] = [[] for _ in range(height)]
        for row, values in rows.items():
            page_row: list[Value] = [None] * width
            for column, value in values.items():
                page_row[new_column[column]] = value
            page[new_row[row]] = page_row
        return page


def _between(ascending: list[int], first: int, last: int) -> list[int]:
    """Return the numbers of a sorted list that lie from `first` to `last`, both included."""
    return ascending[bisect_left(ascending, first) : bisect_right(ascending, last)]


def _with_gaps_narrowed(ascending: Iterable[int]) -> dict[int, int]:
    """Return a new number for each row or column, so that no two are over `_WIDEST_GAP` apart."""
    new_numbers = {}
    previous = -1
    removed = 0
    for number in ascending:
        removed += max(0, number - previous - _WIDEST_GAP)
        new_numbers[number] = number - removed
        previous = number
    return new_numbers


def _plain_values(cells: Cells) -> dict[int, Value]:
    return {column: plain_value(cell) for column, cell in cells.items()}


def plain_value(cell: Cell) -> Value:
    """Return a cell as text or as a bare number that means the same without its number format."""
    if isinstance(cell, Percent):
        percentage = (as_decimal(cell) * 100).normalize()
        return f"{percentage:f} %"
    if isinstance(cell, Shown) and cell.unit:
        return with_unit(as_decimal(cell), cell.unit)
    if isinstance(cell, Unreadable):
        return str(cell.what) if cell.error_code is None else cell.error_code
    if isinstance(cell, float):
        return float(cell)
    if cell is None or isinstance(cell, str):
        return cell
    return text_of(cell)


def as_decimal(number: float) -> Decimal:
    """Return the shortest decimal that gives this float, which is what somebody typed."""
    return Decimal(repr(float(number)))


def with_unit(value: Decimal, unit: str) -> str:
    """Return a number and its unit as text that cannot be misread under either decimal mark."""
    digits = f"{value:f}"
    _, _, decimals = digits.partition(".")
    if len(decimals) == 3:
        digits += "0"  # 2.334 could be taken for 2334, but 2.3340 cannot.
    return f"{digits} {unit}"


def column_letters(column: int) -> str:
    """Return a column's name in a spreadsheet: A for 0, Z for 25, AA for 26."""
    rounds, offset = divmod(column, _LETTERS_IN_ALPHABET)
    leading_letters = column_letters(rounds - 1) if rounds > 0 else ""
    return leading_letters + chr(ord("A") + offset)


def column_of(letters: str) -> int:
    """Return the column that has this name in a spreadsheet: 0 for A, 26 for AA."""
    count = 0
    for character in letters:
        count = _LETTERS_IN_ALPHABET * count + ord(character) - ord("A") + 1
    return count - 1


def address(row: int, column: int) -> str:
    """Return a cell's name in a spreadsheet: B3 for row 2 and column 1."""
    return f"{column_letters(column)}{row + 1}"


def index_of_address(cell_address: str) -> CellIndex | None:
    """Return the row and column of an address such as B3 or $B$3, or None if it is no address."""
    match = re.fullmatch(r"\$?([A-Z]+)\$?(\d+)", cell_address)
    if not match:
        return None
    letters, digits = match.groups()
    return int(digits) - 1, column_of(letters)


def _as_clock(duration: timedelta) -> str:
    """Return a duration as a spreadsheet shows it: 26:05, or 26:05:30 if it has seconds."""
    whole_minutes, seconds = divmod(round(abs(duration.total_seconds())), 60)
    hours, minutes = divmod(whole_minutes, 60)
    sign = "-" if duration.days < 0 else ""
    text = f"{sign}{hours}:{minutes:02}"
    return f"{text}:{seconds:02}" if seconds else text


def text_of(cell: Cell) -> str:
    """Return a cell as one line of text, without stray spaces or invisible characters.

    A whole number has no decimals, so that the node 101 has one name whether its cell is a number
    or text. An empty or unreadable cell gives the empty text.
    """
    if cell is None or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, timedelta):
        return _as_clock(cell)
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < _EXPONENT_FROM:
            return str(int(cell))
        return repr(float(cell))
    text = str(cell)
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", valid_unicode(_INVISIBLE.sub("", text)))
    return " ".join(text.split())


def first_cell(cells: Cells) -> Cell:
    """Return the leftmost filled cell of a row, which must have one."""
    return next(iter(cells.values()))


def is_blank(cell: Cell) -> bool:
    """Return whether a cell is empty, or holds only spaces and invisible characters."""
    if isinstance(cell, str):
        # The first character settles it for nearly all cells, which saves tidying their text.
        return not cell[:1].isalnum() and not text_of(cell)
    return cell is None


def cell_of(value: object) -> Cell:
    """Return a Python program's value as the cell that a workbook would hold for it."""
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    if value is None or isinstance(value, str | bool | datetime | timedelta):
        return value
    if isinstance(value, Real | Decimal):
        return float(value)
    return str(value)
