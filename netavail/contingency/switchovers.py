"""Which further failures make a service switch over, and how long each switchover takes.

The layer that recovers from a failure is the one that switches. A carrier that the failure leaves
with no route, or with no room, does not switch: the service above it does, in its own time. Where
several layers switch, the longest time counts.

Elements (nodes, links, risks) are numbered as in `Network`. A carrier is the server-layer service
that a link rides on, and a gate is the element that stands for a protected carrier.
"""

from collections.abc import Mapping, Sequence

from netavail.contingency.active_routes import ActiveRoutes
from netavail.engine.structures.structure import ElementSet
from netavail.model.rows.service import Service
from netavail.model.topology.route import Route
from netavail.protection.routed_network import RoutedNetwork
from netavail.protection.structures import whole_structure

SwitchHours = dict[int, float]  # by the element whose outage sets the switchover off


class Switchovers:
    """The switchovers in the state in which `down` are out and services take the `active_routes`.

    `congesting` has, for a carrier's gate, the elements whose failure would leave it without room.
    """

    def __init__(
        self,
        routed: RoutedNetwork,
        down: ElementSet,
        active_routes: ActiveRoutes,
        congesting: Mapping[int, ElementSet],
    ) -> None:
        self._routed = routed
        self._active_routes = active_routes
        # By gate: the outages that take its carrier down, and those that only make it switch.
        self._fatal_to: dict[int, ElementSet] = {}
        self._survived_by: dict[int, SwitchHours] = {}
        network = routed.network
        # Gates are numbered from the lowest layer up, so a carrier's lower gates are done first.
        for gate, carrier in sorted(network.carrier_at.items()):
            routes = routed.router.routing(carrier).routes
            surviving = network.without(whole_structure(network, carrier, routes), down)
            in_use = active_routes.in_use(carrier, routes)
            fatal = routed.single_point_finder.find(surviving, in_use)
            fatal |= congesting.get(gate, frozenset())
            switch_hours = self.hours(carrier, routes).items()
            self._fatal_to[gate] = fatal
            self._survived_by[gate] = {
                element: hours for element, hours in switch_hours if element not in fatal
            }

    def hours(self, service: Service, routes: Sequence[Route]) -> SwitchHours:
        """Return the length of the switchover that each element's outage sets off.

        An outage that the service does not survive is listed too; it is then no switchover.
        """
        needs = self._active_routes.in_own_layer(service, routes) or frozenset()
        gates = needs.intersection(self._fatal_to)
        switch_hours: SwitchHours = {}
        # Under a scheme that never switches, only the switchovers of the carriers are felt.
        if service.scheme.switches:
            felt_in_own_layer = (needs - gates).union(*(self._fatal_to[gate] for gate in gates))
            own_hours = self._routed.study.settings.switch_h(service.protection)
            switch_hours = dict.fromkeys(felt_in_own_layer, own_hours)
        for gate in gates:
            for element, hours in self._survived_by[gate].items():
                switch_hours[element] = max(hours, switch_hours.get(element, 0.0))
        return switch_hours
