"""netavail's jobs. Reading the study is not timed; ordering its nodes is."""

import random
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import networkx as nx

import netavail
import netavail.api.studies  # now, so that imports are not timed
from benchmarks.networks import BOMS, CATALOG, study_of, topohub_graph, topohub_study


def sample_pairs(name, count):
    return random.Random(1).sample(list(combinations(topohub_graph(name), 2)), count)


def services(pairs, **columns):
    return [
        {"service": f"s{n}", "from": a, "to": b, "protection": "restoration", **columns}
        for n, (a, b) in enumerate(pairs)
    ]


def matrix(name, tolerance, pairs=(), nodes_fail=True):
    """Returns the worst relative bound, and the values of some pairs."""
    study = topohub_study(name, nodes_fail=nodes_fail)

    def job():
        table = netavail.matrix(study, tolerance=tolerance).pairs
        down = table.set_index(["from", "to"]).unavailability if pairs else None
        return (table.error_bound / table.unavailability).max(), [
            down[str(a), str(b)] for a, b in pairs
        ]

    return job


def one_pair(name, a, b):
    study = topohub_study(name, services([(a, b)]))
    return lambda: netavail.evaluate(study).services.unavailability[0]


def long_network(shape, length):
    graph = nx.ladder_graph(length)
    ends = [(n * length // 20, length - 1 - n * length // 30) for n in range(10)]
    if shape == "chain of rings":
        graph = nx.Graph()
        for ring in range(length // 2):
            nx.add_cycle(graph, range(4 * ring, 4 * ring + 4))
            graph.add_edges_from(
                [(4 * ring - 2, 4 * ring), (4 * ring - 1, 4 * ring + 1)] if ring else []
            )
        ends = [(2 * a, 2 * b) for a, b in ends]
    nx.set_edge_attributes(graph, 80, "length_km")
    study = study_of(graph, services(ends))
    return lambda: len(netavail.evaluate(study).services)


def whole_command(count, folder):
    graph, chance, rows = topohub_graph("sndlib/germany50"), random.Random(1), []
    routes = {
        pair: list(nx.node_disjoint_paths(graph, *pair))[:2]
        for pair in sample_pairs("sndlib/germany50", 1000)
    }
    for n, pair in enumerate(chance.choices(list(routes), k=count)):
        working, backup = (" > ".join(map(str, route)) for route in routes[pair])
        rows.append(
            services([pair], protection="1+1", working=working, backup=backup, target="99.99 %")[0]
            | {"service": f"s{n}"}
        )
    path = Path(folder) / f"{count}.xlsx"
    netavail.save(study_of(graph, rows), path, force=True)
    command = [sys.executable, "-m", "netavail", "run", path, "-o", Path(folder) / "report.xlsx"]
    return lambda: subprocess.run(command, check=True, capture_output=True).returncode


def reading(rows, folder):
    graph = nx.path_graph(rows + 1)
    nx.set_edge_attributes(graph, 80, "length_km")
    netavail.save(study_of(graph), Path(folder) / "long.xlsx", force=True)
    return lambda: len(netavail.load(Path(folder) / "long.xlsx").links)


def compare(name):
    study = topohub_study(name, services([("*", "*")], bandwidth_gbps=10))
    return lambda: len(netavail.compare(study).services)


def simulate(name, pairs, years):
    study = topohub_study(name, services(pairs))
    return lambda: netavail.simulate(study, years=years).services.unavailability.fillna(0).mean()


def improve(name, count, greedy):
    """Returns the cost, and the targets missed."""
    from netavail.engine.structures.structure import no_progress
    from netavail.questions.improve.designs import Designs
    from netavail.questions.improve.request import request_for
    from netavail.questions.improve.search import Search

    chance, rows = random.Random(1), services(sample_pairs(name, count), protection="none")
    for row in rows:
        row |= {
            "bandwidth_gbps": chance.choice((10, 100)),
            "target": f"{chance.choice((6, 12, 15, 60, 700))} min/year",
        }
    study = topohub_study(
        name,
        rows,
        catalog=[
            CATALOG[0],
            CATALOG[1] | {"price": 8000},
            {"item": "amplifier", "fit": 4000, "mdt_h": 8, "price": 2500},
        ],
        boms=[*BOMS, {"bom": "line", "item": "amplifier", "quantity": 2}],
        offers=[{"item": "fibre", "mdt_h": 8, "cost": 300_000}],
        settings={"cost_per_gbps_km": 1, "default_link_bom": "line"},
    )

    def planned():
        plan = netavail.improve(study)
        return plan.cost, int(plan.services.meets_target_after.eq(False).sum())

    def baseline():
        search = Search(Designs(request_for(study), no_progress), None)
        plan = search.plan(search.greedy())
        return plan.cost, plan.misses

    return baseline if greedy else planned
