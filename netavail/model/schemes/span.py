"""span: up while each hop of the working route has one of its parallel links up."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod
from typing import TYPE_CHECKING

from netavail.model.scheme import (
    ByLink,
    ProtectedStretches,
    Scheme,
    each_link_once,
)
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def _ways(study: "Study", routes: Sequence[Route]) -> ProtectedStretches:
    hops = pairwise(routes[0].nodes)
    return ProtectedStretches(
        [[Route(hop, (k.link,)) for k in study.links_between[frozenset(hop)]] for hop in hops]
    )


def _held(study: "Study", routes: Sequence[Route]) -> ByLink:
    alternatives = _ways(study, routes).alternatives
    return each_link_once(study, [routes[0], *(way for ways in alternatives for way in ways)])


def _link_weights(study: "Study", weights: ByLink) -> ByLink:
    """Parallel links fail only all together."""
    return {
        link.link: prod(min(1.0, weights[other.link]) for other in links)
        for links in study.links_between.values()
        if len(links) > 1
        for link in links
    }


SCHEME = Scheme(
    "span",
    ("MSP", "MSP 1+1", "1+1 MSP", "APS", "linear APS", "OMSP", "OLP", "span protection"),
    rank=1,
    strength=1,
    alternatives=_ways,
    capacity_held=_held,
    routes_chosen=1,
    most_routes=1,
    link_weights=_link_weights,
    uses_parallel_links=True,
    assumption="Span protection can use every parallel link. They fail independently, unless a "
    "shared risk ties them.",
)
