"""From the ways that a scheme gives a service to a structure for the engine."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netavail import limits
from netavail.engine.paths.search import all_paths
from netavail.engine.structures.composite import element_sets
from netavail.engine.structures.structure import (
    NEVER_UP,
    Composite,
    Connection,
    ElementSet,
    Structure,
    TooLarge,
)
from netavail.messages import message
from netavail.model.problem import InputError
from netavail.model.rows.network import Service
from netavail.model.scheme import AnyRoute, ProtectedStretches, WholeRoutes
from netavail.model.topology.route import Route
from netavail.protection.network import Network


def whole_structure(network: Network, service: Service, routes: Sequence[Route]) -> Structure:
    """With the protected carriers that it rides on."""
    own, gates = structure_of(network, service, routes), network.gates
    if not gates or all(gates.keys().isdisjoint(needs) for needs in element_sets(own)):
        return own
    return replace(own, gates=gates) if isinstance(own, Composite) else Composite(1, [own], gates)


def structure_of(network: Network, service: Service, routes: Sequence[Route]) -> Structure:
    """A protected carrier is one element here, its gate."""
    if service.least_ends == 1:
        return _to_one_end(network, service, routes)
    legs = [_to_one_end(network, leg, own) for leg, own in service.legs(routes) if own]
    listed = [leg for leg in legs if isinstance(leg, tuple)]
    if len(legs) < service.least_ends:
        return NEVER_UP
    if len(listed) == len(legs) == service.least_ends:
        return tuple(stage for leg in listed for stage in leg)
    return Composite(service.least_ends, legs)


def _to_one_end(network: Network, service: Service, routes: Sequence[Route]) -> Structure:
    if len(routes) < service.least_routes:
        return NEVER_UP
    match service.scheme.alternatives(network.study, routes):
        case WholeRoutes(whole) if service.least_routes > 1:
            each = [((network.needs(service, route),),) for route in whole]
            return Composite(service.least_routes, each)
        case WholeRoutes(whole):
            return (tuple(network.needs(service, route) for route in whole),)
        case ProtectedStretches(alternatives):
            return _in_stretches(network, service, routes[0], alternatives)
        case AnyRoute(links) if links is not None:
            return _over_links(network, network.connection(service), links)
    return network.connection(service)


def _in_stretches(
    network: Network, service: Service, working: Route, alternatives: list[list[Route]]
) -> Structure:
    joints = (
        network.graph.passing[network.vertex_index[ways[0].nodes[0]]] for ways in alternatives[1:]
    )
    fixed = network.end_needs(service, working).union(*joints)
    if service.max_km is None and service.max_hops is None:
        return ((fixed,), *(tuple(map(network.stretch_needs, ways)) for ways in alternatives))
    sized = [
        [_Way(network.study.route_km(w), len(w.links), network.stretch_needs(w)) for w in ways]
        for ways in alternatives
    ]
    if service.allows(*_summed(sized, max)):
        return ((fixed,), *(tuple(way.needs for way in ways) for ways in sized))
    try:
        return ((fixed,), _combinations(service, sized))
    except TooLarge:
        if not service.scheme.uses_parallel_links:
            refusal = message(
                "routing.too_many_ring_routes",
                service=service.service,
                limit=limits.WAYS_WITHIN_LIMITS,
            )
            raise InputError(service.origin.error("max_km", refusal)) from None
    links = [link for ways in alternatives for way in ways for link in way.links]
    end = frozenset([network.vertex_index[working.nodes[-1]]])
    return _over_links(network, replace(network.connection(service), targets=end), links)


class _Way(NamedTuple):
    km: float
    hops: int
    needs: ElementSet


def _summed(stretches: Sequence[Sequence[_Way]], pick: Callable[..., Any]) -> tuple[float, int]:
    """The km and hops of the whole, with the most or the least of each on every stretch."""
    km = sum(pick(way.km for way in ways) for ways in stretches)
    return km, sum(pick(way.hops for way in ways) for ways in stretches)


def _combinations(service: Service, stretches: list[list[_Way]]) -> tuple[ElementSet, ...]:
    """What each whole way needs that stays within the limits. One detour may rule out another."""
    found = [_Way(0.0, 0, frozenset())]
    for index, ways in enumerate(stretches, 1):
        km, hops = _summed(stretches[index:], min)
        found = [
            _Way(so_far.km + way.km, so_far.hops + way.hops, so_far.needs | way.needs)
            for so_far in found
            for way in ways
            if service.allows(so_far.km + way.km + km, so_far.hops + way.hops + hops)
        ]
        if len(found) > limits.WAYS_WITHIN_LIMITS:
            raise TooLarge
    return tuple(way.needs for way in found)


def _over_links(network: Network, connection: Connection, links: Sequence[str]) -> Structure:
    connection = network.over_links(connection, links)
    try:
        return (tuple(all_paths(connection, limits.PATH_SETS)),)
    except TooLarge:
        return connection
