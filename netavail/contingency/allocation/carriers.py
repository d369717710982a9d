"""Who keeps its room on a carrier that has too little bandwidth for all that its links hold.

A carrier is the server-layer service that some links ride on. It is too small if it is a `split`
service that has lost some of its routes, or if it was too small from the start. A holding is the
capacity that one service keeps on one link.

The bandwidth goes to the services in their turn, whether or not their routes are up. A service that
does not get what it holds on a link is displaced from it: for that service, the link is down. Spare
capacity for shared backups gets what is left. So the outcome depends only on the carrier's
bandwidth, and is worked out once for all the failure states in which that is the same.

A *leg* is a service, or if it needs several ends, its part to one end.

The *kernel* is the code that restores circuits, on arrays alone. Its edges are the links. SLACK is
a factor just above 1, which allows for round-off.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import (
    NO_INDEX,
    SLACK,
    CsrLists,
    Displacements,
    Leg,
    held_routes,
)
from netavail.contingency.allocation.holdings import Holding, leg_key
from netavail.engine.structures.structure import Array, Indices, bit_mask, incidence
from netavail.model.study import Study


class Shortfall(NamedTuple):
    """What one carrier cannot hold in the states in which it has one certain bandwidth."""

    states: Indices
    displaced: list[Holding]
    spare_lost_gbps: dict[str, float]  # by link


class _Entry(NamedTuple):
    """One entry of the kernel's `Displacements`."""

    edge: int
    gbps: float
    circuit: int = NO_INDEX  # unless a restored circuit of this layer held the Gb/s
    route_bits: int = 0


class Carriers:
    """The named carriers that have a bandwidth, numbered as in `Study.carrier_bandwidth`.

    `holdings` are in the order in which they get room, and `spare_gbps` is by link.
    """

    def __init__(
        self, study: Study, holdings: Sequence[Holding], spare_gbps: Mapping[str, float]
    ) -> None:
        self.bandwidth = np.array(list(study.carrier_bandwidth.values()), float)
        self.services = []
        self._spare_gbps = []
        carrier_of_link = {}
        for carrier, name in enumerate(study.carrier_bandwidth):
            links = study.links_on_carrier[name]
            self.services.append(study.carrier[links[0]])
            self._spare_gbps.append({link: spare_gbps[link] for link in sorted(links)})
            carrier_of_link.update(dict.fromkeys(links, carrier))
        self._holdings: list[list[Holding]] = [[] for _ in self.services]
        for holding in holdings:
            if holding.link in carrier_of_link:
                self._holdings[carrier_of_link[holding.link]].append(holding)

    def shortfalls(self, carrier: int, gbps_by_state: Array) -> Iterator[Shortfall]:
        """Yield a shortfall for each bandwidth of a carrier, in some states, that is too small."""
        for gbps in np.unique(gbps_by_state).tolist():
            displaced, spare_lost_gbps = self._deal_out(carrier, gbps)
            if displaced or spare_lost_gbps:
                yield Shortfall(np.flatnonzero(gbps_by_state == gbps), displaced, spare_lost_gbps)

    def _deal_out(self, carrier: int, gbps: float) -> tuple[list[Holding], dict[str, float]]:
        """Return the holdings that do not fit into `gbps`, and by link the spare that does not."""
        left_gbps = gbps * SLACK
        displaced = []
        for holding in self._holdings[carrier]:
            if holding.gbps <= left_gbps:
                left_gbps -= holding.gbps
            else:
                displaced.append(holding)
        spare_lost_gbps = {}
        for link, spare_gbps in self._spare_gbps[carrier].items():
            if spare_gbps > left_gbps:
                spare_lost_gbps[link] = spare_gbps - left_gbps
            left_gbps = max(left_gbps - spare_gbps, 0.0)
        return displaced, spare_lost_gbps

    def at_risk(self, carrier: int, least_share: float) -> list[Holding]:
        """Return the holdings that may be displaced while a carrier keeps that share of its Gb/s.

        A holding is safe if it fits together with all that come before it. The allocation plan asks
        this to learn which services a carrier can ever be too small for.
        """
        least_gbps = self.bandwidth[carrier] * least_share * SLACK
        holdings = self._holdings[carrier]
        running_total_gbps = np.cumsum([holding.gbps for holding in holdings])
        return [holdings[index] for index in np.flatnonzero(running_total_gbps > least_gbps)]


def displacements_of(
    shortfalls: Sequence[Shortfall],
    circuits: Sequence[Leg],
    edge_index: Mapping[str, int],
    state_count: int,
) -> Displacements:
    """Return the shortfalls as the kernel reads them, for a layer with these restored circuits."""
    circuit_of_leg = {}
    if shortfalls:  # Most studies have no shortfall, and do not need this lookup.
        circuit_of_leg = {leg_key(leg.service): circuit for circuit, leg in enumerate(circuits)}
    entries = []
    first_entry = [0]
    for shortfall in shortfalls:
        for holding in shortfall.displaced:
            circuit = circuit_of_leg.get(holding.leg, NO_INDEX)
            route_bits = 0 if circuit == NO_INDEX else _route_bits(circuits[circuit], holding.link)
            entries.append(_Entry(edge_index[holding.link], holding.gbps, circuit, route_bits))
        for link, gbps in shortfall.spare_lost_gbps.items():
            entries.append(_Entry(edge_index[link], gbps))
        first_entry.append(len(entries))
    by_state = incidence([shortfall.states for shortfall in shortfalls], state_count).tocsc()
    return Displacements(
        shortfalls=CsrLists(by_state.indptr.astype(np.int64), by_state.indices.astype(np.int64)),
        first_entry=np.array(first_entry, np.int64),
        edge=np.array([entry.edge for entry in entries], np.int64),
        gbps=np.array([entry.gbps for entry in entries], float),
        circuit=np.array([entry.circuit for entry in entries], np.int64),
        route_bits=np.array([entry.route_bits for entry in entries], np.int64),
    )


def _route_bits(circuit: Leg, link: str) -> int:
    """Return a bit for each route that a circuit holds over a link."""
    routes = held_routes(circuit.service, circuit.routes)
    return bit_mask(bit for bit, route in enumerate(routes) if link in route.links)
