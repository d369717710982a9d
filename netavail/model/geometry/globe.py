"""Distances on the globe, which is taken as a sphere, and a flat map of a part of it."""

from __future__ import annotations

from collections.abc import Sequence
from math import asin, atan2, cos, degrees, radians, sin, sqrt
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # A study can be read without the time that importing NumPy takes.
    import numpy as np
    from numpy.typing import NDArray

Position = tuple[float, float]  # latitude and longitude, in degrees
EARTH_RADIUS_KM = 6371.0


def air_km(a: Position, b: Position) -> float:
    """Return the great-circle distance between two positions, by the haversine formula."""
    latitude_a, longitude_a = a
    latitude_b, longitude_b = b
    north = radians(latitude_b - latitude_a)
    east = radians(longitude_b - longitude_a)
    east_term = cos(radians(latitude_a)) * cos(radians(latitude_b)) * sin(east / 2) ** 2
    haversine = sin(north / 2) ** 2 + east_term
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))


def on_unit_sphere(position: Position) -> tuple[float, float, float]:
    """Return a position as x, y and z on a sphere of radius 1, whose z axis points north."""
    latitude, longitude = map(radians, position)
    return cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)


def cable_km_from_air(air: float, factor: float | None = None) -> float:
    """Estimate the length of a cable whose ends are `air` km apart.

    Without a `factor` it follows ETSI EN 300 416, as Net2Plan applies it: 1.5 times the distance
    below 1,000 km, then 1,500 km, and 1.25 times the distance from 1,200 km.
    """
    if factor is not None:
        return air * factor
    if air < 1000:
        return 1.5 * air
    return max(1500.0, 1.25 * air)


class FlatMap(NamedTuple):
    """An equirectangular projection, on which shapes are true at the middle latitude.

    y is the latitude. x is the degrees east of the central `meridian`, times `longitude_scale`,
    which is the cosine of the middle latitude.
    """

    meridian: float
    longitude_scale: float

    @classmethod
    def around(cls, positions: Sequence[Sequence[float]]) -> FlatMap:
        """Return the map that is centred on some positions.

        The meridian is their circular mean, so a network across the date line stays whole.
        """
        longitudes = [radians(longitude) for _, longitude in positions]
        meridian = degrees(atan2(sum(map(sin, longitudes)), sum(map(cos, longitudes))))
        middle_latitude = sum(latitude for latitude, _ in positions) / len(positions)
        return cls(meridian, cos(radians(middle_latitude)))

    def point(self, position: Position) -> tuple[float, float]:
        """Return the x and y of a position."""
        latitude, longitude = position
        degrees_east = (longitude - self.meridian + 180) % 360 - 180
        return degrees_east * self.longitude_scale, latitude

    def lines(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the x and y of each point of a line, whose rows are longitude and latitude."""
        degrees_east = (points[:, 0] - self.meridian + 180) % 360 - 180
        projected = points.copy()
        projected[:, 0] = degrees_east * self.longitude_scale
        return projected
