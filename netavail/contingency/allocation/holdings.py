"""What each link carries while nothing has failed, and whether it fits."""

from collections.abc import Iterator, Sequence

import numpy as np

from netavail.contingency.allocation.arrays import held_routes
from netavail.contingency.allocation.circuits import SLACK
from netavail.contingency.shared_backups import Claim, spare_capacity
from netavail.engine.structures.structure import Array, ElementSet
from netavail.model.problem import Problem
from netavail.model.study import Study
from netavail.protection.routing import Router


def capacities(study: Study) -> Array:
    given = [link.capacity_gbps for link in study.links]
    return np.array([np.inf if gbps is None else gbps for gbps in given], float)


def holdings(router: Router, claims: Sequence[Claim], failing: ElementSet) -> Array:
    """Gb/s by link: circuits, and the spare capacity that is set aside for shared backups."""
    network, study = router.network, router.network.study
    spare = spare_capacity(network, claims, failing)
    held = np.array([spare.get(k.link, k.spare_gbps or 0.0) for k in study.links], float)
    for service in study.all_services.values():
        scheme, gbps = service.scheme, service.bandwidth_gbps or 0.0
        for leg, routes in service.legs(router.routing(service).routes):
            if scheme.restores:
                links = [(link, 1.0) for route in held_routes(leg, routes) for link in route.links]
            else:
                links = list(scheme.held(study, routes).items()) if routes else []
            for link, times in links:
                held[network.edge[link]] += gbps * times
    return held


def misfits(study: Study, held: Array) -> Iterator[Problem]:
    for index in np.flatnonzero(held > capacities(study) * SLACK).tolist():
        link = study.links[index]
        message = (
            f"With nothing failed, link {link.link} has a load of {held[index]:g} Gb/s, but a "
            f"capacity of {link.capacity_gbps:g}."
        )
        remedy = "Raise it, or give some services other routes. `netavail capacity` sizes links."
        yield link.origin.error("capacity_gbps", message, remedy)
