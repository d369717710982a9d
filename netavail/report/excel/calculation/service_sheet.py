"""What the parts of a service's calculation table share: its columns, and the next free row.

A *block* is a set of elements that lie on the same paths of the service, and so are in series. Each
block has a column of the sheet, to the right of five columns for names and results.

`looks` are names of styles from `excel/styles.py`, such as "cell total".
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.excel.calculation.inputs import Inputs
from netavail.report.excel.sheet import HEADER_ROW, Formula, Sheet, cell_name
from netavail.report.excel.styles import percent_format
from netavail.report.fields import LEAST_UNAVAILABILITY, NO_ROW, Row, percentage

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import Calculation

RESULT_COLUMN = 4
FIRST_BLOCK_COLUMN = 5
_LEFT_WIDTHS = (32, 11, 10, 9, 14)
_RIGHT_WIDTHS = (9, 9)  # of the two columns for the installed equipment
_MOST_WIDE_BLOCKS = 3  # The columns of more blocks are narrower, to fit on a page.


class ServiceSheet:
    """The sheet of one service, which is filled from the top down."""

    def __init__(self, sheet: Sheet, inputs: Inputs, calculation: Calculation) -> None:
        self.sheet = sheet
        self.inputs = inputs
        self.calculation = calculation
        self.blocks = calculation.columns
        self.block_width = 21 if len(self.blocks) <= _MOST_WIDE_BLOCKS else 13
        self.widths = [*_LEFT_WIDTHS, *[self.block_width] * len(self.blocks), *_RIGHT_WIDTHS]
        self.row = HEADER_ROW  # the next free row

    def add_header(self, headings: list[str]) -> None:
        """Write a row of headings."""
        self.sheet.write_header(self.row, headings, self.widths)
        self.row += 1

    def add_paragraph(self, text: str, looks: str = "muted") -> None:
        """Write a text across all columns."""
        self.sheet.write_paragraph(self.row, text, self.widths, looks)
        self.row += 1

    def add_folded_paragraph(self, text: str) -> None:
        """Write a text across all columns, which is hidden until the row above it is opened."""
        self.sheet.write_paragraph(self.row, text, self.widths, folded=True)
        self.row += 1

    def add_blank_row(self) -> None:
        """Leave a row empty."""
        self.row += 1

    def add_result(
        self, label: str, result: Formula | float, number_format: str, looks: str = "cell"
    ) -> str:
        """Write a row with a label and one result, and return the name of the result's cell."""
        row = self.row
        self.sheet.write(row, 0, label, looks)
        for column in range(1, RESULT_COLUMN):
            self.sheet.write(row, column, None, looks)
        if isinstance(result, Formula):
            self.sheet.write_formula(row, RESULT_COLUMN, result, number_format, looks)
        else:
            self.sheet.write(row, RESULT_COLUMN, result, f"{looks} right", number_format)
        self.row += 1
        return cell_name(RESULT_COLUMN, row)


class AvailabilityCell:
    """The formula and the number format of an availability, from the cell of its unavailability.

    The formula is capped just below 1, so that no change of an input can make it read 100 %. With a
    service's `result`, the format has the decimals that keep it on the right side of its target.
    """

    def __init__(
        self, unavailability_cell: str, unavailability: float, result: Row = NO_ROW
    ) -> None:
        # An unavailability of 0 would get the format "100 %", which would stay after an input
        # changes.
        row = {**result, "unavailability": unavailability or LEAST_UNAVAILABILITY}
        availability, decimals = percentage("availability", 1 - unavailability, row)
        last_place = decimals + 2  # as a fraction, and not as a percentage
        text = f"MIN(1-{unavailability_cell},1-1E-{last_place})"
        self.formula = Formula(text, min(availability, 1 - 10.0**-last_place))
        self.number_format = percent_format(decimals)
