"""segment: up while any route exists over the links of the service's routes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.scheme import (
    Alternatives,
    AnyRoute,
    Scheme,
    each_link_once,
)
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def _ways(study: "Study", routes: Sequence[Route]) -> Alternatives:
    return AnyRoute(tuple(each_link_once(study, routes)))


SCHEME = Scheme(
    "segment",
    ("segment SNCP", "DNI", "DRI", "drop and continue"),
    rank=6,
    strength=3,
    alternatives=_ways,
    capacity_held=each_link_once,
)
