"""The room on links and on their carriers in one state, stated afresh."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf

from netavail.model.study import Study

ROUND_OFF = 1 + 1e-9
Holding = tuple[int, str, float]  # the number of a leg, a link, and Gb/s


class Room:
    """It begins with what is held while nothing has failed, and follows the layers upwards."""

    def __init__(self, study: Study, held: Mapping[str, float], spare: Mapping[str, float]) -> None:
        self._study = study
        self.load = defaultdict(float, held)
        self.spare = dict(spare)
        self.displaced: dict[int, set[str]] = defaultdict(set)  # links, by the number of a leg
        self._bandwidth: dict[str, float] = {}  # by carrier, once its layer is settled

    def deal_out(self, carrier: str, gbps: float, holdings: Iterable[Holding]) -> None:
        """Give a carrier's `gbps` to the holdings on its links in turn, and the rest to spare."""
        left = gbps * ROUND_OFF
        self._bandwidth[carrier] = left
        for leg, link, held in holdings:
            if held <= left:
                left -= held
            else:
                self.displaced[leg].add(link)
                self.load[link] -= held
        for link in sorted(self._study.links_on_carrier[carrier]):
            kept = min(self.spare[link], left)
            self.load[link] -= self.spare[link] - kept
            self.spare[link] = kept
            left -= kept

    def carrier_of(self, link: str) -> str | None:
        """Return the carrier whose bandwidth limits a link, if there is one."""
        carrier = self._study.carrier.get(link)
        return carrier.service if carrier and carrier.service in self._bandwidth else None

    def shared_carriers(self, links: Sequence[str]) -> Counter[str]:
        """Count how often a route crosses each carrier that has several links."""
        carriers = filter(None, map(self.carrier_of, links if self._bandwidth else ()))
        return Counter(c for c in carriers if len(self._study.links_on_carrier[c]) > 1)

    def _on_link(self, link: str) -> float:
        capacity = self._study.link[link].capacity_gbps
        return inf if capacity is None else max(0.0, capacity * ROUND_OFF - self.load[link])

    def _on_carrier(self, carrier: str) -> float:
        load = sum(self.load[link] for link in self._study.links_on_carrier[carrier])
        return max(0.0, self._bandwidth[carrier] - load)

    def fits(self, so_far: Sequence[str], link: str, gbps: float) -> bool:
        """Whether a circuit that has come over the links `so_far` has room on one more."""
        if gbps > self._on_link(link):
            return False
        carrier = self.carrier_of(link)
        if carrier is None:
            return True
        return (self.shared_carriers(so_far)[carrier] + 1) * gbps <= self._on_carrier(carrier)

    def take_packets(self, traffic: Mapping[str, float]) -> set[str]:
        """Load links with their larger direction of IP traffic, and return the overloaded ones."""
        utilisation = self._study.settings.max_utilisation
        overloaded = set()
        asked: dict[str, dict[str, float]] = defaultdict(dict)  # by carrier and link
        for link, gbps in traffic.items():
            if gbps > self._on_link(link) * utilisation:
                overloaded.add(link)
            if gbps and (carrier := self.carrier_of(link)):
                asked[carrier][link] = min(gbps / utilisation, self._on_link(link))
        for carrier, by_link in asked.items():
            left = self._on_carrier(carrier)
            if sum(by_link.values()) > left:
                overloaded.update(by_link)
            self._bandwidth[carrier] -= min(left, sum(by_link.values()))
        return overloaded
