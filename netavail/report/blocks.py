"""A block diagram, laid out from a calculation's paths."""

from collections.abc import Sequence
from typing import NamedTuple

_Paths = list[frozenset[int]]


class Layout(NamedTuple):
    """In units of one block with the room round it. Its wire enters and leaves at half height."""

    width: float
    height: float
    blocks: list[tuple[int, float, float]]  # a column of the calculation, and its centre
    wires: list[tuple[float, float, float, float]]

    def moved(self, x: float, y: float) -> "Layout":
        return self._replace(
            blocks=[(column, a + x, b + y) for column, a, b in self.blocks],
            wires=[(a + x, b + y, c + x, d + y) for a, b, c, d in self.wires],
        )


def layout_of(paths: Sequence[Sequence[int]]) -> Layout:
    """In series and in parallel where the paths allow it. Where they do not, as in a bridge, each
    path is a row, and a block may stand in several.
    """
    return _laid_out([frozenset(path) for path in paths])


def _laid_out(paths: _Paths) -> Layout:
    if len(paths) == 1:
        return _in_series(
            [Layout(1, 1, [(n, 0.5, 0.5)], [(0, 0.5, 1, 0.5)]) for n in sorted(paths[0])]
        )
    if len(ways := _groups(paths)) > 1:
        return _in_parallel([_laid_out([path for path in paths if path <= way]) for way in ways])
    for stage in _stages(paths):
        parts = [list(dict.fromkeys(p & stage for p in paths))]
        parts.append(list(dict.fromkeys(p - stage for p in paths)))
        if all(map(all, parts)) and len(parts[0]) * len(parts[1]) == len(paths):
            return _in_series([_laid_out(part) for part in parts])
    return _in_parallel([_laid_out([path]) for path in paths])


def _groups(sets: _Paths) -> _Paths:
    """The unions of those that overlap."""
    groups: _Paths = []
    for each in sets:
        joined = each.union(*(group for group in groups if group & each))
        groups = [*(group for group in groups if not group & each), joined]
    return sorted(groups, key=min)


def _stages(paths: _Paths) -> _Paths:
    """Blocks that are never on one path are alternatives, and so of one stage."""
    blocks = frozenset[int]().union(*paths)
    return _groups([blocks.difference(*(p for p in paths if n in p)) | {n} for n in sorted(blocks)])


def _in_series(parts: list[Layout]) -> Layout:
    whole = Layout(0, max((part.height for part in parts), default=1), [], [])
    for part in parts:
        whole = _with(whole, part.moved(whole.width, (whole.height - part.height) / 2))
        whole = whole._replace(width=whole.width + part.width)
    return whole


def _in_parallel(parts: list[Layout]) -> Layout:
    width, height = max(part.width for part in parts) + 0.2, sum(part.height for part in parts)
    whole, top = Layout(width, height, [], []), 0.0
    for part in parts:
        left, middle = (width - part.width) / 2, top + part.height / 2
        whole = _with(whole, part.moved(left, top))
        whole.wires.extend(
            [(0.1, middle, left, middle), (width - left, middle, width - 0.1, middle)]
        )
        top += part.height
    first, last = parts[0].height / 2, height - parts[-1].height / 2
    whole.wires.extend((x, first, x, last) for x in (0.1, width - 0.1))
    whole.wires.extend((x, height / 2, x + 0.1, height / 2) for x in (0, width - 0.1))
    return whole


def _with(whole: Layout, part: Layout) -> Layout:
    return whole._replace(blocks=whole.blocks + part.blocks, wires=whole.wires + part.wires)
