"""Which services are short of capacity in each of many states, layer by layer.

A service is short where it is down, though it would be up if capacity were unlimited. So each gate
is followed in two worlds: the real one, in which its carrier may be short, and the ideal one.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from netavail.contingency.allocation.arrays import Leg, Lists, demands_of, lists, wires_of
from netavail.contingency.allocation.circuits import SLACK, State, scratch_for
from netavail.contingency.allocation.flows import trees_for
from netavail.contingency.allocation.holdings import holdings
from netavail.contingency.allocation.kernel import Layer, runner
from netavail.contingency.shared_backups import Claim, spare_capacity
from netavail.engine.structures.composite import element_sets
from netavail.engine.structures.in_states import InStates, as_set, as_states
from netavail.engine.structures.structure import Array, ElementSet, incidence
from netavail.model.layers import Layers
from netavail.model.network import Service
from netavail.protection.routing import Router
from netavail.protection.structures import structure_of

_Key = tuple[str, str]  # a service and the end, or ends, of one leg


class Blocked(NamedTuple):
    """An entry for each state in which one of the services is short."""

    state: Array
    row: Array
    link: Array  # one that is full; or TOO_LONG


class Allocator:
    """It judges `services`, while all those of the study compete.

    With `everywhere`, it also follows the traffic on networks whose links are unlimited.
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
        self.router, self.network, self.services = router, router.network, services
        study, layers = self.network.study, Layers(self.network.study)
        self.held = holdings(router, claims, failing)
        self._spare = spare_capacity(self.network, claims, failing)
        self._circuits: dict[int, list[Leg]] = defaultdict(list)  # these three by layer
        self._flows: dict[int, list[Leg]] = defaultdict(list)
        self._claims: dict[int, list[Claim]] = defaultdict(list)
        self._competing: dict[str, Service] = {}
        for service in sorted(study.all_services.values(), key=lambda each: each.turn):
            scheme, has_limits = service.scheme, bool(service.max_km or service.max_hops)
            if scheme.restores and (
                everywhere or layers.limited_link(service) or (scheme.by_metric and has_limits)
            ):
                legs = [leg for leg in service.legs(router.routing(service).routes) if leg[1]]
                kind = self._flows if scheme.by_metric else self._circuits
                kind[layers.of_service(service)] += legs
                self._competing[service.service] = service
        for claim in claims if with_shared else ():
            self._competing[claim.service] = study.all_services[claim.service]
            self._claims[layers.of_service(self._competing[claim.service])].append(claim)
        self._gates: dict[int, list[int]] = defaultdict(list)  # by the layer of their carriers
        self._doubtful: set[int] = set()  # the gates whose two worlds can differ
        for gate, carrier in sorted(self.network.carrier_at.items()):
            self._gates[layers.of_service(carrier)].append(gate)
            if self._competes(carrier) or self._rests_on_doubt(carrier):
                self._doubtful.add(gate)
        self._simple = {s.service: row for row, s in enumerate(services) if self._is_simple(s)}
        self.rows = [
            r for r, s in enumerate(services) if self._competes(s) or self._rests_on_doubt(s)
        ]
        self._others = [row for row in self.rows if self._simple.get(services[row].service) != row]
        self._layers: dict[int, Layer] = {}
        self._planned = 0.0  # work, which says whether compiled code pays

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
        one_end = service.least_ends == 1
        return one_end and self._competes(service) and not self._rests_on_doubt(service)

    @cached_property
    def elements(self) -> ElementSet:
        """All that can make a difference."""
        services = (*self._competing.values(), *(self.services[row] for row in self.rows))
        each = (structure_of(self.network, s, self.router.routing(s).routes) for s in services)
        return self.network.all_under(needs for one in each for needs in element_sets(one))

    @cached_property
    def work(self) -> float:
        """Of a state with two or three failures, in routes to find."""
        links = len(self.network.edge)
        hops = sum(len(r[0].links) for legs in self._circuits.values() for _, r in legs)
        ends = {
            end for legs in self._flows.values() for s, _ in legs for end in (s.source, *s.targets)
        }
        return 3 + 2.5 * hops / links + len(ends) * links / 100 + len(self._others) / 20

    def get_ready(self, states: int) -> None:
        """Before so many more states are judged."""
        self._planned += states * self.work
        for number in sorted({*self._circuits, *self._flows} - set(self._layers)):
            wires = wires_of(self.router)
            legs = self._circuits[number], self._flows[number]
            circuits, flows = (demands_of(self.network, wires, each) for each in legs)
            has_limits = any(s.max_km or s.max_hops for s, _ in self._flows[number])
            share = self.network.study.settings.max_utilisation
            layer = Layer(
                wires,
                circuits,
                flows,
                self.held,
                share,
                has_limits,
                lists([]),
                trees_for(wires, flows),
            )
            prepare = runner(self._planned)[0]
            detours = prepare(layer, self._state(layer, self.held), scratch_for(wires))
            self._layers[number] = layer._replace(detours=detours)

    @staticmethod
    def _state(layer: Layer, capacity: Array) -> State:
        blocked, stopped = np.zeros((2, len(layer.wires.passing)), bool)
        return State(np.zeros(len(capacity), bool), blocked, stopped, layer.held.copy(), capacity)

    def judge(self, failed: csr_array, capacity: Array, loads: Array | None = None) -> Blocked:
        """`failed` has a row for each state and a column for each element. `loads`, by state, kind
        and link, gets what circuits add to `held`, and then the larger direction of IP."""
        worlds = _Worlds(failed, bool(self._gates or self._claims or self._others))
        found = [np.zeros((0, 3), int)]
        for number in sorted({*self._layers, *self._claims, *self._gates}):
            refusals = self._refused_claims(self._claims.get(number, []), worlds)
            if number in self._layers:
                refusals |= self._refused_demands(number, worlds, capacity, loads)
            for key, (states, links) in refusals.items():
                worlds.refused[key] = states, links
                if (row := self._simple.get(key[0])) is not None:
                    found.append(np.column_stack([states, np.full(len(states), row), links]))
            for gate in self._gates.get(number, ()):
                carrier = self.network.carrier_at[gate]
                worlds.add_gate(gate, *self._down(carrier, worlds, gate in self._doubtful))
        for row in self._others if any(len(s) for s, _ in worlds.refused.values()) else ():
            real, ideal, links = self._down(self.services[row], worlds, True)
            states = as_states(real & ~ideal)
            found.append(np.column_stack([states, np.full(len(states), row), links[states]]))
        return Blocked(*np.concatenate(found).T)

    def _refused_demands(
        self, number: int, worlds: "_Worlds", capacity: Array, loads: Array | None
    ) -> dict[_Key, tuple[Array, Array]]:
        layer, failed = self._layers[number], worlds.with_gates(len(self.router.weights))
        states = Lists(failed.indptr.astype(np.int64), failed.indices.astype(np.int64))
        work = (
            self._state(layer, capacity),
            trees_for(layer.wires, layer.flows),
            scratch_for(layer.wires),
        )
        judge = runner(self._planned)[1]
        short = judge(layer, states, *work, np.zeros((0, 2, 0)) if loads is None else loads)
        short = short.reshape(-1, 3)
        short = short[np.argsort(short[:, 1], kind="stable")]
        demands, starts = np.unique(short[:, 1], return_index=True)
        legs = [*self._circuits[number], *self._flows[number]]
        return {
            (legs[demand][0].service, legs[demand][0].to): (own[:, 0], own[:, 2])
            for demand, own in zip(demands.tolist(), np.split(short, starts)[1:], strict=True)
        }

    def _refused_claims(
        self, claims: Sequence[Claim], worlds: "_Worlds"
    ) -> dict[_Key, tuple[Array, Array]]:
        used: dict[str, Array] = defaultdict(lambda: np.zeros(worlds.count))
        refusals = {}
        for claim in claims:
            asking = as_states(
                worlds.real.any_out(claim.working) & ~worlds.real.any_out(claim.backup)
            )
            full = np.full(len(asking), -1)
            for link in claim.links:
                no_room = used[link][asking] + claim.gbps > self._spare[link] * SLACK
                full[no_room] = self.network.edge[link]
            for link in claim.links:
                used[link][asking[full < 0]] += claim.gbps
            refusals[claim.service, claim.to] = asking[full >= 0], full[full >= 0]
        return refusals

    def _down(self, service: Service, worlds: "_Worlds", in_doubt: bool) -> tuple[int, int, Array]:
        """The states in which it is down, really and ideally; and by state, a link to blame."""
        real, ideal, links = [], [], worlds.full_below.copy()
        for leg, routes in service.legs(self.router.routing(service).routes):
            structure = structure_of(self.network, leg, routes)
            ideal.append(worlds.ideal.down(structure))
            real.append(worlds.real.down(structure) if in_doubt else ideal[-1])
            for gate in self.network.needs(leg, routes[0]) & worlds.full.keys() if routes else ():
                links = np.where(worlds.full[gate] != -1, worlds.full[gate], links)
            if self._competes(service) and (leg.service, leg.to) in worlds.refused:
                states, full = worlds.refused[leg.service, leg.to]
                links[states] = full
                real[-1] |= as_set(states)
        fewer_than = worlds.real.fewer_than
        return fewer_than(service.least_ends, real), fewer_than(service.least_ends, ideal), links


class _Worlds:
    """What is known of some states so far."""

    def __init__(self, failed: csr_array, needed: bool) -> None:
        self.failed, self.count = failed, failed.shape[0]
        self.real, self.ideal = (InStates(failed if needed else failed[:0]) for _ in range(2))
        self.refused: dict[_Key, tuple[Array, Array]] = {}
        self.full: dict[int, Array] = {}  # by gate and state: the link that its carrier is short of
        self.full_below = np.full(self.count, -1)  # the same, of any carrier

    def add_gate(self, gate: int, real: int, ideal: int, links: Array) -> None:
        self.real.out[gate], self.ideal.out[gate] = real, ideal
        if len(short := as_states(real & ~ideal)):
            self.full[gate] = np.full(self.count, -1)
            self.full[gate][short] = self.full_below[short] = links[short]

    def with_gates(self, columns: int) -> csr_array:
        gates = range(self.failed.shape[1], columns)
        if not gates:
            return self.failed
        down = incidence([as_states(self.real.out.get(gate, 0)) for gate in gates], self.count)
        return csr_array(hstack([self.failed, down.T], format="csr"))
