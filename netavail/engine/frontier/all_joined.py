"""A source that must reach every other vertex. Then no group needs a mark, as in `multipoint`.

Each vertex must be up, which is a matter of elements in series. Given that, the network falls apart
just when a group closes before the end. With value[t][s] the probability of that from state s on,

    value[t][s] = d[t] * value[t + 1][if_down(s)] + u[t] * value[t + 1][if_up(s)]

Cost: one visit to each state.
"""

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.frontier.multipoint import Star
from netavail.engine.frontier.ordering import vertex_order
from netavail.engine.frontier.solver import HOPELESS, isolation
from netavail.engine.frontier.states import NO_GROUP, States, plan
from netavail.engine.frontier.transitions import NOWHERE, PARTED, settled
from netavail.engine.structures.structure import (
    STEP,
    Array,
    ElementSet,
    Graph,
    Progress,
    ValueAndSlope,
    hazard,
    in_series,
    incidence,
    with_slope,
)


def spans_all(graph: Graph, star: Star, failing: ElementSet) -> bool:
    """Whether it needs every vertex of its component, and each can be passed if it is up."""
    passable = all(failing.isdisjoint(graph.passing[v] - graph.ending[v]) for v in star.ends)
    return passable and star.needed == graph.component.count(graph.component[star.source]) - 1


class AllJoined:
    """A Solver for one star that `spans_all`. `bound` is as for `Frontier`. Raises TooLarge."""

    def __init__(
        self, graph: Graph, star: Star, q: Array, tolerance: float, budget: int, progress: Progress
    ) -> None:
        vertices = [star.source, *star.ends]
        steps = plan(graph, vertex_order(graph, vertices))
        self._steps = incidence([() if s.vertex is not None else s.needs for s in steps], len(q))
        self._series = incidence([star.series.union(*(graph.ending[v] for v in vertices))], len(q))
        series_down, series_up, _ = in_series(self._series, q)
        allowance = tolerance * float(
            series_down[0] + isolation(graph, q)[vertices].max() * series_up[0]
        )
        down, up, _ = in_series(self._steps, q)
        states = States(
            steps, (down, up), allowance, max(HOPELESS, 2 * allowance), budget, progress
        )
        self.bound, self.gradient_cost = states.dropped * series_up * (1 + 1e-9), states.size
        self._branches = []
        following = [*(level.groups for level in states.levels[1:]), states.final_groups + 1]
        for level, groups in zip(states.levels, following, strict=True):
            if_up = level.groups - (level.second != NO_GROUP) if len(level.second) else level.groups
            ways = ((level.if_down, level.groups), (level.if_up, if_up))
            self._branches.append(
                [np.where((to != NOWHERE) & (groups[to] < had), PARTED, to) for to, had in ways]
            )
        self._last = len(states.final_groups)

    def _values(self, down: Array, up: Array) -> list[Array]:
        values = [settled(np.zeros(self._last, down.dtype))]
        for step in reversed(range(len(down))):
            if_down, if_up = self._branches[step]
            values.append(settled(down[step] * values[-1][if_down] + up[step] * values[-1][if_up]))
        return values[::-1]

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        series_down, series_up = with_slope(self._series, q, direction)
        total = series_down + series_up * self._values(*with_slope(self._steps, q, direction))[0][0]
        return ValueAndSlope(total.real, total.imag / STEP)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        q = q if perfect is None else q * (1 - perfect.toarray()[0])
        down, up, _ = in_series(self._steps, q)
        values, mass, by_step = self._values(down, up), np.ones(1), np.zeros(len(down))
        for step, (if_down, if_up) in enumerate(self._branches):
            after = values[step + 1]
            by_step[step] = up[step] * mass @ (after[if_down] - after[if_up])
            moved = [np.bincount(to % len(after), mass, len(after)) for to in (if_down, if_up)]
            mass = (down[step] * moved[0] + up[step] * moved[1])[:PARTED]
        by_hazard = self._steps.T @ by_step + self._series.toarray()[0] * (1 - values[0][0])
        slopes = by_hazard * in_series(self._series, q)[1] * np.exp(hazard(q))
        return csr_array(slopes.clip(0)[None])
