"""The layout of a reliability block diagram, from the minimal paths of a service.

A block is a column of the service's calculation, and is known by its index there. A minimal path
is a set of blocks that keeps the service up. The paths are split, again and again, into parts that
are in parallel or in series (series-parallel decomposition).

Lengths are in units of one block with the room around it. x runs to the right, and y downwards.

A *stage* is a group of blocks that is in series with all the others, so every path crosses it.
"""

from collections.abc import Sequence
from typing import NamedTuple

_BlockSet = frozenset[int]
_RAIL_GAP = 0.1  # from the edge of a parallel group to the upright wire that joins its branches


class PlacedBlock(NamedTuple):
    """A block, and the position of its centre."""

    block: int
    x: float
    y: float


class Wire(NamedTuple):
    """A straight line that runs to the right or downwards."""

    start_x: float
    start_y: float
    end_x: float
    end_y: float


class Layout(NamedTuple):
    """A diagram, or a part of one. Its wire enters and leaves at half its height."""

    width: float
    height: float
    blocks: list[PlacedBlock]
    wires: list[Wire]

    def place(self, part: "Layout", left: float, top: float) -> None:
        """Add the blocks and the wires of a part, with its top left corner at this position."""
        for block, x, y in part.blocks:
            self.blocks.append(PlacedBlock(block, x + left, y + top))
        for start_x, start_y, end_x, end_y in part.wires:
            self.wires.append(Wire(start_x + left, start_y + top, end_x + left, end_y + top))


def layout_of(paths: Sequence[Sequence[int]]) -> Layout:
    """Lay out the blocks in series and in parallel, as far as the paths allow.

    Where they do not, as in a bridge, each path becomes a branch of its own, and a block may then
    stand in several branches.
    """
    return _decomposed([frozenset(path) for path in paths])


def _decomposed(paths: list[_BlockSet]) -> Layout:
    """Lay out a single path, parts in parallel, or parts in series: the first that fits."""
    if len(paths) == 1:
        return _in_series([_single_block(block) for block in sorted(paths[0])])
    branches = _merge_overlapping(paths)
    if len(branches) > 1:
        paths_by_branch = [_paths_within(branch, paths) for branch in branches]
        return _in_parallel([_decomposed(branch_paths) for branch_paths in paths_by_branch])
    for stage in _candidate_stages(paths):
        through_stage = list(dict.fromkeys(path & stage for path in paths))
        through_rest = list(dict.fromkeys(path - stage for path in paths))
        # The two are in series if each path crosses both, and every combination is a path.
        all_cross_both = all(through_stage) and all(through_rest)
        if all_cross_both and len(through_stage) * len(through_rest) == len(paths):
            return _in_series([_decomposed(through_stage), _decomposed(through_rest)])
    return _in_parallel([_decomposed([path]) for path in paths])


def _paths_within(blocks: _BlockSet, paths: list[_BlockSet]) -> list[_BlockSet]:
    return [path for path in paths if path <= blocks]


def _merge_overlapping(block_sets: list[_BlockSet]) -> list[_BlockSet]:
    """Unite the sets that share a block, until none do. The results are in the blocks' order."""
    merged: list[_BlockSet] = []
    for blocks in block_sets:
        overlapping = [other for other in merged if other & blocks]
        merged = [other for other in merged if not other & blocks]
        merged.append(blocks.union(*overlapping))
    return sorted(merged, key=min)


def _candidate_stages(paths: list[_BlockSet]) -> list[_BlockSet]:
    """Return the sets of blocks that may be in series with all the other blocks.

    Two blocks that are never on one path are alternatives, so they belong to the same stage.
    """
    all_blocks = frozenset[int]().union(*paths)
    alternatives = []
    for block in sorted(all_blocks):
        paths_through = [path for path in paths if block in path]
        alternatives.append(all_blocks.difference(*paths_through) | {block})
    return _merge_overlapping(alternatives)


def _single_block(block: int) -> Layout:
    return Layout(
        1, 1, [PlacedBlock(block, x=0.5, y=0.5)], [Wire(start_x=0, start_y=0.5, end_x=1, end_y=0.5)]
    )


def _in_series(parts: list[Layout]) -> Layout:
    """Put the parts side by side, with their middles on one line."""
    width = sum(part.width for part in parts)
    height = max((part.height for part in parts), default=1)
    layout = Layout(width, height, [], [])
    left = 0.0
    for part in parts:
        layout.place(part, left, (height - part.height) / 2)
        left += part.width
    return layout


def _in_parallel(branches: list[Layout]) -> Layout:
    """Put the branches one under another, and wire each to an upright rail on either side."""
    width = max(branch.width for branch in branches) + 2 * _RAIL_GAP
    height = sum(branch.height for branch in branches)
    layout = Layout(width, height, [], [])
    left_rail = _RAIL_GAP
    right_rail = width - _RAIL_GAP
    top = 0.0
    for branch in branches:
        left = (width - branch.width) / 2
        middle = top + branch.height / 2
        layout.place(branch, left, top)
        layout.wires.append(Wire(left_rail, middle, left, middle))
        layout.wires.append(Wire(width - left, middle, right_rail, middle))
        top += branch.height
    rail_top = branches[0].height / 2
    rail_bottom = height - branches[-1].height / 2
    layout.wires.append(Wire(left_rail, rail_top, left_rail, rail_bottom))
    layout.wires.append(Wire(right_rail, rail_top, right_rail, rail_bottom))
    layout.wires.append(Wire(0, height / 2, left_rail, height / 2))
    layout.wires.append(Wire(right_rail, height / 2, width, height / 2))
    return layout
