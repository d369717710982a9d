"""Markov chains and outage logs, from a workbook or CSV files.

Unlike a study's sheets, these tables are told by their headers alone. The *ledger* accounts for
each cell of the file, and collects the problems. Errors in single rows are returned and not raised,
so that the caller can raise them together with what it finds wrong itself.

A *grid* is the cells of one worksheet or CSV file. A *region* is the part of a sheet that one table
takes: its header, and the rows under it. A doubtful column or table is read *on trial*: it is set
aside, with a warning, if the file is valid only without it.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from netavail.formats.containers.books import Book, read_book
from netavail.formats.containers.cells import Grid, cell_of
from netavail.formats.headers.kinds import OUTAGE_LOG, STATES, TRANSITIONS, Kind, is_report
from netavail.formats.tables.decimals import decimal_mark
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import regions_of
from netavail.formats.tables.table import Table
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.formats.values.by_kind import read_value
from netavail.formats.values.dates import DATE_ORDERS, orders_proved
from netavail.formats.values.measures import CellContext
from netavail.formats.values.numbers import CellError, mark_named
from netavail.messages import message
from netavail.model.problem import InputError, Problem, input_error, raise_errors
from netavail.model.rows.records import LogRow, State, Transition
from netavail.model.schema.columns import columns_of
from netavail.model.study import Source

_TIME_COLUMNS = ("start", "start_date", "end", "duration_h")
_TIME_ZONE = re.compile(r"\b(?:(?:UTC|GMT)(?:[+-]\d+)?|[A-Z]{2,3}T|MES?Z|[Ll]ocal)\b")


class ChainFile(NamedTuple):
    """The rows of a Markov chain, with their problems and the files that they came from."""

    states: list[State]
    transitions: list[Transition]
    problems: list[Problem]
    sources: list[Source]


class LogFile(NamedTuple):
    """The rows of an outage log, with their problems and the files that they came from."""

    rows: list[LogRow]
    problems: list[Problem]
    sources: list[Source]


def read_chain(path: Path, decimal: str | None = None) -> ChainFile:
    """Read a Markov chain. Raise an InputError unless it has one sheet of each of its two tables.

    `decimal` is "point" or "comma", for numbers such as 2.334 that the file does not settle.
    """
    book = read_book(path)
    ledger = Ledger()
    tables = _find_tables(book, (STATES, TRANSITIONS), ledger)
    state_grids = {table.grid for table in tables if table.row_type is State}
    transition_grids = {table.grid for table in tables if table.row_type is Transition}
    if len(state_grids) != 1 or len(transition_grids) != 1:
        other_grids = [grid for grid in book.grids if grid not in state_grids | transition_grids]
        error = message("tables.not_a_chain", unread_headers=ledger.unread_headers(other_grids))
        raise InputError(*ledger.problems, Problem(error, file=str(path)))
    rows = _read_rows(tables, decimal)
    states = [row for row in rows if isinstance(row, State)]
    transitions = [row for row in rows if isinstance(row, Transition)]
    state_names = (state.state.casefold() for state in states if state.state)
    # Report the cells that were not read, with a warning where they hold a state's name.
    ledger.close(dict.fromkeys(state_names, message("tables.a_state")))
    sources = [source for source in book.sources if ledger.is_used(source.path)]
    return ChainFile(states, transitions, ledger.problems, sources)


def read_log(path: Path, dates: str | None, decimal: str | None, items: Sequence[str]) -> LogFile:
    """Read an outage log. Raise an InputError if the file holds none.

    Args:
        path: A workbook, a CSV file or a folder.
        dates: "day-first" or "month-first", for dates such as 03/04/2026. With None, the log's
            other dates must show the order.
        decimal: "point" or "comma", for numbers such as 2.334 that the file does not settle.
        items: The names in the catalog. An unread column that holds one of them gets a warning.
    """
    if dates is not None and dates not in DATE_ORDERS:
        raise input_error(message("tables.unknown_date_order", order=dates))
    book = read_book(path)

    def read(trial: TentativeReading) -> LogFile:
        ledger = Ledger(trial)
        tables = _find_log_tables(book, path, ledger)
        rows = _read_rows(tables, decimal, dates or _proved_date_order(tables))
        # Report the cells that were not read, with a warning where they hold an item's name.
        ledger.close(dict.fromkeys(map(str.casefold, items), message("tables.an_item")))
        return LogFile(rows, ledger.problems, book.sources)

    def read_or_raise(trial: TentativeReading) -> LogFile:
        log = read(trial)
        return log._replace(problems=list(raise_errors(log.problems)))

    try:
        return read_tentatively(read_or_raise)
    except InputError:
        # Leaving out doubtful columns does not help, so return the full reading with its errors.
        return read(TentativeReading())


def log_defaults(given: Mapping[str, Any], dates: str | None) -> dict[str, Any]:
    """Return options that hold for a whole log, such as observed_from, read as its cells would be.

    `given` has their values by the names of the log's columns. `dates` is the order of dates. A
    value that cannot be read raises an InputError.
    """
    context = CellContext(mark=".", dates=dates or "")
    defaults = {}
    for column in columns_of(LogRow):
        if column.name not in given:
            continue
        try:
            defaults[column.name] = read_value(cell_of(given[column.name]), column, context)
        except CellError as error:
            problem, remedy = error.args
            named_problem = message("tables.wrong_option", name=column.name, problem=problem)
            raise input_error(named_problem, remedy) from None
    return defaults


def _find_tables(book: Book, kinds: Sequence[Kind], ledger: Ledger) -> list[Table[Any]]:
    """Return a book's tables of these kinds, and enter the sheets that have none as passed over."""
    ledger.open(book.grids)
    tables: list[Table[Any]] = []
    for grid in book.grids:
        is_no_input = _is_no_input(grid)
        regions = [] if is_no_input else regions_of(grid, kinds)
        tables += [Table(region, region.kind.row_type, ledger) for region in regions]
        if not regions:
            if not grid.rows:  # It may be a file that could not be read.
                ledger.problems += grid.problems
            ledger.pass_sheet(grid, quiet=is_no_input)
    return tables


