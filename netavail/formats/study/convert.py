"""Workbook to CSV folder and back. Cells are copied, so notes and extra columns come along."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netavail.formats.containers.cells import Cell, Grid, plain_value, text_of, with_unit
from netavail.formats.headers.kinds import kind_named
from netavail.formats.study.catalogs import STARTERS, locate
from netavail.formats.study.reader import open_study, sheets_and_study
from netavail.formats.study.settings import entries
from netavail.formats.study.sheets import Sheets
from netavail.formats.study.workbook import Page
from netavail.formats.study.writer import files_from, relative_to_study, save_pages
from netavail.formats.tables.row_rules import REMARK
from netavail.formats.tables.table import Table
from netavail.formats.values.by_kind import CellContext, read_value
from netavail.formats.values.numbers import CellError, read_number
from netavail.model.rows.cell_account import Value
from netavail.model.schema.columns import TEXT_KINDS, Column
from netavail.model.study import Study

_Values = dict[int, dict[int, Value]]


def convert(
    path: Path, output: Path, overwrite: bool, catalogs: Sequence[str | Path] = ()
) -> Study:
    book = open_study(path)
    sheets, study = sheets_and_study(book, path, catalogs)
    moved = _moved_settings(study, path, output)
    grids = [grid for grid in book.grids if grid.rows or not grid.problems]
    pages = [_page(grid, sheets, moved) for grid in grids]
    save_pages(pages, output, overwrite=overwrite, inputs=[source.path for source in book.sources])
    return study


def _moved_settings(study: Study, path: Path, output: Path) -> dict[str, Value]:
    folder, settings = path if path.is_dir() else path.parent, study.settings
    files = {name: locate(name, folder, settings.origin) for name in settings.catalog}
    names = [
        name if f.parent == STARTERS else relative_to_study(f, output) for name, f in files.items()
    ]
    return {"catalog": "; ".join(names), "decimal": "point", **files_from(study, output)}


def _page(grid: Grid, sheets: Sheets, moved: dict[str, Value]) -> Page:
    tables = [table for table in sheets.all_tables() if table.grid is grid]
    if not tables:
        # The copy could not be hidden, and a sheet that is not may be read.
        name = f"#{grid.name}" if grid.hidden and not grid.name.startswith("#") else grid.name
        return Page(name, grid.laid_out())
    rows = {n: {i: plain_value(c) for i, c in cells.items()} for n, cells in grid.spread.items()}
    for table in tables:
        _spell_out(table, rows, sheets.marks[table], moved)
    named, first = kind_named(grid.name, vocabulary=False), tables[0]
    page = Page(named.name if named else grid.name, grid.laid_out(rows), top=first.region.top)
    if len(tables) > 1 or first.region.kind.name == "Settings" or page.top > 50:
        return page
    return page._replace(columns={i: h.column for i, h in first.headers.items() if i >= 0})


def _spell_out(table: Table[Any], rows: _Values, mark: str, moved: dict[str, Value]) -> None:
    """Write as text what only merged cells, formats or the file's decimal mark had said."""
    grid = table.grid
    for number, cells in table.region.rows:
        first, text = min(cells), text_of(cells[min(cells)])
        names_a_bom = table.region.kind.name == "BOMs"
        marked = number in grid.total_rows or (number in grid.banners and not names_a_bom)
        if number in table.passed and marked and not REMARK.match(text):
            rows[number] |= dict.fromkeys(cells)
            rows[number][first] = "# " + " ".join(map(text_of, cells.values()))
    head = table.region.head
    if any(area[:2] == (table.region.top, table.region.top + 1) for area in grid.merged):
        for number, place in head.places:
            rows[number][place] = None
        rows[table.region.top] |= head.titles
    if table.region.kind.name == "Settings":
        for number, place, _, header, cell in entries(table):
            if header:
                value = moved.get(header.column.name) or _clear(cell, header.column, mark)
                rows[number][place] = value
        return
    for number, cells in table.data:
        for place in table.headers.keys() & cells.keys() - {-1}:
            rows[number][place] = _clear(cells[place], table.headers[place].column, mark)


def _clear(cell: Cell, column: Column, mark: str) -> Value:
    """The cell, spelt so that it means the same wherever it is read."""
    if column.kind in ("redundancy", "scheme") and not isinstance(cell, str):
        return str(read_value(cell, column, CellContext()))
    if column.kind in TEXT_KINDS and isinstance(cell, float):
        return text_of(cell)
    if column.kind in TEXT_KINDS or not isinstance(cell, str):
        return plain_value(cell)
    in_minutes = column.kind == "target" and ("/" in cell or " per " in cell)
    try:
        number = read_number(cell, mark, below_1000=not (column.may_be_thousands or in_minutes))
    except CellError:
        return cell
    if not number.unit:
        return float(number.value)
    return with_unit(number.value, number.unit) if set(cell) & set(".,") else cell
