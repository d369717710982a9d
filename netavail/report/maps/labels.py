"""Which names fit on a map, and from what zoom on."""

from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len

from netavail.model.geometry.drawing import Line

ZOOMS = (1, 1.6, 2.5, 4, 6.5, 10, 16, 26)
LAST_ZOOM = 40  # at which every name is shown
_LETTER, _LINE = 7.0, 15.0  # points, at the size of the page's labels


def least_zooms(
    places: Line, names: Sequence[str], order: Sequence[int], first: int
) -> list[float]:
    """`order` has the most important first; only the `first` of them show before zooming in."""
    widths = np.array([_LETTER * cell_len(name) + 6 for name in names])
    zooms = np.full(len(names), float(LAST_ZOOM))
    for zoom in ZOOMS:
        for n in order[:first] if zoom < 4 else order:
            if zooms[n] > zoom:
                shown = zooms <= zoom
                apart = abs(places[shown] - places[n]) * zoom
                hidden = (apart[:, 0] < (widths[shown] + widths[n]) / 2) & (apart[:, 1] < _LINE)
                zooms[n] = zooms[n] if hidden.any() else zoom
    return list(zooms.tolist())
