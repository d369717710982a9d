"""The jobs for availability, done by other tools and by a plain loop.

Each public function prepares a job for `measure`. A tool is imported only by the jobs that use it,
so that it adds nothing to the memory of the others.
"""

import heapq
import random
from typing import NamedTuple

import networkx as nx

from benchmarks.networks import (
    CUTS_PER_KM_YEAR,
    HOURS_PER_YEAR,
    LINK_MDT_H,
    NODE_DOWN,
    NODE_FAILURES_PER_H,
    NODE_MDT_H,
    link_down,
    topohub_graph,
)


class FailureData(NamedTuple):
    """How often a link or a node fails, and how long it then stays down."""

    failures_per_h: float
    mdt_h: float


def repyability(network, source, target):
    """Return a job in which RePyability gives the unavailability between two nodes."""
    from repyability import Network

    graph = topohub_graph(network)
    links = {f"{a}-{b}": (a, b, link_down(km)) for a, b, km in graph.edges(data="length_km")}
    return lambda: float(Network(links, source, target, dict.fromkeys(graph, NODE_DOWN)).ff())


def graphillion(network, pairs):
    """Return a job in which Graphillion gives each pair's unavailability. Its nodes never fail."""
    from graphillion import GraphSet

    graph = topohub_graph(network)
    availability = _availability_by_link(graph)

    def job():
        GraphSet.set_universe(list(graph.edges))
        return [1 - GraphSet.reliability(availability, list(pair)) for pair in pairs]

    return job


def graphillion_all_terminal(network):
    """Return a job in which Graphillion gives the probability that some node is cut off."""
    from graphillion import GraphSet

    graph = topohub_graph(network)
    availability = _availability_by_link(graph)

    def job():
        GraphSet.set_universe(list(graph.edges))
        return 1 - GraphSet.reliability(availability, list(graph))

    return job


def _availability_by_link(graph):
    """Return each link's probability of being up, keyed by its two nodes."""
    return {(a, b): 1 - link_down(km) for a, b, km in graph.edges(data="length_km")}


def event_loop(network, pairs, years):
    """Return a job that simulates failures and repairs, and gives the pairs' mean unavailability.

    An element is a tuple of nodes: two for a link, and one for a node. The heap holds each
    element's next event, which is its failure if it is up and its repair if it is down.
    """
    graph = topohub_graph(network)
    data_by_element = {}
    for a, b, km in graph.edges(data="length_km"):
        data_by_element[a, b] = FailureData(km * CUTS_PER_KM_YEAR / HOURS_PER_YEAR, LINK_MDT_H)
    for node in graph:
        data_by_element[(node,)] = FailureData(NODE_FAILURES_PER_H, NODE_MDT_H)
    end_h = years * HOURS_PER_YEAR

    def job():
        rng = random.Random(0)
        events = sorted(
            (rng.expovariate(data.failures_per_h), element)
            for element, data in data_by_element.items()
        )
        failed = set()
        now_h = 0
        down_time_h = 0  # summed over the pairs
        pairs_down = 0
        while True:
            event_h, element = events[0]
            if event_h >= end_h:
                return down_time_h / len(pairs) / end_h
            down_time_h += pairs_down * (event_h - now_h)
            now_h = event_h
            data = data_by_element[element]
            if element in failed:
                failed.remove(element)
                events_per_h = data.failures_per_h
            else:
                failed.add(element)
                events_per_h = 1 / data.mdt_h
            heapq.heapreplace(events, (now_h + rng.expovariate(events_per_h), element))
            pairs_down = _count_disconnected(graph, failed, pairs)

    return job


def _count_disconnected(graph, failed, pairs):
    """Return how many pairs the failed elements separate, from one search for components."""
    cut_links = set()
    for element in failed:
        if len(element) == 2:
            cut_links.add(element)
        else:
            cut_links.update(graph.edges(element[0]))
    graph.remove_edges_from(cut_links)
    component_by_node = {}
    for number, component in enumerate(nx.connected_components(graph)):
        component_by_node.update(dict.fromkeys(component, number))
    graph.add_edges_from(cut_links)
    return sum(component_by_node[a] != component_by_node[b] for a, b in pairs)
