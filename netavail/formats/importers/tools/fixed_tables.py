"""Reading the tables of another tool's workbook, whose headers that tool's format lays down.

A *grid* is one worksheet or CSV file, with rows and columns counted from 0. A *field* is the
importer's name for a column that it reads, and the *key field* is the one that every row must
have. As for a study, a *ledger* accounts for each cell, so that nothing is left out unseen.

A grid's `shown_rows` are its rows with each merged cell's value in all the cells that it covers. A
`Passed` entry is cells that are not read. Its third field is the cells to search for signs that
they were meant to be read, so () means none.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice

from netavail.formats.containers.cells import Cell, CellIndex, Cells, Grid, Unreadable, text_of
from netavail.formats.tables.ledger import Ledger, Passed
from netavail.messages import message
from netavail.model.problem import group_problems, raise_errors

_ROWS_SEARCHED_FOR_HEADER = 30  # These formats have a few rows of title at most.


class Record:
    """One row, by its fields. A header may stand twice, so a field may have several cells."""

    def __init__(self, table_fields: Iterable[str], cells: dict[str, list[Cell]]) -> None:
        self.table_fields = set(table_fields)  # also those that are empty in this row
        self.cells_by_field = cells

    def cells(self, field: str) -> list[Cell]:
        """Return a field's filled cells, from left to right."""
        return self.cells_by_field.get(field, [])

    def cell(self, field: str) -> Cell:
        """Return a field's first filled cell, or None."""
        return next(iter(self.cells(field)), None)

    def text(self, field: str) -> str:
        """Return a field's first filled cell as text, or ""."""
        return text_of(self.cell(field))


class FixedTables:
    """The grids of one workbook, and the account of what has been read from them."""

    def __init__(self, grids: list[Grid]) -> None:
        self.grids = grids
        self._ledger = Ledger()
        self._ledger.open(grids)
        self._header_rows: dict[Grid, int] = {}

    def records(
        self, grids: list[Grid], field_of: Callable[[str], str], key_field: str
    ) -> list[Record]:
        """Return the rows of each grid that has a header with the key field.

        `field_of` returns the field that a column's title stands for, or "" if it is not read.
        """
        records = []
        for grid in grids:
            for row_index, cells in islice(grid.shown_rows.items(), _ROWS_SEARCHED_FOR_HEADER):
                all_fields = {index: field_of(text_of(cell)) for index, cell in cells.items()}
                fields = {index: field for index, field in all_fields.items() if field}
                if key_field in fields.values():
                    self._header_rows[grid] = row_index
                    records += self._records_under_header(grid, fields, key_field)
                    break
        return records

    def _records_under_header(
        self, grid: Grid, fields: dict[int, str], key_field: str
    ) -> list[Record]:
        """Return a grid's rows, and enter them in the ledger. `fields` are by column index.

        Remarks and repeats of the header are skipped. A row with no key field is left out, with a
        warning.
        """
        header_row = self._header_rows[grid]
        header_places = [(header_row, column_index) for column_index in fields]
        self._ledger.read(grid, header_places, ", ".join(fields.values()))
        records = []
        places_without_key: list[CellIndex] = []
        for row_index, row in grid.shown_rows.items():
            if row_index <= header_row or row == grid.shown_rows[header_row] or _is_remark(row):
                continue
            places = [(row_index, column_index) for column_index in fields if column_index in row]
            cells = defaultdict(list)
            for _, column_index in places:
                cells[fields[column_index]].append(row[column_index])
            self._report_unreadable_cells(grid, places)
            if key_field in cells:
                self._warn_if_hidden_or_struck(grid, row_index, places)
                self._ledger.read(grid, places)
                records.append(Record(fields.values(), cells))
            else:
                places_without_key += places
        doubt = message("import_formats.first_column_empty")
        passed = Passed(
            message("import_formats.a_row"),
            places_without_key,
            doubt=doubt.statement,
            remedy=doubt.remedy,
        )
        self._ledger.pass_over(grid, passed)
        return records

    def _report_unreadable_cells(self, grid: Grid, places: list[CellIndex]) -> None:
        """Report each of these cells that holds an error, or a formula with no stored value."""
        for row_index, column_index in places:
            cell = grid.shown_rows[row_index][column_index]
            if isinstance(cell, Unreadable):
                error = message("import_formats.unreadable_cell", content=cell.what)
                self._ledger.report(grid, (row_index, column_index), error)

    def _warn_if_hidden_or_struck(
        self, grid: Grid, row_index: int, places: list[CellIndex]
    ) -> None:
        """Warn of a row that is read although it is hidden or crossed out."""
        if row_index in grid.hidden_rows or grid.struck.intersection(places):
            warning = message("import_formats.hidden_row")
            self._ledger.report(grid, places[0], warning, severity="warning")

    def close(self, other_columns: str) -> list[str]:
        """Return notes on what was not read, or raise an InputError if a cell has an error.

        `other_columns` says what the format's unread columns are about. They get no note, since
        they are expected, but a cell that stands under no header does.
        """
        for grid in self.grids:
            if grid not in self._header_rows:
                self._ledger.pass_sheet(grid, own=True)
                continue
            header_row = self._header_rows[grid]
            places = [(row, column) for row, cells in grid.rows.items() for column in cells]
            expected_places = [
                (row, column)
                for row, column in places
                if row <= header_row or column in grid.shown_rows[header_row]
            ]
            # The ledger gives each cell to the first entry that has it.
            self._ledger.pass_over(grid, Passed(other_columns, expected_places, (), quiet=True))
            self._ledger.pass_over(grid, Passed(message("import_formats.no_header"), places, ()))
        # Report the cells that were not read. No names are given to search them for.
        self._ledger.close({})
        problems = raise_errors(group_problems(self._ledger.problems))
        return [problem.as_message() for problem in problems]


def _is_remark(row: Cells) -> bool:
    return text_of(row[min(row)]).startswith("#")
