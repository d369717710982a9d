"""The room on carriers in one state. This is a kernel: it keeps to what Numba can compile.

The links on one carrier share its bandwidth. A carrier has no load of its own: that is the sum
over its links, which are few.
"""

from netavail.contingency.allocation.arrays import SLACK, Displacements, GraphArrays, State
from netavail.engine.structures.structure import Array


def carrier_load(wires: GraphArrays, state: State, carrier: int) -> float:
    load = 0.0
    for index in range(wires.carried.starts[carrier], wires.carried.starts[carrier + 1]):
        load += state.load[wires.carried.values[index]]
    return load


def carrier_room(wires: GraphArrays, state: State, carrier: int) -> float:
    room = state.bandwidth[carrier] * SLACK - carrier_load(wires, state, carrier)
    return float(max(room, 0.0))


def displace(displacements: Displacements, number: int, state: State, hit: Array) -> None:
    """Take what is displaced in state `number` off its links, and mark its routes in `hit`."""
    cases = displacements.cases
    for case in cases.values[cases.starts[number] : cases.starts[number + 1]]:
        for entry in range(displacements.starts[case], displacements.starts[case + 1]):
            state.load[displacements.edge[entry]] -= displacements.gbps[entry]
            if displacements.circuit[entry] >= 0:
                hit[displacements.circuit[entry]] |= displacements.routes[entry]


def put_back_for_release(
    displacements: Displacements, number: int, state: State, hit: Array, all_routes: Array
) -> None:
    """A circuit with no route left is about to release all its links, also those it has lost."""
    cases = displacements.cases
    for case in cases.values[cases.starts[number] : cases.starts[number + 1]]:
        for entry in range(displacements.starts[case], displacements.starts[case + 1]):
            circuit = displacements.circuit[entry]
            if circuit >= 0 and hit[circuit] & all_routes[circuit] == all_routes[circuit]:
                state.load[displacements.edge[entry]] += displacements.gbps[entry]
