"""Finding the tables on a sheet: one under another, or side by side.

A *region* is the part of a sheet that one table takes: its header, and the rows under it. Its
*kind* is what it lists, such as links. The sheet's rows are gone through once, from the top. Cells
that are a header begin a region, and end the regions above them. Any other cell goes to the *open*
region, one that has not ended yet, that it stands under or next to.

Rows and columns are counted from 0, and a row's cells are kept by column. A *run* is a row's filled
cells between two empty columns.

A *grid* is the cells of one worksheet or CSV file.

A *title* is the text of a header cell, and a *caption* is a lone text just above a header. A title
is *plainly spelt* if it is a known spelling with no other words round it; its rank is then below
`PADDED`.

A grid's `shown_rows` are its rows with each merged cell's value in all the cells that it covers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise

from netavail import limits
from netavail.formats.containers.cells import CellIndex, Cells, Grid, first_cell, text_of
from netavail.formats.headers.columns import PADDED, Header, headers_of
from netavail.formats.headers.kinds import Kind, is_plain_header, kind_named
from netavail.formats.headers.words import key_of
from netavail.formats.tables.header_lines import MOST_FURTHER_LINES, HeaderLines, header_lines
from netavail.formats.tables.header_rows import (
    Caption,
    HeaderRecogniser,
    column_names_among,
    has_values_under,
    headers_among,
)

# A row's index and its cells. It is a plain tuple, because a table can have 500,000 of them.
IndexedRow = tuple[int, Cells]


@dataclass(eq=False)
class Region:
    """One table of a sheet. Its rows are still raw cells, and may be headings or totals."""

    grid: Grid
    kind: Kind
    top: int  # the first row of its header
    header_lines: HeaderLines
    rows: list[IndexedRow] = field(default_factory=list)  # the filled rows under the header
    caption: Caption | None = None
    is_first: bool = False  # on its sheet
    has_table_to_left: bool = False  # Another table stands to its left.
    has_table_below: bool = False

    @property
    def titles(self) -> dict[int, str]:
        """The text of each column's header, with all its lines joined."""
        return self.header_lines.titles

    @cached_property
    def headers(self) -> dict[int, Header]:
        """What each title means in this kind of table. Unknown titles are left out."""
        return headers_of(self.titles, self.kind.row_type)

    @cached_property
    def column_span(self) -> range:
        """The columns from its first title to its last."""
        return range(min(self.titles), max(self.titles) + 1)

    @property
    def row_span(self) -> range:
        """The rows from its header to its last filled row."""
        last_row, _ = self.rows[-1] if self.rows else (self.top, None)
        return range(self.top, last_row + 1)

    def overlaps(self, cells: Cells) -> bool:
        """Return whether the span of some cells of a row has a column in common with its own."""
        return min(cells) < self.column_span.stop and max(cells) >= self.column_span.start

    def release(self, caption_index: CellIndex) -> None:
        """Give up a cell that has turned out to be the caption of a new table beside this region.

        A caption is at most two rows above its table, so only the last two rows can have it.
        """
        kept_rows = []
        for row, cells in self.rows[-2:]:
            kept = {
                column: cell for column, cell in cells.items() if (row, column) != caption_index
            }
            if kept:
                kept_rows.append((row, kept))
        self.rows[-2:] = kept_rows

    def end_above_next_table(self) -> None:
        """End the region, and give up any last rows that are really the next table's titles.

        Those are lone texts at the region's end, from the first that follows an empty row or that
        names a kind of table.
        """
        self.has_table_below = True
        first_lone_text = len(self.rows)
        for _, cells in reversed(self.rows):
            if len(cells) > 1 or not isinstance(first_cell(cells), str):
                break
            first_lone_text -= 1
        for position in range(first_lone_text, len(self.rows)):
            row, cells = self.rows[position]
            previous_row, _ = self.rows[position - 1] if position else (self.top, None)
            if row > previous_row + 1 or kind_named(text_of(first_cell(cells))):
                del self.rows[position:]
                return


