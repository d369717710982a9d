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
from netavail.contingency.allocation import arrays, circuits, flows, heap
from netavail.contingency.allocation.arrays import Demands, Lists, Wires
from netavail.contingency.allocation.circuits import Scratch, State, detours_of, restore
from netavail.contingency.allocation.flows import Trees, congested, overloaded, send, shortest
from netavail.engine.structures.structure import Array

_MAKES_ARRAYS = re.compile(r"np\.(zeros|full|array)")


class Layer(NamedTuple):
    wires: Wires
    circuits: Demands
    flows: Demands
    held: Array  # by edge, with nothing failed
    utilisation: float
    has_limits: bool  # some flow has, on km or hops
    detours: Lists
    intact: Trees


def prepare(layer: Layer, state: State, work: Scratch) -> Lists:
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


def judge(
    layer: Layer, states: Lists, state: State, trees: Trees, work: Scratch, loads: Array
) -> Array:
    """State, demand and full edge, in turn, for each that is short. Flows follow the circuits.

    If `loads` has room for them, it gets each state's circuits and its larger direction of IP.
    """
    wires, count, found = layer.wires, len(layer.circuits.source), [0]
    for number in range(len(states.starts) - 1):
        failed = states.values[states.starts[number] : states.starts[number + 1]]
        state.cut[:], state.blocked[:], state.stopped[:] = False, False, False
        for edge in range(len(layer.held)):
            state.load[edge] = layer.held[edge]
        for element in failed:
            for place in range(wires.cuts.starts[element], wires.cuts.starts[element + 1]):
                state.cut[wires.cuts.values[place]] = True
            if wires.blocks[element] >= 0:
                state.blocked[wires.blocks[element]] = True
            if wires.stops[element] >= 0:
                state.stopped[wires.stops[element]] = True
        full = np.full(count + len(layer.flows.source), -1)
        if count:
            hit = _hit(layer.circuits, failed)
            restore(wires, layer.circuits, layer.detours, hit, state, work, full[:count])
        if len(full) > count:
            hit = _hit(layer.flows, failed)
            traffic, home = send(wires, layer.flows, hit, layer.intact, trees, state, work)
            over = overloaded(wires, traffic, state, layer.utilisation)
            if layer.has_limits or over.any():
                congested(wires, layer.flows, trees, home, over, full[count:])
            for arc in range(len(traffic) if len(loads) else 0):
                edge = wires.arcs.values[arc]
                loads[number, 1, edge] = max(loads[number, 1, edge], traffic[arc])
        for edge in range(len(layer.held) if len(loads) else 0):
            loads[number, 0, edge] += state.load[edge] - layer.held[edge]
        for own in range(len(full)):
            if full[own] != -1:
                found.append(number)
                found.append(own)
                found.append(full[own])
    return np.array(found)[1:]


def runner(work: float) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """`prepare` and `judge`, for so many routes to find. Both forms give the same digits."""
    return _compiled() if work > limits.PLAIN_REROUTES else (prepare, judge)


@cache
def _compiled() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The first time on a machine takes some seconds; Numba keeps the result."""
    import numba  # slow to import
    from numba.extending import register_jitable

    modules = (arrays, circuits, flows, heap)
    helpers: set[Any] = {f for module in modules[1:] for _, f in getmembers(module, isfunction)}
    for helper in helpers | {_hit}:
        # Counting references to arrays would take most of the time, and only making them needs it.
        register_jitable(_nrt=bool(_MAKES_ARRAYS.search(getsource(helper))))(helper)
    # Numba would notice a change to this file only, so the others are part of what it keeps.
    sources = "".join(map(getsource, modules)) + str(limits.WAYS_TO_A_NODE)
    stamp = sha256(sources.encode()).hexdigest()[:12]
    compiled = []
    for function in (prepare, judge):
        function.__qualname__ = f"{function.__name__}_{stamp}"
        try:
            compiled.append(numba.njit(cache=True, nogil=True)(function))
        except RuntimeError:  # there is no folder that it may write to
            compiled.append(numba.njit(nogil=True)(function))
    return compiled[0], compiled[1]
