"""Points of the WGS 84 ellipsoid in space, where no pole or date line is a special case.

A *point* is x, y and z in metres from the earth's centre (earth-centred, earth-fixed coordinates).
An array of points or vectors has a row for each. Over the few km that matter here, the straight
distance through space is the distance over the ground.

Such arrays are stored column by column, since NumPy is several times slower along rows of three.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]  # of coordinates or lengths
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# The two constants that define WGS 84.
_EQUATOR_RADIUS_M = 6378137.0
_FLATTENING = 1 / 298.257223563
_SQUARED_AXIS_RATIO = (1 - _FLATTENING) ** 2  # of the polar radius to the equatorial
MEAN_RADIUS_M = (_EQUATOR_RADIUS_M * np.array([1, 1, 1 - _FLATTENING])).mean()


def to_cartesian(degrees: Array) -> Array:
    """Return the point at sea level for each row of longitude and latitude."""
    longitude, latitude = np.radians(np.reshape(degrees, (-1, 2))).T
    squared_eccentricity = 1 - _SQUARED_AXIS_RATIO
    sine_of_latitude = np.sin(latitude)
    # The radius of curvature in the prime vertical, which geodesists call N.
    radius_m = _EQUATOR_RADIUS_M / np.sqrt(1 - squared_eccentricity * sine_of_latitude**2)
    from_axis_m = radius_m * np.cos(latitude)
    x = from_axis_m * np.cos(longitude)
    y = from_axis_m * np.sin(longitude)
    z = radius_m * _SQUARED_AXIS_RATIO * sine_of_latitude
    return np.array([x, y, z]).T


def rows_of(points: Array, indices: Indices) -> Array:
    """Return `points[indices]`, stored column by column, as the points themselves should be."""
    return points.T.take(indices, axis=1).T


def to_degrees(points: Array) -> Array:
    """Return a row of longitude and latitude for each point, which must be near sea level."""
    x, y, z = np.reshape(points, (-1, 3)).T
    longitude = np.arctan2(y, x)
    latitude = np.arctan2(z, _SQUARED_AXIS_RATIO * np.hypot(x, y))
    return np.column_stack([np.degrees(longitude), np.degrees(latitude)])


def dot(first: Array, second: Array) -> Array:
    """Return the scalar product of each row of one array with the same row of another."""
    x, y, z = (first * second).T
    # The order of the sum is fixed, since its last digit settles ties between equally near lines.
    products: Array = x + z + y
    return products


def norm(vectors: Array) -> Array:
    """Return the length of each row."""
    return np.sqrt(dot(vectors, vectors))


def plane_at(centre: Array) -> Array:
    """Return two unit vectors, as columns, that span the ground at a point.

    `points @ plane` is the orthographic map round that point. It is true to scale at the centre and
    lengthens no distance anywhere, so what is near on the ground is near on the map.
    """
    # The earth's centre, which is the sum of no points, has no "up". Any direction will do then.
    up = centre / np.linalg.norm(centre) if centre.any() else np.array([0.0, 0.0, 1.0])
    # Any axis would do that is not parallel to `up`; the least parallel is the most precise.
    least_parallel_axis = np.eye(3)[np.abs(up).argmin()]
    first = np.cross(least_parallel_axis, up)
    first /= np.linalg.norm(first)
    return np.column_stack([first, np.cross(up, first)])


def stereographic(points: Array, centre: Array) -> Array:
    """Return x and y of each point on the stereographic map round a centre.

    It is true to scale at the centre. Unlike on an orthographic map, the far side of the earth does
    not fold over the near side, so lines cross on the map only if they cross on the ground.
    """
    radius_m = np.linalg.norm(centre)
    height_above_antipode_m = radius_m + points @ centre / radius_m
    # The point opposite the centre maps to infinity, so the divisor is kept at 1 m or more.
    scale = 2 * radius_m / np.maximum(height_above_antipode_m, 1.0)
    flat_points: Array = points @ plane_at(centre) * scale[:, None]
    return flat_points
