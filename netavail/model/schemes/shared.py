"""shared: up while the working route is, or the backup is and has spare capacity left."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.scheme import (
    ByLink,
    Scheme,
    each_link_once,
    whole_routes,
)
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def _held(study: "Study", routes: Sequence[Route]) -> ByLink:
    """Its part of the spare capacity depends on its rivals, and is counted apart."""
    return dict.fromkeys(each_link_once(study, routes), 0.0) | dict.fromkeys(routes[0].links, 1.0)


SCHEME = Scheme(
    "shared",
    ("SBPP", "SMP", "shared mesh", "shared backup", "1:N"),
    rank=3,
    strength=None,  # its neighbours' capacity is sized around each service
    alternatives=whole_routes,
    capacity_held=_held,
    most_routes=2,
    shares_spare=True,
    assumption="Shared backups compete for spare capacity. Where none is given, there is enough for "
    "the worst single failure.",
)
