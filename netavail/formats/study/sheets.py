"""A book's grids as the sheets of a study: told by their names, or else by their headers."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from netavail.formats.containers.cells import Grid, text_of
from netavail.formats.headers.kinds import STUDY_KINDS, Kind, is_report, kind_named
from netavail.formats.study.boms import (
    fill_in_names,
    is_wide,
    name_from_outside,
    read_wide,
    warn_of_repeats,
    widen,
)
from netavail.formats.study.settings import entries, read_settings
from netavail.formats.tables.clues import meant_sheet
from netavail.formats.tables.decimals import decimal_mark
from netavail.formats.tables.ledger import Ledger, Passed
from netavail.formats.tables.regions import Region, regions_of
from netavail.formats.tables.table import Table, part_of
from netavail.formats.values.numbers import MARKS, marks_proved
from netavail.model.notation.units import CURRENCY
from netavail.model.rows.catalog import RATE_COLUMNS, Item
from netavail.model.rows.settings import Settings
from netavail.model.schema.columns import TEXT_KINDS, Column
from netavail.model.study import SHEETS

OWN_SHEETS = ("Read me", "Import notes")  # written by netavail, for people


class Sheets:
    """The tables of a book, by the name of the sheet that they belong to.

    Of a catalog's file, `only` some kinds are read, and a `lone` sheet is of that kind.
    """

    def __init__(
        self,
        grids: list[Grid],
        ledger: Ledger,
        only: Collection[str] = STUDY_KINDS,
        lone: Kind | None = None,
    ) -> None:
        self.ledger, self.only, self.lone = ledger, only, lone
        self.tables: dict[str, list[Table[Any]]] = defaultdict(list)
        self.unreadable: set[str] = set()
        self.wide: list[Table[Any]] = []
        self.marks: dict[Table[Any], str] = {}
        ledger.open(grids)
        named: dict[str, Grid] = {}
        others = [grid for grid in grids if not self._take_named(grid, named)]
        # A name of the vocabulary counts before headers do, and BOMs go by who uses them.
        others.sort(key=lambda grid: kind_named(grid.name) is None)
        self._named = {t.region.kind.name: t.grid for t in self.all_tables() if t.region.rows}
        found = [(grid, self._regions_of_other(grid, alone=len(others) == 1)) for grid in others]
        refused = self._adopt([region for _, regions in found for region in regions])
        for grid, regions in found:
            self._pass_rest(grid, [(b, refused[b]) for b in regions if b in refused])

    def all_tables(self) -> list[Table[Any]]:
        return [table for tables in self.tables.values() for table in tables]

    def _has_rows(self, name: str) -> bool:
        return any(table.region.rows for table in self.tables.get(name, ()))

    def _take_named(self, grid: Grid, named: dict[str, Grid]) -> bool:
        kind = kind_named(grid.name, vocabulary=False)
        if kind is None or kind.name not in self.only:
            return False
        regions = regions_of(grid, list(STUDY_KINDS.values()), kind)
        if Path(grid.file).suffix.lower() == ".txt" and not _has_table(regions):
            return False  # a note that happens to bear a sheet's name
        first = named.setdefault(kind.name, grid)
        if first is not grid:
            message = f"This and '{first.name}' in {first.file} are both the {kind.name} sheet."
            self.ledger.report(grid, None, message, "Rename or remove one.", "error")
            self.ledger.pass_sheet(grid, quiet=True)
        elif any(problem.severity == "error" for problem in grid.problems):
            self.ledger.problems += grid.problems
            self.unreadable.add(kind.name)
        elif not grid.rows and grid.delimiter:
            self.ledger.report(
                grid, (0, 0), "This file is empty.", "Was it saved whole?", "warning"
            )
        main = next((region for region in regions if region.kind is kind), None)
        for region in regions if first is grid else ():
            extra = (
                main is not None and (region.beside or region.top < main.top) and region is not main
            )
            objection = self._objection(region) if extra else ""
            if objection or region.kind.name not in self.only:
                self._pass_region(region, objection)
            else:
                self._add(region)
        return True

    def _objection(self, region: Region) -> str:
        table: Table[Any] = Table(region, region.kind.row_type, Ledger())
        if region.kind.name == "Settings" and not any(entry.header for entry in entries(table)):
            return "?"
        return self.ledger.trial.objection(part_of(region))

    def _add(self, region: Region) -> None:
        table: Table[Any] = Table(region, region.kind.row_type, self.ledger)
        self.tables[region.kind.name].append(table)
        if region.kind.name == "BOMs" and is_wide(table):
            widen(table)
            self.wide.append(table)

    def _regions_of_other(self, grid: Grid, alone: bool) -> list[Region]:
        first_row = next(iter(grid.rows.values()), {}).values()
        if grid.name in OWN_SHEETS or grid.name.startswith("#") or is_report(first_row):
            return []
        expected = kind_named(grid.name)
        if alone and self.lone and not self._has_rows(self.lone.name):
            expected = self.lone
        regions = regions_of(grid, list(STUDY_KINDS.values()), expected)
        if expected and expected is not self.lone and not _has_table(regions):
            return []
        return [region for region in regions if region.kind.name in self.only]

    def _adopt(self, regions: list[Region]) -> dict[Region, str]:
        """Take the tables of sheets that have no known name. Returns why some are not taken."""
        refused = {}
        for region in sorted(regions, key=lambda region: region.kind.name == "BOMs"):
            name, grid = region.kind.name, region.grid
            if not region.rows:
                continue
            if grid.hidden:
                refused[region] = f"it looks like {name}, but is hidden"
            elif name == "BOMs" and (reason := self._no_new_bom(region)):
                refused[region] = reason
            elif self._named.get(name, grid) is not grid and name not in ("Catalog", "BOMs"):
                refused[region] = f"it looks like {name}, but the study has that sheet already"
            elif region.kind is self.lone and not self.tables.get(name):
                self._add(region)
            elif objection := self._objection(region):
                refused[region] = objection
            else:
                self._warn_of_several(region)
                self._add(region)
                if kind_named(grid.name) is region.kind:
                    self._named[name] = grid
        return refused

    def _warn_of_several(self, region: Region) -> None:
        """They may be two variants of one network, which would protect each other."""
        earlier = self.tables.get("Links") if region.kind.name == "Links" else None
        if earlier and earlier[-1].grid is not region.grid:
            message = f"Its links and those of '{earlier[-1].grid.name}' are read as one network."
            remedy = "Put them on one sheet, or begin the name of one with #."
            self.ledger.report(region.grid, None, message, remedy, "warning")

    def _no_new_bom(self, region: Region) -> str:
        table: Table[Any] = Table(region, region.kind.row_type, Ledger())
        wanted = self._texts(lambda column: column.refers_to == "BOMs")
        place = table.place_of("bom")
        if place is None:
            names = {name_from_outside(region, wanted).casefold()}
            headings = (cells for n, cells in region.rows if table.passed.get(n) == "heading")
            names |= {text_of(*cells.values()).casefold() for cells in headings}
        else:
            names = {text_of(cells.get(place)).casefold() for _, cells in region.rows}
        others = [each for each in self.tables.get("BOMs", ()) if each.grid is not region.grid]
        if twice := names & _texts_in(others, lambda column: column.name == "bom") - {""}:
            return f"it looks like the BOM '{min(twice)}', which another sheet has"
        if self.lone is None and place is None and not names & wanted:
            self.ledger.names |= dict.fromkeys(names - {""}, "a BOM")
            return "it looks like a BOM, but nothing uses one of its name"
        return ""

    def _texts(self, chosen: Callable[[Column], bool]) -> set[str]:
        """What stands in the chosen columns and settings, in lower case."""
        settings = (e.cell for e in self._settings() if e.header and chosen(e.header.column))
        return _texts_in(self.all_tables(), chosen) | {text_of(c).casefold() for c in settings}

    def _pass_region(self, region: Region, reason: str) -> None:
        places = [*region.head.places, *((n, i) for n, cells in region.rows for i in cells)]
        what = f"the table under row {region.top + 1}"
        if reason == "?":  # names and values, but no settings: a title block
            return
        suspects = None if reason else ()
        self.ledger.pass_over(
            region.grid, Passed(what, places, suspects, doubt=reason, remark=True)
        )

    def _pass_rest(self, grid: Grid, refused: list[tuple[Region, str]]) -> None:
        if any(table.grid is grid for table in self.all_tables()):
            for region, reason in refused:
                self._pass_region(region, reason)
            return
        errors = [problem for problem in grid.problems if problem.severity == "error"]
        reasons = [reason for _, reason in refused if reason != "?"]
        like = meant_sheet(grid.name)
        if errors:
            if self.lone and not self.tables:
                self.ledger.problems += errors
            message = f"This file is not read. {errors[0].message}"
            self.ledger.report(grid, None, message, errors[0].remedy, "warning")
        elif grid.name in OWN_SHEETS or grid.name.startswith("#"):
            self.ledger.pass_sheet(grid, own=True, quiet=True)
        elif (
            is_report(next(iter(grid.rows.values()), {}).values())
            or self.lone
            and kind_named(grid.name)
        ):
            self.ledger.pass_sheet(grid, quiet=True)
        elif reasons:
            remedy = "Correct that, or move its rows to the sheet where they belong."
            self.ledger.pass_sheet(grid, reasons[0], remedy)
        elif like and like not in self._named:
            doubt = "its name is like a known one, but its headers are not understood"
            self.ledger.pass_sheet(grid, doubt, f"Did you mean '{like}'?")
        else:
            self.ledger.pass_sheet(grid)

    def _settings(self) -> Iterator[Any]:
        return (entry for table in self.tables.get("Settings", ()) for entry in entries(table))

    def stated(self, setting: str) -> str:
        """A setting that is needed in order to read the others."""
        found = (e for e in self._settings() if e.header and e.header.column.name == setting)
        return next((text_of(entry.cell) for entry in found), "")

    def read(self, decimal: str | None = None) -> dict[str, Any]:
        """By the attribute of Study: the rows, or None if they cannot be read.

        `decimal` is a fallback for the setting.
        """
        word = self.stated("decimal").casefold()
        stated = word if word in MARKS.values() else MARKS.get(word, "")
        self._prepare()
        found: dict[str, Any] = {"settings": self._read_settings(stated)}
        for sheet in SHEETS:
            parts = []
            for table in self.tables.get(sheet.name, ()):
                mark = decimal_mark(table, self.all_tables(), stated)
                self.marks[table] = mark = mark or MARKS.get(decimal or "", "")
                parts.append(read_wide(table, mark) if table in self.wide else table.read(mark))
            rows = tuple(row for part in parts for row in part or ())
            found[sheet.attribute] = (
                None if None in parts or sheet.name in self.unreadable else rows
            )
        return found

    def _read_settings(self, stated: str) -> Settings:
        tables = self.tables.get("Settings")
        if not tables:
            return Settings()
        numbers = [
            e for e in self._settings() if e.header and e.header.column.kind not in TEXT_KINDS
        ]
        marks = {stated} - {""} or marks_proved(entry.cell for entry in numbers)
        mark = marks.pop() if len(marks) == 1 else ""
        if not mark and not marks and tables[0].grid.delimiter == ",":
            mark = "."
        self.marks |= dict.fromkeys(tables, mark)
        return read_settings(tables, mark)

    def _prepare(self) -> None:
        """What one table can tell only from the others."""
        for table in self.wide:
            items = Table(table.region, Item, self.ledger)
            if any(map(items.has, RATE_COLUMNS)) and not self._has_rows("Catalog"):
                items.shared, table.shared = set(table.headers), set(items.headers)
                self.tables["Catalog"].append(items)
        wanted = self._texts(lambda column: column.refers_to == "BOMs")
        for table in self.tables.get("BOMs", ()):
            if table not in self.wide:
                fill_in_names(table, wanted)
        warn_of_repeats([table for table in self.tables.get("BOMs", ()) if table not in self.wide])
        for table in self.tables.get("Nodes", ()):
            self._find_headings_among_nodes(table)
        self._check_currencies()

    def _find_headings_among_nodes(self, table: Table[Any]) -> None:
        """A name alone in its row is a node, unless the others have more and nothing names it."""
        rows = [(n, cells) for n, cells in table.region.rows if n not in table.passed]
        lone = [(n, text_of(*cells.values())) for n, cells in rows if len(cells) == 1]
        if lone and len(lone) < len(rows):
            named = self._texts(lambda c: c.refers_to == "Nodes" or c.kind == "list")
            lists = [text for text in named if re.search(r"[;,:]", text)]
            for number, text in lone:
                if text.casefold() not in named and not any(text.casefold() in k for k in lists):
                    table.passed[number] = "heading"

    def _check_currencies(self) -> None:
        tables = self.all_tables()
        cells = [cell for table in tables for *_, cell in table.numeric_cells()]
        cells += [table.titles.get(place, "") for table in tables for place in table.headers]
        signs = {s for cell in cells if isinstance(cell, str) for s in re.findall(CURRENCY, cell)}
        found = {{"€": "EUR", "$": "USD", "£": "GBP"}.get(sign, sign) for sign in signs}
        if len(found) > 1:
            message = f"Amounts in {' and '.join(sorted(found))} are added as they stand."
            self.ledger.report(tables[0].grid, None, message, "Use one currency.", "warning")


def _has_table(regions: list[Region]) -> bool:
    return any(region.headers for region in regions)


def _texts_in(tables: list[Table[Any]], chosen: Callable[[Column], bool]) -> set[str]:
    return {
        text_of(cells[place]).casefold()
        for table in tables
        for place, header in table.headers.items()
        if chosen(header.column)
        for _, cells in table.region.rows
        # A cell alone in its row may be a heading, which names nothing but a BOM.
        if place in cells and (len(cells) > 1 or header.column.name == "bom")
    }
