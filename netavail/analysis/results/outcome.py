"""Each service's down time and outages, by failures, planned work and switchovers."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.analysis.solving.solvers import Solvers
from netavail.contingency.state import FailureState
from netavail.engine.structures.structure import Array, Solver, incidence, sparse_rows
from netavail.equipment.bom import Equipment

_ALWAYS_DOWN = 1 - 1e-12
_DIFFERENCE_STEP = 1e-4  # of the planned jobs' own figures


class Outcome(NamedTuple):
    """Arrays over services. `failures`, `planned` and `switching` add up to `unavailability`."""

    unavailability: Array
    error_bound: Array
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
    """For each service: how often it survives an outage on its route, and the time that takes."""

    frequency: Array
    unavailability: Array
    bound: Array


def outcome_of(state: FailureState, solvers: Solvers, equipment: Equipment) -> Outcome:
    """Evaluate the solvers at the equipment's figures."""
    solution = solvers.solution
    failures, frequency = solution.evaluate_by_method(equipment.unavailability, equipment.frequency)
    failures = failures.clip(0, 1)
    bound = solution.bound * solvers.bound_factor
    planned = np.zeros_like(failures)
    if equipment.planned.any():
        planned, planned_frequency = planned_effect(solution, equipment)
        planned[planned < 1e-13 * failures] = 0  # round-off, where no job matters
        planned = planned.clip(0, 1 - failures)
        frequency = frequency + planned_frequency
    # A service that has no room until some failure makes room goes down when that is repaired.
    starts_down = np.isin(np.arange(len(failures)), list(state.full_links))
    frequency = np.where(starts_down, np.abs(frequency), frequency.clip(0))
    frequency[failures > _ALWAYS_DOWN] = 0  # what is left is round-off
    switching = _switching(state, solvers, equipment, frequency, bound)
    switching_time = switching.unavailability.clip(0, 1 - failures - planned)
    down = failures + planned + switching_time
    short, short_frequency = _short_of_capacity(state, solvers, equipment)
    short_frequency = np.where(starts_down, frequency, short_frequency)
    return Outcome(
        unavailability=down,
        error_bound=(bound + switching.bound).clip(0, 1 - down),
        frequency=frequency,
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
        q = equipment.unavailability + share_of_work * equipment.planned
        direction = equipment.frequency + share_of_work * equipment.planned_frequency
        return solver.evaluate(q, direction).slope

    added_unavailability = solver.evaluate(equipment.unavailability, equipment.planned).slope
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
    short, frequency = solver.evaluate(equipment.unavailability, equipment.frequency)
    if equipment.planned.any():
        planned = planned_effect(solver, equipment)
        short = short + planned.unavailability
        frequency = frequency + planned.frequency
    return short.clip(0, 1), frequency.clip(0)


def _switching(
    state: FailureState, solvers: Solvers, equipment: Equipment, frequency: Array, bound: Array
) -> Switching:
    """Count the failures and planned jobs on the intact route in use that a service survives.

    `frequency` and `error_bound` are those of the services' outages.
    """
    solution = solvers.solution
    q = state.routed.out_probability
    hits = [
        {} if row in state.full_links else hours for row, hours in enumerate(state.switchover_hours)
    ]
    switch_hours = sparse_rows(hits, len(q))
    is_hit = incidence(hits, len(q))
    if not is_hit.nnz:
        return Switching(0 * frequency, 0 * frequency, 0 * frequency)
    in_use = zip(state.elements_in_use, hits, strict=True)
    route = incidence(
        [elements if elements and hours else () for elements, hours in in_use], len(q)
    )
    route_is_up = 1.0 if equipment.first_order else np.exp(-(route @ equipment.hazard))
    rate = equipment.rate + equipment.work_rate
    hit_frequency = route_is_up * (is_hit @ rate)
    hit_time = route_is_up * (switch_hours @ rate)
    longest_h = np.array([max(hours.values(), default=0.0) for hours in hits])
    if solution.gradient_cost > limits.SWITCHING_WORK:
        # Nearly every outage begins with a hit on the route in use.
        fatal_at_most = np.minimum(hit_frequency, frequency)
        doubt = fatal_at_most * longest_h
        return Switching(hit_frequency - fatal_at_most, (hit_time - doubt).clip(0), doubt)
    # With the route held up, a derivative is the chance that the element's outage is fatal.
    is_fatal = csr_array(solution.gradient(equipment.unavailability, route))
    survived = hit_frequency - route_is_up * (is_fatal.multiply(is_hit) @ rate)
    survived_time = hit_time - route_is_up * (is_fatal.multiply(switch_hours) @ rate)
    # A state that the solver has dropped may be a fatal one, so the lower figure is given.
    maybe_fatal = np.minimum(hit_frequency, bound * (is_hit @ (rate / q.clip(1e-300))))
    any_survived = survived > 1e-12 * hit_frequency  # above round-off
    return Switching(
        any_survived * (survived - maybe_fatal).clip(0),
        any_survived * (survived_time - maybe_fatal * longest_h).clip(0),
        maybe_fatal * longest_h,
    )
