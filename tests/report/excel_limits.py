"""Checks a workbook's XML against the limits beyond which Excel offers to repair the file.

LibreOffice and openpyxl accept more than Excel does, so opening the file with them proves little.
"""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from openpyxl.utils import range_boundaries

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
DRAWING = "{http://schemas.openxmlformats.org/drawingml/2006/main}"
CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
LIMITS = {
    "rows": 1_048_576,
    "columns": 16_384,
    "characters in a cell": 32_767,
    "characters in a formula": 8192,
    "characters of text in a formula": 255,
    "arguments of a function": 255,
    "levels of brackets": 64,
    "characters in a sheet's name": 31,
    "characters in a header or footer": 255,
    "characters in a number format": 255,
    "characters in a property": 255,
    "number formats": 200,
    "cell styles": 65_490,
    "points of a row's height": 409.5,
    "width of a column": 255.8,
    "hyperlinks on a sheet": 65_530,
    "page breaks on a sheet": 1026,
    "series in a chart": 255,
    "characters in a chart's title": 255,
    "overlapping merged cells": 0,
    "numbers that are not finite": 0,
    "numbers too small to be written in a formula": 0,
}
Measure = tuple[str, float]
SMALLEST_NUMBER = 2.2251e-308


def exceeded_limits(path: Path) -> list[str]:
    """Return a line for each limit that some part of the workbook exceeds."""
    exceeded = {}
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not name.endswith(".xml"):
                continue
            for what, amount in measures(ElementTree.fromstring(archive.read(name))):
                if amount > LIMITS[what]:
                    exceeded[name, what] = f"{name}: {amount:g} {what}"
    return list(exceeded.values())


def length(text: str | None) -> int:
    """Excel counts UTF-16 units, so a character such as an emoji counts twice."""
    return len((text or "").encode("utf-16-le")) // 2


def measures(part: ElementTree.Element) -> Iterator[Measure]:
    """Yield each amount in one XML part of the workbook, after the name of its limit."""
    for text in part.iter(f"{MAIN}si"):
        yield "characters in a cell", length("".join(text.itertext()))
    for sheet in part.iter(f"{MAIN}sheet"):
        yield "characters in a sheet's name", length(sheet.get("name"))
    for number_format in part.iter(f"{MAIN}numFmt"):
        yield "characters in a number format", length(number_format.get("formatCode"))
    for title in part.iter(f"{CHART}title"):
        for text in title.iter(f"{DRAWING}t"):
            yield "characters in a chart's title", length(text.text)
    if part.tag.endswith("roperties"):
        for child in part:
            yield "characters in a property", length(child.text)
    yield "number formats", len(part.findall(f"{MAIN}numFmts/*"))
    yield "cell styles", len(part.findall(f"{MAIN}cellXfs/*"))
    yield "series in a chart", len(part.findall(f".//{CHART}ser"))
    if part.tag == f"{MAIN}worksheet":
        yield from sheet_measures(part)


def sheet_measures(sheet: ElementTree.Element) -> Iterator[Measure]:
    """Yield the amounts that only a worksheet has."""
    *_, last_column, last_row = range_boundaries(sheet.find(f"{MAIN}dimension").get("ref"))
    yield "rows", last_row
    yield "columns", last_column
    yield "hyperlinks on a sheet", len(sheet.findall(f".//{MAIN}hyperlink"))
    yield "page breaks on a sheet", len(sheet.findall(f".//{MAIN}brk"))
    for row in sheet.iter(f"{MAIN}row"):
        yield "points of a row's height", float(row.get("ht", 0))
    for column in sheet.iter(f"{MAIN}col"):
        yield "width of a column", float(column.get("width"))
    for margin in sheet.findall(f"{MAIN}headerFooter/*"):
        yield "characters in a header or footer", length(margin.text)
    for value in sheet.iter(f"{MAIN}v"):
        yield "numbers that are not finite", (value.text or "").lower() in ("nan", "inf", "-inf")
    for formula in sheet.iter(f"{MAIN}f"):
        yield from formula_measures(formula.text)
    merged_cells = set()
    for merge in sheet.iter(f"{MAIN}mergeCell"):
        left, top, right, bottom = range_boundaries(merge.get("ref"))
        cells = {(x, y) for x in range(left, right + 1) for y in range(top, bottom + 1)}
        yield "overlapping merged cells", len(cells & merged_cells)
        merged_cells |= cells


def formula_measures(formula: str) -> Iterator[Measure]:
    """Yield the amounts of one formula."""
    yield "characters in a formula", length(formula)
    for text in re.findall(r'"([^"]*)"', formula):
        yield "characters of text in a formula", length(text)
    without_text = re.sub(r'"[^"]*"', "", formula)
    yield "numbers that are not finite", len(re.findall(r"(?i)\b(nan|inf)\b", without_text))
    for number in re.findall(r"(?i)\b[\d.]+E-\d+", without_text):
        yield "numbers too small to be written in a formula", 0 < float(number) < SMALLEST_NUMBER
    arguments = []  # so far, within each bracket that is open
    for character in without_text:
        if character == "(":
            arguments.append(1)
            yield "levels of brackets", len(arguments)
        elif character == ",":
            arguments[-1] += 1
        elif character == ")":
            yield "arguments of a function", arguments.pop()
