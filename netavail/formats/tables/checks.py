"""Checks of a table's headers, and of how its rows look, before their values are read.

Each problem is reported to the ledger. `row` and `column` are indices on the sheet, from 0, whereas
`header.column` is the declaration of a column, with its name and unit.

A *grid* is the cells of one worksheet or CSV file. A *region* is the part of a sheet that one table
takes: its header, and the rows under it.

The *ledger* accounts for each cell as read or not read, and collects the problems. A *title* is the
text of a header cell, and a *header* is what it is taken to mean. Its *rank* is `GUESSED` if the
title has unknown words round a known spelling.
"""

from collections.abc import Iterator

from netavail.formats.containers.cells import Cells, Grid, Shown, first_cell, text_of
from netavail.formats.headers.columns import GUESSED, Header
from netavail.formats.tables.clues import excerpt
from netavail.formats.tables.layout import TableLayout
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import IndexedRow
from netavail.formats.tables.row_rules import REMARK_START
from netavail.messages import Message, message
from netavail.model.notation.units import usual_units_like
from netavail.model.problem import Origin
from netavail.model.schema.columns import columns_of


def check_headers(table: TableLayout, ledger: Ledger) -> bool:
    """Report what is wrong or uncertain in a table's headers. Return whether it can be read."""
    top = table.region.top
    for column, header in table.headers.items():
        warning = _header_warning(table, column, header)
        if warning:
            ledger.report(table.grid, (top, column), warning, severity="warning")
    errors = list(_header_errors(table))
    for column, error in errors:
        ledger.report(table.grid, (top, column), error)
    return not errors


def _header_warning(table: TableLayout, column: int, header: Header) -> Message | None:
    """Return the warning for a header whose meaning or unit is a guess, or None if it is sure."""
    if header.has_wrong_unit:  # It gets an error instead.
        return None
    title = table.titles.get(column, "")
    if header.rank >= GUESSED:
        return message("tables.header_guessed", title=title, column=header.column.name)
    if (
        header.unit_is_assumed
        and column not in table.unit_columns
        and _has_bare_numbers(table, column)
    ):
        return message("tables.unit_assumed", title=title, unit=header.column.unit)
    return None


def _has_bare_numbers(table: TableLayout, column: int) -> bool:
    """Return whether a column has a number with no unit, neither after it nor in its format."""
    filled = (cells[column] for _, cells in table.data_rows if column in cells)
    # A `Shown` is a number whose format adds a unit or scales it.
    return any(not isinstance(cell, Shown) and text_of(cell)[-1:].isdigit() for cell in filled)


def _header_errors(table: TableLayout) -> Iterator[tuple[int, Message]]:
    """Yield the column and the error for each wrong unit, and for each missing column."""
    for column, header in table.headers.items():
        if header.has_wrong_unit:
            yield column, _wrong_unit_error(table.titles.get(column, ""), header)
    for declared in columns_of(table.row_type):
        if declared.required and not table.has(declared.name):
            hint = Origin(unknown_headers=table.unknown_titles).hint(declared.name)
            error = message("tables.column_missing", column=declared.name, hint=hint)
            yield table.region.column_span.start, error


def _wrong_unit_error(title: str, header: Header) -> Message:
    """Return the error for a title whose unit does not fit its column, or that should have none."""
    declared = header.column
    if not declared.unit:
        return message("tables.header_needs_no_unit", title=title, column=declared.name)
    units = usual_units_like(declared.unit)
    return message("tables.header_has_wrong_unit", title=title, column=declared.name, units=units)


def checked_rows(table: TableLayout, ledger: Ledger) -> Iterator[IndexedRow]:
    """Yield a table's rows of data, and report those that may not be meant as they stand.

    A row that is hidden or crossed out is read all the same, with a warning. A row of a CSV file
    with more cells than its header is an error, and is not yielded: its values may have slipped.
    """
    grid = table.grid
    first_texts = [text_of(first_cell(cells)) for _, cells in table.data_rows]
    # If every row begins like a remark, those are names, such as #1 and #2.
    all_begin_like_remarks = all(map(REMARK_START.match, first_texts))
    # `row_widths` counts the cells in each row of a CSV file, empty ones too. A workbook has none,
    # so its rows are never too wide.
    header_width = grid.row_widths.get(table.region.top, 0)
    # Some programs end every row but the header with a delimiter.
    all_have_trailing_delimiter = all(
        grid.row_widths.get(row) == header_width + 1 and header_width not in cells
        for row, cells in table.data_rows
    )
    for (row, cells), first_text in zip(table.data_rows, first_texts, strict=True):
        if not all_have_trailing_delimiter and _is_too_wide(grid, row, cells, header_width):
            error = message(
                "tables.row_too_wide",
                cells=grid.row_widths[row],
                header_cells=header_width,
                delimiter=grid.delimiter,
            )
            ledger.report(grid, (row, header_width), error)
            continue
        struck_columns = [
            column for column in table.headers if (row, column) in grid.struck and column in cells
        ]
        is_commented_out = not all_begin_like_remarks and REMARK_START.match(first_text)
        warning = None
        if struck_columns or is_commented_out:
            warning = message("tables.row_crossed_out", text=excerpt(first_text))
        elif row in grid.hidden_rows:
            warning = message("tables.row_hidden", text=excerpt(first_text))
        if warning:
            # The column -1 holds a value that has no cell on the sheet.
            column = max(0, min(struck_columns or cells))
            ledger.report(grid, (row, column), warning, severity="warning")
        yield row, cells


def _is_too_wide(grid: Grid, row: int, cells: Cells, header_width: int) -> bool:
    """Return whether a row of a CSV file has more cells than its header, in a way that matters.

    Between commas, even an empty extra cell may come from an unquoted 1,5 that pushed the rest to
    the right. With another delimiter, only a filled extra cell is suspicious.
    """
    if grid.row_widths.get(row, 0) <= header_width:
        return False
    return grid.delimiter == "," or max(cells) >= header_width
