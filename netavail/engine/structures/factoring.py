"""A structure's probability of being down, as a sum of disjoint cases (factoring).

A *case* has some elements down and some up, and leaves the others undecided. A *path* is any set of
elements that keeps the structure up. Since only paths are asked for, this works for any structure.

If no path avoids a case's down elements, the case is an *outage*, and its probability is a term of
the sum. Otherwise the case is split by which of a path's undecided elements is the first to be
down. With none of them down the structure is up, and that case is forgotten.

A case's *risk* is an upper bound on the probability that it holds and the structure is down. It can
end in an outage only if each of some paths that share nothing is cut, so the risk is its
probability times theirs. The riskiest case is split first, and the risk of the cases that are still
open is the error bound.

Each split makes a case less likely by about one element's q, its probability of being down. So few
levels are needed where failures are rare. The cost is about (elements on a path) ** (failures that
matter) looks through the known paths. Sets of elements are bit masks here.
"""

from functools import reduce
from heapq import heappop, heappush
from math import fsum
from operator import and_
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.series import without_perfect
from netavail.engine.structures.structure import (
    Array,
    Structure,
    ValueAndSlope,
    bit_mask,
    hazard,
    incidence,
    set_bits,
)

# Both are shares of the error that is allowed. A case with less risk than the first is dropped
# unsplit, as long as all the dropped ones stay below the second.
_NEGLIGIBLE_SHARE = 1e-4
_DROPPED_SHARE = 0.9
# A running sum that has fallen to this share of its last exact value has lost six digits.
_RESUM_BELOW = 1e-6
# Factors that keep round-off from narrowing the bound, or from failing a tolerance that is met.
_BOUND_MARGIN = 1 + 1e-12
_TOLERANCE_MARGIN = 1 + 1e-9

# An open case is a plain tuple, since up to millions are made:
# (minus its risk, elements down, elements up, its probability, the paths that its parent had left).
_OpenCase = tuple[float, int, int, float, list[int]]


class _Outage(NamedTuple):
    """A case in which the structure is down: bit masks of its elements that are down and up."""

    down: int
    up: int


class _CaseSearch:
    """Splits the cases of one structure, and collects the `outages`.

    `outage_probability` is the sum of their probabilities.
    """

    def __init__(self, structure: Structure, q: Array, known_paths: KnownPaths) -> None:
        self.outages: list[_Outage] = []
        self.outage_probability = 0.0
        self._structure = structure
        self._known_paths = known_paths
        self._q: list[float] = q.tolist()
        self._failing = bit_mask(np.flatnonzero(q).tolist())
        self._paths: list[int] = []
        self._any_down_cache: dict[int, float] = {}
        self._heap: list[_OpenCase] = [(-1.0, 0, 0, 1.0, [])]
        self._open_risk = 1.0  # a running sum over the heap
        self._dropped_risk = 0.0

    def run(self, tolerance: float, max_cases: int) -> None:
        """Take up cases until the relative error is within the tolerance, or the budget ends."""
        last_exact_sum = 1.0
        for _ in range(max_cases):
            allowed_error = tolerance * self.outage_probability
            has_lost_digits = self._open_risk < last_exact_sum * _RESUM_BELOW
            if has_lost_digits or self._is_finished(allowed_error):
                last_exact_sum = self._exact_open_risk()
                self._open_risk = last_exact_sum
                if self._is_finished(allowed_error):
                    return
            self._take_up_riskiest_case(allowed_error)

    def error_bound(self) -> float:
        """Return the most by which the outages that were found fall short of all outages."""
        return (self._dropped_risk + self._exact_open_risk()) * _BOUND_MARGIN

    def _is_finished(self, allowed_error: float) -> bool:
        return self._open_risk + self._dropped_risk <= allowed_error or not self._heap

    def _exact_open_risk(self) -> float:
        """Sum the risks of the open cases anew. A heap entry starts with minus its risk."""
        return -fsum([case[0] for case in self._heap])

    def _take_up_riskiest_case(self, allowed_error: float) -> None:
        """Note the riskiest open case as an outage, drop it as negligible, or split it."""
        minus_risk, down, up, probability, parent_paths = heappop(self._heap)
        self._open_risk += minus_risk
        surviving = [path for path in parent_paths if not path & down]
        if not surviving:
            surviving = self._paths_avoiding(down)
        if not surviving:
            self.outages.append(_Outage(down, up))
            self.outage_probability += probability
            return

        # The path with the fewest undecided elements gives the fewest new cases.
        shortest, *others = sorted([path & ~up for path in surviving], key=int.bit_count)
        on_every_path = reduce(and_, others, shortest)
        avoidable = shortest ^ on_every_path
        others_cut = self._all_cut(others, ignored=on_every_path, taken=avoidable)
        any_outage = self._any_down(on_every_path) + self._any_down(avoidable) * others_cut
        risk = probability * any_outage
        if (
            risk < allowed_error * _NEGLIGIBLE_SHARE
            and self._dropped_risk + risk < _DROPPED_SHARE * allowed_error
        ):
            self._dropped_risk += risk
            return

        # The elements on every path come first: their cases may end at once, and the later cases
        # then have them up.
        for element in set_bits(on_every_path) + set_bits(avoidable):
            bit = 1 << element
            new_probability = probability * self._q[element]
            new_risk = new_probability if on_every_path & bit else new_probability * others_cut
            if new_risk:
                heappush(self._heap, (-new_risk, down | bit, up, new_probability, surviving))
                self._open_risk += new_risk
            probability *= 1 - self._q[element]
            up |= bit

    def _all_cut(self, paths: list[int], ignored: int, taken: int) -> float:
        """Return an upper bound on the probability that each path has an element down.

        The `ignored` elements, which are on every path, do not count. Only paths that share nothing
        with each other or with the `taken` elements are used, since those fail independently.
        """
        probability = 1.0
        for path in paths:
            rest = path ^ ignored
            if not rest & taken:
                probability *= self._any_down(rest)
                taken |= rest
        return probability

    def _any_down(self, elements: int) -> float:
        """Return an upper bound on the probability that any of the elements is down."""
        if elements not in self._any_down_cache:
            total = sum(self._q[element] for element in set_bits(elements))
            self._any_down_cache[elements] = min(1.0, total)
        return self._any_down_cache[elements]

    def _paths_avoiding(self, down: int) -> list[int]:
        """Return the known paths that avoid these elements, or else a new one, or else none."""
        surviving = [path for path in self._paths if not path & down]
        if surviving:
            return surviving
        path = self._known_paths.find(self._structure, down)
        if path is None:
            return []
        path &= self._failing
        self._paths.append(path)
        return [path]


