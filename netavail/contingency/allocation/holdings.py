"""What each link carries while nothing has failed, and whether it fits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import SLACK, Leg, held_routes
from netavail.contingency.shared_backups import Claim, spare_capacity
from netavail.engine.structures.structure import Array, ElementSet
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.problem import Problem
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.route import Route
from netavail.protection.routing import Router

LegKey = tuple[str, str]  # a service, and the end or ends of one of its legs


class Holding(NamedTuple):
    """What one leg of a service holds on one link."""

    leg: LegKey
    link: str
    gbps: float


def leg_key(leg: Service) -> LegKey:
    return leg.service, leg.to


def capacities(study: Study) -> Array:
    """Return each link's own capacity. Its carrier may have less."""
    given = [link.capacity_gbps for link in study.links]
    return np.array([np.inf if gbps is None else gbps for gbps in given], float)


def services_in_turn(study: Study) -> list[Service]:
    return sorted(study.all_services.values(), key=lambda service: service.turn)


def legs_in_turn(router: Router, service: Service) -> list[Leg]:
    """Return the legs that have a route, by name: the order of a service's ends means nothing."""
    legs = service.legs(router.routing(service).routes)
    return sorted((leg for leg in legs if leg[1]), key=lambda leg: leg[0].to)


def holdings_of(router: Router, service: Service) -> Iterator[Holding]:
    """Yield what a service holds, along its routes and with the working route first."""
    study = router.network.study
    gbps = service.bandwidth_gbps or 0.0
    for leg, routes in legs_in_turn(router, service) if gbps else ():
        for link, times in _times_held(study, leg, routes).items():
            if times:
                yield Holding(leg_key(leg), link, gbps * times)


def _times_held(study: Study, leg: Service, routes: Sequence[Route]) -> dict[str, float]:
    if leg.scheme.restores:
        times: dict[str, float] = defaultdict(float)
        for route in held_routes(leg, routes):
            for link in route.links:
                times[link] += 1
        return times
    held = leg.scheme.capacity_held(study, routes)
    if not study.carrier:
        return dict(held)
    # A span or a ring also holds links that are on none of its routes. Those come last.
    in_order = [*(link for route in routes for link in route.links), *sorted(held)]
    return {link: held[link] for link in in_order if link in held}


def holdings_in_turn(router: Router) -> list[Holding]:
    services = services_in_turn(router.network.study)
    return [holding for service in services for holding in holdings_of(router, service)]


def spare_by_link(router: Router, claims: Sequence[Claim], failing: ElementSet) -> dict[str, float]:
    """Return the Gb/s that each link sets aside for shared backups."""
    spare = spare_capacity(router.network, claims, failing)
    links = router.network.study.links
    return {link.link: spare.get(link.link, link.spare_gbps or 0.0) for link in links}


def held_by_link(holdings: Sequence[Holding], spare: dict[str, float]) -> Array:
    held = dict(spare)
    for holding in holdings:
        held[holding.link] += holding.gbps
    return np.array(list(held.values()), float)


def holdings(router: Router, claims: Sequence[Claim], failing: ElementSet) -> Array:
    """Gb/s by link: circuits, and the spare capacity that is set aside for shared backups."""
    return held_by_link(holdings_in_turn(router), spare_by_link(router, claims, failing))


def by_carrier(study: Study, by_link: Array) -> Array:
    """Add up the last axis over the links of each carrier in `Study.carrier_bandwidth`."""
    index_of = {link: index for index, link in enumerate(study.link)}
    total = np.zeros((*by_link.shape[:-1], len(study.carrier_bandwidth)))
    for number, carrier in enumerate(study.carrier_bandwidth):
        links = [index_of[link] for link in study.links_on_carrier[carrier]]
        total[..., number] = by_link[..., links].sum(axis=-1)
    return total


def overload_errors(study: Study, held: Array) -> Iterator[Problem]:
    """Yield an error for each link whose capacity is less than the Gb/s `held` on it."""
    for index in np.flatnonzero(held > capacities(study) * SLACK).tolist():
        link = study.links[index]
        overload = message(
            "allocation.link_overloaded",
            link=link.link,
            load_gbps=held[index],
            capacity_gbps=link.capacity_gbps,
        )
        yield link.origin.error("capacity_gbps", overload)


def carrier_overloads(study: Study, held: Array) -> Iterator[Problem]:
    """Yield a warning for each carrier whose bandwidth is less than the Gb/s `held` on its links."""
    loads_gbps = by_carrier(study, held).tolist()
    for name, load_gbps in zip(study.carrier_bandwidth, loads_gbps, strict=True):
        bandwidth_gbps = study.carrier_bandwidth[name]
        if load_gbps <= bandwidth_gbps * SLACK:
            continue
        links = study.links_on_carrier[name]
        overload = message(
            "allocation.carrier_overloaded",
            load_gbps=load_gbps,
            links=first_few(links),
            carrier=name,
            bandwidth_gbps=bandwidth_gbps,
        )
        yield study.carrier[links[0]].origin.warning("bandwidth_gbps", overload)
