"""Minimal cut sets, and the first-order sum over them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import nlargest
from math import prod

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.paths.search import PathFinder, all_paths
from netavail.engine.structures.path_sets import minimal, minimal_paths
from netavail.engine.structures.structure import (
    Array,
    Composite,
    Connection,
    ElementSet,
    Stages,
    Structure,
    TooLarge,
    ValueAndSlope,
    bit_mask,
    independent_modules,
    set_bits,
    sets_over_modules,
)

Cut = tuple[tuple[int, ...], ...]  # any one element from each of these makes a cut set


@dataclass(frozen=True)
class CutSets:
    cuts: Sequence[Cut]
    order: int | None  # those of more elements are left out; None if none is

    def likeliest(self, q: Array, count: int) -> list[tuple[float, tuple[int, ...]]]:
        found = []
        for cut in self.cuts:
            best: list[tuple[float, tuple[int, ...]]] = [(1.0, ())]
            for module in cut:
                best = nlargest(count, ((p * q[e], (*s, e)) for p, s in best for e in module))
            found += best
        return nlargest(count, found)


class CutSearch:
    """Cut sets by rising order, without listing all paths.

    Every cut set holds an element of every path. So: take a path that has survived the failures
    so far and fail each of its elements in turn. Paths once found are kept, and a new one is
    sought only when all of them are cut. Order k costs about (path length)^(k - 1) steps.
    """

    def __init__(
        self, structure: Structure, failing: ElementSet, steps: int = limits.CUT_SEARCH_STEPS
    ) -> None:
        self.structure, self.failing, self.steps = structure, failing, steps
        self.paths: list[int] = []
        self.cuts: list[int] = []
        self.order, self.complete = -1, False
        self._use: dict[int, float] = defaultdict(float)
        self._witnesses = KnownPaths()

    def deepen(self) -> None:
        """Find the cut sets of the next order. Raises TooLarge and keeps those before."""
        self._found: list[int] = []
        self._open = False
        self._smaller: dict[int, list[int]] = {}
        for cut in self.cuts:
            for element in set_bits(cut):
                self._smaller.setdefault(element, []).append(cut)
        self._branch(0, 0, self.order + 1, self.paths)
        self.cuts += self._found
        self.order, self.complete = self.order + 1, not self._open

    def _branch(self, failed: int, spared: int, left: int, known: list[int]) -> None:
        alive = [path for path in known if not path & failed]
        self._spend(len(known) + 20)
        if not alive:
            alive = [path for path in self.paths if not path & failed] or self._seek(failed)
        if not alive:
            self._found += [failed] if left == 0 else []
            return
        choices = min((path & ~spared for path in alive), key=int.bit_count)
        self._open |= bool(choices) and left <= 1
        if left == 1:
            for path in alive:
                choices &= path
        for element in set_bits(choices) if left else ():
            more = failed | 1 << element
            if all(cut & ~more for cut in self._smaller.get(element, ())):
                self._branch(more, spared, left - 1, alive)
            spared |= 1 << element

    def _spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise TooLarge

    def _seek(self, failed: int) -> list[int]:
        banned, structure = frozenset(set_bits(failed)), self.structure
        if isinstance(structure, Composite):
            self._spend(20_000)
            witness = self._witnesses.find(structure, failed)
            needs = None if witness is None else frozenset(set_bits(witness))
        elif isinstance(structure, Connection):
            self._spend(60 * len(structure.graph.edges))
            # Shunning elements already used makes each new path survive many failures.
            walk = PathFinder(structure.graph, self._use).shortest_path(structure, banned)
            needs = structure.needs(walk) if walk else None
        else:
            usable = [[n for n in stage if banned.isdisjoint(n)] for stage in structure]
            self._spend(sum(map(len, structure)))
            chosen = (min(s, key=lambda n: sum(self._use[e] for e in n)) for s in usable)
            needs = frozenset().union(*chosen) if all(usable) else None
        if needs is None:
            return []
        for element in needs & self.failing:
            self._use[element] += 1
        self.paths.append(bit_mask(needs & self.failing))
        return self.paths[-1:]


def _transversals(stage: Sequence[ElementSet]) -> Iterator[Cut]:
    groups = independent_modules(stage)
    members, cuts = list(groups.values()), [0]
    for path in sets_over_modules(groups, len(stage)):
        kept = [cut for cut in cuts if cut & path]
        grown = [cut | 1 << m for cut in cuts if not cut & path for m in set_bits(path)]
        cuts = kept + [cut for cut in grown if all(other & ~cut for other in kept)]
        if len(cuts) > limits.LISTED_CUT_SETS:
            raise TooLarge
    return (tuple(tuple(members[m]) for m in set_bits(cut)) for cut in cuts)


def _all_cuts(stages: Stages) -> list[Cut]:
    """Berge's method on each stage, with modules in place of elements."""
    groups = independent_modules(needs for stage in stages for needs in stage)
    members = {module[0]: tuple(module) for module in groups.values()}
    cuts: list[ElementSet] = []
    for stage in stages:
        for cut in _transversals(minimal(needs.intersection(members) for needs in stage)):
            chosen: list[ElementSet] = [frozenset()]
            for alternatives in cut:
                chosen = [some | {first} for some in chosen for first in alternatives]
                if len(cuts) + len(chosen) > limits.LISTED_CUT_SETS:
                    raise TooLarge
            cuts += chosen
    return [tuple(members[first] for first in sorted(cut)) for cut in minimal(cuts)]


