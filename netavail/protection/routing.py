"""A service's routes: those given, and the best for those that are not."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import islice, takewhile
from operator import mul
from typing import NamedTuple

from netavail import limits
from netavail.engine.paths.disjoint import FlowNetwork
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import Connection, Graph, Stages, TooLarge, Walk
from netavail.model.notation.routes import given_routes
from netavail.model.rows.network import Service
from netavail.model.scheme import Scheme
from netavail.model.study import Element
from netavail.model.topology.route import Route
from netavail.protection import notes as routing_notes
from netavail.protection.carried_pairs import CarriedPairSearch
from netavail.protection.carrier_overlap import CarrierOverlap
from netavail.protection.network import Network
from netavail.protection.pairs import PairSearch
from netavail.protection.some_ends import RoutesByEnd, SomeEndsSearch
from netavail.protection.structures import structure_of

_HEALED = 1e-4  # what is hoped to be left of a node or risk: less than any other way's chance
_AS_HOPED = 1.001
_TIE = 1e-6


class Routing(NamedTuple):
    routes: tuple[Route, ...]
    notes: tuple[str, ...] = ()


class Router:
    """For each element: `failure_hazards` is -ln(1 - U), `work_hazards` what planned work adds to that, and
    `failure_rates` how often it fails in an hour.
    """

    def __init__(
        self,
        network: Network,
        failures: Sequence[float],
        work: Sequence[float],
        rates: Sequence[float],
    ) -> None:
        gates = {
            each.gate: each.weight for each in network.carried.values() if each.gate is not None
        }
        nothing = [0.0] * len(gates)
        self.network, self.failure_hazards = (
            network,
            [*failures, *(gates[g] for g in sorted(gates))],
        )
        self.work_hazards, self.failure_rates = [*work, *nothing], [*rates, *nothing]
        self.weights = [
            sum(both) for both in zip(self.failure_hazards, self.work_hazards, strict=True)
        ]
        self._any_work = any(work)
        self._weighs_overlap = bool(gates)
        self._forget_searches()

    def _forget_searches(self) -> None:
        self._finders: dict[tuple[Graph, str], PathFinder] = {}
        self._flows: dict[PathFinder, FlowNetwork] = {}
        self._chosen: dict[object, Routing] = {}
        self._together: dict[object, tuple[RoutesByEnd, bool] | None] = {}

    def with_prices(self, prices: Sequence[float]) -> "Router":
        """Return a router to which each element weighs its price times as much."""
        priced = copy(self)
        priced._scale_weights(prices)  # noqa: SLF001
        return priced

    def _scale_weights(self, prices: Sequence[float]) -> None:
        self.weights = list(map(mul, self.weights, prices))
        self.failure_hazards = self.weights
        self._any_work = False
        self._weighs_overlap = False  # it is known only at the true weights
        self._forget_searches()

    @cached_property
    def carrier_overlap(self) -> CarrierOverlap:
        return CarrierOverlap(self.network, self.failure_hazards)

    def finder(self, graph: Graph, with_work: bool = True) -> PathFinder:
        if (key := (graph, "" if with_work else "failures")) not in self._finders:
            self._finders[key] = PathFinder(
                graph, self.weights if with_work else self.failure_hazards
            )
        return self._finders[key]

    def routing(self, service: Service, with_backup: bool = False) -> Routing:
        """Of a service with several ends needed, the routes to each end follow one another."""
        given = given_routes(self.network.study, service)
        if service.least_ends == 1:
            return self.to_one_end(service, tuple(given), with_backup=with_backup)
        legs = service.legs(given)
        together = self._chosen_together(service, tuple(given))
        notes: list[str] = []
        if together:
            routes_by_end, proved = together
            legs = [(leg, routes_by_end.get(leg.to, own)) for leg, own in legs]
            notes = [] if proved else [routing_notes.not_proved_note(2)]
        routes = list[Route]()
        ends_by_note = defaultdict[str, list[str]](list)
        for leg, own in legs:
            found = self.to_one_end(leg, tuple(own), with_backup=with_backup)
            routes += found.routes
            for note in found.notes:
                ends_by_note[note].append(leg.to)
        notes += routing_notes.notes_for_ends(ends_by_note)
        return Routing(tuple(routes), tuple(notes))

    def _chosen_together(
        self, service: Service, given: tuple[Route, ...]
    ) -> tuple[RoutesByEnd, bool] | None:
        """Return None where each end takes the routes that are best for it alone."""
        if service.scheme.restores or service.least_ends >= len(service.targets):
            return None
        ends = (service.source, frozenset(service.targets), service.least_ends)
        reach = (service.max_km, service.max_hops)
        key = (service.protection, service.least_routes, given, ends, reach)
        if key not in self._together:
            self._together[key] = SomeEndsSearch(self, service, given).best()
        return self._together[key]

    def to_one_end(
        self, service: Service, routes: tuple[Route, ...], *, with_backup: bool = False
    ) -> Routing:
        """Complete the given `routes` of a service that needs only one end."""
        scheme = service.scheme
        paired = with_backup or scheme.routes_chosen > 1
        if len(routes) >= (2 if paired else 1):
            return Routing(
                routes, routing_notes.sharing_notes(self.network, service, routes) if paired else ()
            )
        ends, reach = (service.source, service.targets), (service.max_km, service.max_hops)
        key = (scheme.link_weights, scheme.routes_by_metric, paired, routes, ends, reach)
        if key not in self._chosen:
            self._chosen[key] = self._choose(service, routes, paired=paired)
        return self._chosen[key]

    def _choose(self, service: Service, given: tuple[Route, ...], paired: bool) -> Routing:
        connection, cut_short = self.network.connection(service), self._cut_short()
        if service.scheme.routes_by_metric and not given:
            given = self._shortest(connection)
            if not paired or not given:
                return Routing(given, () if given else (routing_notes.no_route_note(connection),))
        if paired:
            routes, proved = self._best_pair(service, connection, given)
            if self._weighs_overlap and len(routes) == 2:
                search = CarriedPairSearch(self, service, connection, routes)
                routes, proved_with_overlap = search.best(keep_working=bool(given))
                proved = proved and proved_with_overlap
        else:
            routes, proved = self._best_route(service, connection), True
        proved = proved and self._cut_short() == cut_short
        if not routes:
            return Routing((), (routing_notes.no_route_note(connection),))
        if not paired:
            return Routing(routes, () if proved else (routing_notes.not_proved_note(1),))
        if len(routes) == 1:
            return Routing(routes, (routing_notes.no_second_route_note(connection),))
        unproved = () if proved else (routing_notes.not_proved_note(2),)
        return Routing(
            routes, routing_notes.sharing_notes(self.network, service, routes) + unproved
        )

    def _shortest(self, connection: Connection) -> tuple[Route, ...]:
        """By igp_metric; of equals, the most available."""
        network, key = self.network, (connection.graph, "igp_metric")
        if key not in self._finders:
            weights = [weight * _TIE for weight in self.weights]
            for link in network.study.links:
                weights[network.element_index[Element("link", link.link)]] += link.igp_metric
            self._finders[key] = PathFinder(connection.graph, weights)
        walk = self._finders[key].shortest_path(connection)
        return (network.route(walk),) if walk else ()

    def _cut_short(self) -> int:
        return sum(finder.cut_short for finder in self._finders.values())

    def _best_pair(
        self, service: Service, connection: Connection, given: tuple[Route, ...]
    ) -> tuple[tuple[Route, ...], bool]:
        """Jobs on two routes never meet, so the best pair may be that by failures alone."""
        pair = self._pair(True, service, connection, given)
        if not self._any_work:
            return pair
        other = self._pair(False, service, connection, given)

        def down(found: tuple[tuple[Route, ...], bool]) -> float:
            return self.estimate((tuple(self.network.needs(service, r) for r in found[0]),))

        return other if down(other) < down(pair) * (1 - 1e-9) else pair

    def _pair(
        self, with_work: bool, service: Service, connection: Connection, given: tuple[Route, ...]
    ) -> tuple[tuple[Route, ...], bool]:
        """The routes, and whether they are proved best by the finder's weights."""
        network, finder = self.network, self.finder(connection.graph, with_work=with_work)
        search = PairSearch(finder, self.weights if with_work else self.failure_hazards, connection)
        if given:
            backup, proved = search.backup_for(network.needs(service, given[0]))
            return ((*given, network.route(backup)) if backup else given), proved
        first = finder.shortest_path(connection)
        if first is None:
            return (), True
        if finder not in self._flows:
            self._flows[finder] = FlowNetwork(finder)
        pair = search.best(first, self._flows[finder])
        walks = dict.fromkeys((pair.working, pair.backup) if pair else [first])
        return tuple(map(network.route, walks)), not pair or pair.proved

    def _best_route(self, service: Service, connection: Connection) -> tuple[Route, ...]:
        """A scheme that heals its route is searched as if all healed, and judged by what does."""
        plain = self.finder(connection.graph)
        finder = self._finder_for(service.scheme, connection.graph)
        first = finder.shortest_path(connection)
        if first is None or finder is plain:
            return (self.network.route(first),) if first else ()

        switch_h = self.network.study.settings.switch_h(service.protection)

        def down(walk: Walk) -> float:
            structure = structure_of(self.network, service, [self.network.route(walk)])
            if not isinstance(structure, tuple):
                return hoped(walk)
            healed = connection.needs(walk).difference(
                *(frozenset.intersection(*s) for s in structure)
            )
            return self.estimate(structure) + switch_h * sum(self.failure_rates[e] for e in healed)

        def hoped(walk: Walk) -> float:
            ends = self.network.end_needs(service, self.network.route(walk))
            between = sum(finder.weights[element] for element in connection.needs(walk) - ends)
            return between + sum(self.weights[element] for element in ends)

        best, least = first, down(first)
        if least > hoped(first) * _AS_HOPED:
            others = [plain.shortest_path(connection) or first]
            with suppress(TooLarge):
                in_order = finder.paths_by_weight(connection, limits.PAIR_SEARCH_STEPS)
                hopeful = takewhile(lambda walk: hoped(walk) < least, in_order)
                others.extend(islice(hopeful, limits.HEALED_CANDIDATES))
            best = min([first, *others], key=down)
        return (self.network.route(best),)

    def estimate(self, stages: Stages) -> float:
        """Unavailability to the leading order, with one planned job at a time."""
        total, counted = 0.0, frozenset[int]()
        for stage in filter(None, stages):
            common = frozenset.intersection(*stage)
            total += sum(self.weights[element] for element in common - counted)
            counted |= common
            failed, worked = 1.0, 0.0
            for needs in stage:
                own = sum(self.failure_hazards[element] for element in needs - common)
                jobs = sum(self.work_hazards[element] for element in needs - common)
                failed, worked = failed * own, worked * own + failed * jobs
            total += failed + worked
        return total

    def _finder_for(self, scheme: Scheme, graph: Graph) -> PathFinder:
        if scheme.link_weights is None:
            return self.finder(graph)
        if (graph, scheme.name) not in self._finders:
            network, weights = self.network, list(self.weights)
            number = {
                link: network.element_index[Element("link", link)] for link in network.edge_index
            }
            own = {link: weights[each] for link, each in number.items()}
            for link, carried in network.carried.items():
                own[link] += sum(weights[element] for element in carried.needs)
            healed = scheme.link_weights(network.study, own)
            for link in healed:
                edge = network.graph.edges[network.edge_index[link]]
                nodes = network.graph.passing[edge.a] | network.graph.passing[edge.b]
                for element in edge.needs | nodes if scheme.uses_rings else edge.needs:
                    weights[element] = self.weights[element] * _HEALED
            for link, left in healed.items():
                weights[number[link]] = left
            self._finders[graph, scheme.name] = PathFinder(graph, weights)
        return self._finders[graph, scheme.name]
