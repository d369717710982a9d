"""What protected carriers have in common.

A carrier is the server-layer service that a link rides on. Route searches take a protected carrier
as one element, its gate, that fails independently of all others. Two wavelengths on the same two
fibres fail together, though. The chance that two routes are both down is, to the leading order, a
sum over an element of each: the product of their chances, plus their covariance. This module gives
those covariances.

A gate is down while any of its stages is. A stage is a stretch of the carrier with alternatives,
such as its working route and its backup. Each alternative is a set of elements, and the stage is
down while each alternative has an element down. A plain element is a stage with one alternative.

A *module* is a group of elements that acts as one: it is down while any of them is.

An element is something that fails as a whole, and U is its unavailability.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from math import fsum, prod
from typing import NamedTuple

from netavail import limits
from netavail.engine.structures.structure import ElementSet, Stages, TooLarge, independent_modules
from netavail.protection.network import Network
from netavail.protection.route_choice import chance_down

_Stage = tuple[ElementSet, ...]


class _StageOf(NamedTuple):
    """A stage, with the gate or plain element that is down while the stage is."""

    element: int
    stage: _Stage


class CarrierOverlap:
    """The covariances of gates with other elements. `weights` are -ln(1 - U) of each element."""

    def __init__(self, network: Network, weights: Sequence[float]) -> None:
        self._weights = weights
        self._carrier_of_gate = {
            carrier.gate: carrier
            for carrier in network.carried.values()
            if carrier.gate is not None
        }
        self._covariances: dict[int, dict[int, float]] = {}
        self._stages_of_gate: dict[int, Stages] = {}
        self._simplified_gates = set[int]()  # Their stages lack some of their alternatives.
        # Gates are numbered from the lowest layer up, so a carrier's lower gates are done first.
        for gate in sorted(self._carrier_of_gate):
            self._stages_of_gate[gate] = self._expand_stages(gate)

    def is_exact(self, elements: ElementSet) -> bool:
        """Return whether every alternative of each gate among these elements is accounted for."""
        return self._simplified_gates.isdisjoint(elements)

    def between(self, first_needs: ElementSet, second_needs: ElementSet) -> float:
        """Return what the carriers' overlap adds to the chance that two routes are both down.

        Each route is given by its elements. Those on both routes are the caller's to count.
        """
        covariances = self.with_route(first_needs - second_needs)
        return fsum(covariances.get(element, 0.0) for element in second_needs - first_needs)

    def with_route(self, needs: ElementSet) -> dict[int, float]:
        """Return, for each element that has one, its covariance with a route of these elements."""
        with_route = defaultdict[int, float](float)
        for route_element in sorted(needs):
            for element, covariance in self._covariances_of(route_element).items():
                with_route[element] += covariance
        return with_route

    def _expand_stages(self, gate: int) -> Stages:
        """Return a gate's stages in terms of real elements, without the gates of lower carriers.

        A stage that would get too many alternatives keeps its lower gates. The gate is then noted
        as simplified, as it is if a lower gate is, or if its carrier is restored.
        """
        carrier = self._carrier_of_gate[gate]
        if not isinstance(carrier.structure, tuple):
            # Its routes are not listed as stages, so its working route and best backup stand in.
            self._simplified_gates.add(gate)
        stages = []
        # `ways` are the carrier's stages, without its single points of failure.
        for stage in carrier.ways:
            if not self._simplified_gates.isdisjoint(frozenset[int]().union(*stage)):
                self._simplified_gates.add(gate)
            try:
                expanded: list[ElementSet] = []
                for alternative in stage:
                    expanded += self._expand_alternative(alternative)
                stages.append(tuple(expanded))
            except TooLarge:
                self._simplified_gates.add(gate)
                stages.append(stage)
        # A stage tells nothing if it has no alternative, or one that is empty and so always up.
        return tuple(stage for stage in stages if stage and all(stage))

    def _expand_alternative(self, needs: ElementSet) -> list[ElementSet]:
        """Return one set of real elements for each choice of the lower carriers' alternatives.

        Raise TooLarge if there are too many choices.
        """
        lower_gates = sorted(needs.intersection(self._carrier_of_gate))
        lower_stages = [stage for gate in lower_gates for stage in self._stages_of_gate[gate]]
        if prod(map(len, lower_stages)) > limits.WAYS_OF_A_CARRIER:
            raise TooLarge
        real_elements = needs.difference(lower_gates)
        return [real_elements.union(*choice) for choice in product(*lower_stages)]

    @cached_property
    def _stages_using(self) -> dict[int, list[_StageOf]]:
        """For each element that can fail, the stages of gates that it is in."""
        stages_using = defaultdict(list)
        for gate, stages in self._stages_of_gate.items():
            for stage in stages:
                for element in frozenset[int]().union(*stage):
                    if self._weights[element]:
                        stages_using[element].append(_StageOf(gate, stage))
        return dict(stages_using)

    def _covariances_of(self, element: int) -> dict[int, float]:
        """Return an element's covariance with each other element that it has one with."""
        if element not in self._stages_of_gate and element not in self._stages_using:
            return {}  # It is neither a gate nor under one.
        if element not in self._covariances:
            covariances = defaultdict[int, float](float)
            for stage in self._stages_of_gate.get(element, [_as_stage(element)]):
                stage_down = self._chance_all_down(stage)
                for other_element, other_stage in self._overlapping(stage):
                    if other_element == element:
                        continue
                    both_down = self._chance_all_down(stage + other_stage)
                    if_independent = stage_down * self._chance_all_down(other_stage)
                    covariances[other_element] += max(0.0, both_down - if_independent)
            self._covariances[element] = dict(covariances)
        return self._covariances[element]

    def _overlapping(self, stage: _Stage) -> list[_StageOf]:
        """Return all that fails together with a stage: its elements, and the stages using those."""
        elements = sorted(self._stages_using.keys() & frozenset[int]().union(*stage))
        overlapping = [_StageOf(element, _as_stage(element)) for element in elements]
        of_gates = (using for element in elements for using in self._stages_using[element])
        return overlapping + list(dict.fromkeys(of_gates))

    def _chance_all_down(self, alternatives: _Stage) -> float:
        """Return the exact chance that every alternative has an element down.

        Elements that are in the same alternatives act as one module. The modules are added one by
        one to a distribution over which alternatives are down, each such set being a bit mask.
        """
        chance_by_mask = {0: 1.0}
        for module_mask, module in independent_modules(alternatives).items():
            module_down = chance_down(module, self._weights)
            with_module = defaultdict[int, float](float)
            for mask, chance in chance_by_mask.items():
                with_module[mask] += chance * (1 - module_down)
                with_module[mask | module_mask] += chance * module_down
            chance_by_mask = with_module
        all_down_mask = (1 << len(alternatives)) - 1
        return chance_by_mask.get(all_down_mask, 0.0)


def _as_stage(element: int) -> _Stage:
    """Return the stage that is down just while a plain element is."""
    return (frozenset([element]),)
