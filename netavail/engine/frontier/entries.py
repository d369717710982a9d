"""Numbering the entries of a level, and marking groups by bit masks.

A state of the frontier method has some groups of joined vertices, each known by its *rank*. An
*entry* is a state together with what a pass must remember about it, such as which group holds the
source. A level's entries are numbered from 0, state by state, and two more come at the end.

The sweep decides one vertex or edge at a time, and a *level* is all states before one such step.
*Terminals* are the vertices to be joined. A rank of NO_GROUP means that no group is meant.
"""

import numpy as np

from netavail.engine.frontier.states import NO_GROUP
from netavail.engine.structures.structure import Array

PARTED = -2  # the entry for terminals that can no longer be joined
NOWHERE = -1  # the entry for terminals that have been joined, or whose state was dropped
UNUSED_RANK = 40  # No mask has this bit, so it can stand for no group in a shift.


def first_entries(entry_counts: Array) -> Array:
    """Return the first entry of each state, and last the number of all entries."""
    starts = np.zeros(len(entry_counts) + 1, np.intp)
    entry_counts.cumsum(out=starts[1:])
    return starts


def locate_entries(entry_counts: Array) -> tuple[Array, Array]:
    """Return each entry's state, and its index among the entries of that state."""
    state = np.repeat(np.arange(len(entry_counts)), entry_counts)
    return state, np.arange(len(state)) - first_entries(entry_counts).take(state)


def with_final_entries(failure_probabilities: Array) -> Array:
    """Return the entries' probabilities of failure, followed by 1 for PARTED and 0 for NOWHERE.

    PARTED and NOWHERE are negative, so as indices they find these two last rows.
    """
    entry_count, *columns = failure_probabilities.shape
    extended = np.empty((entry_count + 2, *columns), failure_probabilities.dtype)
    extended[:PARTED] = failure_probabilities
    extended[PARTED] = 1
    extended[NOWHERE] = 0
    return extended


def as_shifts(ranks: Array) -> Array:
    """Return ranks as integers by which masks can be shifted: NO_GROUP becomes UNUSED_RANK."""
    shifts = ranks.astype(int)
    shifts[shifts == NO_GROUP] = UNUSED_RANK
    return shifts


def insert_rank(masks: Array, rank: Array) -> Array:
    """Return masks of groups with a 0 put in at a rank, for a group that opens there."""
    from_rank_on = masks & -(1 << rank)
    return np.asarray(masks + from_rank_on)  # Doubling those bits moves them up by one.


def remove_rank(masks: Array, rank: Array) -> Array:
    """Return masks of groups without the bit of a rank, for a group that has joined another."""
    below = masks & ((1 << rank) - 1)
    above = masks >> (rank + 1)
    return np.asarray(below | (above << rank))
