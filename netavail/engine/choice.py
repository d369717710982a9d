"""Choosing a method for each structure, and making the solvers.

`choose_method` is the whole choice. Structures that go to the frontier method are then solved
together, since one set of states serves all that are on the same graph. Whatever a method cannot
take within its budget is split into cases, which works for any structure.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.cuts.cut_sets import FirstOrder, cut_sets
from netavail.engine.frontier.all_joined import AllJoined, spans_all
from netavail.engine.frontier.multi_homed import MultiHomed
from netavail.engine.frontier.multipoint import Multipoint, Star
from netavail.engine.frontier.solver import Frontier, as_connection, with_one_target
from netavail.engine.limited import element_order, solve_limited
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.solution import Solution
from netavail.engine.structures import path_sets
from netavail.engine.structures.composite import Formula, formula_of, plain_graph
from netavail.engine.structures.diagram import Diagrams
from netavail.engine.structures.factoring import Factoring
from netavail.engine.structures.structure import (
    NEVER_UP,
    Array,
    Composite,
    Connection,
    ElementSet,
    Graph,
    Progress,
    Stages,
    Structure,
    TooLarge,
    incidence,
    no_progress,
)

_FEW_PATHS = 4  # inclusion-exclusion over so many can be checked by hand
_FEW_HOMES = 3  # with more homes or sources than these, a set of homes gets states of its own
_FEW_SOURCES = 6
_FEW_TIES = 12  # the states can remember that many elements through the whole sweep
_FAIR = 1e-6  # a relative error that shows in no table; cases for many services aim no finer
_FEWEST_CASES = 2000


class BeyondMethod(Exception):
    """A structure, given by its row, is beyond the method."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


class ByDiagram(NamedTuple):
    """Listed routes, for a decision diagram. Paths that are few also get inclusion-exclusion."""

    stages: Stages
    formula: Formula = ()
    with_terms: bool = False


class ByFrontier(NamedTuple):
    """Any route from a source to one of its targets."""

    connection: Connection


class ByMultipointFrontier(NamedTuple):
    """Any routes from a source to several ends."""

    graph: Graph
    star: Star


class WithinLimits(NamedTuple):
    """Any route within a length or a number of hops."""

    connection: Connection


class ByFactoring(NamedTuple):
    """What no other method takes."""


Method = ByDiagram | ByFrontier | ByMultipointFrontier | WithinLimits | ByFactoring
PlainGraphs = dict[Graph, Graph | None]  # each graph with its gates written out as edges


def choose_method(
    structure: Structure, asked_for: str, failing: ElementSet, plain_graphs: PlainGraphs
) -> Method:
    """Return the quickest exact method for a structure, unless the user has asked for another."""
    if isinstance(structure, Connection) and not _is_joined(structure):
        structure = NEVER_UP
    if asked_for == "path-sets":
        paths = path_sets.minimal_paths(structure, failing)
        return ByDiagram((tuple(paths),), with_terms=True)
    if isinstance(structure, Composite):
        return _method_for_composite(structure, failing, plain_graphs)
    if not isinstance(structure, Connection):
        if asked_for == "frontier" and all(structure):
            return ByFrontier(as_connection(structure))
        stages = _only_failing(structure, failing)
        return ByDiagram(stages, with_terms=len(stages) == 1 and len(stages[0]) <= _FEW_PATHS)
    if structure.limited:
        return WithinLimits(structure)
    if structure.graph.tangled:
        return _method_for_composite(Composite(1, [structure]), failing, plain_graphs)
    return ByFrontier(structure)


def _method_for_composite(
    composite: Composite, failing: ElementSet, plain_graphs: PlainGraphs
) -> Method:
    """Prefer the frontier method if all parts are on one graph; then a diagram; last, cases."""
    legs = [part for part in composite.parts if isinstance(part, Connection) and not part.limited]
    starts = {(leg.graph, leg.source, leg.series) for leg in legs}
    if len(legs) == len(composite.parts) and len(starts) == 1:
        first = legs[0]
        if first.graph not in plain_graphs:
            plain_graphs[first.graph] = plain_graph(first.graph, composite.gates, failing)
        graph = plain_graphs[first.graph]
        if graph and first.series.isdisjoint(graph.edges_with):
            joined = list(filter(_is_joined, (replace(leg, graph=graph) for leg in legs)))
            if len(joined) < composite.needed:
                return ByDiagram(NEVER_UP, with_terms=True)
            if len(legs) == 1:
                return ByFrontier(joined[0])
            if all(len(leg.targets) == 1 for leg in joined):
                ends = frozenset(min(leg.targets) for leg in joined)
                star = Star(first.source, ends, composite.needed, first.series)
                return ByMultipointFrontier(graph, star)
    try:
        stages, formula = formula_of(composite)
    except TooLarge:
        return ByFactoring()
    return ByDiagram(_only_failing(stages, failing), formula)


