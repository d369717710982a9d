"""How near two routes come to each other, away from the ends that they share anyway.

A route is given as the *legs* of each of its links: short straight chords between points in space,
which are x, y and z in metres.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from netavail.ground.ellipsoid import Array, stereographic, to_cartesian
from netavail.ground.legs import Legs
from netavail.ground.nearness import through_ball
from netavail.model.geometry.globe import Position

# A flat map is true to scale only at its centre. The first map finds the place of the least gap,
# and a second, centred there, measures it.
_MAPS = 2


class _Segments(NamedTuple):
    """Straight segments in space, in no order."""

    starts: Array
    ends: Array

    def on_map(self, centre: Array) -> Array:
        """Return x and y of both ends of each segment, on a flat map round a centre."""
        return np.stack(
            [stereographic(self.starts, centre), stereographic(self.ends, centre)], axis=1
        )


def closest_m(
    route: Sequence[Legs], other_route: Sequence[Legs], ends: Sequence[Position], radius_m: float
) -> float | None:
    """Return the least distance between two routes, outside a radius round each of the `ends`.

    Return None if one of the routes lies wholly within those circles.
    """
    end_points = to_cartesian(np.array([(longitude, latitude) for latitude, longitude in ends]))
    first = _outside_balls(route, end_points, radius_m)
    second = _outside_balls(other_route, end_points, radius_m)
    if not len(first.starts) or not len(second.starts):
        return None
    map_centre = first.starts[len(first.starts) // 2]
    for _ in range(_MAPS):
        first_on_map = first.on_map(map_centre)
        first_shape = shapely.multilinestrings(first_on_map)
        second_shape = shapely.multilinestrings(second.on_map(map_centre))
        shapely.prepare(first_shape)
        shortest_gap = shapely.shortest_line(first_shape, second_shape)
        on_first, on_second = shapely.get_coordinates(shortest_gap)
        nearest_segment = np.linalg.norm(first_on_map[:, 0] - on_first, axis=1).argmin()
        map_centre = first.starts[nearest_segment]
    return float(np.linalg.norm(on_first - on_second))


def _outside_balls(route: Sequence[Legs], centres: Array, radius_m: float) -> _Segments:
    """Return what is left of a route when a ball round each centre is cut out of it."""
    starts = np.concatenate([legs.start for legs in route])
    ends = np.concatenate([legs.end for legs in route])
    for centre in centres:
        vectors = ends - starts
        # As shares of each segment. One that misses the ball "enters" at inf, and so stays whole.
        enters, leaves = through_ball(starts - centre, vectors, radius_m)
        has_part_before = enters > 0
        has_part_after = (leaves < 1) & (enters < leaves)
        entry_points = starts + vectors * enters.clip(0, 1)[:, None]
        exit_points = starts + vectors * leaves.clip(0, 1)[:, None]
        starts = np.concatenate([starts[has_part_before], exit_points[has_part_after]])
        ends = np.concatenate([entry_points[has_part_before], ends[has_part_after]])
    return _Segments(starts, ends)
