"""Gaps in protection: where a service that has a protection scheme is in fact unprotected.

A gap consists of the single points of failure along a service's way: the links and shared risks
(such as a trench) that take it down each by itself. Sites do not count, since most schemes do not
claim to protect a site, and none protects the ends of a service. The network is taken with nothing
down, and with room on every link.

Elements are numbered as in `Network`. A carrier is the server-layer service that a carried link
rides on, and a gate is the element that stands for a protected carrier. A service that needs
several ends has a leg to each of them; any other service is its own only leg.

A *structure* says what must be up, in one of three forms. *Stages* are in series. Each is up while
one of its *alternatives*, a set of elements, is all up. A *connection* is up while a path joins its
source to one of its targets. A *composite* is up while enough of its parts are.

A scheme that `routes_by_metric` is IP routing, over the shortest paths by IGP metric. A service's
`reach_km` is its max_km with a margin for round-off, or inf if it has none. A connection is
`limited` if it has a limit on length or hops.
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
from netavail.messages import Message, message
from netavail.model.rows.service import Service
from netavail.model.topology.element import Element
from netavail.model.topology.route import Route
from netavail.protection.network import Network

_KM_DECIMALS = 9  # A link that lies wholly in trenches must be left with 0 km, not with round-off.


class Extent(Enum):
    """How much of a service its scheme leaves unprotected."""

    WHOLE = auto()
    PART = auto()
    OWN_LAYER = auto()  # It has no second route, but rides on protected carriers all the way.


class Gap(NamedTuple):
    """What a service's protection does not cover."""

    extent: Extent
    km: float  # of cable in which one cut takes the service down
    elements: tuple[Element, ...]  # the links and risks that take it down each by itself
    # True if some link of the gap has no way round it. If False, other routes or ducts would help.
    no_second_route: bool

    @property
    def whole(self) -> bool:
        """Whether a cut anywhere on the working route takes the service down."""
        return self.extent is Extent.WHOLE

    @property
    def length(self) -> Message:
        """The length with its unit, to a tenth of a km. Below 1 km it keeps two digits."""
        rounded_km = float(f"{self.km:.2g}") if self.km < 1 else round(self.km, 1)
        return message("routing.length", km=rounded_km)

    @property
    def sentence(self) -> Message:
        """The gap in words that name nothing in the study, so that a customer may read them."""
        if self.extent is Extent.WHOLE:
            return message("routing.unprotected")
        if self.extent is Extent.OWN_LAYER:
            return message("routing.unprotected_in_own_layer")
        if self.km:
            return message("routing.unprotected_for_length", length=self.length)
        return message("routing.unprotected_at_points")


