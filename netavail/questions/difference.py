"""The question `difference`: what did a change to the study do, and which inputs changed?

Inputs are compared as the texts of their cells. A row is matched by its name, not by its position.

A `Scope` is the part of a study that an answer rests on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import collect_caveats
from netavail.analysis.caveats.scope import Scope
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.execution.progress import Progress, reports_progress
from netavail.analysis.options import Options
from netavail.analysis.results.service_table import (
    before_and_after,
    service_table,
    slower_switching,
)
from netavail.analysis.selection import select_services
from netavail.messages import message
from netavail.model.answer import Answer, Basis
from netavail.model.rows.service import Service
from netavail.model.rows.sheets import SHEETS
from netavail.model.schema.columns import Row, columns_of
from netavail.model.study import Study

_Cells = dict[str, str]  # the texts of one row, by column
_RowsByName = dict[str, _Cells]


@dataclass(frozen=True, eq=False)
class Difference(Answer):
    """Each service before and after, and the `changes` in the inputs."""

    services: pd.DataFrame
    changes: pd.DataFrame


class _Change(NamedTuple):
    """One row of the table `changes`. For a row that was added or removed, `column` is empty."""

    sheet: str
    row: str
    column: str
    before: str
    after: str


@reports_progress
def difference(
    before: Study,
    after: Study,
    *,
    method: str = "auto",
    tolerance: float | None = None,
    customer: str | None = None,
    services: Sequence[str] = (),
    progress: Progress | None = None,
) -> Difference:
    """Show what a change to a study did, as `netavail compare` does with two studies.

    Args:
        before: One study.
        after: The other. Services are matched by name.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        customer: Only this customer's services.
        services: Only the services of these names.
        progress: Called now and then with the name of a stage, and the share of it that is done.

    Returns:
        services: `protection`, `minutes_per_year`, `outages_per_year`, `meets_target`,
            `switch_time_s` and `switching_minutes_per_year`, each with `_before` and `_after`;
            `minutes_saved`; and `target_minutes_per_year`.
        changes: The inputs that differ, by `sheet`, `row` and `column`, `before` and `after`.

    >>> plain, protected = map(netavail.load, ["examples/sdh-link", "examples/sdh-link-protected"])
    >>> netavail.difference(plain, protected).services.minutes_saved.round().tolist()
    [138.0]
    """
    options = Options(method, tolerance)
    old_analysis = Analysis(before, select_services(before, customer, services), options)
    new_analysis = Analysis(after, select_services(after, customer, services), options)
    table = before_and_after(service_table(old_analysis), service_table(new_analysis))
    changes = pd.DataFrame(list(_changes(before, after)), columns=list(_Change._fields))
    warnings = [*warnings_of(old_analysis), *warnings_of(new_analysis)]
    scopes = [Scope.from_analysis(old_analysis), Scope.from_analysis(new_analysis)]
    studies_note = message("planning.before_and_after", before=before.name, after=after.name)
    # `slower_switching` gives notes on the services whose switchovers now take longer.
    return Difference(
        table,
        changes,
        notes=(studies_note, *slower_switching(table)),
        **collect_caveats("difference", scopes, warnings, Basis(after, before.sources)),
    )


def _changes(before: Study, after: Study) -> Iterator[_Change]:
    """Yield every input that differs, sheet by sheet. The settings are one row with no name."""
    for sheet in SHEETS:
        # A line of a BOM is named by its BOM and its item; any other row by its first column.
        name_columns = 2 if sheet.name == "BOMs" else 1
        old_rows = _rows_by_name(getattr(before, sheet.attribute), name_columns)
        new_rows = _rows_by_name(getattr(after, sheet.attribute), name_columns)
        yield from _changed_rows(sheet.name, old_rows, new_rows)
    yield from _changed_cells("Settings", "", _cells(before.settings), _cells(after.settings))


def _changed_rows(sheet: str, old_rows: _RowsByName, new_rows: _RowsByName) -> Iterator[_Change]:
    """Yield the rows of one sheet that were removed or added, and the cells that changed."""
    for name in old_rows | new_rows:
        if name not in new_rows:
            yield _Change(sheet, name, column="", before="present", after="absent")
        elif name not in old_rows:
            yield _Change(sheet, name, column="", before="absent", after="present")
        else:
            yield from _changed_cells(sheet, name, old_rows[name], new_rows[name])


def _changed_cells(sheet: str, row: str, old_cells: _Cells, new_cells: _Cells) -> Iterator[_Change]:
    """Yield a change for each cell of one row whose text differs."""
    for column in old_cells | new_cells:
        old_text = old_cells.get(column, "")
        new_text = new_cells.get(column, "")
        if old_text != new_text:
            yield _Change(sheet, row, column, old_text, new_text)


def _rows_by_name(rows: Sequence[Row], name_columns: int) -> _RowsByName:
    """Return the cells of each row, under a name made of its first `name_columns` cells.

    Rows that would have one name, such as two offers for an item, are told apart by apostrophes.
    """
    rows_by_name: _RowsByName = {}
    for row in rows:
        cells = _cells(row)
        name = ": ".join(list(cells.values())[:name_columns])
        while name in rows_by_name:
            name += "'"
        rows_by_name[name] = cells
    return rows_by_name


def _cells(row: Row) -> _Cells:
    """Return the text of each cell of a row, with a service's further backup routes."""
    cells = {
        column.name: _cell_text(getattr(row, column.attribute), column.kind)
        for column in columns_of(type(row))
    }
    if isinstance(row, Service):
        # These are the columns backup_2, backup_3 and so on, each with its text.
        cells.update(row.more_backups)
    return cells


def _cell_text(value: Any, column_kind: str) -> str:
    """Write a value as a planner would type it, with too few digits for round-off to show."""
    if value is None:
        return ""
    if column_kind == "target":  # It is kept as an unavailability, which knows its period.
        availability = f"{100 * (1 - value):.12g} %"
        return f"{availability}/{value.period}" if value.period else availability
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, tuple):
        return "; ".join(value)
    return str(value)
