"""1+1+R: 1+1, and restoration once both of its routes are down."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.scheme import (
    ByLink,
    Scheme,
    any_route,
)
from netavail.model.schemes import one_plus_one, restoration
from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


def _held(study: "Study", routes: Sequence[Route]) -> ByLink:
    """As 1+1, and a share of the backup again."""
    share = study.settings.restoration_share
    dedicated = one_plus_one.held(study, routes)
    return {k: n if k in routes[0].links else n + share for k, n in dedicated.items()}


SCHEME = Scheme(
    "1+1+R",
    ("PRC", "1+1 + restoration", "SNCP + restoration"),
    rank=8,
    strength=4,
    alternatives=any_route,
    assumption=restoration.SCHEME.assumption,
    assumption_with_capacity=restoration.SCHEME.assumption_with_capacity,
    capacity_held=_held,
)
