"""The jobs for capacity on germany50, done by pyNTM and by a plain loop over NetworkX."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import pairwise
from math import log1p
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from benchmarks.networks import (
    GERMANY,
    link_down,
    single_and_double_cuts,
    topohub_demands,
    topohub_graph,
)


class PyntmFigures(NamedTuple):
    """pyNTM's time, and its highest load on any link: with nothing cut, and after the worst cut."""

    seconds_per_cut: float
    intact_gbps: float
    after_cut_gbps: float


def pyntm(cut_links):
    """Have pyNTM cut the links with these indices one at a time, and return its PyntmFigures.

    It is installed in a temporary environment, unless PYNTM_PYTHON names a Python that has it.
    """
    request = {
        "links": list(topohub_graph(GERMANY).edges),
        "demands": topohub_demands(GERMANY),
        "failures": cut_links,
    }
    with tempfile.TemporaryDirectory() as folder:
        python = os.environ.get("PYNTM_PYTHON")
        if python is None:
            python = f"{folder}/bin/python"
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", "pyNTM==5.*"], check=True)
        script = Path(__file__).with_name("pyntm_side.py")
        process = subprocess.run(
            [python, script], input=json.dumps(request), capture_output=True, text=True, check=True
        )
    last_line = process.stdout.splitlines()[-1]
    return PyntmFigures(**json.loads(last_line))


def plain_loop(sampled_states):
    """Return a job that gives the same counts as `capacity.restored`, trying only the sample."""
    restoration = _PlainRestoration(topohub_graph(GERMANY), topohub_demands(GERMANY))
    states = single_and_double_cuts(len(restoration.links))
    return lambda: [restoration.count_blocked(states[index]) for index in sampled_states]


class _PlainRestoration:
    """Circuits on links that have twice their working load. NetworkX is asked for every route.

    A link is the frozenset of its two nodes, and a route is a list of links.
    """

    def __init__(self, graph, demands):
        self.links = [frozenset(edge) for edge in graph.edges]
        self._graph = graph
        self._demands = demands
        # With these weights, the shortest route is the most available route.
        self._weight = {
            frozenset((a, b)): -log1p(-link_down(km)) for a, b, km in graph.edges(data="length_km")
        }
        self._working_routes = [self._best_route(demand, cut=()) for demand in demands]
        self._spare_gbps = dict.fromkeys(self.links, 0.0)  # It equals the working load.
        for demand, route in zip(demands, self._working_routes, strict=True):
            for link in route:
                self._spare_gbps[link] += demand.gbps

    def count_blocked(self, cut_indices):
        """Return how many circuits still have a route after these cuts, but none with room.

        All the circuits that are cut release their working routes, and are then restored in turn.
        """
        cut = {self.links[index] for index in cut_indices}
        free_gbps = dict(self._spare_gbps)
        interrupted = []
        for demand, route in zip(self._demands, self._working_routes, strict=True):
            if not cut.isdisjoint(route):
                interrupted.append(demand)
                for link in route:
                    free_gbps[link] += demand.gbps
        blocked_count = 0
        for demand in interrupted:
            route = self._best_route(demand, cut, free_gbps)
            if route is not None:
                for link in route:
                    free_gbps[link] -= demand.gbps
            elif self._best_route(demand, cut) is not None:
                blocked_count += 1
        return blocked_count

    def _best_route(self, demand, cut, free_gbps=None):
        """Return the best route that avoids the cut links, or None if there is no such route.

        If `free_gbps` is given, the route must also have room for the demand.
        """

        def weight(a, b, _attributes):
            link = frozenset((a, b))
            if link in cut or (free_gbps is not None and free_gbps[link] < demand.gbps):
                return None  # NetworkX then leaves the link out.
            return self._weight[link]

        try:
            nodes = nx.dijkstra_path(self._graph, demand.source, demand.target, weight)
        except nx.NetworkXNoPath:
            return None
        return [frozenset(hop) for hop in pairwise(nodes)]
