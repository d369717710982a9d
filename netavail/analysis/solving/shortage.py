"""How often services are short of capacity.

That is not monotone, since a second failure can relieve a link, so no cut set bounds it. The
likeliest states are listed and judged, and the probability of the others is a rigorous bound.
Where no list within the budget makes that narrow enough, the others are sampled: a first small
sample, which is then set aside, says how many to take, and the list grows until it is as long as
that. A service's share of them gets Clopper and Pearson's interval.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from netavail import limits
from netavail.analysis.options import Options
from netavail.contingency.allocation.allocator import Allocator, Blocked
from netavail.contingency.allocation.arrays import ALL_LOST
from netavail.contingency.allocation.holdings import capacities
from netavail.engine.solution import Solution
from netavail.engine.structures.likely_states import LikelyStates, StateSums
from netavail.engine.structures.structure import Array, ElementSet, incidence
from netavail.model.notation.units import MINUTES_PER_YEAR

CONFIDENCE = 0.99
_Z = 2.576  # of a normal distribution, for that confidence
_FINE_ENOUGH = 1e-7  # relative; a finer bound takes many more states, unless it is asked for
_WORTH_SAMPLING = 1e-3, 1e-8  # a bound above this share of the figure, and above this
_WIDTH = 0.04, 0.2 / MINUTES_PER_YEAR  # that an interval aims at: this share, or this
_UNSEEN = 2e-5, 4e-9  # a bound below both changes no printed digit
_SHARES = 1 / 16, 1 / 4, 1.0  # of the budget, as the list grows
_FIRST_SAMPLE = 4000
_ROUTES_IN_TASK = 100_000


class AllocatedStates(NamedTuple):
    """Some states, by module, each with the probability that it stands for."""

    failed: csr_array
    chance: Array
    blocked: Blocked


class StateList:
    """The likeliest states of what can matter to an allocator, with `down` out in all of them."""

    def __init__(self, allocator: Allocator, q: Array, down: ElementSet, options: Options) -> None:
        self.allocator, self.options, self._down, self._q = allocator, options, down, q
        self._modules = [[element] for element in sorted(allocator.elements - down) if q[element]]
        self.members = incidence(self._modules, len(q))
        self.most = int(
            min(limits.FAILURE_STATES, limits.REROUTES / allocator.route_searches_per_state)
        )

    def likeliest(self, allowance: float, share: float = 1.0) -> LikelyStates:
        """Within that share of the budget; but there is always room for the single failures."""
        most = max(
            share * self.most, min(self.most, 4 * len(self._modules)), len(self._modules) + 1
        )
        return LikelyStates(self._modules, self._q, allowance, most)

    def chances(self, failed: csr_array) -> Array:
        return StateSums(self.members, failed, failed).weigh(failed, self._q)[0]

    def by_element(self, failed: csr_array) -> csr_array:
        always = csr_array(np.ones((failed.shape[0], 1))) @ incidence([self._down], len(self._q))
        return csr_array(failed @ self.members + always)

    def judge(
        self, failed: csr_array, capacity: Array, what: str, bandwidth: Array | None = None
    ) -> Blocked:
        """`bandwidth` is that of the carriers, if it is to be more than the study gives them."""
        self.allocator.prepare_for(failed.shape[0])
        tasks = in_tasks(self.allocator, self.by_element(failed))
        job = partial(self.allocator.allocate, capacity=capacity, bandwidth=bandwidth)
        found = [np.zeros((len(Blocked._fields), 0), np.int32)]
        start = 0
        results = self.options.workers.in_threads(job, tasks, what, self.options.progress)
        for task, (blocked, _) in zip(tasks, results, strict=True):
            found.append(np.array(blocked._replace(state=blocked.state + start), np.int32))
            start += task.shape[0]
        return Blocked(*np.concatenate(found, axis=1))

    def sample(self, listed: LikelyStates, count: int, turn: int) -> csr_array:
        return listed.sample(count, np.random.default_rng([self.options.seed, turn]))


def in_tasks(allocator: Allocator, failed: csr_array) -> list[csr_array]:
    size = int(np.clip(_ROUTES_IN_TASK / allocator.route_searches_per_state, 100, 20_000))
    return [failed[start : start + size] for start in range(0, failed.shape[0], size)]


def allowance_for(cut_off: Array, options: Options) -> float:
    """A service that is never cut off has no figure to be relative to."""
    return (options.tolerance or _FINE_ENOUGH) * max(float(cut_off.min(initial=1)), 1e-9)


def interval(count: Array, of: int) -> tuple[Array, Array]:
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = np.where(count > 0, betaincinv(count.clip(1), of - count + 1, tail), 0)
    return low, np.where(count < of, betaincinv(count + 1, (of - count).clip(1), 1 - tail), 1)


class Shortage:
    """Arrays are over the allocator's services. `cut_off` is their unavailability at `q` with
    unlimited capacity. Its `solver` gives what they lose besides, but for `bound`.
    """

    def __init__(
        self,
        allocator: Allocator,
        q: Array,
        down: ElementSet,
        cut_off: Array,
        options: Options,
        may_sample: bool = True,
    ) -> None:
        self.rows, self._count = allocator.rows, len(allocator.services)
        self._capacity = capacities(allocator.network.study)
        self.states, self._cut_off = StateList(allocator, q, down, options), cut_off
        allowance = allowance_for(cut_off[self.rows], options)
        self._list(self.states.likeliest(allowance, 1 if options.tolerance else _SHARES[0]))
        if self.listed.missing > allowance and not options.tolerance:
            unseen = min(_UNSEEN[0] * self._known[self.rows].min(), _UNSEEN[1])
            longer = self.states.likeliest(max(allowance, unseen))
            if longer.missing < self.listed.missing and not self._too_wide(longer.missing).any():
                self._list(longer)
        self.sampled = self._too_wide(self.listed.missing) & may_sample
        self.scale = np.zeros(self._count)  # of a service's sampled states: down to the lower limit
        count = self._sample_size(allowance) if self.sampled.any() else 0
        self.bound = np.zeros(self._count)
        self.bound[self.rows] = self.listed.missing
        if count:
            self._sample(count)
        self.solver = self._solver([np.ones(len(part.blocked.row)) for part in self.parts])

    def _list(self, listed: LikelyStates) -> None:
        blocked = self.states.judge(listed.failed, self._capacity, "Rerouting")
        part = AllocatedStates(listed.failed, self.states.chances(listed.failed), blocked)
        self.listed, self.parts = listed, [part]
        short = np.bincount(blocked.row, part.chance[blocked.state], self._count)
        self._known = self._cut_off + short

    def _too_wide(self, missing: float) -> Array:
        share, least = _WORTH_SAMPLING
        contested = np.isin(np.arange(self._count), self.rows)
        return np.asarray(contested & (missing > np.maximum(share * self._known, least)))

    def _sampled(self, count: int, turn: int) -> tuple[AllocatedStates, Array]:
        failed = self.states.sample(self.listed, count, turn)
        blocked = self.states.judge(failed, self._capacity, "Sampling")
        part = AllocatedStates(failed, np.full(count, self.listed.missing / count), blocked)
        return part, np.bincount(blocked.row, minlength=self._count)

    def _sample_size(self, allowance: float) -> int:
        """Lists more states, where that saves more samples."""
        targets = np.array([s.target or 1 for s in self.states.allocator.services], float)
        share = (self._sampled(_FIRST_SAMPLE, 0)[1] + 1) / _FIRST_SAMPLE
        figure = self._known + self.listed.missing * share
        width = np.maximum(_WIDTH[0] * figure, np.minimum(_WIDTH[1], _WIDTH[0] * targets))

        def wanted(missing: float) -> float:
            each = (2 * _Z * missing / width) ** 2 * share + 2 * _Z**2 * missing / width
            return float(each[self.sampled].max())

        listed = self.listed
        for more in () if self.states.options.tolerance else _SHARES[1:]:
            if wanted(listed.missing) > more * self.states.most:
                listed = self.states.likeliest(allowance, more)
        if listed.missing < self.listed.missing:
            self._list(listed)
        most = max(self.states.most, _FIRST_SAMPLE)
        return int(np.clip(wanted(listed.missing), _FIRST_SAMPLE, most)) if listed.missing else 0

    def _sample(self, count: int) -> None:
        part, seen = self._sampled(count, 1)
        low, high = interval(seen, count)
        self.parts.append(part)
        self.scale = self.sampled * low * count / seen.clip(1)
        self.bound = np.where(self.sampled, self.listed.missing * (high - low), self.bound)

    def still_carried(self) -> StateSums:
        """Return a solver for the share of its traffic that a service carries while it is short."""
        return self._solver([1 - part.blocked.lost / ALL_LOST for part in self.parts])

    def _solver(self, values: Sequence[Array]) -> StateSums:
        """Return a solver for the mean of some values, one for each entry of each of the `parts`.

        A sampled state stands for its share of the others, at any probabilities.
        """
        blocks: list[csr_array] = []
        weights = []
        rows = []
        columns = []
        for index, (failed, chance, blocked) in enumerate(self.parts):
            weight = values[index]
            if index:
                stands_for = chance / self.states.chances(failed).clip(1e-300)
                weight = weight * stands_for[blocked.state] * self.scale[blocked.row]
            is_used = np.bincount(blocked.state, minlength=failed.shape[0]) > 0
            first_column = sum(block.shape[0] for block in blocks)
            rows.append(blocked.row)
            columns.append(first_column + np.cumsum(is_used)[blocked.state] - 1)
            blocks.append(failed[np.flatnonzero(is_used)])
            weights.append(weight)
        failed = csr_array(vstack(blocks, format="csr"))
        where = np.concatenate(rows), np.concatenate(columns)
        events = csr_array((np.concatenate(weights), where), shape=(self._count, failed.shape[0]))
        return StateSums(self.states.members, failed, events)

    def congested_at_rest(self) -> dict[int, int]:
        """By row, a link that a service is short of before anything has failed."""
        blocked = self.parts[0].blocked
        at_once = blocked.state == 0
        return dict(zip(blocked.row[at_once].tolist(), blocked.link[at_once].tolist(), strict=True))

    def causes(self, rows: Sequence[int], most: int) -> list[tuple[list[int], int, int, float]]:
        """The likeliest listed states in which some of the services are short: the failed elements,
        a full link, how many of the services, and the sum of their chances.
        """
        failed, chance, blocked = self.parts[0]
        own = np.isin(blocked.row, rows)
        cases, counts = np.unique(
            np.column_stack([blocked.state[own], blocked.link[own]]), axis=0, return_counts=True
        )
        total = chance[cases[:, 0]] * counts
        found = []
        for place in np.argsort(-total, kind="stable")[:most].tolist():
            state, link = cases[place].tolist()
            elements = (failed[[state]] @ self.states.members).indices.tolist()
            found.append((sorted(elements), link, int(counts[place]), float(total[place])))
        return found


def add_shortage(solution: Solution, rows: Sequence[int], shortage: Shortage | None) -> None:
    """`rows` are the services of the solution."""
    contested = set(shortage.rows if shortage else ())
    if shortage and (places := [place for place, row in enumerate(rows) if row in contested]):
        own = [rows[place] for place in places]
        solution.amend(places, shortage.solver.keep(own), shortage.bound[own])
        for place in (place for place in places if shortage.sampled[rows[place]]):
            solution.methods[place] = "sampled"
