"""What protected carriers have in common.

Route searches take a protected carrier as one element, its gate, that fails independently of all
others. Two wavelengths on the same two fibres fail together, though. The chance that two routes
are both down is, to the leading order, a sum over an element of each: the product of their
chances, plus their covariance. This module gives those covariances.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from math import expm1, fsum, prod

from netavail import limits
from netavail.engine.structures.structure import ElementSet, Stages, TooLarge, independent_modules
from netavail.protection.network import Network

_Stage = tuple[ElementSet, ...]  # down while each of its ways has an element down


class CarrierOverlap:
    """The covariances of gates with other elements. `weights` are -ln(1 - U) of each element."""

    def __init__(self, network: Network, weights: Sequence[float]) -> None:
        self._weights = weights
        self._carried = {c.gate: c for c in network.carried.values() if c.gate is not None}
        self._covariances: dict[int, dict[int, float]] = {}
        self._stages: dict[int, Stages] = {}
        self._simplified = set[int]()
        for gate in sorted(self._carried):  # the lower ones come first
            self._stages[gate] = self._down_to_cables(gate)

    def is_exact(self, elements: ElementSet) -> bool:
        """Whether every way of each carrier among these elements is taken into account."""
        return self._simplified.isdisjoint(elements)

    def between(self, one: ElementSet, other: ElementSet) -> float:
        """Return what the carriers' overlap adds to the chance that two routes are both down."""
        covariances = self.with_route(one - other)
        return fsum(covariances[element] for element in other - one if element in covariances)

    def with_route(self, needs: ElementSet) -> dict[int, float]:
        """Return the covariance with a route of each element that has any."""
        total = defaultdict[int, float](float)
        for element in sorted(needs):
            for other, covariance in self._covariances_of(element).items():
                total[other] += covariance
        return total

    def _down_to_cables(self, gate: int) -> Stages:
        """Return a gate's stages, with the ways of lower carriers written out if they are few."""
        carried = self._carried[gate]
        if not isinstance(carried.structure, tuple):
            self._simplified.add(gate)  # its working route and best backup stand for all its ways
        stages = []
        for stage in carried.ways:
            lower_gates = self._carried.keys() & frozenset[int]().union(*stage)
            if not self._simplified.isdisjoint(lower_gates):
                self._simplified.add(gate)
            try:
                stages.append(tuple(way for needs in stage for way in self._written_out(needs)))
            except TooLarge:
                self._simplified.add(gate)
                stages.append(stage)
        return tuple(stage for stage in stages if stage and all(stage))

    def _written_out(self, needs: ElementSet) -> list[ElementSet]:
        gates = sorted(needs.intersection(self._carried))
        lower_stages = [stage for gate in gates for stage in self._stages[gate]]
        if prod(map(len, lower_stages)) > limits.WAYS_OF_A_CARRIER:
            raise TooLarge
        return [needs.difference(gates).union(*ways) for ways in product(*lower_stages)]

    @cached_property
    def _stages_with(self) -> dict[int, list[tuple[int, _Stage]]]:
        """For each element that can fail, the stages that have it, each with its gate."""
        stages_with = defaultdict(list)
        for gate, stages in self._stages.items():
            for stage in stages:
                for element in filter(self._weights.__getitem__, frozenset[int]().union(*stage)):
                    stages_with[element].append((gate, stage))
        return dict(stages_with)

    def _covariances_of(self, element: int) -> dict[int, float]:
        if element not in self._stages and element not in self._stages_with:
            return {}
        if element not in self._covariances:
            covariances = defaultdict[int, float](float)
            for stage in self._stages.get(element, [_stage_of(element)]):
                alone = self._all_down(stage)
                for other, other_stage in self._overlapping(stage):
                    if other != element:
                        both = self._all_down(stage + other_stage)
                        covariances[other] += max(0.0, both - alone * self._all_down(other_stage))
            self._covariances[element] = dict(covariances)
        return self._covariances[element]

    def _overlapping(self, stage: _Stage) -> Iterable[tuple[int, _Stage]]:
        """Return the elements of a stage, and the stages of gates that have one of them too."""
        members = sorted(self._stages_with.keys() & frozenset[int]().union(*stage))
        of_gates = dict.fromkeys(each for member in members for each in self._stages_with[member])
        return [*((member, _stage_of(member)) for member in members), *of_gates]

    def _all_down(self, ways: _Stage) -> float:
        """Return the exact chance that every way has an element down."""
        chance_by_ways_down = {0: 1.0}  # the keys are bit masks of ways
        for ways_hit, members in independent_modules(ways).items():
            down = -expm1(-fsum(self._weights[member] for member in members))
            following = defaultdict[int, float](float)
            for ways_down, chance in chance_by_ways_down.items():
                following[ways_down] += chance * (1 - down)
                following[ways_down | ways_hit] += chance * down
            chance_by_ways_down = following
        return chance_by_ways_down.get((1 << len(ways)) - 1, 0.0)


def _stage_of(element: int) -> _Stage:
    return (frozenset([element]),)
