"""Markov chains and outage logs, from a workbook or CSV files."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from netavail.formats.containers.books import Book, read_book
from netavail.formats.containers.cells import cell_of
from netavail.formats.headers.kinds import LOG, STATES, TRANSITIONS, Kind, is_report
from netavail.formats.tables.decimals import decimal_mark
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import regions_of
from netavail.formats.tables.table import Table
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.formats.values.by_kind import CellContext, read_value
from netavail.formats.values.dates import ORDERS, orders_proved
from netavail.formats.values.numbers import CellError, mark_named
from netavail.model.problem import InputError, Problem, input_error, raise_errors
from netavail.model.rows.records import LogRow, State, Transition
from netavail.model.schema.columns import columns_of
from netavail.model.study import Source

_TIMES = ("start", "start_date", "end", "duration_h")
_ZONE = re.compile(r"\b(?:(?:UTC|GMT)(?:[+-]\d+)?|[A-Z]{2,3}T|MES?Z|[Ll]ocal)\b")


def _tables(book: Book, kinds: Sequence[Kind], ledger: Ledger) -> list[Table[Any]]:
    """Tables are told by their headers."""
    ledger.open(book.grids)
    tables: list[Table[Any]] = []
    for grid in book.grids:
        own = grid.name.startswith("#") or is_report(next(iter(grid.rows.values()), {}).values())
        regions = [] if own else regions_of(grid, kinds)
        tables += [Table(region, region.kind.row_type, ledger) for region in regions]
        if not regions:
            ledger.problems += [problem for problem in grid.problems if not grid.rows]
            ledger.pass_sheet(grid, quiet=own)
    return tables


def _rows(tables: list[Table[Any]], decimal: str | None, dates: str = "") -> list[Any]:
    stated = mark_named(decimal)
    return [row for t in tables for row in t.read(decimal_mark(t, tables, stated), dates) or ()]


def read_chain(
    path: Path, decimal: str | None = None
) -> tuple[list[State], list[Transition], list[Problem], list[Source]]:
    """Its problems are returned, to be raised with the rest."""
    book, ledger = read_book(path), Ledger()
    tables = _tables(book, (STATES, TRANSITIONS), ledger)
    sheets = [{t.grid for t in tables if t.row_type is kind} for kind in (State, Transition)]
    if any(len(grids) != 1 for grids in sheets):
        unread = [grid for grid in book.grids if all(grid not in grids for grids in sheets)]
        remedy = (
            "Give a workbook, or a folder with states.csv (state, status) and transitions.csv "
            f"(from, to, and rate_per_h or probability). {ledger.unread_headers(unread)}"
        )
        message = "A chain needs one sheet of states and one of transitions."
        raise InputError(*ledger.problems, Problem(message, remedy.strip(), str(path)))
    rows = _rows(tables, decimal)
    states = [row for row in rows if isinstance(row, State)]
    ledger.close({state.state.casefold(): "a state" for state in states if state.state})
    moves = [row for row in rows if isinstance(row, Transition)]
    return states, moves, ledger.problems, [s for s in book.sources if ledger.is_used(s.path)]


def read_log(
    path: Path, dates: str | None, decimal: str | None, items: Sequence[str]
) -> tuple[list[LogRow], list[Problem], list[Source]]:
    """Its problems are returned, to be raised with the rest. `items` are those of the catalog."""
    if dates not in (None, *ORDERS):
        raise input_error(f"'{dates}' is no order of dates.", f"Use {' or '.join(ORDERS)}.")
    book = read_book(path)

    def read(trial: TentativeReading) -> tuple[list[LogRow], list[Problem]]:
        ledger = Ledger(trial)
        tables = _tables(book, [LOG], ledger)
        # Without its times a log would read as one of no failures.
        timeless = any(table.doubts and not any(map(table.has, _TIMES)) for table in tables)
        if not tables or timeless:
            remedy = "It needs two of the columns start, end and duration_h, or item and one. "
            remedy += ledger.unread_headers(book.grids)
            problem = Problem("This is not an outage log.", remedy.strip(), str(path))
            raise InputError(*ledger.problems, problem)
        for table in tables:
            _check_zones(table)
        proved = orders_proved(cell for table in tables for *_, cell in table.numeric_cells())
        rows = _rows(tables, decimal, dates or (proved.pop() if len(proved) == 1 else ""))
        ledger.close({item.casefold(): "an item" for item in items})
        return rows, ledger.problems

    def read_well(trial: TentativeReading) -> tuple[list[LogRow], list[Problem]]:
        rows, problems = read(trial)
        return rows, list(raise_errors(problems))

    try:
        return *read_tentatively(read_well), book.sources
    except InputError:
        return *read(TentativeReading()), book.sources


def _check_zones(table: Table[Any]) -> None:
    """Times are taken as they stand, so all must be in one zone."""
    titles = (table.titles[i] for i, h in table.headers.items() if h.column.kind == "date")
    zones = {zone for title in titles for zone in _ZONE.findall(title)}
    if len(zones) > 1:
        message = f"The headers name different time zones: {', '.join(sorted(zones))}."
        remedy = "Convert the times to one, or give the zone in each cell."
        table.tell(table.region.top, table.region.extent.start, message, remedy)


def log_defaults(given: Mapping[str, Any], dates: str | None) -> dict[str, Any]:
    """Facts that are given for the whole log, read as its columns would be."""
    found = {}
    for column in (column for column in columns_of(LogRow) if column.name in given):
        try:
            reading = CellContext(mark=".", dates=dates or "")
            found[column.name] = read_value(cell_of(given[column.name]), column, reading)
        except CellError as error:
            raise input_error(f"{column.name}: {error.args[0]}", error.args[1]) from None
    return found
