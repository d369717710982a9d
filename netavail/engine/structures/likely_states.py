"""Listing the likely failure states, for events that no monotone structure describes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, vstack

from netavail import limits
from netavail.engine.structures.structure import Array, ValueAndSlope, hazard, in_series, incidence


def _grow(
    down: Array, up: Array, threshold: float, most: float
) -> tuple[list[Array], Array] | None:
    """For each module: the earlier states that it also fails in, and the probability left out."""
    mass, parents, missing = np.ones(1), [], []
    for q, p in zip(down, up, strict=True):
        kept = mass * q >= threshold
        missing.append(float(mass[~kept].sum() * q))
        parents.append(np.flatnonzero(kept))
        mass = np.concatenate([mass * p, mass[kept] * q])
        if len(mass) > min(most, 250 * limits.FAILURE_STATES / len(down)):
            return None
    return parents, np.array(missing)


class LikelyStates:
    """States of modules, until all but `allowance` of the probability is covered or room ends."""

    def __init__(
        self,
        modules: Sequence[Sequence[int]],
        q: Array,
        allowance: float,
        most: float = limits.FAILURE_STATES,
    ) -> None:
        self.members = incidence(modules, len(q))
        self._down, self._up, _ = down, up, _ = in_series(self.members, q)
        threshold = 2.0
        while grown := _grow(down, up, threshold, most):
            (self._parents, self._left_out), threshold = grown, threshold / 4
            if (missing := float(self._left_out.sum())) <= allowance:
                break
        else:
            if grown := _grow(down, up, 2 * threshold, most):
                self._parents, self._left_out = grown
                missing = float(self._left_out.sum())
        self.missing = missing
        parent = np.concatenate([[0], *self._parents])
        last = np.repeat(np.arange(-1, len(down)), [1, *map(len, self._parents)])
        rows, columns = [np.zeros(0, int)], [np.zeros(0, int)]
        state = here = np.arange(len(parent))
        while len(state := state[here > 0]):
            here = here[here > 0]
            rows.append(state)
            columns.append(last[here])
            here = parent[here]
        where = np.concatenate(rows), np.concatenate(columns)
        self.failed = csr_array((np.ones(len(where[0])), where), shape=(len(parent), len(down)))

    def sample(self, count: int, random: np.random.Generator) -> csr_array:
        """Of the states that are not listed, each by its probability.

        Such a state leaves the list at one module, which fails in a listed state of those before
        it. The modules after it fail as they please.
        """
        leaves = np.sort(random.choice(len(self._down), count, p=self._left_out / self.missing))
        bounds = np.searchsorted(leaves, np.arange(len(self._down) + 1))
        mass, listed, rows, columns = np.ones(1), [], [np.arange(count)], [leaves]
        for module, (q, p, kept) in enumerate(
            zip(self._down, self._up, self._parents, strict=True)
        ):
            earlier, own = bounds[module], bounds[module + 1] - bounds[module]
            if own:
                left = mass.copy()
                left[kept] = 0
                listed.append(random.choice(len(left), own, p=left / left.sum()))
            rows.append(random.choice(earlier, random.binomial(earlier, q), replace=False))
            columns.append(np.full(len(rows[-1]), module))
            mass = np.concatenate([mass * p, mass[kept] * q])
        where = np.concatenate(rows), np.concatenate(columns)
        later = csr_array((np.ones(len(where[0])), where), shape=(count, len(self._down)))
        return csr_array(later + self.failed[np.concatenate(listed)])


class StateSums:
    """A Solver for events that are each a list of states: the rows of `events`, whose entries are
    1, or for a sampled state the number of states that it stands for.
    """

    def __init__(self, members: csr_array, failed: csr_array, events: csr_array) -> None:
        self.members, self.failed, self.events = members, failed, events

    @classmethod
    def of_lists(cls, states: LikelyStates, events: Sequence[Array]) -> "StateSums":
        return cls(states.members, states.failed, incidence(events, states.failed.shape[0]))

    def keep(self, rows: Sequence[int]) -> "StateSums":
        return StateSums(self.members, self.failed, self.events[np.array(rows, dtype=int)])

    def weigh(self, failed: csr_array, q: Array) -> tuple[Array, Array, Array]:
        """Each state's probability, and each module's."""
        down, up, _ = in_series(self.members, q)
        down, up = down.clip(1e-60), up.clip(1e-300)
        return np.exp(failed @ np.log(down / up) + np.log(up).sum()), down, up

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        mass, down, up = self.weigh(self.failed, q)
        slope = in_series(self.members, q, direction)[2]
        change = mass * (self.failed @ (slope / down / up) - (slope / up).sum())
        return ValueAndSlope(self.events @ mass, self.events @ change)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        rows = []
        for row, (start, end) in enumerate(pairwise(self.events.indptr)):
            if start == end:
                rows.append(csr_array((1, len(q))))
                continue
            own = q if perfect is None else q * (1 - perfect[[row]].toarray()[0])
            failed = self.failed[self.events.indices[start:end]]
            mass, down, _ = self.weigh(failed, own)
            mass *= self.events.data[start:end]
            by_module = mass @ failed / down - mass.sum()
            rows.append(csr_array([by_module @ self.members * np.exp(hazard(own))]))
        return csr_array(vstack(rows))
