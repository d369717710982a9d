"""Finding the tables on a sheet: one under another, or side by side.

The rows are gone through once. A run of cells that is a header opens a region, and closes those
above it; any other cell goes to the open region that it stands under or next to.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from netavail.formats.containers.cells import Cell, Cells, Grid, Place, text_of
from netavail.formats.headers.columns import GUESSED, PADDED, Header, headers_of, key_of
from netavail.formats.headers.kinds import Kind, is_plain_header, kind_named
from netavail.formats.tables.header_lines import HeaderLines, header_lines
from netavail.model.schema.columns import TEXT_KINDS

HEADER_WITHIN = 60  # filled rows; further down, a header needs plain spellings or a gap above it
_VALUE = re.compile(r"[\d.,+: ]+\s?\S{0,5}")


@dataclass(eq=False)
class Region:
    grid: Grid
    kind: Kind
    top: int
    head: HeaderLines
    rows: list[tuple[int, Cells]] = field(default_factory=list)
    caption: tuple[Place, str] | None = None  # the title right above it
    first: bool = False  # of its sheet
    beside: bool = False  # another table stands to its left
    continued: bool = False  # another stands below

    @property
    def titles(self) -> dict[int, str]:
        return self.head.titles

    @cached_property
    def headers(self) -> dict[int, Header]:
        return headers_of(self.titles, self.kind.row_type)

    @cached_property
    def extent(self) -> range:
        return range(min(self.titles), max(self.titles) + 1)

    def give_up(self, place: Place) -> None:
        """Let go of a cell in one of its last rows, which is the title of a table beside it."""
        last = [(n, {i: c for i, c in row.items() if (n, i) != place}) for n, row in self.rows[-2:]]
        self.rows[-2:] = [(number, cells) for number, cells in last if cells]

    def overlaps(self, cells: Cells) -> bool:
        return min(cells) < self.extent.stop and max(cells) >= self.extent.start


def regions_of(grid: Grid, kinds: Sequence[Kind], expected: Kind | None = None) -> list[Region]:
    """A sheet that is `expected` to hold a kind has a region of it, even if headers are missing."""
    regions = _Finder(grid, kinds, expected).regions()
    if expected is None or not grid.rows or any(region.kind is expected for region in regions):
        return regions

    def score(number: int) -> tuple[int, int]:
        headers = headers_of(_texts(grid.spread[number]), expected.row_type).values()
        plain = {header.column.name for header in headers if header.rank < PADDED}
        return len(plain), len({header.column.name for header in headers})

    best = max(islice(grid.rows, HEADER_WITHIN), key=score)
    return _Finder(grid, kinds, expected, best).regions()


def _texts(cells: Cells) -> dict[int, str]:
    return {place: text_of(cell) for place, cell in cells.items() if isinstance(cell, str)}


def _runs(cells: Cells) -> list[Cells]:
    """The cells, parted at each empty column."""
    runs: list[Cells] = []
    for place, cell in cells.items():
        if place - 1 not in cells:
            runs.append({})
        runs[-1][place] = cell
    return runs


def _is_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_VALUE.fullmatch(cell))


class _Finder:
    def __init__(
        self, grid: Grid, kinds: Sequence[Kind], expected: Kind | None, forced: int | None = None
    ) -> None:
        self.grid, self.kinds, self.expected, self.forced = grid, kinds, expected, forced
        self.found: list[Region] = []
        self.open: list[Region] = []  # from left to right
        self.taken: set[Place] = set()  # by the further lines of a header
        self._repeated: dict[int, Counter[Cell]] = {}

    def regions(self) -> list[Region]:
        for index, (number, cells) in enumerate(self.grid.spread.items()):
            if number == self.forced and self.expected:
                self._begin(number, cells, self.expected)
                continue
            if self.found and self.found[-1].top >= number - 3:
                cells = {i: cell for i, cell in cells.items() if (number, i) not in self.taken}
            early = index < HEADER_WITHIN
            if len(cells) > 1 and (early or self._may_head(number, cells)):
                for group in self._groups(number, cells):
                    if kind := self._kind(number, group):
                        self._begin(number, group, kind)
                        cells = {i: cell for i, cell in cells.items() if i not in group}
            self._hand_out(number, cells)
        # A header with nothing under it but another header is a title.
        return [region for region in self.found if region.rows or not region.continued]

    def _may_head(self, number: int, cells: Cells) -> bool:
        if len(self.open) == 1 and max(cells) in self.open[0].extent:
            if self._is_data(self.open[0], cells):
                return False
            if self._repeats(self.open[0], cells):
                return True
        if len(self.grid.rows.get(number - 1, ())) < 2:
            return True
        return sum(isinstance(cell, str) and is_plain_header(cell) for cell in cells.values()) > 1

    def _above(self, cells: Cells) -> Region | None:
        return next((region for region in self.open if region.overlaps(cells)), None)

    def _groups(self, number: int, cells: Cells) -> list[Cells]:
        """The row's parts that belong to different tables. One table may have empty columns."""
        groups: list[Cells] = []
        for run in _runs(cells):
            if groups and not self._stands_apart(number, groups[-1], run):
                groups[-1] |= run
            else:
                groups.append(run)
        return groups

    def _stands_apart(self, number: int, left: Cells, run: Cells) -> bool:
        over_left, over_run = self._above(left), self._above(run)
        if over_run is not None and over_run is not over_left:
            return True
        kind = self._kind(number, run)
        if kind is None:
            return len(run) == 1 and self._has_header_below(number, min(run))
        left_kind = self._kind(number, left)
        if left_kind is None:
            return over_left is not None and over_run is None
        # "name" and "bom" after a gap are more columns; "node", or a second "link", is a table.
        had = {h.column.name for h in headers_of(_texts(left), left_kind.row_type).values()}
        as_left = headers_of(_texts(run), left_kind.row_type)
        return any(
            place not in as_left or as_left[place].column.name in had
            for place, header in headers_of(_texts(run), kind.row_type).items()
            if header.column.required and key_of(text_of(run[place])) not in ("name", "id")
        )

    def _has_header_below(self, number: int, place: int) -> bool:
        rows = (self.grid.spread.get(row, {}) for row in (number + 1, number + 2))
        runs = (run for cells in rows for run in _runs(cells) if min(run) == place)
        return self._kind(number + 1, next(runs, {})) is not None

    @staticmethod
    def _is_data(region: Region, cells: Cells) -> bool:
        return any(
            place in cells and _is_value(cells[place])
            for place, header in region.headers.items()
            if header.column.kind not in ("name", "text", "list")
        )

    def _repeats(self, region: Region, cells: Cells) -> bool:
        first = self.grid.spread[region.top]
        return cells == {place: first[place] for place in region.titles if place in first}

    def _kind(self, number: int, cells: Cells) -> Kind | None:
        """The kind of table that these cells head, if they are a header."""
        if len(cells) < 2:
            return None
        above = self._above(cells)
        if above and self._is_data(above, cells):
            return None
        if above and self._repeats(above, cells) and not self._caption(number, cells):
            return above.kind
        caption = self._caption(number, cells)
        titled = kind_named(caption[1]) if caption else None
        liked = [kind for kind in (titled, above and above.kind, self.expected) if kind]
        titles = header_lines(self.grid, number, cells, None).titles
        scores = {}
        for kind in self.kinds:
            if kind.by_name_only and kind not in liked:
                continue
            headers = headers_of(titles, kind.row_type)
            sure = {i: h for i, h in headers.items() if h.rank < GUESSED or not above}
            columns = {header.column.name for header in sure.values()}
            if kind.is_met_by(columns) and not (above and self._are_names(above, cells, sure)):
                liking = -liked.index(kind) if kind in liked else -len(liked)
                scores[kind] = (kind is titled, len(columns), liking)
        if not scores and above and self._repeats(above, cells):
            return above.kind
        return max(scores, key=scores.__getitem__, default=None)

    def _are_names(self, above: Region, cells: Cells, headers: dict[int, Header]) -> bool:
        """Whether a row such as `Site A, Site B` is data: its words stand in other rows too."""
        if self._repeats(above, cells):
            return False
        named = [i for i, h in above.headers.items() if h.column.kind in TEXT_KINDS]
        ends = [i for i in named if above.headers[i].column.name in ("from", "to")]
        for place in headers.keys() & named:
            places = ends if place in ends else [place]
            if any(self._as_data(each)[cells.get(place)] for each in places):
                return True
        return False

    def _as_data(self, place: int) -> Counter[Cell]:
        """How often each text stands in a column, in rows that cannot be headers."""
        if place not in self._repeated:
            self._repeated[place] = Counter(
                cells[place]
                for cells in self.grid.rows.values()
                if place in cells and len(cells) > 1 and self._is_no_header(cells)
            )
        return self._repeated[place]

    def _is_no_header(self, cells: Cells) -> bool:
        texts = _texts(cells)
        if sum(map(is_plain_header, texts.values())) < 2:
            return True
        columns = (
            (kind, {header.column.name for header in headers_of(texts, kind.row_type).values()})
            for kind in self.kinds
        )
        return not any(kind.is_met_by(names) for kind, names in columns)

    def _caption(self, number: int, cells: Cells) -> tuple[Place, str] | None:
        left, right = min(cells), max(cells)
        for row in (number - 1, number - 2):
            over = {i: c for i, c in self.grid.rows.get(row, {}).items() if left <= i <= right}
            if over:
                place, cell = next(iter(over.items()))
                lone = len(over) == 1 and isinstance(cell, str)
                return ((row, place), text_of(cell)) if lone else None
        return None

    def _begin(self, number: int, cells: Cells, kind: Kind) -> None:
        head = header_lines(self.grid, number, cells, kind)
        region = Region(self.grid, kind, number, head, caption=self._caption(number, cells))
        for old in [old for old in self.open if old.overlaps(cells)]:
            self.open.remove(old)
            self._end(old)
        if region.caption:
            for other in self.open:
                other.give_up(region.caption[0])
        region.first = not self.found
        region.beside = any(old.extent.start < region.extent.start for old in self.open)
        self.taken.update(head.places, head.numbering)
        self.found.append(region)
        self.open = sorted([*self.open, region], key=lambda each: each.extent.start)

    def _end(self, region: Region) -> None:
        """Lone texts at a table's end are the next one's titles, if a gap or their words say so."""
        region.continued = True
        rows, start = region.rows, len(region.rows)
        while start and len(rows[start - 1][1]) == 1 and _texts(rows[start - 1][1]):
            start -= 1
        for index in range(start, len(rows)):
            number, cells = rows[index]
            before = rows[index - 1][0] if index else region.top
            if number > before + 1 or kind_named(text_of(*cells.values())):
                del rows[index:]
                break

    def _hand_out(self, number: int, cells: Cells) -> None:
        for index, region in enumerate(self.open):
            own = cells
            if len(self.open) > 1:
                start = region.extent.start if index else 0
                stop = self.open[index + 1].extent.start if region is not self.open[-1] else 1e9
                own = {place: cell for place, cell in cells.items() if start <= place < stop}
            if own:
                region.rows.append((number, own))
