"""restoration: up while any route within the service's limits exists."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.scheme import (
    ByLink,
    Scheme,
    any_route,
    each_link_once,
)
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def _held(study: "Study", routes: Sequence[Route]) -> ByLink:
    """The working route, and a share of the best backup."""
    share = study.settings.restoration_share
    backup = {
        link: share for link in each_link_once(study, routes[1:]) if link not in routes[0].links
    }
    return {**each_link_once(study, routes[:1]), **backup}


SCHEME = Scheme(
    "restoration",
    ("mesh", "restored", "mesh restoration", "ASON", "GMPLS", "reroute", "1+R"),
    rank=7,
    strength=4,
    alternatives=any_route,
    capacity_held=_held,
    routes_chosen=1,
    assumption="Restoration has unlimited capacity: it finds any route that exists, within the "
    "service's limits on length and hops.",
    assumption_with_capacity="Restoration takes the most available route that has room, by priority, "
    "and displaces nothing. A link with no capacity_gbps has its carrier's bandwidth, or else is "
    "unlimited.",
)
