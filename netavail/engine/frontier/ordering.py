"""An order of the vertices that keeps few of them open.

The frontier method takes the vertices one by one. A vertex is *open* once it has been taken, for as
long as a neighbour has not. The number of states grows exponentially with the *width*, the number
of open vertices. The best order is hard to find, so a beam search looks for a good one.

The *states* are the ways in which the open vertices can be joined. *Terminals* are the vertices at
which paths end. `graph.arcs` has each vertex's (edge, neighbour) pairs, and `graph.component` the
label of its connected component.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from netavail.engine.paths.traversal import breadth_first_order
from netavail.engine.structures.structure import Graph, bit_mask

_Neighbours = dict[int, set[int]]

_GREEDY_STARTS = 8
_ORDERS_REFINED = 3  # So many of the best greedy orders give their two ends to a wider search.
_WIDEST_BEAM = 24
# A wider search pays only where listing the states will be costly. So the beam is one wider for
# each so much of the best greedy order's mean cost for a vertex.
_COST_PER_BEAM = 4000
# Passing over the states for so many terminals takes about as long as listing the states.
_TERMINALS_PER_LISTING = 250
_MOST_LISTINGS = 3  # A beam that is wider still seldom finds a better order.


class _Ordering(NamedTuple):
    """An order of vertices. Its cost is the sum of width ** 4, which stands in for the states."""

    cost: int
    vertices: list[int]


class _PartialOrder(NamedTuple):
    """The beginning of an order, in the beam search."""

    cost: int
    untaken: int  # a bit mask of vertices
    open_vertices: list[int]
    trail: Any  # a linked list: (the last vertex, the trail before it), or None


def vertex_order(graph: Graph, terminals: Iterable[int]) -> list[int]:
    """Return the vertices that a path between the terminals could use, in a good order.

    Trees that hang on the graph are cut off first, and only the *core* that remains is searched.
    A tree that holds a terminal then follows the vertex that it hangs on, small branches first.
    """
    terminal_set = set(terminals)
    relevant = {graph.component[vertex] for vertex in terminal_set}
    core = {
        vertex: {neighbour for _, neighbour in arcs}
        for vertex, arcs in enumerate(graph.arcs)
        if arcs and graph.component[vertex] in relevant
    }
    children = _cut_off_trees(core, terminal_set)
    components: dict[int, _Neighbours] = {}
    for vertex, neighbours in core.items():
        components.setdefault(graph.component[vertex], {})[vertex] = neighbours

    listings = min(1 + len(terminal_set) // _TERMINALS_PER_LISTING, _MOST_LISTINGS)
    stack = [vertex for part in components.values() for vertex in _best_order(part, listings)]
    stack.reverse()
    order = []
    while stack:
        vertex = stack.pop()
        order.append(vertex)
        stack += children.get(vertex, ())
    return order


def _cut_off_trees(core: _Neighbours, terminals: set[int]) -> dict[int, list[int]]:
    """Remove leaves from the core, in place, until it has none.

    Return each vertex's removed children that lead to a terminal, the largest subtree first.
    """
    children: dict[int, list[int]] = {}
    subtree_size = dict.fromkeys(core, 1)
    leaves = [vertex for vertex in core if len(core[vertex]) == 1]
    for leaf in leaves:
        if len(core[leaf]) != 1:  # It is all that is left of a component that was a tree.
            continue
        (parent,) = core.pop(leaf)
        core[parent].remove(leaf)
        if leaf in terminals or leaf in children:
            children.setdefault(parent, []).append(leaf)
            subtree_size[parent] += subtree_size[leaf]
        if len(core[parent]) == 1:
            leaves.append(parent)
    for siblings in children.values():
        siblings.sort(key=lambda child: -subtree_size[child])
    return children


def _best_order(neighbours: _Neighbours, listings: int) -> list[int]:
    """Return the cheapest order of one component, of those found from several far-flung starts.

    The work that will be done in this order equals so many `listings` of its states.
    """
    vertices = breadth_first_order(neighbours, [next(iter(neighbours))])
    number = {vertex: index for index, vertex in enumerate(vertices)}
    masks = [bit_mask(number[other] for other in neighbours[vertex]) for vertex in vertices]
    starts = [vertices[-1]]
    while len(starts) < min(_GREEDY_STARTS, len(vertices)):
        farthest = breadth_first_order(neighbours, starts)[-1]
        starts.append(farthest)

    orderings = sorted(_beam_search(masks, number[start], beam=1) for start in starts)
    beam = min(_WIDEST_BEAM, listings * orderings[0].cost // (_COST_PER_BEAM * len(vertices)))
    if beam > 1:
        ends = {greedy.vertices[end] for greedy in orderings[:_ORDERS_REFINED] for end in (0, -1)}
        orderings += [_beam_search(masks, start, beam) for start in ends]
    return [vertices[index] for index in min(orderings).vertices]


def _beam_search(neighbour_masks: list[int], start: int, beam: int) -> _Ordering:
    """Grow an order from one vertex, keeping the `beam` best beginnings of each length."""
    bits = [1 << vertex for vertex in range(len(neighbour_masks))]
    partials = [_PartialOrder(0, sum(bits) ^ bits[start], [start], (start, None))]
    for _ in range(len(neighbour_masks) - 1):
        longer: dict[int, _PartialOrder] = {}  # by the untaken vertices, so that no two are alike
        for _, cost, index, new_vertex in sorted(_moves(partials, neighbour_masks, bits)):
            partial = partials[index]
            untaken = partial.untaken ^ bits[new_vertex]
            if untaken in longer:
                continue
            candidates = (*partial.open_vertices, new_vertex)
            still_open = [vertex for vertex in candidates if neighbour_masks[vertex] & untaken]
            longer[untaken] = _PartialOrder(cost, untaken, still_open, (new_vertex, partial.trail))
            if len(longer) == beam:
                break
        partials = list(longer.values())

    best = partials[0]
    backwards = []
    trail = best.trail
    while trail:
        vertex, trail = trail
        backwards.append(vertex)
    return _Ordering(best.cost, backwards[::-1])


def _moves(
    partials: list[_PartialOrder], neighbour_masks: list[int], bits: list[int]
) -> list[tuple[int, int, int, int]]:
    """Return each way to extend a partial order by a neighbour of an open vertex.

    This is a hot loop, so a move is a plain tuple: (score, new cost, index of the partial order,
    vertex). The score is the new width plus the untaken vertices next to the open ones, which looks
    one move further than the width alone.
    """
    moves = []
    for index, (cost, untaken, open_vertices, _) in enumerate(partials):
        border = 0  # the untaken neighbours of the open vertices
        closed_by: dict[int, int] = {}  # how many open vertices wait for only this one
        for vertex in open_vertices:
            awaited = neighbour_masks[vertex] & untaken
            border |= awaited
            last = awaited.bit_length() - 1
            if awaited == bits[last]:
                closed_by[last] = closed_by.get(last, 0) + 1
        beyond_border = untaken ^ border
        border_size = border.bit_count()
        open_count = len(open_vertices)
        while border:
            vertex = border.bit_length() - 1
            border ^= bits[vertex]
            border_growth = (neighbour_masks[vertex] & beyond_border).bit_count()
            width = open_count - closed_by.get(vertex, 0)
            if border_growth or neighbour_masks[vertex] & untaken:  # It stays open itself.
                width += 1
            moves.append((width + border_size + border_growth, cost + width**4, index, vertex))
    return moves
