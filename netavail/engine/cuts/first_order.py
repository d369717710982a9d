"""The first-order sum over minimal cut sets, also known as the rare-event approximation.

A structure's probability of being down is taken as the sum, over its cut sets, of the product of
their elements' q, the probability of being down. This counts twice the states in which two cut sets
are down. It is here because vendors calculate so, and their figures must be reproducible.

A *module* is a group of elements that acts as one: it is down while any of them is.

A *slope* is the derivative as q moves along a `direction`. A *Solver* gives such figures for
several structures, each as one row.
"""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.structures.structure import (
    NO_ELEMENTS,
    Array,
    ElementSet,
    ValueAndSlope,
    columns_in_row,
)


class _Sum(NamedTuple):
    """One structure's first-order sum, and its derivative by the q of each element in it."""

    value: float
    derivatives: dict[int, float]


def _first_order_sum(cut_sets: CutSets, q: list[float], perfect: ElementSet) -> _Sum:
    """Return the sum over the cut sets, with the `perfect` elements never down.

    Cut sets come in families, which take one element from each of some modules. A family's sum is
    therefore the product of its modules' sums.
    """
    value = 0.0
    derivatives: dict[int, float] = {}
    # Each family is a tuple of modules, and each module a tuple of elements.
    for family in cut_sets.cuts:
        module_sums = [
            sum(q[element] for element in module if element not in perfect) for module in family
        ]
        value += prod(module_sums)
        for index, module in enumerate(family):
            other_modules = prod(module_sums[:index] + module_sums[index + 1 :])
            for element in module:
                derivatives[element] = derivatives.get(element, 0.0) + other_modules
    return _Sum(value, derivatives)


class FirstOrder:
    """A Solver that gives the first-order sums of structures, from the cut sets of each."""

    def __init__(self, cut_sets: Sequence[CutSets], element_count: int) -> None:
        self._cut_sets = cut_sets
        self._element_count = element_count

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return each structure's sum, and its slope as `q` moves along `direction`."""
        q_list = q.tolist()
        q_slopes = [0.0] * len(q) if direction is None else direction.tolist()
        values = []
        slopes = []
        for cut_sets in self._cut_sets:
            value, derivatives = _first_order_sum(cut_sets, q_list, NO_ELEMENTS)
            values.append(value)
            slopes.append(sum(q_slopes[element] * derivatives[element] for element in derivatives))
        return ValueAndSlope(np.array(values), np.array(slopes, dtype=float))

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return each structure's derivative by each q, with its `perfect` elements never down."""
        q_list = q.tolist()
        values: list[float] = []
        columns: list[int] = []
        row_starts = [0]
        for row, cut_sets in enumerate(self._cut_sets):
            never_down = NO_ELEMENTS
            if perfect is not None:
                never_down = frozenset(columns_in_row(perfect, row).tolist())
            derivatives = _first_order_sum(cut_sets, q_list, never_down).derivatives
            columns += derivatives.keys()
            values += derivatives.values()
            row_starts.append(len(columns))
        arrays = np.array(values, dtype=float), np.array(columns, dtype=int), np.array(row_starts)
        return csr_array(arrays, shape=(len(self._cut_sets), self._element_count))
