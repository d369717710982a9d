"""Distances on the globe."""

from __future__ import annotations

from collections.abc import Sequence
from math import asin, atan2, cos, degrees, radians, sin, sqrt
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from netavail.model.geometry.drawing import Line

Position = tuple[float, float]  # latitude and longitude, in degrees
EARTH_RADIUS_KM = 6371.0


def air_km(a: Position, b: Position) -> float:
    north, east = radians(b[0] - a[0]), radians(b[1] - a[1])
    chord = sin(north / 2) ** 2 + cos(radians(a[0])) * cos(radians(b[0])) * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(chord)))


def on_unit_sphere(position: Position) -> tuple[float, float, float]:
    north, east = map(radians, position)
    return cos(north) * cos(east), cos(north) * sin(east), sin(north)


def route_km(air: float, factor: float | None = None) -> float:
    """Cable length from air distance: by a factor, or as Net2Plan applies ETSI EN 300 416."""
    if factor is not None:
        return air * factor
    return 1.5 * air if air < 1000 else max(1500.0, 1.25 * air)


class FlatMap(NamedTuple):
    """Degrees from a central meridian, narrowed so that shapes are true at the middle latitude."""

    meridian: float
    squeeze: float

    @classmethod
    def around(cls, positions: Sequence[Sequence[float]]) -> FlatMap:
        """Its seam is on the far side, so a network across the date line stays whole."""
        easts = [radians(east) for _, east in positions]
        meridian = degrees(atan2(sum(map(sin, easts)), sum(map(cos, easts))))
        return cls(meridian, cos(radians(sum(north for north, _ in positions) / len(positions))))

    def point(self, position: Position) -> tuple[float, float]:
        return ((position[1] - self.meridian + 180) % 360 - 180) * self.squeeze, position[0]

    def lines(self, points: Line) -> Line:
        flat = points.copy()
        flat[:, 0] = ((points[:, 0] - self.meridian + 180) % 360 - 180) * self.squeeze
        return flat
