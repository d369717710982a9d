"""What services run over while some elements are out, and what one more failure would do."""

from collections.abc import Sequence

from netavail.engine.structures.structure import (
    Composite,
    Connection,
    ElementSet,
    mask_of,
)
from netavail.engine.structures.witnesses import Witnesses
from netavail.model.network import Service
from netavail.model.route import Route
from netavail.protection.routing import Router
from netavail.protection.single_points import SinglePointFinder
from netavail.protection.structures import structure_of, whole_structure

_NONE: ElementSet = frozenset()


class ActiveRoutes:
    def __init__(self, router: Router, down: ElementSet = _NONE) -> None:
        self.router, self.network, self.down = router, router.network, down
        self._witnesses = Witnesses()
        self._single_points = SinglePointFinder(router)
        self._of_gate: dict[int, ElementSet | None] = {}
        self._blocked = down
        self._hits_at: dict[int, dict[int, float]] = {}
        for gate, carrier in sorted(self.network.carrier_at.items()):  # the lower ones come first
            self._of_gate[gate] = self.in_use(carrier, router.routing(carrier).routes)
            self._blocked |= {gate} if self._of_gate[gate] is None else _NONE

    def in_use(self, service: Service, routes: Sequence[Route]) -> ElementSet | None:
        """Down to the cables; None if the service is lost."""
        if (needs := self._own_needs(service, routes)) is None:
            return None
        return self.down_to_cables(needs)

    def down_to_cables(self, needs: ElementSet) -> ElementSet:
        """With each carrier replaced by what it runs on."""
        gates = needs.intersection(self._of_gate)
        return (needs - gates).union(*(self._of_gate[gate] or _NONE for gate in gates))

    def _own_needs(self, service: Service, routes: Sequence[Route]) -> ElementSet | None:
        legs = [self._to_one_end(leg, own) for leg, own in service.legs(routes)]
        reached = [needs for needs in legs if needs is not None]
        return _NONE.union(*reached) if len(reached) >= service.least_ends else None

    def _to_one_end(self, service: Service, routes: Sequence[Route]) -> ElementSet | None:
        network = self.network
        each = (network.needs(service, route) for route in routes)
        usable = (needs for needs in each if self._blocked.isdisjoint(needs))
        if service.scheme.spreads:
            all_usable = list(usable)
            return _NONE.union(*all_usable) if len(all_usable) >= service.least_routes else None
        if (first := next(usable, None)) is not None:
            return first
        left = network.without(structure_of(network, service, routes), self._blocked)
        if isinstance(left, Connection):
            walk = self.router.finder(left.graph).lightest(left)
            return left.needs(walk) if walk else None
        assert isinstance(left, tuple)
        return _NONE.union(*(stage[0] for stage in left)) if all(left) else None

    def carried_links_lost(self, failed: ElementSet) -> list[str]:
        """With these down too, and room for all."""
        network, mask = self.network, mask_of(failed | self.down)
        return [
            link
            for link, carried in network.carried.items()
            if self._witnesses.find(Composite(1, [((carried.needs,),)], network.gates), mask)
            is None
        ]

    def hits(self, service: Service, routes: Sequence[Route]) -> dict[int, float]:
        """The hours that a switchover takes, for each element whose failure may set one off.

        That is the longest of those that switch: the service, or the carriers under it.
        """
        needs = self._own_needs(service, routes) or _NONE
        gates, hours = needs.intersection(self._of_gate), dict[int, float]()
        if service.scheme.switches:
            own = self.network.study.settings.switch_h(service.protection)
            hours = dict.fromkeys(needs - gates, own)
        for gate in gates:
            for element, taken in self._survived_at(gate).items():
                hours[element] = max(taken, hours.get(element, 0.0))
        return hours

    def _survived_at(self, gate: int) -> dict[int, float]:
        if gate not in self._hits_at:
            carrier = self.network.carrier_at[gate]
            routes = self.router.routing(carrier).routes
            left = self.network.without(whole_structure(self.network, carrier, routes), self.down)
            fatal, hits = (
                self._single_points.find(left, self._of_gate[gate]),
                self.hits(carrier, routes),
            )
            self._hits_at[gate] = {e: hours for e, hours in hits.items() if e not in fatal}
        return self._hits_at[gate]
