"""Our own path searches against NetworkX and SciPy: `python -m benchmarks.searches`.

Each library gets the plain problem that it can express, on a graph that is built beforehand. So a
search of ours that also allows for shared elements, limits or exact ties does more than its rival.
Only for the searches that run once for each graph does the conversion of the graph count too.
"""

import random
import subprocess
import sys
import time
import timeit
from itertools import islice

import networkx as nx
import numpy as np
from scipy.sparse import csgraph, csr_array

from benchmarks.networks import link_down, topohub_graph
from netavail.engine.paths import traversal
from netavail.engine.paths.dijkstra import distances
from netavail.engine.paths.disjoint import DisjointPaths, FlowNetwork
from netavail.engine.paths.listing import all_paths
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import NO_ELEMENTS, Connection, Edge, Graph

NETWORKS = ("sndlib/germany50", "gabriel/500/0")
PAIRS = 5
PATHS_BY_WEIGHT = 20
SPARE_HOPS = 1  # Listed paths may have so many hops more than the shortest.
MOST_LISTED_HOPS = 6
FAILURE_STATES = 200
UNLIMITED = 10**7


class Network:
    """One network in the form of each library, with some pairs of nodes. An edge is an element."""

    def __init__(self, name):
        self.networkx = nx.convert_node_labels_to_integers(topohub_graph(name))
        edges = []
        self.weights = []
        for element, (a, b, attributes) in enumerate(self.networkx.edges(data=True)):
            attributes["weight"] = link_down(attributes["length_km"])
            self.weights.append(attributes["weight"])
            edges.append(Edge(a, b, frozenset({element}), attributes["length_km"]))
        perfect_vertices = [NO_ELEMENTS] * len(self.networkx)
        self.ours = Graph(perfect_vertices, perfect_vertices, edges)
        self.scipy = nx.to_scipy_sparse_array(self.networkx)
        self.finder = PathFinder(self.ours, self.weights)
        meshed = sorted(max(nx.biconnected_components(self.networkx), key=len))
        draw = random.Random(0)
        self.pairs = [draw.sample(meshed, 2) for _ in range(PAIRS)]

    def converted_for_networkx(self):
        """Return our graph as a new graph of NetworkX."""
        return nx.Graph([(edge.a, edge.b) for edge in self.ours.edges])

    def converted_for_scipy(self):
        """Return our graph as a new sparse matrix."""
        ends = np.array([(edge.a, edge.b) for edge in self.ours.edges])
        return csr_array((np.ones(len(ends)), tuple(ends.T)), shape=self.scipy.shape)

    def connection(self, a, b, **limits):
        """Return the connection between two nodes."""
        return Connection(self.ours, a, frozenset({b}), **limits)


def distance_tree(network):
    """Return the jobs that find the distances from every node to one."""
    free = [0.0] * network.ours.vertex_count
    return {
        "ours": lambda a, b: distances(network.ours, {b: 0.0}, network.weights, free),
        "NetworkX": lambda a, b: nx.single_source_dijkstra_path_length(network.networkx, b),
        "SciPy": lambda a, b: csgraph.dijkstra(network.scipy, indices=b).tolist(),
    }


def path_round_a_failure(network):
    """Return the jobs that find the shortest path without one edge, as route choice often must."""
    banned = network.ours.edges[0]
    without_edge = network.networkx.copy()
    without_edge.remove_edge(banned.a, banned.b)
    matrix = nx.to_scipy_sparse_array(without_edge)
    return {
        "ours": lambda a, b: network.finder.shortest_path(network.connection(a, b), banned.needs),
        "NetworkX": lambda a, b: nx.bidirectional_dijkstra(without_edge, a, b),
        "SciPy": lambda a, b: csgraph.dijkstra(matrix, indices=a, return_predecessors=True),
    }


def paths_by_weight(network):
    """Return the jobs that find the lightest few paths. SciPy must be told their number first."""
    matrix = network.scipy.copy()
    matrix.indices = matrix.indices.astype(np.int32)
    matrix.indptr = matrix.indptr.astype(np.int32)

    def ours(a, b):
        paths = network.finder.paths_by_weight(network.connection(a, b), UNLIMITED)
        return list(islice(paths, PATHS_BY_WEIGHT))

    def by_networkx(a, b):
        paths = nx.shortest_simple_paths(network.networkx, a, b, "weight")
        return list(islice(paths, PATHS_BY_WEIGHT))

    return {
        "ours": ours,
        "NetworkX": by_networkx,
        "SciPy": lambda a, b: csgraph.yen(matrix, a, b, PATHS_BY_WEIGHT, return_predecessors=True),
    }


