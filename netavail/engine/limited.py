"""Connections with limits on length or hops, which the frontier method's states cannot express."""

from contextlib import suppress

from netavail import limits
from netavail.engine.cuts.cut_sets import CutSearch
from netavail.engine.frontier.ordering import vertex_order
from netavail.engine.frontier.states import plan
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.paths.search import all_paths
from netavail.engine.structures.diagram import Diagrams
from netavail.engine.structures.factoring import Factoring
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Graph,
    Solver,
    TooLarge,
    set_bits,
)

_FEW_ROUTES = 100  # their diagram takes some hundredths of a second


def element_order(graph: Graph) -> dict[int, int]:
    steps = plan(graph, vertex_order(graph, range(len(graph.passing))))
    order = {element: index for index, step in enumerate(steps) for element in step.needs}
    for index, step in enumerate(steps):
        if step.vertex is not None:
            order |= dict.fromkeys(graph.ending[step.vertex], index)
    return order


def solve_limited(
    connection: Connection, order: dict[int, int], failing: ElementSet, q: Array, tolerance: float
) -> tuple[Solver, float]:
    """A solver and its error bound: 0 if the allowed paths can be listed.

    If they are many and failures are rare, `Factoring` is far quicker. If nothing else will do, some
    cut sets give a lower bound, and the paths that were found while looking for them an upper one.
    Both close in as the order of the cut sets rises.
    """

    def listed(most: int) -> Diagrams:
        exact = Diagrams(len(q))
        exact.add((tuple(path & failing for path in all_paths(connection, most)),), order)
        return exact

    with suppress(TooLarge):
        return listed(min(_FEW_ROUTES, limits.LISTED_ROUTES)), 0.0
    if (cases := Factoring(connection, q, tolerance, KnownPaths(), limits.FACTORED_CASES)).enough:
        return cases, cases.bound
    with suppress(TooLarge):
        return listed(limits.LISTED_ROUTES), 0.0
    search, lower, low, high = CutSearch(connection, failing), Diagrams(len(q)), 0.0, 1.0
    lower.add(())
    with suppress(TooLarge):
        while high - low > tolerance * low and not search.complete:
            search.deepen()
            closer, upper = Diagrams(len(q)), Diagrams(len(q))
            cuts = sorted(
                map(set_bits, search.cuts), key=lambda cut: sorted(order.get(e, -1) for e in cut)
            )
            closer.add(tuple(tuple(frozenset({e}) for e in cut) for cut in cuts), order)
            lower, low = closer, float(closer.evaluate(q, None).unavailability[0])
            if search.complete:
                return lower, 0.0
            upper.add((tuple(frozenset(set_bits(path)) for path in search.paths),), order)
            high = float(upper.evaluate(q, None).unavailability[0])
    bound = max(0.0, high - low) + 1e-14 * high
    return (lower, bound) if bound < cases.bound else (cases, cases.bound)
