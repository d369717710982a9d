"""What every reader delivers: grids of cells."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import NamedTuple

from netavail import limits
from netavail.model.notation.text import valid_unicode
from netavail.model.problem import Problem, limit_error
from netavail.model.rows.cell_account import Value


class Percent(float):
    """A number that is shown as a percentage: Percent(0.5) is 50 %."""


class Shown(float):
    """A number whose format adds a unit, as 0" days" does, or shows it in thousands."""

    unit: str = ""
    scaling: str = ""  # what is held and what is shown, if they differ


class Unreadable(NamedTuple):
    what: str  # "the error #REF!"


NO_VALUE = Unreadable("a formula with no stored value")
Cell = str | float | bool | datetime | timedelta | Unreadable | None
Cells = dict[int, Cell]  # the filled cells of a row, by column
Place = tuple[int, int]  # row and column, from 0
Area = tuple[int, int, int, int]  # first row, last row, first column, last column
_WIDEST_GAP = 100
_INVISIBLE = re.compile(
    "[\u200b\u200e\u200f\u2060\ufeff\u00ad\u061c\u202a-\u202e\u2066-\u2069\x00-\x08\x0e-\x1b]"
)


@dataclass(eq=False)
class Grid:
    """A sheet or a CSV file. Only filled cells are held, so empty ones count towards no limit."""

    file: str
    name: str
    delimiter: str = ""  # of a CSV file
    hidden: bool = False
    rows: dict[int, Cells] = field(default_factory=dict)  # in order
    widths: dict[int, int] = field(default_factory=dict)  # of a CSV file's rows, empty cells too
    merged: list[Area] = field(default_factory=list)
    struck: set[Place] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    total_rows: set[int] = field(default_factory=set)  # those that the workbook marks as such
    problems: list[Problem] = field(default_factory=list)  # told only if the grid is used
    columns: set[int] = field(default_factory=set)
    count: int = 0

    def add(self, number: int, cells: Iterable[tuple[int, Cell]]) -> None:
        filled = {column: cell for column, cell in cells if not is_blank(cell)}
        if filled:
            self.columns.update(filled)
            self.check_room(1, len(filled))
            self.count += len(filled)
            self.rows.setdefault(number, {}).update(filled)

    def check_room(self, rows: int, columns: int) -> None:
        """Refuse so many more filled rows of so many cells, if they would pass a limit."""
        if max(len(self.columns), columns) > limits.COLUMNS:
            raise limit_error(self.file, "columns", limits.COLUMNS)
        if len(self.rows) + rows > limits.ROWS:
            raise limit_error(self.file, "rows", limits.ROWS)
        if self.count + rows * columns > limits.CELLS:
            raise limit_error(self.file, "cells in a sheet", limits.CELLS)

    @cached_property
    def banners(self) -> set[int]:
        """Rows that hold nothing but one cell, merged across the sheet."""
        return {
            top
            for top, _, left, right in self.merged
            if right > left and self.rows.get(top, {}).keys() == {left}
        }

    @cached_property
    def spread(self) -> dict[int, Cells]:
        """The rows, with each merged cell's value wherever it is seen. Banners stay one cell."""
        rows, numbers, columns = dict(self.rows), list(self.rows), sorted(self.columns)
        room = limits.CELLS
        for top, bottom, left, right in self.merged:
            value = self.rows.get(top, {}).get(left)
            if value is None or top in self.banners:
                continue
            across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number] = dict(sorted((rows[number] | dict.fromkeys(across, value)).items()))
                room -= len(rows[number])
                if room < 0:
                    raise limit_error(self.file, "merged cells", limits.CELLS)
        return rows

    def covered(self) -> list[Place]:
        """Cells that hold something else than the merged cell which is shown over them."""
        changed = ((n, cells) for n, cells in self.spread.items() if cells is not self.rows[n])
        return [
            (n, i) for n, seen in changed for i, cell in self.rows[n].items() if cell != seen[i]
        ]

    def laid_out(self, rows: dict[int, dict[int, Value]] | None = None) -> list[list[Value]]:
        """Its values, or others in their places, as rows to write. Vast gaps are closed up."""
        if rows is None:
            rows = {n: {i: plain_value(c) for i, c in row.items()} for n, row in self.rows.items()}
        down, across = _closed_up(rows), _closed_up(sorted(self.columns))
        width = max(across.values(), default=-1) + 1
        page: list[list[Value]] = [[] for _ in range(max(down.values(), default=-1) + 1)]
        for number, values in rows.items():
            page[down[number]] += [None] * width
            for column, value in values.items():
                page[down[number]][across[column]] = value
        return page


def _closed_up(numbers: Iterable[int]) -> dict[int, int]:
    places, last, shift = {}, -1, 0
    for number in numbers:
        shift += max(0, number - last - _WIDEST_GAP)
        places[number], last = number - shift, number
    return places


def plain_value(cell: Cell) -> Value:
    """A cell as text or a bare number that means the same without its format."""
    if isinstance(cell, Percent):
        return f"{(Decimal(repr(float(cell))) * 100).normalize():f} %"
    if isinstance(cell, Shown) and cell.unit:
        return with_unit(Decimal(repr(float(cell))), cell.unit)
    if isinstance(cell, Unreadable):
        return cell.what.removeprefix("the error ")
    if isinstance(cell, float):
        return float(cell)
    return cell if cell is None or isinstance(cell, str) else text_of(cell)


def with_unit(value: Decimal, unit: str) -> str:
    digits = f"{value:f}"
    if digits[-4:-3] == ".":
        digits += "0"  # 2.3340 cannot be taken for 2334
    return f"{digits} {unit}"


def letter(column: int) -> str:
    before = letter(column // 26 - 1) if column >= 26 else ""
    return before + chr(ord("A") + column % 26)


def address(row: int, column: int) -> str:
    return f"{letter(column)}{row + 1}"


def place_of(text: str) -> Place | None:
    """B3 as (2, 1)."""
    match = re.fullmatch(r"\$?([A-Z]+)\$?(\d+)", text)
    return (int(match[2]) - 1, column_of(match[1])) if match else None


def column_of(letters: str) -> int:
    number = 0
    for character in letters:
        number = 26 * number + ord(character) - ord("A") + 1
    return number - 1


def clock(length: timedelta) -> str:
    minutes, seconds = divmod(round(abs(length.total_seconds())), 60)
    text = f"{'-' if length.days < 0 else ''}{minutes // 60}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text


def text_of(cell: Cell) -> str:
    """A cell as one line of text, without stray spaces."""
    if cell is None or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, timedelta):
        return clock(cell)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(float(cell))
    text = str(cell)
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", valid_unicode(_INVISIBLE.sub("", text)))
    return " ".join(text.split())


def is_blank(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell[:1].isalnum() and not text_of(cell)
    return cell is None


def cell_of(value: object) -> Cell:
    """A program's value as a cell."""
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    if value is None or isinstance(value, str | bool | datetime | timedelta):
        return value
    return float(value) if isinstance(value, Real | Decimal) else str(value)
