"""Minimal path sets and inclusion-exclusion: the method that can be checked by hand.

A *path set*, or path, is a set of elements that keeps a structure up. It is *minimal* if no smaller
set within it does. P(up) is the sum, over every non-empty choice of minimal paths, of P(all their
elements are up): with a plus sign for an odd number of paths, and a minus sign for an even number.

The terms nearly cancel. So choices that have the same union are merged, and the sum is taken in
exact integers. The cost can double with each path.

With q the probability of being down, the *hazard* is -ln(1 - q), which adds up in series. A
*module* is a group of elements that acts as one: it is down while any of them is.

A *structure* says what must be up, in one of three forms. *Stages* are in series. Each is up while
one of its *alternatives*, a set of elements, is all up. A *connection* is up while a path joins its
source to one of its targets. A *composite* is up while enough of its parts are. A *slope* is the
derivative as q moves along a `direction`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import comb, expm1, fsum, prod

import numpy as np

from netavail import limits
from netavail.engine.paths.listing import all_paths
from netavail.engine.structures.structure import (
    LEAST_UP,
    NO_ELEMENTS,
    Array,
    Composite,
    Connection,
    ElementSet,
    Structure,
    TooLarge,
    ValueAndSlope,
    hazard,
    independent_modules,
    set_bits,
    sets_over_modules,
)


def minimal_sets(sets: Iterable[ElementSet]) -> list[ElementSet]:
    """Return the sets in their order, without repeats and without any that holds another."""
    distinct = list(dict.fromkeys(sets))
    return [candidate for candidate in distinct if not any(other < candidate for other in distinct)]


def minimal_paths(
    structure: Structure, failing: ElementSet, most: int = limits.PATH_SETS
) -> list[ElementSet]:
    """Return a structure's minimal path sets, with only the `failing` elements in them.

    Raises TooLarge if more than `most` paths would have to be listed.
    """
    if isinstance(structure, Composite):
        return _minimal_paths_of_composite(structure, failing, most)
    stages = (all_paths(structure, most),) if isinstance(structure, Connection) else structure
    paths = [NO_ELEMENTS]
    for stage in stages:
        alternatives = minimal_sets(needs & failing for needs in stage)
        if len(paths) * len(alternatives) > most:
            raise TooLarge
        paths = [path | needs for path in paths for needs in alternatives]
    return minimal_sets(paths)


def _minimal_paths_of_composite(
    composite: Composite, failing: ElementSet, max_paths: int
) -> list[ElementSet]:
    """Return the paths of every choice of enough parts, with the gates in them written out.

    A gate is an element that stands for a structure. A path that has one is replaced by a copy for
    each path of that structure, until no gate is left.
    """
    gates = composite.gates
    failing_or_gates = failing.union(gates)

    def paths_with_gates(structure: Structure) -> list[ElementSet]:
        return minimal_paths(structure, failing_or_gates, max_paths)

    if comb(len(composite.parts), composite.needed) > max_paths:
        raise TooLarge
    parts_as_stages = [tuple(paths_with_gates(part)) for part in composite.parts]
    waiting: list[ElementSet] = []
    for chosen_parts in combinations(parts_as_stages, composite.needed):
        waiting += paths_with_gates(chosen_parts)

    paths = []
    for path in waiting:  # The list grows while it is read.
        if len(waiting) > limits.PARTIAL_PATHS_PER_PATH * max_paths:
            raise TooLarge
        gate = max(path.intersection(gates), default=None)
        if gate is None:
            paths.append(path)
        else:
            waiting += [(path - {gate}) | inner for inner in paths_with_gates(gates[gate])]
    paths = minimal_sets(paths)
    if len(paths) > max_paths:
        raise TooLarge
    return paths


class Terms:
    """The inclusion-exclusion terms of some paths. Raises TooLarge if there are too many.

    `modules` are groups of elements that lie on the same paths, and so act as one. `paths` are bit
    masks of those modules. `terms` maps each union of paths, also such a mask, to its coefficient.
    """

    def __init__(self, paths: Sequence[ElementSet]) -> None:
        modules = independent_modules(paths)
        self.modules = list(modules.values())
        self.paths = sets_over_modules(modules, len(paths))
        terms: dict[int, int] = {}
        for path in self.paths:
            terms = _with_further_path(terms, path)
            if len(terms) > limits.PATH_TERMS:
                raise TooLarge
        self.terms = {union: terms[union] for union in sorted(terms, key=self._sort_key)}

    def _sort_key(self, union: int) -> tuple[int, list[int]]:
        """Order the unions by the paths within them: single paths first, as one would by hand."""
        paths_within = [index for index, path in enumerate(self.paths) if not path & ~union]
        return len(paths_within), paths_within

    def evaluate(
        self, hazards: Sequence[float], hazard_slopes: Sequence[float]
    ) -> tuple[float, float]:
        """Return P(down) and its slope, from each element's hazard, -ln(1 - q), and its slope.

        A float is an integer over a power of two. So each module's P(up) is taken as such a
        fraction, and the terms are summed over one common denominator, with no rounding.
        """
        numerators = []
        exponents = []  # of the denominators
        for module in self.modules:
            down = -expm1(-fsum(hazards[element] for element in module))
            down_numerator, denominator = down.as_integer_ratio()
            numerators.append(denominator - down_numerator)
            exponents.append(denominator.bit_length() - 1)
        common_exponent = sum(exponents)

        all_terms = 0
        terms_with_module = [0] * len(self.modules)
        for union, coefficient in self.terms.items():
            members = set_bits(union)
            term = coefficient * prod(numerators[member] for member in members)
            term <<= common_exponent - sum(exponents[member] for member in members)
            all_terms += term
            for member in members:
                terms_with_module[member] += term

        # A term falls in proportion to itself as the hazard of any of its modules rises.
        common_denominator = 1 << common_exponent
        slope = fsum(
            fsum(hazard_slopes[element] for element in module) * (total / common_denominator)
            for module, total in zip(self.modules, terms_with_module, strict=True)
        )
        return (common_denominator - all_terms) / common_denominator, slope


def _with_further_path(terms: dict[int, int], path: int) -> dict[int, int]:
    """Return the terms of "A or the path" from those of A: P(A) + P(path) - P(A and the path)."""
    coefficients = Counter({path: 1})
    for union, coefficient in terms.items():
        coefficients[union | path] -= coefficient
    coefficients.update(terms)
    return {union: coefficient for union, coefficient in coefficients.items() if coefficient}


def evaluate_terms(expansions: Sequence[Terms], q: Array, direction: Array) -> ValueAndSlope:
    """Return the probability that each structure is down, and its slope, from its terms.

    `q` is each element's probability of being down, and the slope is taken along `direction`.
    """
    hazards = hazard(q).tolist()
    hazard_slopes = (direction / (1 - q).clip(LEAST_UP)).tolist()
    results = [terms.evaluate(hazards, hazard_slopes) for terms in expansions]
    unavailability, slope = np.transpose(results)
    return ValueAndSlope(unavailability, slope)
