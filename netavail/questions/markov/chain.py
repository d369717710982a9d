"""Markov chains: the user's own, and builders for the usual ones."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from netavail import limits
from netavail.model.problem import (
    Origin,
    Problem,
    input_error,
    raise_errors,
    remedy_with_suggestion,
)
from netavail.model.rows.records import State, Transition
from netavail.model.schema.columns import LARGEST
from netavail.questions.simulate.simulator.units import Array


class ChainArrays(NamedTuple):
    """A chain that has been checked. Arrays are in the order of `states`."""

    states: Sequence[State]
    rates: csr_array  # or probabilities, from each row to each column; none on the diagonal
    down: Array
    start: Array
    discrete: bool
    warnings: tuple[str, ...]


def chain_arrays(
    states: Sequence[State], moves: Sequence[Transition], problems: Sequence[Problem] = ()
) -> ChainArrays:
    """Raises InputError, with the `problems` of reading too."""
    discrete = any(move.probability is not None for move in moves)
    problems = raise_errors(
        [*problems, *_check_states(states), *_check_moves(states, moves, discrete=discrete)]
    )
    number = {state.state: index for index, state in enumerate(states)}
    down = np.array([state.status == "down" or state.up is False for state in states])
    start = np.array([state.start or 0.0 for state in states])
    if not start.any():
        start[0] = 1
    real = [move for move in moves if move.source != move.target]
    ends = np.array([(number[m.source], number[m.target]) for m in real], dtype=int).reshape(-1, 2)
    values = np.array([move.rate_per_h or move.probability or 0.0 for move in real])
    rates = csr_array((values, (ends[:, 0], ends[:, 1])), shape=(len(states), len(states)))
    rates.eliminate_zeros()
    warnings = tuple(str(problem) for problem in problems if problem.severity == "warning")
    return ChainArrays(states, rates, down, start, discrete, warnings)


class Chain:
    """A Markov chain whose states are each up or down.

    `transitions` are (from, to, rate per hour), or probabilities per step if `discrete`; what is
    left of a state's probability stays in it. `start` is a state, or maps states to their
    probabilities; by default it is the first state named. `down` lists the states that are down.
    Solve it with `markov`.

    >>> unit = netavail.Chain([("up", "down", 0.001), ("down", "up", 0.099)], down=["down"])
    >>> netavail.markov(unit).summary.unavailability.round(6).tolist()
    [0.01]
    """

    def __init__(
        self,
        transitions: Iterable[tuple[Hashable, Hashable, float]],
        down: Iterable[Hashable],
        *,
        start: Hashable | Mapping[Hashable, float] | None = None,
        discrete: bool = False,
    ) -> None:
        moves: list[Any] = list(transitions)
        failed = dict.fromkeys([down] if isinstance(down, str) else down)
        chances: Any = (
            {} if start is None else start if isinstance(start, Mapping) else {start: 1.0}
        )
        names = dict.fromkeys(name for move in moves for name in move[:2])
        message = "The state '{}' is in no transition."
        raise_errors(
            Problem(message.format(name)) for name in (*failed, *chances) if name not in names
        )
        self.arrays = chain_arrays(
            [State(name, up=name not in failed, start=chances.get(name)) for name in names],
            [
                Transition(a, b, *((None, value) if discrete else (value, None)))
                for a, b, value in moves
            ],
        )

    @classmethod
    def k_of_n(
        cls,
        k: int,
        n: int,
        rate: float,
        repair_rate: float,
        *,
        crews: int | None = None,
        standby_rate: float | None = None,
    ) -> "Chain":
        """Up while `k` of `n` units are. State j has j failed.

        A unit fails at `rate` and is repaired at `repair_rate`, both per hour. Spares fail at
        `standby_rate`, by default as the others do. `crews` repairs go on at once; by default all.

        >>> pair = netavail.Chain.k_of_n(1, 2, 0.1, 0.2, crews=1)
        >>> netavail.markov(pair).summary.availability.round(6).tolist()
        [0.8]
        """
        if not 1 <= k <= n <= limits.CHAIN_STATES or (crews is not None and crews < 1):
            raise input_error("A group needs 1 <= k <= n, and at least one crew.")
        waiting = rate if standby_rate is None else standby_rate
        if min(rate, waiting) < 0:
            raise input_error("A rate cannot be negative.")
        moves = []
        for j in range(n):
            moves.append((j, j + 1, min(k, n - j) * rate + max(0, n - j - k) * waiting))
            moves.append((j + 1, j, min(j + 1, crews or n) * repair_rate))
        return cls(moves, range(n - k + 1, n + 1))

    @classmethod
    def standby(
        cls,
        rate: float,
        repair_rate: float,
        *,
        spares: int = 1,
        standby_rate: float = 0.0,
        crews: int | None = None,
    ) -> "Chain":
        """One working unit and its `spares`: cold, or warm with a `standby_rate`.

        `rate`, `repair_rate` and `standby_rate` are per hour; `crews` is as for `k_of_n`.

        >>> cold = netavail.Chain.standby(0.1, 0.2, crews=1)
        >>> netavail.markov(cold).summary.unavailability.round(4).tolist()
        [0.1429]
        """
        return cls.k_of_n(1, 1 + spares, rate, repair_rate, crews=crews, standby_rate=standby_rate)

    @classmethod
    def series(cls, *chains: "Chain", freeze: bool = False) -> "Chain":
        """Up while all the `chains` are. With `freeze`, nothing more fails while it is down.

        A failure is any transition that leads further from its chain's start.

        >>> unit = netavail.Chain.k_of_n(1, 1, 0.1, 0.2)
        >>> both = netavail.Chain.series(unit, unit)
        >>> netavail.markov(both).summary.availability.round(4).tolist()
        [0.4444]
        """
        if not chains or any(
            chain.arrays.discrete or chain.arrays.start.max() < 1 for chain in chains
        ):
            raise input_error("Chains in series must be continuous, and each start in one state.")
        rows = [chain.arrays.rates.tolil() for chain in chains]
        order = [tuple(int(chain.arrays.start.argmax()) for chain in chains)]
        depth = [
            shortest_path(c.arrays.rates, unweighted=True, indices=s)
            for c, s in zip(chains, order[0], strict=True)
        ]
        seen, moves, down = set(order), [], []

        def name(state: tuple[int, ...]) -> Hashable:
            return tuple(
                chain.arrays.states[own].state for chain, own in zip(chains, state, strict=True)
            )

        for state in order:
            failed = any(chain.arrays.down[own] for chain, own in zip(chains, state, strict=True))
            down += [name(state)] if failed else []
            for i in range(len(chains)):
                for target, rate in zip(
                    rows[i].rows[state[i]], rows[i].data[state[i]], strict=True
                ):
                    if freeze and failed and depth[i][target] > depth[i][state[i]]:
                        continue
                    following = (*state[:i], target, *state[i + 1 :])
                    moves.append((name(state), name(following), rate))
                    order += [following] if following not in seen else []
                    seen.add(following)
            if len(order) > limits.CHAIN_STATES:
                raise input_error(f"The series has more than {limits.CHAIN_STATES:,} states.")
        return cls(moves, down)


def _check_states(states: Sequence[State]) -> Iterable[Problem]:
    if not states or len(states) > limits.CHAIN_STATES:
        yield Problem(f"A chain needs from 1 to {limits.CHAIN_STATES:,} states.")
        return
    seen = set()
    for state in states:
        if state.state in seen:
            yield state.origin.error("state", f"Duplicate state '{state.state}'.", "Rename one.")
        seen.add(state.state)
        said = {state.up, state.status and state.status == "up"} - {None}
        if len(said) != 1 and not state.origin.refused_cells:
            yield state.origin.error(
                "status", f"Is '{state.state}' up or down?", "Write one of the two."
            )
    starts = [state.start for state in states if state.start is not None]
    if starts and (min(starts) < 0 or not isclose(sum(starts), 1)):
        yield states[0].origin.error(
            "start", f"The start probabilities sum to {sum(starts):g}.", "Make it 1."
        )


def _check_moves(
    states: Sequence[State], moves: Sequence[Transition], discrete: bool
) -> Iterable[Problem]:
    names = {state.state: None for state in states}
    column, pairs = "probability" if discrete else "rate_per_h", set()
    totals: dict[str, tuple[float, Origin]] = {}
    for move in (move for move in moves if not move.origin.refused_cells):
        error, value = move.origin.error, getattr(move, column)
        for end, name in (("from", move.source), ("to", move.target)):
            if name not in names:
                yield error(
                    end,
                    f"Unknown state '{name}'.",
                    remedy_with_suggestion(name, filter(None, names), "Add it to the states."),
                )
        if value is None or (discrete and move.rate_per_h is not None):
            yield error(column, "Give every transition a rate, or every one a probability.", "")
        elif not 0 <= value <= LARGEST:
            yield error(
                column,
                f"{move.source} to {move.target} is {value:g}.",
                "It must not be negative, or above 1e15.",
            )
        elif (move.source, move.target) in pairs:
            yield error("to", f"{move.source} to {move.target} is given twice.", "Add the two up.")
        else:
            totals[move.source] = totals.get(move.source, (0.0,))[0] + value, move.origin
        pairs.add((move.source, move.target))
    for name, (total, origin) in totals.items() if discrete else ():
        if total > 1 + 1e-9 or ((name, name) in pairs and total < 1 - 1e-9):
            remedy = "They must not pass 1, and must reach it if the chance of staying is given."
            yield origin.error(
                column, f"The probabilities from '{name}' sum to {total:.10g}.", remedy
            )
