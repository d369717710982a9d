"""Whether a restored service meets its target on the capacity that it is charged for.

On unlimited links, restoration is calculated as if any link of the network had room for it. But
the service is charged only for a few routes. A cost that leaves out links which the target needs
would make restoration look too cheap.

A *row* is the index of a service in `Analysis.services`. Targets are unavailabilities.

A *restored* service is given a new route after a failure. An *unlimited* link has no capacity_gbps.
"""

from collections.abc import Sequence
from dataclasses import replace

from netavail.analysis.analysis import Analysis
from netavail.edits.routes import with_routes
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.rows.service import Service
from netavail.model.schemes import segment
from netavail.protection.capacity import restoration_routes


def rows_needing_unpaid_links(
    analysis: Analysis, rows: Sequence[int], *, double_cuts: bool
) -> list[int]:
    """Return the restored services among `rows` that meet their target only on unpaid links.

    A service pays for its working route and its best backup. With `double_cuts`, it also pays for
    its routes round any two cuts.
    """
    targets_by_row = _targets_met_by_restoration(analysis, rows)
    if not targets_by_row:
        return []
    confined_services = [
        _confined_to_paid_links(analysis, analysis.services[row], double_cuts=double_cuts)
        for row in targets_by_row
    ]
    confined = Analysis(analysis.study, confined_services, analysis.options).outcome
    # The confined services have another scheme, so the switching time comes from the real ones.
    switching = analysis.outcome.switching[list(targets_by_row)]
    # These are the three parts of unavailability: failures, planned work and switchovers.
    unavailabilities = confined.failures + confined.planned + switching
    return [
        row
        for row, unavailability in zip(targets_by_row, unavailabilities, strict=True)
        if unavailability > targets_by_row[row]
    ]


def _targets_met_by_restoration(analysis: Analysis, rows: Sequence[int]) -> dict[int, float]:
    """Return, by row, the target of each restored service that meets it on unlimited capacity.

    A service that competes for limited capacity is left out: its figure assumes no free room.
    """
    # The allocator shares out limited capacity. It is None if no service competes for any.
    allocator = analysis.sharing.allocator
    # Its `rows` are the services that can be short of capacity.
    competing_rows = set(allocator.rows if allocator else ())
    targets_by_row: dict[int, float] = {}
    for row in rows:
        service = analysis.services[row]
        if not service.scheme.restores or row in competing_rows:
            continue
        if service.target is not None and analysis.outcome.unavailability[row] <= service.target:
            targets_by_row[row] = service.target
    return targets_by_row


def _confined_to_paid_links(analysis: Analysis, service: Service, *, double_cuts: bool) -> Service:
    """Return a variant of a restored service that can use only the links that it pays for.

    Segment protection does just that: it takes any path over the links of its given routes.
    """
    paid_routes = restoration_routes(analysis.routed.router, service, double_cuts=double_cuts)
    segment_protected = replace(service, protection=segment.SCHEME.name)
    return with_routes(analysis.study, segment_protected, paid_routes)


def unpaid_capacity_warnings(analysis: Analysis, rows: Sequence[int]) -> list[str]:
    """Warn of the services among `rows` whose targets need more than the routes round two cuts."""
    unpaid_rows = rows_needing_unpaid_links(analysis, rows, double_cuts=True)
    if not unpaid_rows:
        return []
    names = first_few(analysis.services[row].service for row in unpaid_rows)
    return [message("planning.unpaid_capacity", services=names)]
