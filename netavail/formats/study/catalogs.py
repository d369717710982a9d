"""Catalogs in files of their own, and the starter catalogs."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from netavail.formats.containers.books import read_book
from netavail.formats.containers.files import check_allowed
from netavail.formats.headers.kinds import STUDY_KINDS
from netavail.formats.study.sheets import Sheets
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.model.checks.catalog import check_items
from netavail.model.problem import (
    InputError,
    Origin,
    input_error,
    raise_errors,
    remedy_with_suggestion,
)
from netavail.model.rows.catalog import BomLine, Item
from netavail.model.rows.settings import Settings
from netavail.model.study import Source, Study

_PACKAGE = Path(__file__).parents[2]
# A wheel has them inside the package, a checkout beside it.
STARTERS = (
    _PACKAGE / "catalogs" if (_PACKAGE / "catalogs").is_dir() else _PACKAGE.parent / "catalogs"
)


def locate(name: str | Path, folder: Path, origin: Origin) -> Path:
    starters = {file.stem: file for file in sorted(STARTERS.glob("*.csv"))}
    path = folder / str(name).replace("\\", "/")
    check_allowed(path)
    starter = starters.get(str(name).casefold())
    if starter and not path.is_file():
        return starter
    if not path.exists():
        remedy = remedy_with_suggestion(
            str(name), starters, f"Name a file, or one of: {', '.join(starters)}."
        )
        raise InputError(origin.error("catalog", f"There is no catalog '{name}'.", remedy))
    return path


def read_catalog(
    path: Path, settings: Settings, ledger: Ledger
) -> tuple[tuple[Item, ...], tuple[BomLine, ...], list[Source]]:
    """A file's items and BOMs, from whichever of its sheets have them."""
    book = read_book(path, settings.encoding)
    sheets = Sheets(book.grids, ledger, ("Catalog", "BOMs", "Settings"), STUDY_KINDS["Catalog"])
    rows = sheets.read(settings.decimal)
    if None in rows.values():
        raise InputError()
    if not sheets.tables.get("Catalog") and any(grid.rows for grid in book.grids):
        remedy = f"It needs the columns item, a rate and mdt_h. {ledger.unread_headers(book.grids)}"
        raise input_error("None of its sheets is a catalog.", remedy, str(path))
    lines = tuple(replace(line, on_offer=True) for line in rows["boms"])
    return rows["catalog"], lines, [s for s in book.sources if ledger.is_used(s.path)]


def with_catalogs(study: Study, paths: Iterable[Path], ledger: Ledger) -> Study:
    """Add what the study does not define itself. Of two catalogs, the first wins."""
    own = {name.casefold() for name in study.item if name}
    for path in dict.fromkeys(paths):
        items, lines, sources = read_catalog(path, study.settings, ledger)
        known = {item.item.casefold(): item for item in study.catalog if item.item}
        added = []
        for item in items:
            first = known.get((item.item or "").casefold())
            if first is None:
                added.append(item)
            elif first != item and first.item.casefold() not in own:
                message = f"'{item.item}' is taken from {first.origin.file}, where it differs."
                ledger.problems.append(item.origin.warning("item", message, "Rename one of them."))
        boms = {name.casefold() for name in study.bom if name}
        study = replace(
            study,
            catalog=(*study.catalog, *added),
            boms=(*study.boms, *(k for k in lines if (k.bom or "").casefold() not in boms)),
            sources=(*study.sources, *sources),
        )
    return study


def read_catalogs(study: Study, names: Iterable[str | Path]) -> Study:
    """A study, which may be empty, with further catalogs that have been checked."""
    paths = [locate(name, Path(), Origin()) for name in names]

    def read(trial: TentativeReading) -> Study:
        ledger, whole = Ledger(trial), study
        try:
            whole = with_catalogs(study, paths, ledger)
        except InputError as error:
            ledger.problems += error.problems
        ledger.close(whole.kind_of_name)
        problems = [*study.problems, *ledger.problems, *check_items(whole.catalog)]
        return replace(whole, problems=raise_errors(problems))

    return read_tentatively(read)