def paths_within_hops(network):
    """Return the jobs that list all simple paths to a nearby node, within a limit on hops."""
    target_of = {}
    for source, _ in network.pairs:
        hops = nx.shortest_path_length(network.networkx, source)
        nearby = [node for node in hops if hops[node] + SPARE_HOPS <= MOST_LISTED_HOPS]
        target_of[source] = max(nearby, key=hops.get)

    def ours(a, b):
        return all_paths(network.connection(a, target_of[a], max_hops=MOST_LISTED_HOPS), UNLIMITED)

    def by_networkx(a, b):
        return list(nx.all_simple_edge_paths(network.networkx, a, target_of[a], MOST_LISTED_HOPS))

    return {"ours": ours, "NetworkX": by_networkx}


def disjoint_pair(network):
    """Return the jobs that find the two node-disjoint paths of least total weight."""
    flows = FlowNetwork(network.finder)
    split = nx.DiGraph()
    for node in network.networkx:
        split.add_edge((node, "in"), (node, "out"), capacity=1, weight=0)
    for a, b, km in network.networkx.to_directed().edges(data="length_km"):
        split.add_edge((a, "out"), (b, "in"), capacity=1, weight=round(1000 * km))

    def by_networkx(a, b):
        nx.set_node_attributes(split, 0, "demand")
        nx.set_node_attributes(split, {(a, "out"): -2, (b, "in"): 2}, "demand")
        return nx.min_cost_flow(split)

    return {
        "ours": lambda a, b: DisjointPaths(flows, network.connection(a, b), NO_ELEMENTS),
        "NetworkX": by_networkx,
    }


def reached_in_many_states(network):
    """Return the jobs that find what a node reaches in each of many double failures."""
    edge_count = len(network.ours.edges)
    draw = random.Random(0)
    is_up = np.ones((FAILURE_STATES, edge_count), bool)
    edges_up = [-1] * edge_count  # All bits are set.
    for state in range(FAILURE_STATES):
        for edge in draw.sample(range(edge_count), 2):
            is_up[state, edge] = False
            edges_up[edge] &= ~(1 << state)
    states, edges = np.nonzero(is_up)
    size = network.ours.vertex_count
    ends = np.array(network.networkx.edges)[edges] + size * states[:, np.newaxis]
    copies = csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(size * FAILURE_STATES,) * 2)
    all_states = (1 << FAILURE_STATES) - 1

    def ours(a, b):
        return traversal.states_that_reach(network.ours.arcs, a, all_states, edges_up, lambda _: 0)

    return {
        "ours": ours,
        "SciPy": lambda a, b: csgraph.connected_components(copies, directed=False),
    }


def components(network):
    """Return the jobs that label the connected components."""
    return {
        "ours": lambda a, b: traversal.component_labels(network.ours.arcs),
        "NetworkX": lambda a, b: list(nx.connected_components(network.converted_for_networkx())),
        "SciPy": lambda a, b: csgraph.connected_components(
            network.converted_for_scipy(), directed=False
        ),
    }


def spanning_tree(network):
    """Return the jobs that find a breadth-first tree."""
    return {
        "ours": lambda a, b: traversal.spanning_forest(network.ours.arcs),
        "NetworkX": lambda a, b: list(nx.bfs_edges(network.converted_for_networkx(), 0)),
        "SciPy": lambda a, b: csgraph.breadth_first_order(
            network.converted_for_scipy(), 0, directed=False
        ),
    }


SEARCHES = (
    distance_tree,
    path_round_a_failure,
    paths_by_weight,
    paths_within_hops,
    disjoint_pair,
    reached_in_many_states,
    components,
    spanning_tree,
)


def milliseconds(job, pairs):
    """Return a job's processor time for one pair: the best of three runs, so with warm caches."""
    runs = timeit.repeat(
        lambda: [job(a, b) for a, b in pairs], timer=time.process_time, number=1, repeat=3
    )
    return 1000 * min(runs) / len(pairs)


def import_milliseconds(module):
    """Return the processor time that importing a module adds to that of the engine."""
    script = (
        "import time, netavail.engine.paths.search; start = time.process_time(); "
        f"import {module}; print(time.process_time() - start)"
    )
    return 1000 * float(subprocess.check_output([sys.executable, "-c", script]))


def main():
    """Print the time of each search on each network, and that of importing each library."""
    for name in NETWORKS:
        network = Network(name)
        for search in SEARCHES:
            times = [
                f"{library} {milliseconds(job, network.pairs):.3f} ms"
                for library, job in search(network).items()
            ]
            print(f"{name:18}{search.__name__:24}{', '.join(times)}", flush=True)
    for module in ("networkx", "scipy.sparse.csgraph"):
        print(f"import {module}: {import_milliseconds(module):.0f} ms")


if __name__ == "__main__":
    main()
