"""IP traffic in one state. This is a kernel: it keeps to what Numba can compile.

For each destination, `distance` is by metric and `order` has the vertices that reach it, nearest
first. An arc is a next hop if it is up and distance[near] = metric + distance[far]. The intact
network's distances stand while each vertex keeps a next hop; else Dijkstra's method renews them.
Traffic is then pushed from the farthest vertex in, split equally over each one's next hops.

A flow with several equally near ends is pushed by itself, from its source out, over the next hops
towards any of them. Each end sends back as much as it gets.

Cost: two or three looks at each arc for each destination.
"""

from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import (
    ALL_LOST,
    DEAD,
    SLACK,
    Demands,
    GraphArrays,
    State,
)
from netavail.contingency.allocation.carrier_room import carrier_room
from netavail.contingency.allocation.circuits import Scratch
from netavail.contingency.allocation.heap import drop_first, push
from netavail.engine.structures.structure import Array

_EQUAL = 1 + 1e-12
TOO_LONG = -2  # in place of a full edge: a path of the flow passes its limits
CUT_OFF = -1  # in place of a flow's end
SEVERAL_ENDS = -2


class Trees(NamedTuple):
    """Rows are destinations."""

    destination: Array
    row: Array  # by vertex; -1 if it is no destination
    distance: Array
    order: Array  # ends with -1
    next_hops: Array  # arcs, in the order of their vertices; ends with -1
    fan: Array  # by vertex: how many next hops it has


def trees_for(wires: GraphArrays, flows: Demands) -> Trees:
    destination, count = np.union1d(flows.source, flows.ends.values), len(wires.passing)
    row, rows = np.full(count, -1), len(destination)
    row[destination] = np.arange(rows)
    order, fan = np.full((rows, count + 1), -1), np.zeros((rows, count), np.int64)
    hops = np.full((rows, len(wires.far) + 1), -1)
    return Trees(destination, row, np.zeros((rows, count)), order, hops, fan)


def shortest(wires: GraphArrays, trees: Trees, row: int, state: State, work: Scratch) -> None:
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


def _find_next_hops(wires: GraphArrays, trees: Trees, row: int, state: State) -> bool:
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


def _is_nearest(flows: Demands, flow: int, end: int, trees: Trees, stopped: Array) -> bool:
    """Whether an end of a flow is up, and no other end that is up is nearer."""
    if stopped[end]:
        return False
    source = flows.source[flow]
    distance = trees.distance[trees.row[end], source]
    for other in flows.ends.values[flows.ends.starts[flow] : flows.ends.starts[flow + 1]]:
        if not stopped[other] and trees.distance[trees.row[other], source] * _EQUAL < distance:
            return False
    return bool(distance < np.inf)


def _homes(flows: Demands, hit: Array, trees: Trees, stopped: Array) -> Array:
    """Return the nearest end of each flow; or CUT_OFF, or SEVERAL_ENDS."""
    home = np.full(len(hit), CUT_OFF)
    for flow in range(len(hit)):
        if hit[flow] & DEAD:
            continue
        least = np.inf
        for place in range(flows.ends.starts[flow], flows.ends.starts[flow + 1]):
            end = flows.ends.values[place]
            distance = trees.distance[trees.row[end], flows.source[flow]]
            if stopped[end] or distance == np.inf:
                continue
            if distance * _EQUAL < least:
                home[flow] = end
                least = distance
            elif distance <= least * _EQUAL:
                home[flow] = SEVERAL_ENDS
    return home


def _nearest_ends(flows: Demands, flow: int, trees: Trees, stopped: Array) -> Array:
    ends = np.zeros(flows.ends.starts[flow + 1] - flows.ends.starts[flow], np.int64)
    count = 0
    for end in flows.ends.values[flows.ends.starts[flow] : flows.ends.starts[flow + 1]]:
        if _is_nearest(flows, flow, end, trees, stopped):
            ends[count] = end
            count += 1
    return ends[:count]


def _leads_to_an_end(
    wires: GraphArrays, trees: Trees, state: State, ends: Array, arc: int, distance: float
) -> bool:
    """Whether an arc begins a path of that distance to one of the ends."""
    far = wires.far[arc]
    edge = wires.arcs.values[arc]
    if state.cut[edge]:
        return False
    for end in ends:
        is_shortest = trees.distance[trees.row[end], far] + wires.metric[edge] <= distance * _EQUAL
        if is_shortest and (far == end or not state.blocked[far]):
            return True
    return False


