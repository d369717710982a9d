"""1:1: up while any one route is. Traffic takes one at a time, so a common link is held once."""

from netavail.model.scheme import Scheme, each_link_once, whole_routes

SCHEME = Scheme(
    "1:1", (), rank=4, strength=2, alternatives=whole_routes, capacity_held=each_link_once
)
