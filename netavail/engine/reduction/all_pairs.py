"""The probability of having no path, for up to millions of pairs of vertices at once.

The graph is reduced, and split into *clusters* that fail independently. A cluster is a block (see
`blocks.py`), or several blocks that shared elements tie together. Its *ports* are its terminals and
the vertices at which it meets other clusters. Each cluster is solved once, for all pairs of ports.

The clusters form a tree, which is put together from the root outwards. A path from a new cluster to
any earlier port leaves by the cluster's *top*, the one port that it shares with the earlier ones.
So a whole table of *hazards*, -ln(1 - q), is a sum of one column and one row. Nothing is ever
subtracted, and small probabilities keep their digits.

`solver.py` does the same for fewer pairs, with an object for each, and gives derivatives too.

*Terminals* are the vertices of the pairs. A *block* is a single edge, or a *mesh* that no one
vertex can split. A *skeleton* is a graph without the parts that no path between the ends can use,
and with each chain of edges as one edge. The *frontier method* solves a mesh by listing *states*,
the ways in which failures leave its vertices joined.

`graph.passing` has the elements that each vertex needs for a path to pass it, and `graph.ending`
those for a path to end at it. `graph.shared` has the elements that are on several edges.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.frontier.allowance import isolation_probabilities
from netavail.engine.frontier.solver import Frontier
from netavail.engine.reduction.blocks import BlockTree
from netavail.engine.reduction.own_graph import own_graph
from netavail.engine.reduction.series_parallel import reduce_series_parallel
from netavail.engine.reduction.skeleton import skeleton_between
from netavail.engine.structures.structure import (
    NO_ELEMENTS,
    Array,
    Edge,
    Graph,
    Indices,
    Probabilities,
    Progress,
    hazard,
    incidence,
)


class PairFigures(NamedTuple):
    """Arrays with an entry for each pair. The true figure is at most `error_bound` higher."""

    unavailability: Probabilities
    error_bound: Probabilities


class _Cluster(NamedTuple):
    """The edges of a cluster, and its ports with the top first."""

    edges: list[Edge]
    ports: list[int]


def solve_all_pairs(
    graph: Graph, pairs: Indices, q: Array, tolerance: float, budget: int, progress: Progress
) -> PairFigures:
    """Return each pair's probability of having no path. Raises TooLarge.

    `pairs` has a row of two vertices for each pair, and `q` each element's probability of being
    down. The bounds aim at `tolerance` times the answers, within a `budget` of frontier states.

    The question `matrix` gets its figures from this.
    """
    if not len(pairs):
        return PairFigures(np.zeros(0), np.zeros(0))
    terminals = np.flatnonzero(np.bincount(pairs.ravel())).tolist()
    root_of_component = {graph.component[terminal]: terminal for terminal in terminals}
    to_roots = [(terminal, root_of_component[graph.component[terminal]]) for terminal in terminals]
    skeleton = skeleton_between(graph, to_roots)
    own_vertex = np.zeros(graph.vertex_count, int)
    own_vertex[skeleton.vertices] = np.arange(len(skeleton.vertices))
    own_terminals = own_vertex[terminals].tolist()
    reduced, modules = reduce_series_parallel(skeleton.graph, own_terminals, len(q))
    hazards = modules.hazards(hazard(q))
    ending = incidence(reduced.ending, len(hazards)) @ hazards
    passing = incidence(reduced.passing, len(hazards)) @ hazards
    of_ends = ending[own_vertex[pairs]].sum(axis=1)

    clusters = list(_clusters_from_roots(reduced, own_terminals))
    solver = _ClusterSolver(reduced, clusters, hazards, of_ends, tolerance, budget, progress)
    between = _PortTable(clusters, passing, if_unjoined=np.inf)
    bounds = _PortTable(clusters, np.zeros_like(passing), if_unjoined=0)
    for cluster in clusters:
        its_hazards, its_bounds = solver.solve(cluster)
        between.add(cluster.ports, its_hazards)
        bounds.add(cluster.ports, its_bounds)
    # A pair that has no path even with nothing failed has an infinite hazard: it is always down.
    total = of_ends + between.of_pairs(own_vertex[pairs])
    error_bound = np.exp(-of_ends) * bounds.of_pairs(own_vertex[pairs])
    return PairFigures(-np.expm1(-total), np.where(np.isinf(total), 0, error_bound))


def _edges_of_clusters(graph: Graph) -> list[list[Edge]]:
    """Return the edges of each cluster.

    Edges that share an element are tied together by further edges between all their ends. That puts
    them on a common cycle, so the blocks of the graph with those ties are the clusters.
    """
    ties: set[tuple[int, int]] = set()
    for element in graph.shared:
        edges = [graph.edges[index] for index in graph.edges_with[element]]
        edges.sort(key=lambda edge: graph.component[edge.a])
        for edge, other in pairwise(edges):
            if graph.component[edge.a] == graph.component[other.a]:
                ties.update(product((edge.a, edge.b), (other.a, other.b)))
    tie_edges = [Edge(a, b, NO_ELEMENTS) for a, b in sorted(ties) if a != b]
    blocks = BlockTree(graph.with_edges([*graph.edges, *tie_edges])).edges_of_block
    return [[graph.edges[i] for i in block if i < len(graph.edges)] for block in blocks]


def _clusters_from_roots(graph: Graph, terminals: Sequence[int]) -> Iterator[_Cluster]:
    """Yield the clusters so that each comes after the one that it hangs on."""
    edges_of_cluster = _edges_of_clusters(graph)
    vertices_of_cluster = [_vertices_of(edges) for edges in edges_of_cluster]
    clusters_at = defaultdict(list)
    for index, vertices in enumerate(vertices_of_cluster):
        for vertex in vertices:
            clusters_at[vertex].append(index)
    all_ports = {*terminals, *(vertex for vertex in clusters_at if len(clusters_at[vertex]) > 1)}
    done = set()
    tops = list(terminals)  # A terminal that has not been reached is the root of a new component.
    while tops:
        top = tops.pop()
        for index in clusters_at[top]:
            if index not in done:
                done.add(index)
                new_ports = sorted(all_ports.intersection(vertices_of_cluster[index]) - {top})
                tops += new_ports
                yield _Cluster(edges_of_cluster[index], [top, *new_ports])


def _vertices_of(edges: Sequence[Edge]) -> list[int]:
    return sorted({vertex for edge in edges for vertex in (edge.a, edge.b)})


class _ClusterSolver:
    """Solves clusters, which share the allowed error and the budget by their numbers of edges."""

    def __init__(
        self,
        graph: Graph,
        clusters: Sequence[_Cluster],
        hazards: Array,
        hazards_of_ends: Array,
        tolerance: float,
        budget: int,
        progress: Progress,
    ) -> None:
        self._graph = graph
        self._hazards = hazards
        self._least_unavailability = float(-np.expm1(-hazards_of_ends.min()))  # of any pair
        self._tolerance = tolerance
        self._budget = budget
        self._progress = progress
        edge_counts = [len(cluster.edges) for cluster in clusters]
        self._edges_in_meshes = sum(count for count in edge_counts if count > 1)

    def solve(self, cluster: _Cluster) -> tuple[Array, Array]:
        """Return square tables of the hazards between a cluster's ports, and of the error bounds.

        The two ports themselves count as perfect.
        """
        hazards = np.zeros((len(cluster.ports), len(cluster.ports)))
        bounds = np.zeros_like(hazards)
        first, second = np.triu_indices(len(cluster.ports), 1)
        if len(cluster.edges) == 1:
            hazards[first, second] = self._hazards[sorted(cluster.edges[0].needs)].sum()
        elif len(first):
            figures = self._solve_mesh(cluster, np.column_stack([first, second]))
            hazards[first, second] = hazard(figures.unavailability)
            bounds[first, second] = figures.error_bound
        return hazards + hazards.T, bounds + bounds.T

    def _solve_mesh(self, cluster: _Cluster, port_pairs: Indices) -> PairFigures:
        """Solve a cluster of several edges by the frontier method, for pairs of its ports."""
        own = own_graph(self._graph, cluster.edges)
        ends = np.array([own.vertex_index[port] for port in cluster.ports])[port_pairs]
        q = -np.expm1(-self._hazards[own.elements])
        # A lower bound on each pair's figure, against which the allowed error is measured.
        an_end_isolated = isolation_probabilities(own.graph, q)[ends].max(axis=1)
        share = len(cluster.edges) / self._edges_in_meshes
        frontier = Frontier(
            own.graph,
            ends,
            None,
            q,
            self._tolerance,
            max(int(share * self._budget), min(self._budget, limits.FEWEST_STATES_OF_A_MESH)),
            self._progress,
            compared_with=share * np.maximum(an_end_isolated, self._least_unavailability),
        )
        return PairFigures(frontier.evaluate(q, None).unavailability, frontier.bound)


class _PortTable:
    """A quantity that adds up along a path, between all ports of the clusters added so far.

    `of_passing` has what each vertex adds where a path passes from one cluster into the next.

    `if_unjoined` is the quantity between two ports that no path joins.
    """

    def __init__(
        self, clusters: Sequence[_Cluster], of_passing: Array, *, if_unjoined: float
    ) -> None:
        ports = list(dict.fromkeys(port for cluster in clusters for port in cluster.ports))
        # Rows are in the order of adding. A last row serves the vertices that have no edge.
        self._row_of_vertex = np.full(len(of_passing), len(ports))
        self._row_of_vertex[ports] = np.arange(len(ports))
        self._table = np.full((len(ports) + 1, len(ports) + 1), if_unjoined, dtype=float)
        self._of_passing = of_passing

    def add(self, ports: list[int], within: Array) -> None:
        """Add the next cluster, given the square table between its own `ports`."""
        rows = self._row_of_vertex[ports]
        if len(rows) == 1:  # Its top is its only port, so it adds no row.
            return
        top = rows[0]
        earlier = slice(rows[1])
        new = slice(rows[1], rows[-1] + 1)
        from_top = self._of_passing[ports[0]] + self._table[top, earlier]
        from_top[top] = 0  # A path that ends at the top does not pass it.
        self._table[new, earlier] = within[1:, :1] + from_top
        self._table[earlier, new] = self._table[new, earlier].T
        self._table[new, new] = within[1:, 1:]

    def of_pairs(self, pairs: Indices) -> Array:
        """Return the quantity for each row of two vertices."""
        rows = self._row_of_vertex[pairs]
        return np.asarray(self._table[rows[:, 0], rows[:, 1]])
