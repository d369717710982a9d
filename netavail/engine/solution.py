"""The solvers of several structures, evaluated together."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.structures import path_sets
from netavail.engine.structures.structure import Array, Solver, ValueAndSlope


class Solution:
    """A Solver with a row for each structure: the sum of the solvers that are added to that row.

    `choice.solve` fills one in. The true probability lies between a row's figure and that plus its
    `bound`.
    """

    def __init__(self, rows: int, method: str = "") -> None:
        self.methods = [method] * rows
        self.bound = np.zeros(rows)
        self.cut_sets: list[CutSets] = []  # of each row, if the method is first-order
        self.terms: dict[int, path_sets.Terms] = {}  # of the rows that get inclusion-exclusion
        self.gradient_cost = 0
        self._parts: list[tuple[Array, Solver]] = []

    def copy(self) -> "Solution":
        """Return a solution that can be amended without changing this one."""
        other = copy(self)
        other.methods = list(self.methods)
        other.bound = self.bound.copy()
        other.terms = dict(self.terms)
        other._parts = list(self._parts)  # noqa: SLF001
        return other

    def beyond(self, original: "Solution") -> "Solution":
        """Return what has been added to this solution since it was copied from the original."""
        added = Solution(len(self.bound))
        for rows, solver in self._parts[len(original._parts) :]:  # noqa: SLF001
            added.add(rows.tolist(), solver)
        return added

    def add(self, rows: Sequence[int], solver: Solver) -> None:
        """Add a solver's probabilities to those of some rows."""
        self._parts.append((np.array(rows, dtype=int), solver))

    def evaluate(self, q: Array, direction: Array | None = None) -> ValueAndSlope:
        value, slope = np.zeros((2, len(self.bound)))
        for rows, solver in self._parts:
            own_value, own_slope = solver.evaluate(q, direction)
            value[rows] += own_value
            slope[rows] += own_slope
        return ValueAndSlope(value, slope)

    def evaluate_by_method(self, q: Array, direction: Array) -> ValueAndSlope:
        """As `evaluate`, but by inclusion-exclusion for the rows whose method that is."""
        value, slope = self.evaluate(q, direction)
        if rows := list(self.terms):
            value[rows], slope[rows] = np.transpose(
                path_sets.evaluate(list(self.terms.values()), q, direction)
            )
        return ValueAndSlope(value, slope)

    def amend(self, rows: Sequence[int], solver: Solver, bound: Array) -> None:
        """Add a further, bounded, way of being down to some rows."""
        self.add(rows, solver)
        self.bound[rows] += bound
        for row in rows:
            self.terms.pop(row, None)
            self.methods[row] = "first-order" if self.cut_sets else "states"

    def gradient(self, q: Array, perfect: csr_array | None = None) -> csr_array:
        entries: list[tuple[Array, ...]] = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
        for rows, solver in self._parts:
            own = solver.gradient(q, None if perfect is None else perfect[rows]).tocoo()
            entries.append((own.data, rows[own.row], own.col))
        values, row, column = map(np.concatenate, zip(*entries, strict=True))
        return csr_array((values, (row, column)), shape=(len(self.bound), len(q)))
