"""From a study to pages of cells, and from pages to a workbook or a folder of CSV files."""

import codecs
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from math import isinf
from pathlib import Path

from netavail.formats.containers.books import files_in, read_book
from netavail.formats.containers.delimited import write_delimited
from netavail.formats.containers.files import read_bytes, write_file, write_files, write_folder
from netavail.formats.headers.kinds import STUDY_KINDS
from netavail.formats.study.overwriting import check_target, protect_inputs
from netavail.formats.study.sheets import Sheets
from netavail.formats.study.workbook import Page, workbook_of
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import Region
from netavail.model.checks.validation import DEFAULTS, takes_default
from netavail.model.notation.target import Target
from netavail.model.notation.text import safe_name
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.problem import Problem, raise_errors
from netavail.model.rows.catalog import Item
from netavail.model.rows.cell_account import Value
from netavail.model.rows.network import Link, Risk, Service
from netavail.model.rows.settings import Settings
from netavail.model.schema.columns import Column, Row, columns_of
from netavail.model.study import SETTINGS, SHEETS, Study, sheet_named
from netavail.model.version import STUDY_FORMAT


def _target_text(target: Target) -> str:
    """A spelling that reads back as the same number, in the same period."""
    with localcontext(prec=60):
        percent = f"{((1 - Decimal(repr(target))) * 100).normalize():f} %"
    if target.period is None:
        return percent
    in_period = 60 * PERIOD_HOURS[target.period]
    minutes = float(f"{target * in_period:.2f}")
    if minutes / in_period == target:
        return f"{minutes:.10g} min/{target.period}"
    return f"{percent}/{target.period}"