def regions_of(grid: Grid, kinds: Sequence[Kind], expected: Kind | None = None) -> list[Region]:
    """Return the tables of these kinds on a sheet, from top to bottom and from left to right.

    A sheet that is `expected` to hold a kind, because of its name, always has a region of that kind
    unless it is empty. If no row has all the headers that the kind needs, the row with the most is
    taken, so that the planner can be told which are missing.
    """
    regions = _RegionFinder(grid, kinds, expected).find()
    if expected is None or not grid.rows or any(region.kind is expected for region in regions):
        return regions
    header_row = _most_like_header(grid, expected)
    return _RegionFinder(grid, kinds, expected, forced_header_row=header_row).find()


def _most_like_header(grid: Grid, kind: Kind) -> int:
    """Return the row near the top with the most plainly spelt headers, then the most in all."""

    def counts_of_headers(row: int) -> tuple[int, int]:
        headers = headers_among(grid.shown_rows[row], kind).values()
        plainly_spelt = {header.column.name for header in headers if header.rank < PADDED}
        understood = {header.column.name for header in headers}
        return len(plainly_spelt), len(understood)

    return max(islice(grid.rows, limits.HEADER_SEARCH_ROWS), key=counts_of_headers)


def _runs(cells: Cells) -> list[Cells]:
    """Return a row's cells, parted at each empty column."""
    runs: list[Cells] = []
    for column, cell in cells.items():
        if column - 1 not in cells:
            runs.append({})
        runs[-1][column] = cell
    return runs


