"""The doubts about an analysis that every answer passes on."""

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.bounds import check_bounds, check_intervals
from netavail.analysis.caveats.protection_gaps import routing_warnings
from netavail.contingency.allocation.holdings import carrier_overloads
from netavail.model.notation.text import first_few


def warnings_of(analysis: Analysis) -> list[str]:
    """Return the study's own warnings, and those that only routing and solving can find."""
    warnings = list(analysis.study.warnings)
    if not analysis.services:
        return [*warnings, "There are no services. Add a Services sheet, or try `netavail matrix`."]
    warnings += _rough_figures(analysis)
    warnings += _always_down(analysis)
    if analysis.study.has_capacities:
        warnings += map(str, carrier_overloads(analysis.study, analysis.sharing.held))
    warnings += routing_warnings(analysis)
    warnings += hidden_on_working_routes(analysis)
    return warnings


def _rough_figures(analysis: Analysis) -> list[str]:
    names = [service.service for service in analysis.services]
    targets = np.array([service.target for service in analysis.services], dtype=float)
    down = analysis.outcome.unavailability
    bound = analysis.outcome.error_bound
    sampled = np.array(analysis.solvers.solution.methods) == "sampled"
    return [
        *check_bounds(
            down, bound * ~sampled, analysis.options.accuracy, names.__getitem__, targets
        ),
        *check_intervals(down, bound * sampled, names.__getitem__, targets),
    ]


def _always_down(analysis: Analysis) -> list[str]:
    names = [service.service for service in analysis.services]
    warnings = []
    if not analysis.state.down and (full := analysis.congested_at_rest):
        reason = analysis.routed.network.shortage_in_words(next(iter(full.values())))
        warnings.append(
            f"With nothing failed, {first_few(names[row] for row in full)} cannot be carried: "
            f"{reason}. That counts as down time, except while a failure makes room."
        )
    routings = zip(names, analysis.routed.routings, strict=True)
    if unrouted := [name for name, routing in routings if not routing.routes]:
        warnings.append(f"No route exists for {first_few(unrouted)}: reported as always down.")
    return warnings


def hidden_on_working_routes(analysis: Analysis) -> list[str]:
    """Warn of equipment whose failures wait for a test, though traffic would show them at once."""
    tested = {
        element: part.line
        for element, parts in enumerate(analysis.equipment.parts)
        for part in parts
        if part.line.test_interval_h and not part.line.group.spares
    }
    if not tested:
        return []
    in_use = (element for elements in analysis.state.elements_in_use for element in elements or ())
    warnings = []
    for line in dict.fromkeys(tested[element] for element in in_use if element in tested):
        message = f"Failures of '{line.item}' are counted as hidden, but it is on a working route."
        warning = line.origin.warning("test_interval_h", message, "Test only backup equipment.")
        warnings.append(str(warning))
    return warnings
