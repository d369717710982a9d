"""Merging the elements that always act together, such as all the spans and splices of one chain.

A *module* is a group of elements that are needed in exactly the same places of a graph. It acts as
one element, which is down while any of its *members* is. Methods whose cost grows with the number
of elements on a path are given the modules in place of the elements.

`q` is each element's probability of being down, and the `failing` elements are those with any.

A *slope* is the derivative as q moves along a `direction`. A *connection* is up while its `series`
elements are, and a path joins its source to one of its targets. `graph.passing` has the elements
that each vertex needs for a path to pass it, and `graph.ending` those for a path to end at it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.structures.series import in_series, without_perfect
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Graph,
    Solver,
    ValueAndSlope,
    hazard,
    incidence,
    independent_modules,
)


class MergedConnection(NamedTuple):
    """A connection whose elements are modules, which are numbered from 0."""

    connection: Connection
    members: csr_array  # a row for each module, and a column for each element


def merge_elements(
    connection: Connection, failing: ElementSet, element_count: int
) -> MergedConnection:
    """Return the same connection over the modules of its failing elements."""
    graph = connection.graph
    places = [connection.series, *graph.passing, *graph.ending]
    places += [edge.needs for edge in graph.edges]
    modules = list(independent_modules(needs & failing for needs in places).values())
    module_of = {element: index for index, module in enumerate(modules) for element in module}

    def merged(needs: ElementSet) -> ElementSet:
        return frozenset(module_of[element] for element in needs & failing)

    merged_graph = Graph(
        passing=[merged(needs) for needs in graph.passing],
        ending=[merged(needs) for needs in graph.ending],
        edges=[edge._replace(needs=merged(edge.needs)) for edge in graph.edges],
    )
    over_modules = replace(connection, graph=merged_graph, series=merged(connection.series))
    return MergedConnection(over_modules, incidence(modules, element_count))


class MergedSolver:
    """A Solver for one structure over elements, from a solver for it over their modules."""

    def __init__(self, over_modules: Solver, members: csr_array) -> None:
        self._over_modules = over_modules
        self._members = members

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return the structure's probability of being down, and its slope along `direction`."""
        modules = in_series(self._members, q, direction)
        module_direction = None if direction is None else modules.slope
        return self._over_modules.evaluate(modules.down, module_direction)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return one row of derivatives by each q, with the `perfect` elements never down."""
        q = without_perfect(q, perfect, row=0)
        modules = in_series(self._members, q)
        by_module = self._over_modules.gradient(modules.down, None).toarray()[0]
        # An element matters only while the rest of its module is up.
        by_hazard = self._members.T @ (by_module * modules.up)
        return csr_array((by_hazard * np.exp(hazard(q)))[np.newaxis])