def value_of(row: Row, column: Column) -> Value:
    value = getattr(row, column.attribute)
    if value is None or (value == column.default and column.kind != "scheme"):
        return None
    if column.kind == "target":
        return _target_text(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return "infinite" if isinf(value) else float(value)
    return "; ".join(value) if isinstance(value, tuple) else str(value)


def _record(row: Row, settings: Settings) -> dict[str, Value]:
    record = {column.name: value_of(row, column) for column in columns_of(type(row))}
    for name, setting in DEFAULTS.get(type(row), {}).items():
        default = getattr(settings, setting)
        if default and takes_default(row, name):
            record[name] = None if record[name] == default else record[name] or "none"
    if (
        isinstance(row, Link)
        and not row.cable
        and not row.carried_by
        and (row.length_km or row.no_cable)
    ):
        record["cable"] = "none"
    if isinstance(row, Risk) and row.area and row.area.members == row.members:
        record["members"] = "; ".join(row.area.typed)
    return record | dict(row.more_backups if isinstance(row, Service) else ())


def page_of(
    name: str, kind: type[Row], rows: Sequence[Row], settings: Settings, blank: bool = False
) -> Page:
    """The planner's own columns follow those that are read."""
    records = [_record(row, settings) for row in rows]
    declared = {column.name: column for column in columns_of(kind)}
    filled = dict.fromkeys(key for record in records for key in record if record[key] is not None)
    own = [{(title, nth): value for title, nth, value in row.origin.unknown_cells} for row in rows]
    own_titles = list(dict.fromkeys(key for cells in own for key in cells))
    # A column that was read in place of an own one must not leave its place to it.
    read = {name for row in rows if row.origin.unknown_cells for name in row.origin.columns}
    names = [key for key, c in declared.items() if blank or c.required or key in {*filled, *read}]
    if more := sorted(set(filled) - set(declared), key=lambda key: int(key[7:])):
        place = max(names.index(key) for key in ("to", "working", "backup") if key in names) + 1
        names[place:place] = more
    columns = {place: declared.get(key) or declared["backup"] for place, key in enumerate(names)}
    header: list[Value] = [*names, *(title or None for title, _ in own_titles)]
    body = (
        [*map(record.get, names), *map(cells.get, own_titles)]
        for record, cells in zip(records, own, strict=True)
    )
    return Page(name, [header, *body], columns)


def pages_of(study: Study, blank: bool = False) -> list[Page]:
    """Items from other catalogs are written too. `blank` adds the columns and sheets not in use."""
    pages = [
        page_of(sheet.name, sheet.row_type, rows, study.settings, blank=blank)
        for sheet in SHEETS
        if (rows := getattr(study, sheet.attribute)) or blank
    ]
    settings: list[list[Value]] = [["setting", "value", "help"]]
    for column in columns_of(Settings):
        value = value_of(study.settings, column)
        if column.name == "format":
            value = float(STUDY_FORMAT if blank else study.format_needed)
        elif column.name in ("catalog", "decimal", "encoding") and not blank:
            value = None
        if value is not None or blank:
            settings.append([column.name, value, column.help])
    return [*pages, Page(SETTINGS.name, settings)]


def whole_pages(study: Study, files: Mapping[str, str | None]) -> list[Page]:
    """With the planner's own columns and sheets. Of a catalog's BOMs, only those in use.

    `files` are as from `files_from`.
    """
    settings = replace(study.settings, logo=files["logo"], geometry=files["geometry"])
    boms = tuple(line for line in study.boms if not line.on_offer or line.bom in study.boms_in_use)
    pages = pages_of(replace(study, boms=boms, settings=settings))
    return pages + [Page(sheet.name, sheet.rows) for sheet in study.unread_sheets]


def save_study(study: Study, path: Path, overwrite: bool) -> None:
    pages = whole_pages(study, files_from(study, path))
    save_pages(pages, path, overwrite=overwrite, inputs=(source.path for source in study.sources))


def save_catalog(
    items: Sequence[Item], path: Path, overwrite: bool, inputs: Iterable[str | Path]
) -> None:
    page = page_of("Catalog", Item, items, Settings())
    check_target(path, overwrite=overwrite, inputs=inputs, endings=(".xlsx", ".csv"))
    write_file(
        path, write_delimited(page.rows) if path.suffix.lower() == ".csv" else workbook_of([page])
    )


def files_from(study: Study, path: Path) -> dict[str, str | None]:
    """The settings that name a file, for a copy of the study at that path."""
    files = {"logo": study.logo and study.sources[-1].path, "geometry": study.geometry.file}
    return {key: relative_to_study(Path(str(f)), path) if f else None for key, f in files.items()}


def relative_to_study(file: Path, study: Path) -> str:
    try:
        return Path(os.path.relpath(file, study.parent if study.suffix else study)).as_posix()
    except ValueError:  # on another drive
        return str(file.resolve())


def routes_file(study: Path) -> Path:
    return study.with_suffix(".routes.geojson") if study.suffix else study / "routes.geojson"


def save_pages(
    pages: Sequence[Page],
    path: Path,
    overwrite: bool,
    inputs: Iterable[str | Path] = (),
    routes: bytes = b"",
) -> None:
    """`routes` is the content of its `routes_file`."""
    inputs, beside = list(inputs), routes_file(path)
    check_target(path, overwrite=overwrite, inputs=inputs)
    if routes:
        check_target(beside, overwrite=overwrite, inputs=inputs, endings=[beside.suffix])
    if path.suffix:
        return write_files({path: workbook_of(pages)} | ({beside: routes} if routes else {}))
    files, taken = {beside.name: routes} if routes else {}, set[str]()
    for page in pages:
        name = page.name.lower() if sheet_named(page.name) else page.name
        files[f"{safe_name(name, 60, taken)}.csv"] = write_delimited(page.rows)
        protect_inputs(path / list(files)[-1], inputs)
    stale = _stale_sheets(path, files) if path.is_dir() else []
    # A file that begins otherwise was typed or saved by someone else.
    ours = [file for file in stale if read_bytes(file).startswith(codecs.BOM_UTF8)]
    write_folder(path, files, ours, [file for file in stale if file not in ours])


def _stale_sheets(folder: Path, written: Collection[str]) -> list[Path]:
    """The old study's sheets that the new one lacks. Other files that it would read are refused."""
    sheets = {f"{name.lower()}.csv" for name in STUDY_KINDS}
    others = [file for file in files_in(folder) if not _is_among(file, written)]
    stale = [file for file in others if _is_among(file, sheets)]
    grids = [grid for grid in read_book(folder).grids if Path(grid.file) in {*others} - {*stale}]
    message = "This file would be read as part of the new study, and is never deleted."
    strays = [t for t in Sheets(grids, Ledger()).all_tables() if _would_be_read(t.region, written)]
    raise_errors(Problem(message, "Move or rename it.", table.grid.file) for table in strays)
    return stale


def _would_be_read(region: Region, written: Collection[str]) -> bool:
    kind = region.kind.name
    always = kind in ("Catalog", "BOMs") or sheet_named(region.grid.name)
    return bool(always) or f"{kind.lower()}.csv" not in written


def _is_among(file: Path, names: Collection[str]) -> bool:
    """On Windows, Links.csv is links.csv."""
    twins = (file.with_name(name) for name in names if name.lower() == file.name.lower())
    return any(twin.exists() and twin.samefile(file) for twin in twins)
