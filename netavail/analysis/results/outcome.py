"""Each service's down time and outages, by failures, planned work and switchovers.

A solver gives a service's unavailability U from its elements' unavailabilities q, and the *slope*
of U in any direction. Two figures are such slopes:

- The outage frequency is the sum of each element's frequency times ∂U/∂q.
- Planned jobs are done one at a time, so they add the sum of each element's planned down time
  times ∂U/∂q.

A *hit* is an outage of an element on the route in use that sets off a switchover. It is *fatal* if
the service has no other route just then. Otherwise the service is down only for the switch time.

Arrays have an entry for each service, unless they are said to be by element. A *row* is an index
into them. Down times are shares of all time, and frequencies are per hour.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail import limits
from netavail.analysis.solving.solvers import Solvers
from netavail.contingency.state import FailureState
from netavail.engine.solution import Solution
from netavail.engine.structures.structure import (
    Array,
    Probabilities,
    Solver,
    incidence,
    sparse_rows,
)
from netavail.equipment.bom import Equipment

_ALWAYS_DOWN = 1 - 1e-12  # An unavailability above this is 1, but for round-off.
_DIFFERENCE_STEP = 1e-4  # as a share of the planned jobs' own figures
# Where terms cancel, what is left below these shares of them is round-off.
_PLANNED_ROUND_OFF = 1e-13
_SWITCHING_ROUND_OFF = 1e-12
_SMALLEST = 1e-300  # keeps an element that is never out from dividing by 0


class Outcome(NamedTuple):
    """The figures of all services. `failures`, `planned` and `switching` add up to the first."""

    unavailability: Probabilities
    error_bound: Probabilities  # how much higher the true unavailability may be
    frequency: Array  # of outages; a switchover is none
    failures: Probabilities
    planned: Probabilities
    switchovers: Array  # their frequency
    switching: Probabilities
    # Of `failures` and `planned`, and of `frequency`: the part with a route that has no room.
    short: Probabilities
    short_frequency: Array


class AddedDownTime(NamedTuple):
    """What one cause, such as planned work, adds for each service."""

    unavailability: Probabilities
    frequency: Array


class _Switching(NamedTuple):
    """The hits that each service survives."""

    frequency: Array
    unavailability: Probabilities  # the time that their switchovers take
    bound: Probabilities  # how much more that may be


class _Hits(NamedTuple):
    """The hits on each service's route, fatal or not. A matrix has a column for each element."""

    is_hit: csr_array  # 1 for the elements whose outage sets off a switchover
    switch_h: csr_array  # how long that switchover takes
    route: csr_array  # 1 for the elements of the route in use
    route_is_up: Probabilities | float  # Only a route that is intact can be hit.
    element_rate: Array  # by element: failures and planned jobs for each hour up
    frequency: Array
    unavailability: Probabilities  # if each hit cost just its switch time
    longest_switch_h: Array


def outcome_of(state: FailureState, solvers: Solvers, equipment: Equipment) -> Outcome:
    """Evaluate the solvers at the equipment's figures.

    Return each service's down time by cause, with its frequencies and its error bound.
    """
    solution = solvers.solution
    failures, frequency = solution.evaluate_by_method(equipment.unavailability, equipment.frequency)
    failures = failures.clip(0, 1)
    # The factor makes the bound hold with planned work too.
    bound = solution.bound * solvers.bound_factor

    planned = np.zeros_like(failures)
    if equipment.planned.any():
        planned, planned_frequency = planned_effect(solution, equipment)
        planned[planned < _PLANNED_ROUND_OFF * failures] = 0
        planned = planned.clip(0, 1 - failures)
        frequency = frequency + planned_frequency

    # A service that has no room until some failure makes room goes down when that is repaired.
    # Its slope is then negative, and its size is the frequency.
    # `full_links` has the rows of the services that have no room with nothing failed.
    is_congested_at_rest = np.isin(np.arange(len(failures)), list(state.full_links))
    frequency = np.where(is_congested_at_rest, np.abs(frequency), frequency.clip(0))
    frequency[failures > _ALWAYS_DOWN] = 0  # What is left is round-off.

    switching = _switching(state, solution, equipment, frequency, bound)
    switching_time = switching.unavailability.clip(0, 1 - failures - planned)
    unavailability = failures + planned + switching_time
    short = _lack_of_capacity(state, solvers, equipment)
    return Outcome(
        unavailability=unavailability,
        error_bound=(bound + switching.bound).clip(0, 1 - unavailability),
        frequency=frequency,
        failures=failures,
        planned=planned,
        switchovers=switching.frequency,
        switching=switching_time,
        short=short.unavailability,
        short_frequency=np.where(is_congested_at_rest, frequency, short.frequency),
    )


