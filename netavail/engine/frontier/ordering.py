"""An order of the vertices that keeps few of them open (seen, with edges still unseen)."""

from collections.abc import Iterable
from typing import Any

from netavail.engine.structures.structure import Graph, bit_mask

_Neighbours = dict[int, set[int]]


def vertex_order(graph: Graph, terminals: Iterable[int]) -> list[int]:
    """The vertices that matter to the terminals. Trees are cut off and hung back on afterwards."""
    wanted = set(terminals)
    parts = {graph.component[vertex] for vertex in wanted}
    core = {
        vertex: {far for _, far in arcs}
        for vertex, arcs in enumerate(graph.arcs)
        if arcs and graph.component[vertex] in parts
    }
    branches: dict[int, list[int]] = {}
    size = dict.fromkeys(core, 1)
    leaves = [vertex for vertex in core if len(core[vertex]) == 1]
    for leaf in leaves:
        if len(core[leaf]) == 1:
            (stem,) = core.pop(leaf)
            core[stem].remove(leaf)
            if leaf in wanted or leaf in branches:
                branches.setdefault(stem, []).append(leaf)
                size[stem] += size[leaf]
            if len(core[stem]) == 1:
                leaves.append(stem)
    components: dict[int, _Neighbours] = {}
    for vertex in core:
        components.setdefault(graph.component[vertex], {})[vertex] = core[vertex]
    waiting = [vertex for part in components.values() for vertex in _best_order(part)][::-1]
    order = []
    while waiting:
        order.append(vertex := waiting.pop())
        waiting += sorted(branches.get(vertex, ()), key=lambda leaf: -size[leaf])
    return order


def _best_order(neighbours: _Neighbours) -> list[int]:
    vertices = _outward(neighbours, [next(iter(neighbours))])
    number = {vertex: index for index, vertex in enumerate(vertices)}
    masks = [bit_mask(number[far] for far in neighbours[vertex]) for vertex in vertices]
    starts = [vertices[-1]]
    while len(starts) < min(8, len(vertices)):
        starts.append(_outward(neighbours, starts)[-1])
    tried = sorted(_beam(masks, number[start], 1) for start in starts)
    # A wider search pays only where listing the states will be costly.
    if (beam := min(24, tried[0][0] // (4000 * len(vertices)))) > 1:
        for _, order in tried[:3]:
            tried += [_beam(masks, order[0], beam), _beam(masks, order[-1], beam)]
    return [vertices[index] for index in min(tried)[1]]


def _outward(neighbours: _Neighbours, starts: list[int]) -> list[int]:
    order, seen = list(starts), set(starts)
    for vertex in order:
        fresh = sorted(neighbours[vertex] - seen)
        seen.update(fresh)
        order += fresh
    return order


def _beam(masks: list[int], start: int, beam: int) -> tuple[int, list[int]]:
    """Beam search from one vertex; greedy if `beam` is 1. Returns the cost and the order."""
    singles = [1 << vertex for vertex in range(len(masks))]
    states: list[Any] = [(0, sum(singles) ^ singles[start], [start], (start, None))]
    for _ in range(len(masks) - 1):
        moves = []
        for index, (cost, unseen, opened, _trail) in enumerate(states):
            border, closes = 0, dict[int, int]()
            for vertex in opened:
                rest = masks[vertex] & unseen
                border |= rest
                if rest.bit_count() == 1:
                    last = rest.bit_length() - 1
                    closes[last] = closes.get(last, 0) + 1
            beyond, size = unseen ^ border, border.bit_count()
            while border:
                vertex = border.bit_length() - 1
                border ^= singles[vertex]
                fresh = (masks[vertex] & beyond).bit_count()
                width = len(opened) - closes.get(vertex, 0) + bool(fresh or masks[vertex] & unseen)
                # The next layer's size looks one move further than the width alone.
                moves.append((width + size + fresh, cost + width**4, index, vertex))
        following: dict[int, Any] = {}
        for _, cost, index, new in sorted(moves):
            _, unseen, opened, trail = states[index]
            if (after := unseen ^ singles[new]) not in following:
                still_open = [vertex for vertex in (*opened, new) if masks[vertex] & after]
                following[after] = (cost, after, still_open, (new, trail))
                if len(following) == beam:
                    break
        states = list(following.values())
    order, trail = [], states[0][3]
    while trail:
        order.append(trail[0])
        trail = trail[1]
    return states[0][0], order[::-1]
