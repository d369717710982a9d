"""The table of services that several questions give, and the comparison of two such tables.

A `row` is a service's index in the analysis, and so in the table. The docstring of `evaluate` lists
the columns. A service's `note` is a message, so that a report can translate it.

A service's *verdict* is whether it meets its target. Its *impact* is what planned work does to it,
such as lost or unprotected. *Planned work* here means the elements that the user has named as down.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.protection_gaps import routing_notes
from netavail.analysis.results.lost_traffic import lost_tb_per_year
from netavail.contingency.impact import Impact, impacts_in, status_in
from netavail.engine.structures.structure import Array
from netavail.messages import Message, message, sentences
from netavail.model.notation.routes import write_route
from netavail.model.notation.text import first_few
from netavail.model.notation.units import HOURS_PER_YEAR, MINUTES_PER_YEAR

# First-order figures add up λ·MDT. From this unavailability on, they are some percent too high.
_TOO_HIGH_FOR_FIRST_ORDER = 0.05
_COMPARED_COLUMNS = (
    "protection",
    "minutes_per_year",
    "outages_per_year",
    "meets_target",
    "switch_time_s",
    "switching_minutes_per_year",
)


class _WrittenRoutes(NamedTuple):
    """A service's routes as the Services sheet takes them, with semicolons between several."""

    working: str  # the first route to each end
    backup: str  # all other routes


def target_verdicts(analysis: Analysis) -> list[bool | None]:
    """Return whether each service meets its target, or None for a service that has no target.

    A target counts as met only if it is met throughout the error bound.
    """
    outcome = analysis.outcome
    worst_cases = (outcome.unavailability + outcome.error_bound).tolist()
    return [
        None if service.target is None else worst_case <= service.target
        for service, worst_case in zip(analysis.services, worst_cases, strict=True)
    ]


def service_table(analysis: Analysis) -> pd.DataFrame:
    """Return a row for each service, with its figures, its verdict, its routes and a note.

    The columns on capacity are there only if a service could be short of it, and those on the
    impact only if some elements are out for planned work.
    """
    rows = range(len(analysis.services))
    impacts = [Impact.NONE for _ in rows]
    impact_columns: dict[str, Any] = {}
    if analysis.state.down:
        impact_codes, is_rerouted = impacts_in(analysis.state)
        impacts = [Impact(code) for code in impact_codes]
        impact_columns = {
            "status": [status_in(analysis.state, row) for row in rows],
            "impact": [impact.word for impact in impacts],
            "rerouted": is_rerouted,
        }
    notes = [sentences(_notes(analysis, row, impacts[row])) for row in rows]
    columns = _standard_columns(analysis, notes)
    if analysis.study.has_capacities or analysis.solvers.shortage:
        columns |= _capacity_columns(analysis)
    return pd.DataFrame(columns | impact_columns)


def _standard_columns(analysis: Analysis, notes: list[Message]) -> dict[str, Any]:
    """Return the columns that every table of services has. A figure that does not exist is NaN."""
    services = analysis.services
    outcome = analysis.outcome
    targets = np.array([service.target for service in services], dtype=float)
    # A service with no outages has no mean outage, so it is divided by NaN and not by 0.
    frequency_if_any = np.where(outcome.frequency > 0, outcome.frequency, np.nan)
    error_bound = outcome.error_bound
    if analysis.equipment.first_order:  # an approximation, whose own error no bound covers
        error_bound = np.full(len(services), np.nan)
    routes = [_written_routes(analysis, row) for row in range(len(services))]
    return {
        "service": [service.service for service in services],
        "from": [service.source for service in services],
        "to": [service.to for service in services],
        "protection": [service.protection for service in services],
        "unavailability": outcome.unavailability,
        "availability": 1 - outcome.unavailability,
        "minutes_per_year": outcome.unavailability * MINUTES_PER_YEAR,
        "outages_per_year": outcome.frequency * HOURS_PER_YEAR,
        "mean_outage_h": (outcome.failures + outcome.planned) / frequency_if_any,
        "method": analysis.solvers.solution.methods,
        "error_bound": error_bound,
        "meets_target": pd.Series(target_verdicts(analysis), dtype=object),
        "note": pd.Series(notes, dtype=object),  # As plain text, the messages would lose their ids.
        "customer": pd.Series([service.customer for service in services], dtype=object),
        "target_availability": 1 - targets,
        "target_minutes_per_year": targets * MINUTES_PER_YEAR,
        "switchovers_per_year": outcome.switchovers * HOURS_PER_YEAR,
        "switching_minutes_per_year": outcome.switching * MINUTES_PER_YEAR,
        "planned_minutes_per_year": outcome.planned * MINUTES_PER_YEAR,
        "working": [written.working for written in routes],
        "backup": [written.backup for written in routes],
        "switch_time_s": [_longest_switch_time_s(analysis, row) for row in range(len(services))],
    }


def _capacity_columns(analysis: Analysis) -> dict[str, Array]:
    """Split down time and outages into cut off (no route) and short (a route, but no room)."""
    outcome = analysis.outcome
    cut_off = (outcome.failures + outcome.planned - outcome.short).clip(0)
    cut_off_frequency = (outcome.frequency - outcome.short_frequency).clip(0)
    return {
        "cut_off_minutes_per_year": cut_off * MINUTES_PER_YEAR,
        "short_minutes_per_year": outcome.short * MINUTES_PER_YEAR,
        "cut_off_outages_per_year": cut_off_frequency * HOURS_PER_YEAR,
        "short_outages_per_year": outcome.short_frequency * HOURS_PER_YEAR,
        "lost_tb_per_year": lost_tb_per_year(analysis),
    }


