"""A line that is drawn twice counts once."""

from collections.abc import Sequence

import numpy as np

from netavail.ground.ellipsoid import Indices
from netavail.ground.legs import Legs
from netavail.ground.nearness import Index
from netavail.model.geometry.drawing import Line

SAME_LINE_M = 0.3  # what copies of one line differ by, after rounding and projection
_LEAST_REPEAT_M = 30.0  # less, in the middle of a line, may be a crossing at a narrow angle
_LEAST_PIECE_M = 3.0  # less is what a copy's corners stick out by


def without_repeats(
    lines: Sequence[Line], within: float = SAME_LINE_M
) -> tuple[list[Line], Indices]:
    """The parts that lie on no earlier line, and the line that each is from."""
    legs = Legs(lines)
    one_key = np.zeros(len(legs), np.intp)
    _, along = Index(legs).near(legs, within, one_key, lambda i, j: j < i)
    along = along.united(max(_LEAST_PIECE_M, 3 * within))
    line = legs.line[legs.leg_at(along.low)]
    at_an_end = np.minimum(along.low - legs.first[line], legs.last[line] - along.high) < within
    least = np.where(at_an_end, np.minimum(_LEAST_PIECE_M, legs.lengths[line] / 2), _LEAST_REPEAT_M)
    repeats = along.where(along.lengths > least)
    low, high = np.sort(np.r_[legs.first, repeats.high]), np.sort(np.r_[repeats.low, legs.last])
    source = legs.line[legs.leg_at(low)]
    kept = high - low > np.minimum(SAME_LINE_M, legs.lengths[source] / 2)
    return legs.parts(low[kept], high[kept]), source[kept]
