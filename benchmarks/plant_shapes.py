"""Invented fibre plant shaped like real plant: mostly bridges and chains, and some loops."""

import json
import random
from itertools import count, pairwise
from math import cos, radians
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from benchmarks.networks import duct_risks, name_links, study_of

SERVICE_COUNT = 150
_SCHEMES = ("none", "1+1", "restoration")
_KM_IN_DEGREE = 111.2
_CORNER = (-86.0, 32.0)  # longitude and latitude; any place inland would do
# In the shortest tree over random points, this share are ends or junctions, and so become nodes.
_NODES_PER_POINT = 0.45
_TREE_KM_FACTOR = 0.65  # That tree is this times sqrt(points × area) long.


class PlantShape(NamedTuple):
    """The size of a carrier's plant, after its import."""

    nodes: int
    loops: int  # the links beyond those of a tree
    km: float

    def times(self, factor):
        """Return the shape of so many times the plant."""
        return PlantShape(self.nodes * factor, self.loops * factor, self.km * factor)


def write_routes(shape, path):
    """Write a GeoJSON file of lines: a shortest tree over random points, and some short cuts."""
    rng = np.random.default_rng(1)
    point_count = round(shape.nodes / _NODES_PER_POINT) - 2 * shape.loops
    side_km = shape.km / _TREE_KM_FACTOR / point_count**0.5
    points_km = rng.uniform(0, side_km, (point_count, 2))
    neighbours = nx.Graph()
    for triangle in Delaunay(points_km).simplices.tolist():
        for a, b in pairwise([*triangle, triangle[0]]):
            neighbours.add_edge(a, b, weight=np.hypot(*(points_km[a] - points_km[b])))
    tree = nx.minimum_spanning_tree(neighbours)
    # Real loops are mostly small, so the short cuts are drawn from the shortest that there are.
    unused = sorted(
        (edge for edge in neighbours.edges if not tree.has_edge(*edge)),
        key=lambda edge: neighbours.edges[edge]["weight"],
    )
    short_cuts = [unused[index] for index in rng.permutation(3 * shape.loops)[: shape.loops]]
    km_in_degree = _KM_IN_DEGREE * np.array([cos(radians(_CORNER[1])), 1])
    degrees = (_CORNER + points_km / km_in_degree).round(6).tolist()
    features = [
        {
            "type": "Feature",
            "properties": {},
            "geometry": {"type": "LineString", "coordinates": [degrees[a], degrees[b]]},
        }
        for a, b in [*tree.edges, *short_cuts]
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def random_services(sites):
    """Return the rows of 150 services between random sites, a third under each of three schemes."""
    rng = random.Random(1)
    services = []
    for number in range(SERVICE_COUNT):
        source, target = rng.sample(sorted(sites), 2)
        services.append(
            {
                "service": f"s{number}",
                "from": source,
                "to": target,
                "protection": _SCHEMES[number % len(_SCHEMES)],
                "target": "99.9 %",
            }
        )
    return services


class _LongHaulBuilder:
    """Builds a graph of cities and rings. Every route in it is a chain of several links."""

    def __init__(self):
        self.graph = nx.Graph()
        self.rng = random.Random(1)
        self._numbers = count(1)

    def new_node(self):
        """Return the name of a node that is not in the graph yet."""
        return f"n{next(self._numbers)}"

    def add_chain(self, start, end, link_count, mean_km):
        """Join two nodes by a chain of links, and return the chain's nodes."""
        nodes = [start, *(self.new_node() for _ in range(link_count - 1)), end]
        for a, b in pairwise(nodes):
            self.graph.add_edge(a, b, length_km=round(mean_km * self.rng.uniform(0.3, 1.7), 3))
        return nodes

    def add_city(self, side):
        """Add a grid of streets of which four in five have fibre. Return the grid's corners."""
        grid = nx.grid_2d_graph(side, side)
        name = {corner: self.new_node() for corner in grid}
        needed = nx.bfs_tree(grid, (0, 0))  # so that every corner is joined
        for a, b in grid.edges:
            is_needed = needed.has_edge(a, b) or needed.has_edge(b, a)
            if is_needed or self.rng.random() < 0.6:
                self.add_chain(name[a], name[b], self.rng.randint(1, 4), mean_km=0.4)
        return name[0, 0], name[0, side - 1]

    def add_rings(self, start, end, ring_count, links_in_half):
        """Join two pairs of nodes by rings in a row. Neighbouring rings meet at one node."""
        meeting_points = [self.new_node() for _ in range(ring_count - 1)]
        sides = [start, *((node, node) for node in meeting_points), end]
        for near_side, far_side in pairwise(sides):
            for near, far in zip(near_side, far_side, strict=True):
                self.add_chain(near, far, links_in_half, mean_km=4)

    def add_laterals(self, node_count):
        """Add short dead ends at random nodes, until the graph has so many nodes."""
        nodes = list(self.graph)
        while len(self.graph) < node_count:
            start = self.rng.choice(nodes)
            nodes += self.add_chain(start, self.new_node(), self.rng.randint(1, 3), mean_km=0.5)


def long_haul_study(node_count=6000, city_side=16):
    """Return long-haul rings that join two dense city meshes, with ducts as risks."""
    builder = _LongHaulBuilder()
    first_city = builder.add_city(city_side)
    second_city = builder.add_city(city_side)
    builder.add_rings(first_city, second_city, ring_count=node_count // 300, links_in_half=50)
    builder.add_laterals(node_count)
    graph = builder.graph
    name_links(graph)
    ducts = duct_risks(graph, node_count // 20, builder.rng)
    return study_of(graph, random_services(graph), risks=ducts)
