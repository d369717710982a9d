"""What the allocator has to do in each layer, and which services can be short of capacity at all.

A service competes if it can be refused room, or displaced: it is a restored circuit or IP traffic
in a network with limited links, it has a shared backup, or its carrier may be too small for it. A
carrier is the server-layer service that some links ride on. A protected carrier has a gate, the
element that stands for it in the layer above. A leg is a service to one of the ends that it needs.

A service that does not compete can still be blocked, by riding on a carrier that does. Layer 0 is
the fibre, and a service belongs to the layer of the links that it runs over.

A service is blocked where it is down only for lack of capacity, and displaced where its carrier has
no room for what it holds on a link. A claim is the spare capacity that a shared backup asks for. A
service's structure says what must be up for it.

A scheme that `routes_by_metric` is IP routing, over the shortest paths by IGP metric. The scheme
that `spreads_bandwidth` is `split`, which divides it over all its routes. A link is limited if it
could be full.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from netavail.contingency.allocation.arrays import Leg
from netavail.contingency.allocation.carriers import Carriers
from netavail.contingency.allocation.holdings import legs_in_turn, services_in_turn
from netavail.contingency.shared_backups import Claim
from netavail.engine.structures.composite import element_sets
from netavail.model.rows.service import Service
from netavail.model.topology.layers import Layers
from netavail.protection.routing import Router
from netavail.protection.structures import structure_of


@dataclass
class LayerPlan:
    """The work in one layer. Claims, circuits and flows are in the order in which they get room."""

    claims: list[Claim] = field(default_factory=list)  # of shared backups on spare capacity
    circuits: list[Leg] = field(default_factory=list)  # that are restored
    flows: list[Leg] = field(default_factory=list)  # of IP traffic
    # The rest is about the carriers that are services of this layer.
    gates: list[int] = field(default_factory=list)
    ungated_links: list[str] = field(default_factory=list)  # on displaceable unprotected carriers
    carriers: list[int] = field(default_factory=list)  # as numbered in `Carriers`


class AllocationPlan:
    """The plan for all services of a study.

    With `everywhere`, it also follows the traffic on networks whose links are unlimited.
    """

    def __init__(
        self, router: Router, carriers: Carriers, claims: Sequence[Claim], *, everywhere: bool
    ) -> None:
        self._router = router
        self._network = router.network
        self._study = router.network.study
        self._layering = Layers(self._study)
        self._layer_plans: dict[int, LayerPlan] = defaultdict(LayerPlan)
        self.competitors: dict[str, Service] = {}  # by name
        self._displaceable: set[str] = set()  # the services that a carrier may be too small for
        # The gates and carried links that can be down for lack of capacity alone.
        self.blockable_elements: set[int] = set()
        self._add_circuits_and_flows(everywhere=everywhere)
        self._add_claims(claims)
        self._add_carriers(carriers)
        self._add_ungated_links()
        self._add_gates()
        # From the lowest layer up, without the layers in which there is nothing to do.
        self.layers = [self._layer_plans[layer] for layer in sorted(self._layer_plans)]

    def _layer_of(self, service: Service) -> LayerPlan:
        return self._layer_plans[self._layering.service_layer(service)]

    def _add_circuits_and_flows(self, *, everywhere: bool) -> None:
        """Add the restored and IP services that have a limited link, or an IP path with limits."""
        for service in services_in_turn(self._study):
            if not service.scheme.restores:
                continue
            if everywhere or self._layering.limited_link(service) or has_ip_path_limits(service):
                layer = self._layer_of(service)
                demands = layer.flows if service.scheme.routes_by_metric else layer.circuits
                demands.extend(legs_in_turn(self._router, service))
                self.competitors[service.service] = service

    def _add_claims(self, claims: Sequence[Claim]) -> None:
        """Add the claims in the order of their services, and within a service by end."""
        names_in_turn = dict.fromkeys(claim.service for claim in claims)
        turn_of = {name: turn for turn, name in enumerate(names_in_turn)}
        for claim in sorted(claims, key=lambda claim: (turn_of[claim.service], claim.to)):
            service = self._study.all_services[claim.service]
            self.competitors[claim.service] = service
            self._layer_of(service).claims.append(claim)

    def _add_carriers(self, carriers: Carriers) -> None:
        """Add the carriers that have a bandwidth, and the services that they may displace."""
        for index, carrier in enumerate(carriers.services):
            self._layer_of(carrier).carriers.append(index)
            for holding in carriers.at_risk(index, self._least_share_while_up(carrier)):
                name = holding.leg.service
                self._displaceable.add(name)
                self.competitors[name] = self._study.all_services[name]

    def _least_share_while_up(self, carrier: Service) -> float:
        """Return the least share of its bandwidth that a carrier can have without being down."""
        if not carrier.scheme.spreads_bandwidth:
            return 1.0
        route_counts = [len(leg.routes) for leg in legs_in_turn(self._router, carrier)]
        return min(1.0, carrier.routes_needed / max(route_counts, default=1))

    def _add_ungated_links(self) -> None:
        """Add the links on unprotected carriers that can be displaced.

        Such a carrier has no gate, so its links are themselves taken down where it is blocked.
        """
        for link, carrier in self._study.carrier.items():
            if self._network.carried[link].gate is None and carrier.service in self._displaceable:
                self._layer_of(carrier).ungated_links.append(link)
                self.blockable_elements.add(self._network.link_element(link))

    def _add_gates(self) -> None:
        """Add each gate to its carrier's layer, and note those whose carriers can be blocked."""
        # Gates are numbered from the lowest layer up, so a carrier's lower gates are done first.
        for gate, carrier in sorted(self._network.carrier_at.items()):
            self._layer_of(carrier).gates.append(gate)
            if self.can_be_blocked(carrier):
                self.blockable_elements.add(gate)

    def competes(self, service: Service) -> bool:
        """Return whether a service competes. A variant of it with another scheme does not."""
        competitor = self.competitors.get(service.service)
        return competitor is not None and competitor.protection == service.protection

    def can_be_blocked(self, service: Service) -> bool:
        """Return whether a service can ever be down for lack of capacity alone."""
        return self.competes(service) or self._rides_on_blockable_carrier(service)

    def is_blocked_just_when_refused(self, service: Service) -> bool:
        """Return whether a service is blocked in just the states in which it is refused room.

        The allocator then need not evaluate its structure.
        """
        if service.service in self._displaceable and not service.scheme.restores:
            return False
        if service.ends_required > 1:
            return False
        return self.competes(service) and not self._rides_on_blockable_carrier(service)

    def _rides_on_blockable_carrier(self, service: Service) -> bool:
        """Return whether a service may use a carrier that can be down for lack of capacity."""
        if not self.blockable_elements:
            return False
        structure = structure_of(self._network, service, self._router.routing(service).routes)
        return not all(map(self.blockable_elements.isdisjoint, element_sets(structure)))


def has_ip_path_limits(service: Service) -> bool:
    """Return whether a service is IP traffic with a max_km or max_hops.

    IP routing does not keep to such limits, so only the allocator sees where a path passes them.
    """
    return service.scheme.routes_by_metric and bool(service.max_km or service.max_hops)
