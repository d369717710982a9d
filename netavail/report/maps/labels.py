"""From which zoom on the name of each node is shown, so that no two names overlap.

A *minor* node is one at which no service can end, and the others are *major*.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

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
    widths = [_LETTER_WIDTH_PX * cell_len(name) + _PADDING_PX for name in names]
    zooms = [_LAST_ZOOM] * len(names)
    shown: list[int] = []
    for zoom in _ZOOMS:
        xs, ys = (positions * zoom).T.tolist()
        page = _Page(widest=max(widths, default=_PADDING_PX))
        for node in shown:
            page.add(_Label(xs[node], ys[node], widths[node]))
        candidates = by_importance if zoom >= _CLOSE_ZOOM else by_importance[:major_count]
        for node in candidates:
            # The name is shown already.
            if zooms[node] <= zoom:
                continue
            label = _Label(xs[node], ys[node], widths[node])
            if page.has_room_for(label):
                page.add(label)
                shown.append(node)
                zooms[node] = zoom
    return zooms


class _Label(NamedTuple):
    """The middle and the width of a name on the page, in pixels."""

    x: float
    y: float
    width: float


class _Page:
    """The names that are shown at one zoom.

    They are filed in a grid whose cells are as large as the `widest` name. So a name can overlap
    only those in its own cell and in the eight around it.
    """

    def __init__(self, widest: float) -> None:
        self._widest = widest
        self._labels_near: dict[tuple[int, int], list[_Label]] = defaultdict(list)

    def _cell_of(self, label: _Label) -> tuple[int, int]:
        return int(label.x // self._widest), int(label.y // _LINE_HEIGHT_PX)

    def add(self, label: _Label) -> None:
        """Enter a name under its own cell and the eight around it."""
        column, row = self._cell_of(label)
        for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            self._labels_near[cell].append(label)

    def has_room_for(self, label: _Label) -> bool:
        """Return whether a name would overlap none of those that are shown."""
        for x, y, width in self._labels_near.get(self._cell_of(label), ()):
            if abs(y - label.y) < _LINE_HEIGHT_PX and abs(x - label.x) < (width + label.width) / 2:
                return False
        return True
