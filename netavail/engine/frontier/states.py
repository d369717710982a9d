"""The states of the frontier method, level by level.

A state says which open vertices are down, how the others are grouped by working edges, and which
open shared elements are down. A level is one array with a column a state and a row an open
vertex, the one that closes last on top. A vertex's label is 0 if it is down, and otherwise one
more than the top row of its group. So labels are canonical, and closing a vertex is dropping the
bottom row. Groups are ranked by label, which makes those that close the last in rank.

Each step doubles the states that it matters to, merges the equal ones by sorting, and drops the
least likely. So the cost is that of sorting each level once: states times open vertices.
"""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.structures.structure import (
    Array,
    ElementSet,
    Graph,
    Progress,
    TooLarge,
    independent_modules,
)

_KEPT_ANYWAY = 128  # a level this small costs no more than an empty one
NO_GROUP = 255


@dataclass
class Step:
    """One thing is decided: a vertex that opens, an edge, or elements shared by edges."""

    needs: ElementSet
    vertex: int | None = None
    ends: tuple[int, int] | None = None
    blockers: list[int] = field(default_factory=list)  # the steps that can take this edge down


class Level(NamedTuple):
    """How a step leads from each state to the next level. A child of -1 was dropped."""

    groups: Array  # how many each state has
    if_down: Array
    if_up: Array
    first: Array  # rank of the group that opens, or that another joins
    second: Array  # rank of the group that joins it

    @property
    def opens_a_vertex(self) -> bool:
        return len(self.first) > 0 and len(self.second) == 0


def plan(graph: Graph, order: list[int]) -> list[Step]:
    place = {vertex: index for index, vertex in enumerate(order)}
    last = {v: max(place.get(far, -1) for _, far in graph.arcs[v]) for v in order}
    groups = independent_modules(edge.needs & graph.shared for edge in graph.edges)
    module_of = {element: frozenset(group) for group in groups.values() for element in group}
    steps, decided = [], dict[ElementSet, int]()
    for vertex in order:
        if last[vertex] < 0:
            continue
        steps.append(Step(graph.passing[vertex], vertex))
        back = [arc for arc in graph.arcs[vertex] if place.get(arc[1], len(order)) < place[vertex]]
        for index, far in sorted(back, key=lambda arc: (last[arc[1]], arc[1])):
            needs = graph.edges[index].needs
            shared = list(dict.fromkeys(module_of[e] for e in sorted(needs & graph.shared)))
            for module in shared:
                if module not in decided:
                    decided[module] = len(steps)
                    steps.append(Step(module))
            steps.append(
                Step(needs - graph.shared, None, (far, vertex), [decided[m] for m in shared])
            )
    return steps


@cache
def _packing(width: int, flags: int) -> tuple[Array, Array]:
    """Weights that pack a state into a few exact integers, and odd numbers to mix those."""
    words, size = [np.zeros(width + flags)], 1
    for row, radix in enumerate([*range(2, width + 2), *[2] * flags]):
        if size * radix > 2**53:
            words.append(np.zeros(width + flags))
            size = 1
        words[-1][row], size = size, size * radix
    mixers = np.random.default_rng(0).integers(0, 2**63, len(words), np.uint64) | np.uint64(1)
    return np.array(words), mixers


def _merge(labels: Array, flags: Array) -> tuple[Array, Array]:
    """One of each distinct state, and which of them each state is."""
    weights, mixers = _packing(len(labels), len(flags))
    words = weights @ (np.concatenate([labels, flags]) if len(flags) else labels)
    # A hash only brings equal states side by side. They are merged by exact comparison.
    order = np.argsort(words[0] if len(words) == 1 else mixers @ words.astype(np.uint64))
    words = words.take(order, axis=1)
    fresh = np.ones(len(order), bool)
    fresh[1:] = (words[:, 1:] != words[:, :-1]).any(axis=0)
    which = np.empty(len(order), np.int32)
    which[order] = np.cumsum(fresh) - 1
    return order[fresh], which


