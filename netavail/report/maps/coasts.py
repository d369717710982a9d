"""The land and the borders that a map shows. `reports/coasts.py` writes their file."""

from pathlib import Path

import numpy as np
import shapely

from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import FlatMap
from netavail.report.maps.frame import Frame

FILE, STEP_DEGREES = Path(__file__).with_name("coasts.npz"), 0.01
CREDIT = "Coasts and borders: Natural Earth."
_NARROWEST_DEGREES = 1.2  # on a town's map, a coast that is kilometres off would only mislead


def coasts_in(frame: Frame, flat: FlatMap) -> tuple[list[Line], list[Line]]:
    """Rings of land, with lakes as rings within them; and borders. All in the picture's points."""
    (left, top), (right, bottom) = frame.shown()
    if max(right - left, top - bottom) < _NARROWEST_DEGREES:
        return [], []
    west, east = (flat.meridian + x / max(flat.squeeze, 0.01) for x in (left, right))
    found: dict[str, list[Line]] = {"land": [], "borders": []}
    with np.load(FILE) as data:
        for name, lines in found.items():
            points, sizes = data[name].cumsum(axis=1).T * STEP_DEGREES, data[f"{name}_sizes"]
            starts = np.cumsum(sizes) - sizes
            low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
            for turn in (-360, 0, 360):
                seen = (low <= [east - turn, top]) & (high >= [west - turn, bottom])
                for n in np.flatnonzero(seen.all(axis=1)):
                    line = points[starts[n] : starts[n] + sizes[n]] + [turn - flat.meridian, 0]
                    lines += _cut(
                        frame.places(line * [flat.squeeze, 1]), closed=name == "land", frame=frame
                    )
    return found["land"], found["borders"]


def _cut(points: Line, closed: bool, frame: Frame) -> list[Line]:
    """A little outside the picture, so that the cut is not taken for a coast."""
    width, height = frame.size
    if closed:  # pressed against the edge, a ring stays one ring, whatever its shape
        points = points.clip(-5, [width + 5, height + 5])
    line = shapely.simplify(shapely.LineString(points), 0.15, preserve_topology=False)
    parts = [line] if closed else shapely.get_parts(shapely.clip_by_rect(line, 0, 0, width, height))
    return [each for part in parts if len(each := shapely.get_coordinates(part)) > 1 + 2 * closed]
