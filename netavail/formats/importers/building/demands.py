"""The services of an imported study: the file's own, or assumed ones."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx

from netavail.formats.importers.building.unique_names import unique
from netavail.formats.importers.topology import Demand, Topology
from netavail.model.rows.network import Link, Node, Service
from netavail.model.schemes import restoration, unprotected

CLIENT = "assumed client"
MOST_FOR_ALL_PAIRS = 30
_RESTORED, _UNPROTECTED = restoration.SCHEME.name, unprotected.SCHEME.name


def services_of(
    topology: Topology, nodes: Mapping[str, Node], links: Sequence[Link]
) -> list[Service]:
    """`nodes` are by the file's keys."""
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(node.node for node in nodes.values())
    for link in links:
        graph.add_edge(link.a, link.b, link.link, km=link.km)
    return _stated(topology, nodes, graph) or _assumed(topology, list(nodes.values()), graph)


def _stated(
    topology: Topology, nodes: Mapping[str, Node], graph: "nx.MultiGraph[str]"
) -> list[Service]:
    services, taken, pairs = [], dict[str, int](), set()
    for demand in topology.demands:
        keys = demand.a, demand.b
        if demand.a == demand.b or not all(key in nodes and nodes[key].add_drop for key in keys):
            what = "demands do not join two nodes where a service can end, and are dropped"
            topology.count(what, demand.name)
            continue
        if frozenset(keys) in pairs and demand.gbps is None and "GNPy" not in topology.format:
            topology.count("demands repeat a pair of nodes and are merged")
            continue
        pairs.add(frozenset(keys))
        a, b = (nodes[key].node for key in keys)
        name = unique(demand.name or f"{a} - {b}", taken)
        service = Service(name, a, (b,), _RESTORED, bom=CLIENT)
        service = replace(service, bandwidth_gbps=demand.gbps or None)
        services.append(_routed(topology, service, demand, nodes, graph) if demand.via else service)
    if restored := sum(service.protection == _RESTORED for service in services):
        topology.notes.append(
            f"{len(services)} services come from the file; restoration is assumed for "
            + ("them." if restored == len(services) else f"{restored} of them.")
        )
    return services


def _routed(
    topology: Topology,
    service: Service,
    demand: Demand,
    nodes: Mapping[str, Node],
    graph: "nx.MultiGraph[str]",
) -> Service:
    """On the shortest way through the sites that the demand names."""
    route = [service.source]
    try:
        stops = list(dict.fromkeys(nodes[key].node for key in (demand.a, *demand.via, demand.b)))
        for index, (start, end) in enumerate(pairwise(stops)):
            avoided = {*route[:-1], *stops[index + 2 :]}
            # Sites where nothing is switched go without saying; others are a last resort.
            passed = {node.node for node in nodes.values() if not node.add_drop} | {start, end}
            for allowed in (passed - avoided, graph.nodes - avoided):
                if nx.has_path(graph.subgraph(allowed), start, end):
                    break
            route += nx.shortest_path(graph.subgraph(allowed), start, end, "km")[1:]
    except (KeyError, nx.NetworkXException):
        route = []
    if route[-1:] != list(service.targets):
        what = "services have a route that cannot be followed, and get one chosen"
        topology.count(what, service.service)
        return replace(service, protection=_UNPROTECTED) if demand.strict else service
    if any(graph.number_of_edges(*hop) > 1 for hop in pairwise(route)):
        route = [next(iter(graph[a][b])) for a, b in pairwise(route)]
    if demand.strict:
        topology.count("services are held to their route, and are unprotected", service.service)
        service = replace(service, protection=_UNPROTECTED)
    return replace(service, working=" > ".join(route))


def _assumed(topology: Topology, nodes: list[Node], graph: "nx.MultiGraph[str]") -> list[Service]:
    """Between all pairs of a small piece; in a large one, from its best-connected node."""
    degree = Counter(dict(graph.degree))
    pieces = list(nx.connected_components(graph))
    services, hubs = [], []
    for piece in pieces:
        ends = [node.node for node in nodes if node.add_drop and node.node in piece]
        pairs = list(combinations(ends, 2)) if len(piece) <= MOST_FOR_ALL_PAIRS else []
        if ends and len(piece) > MOST_FOR_ALL_PAIRS:
            hubs.append(max(ends, key=degree.__getitem__))
            pairs = [(hubs[-1], end) for end in ends if end != hubs[-1]]
        services += [
            Service(f"assumed: {a} - {b}", a, (b,), _RESTORED, bom=CLIENT) for a, b in pairs
        ]
    between = f"{', '.join(hubs)} and every other node" if hubs else "every pair of nodes"
    within = " of the same piece" if len(pieces) > 1 else ""
    topology.notes.append(
        f"The file has no services; restored ones are assumed between {between}{within}."
    )
    if len(pieces) > 1:
        return services
    return [Service("assumed", hubs[0] if hubs else "*", ("*",), _RESTORED, bom=CLIENT)]
