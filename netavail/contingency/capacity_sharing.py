"""How the services of a routed network share the capacity of its links."""

from collections.abc import Sequence
from functools import cached_property

from netavail.contingency.allocation.allocator import Allocator
from netavail.contingency.allocation.holdings import holdings, overload_errors
from netavail.contingency.shared_backups import Claim, claims_of
from netavail.engine.structures.structure import Array
from netavail.model.problem import raise_errors
from netavail.model.rows.network import Service
from netavail.protection.routed_network import RoutedNetwork


class CapacitySharing:
    """All the study's services compete for room, also those that are not asked about."""

    def __init__(self, routed: RoutedNetwork) -> None:
        self.routed = routed

    @cached_property
    def claims(self) -> list[Claim]:
        """The claims of shared backups on spare capacity, in the order in which they are served."""
        router = self.routed.router
        shared = [service for service in self.routed.study.services if service.scheme.shares_spare]
        return claims_of(router.network, [(each, router.routing(each).routes) for each in shared])

    @cached_property
    def held(self) -> Array:
        """The Gb/s that circuits hold on each link while nothing has failed."""
        return holdings(self.routed.router, self.claims, self.routed.can_fail)

    def refuse_overloads(self) -> None:
        """Raise an InputError if some link cannot hold its circuits with nothing failed."""
        if self.routed.study.has_capacities:
            raise_errors(overload_errors(self.routed.study, self.held))

    @cached_property
    def shared_backups_stand_apart(self) -> bool:
        """Whether shared services can be solved apart from all others, which is more exact."""
        study = self.routed.study
        if study.has_capacities and study.carrier_bandwidth:
            return False  # a carrier may have no room for their routes, or for their spare capacity
        shared = (service for service in study.services if service.scheme.shares_spare)
        return not self.routed.network.gates and all(service.least_ends == 1 for service in shared)

    def allocator_for(self, *, everywhere: bool) -> Allocator:
        """With `everywhere`, it also follows the traffic on networks whose links are unlimited."""
        routed = self.routed
        with_shared = not self.shared_backups_stand_apart
        return Allocator(
            routed.router,
            routed.services,
            self.claims,
            routed.can_fail,
            with_shared=with_shared,
            everywhere=everywhere,
        )

    def allocator_of(self, services: Sequence[Service]) -> Allocator:
        """Return an allocator that judges these services, and the claims of shared backups too."""
        routed = self.routed
        return Allocator(routed.router, services, self.claims, routed.can_fail, with_shared=True)

    @cached_property
    def allocator(self) -> Allocator | None:
        """None if no service can be short of capacity, except shared ones that stand apart."""
        study = self.routed.study
        limits_ip_paths = any(
            service.scheme.routes_by_metric and (service.max_km or service.max_hops)
            for service in study.services
        )
        allocates_backups = self.claims and not self.shared_backups_stand_apart
        if not (study.has_capacities or limits_ip_paths or allocates_backups):
            return None
        allocator = self.allocator_for(everywhere=False)
        return allocator if allocator.rows else None
