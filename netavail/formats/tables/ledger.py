"""The ledger of cells: each filled one ends up read, passed over by a rule, or not understood.

Readers enter what they read and what they pass over. `close` then searches what was passed over
for signs that it was meant to be read, and warns of that and of every cell that nobody entered.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from netavail.formats.containers.cells import Cell, Grid, Place, address, plain_value, text_of
from netavail.formats.headers.columns import has_unit
from netavail.formats.tables.clues import are_numbered_names, clue_in, is_number
from netavail.formats.tables.tentative import TentativeReading
from netavail.model.notation.text import first_few
from netavail.model.problem import Problem, Severity, cell_ranges
from netavail.model.rows.cell_account import CellAccount, UnreadSheet, Value

_OWN_SIGN = "If it is your own, begin its {} with #."


@dataclass
class Passed:
    """Cells that are not read, by one rule."""

    what: str  # "column 'Owner'"
    places: Sequence[Place]
    suspects: Sequence[Place] | None = None  # those to search for clues; by default all
    title: str | None = None  # of a column
    doubt: str = ""  # why it is not understood, if that is known already
    remedy: str = ""
    quiet: bool = False  # only `check` mentions it
    remark: bool = False  # it goes to the Remarks sheet of a saved study


@dataclass
class _Page:
    read: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    tables: list[str] = field(default_factory=list)
    passed: list[Passed] = field(default_factory=list)
    own: bool = False  # the whole sheet is the planner's


class Ledger:
    def __init__(self, trial: TentativeReading | None = None) -> None:
        self.trial = trial or TentativeReading()
        self.problems: list[Problem] = []
        self.pages: dict[Grid, _Page] = {}
        self.names: dict[str, str] = {}  # of things that are in the file, but are not read
        self.accounts: list[CellAccount] = []
        self._remarks: dict[Grid, list[list[Value]]] = defaultdict(list)

    def open(self, grids: Iterable[Grid]) -> None:
        for grid in grids:
            self.pages.setdefault(grid, _Page())

    def report(
        self, grid: Grid, place: Place | None, message: str, remedy: str, severity: Severity
    ) -> None:
        cell = address(*place) if place else ""
        self.problems.append(Problem(message, remedy, grid.file, grid.name, cell, severity))

    def read(self, grid: Grid, places: Iterable[Place], what: str = "") -> None:
        page = self.pages[grid]
        for row, column in places:
            page.read[row].add(column)
        if what:
            page.tables.append(what)

    def pass_over(self, grid: Grid, passed: Passed) -> None:
        self.pages[grid].passed.append(passed)

    def pass_sheet(
        self, grid: Grid, doubt: str = "", remedy: str = "", own: bool = False, quiet: bool = False
    ) -> None:
        """With `own` or `quiet`, nothing in it is taken for a clue."""
        places = [(row, column) for row, cells in grid.rows.items() for column in cells]
        suspects = () if own or quiet else None
        self.pass_over(grid, Passed("this sheet", places, suspects, None, doubt, remedy, quiet))
        self.pages[grid].own = not quiet or own

    def keep(self, grid: Grid, places: Iterable[Place]) -> None:
        """Have these cells written to the Remarks sheet of a saved study."""
        self._remarks[grid] += [
            [grid.name, address(row, column), plain_value(grid.rows[row][column])]
            for row, column in places
            if column in grid.rows.get(row, ())
        ]

    def is_used(self, file: str) -> bool:
        """Whether anything was read from a file, or from one zipped in it."""
        used = (Path(grid.file) for grid, page in self.pages.items() if page.tables)
        return any(path.is_relative_to(file) for path in used)

    def unread_headers(self, grids: Iterable[Grid]) -> str:
        """For a remedy: what seem to be the headers of the sheets that nothing was read from."""
        found = []
        for grid in grids:
            if grid.rows and not self.pages[grid].tables:
                widest = max(islice(grid.rows.values(), 10), key=len)
                titles = first_few((f"'{text_of(cell)[:40]}'" for cell in widest.values()), 12)
                found.append(f"{titles} in {grid.name}")
        return f"Found and not understood: {'; '.join(found[:8])}." if found else ""

    def close(self, names: Mapping[str, str]) -> None:
        """`names` says what each known name, in lower case, is the name of: "a node"."""
        names = {**self.names, **names}
        for grid, page in self.pages.items():
            left = {
                (row, column)
                for row, cells in grid.rows.items()
                if not cells.keys() <= page.read[row]
                for column in cells.keys() - page.read[row]
            }
            left.update(grid.covered())
            read, counts = grid.count - len(left), {"passed over": 0, "not understood": 0}
            lines = [f"read: {table}" for table in page.tables]
            for passed in self._entries(grid, page, left):
                places = [place for place in passed.places if place in left]
                if not places:
                    continue
                left.difference_update(places)
                verdict = self._judge(grid, passed, places, names)
                counts[verdict] += len(places)
                where = cell_ranges([address(*place) for place in places[:5000]])
                lines.append(f"{verdict}: {passed.what}" + ("" if page.own else f" ({where})"))
                if passed.remark:
                    self.keep(grid, places)
            passed_over, unclear = counts.values()
            account = CellAccount(grid.file, grid.name, read, passed_over, unclear, tuple(lines))
            self.accounts.append(account)

    def _entries(self, grid: Grid, page: _Page, left: set[Place]) -> Iterator[Passed]:
        """What readers passed over; then whatever is `left`, which lies outside all tables."""
        covered = grid.covered() if page.tables else []
        doubt = "it lies hidden under a merged cell"
        yield Passed("a value", covered, doubt=doubt, remedy="Unmerge the cells.", remark=True)
        yield from page.passed
        worded = {row for row, column in left if not is_number(grid.rows[row][column])}
        titles = sorted(place for place in left if place[0] in worded)
        texts = first_few((f"'{text_of(_at(grid, place))[:40]}'" for place in titles[:100]), 4)
        remedy = "Put it under a header, or delete it."
        yield Passed(f"the title {texts}", titles, remedy=remedy, quiet=True, remark=True)
        doubt = "it stands outside any table"
        yield Passed("a number", sorted(left), doubt=doubt, remedy=remedy, remark=True)

    def _judge(
        self, grid: Grid, passed: Passed, places: list[Place], names: Mapping[str, str]
    ) -> str:
        place = None if passed.what == "this sheet" else places[0]
        doubt = passed.doubt
        if not doubt and (clue := _first_clue(grid, passed, places, names)):
            doubt = f"cell {address(*clue[0])} holds {clue[1]}"
            place = place if passed.title else clue[0]
        message = f"{passed.what[0].upper()}{passed.what[1:]} is not read"
        if doubt:
            remedy = passed.remedy
            if passed.what == "this sheet":
                remedy = remedy or "Give it the name and headers of a known sheet."
                remedy += " " + _OWN_SIGN.format("name")
            elif passed.title is not None:
                remedy += " " + _OWN_SIGN.format("header")
            self.report(grid, place, f"{message}: {doubt}.", remedy.strip(), "warning")
        elif not passed.quiet:
            self.report(grid, place, f"{message}.", "", "note")
        return "not understood" if doubt else "passed over"

    def own_sheets(self, grids: Sequence[Grid]) -> tuple[UnreadSheet, ...]:
        """Of these grids, all that is not read and stands in no row of a table."""
        sheets = [UnreadSheet(_own_name(g), g.laid_out()) for g in grids if self.pages[g].own]
        if remarks := [remark for grid in grids for remark in self._remarks[grid]]:
            sheets.append(UnreadSheet("# Remarks", [["sheet", "cell", "text"], *remarks]))
        return tuple(sheets)


def _own_name(grid: Grid) -> str:
    """A hidden sheet is written in plain view, where only a # keeps it from being read."""
    return f"# {grid.name}"[:31] if grid.hidden and not grid.name.startswith("#") else grid.name


def _at(grid: Grid, place: Place) -> Cell:
    return grid.rows[place[0]][place[1]]


def _first_clue(
    grid: Grid, passed: Passed, places: list[Place], names: Mapping[str, str]
) -> tuple[Place, str] | None:
    if passed.suspects is not None:
        suspects = set(passed.suspects)
        places = [place for place in places if place in suspects]
    under_unit = {column for _, column in places if passed.title and has_unit(passed.title)}
    seen: set[tuple[Cell, bool]] = set()
    for place in places:
        cell = _at(grid, place)
        if (cell, place[1] in under_unit) in seen:
            continue
        seen.add((cell, place[1] in under_unit))
        if clue := clue_in(cell, names, under_unit=place[1] in under_unit):
            return place, f"{clue}, '{text_of(cell)[:40]}'"
        if passed.title is None and isinstance(cell, str) and len(cell) < 60 and has_unit(cell):
            under_unit.add(place[1])
    cells = [_at(grid, place) for place in places]
    if cells and passed.title is not None and are_numbered_names(passed.title, cells, names):
        return places[0], f"the name of {names[text_of(cells[0])]}, '{text_of(cells[0])}'"
    return None
