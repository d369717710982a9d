"""A network, its restored circuits and its IP flows, as the arrays that the kernels read.

Lists of lists are kept flat: the entries of row r are `values[starts[r] : starts[r + 1]]`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from netavail.engine.paths.search import distances
from netavail.engine.structures.structure import Array, ElementSet
from netavail.model.rows.network import Service
from netavail.model.topology.route import Route
from netavail.protection.network import Network
from netavail.protection.routing import Router

Leg = tuple[Service, Sequence[Route]]
SLACK = 1 + 1e-9  # ten services of 0.1 Gb/s fit into 1
ALL_LOST = 10**9  # lost traffic is counted in so many parts, which fit 32 bits
DEAD = 1 << 30  # among the routes that a failure hits: it takes the service's own end down
# Of equally available routes the shorter is taken; then that of fewer hops, or of earlier links.
_BY_KM, _BY_HOPS, _BY_ROW = 1e-8, 1e-11, 1e-12


class CsrLists(NamedTuple):
    starts: Array
    values: Array


def csr_lists(rows: Iterable[Iterable[int]]) -> CsrLists:
    each = [list(row) for row in rows]
    starts = np.cumsum([0, *map(len, each)], dtype=np.int64)
    return CsrLists(starts, np.array([value for row in each for value in row], np.int64))


class GraphArrays(NamedTuple):
    """An arc is an edge in one direction; those of a vertex follow one another."""

    arcs: CsrLists  # by vertex, the edge of each
    far: Array  # by arc
    km: Array  # by edge
    metric: Array
    cost: Array  # by edge: the weight of what it has alone
    shared: CsrLists  # by edge: the elements that others have too
    weight: Array  # by element
    hub: Array  # by element: the vertex at which all its edges meet, or -1
    passing: Array  # by vertex: the weight of going through
    ending: Array
    cuts: CsrLists  # by element: the edges that it takes down,
    blocks: Array  # the vertex that it closes to transit, or -1,
    stops: Array  # and the one at which it lets no service end
    carrier: Array  # by edge: the carrier whose bandwidth limits it, or -1
    carried: CsrLists  # by carrier: its edges


class State(NamedTuple):
    """The network in the one state that a kernel is working on."""

    cut: Array  # by edge
    blocked: Array  # by vertex
    stopped: Array
    load: Array  # by edge
    capacity: Array
    bandwidth: Array  # by carrier


class Displacements(NamedTuple):
    """What carriers cannot hold. A case is one carrier at one bandwidth, and has entries."""

    cases: CsrLists  # by state
    starts: Array  # by case: its first entry
    edge: Array  # by entry
    gbps: Array
    circuit: Array  # the restored circuit that held it, or -1,
    routes: Array  # and its routes over that edge, as bits


class Demands(NamedTuple):
    """Circuits in the order in which they are served, or flows."""

    source: Array
    ends: CsrLists
    gbps: Array
    max_km: Array
    max_hops: Array
    hit: CsrLists  # by element: the demands whose routes it is on,
    hit_routes: Array  # and which routes, as bits
    all_routes: Array  # the bits of all a circuit's routes
    holds: CsrLists  # the edges of those routes, each as often as it is held
    goal: Array  # a row of `ahead`
    ahead: Array  # for each set of ends: no more than the weight from each vertex to them


def graph_arrays(router: Router) -> GraphArrays:
    network, study = router.network, router.network.study
    weight = np.array(router.weights) / (sum(router.weights) or 1)
    graph, whole_km = network.graph, sum(link.km for link in study.links) or 1
    cuts, shared, hub = defaultdict(list), [], np.full(len(weight), -1)
    cost = np.zeros(len(graph.edges))
    for index, edge in enumerate(graph.edges):
        layer = network.graph_at(edge.a)
        shared.append([e for e in sorted(edge.needs & layer.shared) if weight[e]])
        hub[shared[-1]] = [layer.hub.get(element, -1) for element in shared[-1]]
        ties = _BY_KM * edge.length / whole_km + _BY_HOPS + _BY_ROW * index / len(cost)
        cost[index] = weight[list(edge.needs - layer.shared)].sum() + ties
        nodes = (graph.passing[end] & graph.ending[end] for end in (edge.a, edge.b))
        for element in edge.needs.union(*nodes):
            cuts[element].append(index)
    blocks, stops = np.full((2, len(weight)), -1)
    for vertex, (passing, ending) in enumerate(zip(graph.passing, graph.ending, strict=True)):
        blocks[list(passing)], stops[list(ending)] = vertex, vertex
    carried = [
        [network.edge_index[link] for link in links] for links in study.links_on_carrier.values()
    ]
    carrier = np.full(len(graph.edges), -1)
    for number, edges in enumerate(carried):
        carrier[edges] = number
    return GraphArrays(
        csr_lists([index for index, _ in arcs] for arcs in graph.arcs),
        csr_lists([far for _, far in arcs] for arcs in graph.arcs).values,
        np.array([edge.length for edge in graph.edges], float),
        np.array([link.igp_metric for link in study.links], float),
        cost,
        csr_lists(shared),
        weight,
        hub,
        np.array([weight[list(needs)].sum() for needs in graph.passing]),
        np.array([weight[list(needs)].sum() for needs in graph.ending]),
        csr_lists(cuts[element] for element in range(len(weight))),
        blocks,
        stops,
        carrier,
        csr_lists(carried),
    )


def intact_state(wires: GraphArrays, held: Array, capacity: Array) -> State:
    return State(
        cut=np.zeros(len(held), bool),
        blocked=np.zeros(len(wires.passing), bool),
        stopped=np.zeros(len(wires.passing), bool),
        load=held.copy(),
        capacity=capacity,
        bandwidth=np.full(len(wires.carried.starts) - 1, np.inf),
    )


def held_routes(service: Service, routes: Sequence[Route]) -> Sequence[Route]:
    """Those that a restoring service holds until it has to look for another."""
    return () if service.scheme.routes_by_metric else routes[: service.scheme.routes_used]


def demands_of(network: Network, wires: GraphArrays, legs: Sequence[Leg]) -> Demands:
    hit: dict[int, Counter[int]] = defaultdict(Counter)
    goals: dict[ElementSet, int] = {}
    connections, holds = [network.connection(service) for service, _ in legs], []
    for index, ((service, routes), own) in enumerate(zip(legs, connections, strict=True)):
        routes = held_routes(service, routes)[:30]
        for place, route in enumerate(routes):
            for element in network.needs(service, route):
                hit[element][index] |= 1 << place
        for element in own.series | own.graph.ending[own.source]:
            hit[element][index] |= DEAD
        holds.append([network.edge_index[link] for route in routes for link in route.links])
        goals.setdefault(own.targets, len(goals))
    cost, passing = wires.cost.tolist(), wires.passing.tolist()
    ahead = np.zeros((len(goals), len(passing)))
    for row, ends in enumerate(goals):
        ahead[row] = distances(network.graph, {v: wires.ending[v] for v in ends}, cost, passing)
    elements = range(len(wires.weight))
    return Demands(
        np.array([each.source for each in connections], np.int64),
        csr_lists([network.vertex_index[end] for end in service.targets] for service, _ in legs),
        np.array([service.bandwidth_gbps or 0 for service, _ in legs], float),
        np.array([service.reach_km for service, _ in legs], float),
        np.array([service.max_hops or inf for service, _ in legs], float),
        csr_lists(hit[element] for element in elements),
        csr_lists(hit[element].values() for element in elements).values,
        np.array([(1 << len(held_routes(*leg)[:30])) - 1 for leg in legs], np.int64),
        csr_lists(holds),
        np.array([goals[each.targets] for each in connections], np.int64),
        ahead,
    )
