"""The table of services that several questions give."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.protection_gaps import routing_notes
from netavail.analysis.results.lost_traffic import lost_traffic_columns
from netavail.contingency.impact import Impact, impacts_in, status_in
from netavail.model.notation.routes import write_route
from netavail.model.notation.text import first_few
from netavail.model.notation.units import HOURS_PER_YEAR, MINUTES_PER_YEAR
from netavail.model.topology.route import Route

_DURING_THE_WORK = {
    Impact.LOST: "Lost during the work.",
    Impact.CONGESTED: "Congested during the work.",
    Impact.UNPROTECTED: "Runs unprotected during the work.",
}


def target_verdicts(analysis: Analysis) -> list[bool | None]:
    """A target counts as met only if it is so throughout the error bound."""
    worst = (analysis.outcome.unavailability + analysis.outcome.error_bound).tolist()
    return [
        None if s.target is None else w <= s.target
        for s, w in zip(analysis.services, worst, strict=True)
    ]


def service_table(analysis: Analysis) -> pd.DataFrame:
    services, outcome, study = analysis.services, analysis.outcome, analysis.study
    targets = np.array([service.target for service in services], dtype=float)
    outages = np.where(outcome.frequency > 0, outcome.frequency, np.nan)
    routes = [_written(analysis, row) for row in range(len(services))]
    impacts = [Impact.NONE] * len(services)
    if analysis.state.down:
        codes, rerouted = impacts_in(analysis.state)
        impacts = [Impact(code) for code in codes]
    columns: dict[str, Any] = {
        "service": [service.service for service in services],
        "from": [service.source for service in services],
        "to": [service.to for service in services],
        "protection": [service.protection for service in services],
        "unavailability": outcome.unavailability,
        "availability": 1 - outcome.unavailability,
        "minutes_per_year": outcome.unavailability * MINUTES_PER_YEAR,
        "outages_per_year": outcome.frequency * HOURS_PER_YEAR,
        "mean_outage_h": (outcome.failures + outcome.planned) / outages,
        "method": analysis.solvers.solution.methods,
        "error_bound": outcome.error_bound + (np.nan if analysis.equipment.first_order else 0),
        "meets_target": pd.Series(target_verdicts(analysis), dtype=object),
        "note": [" ".join(_notes(analysis, row, impact)) for row, impact in enumerate(impacts)],
        "customer": pd.Series([service.customer for service in services], dtype=object),
        "target_availability": 1 - targets,
        "target_minutes_per_year": targets * MINUTES_PER_YEAR,
        "switchovers_per_year": outcome.switchovers * HOURS_PER_YEAR,
        "switching_minutes_per_year": outcome.switching * MINUTES_PER_YEAR,
        "planned_minutes_per_year": outcome.planned * MINUTES_PER_YEAR,
        "working": [working for working, _ in routes],
        "backup": [backup for _, backup in routes],
        "switch_time_s": [
            3600 * max(study.settings.switch_h(service.protection), *hits.values(), 0)
            for service, hits in zip(services, analysis.state.switchover_hours, strict=True)
        ],
    }
    if study.has_capacities or analysis.solvers.shortage:
        cut_off = (outcome.failures + outcome.planned - outcome.short).clip(0)
        columns |= {
            "cut_off_minutes_per_year": cut_off * MINUTES_PER_YEAR,
            "short_minutes_per_year": outcome.short * MINUTES_PER_YEAR,
            "cut_off_outages_per_year": (outcome.frequency - outcome.short_frequency).clip(0)
            * HOURS_PER_YEAR,
            "short_outages_per_year": outcome.short_frequency * HOURS_PER_YEAR,
            **lost_traffic_columns(analysis),
        }
    if analysis.state.down:
        columns["status"] = [status_in(analysis.state, row) for row in range(len(services))]
        columns["impact"] = [impact.word for impact in impacts]
        columns["rerouted"] = rerouted
    return pd.DataFrame(columns)


def _written(analysis: Analysis, row: int) -> tuple[str, str]:
    """The working route to each end, and all the other routes."""
    working, backups = list[Route](), list[Route]()
    for _, routes in analysis.services[row].legs(analysis.routed.routings[row].routes):
        working += routes[:1]
        backups += routes[1:]
    write = partial(write_route, analysis.study)
    return "; ".join(map(write, working)), "; ".join(map(write, backups))


def _notes(analysis: Analysis, row: int, impact: Impact) -> list[str]:
    service, routing, outcome = (
        analysis.services[row],
        analysis.routed.routings[row],
        analysis.outcome,
    )
    notes, scheme = routing_notes(analysis, row), service.scheme
    if routing.routes and impact in _DURING_THE_WORK:
        notes = [_DURING_THE_WORK[impact]]
    if row in analysis.congested_at_rest:
        notes.append(
            f"It cannot be carried: {analysis.routed.network.shortage_in_words(analysis.congested_at_rest[row])}."
        )
    if service.least_ends > 1:
        notes.insert(0, f"It needs {service.least_ends} of its {len(service.targets)} ends.")
    if service.least_routes > 1:
        notes.insert(0, f"It needs {service.least_routes} of its routes.")
    if scheme.restores and scheme.routes_chosen == 1 and service.backup and service.least_ends == 1:
        notes.append("Restoration is not confined to the routes given.")
    if (
        analysis.solvers.solution.cut_sets
        and (order := analysis.solvers.solution.cut_sets[row].order) is not None
    ):
        notes.append(f"Cut sets of more than {order} elements are left out.")
    if analysis.equipment.first_order and outcome.unavailability[row] > 0.05 and routing.routes:
        notes.append("First-order figures are far too high at this level.")
    if (
        service.target is not None
        and 0 <= service.target - outcome.unavailability[row] < outcome.error_bound[row]
    ):
        notes.append("The target lies within the error bound, and is not counted as met.")
    return notes


def before_and_after(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    kept = ["protection", "minutes_per_year", "outages_per_year", "meets_target"]
    kept += ["switch_time_s", "switching_minutes_per_year"]
    sides = [
        table.set_index("service")[kept].add_suffix(f"_{side}")
        for side, table in (("before", before), ("after", after))
    ]
    table = pd.concat(sides, axis=1)[
        [f"{name}_{side}" for name in kept for side in ("before", "after")]
    ]
    table.insert(
        4, "minutes_saved", table["minutes_per_year_before"] - table["minutes_per_year_after"]
    )
    targets = pd.concat([after, before]).drop_duplicates("service").set_index("service")
    table["target_minutes_per_year"] = targets["target_minutes_per_year"]
    return table.rename_axis("service").reset_index()


def slower_switching(table: pd.DataFrame) -> list[str]:
    """Of a table from `before_and_after`: minutes a year hardly show that each hit lasts longer."""
    slower = table[table["switch_time_s_after"] > table["switch_time_s_before"]]
    slower = slower[slower["switching_minutes_per_year_before"] > 0]
    return [
        f"Each switchover of {first_few(list(rows['service']))} takes {after:g} s, not {before:g} s."
        for (before, after), rows in slower.groupby(["switch_time_s_before", "switch_time_s_after"])
    ]
