"""From a flat map to the points of a picture."""

from math import floor, log10, radians

import numpy as np

from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import EARTH_RADIUS_KM

_WIDTH, _MARGIN = 760, 60


class Frame:
    def __init__(self, shown: Line, tallest: int) -> None:
        """`shown` are points that must be in the picture: x to the east, y to the north."""
        across, down = np.ptp(shown, axis=0)
        self.zoom = 1 / max(across / (_WIDTH - 2 * _MARGIN), down / (tallest - _MARGIN), 1e-12)
        self.size = _WIDTH, round(max(260, down * self.zoom + _MARGIN))
        self._centre = (shown.min(axis=0) + shown.max(axis=0)) / 2

    def places(self, points: Line) -> Line:
        placed: Line = (points - self._centre) * self.zoom * [1, -1] + np.array(self.size) / 2
        return placed

    def shown(self) -> list[list[float]]:
        """The top left and the bottom right of the picture, on the flat map."""
        half = np.array(self.size) / 2 / self.zoom * [1, -1]
        return [(self._centre - half).tolist(), (self._centre + half).tolist()]

    def scale_bar(self) -> tuple[float, str]:
        """Its length and its label, for a map in degrees."""
        km_a_point = radians(1) * EARTH_RADIUS_KM / self.zoom
        power = 10 ** floor(log10(120 * km_a_point))
        km = max(step * power for step in (1, 2, 5) if step * power <= 120 * km_a_point)
        return round(km / km_a_point, 1), f"{km:,g} km"
