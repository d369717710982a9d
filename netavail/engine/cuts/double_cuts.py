"""Which elements are in a minimal cut set of two, for many structures at once.

Once such an element has failed, the structure has a new single point of failure. A chain of n
links has about n^2 such cut sets, so they are never listed: only their members are found.

- Listed routes are settled by which of them each element is on.
- Plain connections are settled by `edge_cuts.EdgeCuts`, once for each graph.
- Any other structure is tried in the double failures that could take it down.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

from netavail.engine.cuts.edge_cuts import EdgeCuts
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.batch_evaluation import BatchEvaluator, from_bit_set
from netavail.engine.structures.structure import (
    Composite,
    Connection,
    ElementSet,
    Graph,
    Stages,
    Structure,
    incidence,
    independent_modules,
    set_bits,
)

_PAIRS_AT_ONCE = 30_000  # a set of states is one integer, which should stay some kilobytes long
_Pair = tuple[int, int]


def in_double_cuts(
    structures: Sequence[Structure],
    paths: Sequence[ElementSet | None],
    single_points: Sequence[ElementSet],
) -> list[ElementSet]:
    """Return, for each structure, the elements that are in a minimal cut set of two elements.

    Each structure comes with its single points of failure, and with a set of elements that keeps
    it up, which is None if it is down.
    """
    members: list[ElementSet] = [frozenset()] * len(structures)
    edge_cuts: dict[Graph, EdgeCuts] = {}
    trials = _Trials(structures, members)
    for row, structure in enumerate(structures):
        path = paths[row]
        if path is None or path == single_points[row]:
            continue
        if isinstance(structure, tuple):
            members[row] = _of_listed_routes(structure, single_points[row])
        elif isinstance(structure, Connection) and _is_plain(structure):
            if structure.graph not in edge_cuts:
                edge_cuts[structure.graph] = EdgeCuts(structure.graph)
            members[row] = edge_cuts[structure.graph].in_double_cuts(structure, single_points[row])
        else:
            trials.add(row, path, single_points[row])
    trials.run()
    return members


def _is_plain(connection: Connection) -> bool:
    return len(connection.targets) == 1 and not connection.limited and not connection.graph.tangled


def _of_listed_routes(stages: Stages, single_points: ElementSet) -> ElementSet:
    """Two elements are a cut set if each alternative of some stage needs one of them."""
    members: set[int] = set()
    for stage in stages:
        all_alternatives = (1 << len(stage)) - 1
        by_alternatives = independent_modules(needs - single_points for needs in stage)
        for one, other in combinations(by_alternatives, 2):
            if one | other == all_alternatives:
                members.update(by_alternatives[one], by_alternatives[other])
    return frozenset(members)


class _Trials:
    """Tries structures in batches of double failures, and enters what it finds in `members`."""

    def __init__(self, structures: Sequence[Structure], members: list[ElementSet]) -> None:
        self._structures = structures
        self._members = members
        self._witnesses = KnownPaths()
        self._single_points: dict[int, ElementSet] = {}  # by the rows of the batch
        self._pairs: set[_Pair] = set()

    def add(self, row: int, path: ElementSet, single_points: ElementSet) -> None:
        """A cut set has one element on the path, and the other on any way round that element."""
        for first in path - single_points:
            way_round = self._witnesses.find(self._structures[row], 1 << first) or 0
            seconds = (second for second in set_bits(way_round) if second not in single_points)
            self._pairs.update((min(first, second), max(first, second)) for second in seconds)
        self._single_points[row] = single_points
        if len(self._pairs) >= _PAIRS_AT_ONCE:
            self.run()

    def run(self) -> None:
        """Try the batch, and begin a new one."""
        pairs = sorted(self._pairs)
        element_count = 1 + max((second for _, second in pairs), default=0)
        failed = incidence(pairs, element_count)
        states = BatchEvaluator(failed)
        for gate, structure in sorted(self._gates().items()):  # the lower ones come first
            states.out[gate] = states.down(structure)
        for row, single_points in self._single_points.items():
            cuts = states.down(self._structures[row]) & ~states.any_out(single_points)
            self._members[row] = frozenset(failed[from_bit_set(cuts)].indices.tolist())
        self._single_points = {}
        self._pairs = set()

    def _gates(self) -> Mapping[int, Structure]:
        gates: dict[int, Structure] = {}
        for row in self._single_points:
            if isinstance(structure := self._structures[row], Composite):
                gates |= structure.gates
        return gates
