"""The solvers for the services of a routed network, with and without the limits of capacity."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from netavail import limits
from netavail.analysis.options import TOLERANCE, Options
from netavail.analysis.solving.shortage import Shortage, add_shortage
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.contingency.shared_backups import backup_contention, spare_capacity
from netavail.contingency.state import FailureState
from netavail.engine.choice import BeyondMethod, solve
from netavail.engine.cuts.small_cuts import SmallCuts
from netavail.engine.solution import Solution
from netavail.engine.structures.structure import Array, Connection, ElementSet, TooLarge
from netavail.messages import message
from netavail.model.problem import InputError
from netavail.model.rows.network import Service

_LARGE = 1e7  # entries times services: from here on, a gradient takes seconds


class Solvers:
    """Each solution is made when it is first asked for, and can then be evaluated many times."""

    def __init__(self, state: FailureState, sharing: CapacitySharing, options: Options) -> None:
        self._routed = state.routed
        self._state = state
        self._sharing = sharing
        self._options = options
        self._all_rows = range(len(state.routed.services))
        # Frequencies converge more slowly than probabilities, so the default aims a little finer.
        self._tolerance = options.tolerance or TOLERANCE / 10
        # Solvers take planned jobs as independent. Done one at a time, the jobs make the states
        # that a solver has dropped likelier, by no more than this factor.
        all_planned_work = state.routed.equipment.planned.sum()
        self.bound_factor = float(np.exp(min(all_planned_work * 1.01, 100)))

    @cached_property
    def unlimited(self) -> Solution:
        """The solution as if every link had room for all."""
        return self._solve_unlimited(self._tolerance, self._routed.out_probability, self._all_rows)

    @cached_property
    def solution(self) -> Solution:
        """The solution with the states added in which a service is short of capacity."""
        solution = self.unlimited.copy()
        self._add_refused_backups(
            solution, self._all_rows, self._routed.out_probability, self._tolerance
        )
        add_shortage(solution, self._all_rows, self.shortage)
        return solution

    @cached_property
    def shortage(self) -> Shortage | None:
        """The states in which services find no room; None if all always find some."""
        allocator = self._sharing.allocator
        if allocator is None:
            return None
        q = self._routed.out_probability
        cut_off = self.unlimited.evaluate(q).unavailability
        return Shortage(allocator, q, self._state.down, cut_off, self._options)

    def solve(self, tolerance: float, rows: Sequence[int] | None = None) -> Solution:
        """Solve some services anew, to another tolerance."""
        rows = self._all_rows if rows is None else rows
        solution = self._solve_unlimited(tolerance, self._routed.out_probability, rows)
        self._add_refused_backups(solution, rows, self._routed.out_probability, tolerance)
        add_shortage(solution, rows, self.shortage)
        return solution

    def solve_at(self, q: Array, tolerance: float, rows: Sequence[int] | None = None) -> Solution:
        """Solve some services anew, with bounds that hold at other probabilities `q`."""
        rows = self._all_rows if rows is None else rows
        solution = self._solve_unlimited(tolerance, q, rows)
        self._add_refused_backups(solution, rows, q, tolerance)
        if allocator := self._sharing.allocator:
            cut_off = np.ones(len(self._all_rows))
            cut_off[list(rows)] = solution.evaluate(q).unavailability
            down = self._state.down
            shortage = Shortage(allocator, q, down, cut_off, self._options, may_sample=False)
            add_shortage(solution, rows, shortage)
        return solution

    def _solve_unlimited(self, tolerance: float, q: Array, rows: Sequence[int]) -> Solution:
        options = self._options
        try:
            return solve(
                [self._state.structures[row] for row in rows],
                q,
                method=options.method,
                tolerance=tolerance / self.bound_factor,
                budget=options.budget,
                cut_order=options.cut_order,
                progress=options.progress,
            )
        except BeyondMethod as error:
            raise self._refusal(self._routed.services[rows[error.row]]) from None

    def _add_refused_backups(
        self, solution: Solution, rows: Sequence[int], q: Array, tolerance: float
    ) -> None:
        """Add the states in which a shared backup is up, but its spare capacity is taken."""
        services = [self._routed.services[row] for row in rows]
        index_of = {s.service: index for index, s in enumerate(services) if s.scheme.shares_spare}
        if not index_of or not self._sharing.shared_backups_stand_apart:
            return
        claims = self._sharing.claims
        spare = spare_capacity(self._routed.network, claims, self._routed.can_fail)
        allowance = tolerance * solution.evaluate(q).unavailability[list(index_of.values())].min()
        for names, solver, bound in backup_contention(
            claims, spare, q, self._state.down, allowance
        ):
            if wanted := [index for index, name in enumerate(names) if name in index_of]:
                amended = [index_of[names[index]] for index in wanted]
                solution.amend(amended, solver.keep(wanted), bound[wanted])

    def _refusal(self, service: Service) -> InputError:
        """Return the error for a service that is too large for the method that was asked for."""
        if self._options.method == "path-sets":
            text = message(
                "analysis.too_many_paths",
                service=service.service,
                paths=limits.PATH_SETS,
                terms=limits.PATH_TERMS,
            )
        elif self._options.method == "first-order":
            text = message("analysis.no_cut_set_found", service=service.service)
        else:
            text = message("analysis.too_dense", services=service.service)
        return InputError(service.origin.error("protection", text))

    @cached_property
    def small_cuts(self) -> tuple[SmallCuts, dict[int, int]] | None:
        """The cut sets of one and two elements, for the plainly restored services of a large study.

        The mapping takes a service's row to its index among those.
        """
        if self.unlimited.gradient_cost < _LARGE:
            return None
        plain = {
            row: structure
            for row, structure in enumerate(self._state.structures)
            if isinstance(structure, Connection)
            and self._routed.services[row].scheme.restores
            and self.unlimited.methods[row] == "frontier"
            and len(structure.targets) == 1
            and not structure.graph.tangled
        }
        with suppress(TooLarge):
            if plain:
                graph = Counter(each.graph for each in plain.values()).most_common(1)[0][0]
                plain = {row: each for row, each in plain.items() if each.graph is graph}
                cuts = SmallCuts(
                    list(plain.values()), self._routed.can_fail, len(self._routed.out_probability)
                )
                return cuts, {row: index for index, row in enumerate(plain)}
        return None

    def failing_points(self, row: int) -> ElementSet:
        """Return those of a service's single points of failure that are ever out."""
        if self.small_cuts and row in self.small_cuts[1]:
            cuts, index_of = self.small_cuts
            return cuts.single_points(index_of[row])
        return self._state.single_points(row) & self._routed.can_fail
