"""Restoration in one state. This is a kernel: it keeps to what Numba can compile.

Circuits whose routes are all down release them, and then each in turn takes the lightest route
that has room. Mostly that is its detour: the lightest route round one of its edges in the intact
network, worked out beforehand. If that is cut or full, an A* search finds another.

The search is that of `PathFinder`. A way to a vertex is dropped if an earlier one is no longer, has
no more hops, and is lighter even if the later one were spared all the shared elements that it has
met: their weight is its credit. A route that crosses two links on one carrier needs its room twice,
so the earlier way must also have taken no more from any carrier.

Cost: a look along one route for most circuits that a state hits; a search for the others.
"""

from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import SLACK, CsrLists, Demands, GraphArrays, State
from netavail.contingency.allocation.carrier_room import carrier_room
from netavail.contingency.allocation.heap import drop_first, push
from netavail.engine.structures.structure import Array
from netavail.limits import WAYS_TO_A_NODE

_VERTEX, _BEFORE, _ARC, _HOPS, _NEXT = range(5)  # of a way; _NEXT is the one before at its vertex
_WEIGHT, _KM, _CREDIT = range(3)


class Scratch(NamedTuple):
    ways: Array
    sums: Array
    latest: Array  # by vertex: its last way
    keys: Array
    items: Array
    route: Array  # the arcs that a search has found, the last first


def scratch_for(wires: GraphArrays) -> Scratch:
    most, vertices = 4 * WAYS_TO_A_NODE * (len(wires.far) + 1), len(wires.passing)
    return Scratch(
        np.zeros((most, 5), np.int64),
        np.zeros((most, 3)),
        np.zeros(vertices, np.int64),
        np.zeros(most),
        np.zeros(most, np.int64),
        np.zeros(vertices, np.int64),
    )


def search(
    wires: GraphArrays, circuits: Demands, own: int, gbps: float, state: State, work: Scratch
) -> int:
    """The number of arcs in `work.route`; 0 if there is none with room for `gbps`."""
    ways, sums, latest, keys, items, route = work
    (starts, edges), (first_shared, shared) = wires.arcs, wires.shared
    cut, blocked, stopped, load, capacity, bandwidth = state
    on_carriers = gbps > 0 and len(bandwidth) > 0
    ahead, max_km, max_hops = (
        circuits.ahead[circuits.goal[own]],
        circuits.max_km[own],
        circuits.max_hops[own],
    )
    ends = circuits.ends.values[circuits.ends.starts[own] : circuits.ends.starts[own + 1]]
    latest.fill(-1)
    ways[0].fill(-1)
    sums[0].fill(0.0)
    ways[0, _VERTEX], ways[0, _HOPS] = circuits.source[own], 0
    count, size = 1, push(keys, items, 0, 0.0, 0)
    while size:
        way, size = items[0], drop_first(keys, items, size)
        here, hops = ways[way, _VERTEX], ways[way, _HOPS]
        if here < 0:
            for place in range(hops):
                route[place], way = ways[way, _ARC], ways[way, _BEFORE]
            return int(hops)
        other, rivals = latest[here], 0
        while other >= 0 and rivals < WAYS_TO_A_NODE:
            no_longer = max_km == np.inf or sums[other, _KM] <= sums[way, _KM]
            if no_longer and (max_hops == np.inf or ways[other, _HOPS] <= hops):
                rivals += 1
                lighter = sums[other, _WEIGHT] + sums[way, _CREDIT] <= sums[way, _WEIGHT]
                if lighter and not (on_carriers and _takes_more(wires, ways, other, way)):
                    break
            other = ways[other, _NEXT]
        if other >= 0 or hops >= max_hops:
            continue
        ways[way, _NEXT], latest[here] = latest[here], way
        for arc in range(starts[here], starts[here + 1]):
            edge, far = edges[arc], wires.far[arc]
            km = sums[way, _KM] + wires.km[edge]
            if cut[edge] or km > max_km or count + 2 > len(keys):
                continue
            if gbps and load[edge] + gbps > capacity[edge] * SLACK:
                continue
            if on_carriers and wires.carrier[edge] >= 0:
                crossings = 1 + _crossings(wires, ways, way, wires.carrier[edge])
                if crossings * gbps > carrier_room(wires, state, wires.carrier[edge]):
                    continue
            if latest[far] >= 0 and _has_vertex(ways, way, far):
                continue
            weight, credit = sums[way, _WEIGHT] + wires.cost[edge], sums[way, _CREDIT]
            if way:  # an element with a hub can come again only on the very next edge
                last = edges[ways[way, _ARC]]
                for place in range(first_shared[last], first_shared[last + 1]):
                    credit -= wires.weight[shared[place]] * (wires.hub[shared[place]] == here)
            for place in range(first_shared[edge], first_shared[edge + 1]):
                element, hub = shared[place], wires.hub[shared[place]]
                met = _has_element(ways, way, element, edges, first_shared, shared)
                weight += 0.0 if met else wires.weight[element]
                credit += wires.weight[element] * (hub == far or (hub < 0 and not met))
            is_end = False
            for end in ends:
                is_end |= end == far
            for ending in (True, False):
                if ending and (not is_end or stopped[far]):
                    continue
                if not ending and (blocked[far] or (is_end and len(ends) == 1)):
                    continue
                total = weight + (wires.ending[far] if ending else wires.passing[far])
                ways[count, _VERTEX], ways[count, _BEFORE] = -1 if ending else far, way
                ways[count, _ARC], ways[count, _HOPS] = arc, hops + 1
                sums[count, _WEIGHT], sums[count, _KM], sums[count, _CREDIT] = total, km, credit
                size = push(keys, items, size, total if ending else total + ahead[far], count)
                count += 1
    return 0


