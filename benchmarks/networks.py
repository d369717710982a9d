"""The networks that are measured, as NetworkX graphs and as studies.

A network's name is its key in the topohub package, such as "sndlib/germany50". All networks have
the same cable and the same node equipment. Their figures are also worked out here without
netavail, for the tools that it is compared with.
"""

from itertools import combinations
from typing import NamedTuple

import networkx as nx
import topohub

import netavail

GERMANY = "sndlib/germany50"
HOURS_PER_YEAR = 8760

CATALOG = [
    {"item": "fibre", "cuts_per_100km_year": 0.3, "mdt_h": 12},
    {"item": "node", "fit": 2500, "mdt_h": 4},
]
BOMS = [{"bom": "node", "item": "node", "quantity": 1}]

# The catalog's figures again, in the units that the other tools need.
CUTS_PER_KM_YEAR = 0.003
LINK_MDT_H = 12
NODE_FAILURES_PER_H = 2500e-9
NODE_MDT_H = 4
NODE_DOWN = 1e-5 / (1 + 1e-5)  # A node's unavailability; 1e-5 is its failure rate times its MDT.


class Demand(NamedTuple):
    """The traffic between two nodes."""

    source: int
    target: int
    gbps: float


def link_down(km):
    """Return the unavailability of a link of this length."""
    down_per_up_time = km * CUTS_PER_KM_YEAR / HOURS_PER_YEAR * LINK_MDT_H
    return down_per_up_time / (1 + down_per_up_time)


def topohub_graph(name):
    """Return a network as a graph, each of whose edges has a `length_km` of at least 1."""
    network = topohub.get(name)
    graph = nx.Graph()
    graph.add_nodes_from(node["id"] for node in network["nodes"])
    for edge in network["edges"]:
        graph.add_edge(edge["source"], edge["target"], length_km=max(edge["dist"], 1))
    return graph


def study_of(graph, services=(), *, nodes_fail=True, settings=None, **sheets):
    """Return a graph as a study. The given settings and sheets replace the usual ones by name."""
    usual_settings = {"default_cable": "fibre", "default_node_bom": "node" if nodes_fail else None}
    settings = usual_settings | (settings or {})
    sheets = {"catalog": CATALOG, "boms": BOMS} | sheets
    return netavail.from_graph(graph, services=list(services), settings=settings, **sheets)


def topohub_study(name, services=(), **keywords):
    """Return a network as a study. The keywords are those of `study_of`."""
    return study_of(topohub_graph(name), services, **keywords)


def topohub_demands(name):
    """Return the Demands that are published with a network, with their values taken as Gb/s."""
    demands = []
    for source, gbps_by_target in topohub.get(name)["graph"]["demands"].items():
        for target, gbps in gbps_by_target.items():
            demands.append(Demand(int(source), int(target), gbps))
    return demands


def demand_study(name, protection, **columns):
    """Return a study with a service for each published demand, in which only links fail."""
    services = [
        {
            "service": f"s{number}",
            "from": demand.source,
            "to": demand.target,
            "protection": protection,
            "bandwidth_gbps": demand.gbps,
            **columns,
        }
        for number, demand in enumerate(topohub_demands(name))
    ]
    return topohub_study(name, services, nodes_fail=False)


def single_and_double_cuts(link_count):
    """Return every set of one link, and then every set of two, as tuples of the links' indices."""
    links = range(link_count)
    return [*combinations(links, 1), *combinations(links, 2)]


def name_links(graph):
    """Give each edge a `link` name, by which risks can refer to it."""
    nx.set_edge_attributes(graph, {(a, b): f"L{a}-{b}" for a, b in graph.edges}, "link")


def duct_risks(graph, count, rng):
    """Return rows of shared ducts. Each holds up to 2 km of two named links that leave one node."""
    unshared_km = {frozenset((a, b)): km for a, b, km in graph.edges(data="length_km")}
    risks = []
    while len(risks) < count:
        node = rng.choice(list(graph))
        if graph.degree(node) < 2:
            continue
        neighbours = rng.sample(list(graph[node]), 2)
        edges = [frozenset((node, neighbour)) for neighbour in neighbours]
        # A duct takes at most half of what is left, so no link shares more than its length.
        longest_km = min(unshared_km[edge] for edge in edges) / 2
        shared_km = round(min(rng.uniform(0.1, 2), longest_km), 4)
        for edge in edges:
            unshared_km[edge] -= shared_km
        members = [graph.edges[node, neighbour]["link"] for neighbour in neighbours]
        risks.append({"risk": f"duct {len(risks)}", "members": members, "shared_km": shared_km})
    return risks


def scattered_risks(graph, count, rng):
    """Return rows of risks. Each fails as a node does, and cuts four named links anywhere."""
    links = [link for _, _, link in graph.edges(data="link")]
    return [
        {"risk": f"risk {number}", "members": rng.sample(links, 4), "bom": "node"}
        for number in range(count)
    ]
