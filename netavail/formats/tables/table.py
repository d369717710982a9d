"""From a region of cells to rows, with every cell entered in the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import isclose
from typing import Any, Generic, TypeVar

from netavail.formats.containers.cells import Cell, Cells, Shown, letter, plain_value, text_of
from netavail.formats.headers.columns import GUESSED, ON_TRIAL, Header, headers_of
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import Region
from netavail.formats.tables.row_rules import REMARK, RowRules, is_ditto
from netavail.formats.tables.tentative import TentativePart
from netavail.formats.tables.unit_columns import unit_columns
from netavail.formats.tables.unread import enter_unread
from netavail.formats.values.by_kind import CellContext, Quantity, read_value
from netavail.formats.values.numbers import CellError, could_be_either
from netavail.model.notation.text import count_with_noun
from netavail.model.notation.units import conversion_factor, units_like
from netavail.model.problem import Origin, Severity
from netavail.model.schema.columns import TEXT_KINDS, Row, columns_of

R = TypeVar("R", bound=Row)


def part_of(region: Region, column: int | None = None) -> TentativePart:
    rows = range(region.top, (region.rows[-1][0] if region.rows else region.top) + 1)
    columns = region.extent if column is None else range(column, column + 1)
    return TentativePart(region.grid.file, region.grid.name, rows, columns, column is None)


class Table(Generic[R]):
    """A region, taken as rows of one type. Nothing is entered in the ledger until it is read."""

    def __init__(self, region: Region, row_type: type[R], ledger: Ledger) -> None:
        self.region, self.grid, self.row_type, self.ledger = region, region.grid, row_type, ledger
        self.titles = dict(region.titles)
        self.doubts: dict[int, str] = {}  # why a column that has a known header is not read
        self.shared: set[int] = set()  # columns that another table of the same region reads
        self.headers = headers_of(self.titles, row_type)
        self.units: dict[int, int] = {}
        self._values: dict[tuple[int, Cell, str, CellContext], Any] = {}
        for place, unit_place in unit_columns(region, self.headers).items():
            if self._passes_trial(unit_place):
                self.units[place] = unit_place
                self.headers.pop(unit_place, None)
        self._keep_best_headers()

    def _passes_trial(self, place: int) -> bool:
        if objection := self.ledger.trial.objection(part_of(self.region, place)):
            self.doubts[place] = objection
        return not objection

    def _keep_best_headers(self) -> None:
        best: dict[str, int] = {}
        for place, header in sorted(self.headers.items(), key=lambda one: one[1].rank):
            first = best.get(header.column.name, place)
            if header.rank > self.headers[first].rank and header.column.name != "members":
                del self.headers[place]
                if header.column.kind not in TEXT_KINDS and header.rank < ON_TRIAL:
                    self.doubts[place] = f"'{self.titles[first]}' is read in its place"
            elif _is_on_trial(header, self.titles[place]) and not self._passes_trial(place):
                del self.headers[place]
            else:
                best[header.column.name] = first
        self.units = {place: unit for place, unit in self.units.items() if place in self.headers}

    def has(self, *names: str) -> bool:
        return all(self.place_of(name) is not None for name in names)

    def place_of(self, name: str) -> int | None:
        return next((i for i, header in self.headers.items() if header.column.name == name), None)

    def _last_place_of(self, name: str) -> int:
        return max(i for i, header in self.headers.items() if header.column.name == name)

    def tell(
        self, row: int, column: int, message: str, remedy: str, severity: Severity = "error"
    ) -> None:
        self.ledger.report(self.grid, (row, max(0, column)), message, remedy, severity)

    @cached_property
    def passed(self) -> dict[int, str]:
        """The rows that are no data, each with its rule."""
        rules = RowRules(self.region, self.headers, self.row_type)
        found = ((row, rules.rule_for(index)) for index, (row, _) in enumerate(self.region.rows))
        return {row: rule for row, rule in found if rule}

    @cached_property
    def data(self) -> list[tuple[int, Cells]]:
        """The rows of data, with each ditto mark replaced by what stands above it."""
        rows: list[tuple[int, Cells]] = []
        for number, cells in self.region.rows:
            if number in self.passed or cells.keys().isdisjoint(self.headers):
                continue
            above = rows[-1][1] if rows else {}
            same = {i: above[i] for i, cell in cells.items() if is_ditto(cell) and i in above}
            rows.append((number, cells | same))
        return rows

    def numeric_cells(self) -> Iterator[tuple[int, int, Cell]]:
        places = [i for i, header in self.headers.items() if header.column.kind not in TEXT_KINDS]
        for number, cells in self.region.rows:
            yield from ((number, place, cells[place]) for place in places if place in cells)

    def first_ambiguous(self) -> tuple[int, int, Cell] | None:
        for row, place, cell in self.numeric_cells():
            if self.headers[place].column.may_be_thousands and could_be_either(cell):
                return row, place, cell
        return None

    @cached_property
    def unread_columns(self) -> list[int]:
        filled = {place for _, cells in self.region.rows for place in cells}
        taken = {*self.headers, *self.units.values(), *self.shared}
        return sorted((filled | self.titles.keys()) - taken)

    @cached_property
    def unknown_titles(self) -> tuple[str, ...]:
        return tuple(filter(None, map(self.titles.get, self.unread_columns)))

    def read(self, mark: str = "", dates: str = "") -> list[R] | None:
        """None if its headers will not do."""
        self.enter()
        if not self.check_headers():
            return None
        letters = {h.column.name: letter(i) for i, h in reversed(self.headers.items()) if i >= 0}
        return [
            self._row(
                number, cells, CellContext("", mark, dates), self.origin(number, cells, letters)
            )
            for number, cells in self.checked_rows()
        ]

    def enter(self) -> None:
        """Enter the region's cells in the ledger."""
        self.ledger.problems += self.grid.problems
        read = {*self.headers, *self.units.values()}
        places = [place for place in self.region.head.places if place[1] in read]
        places += [(number, i) for number, cells in self.data for i in read if i in cells]
        names = [self._as_read(place) for place in self.headers if place in self.titles]
        count = count_with_noun(len(self.data), "row")
        what = f"{count} of {self.region.kind.name} under row {self.region.top + 1}"
        self.ledger.read(self.grid, places, f"{what} ({', '.join(names)})")
        enter_unread(self)

    def _as_read(self, place: int) -> str:
        name, title = self.headers[place].column.name, self.titles[place]
        if place in self.units:
            return f"'{title}' as {name}, with its units in column {letter(self.units[place])}"
        return name if title == name else f"'{title}' as {name}"

    def check_headers(self, required: bool = True) -> bool:
        top, errors = self.region.top, []
        for place, header in self.headers.items():
            column, title = header.column, self.titles.get(place, "")
            if header.misfit:
                remedy = f"Name one of these units: {units_like(column.unit)}. Convert other ones."
                remedy = remedy if column.unit else "Take it out, and write plain numbers."
                errors.append((place, f"The unit in '{title}' does not fit {column.name}.", remedy))
            elif header.rank >= GUESSED:
                remedy = "If that is right, take the other words out; if not, begin it with #."
                self.tell(top, place, f"'{title}' is read as {column.name}.", remedy, "warning")
            elif header.assumed and place not in self.units and self._has_bare_numbers(place):
                message = f"'{title}' names no unit; plain numbers are read as {column.unit}."
                self.tell(top, place, message, "Add the unit to the header.", "warning")
        for column in columns_of(self.row_type) if required else ():
            if column.required and not self.has(column.name):
                remedy = "Add it. " + Origin(unknown_headers=self.unknown_titles).hint(column.name)
                message = f"There is no column '{column.name}'."
                errors.append((self.region.extent.start, message, remedy))
        for error in errors:
            self.tell(top, *error)
        return not errors

    def _has_bare_numbers(self, place: int) -> bool:
        cells = (cells[place] for _, cells in self.data if place in cells)
        return any(not isinstance(cell, Shown) and text_of(cell)[-1:].isdigit() for cell in cells)

    def checked_rows(self) -> Iterator[tuple[int, Cells]]:
        """The rows of data, with a word on those that may not be meant as they stand."""
        grid = self.grid
        starts = [text_of(next(iter(cells.values()))) for _, cells in self.data]
        numbered_so = all(map(REMARK.match, starts))  # names such as #1, #2
        width = grid.widths.get(self.region.top, 0)
        padded = all(grid.widths.get(n) == width + 1 and width not in row for n, row in self.data)
        for (number, cells), start in zip(self.data, starts, strict=True):
            too_wide = grid.widths.get(number, 0) > width and not padded
            if too_wide and (grid.delimiter == "," or max(cells) >= width):
                message = f"This row has {grid.widths[number]} cells; the header has {width}."
                remedy = f"Put quotes round a value that holds '{grid.delimiter}'."
                self.tell(number, width, message, remedy)
                continue
            struck = [i for i in self.headers if (number, i) in grid.struck and i in cells]
            first, remedy = min(struck or cells), "Delete it to leave it out."
            if struck or (REMARK.match(start) and not numbered_so):
                message = f"The row '{start[:40]}' looks crossed out, but it is read."
                self.tell(number, first, message, remedy, "warning")
            elif number in grid.hidden_rows:
                message = f"The row '{start[:40]}' is hidden, but it is read."
                self.tell(number, first, message, remedy, "warning")
            yield number, cells

    def origin(self, number: int, cells: Cells, letters: dict[str, str]) -> Origin:
        own, seen = [], defaultdict[str, int](int)
        for place in self.unread_columns:
            title = self.titles.get(place, "")
            seen[title] += 1
            if place in cells:
                own.append((title, seen[title], plain_value(cells[place])))
        file, sheet = self.grid.file, self.grid.name
        return Origin(file, sheet, str(number + 1), letters, self.unknown_titles, tuple(own))

    def value(self, number: int, cells: Cells, place: int, reading: CellContext) -> Any:
        """Raises CellError."""
        cell, header = cells.get(place), self.headers[place]
        if cell is None:
            return None
        if isinstance(cell, Shown) and cell.scaling:
            remedy = "Type the number that is meant, and take the scaling out of its format."
            self.tell(number, place, cell.scaling, remedy, "warning")
        unit = self._unit(cells, place)
        if type(cell) not in (str, float):
            return read_value(cell, header.column, reading._replace(unit=unit))
        key = (place, cell, unit, reading)  # most cells of a long table repeat an earlier one
        if key not in self._values:
            self._values[key] = read_value(cell, header.column, reading._replace(unit=unit))
        return self._values[key]

    def _unit(self, cells: Cells, place: int) -> str:
        header = self.headers[place]
        if place not in self.units:
            return header.unit
        written = text_of(cells.get(self.units[place]))
        if not written:
            return "?" if header.assumed else header.unit
        stated = getattr(cells[place], "unit", "") or _stated_unit(header)
        if stated and conversion_factor(written, stated) not in (1, None):
            message = f"This number is in {stated}, but its column of units says {written}."
            raise CellError(message, "Give the unit in one place.")
        return written

    def _row(self, number: int, cells: Cells, reading: CellContext, origin: Origin) -> R:
        values: dict[str, Any] = {}
        refused = set()
        for place, header in self.headers.items():
            column = header.column
            key = column.attribute or column.name
            try:
                value = self.value(number, cells, place, reading)
                if column.name == "members":  # they may stand in several columns
                    value = values[key] = (*values.get(key, ()), *(value or ()))
                    if not value and place == self._last_place_of(column.name):
                        value = None
                if value is None and column.required:
                    message = f"The value of {column.name} is missing."
                    raise CellError(message, "Fill it in, or clear the row.")
                if value is not None and not _agree(values.setdefault(key, value), value):
                    message = f"Two columns give different values for {column.name}."
                    raise CellError(message, "Keep one.")
            except CellError as error:
                self.tell(number, place, error.args[0], error.args[1])
                refused.add(column.name)
        if isinstance(quantity := values.get("quantity"), Quantity):
            del values["quantity"]
            for key, value in quantity._asdict().items():
                if value is not None and values.setdefault(key, value) != value:
                    message = f"The quantity gives another {key}."
                    self.ledger.problems.append(origin.error(key, message, "Keep one."))
        if more := [key for key in values if key.startswith("backup_")]:
            more.sort(key=lambda key: int(key.removeprefix("backup_")))
            values["more_backups"] = tuple((key, values.pop(key)) for key in more)
        if refused:
            origin = replace(origin, refused_cells=frozenset(refused))
        return self.row_type(**values, origin=origin)


def _is_on_trial(header: Header, title: str) -> bool:
    """An older study may have a column of its own called Carried by, but hardly carried_by."""
    new_spelling = header.column.since > 1 and title.strip() != header.column.name
    return header.rank >= ON_TRIAL or header.column.on_trial or new_spelling


def _stated_unit(header: Header) -> str:
    if header.unit == "?" or header.assumed:
        return ""
    return header.unit or header.column.unit


def _agree(one: object, other: object) -> bool:
    """A length may be given in km and again, rounded, in miles."""
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=0.005)
    return one == other
