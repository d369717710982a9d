"""A map in a workbook, as a picture.

A `Scene` is all that a map shows. Its picture is drawn `OVERSAMPLING` times too large, to be sharp.
"""

import io

from netavail.report.excel.book import Workbook
from netavail.report.excel.sheet import DEFAULT_ROW_HEIGHT_PX, HEADER_ROW, Sheet
from netavail.report.maps.picture import LEGEND_HEIGHT_PX, OVERSAMPLING, picture_of
from netavail.report.maps.scene import Scene

_ENLARGEMENT = 1.15  # so that the map fills the width of an upright page
_LAST_COVERED_COLUMN = 13  # where the columns have Excel's default width
_MARGIN_PX = 6


def write_map_sheet(book: Workbook, scene: Scene) -> None:
    """Add a sheet that holds only the map, and prints on one page."""
    sheet = book.add_sheet(book.unique_name("Map"), scene.title)
    row_under_map = insert_map(sheet, HEADER_ROW, scene)
    sheet.set_print_area(row_under_map, _LAST_COVERED_COLUMN)
    sheet.print_on_one_page()


def insert_map(sheet: Sheet, row: int, scene: Scene) -> int:
    """Put the map's picture at the start of a row, and return the first row under it."""
    options = {
        "image_data": io.BytesIO(picture_of(scene)),
        "description": scene.title,
        "x_scale": _ENLARGEMENT / OVERSAMPLING,
        "y_scale": _ENLARGEMENT / OVERSAMPLING,
        "y_offset": 4,
    }
    sheet.worksheet.insert_image(f"A{row}", "map.png", options)
    height_px = _ENLARGEMENT * (scene.height + LEGEND_HEIGHT_PX + _MARGIN_PX)
    return row + int(height_px / DEFAULT_ROW_HEIGHT_PX) + 1
