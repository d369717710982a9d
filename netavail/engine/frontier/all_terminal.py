"""All-terminal reliability by the frontier method: a source that must reach every other vertex.

Each vertex must be up, which is a matter of elements in series. Given that, the graph falls apart
exactly when a group of joined vertices closes before the end. Step t is down with probability d[t]
and up with u[t]. With value[t][s] the probability of falling apart from state s on,

    value[t][s] = d[t] * value[t + 1][if_down(s)] + u[t] * value[t + 1][if_up(s)]

No group needs a mark, as it does in `multipoint.py`, so the cost is one visit to each state.

A *star* is a source that must reach a given number of its ends.

A *step* of the sweep decides whether a vertex, an edge or some shared elements are up. A `Level`
holds the states before a step: each one's number of groups, and the next state `if_down` and
`if_up`, or DROPPED if that was too unlikely to keep. Its `joined_ranks` say which two groups an
edge joins, the second being NO_GROUP where it joins none. A group *closes* when its last edge has
been decided. PARTED stands for a graph that has fallen apart.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. A star needs its `series` elements too. `q` is each element's
probability of being down. A *slope* is the derivative as q moves along a `direction`.
"""

import numpy as np
from scipy.sparse import csr_array

from netavail.engine.frontier.allowance import isolation_probabilities
from netavail.engine.frontier.entries import PARTED, with_final_entries
from netavail.engine.frontier.multipoint import Star
from netavail.engine.frontier.states import DROPPED, NO_GROUP, Level, States
from netavail.engine.frontier.steps import plan_steps
from netavail.engine.structures.series import (
    in_series,
    series_with_slope,
    split_off_slope,
    without_perfect,
)
from netavail.engine.structures.structure import (
    NO_ELEMENTS,
    Array,
    ElementSet,
    Graph,
    Progress,
    ValueAndSlope,
    hazard,
    incidence,
)


def needs_every_vertex(graph: Graph, star: Star, failing: ElementSet) -> bool:
    """Return whether a star needs its whole component, and each end can be passed if it is up.

    Only such a star can be solved by `AllTerminal`. `failing` has the elements that can be down.
    """
    only_to_pass = (graph.passing[end] - graph.ending[end] for end in star.ends)
    if not all(map(failing.isdisjoint, only_to_pass)):
        return False
    component_size = graph.component.count(graph.component[star.source])
    return star.needed == component_size - 1


def _targets(level: Level, next_group_counts: Array) -> tuple[Array, Array]:
    """Return where a step takes each state if it is down and if up: to PARTED if a group closes."""
    counts_if_up = level.group_counts
    if level.joined_ranks is not None:
        _, absorbed_rank = level.joined_ranks
        counts_if_up = counts_if_up - (absorbed_rank != NO_GROUP)

    def unless_a_group_closes(children: Array, counts_before_closing: Array) -> Array:
        has_closed = (children != DROPPED) & (next_group_counts[children] < counts_before_closing)
        return np.where(has_closed, PARTED, children)

    if_down = unless_a_group_closes(level.if_down, level.group_counts)
    return if_down, unless_a_group_closes(level.if_up, counts_if_up)


class AllTerminal:
    """A Solver for one star that `needs_every_vertex`. Raises TooLarge.

    At the elements' probabilities `q` of being down, the true figure is at most `bound` above the
    answer. That aims at `tolerance` times the answer, within a `budget` of states.
    """

    def __init__(
        self, graph: Graph, star: Star, q: Array, tolerance: float, budget: int, progress: Progress
    ) -> None:
        vertices = [star.source, *star.ends]
        steps = plan_steps(graph, terminals=vertices)
        # The vertices' elements count in series, so their own steps never fail.
        step_needs = [step.needs if step.vertex is None else NO_ELEMENTS for step in steps]
        self._step_elements = incidence(step_needs, len(q))
        series_needs = star.series.union(*(graph.ending[vertex] for vertex in vertices))
        self._series_elements = incidence([series_needs], len(q))

        series = in_series(self._series_elements, q)
        a_vertex_isolated = isolation_probabilities(graph, q)[vertices].max()
        allowance = tolerance * float(series.down[0] + a_vertex_isolated * series.up[0])
        states = States(steps, in_series(self._step_elements, q), allowance, budget, progress)
        self.bound = states.error_bound(series.up)
        self.gradient_cost = states.size
        *earlier_counts, final_counts = states.group_counts[1:]
        next_counts = [*earlier_counts, final_counts + 1]  # One group may close at the last step.
        self._targets = list(map(_targets, states.levels, next_counts))
        self._final_state_count = len(final_counts)

    def _values(self, down: Array, up: Array) -> list[Array]:
        """Return P(falling apart) from each state on, before each step and after the last."""
        value = with_final_entries(np.zeros(self._final_state_count, down.dtype))
        values = [value]
        for step in reversed(range(len(down))):
            if_down, if_up = self._targets[step]
            value = with_final_entries(down[step] * value[if_down] + up[step] * value[if_up])
            values.append(value)
        return values[::-1]

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Return the star's probability of being down, and its slope along `direction`."""
        series = series_with_slope(self._series_elements, q, direction)
        at_start, *_ = self._values(*series_with_slope(self._step_elements, q, direction))
        return split_off_slope(series.down + series.up * at_start[0])

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """Return one row of derivatives by each q, with the `perfect` elements never down.

        A pass forward gives each state's probability, its mass. The derivative by a step's hazard,
        -ln(1 - d), is u times the sum of mass times the difference that the step makes.
        """
        q = without_perfect(q, perfect, row=0)
        down, up, _ = in_series(self._step_elements, q)
        at_start, *after_steps = self._values(down, up)
        mass: Array = np.ones(1)
        by_step = np.zeros(len(down))
        for step, (if_down, if_up) in enumerate(self._targets):
            after = after_steps[step]
            by_step[step] = up[step] * mass @ (after[if_down] - after[if_up])
            # The remainder turns the negative PARTED and DROPPED into the last two entries.
            mass_if_down = np.bincount(if_down % len(after), mass, len(after))
            mass_if_up = np.bincount(if_up % len(after), mass, len(after))
            mass = (down[step] * mass_if_down + up[step] * mass_if_up)[:PARTED]
        through_series = self._series_elements.toarray()[0] * (1 - at_start[0])
        by_hazard = self._step_elements.T @ by_step + through_series
        by_q = by_hazard * in_series(self._series_elements, q).up * np.exp(hazard(q))
        return csr_array(by_q.clip(0)[np.newaxis])
