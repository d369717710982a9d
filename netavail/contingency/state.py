"""One failure state: what is left to each service while some elements are down."""

from functools import cached_property

from netavail.contingency.active_routes import ActiveRoutes
from netavail.engine.structures.structure import ElementSet
from netavail.protection.routed_network import RoutedNetwork


class FailureState:
    """The routed network with the elements `down` out of service, and room for all on every link.

    Lists have an entry for each service of the routed network.
    """

    def __init__(self, routed: RoutedNetwork, down: ElementSet = frozenset()) -> None:
        self.routed = routed
        self.down = down
        self.structures = [routed.network.without(intact, down) for intact in routed.structures]
        self.active_routes = ActiveRoutes(routed.router, down)
        self._single_points: dict[int, ElementSet] = {}

    @cached_property
    def in_use(self) -> list[ElementSet | None]:
        """The elements that each service runs over, down to the cables; None if it has no route."""
        routed = zip(self.routed.services, self.routed.routings, strict=True)
        return [self.active_routes.in_use(service, routing.routes) for service, routing in routed]

    @cached_property
    def hits(self) -> list[dict[int, float]]:
        """For each service: the hours of a switchover, by the element whose failure sets it off."""
        routed = zip(self.routed.services, self.routed.routings, strict=True)
        return [self.active_routes.hits(service, routing.routes) for service, routing in routed]

    def single_points(self, row: int) -> ElementSet:
        """Return the elements that would take a service down if any one of them failed too."""
        if row not in self._single_points:
            finder = self.routed.single_point_finder
            self._single_points[row] = finder.find(self.structures[row], self.in_use[row])
        return self._single_points[row]
