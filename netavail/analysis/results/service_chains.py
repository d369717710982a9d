"""The chains of some services: the runs of links that act as one for every one of them.

A chain ends wherever one of the services can leave it. So the chains of one service are long, and
those of a whole network are shorter. In a table, a *member* is a chain or an element that is in no
chain. It has the number of its element, or of the chain's lowest.
"""

from collections.abc import Iterable, Sequence
from math import expm1
from typing import NamedTuple

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.engine.cuts.cut_sets import CutSets
from netavail.engine.reduction.modules import modules_of
from netavail.equipment.bom import Equipment
from netavail.model.topology.chains import Chain, with_chains
from netavail.model.topology.element import Element


class NumberedChain(NamedTuple):
    """A chain, with its own number and those of its elements. It is down while any of them is."""

    chain: Chain
    number: int
    element_numbers: list[int]
    unavailability: float


class ChainFinder:
    """Finds the chains within *modules*, which are groups of elements that act as one.

    It keeps each module's chains, since many services have the same modules.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._by_module: dict[tuple[int, ...], list[NumberedChain]] = {}

    def of_services(self, rows: Sequence[int]) -> "ServiceChains":
        """Return all chains of the services in some rows of the analysis."""
        structures = (self._analysis.state.structures[row] for row in rows)
        return self.within(map(tuple, modules_of(structures, self._analysis.routed.can_fail)))

    def within(self, modules: Iterable[tuple[int, ...]]) -> "ServiceChains":
        """Return the chains within some modules that do not overlap."""
        chains = []
        for module in modules:
            if len(module) >= limits.FEWEST_CHAIN_LINKS:
                if module not in self._by_module:
                    self._by_module[module] = self._chains_in(module)
                chains += self._by_module[module]
        return ServiceChains(self._analysis.equipment, chains)

    def _chains_in(self, module: tuple[int, ...]) -> list[NumberedChain]:
        """Return the chains among a module's elements, each with its unavailability."""
        equipment = self._analysis.equipment
        number_of = {equipment.elements[number]: number for number in module}
        chains = []
        for member in with_chains(self._analysis.study, list(number_of)):
            if isinstance(member, Chain):
                numbers = [number_of[element] for element in member.elements]
                # A hazard is -ln(1 - unavailability), which adds up in series.
                hazard = float(equipment.hazard[numbers].sum())
                unavailability = hazard if equipment.first_order else -expm1(-hazard)
                chains.append(NumberedChain(member, min(numbers), numbers, unavailability))
        return chains


class ServiceChains:
    """Some chains that do not overlap, and the members that they make of all elements.

    Attributes:
        by_number: The chains, by their own numbers.
        chain_with: For each element that is in a chain, that chain's number.
    """

    def __init__(self, equipment: Equipment, chains: Iterable[NumberedChain]) -> None:
        self._equipment = equipment
        self.by_number = {chain.number: chain for chain in chains}
        self.chain_with = {
            number: chain.number
            for chain in self.by_number.values()
            for number in chain.element_numbers
        }

    def member(self, number: int) -> Element | Chain:
        """Return the chain or the element that has this number."""
        if number in self.by_number:
            return self.by_number[number].chain
        return self._equipment.elements[number]

    def unavailability(self, number: int) -> float:
        """Return the chance that the chain or the element with this number is down."""
        if number in self.by_number:
            return self.by_number[number].unavailability
        return float(self._equipment.unavailability[number])

    def of_members(self, cut_sets: CutSets) -> CutSets:
        """Return one service's cut sets with each chain in the place of its elements."""
        if not self.chain_with:
            return cut_sets
        members_of = {
            module: tuple(sorted({self.chain_with.get(number, number) for number in module}))
            for module in cut_sets.modules
        }
        cuts = (tuple(sorted(members_of[module] for module in cut)) for cut in cut_sets.cuts)
        return CutSets(list(dict.fromkeys(cuts)), cut_sets.order)
