"""Whether a structure is up while some elements are down, and by which of the others.

A witness is a set of elements that keeps a structure up: a path, or the paths of enough parts.
Methods that ask for nothing else work on any structure. Sets are bit masks here.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import (
    Composite,
    Connection,
    ElementSet,
    Graph,
    Structure,
    bit_mask,
    set_bits,
)

_LENGTH_STEP = 1e-3  # the finder rounds each edge's length to this


class _Case(NamedTuple):
    down: int
    gates: Mapping[int, Structure]
    first_gate: int
    known: dict[int, int | None]  # the witnesses of the gates that have been looked at


class KnownPaths:
    """It keeps the paths that it has found, so one should serve many questions."""

    def __init__(self) -> None:
        self._finders: dict[Graph, PathFinder] = {}
        self._paths: dict[Connection, list[int]] = defaultdict(list)
        self._mask = cache(bit_mask)

    def find(self, structure: Structure, down: int) -> int | None:
        """A witness that has no gate in it; None if the structure is down."""
        gates = structure.gates if isinstance(structure, Composite) else {}
        return self._of(structure, _Case(down, gates, min(gates, default=0), {}))

    def _of(self, structure: Structure, case: _Case) -> int | None:
        if isinstance(structure, Connection):
            return self._of_connection(structure, case)
        whole = 0
        if isinstance(structure, Composite):
            missing = structure.needed
            for part in structure.parts:
                if (own := self._of(part, case)) is not None:
                    whole, missing = whole | own, missing - 1
                if not missing:
                    return whole
            return None
        for stage in structure:
            ways = (self._spelt_out(self._mask(needs), case) for needs in stage)
            if (own := next((way for way in ways if way is not None), None)) is None:
                return None
            whole |= own
        return whole

    def _spelt_out(self, path: int, case: _Case) -> int | None:
        if path & case.down:
            return None
        if not case.gates:
            return path
        whole = path & (1 << case.first_gate) - 1
        for gate in set_bits(path ^ whole):
            if gate not in case.known:
                case.known[gate] = self._of(case.gates[gate], case)
            if (own := case.known[gate]) is None:
                return None
            whole |= own
        return whole

    def _of_connection(self, connection: Connection, case: _Case) -> int | None:
        paths = self._paths[connection]
        for path in paths:
            if not path & case.down and (own := self._spelt_out(path, case)) is not None:
                return own
        while True:
            closed = [gate for gate, own in case.known.items() if own is None]
            if (needs := self._path(connection, frozenset(set_bits(case.down) + closed))) is None:
                return None
            paths.append(bit_mask(needs))
            if (own := self._spelt_out(paths[-1], case)) is not None:
                return own

    def _path(self, connection: Connection, banned: ElementSet) -> ElementSet | None:
        """The shortest path of all is quick to find, and mostly settles whether there is one."""
        graph, source, targets = connection.graph, connection.source, connection.targets
        if graph not in self._finders:
            self._finders[graph] = PathFinder(graph, defaultdict(float))
        finder = self._finders[graph]
        too_long = PathFinder.weight_of(connection.max_length + _LENGTH_STEP * len(graph.passing))
        unlimited = Connection(graph, source, targets, connection.series)
        walk = finder.shortest_path(unlimited, banned, too_long)
        if walk is None:
            return None
        length = sum(graph.edges[index].length for index in walk.edges)
        if length > connection.max_length or len(walk.edges) > connection.max_hops:
            walk = finder.shortest_path(connection, banned)
        return connection.needs(walk) if walk else None

    def vital(self, structure: Structure, among: ElementSet) -> ElementSet:
        """Those of some elements that take a structure down each by itself."""
        doubtful, found = bit_mask(among), []
        while doubtful:
            last = doubtful.bit_length() - 1
            if (witness := self.find(structure, 1 << last)) is None:
                found.append(last)
            doubtful &= ~(1 << last) if witness is None else witness
        return frozenset(found)
