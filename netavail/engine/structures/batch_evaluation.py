"""Whether structures are down, in many failure states at once.

A *state* is a set of elements that are down, and the states of a batch are numbered from 0. A set
of states is a *bit set*: an integer with a bit for each state. So one AND or OR does the work for
the whole batch.

A *structure* says what must be up, in one of three forms. *Stages* are in series. Each is up while
one of its *alternatives*, a set of elements, is all up. A *connection* is up while a path joins its
source to one of its targets. A *composite* is up while enough of its parts are.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. A connection's `series` elements are needed on any path. It is
`limited` if its paths have a greatest length or number of hops.
"""

from collections.abc import Iterable, Mapping
from copy import copy

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.paths.traversal import states_that_reach
from netavail.engine.structures.structure import (
    Array,
    Composite,
    Connection,
    Graph,
    Stages,
    Structure,
    bit_mask,
    set_bits,
)


def to_bit_set(states: Array) -> int:
    """Return the bit set of the states that have these numbers."""
    flags = np.zeros(states.max(initial=0) + 1, bool)
    flags[states] = True
    packed = np.packbits(flags, bitorder="little")
    return int.from_bytes(packed.tobytes(), "little")


def from_bit_set(chosen: int) -> Array:
    """Return the numbers of the states in a bit set, in rising order."""
    byte_count = chosen.bit_length() // 8 + 1
    packed = np.frombuffer(chosen.to_bytes(byte_count, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))


class BatchEvaluator:
    """Finds the states of a batch in which a structure is down. All results are bit sets.

    `failed` has a row for each state, with an entry in the column of each element that is down.

    A gate, which is an element that stands for a structure, is not looked into. The caller first
    enters the states in which each gate is down, like those of any other element.
    """

    def __init__(self, failed: csr_array) -> None:
        state_count = failed.shape[0]
        self.all_states = (1 << state_count) - 1  # every state of the batch
        self.down_states: dict[int, int] = {}  # for each element that is ever down, in which states
        by_element = failed.tocsc()
        starts = by_element.indptr
        for element in np.flatnonzero(np.diff(starts)).tolist():
            states = by_element.indices[starts[element] : starts[element + 1]]
            self.down_states[element] = to_bit_set(states)
        self._reached: dict[tuple[Graph, int], list[int]] = {}  # by graph and source
        self._edges_up: dict[Graph, list[int]] = {}
        self._known_paths = KnownPaths()

    def with_more_down(self, more: Mapping[int, int]) -> "BatchEvaluator":
        """Return a copy in which each element in `more` is down in those states too."""
        changed = copy(self)
        changed.down_states = dict(self.down_states)
        for element, states in more.items():
            changed.down_states[element] = self.down_states.get(element, 0) | states
        changed.forget_paths()
        return changed

    def forget_paths(self) -> None:
        """Drop what was worked out from the elements' states, after those have changed."""
        self._reached = {}
        self._edges_up = {}

    def any_down(self, elements: Iterable[int]) -> int:
        """Return the states in which at least one of the elements is down."""
        states = 0
        for element in elements:
            if element in self.down_states:
                states |= self.down_states[element]
        return states

    def fewer_than(self, needed: int, downs: Iterable[int]) -> int:
        """Return the states in which fewer than `needed` parts are up.

        `downs` has, for each part, the states in which it is down.
        """
        # at_least[n] is the states in which n or more of the parts seen so far are up.
        at_least = [self.all_states] + [0] * needed
        for part_down in downs:
            for count in range(needed, 0, -1):
                at_least[count] |= at_least[count - 1] & ~part_down
        return self.all_states ^ at_least[needed]

    def down(self, structure: Structure) -> int:
        """Return the states in which a structure is down."""
        if isinstance(structure, Composite):
            return self.fewer_than(structure.needed, map(self.down, structure.parts))
        if isinstance(structure, Connection):
            return self._connection_down(structure)
        return self._stages_down(structure)

    def _stages_down(self, stages: Stages) -> int:
        """Return the states in which some stage has no alternative that is up."""
        states = 0
        for alternatives in stages:
            states |= self.fewer_than(1, map(self.any_down, alternatives))
        return states

    def _connection_down(self, connection: Connection) -> int:
        """Return the states in which no path within the limits joins the source to a target."""
        graph = connection.graph
        reached = self._reached_from(graph, connection.source)
        targets_down = (
            ~reached[target] | self.any_down(graph.ending[target]) for target in connection.targets
        )
        states = self.fewer_than(1, targets_down)
        states |= self.any_down(connection.series | graph.ending[connection.source])
        if connection.limited:
            states |= self._beyond_limits(connection, undecided=self.all_states ^ states)
        return states

    def _reached_from(self, graph: Graph, source: int) -> list[int]:
        """Return, for each vertex, the states in which a path from the source arrives at it."""
        if graph not in self._edges_up:
            self._edges_up[graph] = [~self.any_down(edge.needs) for edge in graph.edges]
        if (graph, source) not in self._reached:
            self._reached[graph, source] = states_that_reach(
                graph.arcs,
                source,
                all_states=self.all_states,
                edges_up=self._edges_up[graph],
                blocked_states=lambda vertex: self.any_down(graph.passing[vertex]),
            )
        return self._reached[graph, source]

    def _beyond_limits(self, connection: Connection, undecided: int) -> int:
        """Return those of the `undecided` states in which no path keeps within the limits.

        This takes a search for one state at a time. But a path that is found settles all states in
        which it is up, so few searches are needed.
        """
        beyond_limits = 0
        while undecided:
            state = undecided & -undecided  # the lowest bit
            failed = [element for element, states in self.down_states.items() if states & state]
            path = self._known_paths.find(connection, bit_mask(failed))
            if path is None:
                beyond_limits |= state
                undecided &= ~state
            else:
                undecided &= self.any_down(set_bits(path))
        return beyond_limits
