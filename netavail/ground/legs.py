"""Lines as arrays of short straight legs, so that NumPy can work on all of them at once.

A *line* is an array of longitudes and latitudes. A *step* runs from one of its points to the next,
by the shortest way on the earth. A *leg* is a straight chord through space: a step, or an equal
part of a long step. Points in space are x, y and z in metres.

All lines are laid end to end along one imaginary measuring *tape*, with a gap between lines. So any
spot on any line is one number, its *position* on the tape in metres, and a part of a line is two.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netavail.ground.ellipsoid import Array, Indices, dot, norm, rows_of, to_cartesian, to_degrees
from netavail.model.geometry.drawing import Line

LONGEST_LEG_M = 1000.0  # of a leg. Such a chord is at most 2 cm under the ground.
_TAPE_GAP_M = 1000.0  # between lines, so that no interval runs from one line into the next
_ROUNDING_M = 1e-3  # far more than the rounding error of a position
_ALL = slice(None)
_SAME_POINT_M = 0.01  # Coordinates with seven decimals cannot tell nearer points apart.
_SURELY_APART_DEGREES = 1e-6  # of latitude, which is 11 cm


class NearestSpots(NamedTuple):
    """For each of some points, the spot on a leg that is nearest to it."""

    distances_m: Array
    positions: Array  # on the tape


class Legs:
    """The legs of some lines, in order. Every line must have a length; see `has_length`.

    Attributes:
        lines: The lines, as they were given.
        start: For each leg, the point in space at which it begins.
        end: For each leg, the point at which it ends.
        leg_lengths_m: For each leg, its metres.
        line_index: For each leg, the line that it is a part of.
        step_length_m: For each leg, the length of the drawn step that it is a part of.
        start_position: For each leg, where it begins on the tape.
        line_lengths_m: For each line, its metres.
        line_start: For each line, where it begins on the tape.
        line_end: For each line, where it ends on the tape.
    """

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        degrees = np.concatenate([np.empty((0, 2)), *lines])
        points = to_cartesian(degrees)
        line_of_point = np.repeat(np.arange(len(lines)), [len(line) for line in lines])

        # A step is known by the index of its first point. A repeated point makes no step.
        chords_m = norm(np.diff(points, axis=0))
        is_within_line = line_of_point[1:] == line_of_point[:-1]
        steps = np.flatnonzero(is_within_line & (chords_m > 0))
        legs_per_step = np.ceil(chords_m[steps] / LONGEST_LEG_M).astype(np.intp)
        step_of_leg = np.repeat(steps, legs_per_step)
        first_leg_of_step = np.cumsum(legs_per_step) - legs_per_step
        rank_in_step = np.arange(len(step_of_leg)) - np.repeat(first_leg_of_step, legs_per_step)

        # Each leg first spans its whole step. Then the joints within long steps are put in.
        self.start = rows_of(points, step_of_leg)
        self.end = rows_of(points, step_of_leg + 1)
        later_legs = np.flatnonzero(rank_in_step)
        if later_legs.size:
            long_steps = step_of_leg[later_legs]
            shares = rank_in_step[later_legs] / np.repeat(legs_per_step, legs_per_step)[later_legs]
            joints = _along_geodesic(degrees[long_steps], degrees[long_steps + 1], shares)
            self.start[later_legs] = joints
            self.end[later_legs - 1] = joints

        self.line_index: Indices = line_of_point[step_of_leg]
        self.step_length_m: Array = chords_m[step_of_leg]
        self.leg_lengths_m = norm(self.end - self.start)
        metres_before = np.cumsum(self.leg_lengths_m) - self.leg_lengths_m
        self.start_position: Array = metres_before + _TAPE_GAP_M * self.line_index
        self.line_lengths_m: Array = np.bincount(
            self.line_index, self.leg_lengths_m, len(lines)
        ).astype(float)
        first_leg_of_line = np.searchsorted(self.line_index, np.arange(len(lines)))
        self.line_start: Array = self.start_position[first_leg_of_line]
        self.line_end = self.line_start + self.line_lengths_m
        self._legs_from_drawn_points = first_leg_of_step

    def __len__(self) -> int:
        return len(self.line_index)

    @cached_property
    def direction(self) -> Array:
        """For each leg, the unit vector from its start to its end."""
        return (self.end - self.start) / self.leg_lengths_m[:, None]

    def leg_at(self, positions: Array) -> Indices:
        """Return the leg at each position. A millimetre before a line's start is on that line."""
        return np.searchsorted(self.start_position, positions + _ROUNDING_M, "right") - 1

    def line_at(self, positions: Array) -> Indices:
        """Return the index of the line at each position on the tape."""
        return self.line_index[self.leg_at(positions)]

    def points_at(self, positions: Array) -> Array:
        """Return the point in space at each position on the tape."""
        legs = self.leg_at(positions)
        along_leg_m = positions - self.start_position[legs]
        return self.start[legs] + self.direction[legs] * along_leg_m[:, None]

    def parts(self, starts: Array, ends: Array) -> list[Line]:
        """Return the part of a line between each two positions, as a line of its own.

        A part has its two ends and the points that were drawn between them, but not the joints that
        were put into long steps.
        """
        drawn_positions = self.start_position[self._legs_from_drawn_points]
        drawn_points = to_degrees(self.start[self._legs_from_drawn_points])
        first_points = to_degrees(self.points_at(starts))
        last_points = to_degrees(self.points_at(ends))
        first_inner = np.searchsorted(drawn_positions, starts + _SAME_POINT_M)
        past_inner = np.searchsorted(drawn_positions, ends - _SAME_POINT_M)
        parts = []
        for index, (first, past) in enumerate(zip(first_inner, past_inner, strict=True)):
            row = slice(index, index + 1)
            parts.append(
                np.concatenate([first_points[row], drawn_points[first:past], last_points[row]])
            )
        return parts

    def nearest(self, points: Array, legs: Indices | slice = _ALL) -> NearestSpots:
        """Return the spot of each of these legs that is nearest to its point.

        `points` has a row for each of the legs, or is one point for them all. If no legs are
        named, all are meant.
        """
        offsets = points - self.start[legs]
        along_leg_m = dot(offsets, self.direction[legs]).clip(0, self.leg_lengths_m[legs])
        distances_m = norm(offsets - self.direction[legs] * along_leg_m[:, None])
        return NearestSpots(distances_m, self.start_position[legs] + along_leg_m)


