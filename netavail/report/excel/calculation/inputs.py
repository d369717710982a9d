"""What all calculating sheets share: the figures, and the row in which each thing stands.

The rows are settled before any sheet is written, since a formula may name a later row.

`Workings` has the value of every formula. A *BOM* is a bill of material, and an *element* is a
link, a node or a risk.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.model.rows.bom_line import BomLine
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.report.excel.calculation.formulas import Arithmetic
from netavail.report.excel.calculation.sums import Sums
from netavail.report.excel.sheet import FIRST_DATA_ROW

if TYPE_CHECKING:
    from netavail.questions.evaluate.workings import Workings


class Inputs:
    """The sheets Catalog, BOMs and Elements, as the formulas that draw on them see them."""

    def __init__(self, study: Study, workings: Workings, *, first_order: bool) -> None:
        self.study = study
        self.workings = workings
        self.arithmetic = Arithmetic(first_order)
        self.sums = Sums()
        # On the sheet Catalog:
        # `unit_unavailability` has an entry for each item in use, in the catalog's order.
        self.item_row = {
            item: row for row, item in enumerate(workings.unit_unavailability, FIRST_DATA_ROW)
        }
        # On the sheet BOMs:
        # Lines go by their id(), since two may be equal and still have two rows.
        self._line_row_by_id: dict[int, int] = {}
        self.bom_total_row: dict[str, int] = {}
        self.bom_row_count = self._assign_bom_rows()
        # On the sheet Elements:
        self.element_row: dict[Element, int] = {}
        self.cable_rows: dict[Element, range] = {}
        self.element_row_count = self._assign_element_rows()

    def line_row(self, line: BomLine) -> int:
        """Return the row of a BOM's line on the sheet BOMs."""
        return self._line_row_by_id[id(line)]

    def _assign_bom_rows(self) -> int:
        """Give each line of a BOM a row, and its total the row under them. Return the row count."""
        row = FIRST_DATA_ROW
        for name, bom in self.workings.boms.items():
            for figures in bom.lines:
                self._line_row_by_id[id(figures.line)] = row
                row += 1
            self.bom_total_row[name] = row
            row += 1
        return row - FIRST_DATA_ROW

    def _assign_element_rows(self) -> int:
        """Give each element a row, and return the row count.

        A single cable stands in its element's row. Several cables have a row each, under it.
        """
        row = FIRST_DATA_ROW
        for element, figures in self.workings.elements.items():
            self.element_row[element] = row
            cable_count = len(figures.cables)
            if cable_count > 1:
                self.cable_rows[element] = range(row + 1, row + 1 + cable_count)
                row += cable_count
            else:
                self.cable_rows[element] = range(row, row + cable_count)
            row += 1
        return row - FIRST_DATA_ROW
