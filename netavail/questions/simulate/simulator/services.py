"""Which services are down while some elements are."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from netavail.model.rows.network import Service
from netavail.model.study import Element, Study
from netavail.model.topology.layers import Layers
from netavail.model.topology.route import Route
from netavail.questions.simulate.simulator.capacity import (
    Forwarding,
    Ranking,
    best_route,
    held_by,
)
from netavail.questions.simulate.simulator.room import ROUND_OFF, Holding, Room
from netavail.questions.simulate.simulator.schemes import GETS_THROUGH, Failures, Wiring

_RESTORED = ("restoration", "1+1+R")


class Leg(NamedTuple):
    """A service, or if it needs several ends, the same service to one of them alone."""

    row: int
    service: Service
    routes: Sequence[Route]
    limited: bool  # it could meet a link that has a capacity, or whose carrier could be full

    @property
    def working(self) -> Sequence[Route]:
        return self.routes if self.service.protection == "split" else self.routes[:1]

    @property
    def spare_links(self) -> set[str]:
        return set(self.routes[-1].links) - set(self.routes[0].links)

    def elements(self) -> Iterator[Element]:
        yield Element("service", self.service.service)
        for route in self.working:
            yield from (Element("node", node) for node in route.nodes)
            yield from (Element("transit", node) for node in route.nodes[1:-1])
            yield from (Element("terminal", route.nodes[end]) for end in (0, -1))
            yield from (Element("link", link) for link in route.links)


class Outcome(NamedTuple):
    lost: set[int]  # legs
    down: set[int]  # rows
    hit: dict[int, float]  # rows that have switched, with the hours that it took


class Services:
    """Its rows are the study's services, and then those that routes in carried_by stand for."""

    def __init__(
        self, study: Study, routes: Mapping[str, Sequence[Route]], ranking: Ranking
    ) -> None:
        self.study, self.ranking, self.wiring = study, ranking, Wiring(study)
        self.elements, self.services = list(study.elements()), list(study.all_services.values())
        self.members = {
            r.risk: [study.elements_named(m, ("link", "node"))[0] for m in r.members]
            for r in study.risks
        }
        layers, rows = Layers(study), {s.service: row for row, s in enumerate(self.services)}
        self.layer = [layers.of_service(service) for service in self.services]
        self.carrier = {link: rows[carrier.service] for link, carrier in study.carrier.items()}
        self.legs: list[Leg] = []  # in the order in which they claim capacity
        self.legs_of: dict[int, range] = {}  # their numbers, by row
        self.may_lose = [0] * len(rows)
        for service in sorted(
            self.services, key=lambda s: inf if s.priority is None else s.priority
        ):
            self._add_legs(rows[service.service], routes[service.service], layers)
        self.users: dict[Element, set[int]] = defaultdict(set)
        for number, leg in enumerate(self.legs):
            is_ip = leg.service.protection == "ecmp"
            for element in self._on_shortest_paths(leg.service) if is_ip else leg.elements():
                self.users[element].add(number)
        for name, members in self.members.items():
            self.users[Element("risk", name)] = set[int]().union(*(self.users[m] for m in members))
        self.flows = {n for n, leg in enumerate(self.legs) if leg.service.protection == "ecmp"}
        if not any(self.legs[n].limited or self._has_limits(n) for n in self.flows):
            self.flows.clear()
        self.never = {row for row, count in enumerate(self.may_lose) if count < 0}
        shares_spare = any(leg.service.protection == "shared" for leg in self.legs)
        self.contested = bool(study.has_capacities or self.flows or shares_spare)
        limiting = study.carrier_bandwidth if study.has_capacities else {}
        self.limiting_carriers = {rows[name]: gbps for name, gbps in limiting.items()}
        self.spare = self._spare()
        self.held = dict(self.spare)
        self.holdings: dict[str, list[Holding]] = defaultdict(list)  # by carrier
        for number, leg in enumerate(self.legs):
            for link, gbps in self._held_by(leg).items():
                self.held[link] += gbps
                if link in study.carrier:
                    self.holdings[study.carrier[link].service].append((number, link, gbps))

    def _add_legs(self, row: int, routes: Sequence[Route], layers: Layers) -> None:
        service = self.services[row]
        needed = len(service.targets) if service.ends_needed == "all" else int(service.ends_needed)
        each = [(service, routes)]
        if needed > 1:
            each = [
                (replace(service, targets=(end,)), [r for r in routes if r.nodes[-1] == end])
                for end in sorted(service.targets)
            ]
        least = service.routes_needed if service.protection == "split" else 1
        limited = bool(self.study.has_capacities and layers.limited_link(service))
        legs = [Leg(row, one, own, limited) for one, own in each if len(own) >= least]
        self.legs_of[row] = range(len(self.legs), len(self.legs) + len(legs))
        self.legs += legs
        self.may_lose[row] = len(legs) - needed

    def _has_limits(self, number: int) -> bool:
        return bool(self.legs[number].service.max_km or self.legs[number].service.max_hops)

    def _held_by(self, leg: Leg) -> dict[str, float]:
        times = held_by(self.study, leg.service.protection, leg.routes)
        return {link: times[link] * (leg.service.bandwidth_gbps or 0) for link in times}

    def _on_shortest_paths(self, service: Service) -> Iterator[Element]:
        """Yield all that an IP service runs over while nothing has failed."""
        intact = Forwarding(self.wiring, Failures([], self.members))
        spread = intact.spread(service.source, service.targets)
        yield Element("service", service.service)
        for end in (service.source, *spread.at_end):
            yield Element("node", end)
            yield Element("terminal", end)
        for link, node in spread.on_arc:
            yield Element("link", link)
            if node not in spread.at_end:
                yield Element("node", node)
                yield Element("transit", node)

    def _spare(self) -> dict[str, float]:
        """As given, or else enough for the worst single failure."""
        study, worst = self.study, defaultdict[str, float](float)
        shared = {n for n, leg in enumerate(self.legs) if leg.service.protection == "shared"}
        for element in self.elements if shared else ():
            if any(
                p.quantity
                and (p.item.rate or p.line.test_interval_h or p.planned(study.settings.measure))
                for p in study.parts(element)
            ):
                outcome, load = (
                    self._outcome([element], with_capacity=False),
                    defaultdict[str, float](float),
                )
                cut = (Element("link", k) for k, row in self.carrier.items() if row in outcome.down)
                hit = self.users[element].union(*(self.users[link] for link in cut))
                for leg in (self.legs[number] for number in hit & shared - outcome.lost):
                    for link in leg.spare_links:
                        load[link] += leg.service.bandwidth_gbps or 0
                        worst[link] = max(worst[link], load[link])
        return {
            k.link: worst[k.link] if k.spare_gbps is None else k.spare_gbps for k in study.links
        }

    def judge(self, failed: Sequence[int]) -> tuple[list[int], dict[int, float]]:
        """Of the study's services: those that are down, and those that have switched."""
        _, down, hit = self._outcome(
            [self.elements[number] for number in failed], with_capacity=True
        )
        count = len(self.study.services)
        return [row for row in down if row < count], {r: h for r, h in hit.items() if r < count}

    def _outcome(self, failed: list[Element], with_capacity: bool) -> Outcome:
        outcome = Outcome(set(), set(self.never), {})
        room = Room(self.study, self.held, self.spare) if with_capacity and self.contested else None
        for layer in sorted(set(self.layer)):
            cut = [Element("link", k) for k, row in self.carrier.items() if row in outcome.down]
            out = [*failed, *cut]
            state = Failures(out, self.members)
            touched = set[int]().union(*(self.users.get(element, ()) for element in out))
            hit = [n for n in sorted(touched) if self.layer[self.legs[n].row] == layer]
            lost = {number for number in hit if not self._gets_through(self.legs[number], state)}
            if room:
                lost |= self._without_room(hit, lost, layer, out, state, room)
            outcome.lost.update(lost)
            counts = Counter(self.legs[number].row for number in lost)
            outcome.down.update(row for row, count in counts.items() if count > self.may_lose[row])
            self._note_hits(outcome, hit, layer)
            for row, gbps in self.limiting_carriers.items():
                if room and self.layer[row] == layer:
                    share = 1.0 if row in outcome.down else self._share_up(row, out, room)
                    name = self.services[row].service
                    room.deal_out(name, gbps * share, self.holdings[name])
        return outcome

    def _as_seen_by(self, number: int, out: list[Element], room: Room) -> Failures:
        """For a leg that has lost its room on a link, that link is down."""
        lost_links = (Element("link", link) for link in room.displaced.get(number, ()))
        return Failures([*out, *lost_links], self.members)

    def _share_up(self, row: int, out: list[Element], room: Room) -> float:
        """Return the share of its bandwidth that a carrier has, given that it is up."""
        if self.services[row].protection != "split":
            return 1.0
        shares = []
        for number in self.legs_of[row]:
            routes = self.legs[number].routes
            routes_up = sum(map(self._as_seen_by(number, out, room).carries, routes))
            enough = routes_up >= self.services[row].routes_needed
            shares.append(routes_up / len(routes) if enough else 0.0)
        return sorted(shares)[self.may_lose[row]]

    def _without_room(
        self,
        hit: list[int],
        cut_off: set[int],
        layer: int,
        out: list[Element],
        state: Failures,
        room: Room,
    ) -> set[int]:
        """Return the legs of a layer that are lost for lack of room."""
        views = dict.fromkeys(hit, state)
        short = set()
        for number in room.displaced:
            leg = self.legs[number]
            if self.layer[leg.row] == layer:
                views[number] = self._as_seen_by(number, out, room)
                restores = leg.service.protection in _RESTORED
                if not restores and not self._gets_through(leg, views[number]):
                    short.add(number)
        views = dict(sorted(views.items()))
        on_backups = [
            number
            for number, view in views.items()
            if self.legs[number].service.protection == "shared"
            and number not in cut_off | short
            and not view.carries(self.legs[number].routes[0])
        ]
        short |= self._refused(on_backups, room)
        short |= self._not_restored(views, state, room)
        return short | self._congested(layer, state, room)

    def _note_hits(self, outcome: Outcome, hit: list[int], layer: int) -> None:
        times = [
            (self.legs[number].row, self.study.settings.switch_h(scheme))
            for number in hit
            if (scheme := self.legs[number].service.protection) != "none"
        ]
        for link, row in self.carrier.items():
            if row in outcome.hit:
                above = (self.legs[n].row for n in self.users.get(Element("link", link), ()))
                times += [(each, outcome.hit[row]) for each in above if self.layer[each] == layer]
        for row, hours in times:
            if row not in outcome.down:
                outcome.hit[row] = max(hours, outcome.hit.get(row, 0.0))

    def _has_its_ends(self, leg: Leg, state: Failures) -> bool:
        service = leg.service
        return (
            service.source not in state.no_ending and service.service not in state.names["service"]
        )

    def _gets_through(self, leg: Leg, state: Failures) -> bool:
        rule = GETS_THROUGH[leg.service.protection]
        return self._has_its_ends(leg, state) and rule(self.wiring, leg.service, leg.routes, state)

    def _refused(self, on_backups: list[int], room: Room) -> set[int]:
        used: dict[str, float] = defaultdict(float)
        refused = set()
        for number in on_backups:
            links = self.legs[number].spare_links
            gbps = self.legs[number].service.bandwidth_gbps or 0
            if all(used[link] + gbps <= room.spare[link] * ROUND_OFF for link in links):
                used.update({link: used[link] + gbps for link in links})
            else:
                refused.add(number)
        return refused

    def _must_move(self, leg: Leg, view: Failures) -> bool:
        if not leg.limited or leg.service.protection not in _RESTORED:
            return False
        routes = leg.routes[:1] if leg.service.protection == "restoration" else leg.routes
        return not (self._has_its_ends(leg, view) and any(map(view.carries, routes)))

    def _not_restored(self, views: dict[int, Failures], state: Failures, room: Room) -> set[int]:
        """Move the circuits that have lost their routes, and return those that find no room."""
        moving = [number for number in views if self._must_move(self.legs[number], views[number])]
        for number in moving:
            for link, gbps in self._held_by(self.legs[number]).items():
                if link not in room.displaced.get(number, ()):
                    room.load[link] -= gbps
        short = set()
        for number in (n for n in moving if self._has_its_ends(self.legs[n], state)):
            service = self.legs[number].service
            links = best_route(self.wiring, self.ranking, service, state, room)
            if links is None:
                short.add(number)
            for link in links or ():
                room.load[link] += service.bandwidth_gbps or 0
        return short

    def _congested(self, layer: int, state: Failures, room: Room) -> set[int]:
        # A flow that is past its limits still sends.
        flows = (n for n in self.flows if self.layer[self.legs[n].row] == layer)
        free = {n: replace(self.legs[n].service, max_km=None, max_hops=None) for n in flows}
        sending = {
            number: self.legs[number].service
            for number, service in free.items()
            if self._gets_through(self.legs[number]._replace(service=service), state)
        }
        return Forwarding(self.wiring, state).congested(sending, room) if sending else set()
