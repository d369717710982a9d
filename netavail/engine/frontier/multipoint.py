"""A source that must reach so many of several ends: one listing of the states serves them all.

Each group of a state is guessed to end up inside or outside the source's component. Just one guess
survives each course of events: a working edge may not join inside to outside, and when an inside
group closes it must be the only one. An entry is a state with its guess, a bit mask over the ranks
of its groups. value[t][e, n] is the probability, from entry e before step t with n ends missed so
far, that the guess survives and too many ends are missed. As in `passes`,

    value[t][e, n] = sum over branches of chance * value[t + 1][branch(e), n or n + 1]

with 0 where the guess has failed or the state was dropped. Where the inside has closed, all the
ends still to come are missed. An end that is up but cannot be passed through is down in the state,
and counts as reached; from that is taken the case that, were it up, it would be outside.

Cost: a state of g groups has 2 ** g entries, each visited once for each connection and each end
that it may miss.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.engine.frontier.ordering import vertex_order
from netavail.engine.frontier.solver import HOPELESS, isolation
from netavail.engine.frontier.states import NO_GROUP, Level, States, plan
from netavail.engine.structures.structure import (
    STEP,
    Array,
    ElementSet,
    Graph,
    Progress,
    TooLarge,
    ValueAndSlope,
    hazard,
    in_series,
    incidence,
)

_CLOSED, _WRONG = -2, -1  # the inside has closed; the guess has failed, or the state was dropped
_DOWN, _OUTSIDE, _INSIDE = range(3)  # a step that opens no vertex is up by the second branch
_NO_RANK = 40


class Star(NamedTuple):
    """All of its `ends` are in the source's component."""

    source: int
    ends: frozenset[int]
    needed: int
    series: ElementSet


def _branches(level: Level, following: Array) -> list[Array]:
    counts, following = 1 << level.groups.astype(int), np.append(following, 0).astype(int)
    state = np.repeat(np.arange(len(counts)), counts)
    guess = np.arange(len(state)) - (np.cumsum(counts) - counts)[state]
    starts = np.cumsum(1 << following) - (1 << following)

    def entry(children: Array, guess: Array, wrong: Any = False) -> Array:
        child = children[state]
        closing = guess >> following[child]
        alone = (closing > 0) & (guess & guess - 1 == 0)
        found = np.where(closing == 0, starts[child] + guess, np.where(alone, _CLOSED, _WRONG))
        return np.where(wrong | (child < 0), _WRONG, found).astype(np.int32)

    down = entry(level.if_down, guess)
    if not len(level.first):
        return [down, entry(level.if_up, guess)]
    first = level.first[state].astype(int)
    if level.opens_a_vertex:
        guess = guess + (guess & -(1 << first))  # a place is made
        return [down, entry(level.if_up, guess), entry(level.if_up, guess | 1 << first)]
    second = level.second[state].astype(int)
    second[second == NO_GROUP] = _NO_RANK
    differ = (second < _NO_RANK) & ((guess >> first ^ guess >> second) & 1 == 1)
    merged = guess & (1 << second) - 1 | guess >> second + 1 << second
    return [down, entry(level.if_up, merged, differ)]


def _chances(role: str, opens: bool, hazards: Array) -> list[tuple[int, int, Any]]:
    """Each branch, with the ends that it misses and its chance. The hazards are of what a vertex
    needs in both roles, only to be passed, and only to end a path.
    """
    both, passing, ending = hazards
    down, up = -np.expm1(-both - passing), np.exp(-both - passing)
    if role == "source":
        return [(_INSIDE, 0, 1 + 0 * both)]
    if role != "end":
        return [(_DOWN, 0, down), (_OUTSIDE, 0, up), *([(_INSIDE, 0, up)] if opens else [])]
    no_way_on = np.exp(-both) * -np.expm1(-passing)
    only_an_end = no_way_on * np.exp(-ending)
    return [
        (_DOWN, 1, -np.expm1(-both) - no_way_on * np.expm1(-ending)),
        (_DOWN, 0, only_an_end),
        (_OUTSIDE, 1, up + only_an_end),
        (_OUTSIDE, 0, -only_an_end),
        (_INSIDE, 1, -up * np.expm1(-ending)),
        (_INSIDE, 0, up * np.exp(-ending)),
    ]


def _after_a_miss(value: Array) -> Array:
    return np.concatenate([value[:, 1:], value[:, -1:]], axis=1)


