"""segment: the service is up while any route exists over the links of its routes.

Where the routes meet at a node, traffic can change from one to the other. So the service survives
a failure on each route, if such a node lies between the two failures.
"""

from collections.abc import Sequence

from netavail.model.scheme import AnyRoute, Scheme, SchemeNetwork, each_link_once
from netavail.model.topology.route import Route


def _alternatives(network: SchemeNetwork, routes: Sequence[Route]) -> AnyRoute:
    """Allow any route over the links that the service's routes have between them."""
    links = tuple(each_link_once(network, routes))
    return AnyRoute(links)


SCHEME = Scheme(
    name="segment",
    spellings=("segment SNCP", "DNI", "DRI", "drop and continue"),
    rank=6,
    strength=3,
    alternatives=_alternatives,
    capacity_held=each_link_once,
)
