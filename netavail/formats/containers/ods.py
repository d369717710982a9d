"""OpenDocument spreadsheets (.ods), as LibreOffice saves them.

They are read directly, with no library, because a formula's error must not come back as an empty
cell, and a row that is repeated a million times must not be laid out in memory.

Such a file is a zip file of XML documents. Each sheet is a `table` element of `content.xml`. Equal
rows or cells that follow each other are stored once, with the number of their *repeats*. Tags and
attributes are named here without their namespaces.

A *grid* is the cells of one worksheet or CSV file.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from netavail.formats.containers.cells import (
    Cell,
    CellRange,
    Cells,
    Grid,
    Percent,
    formula_error,
    uncalculated_formula,
)
from netavail.formats.containers.markup import read_xml
from netavail.formats.containers.number_formats import (
    SECONDS_PER_DAY,
    as_shown,
    duration_cell,
    impossible_date,
    meets_condition,
)

_MANIFEST = "META-INF/manifest.xml"
_SPREADSHEET_COLUMNS = 16_384  # No spreadsheet program has more.
_STYLE_GENERATIONS = 10  # Real styles have two or three ancestors; a damaged file may have a loop.
# ISO 8601: the sign, days, hours, minutes and seconds of -P1DT2H30M5S.
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_SHOWN_DIGITS = re.compile(r"-?[.,]?\d(?:[\d.,]|[\s'’](?=\d))*(?:E[+-]\d+)?")


def is_encrypted_ods(archive: ZipFile) -> bool:
    """Return whether a zip file is an OpenDocument file that was saved with a password."""
    return _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST)


def read_ods(archive: ZipFile, file: str) -> list[Grid]:
    """Return a grid for each sheet. `file` is the path to name in messages."""
    documents = []
    if "styles.xml" in archive.namelist():
        documents.append(read_xml(archive.read("styles.xml"), file))
    content = read_xml(archive.read("content.xml"), file)
    styles = _Styles([*documents, content])
    return [_SheetReader(table, styles, file).read() for table in content.iter("table")]


class _Styles:
    """The styles of a document, which rows and cells refer to by name."""

    def __init__(self, documents: list[Element]) -> None:
        self._styles = _by_name(documents, "style")
        self._number_styles = _by_name(documents, "number-style")

    def attribute(self, style_name: str | None, attribute: str) -> str | None:
        """Return an attribute of a style, or else of its nearest ancestor that has it, or None."""
        for _ in range(_STYLE_GENERATIONS):
            if style_name is None or style_name not in self._styles:
                return None
            style = self._styles[style_name]
            # Most attributes stand in the style's children, such as text-properties.
            for element in (style, *style):
                if attribute in element.attrib:
                    return element.attrib[attribute]
            style_name = style.get("parent-style-name")
        return None

    def strikes_through(self, style_name: str | None) -> bool:
        """Return whether text in this style is struck through."""
        return any(
            self.attribute(style_name, attribute) not in (None, "none")
            for attribute in ("text-line-through-style", "text-line-through-type")
        )

    def divisor(self, style_name: str | None, value: float) -> float:
        """Return what a value is divided by where it is shown: 1000 for thousands, and mostly 1."""
        number_style = self._number_style(style_name, value)
        digits = None if number_style is None else number_style.find("number")
        if digits is None:
            return 1.0
        # A factor of 0 would be a division by zero, and is taken as 1.
        return float(digits.get("display-factor", 1)) or 1.0

    def _number_style(self, style_name: str | None, value: float) -> Element | None:
        """Return the number style of a value. A `map` hands some values on to another style."""
        number_style = self._number_styles.get(self.attribute(style_name, "data-style-name") or "")
        if number_style is None:
            return None
        for case in number_style.findall("map"):
            if meets_condition(value, case.get("condition", "")):
                return self._number_styles.get(case.get("apply-style-name"))
        return number_style


def _by_name(documents: list[Element], tag: str) -> dict[str | None, Element]:
    """Return the elements with a tag by their names. A later document overrides an earlier."""
    return {element.get("name"): element for root in documents for element in root.iter(tag)}


class _SheetReader:
    """Fills the grid of one `table` element."""

    def __init__(self, table: Element, styles: _Styles, file: str) -> None:
        self._table = table
        self._styles = styles
        self._column_styles = _column_styles(table)
        is_hidden = styles.attribute(table.get("style-name"), "display") == "false"
        self._grid = Grid(file, table.get("name", ""), hidden=is_hidden)

    def read(self) -> Grid:
        """Return the sheet's grid."""
        row = 0
        for row_element in self._table.iter("table-row"):
            repeats = int(row_element.get("number-rows-repeated", 1))
            self._add_rows(row_element, range(row, row + repeats))
            row += repeats
        return self._grid

    def _add_rows(self, row_element: Element, rows: range) -> None:
        """Add an element's cells to each of the equal rows that it stands for."""
        cells: Cells = {}
        struck_columns = []
        for column, cell_element in self._filled_cells(row_element, rows.start):
            style_name = self._style_name(cell_element, row_element, column)
            cells[column] = _cell(cell_element, self._styles, style_name)
            if self._is_struck(cell_element, style_name):
                struck_columns.append(column)
        if all(cell is None for cell in cells.values()):
            return
        self._grid.check_room(rows.stop - rows.start, len(cells))
        is_hidden = row_element.get("visibility", "visible") != "visible"
        for row in rows:
            self._grid.add(row, cells.items())
            self._grid.struck.update((row, column) for column in struck_columns)
            if is_hidden:
                self._grid.hidden_rows.add(row)

    def _filled_cells(self, row_element: Element, row: int) -> Iterator[tuple[int, Element]]:
        """Yield the column and element of each cell with content, and record the merged cells."""
        column = 0
        for cell_element in row_element:
            repeats = int(cell_element.get("number-columns-repeated", 1))
            height = int(cell_element.get("number-rows-spanned", 1))
            width = int(cell_element.get("number-columns-spanned", 1))
            if height * width > 1:
                merge = CellRange(row, row + height - 1, column, column + width - 1)
                self._grid.merged.append(merge)
            if _has_content(cell_element):
                # A cell that is repeated past the limit on columns raises an InputError here.
                self._grid.check_room(0, repeats)
                for repeated_column in range(column, column + repeats):
                    yield repeated_column, cell_element
            column += repeats

    def _style_name(self, cell_element: Element, row_element: Element, column: int) -> str | None:
        """Return the name of a cell's style, or else of its row's, or else of its column's."""
        style_name = cell_element.get("style-name") or row_element.get("default-cell-style-name")
        if style_name is None and column < len(self._column_styles):
            return self._column_styles[column]
        return style_name

    def _is_struck(self, cell_element: Element, style_name: str | None) -> bool:
        """Return whether a cell, or any part of its text, is struck through."""
        span_styles = (span.get("style-name") for span in cell_element.iterfind("p//span"))
        return any(map(self._styles.strikes_through, (style_name, *span_styles)))