class Factoring:
    """A Solver for one structure, from no more than `budget` cases.

    At the probabilities `q`, the true figure lies between the solver's own and that plus `bound`.
    `tolerance` is the relative error to aim at. `witnesses` finds the paths, and may be shared.
    """

    def __init__(
        self,
        structure: Structure,
        q: Array,
        tolerance: float,
        witnesses: KnownPaths,
        budget: int,
    ) -> None:
        search = _CaseSearch(structure, q, witnesses)
        search.run(tolerance, budget)
        self.unavailability = search.outage_probability  # the solver's own figure at q
        self.bound = search.error_bound()
        self.meets_tolerance = self.bound <= tolerance * self.unavailability * _TOLERANCE_MARGIN

        # Each outage is a row of both tables. The rows of down elements are filled up to one
        # width with an element past the last, which is always down.
        down_lists = [set_bits(outage.down) for outage in search.outages]
        width = max(map(len, down_lists), default=0)
        always_down = len(q)
        rows = [elements + [always_down] * (width - len(elements)) for elements in down_lists]
        self._down_elements = np.array(rows, dtype=int).reshape(len(rows), width)
        self._up_elements = incidence([set_bits(outage.up) for outage in search.outages], len(q))

    def _value_and_gradient(self, q: Array) -> tuple[float, Array]:
        """Return the sum of the outages' probabilities, and its derivative by each element's q."""
        down_factors = np.append(q, 1)[self._down_elements]
        all_up = np.exp(-(self._up_elements @ hazard(q)))
        terms = down_factors.prod(axis=1) * all_up
        # A term that has an element up has the factor 1 - q, so its derivative is -term / (1 - q).
        through_up = -(self._up_elements.T @ terms) * np.exp(hazard(q))
        gradient = np.append(through_up, 0)
        # The derivative of a term that has an element down is the product of its other factors.
        for column in range(down_factors.shape[1]):
            other_factors = np.delete(down_factors, column, axis=1).prod(axis=1) * all_up
            gradient += np.bincount(self._down_elements[:, column], other_factors, len(gradient))
        return float(terms.sum()), gradient[:-1]

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return the structure's probability of being down, and its slope along `direction`."""
        unavailability, gradient = self._value_and_gradient(q)
        slope = 0.0 if direction is None else gradient @ direction
        return ValueAndSlope(np.array([unavailability]), np.array([slope]))

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return one row of derivatives by each q, with the `perfect` elements never down."""
        _, gradient = self._value_and_gradient(without_perfect(q, perfect, row=0))
        return csr_array(gradient.clip(0)[np.newaxis])
