"""Each element's part in each service's down time.

With U a service's unavailability and q an element's, there are three measures:

- *Birnbaum importance* is ∂U/∂q: U with the element down, less U with it up.
- *Minutes saved* is the down time that would go if the element were never out. Savings overlap.
- *Minutes caused* splits the down time by failures among the elements, so that the parts add up.
  These are Aumann-Shapley shares, which give equal parts to the members of a cut set.

A *row* is a service's index in the analysis. An `Importance` covers some of those rows, and an
*index* says which of them is meant. Each matrix is by index and by element.

A *chain* is a run of links that act as one for some services, and a *module* is any group of
elements that does. The *small cuts* are the cut sets of one and two elements.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.results.service_chains import ChainFinder, ServiceChains
from netavail.analysis.solving.coarse import coarse_solution
from netavail.engine.cuts.by_blocks import CutSetFinder
from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.paths.listing import has_more_paths
from netavail.engine.solution import Solution
from netavail.engine.structures.structure import (
    Array,
    Connection,
    Flags,
    Probabilities,
    incidence,
    sparse_rows,
)
from netavail.model.notation.units import MINUTES_PER_YEAR

ROUND_OFF = 1e-13  # as a share of a service's down time: what is left where terms cancel
# The steps of two forward differences. A gradient is linear in each q, so they need not be tiny.
_PLANNED_WORK_STEP = 1e-3  # as a share of the planned work
_OUTAGE_STEP_H = 1e-2  # as the length of each outage
_QUADRATURE_POINTS = 3  # Gauss-Legendre is then exact for cut sets of up to six elements.


class Importance:
    """The importance of every element for the services of some rows.

    With `coarse`, three digits are enough. On a large mesh, that is far quicker.
    """

    def __init__(self, analysis: Analysis, rows: Sequence[int], *, coarse: bool = False) -> None:
        self.analysis = analysis
        self.rows = list(rows)
        self._equipment = analysis.equipment
        self._solution = _solution_for(analysis, self.rows, coarse=coarse)
        self._cut_order = analysis.options.cut_order
        # Each service needs its own search, so in a large study only cut sets of up to two are
        # sought.
        if coarse and len(rows) * len(analysis.study.links) > limits.TRIPLE_CUT_WORK:
            self._cut_order = min(2, self._cut_order)
        self._finder = CutSetFinder(analysis.routed.can_fail, self._cut_order)
        self._cuts_by_index: dict[int, CutSets] = {}
        self._chain_finder = ChainFinder(analysis)
        self._last_chains: tuple[list[int], ServiceChains] | None = None

    @cached_property
    def birnbaum(self) -> csr_array:
        """The Birnbaum importance: the chance that an element's outage takes the service down."""
        return self._gradient(self._equipment.unavailability)

    def _gradient(self, q: Probabilities) -> csr_array:
        """Return ∂U/∂q at these `q`. An element that makes no difference gets exactly 0."""
        slopes = csr_array(self._solution.gradient(q))
        noise_by_service = ROUND_OFF * self._solution.evaluate(q).unavailability
        noise_by_entry = np.repeat(noise_by_service, np.diff(slopes.indptr))
        slopes.data[np.abs(slopes.data) <= noise_by_entry] = 0
        slopes.eliminate_zeros()
        return slopes

    @cached_property
    def minutes_saved(self) -> csr_array:
        """The minutes a year that go with an element's failures, its jobs and its switchovers."""
        equipment = self._equipment
        # `planned` is the unavailability that planned jobs add to each element.
        saved = self.birnbaum.multiply(equipment.unavailability + equipment.planned)
        if equipment.planned.any():
            saved = saved + self._failures_meeting(equipment.planned, _PLANNED_WORK_STEP)
        saved = saved + self._switching_caused()
        if self.analysis.outcome.switching[self.rows].any():
            saved = saved - self._switching_gained()
        return csr_array(saved * MINUTES_PER_YEAR)

    def _failures_meeting(self, others: Array, step: float) -> csr_array:
        """Return what each element's failures add by meeting something of the other elements.

        `others` has that for each element: its planned down time, or its rate of outages. The
        result is the element's q times the slope of its Birnbaum importance towards `others`.
        """
        q = self._equipment.unavailability
        rise = self._gradient(q + step * others) - self.birnbaum
        return csr_array(rise.multiply(q / step))

    def _switching_caused(self) -> csr_array:
        """Split each service's switching time among the elements whose outages it survives."""
        equipment = self._equipment
        # For each service: the hours of a switchover, by the element whose outage sets it off.
        hours_by_service = [self.analysis.state.switchover_hours[row] for row in self.rows]
        switch_h = sparse_rows(hours_by_service, len(equipment.elements))
        survivable_switch_h = switch_h - switch_h.multiply(self.is_single_point)
        # `rate` counts an element's failures, and `work_rate` its planned jobs.
        weights = csr_array(survivable_switch_h.multiply(equipment.rate + equipment.work_rate))
        scale = _ratio_or_zero(self.analysis.outcome.switching[self.rows], weights.sum(axis=1))
        return csr_array(diags_array(scale) @ weights)

    def _switching_gained(self) -> csr_array:
        """Return the switching time that is added if an element off the route never fails.

        An outage on the route that meets this element's failure takes the service down. Without
        that failure, the service would switch instead. This holds to first order.
        """
        equipment = self._equipment
        outcome = self.analysis.outcome
        outages = self._failures_meeting(equipment.rate + equipment.work_rate, _OUTAGE_STEP_H)
        hours_by_service = [self.analysis.state.switchover_hours[row] for row in self.rows]
        is_on_route = incidence(hours_by_service, len(equipment.elements))
        outages_off_route = outages - outages.multiply(is_on_route)
        mean_switch_h = _ratio_or_zero(outcome.switching[self.rows], outcome.switchovers[self.rows])
        return csr_array(diags_array(mean_switch_h) @ outages_off_route)

    @cached_property
    def minutes_caused(self) -> csr_array:
        """Each element's share of the minutes a year that a service loses by failures.

        It is q times the mean of ∂U/∂q as all q grow from 0 together, scaled to add up to the exact
        figure. No element causes the down time of a service that is down with nothing failed.
        """
        q = self._equipment.unavailability
        points, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
        # The points run from -1 to 1.
        slopes = [
            weight * self._gradient(q * (1 + point) / 2)
            for point, weight in zip(points, weights, strict=True)
        ]
        shares = csr_array(sum(slopes[1:], start=slopes[0]).multiply(q))
        shares.data = shares.data.clip(0)  # Another service's failure can free shared capacity.
        scale = _ratio_or_zero(self.analysis.outcome.failures[self.rows], shares.sum(axis=1))
        scale[self.is_down_at_rest] = 0
        return csr_array(diags_array(scale * MINUTES_PER_YEAR) @ shares)

    @cached_property
    def is_down_at_rest(self) -> Flags:
        """By index, whether a service is down even when nothing has failed."""
        nothing_failed = np.zeros(len(self._equipment.elements))
        # With nothing failed the figure is 0 or 1, but for round-off.
        return np.asarray(self._solution.evaluate(nothing_failed).unavailability > 0.5)

    @cached_property
    def is_single_point(self) -> csr_array:
        """1 where an element is a single point of failure of a service."""
        points = [self.analysis.solvers.single_points(row) for row in self.rows]
        return incidence(points, len(self._equipment.elements))

    def chains(self, indices: Sequence[int]) -> ServiceChains:
        """Return the chains of some services. The last are kept, since several tables need them."""
        rows = [self.rows[index] for index in indices]
        if self._last_chains is None or self._last_chains[0] != rows:
            self._last_chains = (rows, self._chain_finder.of_services(rows))
        return self._last_chains[1]

    def chains_in_cuts(self, index: int) -> ServiceChains:
        """Return only the chains that are in one service's cut sets, which is far quicker."""
        return self._chain_finder.within(self.cuts(index).modules)

    def cuts(self, index: int) -> CutSets:
        """Return the minimal cut sets of one service. They are sought only once."""
        if index not in self._cuts_by_index:
            self.analysis.options.progress("Finding weak spots", index / len(self.rows))
            self._cuts_by_index[index] = self._find_cut_sets(self.rows[index])
        return self._cuts_by_index[index]

    def _find_cut_sets(self, row: int) -> CutSets:
        """Return a service's cut sets: from those found for a whole large mesh, or by a search."""
        structure = self.analysis.state.structures[row]
        small_cuts = self.analysis.solvers.small_cuts if self._cut_order == 2 else None
        # With few paths, a search lists all cut sets, and not only the small ones.
        if (
            small_cuts
            and row in small_cuts.index_of_row
            and isinstance(structure, Connection)
            and has_more_paths(structure, limits.PATH_SETS)
        ):
            singles_and_pairs = small_cuts.solver.cut_sets(small_cuts.index_of_row[row])
            if singles_and_pairs.cuts:
                return singles_and_pairs
        return self._finder.cut_sets(structure)


def _solution_for(analysis: Analysis, rows: list[int], *, coarse: bool) -> Solution:
    """Return a solver for just these rows. The analysis's own is reused where that is quick."""
    solvers = analysis.solvers
    has_all_rows = rows == list(range(len(analysis.services)))
    if coarse and (not has_all_rows or solvers.gradient_is_slow):
        return coarse_solution(analysis, rows)
    if has_all_rows:
        return solvers.solution
    return solvers.solve(analysis.options.tolerance_or_default, rows=rows)


def _ratio_or_zero(numerator: Array, denominator: Array) -> Array:
    """Divide entry by entry, with 0 wherever the denominator is not positive."""
    # Dividing by infinity gives that 0, with no warning from NumPy.
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.inf))
