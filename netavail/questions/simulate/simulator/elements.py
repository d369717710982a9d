"""From the histories of units to those of elements."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import exp
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.model.materials.parts import Assembly, Part, Piece
from netavail.model.problem import input_error
from netavail.model.rows.catalog import BomLine, Item, Redundancy
from netavail.model.study import Study
from netavail.questions.simulate.simulator import units
from netavail.questions.simulate.simulator.assemblies import (
    History,
    Spans,
    Whole,
    history_of,
    victim,
)
from netavail.questions.simulate.simulator.units import Array, Intervals, Random


class Group(NamedTuple):
    element: int  # or a slot of an assembly
    item: Item
    line: BomLine
    rate: float
    job: tuple[float, float] | None  # interval and duration of its planned work


class Plant:
    """Every unit and group of a study. Element e out for planned work is numbered -1 - e.

    The slots of assemblies are numbered as further elements.
    """

    def __init__(self, study: Study) -> None:
        self.measure, self.crews = study.settings.measure, study.settings.cable_crews
        elements = list(study.elements())
        parts = (part for element in elements for part in study.parts(element))
        if (
            sum(p.quantity * p.line.group.units for p in parts if not p.item.per_km)
            > limits.SIMULATED_UNITS
        ):
            raise input_error(
                f"The simulation is limited to {limits.SIMULATED_UNITS:,} units.",
                "Use `run` or `sla`.",
            )
        self.groups: list[Group] = []
        self.wholes: list[Whole] = []  # each after those within it
        self.element_of = list(range(len(elements)))  # by slot
        for number, element in enumerate(elements):
            for piece in study.pieces(element):
                self._add(piece, number)
        self.events_per_h = self.longest_h = self.crew_load = 0.0
        for _, item, line, rate, job in self.groups:
            down_h = item.down_h(self.measure)
            self.longest_h = max(self.longest_h, down_h if rate else 0, line.test_interval_h or 0)
            periodic = (1 / sum(job) if job else 0) + (
                1 / line.test_interval_h if line.test_interval_h else 0
            )
            self.events_per_h += line.group.units * (rate / (1 + rate * down_h) + periodic)
            self.crew_load += rate * down_h * item.per_km

    def _add(self, piece: Piece, slot: int) -> None:
        line, hours = piece.line, piece.line.ride_through_h or 0.0
        if isinstance(piece, Part) and not hours:
            item, quantity = piece.item, piece.quantity
            rate = item.rate * quantity if item.per_km else item.rate
            count = int(quantity > 0) if item.per_km else int(quantity)
            self.groups += [Group(slot, item, line, rate, piece.planned(self.measure))] * count
            return
        if isinstance(piece, Part):
            bare = piece._replace(line=replace(line, ride_through_h=None), quantity=1)
            piece = Assembly(line, piece.quantity, (), bare)
        choices, shape = piece.choices, line.group
        if piece.lumped:
            choices, shape = ((piece.lumped,),), Redundancy()
        for _ in range(int(piece.quantity)):
            units = [[self._slot(choice, slot) for choice in choices] for _ in range(shape.units)]
            self.wholes.append(Whole(slot, units, shape, hours))

    def _slot(self, pieces: Sequence[Piece], within: int) -> int:
        slot = len(self.element_of)
        self.element_of.append(self.element_of[within])
        for piece in pieces:
            self._add(piece, slot)
        return slot

    def long_repairs(self) -> dict[int, float]:
        """For each element, the mean length of the repair that it is found in at a random time."""
        found: dict[int, float] = defaultdict(float)
        for slot, item, line, rate, _ in self.groups:
            spread = {"fixed": 1, "exponential": 2}.get(item.repair_distribution)
            hours = item.down_h(self.measure) * (spread or exp((item.repair_sigma or 0) ** 2))
            if rate or line.test_interval_h:
                together = 1 if line.common_cause or line.coverage < 1 else 1 + line.group.spares
                hours = hours / together + (line.test_interval_h or 0)
                element = self.element_of[slot]
                found[element] = max(found[element], hours)
        return found

    def history(self, random: Random, hours: float) -> Intervals:
        """When elements are down. It begins early enough to be in the steady state at time 0."""
        span = (-40 * self.longest_h - 1, hours)
        found: list[tuple[Array, Array, Array]] = []
        simple: dict[Item, list[Group]] = defaultdict(list)
        cables = []
        for group in self.groups:
            element, item, line, _, _ = group
            if item.per_km and self.crews:
                cables.append(group)
            elif line.independent:
                simple[item].append(group)
            elif line.test_interval_h and not line.group.spares:
                out = units.tested(random, item, line, item.down_h(self.measure), span)
                found.append(_owned(element, *out))
            else:
                changes = units.dependent(random, item, line, item.down_h(self.measure), span)
                found += self._of_group(random, group, *changes, span)
            if not line.group.spares:
                found += self._jobs(random, group, np.array([span[0]]), np.array([hours]), span)
        for item, groups in simple.items():
            found += self._of_item(random, item, groups, span)
        if cables:
            each = [(c.item, c.rate, c.item.down_h(self.measure)) for c in cables]
            cuts = units.with_crews(random, each, self.crews or 1, span)
            found.append((np.array([c.element for c in cables])[cuts.owner], cuts.start, cuts.end))
        owner, start, end = self._assembled(random, Intervals.of(found))
        start, end = start.clip(0, hours), end.clip(0, hours)
        return Intervals(owner[end > start], start[end > start], end[end > start])

    def _assembled(self, random: Random, found: Intervals) -> Intervals:
        """With the slots replaced by the assemblies that they make."""
        if not self.wholes:
            return found
        owner, start, end = (each[np.argsort(found.owner, kind="stable")] for each in found)
        numbers, first = np.unique(owner, return_index=True)
        spans: dict[int, list[Spans]] = defaultdict(list)
        for number, own in zip(numbers.tolist(), pairwise([*first, len(owner)]), strict=True):
            spans[number].append((start[slice(*own)], end[slice(*own)]))

        def taken(number: int) -> Spans:
            starts, ends = zip((start[:0], end[:0]), *spans.pop(number, ()), strict=True)
            return np.concatenate(starts), np.concatenate(ends)

        for whole in self.wholes:
            units = [[History(taken(s), taken(-1 - s)) for s in unit] for unit in whole.units]
            failed, worked_on = history_of(random, whole, units)
            spans[whole.into].append(failed)
            spans[-1 - whole.into].append(worked_on)
        return Intervals.of([_owned(n, *each) for n, own in spans.items() for each in own])

    def _of_item(
        self, random: Random, item: Item, groups: list[Group], span: tuple[float, float]
    ) -> list[tuple[Array, Array, Array]]:
        sizes = np.array([group.line.group.units for group in groups])
        of_unit = np.repeat(np.arange(len(groups)), sizes)
        rates = np.array([group.rate for group in groups])[of_unit]
        unit, start, end = units.independent(random, item, rates, item.down_h(self.measure), span)
        owner = of_unit[unit]
        lone = sizes[owner] == 1
        found = [
            (np.array([group.element for group in groups])[owner[lone]], start[lone], end[lone])
        ]
        owner, times = np.tile(owner[~lone], 2), np.concatenate([start[~lone], end[~lone]])
        order = np.lexsort((times, owner))
        counts = np.cumsum(np.repeat([1, -1], len(times) // 2)[order])
        bounds, times = np.searchsorted(owner[order], np.arange(len(groups) + 1)), times[order]
        for index in np.flatnonzero(sizes > 1):
            own = slice(bounds[index], bounds[index + 1])
            found += self._of_group(random, groups[index], times[own], counts[own], span)
        return found

    def _of_group(
        self, random: Random, group: Group, times: Array, failed: Array, span: tuple[float, float]
    ) -> list[tuple[Array, Array, Array]]:
        shape, until = group.line.group, np.append(times[1:], span[1])[: len(times)]
        down = victim(random, shape, failed) if shape.shared else failed > shape.spares
        found = [_owned(group.element, times[down], until[down])]
        if shape.spares:
            bare = failed == shape.spares
            found += self._jobs(random, group, times[bare], until[bare], span)
        return found

    def _jobs(
        self, random: Random, group: Group, start: Array, end: Array, span: tuple[float, float]
    ) -> list[tuple[Array, Array, Array]]:
        """Planned work on the service's units, during the times when no spare is left."""
        job, shape, found = group.job, group.line.group, []
        for _ in range((1 if shape.shared else shape.needed) if job else 0):
            assert job
            begins, ends = units.jobs(random, *job, span[1])
            first, past = np.searchsorted(ends, start), np.searchsorted(begins, end)
            for index in np.flatnonzero(past > first):
                own = slice(first[index], past[index])
                during = begins[own].clip(start[index]), ends[own].clip(None, end[index])
                found.append(_owned(-1 - group.element, *during))
        return found


def _owned(element: int, start: Array, end: Array) -> tuple[Array, Array, Array]:
    return np.full(len(start), element), start, end
