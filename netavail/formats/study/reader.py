"""From a workbook or a folder of CSV files to a valid study."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from netavail.formats.containers.books import WORKBOOK_ENDINGS, Book, files_in, read_book
from netavail.formats.containers.files import check_allowed, read_bytes
from netavail.formats.headers.kinds import kind_named
from netavail.formats.study.catalogs import locate, with_catalogs
from netavail.formats.study.sheets import Sheets
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.model.checks.catalog import check_items
from netavail.model.checks.validation import validate_study
from netavail.model.notation.areas import parse_area
from netavail.model.problem import InputError, Origin, Problem, group_problems, input_error
from netavail.model.study import Source, Study


def open_study(path: Path) -> Book:
    """Its CSV files are read a second time if their settings name a code page."""
    book = read_book(path)
    if not any(grid.problems for grid in book.grids):
        return book
    grids = [g for g in book.grids if (k := kind_named(g.name)) and k.name == "Settings"]
    code_page = Sheets(grids, Ledger()).stated("encoding")
    return read_book(path, code_page) if code_page else book


def read_study(path: Path, catalogs: Sequence[str | Path] = ()) -> Study:
    remedy = "A study is a workbook or a folder of CSV files; `netavail import` reads other files."
    if path.is_file() and path.suffix.lower() not in (*WORKBOOK_ENDINGS, ".zip"):
        raise input_error("This is not a study.", remedy, str(path))
    return study_of(open_study(path), path, catalogs)


def study_of(book: Book, path: Path, catalogs: Sequence[str | Path] = ()) -> Study:
    return sheets_and_study(book, path, catalogs)[1]


def sheets_and_study(
    book: Book, path: Path, catalogs: Sequence[str | Path] = ()
) -> tuple[Sheets, Study]:
    def read(trial: TentativeReading) -> tuple[Sheets, Study]:
        sheets = Sheets(book.grids, Ledger(trial))
        return sheets, _checked(sheets, book, path, catalogs)

    try:
        sheets, study = read_tentatively(read)
    except InputError as error:
        raise InputError(*group_problems(error.problems), accounts=error.accounts) from None
    return sheets, replace(study, problems=group_problems(study.problems))


def _checked(sheets: Sheets, book: Book, path: Path, catalogs: Sequence[str | Path]) -> Study:
    rows, ledger = sheets.read(), sheets.ledger
    whole, problems = None not in rows.values(), ledger.problems
    draft = Study(
        **{name: each for name, each in rows.items() if each is not None},
        name=path.resolve().name,
        sources=tuple(source for source in book.sources if ledger.is_used(source.path)),
    )
    folder, settings = path if path.is_dir() else path.parent, draft.settings
    wanted = [(name, Path(), Origin()) for name in catalogs]
    wanted += [(name, folder, settings.origin) for name in settings.catalog]
    try:
        draft = with_catalogs(draft, [locate(*one) for one in wanted], ledger)
    except InputError as error:
        problems += error.problems
        whole = False
    if rows["links"] == ():
        remedy = "Add a Links sheet (links.csv) with the columns link, from and to. "
        remedy += ledger.unread_headers(book.grids) or "`netavail import` reads other tools' files."
        problems.append(Problem("The study has no links.", remedy, str(path)))
        whole = False
    if whole and not draft.catalog:
        remedy = "Add a Catalog sheet, or name one with --catalog or the setting catalog. "
        remedy += ledger.unread_headers(book.grids)
        problems.append(Problem("The study has no catalog.", remedy.strip(), str(path)))
        whole = False
    if whole and (
        settings.geometry or any(parse_area(m.strip()) for r in draft.risks for m in r.members)
    ):
        draft = _on_the_ground(draft, folder, problems)
    if settings.logo:
        draft = _with_logo(draft, folder / settings.logo.replace("\\", "/"), problems)
    if book.sources and path.is_dir():
        problems += _workbooks_left_out(path, draft)
    ledger.close(draft.kind_of_name)
    accounts = tuple(ledger.accounts)
    if not whole:
        # With a whole sheet unread, every name in it would be reported as unknown.
        problems += check_items(draft.catalog)
        raise InputError(*dict.fromkeys(problems), accounts=accounts)
    own = ledger.own_sheets(book.grids)
    try:
        study = validate_study(
            replace(draft, problems=tuple(problems), accounts=accounts, unread_sheets=own)
        )
    except InputError as error:
        raise InputError(*error.problems, accounts=accounts) from None
    if not study.geometry.lines:
        return study
    from netavail.formats.study.geometry import unlisted_sharing  # slow to import

    return replace(study, problems=(*study.problems, *unlisted_sharing(study)))


def _on_the_ground(draft: Study, folder: Path, problems: list[Problem]) -> Study:
    from netavail.formats.drawings.reader import read_drawing  # these are slow to import
    from netavail.formats.study.areas import with_areas
    from netavail.formats.study.geometry import with_geometry

    drawing, settings = None, draft.settings
    if settings.geometry:
        path = folder / settings.geometry.replace("\\", "/")
        check_allowed(path)
        try:
            drawing = read_drawing(path)
            draft = with_geometry(draft, drawing, problems)
        except InputError as error:
            remedy = "Keep it with the study, or correct the setting."
            missing = settings.origin.error("geometry", f"There is no file {path}.", remedy)
            problems += error.problems if path.exists() else [missing]
    return with_areas(draft, drawing, problems)


def _workbooks_left_out(folder: Path, study: Study) -> list[Problem]:
    read = {Path(source.path).resolve() for source in study.sources}
    message, remedy = "A workbook in a CSV folder is not read.", "Save it as CSV, or move it."
    return [
        Problem(message, remedy, str(file), severity="warning")
        for file in files_in(folder, WORKBOOK_ENDINGS)
        if kind_named(file.stem) and file.resolve() not in read
    ]


def _with_logo(study: Study, path: Path, problems: list[Problem]) -> Study:
    check_allowed(path)
    data = read_bytes(path) if path.is_file() else b""
    png = data.startswith(b"\x89PNG\r\n\x1a\n") and b"IHDR" in data[:16] and b"IEND" in data
    if not png and not (data.startswith(b"\xff\xd8\xff") and b"\xff\xd9" in data):
        message = f"The logo {path} is missing, or is no PNG or JPEG file."
        problems.append(
            study.settings.origin.error("logo", message, "Correct or clear the setting.")
        )
        return study
    return replace(
        study, logo=data, sources=(*study.sources, Source(str(path), sha256(data).hexdigest()))
    )