class Multipoint:
    """A Solver for stars of one graph. `bound` is as for `Frontier`. Raises TooLarge."""

    def __init__(
        self,
        graph: Graph,
        stars: Sequence[Star],
        q: Array,
        tolerance: float,
        budget: int,
        progress: Progress,
    ) -> None:
        self._stars, self._progress, count = stars, progress, len(q)
        ends = {end for star in stars for end in (star.source, *star.ends)}
        steps = plan(graph, vertex_order(graph, sorted(ends)))
        self._vertices = [step.vertex for step in steps]
        ending = [s.needs if s.vertex is None else graph.ending[s.vertex] for s in steps]
        roles = (
            (s.needs & e, s.needs - e, e - s.needs) for s, e in zip(steps, ending, strict=True)
        )
        self._roles = [incidence(sets, count) for sets in zip(*roles, strict=True)]
        self._series = incidence([s.series | graph.ending[s.source] for s in stars], count)
        series_down, series_up, _ = in_series(self._series, q)
        passing, alone = incidence(graph.passing, count) @ hazard(q), isolation(graph, q)
        lost = np.maximum(alone, in_series(incidence(graph.ending, count), q)[0])
        scale = series_up * np.exp([passing[[s.source, *s.ends]].sum() for s in stars])
        any_end = [lost[list(s.ends)].max() if s.needed == len(s.ends) else 0 for s in stars]
        least = series_down + series_up * np.maximum(alone[[s.source for s in stars]], any_end)
        allowance = tolerance * float((least / scale.clip(1e-300)).min())
        down, up, _ = in_series(incidence([step.needs for step in steps], count), q)
        useless, columns = max(HOPELESS, 2 * allowance), max(map(self._counts, stars))
        while True:
            states = States(steps, (down, up), allowance, useless, budget, progress)
            groups = [*(level.groups for level in states.levels), states.final_groups]
            sizes = [float(np.exp2(each, dtype=float).sum()) for each in groups]
            if max(sum(sizes), max(sizes) * columns) <= limits.MARKED_STATES:
                break
            if (budget := states.size // 4) < len(steps):
                raise TooLarge
        self.bound = states.dropped * scale * (1 + 1e-9)
        self.gradient_cost = int(sum(sizes)) * sum(map(self._counts, stars))
        self._branches = [_branches(*each) for each in zip(states.levels, groups[1:], strict=True)]

    @staticmethod
    def _counts(star: Star) -> int:
        """Of missed ends, from none to the first that is too many."""
        return len(star.ends) - star.needed + 2

    def _ways(self, star: Star, step: int, hazards: Array) -> list[tuple[int, int, Any]]:
        vertex = self._vertices[step]
        role = "source" if vertex == star.source else "end" if vertex in star.ends else ""
        return _chances(role, opens=vertex is not None, hazards=hazards)

    def _backward(self, star: Star, hazards: Array, values: list[Array] | None = None) -> Any:
        """P(fails), given the source's own elements. Keeps each step's `values` if asked to."""
        counts, to_come, source_open = self._counts(star), 0, True
        value: Any = np.zeros((1, counts), hazards.dtype)
        for step in reversed(range(len(self._branches))):
            closed = source_open & (np.arange(counts) + to_come >= counts - 1)
            after = np.vstack([value, closed, np.zeros(counts)])
            if values is not None:
                values.append(after)
            ways = self._ways(star, step, hazards[:, step])
            later = (after, _after_a_miss(after) if any(miss for _, miss, _ in ways) else after)
            branches = self._branches[step]
            value = sum(p * later[miss].take(branches[to], axis=0) for to, miss, p in ways)
            to_come += self._vertices[step] in star.ends
            source_open &= self._vertices[step] != star.source
        return value[0, 0]

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        each = hazard(q)
        if direction is not None:
            each = each + 1j * STEP * direction * np.exp(each)
        hazards, fails = np.array([role @ each for role in self._roles]), list[Any]()
        for star in self._stars:
            self._progress("Multipoint services", len(fails) / len(self._stars))
            fails.append(self._backward(star, hazards))
        series = self._series @ each
        total = -np.expm1(-series) + np.exp(-series) * np.array(fails)
        return ValueAndSlope(total.real, total.imag / STEP)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        rows = []
        for row, star in enumerate(self._stars):
            each = hazard(q) * (1 if perfect is None else 1 - perfect[[row]].toarray()[0])
            hazards, values = np.array([role @ each for role in self._roles]), list[Array]()
            fails, series = self._backward(star, hazards, values), self._series[[row]].toarray()[0]
            by_role = zip(self._roles, self._by_hazard(star, hazards, values), strict=True)
            by_hazard = sum(role.T @ slopes for role, slopes in by_role) + series * (1 - fails)
            rows.append((by_hazard * np.exp(each - series @ each)).clip(0))
        return csr_array(np.array(rows))

    def _by_hazard(self, star: Star, hazards: Array, values: list[Array]) -> Array:
        """A pass forward with the `mass` of each entry: the derivative by each step's hazards."""
        slopes, mass = np.zeros_like(hazards), np.eye(1, self._counts(star))
        for step, branches in enumerate(self._branches):
            after = values.pop()
            later, following = (after, _after_a_miss(after)), np.zeros_like(after)
            moved = [np.zeros_like(after) for _ in branches]
            for targets, own in zip(branches, moved, strict=True):
                np.add.at(own, targets, mass)
            for to, miss, p in self._ways(star, step, hazards[:, [step]] + 1j * STEP * np.eye(3)):
                slopes[:, step] += p.imag / STEP * np.vdot(moved[to], later[miss])
                following[:, miss:] += p[0].real * moved[to][:, : after.shape[1] - miss]
                following[:, -1] += miss * p[0].real * moved[to][:, -1]
            mass = following[:_CLOSED]
        return slopes
