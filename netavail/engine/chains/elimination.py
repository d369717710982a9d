"""Steady state and passage times of a Markov chain, without a single subtraction.

A chain is given by its `rates`: a sparse matrix with the rate from state i to state j in row i and
column j, and no diagonal. Times are in the unit of those rates.

This is the method of Grassmann, Taksar and Heyman. States are eliminated one by one: the rates into
a state are passed on to where it leads. A state's rate of leaving is always the sum of its
remaining rates, so small probabilities keep their digits however far apart the rates are.

States go in reverse Cuthill-McKee order, a block at a time. Only the block's *front* is held as a
dense matrix: its own states, and the later states that touch an eliminated one.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse  # its csgraph is slow to import, and loads on first use
from scipy.sparse import csr_array

from netavail import limits
from netavail.engine.structures.structure import Array, Flags, Probabilities, TooLarge

_BLOCK_SIZE = 96  # states; enough for one matrix product to do most of a block's work
_RESCALE_ABOVE = 1e100  # Weights are scaled down from here, long before they could overflow.


class _Block(NamedTuple):
    """Some eliminated states, with their rates at the moment when each was eliminated.

    Row k of each array belongs to the state front[k], and column j to the state front[j]. Only the
    columns after k count, since the earlier states were gone by then.
    """

    front: Array  # the block's states, then the later ones that they touch
    outflow: Array  # the rate from the row's state to the column's
    inflow: Array  # the rate from the column's state to the row's, over the row's `leaving`
    leaving: Array  # the sum of the outflow, and of the rate of exit from the chain


def _eliminate(rates: csr_array, exits: Array) -> tuple[Array, list[_Block]]:
    """Eliminate all states, and return their order and the blocks. Raises TooLarge.

    `exits` is each state's rate of leaving the chain altogether. The blocks number the states by
    their position in the order.
    """
    order = sparse.csgraph.reverse_cuthill_mckee(csr_array(rates + rates.T), symmetric_mode=True)
    rates = rates[order][:, order]
    exits = exits[order].astype(float)
    rates_into = csr_array(rates.T)
    blocks = []
    # What the blocks so far pass on: the later states of the last front, and new rates among them.
    carried_states = np.zeros(0, int)
    carried_rates = np.zeros((0, 0))
    for start in range(0, len(order), _BLOCK_SIZE):
        stop = min(start + _BLOCK_SIZE, len(order))
        size = stop - start
        outward = rates[start:stop]
        inward = rates_into[start:stop]
        touched = [np.arange(start, stop), carried_states, outward.indices, inward.indices]
        front = np.unique(np.concatenate(touched))
        front = front[front >= start]
        if len(front) > limits.OPEN_CHAIN_STATES:
            raise TooLarge

        front_rates = np.zeros((len(front), len(front)))
        carried_positions = np.searchsorted(front, carried_states)
        front_rates[np.ix_(carried_positions, carried_positions)] = carried_rates
        front_rates[:size] += outward[:, front].toarray()
        front_rates[size:, :size] += inward[:, front[size:]].toarray().T

        block = _eliminate_block(front, front_rates, size, exits)
        blocks.append(block)
        carried_states = front[size:]
        through_block = block.inflow[:, size:].T @ block.outflow[:, size:]
        carried_rates = front_rates[size:, size:] + through_block
    return order, blocks


def _eliminate_block(front: Array, front_rates: Array, size: int, exits: Array) -> _Block:
    """Eliminate the first `size` states of a front, and pass their `exits` on, in place."""
    outflow = front_rates[:size].copy()
    inflow = front_rates[:, :size].T.copy()
    front_exits = exits[front]
    leaving = np.zeros(size)
    for k in range(size):
        later = slice(k + 1, None)
        # State k gains the rates that led through the block's earlier states.
        outflow[k, later] += inflow[:k, k] @ outflow[:k, later]
        inflow[k, later] += outflow[:k, k] @ inflow[:k, later]
        leaving[k] = outflow[k, later].sum() + front_exits[k]
        if leaving[k]:  # It is 0 for the last state of a chain that has no exit.
            inflow[k, later] /= leaving[k]
        front_exits[later] += inflow[k, later] * front_exits[k]
    exits[front] = front_exits
    return _Block(front, outflow, inflow, leaving)


def closed_classes(rates: csr_array) -> list[Array]:
    """Return the groups of states that are never left once entered, by their lowest state.

    They are the strongly connected components from which no transition leads out.
    """
    _, component = sparse.csgraph.connected_components(rates, connection="strong")
    source, target = rates.nonzero()
    leads_out = component[source] != component[target]
    open_components = np.unique(component[source][leads_out])
    closed_states = np.flatnonzero(np.isin(component, open_components, invert=True))
    by_component = closed_states[np.argsort(component[closed_states], kind="stable")]
    class_starts = np.flatnonzero(np.diff(component[by_component])) + 1
    return sorted(np.split(by_component, class_starts), key=min)


def steady_state(rates: csr_array) -> Probabilities:
    """Return each state's long-run probability. The chain must have exactly one closed class.

    The last state to be eliminated gets a weight of 1. Going back from there, a state's weight is
    what flows into it from the later states, over its rate of leaving. Raises TooLarge.
    """
    (recurrent,) = closed_classes(rates)
    order, blocks = _eliminate(rates[recurrent][:, recurrent], np.zeros(len(recurrent)))
    last_state = len(recurrent) - 1
    weights = np.zeros(len(recurrent))
    weights[last_state] = 1
    for front, _, inflow, leaving in reversed(blocks):
        for k in reversed(range(len(leaving))):
            state = front[k]
            if state == last_state:
                continue
            weights[state] = inflow[k, k + 1 :] @ weights[front[k + 1 :]]
            if weights[state] > _RESCALE_ABOVE:
                weights /= weights[state]
    probabilities = np.zeros(rates.shape[0])
    probabilities[recurrent[order]] = weights / weights.sum()
    return probabilities


def _can_reach(rates: csr_array, is_goal: Flags) -> Flags:
    """Return which states can get to a goal.

    One search runs backwards over the transitions, from a further state that leads to every goal.
    """
    root = len(is_goal)
    source, target = rates.nonzero()
    goals = np.flatnonzero(is_goal)
    tails = np.append(target, np.full(len(goals), root))
    heads = np.append(source, goals)
    transitions: Any = (np.ones(len(tails)), (tails, heads))
    backwards: Any = csr_array(transitions, shape=(root + 1, root + 1))
    is_reached = np.zeros(root + 1, bool)
    is_reached[sparse.csgraph.breadth_first_order(backwards, root, return_predecessors=False)] = (
        True
    )
    return is_reached[:root]


def passage_times(rates: csr_array, exits: Array) -> Array:
    """Return the mean time from each state until the chain is left. Raises TooLarge.

    `exits` is each state's rate of leaving the chain. The time is infinite from a state that may
    never leave, and also where it is too large for a float. Over a chain's up states, with the
    rates of failure as exits, this is the mean time to failure.
    """
    mean_times = np.full(len(exits), np.inf)
    is_trapped = ~_can_reach(rates, exits > 0)
    sure_to_leave = np.flatnonzero(~_can_reach(rates, is_trapped))
    if not len(sure_to_leave):
        return mean_times
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        order, blocks = _eliminate(rates[sure_to_leave][:, sure_to_leave], exits[sure_to_leave])
        times = _solve_for_times(blocks, len(sure_to_leave))
    mean_times[sure_to_leave[order]] = np.where(np.isnan(times), np.inf, times)
    return mean_times


def _solve_for_times(blocks: list[_Block], state_count: int) -> Array:
    """Solve leaving[i] * time[i] = 1 + sum of rate[i, j] * time[j], for the eliminated states.

    The first sweep does to the 1s on the right what the elimination did to the rates. The second
    substitutes back, from the last state to the first.
    """
    times = np.ones(state_count)
    for front, _, inflow, leaving in blocks:
        for k in range(len(leaving)):
            times[front[k + 1 :]] += inflow[k, k + 1 :] * times[front[k]]
    for front, outflow, _, leaving in reversed(blocks):
        for k in reversed(range(len(leaving))):
            # A rate of 0 into a state whose time has overflowed gives NaN, and must count as 0.
            onward = np.nansum(outflow[k, k + 1 :] * times[front[k + 1 :]])
            times[front[k]] = (times[front[k]] + onward) / leaving[k]
    return times