def cut_sets(structure: Structure, failing: ElementSet, order: int) -> CutSets:
    """All minimal cut sets if they are few; otherwise those up to `order`, as far as affordable."""
    with suppress(TooLarge):
        if isinstance(structure, Connection):
            listed: Stages = (tuple(all_paths(structure, limits.PATH_SETS)),)
        elif isinstance(structure, Composite):
            listed = (tuple(minimal_paths(structure, failing)),)
        else:
            listed = structure
        return CutSets(_all_cuts(tuple(tuple(n & failing for n in s) for s in listed)), None)
    search = CutSearch(structure, failing)
    with suppress(TooLarge):
        while not search.complete and (search.order < order or not search.cuts):
            search.deepen()
    cuts = [tuple((element,) for element in set_bits(cut)) for cut in search.cuts]
    return CutSets(cuts, None if search.complete else search.order)


class FirstOrder:
    """A Solver by the vendors' convention: the sum, over cut sets, of the product of their q."""

    def __init__(self, cut_sets: Sequence[CutSets], elements: int) -> None:
        self.cut_sets, self.elements = cut_sets, elements

    def _slopes(
        self, row: int, q: list[float], perfect: ElementSet
    ) -> tuple[float, dict[int, float]]:
        total, slopes = 0.0, dict[int, float]()
        for cut in self.cut_sets[row].cuts:
            sums = [sum(q[e] for e in module if e not in perfect) for module in cut]
            total += prod(sums)
            for index, module in enumerate(cut):
                others = prod(sums[:index] + sums[index + 1 :])
                for element in module:
                    slopes[element] = slopes.get(element, 0.0) + others
        return total, slopes

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        values, way = q.tolist(), (0 * q if direction is None else direction).tolist()
        rows = [self._slopes(row, values, frozenset()) for row in range(len(self.cut_sets))]
        slopes = [sum(way[e] * slope for e, slope in each.items()) for _, each in rows]
        return ValueAndSlope(np.array([total for total, _ in rows]), np.array(slopes, dtype=float))

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        values, starts = q.tolist(), [0]
        columns, slopes = list[int](), list[float]()
        for row in range(len(self.cut_sets)):
            held = () if perfect is None else perfect.indices[slice(*perfect.indptr[row : row + 2])]
            each = self._slopes(row, values, frozenset(map(int, held)))[1]
            columns += each
            slopes += each.values()
            starts.append(len(columns))
        parts = np.array(slopes, dtype=float), np.array(columns, dtype=int), np.array(starts)
        return csr_array(parts, shape=(len(self.cut_sets), self.elements))
