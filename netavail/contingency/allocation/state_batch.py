"""What is known of a batch of states while the allocator works through the layers.

Each element and gate is followed in two worlds: the real one, in which a carrier may be short of
capacity, and the ideal one, in which capacity is unlimited. A set of states is an integer, with a
bit for each.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from netavail.contingency.allocation.carriers import Shortfall
from netavail.contingency.allocation.holdings import LegKey
from netavail.engine.structures.batch_evaluation import BatchEvaluator, from_bit_set, to_bit_set
from netavail.engine.structures.structure import Array, incidence
from netavail.model.study import Element
from netavail.protection.network import Network

NO_LINK = -1


class Refusals(NamedTuple):
    """The states in which one leg finds no room, each with a full link and the traffic lost."""

    states: Array
    links: Array
    lost: Array  # in parts of ALL_LOST


class Down(NamedTuple):
    """The states in which a service is down; and by state, a link to blame and the traffic lost."""

    real: int
    ideal: int
    links: Array
    lost: Array


class StateBatch:
    """With `follows_structures` false, only the kernel looks at the states, which is quicker."""

    def __init__(
        self, network: Network, failed: csr_array, bandwidth: Array, *, follows_structures: bool
    ) -> None:
        self._network = network
        self._failed = failed
        self.count = failed.shape[0]
        self.real = BatchEvaluator(failed if follows_structures else failed[:0])
        self.ideal = BatchEvaluator(failed if follows_structures else failed[:0])
        self.refused: dict[LegKey, Refusals] = {}
        # By gate or carried link, and by state: the link that its carrier is short of.
        self.full: dict[int, Array] = {}
        self.full_below = np.full(self.count, NO_LINK)  # the same, of any carrier
        self._links_lost: dict[int, int] = {}  # by the element of a link that has no gate
        # By state and carrier: the share of its routes that are up, and the Gb/s that it has left.
        self.share = np.ones((self.count, len(bandwidth)))
        self.bandwidth = self.share * bandwidth
        self.shortfalls: list[Shortfall] = []
        self.displaced: dict[LegKey, dict[str, int]] = defaultdict(dict)  # states, by link

    def add_gate(self, gate: int, carrier: Down) -> None:
        self.real.out[gate] = carrier.real
        self.ideal.out[gate] = carrier.ideal
        self._note_blame(gate, carrier)

    def add_links(self, elements: Iterable[int], carrier: Down) -> None:
        """Take down the links on a carrier that has no gate, where that carrier is short."""
        short = carrier.real & ~carrier.ideal
        for element in elements if short else ():
            self.real.out[element] = self.real.out.get(element, 0) | short
            self._links_lost[element] = short
            self._note_blame(element, carrier)

    def _note_blame(self, element: int, carrier: Down) -> None:
        short = from_bit_set(carrier.real & ~carrier.ideal)
        if len(short):
            self.full[element] = np.full(self.count, NO_LINK)
            self.full[element][short] = carrier.links[short]
            self.full_below[short] = carrier.links[short]

    def add_shortfall(self, shortfall: Shortfall) -> None:
        self.shortfalls.append(shortfall)
        states = to_bit_set(shortfall.states)
        for holding in shortfall.displaced:
            by_link = self.displaced[holding.leg]
            by_link[holding.link] = by_link.get(holding.link, 0) | states

    def real_for(self, leg: LegKey) -> BatchEvaluator:
        """Return the real world as a leg sees it: a link is down where the leg is displaced."""
        if leg not in self.displaced:
            return self.real
        number = self._network.element_index
        lost = {number[Element("link", k)]: states for k, states in self.displaced[leg].items()}
        return self.real.with_more_out(lost)

    def spare_lost(self, link: str) -> Array | float:
        """Return, by state, the Gb/s of a link's spare capacity that its carrier cannot hold."""
        shortfalls = [shortfall for shortfall in self.shortfalls if link in shortfall.spare_lost]
        if not shortfalls:
            return 0.0
        lost = np.zeros(self.count)
        for shortfall in shortfalls:
            lost[shortfall.states] = shortfall.spare_lost[link]
        return lost

    def any_short(self) -> bool:
        return bool(self.displaced) or any(len(each.states) for each in self.refused.values())

    def really_failed(self, columns: int) -> csr_array:
        """Return what is out in the real world, with the gates as the last of so many columns."""
        failed = self._failed
        if self._links_lost:
            lost = [from_bit_set(self._links_lost.get(e, 0)) for e in range(failed.shape[1])]
            failed = csr_array(failed + incidence(lost, self.count).T)
        gates = range(failed.shape[1], columns)
        if not gates:
            return failed
        down = incidence([from_bit_set(self.real.out.get(gate, 0)) for gate in gates], self.count)
        return csr_array(hstack([failed, down.T], format="csr"))
