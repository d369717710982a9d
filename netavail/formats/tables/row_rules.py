"""Which rows of a table are data, and by which rule the others are passed over.

A *total* sums the rows above it. A *heading* is a lone text that divides a table, such as "Northern
part". A *remark* is a lone text that comments on it. When in doubt a row counts as data: an
unfinished row then gives an error, whereas a link that is passed over would be missed unseen.

A row's *position* is its index among the region's filled rows, and `row` is its index on the sheet.
Cells and headers are kept by the sheet's column, from 0.

A *grid* is the cells of one worksheet or CSV file. A *region* is the part of a sheet that one table
takes: its header, and the rows under it.

A *banner* is a row of one cell that is merged across columns. An *item* is a row of the catalog. A
*BOM* is a bill of materials.
"""

import re
from collections.abc import Mapping
from functools import cached_property
from math import isclose

from netavail.formats.containers.cells import Cell, Cells, first_cell, text_of
from netavail.formats.headers.columns import Header
from netavail.formats.tables.clues import split_at_separators
from netavail.formats.tables.regions import Region
from netavail.formats.values.numbers import number_or_none
from netavail.model.rows.catalog import Item
from netavail.model.schema.columns import Row

# The rules by which a row is passed over.
TOTAL_ROW = "total"
HEADING_ROW = "heading"
REMARK_ROW = "remark"

# How a remark begins.
REMARK_START = re.compile(
    r"#|\*+ |(notes?|remarks?|source|comments?|hinweis|anmerkung|bemerkung|quelle|remarque|nota"
    r"|fuente) ?:",
    re.IGNORECASE,
)
_TOTAL_LABEL = re.compile(
    r"(sub[ -]?|sous[ -]|grand )?total(s|es)?\b.*|(sum|summe|zwischensumme|gesamt|insgesamt"
    r"|gesamtsumme|ergebnis|gesamtergebnis|teilergebnis|somme|suma):?|Σ",
    re.IGNORECASE,
)
_MOST_WORDS_IN_NAME = 2  # A lone last text with more words is a sentence.
_FEWEST_SUMMED_ROWS = 2  # One row that equals the row above it is no sign of a total.
_DITTO_MARKS = ('"', "''", "〃", "„", "“", "”", '-"-', '- " -', "»")
_DITTO_WORDS = ("ditto", "dito", "dto.", "do.", "idem", "ídem", "same as above", "as above")
_LONGEST_DITTO = 15  # characters, with some spaces round the longest of those words


