"""A structure's probability of being down, as a sum of disjoint cases (factoring).

A *case* has some elements down and some up, and leaves the others undecided. A *path* is any set of
elements that keeps the structure up. Since only paths are asked for, this works for any structure.

If no path avoids a case's down elements, the case is an *outage*, and its probability is a term of
the sum. Otherwise the case is split by which of a path's undecided elements is the first to be
down. With none of them down the structure is up, and that case is forgotten.

A case's *risk* is an upper bound on the probability that it holds and the structure is down. It can
end in an outage only if every path that it leaves is cut, so the risk is its probability times a
bound on that. The riskiest case is taken up first, and the risk of the cases that are still open is
the error bound. A new case has a rough risk from its parent. Most prove harmless once their own
paths are looked at, and go back unsplit.

Searching for a path is the slow part. So every path is kept, and so is every *cut set*: the part of
an outage's down elements that is enough to cause it.

Each split makes a case less likely by about one element's q, its probability of being down. So few
levels are needed where failures are rare. The cost is about (elements on a path) ** (failures that
matter) looks through the known paths. Sets of elements are bit masks here.

A *structure* says which elements must be up for something to work. A *slope* is the derivative as q
moves along a `direction`. To *take up* a case is to look at it; it has nothing to do with being up.
"""

from collections import defaultdict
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

# The bound is hardly above the true error, so a margin is kept: the search aims at this share of
# the allowed error.
_SHARE_OF_TOLERANCE = 0.5
# A case goes back unsplit if a look at its paths leaves no more than this share of its risk.
_PUT_BACK_BELOW = 0.5
# A running sum that has fallen to this share of its last exact value has lost six digits.
_RESUM_BELOW = 1e-6
# Factors that keep round-off from narrowing the bound, or from failing a tolerance that is met.
_BOUND_MARGIN = 1 + 1e-12
_TOLERANCE_MARGIN = 1 + 1e-9

