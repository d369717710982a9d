"""Jobs for capacity. Numba's compiled code is loaded before the clock starts."""

import json
import os
import random
import subprocess
import sys
import tempfile
from itertools import combinations, pairwise
from math import log1p
from pathlib import Path

import networkx as nx
import numpy as np

import netavail
from benchmarks.everyday import ducts
from benchmarks.networks import demand_study, link_down, study_of, topohub_demands, topohub_graph
from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.contingency.allocation.holdings import capacities
from netavail.edits.capacity import with_capacities
from netavail.engine.structures.structure import incidence
from netavail.model.topology.element import Element
from netavail.questions.capacity.worst import Loads

GERMANY = "sndlib/germany50"


def _warm_up():
    usual, limits.PLAIN_REROUTES = limits.PLAIN_REROUTES, 0
    netavail.evaluate(netavail.load(Path(__file__).parent.parent / "examples" / "capacity"))
    limits.PLAIN_REROUTES = usual


def ecmp():
    """Every single and double failure. Returns the highest load: intact, and after one."""
    study = demand_study(GERMANY, "ecmp")
    _warm_up()

    def job():
        loads = Loads(Analysis(study))
        loads.sizes_for_double_failures()
        return loads.intact.load.max(), loads.single.load.max()

    return job


def pyntm(failures):
    """Seconds for each single failure, and the two highest loads. It gets an environment of its
    own; PYNTM_PYTHON may name the Python of one.
    """
    graph = topohub_graph(GERMANY)
    given = {"links": list(graph.edges), "demands": topohub_demands(GERMANY), "failures": failures}
    with tempfile.TemporaryDirectory() as folder:
        python = os.environ.get("PYNTM_PYTHON")
        if python is None:
            python = f"{folder}/bin/python"
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", "pyNTM==5.*"], check=True)
        script = Path(__file__).with_name("pyntm_side.py")
        done = subprocess.run(
            [python, script], input=json.dumps(given), capture_output=True, text=True, check=True
        )
    return json.loads(done.stdout.splitlines()[-1])


def _circuits():
    """Each link has twice its working load."""
    study = demand_study(GERMANY, "restoration")
    twice = 2 * Analysis(study).sharing.held
    return with_capacities(study, dict(zip(study.link, twice.tolist(), strict=True)))


def link_failures(count):
    return [*zip(range(count)), *combinations(range(count), 2)]


def restored(sample):
    """Every single and double failure. Returns how many are refused in each of the sample."""
    study = _circuits()
    _warm_up()

    def job():
        analysis = Analysis(study)
        number = [
            analysis.routed.network.element_index[Element("link", link)] for link in study.link
        ]
        states = [[number[link] for link in state] for state in link_failures(len(number))]
        analysis.sharing.allocator.prepare_for(len(states))
        verdicts = analysis.sharing.allocator.find_blocked(
            incidence(states, len(analysis.routed.out_probability)), capacities(study)
        )
        return np.bincount(verdicts.state, minlength=len(states))[sample].tolist()

    return job


def plain_loop(sample):
    """The same for the sample alone, with NetworkX asked for each route."""
    graph, demands = topohub_graph(GERMANY), topohub_demands(GERMANY)
    edges = [frozenset(edge) for edge in graph.edges]
    weight = {frozenset(e): -log1p(-link_down(km)) for *e, km in graph.edges(data="length_km")}

    def route(a, b, usable):
        def cost(u, v, _):
            return weight[edge] if usable(edge := frozenset((u, v))) else None

        try:
            return [frozenset(hop) for hop in pairwise(nx.dijkstra_path(graph, a, b, cost))]
        except nx.NetworkXNoPath:
            return None

    working, held = [route(a, b, bool) for a, b, _ in demands], dict.fromkeys(edges, 0.0)
    for links, (*_, gbps) in zip(working, demands, strict=True):
        held |= {link: held[link] + gbps for link in links}

    def refused(cut):
        free, count = dict(held), 0
        hit = [n for n, links in enumerate(working) if not cut.isdisjoint(links)]
        for n in hit:
            free.update({link: free[link] + demands[n][2] for link in working[n]})
        for a, b, gbps in (demands[n] for n in hit):
            links = route(a, b, lambda edge, gbps=gbps: edge not in cut and free[edge] >= gbps)
            free.update({link: free[link] - gbps for link in links or ()})
            count += links is None and route(a, b, lambda edge: edge not in cut) is not None
        return count

    states = link_failures(len(edges))
    return lambda: [refused({edges[link] for link in states[n]}) for n in sample]


def large_study(sized):
    graph, chance = topohub_graph("gabriel/200/0"), random.Random(1)
    nx.set_edge_attributes(graph, {(a, b): f"L{a}-{b}" for a, b in graph.edges}, "link")
    services = [
        {
            "service": f"s{n}",
            "protection": "restoration",
            "bandwidth_gbps": chance.choice((10, 100)),
        }
        | dict(zip(("from", "to"), chance.sample(list(graph), 2), strict=True))
        for n in range(2000)
    ]
    study = study_of(graph, services, risks=ducts(graph, 80, chance))
    if not sized:
        return study
    needed = Loads(Analysis(study)).single.needed
    return with_capacities(study, dict(zip(study.link, needed.tolist(), strict=True)))


def large(sized):
    """Returns the widest interval, as a share of the 10 % or 0.5 min/year that it may be."""
    study = large_study(sized)

    def job():
        table = netavail.evaluate(study).services
        return (table.error_bound / np.maximum(0.1 * table.unavailability, 0.5 / 525600)).max()

    return job


def sizing(size_for):
    """Returns the spare Gb/s x km, and the targets missed."""
    study = demand_study(GERMANY, "restoration", target="1 min/year")
    _warm_up()

    def job():
        answer = netavail.capacity(study, size_for=size_for)
        spare = answer.sizings.set_index("sizing").spare_gbps_km.to_dict()
        return spare, int(answer.services.meets_target.eq(False).sum())

    return job
