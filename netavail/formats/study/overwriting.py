"""What may be written over: never an input, and never a planner's data by a report."""

import os
import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from netavail.formats.containers.books import files_in, read_book
from netavail.formats.containers.cells import Grid
from netavail.formats.containers.files import check_writable, read_bytes
from netavail.formats.headers.kinds import ALL_KINDS, is_report, kind_named
from netavail.formats.tables.regions import regions_of
from netavail.model.problem import InputError, input_error
from netavail.model.study import sheet_named
from netavail.model.version import REPORT_CATEGORY

REPORT_ENDINGS = (".xlsx", ".html", ".csv", ".json", ".kml", ".geojson", ".pdf")
_ELSEWHERE = "Choose another name."


def protect_inputs(path: Path, inputs: Iterable[str | Path]) -> None:
    for source in map(Path, inputs):
        exist = os.path.exists(path) and source.exists()
        if exist and (path.samefile(source) or path.samefile(source.parent)):
            raise input_error("This is an input, and is never written over.", _ELSEWHERE, str(path))


def check_report(path: Path, inputs: Iterable[str | Path]) -> None:
    if path.suffix.lower() not in REPORT_ENDINGS:
        remedy = f"End its name with one of: {', '.join(REPORT_ENDINGS)}."
        raise input_error("The kind of report is not known.", remedy, str(path))
    protect_inputs(path, inputs)
    if path.suffix.lower() == ".csv" and kind_named(path.stem) and _is_study_folder(path):
        message = "This is, or would become, an input of the study in its folder."
        raise input_error(message, _ELSEWHERE, str(path))
    if path.is_file() and (what := _data_in(path)):
        raise input_error(
            f"This is {what}, and a report never replaces one.", _ELSEWHERE, str(path)
        )
    check_writable(path)


def _is_study_folder(path: Path) -> bool:
    """Whether the folder that a file would be in holds a study's links."""
    files = files_in(path.parent) if path.parent.is_dir() else []
    links = [file for file in files if (kind := kind_named(file.stem)) and kind.name == "Links"]
    return any(_data_in(file) for file in links)


def _data_in(path: Path) -> str:
    """What a file holds, if it is of a kind that netavail reads and is none of its reports."""
    ending = path.suffix.lower()
    try:
        if ending in (".kml", ".geojson"):
            start = read_bytes(path)[:200]
            return "a file of routes" if start and REPORT_CATEGORY.encode() not in start else ""
        if ending == ".json":
            start = read_bytes(path)[:1_000_000]
            network = re.search(rb'"(elements|networks|nodes|features)"\s*:', start)
            return "a network" if network and not start.startswith(b'{"format": ') else ""
        grids = (
            []
            if ending in (".html", ".pdf") or _is_untouched_report(path)
            else read_book(path).grids
        )
    except InputError as error:
        return "a protected workbook" if "encrypted" in str(error) else ""
    if any(
        (sheet := sheet_named(g.name)) and sheet.name == "Links" for g in grids if not g.delimiter
    ):
        return "a study"
    if any(map(_shows_results, grids)):
        return ""
    kinds = [region.kind.name for grid in grids for region in regions_of(grid, ALL_KINDS)]
    kinds += [kind.name for g in grids if len(g.rows) > 1 and (kind := kind_named(g.name))]
    if "Links" in kinds:
        return "a study" if len(grids) > 1 else "a table of links"
    return "a catalog" if "Catalog" in kinds else f"a table of {kinds[0]}" if kinds else ""


def _is_untouched_report(path: Path) -> bool:
    """By its properties, since a long report would take seconds to read."""
    try:
        with ZipFile(path) as archive, archive.open("docProps/core.xml") as part:
            properties = part.read(10_000).decode(errors="replace")
    except (BadZipFile, KeyError, OSError, RuntimeError, zlib.error):
        return False
    dates = set(re.findall(r"<dcterms:(?:created|modified)[^>]*>([^<]*)", properties))
    return f">{REPORT_CATEGORY}<" in properties and len(dates) == 1 and "By></cp:last" in properties


def _shows_results(grid: Grid) -> bool:
    if grid.delimiter:
        return is_report(next(iter(grid.rows.values()), {}).values())
    stamps = (row for row in grid.rows.values() if row.get(0) == "Program")
    about = grid.name in ("About", "Assumptions")
    return about and any(str(row.get(1)).startswith("netavail ") for row in stamps)


def check_target(
    path: Path,
    overwrite: bool,
    inputs: Iterable[str | Path],
    endings: Sequence[str] = (".xlsx", ""),
) -> None:
    """For a study or a catalog."""
    if path.suffix.lower() not in endings:
        choices = " or ".join(
            ending or "no ending, for a folder of CSV files" for ending in endings
        )
        raise input_error(
            "It cannot be written with this ending.", f"Give it {choices}.", str(path)
        )
    if path.is_dir():  # a folder may take a study beside the workbook that it is made from
        inputs = [file for file in map(Path, inputs) if file.is_dir() or kind_named(file.stem)]
    protect_inputs(path, inputs)
    if not overwrite and (files_in(path) if path.is_dir() else os.path.exists(path)):
        raise input_error(
            "This already exists.", "Choose another name, or give --force.", str(path)
        )
    check_writable(path)