# An open case is a plain tuple, since up to millions are made: (minus its risk, elements down,
# elements up, its probability, the paths that its parent had left, how many paths were known then).
_OpenCase = tuple[float, int, int, float, list[int], int]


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
        self._cut_sets: dict[int, list[int]] = defaultdict(list)  # by their last element
        self._any_down_cache: dict[int, float] = {}
        # The first case has nothing decided, so its probability and its risk are 1.
        self._heap: list[_OpenCase] = [(-1.0, 0, 0, 1.0, [], 0)]
        self._open_risk = 1.0  # a running sum over the heap

    def run(self, tolerance: float, max_cases: int) -> None:
        """Take up cases until the relative error is within the tolerance, or the budget ends."""
        last_exact_sum = 1.0
        for _ in range(max_cases):
            allowed_error = _SHARE_OF_TOLERANCE * tolerance * self.outage_probability
            has_lost_digits = self._open_risk < last_exact_sum * _RESUM_BELOW
            if has_lost_digits or self._is_finished(allowed_error):
                last_exact_sum = self._exact_open_risk()
                self._open_risk = last_exact_sum
                if self._is_finished(allowed_error):
                    return
            self._take_up_riskiest_case()

    def error_bound(self) -> float:
        """Return the most by which the outages that were found fall short of all outages."""
        return self._exact_open_risk() * _BOUND_MARGIN

    def _is_finished(self, allowed_error: float) -> bool:
        return self._open_risk <= allowed_error or not self._heap

    def _exact_open_risk(self) -> float:
        """Sum the risks of the open cases anew. A heap entry starts with minus its risk."""
        return fsum([-case[0] for case in self._heap])

    def _take_up_riskiest_case(self) -> None:
        """Note the riskiest open case as an outage, put it back with less risk, or split it."""
        minus_risk, down, up, probability, parent_paths, known_count = heappop(self._heap)
        self._open_risk += minus_risk
        surviving = [path for path in parent_paths + self._paths[known_count:] if not path & down]
        if not surviving:
            surviving = self._new_paths_avoiding(down)
        if not surviving:
            self.outages.append(_Outage(down, up))
            self.outage_probability += probability
            return

        # The path with the fewest undecided elements gives the fewest new cases.
        undecided = ~up
        shortest, *others = sorted([path & undecided for path in surviving], key=int.bit_count)
        groups = self._groups_on_path(shortest, others)
        any_outage = sum([self._any_down(elements) * rest_cut for elements, rest_cut in groups])
        # `any_outage` bounds the probability that the structure is down, given this case.
        risk = probability * any_outage
        if risk < -minus_risk * _PUT_BACK_BELOW:
            self._open(risk, down, up, probability, surviving)
            return
        for elements, rest_cut in groups:
            for element in set_bits(elements):
                bit = 1 << element
                new_probability = probability * self._q[element]
                self._open(new_probability * rest_cut, down | bit, up, new_probability, surviving)
                probability *= 1 - self._q[element]
                up |= bit

    def _open(self, risk: float, down: int, up: int, probability: float, paths: list[int]) -> None:
        """Add an open case, unless it has no risk. `paths` has all known ones that it leaves."""
        if risk:
            heappush(self._heap, (-risk, down, up, probability, paths, len(self._paths)))
            self._open_risk += risk

    def _groups_on_path(self, path: int, others: list[int]) -> list[tuple[int, float]]:
        """Group a path's elements by the first of the other paths that avoids them.

        Each group comes with an upper bound on the probability that all other paths are cut, given
        that one of its elements is down and that the earlier groups are up.

        The elements on every path are the first group: their cases may end at once, and the later
        cases then have them up.
        """
        on_every_path = reduce(and_, others, path)
        groups = [(on_every_path, 1.0)]
        ungrouped = path ^ on_every_path
        detours = []
        for other in others:
            if not ungrouped:
                break
            if ungrouped & ~other:
                detours.append((ungrouped & ~other, other))
                ungrouped &= other
        known_up = on_every_path
        # A detour shares elements with the groups that were formed after it, so those come first.
        for elements, detour in reversed(detours):
            groups.append((elements, self._all_cut(detour, others, known_up, avoided=elements)))
            known_up |= elements
        return groups

    def _all_cut(self, first: int, paths: list[int], known_up: int, avoided: int) -> float:
        """Return an upper bound on the probability that each of some paths has an element down.

        Besides the `first`, only those paths count that share no undecided element with each other
        or with the `avoided` elements, since those fail independently.
        """
        undecided = ~known_up
        taken = first & undecided
        probability = self._any_down(taken)
        taken |= avoided
        for path in paths:
            if not path & taken:
                rest = path & undecided
                probability *= self._any_down(rest)
                taken |= rest
        return probability

    def _any_down(self, elements: int) -> float:
        """Return an upper bound on the probability that any of the elements is down."""
        if elements not in self._any_down_cache:
            total = sum(self._q[element] for element in set_bits(elements))
            self._any_down_cache[elements] = min(1.0, total)
        return self._any_down_cache[elements]

    def _new_paths_avoiding(self, down: int) -> list[int]:
        """Return a list of one new path that avoids these elements; empty if there is none.

        It also keeps the new path, or the new cut set if the search finds no path.
        """
        not_down = ~down
        for element in set_bits(down):
            for cut_set in self._cut_sets[element]:
                if not cut_set & not_down:
                    return []
        if self._find_path(down):
            return self._paths[-1:]
        self._keep_cut_set(down)
        return []

    def _find_path(self, down: int) -> bool:
        """Search for a path that avoids these elements, and keep it. Return whether one exists."""
        path = self._known_paths.find(self._structure, down)
        if path is not None:
            self._paths.append(path & self._failing)
        return path is not None

    def _keep_cut_set(self, down: int) -> None:
        """Keep the down elements of an outage, less those that it does not need."""
        for element in set_bits(down):
            fewer = down ^ (1 << element)
            if all(path & fewer for path in self._paths) and not self._find_path(fewer):
                down = fewer
        self._cut_sets[down.bit_length() - 1].append(down)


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