class _RegionFinder:
    """One pass over a sheet. A `forced_header_row` heads the expected kind, whatever it holds."""

    def __init__(
        self,
        grid: Grid,
        kinds: Sequence[Kind],
        expected: Kind | None,
        forced_header_row: int | None = None,
    ) -> None:
        self._grid = grid
        self._expected = expected
        self._forced_header_row = forced_header_row
        self._recogniser = HeaderRecogniser(grid, kinds, expected)
        self._regions: list[Region] = []
        self._open_regions: list[Region] = []  # from left to right
        self._header_cells: set[CellIndex] = set()  # of all lines of all headers so far

    def find(self) -> list[Region]:
        """Go through the rows, and return the regions."""
        for filled_rows_above, (row, cells) in enumerate(self._grid.shown_rows.items()):
            if row == self._forced_header_row and self._expected:
                self._begin_region(row, cells, self._expected)
                continue
            # So near to the latest header, a row may be a further line of it, such as its units.
            if self._regions and row <= self._regions[-1].top + MOST_FURTHER_LINES:
                cells = self._without_header_cells(row, cells)
            is_near_top = filled_rows_above < limits.HEADER_SEARCH_ROWS
            if len(cells) > 1 and (is_near_top or self._may_hold_header(row, cells)):
                cells = self._begin_regions_at_headers(row, cells)
            self._hand_to_open_regions(row, cells)
        # A row that reads as a header, but has only another header under it, is no table.
        return [region for region in self._regions if region.rows or not region.has_table_below]

    def _without_header_cells(self, row: int, cells: Cells) -> Cells:
        """Return a row's cells without those that are further lines of a header above them."""
        return {
            column: cell
            for column, cell in cells.items()
            if (row, column) not in self._header_cells
        }

    def _may_hold_header(self, row: int, cells: Cells) -> bool:
        """Return whether a row far down a sheet is worth the full test, which is slow.

        It is if it repeats its table's header, follows a gap or a caption, or has two plainly spelt
        headers.
        """
        if len(self._open_regions) == 1:
            region = self._open_regions[0]
            if max(cells) in region.column_span:
                if has_values_under(region, cells):
                    return False
                if self._recogniser.repeats_header(region, cells):
                    return True
        if len(self._grid.rows.get(row - 1, ())) < 2:
            return True
        return sum(isinstance(cell, str) and is_plain_header(cell) for cell in cells.values()) > 1

    def _begin_regions_at_headers(self, row: int, cells: Cells) -> Cells:
        """Begin a region at each header in a row, and return the row's other cells."""
        for group in self._groups_by_table(row, cells):
            kind = self._kind_headed_by(row, group)
            if kind:
                self._begin_region(row, group, kind)
                cells = {column: cell for column, cell in cells.items() if column not in group}
        return cells

    def _region_above(self, cells: Cells) -> Region | None:
        """Return the leftmost open region that some cells stand under, or None."""
        return next((region for region in self._open_regions if region.overlaps(cells)), None)

    def _kind_headed_by(self, row: int, cells: Cells) -> Kind | None:
        """Return the kind of table that some cells head, or None if they are no header."""
        return self._recogniser.kind_headed_by(row, cells, self._region_above(cells))

    def _groups_by_table(self, row: int, cells: Cells) -> list[Cells]:
        """Return a row's cells, parted where a new table begins. A table may have empty columns."""
        groups: list[Cells] = []
        for run in _runs(cells):
            if groups and not self._belongs_to_other_table(row, run, left_cells=groups[-1]):
                groups[-1] |= run
            else:
                groups.append(run)
        return groups

    def _belongs_to_other_table(self, row: int, run: Cells, left_cells: Cells) -> bool:
        """Return whether a run belongs to another table than the cells to the left of it."""
        region_above_left = self._region_above(left_cells)
        region_above_run = self._region_above(run)
        if region_above_run is not None and region_above_run is not region_above_left:
            return True
        kind = self._kind_headed_by(row, run)
        if kind is None:
            return len(run) == 1 and self._is_caption(row, min(run))
        left_kind = self._kind_headed_by(row, left_cells)
        if left_kind is None:  # The run is a header, and the cells to the left are data.
            return region_above_left is not None and region_above_run is None
        return _heads_own_table(run, kind, left_cells, left_kind)

    def _is_caption(self, row: int, column: int) -> bool:
        """Return whether a header begins under a lone cell, perhaps past one empty row."""
        for row_below in (row + 1, row + 2):
            for run in _runs(self._grid.shown_rows.get(row_below, {})):
                if min(run) == column:
                    return self._kind_headed_by(row + 1, run) is not None
        return False

    def _begin_region(self, row: int, cells: Cells, kind: Kind) -> None:
        """Open a region whose header begins with these cells, and end the regions above them.

        A region beside it stays open, but gives up the cell that is the new region's caption.
        """
        head = header_lines(self._grid, row, cells, kind)
        caption = self._recogniser.caption_above(row, cells)
        region = Region(self._grid, kind, row, head, caption=caption, is_first=not self._regions)
        neighbours = []
        for earlier in self._open_regions:
            if earlier.overlaps(cells):
                earlier.end_above_next_table()
            else:
                neighbours.append(earlier)
        for neighbour in neighbours:
            if caption:
                neighbour.release(caption.index_of_cell)
            if neighbour.column_span.start < region.column_span.start:
                region.has_table_to_left = True
        # `column_numbers` are the cells of a header row that only numbers the columns: 1, 2, 3.
        self._header_cells.update(head.title_cells, head.column_numbers)
        self._regions.append(region)
        self._open_regions = sorted([*neighbours, region], key=_first_column)

    def _hand_to_open_regions(self, row: int, cells: Cells) -> None:
        """Give each open region the cells from its first column up to the next region's.

        The leftmost region also gets whatever stands to the left of it.
        """
        if not cells or not self._open_regions:
            return
        if len(self._open_regions) == 1:
            self._open_regions[0].rows.append((row, cells))
            return
        borders = [0, *map(_first_column, self._open_regions[1:]), max(cells) + 1]
        for region, (start, stop) in zip(self._open_regions, pairwise(borders), strict=True):
            share = {column: cell for column, cell in cells.items() if start <= column < stop}
            if share:
                region.rows.append((row, share))


def _first_column(region: Region) -> int:
    return region.column_span.start


def _heads_own_table(run: Cells, kind: Kind, left_cells: Cells, left_kind: Kind) -> bool:
    """Return whether titles after an empty column head a table of their own.

    They do if one of their required columns cannot be a further column of the table to the left,
    because it means nothing there or is there already. So after a table of links, "name" and "bom"
    are more columns, but "node" or a second "link" begins another table.
    """
    left_column_names = column_names_among(left_cells, left_kind)
    as_further_columns = headers_among(run, left_kind)
    for column, header in headers_among(run, kind).items():
        # Any table may have a column "name" or "id", so those show no new table.
        if not header.column.required or key_of(text_of(run[column])) in ("name", "id"):
            continue
        further_column = as_further_columns.get(column)
        if further_column is None or further_column.column.name in left_column_names:
            return True
    return False
