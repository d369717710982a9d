"""Lines as arrays of short straight legs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from pyproj import Geod

from netavail.ground.ellipsoid import Array, Indices, dot, norm, to_cartesian, to_degrees
from netavail.model.geometry.drawing import Line

LONGEST_M = 1000.0  # such a chord is 2 cm under the ground at most
_WGS84 = Geod(ellps="WGS84")
_GAP_M = 1000.0  # between lines on the tape, so that no interval runs from one into the next


class Legs:
    """Leg i runs from `start[i]` to `end[i]`, is `length[i]` long and belongs to `line[i]`.

    All lines are laid along one tape: the leg begins at `at[i]`, and line n runs from `first[n]`
    to `last[n]`. So a part of any line is two numbers. Between its own points a line takes the
    shortest way, and `drawn[i]` is the length of the step that the leg is a part of.
    """

    def __init__(self, lines: Sequence[Line]) -> None:
        """No line may be without length."""
        self.lines = lines
        degrees = np.concatenate([np.empty((0, 2)), *lines])
        points = to_cartesian(degrees)
        line = np.repeat(np.arange(len(lines)), [len(each) for each in lines])
        chord = norm(np.diff(points, axis=0))
        steps = np.flatnonzero((line[1:] == line[:-1]) & (chord > 0))
        parts = np.ceil(chord[steps] / LONGEST_M).astype(np.intp)
        step = np.repeat(steps, parts)
        count = np.repeat(parts, parts)
        nth = np.arange(len(step)) - np.repeat(np.cumsum(parts) - parts, parts)
        self.start, self.end = points[step], points[step + 1]
        if (inner := np.flatnonzero(nth)).size:
            ends = degrees[step[inner]], degrees[step[inner] + 1]
            self.start[inner] = self.end[inner - 1] = _between(*ends, nth[inner] / count[inner])
        self.line: Indices = line[step]
        self.drawn: Array = chord[step]
        self.length = norm(self.end - self.start)
        self.at: Array = np.cumsum(self.length) - self.length + _GAP_M * self.line
        self.lengths: Array = np.bincount(self.line, self.length, len(lines)).astype(float)
        self.first: Array = self.at[np.searchsorted(self.line, np.arange(len(lines)))]
        self.last = self.first + self.lengths
        self._corners = np.flatnonzero(nth == 0)

    def __len__(self) -> int:
        return len(self.line)

    @cached_property
    def way(self) -> Array:
        """Unit vectors."""
        return (self.end - self.start) / self.length[:, None]

    def leg_at(self, places: Array) -> Indices:
        """A millimetre before a line's start is still on that line."""
        return np.searchsorted(self.at, places + 1e-3, "right") - 1

    def points(self, places: Array) -> Array:
        leg = self.leg_at(places)
        return self.start[leg] + self.way[leg] * (places - self.at[leg])[:, None]

    def parts(self, low: Array, high: Array) -> list[Line]:
        """With the points that were drawn between the two places, and no others."""
        at, corners = self.at[self._corners], to_degrees(self.start[self._corners])
        begins, ends = to_degrees(self.points(low)), to_degrees(self.points(high))
        inner = zip(np.searchsorted(at, low + 0.01), np.searchsorted(at, high - 0.01), strict=True)
        return [
            np.concatenate([begins[n : n + 1], corners[i:j], ends[n : n + 1]])
            for n, (i, j) in enumerate(inner)
        ]

    def nearest(self, points: Array, legs: Indices) -> tuple[Array, Array]:
        """For each point, how far it is from its leg, and the place on the tape that is nearest."""
        offset = points - self.start[legs]
        along = dot(offset, self.way[legs]).clip(0, self.length[legs])
        return norm(offset - self.way[legs] * along[:, None]), self.at[legs] + along


def _between(start: Array, end: Array, share: Array) -> Array:
    """On the geodesic."""
    east, north = start.T.tolist()
    azimuth, _, metres = _WGS84.inv(east, north, end[:, 0].tolist(), end[:, 1].tolist())
    east, north, _ = _WGS84.fwd(east, north, azimuth, (metres * share).tolist())
    return to_cartesian(np.column_stack([east, north]))


def has_length(line: Line) -> bool:
    """A centimetre at least."""
    return len(line) > 1 and bool(np.ptp(to_cartesian(line), axis=0).max() > 0.01)


def length_m(lines: Sequence[Line]) -> float:
    return float(Legs(lines).length.sum())
