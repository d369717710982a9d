"""The middle part of a calculation table: the terms that add up to the service's figures.

The exact method is inclusion-exclusion over the minimal paths. A term is the union of some paths,
whose blocks are in series, and it counts with a positive or a negative coefficient. In the
first-order method, a term is a minimal cut set, whose blocks are in parallel, and it counts once.

A *block* is a set of elements that lie on the same paths of the service, and so are in series. A
FIT is one failure in 1E9 hours of being up. With U an unavailability, the *hazard* is -ln(1 - U),
which adds up in series.

A *calculation table* is the sheet that works out one service's figures. `block_rows` are the rows
above the terms that hold the blocks' figures.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.report.excel.calculation.equipment import BlockRows
from netavail.report.excel.calculation.formulas import HAZARD_HEADING, parallel_fit
from netavail.report.excel.calculation.service_sheet import (
    FIRST_BLOCK_COLUMN,
    RESULT_COLUMN,
    ServiceSheet,
)
from netavail.report.excel.sheet import Formula, cell_name

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import Term

_COEFFICIENT_COLUMN = 1
_HAZARD_COLUMN = 2
_FAILURES_COLUMN = 3
_UNAVAILABILITY_COLUMN = RESULT_COLUMN
_WITH_SIGN = "+0;-0"


class TermSums(NamedTuple):
    """The formulas that add up the terms."""

    unavailability: str
    outages_per_year: str


def write_terms(table: ServiceSheet, terms: list[Term], block_rows: BlockRows) -> TermSums:
    """Write a row for each term, with a 1 under each of its blocks, and return their sums."""
    if not table.blocks:  # Nothing on the service's routes can fail.
        return TermSums("0", "0")
    first_order = table.inputs.arithmetic.first_order
    title = "Minimal cut sets" if first_order else "Paths and their overlaps"
    table.add_header(
        [
            f"{title} (1 marks a member)",
            "Counts",
            "" if first_order else HAZARD_HEADING,
            "Failures a year",
            "Unavailability",
            *(block.heading for block in table.blocks),
        ]
    )
    first_row = table.row
    for number, term in enumerate(terms, 1):
        table.sheet.write(table.row, _COEFFICIENT_COLUMN, term.coefficient, "cell", _WITH_SIGN)
        for block in range(len(table.blocks)):
            # `term.columns` has the indices of the term's blocks.
            mark = 1 if block in term.columns else None
            table.sheet.write(table.row, FIRST_BLOCK_COLUMN + block, mark)
        if first_order:
            _write_cut_set(table, number, term, block_rows)
        else:
            _write_union_of_paths(table, term, block_rows)
        table.row += 1
    last_row = table.row - 1
    table.add_blank_row()

    def cells(column: int) -> str:
        return f"{cell_name(column, first_row)}:{cell_name(column, last_row)}"

    return TermSums(
        unavailability=f"SUMPRODUCT({cells(_COEFFICIENT_COLUMN)},{cells(_UNAVAILABILITY_COLUMN)})",
        outages_per_year=f"SUMPRODUCT({cells(_COEFFICIENT_COLUMN)},{cells(_FAILURES_COLUMN)})",
    )


def _write_cut_set(table: ServiceSheet, number: int, term: Term, block_rows: BlockRows) -> None:
    """Write a first-order term, which is down while all of its blocks are."""
    columns = [FIRST_BLOCK_COLUMN + block for block in term.columns]
    fits = [cell_name(column, block_rows.fit) for column in columns]
    unavailabilities = [cell_name(column, block_rows.unavailability) for column in columns]
    table.sheet.write(table.row, 0, f"Cut set {number}")
    table.sheet.write(table.row, _HAZARD_COLUMN, None)
    _write_figures(table, term, parallel_fit(fits, unavailabilities), "*".join(unavailabilities))


def _write_union_of_paths(table: ServiceSheet, term: Term, block_rows: BlockRows) -> None:
    """Write an exact term, whose FIT and hazard are the sums over the blocks that it marks."""
    path_numbers = [
        str(number)
        for number, path in enumerate(table.calculation.paths, 1)
        if set(path) <= set(term.columns)
    ]
    table.sheet.write(table.row, 0, f"Path {' and '.join(path_numbers)}")
    marks = _block_cells(table, table.row)
    hazard = f"SUMPRODUCT({marks},{_block_cells(table, block_rows.hazard)})"
    table.sheet.write_formula(table.row, _HAZARD_COLUMN, Formula(hazard, term.hazard), "scientific")
    fit = f"SUMPRODUCT({marks},{_block_cells(table, block_rows.fit)})"
    unavailability = table.inputs.arithmetic.unavailability(cell_name(_HAZARD_COLUMN, table.row))
    _write_figures(table, term, fit, unavailability)


def _block_cells(table: ServiceSheet, row: int) -> str:
    """Return the range of a row's cells in the columns of all blocks."""
    last_column = FIRST_BLOCK_COLUMN + len(table.blocks) - 1
    return f"{cell_name(FIRST_BLOCK_COLUMN, row)}:{cell_name(last_column, row)}"


def _write_figures(table: ServiceSheet, term: Term, fit: str, unavailability: str) -> None:
    """Write a term's failures a year and its unavailability, from the formulas that it is given."""
    row = table.row
    failures = table.inputs.arithmetic.failures_per_year(
        fit, cell_name(_UNAVAILABILITY_COLUMN, row)
    )
    table.sheet.write_formula(
        row, _FAILURES_COLUMN, Formula(failures, term.frequency * HOURS_PER_YEAR), "rate"
    )
    table.sheet.write_formula(
        row, _UNAVAILABILITY_COLUMN, Formula(unavailability, term.unavailability), "scientific"
    )
