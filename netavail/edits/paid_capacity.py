"""Restoration is computed with unlimited capacity. Does it do as well on what is charged for?"""

from collections.abc import Sequence
from dataclasses import replace

from netavail.analysis.analysis import Analysis
from netavail.edits.routes import with_routes
from netavail.model.notation.text import first_few
from netavail.model.schemes import segment
from netavail.protection.capacity import restoration_routes


def needing_more(analysis: Analysis, rows: Sequence[int], *, double_cuts: bool) -> list[int]:
    """Return the restored services among `rows` that meet their target only on unpaid links.

    A service pays for its working route and its backup; or, with `double_cuts`, for its routes
    round any two cuts. One that competes for limited capacity has no unpaid links.
    """
    outcome = analysis.outcome
    allocator = analysis.sharing.allocator
    competing = set(allocator.rows if allocator else ())
    met_targets = {}
    confined = []
    for row in rows:
        service = analysis.services[row]
        if not service.scheme.restores or row in competing:
            continue
        if service.target is not None and outcome.unavailability[row] <= service.target:
            met_targets[row] = service.target
            # Segment protection uses any way over the links of its routes, and no others.
            segmented = replace(service, protection=segment.SCHEME.name)
            routes = restoration_routes(analysis.routed.router, service, double_cuts=double_cuts)
            confined.append(with_routes(analysis.study, segmented, routes))
    if not confined:
        return []
    paid = Analysis(analysis.study, confined, analysis.options).outcome
    paid_down = paid.failures + paid.planned + outcome.switching[list(met_targets)]
    return [
        row for row, down in zip(met_targets, paid_down, strict=True) if down > met_targets[row]
    ]


def unpaid_warnings(analysis: Analysis, rows: Sequence[int]) -> list[str]:
    unpaid = needing_more(analysis, rows, double_cuts=True)
    names = [analysis.services[row].service for row in unpaid]
    if not names:
        return []
    return [
        f"Restoration meets the target of {first_few(names)} only with capacity that is not charged: "
        "on more links than those that take it round any two cuts."
    ]
