"""Circuits and capacity, stated again: what each scheme holds, and where a circuit is restored."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import fsum
from typing import NamedTuple

from netavail import limits
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.route import Route
from netavail.questions.simulate.simulator.room import Room
from netavail.questions.simulate.simulator.schemes import Adjacency, Failures


class RouteRanking(NamedTuple):
    """What makes one route more available than another. Like the routes, it is given.

    A route's weight is the sum over the elements that it needs, each counted once. Elements are
    numbers, and the lighter route is the more available.
    """

    elements_of_link: Mapping[str, frozenset[int]]
    elements_to_pass: Mapping[str, frozenset[int]]  # by node
    elements_to_end: Mapping[str, frozenset[int]]  # by node
    shared_elements: frozenset[int]  # those that a route could meet twice, such as risks
    weights: Sequence[float]

    def weight_of(self, elements: frozenset[int]) -> float:
        """Return the weight of some elements, which does not depend on their order."""
        return fsum(self.weights[element] for element in elements)


def held_by(study: Study, scheme: str, routes: Sequence[Route]) -> dict[str, float]:
    """Return how many times its bandwidth a service holds on each link.

    The links are in the order in which they get room: along the routes, and then by name.
    """
    route_links = [link for route in routes for link in route.links]
    held_links = _held_links(study, scheme, routes)
    times_held = Counter(held_links)
    share = 1 / len(routes) if scheme == "split" else 1.0
    in_turn = [*route_links, *sorted(held_links)]
    return {link: times_held[link] * share for link in in_turn if link in times_held}


def _held_links(study: Study, scheme: str, routes: Sequence[Route]) -> list[str]:
    """Return the links on which a scheme holds capacity. A link that is held twice comes twice."""
    working = routes[0]
    route_links = [link for route in routes for link in route.links]
    if scheme in ("1+1", "1+1+R", "split"):  # All routes carry traffic at once.
        return route_links
    if scheme in ("1:1", "segment"):  # Only one route does.
        return list(set(route_links))
    if scheme == "span":
        hops = (study.links_between[frozenset(ends)] for ends in pairwise(working.nodes))
        return [link.link for parallel_links in hops for link in parallel_links]
    if scheme == "ring":
        rings = {study.link[link].ring for link in working.links} - {None}
        ring_links = [link.link for link in study.links if link.ring in rings]
        return list({*working.links, *ring_links})
    if scheme == "ecmp":
        return []
    return list(working.links)


class _Path(NamedTuple):
    """A path from the source. Paths are compared by their fields, in this order."""

    weight: float
    km: float
    hops: int
    link_index_sum: int  # It settles the last ties.
    has_arrived: bool  # It ends at its last node, and does not pass through.
    nodes: tuple[str, ...]
    links: tuple[str, ...]
    elements: frozenset[int]


class RestorationSearch:
    """A search for the best route that has room for one circuit in one state.

    This is Dijkstra's method, except that a node may be reached by several paths. A heavier path
    can still win, if it has already met a shared risk that comes again, if it is shorter and the
    service has limits, or if it has used less of a carrier.
    """

    def __init__(
        self,
        network: Adjacency,
        ranking: RouteRanking,
        service: Service,
        state: Failures,
        room: Room,
    ) -> None:
        self._network = network
        self._ranking = ranking
        self._service = service
        self._state = state
        self._room = room
        # The paths that have been followed from each node, with their crossings of carriers.
        self._followed: dict[str, list[tuple[_Path, Counter[str]]]] = defaultdict(list)

    def best_links(self) -> tuple[str, ...] | None:
        """Return the links of the most available route, or None if no route has room.

        Of equally available routes it takes the shortest, and then that with the fewest hops.
        """
        start = _Path(0.0, 0.0, 0, 0, False, (self._service.source,), (), frozenset())
        heap = [start]
        while heap:
            path = heappop(heap)
            if path.has_arrived:
                return path.links
            crossings = self._room.carrier_crossings(path.links)
            if self._is_dominated(path, crossings):
                continue
            self._followed[path.nodes[-1]].append((path, crossings))
            for longer_path in self._extensions(path):
                heappush(heap, longer_path)
        return None

    def _is_dominated(self, path: _Path, crossings: Counter[str]) -> bool:
        """Return whether an earlier path to the same node is as good, however the route goes on."""
        service = self._service
        rivals = [
            (rival, rival_crossings)
            for rival, rival_crossings in self._followed[path.nodes[-1]]
            if (rival.km <= path.km or not service.max_km)
            and (rival.hops <= path.hops or not service.max_hops)
        ]
        # To bound the search, only so many paths are followed on from one node.
        if len(rivals) >= limits.WAYS_TO_A_NODE:
            return True
        shared_elements = path.elements & self._ranking.shared_elements
        for rival, rival_crossings in rivals:
            # At worst the rival must still pay for all the shared elements that this path has met.
            worst_weight = rival.weight + self._ranking.weight_of(shared_elements - rival.elements)
            if worst_weight <= path.weight and rival_crossings <= crossings:
                return True
        return False

    def _extensions(self, path: _Path) -> Iterator[_Path]:
        """Yield the paths that are one link longer, are up, have room and keep to the limits."""
        service = self._service
        hops = path.hops + 1
        for link, far_node, link_km in self._network.hops_at[path.nodes[-1]]:
            km = path.km + link_km
            # `state.links` are the links that are down. `allows` checks max_km and max_hops.
            if far_node in path.nodes or link in self._state.links or not service.allows(km, hops):
                continue
            if not self._room.fits(path.links, link, service.bandwidth_gbps or 0):
                continue
            for has_arrived, node_elements in self._uses_of(far_node):
                elements = path.elements | self._ranking.elements_of_link[link] | node_elements
                # Weights that differ only by round-off must tie.
                weight = float(f"{self._ranking.weight_of(elements):.12e}")
                index_sum = path.link_index_sum + self._network.link_index[link]
                nodes = (*path.nodes, far_node)
                links = (*path.links, link)
                yield _Path(weight, km, hops, index_sum, has_arrived, nodes, links, elements)

    def _uses_of(self, node: str) -> Iterator[tuple[bool, frozenset[int]]]:
        """Yield each possible use of a node: whether the route ends there, and what that needs."""
        # `no_ending` and `no_passing` are the nodes at which failures keep a route from ending, and
        # from passing through.
        if node in self._service.targets and node not in self._state.no_ending:
            yield True, self._ranking.elements_to_end[node]
        if node not in self._state.no_passing:
            yield False, self._ranking.elements_to_pass[node]
