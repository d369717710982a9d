"""Excel 97-2003 workbooks (.xls), which the library xlrd reads.

xlrd's objects have no types, hence `Any`. In its terms an "XF" is a cell's style, which names a
font and a number format, and a "run" is a part of a cell's text that has a font of its own.

A *grid* is the cells of one worksheet or CSV file.
"""

import io
from typing import Any

from netavail.formats.containers.cells import Cell, CellRange, Grid, formula_error
from netavail.formats.containers.number_formats import formatted_cell


def read_xls(data: bytes, file: str) -> list[Grid]:
    """Return a grid for each sheet. `file` is the path to name in messages."""
    import xlrd  # slow to import

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),  # It would print its remarks about the file.
    )
    return [_read_sheet(book, sheet, file) for sheet in book.sheets()]


def _read_sheet(book: Any, sheet: Any, file: str) -> Grid:
    """Return a sheet's grid, with what is merged, hidden and struck through."""
    grid = Grid(file, sheet.name, hidden=bool(sheet.visibility))
    grid.merged = [
        CellRange(top, past_bottom - 1, left, past_right - 1)
        for top, past_bottom, left, past_right in sheet.merged_cells
    ]
    grid.hidden_rows = {row for row, row_info in sheet.rowinfo_map.items() if row_info.hidden}
    struck_fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    for row, xlrd_cells in enumerate(sheet.get_rows()):
        grid.add(row, enumerate(_cells(book, xlrd_cells)))
        for column in grid.rows.get(row, ()):
            runs = sheet.rich_text_runlist_map.get((row, column), ())
            fonts = {font for _, font in runs}
            fonts.add(book.xf_list[xlrd_cells[column].xf_index].font_index)
            if fonts & struck_fonts:
                grid.struck.add((row, column))
    return grid


def _cells(book: Any, xlrd_cells: list[Any]) -> list[Cell]:
    """Return the values of one row."""
    import xlrd  # slow to import

    cells: list[Cell] = []
    for xlrd_cell in xlrd_cells:
        if xlrd_cell.ctype == xlrd.XL_CELL_ERROR:
            cells.append(formula_error(xlrd.error_text_from_code.get(xlrd_cell.value, "")))
        elif xlrd_cell.ctype == xlrd.XL_CELL_BOOLEAN:
            cells.append(bool(xlrd_cell.value))
        elif xlrd_cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            is_date = xlrd_cell.ctype == xlrd.XL_CELL_DATE
            cells.append(_number_cell(book, xlrd_cell, is_date=is_date))
        else:
            cells.append(xlrd_cell.value or None)
    return cells


def _number_cell(book: Any, xlrd_cell: Any, *, is_date: bool) -> Cell:
    """Return what a number stands for, given its format: a date or a percentage, for example."""
    style = book.xf_list[xlrd_cell.xf_index]
    format_code = book.format_map[style.format_key].format_str
    if not format_code:  # Some countries' formats are known only by a number, and have no code.
        format_code = "yyyy-mm-dd" if is_date else "General"
    return formatted_cell(float(xlrd_cell.value), format_code, from_1904=bool(book.datemode))
