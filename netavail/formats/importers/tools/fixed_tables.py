"""The tables of another tool's workbook, whose headers its format lays down."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice

from netavail.formats.containers.cells import Cell, Grid, Unreadable, text_of
from netavail.formats.tables.ledger import Ledger, Passed
from netavail.model.problem import group_problems, raise_errors

_HEADER_WITHIN = 30


class Record:
    """A row. A header may stand twice, so each field has a list of its filled cells."""

    def __init__(self, fields: Iterable[str], cells: dict[str, list[Cell]]) -> None:
        self.fields, self.cells = set(fields), cells

    def __getitem__(self, field: str) -> list[Cell]:
        return self.cells.get(field, [])

    def has(self, *fields: str) -> bool:
        return self.fields.issuperset(fields)

    def cell(self, field: str) -> Cell:
        return next(iter(self[field]), None)

    def text(self, field: str) -> str:
        return text_of(self.cell(field))


class FixedTables:
    def __init__(self, grids: list[Grid]) -> None:
        self.grids, self.ledger = grids, Ledger()
        self.ledger.open(grids)
        self._tops: dict[Grid, int] = {}

    def records(self, grids: list[Grid], field_of: Callable[[str], str], key: str) -> list[Record]:
        """The rows under each header that has the field `key`. `field_of` reads a title."""
        records = []
        for grid in grids:
            for top, header in islice(grid.spread.items(), _HEADER_WITHIN):
                fields = {
                    i: name for i, cell in header.items() if (name := field_of(text_of(cell)))
                }
                if key in fields.values():
                    self._tops[grid] = top
                    records += self._rows(grid, top, fields, key)
                    break
        return records

    def _rows(self, grid: Grid, top: int, fields: dict[int, str], key: str) -> list[Record]:
        self.ledger.read(grid, [(top, place) for place in fields], ", ".join(fields.values()))
        records, keyless = [], []
        for number, row in grid.spread.items():
            places = [(number, place) for place in fields if place in row]
            if number <= top or row == grid.spread[top] or text_of(row[min(row)]).startswith("#"):
                continue
            cells = defaultdict(list)
            for _, place in places:
                cells[fields[place]].append(cell := row[place])
                if isinstance(cell, Unreadable):
                    message = f"This cell holds {cell.what}."
                    self.ledger.report(grid, (number, place), message, "Correct it.", "error")
            if key not in cells:
                keyless += places
                continue
            if number in grid.hidden_rows or grid.struck.intersection(places):
                message = "This row is hidden or crossed out, but it is read."
                self.ledger.report(
                    grid, places[0], message, "Delete it to leave it out.", "warning"
                )
            self.ledger.read(grid, places)
            records.append(Record(fields.values(), cells))
        doubt = "its first column is empty"
        self.ledger.pass_over(grid, Passed("a row", keyless, doubt=doubt, remedy="Fill it in."))
        return records

    def close(self, rest: str) -> list[str]:
        """The notes for the import. `rest` is what the format's other columns are about."""
        for grid in self.grids:
            if grid not in self._tops:
                self.ledger.pass_sheet(grid, own=True)
                continue
            top = self._tops[grid]
            known = [
                (number, place)
                for number, row in grid.rows.items()
                for place in row
                if number <= top or place in grid.spread[top]
            ]
            self.ledger.pass_over(grid, Passed(rest, known, (), quiet=True))
            others = [(number, place) for number, row in grid.rows.items() for place in row]
            self.ledger.pass_over(grid, Passed("what stands under no header", others, ()))
        self.ledger.close({})
        return list(map(str, raise_errors(group_problems(self.ledger.problems))))
