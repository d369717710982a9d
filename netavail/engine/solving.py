"""Making the solvers for many structures. `solve` is the way into the engine.

`method_choice.py` picks a method for each structure. The structures are then solved in batches,
since one set of frontier states serves all that are on the same graph. Whatever a method cannot
take within its budget is split into *cases* (`Factoring`), which works for any structure.

A structure's *row* is its index. `q` is each element's probability of being down. A connection with
several targets is *multi-homed*, and its targets are its *homes*.

A *star* is a source that must reach a given number of its ends.

A *structure* says what must be up, in one of three forms. *Stages* are in series. Each is up while
one of its *alternatives*, a set of elements, is all up. A *connection* is up while a path joins its
source to one of its targets. A *composite* is up while enough of its parts are.

The *frontier method* sweeps a graph edge by edge. Its *states* are the ways in which the vertices
at the front can be joined. A *distant tie* is an element on several edges that do not all meet at
one vertex. A *skeleton* is a graph without the parts that no path between the ends can use, and
with each chain of edges as one edge.

`graph.shared` has the elements that are on several edges, and `graph.hub` those of them whose edges
all meet at one vertex. A connection's `series` elements are needed on any path.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.cuts.by_blocks import CutSetFinder
from netavail.engine.cuts.first_order import FirstOrder
from netavail.engine.frontier.all_terminal import AllTerminal, needs_every_vertex
from netavail.engine.frontier.multi_homed import MultiHomed
from netavail.engine.frontier.multipoint import Multipoint, Star
from netavail.engine.frontier.solver import as_connection, with_one_target
from netavail.engine.method_choice import (
    ByDiagram,
    ByFactoring,
    ByFrontier,
    ByMultipointFrontier,
    Method,
    PlainGraphs,
    WithinLimits,
    choose_method,
)
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.reduction.skeleton import Skeleton, skeleton_between
from netavail.engine.reduction.solver import ReducingSolver
from netavail.engine.solution import Solution
from netavail.engine.structures.diagram import Diagrams
from netavail.engine.structures.factoring import Factoring
from netavail.engine.structures.path_sets import Terms
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Flags,
    Graph,
    Indices,
    Progress,
    Structure,
    TooLarge,
    no_progress,
)
from netavail.engine.within_limits import solve_within_limits

# With more homes than this, or with more connections, a set of homes gets states of its own.
_FEW_HOMES = 3
_FEW_CONNECTIONS = 6
# The frontier states can remember so many shared elements through the whole sweep.
_FEW_DISTANT_TIES = 12
# If more structures than this are split into cases, they aim at no finer a relative error.
_FEW_FACTORED = 6
_COARSE_TOLERANCE = 1 / 10**limits.SHARED_CASES_DIGITS

_PREPARING = "Preparing the calculation"
_FACTORING = "Going through cases of failures"


class BeyondMethod(Exception):
    """The structure in this `row` is too large for the method."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


class _Goal(NamedTuple):
    """What the solvers aim at. The fields are the last four arguments of each frontier solver."""

    q: Array  # the probabilities at which the error bounds must hold
    tolerance: float  # relative
    budget: int  # of frontier states
    progress: Progress


def solve(
    structures: Sequence[Structure],
    q: Array,
    *,
    method: str = "auto",
    tolerance: float = 1e-9,
    budget: int = limits.FRONTIER_STATES,
    cut_order: int = 3,
    progress: Progress = no_progress,
) -> Solution:
    """Return a solution with a row for each structure, whose bounds hold at the probabilities `q`.

    `method` is auto, path-sets, frontier or first-order. Elements whose q is 0 are taken never to
    fail. `tolerance` is the relative error to aim at, within a `budget` of frontier states. Where
    the first-order method cannot list all cut sets, it takes those of up to `cut_order` elements.

    Raises `BeyondMethod` for the first structure that is too large for the method.
    """
    failing = frozenset(np.flatnonzero(q).tolist())
    if method == "first-order":
        return _solve_to_first_order(structures, failing, len(q), cut_order, progress)
    builder = _SolutionBuilder(structures, failing, _Goal(q, tolerance, budget, progress))
    plain_graphs: PlainGraphs = {}
    for row, structure in enumerate(structures):
        progress(_PREPARING, row / len(structures))
        try:
            chosen = choose_method(structure, method, failing, plain_graphs)
            builder.add(row, chosen, may_fall_back=method != "path-sets")
        except TooLarge:
            raise BeyondMethod(row) from None
    return builder.finish()


def _solve_to_first_order(
    structures: Sequence[Structure],
    failing: ElementSet,
    element_count: int,
    cut_order: int,
    progress: Progress,
) -> Solution:
    """Return a solution that sums over each structure's cut sets. Raises `BeyondMethod`."""
    solution = Solution(len(structures), "first-order")
    finder = CutSetFinder(failing, cut_order)
    for row, structure in enumerate(structures):
        progress(_PREPARING, row / len(structures))
        try:
            row_cut_sets = finder.cut_sets(structure)
        except TooLarge:
            raise BeyondMethod(row) from None
        # If the search ended before its first cut set, the sum would be a false 0.
        # An `order` of None says that the search was complete.
        if not row_cut_sets.cuts and row_cut_sets.order is not None:
            raise BeyondMethod(row)
        solution.cut_sets.append(row_cut_sets)
    if structures:
        solution.add(range(len(structures)), FirstOrder(solution.cut_sets, element_count))
    return solution


