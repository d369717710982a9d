"""Each protection scheme's meaning, stated again: does a service get through in a failure state?

Every rule takes the network, the service, its routes with the working route first, and the state.
It looks only at the way from the source on. The caller checks the source itself, and the capacity.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from netavail.model.rows.network import Link
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.model.topology.route import Route


class Failures:
    """One state of the network. A risk that has failed stands for all of its `members`.

    Attributes:
        links: The links that are down.
        no_passing: The nodes that a route cannot pass through.
        no_ending: The nodes at which a route cannot begin or end.
        services: The services whose own equipment is down.
        known_regions: Sets of nodes that reach one another, as far as they have been searched.
    """

    def __init__(self, failed: Iterable[Element], members: dict[str, list[Element]]) -> None:
        names_by_kind: dict[str, set[str]] = defaultdict(set)
        for element in failed:
            elements_down = members[element.name] if element.kind == "risk" else [element]
            for kind, name in elements_down:
                names_by_kind[kind].add(name)
        self.links = names_by_kind["link"]
        self.no_passing = names_by_kind["node"] | names_by_kind["transit"]
        self.no_ending = names_by_kind["node"] | names_by_kind["terminal"]
        self.services = names_by_kind["service"]
        self.known_regions: list[set[str]] = []

    def route_is_up(self, route: Route) -> bool:
        """Return whether all of a route is up, from its first link on."""
        return (
            self.links.isdisjoint(route.links)
            and self.no_passing.isdisjoint(route.nodes[1:-1])
            and route.nodes[-1] not in self.no_ending
        )


class Hop(NamedTuple):
    """A link, as seen from one of its ends."""

    link: str
    far_node: str
    km: float


class Length(NamedTuple):
    """How long a path is, for a service's max_km and max_hops."""

    km: float
    hops: int


HopsByNode = dict[str, list[Hop]]


def _hops_by_node(links: Iterable[Link]) -> HopsByNode:
    hops: HopsByNode = defaultdict(list)
    for link in links:
        hops[link.a].append(Hop(link.link, link.b, link.km))
        hops[link.b].append(Hop(link.link, link.a, link.km))
    return hops


