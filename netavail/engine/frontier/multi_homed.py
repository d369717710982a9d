"""Connections with several targets each, their homes: one listing of the states serves them all.

An entry is a state with two sets of its groups, as bit masks over their ranks: the one that holds
the source, if that has opened, and those that hold a home. value[t][e, c] is the probability that
connection c fails, from entry e before step t on. As in `passes`,

    value[t][e] = d[t] * value[t + 1][if_down(e)] + u[t] * value[t + 1][if_up(e)]

with 1 where the source's group has closed, and 0 where it has met a home. Where c's own vertex
opens, its column takes other branches. Its source is up, and marks its group. A home marks its
group if it can end a path; if not, it may still be passed through.

Cost: a state of g groups has about g ** (homes + 1) / homes! entries, each visited once for each
connection. That beats a listing for each set of homes where few connections have the same set.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from netavail.engine.frontier.ordering import vertex_order
from netavail.engine.frontier.solver import HOPELESS, isolation
from netavail.engine.frontier.states import NO_GROUP, Level, States, plan
from netavail.engine.frontier.transitions import NOWHERE, PARTED, settled
from netavail.engine.structures.structure import (
    STEP,
    Array,
    Connection,
    Progress,
    TooLarge,
    ValueAndSlope,
    hazard,
    in_series,
    incidence,
)

_MOST_ENTRIES = 20_000_000  # each keeps two to four numbers of four bytes
_MOST_GROUPS = 24  # two masks share one integer
_WORKING_BYTES = 100e6


class _Branches(NamedTuple):
    """Where each entry goes. The last two are for a step at which a vertex opens."""

    if_down: Array
    if_up: Array
    as_source: Array
    as_home: Array


class _Markings:
    """All ways to mark groups, in an order in which those of the first g groups come first."""

    def __init__(self, groups: int, homes: int) -> None:
        sets = [
            sum(1 << g for g in c) for n in range(homes + 1) for c in combinations(range(groups), n)
        ]
        pairs = [(s, h) for s in (0, *(1 << g for g in range(groups))) for h in sets if not s & h]
        pairs.sort(key=lambda pair: (pair[0] | pair[1]).bit_length())
        self.source, self.homes = np.array(pairs).T
        self.counts = np.searchsorted(
            [(s | h).bit_length() for s, h in pairs], range(1, groups + 2)
        )
        self._order = np.argsort(codes := self.source << _MOST_GROUPS | self.homes)
        self._codes = codes[self._order]

    def branches(self, level: Level, following: Array) -> _Branches:
        counts, following = self.counts[level.groups], np.append(following, 0).astype(int)
        state = np.repeat(np.arange(len(counts)), counts)
        local = np.arange(len(state)) - (np.cumsum(counts) - counts)[state]
        starts = np.cumsum(self.counts[following]) - self.counts[following]

        def entry(children: Array, source: Array, homes: Array) -> Array:
            child = children[state]
            staying = (1 << following[child]) - 1
            code = (source & staying) << _MOST_GROUPS | homes & staying
            place = np.searchsorted(self._codes, code).clip(0, len(self._codes) - 1)
            found = np.where(source > staying, PARTED, starts[child] + self._order[place])
            # A marking that is not listed has a second source or too many homes, and never occurs.
            lost = (child < 0) | (source & homes > 0) | (self._codes[place] != code)
            return np.where(lost, NOWHERE, found).astype(np.int32)

        source, homes = self.source[local], self.homes[local]
        if_down, nothing = entry(level.if_down, source, homes), np.zeros(0, np.int32)
        if not len(level.first):
            return _Branches(if_down, entry(level.if_up, source, homes), nothing, nothing)
        first = level.first[state].astype(int)
        if not level.opens_a_vertex:
            second = level.second[state].astype(int)
            second[second == NO_GROUP] = _MOST_GROUPS
            source, homes = (_merged(marks, first, second) for marks in (source, homes))
            return _Branches(if_down, entry(level.if_up, source, homes), nothing, nothing)
        new = 1 << first
        source, homes = (marks + (marks & -new) for marks in (source, homes))  # a place is made
        ways = ((source, homes), (source | new, homes), (source, homes | new))
        return _Branches(if_down, *(entry(level.if_up, *marks) for marks in ways))


def _merged(marks: Array, first: Array, second: Array) -> Array:
    """After the group of rank `second` has joined that of rank `first`."""
    below, above = marks & (1 << second) - 1, marks >> second + 1 << second
    return np.asarray(below | above | (marks >> second & 1) << first)


class MultiHomed:
    """A Solver for connections of one graph. `bound` is as for `Frontier`. Raises TooLarge."""

    def __init__(
        self,
        connections: Sequence[Connection],
        q: Array,
        tolerance: float,
        budget: int,
        progress: Progress,
    ) -> None:
        graph, self._progress = connections[0].graph, progress
        ends = {end for c in connections for end in (c.source, *c.targets)}
        steps = plan(graph, vertex_order(graph, sorted(ends)))
        self._vertices = [step.vertex for step in steps]
        self._steps = incidence([step.needs for step in steps], len(q))
        self._series = incidence([c.series | graph.ending[c.source] for c in connections], len(q))
        self._sources = np.array([c.source for c in connections])
        self._homes = incidence([c.targets for c in connections], len(graph.passing)).toarray() > 0
        # By vertex: what it needs for both, only to end a path, and only to be passed.
        roles = list(zip(graph.passing, graph.ending, strict=True))
        self._roles = [
            incidence(sets, len(q))
            for sets in zip(*((p & e, e - p, p - e) for p, e in roles), strict=True)
        ]
        series_down, series_up, _ = in_series(self._series, q)
        passing = incidence(graph.passing, len(q)) @ hazard(q)
        scale = series_up * np.exp(passing[self._sources] + self._homes @ passing)
        least = series_down + series_up * isolation(graph, q)[self._sources]
        allowance = tolerance * float((least / scale.clip(1e-300)).min())
        down, up, _ = in_series(self._steps, q)
        states = States(
            steps, (down, up), allowance, max(HOPELESS, 2 * allowance), budget, progress
        )
        self.bound = states.dropped * scale * (1 + 1e-9)
        self.gradient_cost = 3 * states.size * len(connections)
        groups = [*(level.groups for level in states.levels), states.final_groups]
        if (most := max(int(each.max()) for each in groups)) >= _MOST_GROUPS:
            raise TooLarge
        markings = _Markings(most + 1, max(len(c.targets) for c in connections))
        self._sizes = [int(markings.counts[each].sum()) for each in groups]
        if sum(self._sizes) > _MOST_ENTRIES:
            raise TooLarge
        self._branches = [
            markings.branches(*each) for each in zip(states.levels, groups[1:], strict=True)
        ]

    def _batches(self, bytes_each: float) -> Iterator[slice]:
        size = max(1, int(_WORKING_BYTES / bytes_each))
        for start in range(0, len(self._sources), size):
            self._progress("Dual homing", start / len(self._sources))
            yield slice(start, start + size)

    def _ways(self, step: int, some: slice, hazards: Array) -> list[tuple[Array, Any]]:
        """The chance of each branch for the columns in which this step's vertex is an end, in the
        order of `_Branches`; and which columns those are. `hazards` has a column for each.
        """
        vertex = self._vertices[step]
        if vertex is None:
            return []
        found: list[tuple[Array, Any]] = []
        if len(sources := np.flatnonzero(self._sources[some] == vertex)):
            found.append((sources, (0, 0, 1, 0)))
        if len(homes := np.flatnonzero(self._homes[some, vertex])):
            both, ending, passing = (
                hazards[_row(r, vertex)][:, homes].sum(axis=0) for r in self._roles
            )
            no_end = np.exp(-both) * -np.expm1(-ending)
            down = -np.expm1(-both) - no_end * np.expm1(-passing)
            found.append((homes, (down, no_end * np.exp(-passing), 0, np.exp(-both - ending))))
        return found

    def _backward(self, some: slice, hazards: Array, values: list[Array] | None = None) -> Array:
        """P(fails), given the source's own elements. Keeps each step's `values` if asked to."""
        total = self._steps @ hazards
        down, up = -np.expm1(-total), np.exp(-total)
        value = settled(np.zeros((self._sizes[-1], hazards.shape[1]), hazards.dtype))
        for step in reversed(range(len(self._branches))):
            if values is not None:
                values.append(value)
            branches, after = self._branches[step], value
            value = after.take(np.append(branches.if_up, (PARTED, NOWHERE)), axis=0)
            value[:PARTED] *= up[step]
            value[:PARTED] += after.take(branches.if_down, axis=0) * down[step]
            for columns, chances in self._ways(step, some, hazards):
                own = after[:, columns]
                value[:PARTED, columns] = sum(
                    p * own[to] for p, to in zip(chances, branches, strict=True)
                )
        return np.asarray(value[0])

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        each = hazard(q)
        if direction is not None:
            each = each + 1j * STEP * direction * np.exp(each)
        apart = [
            self._backward(some, np.tile(each[:, None], len(self._sources[some])))
            for some in self._batches(4 * 16 * max(self._sizes))
        ]
        series = self._series @ each
        total = -np.expm1(-series) + np.exp(-series) * np.concatenate(apart)
        return ValueAndSlope(total.real, total.imag / STEP)

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        blocks = []
        for some in self._batches(8 * sum(self._sizes)):
            hazards = np.tile(hazard(q)[:, None], len(self._sources[some]))
            if perfect is not None:
                hazards *= 1 - perfect[some].toarray().T
            values: list[Array] = []
            apart = self._backward(some, hazards, values)
            series = self._series[some].toarray().T
            by_hazard = self._by_hazard(some, hazards, values) + series * (1 - apart)
            slopes = by_hazard * np.exp(hazards - (series * hazards).sum(axis=0))
            blocks.append(csr_array(slopes.T.clip(0)))
        return csr_array(vstack(blocks))

    def _by_hazard(self, some: slice, hazards: Array, values: list[Array]) -> Array:
        """A pass forward with the `mass` of each entry: the derivative by each element's hazard."""
        total = self._steps @ hazards
        down, up = -np.expm1(-total), np.exp(-total)
        by_step, slopes = np.zeros_like(total), np.zeros_like(hazards)
        mass = np.ones((1, hazards.shape[1]))
        for step, branches in enumerate(self._branches):
            after = values.pop()
            moved = [_scattered(to, mass, len(after)) for to in branches[:2]]
            by_step[step] = up[step] * np.einsum("ij,ij->j", moved[0] - moved[1], after)
            following = down[step] * moved[0] + up[step] * moved[1]
            for columns, chances in self._ways(step, some, hazards):
                own = [_scattered(to, mass[:, columns], len(after)) for to in branches]
                following[:, columns] = sum(p * each for p, each in zip(chances, own, strict=True))
                by_step[step, columns] = 0
                if_down, if_up, _, as_home = (
                    np.einsum("ij,ij->j", m, after[:, columns]) for m in own
                )
                _, passed, _, ended = chances
                vertex = self._vertices[step] or 0
                passing = np.exp(-hazards[_row(self._roles[2], vertex)][:, columns].sum(axis=0))
                effects = (
                    ended * (if_down - as_home) + passed * (if_down - if_up),
                    ended * (passing * if_up + (1 - passing) * if_down - as_home),
                    passed * (if_down - if_up),
                )
                for role, effect in zip(self._roles, effects, strict=True):
                    slopes[np.ix_(_row(role, vertex), columns)] += effect
            mass = following[:PARTED]
        return np.asarray(slopes + self._steps.T @ by_step)


def _row(matrix: csr_array, row: int) -> Array:
    return matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]


def _scattered(targets: Array, mass: Array, size: int) -> Array:
    count = len(targets)
    parts = np.ones(count), targets % size, np.arange(count + 1, dtype=np.int32)
    return np.asarray(csc_array(parts, shape=(size, count)) @ mass)
