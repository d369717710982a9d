"""The states of the frontier method, level by level.

The sweep decides one *step* at a time: a vertex, an edge, or elements that edges share. A vertex is
*open* from its own step to that of its last edge, and shared elements likewise. A *state* says
which open vertices are down, how the others are joined into *groups* by working edges, and which
open shared elements are down. A *level* is all states before one step, and a state's *mass* is its
probability.

A level is one array of labels, with a column for each state and a row for each open vertex. The
vertex that closes last is on top. A label is 0 if the vertex is down, and otherwise one more than
the top row of its group. So equal states have equal labels, and closing a vertex is dropping the
bottom row. A group's *rank* is its place by label, so those that close first are last in rank.

Each step doubles the states that it matters to, merges the equal ones by sorting, and drops the
least likely. So the cost is that of sorting each level once: states times open vertices.

A step has `ends` if it is an edge, a `vertex` if it is one, and neither if it is shared elements.
An edge's `shared_steps` are the earlier steps of the shared elements that it needs.
"""

from bisect import bisect
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.frontier.steps import Step
from netavail.engine.structures.series import Series
from netavail.engine.structures.structure import Array, Flags, Probabilities, Progress, TooLarge

NO_GROUP = 255  # in place of a rank
DROPPED = -1  # in place of a state
_KEPT_ANYWAY = 128  # A level this small costs no more than an empty one.
_EXACT_IN_A_FLOAT = 2**53
_BOUND_MARGIN = 1 + 1e-9  # It keeps round-off from narrowing an error bound.
_WIDEST_LEVEL_DIVISOR = 40  # A level with over a fortieth of the budget takes too much memory.


class Level(NamedTuple):
    """What a step does to the states before it. Each array has an entry for each state."""

    group_counts: Array
    if_down: Array  # the state after the step if its elements are down, or DROPPED
    if_up: Array
    opened_rank: Array | None = None  # for a vertex: the rank of the group that it starts
    # For an edge: the ranks of the groups that it joins, the lower first. The second is NO_GROUP
    # where the edge makes no difference.
    joined_ranks: tuple[Array, Array] | None = None


@cache
def _packing(label_rows: int, flag_rows: int) -> tuple[Array, Array]:
    """Return weights that pack a state into a few exact integers, and odd numbers to hash those.

    The rows are the digits of numbers in a mixed radix: the label in row r is at most r + 1.
    """
    radices = [*range(2, label_rows + 2), *[2] * flag_rows]
    weights = [np.zeros(len(radices))]
    place_value = 1
    for row, radix in enumerate(radices):
        if place_value * radix > _EXACT_IN_A_FLOAT:
            weights.append(np.zeros(len(radices)))
            place_value = 1
        weights[-1][row] = place_value
        place_value *= radix
    mixers = np.random.default_rng(0).integers(0, 2**63, len(weights), np.uint64) | np.uint64(1)
    return np.array(weights), mixers


def _distinct_states(labels: Array, flags: Array) -> tuple[Array, Array]:
    """Return a column for each distinct state, and for every column the number of its state."""
    weights, mixers = _packing(len(labels), len(flags))
    packed = weights @ (np.concatenate([labels, flags]) if len(flags) else labels)
    # A hash only brings equal states side by side. They are merged by exact comparison.
    order = np.argsort(packed[0] if len(packed) == 1 else mixers @ packed.astype(np.uint64))
    packed = packed.take(order, axis=1)
    is_new = np.ones(len(order), bool)
    is_new[1:] = (packed[:, 1:] != packed[:, :-1]).any(axis=0)
    state_of_column = np.empty(len(order), np.int32)
    state_of_column[order] = np.cumsum(is_new) - 1
    return order[is_new], state_of_column


