"""Spans that lie on the same line on the ground."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import cos, radians

import numpy as np

from netavail.formats.importers.topology import Line, Span
from netavail.model.geometry.globe import EARTH_RADIUS_KM, Position, air_km

SAME_LINE_KM = 0.05  # about what two drawings of one trench differ by
_SAMPLES = 200


def course_km(lines: list[Line]) -> float:
    return sum(air_km(*leg) for line in lines for leg in pairwise(line))


def on_one_line(one: list[Line], other: list[Line]) -> bool:
    """Whether each runs along the other all the way, in either direction."""
    if not course_km(one) or not course_km(other):
        return False
    return max(_farthest_km(one, other), _farthest_km(other, one)) < SAME_LINE_KM


def _farthest_km(lines: list[Line], other: list[Line]) -> float:
    """From a sample of the lines' corners to the other lines, on a flat map round each corner."""
    corners = [point for line in lines for point in line]
    legs = np.radians([leg for line in other for leg in pairwise(line)])
    farthest = 0.0
    for north, east in corners[:: len(corners) // _SAMPLES + 1]:
        across = (legs[..., 1] - radians(east) + np.pi) % (2 * np.pi) - np.pi
        start, end = (across * cos(radians(north)) + 1j * (legs[..., 0] - radians(north))).T
        way = end - start
        share = (-(start * way.conj()).real / (abs(way) ** 2).clip(1e-30)).clip(0, 1)
        farthest = max(farthest, EARTH_RADIUS_KM * float(abs(start + share * way).min()))
    return farthest


def common_stretches(spans: Sequence[Span]) -> Iterator[tuple[tuple[int, ...], float]]:
    """Sets of spans, by number, that are drawn through the same points; and for how many km."""
    users: dict[tuple[Position, ...], set[int]] = defaultdict(set)
    for index, span in enumerate(spans):
        for line in span.lines:
            for leg in pairwise(line):
                users[tuple(sorted(leg))].add(index)
    lengths: dict[tuple[int, ...], float] = defaultdict(float)
    for (start, end), indices in users.items():
        if len(indices) > 1:
            lengths[tuple(sorted(indices))] += air_km(start, end)
    for group, km in sorted(lengths.items(), key=lambda one: -one[1]):
        if km > SAME_LINE_KM:
            yield group, km