def _crossings(wires: GraphArrays, ways: Array, way: int, carrier: int) -> int:
    """Return how many of a way's edges ride on a carrier."""
    count = 0
    while way > 0:
        if wires.carrier[wires.arcs.values[ways[way, _ARC]]] == carrier:
            count += 1
        way = ways[way, _BEFORE]
    return count


def _takes_more(wires: GraphArrays, ways: Array, way: int, other: int) -> bool:
    """Whether a way crosses some carrier of several links more often than another way does."""
    step = way
    while step > 0:
        carrier = wires.carrier[wires.arcs.values[ways[step, _ARC]]]
        is_shared = (
            carrier >= 0 and wires.carried.starts[carrier + 1] > wires.carried.starts[carrier] + 1
        )
        if is_shared and (
            _crossings(wires, ways, way, carrier) > _crossings(wires, ways, other, carrier)
        ):
            return True
        step = ways[step, _BEFORE]
    return False


def _has_vertex(ways: Array, way: int, vertex: int) -> bool:
    while way >= 0 and ways[way, _VERTEX] != vertex:
        way = ways[way, _BEFORE]
    return way >= 0


def _has_element(
    ways: Array, way: int, element: int, edges: Array, starts: Array, shared: Array
) -> bool:
    while way > 0:
        edge = edges[ways[way, _ARC]]
        for place in range(starts[edge], starts[edge + 1]):
            if shared[place] == element:
                return True
        way = ways[way, _BEFORE]
    return False


def detours_of(wires: GraphArrays, circuits: Demands, state: State, work: Scratch) -> CsrLists:
    """For each edge that each circuit holds: the lightest route without it, as arcs."""
    starts, arcs = np.zeros(len(circuits.holds.values) + 1, np.int64), [0]
    for own in range(len(circuits.source)):
        for slot in range(circuits.holds.starts[own], circuits.holds.starts[own + 1]):
            state.cut[circuits.holds.values[slot]] = True
            for place in range(search(wires, circuits, own, 0.0, state, work)):
                arcs.append(work.route[place])
            state.cut[circuits.holds.values[slot]] = False
            starts[slot + 1] = len(arcs) - 1
    return CsrLists(starts, np.array(arcs)[1:])


def _detour(
    wires: GraphArrays, circuits: Demands, own: int, detours: CsrLists, state: State, route: Array
) -> int:
    """Puts an intact detour into `route`, and returns its arcs; 0 if there is none."""
    for slot in range(circuits.holds.starts[own], circuits.holds.starts[own + 1]):
        if not state.cut[circuits.holds.values[slot]]:
            continue
        first, hops = detours.starts[slot], detours.starts[slot + 1] - detours.starts[slot]
        for place in range(hops):
            route[place] = arc = detours.values[first + place]
            closed = state.blocked[wires.far[arc]] if place else state.stopped[wires.far[arc]]
            if closed or state.cut[wires.arcs.values[arc]]:
                break
        else:
            return int(hops)
    return 0


def _full_edge(wires: GraphArrays, route: Array, hops: int, gbps: float, state: State) -> int:
    """Return the first edge of a route that has no room for `gbps`, or -1."""
    edges = wires.arcs.values
    has_carriers = len(state.bandwidth) > 0
    for place in range(hops - 1, -1, -1):
        edge = edges[route[place]]
        if state.load[edge] + gbps > state.capacity[edge] * SLACK:
            return int(edge)
        if has_carriers and wires.carrier[edge] >= 0:
            crossings = 0
            for earlier in range(place, hops):
                crossings += wires.carrier[edges[route[earlier]]] == wires.carrier[edge]
            if crossings * gbps > carrier_room(wires, state, wires.carrier[edge]):
                return int(edge)
    return -1


def restore(
    wires: GraphArrays,
    circuits: Demands,
    detours: CsrLists,
    hit: Array,
    state: State,
    work: Scratch,
    full: Array,
) -> None:
    """Moves `state.load`. `full` gets, for a circuit that has a route but no room, an edge that is
    too full for it. `hit` has the routes that are down, by circuit.
    """
    edges, load, route = wires.arcs.values, state.load, work.route
    for own in range(len(hit)):
        if hit[own] & circuits.all_routes[own] != circuits.all_routes[own]:
            continue
        for slot in range(circuits.holds.starts[own], circuits.holds.starts[own + 1]):
            load[circuits.holds.values[slot]] -= circuits.gbps[own]
    for own in range(len(hit)):
        if hit[own] != circuits.all_routes[own]:  # it still has a route, or has lost its own end
            continue
        gbps, hops = circuits.gbps[own], _detour(wires, circuits, own, detours, state, route)
        edge = _full_edge(wires, route, hops, gbps, state)
        if not hops or edge >= 0:
            hops = search(wires, circuits, own, gbps, state, work)
        if not hops and edge < 0:
            without_room = search(wires, circuits, own, 0.0, state, work)
            edge = _full_edge(wires, route, without_room, gbps, state)
        full[own] = -1 if hops else edge
        for place in range(hops):
            load[edges[route[place]]] += gbps
