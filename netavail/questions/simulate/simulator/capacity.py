"""Capacity, stated afresh: what each scheme holds, where a circuit is restored, and IP loads."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import fsum, inf, isclose
from typing import Any, NamedTuple

from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.route import Route
from netavail.questions.simulate.simulator.room import Room
from netavail.questions.simulate.simulator.schemes import Failures, Wiring

_MOST_WAYS = 32  # to one node, where they differ only in the risks that they have met
Arc = tuple[str, str]  # a link, and the node that it leads to


class Ranking(NamedTuple):
    """What makes one route more available than another: like the routes, it is given."""

    on_link: Mapping[str, frozenset[int]]
    passing: Mapping[str, frozenset[int]]
    ending: Mapping[str, frozenset[int]]
    shared: frozenset[int]  # the elements that a route could meet twice
    weight: Sequence[float]


def held_by(study: Study, scheme: str, routes: Sequence[Route]) -> dict[str, float]:
    """Return how many times its bandwidth a service holds on each link, in the order of its turn.

    That is along its routes, and then by name.
    """
    every = [link for route in routes for link in route.links]
    links = list(routes[0].links)
    if scheme in ("1+1", "1+1+R", "split"):
        links = every
    elif scheme in ("1:1", "segment"):
        links = list(set(every))
    elif scheme == "span":
        links = [
            k.link for hop in pairwise(routes[0].nodes) for k in study.links_between[frozenset(hop)]
        ]
    elif scheme == "ring":
        rings = {study.link[link].ring for link in links} - {None}
        links = list({*links, *(k.link for k in study.links if k.ring in rings)})
    elif scheme == "ecmp":
        links = []
    times = Counter(links)
    share = 1 / len(routes) if scheme == "split" else 1.0
    return {link: times[link] * share for link in (*every, *sorted(links)) if link in times}


def best_route(
    wiring: Wiring,
    ranking: Ranking,
    service: Service,
    state: Failures,
    room: Room,
) -> tuple[str, ...] | None:
    """The links of the most available route; of equals the shortest, then that of fewest hops."""

    def weigh(elements: frozenset[int]) -> float:
        return fsum(ranking.weight[element] for element in elements)

    gbps = service.bandwidth_gbps or 0
    seen: dict[str, list[Any]] = defaultdict(list)
    heap: list[Any] = [(0.0, 0.0, 0, 0, False, (service.source,), (), frozenset())]
    while heap:
        weight, km, hops, rows, arrived, nodes, links, met = heappop(heap)
        if arrived:
            return tuple(links)
        rivals = [
            (w, m, c)
            for w, k, h, m, c in seen[nodes[-1]]
            if (k <= km or not service.max_km) and (h <= hops or not service.max_hops)
        ]
        shared = met & ranking.shared
        crossed = room.shared_carriers(links)
        beaten = (w + weigh(shared - m) <= weight and c <= crossed for w, m, c in rivals)
        if len(rivals) >= _MOST_WAYS or any(beaten):
            continue
        seen[nodes[-1]].append((weight, km, hops, met, crossed))
        for link, far, more in wiring.adjacent[nodes[-1]]:
            if far in nodes or link in state.links or not service.allows(km + more, hops + 1):
                continue
            ends = far in service.targets and far not in state.no_ending
            roles = [(True, ranking.ending[far])] if ends else []
            roles += [] if far in state.no_passing else [(False, ranking.passing[far])]
            for arrives, own in roles if room.fits(links, link, gbps) else ():
                needs = met | ranking.on_link[link] | own
                order = (
                    float(f"{weigh(needs):.12e}"),
                    km + more,
                    hops + 1,
                    rows + wiring.row[link],
                )
                heappush(heap, (*order, arrives, (*nodes, far), (*links, link), needs))
    return None


class Reach(NamedTuple):
    """The share of some traffic that reaches a node, and the most km and hops that it has gone."""

    share: float
    km: float
    hops: int


class Spread(NamedTuple):
    on_arc: dict[Arc, float]  # the share of the traffic
    at_end: dict[str, Reach]


class Forwarding:
    """Where IP traffic goes in one state."""

    def __init__(self, wiring: Wiring, state: Failures) -> None:
        self.wiring, self.state = wiring, state
        self._distances: dict[str, dict[str, float]] = {}

    def distance_to(self, goal: str) -> dict[str, float]:
        """Nearest first."""
        if goal not in self._distances:
            found, heap = dict[str, float](), [(0.0, goal)]
            while heap:
                distance, here = heappop(heap)
                if here in found:
                    continue
                found[here] = distance
                if here == goal or here not in self.state.no_passing:
                    for link, far, _ in self.wiring.adjacent[here]:
                        if link not in self.state.links:
                            heappush(
                                heap, (distance + self.wiring.study.link[link].igp_metric, far)
                            )
            self._distances[goal] = found
        return self._distances[goal]

    def _next_hops(self, here: str, goal: str) -> list[tuple[str, str, float]]:
        distance, state, links = self.distance_to(goal), self.state, self.wiring.study.link
        return [
            (link, far, km)
            for link, far, km in self.wiring.adjacent[here]
            if link not in state.links
            and (far == goal or far not in state.no_passing)
            and isclose(
                distance.get(far, inf) + links[link].igp_metric, distance[here], rel_tol=1e-12
            )
        ]

    def nearest(self, here: str, ends: Collection[str]) -> list[str]:
        """Return all those of the ends that are nearest to a node."""
        distance = {end: self.distance_to(end).get(here, inf) for end in ends}
        least = min(distance.values())
        return [end for end in distance if isclose(distance[end], least, rel_tol=1e-12)]

    def spread(self, source: str, ends: Collection[str]) -> Spread:
        """Follow traffic from its source to the nearest of some ends, hop by hop."""
        ends = self.nearest(source, ends)
        from_source = self.distance_to(source)
        on_arc: dict[Arc, float] = {}
        at = {source: Reach(share=1.0, km=0.0, hops=0)}
        while on_the_way := [node for node in at if node not in ends]:
            here = min(on_the_way, key=from_source.__getitem__)
            so_far = at.pop(here)
            goals = self.nearest(here, ends) if len(ends) > 1 else ends
            onward = dict.fromkeys(hop for goal in goals for hop in self._next_hops(here, goal))
            for link, far, km in onward:
                on_arc[link, far] = so_far.share / len(onward)
                earlier = at.get(far, Reach(share=0.0, km=0.0, hops=0))
                at[far] = Reach(
                    share=earlier.share + on_arc[link, far],
                    km=max(earlier.km, so_far.km + km),
                    hops=max(earlier.hops, so_far.hops + 1),
                )
        return Spread(on_arc, at)

    def congested(self, flows: Mapping[int, Service], room: Room) -> set[int]:
        """Return those of some flows, none of them cut off, that are past a limit or a capacity."""
        load: dict[Arc, float] = defaultdict(float)
        crossed = {}
        found = set()
        for number, flow in flows.items():
            ends = [end for end in flow.targets if end not in self.state.no_ending]
            there = self.spread(flow.source, ends)
            crossed[number] = {link for link, _ in there.on_arc}
            gbps = flow.bandwidth_gbps or 0
            for arc, share in there.on_arc.items():
                load[arc] += share * gbps
            for end, reach in there.at_end.items():
                for arc, share in self.spread(end, [flow.source]).on_arc.items():
                    load[arc] += share * reach.share * gbps
                if not flow.allows(reach.km, reach.hops):
                    found.add(number)
        larger_direction: dict[str, float] = defaultdict(float)
        for (link, _), gbps in load.items():
            larger_direction[link] = max(larger_direction[link], gbps)
        # Traffic comes back over the links on which it went, so it meets both their directions.
        overloaded = room.take_packets(larger_direction)
        return found | {number for number, links in crossed.items() if links & overloaded}
