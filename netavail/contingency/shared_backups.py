"""Shared capacity: a backup counts only if its links have spare capacity left for the service.

In any state, the services whose working route is down and whose backup is up claim capacity in
turn. One that does not get all it needs takes none. A service is down as under 1+1, and also in
the states in which it is refused. Those are listed, likeliest first; what is not listed is the
error bound.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import expm1
from typing import NamedTuple

import numpy as np

from netavail.engine.structures.likely_states import LikelyStates, StateSums
from netavail.engine.structures.structure import (
    Array,
    Edge,
    ElementSet,
    Graph,
    hazard,
    independent_modules,
    set_bits,
    sets_over_modules,
)
from netavail.model.rows.network import Service
from netavail.model.topology.route import Route
from netavail.protection.network import Network

_SLACK = 1 + 1e-9  # ten services of 0.1 Gb/s fit into 1


class Claim(NamedTuple):
    service: str
    to: str
    gbps: float
    working: ElementSet
    backup: ElementSet
    links: tuple[str, ...]  # where it needs spare capacity: not where it works anyway


def claims_of(network: Network, routed: Sequence[tuple[Service, Sequence[Route]]]) -> list[Claim]:
    """In the order in which they are served."""
    in_turn = sorted(routed, key=lambda one: one[0].turn)
    return [
        Claim(
            service.service,
            leg.to,
            service.bandwidth_gbps or 0.0,
            network.needs(service, routes[0]),
            network.needs(service, routes[1]),
            tuple(link for link in routes[1].links if link not in routes[0].links),
        )
        for service, all_routes in in_turn
        for leg, routes in service.legs(all_routes)
        if len(routes) == 2
    ]


def spare_claimed(claims: Sequence[Claim]) -> dict[str, float]:
    """For each link, the capacity of all the backups over it."""
    total: dict[str, float] = defaultdict(float)
    for claim in claims:
        for link in claim.links:
            total[link] += claim.gbps
    return total


def spare_capacity(
    network: Network, claims: Sequence[Claim], failing: ElementSet
) -> dict[str, float]:
    """As given for each link, or else enough for the worst single failure."""
    loads: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for claim in claims:
        for link in claim.links:
            load = loads[link]
            for element in (claim.working - claim.backup) & failing:
                load[element] += claim.gbps
    given = {link: network.study.link[link].spare_gbps for link in loads}
    return {
        link: max(loads[link].values(), default=0.0) if spare is None else spare
        for link, spare in given.items()
    }


def spare_shares(
    network: Network, claims: Sequence[Claim], failing: ElementSet
) -> dict[str, float]:
    """Gb/s x km of spare capacity for each shared service, in proportion to its bandwidth."""
    spare = spare_capacity(network, claims, failing)
    wanted = spare_claimed(claims)
    links = network.study.link
    shares: dict[str, float] = defaultdict(float)
    for claim in claims:
        shares[claim.service] += sum(
            spare[k] * claim.gbps / wanted[k] * links[k].km for k in claim.links
        )
    return shares


def backup_contention(
    claims: Sequence[Claim], spare: dict[str, float], q: Array, down: ElementSet, allowance: float
) -> Iterator[tuple[list[str], StateSums, Array]]:
    """For each set of rivals: their names, a solver for their refusals, and its error bounds."""
    claims = [claim for claim in claims if down.isdisjoint(claim.backup)]
    wanted = spare_claimed(claims)
    # Rivals are joined through the links that have too little room for all of them.
    short = [(n, k) for n, c in enumerate(claims) for k in c.links if wanted[k] > spare[k] * _SLACK]
    place = {k: len(claims) + n for n, k in enumerate(dict.fromkeys(k for _, k in short))}
    none = [frozenset[int]()] * (len(claims) + len(place))
    group = Graph(none, none, [Edge(n, place[k], frozenset()) for n, k in short]).component
    for label in dict.fromkeys(group[n] for n, _ in short):
        rivals = [claim for n, claim in enumerate(claims) if group[n] == label]
        scarce = {link: spare[link] for link in place if group[place[link]] == label}
        yield [claim.service for claim in rivals], *_refusals(rivals, scarce, q, down, allowance)


def _refusals(
    rivals: list[Claim], scarce: dict[str, float], q: Array, down: ElementSet, allowance: float
) -> tuple[StateSums, Array]:
    failing, weights = frozenset(np.flatnonzero(q).tolist()) - down, hazard(q)
    groups = independent_modules(
        needs & failing for claim in rivals for needs in (claim.working, claim.backup)
    )
    masks = sets_over_modules(groups, 2 * len(rivals))
    states = LikelyStates(list(groups.values()), q, allowance)
    by_module, count = states.failed.tocsc(), states.failed.shape[0]
    load = {link: np.zeros(count) for link in scarce}
    ahead = dict.fromkeys(scarce, 0.0)
    claiming, refused, chances = [], [], []
    for index, claim in enumerate(rivals):
        hit = np.full(count, not down.isdisjoint(claim.working))
        hit[by_module[:, set_bits(masks[2 * index])].indices] = True
        hit[by_module[:, set_bits(masks[2 * index + 1])].indices] = False
        (asking,) = hit.nonzero()
        links, fits = [link for link in claim.links if link in scarce], np.ones(len(asking), bool)
        for link in links:
            fits &= load[link][asking] + claim.gbps <= scarce[link] * _SLACK
        for link in links:
            load[link][asking[fits]] += claim.gbps
            ahead[link] += claim.gbps
        claiming.append(asking)
        refused.append(asking[~fits])
        chance = np.exp(-weights[list(claim.backup)].sum())
        if down.isdisjoint(claim.working):
            chance *= -expm1(-weights[list(claim.working - claim.backup)].sum())
        chances.append(chance * any(ahead[link] > scarce[link] * _SLACK for link in links))
    # An unlisted state can refuse a service only if the service claims in it.
    unlisted = (
        np.array(chances) * (1 + 1e-13)
        - StateSums.of_lists(states, claiming).evaluate(q, None).unavailability
    )
    return StateSums.of_lists(states, refused), unlisted.clip(0, states.missing)
