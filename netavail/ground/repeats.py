"""Taking out what is drawn twice, so that a cable is neither counted twice nor protects itself.

Files of routes often hold one cable in several layers, whole or in part. A *repeat* is a part of a
line that runs on an earlier part of any line. Spots on lines are positions on the measuring *tape*
along which all lines are laid; see `legs`.

A *leg* is a short straight part of a drawn line.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netavail.ground.ellipsoid import Flags, Indices
from netavail.ground.legs import Legs
from netavail.ground.nearness import Intervals, LegIndex
from netavail.model.geometry.drawing import Line

_SAME_LINE_M = 0.3  # what copies of one line differ by, after rounding and projection
_SHORTEST_REPEAT_M = 30.0  # Less, in the middle of a line, may be a crossing at a narrow angle.
_SHORTEST_PIECE_M = 3.0  # Less is only what a copy's corners stick out by.


class UniqueParts(NamedTuple):
    """What is left of some lines when their repeats are taken out."""

    lines: list[Line]
    sources: Indices  # for each, the index of the original line that it is a part of


def without_repeats(lines: Sequence[Line], within_m: float = _SAME_LINE_M) -> UniqueParts:
    """Return the parts of the lines that run along no earlier part, within a distance."""
    legs = Legs(lines)
    repeats = _find_repeats(legs, within_m)
    # What is left runs from a line's start or a repeat's end, to a repeat's start or a line's end.
    starts = np.sort(np.r_[legs.line_start, repeats.ends])
    ends = np.sort(np.r_[repeats.starts, legs.line_end])
    sources = legs.line_at(starts)
    # Slivers left by rounding are dropped, but a very short line that is no repeat stays.
    is_kept = ends - starts > np.minimum(_SAME_LINE_M, legs.line_lengths_m[sources] / 2)
    return UniqueParts(legs.parts(starts[is_kept], ends[is_kept]), sources[is_kept])


def _find_repeats(legs: Legs, within_m: float) -> Intervals:
    """Return the parts that run along earlier legs for long enough to be a copy of them."""

    def is_earlier(leg: Indices, other_leg: Indices) -> Flags:
        return other_leg < leg

    # It does not matter which line a part repeats, so all get one key and can merge.
    same_key = np.zeros(len(legs), np.intp)
    overlaps = LegIndex(legs).parts_near(legs, within_m, same_key, is_earlier).alongside
    # At a corner, a copy is out of line with its original for a few times their distance.
    overlaps = overlaps.united(widest_gap_m=max(_SHORTEST_PIECE_M, 3 * within_m))
    lines = legs.line_at(overlaps.starts)
    from_line_start_m = overlaps.starts - legs.line_start[lines]
    to_line_end_m = legs.line_end[lines] - overlaps.ends
    is_at_an_end = np.minimum(from_line_start_m, to_line_end_m) < within_m
    # An overlap at a line's end is no crossing, so there a short one counts too.
    shortest_at_end_m = np.minimum(_SHORTEST_PIECE_M, legs.line_lengths_m[lines] / 2)
    shortest_m = np.where(is_at_an_end, shortest_at_end_m, _SHORTEST_REPEAT_M)
    return overlaps.where(overlaps.lengths_m > shortest_m)
