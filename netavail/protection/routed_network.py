"""A study's network with every service routed, and nothing failed.

A carrier is the server-layer service that a carried link rides on. An element is something that
fails as a whole, such as a node, a link or a shared risk.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from netavail.engine.structures.structure import Progress, Structure, no_progress
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.protection.gaps import Gap, GapFinder
from netavail.protection.layering import build_network
from netavail.protection.longest_routes import LongestRoutes, Overrun
from netavail.protection.routing import Routing
from netavail.protection.single_points import SinglePointFinder
from netavail.protection.structures import whole_structure


class RoutedNetwork:
    """The equipment, the graph, and each service's routes and structure (what must be up for it).

    `services` are some of the study's, or variants of them under the same names; by default all.
    A service's index among them is its row in `routings`, `structures` and every result.
    """

    def __init__(
        self,
        study: Study,
        services: Sequence[Service] | None = None,
        progress: Progress = no_progress,
    ) -> None:
        built = build_network(study)
        self.equipment = built.equipment
        self.router = built.router
        self.network = self.router.network
        self.study = self.network.study  # with the lengths of the carried links filled in
        self.services = study.services if services is None else services
        self.single_point_finder = SinglePointFinder(self.router)
        self.routings: list[Routing] = []
        self.structures: list[Structure] = []
        for row, service in enumerate(self.services):
            progress("Choosing routes", row / len(self.services))
            routing = self.router.routing(service)
            self.routings.append(routing)
            self.structures.append(whole_structure(self.network, service, routing.routes))
        # For each element: no less than its chance of being out, by failure or by planned work.
        self.out_probability = self.equipment.unavailability + self.equipment.planned
        self.can_fail = frozenset(np.flatnonzero(self.out_probability).tolist())

    @cached_property
    def gaps(self) -> dict[int, Gap]:
        """By row, for each protected service that has one: where it is in fact unprotected."""
        finder = GapFinder(self.network, self.router.weights)
        gaps = {}
        for row, service in enumerate(self.services):
            gap = finder.gap_of(service, self.routings[row].routes, self.structures[row])
            if gap is not None:
                gaps[row] = gap
        return gaps

    @cached_property
    def overruns(self) -> dict[str, Overrun]:
        """By name: the services and carriers that can exceed their max_km and still count as up."""
        longest_routes = LongestRoutes(self.router)
        carriers_and_services = (*self.study.carrier.values(), *self.services)
        by_name = {service.service: service for service in carriers_and_services}
        overruns = {}
        for name, service in by_name.items():
            overrun = longest_routes.overrun_of(service)
            if overrun is not None:
                overruns[name] = overrun
        return overruns
