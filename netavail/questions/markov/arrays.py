"""Checking the states and transitions of a Markov chain, and turning them into arrays.

A continuous chain has rates per hour. A discrete chain has probabilities per step.

A row's `origin` is its place in the file; its `refused_cells` already have an error.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.engine.structures.structure import Flags, Probabilities
from netavail.messages import message
from netavail.model.problem import Problem, did_you_mean, raise_errors
from netavail.model.rows.records import State, Transition
from netavail.model.schema.columns import LARGEST_NUMBER

_ROUND_OFF = 1e-9  # in a sum of typed probabilities


class ChainArrays(NamedTuple):
    """A chain that has been checked. Its arrays are in the order of `states`."""

    states: Sequence[State]
    rates: csr_array  # or probabilities, from each row to each column; none on the diagonal
    is_down: Flags
    start: Probabilities
    is_discrete: bool
    warnings: tuple[str, ...]


def chain_arrays(
    states: Sequence[State], transitions: Sequence[Transition], problems: Sequence[Problem] = ()
) -> ChainArrays:
    """Check a chain and return its arrays.

    `problems` are those of reading its file. They are raised together with those found here,
    as an InputError, if any is an error. With no start given, the chain starts in its first state.
    """
    is_discrete = any(transition.probability is not None for transition in transitions)
    readable = [transition for transition in transitions if not transition.origin.refused_cells]
    problems = raise_errors(
        [
            *problems,
            *_check_states(states),
            *_check_transitions(states, readable, is_discrete=is_discrete),
        ]
    )
    start = np.array([state.start or 0.0 for state in states])
    if not start.any():
        start[0] = 1
    warnings = (problem.as_message() for problem in problems if problem.severity == "warning")
    return ChainArrays(
        states=states,
        rates=_rate_matrix(states, transitions),
        is_down=np.array([state.status == "down" or state.up is False for state in states]),
        start=start,
        is_discrete=is_discrete,
        warnings=tuple(warnings),
    )


def _rate_matrix(states: Sequence[State], transitions: Sequence[Transition]) -> csr_array:
    """Return the transitions as a matrix. The chance of staying in a state is left out."""
    index_of = {state.state: index for index, state in enumerate(states)}
    moves = [transition for transition in transitions if transition.source != transition.target]
    rows = np.array([index_of[move.source] for move in moves], dtype=int)
    columns = np.array([index_of[move.target] for move in moves], dtype=int)
    values = np.array([move.rate_per_h or move.probability or 0.0 for move in moves])
    rates = csr_array((values, (rows, columns)), shape=(len(states), len(states)))
    rates.eliminate_zeros()
    return rates


def _check_states(states: Sequence[State]) -> Iterator[Problem]:
    """Yield errors for states that are repeated or are neither up nor down, and a bad start.

    Too many states, or none, is the only error if it applies.
    """
    if not 1 <= len(states) <= limits.CHAIN_STATES:
        yield Problem(message("markov.state_count", limit=limits.CHAIN_STATES))
        return
    names_seen = set()
    for state in states:
        if state.state in names_seen:
            yield state.origin.error("state", message("markov.duplicate_state", state=state.state))
        names_seen.add(state.state)
        if not _has_clear_status(state) and not state.origin.refused_cells:
            yield state.origin.error("status", message("markov.up_or_down", state=state.state))
    starts = [state.start for state in states if state.start is not None]
    if starts and (min(starts) < 0 or not isclose(sum(starts), 1)):
        yield states[0].origin.error("start", message("markov.start_sum", total=sum(starts)))


def _has_clear_status(state: State) -> bool:
    """Return whether the columns up and status say something, and do not contradict each other."""
    if not state.status:
        return state.up is not None
    return state.up is None or state.up == (state.status == "up")


def _check_transitions(
    states: Sequence[State], transitions: Sequence[Transition], *, is_discrete: bool
) -> Iterator[Problem]:
    """Yield errors for transitions with unknown states, with unusable values, or given twice.

    In a discrete chain, also check the sum of the probabilities from each state.
    """
    names = dict.fromkeys(state.state for state in states)
    column = "probability" if is_discrete else "rate_per_h"
    pairs_seen = set()
    valid_by_source = defaultdict(list)
    for transition in transitions:
        yield from _check_ends(transition, names)
        error = transition.origin.error
        source = transition.source
        target = transition.target
        value = getattr(transition, column)
        if value is None or (is_discrete and transition.rate_per_h is not None):
            yield error(column, message("markov.rates_or_probabilities"))
        elif not 0 <= value <= LARGEST_NUMBER:
            names_in_words = f"{source} to {target}"
            yield error(column, message("markov.bad_value", transition=names_in_words, value=value))
        elif (source, target) in pairs_seen:
            yield error("to", message("markov.given_twice", transition=f"{source} to {target}"))
        else:
            valid_by_source[source].append(transition)
        pairs_seen.add((source, target))
    if is_discrete:
        for leaving in valid_by_source.values():
            yield from _check_probability_sum(leaving)


def _check_ends(transition: Transition, names: Mapping[str, None]) -> Iterator[Problem]:
    """Yield an error for each end of a transition that is no known state."""
    for column, name in (("from", transition.source), ("to", transition.target)):
        if name not in names:
            suggestion = did_you_mean(name, filter(None, names))
            unknown = message("markov.unknown_state", state=name, suggestion=suggestion)
            yield transition.origin.error(column, unknown)


def _check_probability_sum(leaving: Sequence[Transition]) -> Iterator[Problem]:
    """Check the transitions from one state. If staying is among them, they must add up to 1."""
    total = sum(transition.probability or 0.0 for transition in leaving)
    staying_is_given = any(transition.target == transition.source for transition in leaving)
    if total > 1 + _ROUND_OFF or (staying_is_given and total < 1 - _ROUND_OFF):
        last = leaving[-1]
        wrong_sum = message("markov.probability_sum", state=str(last.source), total=total)
        yield last.origin.error("probability", wrong_sum)
