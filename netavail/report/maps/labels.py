"""From which zoom on the name of each node is shown, so that no two names overlap."""

from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len

from netavail.model.geometry.drawing import Line

# These follow `map.js`, where a click zooms in by 1.6, up to a factor of 40.
_ZOOMS = (1, 1.6, 2.5, 4, 6.5, 10, 16, 26)
_LAST_ZOOM = 40.0  # Here every name is shown.
_CLOSE_ZOOM = 4  # From here on, the names of minor nodes are shown too.

# The size of a name on the page, which stays the same at every zoom.
_LETTER_WIDTH_PX = 7.0
_PADDING_PX = 6
_LINE_HEIGHT_PX = 15.0


def least_zooms(
    positions: Line, names: Sequence[str], by_importance: Sequence[int], major_count: int
) -> list[float]:
    """Return for each name the least zoom at which it overlaps no name that is shown already.

    Args:
        positions: The position of each node in the picture, in pixels at a zoom of 1.
        names: The name of each node.
        by_importance: The indices of the nodes, in the order in which they get room.
        major_count: So many of the first nodes may be named before the view is close.
    """
    widths = np.array([_LETTER_WIDTH_PX * cell_len(name) + _PADDING_PX for name in names])
    zooms = np.full(len(names), _LAST_ZOOM)
    for zoom in _ZOOMS:
        candidates = by_importance if zoom >= _CLOSE_ZOOM else by_importance[:major_count]
        for node in candidates:
            if zooms[node] <= zoom:
                continue
            is_shown = zooms <= zoom
            distance_x, distance_y = (abs(positions[is_shown] - positions[node]) * zoom).T
            overlaps_across = distance_x < (widths[is_shown] + widths[node]) / 2
            if not (overlaps_across & (distance_y < _LINE_HEIGHT_PX)).any():
                zooms[node] = zoom
    return list(zooms.tolist())
