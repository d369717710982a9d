"""Each service's down time and outages, by failures, planned work and switchovers."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.analysis.solvers import Solvers
from netavail.contingency.state import FailureState
from netavail.engine.structures.structure import Array, Solver, by_element, incidence
from netavail.equipment.bom import Equipment

_DIFFERENCE_STEP = 1e-4  # of the planned jobs' own figures


class Outcome(NamedTuple):
    """Arrays over services. `failures`, `planned` and `switching` add up to `down`."""

    down: Array
    bound: Array
    frequency: Array  # outages an hour
    failures: Array
    planned: Array
    switchovers: Array  # an hour
    switching: Array
    short: Array  # of `failures` and `planned`: the part in which a route exists, but has no room
    short_frequency: Array


class PlannedEffect(NamedTuple):
    """What planned work adds for each service."""

    unavailability: Array
    frequency: Array


class Switching(NamedTuple):
    """For each service: how often it survives a failure of its route, and the time that takes."""

    frequency: Array
    unavailability: Array
    bound: Array


def outcome_of(state: FailureState, solvers: Solvers, equipment: Equipment) -> Outcome:
    """Evaluate the solvers at the equipment's figures."""
    solution = solvers.solution
    failures, frequency = solution.by_method(equipment.down, equipment.frequency)
    failures = failures.clip(0, 1)
    bound = solution.bound * solvers.bound_factor
    switching = _switching(state, solvers, equipment, frequency, bound)
    planned = np.zeros_like(failures)
    if equipment.planned.any():
        planned, planned_frequency = planned_effect(solution, equipment)
        planned[planned < 1e-13 * failures] = 0  # round-off, where no job matters
        planned = planned.clip(0, 1 - failures)
        frequency = frequency + planned_frequency
    switching_time = switching.unavailability.clip(0, 1 - failures - planned)
    down = failures + planned + switching_time
    short, short_frequency = _short_of_capacity(state, solvers, equipment)
    return Outcome(
        down=down,
        bound=(bound + switching.bound).clip(0, 1 - down),
        frequency=frequency.clip(0),
        failures=failures,
        planned=planned,
        switchovers=switching.frequency,
        switching=switching_time,
        short=short,
        short_frequency=short_frequency,
    )


def planned_effect(solver: Solver, equipment: Equipment) -> PlannedEffect:
    """Return what planned work adds to unavailability and frequency.

    With one job at a time, it is exactly the first derivative towards the jobs' own figures.
    """

    def frequency_with(share_of_work: float) -> Array:
        q = equipment.down + share_of_work * equipment.planned
        direction = equipment.frequency + share_of_work * equipment.planned_frequency
        return solver.down_and_slope(q, direction)[1]

    added_unavailability = solver.down_and_slope(equipment.down, equipment.planned)[1]
    # Frequency is itself a derivative, so its change is taken by a second-order forward difference.
    at_zero = frequency_with(0)
    at_one_step = frequency_with(_DIFFERENCE_STEP)
    at_two_steps = frequency_with(2 * _DIFFERENCE_STEP)
    added_frequency = (4 * at_one_step - 3 * at_zero - at_two_steps) / (2 * _DIFFERENCE_STEP)
    return PlannedEffect(added_unavailability, added_frequency)


def _short_of_capacity(
    state: FailureState, solvers: Solvers, equipment: Equipment
) -> tuple[Array, Array]:
    """Return the unavailability and the frequency that the lack of room adds."""
    if not (solvers.shortage or state.routed.study.has_capacities):
        return np.zeros(len(state.structures)), np.zeros(len(state.structures))
    solver = solvers.solution.beyond(solvers.unlimited)
    short, frequency = solver.down_and_slope(equipment.down, equipment.frequency)
    if equipment.planned.any():
        planned = planned_effect(solver, equipment)
        short = short + planned.unavailability
        frequency = frequency + planned.frequency
    return short.clip(0, 1), frequency.clip(0)


def _switching(
    state: FailureState, solvers: Solvers, equipment: Equipment, frequency: Array, bound: Array
) -> Switching:
    solution, q = solvers.solution, state.routed.q
    hours = by_element(state.hits, len(q))
    counted = incidence(state.hits, len(q))
    if not counted.nnz:
        return Switching(0 * frequency, 0 * frequency, 0 * frequency)
    in_use = zip(state.in_use, state.hits, strict=True)
    route = incidence([needs if needs and hits else () for needs, hits in in_use], len(q))
    up = np.ones(len(bound)) if equipment.first_order else np.exp(-(route @ equipment.hazard))
    hits, time = up * (counted @ equipment.rate), up * (hours @ equipment.rate)
    longest = np.array([max(own.values(), default=0.0) for own in state.hits])
    if solution.gradient_cost > limits.SWITCHING_WORK:
        # Nearly every outage begins with a hit on the route in use.
        doubt = np.minimum(hits, frequency)
        return Switching(hits - doubt, (time - doubt * longest).clip(0), doubt * longest)
    fatal = csr_array(solution.gradient(equipment.down, route))
    survived = hits - up * (fatal.multiply(counted) @ equipment.rate)
    time -= up * (fatal.multiply(hours) @ equipment.rate)
    doubt = np.minimum(hits, bound * (counted @ (equipment.rate / q.clip(1e-300))))
    # An unlisted state may be a fatal one: the lower figure is given.
    any_survived = survived > 1e-12 * hits
    return Switching(
        any_survived * (survived - doubt).clip(0),
        any_survived * (time - doubt * longest).clip(0),
        doubt * longest,
    )
