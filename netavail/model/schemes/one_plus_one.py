"""1+1: up while any one route is. Traffic takes all of them at once."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.scheme import (
    ByLink,
    Scheme,
    whole_routes,
)
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def held(study: "Study", routes: Sequence[Route]) -> ByLink:
    return Counter(link for route in routes for link in route.links)


SCHEME = Scheme(
    "1+1",
    ("SNCP", "SNC", "SNC/N", "SNC/I", "1+1 SNCP", "SNCP 1+1", "UPSR", "dedicated"),
    rank=5,
    strength=2,
    alternatives=whole_routes,
    capacity_held=held,
)
