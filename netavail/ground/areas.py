"""Which nodes and links lie in the area of a risk, such as a flood or an earthquake.

A *region* is one circle, or some polygons. Nodes are given as rows of longitude and latitude, and
links as the *legs* of their lines, which are short straight chords in space. A line is inside if
any part of it is, because one break takes it down.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from netavail.ground.ellipsoid import MEAN_RADIUS_M, Array, Flags, norm, stereographic, to_cartesian
from netavail.ground.legs import Legs, has_length
from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.areas import Region
from netavail.model.rows.network import Link
from netavail.model.study import Study


class Inside(NamedTuple):
    """For each point, and for each line, whether it is in a region."""

    points: Flags
    lines: Flags


def in_region(region: Region, points: Array, legs: Legs) -> Inside:
    """Return which of some points, and which of the lines of some legs, are in a region."""
    if region.centre is None:
        return _in_polygons(region.polygons, points, legs)
    return _in_circle(region.centre, 1000 * region.radius_km, points, legs)


def link_is_in(regions: Sequence[Region], study: Study, link: Link) -> bool:
    """Return whether a link touches one of the regions that take links down.

    A link that the study's geometry has no line for is taken to run straight between its ends.

    It tells whether a link that an edit adds falls under a risk that is given as an area.
    """
    positions = [study.position(end) for end in (link.a, link.b)]
    known_ends = [(longitude, latitude) for latitude, longitude in filter(None, positions)]
    ends = np.array(known_ends).reshape(-1, 2)
    straight_lines = [ends] if has_length(ends) else []
    legs = Legs(study.geometry.lines.get(link.link, straight_lines))
    for region in regions:
        if "link" in region.kinds:
            inside = in_region(region, ends, legs)
            if inside.points.any() or inside.lines.any():
                return True
    return False


def _in_circle(centre: Position, radius_m: float, points: Array, legs: Legs) -> Inside:
    """Return what is within a distance of a centre, measured over the ground."""
    latitude, longitude = centre
    centre_point = to_cartesian(np.array([longitude, latitude]))
    # Distances are measured straight through space, so the radius is turned into its chord.
    # At an angle of pi, the circle already covers the whole earth.
    angle = min(radius_m / MEAN_RADIUS_M, np.pi)
    chord_m = 2 * MEAN_RADIUS_M * np.sin(angle / 2)
    has_point = norm(to_cartesian(points) - centre_point) <= chord_m
    has_leg = legs.nearest(centre_point).distances_m <= chord_m
    return Inside(has_point, _lines_with_any(has_leg, legs))


def _in_polygons(polygons: Sequence[Sequence[Line]], points: Array, legs: Legs) -> Inside:
    """Return what is in any of some polygons. Each is its outline, followed by its holes.

    Each polygon is tested on a flat map round its own middle, so it may hold a pole or cross the
    date line.
    """
    has_point = np.zeros(len(points), bool)
    has_leg = np.zeros(len(legs), bool)
    for rings in polygons:
        map_centre = to_cartesian(rings[0]).mean(axis=0)
        map_centre *= MEAN_RADIUS_M / np.linalg.norm(map_centre)  # up to the surface
        outline, *holes = (_ring_on_map(ring, map_centre) for ring in rings)
        area = shapely.make_valid(shapely.Polygon(outline, holes))
        shapely.prepare(area)
        x, y = stereographic(to_cartesian(points), map_centre).T
        has_point |= shapely.intersects_xy(area, x, y)
        leg_ends = [stereographic(legs.start, map_centre), stereographic(legs.end, map_centre)]
        has_leg |= shapely.intersects(area, shapely.linestrings(np.stack(leg_ends, axis=1)))
    return Inside(has_point, _lines_with_any(has_leg, legs))


def _ring_on_map(ring: Line, map_centre: Array) -> Array:
    """Return a ring's corners on a flat map, with more points along its long edges."""
    closed_ring = np.r_[ring, ring[:1]]
    return stereographic(Legs([closed_ring]).start, map_centre)


def _lines_with_any(leg_flags: Flags, legs: Legs) -> Flags:
    """Return, for each line, whether the flag of any of its legs is set."""
    return np.bincount(legs.line_index, leg_flags, len(legs.lines)) > 0
