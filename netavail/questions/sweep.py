"""How do the results move as one input does?"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.execution.workers import Workers
from netavail.analysis.options import Options
from netavail.analysis.results.installed import items_in_use
from netavail.analysis.results.service_table import service_table
from netavail.analysis.selection import select_services
from netavail.edits.equipment import with_items
from netavail.edits.fitting import made_to_fit
from netavail.edits.schemes import by_layer, schemes_named
from netavail.edits.services import with_scheme
from netavail.engine.structures.structure import no_progress
from netavail.model.answer import Answer, Basis
from netavail.model.checks.catalog import check_item
from netavail.model.checks.network import check_network
from netavail.model.notation.names import Names
from netavail.model.notation.stretches import Stretch
from netavail.model.notation.text import first_few
from netavail.model.problem import InputError, Problem, input_error, remedy_with_suggestion
from netavail.model.rows.catalog import RATE_COLUMNS, Item
from netavail.model.rows.network import Link
from netavail.model.schema.columns import columns_of
from netavail.model.study import Study

_VARIED = (
    *RATE_COLUMNS,
    "mdt_h",
    "repair_h",
    "logistics_h",
    "maintenance_interval_h",
    "maintenance_duration_h",
)
_LENGTHS = ("links.length_km", "links.scale")
_KEPT = [
    "service",
    "protection",
    "unavailability",
    "minutes_per_year",
    "outages_per_year",
    "error_bound",
    "meets_target",
]


@dataclass(frozen=True, eq=False)
class SweepResult(Answer):
    """`points` has a row for each value, scheme and service."""

    points: pd.DataFrame
    varied: str


def read_range(text: str, log: bool = False) -> tuple[str, list[float]]:
    """What ITEM.COLUMN=FROM:TO:STEPS varies, and over which values."""
    remedy = "Write ITEM.COLUMN=FROM:TO:STEPS, such as fibre.mdt_h=4:24:6."
    match = re.fullmatch(r"(.+)=([^:=]+):([^:]+):\s*(\d{1,9})\s*", text)
    try:
        first, last = map(float, match.groups()[1:3] if match else "??")
    except ValueError:
        raise input_error(f"The range '{text}' cannot be read.", remedy) from None
    assert match
    if (
        not 2 <= int(match[4]) <= limits.SWEEP_STEPS
        or not 0 <= first < last < np.inf
        or (log and first == 0)
    ):
        rule = (
            f"FROM must be {'above' if log else 'at least'} 0 and below TO, and STEPS from 2 to "
            f"{limits.SWEEP_STEPS}."
        )
        raise input_error(f"The range '{text}' makes no sense.", rule)
    values = (np.geomspace if log else np.linspace)(first, last, int(match[4]))
    return match[1].strip(), [float(f"{value:.15g}") for value in values]


def _with_lengths(study: Study, scale: bool, value: float) -> Study:
    def changed(link: Link) -> Link:
        if link.length_km is None or link.carried_by:
            return link
        if not scale:
            return replace(link, length_km=value)
        stretches = tuple(Stretch(cable, km and km * value) for cable, km in link.several_cables)
        return replace(link, length_km=value * link.km, several_cables=stretches)

    links = map(changed, study.links)
    risks = [
        replace(r, shared_km=r.shared_km * value) if scale and r.shared_km else r
        for r in study.risks
    ]
    return replace(study, links=tuple(links), risks=tuple(risks))


def _varied(study: Study, what: str, value: float) -> Study:
    if not 0 <= value < 1e15:
        raise input_error(f"{what} cannot be {value:g}.", "Change the range.")
    name, _, column = what.rpartition(".")
    if what.casefold() in _LENGTHS:
        variant = _with_lengths(study, scale=column.casefold() == "scale", value=value)
        problems = list(check_network(variant))
    else:
        items = {item.item: item for item in items_in_use(study)}
        if (found := Names(items).find(name)) is None:
            remedy = remedy_with_suggestion(
                name, items, f"Write ITEM.COLUMN, {' or '.join(_LENGTHS)}."
            )
            raise input_error(f"The study uses no item '{name or column}'.", remedy, study.name)
        if column not in _VARIED:
            raise input_error(
                f"'{column}' cannot be varied.",
                remedy_with_suggestion(column, _VARIED, f"Use one of: {', '.join(_VARIED)}."),
            )
        positive = next(c.positive for c in columns_of(Item) if c.name == column)
        if (positive and not value) or (column == "availability" and not 0 < value <= 1):
            raise input_error(f"{what} cannot be {value:g}.", "Change the range.")
        if column == "cuts_per_100km_year" and not items[found].per_km:
            raise input_error(f"'{found}' is not a cable.", "Vary its fit.")
        item = items[found].with_value(column, value)
        variant, problems = with_items(study, [item]), list(check_item(item))
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(
            Problem(f"At {what} = {value:g} the study is not valid.", "Change the range."), *errors
        )
    return variant


def _point(
    study: Study, what: str, names: list[str], options: Options, task: tuple[float, str | None]
) -> tuple[pd.DataFrame, list[str]]:
    value, scheme = task
    variant = _varied(study, what, value)
    services, tables, warnings = [variant.service[name] for name in names], [], []
    for places in by_layer(variant, services) if scheme else [list(range(len(names)))]:
        own = with_scheme(variant, scheme, [services[n] for n in places]) if scheme else variant
        own, raised = made_to_fit(own, given=study)
        if raised:
            more = first_few(f"{gbps:g} Gb/s on {link}" for link, gbps in raised.items())
            warnings.append(
                f"At {what} = {value:g}, the routes{f' of {scheme}' if scheme else ''} do not fit. "
                f"The figures there are with more capacity: {more}."
            )
        analysis = Analysis(own, [own.service[names[n]] for n in places], options)
        tables.append(service_table(analysis)[_KEPT].set_axis(places))
        warnings += warnings_of(analysis)
    table = pd.concat(tables).sort_index()
    table.insert(0, "value", value)
    return table, warnings


def sweep(
    study: Study,
    vary: str,
    values: Sequence[float],
    *,
    schemes: Sequence[str] = (),
    method: str = "auto",
    tolerance: float | None = None,
    customer: str | None = None,
    services: Sequence[str] = (),
    workers: int | None = 1,
    scheduler: str | None = None,
) -> SweepResult:
    """How the results move as one input does. Routes that are not given are chosen anew.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        vary: ITEM.COLUMN for a rate or time of the catalog; links.length_km; or links.scale.
        values: In that column's unit.
        schemes: A line for each of these schemes. Default: the services' own.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        customer: Only this customer's services.
        services: Only the services of these names.
        workers: Processes to use; None is all cores, once the work is long enough.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        points: A row for each `value`, `service` and `protection`, with `unavailability`,
            `minutes_per_year`, `outages_per_year`, `error_bound` and `meets_target`.
        varied: What was varied.

    >>> study = netavail.load("examples/cut-rate")
    >>> points = netavail.sweep(study, "country-duct.mdt_h", [6, 12], services=["link"]).points
    >>> points.minutes_per_year.round().tolist()
    [242.0, 458.0]
    """
    options = Options(method, tolerance)
    values = [float(value) for value in values]
    if not values:
        raise input_error("There are no values to sweep over.")
    for value in (min(values), max(values)):
        _varied(study, vary, value)
    asked = select_services(study, customer, services)
    names = [service.service for service in asked]
    each: Sequence[str | None] = schemes_named(schemes) if schemes else [None]
    job = partial(_point, study, vary, names, replace(options, progress=no_progress))
    done = list(
        Workers(workers, scheduler).map(
            job, [(v, scheme) for v in values for scheme in each], "Sweeping", options.progress
        )
    )
    varied = [study if s is None else with_scheme(study, s, asked) for s in each]
    scopes = [Scope(one, [one.service[name] for name in names]) for one in varied]
    warnings = [warning for _, own in done for warning in own]
    return SweepResult(
        pd.concat([table for table, _ in done], ignore_index=True),
        vary,
        notes=(f"The value is {vary}. Routes that are not given are chosen anew at each.",),
        **collect_caveats("sweep", scopes, warnings, Basis(study)),
    )