def _along_geodesic(starts: Array, ends: Array, shares: Array) -> Array:
    """Return the points at these shares of the shortest ways between rows of degrees."""
    from pyproj import Geod  # slow to import

    wgs84 = Geod(ellps="WGS84")
    longitudes, latitudes = starts.T.tolist()
    end_longitudes, end_latitudes = ends.T.tolist()
    azimuths, _, lengths_m = wgs84.inv(longitudes, latitudes, end_longitudes, end_latitudes)
    distances_m = (lengths_m * shares).tolist()
    longitudes, latitudes, _ = wgs84.fwd(longitudes, latitudes, azimuths, distances_m)
    return to_cartesian(np.column_stack([longitudes, latitudes]))


def has_length(line: Line) -> bool:
    """Return whether a line has points that are more than a centimetre apart."""
    if len(line) < 2:
        return False
    if abs(line[0, 1] - line[-1, 1]) > _SURELY_APART_DEGREES:  # This settles nearly every line.
        return True
    extents_m = np.ptp(to_cartesian(line), axis=0)
    return bool(extents_m.max() > _SAME_POINT_M)


def chord_lengths_m(lines: Sequence[Line]) -> Array:
    """Return each line's length along the straight chords between its points.

    It is quicker than `Legs`, and near enough to compare lines. Each line needs at least one point.
    """
    if not lines:
        return np.empty(0)
    points = to_cartesian(np.concatenate(lines))
    chords_m = np.r_[0.0, norm(np.diff(points, axis=0))]  # Chord i ends at point i.
    first_points = np.cumsum([0, *map(len, lines[:-1])])
    chords_m[first_points] = 0.0  # These would join a line to the one before it.
    return np.add.reduceat(chords_m, first_points)


def length_m(lines: Sequence[Line]) -> float:
    """Return the total length of some lines on the ellipsoid."""
    return float(Legs(lines).leg_lengths_m.sum())
