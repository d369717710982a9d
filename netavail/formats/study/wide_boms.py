"""Reading a *wide* table of BOMs (bills of materials): a row for each item, a column for each BOM.

    item      redundancy   station   repeater
    shelf                  1         1
    power     1+1          1

Each filled cell under a BOM's name is a quantity, and becomes one `BomLine`. The other columns,
here `item` and `redundancy`, apply to every line of their row. Rows and columns are counted from 0.

A *title* is the text of a header cell, and a *header* is the column that it is taken to mean. Its
*rank* says how sure that is: lower is surer, and from `ON_TRIAL` on the title is no declared
spelling. The *ledger* accounts for each cell as read or not read, and collects the problems.
"""

from dataclasses import replace
from typing import Any

from netavail.formats.containers.cells import Cells, column_letters
from netavail.formats.headers.columns import ON_TRIAL, Header, read_header
from netavail.formats.tables.clues import is_label
from netavail.formats.tables.table import Table
from netavail.formats.values.measures import CellContext
from netavail.formats.values.numbers import CellError
from netavail.messages import message
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.catalog import Item
from netavail.model.schema.columns import columns_of, normalise_name

_QUANTITY = next(column for column in columns_of(BomLine) if column.name == "quantity")
# A header's rank says how far its title is from the column's name. Up to this rank it is that
# name, with or without its unit.
_RANK_OF_OWN_NAME = 1
# Below this rank it is a known word for the column, and not a guess from a part of the title.
_RANK_OF_GUESSES = 2 * ON_TRIAL


def is_wide(table: Table[BomLine]) -> bool:
    """Return whether a table has items, but no column for a BOM's name and none for a quantity."""
    column_names = {
        header.column.name for header in table.headers.values() if header.rank < _RANK_OF_GUESSES
    }
    return table.has("item") and column_names.isdisjoint({"bom", "quantity"})


def mark_bom_columns(table: Table[BomLine]) -> None:
    """Give the header `quantity` to every column of a wide table whose title is a BOM's name.

    Other columns, apart from the items, stay read only if their title is the column's own name.
    """
    item_column = table.index_of_column("item")
    # Other spellings do not count here: "Protection" may well be the name of a BOM.
    table.headers = {
        column_index: header
        for column_index, header in table.headers.items()
        if column_index == item_column or header.rank <= _RANK_OF_OWN_NAME
    }
    for column_index, title in table.titles.items():
        if column_index not in table.headers and _may_name_a_bom(title):
            # The rank 0 marks the header as certain.
            table.headers[column_index] = Header(_QUANTITY, unit="", rank=0)


def _may_name_a_bom(title: str) -> bool:
    """Return False for the title of a catalog's column, a remark, a sum or a column with #."""
    if is_label(title) or normalise_name(title) == "sum" or title.startswith("#"):
        return False
    catalog_header = read_header(title, Item)
    if catalog_header is None:
        return True
    # The table has its column of items already, so a loose word for "item" is a BOM's name.
    return catalog_header.column.name == "item" and catalog_header.rank >= ON_TRIAL


def read_wide_table(table: Table[BomLine], decimal_mark: str) -> list[BomLine]:
    """Return a line for each quantity in a wide table. Problems go to the table's ledger."""
    table.enter()  # records each of its cells in the ledger, as read or as passed over
    reader = _WideTableReader(table, decimal_mark)
    reader.report_duplicate_boms()
    lines = []
    for row_index, cells in table.checked_rows():
        lines += reader.lines_of_row(row_index, cells)
    return lines


class _WideTableReader:
    """Reads the rows of a table that `mark_bom_columns` has prepared."""

    def __init__(self, table: Table[BomLine], decimal_mark: str) -> None:
        self._table = table
        self._context = CellContext("", decimal_mark)
        self._bom_columns: list[int] = []
        self._common_columns: dict[str, int] = {}  # the columns for a whole row, by their names
        for column_index, header in table.headers.items():
            if header.column == _QUANTITY:
                self._bom_columns.append(column_index)
            else:
                self._common_columns[header.column.name] = column_index

    def report_duplicate_boms(self) -> None:
        """Report each column that has the same BOM's name as an earlier column."""
        names = set()
        for column_index in self._bom_columns:
            name = self._table.titles[column_index]
            if name in names:
                error = message("study_files.duplicate_bom", bom=name)
                self._table.report(self._table.region.top, column_index, error)
            names.add(name)

    def lines_of_row(self, row_index: int, cells: Cells) -> list[BomLine]:
        """Return a line for each BOM that has a quantity in this row."""
        row_values = {}
        for name, column_index in self._common_columns.items():
            value = self._value(row_index, cells, column_index)
            if value is not None:
                row_values[name] = value
        lines = []
        for column_index in self._bom_columns:
            quantity = self._value(row_index, cells, column_index)
            if quantity is None or "item" not in row_values:
                continue
            # A cell such as 2x(1+1) gives a redundancy as well as a quantity.
            cell_values = {
                name: value for name, value in quantity._asdict().items() if value is not None
            }
            lines.append(self._line(row_index, cells, column_index, row_values, cell_values))
        return lines

    def _line(
        self,
        row_index: int,
        cells: Cells,
        bom_column: int,
        row_values: dict[str, Any],
        cell_values: dict[str, Any],
    ) -> BomLine:
        """Return one BOM's line, from the values of its own cell and those of its whole row.

        If the two contradict each other, that is reported, and the cell's value is taken.
        """
        table = self._table
        if any(row_values.get(name, value) != value for name, value in cell_values.items()):
            table.report(row_index, bom_column, message("study_files.quantity_contradicts_row"))
        columns = self._common_columns | dict.fromkeys([*cell_values, "bom"], bom_column)
        letters = {name: column_letters(column_index) for name, column_index in columns.items()}
        origin = table.origin(row_index, cells, letters)
        if table.shared_columns:
            # The table is the catalog too, and the planner's own cells are kept with the item.
            origin = replace(origin, unknown_cells=())
        return BomLine(table.titles[bom_column], **(row_values | cell_values), origin=origin)

    def _value(self, row_index: int, cells: Cells, column_index: int) -> Any:
        """Return a cell's value, or None if it is empty or wrong. A wrong cell is reported.

        So is an empty cell in the column of items.
        """
        table = self._table
        try:
            value = table.value(row_index, cells, column_index, self._context)
        except CellError as error:
            table.report(row_index, column_index, *error.args)
            return None
        if value is None and table.headers[column_index].column.name == "item":
            table.report(row_index, column_index, message("study_files.item_missing"))
        return value
