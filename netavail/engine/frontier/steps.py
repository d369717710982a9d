"""The steps of the frontier method's sweep. Each decides whether some elements are all up.

A vertex *opens* at its step, and its edges to earlier vertices follow. Elements that several edges
share get a step of their own, before the first of those edges. So no element is in two steps, and
the steps are independent.

An *element* is a thing that fails. `graph.shared` has the elements that are on several edges.
`graph.passing` has those that each vertex needs for a path to pass it, and `graph.arcs` each
vertex's (edge, neighbour) pairs. A vertex *closes* at the step of its last edge. *Terminals* are
the vertices at which paths end.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scipy.sparse import csr_array

from netavail.engine.frontier.ordering import vertex_order
from netavail.engine.structures.structure import ElementSet, Graph, incidence, independent_modules


class Step(NamedTuple):
    """The step of a `vertex`, of an edge with its `ends`, or, with neither, of shared elements."""

    needs: ElementSet
    vertex: int | None = None
    ends: tuple[int, ...] = ()
    shared_steps: Sequence[int] = ()  # the earlier steps whose elements this edge needs too


def plan_steps(graph: Graph, terminals: Iterable[int]) -> list[Step]:
    """Return the steps for the part of a graph that a path between the terminals could use."""
    order = vertex_order(graph, terminals)
    position = {vertex: index for index, vertex in enumerate(order)}
    last_neighbour = {  # its position; -1 if no neighbour is in the order
        vertex: max(position.get(neighbour, -1) for _, neighbour in graph.arcs[vertex])
        for vertex in order
    }
    # A module is shared elements that lie on the same edges, and so need only one step.
    modules = independent_modules(edge.needs & graph.shared for edge in graph.edges).values()
    module_of = {element: frozenset(module) for module in modules for element in module}
    step_of_module: dict[ElementSet, int] = {}
    steps = []
    for vertex in order:
        if last_neighbour[vertex] < 0:  # It has no edge to decide, and would never close.
            continue
        steps.append(Step(graph.passing[vertex], vertex))
        # The edges to the neighbours that close soonest come first.
        edges_back = sorted(
            (last_neighbour[neighbour], neighbour, edge)
            for edge, neighbour in graph.arcs[vertex]
            if neighbour in position and position[neighbour] < position[vertex]
        )
        for _, neighbour, edge in edges_back:
            needs = graph.edges[edge].needs
            shared_steps = []
            for module in dict.fromkeys(map(module_of.__getitem__, sorted(needs & graph.shared))):
                if module not in step_of_module:
                    step_of_module[module] = len(steps)
                    steps.append(Step(module))
                shared_steps.append(step_of_module[module])
            steps.append(Step(needs - graph.shared, None, (neighbour, vertex), shared_steps))
    return steps


class Roles(NamedTuple):
    """The elements of vertices by what they are needed for. Each matrix has a column for each."""

    both: csr_array
    passing_only: csr_array
    ending_only: csr_array


def split_by_role(
    passing: Sequence[ElementSet], ending: Sequence[ElementSet], element_count: int
) -> Roles:
    """Sort out, row by row, what is needed to pass a vertex and what to end a path at it."""
    rows = list(zip(passing, ending, strict=True))
    return Roles(
        both=incidence([to_pass & to_end for to_pass, to_end in rows], element_count),
        passing_only=incidence([to_pass - to_end for to_pass, to_end in rows], element_count),
        ending_only=incidence([to_end - to_pass for to_pass, to_end in rows], element_count),
    )
