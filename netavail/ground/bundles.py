"""Finding the boxes that overlap among very many, where neighbours in a list lie side by side.

A *box* is the least upright rectangle round a segment on a flat map. A *bundle* is a few boxes that
follow each other along one line. Only the bundles go into an R-tree, since making a shape for each
box takes far longer than comparing the boxes of two bundles as arrays.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from netavail.ground.ellipsoid import Array, Flags, Indices

_BOXES_PER_BUNDLE = 8
_BUNDLES_PER_BATCH = 500  # This bounds the memory that their pairs take.

# Given the indices of the two segments of each pair, it says which pairs count.
PairFilter = Callable[[Indices, Indices], Flags]


class Bundles:
    """The boxes of some segments, in bundles.

    An array of boxes has four entries on its first axis: left, bottom, right and top. `outlines`
    has the box round each bundle, and `first_segment` the index of its first segment.
    """

    def __init__(self, starts: Array, ends: Array, lines: Indices, margin: float = 0.0) -> None:
        """Take x and y of the segments' ends, and each segment's line. Lines are in rising order.

        Each box is widened by the `margin` on all sides.
        """
        lower_left = np.minimum(starts, ends) - margin
        upper_right = np.maximum(starts, ends) + margin
        rank_in_line = np.arange(len(lines)) - np.searchsorted(lines, lines)
        slot = rank_in_line % _BOXES_PER_BUNDLE
        bundle = np.cumsum(slot == 0) - 1
        self.first_segment = np.flatnonzero(slot == 0)
        self._boxes = np.array([*lower_left.T, *upper_right.T])
        # The boxes again, by bundle and slot. An empty slot has NaN, which overlaps nothing.
        self._slots = np.full((4, len(self.first_segment), _BOXES_PER_BUNDLE), np.nan)
        self._slots[:, bundle, slot] = self._boxes
        lower_edges = np.minimum.reduceat(self._boxes[:2], self.first_segment, axis=1)
        upper_edges = np.maximum.reduceat(self._boxes[2:], self.first_segment, axis=1)
        self.outlines = np.array([*lower_edges, *upper_edges])

    def overlapping_pairs(
        self, others: "Bundles", line_filter: PairFilter | None = None
    ) -> Iterator[tuple[Indices, Indices]]:
        """Yield, in batches, each segment here with each of the `others` whose box it overlaps.

        The answer of `line_filter` must depend only on the lines that the two segments are in,
        since it is asked only about the first segment of each bundle.
        """
        for first in range(0, len(self.first_segment), _BUNDLES_PER_BATCH):
            outlines = self.outlines[:, first : first + _BUNDLES_PER_BATCH]
            bundles, other_bundles = others.tree.query(_diagonals(outlines))
            bundles += first
            if line_filter:
                is_wanted = line_filter(
                    self.first_segment[bundles], others.first_segment[other_bundles]
                )
                bundles = bundles[is_wanted]
                other_bundles = other_bundles[is_wanted]
            other_outlines = others.outlines.take(other_bundles, axis=1)
            pairs, segments = self.segments_overlapping(bundles, other_outlines)
            boxes = self._boxes.take(segments, axis=1)
            pairs, other_segments = others.segments_overlapping(other_bundles[pairs], boxes)
            yield segments[pairs], other_segments

    @cached_property
    def tree(self) -> shapely.STRtree:
        """An R-tree of the bundles."""
        return shapely.STRtree(_diagonals(self.outlines))

    def segments_overlapping(self, bundles: Indices, boxes: Array) -> tuple[Indices, Indices]:
        """Compare each of some bundles with a box of its own, and return the hits.

        A hit is an index into `bundles`, and a segment of that bundle which overlaps the box.
        """
        left, bottom, right, top = self._slots.take(bundles, axis=1)
        box_left, box_bottom, box_right, box_top = boxes[:, :, None]
        overlaps = (left <= box_right) & (box_left <= right)
        overlaps &= (bottom <= box_top) & (box_bottom <= top)
        indices, slots = np.divmod(np.flatnonzero(overlaps), _BOXES_PER_BUNDLE)
        return indices, self.first_segment[bundles[indices]] + slots


def _diagonals(boxes: Array) -> NDArray[np.object_]:
    """Return the diagonal of each box, which is the simplest shape that has this extent."""
    return np.asarray(shapely.linestrings(boxes.T.reshape(-1, 2, 2)))
