"""Each link's load with nothing failed, after any one failure, and after any two."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.results.loads import demand_in, rounded_up
from netavail.analysis.solving.shortage import StateList
from netavail.edits.fitting import sizes_of
from netavail.engine.structures.structure import Array, incidence
from netavail.model.problem import input_error

_SHARE = 1 / 16  # of the budget of states: an overload takes few failures


class Worst(NamedTuple):
    """By link."""

    load: Array
    state: Array  # the first in which it has that
    needed: Array  # by link, and then by carrier


class Loads:
    """With capacity taken as unlimited."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.allocator = analysis, analysis.sharing.allocator_for(everywhere=True)
        elements = analysis.routed.network.elements
        can_fail = sorted(analysis.routed.can_fail & self.allocator.elements)
        self.failures = [number for number in can_fail if elements[number].kind != "service"]
        self.pairs = len(self.failures) * (len(self.failures) - 1) // 2
        self.allocator.prepare_for(self.pairs)  # most questions go on to as many states as that
        self.intact = self._worst(incidence([()], len(elements)))
        self.single = self._worst(incidence([(), *zip(self.failures)], len(elements)))

    def failure(self, link: int) -> str:
        state = self.single.state[link]
        return str(self.analysis.routed.network.elements[self.failures[state - 1]]) if state else ""

    def double(self) -> Array:
        if self.pairs > limits.DOUBLE_FAILURES:
            message = f"There are more than {limits.DOUBLE_FAILURES:,} double failures."
            raise input_error(message, "Size for single failures, or for the targets.")
        pairs = np.array(self.failures, int)[np.transpose(np.triu_indices(len(self.failures), 1))]
        parts = np.ones(pairs.size), pairs.ravel(), np.arange(0, pairs.size + 1, 2)
        failed = csr_array(parts, shape=(len(pairs), len(self.analysis.routed.out_probability)))
        return np.asarray(np.maximum(self._worst(failed).needed, self.single.needed))

    def _worst(self, failed: csr_array) -> Worst:
        most = np.zeros(len(self.allocator.held))
        needed = np.zeros(len(most) + len(self.allocator.carriers.bandwidth))
        state, start = np.zeros(len(most), int), 0
        for load, own in demand_in(self.allocator, failed, self.analysis.options, "Finding loads"):
            top = load.max(axis=0)
            first = (load >= top * (1 - 1e-9)).argmax(axis=0)
            state = np.where(top > most * (1 + 1e-9), start + first, state)
            most, needed = np.maximum(most, top), np.maximum(needed, own.max(axis=0))
            start += len(load)
        return Worst(most, state, rounded_up(needed))

    def over_capacity(self) -> tuple[Array, bool]:
        """Return the share of time in which each link, or its carrier, would need more than it has.

        It is NaN for a link with no limit. The flag says whether some of it is sampled.
        """
        analysis = self.analysis
        study = analysis.study
        sizes = sizes_of(study)
        # By link: the index of its carrier among the sizes, or else its own.
        carrier_of = np.arange(len(study.links))
        for index, links in enumerate(study.links_on_carrier.values(), len(study.links)):
            carrier_of[[analysis.routed.network.edge_index[link] for link in links]] = index
        is_limited = np.minimum(sizes[: len(study.links)], sizes[carrier_of]) < np.inf
        share = np.where(is_limited, 0.0, np.nan)
        if not study.has_capacities:
            return share, False
        states = StateList(
            self.allocator, analysis.routed.out_probability, frozenset(), analysis.options
        )
        listed = states.likeliest(1e-13, _SHARE)
        parts = [(listed.failed, states.chances(listed.failed))]
        if sampled := listed.missing > 1e-8:
            count = listed.failed.shape[0]
            parts.append((states.sample(listed, count, 0), np.full(count, listed.missing / count)))
        for failed, chance in parts:
            by_element = states.by_element(failed)
            for batch in demand_in(self.allocator, by_element, analysis.options, "Finding loads"):
                over = batch.needed > sizes * (1 + 1e-9)
                share += chance[: len(over)] @ (over[:, : len(share)] | over[:, carrier_of])
                chance = chance[len(over) :]
        return share, sampled
