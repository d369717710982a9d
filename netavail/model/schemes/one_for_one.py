"""1:1: the service is up while any one of its routes is.

Traffic takes one route at a time, so a link that two routes have in common is held only once.
"""

from netavail.model.scheme import Scheme, each_link_once, whole_routes

SCHEME = Scheme(
    name="1:1",
    spellings=(),
    rank=4,
    strength=2,
    alternatives=whole_routes,
    capacity_held=each_link_once,
)
