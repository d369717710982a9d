"""The connected components of a study's nodes and links, which are called its *networks*."""

from collections import defaultdict
from collections.abc import Iterable

from netavail.model.rows.network import Link


def connected_components(nodes: Iterable[str], links: Iterable[Link]) -> dict[str, str]:
    """Return the network of each node. A network is named after the first of its `nodes`.

    Nodes that cannot be reached from any of the `nodes` are left out. The search is written out
    here so that reading a study need not import NetworkX.
    """
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.a].append(link.b)
        neighbours[link.b].append(link.a)
    network_of: dict[str, str] = {}
    for first_node in nodes:
        to_visit = [first_node]
        while to_visit:
            node = to_visit.pop()
            if node not in network_of:
                network_of[node] = first_node
                to_visit += neighbours[node]
    return network_of
