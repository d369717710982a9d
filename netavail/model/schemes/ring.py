"""ring: each stretch of the working route within one ring may go either way round."""

from collections.abc import Sequence
from itertools import groupby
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
    route, found, start = routes[0], [], 0
    for ring, names in groupby(route.links, key=lambda name: study.link[name].ring):
        end = start + len(list(names))
        stretch = Route(route.nodes[start : end + 1], route.links[start:end])
        found.append([stretch] if ring is None else [stretch, _other_way(study, ring, stretch)])
        start = end
    return ProtectedStretches(found)


def _other_way(study: "Study", ring: str, stretch: Route) -> Route:
    unused = [link for link in study.rings[ring] if link.link not in stretch.links]
    nodes, names = [stretch.nodes[0]], []
    while unused:
        link = next(link for link in unused if nodes[-1] in (link.a, link.b))
        unused.remove(link)
        nodes.append(link.other_end(nodes[-1]))
        names.append(link.link)
    return Route(tuple(nodes), tuple(names))


def _held(study: "Study", routes: Sequence[Route]) -> ByLink:
    """Each ring that it uses, all the way round."""
    other_ways = (ways[-1] for ways in _ways(study, routes).alternatives)
    return each_link_once(study, [routes[0], *other_ways])


def _link_weights(study: "Study", weights: ByLink) -> ByLink:
    """A link of a ring fails the service only with the other way down too."""
    left: dict[str, float] = {}
    for links in study.rings.values():
        other_way = min(1.0, sum(weights[link.link] for link in links))
        left |= {link.link: weights[link.link] * other_way for link in links}
    return left


SCHEME = Scheme(
    "ring",
    ("MS-SPRing", "SPRing", "BLSR", "ERPS", "G.8032", "ring protection"),
    rank=2,
    strength=1,
    alternatives=_ways,
    capacity_held=_held,
    routes_chosen=1,
    most_routes=1,
    link_weights=_link_weights,
    uses_rings=True,
    assumption="A ring has the capacity to carry a service the other way round.",
)