class States:
    """All levels. The least likely states are dropped, and `dropped` is their probability.

    `allowance` is what may be dropped. More is if `budget`, in states over all levels, demands
    it; TooLarge is raised as soon as that passes `useless`.
    """

    def __init__(
        self,
        steps: list[Step],
        probabilities: tuple[Array, Array],
        allowance: float,
        useless: float,
        budget: int,
        progress: Progress,
    ) -> None:
        self.levels: list[Level] = []
        self.dropped, self.size = 0.0, 0
        self._closes: dict[int, int] = defaultdict(int)  # the last step that needs a vertex
        self._flag_closes: dict[int, int] = {}
        for index, step in enumerate(steps):
            self._closes.update(dict.fromkeys(step.ends or (), index))
            self._flag_closes.update(dict.fromkeys(step.blockers, index))
        self._open, self._flagged = list[int](), list[int]()
        self._labels, self._flags = np.zeros((0, 1), np.uint8), np.zeros((0, 1), np.uint8)
        self._mass: Array = np.ones(1)
        for index, (step, down, up) in enumerate(zip(steps, *probabilities, strict=True)):
            progress("Listing the states", index / len(steps))
            level = self._decide(index, step, down, up)
            left = len(steps) - index
            # Once the budget has forced a loss, it is no use being far finer elsewhere.
            may_drop = max((allowance - self.dropped) / left, 0.0)
            if self.dropped > allowance:
                may_drop = self.dropped / len(steps) / 2
            # Half the budget is shared out evenly, and a level may take three shares of what is
            # left of the other half. A fortieth of it is as wide as the passes' memory allows.
            most = max(3 * (budget // 2 - self.size) // (left + 2), budget // 2 // len(steps))
            most = min(most, budget // 40)
            renumber = self._prune(may_drop, max(most, 1))
            self.levels.append(
                level._replace(if_down=renumber[level.if_down], if_up=renumber[level.if_up])
            )
            self.size += len(self._mass)
            if self.dropped > useless or len(self._open) > limits.OPEN_NODES:
                raise TooLarge
        self.final_groups = np.zeros(len(self._mass), np.uint8)

    def _decide(self, index: int, step: Step, down: float, up: float) -> Level:
        labels, flags, mass = self._labels, self._flags, self._mass
        count = len(mass)
        rows = np.arange(1, len(labels) + 1, dtype=np.uint8)[:, None]
        heads = labels == rows
        groups = heads.sum(axis=0, dtype=np.uint8)
        if step.ends:
            return self._decide_edge(index, step, down, up, heads, groups)
        first = np.zeros(0, np.uint8)
        labels, flags = np.tile(labels, 2), np.tile(flags, 2)
        if step.vertex is None:
            self._flagged.append(index)
            flags = np.vstack([flags, np.repeat(np.array([1, 0], np.uint8), count)])
        else:
            row = bisect(self._open, -self._closes[step.vertex], key=lambda v: -self._closes[v])
            self._open.insert(row, step.vertex)
            first = heads[:row].sum(axis=0, dtype=np.uint8)
            labels += labels > row
            new = np.repeat(np.array([[0, row + 1]], np.uint8), count, axis=1)
            labels = np.concatenate([labels[:row], new, labels[row:]])
        self._labels, self._flags = labels, flags
        self._mass = np.concatenate([mass * down, mass * up])
        return Level(groups, np.arange(count), np.arange(count, 2 * count), first, first[:0])

    def _decide_edge(
        self, index: int, step: Step, down: float, up: float, heads: Array, groups: Array
    ) -> Level:
        labels, flags, mass = self._labels, self._flags, self._mass
        count = len(mass)
        a, b = (labels[self._open.index(end)] for end in step.ends or ())
        low, high = np.minimum(a, b), np.maximum(a, b)
        matters = (low > 0) & (low != high)
        for blocker in step.blockers:
            matters &= flags[self._flagged.index(blocker)] == 0
        rows = np.arange(1, len(labels) + 1, dtype=np.uint8)[:, None]
        first = (heads & (rows < low)).sum(axis=0, dtype=np.uint8)
        second = (heads & (rows < high)).sum(axis=0, dtype=np.uint8)
        second[~matters] = NO_GROUP
        while self._open and self._closes[self._open[-1]] == index:
            self._open.pop()
        labels = labels[: len(self._open)]
        if step.blockers:
            staying = [self._flag_closes[flag] > index for flag in self._flagged]
            self._flagged = [flag for flag in self._flagged if self._flag_closes[flag] > index]
            flags = flags[staying]
        (changed,) = matters.nonzero()
        joined = labels.take(changed, axis=1)
        joined -= (joined == high[changed]) * (high - low)[changed]
        labels = np.concatenate([labels, joined], axis=1)
        flags = np.concatenate([flags, flags.take(changed, axis=1)], axis=1)
        mass = np.concatenate([np.where(matters, mass * down, mass), mass[changed] * up])
        distinct, which = _merge(labels, flags)
        self._labels, self._flags = labels.take(distinct, axis=1), flags.take(distinct, axis=1)
        self._mass = np.bincount(which, mass)
        if_up = which[:count].copy()
        if_up[changed] = which[count:]
        return Level(groups, which[:count], if_up, first, second)

    def _prune(self, may_drop: float, most: int) -> Array:
        mass = self._mass
        keep = mass > 0
        if len(mass) > min(_KEPT_ANYWAY, most):
            rising = np.sort(mass)
            count = int(np.searchsorted(np.cumsum(rising), may_drop, "right"))
            count = max(min(count, len(mass) - _KEPT_ANYWAY), len(mass) - most)
            keep &= mass >= rising[count]
            if keep.sum() > 2 * most:  # a great many ties
                keep &= mass > rising[count]
                keep[mass.argmax()] = True
            self.dropped += float(mass[~keep].sum())
        (kept,) = keep.nonzero()
        renumber = np.full(len(mass), -1, np.int32)
        renumber[kept] = np.arange(len(kept))
        self._labels, self._flags = self._labels.take(kept, axis=1), self._flags.take(kept, axis=1)
        self._mass = mass[kept]
        return renumber
