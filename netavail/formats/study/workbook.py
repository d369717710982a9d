"""A study's pages of cells as a workbook that teaches itself."""

import io
from collections.abc import Sequence
from math import isfinite
from typing import Any, NamedTuple

from netavail.formats.containers.cells import address, letter
from netavail.model.notation.text import excel_length, safe_name, valid_unicode
from netavail.model.problem import input_error
from netavail.model.rows.cell_account import Value
from netavail.model.rows.settings import Settings
from netavail.model.schema.columns import TEXT_KINDS, Column, columns_of
from netavail.model.schemes import SCHEMES
from netavail.model.study import SETTINGS

_LONGEST_TEXT = 32_767  # that Excel holds in a cell
_PREPARED_ROWS = 5000


class Page(NamedTuple):
    name: str
    rows: list[list[Value]]
    columns: dict[int, Column] = {}  # by place, for those that are known
    top: int = 0


class _AllDigits(float):
    """XlsxWriter stores 16 digits, which is one too few to read every number back."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def _choices(column: Column, keys: dict[str, str]) -> Any:
    if column.refers_to:
        return keys.get(column.refers_to)
    listed = {
        "scheme": list(SCHEMES),
        "flag": ["yes", "no"],
        "redundancy": ["1+1", "2+1", "1:4", "2oo3"],
    }
    return listed.get(column.kind, list(column.choices))


def _name_ranges(pages: Sequence[Page]) -> dict[str, str]:
    """Where the names that other sheets refer to are listed."""
    ranges = {}
    for page in pages:
        first, last = page.top + 2, len(page.rows) + _PREPARED_ROWS
        for place, column in page.columns.items():
            if (page.name, column.name) in (
                ("Catalog", "item"),
                ("BOMs", "bom"),
                ("Nodes", "node"),
            ):
                ranges[page.name] = f"={page.name}!${letter(place)}${first}:${letter(place)}${last}"
    return ranges


def _write(sheet: Any, row: int, column: int, value: str | float, style: Any) -> None:
    if not isinstance(value, str):
        if isfinite(value):
            sheet.write_number(row, column, _AllDigits(value), style)
            return
        value = str(value)
    text = valid_unicode(value)
    if excel_length(text) > _LONGEST_TEXT:
        message = f"Cell {address(row, column)} of {sheet.name} is too long for a workbook."
        raise input_error(message, "Write the study as a CSV folder: give a name with no ending.")
    if text.startswith("<r>"):  # not to be taken for markup
        sheet.write_rich_string(row, column, *text[:2], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def workbook_of(pages: Sequence[Page]) -> bytes:
    """A workbook to go on working in: help on each header, drop-down lists, text kept as text."""
    import xlsxwriter

    stream, taken = io.BytesIO(), set[str]()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    text = book.add_format({"num_format": "@"})
    optional = book.add_format({"bold": True, "bg_color": "#DDE6EE", "bottom": 1})
    required = book.add_format({"bold": True, "bg_color": "#17405E", "font_color": "white"})
    keys = _name_ranges(pages)
    for page in pages:
        sheet = book.add_worksheet(safe_name(page.name, 31, taken))
        is_settings = page.name == SETTINGS.name
        for place in range(max(map(len, page.rows), default=0)):
            cells = [row[place] for row in page.rows[page.top : 500] if place < len(row)]
            width = min(110, max([8, *(len(c) for c in cells if isinstance(c, str))]) + 3)
            column = page.columns.get(place)
            as_text = column.kind in TEXT_KINDS if column else is_settings
            sheet.set_column(place, place, width, text if as_text else None)
        for number, row in enumerate(page.rows):
            for place, value in enumerate(row):
                column = page.columns.get(place)
                style = (
                    (required if column and column.required else optional)
                    if number == page.top
                    else None
                )
                if value is not None:
                    _write(sheet, number, place, value, style)
        lists = [
            ((page.top + 1, p, len(page.rows) + _PREPARED_ROWS, p), c)
            for p, c in page.columns.items()
        ]
        if is_settings:
            declared = {column.name: column for column in columns_of(Settings)}
            lists = [
                ((n, 1, n, 1), declared[r[0]])
                for n, r in enumerate(page.rows)
                if r and r[0] in declared
            ]
        for cells_range, column in lists:
            if choices := _choices(column, keys):
                # Other spellings, and names from other catalogs, are valid too.
                sheet.data_validation(
                    *cells_range, {"validate": "list", "source": choices, "show_error": False}
                )
        for place, column in page.columns.items():
            note = ("Required. " if column.required else "") + column.help
            sheet.write_comment(
                page.top, place, note, {"width": 300, "height": 110, "font_size": 10}
            )
        sheet.freeze_panes(page.top + 1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    book.close()
    return stream.getvalue()
