"""Elements over time: from a fresh start, and how long they stay down."""

from functools import cache

import numpy as np

from netavail.engine.chains.transient import transient
from netavail.engine.structures.structure import Array
from netavail.equipment.assembly import Chances, Figures, OfPart, composed
from netavail.equipment.bom import Equipment, group_of, piece_staying_down
from netavail.equipment.group import Group, outage_rates, solve
from netavail.equipment.outage_lengths import Curves, outage_survival
from netavail.model.materials.parts import Part


def _of_elements(equipment: Equipment, times: Array, of_part: OfPart) -> Figures:
    """Each figure has a row for each time, and a column for each element."""
    sums, known = np.zeros((4, len(times), len(equipment.pieces))), cache(of_part)
    for index, pieces in enumerate(equipment.pieces):
        for piece in pieces:
            for row, figure in zip(sums, composed(piece, known, first_order=False), strict=True):
                row[:, index] += figure
    return Figures(*sums)


def _fresh_group(group: Group, times: Array, repair: bool) -> Curves:
    if group.hidden and repair:
        down, frequency = solve(group, first_order=False)
        return np.full(len(times), down), np.full(len(times), frequency)
    if group.line.group.units == 1:
        pace = group.rate + repair / group.down_h
        state = group.rate / (pace or 1) * -np.expm1(-pace * times)
        return state, group.rate * (1 - state)
    rates, loss = group.chain(repair=repair)
    state = transient(rates, np.eye(len(loss))[0], times).probabilities
    return state @ loss, state @ outage_rates(rates, loss)


def transient_figures(equipment: Equipment, times: Array, repair: bool) -> Curves:
    """Unavailability and failure frequency, everything having been up at time 0."""

    def of_part(part: Part, delay_h: float) -> Figures:
        group, count = group_of(part, equipment.measure)
        down, frequency = _fresh_group(group, (times - delay_h).clip(0), repair=repair)
        if delay_h and repair:  # it was down then, and has stayed so
            still, ending = outage_survival(group, part.item, np.array([0, delay_h]))
            down = down * still[1] / (still[0] or 1)
            frequency = frequency * ending[1] / (ending[0] or 1)
        return Chances(down, frequency * (times >= delay_h)).figures().times(count)

    whole = _of_elements(equipment, times, of_part).chances()
    return whole.down, whole.frequency


def _staying(equipment: Equipment, times: Array) -> Figures:
    def of_part(part: Part, delay_h: float) -> Figures:
        return piece_staying_down(part, equipment.measure, times + delay_h)

    return _of_elements(equipment, times, of_part)


def staying_down(equipment: Equipment, times: Array) -> Curves:
    """P(down now and for each time more), and minus its derivative."""
    whole = _staying(equipment, times).chances()
    return whole.down, whole.frequency


def staying_in_planned_work(equipment: Equipment, times: Array) -> Array:
    """What planned work adds to each element's chance of being out for each time more."""
    return np.asarray(_staying(equipment, times).planned)
