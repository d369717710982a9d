""".xlsx and .xlsm workbooks, transitional or strict.

Read directly: openpyxl's streaming reader does not tell which rows are hidden, refuses strict
workbooks and macro modules, and lays out every cell that merely has a style.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, time
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from netavail import limits
from netavail.formats.containers.cells import (
    NO_VALUE,
    Area,
    Cell,
    Grid,
    Unreadable,
    column_of,
    place_of,
)
from netavail.formats.containers.markup import read_xml, stream_xml
from netavail.formats.containers.number_formats import duration, formatted
from netavail.model.problem import limit_error

_ON = ("1", "true")
# The formats that a workbook uses by number, without spelling them out (ECMA-376, 18.8.30).
_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:mm"),
    46: "[h]:mm",
}
_EMPTY_CELL = re.compile(rb'<c r="[A-Z]+\d+"[^<>/]*(?:/>|></c>)')
_UNPLACED_CELL = re.compile(rb'<c(?:>|/| (?!r="))')
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_column_of = lru_cache(maxsize=None)(column_of)


class _Style(NamedTuple):
    number_format: str = "General"
    struck: bool = False


class _Text(NamedTuple):
    text: str
    struck: bool  # in part, at least


def read_xlsx(archive: ZipFile, index: str, file: str) -> list[Grid]:
    return list(_Workbook(archive, index, file).grids())


def index_of(archive: ZipFile, file: str) -> str | None:
    """The member that lists a workbook's sheets."""
    named = [
        part for kind, part in _related(archive, "", file).values() if kind == "officeDocument"
    ]
    known = (part for part in (*named, "xl/workbook.xml") if part in archive.namelist())
    return next((part for part in known if re.search(r"workbook\w*\.xml$", part)), None)


def _related(archive: ZipFile, part: str, file: str) -> dict[str, tuple[str, str]]:
    """The kind and name of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive.namelist():
        return {}
    return {
        each.get("Id", ""): (
            each.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, each.get("Target", "")))[1:],
        )
        for each in read_xml(archive.read(listing), file)
    }


class _Workbook:
    def __init__(self, archive: ZipFile, index: str, file: str) -> None:
        self.archive, self.file = archive, file
        self.index = read_xml(archive.read(index), file)
        self.parts = _related(archive, index, file)
        by_kind = {kind: part for kind, part in self.parts.values() if part in archive.namelist()}
        self.from_1904 = any(e.get("date1904") in _ON for e in self.index.iter("workbookPr"))
        # Libraries that cannot calculate store 0 for each formula, and ask for a calculation.
        self.uncalculated = any(e.get("fullCalcOnLoad") in _ON for e in self.index.iter("calcPr"))
        self.styles: dict[str, _Style] = {}
        self.strings: list[_Text] = []
        if "styles" in by_kind:
            self.styles = _styles(read_xml(archive.read(by_kind["styles"]), file))
        if "sharedStrings" in by_kind:
            for _, entry in stream_xml(archive.read(by_kind["sharedStrings"]), file, {"si"}):
                self.strings.append(_text(entry))

    def grids(self) -> Iterator[Grid]:
        for sheet in self.index.iter("sheet"):
            # A macro module has no part, and a chart's has no cells.
            kind, part = self.parts[sheet.attrib["id"]] if sheet.get("id") else ("", "")
            if kind == "worksheet":
                hidden = sheet.get("state", "visible") != "visible"
                grid = Grid(self.file, _unescaped(sheet.get("name", "")), hidden=hidden)
                self._fill(grid, self.archive.read(part))
                grid.total_rows.update(self._total_rows(part))
                yield grid

    def _total_rows(self, sheet: str) -> Iterator[int]:
        for kind, part in _related(self.archive, sheet, self.file).values():
            if kind == "table":
                table = read_xml(self.archive.read(part), self.file)
                area = _area(table.get("ref", ""))
                if area and table.get("totalsRowCount", "0") != "0":
                    yield area[1]

    def _fill(self, grid: Grid, source: bytes) -> None:
        if not _UNPLACED_CELL.search(source):
            source = _EMPTY_CELL.sub(b"", source)
        if source.count(b"<c ") + source.count(b"<c>") + source.count(b"<c/") > limits.CELLS:
            raise limit_error(self.file, "cells in a sheet", limits.CELLS)
        number = -1
        for tag, element in stream_xml(source, self.file, {"row", "mergeCell"}):
            if tag == "row":
                number = int(element.get("r", number + 2)) - 1
                grid.add(number, self._cells(element, number, grid))
                hidden = element.get("hidden") in _ON or element.get("ht") == "0"
                if hidden and number in grid.rows:
                    grid.hidden_rows.add(number)
            elif area := _area(element.get("ref", "")):
                grid.merged.append(area)
        grid.rows = dict(sorted(grid.rows.items()))

    def _cells(self, row: Element, number: int, grid: Grid) -> Iterator[tuple[int, Cell]]:
        space, column, plain = row.tag.removesuffix("row"), -1, _Style()
        for element in row:
            letters = element.get("r", "").rstrip("0123456789")
            column = _column_of(letters) if letters else column + 1
            style = self.styles.get(element.get("s", "0"), plain)
            value = self._value(element, space, style.number_format)
            if style.struck or (isinstance(value, _Text) and value.struck):
                grid.struck.add((number, column))
            yield column, value.text if isinstance(value, _Text) else value

    def _value(self, cell: Element, space: str, number_format: str) -> Cell | _Text:
        kind, stored = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr":
            return _text(cell)
        if kind == "str":
            return _unescaped(stored or "")
        formula = cell.find(f"{space}f") is not None
        if not stored:
            return NO_VALUE if formula else None
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "e":
            return Unreadable(f"the error {stored}")
        if kind == "b":
            return stored in _ON
        if kind == "d":
            return _iso_time(stored)
        if formula and self.uncalculated and float(stored) == 0:
            return NO_VALUE
        return formatted(float(stored), number_format, from_1904=self.from_1904)


def _styles(root: Element) -> dict[str, _Style]:
    codes = _BUILT_IN | {
        int(each.get("numFmtId", -1)): each.get("formatCode", "")
        for each in root.iterfind("numFmts/numFmt")
    }
    struck = {str(n) for n, font in enumerate(root.iterfind("fonts/font")) if _strikes(font)}
    return {
        str(n): _Style(codes.get(int(xf.get("numFmtId", 0)), "General"), xf.get("fontId") in struck)
        for n, xf in enumerate(root.iterfind("cellXfs/xf"))
    }


def _strikes(font: Element) -> bool:
    return any(e.tag.endswith("strike") and e.get("val", "1") in _ON for e in font)


def _text(entry: Element) -> _Text:
    text, struck = "", False
    for child in entry:
        tag = child.tag.rpartition("}")[2]
        if tag == "t":
            text += _unescaped(child.text or "")
        elif tag == "rPr":
            struck |= _strikes(child)
        elif tag in ("r", "is"):
            inner = _text(child)
            text, struck = text + inner.text, struck or inner.struck
    return _Text(text, struck)


def _unescaped(text: str) -> str:
    """Excel stores a carriage return as _x000D_."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _iso_time(text: str) -> Cell:
    """Strict workbooks store dates and times as text."""
    try:
        if ":" in text[:4]:
            of_day = time.fromisoformat(text.lstrip("T"))
            return duration(3600 * of_day.hour + 60 * of_day.minute + of_day.second)
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        return text


def _area(text: str) -> Area | None:
    first, _, last = text.partition(":")
    start, end = place_of(first), place_of(last)
    return (start[0], end[0], start[1], end[1]) if start and end else None
