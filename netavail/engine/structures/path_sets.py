"""Minimal path sets and inclusion-exclusion: the method that can be checked by hand.

P(up) is the sum, over every non-empty choice of paths, of +-P(all their elements are up). The
terms nearly cancel, so equal unions are merged and the sum is taken in exact integers. The cost
can double with each path.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import comb, expm1, fsum, prod

from netavail import limits
from netavail.engine.paths.search import all_paths
from netavail.engine.structures.structure import (
    Array,
    Composite,
    Connection,
    ElementSet,
    Structure,
    TooLarge,
    hazard,
    independent_modules,
    set_bits,
    sets_over_modules,
)


def minimal(sets: Iterable[ElementSet]) -> list[ElementSet]:
    """Without repeats and supersets, in the order given."""
    distinct = list(dict.fromkeys(sets))
    return [one for one in distinct if not any(other < one for other in distinct)]


def minimal_paths(
    structure: Structure, failing: ElementSet, most: int = limits.PATH_SETS
) -> list[ElementSet]:
    """The minimal path sets, of the elements that can fail. Raises TooLarge past `most`."""
    if isinstance(structure, Composite):
        return _of_composite(structure, failing, most)
    stages = (all_paths(structure, most),) if isinstance(structure, Connection) else structure
    paths: list[ElementSet] = [frozenset()]
    for stage in stages:
        alternatives = minimal(needs & failing for needs in stage)
        if len(paths) * len(alternatives) > most:
            raise TooLarge
        paths = [path | needs for path in paths for needs in alternatives]
    return minimal(paths)


def _of_composite(composite: Composite, failing: ElementSet, most: int) -> list[ElementSet]:
    gates, kept = composite.gates, failing.union(composite.gates)
    if comb(len(composite.parts), composite.needed) > most:
        raise TooLarge
    each = [tuple(minimal_paths(part, kept, most)) for part in composite.parts]
    chosen = combinations(each, composite.needed)
    waiting = [path for stages in chosen for path in minimal_paths(stages, kept, most)]
    paths: list[ElementSet] = []
    for path in waiting:
        if len(waiting) > 20 * most:
            raise TooLarge
        if (gate := max(path.intersection(gates), default=None)) is None:
            paths.append(path)
        else:
            waiting += [path - {gate} | way for way in minimal_paths(gates[gate], kept, most)]
    if len(paths := minimal(paths)) > most:
        raise TooLarge
    return paths


class Terms:
    """The merged terms. `terms` maps a union, as a mask of `modules`, to its coefficient."""

    def __init__(self, paths: Sequence[ElementSet]) -> None:
        groups = independent_modules(paths)
        self.modules = list(groups.values())
        self.paths = sets_over_modules(groups, len(paths))
        self.terms: dict[int, int] = {}
        for path in self.paths:
            change = Counter({path: 1})
            for union, coefficient in self.terms.items():
                change[union | path] -= coefficient
            change.update(self.terms)
            self.terms = {
                union: coefficient for union, coefficient in change.items() if coefficient
            }
            if len(self.terms) > limits.PATH_TERMS:
                raise TooLarge
        self.terms = dict(sorted(self.terms.items(), key=lambda term: self._within(term[0])))

    def _within(self, union: int) -> tuple[int, list[int]]:
        """Single paths come first, as in a calculation by hand."""
        inside = [index for index, path in enumerate(self.paths) if not path & ~union]
        return len(inside), inside

    def evaluate(self, hazards: Sequence[float], weights: Sequence[float]) -> tuple[float, float]:
        """P(down), and its derivative as each element's hazard grows by its weight."""
        ups, scales = [], []
        for module in self.modules:
            down, scale = (-expm1(-fsum(hazards[e] for e in module))).as_integer_ratio()
            ups.append(scale - down)
            scales.append(scale.bit_length() - 1)
        places, up = sum(scales), 0
        shares = [0] * len(ups)  # the part of P(up) that each module is a factor of
        for union, coefficient in self.terms.items():
            members = set_bits(union)
            term = coefficient * prod(ups[m] for m in members)
            term <<= places - sum(scales[m] for m in members)
            up += term
            for member in members:
                shares[member] += term
        one = 1 << places
        growth = (fsum(weights[e] for e in module) for module in self.modules)
        return (one - up) / one, fsum(g * (s / one) for g, s in zip(growth, shares, strict=True))


def evaluate(expansions: Sequence[Terms], q: Array, direction: Array) -> list[tuple[float, float]]:
    hazards, weights = hazard(q).tolist(), (direction / (1 - q).clip(2.0**-53)).tolist()
    return [terms.evaluate(hazards, weights) for terms in expansions]
