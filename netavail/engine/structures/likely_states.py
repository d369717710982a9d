"""Listing the likely failure states, for events that no monotone structure describes.

A *module* is a group of elements that acts as one: it is down while any of them is. A *state* is a
set of modules that are down, with all others up. `q` is each element's probability of being down.

The list grows module by module. It starts with the state in which nothing is down. At each module,
every state so far gets a *child* in which that module is down too, if the child's probability over
the modules so far reaches a threshold. What the unborn children would have had is left out. It is
known exactly, so it bounds the error, and it can be sampled.

An *event* is a set of states, such as those in which a service finds no room. A *slope* is the
derivative as q moves along a `direction`. The *hazard* is -ln(1 - q).
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from netavail import limits
from netavail.engine.structures.series import Series, in_series, without_perfect
from netavail.engine.structures.structure import (
    Array,
    Probabilities,
    TooLarge,
    ValueAndSlope,
    hazard,
    incidence,
)

# Floors on a module's probabilities, which keep their logarithms and their quotients finite.
_LEAST_DOWN = 1e-60
_LEAST_UP = 1e-300


class _Listing(NamedTuple):
    """A list of states. State 0 has nothing down, and the children follow module by module."""

    parents: list[Array]  # for each module, the earlier states that have a child with it down
    left_out: Probabilities  # for each module, the probability of the children that are not listed


def _list_above(modules: Series, threshold: float, max_states: float) -> _Listing:
    """List the states whose probability reaches a threshold. Raises TooLarge past `max_states`."""
    probabilities = np.ones(1)
    parents = []
    left_out = []
    for down, up in zip(modules.down, modules.up, strict=True):
        has_child = probabilities * down >= threshold
        left_out.append(float(probabilities[~has_child].sum() * down))
        parents.append(np.flatnonzero(has_child))
        probabilities = np.concatenate([probabilities * up, probabilities[has_child] * down])
        if len(probabilities) > max_states:
            raise TooLarge
    return _Listing(parents, np.array(left_out))


def _list_enough(modules: Series, allowance: float, max_states: float) -> _Listing:
    """Lower the threshold until no more than `allowance` is left out, or the list is too long."""
    threshold = 2.0  # No child reaches this, so the first list has one state.
    listing = _list_above(modules, threshold, max_states=inf)
    try:
        while listing.left_out.sum() > allowance:
            threshold /= 4
            listing = _list_above(modules, threshold, max_states)
    except TooLarge:
        with suppress(TooLarge):  # A threshold halfway back may still fit.
            listing = _list_above(modules, 2 * threshold, max_states)
    return listing


def _matrix_of_ones(rows: list[Array], columns: list[Array], shape: tuple[int, int]) -> csr_array:
    """Return a sparse matrix with a 1 at each row and column, both given in pieces."""
    all_rows = np.concatenate(rows)
    all_columns = np.concatenate(columns)
    return csr_array((np.ones(len(all_rows)), (all_rows, all_columns)), shape=shape)


def _failed_modules(listing: _Listing) -> csr_array:
    """Return a matrix with a row for each state, and a 1 for each module that is down in it.

    Those are the module at which the state was born, and the modules of all its ancestors. All
    states climb to state 0 together, a generation at a time.
    """
    module_count = len(listing.parents)
    parent = np.concatenate([[0], *listing.parents])
    # State 0 was born at no module, which -1 stands for.
    born_at = np.repeat(np.arange(-1, module_count), [1, *map(len, listing.parents)])
    rows = [np.zeros(0, int)]
    columns = [np.zeros(0, int)]
    states = np.arange(1, len(parent))
    ancestors = states
    while len(states):
        rows.append(states)
        columns.append(born_at[ancestors])
        ancestors = parent[ancestors]
        still_climbing = ancestors > 0
        states = states[still_climbing]
        ancestors = ancestors[still_climbing]
    return _matrix_of_ones(rows, columns, (len(parent), module_count))


class LikelyStates:
    """The likeliest states: enough to leave out only `allowance`, but no more than `most`."""

    def __init__(
        self,
        modules: Sequence[Sequence[int]],
        q: Array,
        allowance: float,
        most: float = limits.FAILURE_STATES,
    ) -> None:
        self.members = incidence(modules, len(q))  # a row for each module, a column for an element
        self._modules = in_series(self.members, q)
        # Listing takes a pass over the states for each module, so more modules get fewer states.
        affordable = limits.FAILURE_STATE_MODULES * limits.FAILURE_STATES / max(1, len(modules))
        self._listing = _list_enough(self._modules, allowance, min(most, affordable))
        self.unlisted_probability = float(
            self._listing.left_out.sum()
        )  # the probability of all other states
        self.failed = _failed_modules(self._listing)  # a row for each state, a column for a module

    def sample(self, count: int, random: np.random.Generator) -> csr_array:
        """Draw from the states that are not listed, each by its probability.

        The result has a row for each sample, and a 1 for each module that is down in it.

        Such a state leaves the list at one module: it is an unborn child of a listed parent. So
        that module is drawn first, and then the parent. The later modules fail independently.
        """
        module_count = len(self._listing.parents)
        exit_shares = self._listing.left_out / self.unlisted_probability
        exit_modules = np.sort(random.choice(module_count, count, p=exit_shares))
        first_sample = np.searchsorted(exit_modules, np.arange(module_count + 1))
        probabilities = np.ones(1)  # of the listed states, over the modules so far
        drawn_parents = []
        rows: list[Array] = [np.arange(count)]
        columns: list[Array] = [exit_modules]
        for module, parents in enumerate(self._listing.parents):
            down = self._modules.down[module]
            up = self._modules.up[module]
            left_earlier = first_sample[module]
            leaving_here = first_sample[module + 1] - left_earlier
            if leaving_here:
                childless = probabilities.copy()
                childless[parents] = 0
                shares = childless / childless.sum()
                drawn_parents.append(random.choice(len(shares), leaving_here, p=shares))
            failure_count = random.binomial(left_earlier, down)
            rows.append(random.choice(left_earlier, failure_count, replace=False))
            columns.append(np.full(failure_count, module))
            probabilities = np.concatenate([probabilities * up, probabilities[parents] * down])
        from_exit_on = _matrix_of_ones(rows, columns, (count, module_count))
        return csr_array(from_exit_on + self.failed[np.concatenate(drawn_parents)])


class StateProbabilities(NamedTuple):
    """The probability of each state, and those of each module being down and up."""

    states: Probabilities
    module_down: Probabilities
    module_up: Probabilities


class StateSums:
    """A Solver for events that are each given as a list of states.

    `members` has a row of elements for each module, `failed` a row of modules for each state, and
    `events` a row of states for each event. An entry of `events` is 1 for a listed state. For a
    sampled state it is the number of states that the sample stands for.
    """

    def __init__(self, members: csr_array, failed: csr_array, events: csr_array) -> None:
        self.members = members
        self.failed = failed
        self.events = events

    @classmethod
    def from_state_lists(cls, states: LikelyStates, events: Sequence[Array]) -> "StateSums":
        """Return the solver for events that are each an array of the numbers of listed states."""
        state_count = states.failed.shape[0]
        return cls(states.members, states.failed, incidence(events, state_count))

    def keep(self, rows: Sequence[int]) -> "StateSums":
        """Return a solver for only these events."""
        return StateSums(self.members, self.failed, self.events[np.array(rows, dtype=int)])

    def probabilities_of(self, failed: csr_array, q: Array) -> StateProbabilities:
        """Return the probabilities of the states that are the rows of `failed`."""
        modules = in_series(self.members, q)
        down = modules.down.clip(_LEAST_DOWN)
        up = modules.up.clip(_LEAST_UP)
        # A state has the probability that all modules are up, times the odds of each that is down.
        log_probabilities = failed @ np.log(down / up) + np.log(up).sum()
        return StateProbabilities(np.exp(log_probabilities), down, up)

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return each event's probability, and its slope along `direction`."""
        probabilities, down, up = self.probabilities_of(self.failed, q)
        module_slopes = in_series(self.members, q, direction).slope
        log_slopes = self.failed @ (module_slopes / down / up) - (module_slopes / up).sum()
        state_slopes = probabilities * log_slopes
        return ValueAndSlope(self.events @ probabilities, self.events @ state_slopes)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return each event's derivative by each q, with its `perfect` elements never down."""
        gradients = []
        for row, (start, end) in enumerate(pairwise(self.events.indptr)):
            if start == end:  # The event has no state.
                gradients.append(csr_array((1, len(q))))
                continue
            row_q = without_perfect(q, perfect, row)
            failed = self.failed[self.events.indices[start:end]]
            probabilities, module_down, _ = self.probabilities_of(failed, row_q)
            probabilities *= self.events.data[start:end]
            by_module_hazard = probabilities @ failed / module_down - probabilities.sum()
            by_element_hazard = by_module_hazard @ self.members
            gradients.append(csr_array([by_element_hazard * np.exp(hazard(row_q))]))
        return csr_array(vstack(gradients))
