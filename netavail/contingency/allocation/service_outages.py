"""Where a service is down in a batch of failure states, once the layers below it are settled.

It is followed in two worlds: the real one, and the ideal one of unlimited capacity. A "bit set" of
states is an integer with a bit for each state. A leg is a service to one of the ends that it needs.
In the real world a leg is also down where it is refused room on a new route, or displaced from its
own route by a carrier (a server-layer service) that is too small.

A service is blocked where it is down in the real world alone. It competes if it can itself be
refused or displaced, and does not merely ride on a carrier that can.

A scheme that `routes_by_metric` is IP routing, over the shortest paths by IGP metric. ALL_LOST is
the integer that stands for all of a service's traffic.
"""

import numpy as np

from netavail.contingency.allocation.arrays import ALL_LOST, NO_INDEX, Leg
from netavail.contingency.allocation.holdings import leg_key, legs_in_turn
from netavail.contingency.allocation.state_batch import Refusals, ServiceOutages, StateBatch
from netavail.engine.structures.batch_evaluation import from_bit_set, to_bit_set
from netavail.engine.structures.structure import Array, Indices
from netavail.model.rows.service import Service
from netavail.protection.network import Network
from netavail.protection.routing import Router
from netavail.protection.structures import structure_of


def service_outages(
    router: Router, service: Service, batch: StateBatch, *, competes: bool, can_be_blocked: bool
) -> ServiceOutages:
    """Return the states in which a service is down, in each world.

    The batch's refusals and displacements apply to the service only if it `competes`. Unless it
    `can_be_blocked`, both worlds are known to be alike, and only one is evaluated.
    """
    network = router.network
    real_by_leg = []
    ideal_by_leg = []
    lost_by_leg = []
    # By state, the link to blame. It starts as a full link that blocks any carrier at all.
    full_links = batch.full_link_under_any.copy()
    for leg in map(Leg._make, service.legs(router.routing(service).routes)):
        key = leg_key(leg.service)
        structure = structure_of(network, leg.service, leg.routes)
        # The kernel has already dealt with a restored circuit that is displaced.
        is_displaced = competes and key in batch.displaced and not service.scheme.restores
        real_world = batch.real_world_of(key) if is_displaced else batch.real
        ideal = batch.ideal.down(structure)
        real = real_world.down(structure) if can_be_blocked else ideal
        refusals = batch.refusals.get(key) if competes else None
        if service.scheme.routes_by_metric:
            lost_by_leg.append(_traffic_lost(real, refusals, batch.count))
        # The most direct cause is written last, and so is blamed: first a link under a carrier of
        # the working route, then one that the leg is displaced from, then one that refuses it.
        _blame_carriers_of_working_route(network, leg, batch, full_links)
        if is_displaced:
            for link, states in batch.displaced[key].items():
                full_links[from_bit_set(states)] = network.edge_index[link]
        if refusals is not None:
            full_links[refusals.states] = refusals.full_links
            real |= to_bit_set(refusals.states)
        real_by_leg.append(real)
        ideal_by_leg.append(ideal)
    lost = np.full(batch.count, ALL_LOST)
    if lost_by_leg:  # IP traffic loses as much as the worst of the ends that it needs.
        lost = np.sort(lost_by_leg, axis=0)[service.ends_required - 1]
    return ServiceOutages(
        real=batch.real.fewer_than(service.ends_required, real_by_leg),
        ideal=batch.ideal.fewer_than(service.ends_required, ideal_by_leg),
        full_links=full_links,
        lost=lost,
    )


def _blame_carriers_of_working_route(
    network: Network, leg: Leg, batch: StateBatch, full_links: Indices
) -> None:
    """Write into `full_links`, by state, the link that blocks a carrier of the working route."""
    if not leg.routes:
        return
    # `full_link_under` has the gates and carried links whose carriers are blocked in some state.
    for element in network.needs(leg.service, leg.routes[0]) & batch.full_link_under.keys():
        blocking_links = batch.full_link_under[element]
        np.copyto(full_links, blocking_links, where=blocking_links != NO_INDEX)


def _traffic_lost(cut_off: int, refusals: Refusals | None, state_count: int) -> Indices:
    """Return, by state, what one leg of an IP service loses, in parts of ALL_LOST.

    `cut_off` is the bit set of the states in which the leg has no path.
    """
    lost = np.zeros(state_count, int)
    if refusals is not None:
        lost[refusals.states] = refusals.lost
    lost[from_bit_set(cut_off)] = ALL_LOST
    return lost


def share_of_routes_up(router: Router, carrier: Service, batch: StateBatch) -> Array:
    """Return, by state, the share of a `split` carrier's routes that are up.

    With several ends, that is the share of the worst among the ends that it needs. Where the
    carrier is down the share is 1: its links are down too, so nothing need be displaced from them.
    """
    # The rows of zeros stand for needed ends that have no route at all.
    shares = [np.zeros(batch.count)] * carrier.ends_required
    for leg in legs_in_turn(router, carrier):
        real_world = batch.real_world_of(leg_key(leg.service))
        routes_up = np.full(batch.count, len(leg.routes))
        for route in leg.routes:
            route_down = real_world.any_down(router.network.needs(leg.service, route))
            routes_up[from_bit_set(route_down)] -= 1
        is_up = routes_up >= carrier.routes_needed
        shares.append(np.where(is_up, routes_up / len(leg.routes), 0.0))
    share = np.sort(shares, axis=0)[-carrier.ends_required]
    return np.where(share > 0, share, 1.0)
