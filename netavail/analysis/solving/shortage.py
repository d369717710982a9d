"""How often services are short of capacity: they have a route, but no room on it.

That is not monotone, since a second failure can relieve a link, so no cut set bounds it. Instead
the likeliest failure states are *listed*, and all traffic is rerouted in each. The probability of
the states that are not listed is a rigorous error bound.

Where no list within the budget makes that bound narrow enough, the other states are *sampled*. A
small pilot sample, which is then set aside, says how many to take. The list grows while that saves
more samples than it costs. A service's share of the sampled states gets Clopper and Pearson's
confidence interval. Its figure is the interval's lower end, and its error bound the width.

A *row* is a service's index among the allocator's services. `q` is each element's probability of
being out. A matrix `failed` has a row for each state, as `state_list.py` describes.

The *allocator* reroutes all traffic in a state. The *budget* is the most states that may be listed.
The *allowance* is the probability that the list may leave out. A service is *cut off* while it has
no route at all.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from netavail.analysis.options import Options
from netavail.analysis.solving.state_list import StateList
from netavail.contingency.allocation.allocator import Allocator, Blocked
from netavail.contingency.allocation.arrays import ALL_LOST
from netavail.contingency.allocation.holdings import capacities
from netavail.engine.solution import Solution
from netavail.engine.structures.likely_states import LikelyStates, StateSums
from netavail.engine.structures.structure import Array, ElementSet, Flags, Probabilities
from netavail.model.notation.units import MINUTES_PER_YEAR

CONFIDENCE = 0.99
_Z = 2.576  # of a normal distribution, for that confidence
_DEFAULT_TOLERANCE = 1e-7  # relative; a finer bound takes many more states
_LEAST_FIGURE = 1e-9  # stands in for the figure of a service that is never cut off
# A bound below both of these changes no printed digit.
_UNPRINTED_SHARE = 2e-5
_UNPRINTED_BOUND = 4e-9
# A bound above both of these is worth sampling.
_WIDE_SHARE = 1e-3
_WIDE_BOUND = 1e-8
# An interval aims at this share of the figure, or at this width if that is more.
_INTERVAL_SHARE = 0.04
_INTERVAL_WIDTH = 0.2 / MINUTES_PER_YEAR
# The shares of the budget that the list may take, at first and as it grows.
_FIRST_BUDGET_SHARE = 1 / 16
_LARGER_BUDGET_SHARES = (1 / 4, 1.0)
_FIRST_SAMPLE = 4000  # states in the pilot sample, and the fewest in the final one
# The two samples draw on separate streams of random numbers, so that they are independent.
_PILOT_STREAM = 0
_FINAL_STREAM = 1
_SMALLEST = 1e-300  # keeps a probability that has underflowed from dividing by 0


class AllocatedStates(NamedTuple):
    """Some states in which the traffic has been rerouted."""

    failed: csr_array
    chance: Probabilities  # that each state stands for
    blocked: Blocked  # an entry for each pair of a state and a service that is short in it


class ShortageCause(NamedTuple):
    """A failure state in which one link has no room for some services."""

    elements: list[int]  # that have failed
    link: int  # its index in the study; negative if a path is too long, and no link is full
    service_count: int
    probability: float  # of the state, summed over those services


class Shortage:
    """What the lack of capacity adds to each service's unavailability.

    Args:
        allocator: Reroutes the traffic.
        q: The probabilities for which states are chosen, and for which the bounds hold.
        down: The elements that are out in every state, for planned work.
        cut_off: Each service's unavailability at `q` with unlimited capacity.
        options: With a tolerance, the whole budget goes to the list at once.
        may_sample: If False, the bound stays rigorous, however wide it is.

    Attributes:
        rows: The services that can be short at all.
        solver: Gives the unavailability that is added to each service.
        bound: How much more than that each service may lose.
        is_sampled: For which services the bound is a confidence interval.
    """

    def __init__(
        self,
        allocator: Allocator,
        q: Probabilities,
        down: ElementSet,
        cut_off: Probabilities,
        options: Options,
        *,
        may_sample: bool = True,
    ) -> None:
        self.rows = allocator.rows
        self._services = allocator.services
        self._options = options
        self._capacity = capacities(allocator.network.study)
        self._states = StateList(allocator, q, down, options)
        self._cut_off = cut_off

        # The probability that the list may leave out, for the best service to meet the tolerance.
        least_figure = max(float(cut_off[self.rows].min(initial=1)), _LEAST_FIGURE)
        allowance = (options.tolerance or _DEFAULT_TOLERANCE) * least_figure
        first_share = 1 if options.tolerance else _FIRST_BUDGET_SHARE
        self._reroute_list(self._states.likeliest(allowance, first_share))
        if self._list.unlisted_probability > allowance and not options.tolerance:
            self._lengthen_list_if_enough(allowance)

        self.is_sampled = self._is_too_wide(self._list.unlisted_probability) & may_sample
        sample_size = self._plan_sample(allowance) if self.is_sampled.any() else 0
        self.bound = np.zeros(len(self._services))
        self.bound[self.rows] = self._list.unlisted_probability
        self._sample: AllocatedStates | None = None
        # Scales a service's sampled states from the share that was seen to its lower limit.
        self._to_lower_limit = np.zeros(len(self._services))
        if sample_size:
            self._take_final_sample(sample_size)
        self.solver = self._state_sums(lambda blocked: np.ones(len(blocked.row)))

    def _reroute_list(self, listed: LikelyStates) -> None:
        """Make this the list of states, reroute in each, and note the figures that it gives."""
        blocked = self._states.blocked_in(listed.failed, self._capacity, "Rerouting after failures")
        chance = self._states.chances(listed.failed)
        self._list = listed
        self._listed = AllocatedStates(listed.failed, chance, blocked)
        short = np.bincount(blocked.row, chance[blocked.state], len(self._services))
        self._listed_unavailability = self._cut_off + short

    def _lengthen_list_if_enough(self, allowance: float) -> None:
        """Spend up to the whole budget on the list, if then no service needs to be sampled."""
        least_figure = self._listed_unavailability[self.rows].min()
        unprinted = min(_UNPRINTED_SHARE * least_figure, _UNPRINTED_BOUND)
        longer = self._states.likeliest(max(allowance, unprinted))
        if (
            longer.unlisted_probability < self._list.unlisted_probability
            and not self._is_too_wide(longer.unlisted_probability).any()
        ):
            self._reroute_list(longer)

    def _is_too_wide(self, bound: float) -> Flags:
        """Return for which services an error bound of this size is wide enough to sample."""
        can_be_short = np.isin(np.arange(len(self._services)), self.rows)
        widest = np.maximum(_WIDE_SHARE * self._listed_unavailability, _WIDE_BOUND)
        return np.asarray(can_be_short & (bound > widest))

    def _plan_sample(self, allowance: float) -> int:
        """Return the size of the final sample, after lengthening the list where that saves samples.

        It is 0 if the list then holds every state.
        """
        pilot = self._reroute_sample(_FIRST_SAMPLE, _PILOT_STREAM)
        # One is added, since a service that the pilot has never seen short may still be so.
        short_share = (self._times_short(pilot) + 1) / _FIRST_SAMPLE
        expected_figure = (
            self._listed_unavailability + self._list.unlisted_probability * short_share
        )
        # A target is an unavailability. A service with none gets 1, which narrows no interval.
        targets = np.array([service.target or 1 for service in self._services], float)
        # A strict target needs a narrower interval than the usual width, to be judged at all.
        least_width = np.minimum(_INTERVAL_WIDTH, _INTERVAL_SHARE * targets)
        width = np.maximum(_INTERVAL_SHARE * expected_figure, least_width)

        def samples_needed(unlisted: float) -> float:
            """Return the sample size for those widths, if this probability is not listed."""
            by_normal_approximation = (2 * _Z * unlisted / width) ** 2 * short_share
            even_if_never_short = 2 * _Z**2 * unlisted / width
            return float((by_normal_approximation + even_if_never_short)[self.is_sampled].max())

        listed = self._list
        if not self._options.tolerance:  # With a tolerance, the list has had the whole budget.
            for budget_share in _LARGER_BUDGET_SHARES:
                if (
                    samples_needed(listed.unlisted_probability)
                    > budget_share * self._states.max_states
                ):
                    listed = self._states.likeliest(allowance, budget_share)
        if listed.unlisted_probability < self._list.unlisted_probability:
            self._reroute_list(listed)
        if not listed.unlisted_probability:
            return 0
        most_samples = max(self._states.max_states, _FIRST_SAMPLE)
        return int(
            np.clip(samples_needed(listed.unlisted_probability), _FIRST_SAMPLE, most_samples)
        )

    def _reroute_sample(self, size: int, stream: int) -> AllocatedStates:
        """Draw states that are not listed, and reroute in each. They stand for equal parts."""
        failed = self._states.sample(self._list, size, stream)
        blocked = self._states.blocked_in(failed, self._capacity, "Sampling rare failures")
        return AllocatedStates(
            failed, np.full(size, self._list.unlisted_probability / size), blocked
        )

    def _times_short(self, states: AllocatedStates) -> Array:
        """Count the states in which each service is short."""
        return np.bincount(states.blocked.row, minlength=len(self._services))

    def _take_final_sample(self, size: int) -> None:
        """Sample so many states, and replace the sampled services' bounds by their intervals."""
        self._sample = self._reroute_sample(size, _FINAL_STREAM)
        times_short = self._times_short(self._sample)
        low, high = clopper_pearson_interval(times_short, size)
        self._to_lower_limit = np.where(self.is_sampled, low * size / times_short.clip(1), 0.0)
        self.bound = np.where(
            self.is_sampled, self._list.unlisted_probability * (high - low), self.bound
        )

    def still_carried(self) -> StateSums:
        """Return a solver for the share of its traffic that a service carries while it is short."""
        # `lost` counts the lost traffic in whole parts, of which `ALL_LOST` make up all of it.
        return self._state_sums(lambda blocked: 1 - blocked.lost / ALL_LOST)

    def _state_sums(self, value_of: Callable[[Blocked], Array]) -> StateSums:
        """Return a solver for each service's mean of a value that is 0 while it is not short.

        `value_of` gives the value for each entry of a `Blocked`. The solver weighs a state by its
        own probability, so a sampled state is scaled up to the probability that it stands for.
        """
        parts = [self._listed]
        weights = [value_of(self._listed.blocked)]
        if self._sample is not None:
            failed, chance, blocked = self._sample
            stands_for = chance / self._states.chances(failed).clip(_SMALLEST)
            parts.append(self._sample)
            weights.append(
                value_of(blocked) * stands_for[blocked.state] * self._to_lower_limit[blocked.row]
            )

        # Only the states in which some service is short are kept, and they are numbered anew.
        kept_states: list[csr_array] = []
        rows = []
        columns = []
        for failed, _, blocked in parts:
            is_kept = np.bincount(blocked.state, minlength=failed.shape[0]) > 0
            first_column = sum(states.shape[0] for states in kept_states)
            rows.append(blocked.row)
            columns.append(first_column + np.cumsum(is_kept)[blocked.state] - 1)
            kept_states.append(failed[np.flatnonzero(is_kept)])
        all_failed = csr_array(vstack(kept_states, format="csr"))
        positions = (np.concatenate(rows), np.concatenate(columns))
        shape = (len(self._services), all_failed.shape[0])
        weight_by_service_and_state = csr_array((np.concatenate(weights), positions), shape=shape)
        return StateSums(self._states.members, all_failed, weight_by_service_and_state)

    def causes(self, rows: Sequence[int], most: int) -> list[ShortageCause]:
        """Return the listed states and full links that cost these services most, worst first."""
        failed, chance, blocked = self._listed
        is_asked_about = np.isin(blocked.row, rows)
        entries = np.column_stack([blocked.state[is_asked_about], blocked.link[is_asked_about]])
        distinct_entries, service_counts = np.unique(entries, axis=0, return_counts=True)
        states, links = distinct_entries.T
        probabilities = chance[states] * service_counts
        causes = []
        for index in np.argsort(-probabilities, kind="stable")[:most].tolist():
            # `members` turns the columns of a state into the numbers of the network's elements.
            by_element = failed[[int(states[index])]] @ self._states.members
            cause = ShortageCause(
                elements=sorted(by_element.indices.tolist()),
                link=int(links[index]),
                service_count=int(service_counts[index]),
                probability=float(probabilities[index]),
            )
            causes.append(cause)
        return causes


def clopper_pearson_interval(hits: Array, sample_size: int) -> tuple[Probabilities, Probabilities]:
    """Return the lower and upper limits of a probability, from so many hits in a sample.

    This is Clopper and Pearson's interval, which holds with at least the `CONFIDENCE`.
    """
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    misses = sample_size - hits
    low = np.where(hits > 0, betaincinv(hits.clip(1), misses + 1, tail), 0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses.clip(1), 1 - tail), 1)
    return low, high


def add_shortage(solution: Solution, rows: Sequence[int], shortage: Shortage | None) -> None:
    """Add the lack of capacity, if there is any, to a solution for the services of these rows."""
    if shortage is None:
        return
    can_be_short = set(shortage.rows)
    indices = [index for index, row in enumerate(rows) if row in can_be_short]
    if not indices:
        return
    short_rows = [rows[index] for index in indices]
    # This adds the solver's down time and its error bound to those that the services have.
    solution.amend(indices, shortage.solver.keep(short_rows), shortage.bound[short_rows])
    for index, row in zip(indices, short_rows, strict=True):
        if shortage.is_sampled[row]:
            solution.methods[index] = "sampled"
