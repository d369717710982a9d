"""How far could the results be out, and which uncertain input matters?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import caveats_of
from netavail.analysis.execution.workers import Workers
from netavail.analysis.options import Options
from netavail.analysis.results.installed import items_in_use
from netavail.analysis.results.service_table import service_table
from netavail.analysis.selection import select_services
from netavail.edits.equipment import with_items
from netavail.edits.services import pinned
from netavail.engine.structures.structure import no_progress
from netavail.model.answer import Answer
from netavail.model.problem import input_error
from netavail.model.rows.catalog import Item
from netavail.model.study import Study

_Setting = tuple[str, str, float]  # item, column and value


@dataclass(frozen=True, eq=False)
class Sensitivity(Answer):
    """Each service at its best and worst; and the total as each of the `inputs` moves alone."""

    services: pd.DataFrame
    inputs: pd.DataFrame


def _ranges(item: Item) -> Iterator[tuple[str, list[float]]]:
    """Each uncertain column, with its optimistic and its pessimistic value."""
    column = item.rate_column
    if (item.rate_low, item.rate_high) != (None, None):
        ends = [
            getattr(item, column) if end is None else end for end in (item.rate_low, item.rate_high)
        ]
        yield column, sorted(ends, key=lambda value: item.rate_from(column, value))
    if item.mdt_low_h or item.mdt_high_h:
        yield "mdt_h", [item.mdt_low_h or item.whole_mdt_h, item.mdt_high_h or item.whole_mdt_h]


def _with(
    study: Study, names: list[str], options: Options, settings: list[_Setting]
) -> pd.DataFrame:
    items = dict(study.item)
    for name, column, value in settings:
        items[name] = items[name].with_value(column, value)
    services = [study.service[name] for name in names]
    return service_table(Analysis(with_items(study, items.values()), services, options))


def sensitivity(
    study: Study,
    *,
    tolerance: float | None = None,
    customer: str | None = None,
    services: Sequence[str] = (),
    workers: int | None = 1,
    scheduler: str | None = None,
) -> Sensitivity:
    """The results at the catalog's low and high estimates, on the same routes.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        customer: Only this customer's services.
        services: Only the services of these names.
        workers: Processes to use; None is all cores, once the work is long enough.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        services: `minutes_per_year` and `meets_target`, also `_optimistic` and `_pessimistic`.
        inputs: For each uncertain `input`, its two values, the change in min/year that each makes,
            summed over the services, and the `swing` between them.

    >>> study = netavail.load("examples/cut-rate")
    >>> netavail.sensitivity(study).inputs.input[0]
    'country-duct.cuts_per_100km_year'
    """
    options = Options(tolerance=tolerance)
    ranges = [
        (item.item, column, ends) for item in items_in_use(study) for column, ends in _ranges(item)
    ]
    if not ranges:
        remedy = "Fill in rate_low, rate_high, mdt_low_h or mdt_high_h in the Catalog."
        raise input_error("No item in use has a low or high estimate.", remedy, study.name)
    analysis = Analysis(study, select_services(study, customer, services), options)
    tasks = [[(name, column, ends[side]) for name, column, ends in ranges] for side in (0, 1)]
    tasks += [[(name, column, value)] for name, column, ends in ranges for value in ends]
    job = partial(
        _with,
        pinned(study),
        [s.service for s in analysis.services],
        replace(options, progress=no_progress),
    )
    best, worst, *singly = Workers(workers, scheduler).map(
        job, tasks, "Varying the inputs", options.progress
    )
    nominal = service_table(analysis)
    table = nominal[["service", "protection"]].assign(
        minutes_per_year_optimistic=best["minutes_per_year"],
        minutes_per_year=nominal["minutes_per_year"],
        minutes_per_year_pessimistic=worst["minutes_per_year"],
        target_minutes_per_year=nominal["target_minutes_per_year"],
        meets_target=nominal["meets_target"],
        meets_target_pessimistic=worst["meets_target"],
    )
    change = np.reshape(
        [(t["minutes_per_year"] - nominal["minutes_per_year"]).sum() for t in singly], (-1, 2)
    )
    inputs = pd.DataFrame(
        {
            "input": [f"{name}.{column}" for name, column, _ in ranges],
            "value_optimistic": [ends[0] for *_, ends in ranges],
            "value_pessimistic": [ends[1] for *_, ends in ranges],
            "change_optimistic": change[:, 0],
            "change_pessimistic": change[:, 1],
            "swing": change[:, 1] - change[:, 0],
        }
    ).sort_values("swing", ascending=False, kind="stable", ignore_index=True)
    notes = (
        "Optimistic and pessimistic put every input at that end together. Routes stay as they are.",
        "Changes are in min/year, summed over the services, with one input moved at a time.",
    )
    return Sensitivity(table, inputs, notes=notes, **caveats_of("sensitivity", analysis))
