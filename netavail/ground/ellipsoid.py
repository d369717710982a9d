"""Points of the WGS 84 ellipsoid in space, where no pole or date line is a special case."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

_EQUATOR_M, _FLATTENING = 6378137.0, 1 / 298.257223563
AXES = _EQUATOR_M * np.array([1, 1, 1 - _FLATTENING])
_SQUARED_RATIO = (1 - _FLATTENING) ** 2


def to_cartesian(degrees: Array) -> Array:
    """From rows of longitude and latitude to rows of x, y and z."""
    east, north = np.radians(np.reshape(degrees, (-1, 2))).T
    radius = _EQUATOR_M / np.sqrt(1 - (1 - _SQUARED_RATIO) * np.sin(north) ** 2)
    across = radius * np.cos(north)
    up = radius * _SQUARED_RATIO * np.sin(north)
    return np.column_stack([across * np.cos(east), across * np.sin(east), up])


def to_degrees(points: Array) -> Array:
    x, y, z = np.reshape(points, (-1, 3)).T
    north = np.arctan2(z, _SQUARED_RATIO * np.hypot(x, y))
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(north)])


def dot(one: Array, other: Array) -> Array:
    """Row by row."""
    products: Array = np.einsum("ij,ij->i", one, other)
    return products


def norm(rows: Array) -> Array:
    return np.sqrt(dot(rows, rows))


def plane_at(centre: Array) -> Array:
    """Two unit vectors, as columns, that span the ground at a point. Times these, points fall on
    a flat map that shortens no distance near the centre and lengthens none anywhere.
    """
    up = centre / np.linalg.norm(centre) if centre.any() else np.array([0.0, 0.0, 1.0])
    first = np.cross(np.eye(3)[np.abs(up).argmin()], up)
    first /= np.linalg.norm(first)
    return np.column_stack([first, np.cross(up, first)])


def unfolded(points: Array, centre: Array) -> Array:
    """A stereographic map: true to scale at the centre, and the far side does not fold over."""
    radius = np.linalg.norm(centre)
    scale = 2 * radius / np.maximum(radius + points @ centre / radius, 1.0)
    flat: Array = points @ plane_at(centre) * scale[:, None]
    return flat