class Accuracy(NamedTuple):
    """Error bounds are to be within the `tolerance` at the probabilities `q`."""

    q: Array
    tolerance: float
    budget: int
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
    """Return a solution for the structures, whose bounds hold at the probabilities `q`.

    `method` is auto, path-sets, frontier or first-order. Elements whose q is 0 are taken never to
    fail. Raises `BeyondMethod` for the first structure that is beyond the method.
    """
    if method == "first-order":
        return _solve_to_first_order(structures, q, cut_order, progress)
    builder = _SolutionBuilder(structures, Accuracy(q, tolerance, budget, progress))
    plain_graphs: PlainGraphs = {}
    for row, structure in enumerate(structures):
        progress("Solving", row / len(structures))
        try:
            chosen = choose_method(structure, method, builder.failing, plain_graphs)
            builder.take(row, chosen, may_fall_back=method != "path-sets")
        except TooLarge:
            raise BeyondMethod(row) from None
    return builder.finish()


def _solve_to_first_order(
    structures: Sequence[Structure], q: Array, cut_order: int, progress: Progress
) -> Solution:
    solution = Solution(len(structures), "first-order")
    failing = frozenset(np.flatnonzero(q).tolist())
    for row, structure in enumerate(structures):
        progress("Solving", row / len(structures))
        try:
            found = cut_sets(structure, failing, cut_order)
        except TooLarge:
            raise BeyondMethod(row) from None
        if not found.cuts and found.order is not None:
            raise BeyondMethod(row)
        solution.cut_sets.append(found)
    if structures:
        solution.add(range(len(structures)), FirstOrder(solution.cut_sets, len(q)))
    return solution


@dataclass(frozen=True)
class _SameStates:
    """Connections share frontier states if they have the same graph, and the same set of homes."""

    graph: Graph
    homes: frozenset[int]  # empty for connections that have one target