def _longest_switch_time_s(analysis: Analysis, row: int) -> float:
    """Return the longest switchover that a service can see: its scheme's, or a lower layer's."""
    scheme_h = analysis.study.settings.switch_h(analysis.services[row].protection)
    hours_by_element = analysis.state.switchover_hours[row]
    return 3600 * max(scheme_h, *hours_by_element.values(), 0)


def _written_routes(analysis: Analysis, row: int) -> _WrittenRoutes:
    """Write out a service's routes. One that needs several ends has a working route to each."""
    working = []
    backups = []
    # There is a leg for each end if the service needs several, and otherwise only one.
    for _, routes_to_end in analysis.services[row].legs(analysis.routed.routings[row].routes):
        written = [write_route(analysis.study, route) for route in routes_to_end]
        working += written[:1]
        backups += written[1:]
    return _WrittenRoutes("; ".join(working), "; ".join(backups))


def _notes(analysis: Analysis, row: int, impact: Impact) -> list[str]:
    """Return the sentences of a service's note: what it needs, its routes, and doubts."""
    service = analysis.services[row]
    notes: list[str] = []
    if service.routes_required > 1:
        notes.append(message("notes.needs_routes", needed=service.routes_required))
    if service.ends_required > 1:
        ends = len(service.targets)
        notes.append(message("notes.needs_ends", needed=service.ends_required, ends=ends))

    # What planned work does to a service matters more than how it is routed at other times.
    work_note = _work_note(impact)
    if work_note and analysis.routed.routings[row].routes:
        notes.append(work_note)
    else:
        notes += routing_notes(analysis, row)

    if row in analysis.congested_at_rest:
        reason = analysis.routed.network.blocking_reason(analysis.congested_at_rest[row])
        notes.append(message("notes.cannot_be_carried", reason=reason))
    # It has one route and no backup that is set up beforehand, so restoration may leave a `backup`
    # that the planner has written.
    is_only_restored = service.scheme.restores and service.scheme.routes_chosen == 1
    if is_only_restored and service.backup and service.ends_required == 1:
        notes.append(message("notes.restoration_not_confined"))
    return notes + _accuracy_notes(analysis, row)


def _work_note(impact: Impact) -> str | None:
    """Say what planned work does to a service. Return None if the service stays protected."""
    if impact is Impact.LOST:
        return message("notes.lost_during_work")
    if impact is Impact.CONGESTED:
        return message("notes.congested_during_work")
    if impact is Impact.UNPROTECTED:
        return message("notes.unprotected_during_work")
    return None


def _accuracy_notes(analysis: Analysis, row: int) -> list[str]:
    """Return the notes on how far a service's figure and its verdict can be trusted."""
    notes: list[str] = []
    unavailability = analysis.outcome.unavailability[row]
    first_order_cut_sets = analysis.solvers.solution.cut_sets
    # Only the first-order method keeps cut sets. Their `order` is the size beyond which they were
    # left out, or None if none was.
    if first_order_cut_sets and first_order_cut_sets[row].order is not None:
        notes.append(message("notes.cut_sets_left_out", order=first_order_cut_sets[row].order))
    has_route = bool(analysis.routed.routings[row].routes)
    if analysis.equipment.first_order and has_route and unavailability > _TOO_HIGH_FOR_FIRST_ORDER:
        notes.append(message("notes.first_order_too_high"))
    target = analysis.services[row].target
    if target is not None and 0 <= target - unavailability < analysis.outcome.error_bound[row]:
        notes.append(message("notes.target_in_doubt"))
    return notes


def before_and_after(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Put two tables of services side by side, with the minutes a year that each service saves.

    Each compared column appears twice, as NAME_before and NAME_after. A service that is in only one
    table has NaN on the other side. Its target is the one after the change, if it is still there.
    """
    sides = [
        table.set_index("service")[list(_COMPARED_COLUMNS)].add_suffix(suffix)
        for table, suffix in ((before, "_before"), (after, "_after"))
    ]
    in_pairs = [name + suffix for name in _COMPARED_COLUMNS for suffix in ("_before", "_after")]
    table = pd.concat(sides, axis=1)[in_pairs]
    minutes_saved = table["minutes_per_year_before"] - table["minutes_per_year_after"]
    table.insert(in_pairs.index("minutes_per_year_after") + 1, "minutes_saved", minutes_saved)
    latest_rows = pd.concat([after, before]).drop_duplicates("service").set_index("service")
    table["target_minutes_per_year"] = latest_rows["target_minutes_per_year"]
    return table.rename_axis("service").reset_index()


def slower_switching(table: pd.DataFrame) -> list[str]:
    """Say which services in a table from `before_and_after` get longer switchovers.

    Minutes a year hardly show that, but a customer notices seconds in place of milliseconds.
    """
    is_slower = table["switch_time_s_after"] > table["switch_time_s_before"]
    had_switchovers = table["switching_minutes_per_year_before"] > 0
    slower = table[is_slower & had_switchovers]
    by_times = slower.groupby(["switch_time_s_before", "switch_time_s_after"])
    return [
        message(
            "analysis.slower_switchover",
            services=first_few(rows["service"]),
            before_s=before_s,
            after_s=after_s,
        )
        for (before_s, after_s), rows in by_times
    ]
