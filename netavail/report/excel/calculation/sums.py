"""Sums of any length, within Excel's limits on a formula: 8,192 characters and 255 arguments."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from netavail.messages import message
from netavail.report.excel.book import Workbook
from netavail.report.excel.sheet import HEADER_ROW, Formula

_LONGEST_SUM = 2000  # characters; a formula may hold several sums
_MOST_SPELT_OUT = 6  # So few addends are easier to read as A+B+C than as ranges.
_SINGLE_CELL = re.compile(r"(\w+![A-Z]+)(\d+)")
_SHEET = "Subtotals"
_FIRST_ROW = HEADER_ROW  # That sheet has no header.


class Addend(NamedTuple):
    """A formula and its value. Its cells all name their sheet, since it may move to another."""

    formula: str
    value: float


class _CellAddend(NamedTuple):
    """An addend that is a single cell."""

    column: str  # with its sheet, as in Elements!G
    row: int
    value: float


class Sums:
    """Makes the formulas of sums. A sum that is too long is added up in parts, on its own sheet."""

    def __init__(self) -> None:
        self._subtotals: list[Addend] = []

    def formula(self, addends: Sequence[Addend]) -> str:
        """Return a formula for the sum of the addends, which is "0" if there are none.

        The parts of a long sum are kept for `write_subtotals`, and the formula names their cells.
        """
        if len(addends) > _MOST_SPELT_OUT:
            addends = _with_ranges(addends)
        spelt_out = "+".join(addend.formula for addend in addends) or "0"
        if len(spelt_out) <= _LONGEST_SUM:
            return spelt_out
        first_row = _FIRST_ROW + len(self._subtotals)
        self._subtotals += _packed(addends)
        last_row = _FIRST_ROW + len(self._subtotals) - 1
        return f"SUM({_SHEET}!A{first_row}:A{last_row})"

    def write_subtotals(self, book: Workbook) -> None:
        """Add the sheet of subtotals, if any sum needs it. Call this after the last sum is made."""
        if not self._subtotals:
            return
        sheet = book.add_sheet(_SHEET, _SHEET, message("report_excel.subtotals"))
        sheet.worksheet.set_column(0, 0, 24)
        for row, subtotal in enumerate(self._subtotals, _FIRST_ROW):
            sheet.write_formula(row, 0, Formula(subtotal.formula, subtotal.value))


def _packed(addends: Sequence[Addend]) -> list[Addend]:
    """Join the addends, in their order, into subtotals that each fit into a cell."""
    subtotals = [addends[0]]
    for addend in addends[1:]:
        last = subtotals[-1]
        if len(last.formula) < _LONGEST_SUM:
            subtotals[-1] = Addend(f"{last.formula}+{addend.formula}", last.value + addend.value)
        else:
            subtotals.append(addend)
    return subtotals


def _with_ranges(addends: Sequence[Addend]) -> list[Addend]:
    """Return the same sum, with one SUM over a range for cells that stand one under another."""
    cells = []
    other_addends = []
    for addend in addends:
        match = _SINGLE_CELL.fullmatch(addend.formula)
        if match:
            cells.append(_CellAddend(match[1], int(match[2]), addend.value))
        else:
            other_addends.append(addend)
    runs: list[list[_CellAddend]] = []
    for cell in sorted(cells):
        previous = runs[-1][-1] if runs else None
        if previous and previous.column == cell.column and previous.row + 1 == cell.row:
            runs[-1].append(cell)
        else:
            runs.append([cell])
    return [_sum_of_run(run) for run in runs] + other_addends


def _sum_of_run(run: list[_CellAddend]) -> Addend:
    """Return one addend for cells that stand one under another."""
    first = run[0]
    first_cell = f"{first.column}{first.row}"
    if len(run) == 1:
        return Addend(first_cell, first.value)
    _, _, letter = first.column.partition("!")
    return Addend(f"SUM({first_cell}:{letter}{run[-1].row})", sum(cell.value for cell in run))
