"""Finding the BOM (bill of materials) that each line of a table belongs to.

People seldom repeat a BOM's name on every line. They write it on the first line only, as a heading
above its lines, as the title of the table, or as the name of the worksheet.

`used_names` are the names, in lower case, of the BOMs that the study's nodes, links and other rows
refer to. Rows and columns are counted from 0.

A *region* is the part of a sheet that one table takes: its header, and the rows under it.

A *grid* is the cells of one worksheet or CSV file. The *ledger* accounts for each cell as read or
not read, and collects the problems.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from netavail.formats.containers.cells import Cell, CellIndex, Cells, text_of
from netavail.formats.headers.columns import Header
from netavail.formats.headers.kinds import kind_named
from netavail.formats.tables.regions import Region
from netavail.formats.tables.row_rules import is_ditto
from netavail.formats.tables.table import Table
from netavail.messages import message
from netavail.model.rows.bom_line import BomLine
from netavail.model.schema.columns import columns_of

ADDED_COLUMN = -1  # the index of the column that is added for the names, if a table has none

_BOM_COLUMN = next(column for column in columns_of(BomLine) if column.name == "bom")
_WORDS_FOR_BOM = r"(?:boms?|bills? of materials?|stückliste|nomenclature|lista de materiales)"
# What stands round the name in "BOM for station", "station BOM" and "station:".
_AROUND_THE_NAME = re.compile(
    rf"^{_WORDS_FOR_BOM}(?: for)?[\s_:.-]+|[\s_:.-]+{_WORDS_FOR_BOM}$|:$", re.IGNORECASE
)


class _CurrentBom(NamedTuple):
    """The BOM that a line without a name belongs to, on the way down a table."""

    name: Cell  # empty while no BOM has been named
    named_at: CellIndex | None = None  # the row and column of the title or heading that names it
    last_row: int | None = None  # the row of its latest line


def bom_name_of_table(region: Region, used_names: Collection[str]) -> str:
    """Return the BOM that a table's title, or else its worksheet's name, stands for.

    A name that the study uses is preferred. The result is "" if neither the title nor the
    worksheet's name says more than a sheet's name such as "BOMs" does.
    """
    texts = [text_of(region.grid.name)]
    if region.caption:
        _, title = region.caption
        texts.insert(0, title)
    names = [_bare_name(text, used_names) for text in texts]
    for name in names:
        if name.casefold() in used_names:
            return name
    return next((name for name in names if not kind_named(name)), "")


def _bare_name(text: str, used_names: Collection[str]) -> str:
    """Return "station" for "BOM for station", unless the study uses the whole text as a name."""
    if text.casefold() in used_names:
        return text
    return _AROUND_THE_NAME.sub("", text)


def fill_in_bom_names(table: Table[BomLine], used_names: Collection[str]) -> None:
    """Write into each line that names no BOM the name from the line, heading or title above it.

    The table's rows are changed in place. A table with no column `bom` gets `ADDED_COLUMN`.
    """
    stated_column = table.index_of_column("bom")
    bom_column = ADDED_COLUMN if stated_column is None else stated_column
    bom = _first_bom(table, used_names)
    # If the study uses the whole table as a BOM, then its headings only group the lines.
    is_one_bom = stated_column is None and text_of(bom.name).casefold() in used_names
    lines = dict(table.data_rows)
    for row_index, cells in table.region.rows:
        line = lines.get(row_index)
        if table.passed_rows.get(row_index) == "heading" and not is_one_bom:
            if _heading_names_a_bom(table, row_index, cells):
                name = _bare_name(text_of(*cells.values()), used_names)
                bom = _CurrentBom(name, named_at=(row_index, min(cells)))
        elif line is None:
            continue
        elif bom_column in line and not is_ditto(line[bom_column]):
            bom = _CurrentBom(line[bom_column], last_row=row_index)
        elif bom.name:
            if stated_column is not None:
                _warn_of_gap(table, bom, row_index, stated_column)
            line[bom_column] = bom.name
            bom = _CurrentBom(bom.name, bom.named_at, last_row=row_index)
            if bom.named_at:
                # The title or heading has named a line, so it is not to be reported as unread.
                table.ledger.read(table.grid, [bom.named_at])
    if any(ADDED_COLUMN in line for line in lines.values()):
        # The rank 0 marks a header as certain, so that it gets no warning.
        table.headers[ADDED_COLUMN] = Header(_BOM_COLUMN, unit="", rank=0)


def _first_bom(table: Table[BomLine], used_names: Collection[str]) -> _CurrentBom:
    """Return the BOM of the lines that stand above any heading and any line with a name."""
    name = bom_name_of_table(table.region, used_names)
    if table.region.caption:
        title_cell, title = table.region.caption
        return _CurrentBom(name, named_at=title_cell if text_of(name) in title else None)
    if table.has("bom") and text_of(name).casefold() not in used_names:
        return _CurrentBom("")  # A worksheet with a column of names may be called anything.
    return _CurrentBom(name)


def _heading_names_a_bom(table: Table[BomLine], row_index: int, cells: Cells) -> bool:
    """Return whether a heading begins a new BOM, rather than a group of lines such as "Cards".

    In a table with a column `bom`, it must stand in that column or be merged across the table.
    """
    bom_column = table.index_of_column("bom")
    return bom_column is None or bom_column in cells or row_index in table.grid.banners


def _warn_of_gap(table: Table[BomLine], bom: _CurrentBom, row_index: int, bom_column: int) -> None:
    """Warn if a line without a name follows a gap, where a new BOM may have been meant."""
    if bom.last_row is not None and row_index > bom.last_row + 1:
        warning = message("study_files.bom_continues_after_gap", bom=text_of(bom.name))
        table.report(row_index, bom_column, warning, severity="warning")


def warn_of_repeated_items(tables: list[Table[BomLine]]) -> None:
    """Warn, once a table, of an item that an earlier table has in the same BOM.

    The two tables may be two versions of that BOM, and both would count.
    """
    first_table_with: dict[tuple[str, str], Table[BomLine]] = {}
    for table in tables:
        bom_column = table.index_of_column("bom")
        item_column = table.index_of_column("item")
        if bom_column is None or item_column is None:
            continue
        for row_index, cells in table.data_rows:
            bom = text_of(cells.get(bom_column))
            item = text_of(cells.get(item_column))
            first_table = first_table_with.setdefault((bom.casefold(), item.casefold()), table)
            if first_table is not table:
                warning = message("study_files.item_in_two_tables", item=item, bom=bom)
                table.report(row_index, item_column, warning, severity="warning")
                break
