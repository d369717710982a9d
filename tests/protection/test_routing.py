"""The routes that are chosen, against the best of all that the enumerator lists."""

from itertools import combinations
from math import inf, prod

import networkx as nx
import pytest
from hypothesis import given

from tests.enumerator import networks, written
from tests.studies import cable, close, first, network, rows, service, uniform

TRAP = "A-C:10 C-D:10 D-B:10 A-D:100 C-B:100"


def chance_down(net, needs):
    return 1 - prod(1 - net.q(element) for element in needs)


def best_pair_down(net, all_routes, candidates):
    """The least unavailability among the diverse pairs, or among all if none is diverse."""
    unavoidable = set.intersection(*map(net.needs, all_routes))
    pairs = [(net.needs(a), net.needs(b)) for a, b in candidates]
    pairs = [(a, b) for a, b in pairs if a & b == unavoidable] or pairs
    return min(
        chance_down(net, a & b)
        + (1 - chance_down(net, a & b)) * chance_down(net, a - b) * chance_down(net, b - a)
        for a, b in pairs
    )


@given(networks(most_nodes=7, scales=(1e-4, 3e-3), most_failing=30))
def test_the_chosen_routes_are_the_best_of_all(drawn):
    net, random = drawn
    source, *targets = random.sample(net.nodes, random.choice((2, 2, 3)))
    limits = random.choice([{}, {}, {"max_km": 14}, {"max_hops": 3}])
    all_routes = net.routes(source, targets, limits.get("max_km", inf), limits.get("max_hops", inf))
    if len(all_routes) < 2:
        assert (
            "There is no" in first(net.study(service("s", source, targets, "1+1", **limits))).note
        )
        return
    working = random.choice(all_routes)
    table = rows(
        net.study(
            service("one", source, targets, **limits),
            service("pair", source, targets, "1+1", **limits),
            service("backup", source, targets, "1+1", working=written(working), **limits),
        )
    ).unavailability
    assert table["one"] == close(min(chance_down(net, net.needs(route)) for route in all_routes))
    assert table["pair"] == close(best_pair_down(net, all_routes, combinations(all_routes, 2)))
    assert table["backup"] == close(
        best_pair_down(
            net, all_routes, [(working, route) for route in all_routes if route != working]
        )
    )


@given(networks(scales=(1e-4, 0.02)))
def test_stronger_schemes_are_never_worse(drawn):
    net, random = drawn
    source, target = random.sample(net.nodes, 2)
    all_routes = net.routes(source, [target])
    routes = dict(
        zip(
            ("working", "backup"),
            map(written, random.sample(all_routes, min(2, len(all_routes)))),
            strict=False,
        )
    )
    services = [
        service(scheme, source, target, scheme, **routes)
        for scheme in ("restoration", "segment", "1+1")
    ]
    table = rows(
        net.study(*services, service("none", source, target, working=routes["working"]))
    ).unavailability
    assert all(a <= b * (1 + 1e-12) for a, b in zip(table, table.iloc[1:], strict=False))


@pytest.mark.parametrize("max_km", [None, 200])
@pytest.mark.parametrize("candidates", [300, 1])
def test_a_pair_is_found_where_the_shortest_route_has_no_diverse_backup(
    monkeypatch, candidates, max_km
):
    monkeypatch.setattr("netavail.limits.PAIR_CANDIDATES", candidates)
    row = first(network(TRAP, service(protection="1+1", max_km=max_km)))
    assert {row.working, row.backup} == {"A > C > B", "A > D > B"}
    assert row.unavailability == close((1 - (1 - cable(10)) * (1 - cable(100))) ** 2)
    assert "not proved" not in row.note  # The pair of least total weight is its own proof.


def test_a_flow_leads_out_of_a_trap_when_the_budget_is_spent(monkeypatch):
    """With a choice of ends, the search has no pair of least total weight to start from."""
    monkeypatch.setattr("netavail.limits.PAIR_CANDIDATES", 1)
    trap = "A-C:10 C-D:10 D-B:10 A-D:100 C-Z:100"
    row = first(network(trap, service(b="B; Z", protection="1+1")))
    assert {row.working, row.backup} == {"A > C > Z", "A > D > B"}
    assert "not proved" in row.note


def test_what_is_shared_is_named():
    row = first(network("A-C:10 C-B:10 C-D:10 D-B:10", service(protection="1+1")))
    assert row.note.startswith("The routes share node C, link A-C. The service is unprotected for")


def test_a_missing_backup_and_a_missing_route_are_noted():
    table = rows(
        network(
            "A-B:10 C-D:10",
            service("pair", protection="1+1"),
            service("cut off", b="C", protection="mesh"),
        )
    )
    assert table.unavailability.tolist() == close([cable(10), 1])
    assert table.note.tolist() == [
        "There is no second route. The service is in fact unprotected.",
        "There is no route.",
    ]


def test_ties_in_a_large_grid_fall_the_same_way_and_diversely():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    one, other = (first(uniform(grid, 1e-3, service("s", 0, 143, "1+1"))) for _ in range(2))
    assert (one.working, one.backup) == (other.working, other.backup)
    assert one.unavailability == close((1 - 0.999**22) ** 2)