def planned_effect(solver: Solver, equipment: Equipment) -> AddedDownTime:
    """Return what planned work adds to a solver's unavailabilities and frequencies."""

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
    return AddedDownTime(added_unavailability, added_frequency)


def _lack_of_capacity(state: FailureState, solvers: Solvers, equipment: Equipment) -> AddedDownTime:
    """Return what the lack of room adds, during failures and during planned work together."""
    # `shortage` is None if rerouting always finds room. `unlimited` ignores all capacities.
    if not (solvers.shortage or state.routed.study.has_capacities):
        return AddedDownTime(np.zeros(len(state.structures)), np.zeros(len(state.structures)))
    # This solver has only the down time that limits of capacity add.
    solver = solvers.solution.added_since(solvers.unlimited)
    unavailability, frequency = solver.evaluate(equipment.unavailability, equipment.frequency)
    if equipment.planned.any():
        planned = planned_effect(solver, equipment)
        unavailability = unavailability + planned.unavailability
        frequency = frequency + planned.frequency
    return AddedDownTime(unavailability.clip(0, 1), frequency.clip(0))


def _switching(
    state: FailureState,
    solution: Solution,
    equipment: Equipment,
    outage_frequency: Array,
    error_bound: Probabilities,
) -> _Switching:
    """Count the hits that each service survives: all its hits, less the fatal ones.

    Where that is in doubt, the lower figure is given, and the rest is in the bound.
    """
    hits = _hits_on_routes(state, equipment)
    if hits is None:
        return _Switching(*np.zeros((len(_Switching._fields), len(outage_frequency))))

    # `gradient_cost` measures the work of finding ∂U/∂q for all services and elements.
    if solution.gradient_cost > limits.SWITCHING_WORK:
        # Finding the fatal hits would take too long. Each begins an outage, so they are no more
        # frequent than outages, and nearly every outage does begin with one.
        fatal_at_most = np.minimum(hits.frequency, outage_frequency)
        doubt = fatal_at_most * hits.longest_switch_h
        return _Switching(
            hits.frequency - fatal_at_most, (hits.unavailability - doubt).clip(0), doubt
        )

    # With the route held up, a derivative is the chance that the element's outage is fatal.
    fatal_chance = csr_array(solution.gradient(equipment.unavailability, hits.route))
    fatal_frequency = hits.route_is_up * (fatal_chance.multiply(hits.is_hit) @ hits.element_rate)
    fatal_time = hits.route_is_up * (fatal_chance.multiply(hits.switch_h) @ hits.element_rate)
    survived_frequency = hits.frequency - fatal_frequency
    survived_time = hits.unavailability - fatal_time

    # A state that the solver has dropped may be fatal. It is entered by a hit at most as often as
    # its probability times the rate at which that hit is repaired.
    # `out_probability` is each element's chance of being out, by failure or planned work.
    repair_rate = hits.element_rate / state.routed.out_probability.clip(_SMALLEST)
    maybe_fatal = np.minimum(hits.frequency, error_bound * (hits.is_hit @ repair_rate))
    doubt = maybe_fatal * hits.longest_switch_h
    survives_any = survived_frequency > _SWITCHING_ROUND_OFF * hits.frequency
    return _Switching(
        frequency=np.where(survives_any, (survived_frequency - maybe_fatal).clip(0), 0.0),
        unavailability=np.where(survives_any, (survived_time - doubt).clip(0), 0.0),
        bound=doubt,
    )


def _hits_on_routes(state: FailureState, equipment: Equipment) -> _Hits | None:
    """Return the hits on each service's route in use, or None if no service ever switches."""
    element_count = len(state.routed.out_probability)
    # A service that has no room on its route is down already, and has nothing to switch.
    hours_by_service = [
        {} if row in state.full_links else hours_by_element
        for row, hours_by_element in enumerate(state.switchover_hours)
    ]
    if not any(hours_by_service):
        return None
    is_hit = incidence(hours_by_service, element_count)
    switch_h = sparse_rows(hours_by_service, element_count)
    routes = [
        elements if elements and hours_by_element else ()
        for elements, hours_by_element in zip(state.elements_in_use, hours_by_service, strict=True)
    ]
    route = incidence(routes, element_count)
    # A hazard is -ln(1 - q), which adds up along a route. To first order, a route is always up.
    route_is_up = 1.0 if equipment.first_order else np.exp(-(route @ equipment.hazard))
    element_rate = equipment.rate + equipment.work_rate
    longest_switch_h = [max(hours.values(), default=0.0) for hours in hours_by_service]
    return _Hits(
        is_hit=is_hit,
        switch_h=switch_h,
        route=route,
        route_is_up=route_is_up,
        element_rate=element_rate,
        frequency=route_is_up * (is_hit @ element_rate),
        unavailability=route_is_up * (switch_h @ element_rate),
        longest_switch_h=np.array(longest_switch_h),
    )
