"""How near two routes come."""

from collections.abc import Sequence

import numpy as np
import shapely

from netavail.ground.ellipsoid import Array, to_cartesian, unfolded
from netavail.ground.legs import Legs
from netavail.ground.nearness import in_ball
from netavail.model.geometry.globe import Position

_Segments = tuple[Array, Array]  # starts and ends, in space


def closest_m(
    one: Sequence[Legs], other: Sequence[Legs], ends: Sequence[Position], radius: float
) -> float | None:
    """Outside the radius round each end. None if nothing of a route is left."""
    centres = to_cartesian(np.array([(east, north) for north, east in ends]))
    routes = [_outside(route, centres, radius) for route in (one, other)]
    if not all(len(start) for start, _ in routes):
        return None
    centre = routes[0][0][len(routes[0][0]) // 2]
    for _ in range(2):  # the map is true at its centre, which moves to the place that was found
        flat = [np.stack([unfolded(p, centre) for p in route], axis=1) for route in routes]
        first, second = (shapely.multilinestrings(each) for each in flat)
        shapely.prepare(first)
        a, b = shapely.get_coordinates(shapely.shortest_line(first, second))
        centre = routes[0][0][np.linalg.norm(flat[0][:, 0] - a, axis=1).argmin()]
    return float(np.linalg.norm(a - b))


def _outside(route: Sequence[Legs], centres: Array, radius: float) -> _Segments:
    start = np.concatenate([legs.start for legs in route])
    end = np.concatenate([legs.end for legs in route])
    for centre in centres:
        way = end - start
        enters, leaves = in_ball(start - centre, way, radius)
        before, after = enters > 0, (leaves < 1) & (enters < leaves)
        stops = start + way * enters.clip(0, 1)[:, None]
        resumes = start + way * leaves.clip(0, 1)[:, None]
        start = np.concatenate([start[before], resumes[after]])
        end = np.concatenate([stops[before], end[after]])
    return start, end
