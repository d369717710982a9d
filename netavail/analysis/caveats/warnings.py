"""The doubts about an analysis that every answer passes on. Each warning is a message.

*At rest* means with nothing failed. A *carrier* is a lower layer's service that a link rides on. A
*part* is an item of the catalog within an element, with the BOM line that lists it.
"""

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.bounds import check_bounds, check_intervals
from netavail.analysis.caveats.protection_gaps import routing_warnings
from netavail.contingency.allocation.holdings import carrier_overloads
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.rows.bom_line import BomLine


def warnings_of(analysis: Analysis) -> list[str]:
    """Return the study's own warnings, and those that only routing and solving can find.

    It raises an InputError if an error bound is so wide that its figure is of no use.
    """
    warnings = list(analysis.study.warnings)
    if not analysis.services:
        return [*warnings, message("analysis.no_services")]
    warnings += _rough_figures(analysis)
    warnings += _congested_at_rest(analysis)
    warnings += _without_route(analysis)
    if analysis.study.has_capacities:
        # These are the carriers with less bandwidth than the circuits on their links hold.
        overloads = carrier_overloads(analysis.study, analysis.sharing.held)
        warnings += [problem.as_message() for problem in overloads]
    warnings += routing_warnings(analysis)
    warnings += hidden_on_working_routes(analysis)
    return warnings


def _rough_figures(analysis: Analysis) -> list[str]:
    """Warn of wide error bounds, and apart from them of wide confidence intervals."""

    def name_of_row(row: int) -> str:
        return analysis.services[row].service

    targets = np.array([service.target for service in analysis.services], dtype=float)
    unavailability = analysis.outcome.unavailability
    is_sampled = np.array(analysis.solvers.solution.methods) == "sampled"
    # Each check gets 0 for the services that the other one judges, so that they pass it.
    rigorous_bound = np.where(is_sampled, 0.0, analysis.outcome.error_bound)
    interval_width = np.where(is_sampled, analysis.outcome.error_bound, 0.0)
    tolerance = analysis.options.tolerance_or_default
    return [
        *check_bounds(unavailability, rigorous_bound, tolerance, name_of_row, targets),
        *check_intervals(unavailability, interval_width, name_of_row, targets),
    ]


def _congested_at_rest(analysis: Analysis) -> list[str]:
    """Warn of services that have no room on their route though nothing has failed.

    While elements are out for planned work, congestion is a result and not a fault of the study.
    """
    if analysis.state.down or not analysis.congested_at_rest:
        return []
    services = first_few(analysis.services[row].service for row in analysis.congested_at_rest)
    first_full_link = next(iter(analysis.congested_at_rest.values()))
    reason = analysis.routed.network.blocking_reason(first_full_link)
    return [message("analysis.congested_at_rest", services=services, reason=reason)]


def _without_route(analysis: Analysis) -> list[str]:
    """Warn of services for which no route exists, even with nothing failed."""
    routings = zip(analysis.services, analysis.routed.routings, strict=True)
    unrouted = [service.service for service, routing in routings if not routing.routes]
    if not unrouted:
        return []
    return [message("analysis.no_route", services=first_few(unrouted))]


def hidden_on_working_routes(analysis: Analysis) -> list[str]:
    """Warn of equipment whose failures wait for a test, though traffic would show them at once.

    In a group that has spares, the test is for the spares, so such a line is in order.
    """
    tested_line_of: dict[int, BomLine] = {}
    for element, parts in enumerate(analysis.equipment.parts):
        for part in parts:
            if part.line.test_interval_h and not part.line.group.spares:
                tested_line_of[element] = part.line
    if not tested_line_of:
        return []

    lines_in_use: list[BomLine] = []
    # Each entry has the elements that a service runs over, or is None if it has no usable route.
    for route in analysis.state.elements_in_use:
        lines_in_use += [
            tested_line_of[element] for element in route or () if element in tested_line_of
        ]

    warnings: list[str] = []
    for line in dict.fromkeys(lines_in_use):
        text = message("analysis.hidden_on_working_route", item=line.item)
        warnings.append(line.origin.warning("test_interval_h", text).as_message())
    return warnings
