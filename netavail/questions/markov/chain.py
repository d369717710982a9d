"""Markov chains for programs: the user's own, and builders for the usual ones."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from scipy.sparse.csgraph import shortest_path

from netavail import limits
from netavail.messages import message
from netavail.model.problem import Problem, input_error, raise_errors
from netavail.model.rows.records import State, Transition
from netavail.questions.markov.arrays import ChainArrays, chain_arrays

JointState = tuple[int, ...]  # the index of a state in each of several chains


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
        triples: list[Any] = list(transitions)
        down_states = dict.fromkeys([down] if isinstance(down, str) else down)
        start_chances = _start_chances(start)
        names = dict.fromkeys(name for source, target, _ in triples for name in (source, target))
        raise_errors(
            Problem(message("markov.state_in_no_transition", state=str(name)))
            for name in (*down_states, *start_chances)
            if name not in names
        )
        states = [
            State(name, up=name not in down_states, start=start_chances.get(name)) for name in names
        ]
        value_column = "probability" if discrete else "rate_per_h"
        rows = [
            Transition(source, target, **{value_column: value}) for source, target, value in triples
        ]
        self.arrays = chain_arrays(states, rows)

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
        """Make the chain of a group that is up while `k` of `n` units are. State j has j failed.

        A unit fails at `rate` and is repaired at `repair_rate`, both per hour. Spares fail at
        `standby_rate`, by default as the others do. `crews` repairs go on at once; by default all.
        Raise an InputError if a count is out of range or a rate is negative.

        >>> pair = netavail.Chain.k_of_n(1, 2, 0.1, 0.2, crews=1)
        >>> netavail.markov(pair).summary.availability.round(6).tolist()
        [0.8]
        """
        if not 1 <= k <= n <= limits.CHAIN_STATES or (crews is not None and crews < 1):
            raise input_error(message("markov.bad_group"))
        spare_rate = rate if standby_rate is None else standby_rate
        if min(rate, spare_rate) < 0:
            raise input_error(message("markov.negative_rate"))
        transitions = []
        for failed in range(n):
            working = min(k, n - failed)
            standing_by = n - failed - working
            transitions.append((failed, failed + 1, working * rate + standing_by * spare_rate))
            repairs_under_way = min(failed + 1, crews or n)
            transitions.append((failed + 1, failed, repairs_under_way * repair_rate))
        return cls(transitions, down=range(n - k + 1, n + 1))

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
        """Make the chain of one working unit and its `spares`: cold, or warm with a `standby_rate`.

        `rate`, `repair_rate` and `standby_rate` are per hour; `crews` is as for `k_of_n`.

        >>> cold = netavail.Chain.standby(0.1, 0.2, crews=1)
        >>> netavail.markov(cold).summary.unavailability.round(4).tolist()
        [0.1429]
        """
        return cls.k_of_n(1, 1 + spares, rate, repair_rate, crews=crews, standby_rate=standby_rate)

    @classmethod
    def series(cls, *chains: "Chain", freeze: bool = False) -> "Chain":
        """Make a chain that is up while all the `chains` are.

        With `freeze`, nothing more fails while it is down.
        A failure is any transition that leads further from its chain's start.

        Raise an InputError unless there are chains, each continuous and with one state to start in,
        or if they have too many joint states.

        >>> unit = netavail.Chain.k_of_n(1, 1, 0.1, 0.2)
        >>> both = netavail.Chain.series(unit, unit)
        >>> netavail.markov(both).summary.availability.round(4).tolist()
        [0.4444]
        """
        parts = [chain.arrays for chain in chains]
        if not parts or any(part.is_discrete or part.start.max() < 1 for part in parts):
            raise input_error(message("markov.bad_series"))
        series = _Series(parts, freeze=freeze)
        transitions = []
        down_states = []
        queue = [series.start]
        reached = set(queue)
        for state in queue:  # The queue grows while it is read, to all states that can be reached.
            if series.is_down(state):
                down_states.append(series.name_of(state))
            for next_state, rate in series.transitions_from(state):
                transitions.append((series.name_of(state), series.name_of(next_state), rate))
                if next_state not in reached:
                    reached.add(next_state)
                    queue.append(next_state)
            if len(queue) > limits.CHAIN_STATES:
                raise input_error(message("markov.series_too_large", limit=limits.CHAIN_STATES))
        return cls(transitions, down_states)


def _start_chances(start: Hashable | Mapping[Hashable, float] | None) -> Mapping[Any, float]:
    """Return the probability of each state at the start, as far as it is given."""
    if start is None:
        return {}
    if isinstance(start, Mapping):
        return start
    return {start: 1.0}


class _Series:
    """The joint states of several chains, of which one moves at a time."""

    def __init__(self, parts: Sequence[ChainArrays], *, freeze: bool) -> None:
        self.start: JointState = tuple(int(part.start.argmax()) for part in parts)
        self._parts = parts
        self._freeze = freeze
        # In this format, `rows[i]` lists the states that state i leads to, and `data[i]` the rates.
        self._rate_lists = [part.rates.tolil() for part in parts]
        self._steps_from_start = [
            shortest_path(part.rates, unweighted=True, indices=start)
            for part, start in zip(parts, self.start, strict=True)
        ]

    def name_of(self, state: JointState) -> Hashable:
        """Return the tuple of the names that the chains have for their states."""
        pairs = zip(self._parts, state, strict=True)
        return tuple(part.states[index].state for part, index in pairs)

    def is_down(self, state: JointState) -> bool:
        """Return whether any of the chains is down."""
        return any(part.is_down[index] for part, index in zip(self._parts, state, strict=True))

    def transitions_from(self, state: JointState) -> Iterator[tuple[JointState, float]]:
        """Yield each joint state that can come next, with its rate."""
        is_frozen = self._freeze and self.is_down(state)
        for position, source in enumerate(state):
            rates = self._rate_lists[position]
            steps = self._steps_from_start[position]
            for target, rate in zip(rates.rows[source], rates.data[source], strict=True):
                is_failure = steps[target] > steps[source]
                if not (is_frozen and is_failure):
                    yield (*state[:position], target, *state[position + 1 :]), rate
