"""Each scheme's meaning, stated afresh: does a service get through while some elements are down?"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf

from netavail.model.rows.network import Link, Service
from netavail.model.study import Element, Study
from netavail.model.topology.route import Route


class Failures:
    """One state of the network."""

    def __init__(self, failed: Iterable[Element], members: dict[str, list[Element]]) -> None:
        self.names: dict[str, set[str]] = defaultdict(set)
        for element in failed:
            for kind, name in members[element.name] if element.kind == "risk" else [element]:
                self.names[kind].add(name)
        self.links = self.names["link"]
        self.no_passing = self.names["node"] | self.names["transit"]
        self.no_ending = self.names["node"] | self.names["terminal"]
        self.reached: dict[str, set[str]] = {}

    def carries(self, route: Route) -> bool:
        return (
            self.links.isdisjoint(route.links)
            and self.no_passing.isdisjoint(route.nodes[1:-1])
            and route.nodes[-1] not in self.no_ending
        )


Adjacent = dict[str, list[tuple[str, str, float]]]  # link, far end and km


def _adjacent(links: Iterable[Link]) -> Adjacent:
    found: Adjacent = defaultdict(list)
    for link in links:
        found[link.a].append((link.link, link.b, link.km))
        found[link.b].append((link.link, link.a, link.km))
    return found


def _reach(adjacent: Adjacent, source: str, state: Failures) -> set[str]:
    seen, waiting = {source}, [source]
    for here in waiting:
        for link, far, _ in adjacent[here]:
            if far not in seen and link not in state.links:
                seen.add(far)
                if far not in state.no_passing:
                    waiting.append(far)
    return seen


def _reach_within(adjacent: Adjacent, service: Service, state: Failures) -> set[str]:
    shortest, last, hops = {service.source: 0.0}, {service.source: 0.0}, 0
    while last and hops < (service.max_hops or inf):
        hops, fresh = hops + 1, {}
        for here, so_far in last.items():
            for link, far, km in adjacent[here]:
                if (
                    link not in state.links
                    and shortest.get(far, inf) > so_far + km <= service.reach_km
                ):
                    shortest[far] = fresh[far] = so_far + km
        last = {node: km for node, km in fresh.items() if node not in state.no_passing}
    return set(shortest)


class Wiring:
    """The network's links, by node."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.adjacent = _adjacent(study.links)
        self.row = {link: row for row, link in enumerate(study.link)}
        self.rings = {name: _adjacent(links) for name, links in study.rings.items()}


def _ends_among(reached: set[str], service: Service, state: Failures) -> bool:
    return any(target in reached and target not in state.no_ending for target in service.targets)


def _on_its_routes(_: Wiring, service: Service, routes: Sequence[Route], state: Failures) -> bool:
    return any(map(state.carries, routes))


def _split(_: Wiring, service: Service, routes: Sequence[Route], state: Failures) -> bool:
    return sum(map(state.carries, routes)) >= service.routes_needed


def _span(wiring: Wiring, service: Service, routes: Sequence[Route], state: Failures) -> bool:
    nodes = routes[0].nodes
    hops = (wiring.study.links_between[frozenset(hop)] for hop in pairwise(nodes))
    shortest = [min((k.km for k in hop if k.link not in state.links), default=inf) for hop in hops]
    passable = nodes[-1] not in state.no_ending and state.no_passing.isdisjoint(nodes[1:-1])
    return passable and inf not in shortest and service.allows(sum(shortest), len(shortest))


def _ways_round(adjacent: Adjacent, ends: Sequence[str], state: Failures) -> set[tuple[float, int]]:
    """The km and hops of each way that is open between two nodes of a ring, or of a lone link."""
    ways = set()
    for link, here, km in adjacent[ends[0]]:
        hops = 1
        while link not in state.links and here != ends[-1] and here not in state.no_passing:
            link, here, more = next(arc for arc in adjacent[here] if arc[0] != link)
            km, hops = km + more, hops + 1
        if link not in state.links and here == ends[-1]:
            ways.add((km, hops))
    return ways


def _ring(wiring: Wiring, service: Service, routes: Sequence[Route], state: Failures) -> bool:
    route = routes[0]
    links = [wiring.study.link[name] for name in route.links]
    rings = [link.ring for link in links]
    joints = [i for i in range(1, len(rings)) if rings[i] is None or rings[i] != rings[i - 1]]
    so_far = {(0.0, 0)}
    for start, end in pairwise([0, *joints, len(rings)]):
        adjacent = wiring.rings.get(rings[start] or "") or _adjacent([links[start]])
        ways = _ways_round(adjacent, route.nodes[start : end + 1], state)
        so_far = {(km + more, hops + n) for km, hops in so_far for more, n in ways}
        # Of ways with as many hops, only the shortest can matter.
        shortest = {hops: km for km, hops in sorted(so_far, reverse=True)}
        so_far = {(km, hops) for hops, km in shortest.items() if service.allows(km, hops)}
    passable = state.no_passing.isdisjoint(route.nodes[joint] for joint in joints)
    return bool(so_far) and passable and route.nodes[-1] not in state.no_ending


def _segment(wiring: Wiring, service: Service, routes: Sequence[Route], state: Failures) -> bool:
    links = (wiring.study.link[name] for route in routes for name in route.links)
    return _ends_among(_reach_within(_adjacent(links), service, state), service, state)


def _restored(wiring: Wiring, service: Service, routes: Sequence[Route], state: Failures) -> bool:
    source = service.source
    if service.max_km or service.max_hops:
        return _ends_among(_reach_within(wiring.adjacent, service, state), service, state)
    if source in state.no_passing:
        return _ends_among(_reach(wiring.adjacent, source, state), service, state)
    # All nodes that can be passed through, and reach one another, reach the same nodes.
    known = (each for each in state.reached.values() if source in each)
    reached = next(known, set()) or _reach(wiring.adjacent, source, state)
    state.reached.setdefault(min(reached - state.no_passing), reached)
    return _ends_among(reached, service, state)


GETS_THROUGH = {
    "none": _on_its_routes,
    "span": _span,
    "ring": _ring,
    "shared": _on_its_routes,  # and it must find spare capacity
    "1:1": _on_its_routes,
    "1+1": _on_its_routes,
    "segment": _segment,
    "restoration": _restored,
    "1+1+R": _restored,
    "split": _split,
    "ecmp": _restored,  # and none of its traffic may be congested
}
