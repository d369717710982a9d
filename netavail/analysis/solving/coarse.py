"""Solving again, to three digits, for figures that take many evaluations.

On a large mesh, cut sets of one and two elements nearly always give a restored service's down time
that well, at a thousandth of the cost. The exact outcome shows for which services they do.
"""

from collections.abc import Sequence

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.analysis.solving.shortage import add_shortage
from netavail.engine.solution import Solution
from netavail.engine.structures.structure import Array

TOLERANCE = 1e-3


def by_small_cuts(analysis: Analysis, rows: Sequence[int], later: Array | None = None) -> set[int]:
    """The rows that those cut sets give well enough: now, and at each row of `later`, which has
    the chances that elements are still down then.
    """
    if analysis.solvers.small_cuts is None:
        return set()
    cuts, place = analysis.solvers.small_cuts
    own = np.array([row for row in rows if row in place], dtype=int)
    cuts = cuts.keep([place[row] for row in own.tolist()])
    outcome, equipment = analysis.outcome, analysis.equipment
    down, planned = cuts.evaluate(equipment.unavailability, equipment.planned)
    missing = np.abs(outcome.failures[own] - down) + np.abs(outcome.planned[own] - planned)
    if analysis.solvers.shortage:  # which is added as it is
        missing = np.abs((outcome.failures + outcome.planned - outcome.short)[own] - down - planned)
    good = missing <= TOLERANCE * down
    for q in () if later is None else later:
        # What is missing has three elements at least, and lasts no longer than the slowest three.
        lasts = np.sort(q / equipment.unavailability.clip(1e-300))[-3:].prod()
        good &= (
            missing * lasts <= 2 * TOLERANCE * cuts.evaluate(q, None).unavailability + 1e-12 * down
        )
    return set(own[good].tolist())


def coarse_solution(
    analysis: Analysis, rows: Sequence[int], later: Array | None = None
) -> Solution:
    cheap = by_small_cuts(analysis, rows, later)
    if not cheap or analysis.solvers.small_cuts is None:
        return analysis.solvers.solve(TOLERANCE, rows=rows)
    cuts, place = analysis.solvers.small_cuts
    whole = Solution(len(rows))
    some = [index for index, row in enumerate(rows) if row in cheap]
    cheap_part = Solution(len(some))
    cheap_part.add(range(len(some)), cuts.keep([place[rows[index]] for index in some]))
    add_shortage(cheap_part, [rows[index] for index in some], analysis.solvers.shortage)
    whole.add(some, cheap_part)
    if rest := [index for index, row in enumerate(rows) if row not in cheap]:
        whole.add(rest, analysis.solvers.solve(TOLERANCE, rows=[rows[index] for index in rest]))
    return whole
