"""Restoration is computed with unlimited capacity. Does it do as well on what is charged for?"""

from collections.abc import Sequence
from dataclasses import replace

from netavail.analysis.analysis import Analysis
from netavail.edits.routes import with_routes
from netavail.model.schemes import segment
from netavail.model.text import some
from netavail.protection.capacity import restoration_routes


def needing_more(analysis: Analysis, rows: Sequence[int], double_cuts: bool) -> list[int]:
    """The restored services among `rows` that meet their target only with further links than those
    of their working route and backup; or, with `double_cuts`, of `restoration_routes`."""
    study, outcome, services = analysis.study, analysis.outcome, analysis.services
    contested = set(analysis.sharing.allocator.rows if analysis.sharing.allocator else ())
    restored = (row for row in rows if services[row].scheme.restores and row not in contested)
    limit = {row: services[row].target for row in restored}
    met = {r: most for r, most in limit.items() if most is not None and outcome.down[r] <= most}
    if not met:
        return []
    confined = []
    for row in met:
        routes = restoration_routes(analysis.routed.router, services[row], double_cuts)
        segmented = replace(services[row], protection=segment.SCHEME.name)
        confined.append(with_routes(study, segmented, routes))
    paid = Analysis(study, confined, analysis.options).outcome
    down = paid.failures + paid.planned + outcome.switching[list(met)]
    return [row for (row, most), each in zip(met.items(), down, strict=True) if each > most]


def unpaid_warnings(analysis: Analysis, rows: Sequence[int]) -> list[str]:
    names = [analysis.services[row].service for row in needing_more(analysis, rows, True)]
    if not names:
        return []
    return [
        f"Restoration meets the target of {some(names)} only with capacity that is not charged: "
        "on more links than those that take it round any two cuts."
    ]
