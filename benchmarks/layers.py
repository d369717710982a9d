"""Jobs for multipoint services, and for IP over fibre."""

import random
from itertools import combinations

import networkx as nx

import netavail
import netavail.api.studies  # now, so that imports are not timed
from benchmarks.networks import BOMS, CATALOG, link_down, topohub_graph, topohub_study
from netavail.analysis.analysis import Analysis


def all_terminal(name, whole):
    """The probability alone, as Graphillion gives it; or the `whole` answer, with its routes,
    outages and switchovers.
    """
    first = next(iter(topohub_graph(name)))
    service = {"service": "all", "from": first, "to": "*", "ends_needed": "all"}
    study = topohub_study(name, [service | {"protection": "restoration"}], nodes_fail=False)
    if whole:
        return lambda: netavail.evaluate(study).services.unavailability[0]
    analysis = Analysis(study)
    return lambda: (
        analysis.solvers.solve(1e-9).evaluate(analysis.routed.out_probability).unavailability[0]
    )


def graphillion_all_terminal(name):
    from graphillion import GraphSet

    graph = topohub_graph(name)
    up = {(u, v): 1 - link_down(km) for u, v, km in graph.edges(data="length_km")}

    def job():
        GraphSet.set_universe(list(graph.edges))
        return 1 - GraphSet.reliability(up, list(graph))

    return job


def ip_links(fibre, near):
    """80 pairs of 30 sites: each with its three nearest and then the nearest left, or any."""
    chance, km = (
        random.Random(1),
        dict(nx.all_pairs_dijkstra_path_length(fibre, weight="length_km")),
    )
    sites = chance.sample(list(fibre), 30)
    pairs, ip = list(combinations(sites, 2)), nx.cycle_graph(sites)
    chance.shuffle(pairs)
    if near:
        pairs.sort(key=lambda pair: km[pair[0]][pair[1]])
        ip = nx.Graph((a, b) for a in sites for b in sorted(sites, key=km[a].get)[1:4])
    for pair in pairs:
        if ip.number_of_edges() < 80:
            ip.add_edge(*pair)
    return sites, [(a, b, km[a][b]) for a, b in ip.edges]


def ip_study(carriers, near=True):
    """435 restored services. `carriers` is their scheme; with None, IP links are plain cables."""
    fibre = topohub_graph("sndlib/germany50")
    sites, hops = ip_links(fibre, near)
    nodes = [{"node": f"R{site}", "site": site if carriers else None} for site in sites]
    links = [{"link": f"ip {a}-{b}", "from": f"R{a}", "to": f"R{b}"} for a, b, _ in hops]
    services = [
        {"service": f"s {a}-{b}", "from": f"R{a}", "to": f"R{b}", "protection": "restoration"}
        | {"customer": "IP"}
        for a, b in combinations(sites, 2)
    ]
    for link, (a, b, km) in zip(links, hops, strict=True):
        link |= {"carried_by": f"wave {a}-{b}"} if carriers else {"length_km": km}
    if carriers:
        nodes += [{"node": node} for node in fibre]
        for a, b, km in fibre.edges(data="length_km"):
            links.append({"link": f"{a}-{b}", "from": a, "to": b, "length_km": km})
        for a, b, _ in hops:
            services.append(
                {"service": f"wave {a}-{b}", "from": a, "to": b, "protection": carriers}
            )
    settings = {"default_cable": "fibre", "default_node_bom": "node"}
    sheets = {"nodes": nodes, "links": links, "services": services}
    return netavail.from_frames(catalog=CATALOG, boms=BOMS, settings=settings, **sheets)


def ip_services(carriers, near=True):
    """Returns the worst relative bound."""
    study = ip_study(carriers, near)

    def job():
        table = netavail.evaluate(study, tolerance=1e-6, customer="IP").services
        return (table.error_bound / table.unavailability).max()

    return job
