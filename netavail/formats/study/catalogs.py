"""Adding to a study the catalogs that are kept in files of their own.

A *catalog* lists items with their failure rates, and may have BOMs too. A *starter catalog* is one
that comes with netavail, and is named by a word such as `cables` in place of a path.

A *grid* is the cells of one worksheet or CSV file.

A *BOM* is a bill of materials. The *ledger* accounts for each cell as read or not read, and
collects the problems.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from netavail.formats.containers.books import read_book
from netavail.formats.containers.files import check_allowed
from netavail.formats.study.sheet_finder import find_sheets
from netavail.formats.study.sheet_reader import read_rows
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.messages import message
from netavail.model.checks.catalog import check_items
from netavail.model.problem import InputError, Origin, did_you_mean, input_error, raise_errors
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.catalog import Item
from netavail.model.rows.settings import Settings
from netavail.model.study import Source, Study


def _folder_of_starter_catalogs() -> Path:
    """Return the folder `catalogs`. A wheel has it inside the package, and a checkout beside it."""
    package = Path(__file__).parents[2]
    if (package / "catalogs").is_dir():
        return package / "catalogs"
    return package.parent / "catalogs"


STARTER_CATALOGS = _folder_of_starter_catalogs()


class CatalogFile(NamedTuple):
    """What a catalog's file holds, and the files that it was read from."""

    items: tuple[Item, ...]
    bom_lines: tuple[BomLine, ...]
    sources: list[Source]


def locate_catalog(name: str | Path, folder: Path, origin: Origin) -> Path:
    """Return the path of a catalog that is named relative to `folder`, or of a starter catalog.

    The planner's own file wins over a starter catalog of the same name. `origin` is the cell that
    names the catalog, at which an InputError is raised if there is no such catalog.
    """
    path = folder / str(name).replace("\\", "/")
    check_allowed(path)
    starters = {file.stem: file for file in sorted(STARTER_CATALOGS.glob("*.csv"))}
    starter = starters.get(str(name).casefold())
    if starter and not path.is_file():
        return starter
    if not path.exists():
        error = message(
            "study_files.unknown_catalog",
            name=str(name),
            suggestion=did_you_mean(str(name), starters),
            starters=list(starters),
        )
        raise InputError(origin.error("catalog", error))
    return path


def read_catalog(path: Path, settings: Settings, ledger: Ledger) -> CatalogFile:
    """Read the items and BOMs of a file, from whichever of its worksheets have them.

    `settings` are the study's, and give the encoding and the decimal mark. Problems in single
    cells go to the ledger.

    Raises:
        InputError: The file is no catalog, or a whole sheet of it cannot be read. In the second
            case the error is empty, since the ledger has the problems.
    """
    book = read_book(path, settings.encoding)
    sheets = find_sheets(book.grids, ledger, is_catalog_file=True)
    rows = read_rows(sheets, settings.decimal)
    if not rows.is_complete:
        raise InputError()
    if not sheets.tables_of("Catalog") and any(grid.rows for grid in book.grids):
        error = message("study_files.not_a_catalog", headers=ledger.unread_headers(book.grids))
        raise input_error(error, file=str(path))
    # `on_offer` marks a BOM that the study need not use. If it is unused, it is left out when the
    # study is saved.
    bom_lines = tuple(replace(line, on_offer=True) for line in rows.by_attribute["boms"])
    sources = [source for source in book.sources if ledger.is_used(source.path)]
    return CatalogFile(rows.by_attribute["catalog"], bom_lines, sources)


def with_catalogs(study: Study, paths: Iterable[Path], ledger: Ledger) -> Study:
    """Return the study with those items and BOMs of the catalog files that it lacks.

    Where a name is defined twice, the study wins over a catalog, and the earlier catalog over the
    later. The files join the study's sources. One that cannot be read raises an InputError.
    """
    studys_item_names = {name.casefold() for name in study.item if name}
    for path in dict.fromkeys(paths):
        catalog = read_catalog(path, study.settings, ledger)
        new_items = _new_items(study, catalog.items, studys_item_names, ledger)
        bom_names = {name.casefold() for name in study.bom if name}
        new_lines = [
            line for line in catalog.bom_lines if (line.bom or "").casefold() not in bom_names
        ]
        study = replace(
            study,
            catalog=(*study.catalog, *new_items),
            boms=(*study.boms, *new_lines),
            sources=(*study.sources, *catalog.sources),
        )
    return study


def _new_items(
    study: Study, items: Iterable[Item], studys_item_names: set[str], ledger: Ledger
) -> list[Item]:
    """Return the items whose names the study lacks so far, and warn where two catalogs differ.

    `studys_item_names` are the items on the study's own sheet, in lower case. They replace a
    catalog's items on purpose, so they get no warning.
    """
    known_items = {item.item.casefold(): item for item in study.catalog if item.item}
    new_items = []
    for item in items:
        earlier = known_items.get((item.item or "").casefold())
        if earlier is None:
            new_items.append(item)
        elif earlier != item and earlier.item.casefold() not in studys_item_names:
            warning = message(
                "study_files.item_in_two_catalogs", item=item.item, file=earlier.origin.file
            )
            ledger.problems.append(item.origin.warning("item", warning))
    return new_items


def with_checked_catalogs(study: Study, names: Iterable[str | Path]) -> Study:
    """Return a study, which may be empty, with further catalogs added and their items checked.

    This gives an outage log the items to be compared with, even where there is no study.

    Raises:
        InputError: A catalog is missing, or has errors.
    """
    paths = [locate_catalog(name, Path(), Origin()) for name in names]

    def read(attempt: TentativeReading) -> Study:
        ledger = Ledger(attempt)
        extended = study
        try:
            extended = with_catalogs(study, paths, ledger)
        except InputError as error:
            ledger.problems += error.problems
        # Report the cells that were not read, with a warning where they hold a known name.
        ledger.close(extended.kind_of_name)
        problems = [*study.problems, *ledger.problems, *check_items(extended.catalog)]
        return replace(extended, problems=raise_errors(problems))

    # `read_tentatively` reads again without doubtful columns, if only those give errors.
    return read_tentatively(read)
