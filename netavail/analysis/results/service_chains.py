"""The chains of some services: the runs of links that act as one for every one of them.

A chain ends wherever one of the services can leave it. So the chains of one service are long, and
those of a whole network are shorter. In a table, a *member* is a chain or an element that is in no
chain. It has the number of its element, or of the chain's lowest.
"""

from collections.abc import Sequence
from math import expm1, fsum

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.reduction.modules import modules_of
from netavail.model.topology.chains import Chain, with_chains
from netavail.model.topology.element import Element


class ServiceChains:
    """The chains of the services in some rows of an analysis.

    Attributes:
        numbers_in: For each chain, the numbers of its elements, from one end to the other.
        chain_with: For each element that is in a chain, that chain's number.
    """

    def __init__(self, analysis: Analysis, rows: Sequence[int]) -> None:
        self._equipment = analysis.equipment
        self._chains: dict[int, Chain] = {}
        self.numbers_in: dict[int, list[int]] = {}
        self.chain_with: dict[int, int] = {}
        number_of = analysis.routed.network.element_index
        structures = (analysis.state.structures[row] for row in rows)
        for module in modules_of(structures, analysis.routed.can_fail):
            if len(module) < limits.FEWEST_CHAIN_LINKS:
                continue
            elements = [self._equipment.elements[number] for number in module]
            for member in with_chains(analysis.study, elements):
                if isinstance(member, Chain):
                    self._add(member, [number_of[element] for element in member.elements])

    def _add(self, chain: Chain, numbers: list[int]) -> None:
        own_number = min(numbers)
        self._chains[own_number] = chain
        self.numbers_in[own_number] = numbers
        self.chain_with |= dict.fromkeys(numbers, own_number)

    def member(self, number: int) -> Element | Chain:
        """Return the chain or the element that has this number."""
        return self._chains.get(number) or self._equipment.elements[number]

    def unavailability(self, number: int) -> float:
        """Return the chance that a member is down. A chain is down while any of it is."""
        equipment = self._equipment
        if number not in self.numbers_in:
            return float(equipment.unavailability[number])
        hazard = fsum(equipment.hazard[self.numbers_in[number]])
        return hazard if equipment.first_order else -expm1(-hazard)

    def of_members(self, cut_sets: CutSets) -> CutSets:
        """Return one service's cut sets with each chain in the place of its elements."""
        if not self.chain_with:
            return cut_sets
        members_of = {
            module: tuple(sorted({self.chain_with.get(number, number) for number in module}))
            for module in {module for cut in cut_sets.cuts for module in cut}
        }
        cuts = (tuple(sorted(members_of[module] for module in cut)) for cut in cut_sets.cuts)
        return CutSets(list(dict.fromkeys(cuts)), cut_sets.order)
