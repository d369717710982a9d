"""Where a step takes each state, each group of a state, and each pair of groups.

A state of the frontier method has some groups of joined vertices, each known by its *rank*. The
state that a step turns it into is its *child*. Two terminals go through three *phases*, and each
phase has its own *entries*:

0. Neither terminal has opened yet. An entry is a state.
1. One terminal has opened. An entry is the group of a state that holds it.
2. Both have opened. An entry is the two different groups of a state that hold them.

Each phase has two more entries: PARTED, for terminals that can no longer join, and NOWHERE, for
those that have joined or whose state was dropped.

A *step* of the sweep decides whether a vertex, an edge or some shared elements are up. A `Level`
holds the states before a step: each one's number of groups, and the next state `if_down` and
`if_up`, or DROPPED if that was too unlikely to keep. Its `opened_rank` is the rank of a vertex's
new group. Its `joined_ranks` are those of the two groups that an edge joins, the second being
NO_GROUP where it joins none. The *targets* of a step are the entries to which it leads.
"""

from copy import copy
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from netavail import limits
from netavail.engine.frontier.entries import NOWHERE, PARTED, first_entries, locate_entries
from netavail.engine.frontier.states import DROPPED, Level
from netavail.engine.structures.structure import Array

STATES = 0
GROUPS = 1
PAIRS = 2

Matrix = Any  # a NumPy array if it is small, and otherwise a sparse one
_DENSE_BELOW = 4000  # cells; a sparse matrix costs more than that to set up
_SMALL_LEVEL = 1500  # entries; in a larger level, memory matters more than the cost of each call
_RANKS = limits.OPEN_NODES + 2
_JOINED = -1  # in place of the number of a pair whose two groups have become one
# The two ranks of each pair of groups, in the order (1, 0), (2, 0), (2, 1), (3, 0) and so on.
_HIGHER_RANK, _LOWER_RANK = np.tril_indices(_RANKS, -1)


def _pair_numbers() -> Array:
    """Return the number of the pair that any two ranks make, in either order, or _JOINED."""
    numbers = np.full((_RANKS, _RANKS), _JOINED)
    numbers[_HIGHER_RANK, _LOWER_RANK] = np.arange(len(_HIGHER_RANK))
    numbers[_LOWER_RANK, _HIGHER_RANK] = np.arange(len(_HIGHER_RANK))
    return numbers


_PAIR_NUMBERS = _pair_numbers().ravel()  # at rank * _RANKS + other rank


def _pair_counts(group_counts: Array) -> Array:
    """Return how many pairs can be chosen from so many groups."""
    return np.asarray(group_counts * (group_counts - 1) >> 1)


def _sparse_matrix(targets: Array, row_count: int) -> csc_array:
    """Return the matrix that has a 1 in each column for each row of `targets`."""
    branch_count, column_count = targets.shape
    rows = np.empty(targets.size, np.int32)
    for branch, its_targets in enumerate(targets):
        rows[branch::branch_count] = its_targets
    # PARTED and NOWHERE count from the end, which SciPy forbids.
    rows[(rows < 0).nonzero()] += row_count
    column_starts = np.arange(0, len(rows) + 1, branch_count, dtype=np.int32)
    return csc_array((np.ones(len(rows)), rows, column_starts), shape=(row_count, column_count))


def _index_type(entry_count: int) -> type:
    """Return the type for kept indices: the quickest in a small level, and else a shorter one."""
    return np.intp if entry_count < _SMALL_LEVEL else np.int32


class _NextEntries:
    """The numbering of the next level's entries in one phase, from how many each state has."""

    def __init__(self, counts: Array) -> None:
        self._firsts = first_entries(counts)  # The last stands for DROPPED, which has no entries.
        self._counts = np.append(counts, 0)

    def of(self, child: Array, state: Array, number: Array) -> Array:
        """Return the entry that has each `number` among those of the child of each `state`.

        A number past the child's last is that of a group, or a pair with a group, that has closed.
        """
        entries = self._firsts.take(child).take(state)
        entries += number
        (closed,) = (number >= self._counts.take(child).take(state)).nonzero()
        entries[closed] = np.where(child[state[closed]] == DROPPED, NOWHERE, PARTED)
        return np.asarray(entries)


