"""ring: each stretch of the working route within one ring may go either way round that ring.

A stretch is a run of consecutive links that are in the same ring, or that are in no ring.
"""

from collections.abc import Sequence
from itertools import groupby

from netavail.messages import message
from netavail.model.scheme import ByLink, ProtectedStretches, Scheme, SchemeNetwork, each_link_once
from netavail.model.topology.route import Route


def _alternatives(network: SchemeNetwork, routes: Sequence[Route]) -> ProtectedStretches:
    """Cut the working route into stretches, and give each in a ring its other way round."""
    working = routes[0]
    alternatives = []
    start = 0
    for ring, links in groupby(working.links, key=lambda link: network.link[link].ring):
        end = start + len(list(links))
        stretch = Route(working.nodes[start : end + 1], working.links[start:end])
        if ring is None:
            alternatives.append([stretch])
        else:
            alternatives.append([stretch, _other_way_round(network, ring, stretch)])
        start = end
    return ProtectedStretches(alternatives)


def _other_way_round(network: SchemeNetwork, ring: str, stretch: Route) -> Route:
    """Return the route between the ends of a stretch over all the other links of its ring.

    It raises StopIteration if those links do not join up, which the checks report as an error.
    """
    remaining = [link for link in network.rings[ring] if link.link not in stretch.links]
    nodes = [stretch.nodes[0]]
    links = []
    while remaining:
        next_link = next(link for link in remaining if nodes[-1] in link.ends)
        remaining.remove(next_link)
        nodes.append(next_link.other_end(nodes[-1]))
        links.append(next_link.link)
    return Route(tuple(nodes), tuple(links))


def _capacity_held(network: SchemeNetwork, routes: Sequence[Route]) -> ByLink:
    """Hold the bandwidth once on the working route, and all the way round each of its rings."""
    stretches = _alternatives(network, routes).alternatives
    other_ways_round = [alternatives[-1] for alternatives in stretches]
    return each_link_once(network, [routes[0], *other_ways_round])


def _link_weights(network: SchemeNetwork, weights: ByLink) -> ByLink:
    """Return the weights of the rings' links, each times the chance that its ring is cut again.

    A link of a ring fails the service only while the other way round is down too. A weight is about
    a link's unavailability, so the sum over the ring bounds that chance.
    """
    protected_weights = {}
    for links in network.rings.values():
        other_way_down = min(1.0, sum(weights[link.link] for link in links))
        for link in links:
            protected_weights[link.link] = weights[link.link] * other_way_down
    return protected_weights


SCHEME = Scheme(
    name="ring",
    spellings=("MS-SPRing", "SPRing", "BLSR", "ERPS", "G.8032", "ring protection"),
    rank=2,
    strength=1,
    alternatives=_alternatives,
    capacity_held=_capacity_held,
    routes_chosen=1,
    most_routes=1,
    link_weights=_link_weights,
    uses_rings=True,
    assumption=message("schemes.ring_has_capacity"),
)
