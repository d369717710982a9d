"""A Markov chain over time: its state probabilities, and the time spent in each state so far.

Both come from uniformisation, whose terms are all positive. A small chain takes one short step
that way and doubles it, so stiffness costs nothing. A large one steps through every jump, and if
those are too many, a stiff solver takes over at a stated tolerance.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array
from scipy.special import gammaln, pdtrc, xlogy

from netavail import limits
from netavail.engine.structures.structure import Array, TooLarge

STIFF_TOLERANCE = 1e-8
_MOST_DENSE = 300
_BATCH = 256


class Transient(NamedTuple):
    probabilities: Array  # a row for each time
    occupancy: Array
    exact: bool = True


def poisson(count: Array | int, mean: Array | float) -> Array:
    return np.asarray(np.exp(xlogy(count, mean) - mean - gammaln(np.add(count, 1))))


def _uniformised(rates: csr_array, discrete: bool) -> tuple[csr_array, float]:
    """The probabilities of one jump, and the jumps an hour."""
    leaving = rates.sum(axis=1)
    pace = 1.0 if discrete else float(leaving.max()) * 1.02 or 1.0
    return csr_array(rates / pace + diags_array((1 - leaving / pace).clip(0))), pace


def transient(rates: csr_array, start: Array, times: Array, discrete: bool = False) -> Transient:
    """`rates` has no diagonal. For a discrete chain they are probabilities, and times are steps."""
    jump, pace = _uniformised(rates, discrete=discrete)
    if len(start) <= _MOST_DENSE:
        moved = [_dense(jump.toarray(), pace, float(time), discrete=discrete) for time in times]
        return Transient(
            np.array([start @ p for p, _ in moved]), np.array([start @ s for _, s in moved])
        )
    means, done = pace * times[:, None], 0
    at, spent = np.zeros((2, len(times), len(start)))
    try:
        for jumps, states, settled in _batches(jump, start, float(means.max()), discrete=discrete):
            at += ((jumps == means) if discrete else poisson(jumps, means)) @ states
            spent += ((jumps < means) if discrete else pdtrc(jumps, means) / pace) @ states
            done += len(jumps)
            if settled:
                at += ((done <= means) if discrete else pdtrc(done - 1, means)) * states[-1]
                spent += (times - spent.sum(axis=1)).clip(0)[:, None] * states[-1]
    except TooLarge:
        if discrete:
            raise
        return _stiff(csr_array(rates - diags_array(rates.sum(axis=1))), start, times)
    return Transient(at, spent)


def survival(
    rates: csr_array, up: Array, start: Array, times: Array, discrete: bool
) -> tuple[Array, bool]:
    """The chance of having stayed among the `up` states, and whether it is exact."""
    stopped = csr_array(rates.multiply(up[:, None]))
    if len(start) > _MOST_DENSE and start[up].any():
        jump, pace = _uniformised(stopped, discrete=discrete)
        means, alive = pace * times, np.zeros(len(times))
        with suppress(TooLarge):
            for jumps, states, settled in _batches(
                jump[up][:, up], start[up], float(means.max()), discrete=discrete
            ):
                weights = (jumps == means[:, None]) if discrete else poisson(jumps, means[:, None])
                alive += weights @ states.sum(axis=1)
                if settled:  # from here on, each jump loses the same share
                    left, last = states[-1].sum(), jumps[-1]
                    loss = min(states[-1] @ (jump @ ~up)[up] / (left or 1), 1 - 1e-16)
                    with np.errstate(divide="ignore"):
                        later = np.log(means > last) + (means - last) * np.log1p(-loss)
                        if not discrete:
                            later = (
                                np.log(pdtrc(last, means * (1 - loss)))
                                - means * loss
                                - last * np.log1p(-loss)
                            )
                    alive += left * np.exp(later)
            return alive, True
    whole = transient(stopped, start, times, discrete=discrete)
    return whole.probabilities @ up, whole.exact


def _batches(
    jump: csr_array, state: Array, mean: float, discrete: bool
) -> Iterator[tuple[Array, Array, bool]]:
    """The probabilities after each jump, up to the last that matters or until they settle."""
    forward, last = csr_array(jump.T), mean + (0 if discrete else 12 * mean**0.5 + 40)
    affordable = limits.UNIFORMISATION_WORK / (forward.nnz + 5000)
    for done in range(0, int(last) + 1, _BATCH):
        if done > (affordable if last <= affordable else affordable / 10):
            raise TooLarge
        states = np.empty((_BATCH, len(state)))
        for row in states:
            row[:], state = state, forward @ state
        state[state < 1e-290] = 0  # subnormal numbers are slow
        shapes = [each / (each.sum() or 1) for each in (state, states[0], states[-1])]
        settled = all(np.allclose(shapes[0], earlier, 1e-13, 1e-100) for earlier in shapes[1:])
        yield np.arange(done, done + _BATCH), states, settled
        if settled:
            return


def _dense(jump: Array, pace: float, time: float, discrete: bool) -> tuple[Array, Array]:
    size = len(jump)
    step, spent, repeats = jump, np.eye(size), int(time)
    if not discrete:
        repeats = 2 ** (max(0, ceil(log2(pace * time or 1))) + 6)
        mean, power = pace * time / repeats, np.eye(size)
        step, spent = np.zeros((2, size, size))
        for jumps in range(16):
            step += poisson(jumps, mean) * power
            spent += pdtrc(jumps, mean) / pace * power
            power = power @ jump
    total, total_spent = np.eye(size), np.zeros((size, size))
    while repeats:
        if repeats & 1:
            total, total_spent = total @ step, total_spent + total @ spent
        step, spent, repeats = step @ step, spent + step @ spent, repeats >> 1
        step /= step.sum(axis=1, keepdims=True)  # or rounding would double with each squaring
    return total, total_spent


def _stiff(generator: csr_array, start: Array, times: Array) -> Transient:
    from scipy.integrate import solve_ivp  # slow to import, and seldom needed

    size = len(start)
    blocks: Any = [[generator.T, csr_array((size, size))], [eye_array(size), None]]
    system: Any = block_array(blocks).tocsc()
    distinct, which = np.unique(times, return_inverse=True)
    path = solve_ivp(
        lambda _, y: system @ y,
        (0, distinct[-1]),
        np.append(start, 0 * start),
        "BDF",
        distinct,
        jac=system,
        rtol=STIFF_TOLERANCE,
        atol=1e-18,
    )
    if not path.success:
        raise TooLarge
    values = path.y.T[which].clip(0)
    return Transient(values[:, :size], values[:, size:], exact=False)