def _is_no_input(grid: Grid) -> bool:
    """Return whether a sheet is marked with # as the planner's own, or is netavail's report."""
    first_row = next(iter(grid.rows.values()), {})
    return grid.name.startswith("#") or is_report(first_row.values())


def _find_log_tables(book: Book, path: Path, ledger: Ledger) -> list[Table[Any]]:
    """Return a book's tables of outages. Raise an InputError if it has none that can be used."""
    tables = _find_tables(book, [OUTAGE_LOG], ledger)
    # A table whose times were all left out as doubtful would read as a log of no failures.
    # A table's `doubts` are its columns that have a known header but are not read.
    has_lost_its_times = any(
        table.doubts and not any(map(table.has, _TIME_COLUMNS)) for table in tables
    )
    if not tables or has_lost_its_times:
        error = message("tables.not_a_log", unread_headers=ledger.unread_headers(book.grids))
        raise InputError(*ledger.problems, Problem(error, file=str(path)))
    for table in tables:
        _check_time_zones(table)
    return tables


def _check_time_zones(table: Table[Any]) -> None:
    """Report an error if the titles name several zones, because times are taken as they stand."""
    zones: set[str] = set()
    for column, header in table.headers.items():
        if header.column.kind == "date":
            zones.update(_TIME_ZONE.findall(table.titles[column]))
    if len(zones) > 1:
        error = message("tables.several_time_zones", zones=sorted(zones))
        table.report(table.region.top, table.region.column_span.start, error)


def _proved_date_order(tables: list[Table[Any]]) -> str:
    """Return the order that dates such as 25/04/2026 prove, or "" if they prove none or both."""
    cells = (cell for table in tables for _, _, cell in table.numeric_cells())
    orders = orders_proved(cells)
    return orders.pop() if len(orders) == 1 else ""


def _read_rows(tables: list[Table[Any]], decimal: str | None, dates: str = "") -> list[Any]:
    """Return the rows of all tables. A table whose headers have errors gives none."""
    stated_mark = mark_named(decimal)
    rows = []
    for table in tables:
        mark = decimal_mark(table, tables, stated_mark)
        rows += table.read(mark, dates) or []
    return rows
