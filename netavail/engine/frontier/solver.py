"""The Solver for connections of one graph: one listing of its states serves all of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from netavail.engine.frontier.ordering import vertex_order
from netavail.engine.frontier.passes import Passes
from netavail.engine.frontier.states import States, plan
from netavail.engine.structures.structure import (
    STEP,
    Array,
    Connection,
    Edge,
    ElementSet,
    Graph,
    Progress,
    Stages,
    ValueAndSlope,
    hazard,
    in_series,
    incidence,
    with_slope,
)

_NONE: ElementSet = frozenset()
HOPELESS = 0.02  # a bound that no answer can be worth


class Frontier:
    """`ends` has a row for each connection, and each is in series with its row of `series`.

    Every pair must be in one component. The true probability lies between the answer and that
    plus `bound`, which aims at `tolerance` times the answer within `budget` states. No answer is
    below its `least`.
    """

    def __init__(
        self,
        graph: Graph,
        ends: Array,
        series: csr_array | None,
        q: Array,
        tolerance: float,
        budget: int,
        progress: Progress,
    ) -> None:
        steps = plan(graph, vertex_order(graph, np.unique(ends).tolist()))
        opens = np.zeros(len(graph.passing), int)
        for index, step in enumerate(steps):
            if step.vertex is not None:
                opens[step.vertex] = index
        self._first, self._second = np.sort(opens[ends], axis=1).T
        self._steps = incidence([step.needs for step in steps], len(q))
        ending = incidence(graph.ending, len(q))
        self._series = ending[ends[:, 0]] + ending[ends[:, 1]]
        if series is not None:
            self._series = self._series + series
        down, up, _ = in_series(self._steps, q)
        series_down, series_up, _ = in_series(self._series, q)
        # What is dropped counts against the case that both ends are up.
        scale = series_up / (up[self._first] * up[self._second])
        least = series_down + series_up * isolation(graph, q)[ends].max(axis=1)
        allowance = tolerance * float((least / scale.clip(1e-300)).min())
        useless = max(HOPELESS, 2 * allowance)
        states = States(steps, (down, up), allowance, useless, budget, progress)
        self.bound, self.least = states.dropped * scale * (1 + 1e-9), least
        self._passes = Passes(states, progress)

    @property
    def gradient_cost(self) -> int:
        return self._passes.entries * len(self.bound)

    def keep(self, rows: Array) -> None:
        """Forget the other connections."""
        self._first, self._second = self._first[rows], self._second[rows]
        self._series, self.bound, self.least = (
            self._series[rows],
            self.bound[rows],
            self.least[rows],
        )

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        down, up = with_slope(self._steps, q, direction)
        apart = self._passes.apart(down, up, self._first, self._second)
        series_down, series_up = with_slope(self._series, q, direction)
        total = series_down + series_up * apart
        return ValueAndSlope(total.real, total.imag / STEP)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        def hazards(rows: slice) -> Array:
            each = np.tile(hazard(q), (len(self._first[rows]), 1))
            return each if perfect is None else each * (1 - perfect[rows].toarray())

        def probabilities(rows: slice) -> tuple[Array, Array]:
            total = self._steps @ hazards(rows).T
            return -np.expm1(-total), np.exp(-total)

        blocks = []
        for rows, apart, slopes in self._passes.gradients(probabilities, self._first, self._second):
            each, series = hazards(rows), self._series[rows].toarray()
            series_up = np.exp(-(series * each).sum(axis=1))[:, None]
            inner = (self._steps.T @ (slopes * probabilities(rows)[1])).T
            slope = series_up * (inner + series * (1 - apart)[:, None]) * np.exp(each)
            blocks.append(csr_array(slope.clip(0)))
        return csr_array(vstack(blocks))


def isolation(graph: Graph, q: Array) -> Array:
    """For each vertex, a lower bound on the probability that all its edges are down."""
    down = in_series(incidence([edge.needs for edge in graph.edges], len(q)), q)[0]
    result = np.ones(len(graph.passing))
    np.multiply.at(result, [[edge.a, edge.b] for edge in graph.edges], down[:, None])
    return result


def with_one_target(graph: Graph, targets: frozenset[int]) -> Graph:
    """The graph with a last vertex that is reached when any of the targets is.

    Each edge into a target gets a twin into the new vertex. What a target needs moves on to its
    edges, where it may be shared.
    """
    passing = [_NONE if v in targets else needs for v, needs in enumerate(graph.passing)]
    edges = []
    for edge in graph.edges:
        own = {end: graph.passing[end] if end in targets else _NONE for end in (edge.a, edge.b)}
        edges.append(edge._replace(needs=edge.needs | own[edge.a] | own[edge.b]))
        for near, far in ((edge.a, edge.b), (edge.b, edge.a)):
            if far in targets:
                edges.append(Edge(near, len(passing), edge.needs | own[near] | graph.ending[far]))
    return replace(graph, passing=[*passing, _NONE], ending=[*graph.ending, _NONE], edges=edges)


def as_connection(stages: Stages) -> Connection:
    """A listed structure as a chain of parallel edges."""
    edges = [Edge(i, i + 1, needs) for i, stage in enumerate(stages) for needs in stage]
    empty: Sequence[ElementSet] = [_NONE] * (len(stages) + 1)
    return Connection(Graph(empty, empty, edges), 0, frozenset({len(stages)}))
