"""What a page's map shows: where the nodes are, and what each link means to each service."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from netavail import limits
from netavail.analysis.results.importance import Importance
from netavail.analysis.results.positions import node_positions
from netavail.contingency.single_failures import SingleFailures, single_failures
from netavail.contingency.state import FailureState
from netavail.model.rows.network import Service
from netavail.model.study import Element
from netavail.model.topology.route import Route
from netavail.questions.evaluate.calculation import Calculation, Calculator
from netavail.questions.simulate.simulator.units import Array

_SHOWN = 8


class ServiceDetails(NamedTuple):
    calculation: Calculation
    elements: pd.DataFrame  # its weakest spots
    cut_sets: pd.DataFrame
    caused: Array  # minutes a year, by link


@dataclass(frozen=True)
class NetworkMap:
    positions: Array  # of each node: x to the east, y to the north
    geographic: bool
    caused: Array  # minutes a year by link, summed over the services
    services: Sequence[Service]
    routes: list[tuple[Route, ...]]
    details: dict[int, ServiceDetails]  # by row; only for a page
    state: FailureState

    @cached_property
    def failures(self) -> SingleFailures:
        """The impact of each link's, node's and risk's failure on the services that are shown."""
        return single_failures(self.state, len(self.services))


def network_map(importance: Importance, for_a_page: bool) -> NetworkMap:
    analysis, shown = importance.analysis, limits.PAGE_ROWS if for_a_page else 0
    links = [
        analysis.routed.network.element_index[Element("link", name)] for name in analysis.study.link
    ]
    caused, calculator = importance.minutes_caused[:, links].toarray(), Calculator(analysis)
    details = {
        row: ServiceDetails(
            calculator.service(row),
            importance.elements([place]).head(_SHOWN),
            importance.cut_sets([place]).head(_SHOWN),
            caused[place],
        )
        for place, row in enumerate(importance.rows)
        if row < shown
    }
    places, geographic = node_positions(analysis.study)
    routes = [routing.routes for routing in analysis.routed.routings[:shown]]
    total = caused.sum(axis=0)
    return NetworkMap(
        places,
        geographic,
        total,
        analysis.services[:shown],
        routes,
        details,
        analysis.state,
    )
