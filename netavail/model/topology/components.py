"""Which nodes the links of a study join into networks."""

from collections import defaultdict
from collections.abc import Iterable

from netavail.model.rows.network import Link


def connected_components(nodes: Iterable[str], links: Iterable[Link]) -> dict[str, str]:
    """Return each node's network, which is named after the first of its nodes."""
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.a].append(link.b)
        neighbours[link.b].append(link.a)
    network: dict[str, str] = {}
    for first in nodes:
        waiting = [first]
        while waiting:
            if (node := waiting.pop()) not in network:
                network[node] = first
                waiting += neighbours[node]
    return network
