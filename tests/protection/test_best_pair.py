"""The pair of routes that is chosen is the best, also where the obvious pairs are not.

In a small sparse network the best pair is nearly always the shortest route with its best backup,
or the pair of least total length. Random networks therefore seldom put the search to the test.
"""

from itertools import combinations, product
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
MOST_DRAWS = 2000


def random_mesh(random, *, with_risks):
    """Return a mesh whose link lengths spread over a factor of eight."""
    links = {}
    failing = {}
    _, *node_pairs = combinations(NODES, 2)  # a direct link would be in nearly every pair
    for a, b in random.sample(node_pairs, LINKS):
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


def assert_the_best_is_chosen(network, max_hops):
    best = min(map(prod, diverse_pairs(network, max_hops or inf)))
    row = first(network.study(service(protection="1+1", max_hops=max_hops)))
    assert row.unavailability == close(best)
    working, backup = (
        first(network.study(service(working=route))).unavailability
        for route in (row.working, row.backup)
    )
    assert working <= backup * (1 + 1e-9), "the more available route is the working one"


def beats_the_shortest_route(pairs):
    """Return whether the best pair is clearly better than any with the best single route."""
    return min(map(prod, pairs)) < CLEARLY_BETTER * prod(min(pairs))


def beats_the_least_total(pairs):
    """Return whether the best pair is clearly better than that of least total weight."""
    return min(map(prod, pairs)) < CLEARLY_BETTER * prod(min(pairs, key=sum))


@pytest.mark.parametrize("max_hops", [None, 4])
@pytest.mark.parametrize("with_risks", [False, True])
@pytest.mark.parametrize("is_hard", [beats_the_shortest_route, beats_the_least_total])
def test_meshes_in_which_an_obvious_pair_is_not_the_best(is_hard, with_risks, max_hops):
    random = Random(0)
    for _ in range(MOST_DRAWS):
        network = random_mesh(random, with_risks=with_risks)
        pairs = diverse_pairs(network, max_hops or inf)
        if pairs and is_hard(pairs):
            assert_the_best_is_chosen(network, max_hops)
            return
    pytest.fail("No mesh was hard enough.")


@pytest.mark.parametrize("max_hops", [None, 4])
def test_a_best_pair_that_is_neither_of_the_obvious_ones(max_hops):
    """Three pairs of parallel links. Each link shares a duct with all but its partner."""
    pairs_km = [(10, 1000), (20, 150), (70, 80)]
    links = {f"L{km}": ("A", "B", km) for pair in pairs_km for km in pair}
    failing = {
        ("link", name): (km * FAILURES_PER_KM_H, REPAIR_H) for name, (*_, km) in links.items()
    }
    risks = {}
    for one_pair, other_pair in combinations(pairs_km, 2):
        for one, other in product(one_pair, other_pair):
            name = f"duct {one} {other}"
            risks[name] = [f"L{one}", f"L{other}"]
            failing["risk", name] = (FAILURES_PER_KM_H / 10, REPAIR_H)
    network = Network(links, risks, failing)
    pairs = diverse_pairs(network, inf)
    assert beats_the_shortest_route(pairs)
    assert beats_the_least_total(pairs)
    assert_the_best_is_chosen(network, max_hops)
