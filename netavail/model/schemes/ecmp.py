"""ecmp: IP routing by equal-cost multipath.

At each hop, traffic is split equally over the shortest paths by igp_metric. After a failure the
routers find the new shortest paths, so the service can use any route, as a restored service can.
"""

from netavail.messages import message
from netavail.model.scheme import Scheme, any_route
from netavail.model.schemes.restoration import working_and_share_of_backup

SCHEME = Scheme(
    name="ecmp",
    spellings=("IP", "IGP", "OSPF", "IS-IS"),
    rank=10,
    strength=None,  # Packets and circuits are different things to sell.
    alternatives=any_route,
    capacity_held=working_and_share_of_backup,
    routes_chosen=1,
    most_routes=0,  # The metrics decide the paths, so a service may give no route.
    routes_by_metric=True,
    since=2,
    assumption=message("schemes.ecmp_unlimited"),
    assumption_with_capacity=message("schemes.ecmp_with_capacity"),
)
