"""Excel 97-2003 workbooks."""

import io
from typing import Any

from netavail.formats.containers.cells import Cell, Grid, Unreadable
from netavail.formats.containers.number_formats import formatted


def read_xls(data: bytes, file: str) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '')}")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            if not code:  # a date format of some locale, known by its number alone
                code = "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "General"
            return formatted(float(cell.value), code, from_1904=bool(book.datemode))
        return cell.value or None

    grids = []
    for sheet in book.sheets():
        merged = [(top, end - 1, left, past - 1) for top, end, left, past in sheet.merged_cells]
        grid = Grid(file, sheet.name, hidden=bool(sheet.visibility), merged=merged)
        for number, row in enumerate(sheet.get_rows()):
            grid.add(number, enumerate(map(convert, row)))
            for column in grid.rows.get(number, ()):
                fonts = {font for _, font in sheet.rich_text_runlist_map.get((number, column), ())}
                if struck_fonts & {book.xf_list[row[column].xf_index].font_index, *fonts}:
                    grid.struck.add((number, column))
        grid.hidden_rows = {number for number, row in sheet.rowinfo_map.items() if row.hidden}
        grids.append(grid)
    return grids