class _FrontierKey(NamedTuple):
    """Connections share frontier states if they have the same graph, and the same set of homes."""

    graph: Graph
    homes: frozenset[int]  # empty for connections that have one target


class _SolutionBuilder:
    """Collects the structures by their method, and makes one solver for each batch."""

    def __init__(self, structures: Sequence[Structure], failing: ElementSet, goal: _Goal) -> None:
        self._structures = structures
        self._failing = failing
        self._goal = goal
        self._solution = Solution(len(structures))
        self._known_paths = KnownPaths()
        # The batches. Connections and stars are kept by their row.
        self._diagrams = Diagrams(len(goal.q))
        self._diagram_rows: list[int] = []
        self._connections: dict[_FrontierKey, dict[int, Connection]] = defaultdict(dict)
        self._stars: dict[Graph, dict[int, Star]] = defaultdict(dict)
        self._rows_to_factor: list[int] = []

    def add(self, row: int, method: Method, *, may_fall_back: bool = False) -> None:
        """Put a structure into its method's batch, or solve it now if the method has no batches.

        If its diagram is too large, it goes to another method if it may, or TooLarge is raised.
        """
        match method:
            case ByDiagram():
                try:
                    self._add_diagram(row, method)
                except TooLarge:
                    if not may_fall_back:
                        raise
                    self.add(row, _in_place_of_diagram(self._structures[row]))
            case ByFrontier(connection):
                homes = connection.targets if len(connection.targets) > 1 else frozenset()
                self._connections[_FrontierKey(connection.graph, homes)][row] = connection
            case ByMultipointFrontier(graph, star):
                self._stars[graph][row] = star
            case WithinLimits(connection):
                self._solve_within_limits(row, connection)
            case ByFactoring():
                self._rows_to_factor.append(row)

    def finish(self) -> Solution:
        """Solve the batches, and return the solution. Cases come last, as the fallback.

        Raises `BeyondMethod` if a batch of connections is too large.
        """
        if self._diagram_rows:
            self._solution.add(self._diagram_rows, self._diagrams)
        self._solve_rare_homes()
        for key, connections in self._connections.items():
            self._solve_connections(key, connections)
        for graph, stars in self._stars.items():
            self._solve_stars(graph, stars)
        for done, row in enumerate(self._rows_to_factor):
            self._goal.progress(_FACTORING, done / len(self._rows_to_factor))
            self._record_cases(row, self._factor(row, sharing_budget=len(self._rows_to_factor)))
        return self._solution

    def _add_diagram(self, row: int, method: ByDiagram) -> None:
        """Add a structure to the diagrams, with its terms if it gets any. Raises TooLarge."""
        terms = Terms(method.stages[0]) if method.with_terms else None
        self._diagrams.add(method.stages, formula=method.formula)
        self._diagram_rows.append(row)
        if terms is None:
            self._solution.methods[row] = "diagram"
        else:
            self._solution.methods[row] = "path-sets"
            self._solution.terms[row] = terms

    def _solve_within_limits(self, row: int, connection: Connection) -> None:
        """Solve a connection that has a limit on length or hops, and enter it in the solution."""
        solver, bound = solve_within_limits(
            connection, self._failing, self._goal.q, self._goal.tolerance
        )
        self._solution.add([row], solver)
        self._solution.methods[row] = "bounds" if bound else "diagram"
        self._solution.bound[row] = bound

    def _solve_rare_homes(self) -> None:
        """Solve together, on each graph, the sets of homes that few connections have.

        Those that are solved leave their batches. If that is too large, they stay, and each set of
        homes gets states of its own after all.
        """
        rare_keys: dict[Graph, list[_FrontierKey]] = defaultdict(list)
        for key, connections in self._connections.items():
            if 1 < len(key.homes) <= _FEW_HOMES and len(connections) <= _FEW_CONNECTIONS:
                rare_keys[key.graph].append(key)
        for keys in rare_keys.values():
            # A single set of homes has no other to share states with.
            if len(keys) == 1:
                continue
            connections = {}
            for key in keys:
                connections |= self._connections[key]
            with suppress(TooLarge):
                solver = MultiHomed(_on_one_skeleton(list(connections.values())), *self._goal)
                self._record_frontier(list(connections), solver)
                for key in keys:
                    del self._connections[key]

    def _solve_connections(self, key: _FrontierKey, connections: dict[int, Connection]) -> None:
        """Solve connections that share their frontier states. Raises `BeyondMethod`.

        Elements that tie distant edges together use up the states, but hardly add to the cases. So
        a graph with many of them may be split into cases instead.
        """
        graph = key.graph
        batch = connections.values()
        ends = [(connection.source, min(connection.targets)) for connection in batch]
        if key.homes:
            graph = with_one_target(graph, key.homes)
            any_home = graph.vertex_count - 1
            ends = [(source, any_home) for source, _ in ends]
        series = [connection.series for connection in batch]
        try:
            frontier = ReducingSolver(graph, ends, series, *self._goal)
        except TooLarge:
            if not _has_many_distant_ties(graph):
                raise BeyondMethod(next(iter(connections))) from None
            self._rows_to_factor += connections
            return
        rows = np.array(list(connections))
        if _has_many_distant_ties(graph):
            not_factored = np.flatnonzero(~self._factor_where_better(rows, frontier))
            frontier.keep(not_factored)
            rows = rows[not_factored]
        if len(rows):
            self._record_frontier(rows.tolist(), frontier)

    def _factor_where_better(self, rows: Indices, frontier: ReducingSolver) -> Flags:
        """Try cases for the rows whose frontier bound is wide, and enter those that are narrower.

        Return which of the rows have been entered so.
        """
        # Cases may aim at only the coarse tolerance. So they are tried only where the frontier's
        # relative bound is over ten times as wide. `least_unavailability` stands in for the figure.
        acceptable_error = max(self._goal.tolerance, 10 * _COARSE_TOLERANCE)
        too_wide = np.flatnonzero(frontier.bound > acceptable_error * frontier.least_unavailability)
        is_factored = np.zeros(len(rows), bool)
        losses = 0
        for done, index in enumerate(too_wide.tolist()):
            self._goal.progress(_FACTORING, done / len(too_wide))
            cases = self._factor(rows[index], sharing_budget=len(too_wide))
            if cases.bound < frontier.bound[index]:
                self._record_cases(rows[index], cases)
                is_factored[index] = True
                continue
            losses += 1
            if losses > is_factored.sum() + 2:  # Cases clearly lose more often than they win.
                break
        return is_factored

    def _solve_stars(self, graph: Graph, stars: dict[int, Star]) -> None:
        """Solve the sources of a graph that need several ends. What is too large goes to cases."""
        other_stars = {}
        for row, star in stars.items():
            if not needs_every_vertex(graph, star, self._failing):
                other_stars[row] = star
                continue
            try:
                self._record_frontier([row], AllTerminal(graph, star, *self._goal))
            except TooLarge:
                self._rows_to_factor.append(row)
        if not other_stars:
            return
        pairs = [(star.source, end) for star in other_stars.values() for end in star.ends]
        skeleton = skeleton_between(graph, pairs)
        small_stars = [_star_on(skeleton, star) for star in other_stars.values()]
        try:
            solver = Multipoint(skeleton.graph, small_stars, *self._goal)
            self._record_frontier(list(other_stars), solver)
        except TooLarge:
            self._rows_to_factor += other_stars

    def _factor(self, row: int, *, sharing_budget: int) -> Factoring:
        """Split one structure into cases. `sharing_budget` is how many structures are split."""
        share = max(limits.FEWEST_CASES, limits.ALL_CASES // sharing_budget)
        budget = min(limits.FACTORED_CASES, share)
        tolerance = self._goal.tolerance
        if sharing_budget > _FEW_FACTORED:
            tolerance = max(tolerance, _COARSE_TOLERANCE)
        return Factoring(self._structures[row], self._goal.q, tolerance, self._known_paths, budget)

    def _record_frontier(
        self, rows: list[int], solver: ReducingSolver | MultiHomed | AllTerminal | Multipoint
    ) -> None:
        """Enter a solver of the frontier method in the solution, with its bounds and its cost."""
        self._solution.add(rows, solver)
        self._solution.bound[rows] = solver.bound
        self._solution.gradient_cost += solver.gradient_cost
        for row in rows:
            self._solution.methods[row] = "frontier"

    def _record_cases(self, row: int, cases: Factoring) -> None:
        """Enter a structure's cases in the solution, with their bound."""
        self._solution.add([row], cases)
        self._solution.methods[row] = "bounds"
        self._solution.bound[row] = cases.bound


def _on_one_skeleton(connections: Sequence[Connection]) -> list[Connection]:
    """Return the same connections, of one graph, over the part of it that they can use."""
    pairs = [
        (connection.source, target) for connection in connections for target in connection.targets
    ]
    skeleton = skeleton_between(connections[0].graph, pairs)
    return [skeleton.connection(connection) for connection in connections]


def _star_on(skeleton: Skeleton, star: Star) -> Star:
    """Return a star with its source and its ends numbered as in the skeleton."""
    ends = frozenset(skeleton.vertex_index[end] for end in star.ends)
    return star._replace(source=skeleton.vertex_index[star.source], ends=ends)


def _in_place_of_diagram(structure: Structure) -> Method:
    """Return the method for a structure whose decision diagram has proved too large."""
    # Only stages are a tuple.
    if isinstance(structure, tuple):
        return ByFrontier(as_connection(structure))
    return ByFactoring()


def _has_many_distant_ties(graph: Graph) -> bool:
    """Return whether many elements are shared by edges that do not all meet at one vertex."""
    return len(graph.shared) - len(graph.hub) > _FEW_DISTANT_TIES