class _TargetFinder:
    """Works out where one step takes the entries. Its arrays are larger than its results."""

    def __init__(self, level: Level, next_group_counts: Array) -> None:
        self._level = level
        self._child_if_down = level.if_down.astype(np.intp)
        self._child_if_up = level.if_up.astype(np.intp)
        self._group_counts = level.group_counts.astype(np.intp)

        next_counts = next_group_counts.astype(np.intp)
        self._next_groups = _NextEntries(next_counts)
        self._next_pairs = _NextEntries(_pair_counts(next_counts))

        # These have an entry for each group. A step that is down changes no rank.
        self._state, self._rank = locate_entries(self._group_counts)
        self._rank_if_up = self._ranks_after_working_step()

    def _ranks_after_working_step(self) -> Array:
        """Return each group's rank after the step, if the step's elements are up."""
        level = self._level
        rank = self._rank
        if level.joined_ranks is not None:
            low, high = (ranks.take(self._state) for ranks in level.joined_ranks)
            moves_forward = rank > high
            return np.where(rank == high, low, rank - moves_forward)
        if level.opened_rank is not None:
            moves_back = rank >= level.opened_rank.take(self._state)
            return np.asarray(rank + moves_back)
        return rank

    def targets(self, phase: int) -> tuple[Array, Array]:
        """Return where each group or pair goes if the step's elements are down, and if up."""
        if phase == GROUPS:
            if_down = self._next_groups.of(self._child_if_down, self._state, self._rank)
            return if_down, self._next_groups.of(self._child_if_up, self._state, self._rank_if_up)

        state, pair = locate_entries(_pair_counts(self._group_counts))
        first_group = first_entries(self._group_counts).take(state)
        lower = self._rank_if_up.take(first_group + _LOWER_RANK.take(pair))
        higher = self._rank_if_up.take(first_group + _HIGHER_RANK.take(pair))
        if_down = self._next_pairs.of(self._child_if_down, state, pair)
        return if_down, self._pairs_if_up(state, lower, higher)

    def targets_in_next_phase(self, phase: int) -> Array:
        """Return where each entry goes if the vertex that opens is a terminal, and is up."""
        assert self._level.opened_rank is not None
        opened_rank = self._level.opened_rank.astype(np.intp)
        if phase == STATES:
            states = np.arange(len(opened_rank))
            return self._next_groups.of(self._child_if_up, states, opened_rank)
        return self._pairs_if_up(self._state, self._rank_if_up, opened_rank[self._state])

    def _pairs_if_up(self, state: Array, rank: Array, other_rank: Array) -> Array:
        """Return the entries for pairs of ranks after a working step. Equal ranks have joined."""
        pair = _PAIR_NUMBERS.take(rank * _RANKS + other_rank)
        entries = self._next_pairs.of(self._child_if_up, state, pair)
        entries[pair == _JOINED] = NOWHERE
        return entries


class Transitions:
    """The transitions of one step, from its level and the group counts of the next level.

    Results are kept by phase, since a mesh may be passed over hundreds of times.
    """

    def __init__(self, level: Level, next_group_counts: Array) -> None:
        self._level = level
        self._next_group_counts = next_group_counts
        next_counts = next_group_counts.astype(np.intp)
        self._next_entry_counts = {
            STATES: len(next_counts),
            GROUPS: int(next_counts.sum()),
            PAIRS: int(_pair_counts(next_counts).sum()),
        }
        self._branches: dict[int, Array] = {}
        self._targets_in_next_phase: dict[int, Array] = {}
        self._unweighted_matrices: dict[int, csc_array] = {}
        self._finder: _TargetFinder | None = None

    def _target_finder(self) -> _TargetFinder:
        """Return the finder, which is made anew if it has been freed."""
        if self._finder is None:
            self._finder = _TargetFinder(self._level, self._next_group_counts)
        return self._finder

    def keep_only_results(self) -> None:
        """Free the arrays from which the results were worked out. They come back if needed."""
        self._finder = None

    def branches(self, phase: int) -> Array:
        """Return where each entry goes: one row if the step's elements are down, one if up.

        The last two columns are those of PARTED and NOWHERE, which stay what they are.
        """
        if phase not in self._branches:
            if phase == STATES:
                if_down, if_up = self._level.if_down, self._level.if_up
            else:
                if_down, if_up = self._target_finder().targets(phase)
            branches: Array = np.empty((2, len(if_down) + 2), _index_type(len(if_down)))
            branches[0, :PARTED] = if_down
            branches[1, :PARTED] = if_up
            branches[:, PARTED:] = (PARTED, NOWHERE)
            self._branches[phase] = branches
        return self._branches[phase]

    def targets(self, phase: int) -> Array:
        """Return the `branches` without PARTED and NOWHERE."""
        return self.branches(phase)[:, :PARTED]

    def targets_in_next_phase(self, phase: int) -> Array:
        """Return where each entry goes if the vertex that opens is a terminal, and is up."""
        if phase not in self._targets_in_next_phase:
            targets = self._target_finder().targets_in_next_phase(phase)
            self._targets_in_next_phase[phase] = targets.astype(_index_type(len(targets)))
        return self._targets_in_next_phase[phase]

    def next_entry_count(self, phase: int) -> int:
        """Return the number of entries after the step, with PARTED and NOWHERE."""
        return self._next_entry_counts[phase] + 2

    def step_matrix(self, phase: int, weights: Array) -> csc_array:
        """Return the matrix that carries all entries over the step, with PARTED and NOWHERE.

        `weights` has the probabilities that the step's elements are down and up.
        """
        unweighted = self._unweighted_matrices.get(phase)
        if unweighted is None:
            unweighted = _sparse_matrix(self.branches(phase), self.next_entry_count(phase))
            if unweighted.shape[1] < _SMALL_LEVEL:
                self._unweighted_matrices[phase] = unweighted
        values = np.empty(len(unweighted.data), weights.dtype)
        values[0::2] = weights[0]
        values[1::2] = weights[1]
        matrix = copy(unweighted)  # It shares the indices, which need no second check.
        matrix.data = values
        return matrix

    def matrix(self, phase: int, targets: Array) -> Matrix:
        """Return the matrix that carries entries to their `targets`, entries of the given phase.

        The gradient's forward pass uses it, since it weighs each pair's branches separately.
        """
        row_count = self.next_entry_count(phase)
        if row_count * len(targets) >= _DENSE_BELOW:
            return _sparse_matrix(targets[np.newaxis], row_count)
        dense = np.zeros((row_count, len(targets)))
        dense[targets, np.arange(len(targets))] = 1
        return dense
