"""The mean time from a fresh start to a service's first outage, with repair going on."""

from math import prod

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.engine.chains.elimination import passage_times
from netavail.engine.structures.path_sets import minimal_paths
from netavail.engine.structures.structure import Array, TooLarge
from netavail.equipment.bom import group_of
from netavail.model.materials.parts import Assembly


def exact_first_outage_h(analysis: Analysis) -> float | None:
    """From the joint Markov chain of all the service's groups; None if there is no small one."""
    try:
        paths = minimal_paths(analysis.state.structures[0], analysis.routed.can_fail)
    except TooLarge:
        return None
    if not paths:
        return 0.0
    if analysis.services[0].scheme.shares_spare or analysis.sharing.allocator:
        return None
    single, sudden = frozenset.intersection(*paths), 0.0
    chains: list[tuple[int, csr_array, Array]] = []
    for element in frozenset.union(*paths):
        for part in analysis.equipment.pieces[element]:
            if isinstance(part, Assembly) or part.line.ride_through_h:
                return None
            group, count = group_of(part, analysis.equipment.measure)
            if group.hidden or (group.line.group.shared and element not in single) or count > 1e4:
                return None
            if element in single and not group.line.group.spares:
                sudden += (
                    count * group.rate * (1 if group.line.group.shared else group.line.group.units)
                )
            elif group.rate:
                rates, loss = group.chain()
                chains += [
                    (element, *(_until_down(rates, loss) if element in single else (rates, loss)))
                ] * int(count)
    if prod(len(each) for *_, each in chains) > limits.FIRST_OUTAGE_STATES:
        return None
    joint, exits = csr_array((1, 1)), np.full(1, sudden)
    up = np.ones((len(paths), 1), bool)
    for element, rates, each in chains:
        joint = csr_array(kron(joint, eye_array(len(each))) + kron(eye_array(len(exits)), rates))
        exits = np.add.outer(exits, each if element in single else 0 * each).ravel()
        fine = [(each == 0) | (element in single or element not in path) for path in paths]
        up = (up[:, :, None] & np.array(fine)[:, None, :]).reshape(len(paths), -1)
    works = np.flatnonzero(up.any(axis=0))
    exits = exits + joint @ (~up).all(axis=0).astype(float)
    inner = csr_array(joint[works][:, works])
    inner.eliminate_zeros()
    return float(passage_times(inner, exits[works])[0])


def _until_down(rates: csr_array, loss: Array) -> tuple[csr_array, Array]:
    """A group's chain while it has not yet hit the service, and the rate at which it does."""
    alive = loss < 1
    dense = rates.toarray()[alive]
    hit = (loss - loss[alive, None]).clip(0) / (1 - loss[alive, None])
    kept = (dense * (1 - hit))[:, alive]
    reached = (kept.sum(axis=0) > 0) | (np.arange(len(kept)) == 0)
    return csr_array(kept[reached][:, reached]), (dense * hit).sum(axis=1)[reached]
