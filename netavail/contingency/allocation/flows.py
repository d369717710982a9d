"""IP traffic in one state. This is a kernel: it keeps to what Numba can compile.

For each destination, `distance` is by metric and `order` has the vertices that reach it, nearest
first. An arc is a next hop if it is up and distance[near] = metric + distance[far]. The intact
network's distances stand while each vertex keeps a next hop; else Dijkstra's method renews them.
Traffic is then pushed from the farthest vertex in, split equally over each one's next hops.

Cost: two or three looks at each arc for each destination.
"""

from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import DEAD, Demands, Wires
from netavail.contingency.allocation.circuits import SLACK, Scratch, State
from netavail.contingency.allocation.heap import drop_first, push
from netavail.engine.structures.structure import Array

_EQUAL = 1 + 1e-12
TOO_LONG = -2  # in place of a full edge: a path of the flow passes its limits


class Trees(NamedTuple):
    """Rows are destinations."""

    destination: Array
    row: Array  # by vertex; -1 if it is no destination
    distance: Array
    order: Array  # ends with -1
    next_hops: Array  # arcs, in the order of their vertices; ends with -1
    fan: Array  # by vertex: how many next hops it has


def trees_for(wires: Wires, flows: Demands) -> Trees:
    destination, count = np.union1d(flows.source, flows.ends.values), len(wires.passing)
    row, rows = np.full(count, -1), len(destination)
    row[destination] = np.arange(rows)
    order, fan = np.full((rows, count + 1), -1), np.zeros((rows, count), np.int64)
    hops = np.full((rows, len(wires.far) + 1), -1)
    return Trees(destination, row, np.zeros((rows, count)), order, hops, fan)


def shortest(wires: Wires, trees: Trees, row: int, state: State, work: Scratch) -> None:
    (starts, edges), keys, items = wires.arcs, work.keys, work.items
    distance, order, goal = trees.distance[row], trees.order[row], trees.destination[row]
    distance.fill(np.inf)
    distance[goal] = 0.0
    count, size = 0, push(keys, items, 0, 0.0, goal)
    while size:
        so_far, here = keys[0], items[0]
        size = drop_first(keys, items, size)
        if so_far > distance[here]:
            continue
        order[count], count = here, count + 1
        if state.blocked[here] and here != goal:
            continue
        for arc in range(starts[here], starts[here + 1]):
            far, onward = wires.far[arc], so_far + wires.metric[edges[arc]]
            if onward < distance[far] and not state.cut[edges[arc]]:
                distance[far], size = onward, push(keys, items, size, onward, far)
    order[count] = -1


def _find_next_hops(wires: Wires, trees: Trees, row: int, state: State) -> bool:
    """Whether every vertex has one."""
    (starts, edges), cut, blocked = wires.arcs, state.cut, state.blocked
    distance, hops, fan = trees.distance[row], trees.next_hops[row], trees.fan[row]
    goal, count = trees.destination[row], 0
    for here in trees.order[row, 1:]:
        if here < 0:
            break
        before = count
        for arc in range(starts[here], starts[here + 1]):
            far, edge = wires.far[arc], edges[arc]
            on_a_shortest = distance[far] + wires.metric[edge] <= distance[here] * _EQUAL
            if on_a_shortest and not cut[edge] and (far == goal or not blocked[far]):
                hops[count], count = arc, count + 1
        if count == before:
            return False
        fan[here] = count - before
    hops[count] = -1
    return True


def _homes(flows: Demands, hit: Array, trees: Trees, stopped: Array) -> Array:
    """The end that each flow goes to, which is the nearest; -1 if it is cut off."""
    home = np.full(len(hit), -1)
    for own in range(len(hit)):
        least = np.inf
        for place in range(flows.ends.starts[own], flows.ends.starts[own + 1]):
            end = flows.ends.values[place]
            distance = trees.distance[trees.row[end], flows.source[own]]
            if distance * _EQUAL < least and not stopped[end] and not hit[own] & DEAD:
                home[own], least = end, distance
    return home


def send(
    wires: Wires,
    flows: Demands,
    hit: Array,
    intact: Trees,
    trees: Trees,
    state: State,
    work: Scratch,
) -> tuple[Array, Array]:
    """The traffic on each arc, and the end of each flow."""
    _renew(wires, intact, trees, state, work)
    home, sent = _homes(flows, hit, trees, state.stopped), np.zeros_like(trees.distance)
    traffic = np.zeros(len(wires.far))
    _spread(wires, flows, home, trees, sent, traffic)
    return traffic, home


def _renew(wires: Wires, intact: Trees, trees: Trees, state: State, work: Scratch) -> None:
    for row in range(len(trees.destination)):
        for vertex in range(len(trees.row)):
            trees.distance[row, vertex] = intact.distance[row, vertex]
            trees.order[row, vertex] = intact.order[row, vertex]
        if not _find_next_hops(wires, trees, row, state):
            shortest(wires, trees, row, state, work)
            _find_next_hops(wires, trees, row, state)


def _spread(
    wires: Wires, flows: Demands, home: Array, trees: Trees, sent: Array, traffic: Array
) -> None:
    for own in range(len(home)):
        if home[own] >= 0:
            sent[trees.row[home[own]], flows.source[own]] += flows.gbps[own]
            sent[trees.row[flows.source[own]], home[own]] += flows.gbps[own]
    for row in range(len(trees.destination)):
        order, hops, fan, at = trees.order[row], trees.next_hops[row], trees.fan[row], sent[row]
        last, count = 0, 0
        while order[last + 1] >= 0:
            last += 1
            count += fan[order[last]]
        for place in range(last, 0, -1):
            share = at[order[place]] / fan[order[place]]
            for _ in range(fan[order[place]]):
                count -= 1
                traffic[hops[count]] += share
                at[wires.far[hops[count]]] += share


def congested(
    wires: Wires, flows: Demands, trees: Trees, home: Array, over: Array, full: Array
) -> None:
    """`full` gets, for a flow whose traffic crosses an arc that is `over`, that arc's edge."""
    edges, worst = wires.arcs.values, np.full(trees.distance.shape, -1)
    km, hops = np.zeros_like(trees.distance), np.zeros_like(trees.distance)
    for row in range(len(trees.destination)):
        count = 0
        for here in trees.order[row, 1:]:
            if here < 0:
                break
            for arc in trees.next_hops[row, count : count + trees.fan[row, here]]:
                far = wires.far[arc]
                km[row, here] = max(km[row, here], km[row, far] + wires.km[edges[arc]])
                hops[row, here] = max(hops[row, here], hops[row, far] + 1)
                if worst[row, here] < 0:
                    worst[row, here] = edges[arc] if over[arc] else worst[row, far]
            count += trees.fan[row, here]
    for own in range(len(home)):
        if home[own] >= 0:
            row, source = trees.row[home[own]], flows.source[own]
            full[own] = max(worst[row, source], worst[trees.row[source], home[own]])
            if km[row, source] > flows.max_km[own] or hops[row, source] > flows.max_hops[own]:
                full[own] = TOO_LONG


def overloaded(wires: Wires, traffic: Array, state: State, utilisation: float) -> Array:
    over = np.zeros(len(traffic), np.bool_)
    for arc, edge in enumerate(wires.arcs.values):
        room = (state.capacity[edge] * SLACK - state.load[edge]) * utilisation
        over[arc] = traffic[arc] > max(room, 0.0)
    return over
