"""span: the service is up while each hop of its working route has one of its parallel links up.

A hop is a pair of consecutive nodes of the route.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from math import prod

from netavail.messages import message
from netavail.model.scheme import ByLink, ProtectedStretches, Scheme, SchemeNetwork, each_link_once
from netavail.model.topology.route import Route


def _alternatives(network: SchemeNetwork, routes: Sequence[Route]) -> ProtectedStretches:
    """Make each hop of the working route a stretch, with its parallel links as the alternatives."""
    alternatives = []
    for hop in pairwise(routes[0].nodes):
        parallel_links = network.links_between[frozenset(hop)]
        alternatives.append([Route(hop, (link.link,)) for link in parallel_links])
    return ProtectedStretches(alternatives)


def _capacity_held(network: SchemeNetwork, routes: Sequence[Route]) -> ByLink:
    """Hold the bandwidth once on the working route, and on every link parallel to it."""
    parallel_routes = chain.from_iterable(_alternatives(network, routes).alternatives)
    return each_link_once(network, [routes[0], *parallel_routes])


def _link_weights(network: SchemeNetwork, weights: ByLink) -> ByLink:
    """Give each of several parallel links the chance that all of them are down together.

    A weight is about a link's unavailability, so that chance is the product of the weights.
    """
    protected_weights = {}
    for links in network.links_between.values():
        if len(links) > 1:
            all_down = prod(min(1.0, weights[link.link]) for link in links)
            for link in links:
                protected_weights[link.link] = all_down
    return protected_weights


SCHEME = Scheme(
    name="span",
    spellings=("MSP", "MSP 1+1", "1+1 MSP", "APS", "linear APS", "OMSP", "OLP", "span protection"),
    rank=1,
    strength=1,
    alternatives=_alternatives,
    capacity_held=_capacity_held,
    routes_chosen=1,
    most_routes=1,
    link_weights=_link_weights,
    uses_parallel_links=True,
    assumption=message("schemes.span_uses_parallel_links"),
)
