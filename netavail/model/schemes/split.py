"""split: the bandwidth is spread evenly over the routes. Up while `routes_needed` of them are."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.scheme import ByLink, Scheme, whole_routes
from netavail.model.schemes import one_plus_one
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def _held(study: "Study", routes: Sequence[Route]) -> ByLink:
    return {link: n / len(routes) for link, n in one_plus_one.held(study, routes).items()}


SCHEME = Scheme(
    "split",
    ("LAG", "LACP", "VCAT", "LCAS", "VCAT/LCAS", "load sharing", "bundle"),
    rank=9,
    strength=None,  # what it is sold as differs: a part of its bandwidth counts as up
    alternatives=whole_routes,
    capacity_held=_held,
    spreads_bandwidth=True,
    since=2,
    assumption="A split service counts as up while it has routes_needed of its routes, and so with "
    "only a part of its bandwidth.",
)