def _column_styles(table: Element) -> list[str | None]:
    """Return, for each column, the name of the style that its cells have by default."""
    style_names: list[str | None] = []
    for column_element in table.iter("table-column"):
        repeats = int(column_element.get("number-columns-repeated", 1))
        repeats = min(repeats, _SPREADSHEET_COLUMNS - len(style_names))
        style_names += [column_element.get("default-cell-style-name")] * repeats
    return style_names


def _has_content(cell_element: Element) -> bool:
    """Return whether a cell has a value, a formula or a paragraph of text."""
    has_paragraph = cell_element.find("p") is not None
    return bool(cell_element.get("value-type") or cell_element.get("formula") or has_paragraph)


def _text_within(element: Element) -> str:
    """Return the text of a paragraph or a part of it, in which spaces and breaks are elements."""
    if element.tag == "line-break":
        return "\n"
    if element.tag in ("s", "tab"):
        return " "
    text_of_children = "".join(_text_within(child) + (child.tail or "") for child in element)
    return (element.text or "") + text_of_children


def _cell(element: Element, styles: _Styles, style_name: str | None) -> Cell:
    """Return the value of a cell's element. Its paragraphs hold the text that the sheet shows."""
    value_type = element.get("value-type")
    paragraphs = element.findall("p")
    shown_text = "\n".join(map(_text_within, paragraphs))
    has_formula = bool(element.get("formula"))
    if value_type == "error" or (has_formula and shown_text.startswith(("#", "Err:"))):
        return formula_error(shown_text)
    if value_type in ("float", "currency", "percentage"):
        return _number_cell(element, shown_text, styles, style_name)
    if value_type == "boolean":
        return element.get("boolean-value") == "true"
    if value_type == "date":
        return _date_cell(element.attrib["date-value"])
    duration_s = _duration_s(element.get("time-value", ""))
    if duration_s is not None:
        return duration_cell(duration_s)
    if value_type is None and has_formula and not paragraphs:
        return uncalculated_formula()
    return element.get("string-value", "") or shown_text or None


def _number_cell(
    element: Element, shown_text: str, styles: _Styles, style_name: str | None
) -> Cell:
    """Return a number, with whatever unit the sheet shows beside its digits."""
    stored_value = element.get("value")
    if stored_value is None:
        return uncalculated_formula()
    value = float(stored_value)
    if element.get("value-type") == "percentage":
        return Percent(value)
    text_beside_digits = _SHOWN_DIGITS.sub("", shown_text, count=1)
    return as_shown(value, text_beside_digits, styles.divisor(style_name, value))


def _date_cell(iso_date: str) -> Cell:
    try:
        return datetime.fromisoformat(iso_date).replace(tzinfo=None)
    except ValueError:
        return impossible_date()


def _duration_s(iso_duration: str) -> float | None:
    """Return the seconds in a duration such as PT4H30M, or None if the text is no duration."""
    match = _DURATION.fullmatch(iso_duration)
    if not match:
        return None
    minus_sign, *amounts = match.groups()
    days, hours, minutes, seconds = (float(amount or 0) for amount in amounts)
    seconds += SECONDS_PER_DAY * days + 3600 * hours + 60 * minutes
    return -seconds if minus_sign else seconds
