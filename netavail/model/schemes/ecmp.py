"""ecmp: IP routing. At each hop traffic is split equally over the shortest paths by igp_metric."""

from netavail.model.scheme import Scheme, any_route
from netavail.model.schemes import restoration

SCHEME = Scheme(
    "ecmp",
    ("IP", "IGP", "OSPF", "IS-IS"),
    rank=10,
    strength=None,  # packets and circuits are different things to sell
    alternatives=any_route,
    capacity_held=restoration.SCHEME.capacity_held,
    routes_chosen=1,
    most_routes=0,
    routes_by_metric=True,
    since=2,
    assumption="IP traffic follows the shortest paths by igp_metric, on links of unlimited capacity.",
    assumption_with_capacity="An IP service sends its whole bandwidth both ways at all times, and is "
    "down while any of it crosses an overloaded link.",
)
