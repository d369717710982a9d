"""An assembly's figures from those of its parts, which fail independently.

A *piece* is one line of a bill of material (BOM). It is a *part* if it names an item of the
catalog, and an *assembly* if it names another BOM, or several *choices* written as A | B. One unit
of an assembly is up while any choice is, and each choice is pieces in series. The line may then
make a redundant group of such units, and have several such groups in series.

The same rules hold in the steady state, at any moment after a fresh start, and for the chance of
staying down so many hours. So the caller says how to get a part's figures, and these may be arrays
with an entry for each time.

Behind a battery with a ride-through of T hours, an outage counts only once its parts have all been
down for T hours. So the ride-through is handed down to the parts as their *delay*.

A *repair model*, such as a cold standby or few crews, makes the units of a group depend on each
other. `first_order` asks for the convention of vendors' tables, U = λ·MDT.

A line's `group` is its redundancy: its `units`, of which some are `spares`. The *loss* with so many
units failed, `down_probability`, is the chance that a service is then down.
"""

from collections.abc import Callable
from functools import reduce
from math import comb, perm
from typing import Any

import numpy as np

from netavail.equipment.figures import AdditiveFigures, OutageFigures, in_parallel, in_series
from netavail.model.materials.parts import Part, Piece
from netavail.model.rows.bom_line import Redundancy

# Gives the figures of a part, with its whole quantity, from the part and its delay in hours.
PartFigures = Callable[[Part, float], AdditiveFigures]


def compose(
    piece: Piece, part_figures: PartFigures, *, first_order: bool, delay_h: float = 0.0
) -> AdditiveFigures:
    """Return the figures of a piece, with its whole quantity.

    `delay_h` is the ride-through of the assemblies around the piece. Its own is added to that.
    """
    delay_h += piece.line.ride_through_h or 0.0
    if isinstance(piece, Part):
        return part_figures(piece, delay_h)
    # `lumped` is the assembly merged into one part. It is set if the line has a repair model.
    if piece.lumped:  # A repair model needs units with one rate, so the assembly counts as a part.
        return part_figures(piece.lumped, delay_h).times(piece.quantity)

    choices = []
    for inner_pieces in piece.choices:
        choice = in_series(
            compose(inner, part_figures, first_order=first_order, delay_h=delay_h)
            for inner in inner_pieces
        )
        choices.append(choice.as_outages(first_order=first_order))
    unit = reduce(in_parallel, choices)
    group = _group_figures(unit, piece.line.group, first_order=first_order)
    return group.as_additive(first_order=first_order).times(piece.quantity)


def _group_figures(
    unit: OutageFigures, redundancy: Redundancy, *, first_order: bool
) -> OutageFigures:
    """Return the figures of a redundant group of like, independent units.

    Let G(q) be the group's unavailability if a unit's is q. Frequency and planned work are
    derivatives of q, so the chain rule gives them from G' and G''.
    """
    derivative = _first_order_derivative if first_order else _exact_derivative
    unavailability = derivative(unit.unavailability, redundancy, 0)
    slope = derivative(unit.unavailability, redundancy, 1)
    curvature = derivative(unit.unavailability, redundancy, 2)
    planned_frequency = slope * unit.planned_frequency + curvature * unit.frequency * unit.planned
    return OutageFigures(
        unavailability, slope * unit.frequency, slope * unit.planned, planned_frequency
    )


def _exact_derivative(q: Any, redundancy: Redundancy, order: int) -> Any:
    """Return a derivative of a group's unavailability G by its units' unavailability `q`.

    G is the sum of loss(j) · P(j of the n units are down), which is a Bernstein polynomial. Its
    k-th derivative is n!/(n - k)! times the like sum for n - k units, over the k-th differences of
    the losses. Order 0 is G itself.
    """
    units = redundancy.units
    losses = np.array(
        [redundancy.down_probability(failed) for failed in range(units + 1)], dtype=float
    )
    degree = units - order
    terms = (
        comb(degree, failed) * difference * q**failed * (1 - q) ** (degree - failed)
        for failed, difference in enumerate(np.diff(losses, order))
    )
    return perm(units, order) * sum(terms)


def _first_order_derivative(q: Any, redundancy: Redundancy, order: int) -> Any:
    """Return the same derivative for only the leading term of G: one failure more than spares."""
    fatal_failures = redundancy.spares + 1
    coefficient = comb(redundancy.units, fatal_failures) * float(
        redundancy.down_probability(fatal_failures)
    )
    return coefficient * perm(fatal_failures, order) * q ** max(0, fatal_failures - order)
