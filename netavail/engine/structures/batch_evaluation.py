"""Structures in many states at once. A set of states is an integer, with a bit for each."""

from collections.abc import Iterable, Mapping
from copy import copy
from functools import reduce
from operator import or_

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import (
    Array,
    Composite,
    Connection,
    Graph,
    Structure,
    bit_mask,
    set_bits,
)


def to_bit_set(states: Array) -> int:
    flags = np.zeros(states.max(initial=0) + 1, bool)
    flags[states] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def from_bit_set(chosen: int) -> Array:
    packed = np.frombuffer(chosen.to_bytes(chosen.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))


class BatchEvaluator:
    """`failed` has a row for each state and a column for each element. Whoever asks about a
    structure with gates first enters those in `out`, as further elements.
    """

    def __init__(self, failed: csr_array) -> None:
        self.all, by_element = (1 << failed.shape[0]) - 1, failed.tocsc()
        used = np.flatnonzero(np.diff(by_element.indptr)).tolist()
        starts = by_element.indptr
        self.out = {e: to_bit_set(by_element.indices[starts[e] : starts[e + 1]]) for e in used}
        self._arrivals: dict[tuple[Graph, int], list[int]] = {}
        self._edges_up: dict[Graph, list[int]] = {}
        self._witnesses = KnownPaths()

    def with_more_out(self, more: Mapping[int, int]) -> "BatchEvaluator":
        """Return a copy in which some elements are out in further states."""
        other = copy(self)
        other.out = self.out | {e: self.out.get(e, 0) | states for e, states in more.items()}
        other.forget_paths()
        return other

    def forget_paths(self) -> None:
        """Drop what was worked out from `out`, after that has changed."""
        self._arrivals = {}
        self._edges_up = {}

    def any_out(self, elements: Iterable[int]) -> int:
        return reduce(or_, (self.out.get(element, 0) for element in elements), 0)

    def fewer_than(self, needed: int, downs: Iterable[int]) -> int:
        """The states in which not so many are up."""
        so_many = [self.all] + [0] * needed
        for down in downs:
            for count in range(needed, 0, -1):
                so_many[count] |= so_many[count - 1] & ~down
        return self.all ^ so_many[needed]

    def down(self, structure: Structure) -> int:
        if isinstance(structure, Composite):
            return self.fewer_than(structure.needed, map(self.down, structure.parts))
        if not isinstance(structure, Connection):
            return reduce(or_, (self.fewer_than(1, map(self.any_out, s)) for s in structure), 0)
        graph, arrivals = structure.graph, self._arrivals_from(structure.graph, structure.source)
        ends = (~arrivals[end] | self.any_out(graph.ending[end]) for end in structure.targets)
        down = self.fewer_than(1, ends) | self.any_out(
            structure.series | graph.ending[structure.source]
        )
        return self._past_limits(structure, self.all ^ down) | down if structure.limited else down

    def _arrivals_from(self, graph: Graph, source: int) -> list[int]:
        if (graph, source) not in self._arrivals:
            if graph not in self._edges_up:
                self._edges_up[graph] = [~self.any_out(edge.needs) for edge in graph.edges]
            arrivals, waiting, up = [0] * len(graph.passing), {source: None}, self._edges_up[graph]
            arrivals[source] = self.all
            while waiting:
                del waiting[here := next(iter(waiting))]
                onward = arrivals[here] & ~self.any_out(
                    graph.passing[here] if here != source else ()
                )
                for index, far in graph.arcs[here]:
                    if fresh := onward & up[index] & ~arrivals[far]:
                        arrivals[far] |= fresh
                        waiting[far] = None
            self._arrivals[graph, source] = arrivals
        return self._arrivals[graph, source]

    def _past_limits(self, connection: Connection, undecided: int) -> int:
        """A path that is found for one state settles all in which it is up."""
        down = 0
        while undecided:
            state = undecided & -undecided
            failed = [element for element, out in self.out.items() if out & state]
            if (path := self._witnesses.find(connection, bit_mask(failed))) is None:
                down |= state
            undecided &= ~state if path is None else self.any_out(set_bits(path))
        return down
