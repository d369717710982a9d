"""shared: shared backup path protection.

The service is up while its working route is, or while its backup route is up and has spare
capacity that no other service has taken.
"""

from collections.abc import Sequence

from netavail.messages import message
from netavail.model.scheme import ByLink, Scheme, SchemeNetwork, each_link_once, whole_routes
from netavail.model.topology.route import Route


def _capacity_held(network: SchemeNetwork, routes: Sequence[Route]) -> ByLink:
    """Hold the bandwidth once on the working route, and nothing on the backup's other links.

    A service's part of the spare capacity depends on the services that share it, and is counted
    for all of them together.
    """
    held = dict.fromkeys(each_link_once(network, routes), 0.0)
    for link in routes[0].links:
        held[link] = 1.0
    return held


SCHEME = Scheme(
    name="shared",
    spellings=("SBPP", "SMP", "shared mesh", "shared backup", "1:N"),
    rank=3,
    strength=None,  # Moving one service would change the spare capacity that the others rely on.
    alternatives=whole_routes,
    capacity_held=_capacity_held,
    most_routes=2,
    shares_spare=True,
    assumption=message("schemes.shared_backups_compete"),
)
