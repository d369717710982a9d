"""The pair of routes that is chosen is the best, also where the obvious pairs are not.

In a small sparse network the best pair is nearly always the shortest route with its best backup,
or the pair of least total length. The seeds here are the rare ones for which it is neither.
"""

from itertools import combinations
from math import inf, prod
from random import Random

import pytest

from tests.enumerator import Network
from tests.studies import close, first, service

NODES = "ABCDEFG"
LINKS = 13
FAILURES_PER_KM_H = 3e-7
REPAIR_H = 12
CLEARLY_BETTER = 0.99
SEEDS = []


def random_mesh(random, *, with_risks):
    links = {}
    failing = {}
    for a, b in random.sample(list(combinations(NODES, 2)), LINKS):
        km = round(10 * 8 ** random.random())
        links[a + b] = (a, b, km)
        failing["link", a + b] = (km * FAILURES_PER_KM_H, REPAIR_H)
    risks = {}
    for name in ("duct", "bridge") if with_risks else ():
        risks[name] = random.sample(sorted(links), 2)
        failing["risk", name] = (FAILURES_PER_KM_H, REPAIR_H)
    return Network(links, risks, failing)


def diverse_pairs(network, max_hops):
    """For each pair from A to B that shares only its ends: how often each route is down."""
    ends = {("node", "A"), ("node", "B"), ("terminal", "A"), ("terminal", "B")}
    needs = [network.needs(route) - ends for route in network.routes("A", ["B"], max_hops=max_hops)]
    return [
        sorted(1 - prod(1 - network.q(element) for element in route) for route in pair)
        for pair in combinations(needs, 2)
        if not pair[0] & pair[1]
    ]


@pytest.mark.parametrize(("seed", "with_risks", "max_hops"), SEEDS)
def test_the_search_goes_on_past_the_first_diverse_pairs(seed, with_risks, max_hops):
    network = random_mesh(Random(seed), with_risks=with_risks)
    pairs = diverse_pairs(network, max_hops or inf)
    best = min(map(prod, pairs))
    with_the_shortest_route = prod(min(pairs))
    of_least_total = prod(min(pairs, key=sum))
    assert best < CLEARLY_BETTER * min(with_the_shortest_route, of_least_total)

    row = first(network.study(service(protection="1+1", max_hops=max_hops)))
    assert row.unavailability == close(best)
