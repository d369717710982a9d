"""For pairs of terminals, the derivative of P(not joined) by each step's probability of being down.

This is reverse-mode differentiation of the sums in `passes.py`. Each pair has its own column of the
steps' probabilities. It is in *phase* 0, 1 or 2 by how many of its terminals have opened, and an
*entry* is a state with the groups that hold those terminals.

Going back, value[phase][entry, pair] is P(not joined) from that entry on. A step's *effect* is the
value if it is down minus that if it is up. Going forward, mass[phase][entry, pair] is the
probability of the entry, and the derivative is the sum of mass times effect. The arrays of a phase
have columns only for the pairs that are in it.

It costs two passes over all entries for each pair, and the memory for all effects.

A *step* decides whether a vertex, an edge or some shared elements are up. A *state* says how the
vertices at the front of the sweep are then joined into groups. A terminal *opens* at its own step,
which is given in `source_steps` or `target_steps`. STATES is phase 0, and PAIRS is phase 2.
`transitions.targets` gives the entry to which a step leads each entry, if down and if up.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netavail.engine.frontier.entries import PARTED, with_final_entries
from netavail.engine.frontier.passes import Passes
from netavail.engine.frontier.transitions import PAIRS, STATES
from netavail.engine.structures.series import DownAndUp
from netavail.engine.structures.structure import Array, Flags

_PHASE_COUNT = 3
_Effects = dict[tuple[int, int], Array]  # by step and phase
_Columns = Flags | None  # some columns of a phase's array; None for all of them


class _Cohort(NamedTuple):
    """The pairs that have the same phase before a step, and the same phase after it."""

    phase: int
    next_phase: int  # It is one higher for the pairs whose terminal opens at the step.
    pairs: Flags  # among all pairs
    columns: _Columns
    next_columns: _Columns


def apart_with_gradient(
    passes: Passes, steps: DownAndUp, source_steps: Array, target_steps: Array
) -> tuple[Array, Array]:
    """Return each pair's P(not joined), and its derivatives, with a row for each step."""
    step_numbers = np.arange(len(steps.down) + 1)[:, np.newaxis]
    source_is_open = step_numbers > source_steps
    target_is_open = step_numbers > target_steps
    phases = source_is_open.astype(np.int8) + target_is_open  # before each step, for each pair
    cohorts = [_cohorts(phases[step], phases[step + 1]) for step in range(len(steps.down))]
    apart, effects = _backward(passes, steps, cohorts)
    return apart, _forward(passes, steps, cohorts, effects)


def _backward(
    passes: Passes, steps: DownAndUp, cohorts: list[list[_Cohort]]
) -> tuple[Array, _Effects]:
    """Return each pair's P(not joined), and the effects of all steps."""
    down, up = steps
    effects = {}
    values = {PAIRS: with_final_entries(np.zeros((0, down.shape[1])))}
    for step in reversed(range(len(down))):
        transitions = passes.transitions(step)
        parts = defaultdict(list)
        for phase, next_phase, pairs, columns, next_columns in cohorts[step]:
            after = _select(values[next_phase], next_columns)
            if phase == next_phase:
                if_down, if_up = after.take(transitions.targets(phase), axis=0)
                effects[step, phase] = if_down - if_up
                before = down[step, pairs] * if_down + up[step, pairs] * if_up
            else:  # A terminal's own step is taken as up.
                before = after[transitions.targets_in_next_phase(phase)]
            parts[phase].append((columns, before))
        values = {phase: with_final_entries(_side_by_side(parts[phase])) for phase in parts}
    first_state = 0
    return values[STATES][first_state], effects


def _forward(
    passes: Passes, steps: DownAndUp, cohorts: list[list[_Cohort]], effects: _Effects
) -> Array:
    """Return the derivatives by each step, for each pair. The effects are used up on the way."""
    down, up = steps
    derivatives = np.zeros_like(down)
    masses: dict[int, Array] = {STATES: np.ones((1, down.shape[1]))}
    for step in range(len(down)):
        transitions = passes.transitions(step)
        parts = defaultdict(list)
        for phase, next_phase, pairs, columns, next_columns in cohorts[step]:
            before = _select(masses[phase], columns)
            if phase == next_phase:
                derivatives[step, pairs] = np.einsum("ij,ij->j", before, effects.pop((step, phase)))
                if_down, if_up = (
                    transitions.matrix(phase, targets) @ before
                    for targets in transitions.targets(phase)
                )
                after = down[step, pairs] * if_down + up[step, pairs] * if_up
            else:
                targets = transitions.targets_in_next_phase(phase)
                after = transitions.matrix(next_phase, targets) @ before
            # The last two rows are for pairs whose fate is settled. No later step affects them.
            parts[next_phase].append((next_columns, after[:PARTED]))
        masses = {phase: _side_by_side(parts[phase]) for phase in parts}
    return derivatives


def _cohorts(phases: Array, next_phases: Array) -> list[_Cohort]:
    """Sort the pairs by their phases before and after one step."""
    codes = phases * _PHASE_COUNT + next_phases
    cohorts = []
    for code in np.unique(codes).tolist():
        phase, next_phase = divmod(code, _PHASE_COUNT)
        pairs = codes == code
        columns = _none_if_all(pairs[phases == phase])
        next_columns = _none_if_all(pairs[next_phases == next_phase])
        cohorts.append(_Cohort(phase, next_phase, pairs, columns, next_columns))
    return cohorts


def _none_if_all(columns: Flags) -> _Columns:
    """Return None in place of all columns, which saves copying the array."""
    return None if columns.all() else columns


def _select(array: Array, columns: _Columns) -> Array:
    return array if columns is None else array[:, columns]


def _side_by_side(parts: list[tuple[_Columns, Array]]) -> Array:
    """Return the array that the parts make, each of which is some columns with their values."""
    first_columns, first_values = parts[0]
    if first_columns is None:
        return first_values
    joined = np.empty((len(first_values), len(first_columns)))
    for columns, values in parts:
        joined[:, columns] = values
    return joined
