"""What does a Markov chain do, in the long run and over time?

Times are hours for a continuous chain, and steps for a discrete one.

The *mttf* is the mean time to the first down state, and the *reliability* is the chance of having
reached none so far.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.periods import checked_times
from netavail.engine.chains.elimination import closed_classes, passage_times, steady_state
from netavail.engine.chains.transient import STIFF_TOLERANCE, survival, transient
from netavail.engine.structures.structure import Array, TooLarge
from netavail.messages import message
from netavail.model.answer import Answer, Basis
from netavail.model.notation.text import first_few
from netavail.model.problem import InputError, input_error
from netavail.model.study import Source
from netavail.questions.markov.arrays import ChainArrays

_DEFAULT_TIME_COUNT = 21
_STAYS_TO_SETTLE = 10  # The default times span so many of the shortest mean stays in a state.
_SLOWEST_RATE = 1e-11  # It stands in for the rates of a chain that never moves.
_MOST_NAMED = 6  # of the traps in a message, and of the states in each


@dataclass(frozen=True, eq=False)
class ChainResult(Answer):
    """The answer of `markov`, whose docstring describes the tables."""

    summary: pd.DataFrame
    states: pd.DataFrame
    times: pd.DataFrame
    probabilities: pd.DataFrame


class _OverTime(NamedTuple):
    curves: pd.DataFrame
    probabilities: pd.DataFrame
    interval_availability: float | None
    is_exact: bool


def solve_chain(
    chain: ChainArrays,
    times: Sequence[float],
    interval: tuple[float, float] | None,
    sources: Sequence[Source] = (),
) -> ChainResult:
    """Solve a checked chain, as `markov` describes. `sources` are the files that it came from.

    Raise an InputError if the chain is too large or has several steady states, or for bad times.
    """
    _refuse_several_steady_states(chain)
    try:
        summary, states = _long_run(chain)
        over_time = _over_time(chain, times if len(times) else _default_times(chain), interval)
    except TooLarge:
        raise input_error(message("markov.too_large", limit=limits.OPEN_CHAIN_STATES)) from None
    if over_time.interval_availability is not None:
        summary["interval_availability"] = over_time.interval_availability
    notes = [message("markov.how_to_read", unit="step" if chain.is_discrete else "hour")]
    if not over_time.is_exact:
        notes.append(message("markov.stiff_solver", tolerance=STIFF_TOLERANCE))
    return ChainResult(
        summary=pd.DataFrame([summary]),
        states=states,
        times=over_time.curves,
        probabilities=over_time.probabilities,
        warnings=chain.warnings,
        notes=tuple(notes),
        assumptions=[message("markov.constant_rates")],
        basis=Basis(None, tuple(sources)),
    )


def _refuse_several_steady_states(chain: ChainArrays) -> None:
    """Refuse a chain with several sets of states that it never leaves, called traps."""
    traps = closed_classes(chain.rates)
    if len(traps) <= 1:
        return
    traps_in_words = []
    for trap in traps[:_MOST_NAMED]:
        names = first_few((chain.states[index].state for index in trap), _MOST_NAMED)
        traps_in_words.append("{" + names + "}")
    state_in_second_trap = chain.states[traps[1][0]]
    trapped = message("markov.several_traps", traps="; ".join(traps_in_words))
    raise InputError(state_in_second_trap.origin.error("state", trapped))


def _failure_rates(chain: ChainArrays) -> Array:
    """Return the rate from each up state into all down states. For a down state it is 0."""
    return np.where(chain.is_down, 0.0, chain.rates @ chain.is_down.astype(float))


def _leaving_rates(chain: ChainArrays) -> Array:
    return np.asarray(chain.rates @ np.ones(len(chain.states)))


def _long_run(chain: ChainArrays) -> tuple[dict[str, float], pd.DataFrame]:
    """Return the summary's figures and the table of states, in the steady state."""
    state_count = len(chain.states)
    probabilities = steady_state(chain.rates)
    up_states = np.flatnonzero(~chain.is_down)
    failure_rates = _failure_rates(chain)
    time_to_failure = np.zeros(state_count)
    rates_while_up = chain.rates[up_states][:, up_states]
    time_to_failure[up_states] = passage_times(rates_while_up, failure_rates[up_states])
    availability = probabilities[up_states].sum()
    unavailability = probabilities[chain.is_down].sum()
    frequency = float(probabilities @ failure_rates)
    can_start = chain.start > 0  # Other states may have an infinite time, and 0 × inf is NaN.
    # A chain that never fails has no mean up or down time, so those are NaN.
    summary = {
        "unavailability": unavailability,
        "availability": availability,
        "failure_frequency": frequency,
        "mean_up_time": availability / (frequency or np.nan),
        "mean_down_time": unavailability / (frequency or np.nan),
        "mttf": chain.start[can_start] @ time_to_failure[can_start],
    }
    leaving = _leaving_rates(chain)
    # A state that is never left has an infinite mean stay.
    states = pd.DataFrame(
        {
            "state": [state.state for state in chain.states],
            "status": np.where(chain.is_down, "down", "up"),
            "probability": probabilities,
            "mean_stay": np.divide(1, leaving, out=np.full(state_count, np.inf), where=leaving > 0),
            "mttf": time_to_failure,
        }
    )
    return summary, states


