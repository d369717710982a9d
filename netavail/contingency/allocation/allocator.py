"""Which services are short of capacity in each of many states, layer by layer.

A service is short where it is down, though it would be up if capacity were unlimited. In each
layer, shared backups claim spare capacity, circuits are restored, and IP traffic takes what is
left. That settles the layer's carriers: which of them are down, and what bandwidth the others have
for the links that ride on them.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.contingency.allocation.arrays import (
    ALL_LOST,
    SLACK,
    CsrLists,
    Leg,
    csr_lists,
    demands_of,
    graph_arrays,
    intact_state,
)
from netavail.contingency.allocation.carriers import Carriers, displacements_of
from netavail.contingency.allocation.circuits import scratch_for
from netavail.contingency.allocation.flows import trees_for
from netavail.contingency.allocation.holdings import (
    LegKey,
    capacities,
    held_by_link,
    holdings_in_turn,
    leg_key,
    legs_in_turn,
    services_in_turn,
    spare_by_link,
)
from netavail.contingency.allocation.kernel import Batch, Layer, kernels_for
from netavail.contingency.allocation.state_batch import NO_LINK, Down, Refusals, StateBatch
from netavail.contingency.shared_backups import Claim
from netavail.engine.structures.batch_evaluation import from_bit_set, to_bit_set
from netavail.engine.structures.composite import element_sets
from netavail.engine.structures.structure import Array, ElementSet
from netavail.model.rows.network import Service
from netavail.model.study import Element
from netavail.model.topology.layers import Layers
from netavail.protection.routing import Router
from netavail.protection.structures import structure_of


class Blocked(NamedTuple):
    """An entry for each state in which one of the services is short."""

    state: Array
    row: Array
    link: Array  # one that is full; or TOO_LONG
    lost: Array  # of its traffic, in parts of ALL_LOST: a congested IP service loses only some


class Allocation(NamedTuple):
    blocked: Blocked
    share: Array  # by state and carrier: the share of its routes that are up; 1 if it is down


class Allocator:
    """It judges `services`, while all those of the study compete.

    With `everywhere`, it also follows the traffic on networks whose links are unlimited. `rows` are
    the services that can be short at all.
    """

    def __init__(
        self,
        router: Router,
        services: Sequence[Service],
        claims: Sequence[Claim],
        failing: ElementSet,
        with_shared: bool,
        everywhere: bool = False,
    ) -> None:
        self.router = router
        self.network = router.network
        self.services = services
        layers = Layers(self.network.study)
        holdings = holdings_in_turn(router)
        self._spare = spare_by_link(router, claims, failing)
        self.held = held_by_link(holdings, self._spare)
        self.carriers = Carriers(self.network.study, holdings, self._spare)
        # These are by the layer in which they are settled.
        self._circuits: dict[int, list[Leg]] = defaultdict(list)
        self._flows: dict[int, list[Leg]] = defaultdict(list)
        self._claims: dict[int, list[Claim]] = defaultdict(list)
        self._gates: dict[int, list[int]] = defaultdict(list)
        self._ungated: dict[int, list[tuple[Service, ElementSet]]] = defaultdict(list)
        self._carriers: dict[int, list[int]] = defaultdict(list)
        self._competing: dict[str, Service] = {}  # those that can be refused or displaced
        self._doubtful: set[int] = set()  # the gates and links whose two worlds can differ
        self._add_demands(layers, everywhere=everywhere)
        self._add_claims(layers, claims if with_shared else ())
        self._displaceable = self._add_carriers(layers)
        self._add_gates(layers)
        self._simple = {s.service: row for row, s in enumerate(services) if self._is_simple(s)}
        self.rows = [
            r for r, s in enumerate(services) if self._competes(s) or self._rests_on_doubt(s)
        ]
        self._others = [row for row in self.rows if self._simple.get(services[row].service) != row]
        self._layers: dict[int, Layer] = {}
        self._planned = 0.0  # work, which says whether compiled code pays

    def _add_demands(self, layers: Layers, *, everywhere: bool) -> None:
        for service in services_in_turn(self.network.study):
            scheme = service.scheme
            limits_ip_paths = scheme.routes_by_metric and (service.max_km or service.max_hops)
            if scheme.restores and (everywhere or layers.limited_link(service) or limits_ip_paths):
                demands = self._flows if scheme.routes_by_metric else self._circuits
                demands[layers.of_service(service)] += legs_in_turn(self.router, service)
                self._competing[service.service] = service

    def _add_claims(self, layers: Layers, claims: Sequence[Claim]) -> None:
        services = self.network.study.all_services
        turn = {name: n for n, name in enumerate(dict.fromkeys(each.service for each in claims))}
        for claim in sorted(claims, key=lambda claim: (turn[claim.service], claim.to)):
            self._competing[claim.service] = services[claim.service]
            self._claims[layers.of_service(services[claim.service])].append(claim)

    def _add_carriers(self, layers: Layers) -> set[str]:
        """Return the services that a carrier may be too small for."""
        displaceable = set()
        for number, carrier in enumerate(self.carriers.services):
            self._carriers[layers.of_service(carrier)].append(number)
            least_share = 1.0
            if carrier.scheme.spreads_bandwidth:
                counts = [len(routes) for _, routes in legs_in_turn(self.router, carrier)]
                least_share = min(1.0, carrier.routes_needed / max(counts, default=1))
            for holding in self.carriers.at_risk(number, least_share):
                name = holding.leg[0]
                displaceable.add(name)
                self._competing[name] = self.network.study.all_services[name]
        return displaceable

    def _add_gates(self, layers: Layers) -> None:
        # An unprotected carrier has no gate. Where it is displaced, its links stand for it.
        for link, carrier in self.network.study.carrier.items():
            if self.network.carried[link].gate is None and carrier.service in self._displaceable:
                elements = self.network.numbers([Element("link", link)])
                self._ungated[layers.of_service(carrier)].append((carrier, elements))
                self._doubtful |= elements
        for gate, carrier in sorted(self.network.carrier_at.items()):
            self._gates[layers.of_service(carrier)].append(gate)
            if self._competes(carrier) or self._rests_on_doubt(carrier):
                self._doubtful.add(gate)

    def _competes(self, service: Service) -> bool:
        rival = self._competing.get(service.service)
        return rival is not None and rival.protection == service.protection

    def _rests_on_doubt(self, service: Service) -> bool:
        if not self._doubtful:
            return False
        structure = structure_of(self.network, service, self.router.routing(service).routes)
        return not all(map(self._doubtful.isdisjoint, element_sets(structure)))

    def _is_simple(self, service: Service) -> bool:
        """Whether it is short just when it is refused."""
        if service.service in self._displaceable and not service.scheme.restores:
            return False
        one_end = service.least_ends == 1
        return one_end and self._competes(service) and not self._rests_on_doubt(service)

    @cached_property
    def elements(self) -> ElementSet:
        """All that can make a difference, to the services or to the bandwidth of a carrier."""
        split = (carrier for carrier in self.carriers.services if carrier.scheme.spreads_bandwidth)
        services = (*self._competing.values(), *split, *(self.services[row] for row in self.rows))
        each = (structure_of(self.network, s, self.router.routing(s).routes) for s in services)
        return self.network.all_under(needs for one in each for needs in element_sets(one))

    @cached_property
    def route_searches_per_state(self) -> float:
        """Of a state with two or three failures, in routes to find."""
        links = len(self.network.edge_index)
        hops = sum(len(r[0].links) for legs in self._circuits.values() for _, r in legs)
        ends = {
            end for legs in self._flows.values() for s, _ in legs for end in (s.source, *s.targets)
        }
        return 3 + 2.5 * hops / links + len(ends) * links / 100 + len(self._others) / 20

    def prepare_for(self, states: int) -> None:
        """Before so many more states are judged."""
        self._planned += states * self.route_searches_per_state
        for number in sorted({*self._circuits, *self._flows} - set(self._layers)):
            wires = graph_arrays(self.router)
            flows = demands_of(self.network, wires, self._flows[number])
            layer = Layer(
                wires=wires,
                circuits=demands_of(self.network, wires, self._circuits[number]),
                flows=flows,
                held=self.held,
                utilisation=self.network.study.settings.max_utilisation,
                has_limits=any(s.max_km or s.max_hops for s, _ in self._flows[number]),
                detours=csr_lists([]),
                intact=trees_for(wires, flows),
            )
            prepare = kernels_for(self._planned)[0]
            state = intact_state(wires, self.held, self.held)
            self._layers[number] = layer._replace(detours=prepare(layer, state, scratch_for(wires)))

    def find_blocked(
        self, failed: csr_array, capacity: Array, loads: Array | None = None
    ) -> Blocked:
        """Return who is short in some states, as `allocate` finds it."""
        return self.allocate(failed, capacity, loads=loads).blocked

    def allocate(
        self,
        failed: csr_array,
        capacity: Array,
        *,
        bandwidth: Array | None = None,
        loads: Array | None = None,
    ) -> Allocation:
        """Share out the capacity in some states.

        Args:
            failed: A row for each state and a column for each element.
            capacity: Each link's own.
            bandwidth: Of the `carriers`, if it is to be more than the study gives them.
            loads: By state, kind and link. It gets what circuits add to `held`, and then the
                larger direction of IP traffic.
        """
        bandwidth = self.carriers.bandwidth if bandwidth is None else bandwidth
        follows = bool(self._gates or self._claims or self._others or self._carriers)
        worlds = StateBatch(self.network, failed, bandwidth, follows_structures=follows)
        found = [np.zeros((0, len(Blocked._fields)), int)]
        numbers = {*self._layers, *self._claims, *self._gates, *self._ungated, *self._carriers}
        for number in sorted(numbers):
            refused = self._refused_claims(self._claims.get(number, []), worlds)
            if number in self._layers:
                refused |= self._refused_demands(number, worlds, capacity, loads)
            worlds.refused |= refused
            for (name, _), refusals in refused.items():
                if name in self._simple:
                    found.append(_entries(self._simple[name], refusals))
            self._settle_carriers(number, worlds, bandwidth)
        for row in self._others if worlds.any_short() else ():
            down = self._down(self.services[row], worlds, in_doubt=True)
            states = from_bit_set(down.real & ~down.ideal)
            found.append(_entries(row, Refusals(states, down.links[states], down.lost[states])))
        return Allocation(Blocked(*np.concatenate(found).T), worlds.share)

    def link_capacities(self, failed: csr_array) -> Array:
        """Return, by state and link, its capacity or its carrier's bandwidth, whichever is less."""
        study = self.network.study
        capacity = np.tile(capacities(study), (failed.shape[0], 1))
        if study.carrier_bandwidth:
            self.prepare_for(failed.shape[0])
            bandwidth = self.allocate(failed, capacities(study)).share * self.carriers.bandwidth
            for number, carrier in enumerate(study.carrier_bandwidth):
                edges = [self.network.edge_index[link] for link in study.links_on_carrier[carrier]]
                capacity[:, edges] = np.minimum(capacity[:, edges], bandwidth[:, [number]])
        return capacity

    def _settle_carriers(self, layer: int, worlds: StateBatch, bandwidth: Array) -> None:
        for gate in self._gates.get(layer, ()):
            carrier = self.network.carrier_at[gate]
            worlds.add_gate(gate, self._down(carrier, worlds, in_doubt=gate in self._doubtful))
        for carrier, elements in self._ungated.get(layer, ()):
            worlds.add_links(elements, self._down(carrier, worlds, in_doubt=True))
        for number in self._carriers.get(layer, ()):
            carrier = self.carriers.services[number]
            if carrier.scheme.spreads_bandwidth:
                worlds.share[:, number] = self._share_up(carrier, worlds)
            worlds.bandwidth[:, number] = worlds.share[:, number] * bandwidth[number]
            for shortfall in self.carriers.shortfalls(number, worlds.bandwidth[:, number]):
                worlds.add_shortfall(shortfall)

    def _share_up(self, carrier: Service, worlds: StateBatch) -> Array:
        """Return, by state, the share of a split carrier's routes that are up.

        With several ends, that is the share of the worst among those that it needs. Where the
        carrier is down its links are down too, and so nothing has to be displaced from them.
        """
        shares = np.zeros((carrier.least_ends, worlds.count))
        for leg, routes in legs_in_turn(self.router, carrier):
            real = worlds.real_for(leg_key(leg))
            routes_up = np.full(worlds.count, len(routes))
            for route in routes:
                routes_up[from_bit_set(real.any_out(self.network.needs(leg, route)))] -= 1
            share = np.where(routes_up >= carrier.routes_needed, routes_up / len(routes), 0.0)
            shares = np.vstack([shares, share])
        share = np.sort(shares, axis=0)[-carrier.least_ends]
        return np.where(share > 0, share, 1.0)

    def _refused_demands(
        self, number: int, worlds: StateBatch, capacity: Array, loads: Array | None
    ) -> dict[LegKey, Refusals]:
        layer = self._layers[number]
        failed = worlds.really_failed(len(self.router.weights))
        batch = Batch(
            failed=CsrLists(failed.indptr.astype(np.int64), failed.indices.astype(np.int64)),
            bandwidth=worlds.bandwidth,
            displacements=displacements_of(
                worlds.shortfalls, self._circuits[number], self.network.edge_index, worlds.count
            ),
            loads=np.zeros((0, 2, 0)) if loads is None else loads,
        )
        state = intact_state(layer.wires, self.held, capacity)
        trees = trees_for(layer.wires, layer.flows)
        judge = kernels_for(self._planned)[1]
        short = judge(layer, batch, state, trees, scratch_for(layer.wires)).reshape(-1, 4)
        short = short.take(np.argsort(short[:, 1], kind="stable"), axis=0)
        (starts,) = np.nonzero(np.diff(short[:, 1], prepend=-1))
        demands = short[starts, 1]
        legs = [*self._circuits[number], *self._flows[number]]
        return {
            leg_key(legs[demand][0]): Refusals(entries[:, 0], entries[:, 2], entries[:, 3])
            for demand, entries in zip(demands.tolist(), np.split(short, starts)[1:], strict=True)
        }

    def _refused_claims(
        self, claims: Sequence[Claim], worlds: StateBatch
    ) -> dict[LegKey, Refusals]:
        used: dict[str, Array] = {}  # by link and state: spare capacity that is taken, or lost
        refused = {}
        for claim in claims:
            real = worlds.real_for((claim.service, claim.to))
            asking = from_bit_set(real.any_out(claim.working) & ~real.any_out(claim.backup))
            full = np.full(len(asking), NO_LINK)
            for link in claim.links:
                if link not in used:
                    used[link] = np.zeros(worlds.count) + worlds.spare_lost(link)
                no_room = used[link][asking] + claim.gbps > self._spare[link] * SLACK
                full[no_room] = self.network.edge_index[link]
            fits = full == NO_LINK
            for link in claim.links:
                used[link][asking[fits]] += claim.gbps
            lost = np.full(np.count_nonzero(~fits), ALL_LOST)
            refused[claim.service, claim.to] = Refusals(asking[~fits], full[~fits], lost)
        return refused

    def _down(self, service: Service, worlds: StateBatch, *, in_doubt: bool) -> Down:
        """Without `in_doubt`, the service is known to fare alike in both worlds."""
        real = []
        ideal = []
        lost = []
        links = worlds.full_below.copy()
        competes = self._competes(service)
        for leg, routes in service.legs(self.router.routing(service).routes):
            key = leg_key(leg)
            structure = structure_of(self.network, leg, routes)
            # The kernel has dealt with a restored circuit that is displaced.
            is_displaced = competes and key in worlds.displaced and not leg.scheme.restores
            world = worlds.real_for(key) if is_displaced else worlds.real
            ideal.append(worlds.ideal.down(structure))
            real.append(world.down(structure) if in_doubt else ideal[-1])
            for gate in self.network.needs(leg, routes[0]) & worlds.full.keys() if routes else ():
                links = np.where(worlds.full[gate] != NO_LINK, worlds.full[gate], links)
            for link, states in worlds.displaced[key].items() if is_displaced else ():
                links[from_bit_set(states)] = self.network.edge_index[link]
            refusals = worlds.refused.get(key) if competes else None
            if leg.scheme.routes_by_metric:
                lost.append(_traffic_lost(real[-1], refusals, worlds.count))
            if refusals is not None:
                links[refusals.states] = refusals.links
                real[-1] |= to_bit_set(refusals.states)
        needed = service.least_ends
        return Down(
            real=worlds.real.fewer_than(needed, real),
            ideal=worlds.real.fewer_than(needed, ideal),
            links=links,
            # A service loses as much as the worst of the ends that it needs.
            lost=np.sort(lost, axis=0)[needed - 1] if lost else np.full(worlds.count, ALL_LOST),
        )


def _traffic_lost(cut_off: int, refusals: Refusals | None, state_count: int) -> Array:
    """Return, by state, what one leg of an IP service loses, in parts of ALL_LOST."""
    lost = np.zeros(state_count, int)
    if refusals is not None:
        lost[refusals.states] = refusals.lost
    lost[from_bit_set(cut_off)] = ALL_LOST
    return lost


def _entries(row: int, refusals: Refusals) -> Array:
    """Return a line for each refusal, with the fields of `Blocked` as its columns."""
    rows = np.full(len(refusals.states), row)
    return np.column_stack([refusals.states, rows, refusals.links, refusals.lost])
