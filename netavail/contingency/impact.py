"""The impact of a failure state on each service, in the words that every report uses.

A "row" is a service's index. A single point is an element whose failure alone would leave a service
no route, and a congesting point is one whose failure alone would leave it no room.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from netavail.contingency.fallbacks import Fallbacks
from netavail.contingency.state import FailureState
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import Array, Flags, bit_mask
from netavail.model.rows.service import Service


class Impact(IntEnum):
    """What becomes of a service, from the worst to the least. The first that holds counts."""

    LOST = 0  # it has no route
    CONGESTED = 1  # it has a route, but no room
    UNPROTECTED = 2  # it has new single points of failure, which would leave it no route or no room
    LESS_PROTECTED = 3  # a route that it could have used is down
    NONE = 4

    @property
    def word(self) -> str:
        """The name of the impact in tables and reports."""
        return self.name.lower().replace("_", " ")


class Findings(NamedTuple):
    """Flags with an entry for each service, or with a row of those for each of many states."""

    has_no_route: Flags
    has_no_room: Flags
    has_new_single_points: Flags
    has_lost_a_route: Flags
    is_hit: Flags  # an element is down whose outage makes the service, or a carrier, switch


class Impacts(NamedTuple):
    """Arrays with an entry for each service, or with a row of those for each of many states."""

    impact: Array  # values of `Impact`
    rerouted: Flags  # its traffic moves, so the customer sees a switchover


def classify(findings: Findings, services: Sequence[Service]) -> Impacts:
    """Put the findings about one state, or about many, into the words of `Impact`."""
    impact = np.full_like(findings.has_no_route, Impact.NONE, np.int8)
    impact[findings.has_lost_a_route] = Impact.LESS_PROTECTED
    impact[findings.has_new_single_points] = Impact.UNPROTECTED
    impact[findings.has_no_room] = Impact.CONGESTED
    impact[findings.has_no_route] = Impact.LOST
    # A circuit that finds no room stays down, but packets move to their new paths all the same.
    is_ip = np.array([service.scheme.routes_by_metric for service in services], bool)
    stays_down = findings.has_no_route | (findings.has_no_room & ~is_ip)
    return Impacts(impact, rerouted=findings.is_hit & ~stays_down)


def impacts_in(state: FailureState) -> Impacts:
    """Return the impact of one state on each service, against the network with nothing down."""
    return classify(findings_in(state), state.routed.services)


def findings_in(state: FailureState) -> Findings:
    """Return the facts about one state that its impacts follow from."""
    fallbacks = Fallbacks(state.routed)

    def for_each_service(holds: Callable[[int], bool]) -> Flags:
        return np.array([holds(row) for row in range(len(state.structures))], bool)

    def any_down(elements: Iterable[int]) -> bool:
        return not state.down.isdisjoint(elements)

    # `full_links` has the rows of the congested services. `state.intact` is the network with
    # nothing down, and its `switchover_hours` are keyed by the elements that make a service switch.
    return Findings(
        has_no_route=for_each_service(state.is_cut_off),
        has_no_room=for_each_service(lambda row: row in state.full_links),
        has_new_single_points=for_each_service(lambda row: _has_new_single_points(state, row)),
        has_lost_a_route=for_each_service(lambda row: any_down(fallbacks.of(row))),
        is_hit=for_each_service(lambda row: any_down(state.intact.switchover_hours[row])),
    )


def _has_new_single_points(state: FailureState, row: int) -> bool:
    """Return whether one more failure, which it used to survive, would now take a service down."""
    single_points_before = state.intact.single_points(row)
    if state.single_points(row) - single_points_before:
        return True
    new_congesting_points = state.congesting_points[row] - single_points_before
    return bool(new_congesting_points - state.intact.congesting_points[row])


def status_in(state: FailureState, row: int) -> str:
    """Return lost, unprotected or protected: how a service stands, whatever it had before.

    It is lost if it is down for any reason. It is unprotected if a whole route of it consists of
    single points of failure. This is the `status` column of the table of services.
    """
    in_use = state.elements_in_use[row]
    if in_use is None or row in state.full_links:
        return "lost"
    if state.single_points(row) == in_use:
        return "unprotected"
    if not state.congesting_points[row]:
        return "protected"
    single_points = state.single_points(row) | state.congesting_points[row]
    # Look for a route that avoids every element whose failure the service would survive.
    survivable = bit_mask(set(state.congestion.possible_causes()) - single_points)
    has_unprotected_route = KnownPaths().find(state.structures[row], survivable) is not None
    return "unprotected" if has_unprotected_route else "protected"
