"""The impact of every single failure of a link, node or risk: the N-1 contingencies, all at once.

The findings are those of `impact.impacts_in`, which takes one state at a time. Here each service
is looked at once for all states: a failure cuts it off if it is a single point of the intact
network, and gives it new single points if it is in a minimal cut set of two elements.

A "row" is a service's index. A congesting point is an element whose failure alone would leave a
service a route, but no room.

A single point is an element whose failure alone would leave a service no route.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.contingency.fallbacks import Fallbacks
from netavail.contingency.impact import Findings, Impact, Impacts, classify, findings_in
from netavail.contingency.state import FailureState
from netavail.engine.cuts.double_cuts import in_double_cuts
from netavail.engine.structures.structure import Flags
from netavail.model.topology.element import Element


class SingleFailures(NamedTuple):
    """The arrays of `impacts` have a row for each of the `failed` and a column for each service."""

    failed: list[Element]
    impacts: Impacts
    # False if it would have taken too long to see whether one more failure leaves a service no
    # room. Some that are called less protected, or not affected, may then be unprotected.
    room_is_fully_judged: bool

    @property
    def words(self) -> list[str]:
        """The word for each value in `impacts.impact`."""
        return [impact.word for impact in Impact]


def single_failures(state: FailureState, service_count: int) -> SingleFailures:
    """Fail each link, node and risk in turn, beside what is down, for the first services.

    Only the first `service_count` are judged. The report's map shows the result for a failure that
    the reader chooses.
    """
    elements = state.routed.network.elements
    is_tried = np.array([element.kind in ("link", "node", "risk") for element in elements], bool)
    failed = np.flatnonzero(is_tried).tolist()
    rows = range(min(service_count, len(state.structures)))

    def by_failure(elements_of_services: Iterable[Collection[int]]) -> Flags:
        """Turn a set of elements for each service into flags by failed element and service."""
        flags = np.zeros((len(state.structures), len(failed)), bool)
        for row, flagged in enumerate(elements_of_services):
            is_flagged = np.zeros(len(elements), bool)
            is_flagged[np.fromiter(flagged, int, len(flagged))] = True
            flags[row] = is_flagged[is_tried]
        return flags.T

    single_points = [state.single_points(row) for row in rows]
    routes = [state.any_route(row) for row in rows]
    exposed = by_failure(in_double_cuts(state.structures[: len(rows)], routes, single_points))
    room_is_fully_judged = _can_judge_double_failures(state)
    if room_is_fully_judged and state.congestion.is_possible:
        exposed |= _has_new_congesting_points(state, single_points)[failed]
    fallbacks = Fallbacks(state.routed)
    # `switchover_hours` are keyed by the elements whose outage makes a service switch.
    findings = Findings(
        has_no_route=by_failure(single_points),
        has_no_room=state.congestion.table([state.down | {number} for number in failed]),
        has_new_single_points=exposed,
        has_lost_a_route=by_failure(map(fallbacks.of, rows)),
        is_hit=by_failure(state.intact.switchover_hours[: len(rows)]),
    )
    findings.has_no_route[:, [row for row in rows if state.is_cut_off(row)]] = True
    if state.down:
        # What holds of a service before the further failure still holds after it.
        already = findings_in(state)
        findings.has_new_single_points[:, already.has_new_single_points] = True
        findings.has_lost_a_route[:, already.has_lost_a_route] = True
        findings.is_hit[:, already.is_hit] = True
    impact, rerouted = classify(findings, state.routed.services)
    return SingleFailures(
        [elements[number] for number in failed],
        Impacts(impact[:, : len(rows)], rerouted[:, : len(rows)]),
        room_is_fully_judged,
    )


def _can_judge_double_failures(state: FailureState) -> bool:
    """Return whether allocating capacity after every double failure is within the budget."""
    pair_count = len(state.congestion.possible_causes()) ** 2 / 2
    # Both sides count route searches. MAP_REROUTES is the most that the map may take.
    return pair_count * state.congestion.work_per_state <= limits.MAP_REROUTES


def _has_new_congesting_points(
    state: FailureState, single_points: Sequence[frozenset[int]]
) -> Flags:
    """Return, by element and service, whether a second failure would then leave it no room."""
    is_single_point = np.zeros((len(state.routed.network.elements), len(state.structures)), bool)
    for row, elements in enumerate(single_points):
        is_single_point[list(elements | state.congesting_points[row]), row] = True
    pairs = list(combinations(state.congestion.possible_causes(), 2))
    blocked = state.congestion.blocked([state.down.union(pair) for pair in pairs])
    # For each entry of `blocked`, these are the two elements that are down.
    lower, higher = np.array(pairs, int).reshape(-1, 2)[blocked.state].T
    exposed = np.zeros_like(is_single_point)
    for first, second in ((lower, higher), (higher, lower)):
        is_new = ~is_single_point[second, blocked.row]
        exposed[first[is_new], blocked.row[is_new]] = True
    return exposed