class _Sweep:
    """The states of the current level, and the steps that turn them into the next."""

    def __init__(self, steps: list[Step]) -> None:
        self.mass: Array = np.ones(1)
        self.open_vertices: list[int] = []  # by their row of the labels
        self._labels = np.zeros((0, 1), np.uint8)
        self._open_shared: list[int] = []  # the steps of shared elements, by their row of the flags
        self._flags = np.zeros((0, 1), np.uint8)  # 1 where those elements are down
        # The last step that needs each vertex, and each step of shared elements.
        self._vertex_closes: dict[int, int] = defaultdict(int)
        self._shared_closes: dict[int, int] = {}
        for index, step in enumerate(steps):
            self._vertex_closes.update(dict.fromkeys(step.ends, index))
            self._shared_closes.update(dict.fromkeys(step.shared_steps, index))

    def take_step(self, index: int, step: Step, down: float, up: float) -> Level:
        """Decide a step whose elements have these probabilities, and return what it did."""
        row_labels = np.arange(1, len(self._labels) + 1, dtype=np.uint8)[:, np.newaxis]
        is_top_of_group = self._labels == row_labels
        group_counts = is_top_of_group.sum(axis=0, dtype=np.uint8)
        if step.ends:
            low, high, matters = self._labels_at_ends(step)
            low_rank = (is_top_of_group & (row_labels < low)).sum(axis=0, dtype=np.uint8)
            high_rank = (is_top_of_group & (row_labels < high)).sum(axis=0, dtype=np.uint8)
            high_rank[~matters] = NO_GROUP
            self._close_after(index, step)
            if_down, if_up = self._join_groups(low, high, matters, down, up)
            return Level(group_counts, if_down, if_up, joined_ranks=(low_rank, high_rank))

        # Every state is doubled: first the copies with the elements down, then those with them up.
        count = len(self.mass)
        self._labels = np.tile(self._labels, 2)
        self._flags = np.tile(self._flags, 2)
        self.mass = np.concatenate([self.mass * down, self.mass * up])
        opened_rank = None
        if step.vertex is None:
            self._open_shared.append(index)
            self._flags = np.vstack([self._flags, np.repeat(np.array([1, 0], np.uint8), count)])
        else:
            row = self._open_vertex(step.vertex, count)
            opened_rank = is_top_of_group[:row].sum(axis=0, dtype=np.uint8)
        return Level(group_counts, np.arange(count), np.arange(count, 2 * count), opened_rank)

    def _open_vertex(self, vertex: int, count: int) -> int:
        """Insert and return a vertex's row: down in `count` states, and a new group in the rest."""
        closes = self._vertex_closes
        row = bisect(self.open_vertices, -closes[vertex], key=lambda other: -closes[other])
        self.open_vertices.insert(row, vertex)
        labels = self._labels
        labels += labels > row  # The groups whose top row moves down get the next label.
        new_row = np.repeat(np.array([[0, row + 1]], np.uint8), count, axis=1)
        self._labels = np.concatenate([labels[:row], new_row, labels[row:]])
        return row

    def _labels_at_ends(self, step: Step) -> tuple[Array, Array, Flags]:
        """Return the lower and the higher label of an edge's ends, and where the edge matters.

        It matters if its ends are up and in different groups, and its shared elements are up.
        """
        a, b = (self._labels[self.open_vertices.index(end)] for end in step.ends)
        low = np.minimum(a, b)
        high = np.maximum(a, b)
        matters = (low > 0) & (low != high)
        for shared_step in step.shared_steps:
            matters &= self._flags[self._open_shared.index(shared_step)] == 0
        return low, high, matters

    def _close_after(self, index: int, step: Step) -> None:
        """Drop the rows of the vertices and shared elements for which this step is the last."""
        while self.open_vertices and self._vertex_closes[self.open_vertices[-1]] == index:
            self.open_vertices.pop()
        self._labels = self._labels[: len(self.open_vertices)]
        if step.shared_steps:
            closes = self._shared_closes
            self._flags = self._flags[[closes[shared] > index for shared in self._open_shared]]
            self._open_shared = [shared for shared in self._open_shared if closes[shared] > index]

    def _join_groups(
        self, low: Array, high: Array, matters: Flags, down: float, up: float
    ) -> tuple[Array, Array]:
        """Add a state with the two groups joined wherever an edge matters, and merge equal states.

        Return the new number of each old state if the edge is down, and if it is up.
        """
        count = len(self.mass)
        (changed,) = matters.nonzero()
        joined = self._labels.take(changed, axis=1)
        # This turns the label `high` into `low`, faster than a masked assignment.
        joined -= (joined == high[changed]) * (high - low)[changed]
        labels = np.concatenate([self._labels, joined], axis=1)
        flags = np.concatenate([self._flags, self._flags.take(changed, axis=1)], axis=1)
        unjoined_mass = np.where(matters, self.mass * down, self.mass)
        mass = np.concatenate([unjoined_mass, self.mass[changed] * up])

        distinct, state_of_column = _distinct_states(labels, flags)
        self._labels = labels.take(distinct, axis=1)
        self._flags = flags.take(distinct, axis=1)
        self.mass = np.bincount(state_of_column, mass)
        if_down = state_of_column[:count]
        if_up = if_down.copy()
        if_up[changed] = state_of_column[count:]
        return if_down, if_up

    def keep_only(self, is_kept: Flags) -> Array:
        """Drop all other states, and return each state's new number, or DROPPED."""
        (kept,) = is_kept.nonzero()
        new_number = np.full(len(self.mass), DROPPED, np.int32)
        new_number[kept] = np.arange(len(kept))
        self._labels = self._labels.take(kept, axis=1)
        self._flags = self._flags.take(kept, axis=1)
        self.mass = self.mass[kept]
        return new_number