class _SolutionBuilder:
    """Collects the structures by their method, and makes one solver for each batch."""

    def __init__(self, structures: Sequence[Structure], aim: Accuracy) -> None:
        self.failing = frozenset(np.flatnonzero(aim.q).tolist())
        self._structures = structures
        self._aim = aim
        self._solution = Solution(len(structures))
        self._diagrams = Diagrams(len(aim.q))
        self._diagram_rows: list[int] = []
        self._connections: dict[_SameStates, dict[int, Connection]] = defaultdict(dict)
        self._stars: dict[Graph, dict[int, Star]] = defaultdict(dict)
        self._case_rows: list[int] = []
        self._element_order = cache(element_order)
        self._witnesses = KnownPaths()

    def take(self, row: int, method: Method, *, may_fall_back: bool = False) -> None:
        """Put a structure into its method's batch."""
        match method:
            case ByDiagram():
                self._take_diagram(row, method, may_fall_back=may_fall_back)
            case ByFrontier(connection):
                homes = connection.targets if len(connection.targets) > 1 else frozenset()
                self._connections[_SameStates(connection.graph, homes)][row] = connection
            case ByMultipointFrontier(graph, star):
                self._stars[graph][row] = star
            case WithinLimits(connection):
                self._add_limited(row, connection)
            case ByFactoring():
                self._case_rows.append(row)

    def finish(self) -> Solution:
        """Solve the batches."""
        if self._diagram_rows:
            self._solution.add(self._diagram_rows, self._diagrams)
        self._add_rare_homes()
        for states, connections in self._connections.items():
            self._add_frontier(states, connections)
        for graph, stars in self._stars.items():
            self._add_multipoint(graph, stars)
        for done, row in enumerate(self._case_rows):
            self._aim.progress("Splitting into cases", done / len(self._case_rows))
            self._add_cases(row, self._cases(row, among=len(self._case_rows)))
        return self._solution

    def _take_diagram(self, row: int, method: ByDiagram, *, may_fall_back: bool) -> None:
        try:
            terms = path_sets.Terms(method.stages[0]) if method.with_terms else None
            self._diagrams.add(method.stages, formula=method.formula)
        except TooLarge:
            if not may_fall_back:
                raise
            structure = self._structures[row]
            if isinstance(structure, tuple):
                self.take(row, ByFrontier(as_connection(structure)))
            else:
                self.take(row, ByFactoring())
            return
        self._diagram_rows.append(row)
        self._solution.methods[row] = "diagram" if terms is None else "path-sets"
        if terms is not None:
            self._solution.terms[row] = terms

    def _add_limited(self, row: int, connection: Connection) -> None:
        order = self._element_order(connection.graph)
        aim = self._aim
        solver, bound = solve_limited(connection, order, self.failing, aim.q, aim.tolerance)
        self._solution.add([row], solver)
        self._solution.methods[row] = "bounds" if bound else "diagram"
        self._solution.bound[row] = bound

    def _add_swept(
        self, rows: list[int], solver: Frontier | MultiHomed | AllJoined | Multipoint
    ) -> None:
        """Add one of the solvers that sweep a frontier over the graph."""
        self._solution.add(rows, solver)
        self._solution.bound[rows] = solver.bound
        self._solution.gradient_cost += solver.gradient_cost
        for row in rows:
            self._solution.methods[row] = "frontier"

    def _add_rare_homes(self) -> None:
        """Solve together the sets of homes that are too rare for states of their own."""
        rare_on: dict[Graph, list[_SameStates]] = defaultdict(list)
        for states, connections in self._connections.items():
            if 1 < len(states.homes) <= _FEW_HOMES and len(connections) <= _FEW_SOURCES:
                rare_on[states.graph].append(states)
        for rare in rare_on.values():
            if len(rare) == 1:
                continue
            connections = {}
            for states in rare:
                connections |= self._connections[states]
            with suppress(TooLarge):
                self._add_swept(
                    list(connections), MultiHomed(list(connections.values()), *self._aim)
                )
                for states in rare:
                    del self._connections[states]

    def _add_frontier(self, states: _SameStates, connections: dict[int, Connection]) -> None:
        graph = states.graph
        ends = np.array([(each.source, min(each.targets)) for each in connections.values()])
        if states.homes:
            ends[:, 1] = len(graph.passing)
            graph = with_one_target(graph, states.homes)
        series = incidence([each.series for each in connections.values()], len(self._aim.q))
        try:
            frontier = Frontier(graph, ends, series, *self._aim)
        except TooLarge:
            if not _has_distant_ties(graph):
                raise BeyondMethod(next(iter(connections))) from None
            self._case_rows += connections
            return
        rows = np.array(list(connections))
        if _has_distant_ties(graph):
            (kept,) = np.nonzero(~self._add_cases_where_better(rows, frontier))
            frontier.keep(kept)
            rows = rows[kept]
        if len(rows):
            self._add_swept(rows.tolist(), frontier)

    def _add_cases_where_better(self, rows: Array, frontier: Frontier) -> Array:
        """Return for which rows cases gave a narrower bound than the frontier, and replaced it.

        Elements that tie distant edges use up the states, but hardly add to the cases.
        """
        too_wide = max(self._aim.tolerance, 10 * _FAIR) * frontier.least
        (rough,) = np.nonzero(frontier.bound > too_wide)
        better = np.zeros(len(rows), bool)
        for tried, index in enumerate(rough.tolist(), 1):
            self._aim.progress("Splitting into cases", (tried - 1) / len(rough))
            cases = self._cases(rows[index], among=len(rough))
            if cases.bound < frontier.bound[index]:
                self._add_cases(rows[index], cases)
                better[index] = True
            elif tried > 2 * better.sum() + 2:  # they lose more often than they win
                break
        return better

    def _add_multipoint(self, graph: Graph, stars: dict[int, Star]) -> None:
        spanning = [row for row, star in stars.items() if spans_all(graph, star, self.failing)]
        for row in spanning:
            try:
                self._add_swept([row], AllJoined(graph, stars[row], *self._aim))
            except TooLarge:
                self._case_rows.append(row)
        if others := [row for row in stars if row not in spanning]:
            try:
                self._add_swept(others, Multipoint(graph, [stars[r] for r in others], *self._aim))
            except TooLarge:
                self._case_rows += others

    def _cases(self, row: int, *, among: int) -> Factoring:
        """Split one structure into cases. So many structures share the budget."""
        budget = min(limits.FACTORED_CASES, max(_FEWEST_CASES, limits.ALL_CASES // among))
        tolerance = self._aim.tolerance
        if among > _FEW_SOURCES:
            tolerance = max(tolerance, _FAIR)
        return Factoring(self._structures[row], self._aim.q, tolerance, self._witnesses, budget)

    def _add_cases(self, row: int, cases: Factoring) -> None:
        self._solution.add([row], cases)
        self._solution.methods[row] = "bounds"
        self._solution.bound[row] = cases.bound


def _only_failing(stages: Stages, failing: ElementSet) -> Stages:
    return tuple(tuple(needs & failing for needs in stage) for stage in stages)


def _is_joined(connection: Connection) -> bool:
    component = connection.graph.component
    return any(component[target] == component[connection.source] for target in connection.targets)


def _has_distant_ties(graph: Graph) -> bool:
    return len(graph.shared) - len(graph.hub) > _FEW_TIES
