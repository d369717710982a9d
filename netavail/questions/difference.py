"""What did a change to the study do?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.options import Options
from netavail.analysis.results.service_table import (
    before_and_after,
    service_table,
    slower_switching,
)
from netavail.analysis.selection import select_services
from netavail.model.answer import Answer, Basis
from netavail.model.schema.columns import Row, columns_of
from netavail.model.study import SHEETS, Study


@dataclass(frozen=True, eq=False)
class Difference(Answer):
    """Each service before and after, and the `changes` in the inputs."""

    services: pd.DataFrame
    changes: pd.DataFrame


def difference(
    before: Study,
    after: Study,
    *,
    method: str = "auto",
    tolerance: float | None = None,
    customer: str | None = None,
    services: Sequence[str] = (),
) -> Difference:
    """What a change to a study did: `netavail compare` with two studies.

    Args:
        before: One study.
        after: The other. Services are matched by name.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        customer: Only this customer's services.
        services: Only the services of these names.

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
    analyses = [
        Analysis(study, select_services(study, customer, services), options)
        for study in (before, after)
    ]
    changes = pd.DataFrame(
        _changes(before, after), columns=["sheet", "row", "column", "before", "after"]
    )
    table = before_and_after(*map(service_table, analyses))
    warnings = [warning for analysis in analyses for warning in warnings_of(analysis)]
    scopes = [Scope.of(analysis) for analysis in analyses]
    return Difference(
        table,
        changes,
        notes=(f"Before: {before.name}. After: {after.name}.", *slower_switching(table)),
        **collect_caveats("difference", scopes, warnings, Basis(after, before.sources)),
    )


def _cells(row: Row) -> dict[str, str]:
    cells = {}
    for column in columns_of(type(row)):
        value = getattr(row, column.attribute)
        if column.kind == "target" and value is not None:
            value = f"{100 * (1 - value):.12g} %" + (f"/{value.period}" if value.period else "")
        elif isinstance(value, float):
            value = f"{value:.15g}"
        cells[column.name] = (
            "; ".join(value) if isinstance(value, tuple) else "" if value is None else str(value)
        )
    return cells | dict(getattr(row, "more_backups", ()))


def _keyed(rows: Sequence[Row], width: int) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for cells in map(_cells, rows):
        key = ": ".join(list(cells.values())[:width])
        while key in found:
            key += "'"
        found[key] = cells
    return found


def _changes(before: Study, after: Study) -> Iterator[tuple[str, ...]]:
    sheets: list[Any] = [
        (
            s.name,
            *(
                _keyed(getattr(study, s.attribute), 1 + (s.name == "BOMs"))
                for study in (before, after)
            ),
        )
        for s in SHEETS
    ]
    sheets.append(("Settings", {"": _cells(before.settings)}, {"": _cells(after.settings)}))
    for sheet, old, new in sheets:
        for key in old | new:
            if key not in old or key not in new:
                yield (
                    sheet,
                    key,
                    "",
                    *(("present" if key in side else "absent") for side in (old, new)),
                )
                continue
            for column in old[key] | new[key]:
                if old[key].get(column, "") != new[key].get(column, ""):
                    yield sheet, key, column, old[key].get(column, ""), new[key].get(column, "")
