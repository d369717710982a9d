"""The first sheet of `run`'s workbook, and maps in any workbook."""

import io
from typing import Any

from rich.cells import cell_len

from netavail.report.document import ResultTable
from netavail.report.excel.book import Workbook
from netavail.report.fields import field
from netavail.report.maps.picture import SHARPNESS, picture_of
from netavail.report.maps.scene import Scene
from netavail.report.overview import Overview

_WIDTHS = (34, 11, 10, 10, 30, 40)
_ROW = 20  # pixels


def write_overview(book: Workbook, glance: Overview, scene: Scene) -> None:
    document = book.document
    sheet = book.sheet(book.name("Overview"), document.heading)
    book.columns(sheet, _WIDTHS)
    sheet.set_portrait()
    sheet.fit_to_pages(1, 1)
    book.logo(sheet, _WIDTHS)
    looks = "lead miss" if glance.missed else "lead total"
    row = book.paragraph(sheet, 3, document.lead_text, _WIDTHS, looks, size=14) + 1
    for table, note in glance.tables:
        row = _table(book, sheet, row, table)
        row = (book.paragraph(sheet, row, note, _WIDTHS) if note else row) + 1
    for title, texts, looks in (
        ("Warnings", glance.warnings, "warning"),
        ("Assumptions that matter", glance.assumptions, ""),
    ):
        if texts:
            book.put(sheet, row, 0, title, "section")
            row += 1
            for text in texts:
                row = book.paragraph(sheet, row, text, _WIDTHS, looks)
            row += 1
    book.put(sheet, row, 0, scene.title, "section")
    rows = _picture(sheet, row + 1, scene)
    sheet.print_area(0, 0, row + rows + 1, len(_WIDTHS) - 1)


def write_map(book: Workbook, scene: Scene) -> None:
    sheet = book.sheet(book.name("Map"), scene.title)
    sheet.print_area(0, 0, _picture(sheet, 3, scene) + 3, 13)
    sheet.fit_to_pages(1, 1)


def _picture(sheet: Any, row: int, scene: Scene) -> int:
    """Returns the rows that it covers."""
    scale = 1.15
    options = dict.fromkeys(("x_scale", "y_scale"), scale / SHARPNESS)
    more = {"image_data": io.BytesIO(picture_of(scene)), "description": scene.title, "y_offset": 4}
    sheet.insert_image(row, 0, "map.png", options | more)
    return int(scale * (scene.size[1] + 50) / _ROW) + 1


def _table(book: Workbook, sheet: Any, row: int, table: ResultTable) -> int:
    fields = [field(str(name)) for name in table.frame]
    texts = [column for column, each in enumerate(fields) if each.kind == "text"]
    book.header(sheet, row, [table.title, *(each.heading for each in fields[1:])], _WIDTHS, texts)
    for values in table.rows():
        row, lines = row + 1, 1
        for column, (each, value) in enumerate(zip(fields, values.values(), strict=True)):
            if column in texts:
                lines = max(lines, 1 + cell_len(value) // _WIDTHS[column])
                book.put(sheet, row, column, value, "cell wrap" + " inset" * bool(column))
            else:
                book.put(
                    sheet, row, column, value, "cell", "0 %" if each.kind == "share" else each.kind
                )
        book.fit_row(sheet, row, lines, margin=2)
    return row + 1
