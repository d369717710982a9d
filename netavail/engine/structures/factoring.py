"""A structure's probability of being down, as a sum of disjoint cases, the riskiest first.

A case has some elements down and some up. If a path avoids those that are down, the case splits by
which of that path's undecided elements is the first to be down; with none down it is up, and is
forgotten. If no path does, the case is a term of the sum. A case can end in an outage only if each
of some paths that share nothing is cut, so its risk is its chance times theirs. The risk of the
cases still open is the error bound. Each split makes a case less likely by about one element's q,
so few levels are needed where failures are rare. It asks only for witnesses, here called paths.

Cost: about (elements on a path) ** (failures that matter), each a look through the known paths.
"""

from functools import reduce
from heapq import heappop, heappush
from math import fsum
from operator import and_

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import (
    Array,
    Structure,
    ValueAndSlope,
    bit_mask,
    hazard,
    incidence,
    set_bits,
)

_NEGLIGIBLE = 1e-4  # of the error allowed: a split that has less to give is not made


class Factoring:
    """A Solver for one structure. `bound` holds at probabilities `q`, and is within the tolerance
    if the cases are `enough`.
    """

    def __init__(
        self,
        structure: Structure,
        q: Array,
        tolerance: float,
        witnesses: KnownPaths,
        budget: int,
    ) -> None:
        self._structure, self._witnesses = structure, witnesses
        self._failing = bit_mask(np.flatnonzero(q).tolist())
        self._paths: list[int] = []
        self._q: list[float] = q.tolist()
        self._sums: dict[int, float] = {}
        terms, self.low, self.bound = self._listed(tolerance, budget)
        self.enough = self.bound <= tolerance * self.low * (1 + 1e-9)
        downs = [set_bits(down) for down, _ in terms]
        width = max(map(len, downs), default=0)
        # Rows are filled up with an element past the last, which is always down.
        self._down = np.array([d + [len(q)] * (width - len(d)) for d in downs], dtype=int)
        self._down = self._down.reshape(len(terms), width)
        self._up = incidence([set_bits(up) for _, up in terms], len(q))

    def _listed(self, tolerance: float, budget: int) -> tuple[list[tuple[int, int]], float, float]:
        q, terms, low = self._q, list[tuple[int, int]](), 0.0
        still_open, last_summed, dropped = 1.0, 1.0, 0.0
        heap: list[tuple[float, int, int, float, list[int]]] = [(-1.0, 0, 0, 1.0, [])]
        for _ in range(budget):
            allowed = tolerance * low
            if still_open < last_summed * 1e-6 or still_open + dropped <= allowed or not heap:
                # The running sum has lost its digits, or says that this is enough.
                still_open = last_summed = -fsum([case[0] for case in heap])
                if still_open + dropped <= allowed or not heap:
                    break
            negative, down, up, chance, known = heappop(heap)
            still_open += negative
            alive = [path for path in known if not path & down] or self._alive(down)
            if not alive:
                terms.append((down, up))
                low += chance
                continue
            path, *others = sorted([path & ~up for path in alive], key=int.bit_count)
            # Those on every path come first: their cases end at once, and the others have them up.
            vital = reduce(and_, others, path)
            risk, used = 1.0, path ^ vital
            for other in (other ^ vital for other in others):
                if not other & used:
                    risk, used = risk * self._any_down(other), used | other
            rest = chance * (self._any_down(vital) + self._any_down(path ^ vital) * risk)
            if rest < allowed * _NEGLIGIBLE and dropped + rest < 0.9 * allowed:
                dropped += rest
                continue
            for element in set_bits(vital) + set_bits(path ^ vital):
                failed = chance * q[element]
                if own := failed if vital >> element & 1 else failed * risk:
                    heappush(heap, (-own, down | 1 << element, up, failed, alive))
                    still_open += own
                chance, up = chance * (1 - q[element]), up | 1 << element
        return terms, low, (dropped - fsum([case[0] for case in heap])) * (1 + 1e-12)

    def _any_down(self, elements: int) -> float:
        """No less than the chance of that."""
        if elements not in self._sums:
            self._sums[elements] = min(1.0, sum(self._q[element] for element in set_bits(elements)))
        return self._sums[elements]

    def _alive(self, down: int) -> list[int]:
        if known := [path for path in self._paths if not path & down]:
            return known
        if (path := self._witnesses.find(self._structure, down)) is None:
            return []
        self._paths.append(path & self._failing)
        return self._paths[-1:]

    def _slopes(self, q: Array) -> tuple[float, Array]:
        downs, ups = np.append(q, 1)[self._down], np.exp(-(self._up @ hazard(q)))
        terms = downs.prod(axis=1) * ups
        slopes = np.append(-(self._up.T @ terms) * np.exp(hazard(q)), 0)
        for place in range(downs.shape[1]):
            others = np.delete(downs, place, axis=1).prod(axis=1) * ups
            slopes += np.bincount(self._down[:, place], others, len(slopes))
        return float(terms.sum()), slopes[:-1]

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        down, slopes = self._slopes(q)
        return ValueAndSlope(
            np.array([down]), np.array([0.0 if direction is None else slopes @ direction])
        )

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        held = q if perfect is None else q * (1 - perfect.toarray()[0])
        return csr_array(self._slopes(held)[1].clip(0)[None])
