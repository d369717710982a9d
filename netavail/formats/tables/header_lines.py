"""A header that takes several rows: a second line, a row of units, a row of column numbers.

    Link    Length    Repair time
            km        h               <- a row of units
    1       2         3               <- a row of column numbers

All lines of one column are joined into one *title*, such as "Length (km)". Rows and columns are
counted from 0, and titles are kept by column.

A *grid* is the cells of one worksheet or CSV file.

A table's *kind* is what it lists, such as links. A *plain* header is a known spelling with no other
words round it.

`TEXT_KINDS` are the kinds of column that hold words, and not numbers or dates. A grid's
`shown_rows` are its rows with each merged cell's value in all the cells that it covers.
"""

import re
from itertools import islice
from typing import NamedTuple

from netavail.formats.containers.cells import CellIndex, Cells, Grid, text_of
from netavail.formats.headers.columns import read_header
from netavail.formats.headers.kinds import Kind, is_known_header, is_plain_header
from netavail.formats.headers.words import split_title
from netavail.model.notation.units import conversion_factor, currency_factor, is_unit
from netavail.model.schema.columns import TEXT_KINDS

MOST_FURTHER_LINES = 3  # one of each of the three sorts
_SAMPLED_DATA_ROWS = 3  # are enough to see whether a table's names are numbers
# What a row of units has under a column that has no unit.
_NO_UNIT = re.compile(r"[-–—]*|text|pcs|stk|units?|einheit|unité|unidad", re.IGNORECASE)


class HeaderLines(NamedTuple):
    """All the rows of a table's header."""

    titles: dict[int, str]
    title_cells: list[CellIndex]  # the cells that the titles were made from
    column_numbers: list[CellIndex]  # the cells of the row of column numbers, if there is one


def header_lines(grid: Grid, top: int, top_cells: Cells, kind: Kind | None) -> HeaderLines:
    """Return the header that begins with some cells of the row `top`, with the lines under them.

    Units and column numbers can be told from data only if the `kind` of the table is known. While
    it is None, only a second line is joined on.
    """
    titles = {column: text_of(cell) for column, cell in top_cells.items()}
    title_cells = [(top, column) for column in top_cells]
    number_cells = []
    columns = range(min(top_cells), max(top_cells) + 1)
    for row in range(top + 1, top + 1 + MOST_FURTHER_LINES):
        whole_row = grid.shown_rows.get(row, {})
        cells = {column: cell for column, cell in whole_row.items() if column in columns}
        texts = {column: text_of(cell) for column, cell in cells.items()}
        # A cell that is merged down from the top row only repeats its title.
        new_texts = {
            column: text for column, text in texts.items() if cells[column] != top_cells.get(column)
        }
        if not new_texts:
            break
        if kind and _is_row_of_units(new_texts, titles, kind):
            extend_title = _with_unit
        elif kind and _is_row_of_column_numbers(grid, row, texts, titles, kind):
            number_cells += [(row, column) for column in cells]
            continue
        elif row == top + 1 and len(new_texts) < len(texts) and _is_second_line(grid, top, cells):
            extend_title = _with_second_line
        else:
            break
        for column, text in new_texts.items():
            titles[column] = extend_title(titles.get(column, ""), text)
        title_cells += [(row, column) for column in cells]
    return HeaderLines(titles, title_cells, number_cells)


def _is_second_line(grid: Grid, top: int, cells_below: Cells) -> bool:
    """Return whether the row under `top` is all text, and some title is merged over both rows."""
    if not all(isinstance(cell, str) for cell in cells_below.values()):
        return False
    return any(merge.top == top and merge.bottom == top + 1 for merge in grid.merged)


def _bare_unit(text: str) -> str:
    """Return km for "(km)", "[km]" or "in km"."""
    return re.sub(r"^(in|en) ", "", text.strip("()[]"))


def _is_row_of_units(texts: dict[int, str], titles: dict[int, str], kind: Kind) -> bool:
    """Return whether a row holds only units, and none of them stands under a column of text.

    A row of data can look like units: its nodes may be called H and M.
    """
    units = {column: _bare_unit(text) for column, text in texts.items()}
    units = {column: unit for column, unit in units.items() if not _NO_UNIT.fullmatch(unit)}
    if not units or not all(is_unit(unit) or currency_factor(unit) for unit in units.values()):
        return False
    for column, unit in units.items():
        header = read_header(_with_unit(titles.get(column, ""), unit), kind.row_type)
        if header and header.column.kind in TEXT_KINDS:
            return False
    return True


def _with_unit(title: str, text_below: str) -> str:
    """Return a title with the unit below it added in brackets, unless it has that unit already."""
    unit = _bare_unit(text_below)
    has_it_already = any(
        named_unit == unit or conversion_factor(named_unit, unit) == 1
        for named_unit in split_title(title).units
    )
    if has_it_already or _NO_UNIT.fullmatch(unit):
        return title
    return f"{title} ({unit})".strip()


def _with_second_line(title: str, text_below: str) -> str:
    """Return the title for two lines: both together, or one of them if only that is understood."""
    both_lines = f"{title} {text_below}".strip()
    if is_plain_header(both_lines):
        return both_lines
    # Two units are exceptions. Under "Site", A names an end of a link, and is not the symbol for a
    # year. FIT is a whole header by itself.
    if is_unit(_bare_unit(text_below)) and text_below not in ("A", "FIT"):
        return _with_unit(title, text_below)
    for candidate in (both_lines, text_below, title):
        if is_known_header(candidate):
            return candidate
    return both_lines


def _is_row_of_column_numbers(
    grid: Grid, row: int, texts: dict[int, str], titles: dict[int, str], kind: Kind
) -> bool:
    """Return whether a row counts 1, 2, 3 under all titles, and cannot be data.

    It could be data, link 1 from node 2 to node 3, if the names in the next rows are numbers too.
    """
    counting = [str(count) for count in range(1, len(titles) + 1)]
    if [text.strip("()[].") for text in texts.values()] != counting:
        return False
    rows_below = (cells for later_row, cells in grid.rows.items() if later_row > row)
    sampled_rows = list(islice(rows_below, _SAMPLED_DATA_ROWS))
    for column, title in titles.items():
        header = read_header(title, kind.row_type)
        if header and header.column.kind == "name" and column in texts:
            names = [text_of(cells[column]) for cells in sampled_rows if column in cells]
            numeric_names = [name for name in names if name.isdigit()]
            if len(numeric_names) < len(names) / 2:
                return True
    return False
