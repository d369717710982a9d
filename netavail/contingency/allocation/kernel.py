"""Circuits and flows in many states: in plain Python if the work is small, else compiled.

Kernels loop where NumPy would take an expression: that halves the time to compile them.
"""

import re
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from inspect import getmembers, getsource, isfunction
from typing import Any, NamedTuple

import numpy as np

from netavail import limits
from netavail.contingency.allocation import arrays, carrier_room, circuits, flows, heap
from netavail.contingency.allocation.arrays import (
    ALL_LOST,
    CsrLists,
    Demands,
    Displacements,
    GraphArrays,
    State,
)
from netavail.contingency.allocation.carrier_room import (
    carrier_load,
    displace,
    put_back_for_release,
)
from netavail.contingency.allocation.circuits import Scratch, detours_of, restore
from netavail.contingency.allocation.flows import Trees, congested, fitting_shares, send, shortest
from netavail.engine.structures.structure import Array

_MAKES_ARRAYS = re.compile(r"np\.(zeros|full|array)")


class Layer(NamedTuple):
    wires: GraphArrays
    circuits: Demands
    flows: Demands
    held: Array  # by edge, with nothing failed
    utilisation: float
    has_limits: bool  # some flow has, on km or hops
    detours: CsrLists
    intact: Trees


class Batch(NamedTuple):
    """The states to judge."""

    failed: CsrLists  # by state: its elements and gates
    bandwidth: Array  # by state and carrier; it is lowered by what this layer takes
    displacements: Displacements
    # If it has room for them, it gets each state's circuits and its larger direction of IP traffic.
    loads: Array


def prepare(layer: Layer, state: State, work: Scratch) -> CsrLists:
    """Fills in the intact trees, and returns the detours."""
    for row in range(len(layer.intact.destination)):
        shortest(layer.wires, layer.intact, row, state, work)
    return detours_of(layer.wires, layer.circuits, state, work)


def _hit(demands: Demands, failed: Array) -> Array:
    hit = np.zeros(len(demands.source), np.int64)
    for element in failed:
        for place in range(demands.hit.starts[element], demands.hit.starts[element + 1]):
            hit[demands.hit.values[place]] |= demands.hit_routes[place]
    return hit


def _enter_state(layer: Layer, failed: Array, bandwidth: Array, state: State) -> None:
    wires = layer.wires
    state.cut[:] = False
    state.blocked[:] = False
    state.stopped[:] = False
    for edge in range(len(layer.held)):
        state.load[edge] = layer.held[edge]
    for carrier in range(len(bandwidth)):
        state.bandwidth[carrier] = bandwidth[carrier]
    for element in failed:
        for place in range(wires.cuts.starts[element], wires.cuts.starts[element + 1]):
            state.cut[wires.cuts.values[place]] = True
        if wires.blocks[element] >= 0:
            state.blocked[wires.blocks[element]] = True
        if wires.stops[element] >= 0:
            state.stopped[wires.stops[element]] = True


def _restore_circuits(
    layer: Layer, batch: Batch, number: int, hit: Array, state: State, work: Scratch, full: Array
) -> None:
    """Every layer starts from the same holdings, so the batch gets only what this one changes."""
    _add_loads(layer.wires, batch, number, state, -1.0)
    if len(state.bandwidth):
        put_back_for_release(batch.displacements, number, state, hit, layer.circuits.all_routes)
    restore(layer.wires, layer.circuits, layer.detours, hit, state, work, full)
    _add_loads(layer.wires, batch, number, state, 1.0)


def _add_loads(wires: GraphArrays, batch: Batch, number: int, state: State, sign: float) -> None:
    for carrier in range(len(state.bandwidth)):
        batch.bandwidth[number, carrier] -= sign * carrier_load(wires, state, carrier)
    for edge in range(len(state.load) if len(batch.loads) else 0):
        batch.loads[number, 0, edge] += sign * state.load[edge]


def allocate(layer: Layer, batch: Batch, state: State, trees: Trees, work: Scratch) -> Array:
    """Return state, demand, full edge and traffic lost, in turn, for each demand that is short.

    Flows are numbered after the circuits.
    """
    wires = layer.wires
    count = len(layer.circuits.source)
    loads = batch.loads
    found = [0]  # a first entry tells Numba the type
    for number in range(len(batch.failed.starts) - 1):
        failed = batch.failed.values[batch.failed.starts[number] : batch.failed.starts[number + 1]]
        bandwidth = batch.bandwidth[number]
        _enter_state(layer, failed, bandwidth, state)
        full = np.full(count + len(layer.flows.source), -1)
        lost = np.full(len(full), ALL_LOST)
        hit = _hit(layer.circuits, failed)
        if len(bandwidth):
            displace(batch.displacements, number, state, hit)
        if count:
            _restore_circuits(layer, batch, number, hit, state, work, full[:count])
        if len(full) > count:
            flows = layer.flows
            traffic, home = send(
                wires, flows, _hit(flows, failed), layer.intact, trees, state, work
            )
            fitting, overloaded = fitting_shares(
                wires, traffic, state, layer.utilisation, bandwidth
            )
            limited = layer.has_limits
            if limited or overloaded:
                congested(
                    wires,
                    flows,
                    trees,
                    state,
                    home,
                    fitting,
                    has_limits=limited,
                    full=full[count:],
                    lost=lost[count:],
                )
            for arc in range(len(traffic) if len(loads) else 0):
                edge = wires.arcs.values[arc]
                loads[number, 1, edge] = max(loads[number, 1, edge], traffic[arc])
        for demand in range(len(full)):
            if full[demand] != -1:
                found.append(number)
                found.append(demand)
                found.append(full[demand])
                found.append(lost[demand])
    return np.array(found)[1:]


def kernels_for(work: float) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """`prepare` and `judge`, for so many routes to find. Both forms give the same digits."""
    return _compiled() if work > limits.PLAIN_REROUTES else (prepare, allocate)


@cache
def _compiled() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The first time on a machine takes some seconds; Numba keeps the result."""
    import numba  # slow to import
    from numba.extending import register_jitable

    modules = (arrays, carrier_room, circuits, flows, heap)
    helpers: set[Any] = {f for module in modules[1:] for _, f in getmembers(module, isfunction)}
    helpers.update([_hit, _enter_state, _restore_circuits, _add_loads])
    for helper in helpers:
        # Counting references to arrays would take most of the time, and only making them needs it.
        register_jitable(_nrt=bool(_MAKES_ARRAYS.search(getsource(helper))))(helper)
    # Numba would notice a change to this file only, so the others are part of what it keeps.
    sources = "".join(map(getsource, modules)) + str(limits.WAYS_TO_A_NODE)
    stamp = sha256(sources.encode()).hexdigest()[:12]
    compiled = []
    for function in (prepare, allocate):
        function.__qualname__ = f"{function.__name__}_{stamp}"
        try:
            compiled.append(numba.njit(cache=True, nogil=True)(function))
        except RuntimeError:  # there is no folder that it may write to
            compiled.append(numba.njit(nogil=True)(function))
    return compiled[0], compiled[1]
