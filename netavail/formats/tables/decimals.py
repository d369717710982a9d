"""Which decimal mark holds in a table.

A text such as 2.334 is *ambiguous*: it is a little over 2 with a decimal point, and 2334 with a
decimal comma. Other numbers, such as 1,5, can be read in only one way, and so *prove* the mark that
their writer uses. A mark is "." or ",", and "" where nothing settles it.

A *grid* is the cells of one worksheet or CSV file.
"""

from collections.abc import Iterable
from typing import Any

from netavail.formats.containers.cells import text_of
from netavail.formats.tables.layout import PlacedCell
from netavail.formats.tables.table import Table
from netavail.formats.values.numbers import marks_proved
from netavail.messages import message


def decimal_mark(table: Table[Any], others: Iterable[Table[Any]], stated: str = "") -> str:
    """Return the mark that settles a table's ambiguous numbers, or "" if nothing does.

    The numbers in the table's own file count first, and must agree with each other and with the
    mark that a setting or an option has `stated`. Next come the `others` of the same delimiter,
    which the same program probably saved. Failing those, a file with commas between its cells is
    taken to have points in its numbers, with a warning.
    """
    grid = table.grid
    mark_by_delimiter = "." if grid.delimiter == "," else ""
    ambiguous = table.first_ambiguous_number()
    # The search for proof is slow, so it is made only if the mark matters. Targets are not among
    # the numbers just searched, but one such as 1.500 min/year is ambiguous too.
    if not ambiguous and not table.has("target"):
        return stated or mark_by_delimiter
    tables = {table, *others}
    of_same_file = [other for other in tables if other.grid.file == grid.file]
    of_same_delimiter = [other for other in tables if other.grid.delimiter == grid.delimiter]
    for witnesses in (of_same_file, of_same_delimiter):
        marks = {stated} if stated else set()
        for witness in witnesses:
            marks |= _marks_proved_by(witness)
        if marks:
            return marks.pop() if len(marks) == 1 else ""
    if ambiguous and mark_by_delimiter:
        _warn_of_assumed_point(table, ambiguous)
    return mark_by_delimiter


def _marks_proved_by(table: Table[Any]) -> set[str]:
    """Return the marks that a table's numbers prove.

    Targets and coordinates are often pasted in with a point, whatever the rest of the file has. So
    a column of small numbers can prove a comma, but not a point.
    """
    in_large_columns = []
    in_small_columns = []
    for _, column, cell in table.numeric_cells():
        # `may_be_thousands` says that the column allows numbers of 1000 or more.
        if table.headers[column].column.may_be_thousands:
            in_large_columns.append(cell)
        else:
            in_small_columns.append(cell)
    return marks_proved(in_large_columns) | (marks_proved(in_small_columns) - {"."})


def _warn_of_assumed_point(table: Table[Any], ambiguous: PlacedCell) -> None:
    """Say how the first ambiguous number is read, given that the point is the decimal mark.

    That is a warning at its cell, since only the file's delimiter suggests the point.
    """
    row, column, cell = ambiguous
    text = text_of(cell)
    if "." in text:
        warning = message("tables.point_read_as_decimal", text=text)
    else:
        warning = message("tables.comma_read_as_thousands", text=text)
    table.report(row, column, warning, severity="warning")