def _share_between_ends(
    wires: GraphArrays, trees: Trees, state: State, source: int, ends: Array, fitting: Array
) -> tuple[Array, Array]:
    """Return the share of a flow's traffic on each arc, and the share that reaches each vertex.

    Each arc passes on only the share that is `fitting`.
    """
    on_arc = np.zeros(len(wires.far))
    at_vertex = np.zeros(len(wires.passing))
    at_vertex[source] = 1.0
    for here in trees.order[trees.row[source]]:
        if here < 0:
            break
        distance = np.inf
        for end in ends:
            distance = min(distance, trees.distance[trees.row[end], here])
        if at_vertex[here] == 0 or distance == 0:
            continue
        fan = 0
        for arc in range(wires.arcs.starts[here], wires.arcs.starts[here + 1]):
            fan += _leads_to_an_end(wires, trees, state, ends, arc, distance)
        for arc in range(wires.arcs.starts[here], wires.arcs.starts[here + 1]):
            if _leads_to_an_end(wires, trees, state, ends, arc, distance):
                on_arc[arc] = at_vertex[here] / fan
                at_vertex[wires.far[arc]] += on_arc[arc] * fitting[arc]
    return on_arc, at_vertex


def send(
    wires: GraphArrays,
    flows: Demands,
    hit: Array,
    intact: Trees,
    trees: Trees,
    state: State,
    work: Scratch,
) -> tuple[Array, Array]:
    """Return the traffic on each arc, and the end of each flow as `_homes` gives it."""
    _renew(wires, intact, trees, state, work)
    home = _homes(flows, hit, trees, state.stopped)
    sent = np.zeros_like(trees.distance)  # by destination and vertex
    traffic = np.zeros(len(wires.far))
    for flow in range(len(home)):
        if home[flow] != SEVERAL_ENDS:
            continue
        source = flows.source[flow]
        ends = _nearest_ends(flows, flow, trees, state.stopped)
        all_fits = np.full(len(traffic), 1.0)
        on_arc, at_vertex = _share_between_ends(wires, trees, state, source, ends, all_fits)
        for arc in range(len(traffic)):
            traffic[arc] += on_arc[arc] * flows.gbps[flow]
        for end in ends:
            sent[trees.row[source], end] += at_vertex[end] * flows.gbps[flow]
    _spread(wires, flows, home, trees, sent, traffic)
    return traffic, home


def _renew(wires: GraphArrays, intact: Trees, trees: Trees, state: State, work: Scratch) -> None:
    for row in range(len(trees.destination)):
        for vertex in range(len(trees.row)):
            trees.distance[row, vertex] = intact.distance[row, vertex]
            trees.order[row, vertex] = intact.order[row, vertex]
        if not _find_next_hops(wires, trees, row, state):
            shortest(wires, trees, row, state, work)
            _find_next_hops(wires, trees, row, state)


