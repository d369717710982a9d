"""From a service's scheme and routes to a structure: what must be up for the service to be up.

The "needs" of a route are the numbers of the elements that must be up for it. The engine knows
three kinds of structure:

    Stages       up while each stage has an alternative, a set of needs, that is all up
    Connection   up while any path within some limits joins a source to a target
    Composite    up while enough of several structures are up

A service that needs several ends has a leg to each. A gate is the element that stands for a
protected carrier of a lower layer. A stretch is a part of the working route that has its own ways
round, such as one hop of `span`, or the part within one ring.

A scheme's alternatives are `WholeRoutes` from end to end, `ProtectedStretches`, or `AnyRoute`: any
path over some links, or over all if those are None. A service's `routes_required` must be up at
once, which is more than one only under `split`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netavail import limits
from netavail.engine.paths.listing import all_paths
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
from netavail.model.rows.service import Service
from netavail.model.scheme import AnyRoute, ProtectedStretches, WholeRoutes
from netavail.model.topology.route import Route
from netavail.protection.network import Network


class _Alternative(NamedTuple):
    """One way through a stretch, or through several stretches in a row."""

    km: float
    hops: int
    needs: ElementSet


def whole_structure(network: Network, service: Service, routes: Sequence[Route]) -> Structure:
    """Return a service's structure, with the structures of the protected carriers under it."""
    structure = structure_of(network, service, routes)
    gates = network.gates
    if not gates or all(gates.keys().isdisjoint(needs) for needs in element_sets(structure)):
        return structure
    if isinstance(structure, Composite):
        return replace(structure, gates=gates)
    return Composite(needed=1, parts=[structure], gates=gates)


def structure_of(network: Network, service: Service, routes: Sequence[Route]) -> Structure:
    """Return a service's structure in its own layer, where a protected carrier is only a gate.

    Raises an InputError if a ring service has too many routes within its limits to list.
    """
    if service.ends_required == 1:
        return _structure_to_one_end(network, service, routes)
    legs = [
        _structure_to_one_end(network, leg, leg_routes)
        for leg, leg_routes in service.legs(routes)
        if leg_routes
    ]
    if len(legs) < service.ends_required:
        return NEVER_UP
    staged_legs = [leg for leg in legs if isinstance(leg, tuple)]
    if len(staged_legs) == len(legs) == service.ends_required:
        # Every leg is needed, so all their stages are in series, which is quicker to solve.
        return tuple(stage for leg in staged_legs for stage in leg)
    return Composite(service.ends_required, legs)


def _structure_to_one_end(network: Network, service: Service, routes: Sequence[Route]) -> Structure:
    """Return the structure of a service or leg, by the kind of alternatives that its scheme has."""
    if len(routes) < service.routes_required:
        return NEVER_UP
    match service.scheme.alternatives(network.study, routes):
        case WholeRoutes(whole_routes) if service.routes_required > 1:
            parts = [_in_series(network.needs(service, route)) for route in whole_routes]
            return Composite(service.routes_required, parts)
        case WholeRoutes(whole_routes):
            only_stage = tuple(network.needs(service, route) for route in whole_routes)
            return (only_stage,)
        case ProtectedStretches(stretches):
            return _structure_of_stretches(network, service, routes[0], stretches)
        case AnyRoute(links) if links is not None:
            return _structure_over_links(network, network.connection(service), links)
    return network.connection(service)


def _in_series(needs: ElementSet) -> tuple[tuple[ElementSet]]:
    """Return the structure that needs all these elements: one stage with one alternative."""
    return ((needs,),)


def _structure_of_stretches(
    network: Network, service: Service, working: Route, stretches: list[list[Route]]
) -> Structure:
    """Return the structure of a working route each of whose stretches has alternatives.

    Each stretch is a stage, unless the service's limits rule out some combinations of detours.
    """
    # A joint is a node at which two stretches meet, so every alternative passes through it.
    joints = (network.vertex_index[routes[0].nodes[0]] for routes in stretches[1:])
    at_joints = (network.graph.passing[joint] for joint in joints)
    ends_and_joints = _in_series(network.end_needs(service, working).union(*at_joints))
    if service.max_km is not None or service.max_hops is not None:
        measured = [_measure(network, routes) for routes in stretches]
        if not service.allows(*_total_km_and_hops(measured, max)):
            try:
                return (*ends_and_joints, _combinations_within_limits(service, measured))
            except TooLarge:
                return _stretches_as_graph(network, service, working, stretches)
    stages = (tuple(map(network.stretch_needs, routes)) for routes in stretches)
    return (*ends_and_joints, *stages)


def _measure(network: Network, routes: Sequence[Route]) -> list[_Alternative]:
    """Return the km, hops and needs of each route through one stretch."""
    return [
        _Alternative(network.study.route_km(route), len(route.links), network.stretch_needs(route))
        for route in routes
    ]


def _total_km_and_hops(
    stretches: Sequence[Sequence[_Alternative]], extreme: Callable[..., Any]
) -> tuple[float, int]:
    """Return the most (with `max`) or the least (with `min`) km and hops through all stretches."""
    km = sum(extreme(alternative.km for alternative in stretch) for stretch in stretches)
    hops = sum(extreme(alternative.hops for alternative in stretch) for stretch in stretches)
    return km, hops


def _combinations_within_limits(
    service: Service, stretches: list[list[_Alternative]]
) -> tuple[ElementSet, ...]:
    """Return the needs of each way through all stretches that keeps to the service's limits.

    Raise TooLarge if there are too many.
    """
    beginnings = [_Alternative(0.0, 0, frozenset())]
    for index, stretch in enumerate(stretches):
        least_km_left, least_hops_left = _total_km_and_hops(stretches[index + 1 :], min)
        extended = []
        for beginning in beginnings:
            for alternative in stretch:
                km = beginning.km + alternative.km
                hops = beginning.hops + alternative.hops
                if service.allows(km + least_km_left, hops + least_hops_left):
                    extended.append(_Alternative(km, hops, beginning.needs | alternative.needs))
        if len(extended) > limits.WAYS_WITHIN_LIMITS:
            raise TooLarge
        beginnings = extended
    return tuple(combination.needs for combination in beginnings)


def _stretches_as_graph(
    network: Network, service: Service, working: Route, stretches: list[list[Route]]
) -> Structure:
    """Return the structure that is up while any path over the stretches' links is.

    That is right for parallel links. Over rings it would allow paths that ring protection cannot
    take, so a ring service is refused with an InputError.
    """
    if not service.scheme.uses_parallel_links:
        refusal = message(
            "routing.too_many_ring_routes", service=service.service, limit=limits.WAYS_WITHIN_LIMITS
        )
        raise InputError(service.origin.error("max_km", refusal)) from None
    routes = (route for stretch in stretches for route in stretch)
    links = [link for route in routes for link in route.links]
    end = network.vertex_index[working.nodes[-1]]
    connection = replace(network.connection(service), targets=frozenset([end]))
    return _structure_over_links(network, connection, links)


def _structure_over_links(
    network: Network, connection: Connection, links: Sequence[str]
) -> Structure:
    """Return a connection confined to some links; as a list of its paths, if those are few."""
    confined = network.over_links(connection, links)
    try:
        only_stage = tuple(all_paths(confined, limits.PATH_SETS))
    except TooLarge:
        return confined
    return (only_stage,)
