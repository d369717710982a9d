"""What lies in a circle or a polygon."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from netavail.ground.ellipsoid import AXES, Array, norm, to_cartesian, unfolded
from netavail.ground.legs import Legs, has_length
from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.areas import Region
from netavail.model.rows.network import Link
from netavail.model.study import Study

Inside = tuple[NDArray[np.bool_], NDArray[np.bool_]]  # of the points, and of the lines


def in_region(region: Region, points: Array, legs: Legs) -> Inside:
    if region.centre is None:
        return in_polygons(region.polygons, points, legs)
    return in_circle(region.centre, 1000 * region.radius_km, points, legs)


def link_is_in(regions: Sequence[Region], study: Study, link: Link) -> bool:
    """Whether a link touches one of the regions that take links down.

    A link that the study's geometry has no line for is taken to run straight between its ends.
    """
    positions = (study.position(end) for end in (link.a, link.b))
    ends = np.array([position[::-1] for position in positions if position]).reshape(-1, 2)
    straight = [ends] if has_length(ends) else []
    legs = Legs(study.geometry.lines.get(link.link, straight))
    for region in regions:
        if "link" in region.kinds:
            has_end, has_line = in_region(region, ends, legs)
            if has_end.any() or has_line.any():
                return True
    return False


def in_circle(centre: Position, metres: float, points: Array, legs: Legs) -> Inside:
    middle, radius = to_cartesian(np.array(centre[::-1])), AXES.mean()
    chord = 2 * radius * np.sin(min(metres / radius, np.pi) / 2)
    gaps, _ = legs.nearest(middle, np.arange(len(legs)))
    return norm(to_cartesian(points) - middle) <= chord, _of_lines(legs, gaps <= chord)


def in_polygons(polygons: Sequence[Sequence[Line]], points: Array, legs: Legs) -> Inside:
    has_point, has_leg = np.zeros(len(points), bool), np.zeros(len(legs), bool)
    for rings in polygons:
        centre = to_cartesian(rings[0]).mean(axis=0)
        centre *= AXES.mean() / np.linalg.norm(centre)
        outline, *holes = (unfolded(Legs([np.r_[r, r[:1]]]).start, centre) for r in rings)
        area = shapely.make_valid(shapely.Polygon(outline, holes))
        shapely.prepare(area)
        ends = np.stack([unfolded(legs.start, centre), unfolded(legs.end, centre)], axis=1)
        has_point |= shapely.intersects_xy(area, *unfolded(to_cartesian(points), centre).T)
        has_leg |= shapely.intersects(area, shapely.linestrings(ends))
    return has_point, _of_lines(legs, has_leg)


def _of_lines(legs: Legs, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.bincount(legs.line, inside, len(legs.lines)) > 0
