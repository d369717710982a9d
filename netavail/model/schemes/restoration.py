"""restoration: the service is up while any route within its limits on km and hops exists."""

from collections.abc import Sequence

from netavail.messages import message
from netavail.model.scheme import ByLink, Scheme, SchemeNetwork, any_route, each_link_once
from netavail.model.topology.route import Route


def working_and_share_of_backup(network: SchemeNetwork, routes: Sequence[Route]) -> ByLink:
    """Return how many times its bandwidth a restored service holds on each link.

    It holds all of it on the working route. Restored services share their spare capacity, so each
    is charged only the setting restoration_share on the other links of its best backup route.
    """
    held = dict(each_link_once(network, routes[:1]))
    for link in each_link_once(network, routes[1:]):
        held.setdefault(link, network.settings.restoration_share)
    return held


SCHEME = Scheme(
    name="restoration",
    spellings=("mesh", "restored", "mesh restoration", "ASON", "GMPLS", "reroute", "1+R"),
    rank=7,
    strength=4,
    alternatives=any_route,
    capacity_held=working_and_share_of_backup,
    routes_chosen=1,
    assumption=message("schemes.restoration_unlimited"),
    assumption_with_capacity=message("schemes.restoration_with_capacity"),
)
