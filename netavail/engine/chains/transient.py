"""A Markov chain over time: its state probabilities, and the time spent in each state so far.

A chain is given by its `rates`: a sparse matrix with the rate from state i to state j in row i and
column j, and no diagonal. Times are in the unit of those rates. In a *discrete* chain the rates are
probabilities, and times are numbers of steps.

The method is uniformisation (Jensen). The chain is seen as making *jumps* at one constant rate, of
which some lead back to the same state. The number of jumps by a given time is then Poisson
distributed, and the result is a sum over that number, whose terms are all positive.

A small chain takes one short step that way and doubles it, so stiffness costs nothing. A large one
steps through every jump. If those are too many, a stiff solver takes over at a stated tolerance.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array
from scipy.special import gammaln, pdtrc, xlogy  # pdtrc(n, mean) is P(a Poisson count > n).

from netavail import limits
from netavail.engine.structures.structure import Array, Flags, Probabilities, TooLarge

STIFF_TOLERANCE = 1e-8  # relative
_STIFF_ABSOLUTE_TOLERANCE = 1e-18
_MOST_DENSE_STATES = 300  # Squaring a matrix of this size takes about a millisecond.
_JUMPS_IN_BATCH = 256  # They are weighted by one matrix product.
# Jumps come a little faster than any state is left. So every state may jump to itself, and the
# probabilities cannot swing for ever.
_JUMP_RATE_MARGIN = 1.02
# A short step has 2 ** -6 jumps or fewer on average, so that 16 terms give all digits of a float.
_EXTRA_HALVINGS = 6
_SHORT_STEP_TERMS = 16
_JUMP_OVERHEAD = 5000  # A product with a sparse matrix costs as much as so many more transitions.
_SUBNORMAL_SOON = 1e-290  # Smaller probabilities are set to 0, since subnormal numbers are slow.
_NEARLY_ONE = 1 - 1e-16  # It keeps log(1 - x) finite.


class Transient(NamedTuple):
    """A chain at several times. The arrays have a row for each time and a column for each state."""

    probabilities: Probabilities
    occupancy: Array  # the mean time spent in the state so far
    exact: bool = True  # False if it comes from the stiff solver, at `STIFF_TOLERANCE`


class _Uniformised(NamedTuple):
    """A chain as jumps that come at a constant rate, or, if it is discrete, one in each step."""

    jump: csr_array  # the probabilities of where one jump leads
    jump_rate: float
    discrete: bool

    def exactly(self, jumps: Array, mean_jumps: Array) -> Array:
        """Return the probability that exactly so many jumps have been made by each time."""
        if self.discrete:
            return np.asarray(jumps == mean_jumps)
        return poisson(jumps, mean_jumps)

    def more_than(self, jumps: Array | int, mean_jumps: Array) -> Array:
        """Return the probability that more than so many jumps have been made by each time."""
        if self.discrete:
            return np.asarray(jumps + 1 <= mean_jumps)
        return np.asarray(pdtrc(jumps, mean_jumps))

    def time_after(self, jumps: Array, mean_jumps: Array) -> Array:
        """Return the mean time, up to each time, during which exactly so many jumps were made."""
        if self.discrete:
            return np.asarray(jumps < mean_jumps)
        return np.asarray(pdtrc(jumps, mean_jumps) / self.jump_rate)


class _Batch(NamedTuple):
    """The state probabilities after each of several numbers of jumps."""

    jumps: Array
    probabilities: Probabilities  # a row for each of the `jumps`
    has_settled: bool  # Further jumps do not change the proportions of the last row.


def poisson(count: Array | int, mean: Array | float) -> Array:
    """Return the Poisson probability of a count, by logarithms, so that no factor overflows."""
    return np.asarray(np.exp(xlogy(count, mean) - mean - gammaln(np.add(count, 1))))


def _uniformise(rates: csr_array, *, discrete: bool) -> _Uniformised:
    """Return the chain as jumps at a constant rate. The jumps to spare lead to the same state."""
    leaving = rates.sum(axis=1)
    jump_rate = 1.0
    if not discrete and leaving.max() > 0:
        jump_rate = float(leaving.max()) * _JUMP_RATE_MARGIN
    staying = (1 - leaving / jump_rate).clip(0)
    return _Uniformised(csr_array(rates / jump_rate + diags_array(staying)), jump_rate, discrete)


def transient(rates: csr_array, start: Array, times: Array, *, discrete: bool = False) -> Transient:
    """Return the chain at each of the `times`, from the state probabilities at the `start`.

    Raises TooLarge if a discrete chain needs too many steps, or if the stiff solver fails.
    """
    chain = _uniformise(rates, discrete=discrete)
    if len(start) <= _MOST_DENSE_STATES:
        return _transient_by_squaring(chain, start, times)
    try:
        return _transient_by_jumps(chain, start, times)
    except TooLarge:
        if discrete:
            raise
        return _transient_by_stiff_solver(rates, start, times)


def _transient_by_squaring(chain: _Uniformised, start: Array, times: Array) -> Transient:
    """Solve a small chain with dense matrices, for each time by itself."""
    jump = chain.jump.toarray()
    probabilities = []
    occupancy = []
    for time in map(float, times):
        if chain.discrete:
            step_count = int(time)
            step = _Interval(jump, np.eye(len(jump)))
        else:
            mean_jumps = chain.jump_rate * time
            halvings = ceil(log2(mean_jumps)) if mean_jumps > 1 else 0
            step_count = 2 ** (halvings + _EXTRA_HALVINGS)
            step = _short_step(jump, chain.jump_rate, mean_jumps / step_count)
        interval = _repeated(step, step_count)
        probabilities.append(start @ interval.transition)
        occupancy.append(start @ interval.occupancy)
    return Transient(np.array(probabilities), np.array(occupancy))


class _Interval(NamedTuple):
    """What a stretch of time does. Both matrices have a row for each state at its beginning."""

    transition: Array  # the probability of each state at its end
    occupancy: Array  # the mean time spent in each state

    def followed_by(self, later: "_Interval") -> "_Interval":
        """Return the interval that consists of this one and a later one."""
        return _Interval(
            self.transition @ later.transition, self.occupancy + self.transition @ later.occupancy
        )


def _short_step(jump: Array, jump_rate: float, mean_jumps: float) -> _Interval:
    """Return an interval that is so short that a sum over its first few jumps is exact."""
    transition = np.zeros_like(jump)
    occupancy = np.zeros_like(jump)
    after_jumps = np.eye(len(jump))
    for jumps in range(_SHORT_STEP_TERMS):
        transition += poisson(jumps, mean_jumps) * after_jumps
        occupancy += pdtrc(jumps, mean_jumps) / jump_rate * after_jumps
        after_jumps = after_jumps @ jump
    return _Interval(transition, occupancy)


def _repeated(step: _Interval, count: int) -> _Interval:
    """Return `count` steps in a row, by repeated squaring."""
    size = len(step.transition)
    interval = _Interval(np.eye(size), np.zeros((size, size)))
    while count:
        if count % 2:
            interval = interval.followed_by(step)
        count //= 2
        transition, occupancy = step.followed_by(step)
        # Each row must add up to 1, or its rounding error would double with each squaring.
        transition /= transition.sum(axis=1, keepdims=True)
        step = _Interval(transition, occupancy)
    return interval


def _transient_by_jumps(chain: _Uniformised, start: Array, times: Array) -> Transient:
    """Solve a large chain jump by jump, for all times together. Raises TooLarge."""
    mean_jumps = chain.jump_rate * times[:, np.newaxis]
    probabilities = np.zeros((len(times), len(start)))
    occupancy = np.zeros((len(times), len(start)))
    for batch in _batches_of_jumps(chain, start, float(mean_jumps.max())):
        probabilities += chain.exactly(batch.jumps, mean_jumps) @ batch.probabilities
        occupancy += chain.time_after(batch.jumps, mean_jumps) @ batch.probabilities
        if batch.has_settled:
            steady_state = batch.probabilities[-1]
            probabilities += chain.more_than(batch.jumps[-1], mean_jumps) * steady_state
            time_left = (times - occupancy.sum(axis=1)).clip(0)
            occupancy += time_left[:, np.newaxis] * steady_state
    return Transient(probabilities, occupancy)


def _batches_of_jumps(chain: _Uniformised, start: Array, mean_jumps: float) -> Iterator[_Batch]:
    """Yield the probabilities after each jump, up to the last that matters or until they settle.

    Raises TooLarge when the budget ends. If it is plain from the start that the budget cannot reach
    the last jump, only a tenth of it is spent in the hope that the chain settles.
    """
    last_jump = mean_jumps
    if not chain.discrete:
        last_jump += 12 * mean_jumps**0.5 + 40  # Twelve standard deviations leave out nothing.
    forward = csr_array(chain.jump.T)
    max_jumps = limits.UNIFORMISATION_WORK / (forward.nnz + _JUMP_OVERHEAD)
    if last_jump > max_jumps:
        max_jumps /= 10
    current = start
    for first_jump in range(0, int(last_jump) + 1, _JUMPS_IN_BATCH):
        if first_jump > max_jumps:
            raise TooLarge
        rows = np.empty((_JUMPS_IN_BATCH, len(current)))
        for row in rows:
            row[:] = current
            current = forward @ current
        current[current < _SUBNORMAL_SOON] = 0
        has_settled = _same_proportions(current, rows[0]) and _same_proportions(current, rows[-1])
        yield _Batch(np.arange(first_jump, first_jump + _JUMPS_IN_BATCH), rows, has_settled)
        if has_settled:
            return


def _same_proportions(later: Array, earlier: Array) -> bool:
    """Return whether two rows of probabilities agree to 13 digits, once each is scaled to sum 1."""
    later_shares = later / (later.sum() or 1)
    earlier_shares = earlier / (earlier.sum() or 1)
    return np.allclose(later_shares, earlier_shares, rtol=1e-13, atol=1e-100)


def _transient_by_stiff_solver(rates: csr_array, start: Array, times: Array) -> Transient:
    """Integrate the chain's differential equations by SciPy's BDF method. Raises TooLarge.

    The unknowns are the probabilities, and then the occupancies, which are their integrals.
    """
    from scipy.integrate import solve_ivp  # slow to import, and seldom needed

    size = len(start)
    generator = csr_array(rates - diags_array(rates.sum(axis=1)))
    blocks: Any = [[generator.T, csr_array((size, size))], [eye_array(size), None]]
    system: Any = block_array(blocks).tocsc()
    distinct_times, index_of_time = np.unique(times, return_inverse=True)
    solution = solve_ivp(
        lambda _, unknowns: system @ unknowns,
        t_span=(0, distinct_times[-1]),
        y0=np.append(start, np.zeros(size)),
        method="BDF",
        t_eval=distinct_times,
        jac=system,
        rtol=STIFF_TOLERANCE,
        atol=_STIFF_ABSOLUTE_TOLERANCE,
    )
    if not solution.success:
        raise TooLarge
    values = solution.y.T[index_of_time].clip(0)
    return Transient(values[:, :size], values[:, size:], exact=False)


def survival(
    rates: csr_array, up: Array, start: Array, times: Array, *, discrete: bool
) -> tuple[Array, bool]:
    """Return the probability of having stayed among the `up` states until each of the `times`.

    The second result says whether that is exact, as in `Transient`. The other states are made
    absorbing: once the chain is down, it stays down. The first result is the chain's reliability.
    Raises TooLarge where `transient` does.
    """
    absorbing_rates = csr_array(rates.multiply(up[:, np.newaxis]))
    # A small chain, or one that is surely down at the start, needs no method of its own.
    if len(start) > _MOST_DENSE_STATES and start[up].any():
        chain = _uniformise(absorbing_rates, discrete=discrete)
        with suppress(TooLarge):
            return _survival_by_jumps(chain, up, start, times), True
    over_time = transient(absorbing_rates, start, times, discrete=discrete)
    return over_time.probabilities @ up, over_time.exact


def _survival_by_jumps(chain: _Uniformised, up: Flags, start: Array, times: Array) -> Array:
    """Return the survival of a large chain, from its up states alone. Raises TooLarge.

    Their proportions settle long before their probability has drained away. From then on each jump
    loses the same share, and the rest of the sum has a closed form.
    """
    among_up_states = chain._replace(jump=chain.jump[up][:, up])
    mean_jumps = chain.jump_rate * times
    surviving = np.zeros(len(times))
    for batch in _batches_of_jumps(among_up_states, start[up], float(mean_jumps.max())):
        weights = chain.exactly(batch.jumps, mean_jumps[:, np.newaxis])
        surviving += weights @ batch.probabilities.sum(axis=1)
        if batch.has_settled:
            settled = batch.probabilities[-1]
            still_up = settled.sum()
            jumps_down = (chain.jump @ ~up)[up]  # from each up state
            loss = min(settled @ jumps_down / (still_up or 1), _NEARLY_ONE)
            surviving += still_up * _survival_after(chain, batch.jumps[-1], mean_jumps, loss)
    return surviving


def _survival_after(chain: _Uniformised, last_jump: int, mean_jumps: Array, loss: float) -> Array:
    """Return the sum, over all n above `last_jump`, of P(n jumps) * (1 - loss) ** (n - last_jump).

    It is worked out in logarithms, since its factors may overflow where their product does not.
    """
    log_kept = np.log1p(-loss)
    with np.errstate(divide="ignore"):
        if chain.discrete:
            logarithm = np.log(mean_jumps > last_jump) + (mean_jumps - last_jump) * log_kept
        else:
            log_tail = np.log(pdtrc(last_jump, mean_jumps * (1 - loss)))
            logarithm = log_tail - mean_jumps * loss - last_jump * log_kept
    return np.asarray(np.exp(logarithm))
