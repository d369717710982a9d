"""Who keeps its room on a carrier that has too little bandwidth for all that its links hold.

That is so where a `split` carrier has lost some of its routes, or where a carrier is too small from
the start. The bandwidth goes to the services in their turn, whether or not their routes are up. A
service that does not get what it holds on a link is displaced from it: for that service, the link
is down. Spare capacity for shared backups gets what is left. So the outcome depends only on the
carrier's bandwidth, and is worked out once for all the states in which that is the same.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import SLACK, CsrLists, Displacements, Leg, held_routes
from netavail.contingency.allocation.holdings import Holding, LegKey, leg_key
from netavail.engine.structures.structure import Array, incidence
from netavail.model.study import Study


class Shortfall(NamedTuple):
    """What a carrier cannot hold in some states."""

    states: Array
    displaced: list[Holding]
    spare_lost: dict[str, float]  # Gb/s, by link


class Carriers:
    """The named carriers that have a bandwidth, numbered as in `Study.carrier_bandwidth`."""

    def __init__(self, study: Study, holdings: Sequence[Holding], spare: Mapping[str, float]):
        links = [study.links_on_carrier[name] for name in study.carrier_bandwidth]
        self.services = [study.carrier[on_carrier[0]] for on_carrier in links]
        self.bandwidth = np.array(list(study.carrier_bandwidth.values()), float)
        self._spare = [{link: spare[link] for link in sorted(on_carrier)} for on_carrier in links]
        number_of = {link: number for number, on_carrier in enumerate(links) for link in on_carrier}
        self._holdings: dict[int, list[Holding]] = defaultdict(list)
        for holding in holdings:
            if holding.link in number_of:
                self._holdings[number_of[holding.link]].append(holding)

    def shortfalls(self, carrier: int, bandwidth: Array) -> Iterator[Shortfall]:
        """`bandwidth` is what the carrier has in each state."""
        for level in np.unique(bandwidth).tolist():
            displaced, spare_lost = self.deal_out(carrier, level)
            if displaced or spare_lost:
                yield Shortfall(np.flatnonzero(bandwidth == level), displaced, spare_lost)

    def deal_out(self, carrier: int, bandwidth: float) -> tuple[list[Holding], dict[str, float]]:
        """Return the holdings that do not fit, and the spare capacity that does not, by link."""
        left = bandwidth * SLACK
        displaced = []
        for holding in self._holdings.get(carrier, ()):
            if holding.gbps <= left:
                left -= holding.gbps
            else:
                displaced.append(holding)
        spare_lost = {}
        for link, spare in self._spare[carrier].items():
            if spare > left:
                spare_lost[link] = spare - left
            left = max(left - spare, 0.0)
        return displaced, spare_lost

    def at_risk(self, carrier: int, least_share: float) -> list[Holding]:
        """Return the holdings that may be displaced while a carrier has at least that share."""
        least = self.bandwidth[carrier] * least_share * SLACK
        holdings = self._holdings.get(carrier, [])
        so_far = np.cumsum([holding.gbps for holding in holdings])
        return [holding for holding, gbps in zip(holdings, so_far, strict=True) if gbps > least]


def displacements_of(
    shortfalls: Sequence[Shortfall],
    circuits: Sequence[Leg],
    edge_of: Mapping[str, int],
    state_count: int,
) -> Displacements:
    """Return the shortfalls as the kernel reads them, for a layer with these restored circuits."""
    circuit_of: dict[LegKey, int] = {}
    if shortfalls:
        circuit_of = {leg_key(leg): number for number, (leg, _) in enumerate(circuits)}
    entries = []
    starts = [0]
    for shortfall in shortfalls:
        for holding in shortfall.displaced:
            circuit = circuit_of.get(holding.leg, -1)
            routes = held_routes(*circuits[circuit]) if circuit >= 0 else ()
            bits = sum(1 << n for n, route in enumerate(routes) if holding.link in route.links)
            entries.append((edge_of[holding.link], holding.gbps, circuit, bits))
        entries += [(edge_of[link], gbps, -1, 0) for link, gbps in shortfall.spare_lost.items()]
        starts.append(len(entries))
    cases = incidence([shortfall.states for shortfall in shortfalls], state_count).tocsc()
    return Displacements(
        cases=CsrLists(cases.indptr.astype(np.int64), cases.indices.astype(np.int64)),
        starts=np.array(starts, np.int64),
        edge=np.array([entry[0] for entry in entries], np.int64),
        gbps=np.array([entry[1] for entry in entries], float),
        circuit=np.array([entry[2] for entry in entries], np.int64),
        routes=np.array([entry[3] for entry in entries], np.int64),
    )