class Adjacency:
    """The links at each node: of the whole network, and of each ring by itself."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.hops_at = _hops_by_node(study.links)
        self.hops_in_ring = {name: _hops_by_node(links) for name, links in study.rings.items()}
        self.link_index = {link: index for index, link in enumerate(study.link)}


def _reachable(hops_at: HopsByNode, source: str, state: Failures) -> set[str]:
    """Return the nodes that can be reached from a source, by breadth-first search."""
    reached = {source}
    queue = [source]
    for node in queue:  # The queue grows while it is read.
        for link, far_node, _ in hops_at[node]:
            if far_node not in reached and link not in state.links:
                reached.add(far_node)
                if far_node not in state.no_passing:
                    queue.append(far_node)
    return reached


def _reachable_within_limits(hops_at: HopsByNode, service: Service, state: Failures) -> set[str]:
    """Return the nodes that a service can reach within its max_km and max_hops.

    This is the Bellman-Ford method: after round n, `shortest_km` holds for paths of n hops at most.
    """
    shortest_km = {service.source: 0.0}
    improved = dict(shortest_km)
    rounds = 0
    while improved and rounds < (service.max_hops or inf):
        rounds += 1
        newly_improved = {}
        for node, km_so_far in improved.items():
            for link, far_node, link_km in hops_at[node]:
                km = km_so_far + link_km
                is_shorter = km < shortest_km.get(far_node, inf)
                # `reach_km` is max_km with a margin for round-off, or infinite with no limit.
                if is_shorter and km <= service.reach_km and link not in state.links:
                    shortest_km[far_node] = km
                    newly_improved[far_node] = km
        improved = {node: km for node, km in newly_improved.items() if node not in state.no_passing}
    return set(shortest_km)


def _reaches_an_end(reached: set[str], service: Service, state: Failures) -> bool:
    return any(target in reached and target not in state.no_ending for target in service.targets)


def _any_route_is_up(
    _: Adjacency, service: Service, routes: Sequence[Route], state: Failures
) -> bool:
    return any(map(state.route_is_up, routes))


def _enough_routes_are_up(
    _: Adjacency, service: Service, routes: Sequence[Route], state: Failures
) -> bool:
    return sum(map(state.route_is_up, routes)) >= service.routes_needed


def _every_span_is_up(
    network: Adjacency, service: Service, routes: Sequence[Route], state: Failures
) -> bool:
    """Return whether each hop of the working route has one of its parallel links up."""
    nodes = routes[0].nodes
    if nodes[-1] in state.no_ending or not state.no_passing.isdisjoint(nodes[1:-1]):
        return False
    shortest_km = []
    for ends in pairwise(nodes):
        parallel_links = network.study.links_between[frozenset(ends)]
        lengths_up = [link.km for link in parallel_links if link.link not in state.links]
        if not lengths_up:
            return False
        shortest_km.append(min(lengths_up))
    return service.allows(sum(shortest_km), len(shortest_km))


def _open_directions(ring: HopsByNode, start: str, end: str, state: Failures) -> set[Length]:
    """Return the length of each direction round a ring that is open from `start` to `end`.

    A link that is in no ring can be given as a ring of its own, with only one direction.
    """
    lengths = set()
    for link, node, km in ring[start]:
        hops = 1
        while link not in state.links and node != end and node not in state.no_passing:
            link, node, next_km = next(hop for hop in ring[node] if hop.link != link)
            km += next_km
            hops += 1
        if link not in state.links and node == end:
            lengths.add(Length(km, hops))
    return lengths


def _extended(so_far: set[Length], further: set[Length], service: Service) -> set[Length]:
    """Return the lengths of paths made of two parts. Of as many hops, only the shortest is kept."""
    shortest_km: dict[int, float] = {}
    for first in so_far:
        for second in further:
            hops = first.hops + second.hops
            shortest_km[hops] = min(first.km + second.km, shortest_km.get(hops, inf))
    return {Length(km, hops) for hops, km in shortest_km.items() if service.allows(km, hops)}


def _every_ring_is_passable(
    network: Adjacency, service: Service, routes: Sequence[Route], state: Failures
) -> bool:
    """Return whether each stretch of the working route can go one way or the other round its ring.

    The route is cut into stretches at its *joints*, where it leaves a ring. Those nodes must be up.
    """
    route = routes[0]
    links = [network.study.link[name] for name in route.links]
    joints = [
        index
        for index in range(1, len(links))
        if links[index].ring is None or links[index].ring != links[index - 1].ring
    ]
    lengths = {Length(km=0.0, hops=0)}
    for start, end in pairwise([0, *joints, len(links)]):
        first_link = links[start]
        ring = network.hops_in_ring.get(first_link.ring or "") or _hops_by_node([first_link])
        directions = _open_directions(ring, route.nodes[start], route.nodes[end], state)
        lengths = _extended(lengths, directions, service)
    joints_are_up = state.no_passing.isdisjoint(route.nodes[joint] for joint in joints)
    return bool(lengths) and joints_are_up and route.nodes[-1] not in state.no_ending


def _path_exists_on_own_links(
    network: Adjacency, service: Service, routes: Sequence[Route], state: Failures
) -> bool:
    """Return whether any path is up over the links of the service's routes."""
    links = (network.study.link[name] for route in routes for name in route.links)
    reached = _reachable_within_limits(_hops_by_node(links), service, state)
    return _reaches_an_end(reached, service, state)


def _path_exists(
    network: Adjacency, service: Service, routes: Sequence[Route], state: Failures
) -> bool:
    """Return whether any path within the service's limits is up, anywhere in the network."""
    if service.max_km or service.max_hops:
        reached = _reachable_within_limits(network.hops_at, service, state)
    # Such a source joins no region: its neighbours do not reach one another through it.
    elif service.source in state.no_passing:
        reached = _reachable(network.hops_at, service.source, state)
    else:
        reached = _region_of(network, service.source, state)
    return _reaches_an_end(reached, service, state)


def _region_of(network: Adjacency, node: str, state: Failures) -> set[str]:
    """Return what a node that can be passed through reaches.

    All such nodes that reach one another reach the same nodes, so one search serves many services.
    """
    for region in state.known_regions:
        if node in region:
            return region
    region = _reachable(network.hops_at, node, state)
    state.known_regions.append(region)
    return region


GETS_THROUGH: dict[str, Callable[[Adjacency, Service, Sequence[Route], Failures], bool]] = {
    "none": _any_route_is_up,
    "span": _every_span_is_up,
    "ring": _every_ring_is_passable,
    "shared": _any_route_is_up,  # It must also find spare capacity.
    "1:1": _any_route_is_up,
    "1+1": _any_route_is_up,
    "segment": _path_exists_on_own_links,
    "restoration": _path_exists,
    "1+1+R": _path_exists,
    "split": _enough_routes_are_up,
    "ecmp": _path_exists,  # None of its traffic may be congested, either.
}
