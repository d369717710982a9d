"""The routes that services run over while some elements are down."""

from collections.abc import Sequence

from netavail.contingency.ip_paths import IpPaths
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import Composite, Connection, ElementSet, bit_mask
from netavail.model.rows.network import Service
from netavail.model.topology.route import Route
from netavail.protection.routing import Router
from netavail.protection.structures import structure_of

_NOTHING: ElementSet = frozenset()


class ActiveRoutes:
    """A service takes the first of its routes that is up, or else the best way that is left.

    A protected carrier is one element, its gate, to the services above it. The gates of the
    `congested` carriers count as down, like those of carriers that have no route.
    """

    def __init__(self, router: Router, down: ElementSet, congested: ElementSet) -> None:
        self._router = router
        self._network = router.network
        self._down = down
        self._witnesses = KnownPaths()
        self._ip_paths = IpPaths(router.network.study)
        self._unusable = down | congested
        self._under_gate: dict[int, ElementSet] = {}
        # Gates are numbered from the lowest layer up, so each finds those below it settled.
        for gate, carrier in sorted(self._network.carrier_at.items()):
            in_use = self.in_use(carrier, router.routing(carrier).routes)
            self._under_gate[gate] = in_use or _NOTHING
            if in_use is None:
                self._unusable |= {gate}

    def in_use(self, service: Service, routes: Sequence[Route]) -> ElementSet | None:
        """Return the elements that a service runs over, down to the cables; None if it cannot."""
        needs = self.in_own_layer(service, routes)
        return None if needs is None else self.down_to_cables(needs)

    def down_to_cables(self, needs: ElementSet) -> ElementSet:
        """Return these elements with each carrier's gate replaced by what the carrier runs over."""
        gates = needs.intersection(self._under_gate)
        return (needs - gates).union(*(self._under_gate[gate] for gate in gates))

    def in_own_layer(self, service: Service, routes: Sequence[Route]) -> ElementSet | None:
        """Return the elements in use, with a gate for each protected carrier; None if none."""
        legs = [self._to_one_end(leg, leg_routes) for leg, leg_routes in service.legs(routes)]
        reached = [needs for needs in legs if needs is not None]
        return _NOTHING.union(*reached) if len(reached) >= service.least_ends else None

    def _to_one_end(self, service: Service, routes: Sequence[Route]) -> ElementSet | None:
        network = self._network
        if not service.scheme.routes_by_metric:
            route_needs = (network.needs(service, route) for route in routes)
            usable = [needs for needs in route_needs if self._unusable.isdisjoint(needs)]
            if service.scheme.spreads_bandwidth:
                return _NOTHING.union(*usable) if len(usable) >= service.least_routes else None
            if usable:
                return usable[0]
        left = network.without(structure_of(network, service, routes), self._unusable)
        if not isinstance(left, Connection):
            assert isinstance(left, tuple)
            return _NOTHING.union(*(stage[0] for stage in left)) if all(left) else None
        if service.scheme.routes_by_metric:
            return self._ip_paths.elements(left)
        walk = self._router.finder(left.graph).shortest_path(left)
        return left.needs(walk) if walk else None

    def carried_links_lost(self, failed: ElementSet) -> list[str]:
        """Return the carried links that have no route if these elements are down too."""
        down = bit_mask(failed | self._down)
        gates = self._network.gates
        return [
            link
            for link, carried in self._network.carried.items()
            if self._witnesses.find(Composite(1, [((carried.needs,),)], gates), down) is None
        ]
