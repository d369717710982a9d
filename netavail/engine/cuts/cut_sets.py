"""Minimal cut sets: the sets of elements whose failure takes a structure down, with none to spare.

A cut set's *order* is its number of elements. A *path* is a set of elements that keeps the
structure up, so every cut set holds an element of every path.

Where the paths are few, they are listed, and Berge's algorithm for the minimal transversals of a
hypergraph gives all cut sets. Otherwise `CutSearch` finds the cut sets of low order. Both take a
structure as a whole: `by_blocks.py` first splits it, and is the way in for services.

A *structure* says what must be up, in one of three forms. *Stages* are in series. Each is up while
one of its *alternatives*, a set of elements, is all up. A *connection* is up while a path joins its
source to one of its targets. A *composite* is up while enough of its parts are.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import nlargest
from math import prod
from typing import NamedTuple

from netavail import limits
from netavail.engine.cuts.least_used_paths import LeastUsedPaths
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.paths.listing import all_paths
from netavail.engine.paths.search import PathFinder
from netavail.engine.reduction.modules import modules_of
from netavail.engine.structures.path_sets import minimal_paths, minimal_sets
from netavail.engine.structures.structure import (
    NO_ELEMENTS,
    Composite,
    Connection,
    ElementSet,
    Stages,
    Structure,
    TooLarge,
    Walk,
    bit_mask,
    independent_modules,
    restricted_to,
    set_bits,
    sets_over_modules,
)

# A family of cut sets, written as modules: groups of elements that lie on the same paths. Any one
# element from each of the modules makes a cut set.
Cut = tuple[tuple[int, ...], ...]

# What each piece of work counts in the budget of a search. One step is a look at one known path.
_STEPS_PER_BRANCH = 20
_STEPS_PER_EDGE_SEARCHED = 15
_STEPS_PER_EDGE_SEARCHED_WITHIN_LIMITS = 60
_STEPS_PER_COMPOSITE_SEARCHED = 20_000


class LikelyCutSet(NamedTuple):
    """A cut set, with the probability that all its elements are down."""

    probability: float
    elements: tuple[int, ...]


@dataclass(frozen=True)
class CutSets:
    """The minimal cut sets of one structure, as far as they were found."""

    cuts: Sequence[Cut]
    order: int | None  # Cut sets of more elements are left out. It is None if none is left out.

    @property
    def modules(self) -> set[tuple[int, ...]]:
        """The modules that the families are made of. They do not overlap."""
        return {module for cut in self.cuts for module in cut}

    @property
    def elements(self) -> ElementSet:
        """The elements that are in any of the cut sets."""
        return NO_ELEMENTS.union(*self.modules)

    def likeliest(self, q: Mapping[int, float], count: int) -> list[LikelyCutSet]:
        """Return the `count` likeliest cut sets, if `q` is each element's chance of being down.

        A family may stand for very many cut sets. So it is multiplied out a module at a time, and
        only the likeliest beginnings are kept. Only the families with the best cut sets are tried.
        """
        best_of = {
            module: max((q[element], element) for element in module) for module in self.modules
        }

        def best_cut_set(cut: Cut) -> tuple[float, list[int]]:
            best = [best_of[module] for module in cut]
            return prod(chance for chance, _ in best), [element for _, element in best]

        candidates = []
        for cut in nlargest(count, self.cuts, key=best_cut_set):
            beginnings: list[tuple[float, tuple[int, ...]]] = [(1.0, ())]
            for module in cut:
                extended = (
                    (probability * q[element], (*elements, element))
                    for probability, elements in beginnings
                    for element in module
                )
                beginnings = nlargest(count, extended)
            candidates += beginnings
        return [LikelyCutSet(*candidate) for candidate in nlargest(count, candidates)]


def cut_sets(
    structure: Structure, failing: ElementSet, order: int, *, must_find_one: bool = True
) -> CutSets:
    """Return a structure's minimal cut sets among the `failing` elements.

    All are returned if they are few. Otherwise those up to `order` are, or, with `must_find_one`,
    up to the lowest order that has any. The search stops earlier if its budget ends, and the result
    says where. Only the first element of each module is tried, and stands for the others.
    """
    with suppress(TooLarge):
        return CutSets(_all_cut_sets(_as_stages(structure, failing)), order=None)
    module_of = {module[0]: tuple(module) for module in modules_of([structure], failing)}
    search = CutSearch(structure, frozenset(module_of))
    with suppress(TooLarge):
        while not search.complete and (search.order < order or (must_find_one and not search.cuts)):
            search.deepen()
    cuts = [tuple(module_of[element] for element in set_bits(cut)) for cut in search.cuts]
    return CutSets(cuts, order=None if search.complete else search.order)


def _as_stages(structure: Structure, failing: ElementSet) -> Stages:
    """Return a structure as listed alternatives, of its `failing` elements. Raises TooLarge."""
    if isinstance(structure, Connection):
        stages: Stages = (tuple(all_paths(structure, limits.PATH_SETS)),)
    elif isinstance(structure, Composite):
        stages = (tuple(minimal_paths(structure, failing)),)
    else:
        stages = structure
    return restricted_to(stages, failing)


def _all_cut_sets(stages: Stages) -> list[Cut]:
    """Return all minimal cut sets of stages in series. Raises TooLarge if they are too many.

    They are the cut sets of each stage, less those that hold another. To keep them few, each
    module is represented by its first element until the end.
    """
    modules = independent_modules(needs for stage in stages for needs in stage)
    module_of = {module[0]: tuple(module) for module in modules.values()}
    cuts: list[ElementSet] = []
    for stage in stages:
        alternatives = minimal_sets(needs.intersection(module_of) for needs in stage)
        for family in _minimal_transversals(alternatives):
            cuts += _multiplied_out(family, max_cuts=limits.LISTED_CUT_SETS - len(cuts))
    if len(stages) > 1:
        cuts = minimal_sets(cuts)
    return [tuple(module_of[element] for element in sorted(cut)) for cut in cuts]


def _multiplied_out(family: Cut, max_cuts: int) -> list[ElementSet]:
    """Return every choice of one element from each module. Raises TooLarge past `max_cuts`."""
    cuts = [NO_ELEMENTS]
    for module in family:
        cuts = [cut | {element} for cut in cuts for element in module]
        if len(cuts) > max_cuts:
            raise TooLarge
    return cuts


def _minimal_transversals(paths: Sequence[ElementSet]) -> list[Cut]:
    """Return the minimal sets that meet every path, by Berge's algorithm. Raises TooLarge.

    It takes one path at a time. A cut that misses the new path is extended by each of that path's
    modules in turn. Cuts and paths are bit masks of modules meanwhile.
    """
    modules = independent_modules(paths)
    cuts = [0]
    for path in sets_over_modules(modules, len(paths)):
        meeting = [cut for cut in cuts if cut & path]
        missing = [cut for cut in cuts if not cut & path]
        extended = [cut | 1 << module for cut in missing for module in set_bits(path)]
        # An extended cut is minimal unless it holds one that needed no extension.
        cuts = meeting + [cut for cut in extended if all(other & ~cut for other in meeting)]
        if len(cuts) > limits.LISTED_CUT_SETS:
            raise TooLarge
    members = [tuple(module) for module in modules.values()]
    return [tuple(members[module] for module in set_bits(cut)) for cut in cuts]


class CutSearch:
    """Finds the minimal cut sets by rising order, without listing all paths.

    It takes a path that has survived the failures so far, and fails each of its elements in turn.
    Paths are kept, and a new one is sought only when all known paths are cut. Order k costs about
    (elements on a path) ** (k - 1) steps, and `steps` is the budget for all orders together.

    `cuts` are all minimal cut sets of up to `order` elements, and the search is `complete` if there
    are no larger ones. `cuts` and `paths` are bit masks of the `failing` elements.
    """

    def __init__(
        self, structure: Structure, failing: ElementSet, steps: int = limits.CUT_SEARCH_STEPS
    ) -> None:
        self.cuts: list[int] = []
        self.paths: list[int] = []
        self.order = -1  # Order 0 is the empty cut set, of a structure that is never up.
        self.complete = False
        self._structure = structure
        self._failing = failing
        self._steps_left = steps
        self._times_used: dict[int, float] = defaultdict(float)  # by element, in the known paths
        self._known_paths = KnownPaths()
        self._least_used_paths: LeastUsedPaths | None = None
        # These three belong to the order that is being searched.
        self._new_cuts: list[int] = []
        self._may_have_larger_cuts = False
        self._smaller_cuts_with: dict[int, list[int]] = {}  # by element

    def deepen(self) -> None:
        """Find the cut sets of the next order. If this raises TooLarge, the earlier ones stay."""
        self._new_cuts = []
        self._may_have_larger_cuts = False
        self._smaller_cuts_with = {}
        for cut in self.cuts:
            for element in set_bits(cut):
                self._smaller_cuts_with.setdefault(element, []).append(cut)
        self._branch(failed=0, spared=0, failures_left=self.order + 1, paths=self.paths)
        self.cuts += self._new_cuts
        self.order += 1
        self.complete = not self._may_have_larger_cuts

    def _branch(self, failed: int, spared: int, failures_left: int, paths: list[int]) -> None:
        """Collect the minimal cut sets that add `failures_left` elements to the `failed` ones.

        The `spared` elements are not tried, since an earlier branch has covered them. `paths` are
        the known paths that survived before the last failure.
        """
        surviving = [path for path in paths if not path & failed]
        self._spend(len(paths) + _STEPS_PER_BRANCH)
        if not surviving:
            surviving = self._paths_avoiding(failed)
        if not surviving:
            if failures_left == 0:
                self._new_cuts.append(failed)
            return

        candidates = min((path & ~spared for path in surviving), key=int.bit_count)
        # This branch ends at the present order with elements that could still fail, so the search
        # cannot be called complete.
        if candidates and failures_left <= 1:
            self._may_have_larger_cuts = True
        if failures_left == 0:
            return
        if failures_left == 1:  # The last failure must cut all surviving paths at once.
            for path in surviving:
                candidates &= path
        for element in set_bits(candidates):
            now_failed = failed | 1 << element
            holds_no_smaller_cut = all(
                cut & ~now_failed for cut in self._smaller_cuts_with.get(element, ())
            )
            if holds_no_smaller_cut:
                self._branch(now_failed, spared, failures_left - 1, surviving)
            spared |= 1 << element

    def _spend(self, steps: int) -> None:
        """Take steps from the budget, and raise TooLarge if it is overdrawn."""
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooLarge

    def _paths_avoiding(self, failed: int) -> list[int]:
        """Return the known paths that avoid these elements, or else a new one, or else none."""
        surviving = [path for path in self.paths if not path & failed]
        if surviving:
            return surviving
        needs = self._search_for_path(failed)
        if needs is None:
            return []
        needs &= self._failing
        for element in needs:
            self._times_used[element] += 1
        path = bit_mask(needs)
        self.paths.append(path)
        return [path]

    def _search_for_path(self, failed: int) -> ElementSet | None:
        """Return the elements of a path that avoids the failed ones, or None if there is none.

        Where it can, it shuns the elements of the known paths. The new path then survives many of
        the failures that cut those.
        """
        structure = self._structure
        if isinstance(structure, Composite):
            self._spend(_STEPS_PER_COMPOSITE_SEARCHED)
            path = self._known_paths.find(structure, failed)
            return None if path is None else frozenset(set_bits(path))
        banned = frozenset(set_bits(failed))
        if isinstance(structure, Connection):
            walk = self._search_in_graph(structure, banned)
            return None if walk is None else structure.needs(walk)
        self._spend(sum(map(len, structure)))
        return self._least_used_alternatives(structure, banned)

    def _search_in_graph(self, connection: Connection, banned: ElementSet) -> Walk | None:
        """Return a little used path within the limits that avoids the banned elements, if any."""
        graph = connection.graph
        if connection.limited:
            self._spend(_STEPS_PER_EDGE_SEARCHED_WITHIN_LIMITS * len(graph.edges))
            return PathFinder(graph, self._times_used).shortest_path(connection, banned)
        if self._least_used_paths is None:
            self._least_used_paths = LeastUsedPaths(connection)
        self._spend(_STEPS_PER_EDGE_SEARCHED * len(graph.edges))
        return self._least_used_paths.next_path(banned)

    def _least_used_alternatives(self, stages: Stages, banned: ElementSet) -> ElementSet | None:
        """Join each stage's least used alternative that is not banned; None if one has none."""

        def times_used(needs: ElementSet) -> float:
            return sum(self._times_used[element] for element in needs)

        chosen = []
        for stage in stages:
            usable = [needs for needs in stage if banned.isdisjoint(needs)]
            if not usable:
                return None
            chosen.append(min(usable, key=times_used))
        return NO_ELEMENTS.union(*chosen)