class States:
    """All `levels` of a sweep, which have `size` states together.

    The least likely states are dropped, and `dropped` is their probability. It stays within the
    `allowance`, unless the `budget` of states demands more. TooLarge is raised as soon as so much
    has been dropped that no answer could be of use.
    """

    def __init__(
        self,
        steps: list[Step],
        probabilities: Series,
        allowance: float,
        budget: int,
        progress: Progress,
    ) -> None:
        self.levels: list[Level] = []
        self.dropped = 0.0
        self.size = 0
        self._step_count = len(steps)
        most_dropped = max(limits.DROPPED_PERCENT / 100, 2 * allowance)
        sweep = _Sweep(steps)
        for index, step in enumerate(steps):
            progress("Listing combinations of failures", index / len(steps))
            level = sweep.take_step(index, step, probabilities.down[index], probabilities.up[index])
            is_kept = self._prune(sweep.mass, self._may_drop(allowance), self._max_states(budget))
            renumbered = sweep.keep_only(is_kept)
            self.levels.append(
                level._replace(if_down=renumbered[level.if_down], if_up=renumbered[level.if_up])
            )
            self.size += len(sweep.mass)
            # A label is one byte, which limits the number of open vertices.
            if self.dropped > most_dropped or len(sweep.open_vertices) > limits.OPEN_NODES:
                raise TooLarge
        # The states' numbers of groups before each step, and after the last, when none is open.
        self.group_counts = [level.group_counts for level in self.levels]
        self.group_counts.append(np.zeros(len(sweep.mass), np.uint8))

    def error_bound(self, error_scale: Array) -> Probabilities:
        """Return the error bounds of answers that lose at most these multiples of `dropped`."""
        return np.asarray(self.dropped * error_scale * _BOUND_MARGIN)

    def _may_drop(self, allowance: float) -> float:
        """Return the next level's even share of what is left of the allowance."""
        if self.dropped > allowance:
            # The budget has already forced out more than the allowance. So the remaining levels
            # may drop a share of that loss too, which saves states and widens the bound little.
            return self.dropped / self._step_count / 2
        return (allowance - self.dropped) / (self._step_count - len(self.levels))

    def _max_states(self, budget: int) -> int:
        """Return how many states the next level may have.

        Half the budget is shared out evenly. A level may instead take three shares of what is left
        of the other half, since the widest levels come in the middle.
        """
        steps_left = self._step_count - len(self.levels)
        even_share = budget // 2 // self._step_count
        three_shares = 3 * (budget // 2 - self.size) // (steps_left + 2)
        widest = budget // _WIDEST_LEVEL_DIVISOR
        return max(1, min(max(even_share, three_shares), widest))

    def _prune(self, mass: Array, may_drop: float, max_states: int) -> Flags:
        """Return which states to keep, and add the mass of the others to `dropped`.

        States of equal mass stay or go together, so that their order does not matter.
        """
        is_kept: Flags = mass > 0
        if len(mass) <= min(_KEPT_ANYWAY, max_states):
            return is_kept
        rising = np.sort(mass)
        within_allowance = int(np.searchsorted(np.cumsum(rising), may_drop, "right"))
        drop_count = max(min(within_allowance, len(mass) - _KEPT_ANYWAY), len(mass) - max_states)
        least_kept = rising[drop_count]
        is_kept &= mass >= least_kept
        if is_kept.sum() > 2 * max_states:  # A great many states tie, so those go too.
            is_kept &= mass > least_kept
            is_kept[mass.argmax()] = True
        self.dropped += float(mass[~is_kept].sum())
        return is_kept