def _spread(
    wires: GraphArrays, flows: Demands, home: Array, trees: Trees, sent: Array, traffic: Array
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


class Paths(NamedTuple):
    """By destination and vertex: what traffic meets on the shortest paths between them."""

    full_edge: Array  # one that is overloaded, or -1
    arriving: Array  # the share of the traffic that fits all the way
    km: Array  # of the longest path; 0 unless some flow has limits
    hops: Array


def _paths(wires: GraphArrays, trees: Trees, fitting: Array, has_limits: bool) -> Paths:
    edges = wires.arcs.values
    full_edge = np.full(trees.distance.shape, -1)
    arriving = np.full(trees.distance.shape, 1.0)
    km = np.zeros_like(trees.distance)
    hops = np.zeros_like(trees.distance)
    for row in range(len(trees.destination)):
        count = 0
        for here in trees.order[row, 1:]:
            if here < 0:
                break
            next_hops = trees.next_hops[row, count : count + trees.fan[row, here]]
            count += len(next_hops)
            full = -1
            for arc in next_hops:
                far = wires.far[arc]
                if full < 0:
                    full = edges[arc] if fitting[arc] < 1 else full_edge[row, far]
                if has_limits:
                    km[row, here] = max(km[row, here], km[row, far] + wires.km[edges[arc]])
                    hops[row, here] = max(hops[row, here], hops[row, far] + 1)
            if full >= 0:
                arrives = 0.0
                for arc in next_hops:
                    arrives += fitting[arc] * arriving[row, wires.far[arc]]
                full_edge[row, here] = full
                arriving[row, here] = arrives / len(next_hops)
    return Paths(full_edge, arriving, km, hops)


def _is_too_long(flows: Demands, flow: int, row: int, paths: Paths) -> bool:
    """Whether some path of a flow to the destination in `row` passes the flow's limits."""
    source = flows.source[flow]
    too_far = paths.km[row, source] > flows.max_km[flow]
    return bool(too_far or paths.hops[row, source] > flows.max_hops[flow])


def _full_edge_to_several(
    flows: Demands, flow: int, ends: Array, trees: Trees, paths: Paths
) -> int:
    """Return an overloaded edge between a flow's source and any of its ends; or TOO_LONG, or -1."""
    source = flows.source[flow]
    edge = -1
    for end in ends:
        if _is_too_long(flows, flow, trees.row[end], paths):
            return TOO_LONG
        edge = max(edge, paths.full_edge[trees.row[end], source])
        edge = max(edge, paths.full_edge[trees.row[source], end])
    return edge


def _arriving_at_several(
    wires: GraphArrays,
    trees: Trees,
    state: State,
    source: int,
    ends: Array,
    fitting: Array,
    paths: Paths,
) -> float:
    """Return the share of a flow to equally near ends that arrives, in its worse direction."""
    all_fits = np.full(len(fitting), 1.0)
    offered = _share_between_ends(wires, trees, state, source, ends, all_fits)[1]
    received = _share_between_ends(wires, trees, state, source, ends, fitting)[1]
    there = 0.0
    back = 0.0
    for end in ends:
        there += received[end]
        back += offered[end] * paths.arriving[trees.row[source], end]
    return min(there, back)


def congested(
    wires: GraphArrays,
    flows: Demands,
    trees: Trees,
    state: State,
    home: Array,
    fitting: Array,
    has_limits: bool,
    full: Array,
    lost: Array,
) -> None:
    """Find the flows whose traffic crosses an arc on which less than all is `fitting`.

    For each, `full` gets that arc's edge, and `lost` what does not fit in its worse direction.
    """
    paths = _paths(wires, trees, fitting, has_limits=has_limits)
    for flow in range(len(home)):
        source = flows.source[flow]
        end = home[flow]
        arriving = 0.0
        if end >= 0:
            to_end = trees.row[end]
            to_source = trees.row[source]
            full[flow] = max(paths.full_edge[to_end, source], paths.full_edge[to_source, end])
            if has_limits and _is_too_long(flows, flow, to_end, paths):
                full[flow] = TOO_LONG
            elif full[flow] >= 0:
                arriving = min(paths.arriving[to_end, source], paths.arriving[to_source, end])
        elif end == SEVERAL_ENDS:
            ends = _nearest_ends(flows, flow, trees, state.stopped)
            full[flow] = _full_edge_to_several(flows, flow, ends, trees, paths)
            if full[flow] >= 0:
                arriving = _arriving_at_several(wires, trees, state, source, ends, fitting, paths)
        if arriving > 0:
            lost[flow] = ALL_LOST - int(arriving * ALL_LOST)


def fitting_shares(
    wires: GraphArrays, traffic: Array, state: State, utilisation: float, bandwidth_left: Array
) -> tuple[Array, bool]:
    """Return the share of each arc's traffic that has room, and whether any arc is overloaded.

    What the traffic takes from each carrier is taken off `bandwidth_left`.
    """
    room = np.zeros(len(state.load))  # for IP traffic, by edge
    for edge in range(len(room)):
        room[edge] = max(state.capacity[edge] * SLACK - state.load[edge], 0.0) * utilisation
    if len(state.bandwidth):
        _share_carriers(wires, traffic, state, utilisation, room, bandwidth_left)
    fitting = np.full(len(traffic), 1.0)
    is_overloaded = False
    for arc, edge in enumerate(wires.arcs.values):
        if traffic[arc] > room[edge]:
            fitting[arc] = room[edge] / traffic[arc]
            is_overloaded = True
    return fitting, is_overloaded


def _share_carriers(
    wires: GraphArrays,
    traffic: Array,
    state: State,
    utilisation: float,
    room: Array,
    bandwidth_left: Array,
) -> None:
    """Lower the `room` of the links on each overloaded carrier, in proportion to their traffic.

    A link asks its carrier for its larger direction, as far as it has room itself.
    """
    asked = np.zeros(len(room))
    for arc, edge in enumerate(wires.arcs.values):
        asked[edge] = max(asked[edge], min(traffic[arc], room[edge]))
    for carrier in range(len(state.bandwidth)):
        first = wires.carried.starts[carrier]
        edges = wires.carried.values[first : wires.carried.starts[carrier + 1]]
        together = 0.0
        for edge in edges:
            together += asked[edge]
        if together == 0:
            continue
        available = carrier_room(wires, state, carrier) * utilisation
        bandwidth_left[carrier] -= min(together, available) / utilisation
        if together > available:
            for edge in edges:
                room[edge] = asked[edge] * available / together