def _default_times(chain: ChainArrays) -> list[float]:
    """Return evenly spaced times from 0 to a round number by which the chain begins to settle."""
    fastest_rate = max(_leaving_rates(chain).max(), _SLOWEST_RATE)
    last_time = float(f"{_STAYS_TO_SETTLE / fastest_rate:.0e}")  # to one significant digit
    times = np.linspace(0, last_time, _DEFAULT_TIME_COUNT)
    if chain.is_discrete:
        times = np.unique(np.ceil(times))
    return [float(time) for time in times]


def _over_time(
    chain: ChainArrays, times: Sequence[float], interval: tuple[float, float] | None
) -> _OverTime:
    """Follow the chain from its start to each of the times, and to both ends of the interval.

    Raise an InputError for a time that is out of range, or is no whole step of a discrete chain.
    """
    all_times = checked_times(times, interval)  # The ends of the interval come last.
    asked = slice(len(times))
    if chain.is_discrete and (all_times % 1).any():
        raise input_error(message("markov.whole_steps"))
    # Its `occupancy` is the mean time spent in each state, from 0 up to each time.
    solution = transient(chain.rates, chain.start, all_times, discrete=chain.is_discrete)
    reliability, reliability_is_exact = survival(
        chain.rates, ~chain.is_down, chain.start, all_times[asked], discrete=chain.is_discrete
    )
    unavailability = solution.probabilities @ chain.is_down
    down_time = solution.occupancy @ chain.is_down  # from 0 up to each time
    # At time 0 there is no span to average over, so the value at that moment stands in.
    mean_unavailability = np.divide(
        down_time, all_times, out=unavailability.copy(), where=all_times > 0
    )
    curves = pd.DataFrame(
        {
            "time": all_times[asked],
            "unavailability": unavailability[asked],
            "availability": 1 - unavailability[asked],
            "mean_availability": 1 - mean_unavailability[asked],
            "expected_outages": (solution.occupancy @ _failure_rates(chain))[asked],
            "reliability": reliability,
        }
    )
    names = [state.state for state in chain.states]
    probabilities = pd.DataFrame(
        {
            "time": np.repeat(all_times[asked], len(names)),
            "state": names * len(times),
            "probability": solution.probabilities[asked].ravel(),
        }
    )
    interval_availability = None
    if interval:
        start, end = interval
        interval_availability = 1 - (down_time[-1] - down_time[-2]) / (end - start)
    is_exact = solution.exact and reliability_is_exact
    return _OverTime(curves, probabilities, interval_availability, is_exact)
