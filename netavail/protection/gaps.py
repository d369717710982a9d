"""Where a protected service is in fact unprotected: its single points of failure on the way.

Only links and trenches count. Most schemes do not claim to protect a site, and none protects the
ends of a service. The network is taken with nothing down, and with room on every link.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import cache
from math import fsum, inf
from typing import NamedTuple

from netavail.engine.cuts.single_cuts import SingleCuts
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import (
    Composite,
    Connection,
    ElementSet,
    Structure,
    set_bits,
)
from netavail.model.rows.network import Service
from netavail.model.study import Element
from netavail.model.topology.route import Route
from netavail.protection.network import Network


class Extent(Enum):
    """How much of a service its scheme leaves unprotected."""

    WHOLE = auto()
    PART = auto()
    OWN_LAYER = auto()  # it has no second route, but rides on protected carriers all the way


class Gap(NamedTuple):
    """What a service's protection does not cover."""

    extent: Extent
    km: float  # of cable, in which one cut takes the service down
    elements: tuple[Element, ...]  # the links and risks that take it down each by itself
    no_second_route: bool  # round some link of it; otherwise other routes or ducts would help

    @property
    def whole(self) -> bool:
        return self.extent is Extent.WHOLE

    @property
    def length(self) -> str:
        """The km as they are shown. A few metres must not read as none."""
        if self.km < 1:
            return f"{self.km:.2g} km"
        return f"{self.km:,.1f}".removesuffix(".0") + " km"

    @property
    def sentence(self) -> str:
        """The gap in words that name nothing in the study, so a customer may read them."""
        if self.extent is Extent.WHOLE:
            return "The service is in fact unprotected."
        if self.extent is Extent.OWN_LAYER:
            return "The service is unprotected in its own layer; only a lower layer protects it."
        if self.km:
            return f"The service is unprotected for {self.length} of its route."
        return "The service is unprotected at one or more points of its route."


class GapFinder:
    """Finds the gaps of many services of one network. `weights` are 0 for what is never down."""

    def __init__(self, network: Network, weights: Sequence[float]) -> None:
        self._network = network
        self._weights = weights
        self._km_of = _cable_km_by_element(network)
        self._on_the_way = frozenset(self._km_of)
        self._cuts_of = cache(SingleCuts)
        self._witnesses = KnownPaths()

    def gap_of(self, service: Service, routes: Sequence[Route], structure: Structure) -> Gap | None:
        """Return None if the service has no gap, claims no protection, or is never up.

        Carriers need not be looked into: a carried link already needs all that takes its carrier
        down by itself.
        """
        needs_every_route = 1 < len(routes) <= service.least_routes
        if not service.scheme.switches or needs_every_route:
            return None
        single_points = self._single_points(service, structure)
        if not single_points:
            return None
        extent = self._extent(service, routes, single_points)
        if extent is Extent.PART:
            single_points = frozenset(point for point in single_points if self._weights[point])
        if not single_points:
            return None
        km = fsum(self._km_of[point] for point in single_points)
        if extent is Extent.OWN_LAYER and km:
            extent = Extent.PART
        elements = tuple(map(self._network.name_of, sorted(single_points)))
        has_only_one_way = extent is not Extent.PART and len(routes) == len(service.legs(routes))
        no_second_route = has_only_one_way or self._has_bridge(service, single_points)
        return Gap(extent, km, elements, no_second_route)

    def _has_bridge(self, service: Service, single_points: ElementSet) -> bool:
        """Whether one of these is a link that no routes within the service's limits can avoid."""
        network = self._network
        links = {point for point in single_points if network.name_of(point).kind == "link"}
        if not links or service.scheme.restores:
            return bool(links)
        any_routes = [network.connection(leg) for leg, _ in service.legs(())]
        unavoidable = self._single_points(service, Composite(service.least_ends, any_routes))
        return not links.isdisjoint(unavoidable or ())

    def _extent(
        self, service: Service, routes: Sequence[Route], single_points: ElementSet
    ) -> Extent:
        """Judge by how much of the working route to each end is a single point of failure."""
        network = self._network
        links = {link for _, own in service.legs(routes) if own for link in own[0].links}
        needs = frozenset[int]().union(*map(network.link_needs, links))
        protected = [network.name_of(element) for element in needs - single_points]
        protected_links = {name for kind, name in protected if kind == "link"}
        if not needs.isdisjoint(network.gates):
            return Extent.PART if protected_links else Extent.OWN_LAYER
        # A second carried link is no second route if it lies in the same fibres.
        return Extent.WHOLE if protected_links <= network.carried.keys() else Extent.PART

    def _single_points(self, service: Service, structure: Structure) -> ElementSet | None:
        """Return the links and trenches that take a structure down, or None if it is never up."""
        if isinstance(structure, Connection):
            return self._of_connection(service, structure)
        if isinstance(structure, Composite):
            parts = (self._single_points(service, part) for part in structure.parts)
            usable = [points for points in parts if points is not None]
            spare_parts = len(usable) - structure.needed
            if spare_parts < 0:
                return None
            parts_lost = Counter(point for points in usable for point in points)
            return frozenset(point for point, lost in parts_lost.items() if lost > spare_parts)
        if not all(structure):
            return None
        in_every_way = (frozenset.intersection(*stage) for stage in structure)
        return self._on_the_way & frozenset[int]().union(*in_every_way)

    def _of_connection(self, service: Service, connection: Connection) -> ElementSet | None:
        graph = connection.graph
        source = connection.source
        ends = [t for t in connection.targets if graph.component[t] == graph.component[source]]
        if not ends:
            return None
        cuts = self._cuts_of(graph)
        points = self._on_the_way.intersection(*(cuts.between(source, end) for end in ends))
        if service.scheme.routes_by_metric:
            # IP routing takes a path that passes the limits, but the service then counts as down.
            hops = service.max_hops or inf
            connection = replace(connection, max_length=service.reach_km, max_hops=hops)
        if not connection.limited:
            return points
        path = self._witnesses.find(connection, 0)
        if path is None:
            return None
        doubtful = self._on_the_way.intersection(set_bits(path)) - points
        return points | self._witnesses.vital(connection, doubtful)


def _cable_km_by_element(network: Network) -> dict[int, float]:
    """Return the km of cable of each link and trench. A trench's km are not its links' too.

    A risk that has no cable and takes a node down is taken as a part of that site, and left out.
    """
    study = network.study
    at_sites = {
        risk.risk
        for element, risks in study.risks_on.items()
        if element.kind == "node"
        for risk in risks
    }
    km_of = {}
    for link in study.links:
        own_km = 0.0 if link.link in study.carrier else link.km - study.shared_km(link)
        km_of[network.element_index[Element("link", link.link)]] = max(0.0, round(own_km, 9))
    for risk in study.risks:
        if risk.shared_km or risk.risk not in at_sites:
            km_of[network.element_index[Element("risk", risk.risk)]] = risk.shared_km or 0.0
    return km_of