def is_ditto(cell: Cell) -> bool:
    """Return whether a cell says "the same as above"."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_DITTO:
        return False
    text = cell.strip()
    return text in _DITTO_MARKS or text.casefold() in _DITTO_WORDS


class RowRules:
    """Judges the rows of one region, given the headers that are read in it."""

    def __init__(self, region: Region, headers: Mapping[int, Header], row_type: type[Row]) -> None:
        self._region = region
        self._headers = headers
        self._row_type = row_type
        required = {
            column: header.column for column, header in headers.items() if header.column.required
        }
        # The columns that say what a row is about, such as link, from and to.
        self._name_columns = [
            column for column, declared in required.items() if declared.kind in ("name", "list")
        ]
        # A node needs only its name. An item needs a rate too, in one of several columns.
        required_names = {declared.name for declared in required.values()}
        self._name_alone_is_row = len(required_names) <= 1 and row_type is not Item

    def rule_for(self, position: int) -> str | None:
        """Return TOTAL_ROW, HEADING_ROW or REMARK_ROW for a row, or None if the row is data."""
        row, cells = self._region.rows[position]
        grid = self._region.grid
        # `total_rows` are the rows that the workbook itself marks as totals.
        if row in grid.total_rows or self._is_total(position):
            return TOTAL_ROW
        if len(cells) > 1:
            return None
        lone_cell = first_cell(cells)
        if not isinstance(lone_cell, str):
            return None
        if REMARK_START.match(text_of(lone_cell)):
            return REMARK_ROW
        if row in grid.banners:  # It is merged across the table.
            return HEADING_ROW
        return self._rule_for_lone_text(position, min(cells), lone_cell)

    def _rule_for_lone_text(self, position: int, column: int, text: str) -> str | None:
        """Return the rule for a row of one ordinary text, or None if it is an unfinished row."""
        has_rows_below = not self._is_last(position) or self._region.has_table_below
        # An item that is passed over by mistake shows up as unknown wherever it is used.
        if self._row_type is Item and has_rows_below:
            return HEADING_ROW
        if self._may_be_data(column, text):
            return None
        if has_rows_below:
            return HEADING_ROW
        is_sentence = len(text.split()) > _MOST_WORDS_IN_NAME
        return REMARK_ROW if is_sentence or self._follows_empty_row(position) else None

    def _may_be_data(self, column: int, text: str) -> bool:
        """Return whether a lone text could be a row of data, whole or unfinished."""
        is_name = column in self._name_columns
        if is_name and self._name_alone_is_row:
            return True
        if is_name and self._headers[column].column.name == "bom":
            return False  # A BOM's name often stands alone, as the heading of its lines.
        # A heading stands at the left of its table, so a text further right is data.
        is_right_of_first_header = column > min(self._headers, default=0)
        return is_right_of_first_header or self._resembles_other_names(column, text)

    def _resembles_other_names(self, column: int, text: str) -> bool:
        """Return whether a text is like the table's names: L5 among L1 to L4, or A-B of A and B."""
        if column not in self._headers:
            return False
        name = text_of(text).casefold()
        if _with_numbers_as_zero(name) in self._patterns_of_names:
            return True
        return self._names.issuperset(split_at_separators(name))

    @cached_property
    def _names(self) -> set[str]:
        """The names, in lower case, in the rows that have more than one cell."""
        return {
            text_of(cells.get(column)).casefold()
            for _, cells in self._region.rows
            if len(cells) > 1
            for column in self._name_columns
        }

    @cached_property
    def _patterns_of_names(self) -> set[str]:
        return set(map(_with_numbers_as_zero, self._names))

    def _is_last(self, position: int) -> bool:
        return position == len(self._region.rows) - 1

    def _follows_empty_row(self, position: int) -> bool:
        """Return whether an empty row parts a row from the region's row before it."""
        if position == 0:
            return False
        previous_row, _ = self._region.rows[position - 1]
        row, _ = self._region.rows[position]
        return previous_row < row - 1

    def _is_total(self, position: int) -> bool:
        """Return whether a row is labelled as a total, or is a last row of nothing but sums."""
        _, cells = self._region.rows[position]
        first = first_cell(cells)
        label = text_of(first) if isinstance(first, str) else ""
        if not _TOTAL_LABEL.fullmatch(label):
            is_candidate = self._is_last(position) and position >= _FEWEST_SUMMED_ROWS
            return (
                is_candidate and self._names_in(cells) == {""} and self._sums_rows_above(position)
            )
        # A customer called Total has a whole row; a sum has no other names in it.
        names = self._names_in(cells)
        if not names <= {"", label}:
            return False
        lacks_a_name = "" in names
        return lacks_a_name or (self._is_last(position) and len(self._name_columns) <= 1)

    def _names_in(self, cells: Cells) -> set[str]:
        """Return the texts in a row's columns of names, with "" for an empty cell."""
        return {text_of(cells.get(column)) for column in self._name_columns}

    def _sums_rows_above(self, position: int) -> bool:
        """Return whether each cell of a row is the sum of the numbers above it."""
        rows_above = self._region.rows[:position]
        _, total_cells = self._region.rows[position]
        for column, cell in total_cells.items():
            total = _amount(cell)
            if total is None:
                return False
            amounts = (_amount(cells.get(column)) or 0 for _, cells in rows_above)
            if not isclose(total, sum(amounts)):
                return False
        return True


def _with_numbers_as_zero(name: str) -> str:
    """Return the pattern of a name, in which L5 and L12 are both L0."""
    return re.sub(r"\d+", "0", name)


def _amount(cell: Cell) -> float | None:
    """Return the number in a cell, whatever its unit, or None if it holds no number."""
    number = number_or_none(cell, mark=".")
    return None if number is None else float(number.value)
