"""Which elements are in a minimal cut set of two, for many structures at once.

Once such an element has failed, the structure has a new single point of failure. A ring of n edges
has about n^2 such cut sets, so they are never listed: only their members are found.

- For listed alternatives, it is enough to know which of them each element is on.
- For plain connections, `edge_cuts.EdgeCuts` does the work once for each graph.
- Any other structure is tried in the double failures that could take it down.

A structure's *row* is its index among the structures, and a *path* is a set of elements that keeps
it up.

A *gate* is an element that stands for a whole structure.

A *structure* says what must be up, in one of three forms. *Stages* are in series. Each is up while
one of its *alternatives*, a set of elements, is all up. A *connection* is up while a path joins its
source to one of its targets. A *composite* is up while enough of its parts are.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

from netavail.engine.cuts.edge_cuts import EdgeCuts
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.batch_evaluation import BatchEvaluator, from_bit_set
from netavail.engine.structures.structure import (
    NO_ELEMENTS,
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

# The double failures of a batch are the bits of one integer, which should stay some kilobytes long.
_PAIRS_IN_BATCH = 30_000


def in_double_cuts(
    structures: Sequence[Structure],
    paths: Sequence[ElementSet | None],
    single_points: Sequence[ElementSet],
) -> list[ElementSet]:
    """Return, for each structure, the elements that are in a minimal cut set of two elements.

    Each structure comes with its single points of failure, and with one path, which is None if the
    structure is down.
    """
    members = [NO_ELEMENTS] * len(structures)
    edge_cuts: dict[Graph, EdgeCuts] = {}
    trials = _DoubleFailureTrials(structures)
    for row, structure in enumerate(structures):
        path = paths[row]
        # A path of nothing but single points survives every other failure.
        if path is None or path == single_points[row]:
            continue
        if isinstance(structure, tuple):  # stages
            members[row] = _in_double_cuts_of_stages(structure, single_points[row])
        elif isinstance(structure, Connection) and _suits_edge_cuts(structure):
            if structure.graph not in edge_cuts:
                edge_cuts[structure.graph] = EdgeCuts(structure.graph)
            members[row] = edge_cuts[structure.graph].in_double_cuts(structure, single_points[row])
        else:
            trials.add(row, path, single_points[row])
    trials.run_batch()
    for row, elements in trials.members_by_row.items():
        members[row] = elements
    return members


def _suits_edge_cuts(connection: Connection) -> bool:
    """Return whether it has one target, no limits, and no element on both a vertex and an edge."""
    return len(connection.targets) == 1 and not connection.limited and not connection.graph.tangled


def _in_double_cuts_of_stages(stages: Stages, single_points: ElementSet) -> ElementSet:
    """Return the elements of the pairs that take down every alternative of some stage."""
    members: set[int] = set()
    for stage in stages:
        all_alternatives = (1 << len(stage)) - 1
        # The key of a group of elements is a bit mask of the alternatives that need them.
        elements_on = independent_modules(needs - single_points for needs in stage)
        for first, second in combinations(elements_on, 2):
            if first | second == all_alternatives:
                members.update(elements_on[first], elements_on[second])
    return frozenset(members)


class _DoubleFailureTrials:
    """Tries structures in batches of double failures, and notes the elements of the fatal ones."""

    def __init__(self, structures: Sequence[Structure]) -> None:
        self.members_by_row: dict[int, ElementSet] = {}
        self._structures = structures
        self._known_paths = KnownPaths()
        # The batch: its structures' single points of failure by row, and the pairs to try.
        self._single_points: dict[int, ElementSet] = {}
        self._pairs: set[tuple[int, int]] = set()

    def add(self, row: int, path: ElementSet, single_points: ElementSet) -> None:
        """Add a structure to the batch, with the pairs of elements that might take it down.

        Such a pair has one element on the path, and the other on any detour round that element.
        """
        for first in path - single_points:
            detour = self._known_paths.find(self._structures[row], 1 << first)
            if detour is None:  # It is fatal alone, so it is in no minimal pair.
                continue
            for second in set_bits(detour):
                if second not in single_points:
                    self._pairs.add((min(first, second), max(first, second)))
        self._single_points[row] = single_points
        if len(self._pairs) >= _PAIRS_IN_BATCH:
            self.run_batch()

    def run_batch(self) -> None:
        """Try each structure of the batch in all of its double failures, and begin a new batch."""
        pairs = sorted(self._pairs)
        element_count = 1 + max((second for _, second in pairs), default=0)
        failed = incidence(pairs, element_count)
        evaluator = BatchEvaluator(failed)
        # A gate's structure names only lower gates, so those are entered first.
        for gate, structure in sorted(self._gates().items()):
            evaluator.down_states[gate] = evaluator.down(structure)
        for row, single_points in self._single_points.items():
            fatal_pairs = evaluator.down(self._structures[row])
            minimal_pairs = fatal_pairs & ~evaluator.any_down(single_points)
            elements = failed[from_bit_set(minimal_pairs)].indices
            self.members_by_row[row] = frozenset(elements.tolist())
        self._single_points = {}
        self._pairs = set()

    def _gates(self) -> Mapping[int, Structure]:
        """Return the batch's gates: the elements that stand for structures, with those."""
        gates: dict[int, Structure] = {}
        for row in self._single_points:
            structure = self._structures[row]
            if isinstance(structure, Composite):
                gates |= structure.gates
        return gates
