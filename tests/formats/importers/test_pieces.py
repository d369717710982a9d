"""The joining of a network's pieces, against a spanning tree over all pairs of sites."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from netavail.formats.importers.building.pieces import join_pieces
from netavail.formats.importers.topology import ImportOptions, Site, Span, Topology
from netavail.model.geometry.globe import air_km
from tests.studies import close


@pytest.mark.parametrize("on_a_grid", [False, True])  # On a grid, many gaps are equally long.
@pytest.mark.parametrize("seed", range(5))
def test_the_pieces_are_joined_by_the_shortest_gaps(seed, on_a_grid):
    random = np.random.default_rng(seed)
    positions = random.uniform(-3, 3, (60, 2)).round(0 if on_a_grid else 7).tolist()
    topology = Topology("routes.kml", "KML")
    for index, position in enumerate(positions):
        topology.sites[str(index)] = Site(f"site {index}", tuple(position))
    spans = [Span(str(a), str(b)) for a, b in random.integers(60, size=(30, 2)) if a != b]

    def gap_km(a, b):
        return air_km(topology.sites[a].position, topology.sites[b].position)

    graph = nx.Graph((a, b, {"weight": gap_km(a, b)}) for a, b in combinations(topology.sites, 2))
    graph.add_weighted_edges_from((span.a, span.b, 0) for span in spans)
    joins = join_pieces(topology, spans, ImportOptions(join_within_km=1e4))
    assert nx.is_connected(nx.Graph((span.a, span.b) for span in spans + joins))
    least_km = nx.minimum_spanning_tree(graph).size("weight")
    assert sum(gap_km(span.a, span.b) for span in joins) == close(least_km, 1e-9)
