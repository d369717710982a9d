"""What each link, node and risk does when it alone fails."""

from collections import defaultdict
from typing import NamedTuple

from netavail.analysis.analysis import Analysis
from netavail.model.study import Element


class Effect(NamedTuple):
    """Rows of services."""

    lost: list[int]
    moved: list[int]  # they were using it, and take another route
    without_backup: list[int]  # it is on a route that they hold in reserve


def single_failures(analysis: Analysis, rows: int) -> dict[Element, Effect]:
    """For the first so many services. Whether there is room on the other route is not judged."""
    network = analysis.routed.network
    effects: dict[Element, Effect] = defaultdict(lambda: Effect([], [], []))
    for row, service in enumerate(analysis.services[:rows]):
        in_use = analysis.state.in_use[row]
        if in_use is None:
            continue
        lost = analysis.state.single_points(row) | analysis.solvers.failing_points(row)
        needs = (network.needs(service, route) for route in analysis.routed.routings[row].routes)
        reserve = (
            analysis.state.active_routes.down_to_cables(frozenset[int]().union(*needs))
            - analysis.state.down
        )
        for kind, numbers in enumerate((lost, in_use - lost, reserve - in_use - lost)):
            for element in (network.elements[n] for n in numbers - network.gates.keys()):
                if element.kind in ("link", "node", "risk"):
                    effects[element][kind].append(row)
    return dict(effects)