class GapFinder:
    """Finds the gaps of many services of one network.

    `weights` has an entry for each element, which is 0 if the element is never down.
    """

    def __init__(self, network: Network, weights: Sequence[float]) -> None:
        self._network = network
        self._weights = weights
        self._cable_km = _cable_km_by_element(network)
        self._links_and_trenches = frozenset(self._cable_km)
        self._single_cuts_in = cache(SingleCuts)
        self._known_paths = KnownPaths()

    def gap_of(self, service: Service, routes: Sequence[Route], structure: Structure) -> Gap | None:
        """Return a service's gap; None if it has no gap, claims no protection, or is never up.

        Carriers need not be looked into: a carried link already needs every element that takes its
        carrier down by itself.
        """
        # A `split` service that needs all its routes claims no protection, and nor does a scheme
        # that never `switches`.
        needs_every_route = 1 < len(routes) <= service.routes_required
        if not service.scheme.switches or needs_every_route:
            return None
        single_points = self._single_points(service, structure)
        if not single_points:
            return None
        extent = self._extent(service, routes, single_points)
        if extent is Extent.PART:
            # A shared stretch that never fails, such as a patch cord, is not worth a note.
            single_points = frozenset(point for point in single_points if self._weights[point])
        if not single_points:
            return None
        km = fsum(self._cable_km[point] for point in single_points)
        if extent is Extent.OWN_LAYER and km:
            extent = Extent.PART  # The lower layer has a gap of its own.
        elements = tuple(map(self._network.name_of, sorted(single_points)))
        has_only_one_route = extent is not Extent.PART and len(routes) == len(service.legs(routes))
        no_second_route = has_only_one_route or self._has_bridge(service, single_points)
        return Gap(extent, km, elements, no_second_route)

    def _has_bridge(self, service: Service, single_points: ElementSet) -> bool:
        """Return whether a single point is a link that no routes within the limits can avoid."""
        network = self._network
        links = {point for point in single_points if network.name_of(point).kind == "link"}
        if not links:
            return False
        if service.scheme.restores:
            return True  # It would already take any route that avoids them.
        connections = [network.connection(leg) for leg, _ in service.legs(())]
        as_if_restored = Composite(service.ends_required, connections)
        unavoidable = self._single_points(service, as_if_restored)
        return unavoidable is not None and not links.isdisjoint(unavoidable)

    def _extent(
        self, service: Service, routes: Sequence[Route], single_points: ElementSet
    ) -> Extent:
        """Return the gap's extent, by which links of the working routes are no single points."""
        network = self._network
        working_links = set[str]()
        for _, leg_routes in service.legs(routes):
            if leg_routes:
                working_links.update(leg_routes[0].links)
        needs = frozenset[int]().union(*map(network.link_needs, working_links))
        protected = map(network.name_of, needs - single_points)
        protected_links = {element.name for element in protected if element.kind == "link"}
        rides_on_protected_carrier = not needs.isdisjoint(network.gates)
        if rides_on_protected_carrier:
            return Extent.PART if protected_links else Extent.OWN_LAYER
        # A second carried link is no second route if it lies in the same fibres.
        return Extent.WHOLE if protected_links <= network.carried.keys() else Extent.PART

    def _single_points(self, service: Service, structure: Structure) -> ElementSet | None:
        """Return the links and trenches that each take a structure down; None if it is never up."""
        if isinstance(structure, Connection):
            return self._single_points_of_connection(service, structure)
        if isinstance(structure, Composite):
            return self._single_points_of_composite(service, structure)
        # The structure is stages in series, each of which needs one of its alternatives.
        if not all(structure):
            return None
        on_every_alternative = (frozenset.intersection(*stage) for stage in structure)
        return self._links_and_trenches & frozenset[int]().union(*on_every_alternative)

    def _single_points_of_composite(
        self, service: Service, composite: Composite
    ) -> ElementSet | None:
        """Return what takes down more parts than can be spared; None if too few are ever up."""
        points_by_part = (self._single_points(service, part) for part in composite.parts)
        points_by_usable_part = [points for points in points_by_part if points is not None]
        spare_parts = len(points_by_usable_part) - composite.needed
        if spare_parts < 0:
            return None
        parts_lost = Counter(point for points in points_by_usable_part for point in points)
        return frozenset(point for point, count in parts_lost.items() if count > spare_parts)

    def _single_points_of_connection(
        self, service: Service, connection: Connection
    ) -> ElementSet | None:
        """Return what every route within the service's limits needs; None if there is no route."""
        component = connection.graph.component
        source = connection.source
        reachable_ends = [end for end in connection.targets if component[end] == component[source]]
        if not reachable_ends:
            return None
        single_cuts = self._single_cuts_in(connection.graph)
        cuts_by_end = (single_cuts.between(source, end) for end in reachable_ends)
        disconnecting = self._links_and_trenches.intersection(*cuts_by_end)
        if service.scheme.routes_by_metric:
            # IP routing takes a path that exceeds the limits, but the service then counts as down.
            max_hops = service.max_hops or inf
            connection = replace(connection, max_length=service.reach_km, max_hops=max_hops)
        if not connection.limited:
            return disconnecting
        # An element is also a single point if every way round it is too long.
        path = self._known_paths.find(connection, down=0)
        if path is None:
            return None
        candidates = self._links_and_trenches.intersection(set_bits(path)) - disconnecting
        return disconnecting | self._known_paths.single_points_among(connection, candidates)


def _cable_km_by_element(network: Network) -> dict[int, float]:
    """Return the km of cable of each link and trench. A trench's km are not its links' km too.

    A risk that has no cable and takes a node down is taken as a part of that site, and left out.
    """
    study = network.study
    site_risks = set[str]()
    for element, risks in study.risks_on.items():
        if element.kind == "node":
            site_risks.update(risk.risk for risk in risks)
    cable_km = {}
    for link in study.links:
        unshared_km = 0.0 if link.link in study.carrier else link.km - study.shared_km(link)
        cable_km[network.link_element(link.link)] = max(0.0, round(unshared_km, _KM_DECIMALS))
    for risk in study.risks:
        if risk.shared_km or risk.risk not in site_risks:
            cable_km[network.element_index[Element("risk", risk.risk)]] = risk.shared_km or 0.0
    return cable_km
