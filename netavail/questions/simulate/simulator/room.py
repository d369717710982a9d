"""The free capacity, or room, on links and on their carriers in one state, stated again.

A link's *carrier* is the service of a lower layer that it rides on. The links on one carrier share
its bandwidth. A *leg* is a service to one end (see `services.py`), known by its number. All amounts
are in Gb/s.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from netavail.model.study import Study

ROUND_OFF = 1 + 1e-9  # A load that equals the capacity fits, however it was added up.


class Holding(NamedTuple):
    """The capacity that one leg holds on one link."""

    leg: int
    link: str
    gbps: float


class Room:
    """It begins with what is held while nothing has failed, and follows the layers upwards.

    Attributes:
        load: By link, all that is held or used, with the spare capacity for shared backups.
        spare: By link, that spare capacity.
        displaced: By leg, the links on which it has lost its room because a carrier has too little.
    """

    def __init__(self, study: Study, held: Mapping[str, float], spare: Mapping[str, float]) -> None:
        self.load = defaultdict(float, held)
        self.spare = dict(spare)
        self.displaced: dict[int, set[str]] = defaultdict(set)
        self._study = study
        self._bandwidth: dict[str, float] = {}  # by carrier, once its layer is settled

    def share_out(self, carrier: str, gbps: float, holdings: Iterable[Holding]) -> None:
        """Give a carrier's `gbps` to the holdings on its links in turn, and the rest to spare."""
        gbps_left = gbps * ROUND_OFF
        self._bandwidth[carrier] = gbps_left
        for holding in holdings:
            if holding.gbps <= gbps_left:
                gbps_left -= holding.gbps
            else:
                self.displaced[holding.leg].add(holding.link)
                self.load[holding.link] -= holding.gbps
        for link in sorted(self._study.links_on_carrier[carrier]):
            spare_kept = min(self.spare[link], gbps_left)
            self.load[link] -= self.spare[link] - spare_kept
            self.spare[link] = spare_kept
            gbps_left -= spare_kept

    def _limiting_carrier(self, link: str) -> str | None:
        """Return the carrier whose bandwidth limits a link, if there is one."""
        carrier = self._study.carrier.get(link)
        return carrier.service if carrier and carrier.service in self._bandwidth else None

    def carrier_crossings(self, links: Sequence[str]) -> Counter[str]:
        """Count how often a route crosses each limiting carrier that has several links."""
        crossings: Counter[str] = Counter()
        # No carrier's bandwidth has been shared out yet, so none is limiting.
        if not self._bandwidth:
            return crossings
        for link in links:
            carrier = self._limiting_carrier(link)
            if carrier and len(self._study.links_on_carrier[carrier]) > 1:
                crossings[carrier] += 1
        return crossings

    def _free_on_link(self, link: str) -> float:
        capacity = self._study.link[link].capacity_gbps
        # A link with no capacity given is unlimited.
        return inf if capacity is None else max(0.0, capacity * ROUND_OFF - self.load[link])

    def _free_on_carrier(self, carrier: str) -> float:
        load = sum(self.load[link] for link in self._study.links_on_carrier[carrier])
        return max(0.0, self._bandwidth[carrier] - load)

    def fits(self, links_so_far: Sequence[str], link: str, gbps: float) -> bool:
        """Return whether a circuit that has come over some links has room on one more."""
        if gbps > self._free_on_link(link):
            return False
        carrier = self._limiting_carrier(link)
        if carrier is None:
            return True
        crossings = self.carrier_crossings(links_so_far)[carrier] + 1
        return crossings * gbps <= self._free_on_carrier(carrier)

    def add_ip_traffic(self, traffic: Mapping[str, float]) -> set[str]:
        """Add each link's IP traffic, in its larger direction, and return the overloaded links.

        IP traffic may fill only the share max_utilisation of what circuits leave. If the traffic of
        a carrier's links does not fit on the carrier, all of those links are overloaded.
        """
        max_utilisation = self._study.settings.max_utilisation
        overloaded = set()
        needed_on_carrier: dict[str, dict[str, float]] = defaultdict(dict)  # by carrier and link
        for link, gbps in traffic.items():
            free = self._free_on_link(link)
            if gbps > free * max_utilisation:
                overloaded.add(link)
            carrier = self._limiting_carrier(link)
            if gbps and carrier:
                needed_on_carrier[carrier][link] = min(gbps / max_utilisation, free)
        for carrier, needed_by_link in needed_on_carrier.items():
            free = self._free_on_carrier(carrier)
            needed = sum(needed_by_link.values())
            if needed > free:
                overloaded.update(needed_by_link)
            self._bandwidth[carrier] -= min(free, needed)
        return overloaded
