"""What if: from the fields that a planner types to an edit, checked as a file's cells are."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from zipfile import ZIP_DEFLATED, ZipFile

from netavail.edits.capacity import SetCapacity
from netavail.edits.draft import Edit, edited
from netavail.edits.equipment import ChangeItem, DuplicateInBom
from netavail.edits.links import BuildLink, SetLength
from netavail.edits.risks import SeparateRisk
from netavail.edits.services import ChangeProtection
from netavail.formats.study.reader import read_study
from netavail.formats.study.writer import files_from, save_pages, whole_pages
from netavail.formats.values.by_kind import CellContext, read_value
from netavail.formats.values.numbers import CellError, mark_named
from netavail.model.problem import input_error, remedy_with_suggestion
from netavail.model.rows.catalog import Item
from netavail.model.rows.commerce import Candidate
from netavail.model.rows.network import Link
from netavail.model.schema.columns import Row, columns_of
from netavail.model.schemes import scheme_named
from netavail.model.study import Element, Study

Typed = Mapping[str, str]
AnyRow = TypeVar("AnyRow", bound=Row)


class Changed(NamedTuple):
    study: Study
    words: str
    edit: Edit
    typed_cost: float | None  # the whole cost, if the planner has given it


class _Form:
    """The typed fields of one change."""

    def __init__(self, study: Study, typed: Typed) -> None:
        self.study = study
        self._typed = typed

    def text(self, field: str) -> str:
        return self._typed.get(field, "").strip()

    def needed(self, field: str) -> str:
        if not self.text(field):
            raise input_error(f"The field {field} is empty.", "Fill it in.")
        return self.text(field)

    def row(self, field: str, rows: Mapping[str, AnyRow], word: str = "") -> AnyRow:
        """Return the row that a field names. `word` says what it is, if the field does not."""
        name = self.needed(field)
        if name not in rows:
            remedy = remedy_with_suggestion(name, rows, "Choose one that the study has.")
            raise input_error(f"Unknown {word or field} '{name}'.", remedy)
        return rows[name]

    def value(self, field: str, row_type: type[Row], column: str) -> Any:
        """Read a field as a cell of that column is read, with its units and limits."""
        declared = next(each for each in columns_of(row_type) if each.name == column)
        reading = CellContext(mark=mark_named(self.study.settings.decimal))
        try:
            return read_value(self.text(field) or None, declared, reading)
        except CellError as error:
            raise input_error(*error.args) from None

    def number(self, field: str, row_type: type[Row], column: str) -> float:
        """As `value`, for a field that must hold a number."""
        text = self.needed(field)
        number: float | None = self.value(field, row_type, column)
        if number is None:
            raise input_error(f"'{text}' is not a number.", "Write one such as 12.5.")
        return number


def _protection(form: _Form) -> Edit:
    """Routes that are left empty are chosen."""
    service = form.row("service", form.study.service)
    scheme = scheme_named(form.needed("protection"))
    changed_service = replace(
        service,
        protection=scheme.name,
        working=form.text("working") or None,
        backup=form.text("backup") or None,
        more_backups=(),
        routes_needed=service.routes_needed if scheme.spreads else 1,
    )
    return ChangeProtection(changed_service)


def _length(form: _Form) -> Edit:
    link = form.row("link", form.study.link)
    return SetLength(link.link, form.number("value", Link, "length_km"))


def _capacity(form: _Form) -> Edit:
    """A dash makes the link unlimited, as in a file."""
    link = form.row("link", form.study.link)
    form.needed("value")
    return SetCapacity(link.link, form.value("value", Link, "capacity_gbps"))


def _rate(form: _Form) -> Edit:
    item = form.row("item", form.study.item)
    rate = form.number("value", Item, item.rate_column)
    return ChangeItem(replace(item.with_value(item.rate_column, rate), total_fit=None))


def _duplicate(form: _Form) -> Edit:
    bom = form.needed("bom")
    item = form.needed("item")
    if not any(line.item == item for line in form.study.bom.get(bom, ())):
        raise input_error(f"There is no BOM '{bom}' with a line of '{item}'.")
    return DuplicateInBom(bom, item)


def _new_link(form: _Form) -> Edit:
    """A link with the ends, the length and the cable of a candidate is that candidate."""
    study = form.study
    a = form.row("from", study.node, "node").node
    b = form.row("to", study.node, "node").node
    km = form.number("length", Link, "length_km")
    cable = form.needed("cable")
    for link in study.candidates:
        if {link.a, link.b} == {a, b} and f"{link.km:g}" == f"{km:g}" and link.cable == cable:
            break
    else:
        name = _link_name(study, a, b)
        link = Candidate(name, a, b, km, cable, study.settings.default_link_bom)
    capacity = form.value("capacity_gbps", Link, "capacity_gbps")
    if capacity is not None:
        link = replace(link, capacity_gbps=capacity)
    return BuildLink(replace(link, bom=form.text("bom") or link.bom))


def _link_name(study: Study, a: str, b: str) -> str:
    taken = {link.link for link in study.links + study.candidates}
    if f"{a}-{b}" not in taken:
        return f"{a}-{b}"
    return next(name for number in count(2) if (name := f"{a}-{b} ({number})") not in taken)


def _separate(form: _Form) -> Edit:
    return SeparateRisk(form.row("risk", form.study.risk).risk)


_EDITS: dict[str, Callable[[_Form], Edit]] = {
    "service": _protection,
    "length": _length,
    "capacity": _capacity,
    "rate": _rate,
    "duplicate": _duplicate,
    "link": _new_link,
    "separate": _separate,
}


def changed(study: Study, typed: Typed, path: Path) -> Changed:
    """Make one change. `typed` has its `kind` and that kind's fields, as text.

    The edited study is written to `path` and read again, so that it passes every check of a file.
    """
    kind = typed.get("kind", "")
    if kind not in _EDITS:
        raise input_error(f"There is no change '{kind}'.", f"Choose from: {', '.join(_EDITS)}.")
    form = _Form(study, typed)
    edit = _EDITS[kind](form)
    typed_cost = form.value("cost", Candidate, "cost")
    pages = whole_pages(edited(study, [edit]), files_from(study, path))
    save_pages([page._replace(columns={}) for page in pages], path, overwrite=True)
    new = replace(read_study(path), name=study.name)
    if not isinstance(edit, BuildLink):
        return Changed(new, edit.describe(study), edit, typed_cost)
    # It is priced as it was read, with the names of its cables and its BOM resolved.
    link = new.link[edit.link.link]
    columns = {field.name: getattr(link, field.name) for field in fields(Link)}
    edit = BuildLink(replace(edit.link, **columns))
    return Changed(new, _new_link_in_words(new, link), edit, typed_cost)


def _new_link_in_words(study: Study, link: Link) -> str:
    """Say what is assumed of the link, since each assumption is on the optimistic side."""
    areas = [risk.risk for risk in study.risks_on.get(Element("link", link.link), ())]
    words = [f"New link {link.link}", f"{link.km:g} km"]
    if areas:
        words.append(f"in the area of {' and '.join(areas)}, sharing no other risk")
    else:
        words.append("sharing no risk")
    if study.has_capacities and link.capacity_gbps is None:
        words.append("of unlimited capacity")
    return ", ".join(words)


def portable(study: Study, folder: Path, name: str) -> Path:
    """A workbook that can be moved; or, if it names routes or a logo, a zip file of them all."""
    book = folder / f"{name}.xlsx"
    files = {key: folder / file for key, file in files_from(study, book).items() if file}
    names = dict.fromkeys(("logo", "geometry")) | {key: file.name for key, file in files.items()}
    save_pages(whole_pages(study, names), book, overwrite=False)
    if not files:
        return book
    beside = [
        f.with_suffix(e) for f in files.values() if f.suffix == ".shp" for e in (".dbf", ".prj")
    ]
    with ZipFile(folder / f"{name}.zip", "w", ZIP_DEFLATED) as archive:
        for file in (book, *files.values(), *filter(Path.exists, beside)):
            archive.write(file, file.name)
    return folder / f"{name}.zip"
