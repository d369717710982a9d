"""What does a Markov chain do, in the long run and over time?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.periods import checked_times
from netavail.engine.chains.elimination import closed_classes, passage_times, steady_state
from netavail.engine.chains.transient import STIFF_TOLERANCE, survival, transient
from netavail.engine.structures.structure import TooLarge
from netavail.model.answer import Answer, Basis
from netavail.model.notation.text import first_few
from netavail.model.problem import InputError, input_error
from netavail.model.study import Source
from netavail.questions.markov.chain import ChainArrays


@dataclass(frozen=True, eq=False)
class ChainResult(Answer):
    """`summary` is one row. Times are hours, or steps for a discrete chain."""

    summary: pd.DataFrame
    states: pd.DataFrame
    times: pd.DataFrame
    probabilities: pd.DataFrame


def solve_chain(
    chain: ChainArrays,
    times: Sequence[float],
    interval: tuple[float, float] | None,
    sources: Sequence[Source] = (),
) -> ChainResult:
    try:
        return _solved(chain, times, interval, sources)
    except TooLarge:
        message = (
            f"The chain is too large: more than {limits.OPEN_CHAIN_STATES:,} states would be open "
            "at once, or the times are too many steps."
        )
        raise input_error(
            message, "Merge states that behave alike, or ask for earlier times."
        ) from None


def _solved(
    chain: ChainArrays,
    times: Sequence[float],
    interval: tuple[float, float] | None,
    sources: Sequence[Source],
) -> ChainResult:
    rates, down, start, discrete = chain.rates, chain.down, chain.start, chain.discrete
    names = [state.state for state in chain.states]
    if len(classes := closed_classes(rates)) > 1:
        traps = "; ".join(
            "{" + first_few((names[i] for i in group), 6) + "}" for group in classes[:6]
        )
        message = f"The chain has no single steady state: it is trapped in each of {traps}."
        raise InputError(
            chain.states[classes[1][0]].origin.error(
                "state", message, "Add the missing transitions."
            )
        )
    steady, up = steady_state(rates), np.flatnonzero(~down)
    failing = rates @ down.astype(float) * ~down
    to_down = np.zeros(len(names))
    to_down[up] = passage_times(rates[up][:, up], failing[up])
    frequency, leaving = float(steady @ failing), rates @ np.ones(len(names))
    summary = {
        "unavailability": steady[down].sum(),
        "availability": steady[up].sum(),
        "failure_frequency": frequency,
        "mean_up_time": steady[up].sum() / (frequency or np.nan),
        "mean_down_time": steady[down].sum() / (frequency or np.nan),
        "mttf": start[start > 0] @ to_down[start > 0],
    }
    if not len(times):
        times = np.linspace(0, float(f"{10 / max(leaving.max(), 1e-11):.0e}"), 21).tolist()
        times = np.unique(np.ceil(times)).tolist() if discrete else times
    asked, count = checked_times(times, interval), len(times)
    if discrete and (asked % 1).any():
        raise input_error("A discrete chain moves in whole steps.", "Give whole numbers as times.")
    over_time = transient(rates, start, asked, discrete=discrete)
    reliability, exact = survival(rates, ~down, start, asked[:count], discrete=discrete)
    lost, now = over_time.occupancy @ down, over_time.probabilities @ down
    if interval:
        summary["interval_availability"] = 1 - (lost[-1] - lost[-2]) / (interval[1] - interval[0])
    mean = np.divide(lost, asked, out=now.copy(), where=asked > 0)
    curves = pd.DataFrame(
        {
            "time": asked,
            "unavailability": now,
            "availability": 1 - now,
            "mean_availability": 1 - mean,
            "expected_outages": over_time.occupancy @ failing,
        }
    )[:count].assign(reliability=reliability)
    states = pd.DataFrame(
        {
            "state": names,
            "status": np.where(down, "down", "up"),
            "probability": steady,
            "mean_stay": np.divide(1, leaving, out=np.full(len(names), np.inf), where=leaving > 0),
            "mttf": to_down,
        }
    )
    probabilities = pd.DataFrame(
        {
            "time": np.repeat(asked[:count], len(names)),
            "state": names * count,
            "probability": over_time.probabilities[:count].ravel(),
        }
    )
    notes = [
        f"Times are in {'steps' if discrete else 'hours'}, and frequency is per "
        f"{'step' if discrete else 'hour'}. "
        "Mean availability is over 0 to t. Reliability is the chance of no outage by t, with the "
        "chain's own repairs."
    ]
    if not (over_time.exact and exact):
        notes.append(
            "Figures over time are approximate, from a stiff solver at a relative tolerance "
            f"of {STIFF_TOLERANCE:g}."
        )
    return ChainResult(
        pd.DataFrame([summary]),
        states,
        curves,
        probabilities,
        warnings=chain.warnings,
        notes=tuple(notes),
        assumptions=[
            "Rates and probabilities are constant, and depend on the present state alone."
        ],
        basis=Basis(None, tuple(sources)),
    )
