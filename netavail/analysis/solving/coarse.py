"""Solving again, to three digits, for figures that take many evaluations.

On a large mesh, the *small cuts* (cut sets of one and two elements) nearly always give a restored
service's down time that well, at a thousandth of the cost. The exact outcome shows for which
services they do. The other services get the usual solvers, with a wide tolerance.

A *row* is a service's index in the analysis. `staying_down`, where it is given, has a row for each
of some times t, and in it each element's chance of being down now and for t more. The solution must
then be good at each of those too, since it will be used for the lengths of outages.
"""

from collections.abc import Sequence

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.analysis.solving.shortage import add_shortage
from netavail.engine.solution import Solution
from netavail.engine.structures.structure import Probabilities

TOLERANCE = 1e-3
_NEGLIGIBLE_SHARE = 1e-12  # of a service's unavailability: a tail below this needs no digits
_SMALLEST = 1e-300  # keeps an element that never fails from dividing by 0


def coarse_solution(
    analysis: Analysis, rows: Sequence[int], staying_down: Probabilities | None = None
) -> Solution:
    """Return a solution for these rows, in their order, that is good to three digits."""
    solvers = analysis.solvers
    cheap_rows = rows_given_by_small_cuts(analysis, rows, staying_down)
    if not cheap_rows or solvers.small_cuts is None:
        return solvers.solve(TOLERANCE, rows=rows)

    cheap_indices = [index for index, row in enumerate(rows) if row in cheap_rows]
    other_indices = [index for index, row in enumerate(rows) if row not in cheap_rows]
    cheap_in_order = [rows[index] for index in cheap_indices]
    cut_solver, index_of_row = solvers.small_cuts
    cheap_solution = Solution(len(cheap_in_order))
    cheap_solution.add(
        range(len(cheap_in_order)), cut_solver.keep([index_of_row[row] for row in cheap_in_order])
    )
    # Cut sets know nothing of capacity, so the time with a route but no room is added.
    add_shortage(cheap_solution, cheap_in_order, solvers.shortage)

    solution = Solution(len(rows))
    solution.add(cheap_indices, cheap_solution)
    if other_indices:
        other_rows = [rows[index] for index in other_indices]
        solution.add(other_indices, solvers.solve(TOLERANCE, rows=other_rows))
    return solution


def rows_given_by_small_cuts(
    analysis: Analysis, rows: Sequence[int], staying_down: Probabilities | None = None
) -> set[int]:
    """Return those of the rows whose down time the small cuts give within the tolerance.

    These services are cheap to solve again, so a report can afford more of them.
    """
    if analysis.solvers.small_cuts is None:
        return set()
    cut_solver, index_of_row = analysis.solvers.small_cuts
    covered = np.array([row for row in rows if row in index_of_row], dtype=int)
    cut_solver = cut_solver.keep([index_of_row[row] for row in covered.tolist()])
    outcome = analysis.outcome
    equipment = analysis.equipment

    failures, planned = cut_solver.evaluate(equipment.unavailability, equipment.planned)
    if analysis.solvers.shortage:
        # The lack of capacity is added to the small cuts as it is, so it is no error of theirs.
        # `outcome.short` is the part of the down time with a route, but no room on it.
        cut_off = outcome.failures + outcome.planned - outcome.short
        error = np.abs(cut_off[covered] - failures - planned)
    else:
        error = np.abs(outcome.failures[covered] - failures)
        error += np.abs(outcome.planned[covered] - planned)
    is_good = error <= TOLERANCE * failures

    if staying_down is not None:
        for q in staying_down:
            # A cut that is left out has three elements or more, so it lasts no longer than the
            # three elements that are repaired most slowly.
            share_still_down = np.sort(q / equipment.unavailability.clip(_SMALLEST))
            later_error = error * share_still_down[-3:].prod()
            later_figure = cut_solver.evaluate(q, None).unavailability
            is_good &= later_error <= 2 * TOLERANCE * later_figure + _NEGLIGIBLE_SHARE * failures
    return set(covered[is_good].tolist())
