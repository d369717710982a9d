"""An assembly's figures from those of its parts, which fail independently.

The same rules hold in the steady state, at any moment after a fresh start, and for the chance of
staying down so many hours. So each figure is an array, with an entry for each time asked about.
An outage that counts only after T hours is one of parts that have all been down for T hours: the
ride-through is handed down to the parts as their delay.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from math import comb
from typing import Any, NamedTuple

import numpy as np

from netavail.engine.structures.structure import hazard
from netavail.model.materials.parts import Part, Piece
from netavail.model.rows.catalog import Redundancy


class Figures(NamedTuple):
    """Figures that add up in series. For first-order, `hazard` is λ·MDT itself."""

    hazard: Any = 0.0  # -ln(1 - U)
    rate: Any = 0.0  # outages for each hour up
    planned: Any = 0.0  # what planned work adds to each of those two
    planned_rate: Any = 0.0

    def times(self, count: float) -> "Figures":
        return Figures(*(count * figure for figure in self))

    def chances(self, first_order: bool = False) -> "Chances":
        if first_order:
            return Chances(*self)
        up = np.exp(-self.hazard)
        more_often = self.planned_rate - self.rate * self.planned
        return Chances(-np.expm1(-self.hazard), self.rate * up, self.planned * up, more_often * up)


class Chances(NamedTuple):
    """Unavailability, outages an hour, and what planned work adds to each."""

    down: Any
    frequency: Any
    planned: Any = 0.0
    planned_frequency: Any = 0.0

    def figures(self, first_order: bool = False) -> Figures:
        if first_order:
            return Figures(*self)
        own = hazard(self.down)
        up = np.exp(-own)
        rate, planned = self.frequency / up, self.planned / up
        return Figures(own, rate, planned, self.planned_frequency / up + rate * planned)


OfPart = Callable[[Part, float], Figures]  # given its delay in hours


def total(each: Iterable[Figures]) -> Figures:
    return Figures(*map(sum, zip(*each, strict=True)))


def composed(piece: Piece, of_part: OfPart, first_order: bool, delay_h: float = 0.0) -> Figures:
    delay_h += piece.line.ride_through_h or 0.0
    if isinstance(piece, Part):
        return of_part(piece, delay_h)
    if piece.lumped:
        return of_part(piece.lumped, delay_h).times(piece.quantity)
    choices = (
        total(
            composed(inner, of_part, first_order=first_order, delay_h=delay_h) for inner in choice
        )
        for choice in piece.choices
    )
    unit = reduce(_both_down, (choice.chances(first_order) for choice in choices))
    return (
        _of_group(unit, piece.line.group, first_order=first_order)
        .figures(first_order)
        .times(piece.quantity)
    )


def _both_down(a: Chances, b: Chances) -> Chances:
    """Frequency and planned work are derivatives, so they follow the product rule."""
    return Chances(
        a.down * b.down,
        a.frequency * b.down + a.down * b.frequency,
        a.planned * b.down + a.down * b.planned,
        a.planned_frequency * b.down
        + a.planned * b.frequency
        + a.frequency * b.planned
        + a.down * b.planned_frequency,
    )


def _of_group(unit: Chances, group: Redundancy, first_order: bool) -> Chances:
    """With G(q) the group's unavailability, the chain rule needs G' and G''."""
    q, units, fatal = unit.down, group.units, group.spares + 1
    losses = np.array([group.loss(failed) for failed in range(units + 1)], dtype=float)

    def derivative(order: int) -> Any:
        if first_order:
            ways = comb(units, fatal) * losses[fatal] * np.prod(np.arange(fatal, fatal - order, -1))
            return ways * q ** max(0, fatal - order)
        n, factor = units - order, np.prod(np.arange(units, units - order, -1))
        steps = enumerate(np.diff(losses, order))
        return factor * sum(comb(n, j) * step * q**j * (1 - q) ** (n - j) for j, step in steps)

    slope = derivative(1)
    more_often = slope * unit.planned_frequency + derivative(2) * unit.frequency * unit.planned
    return Chances(derivative(0), slope * unit.frequency, slope * unit.planned, more_often)
