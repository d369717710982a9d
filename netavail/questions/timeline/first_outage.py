"""The mean time from a fresh start to a service's first outage, while repairs go on.

Each unit or redundant group is a small Markov chain. The joint chain of them all is their Kronecker
sum, and the answer is its mean time of passage from "all good" to any state in which every path of
the service is down. A group in a single point of failure needs no down states: reaching one simply
ends the passage, which keeps the joint chain small. Rates are per hour.

A *piece* is one line of a bill of material (BOM), or one length of cable.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. A
*path* is a minimal set of elements that keeps the service up, and a *single point of failure* lies
on every path.
"""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.engine.chains.elimination import passage_times
from netavail.engine.structures.path_sets import minimal_paths
from netavail.engine.structures.structure import Array, ElementSet, TooLarge
from netavail.equipment.bom import group_of
from netavail.model.materials.parts import Assembly, Piece

_MOST_COPIES = 10_000  # of one group. More could not fit the joint chain, and would fill memory.


class _NoSmallChainError(Exception):
    """Some equipment of the service is no Markov chain, or too large a one."""


class _GroupChain(NamedTuple):
    """The chain of one group. State 0 has no failed unit."""

    element: int
    rates: csr_array  # between its states
    exit_rates: Array  # for each state, the rate at which the group takes the service down
    takes_element_down: Array  # for each state


def exact_first_outage_h(analysis: Analysis) -> float | None:
    """Return the mean hours to the first outage of the analysis's one service.

    Return None if no small Markov chain describes the service, as when it competes for capacity.
    """
    try:
        paths = minimal_paths(analysis.state.structures[0], analysis.routed.can_fail)
        # A service with no path is down from the start.
        if not paths:
            return 0.0
        # Shared backups compete for spare capacity. There is an `allocator` only if some service
        # can be left without room.
        if analysis.services[0].scheme.shares_spare or analysis.sharing.allocator:
            return None
        chains, direct_rate = _chains_of(analysis, paths)
    except (TooLarge, _NoSmallChainError):
        return None
    if prod(len(chain.exit_rates) for chain in chains) > limits.FIRST_OUTAGE_STATES:
        return None
    return _mean_passage_h(chains, direct_rate, paths)


def _chains_of(analysis: Analysis, paths: Sequence[ElementSet]) -> tuple[list[_GroupChain], float]:
    """Return the chains of the service's groups, and the rate of failures that need no chain.

    Those are the failures of units with no spare in a single point of failure.
    """
    single_points = frozenset.intersection(*paths)
    chains = []
    direct_rate = 0.0
    for element in frozenset.union(*paths):
        for piece in analysis.equipment.pieces[element]:
            piece_chains, piece_rate = _chains_of_piece(
                analysis, element, piece, is_single_point=element in single_points
            )
            chains += piece_chains
            direct_rate += piece_rate
    return chains, direct_rate


def _chains_of_piece(
    analysis: Analysis, element: int, piece: Piece, *, is_single_point: bool
) -> tuple[list[_GroupChain], float]:
    """Do for one BOM line what `_chains_of` does for the service.

    Raise `_NoSmallChainError` for a nested BOM, a battery, failures that stay hidden until a test,
    too many copies, or shared (m:n) spares outside a single point of failure.
    """
    if isinstance(piece, Assembly) or piece.line.ride_through_h:
        raise _NoSmallChainError
    group, copies = group_of(piece, analysis.equipment.measure)
    redundancy = group.line.group
    if group.hidden or copies > _MOST_COPIES or (redundancy.shared and not is_single_point):
        raise _NoSmallChainError
    if is_single_point and not redundancy.spares:
        units_in_use = 1 if redundancy.shared else redundancy.units
        return [], copies * group.rate * units_in_use
    if not group.rate:
        return [], 0.0
    rates, chance_down = group.chain()
    if is_single_point:
        chain = _until_first_outage(element, rates, chance_down)
    else:
        chain = _GroupChain(element, rates, np.zeros(len(chance_down)), chance_down != 0)
    return [chain] * int(copies), 0.0


def _until_first_outage(element: int, rates: csr_array, chance_down: Array) -> _GroupChain:
    """Return a group's chain for as long as it has not yet taken the service down.

    `chance_down` is the chance in each state that the service has no unit. In a shared (m:n) group
    it lies between 0 and 1, so a transition takes the service down with some probability.
    """
    can_be_up = chance_down < 1
    rates_from_up = rates.toarray()[can_be_up]
    chance_before = chance_down[can_be_up, None]
    goes_down = (chance_down - chance_before).clip(0) / (1 - chance_before)
    exit_rates = (rates_from_up * goes_down).sum(axis=1)
    rates_staying_up = (rates_from_up * (1 - goes_down))[:, can_be_up]
    is_reached = rates_staying_up.sum(axis=0) > 0
    # The chain starts in state 0, even if no transition leads back to it.
    is_reached[0] = True
    return _GroupChain(
        element,
        rates=csr_array(rates_staying_up[is_reached][:, is_reached]),
        exit_rates=exit_rates[is_reached],
        takes_element_down=np.zeros(is_reached.sum(), bool),
    )


def _mean_passage_h(
    chains: Sequence[_GroupChain], direct_rate: float, paths: Sequence[ElementSet]
) -> float:
    """Join the chains one by one, and return the mean time from state 0 to the first outage."""
    joint_rates = csr_array((1, 1))
    exit_rates = np.full(1, direct_rate)
    path_is_up = np.ones((len(paths), 1), bool)  # a row for each path, a column for each state
    for chain in chains:
        earlier_chains_move = kron(joint_rates, eye_array(len(chain.exit_rates)))
        this_chain_moves = kron(eye_array(len(exit_rates)), chain.rates)
        joint_rates = csr_array(earlier_chains_move + this_chain_moves)
        exit_rates = np.add.outer(exit_rates, chain.exit_rates).ravel()
        is_on_path = np.array([chain.element in path for path in paths])
        breaks_path = np.outer(is_on_path, chain.takes_element_down)
        path_is_up = (path_is_up[:, :, None] & ~breaks_path[:, None, :]).reshape(len(paths), -1)
    service_is_up = path_is_up.any(axis=0)
    exit_rates = exit_rates + joint_rates @ (~service_is_up).astype(float)
    up_states = np.flatnonzero(service_is_up)
    rates_while_up = csr_array(joint_rates[up_states][:, up_states])
    rates_while_up.eliminate_zeros()
    return float(passage_times(rates_while_up, exit_rates[up_states])[0])
