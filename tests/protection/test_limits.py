"""Limits on length and hops hold for every scheme, and routes are chosen by what will count."""

from itertools import product
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netavail
from netavail.messages import has_id
from netavail.model.notation.routes import given_routes
from netavail.model.topology.element import Element
from netavail.questions.simulate.simulator.services import Services
from tests.enumerator import Network, networks, written
from tests.studies import FIBRE, cable, close, errors, first, links, network, service


def limits_just_above(net, routes, random):
    """Return limits that the given routes keep, and few others."""
    km = max(sum(net.links[name][2] for name in route[1]) for route in routes)
    limits = {"max_km": km + random.randint(0, 9)}
    limits["max_hops"] = max(len(route[1]) for route in routes) + random.randint(0, 2)
    limits.pop(random.choice(("max_km", "max_hops", "")), None)
    return limits


def assert_figure_and_simulator_match(net, study, ways, limits):
    """Check the study against the enumerator, which takes those `ways` that keep the limits."""

    def within(names):
        km = sum(net.links[name][2] for name in names)
        return km <= limits.get("max_km", inf) and len(names) <= limits.get("max_hops", inf)

    is_down = net.is_down([way for way in ways if within(way[1])])
    assert first(study).unavailability == close(net.unavailability(is_down))
    simulated = Services(study, {"s": given_routes(study, study.services[0])}, ranking=None)
    for failed, _ in net.states():
        numbers = [simulated.elements.index(Element(*element)) for element in failed]
        assert bool(simulated.effect_of(numbers).rows_down) == is_down(failed)


@given(networks(most_failing=7))
def test_span_and_segment_keep_their_limits_as_the_enumerator_does(drawn):
    net, random = drawn
    a, b = random.sample(net.nodes, 2)
    all_routes = net.routes(a, [b])
    working, *others = random.sample(all_routes, min(2, len(all_routes)))
    limits = limits_just_above(net, [working], random)
    study = net.study(service("s", a, b, "span", working=written(working), **limits))
    assert_figure_and_simulator_match(
        net, study, [way for way in all_routes if way[0] == working[0]], limits
    )
    for backup in others:
        limits = limits_just_above(net, [working, backup], random)
        routes = {"working": written(working), "backup": written(backup)}
        ways = net.routes(a, [b], over={*working[1], *backup[1]})
        assert_figure_and_simulator_match(
            net, net.study(service("s", a, b, "segment", **routes, **limits)), ways, limits
        )


@given(st.randoms(use_true_random=True))
def test_two_rings_in_a_row_keep_their_limits_as_the_enumerator_does(random):
    ends = ["AB", "BC", "CX", "XY", "YA", "CD", "DZ", "ZC"]
    lengths = {a + b: (a, b, random.randint(1, 9)) for a, b in ends}
    elements = [*(("link", name) for name in ends), ("transit", "C"), ("transit", "B")]
    net = Network(lengths, {}, dict.fromkeys(random.sample(elements, 7), (0.01, 5)))
    ways = net.routes("A", ["D"])
    working = random.choice(ways)
    limits = limits_just_above(net, [working], random)
    rings = {name: {"ring": "west" if n < 5 else "east"} for n, name in enumerate(ends)}
    ring = service("s", "A", "D", "ring", working=written(working), **limits)
    assert_figure_and_simulator_match(net, net.study(ring, extra=rings), ways, limits)


def test_many_spans_near_their_limit_allow_only_two_detours(monkeypatch):
    hops = [f"N{n}-N{n + 1}" for n in range(8)]
    text = " ".join(f"{hop}:100 {hop}-2:110" for hop in hops)
    study = network(text, service("s", "N0", "N8", "span", max_km=825))
    short = cable(100)
    long = cable(110)
    chances = {0: 1 - short, 1: short * (1 - long)}  # by detours on one hop
    up = sum(
        chances[0] ** (8 - sum(detours)) * chances[1] ** sum(detours)
        for detours in product((0, 1), repeat=8)
        if sum(detours) <= 2
    )
    assert first(study).unavailability == close(1 - up, 1e-8)
    monkeypatch.setattr("netavail.limits.WAYS_WITHIN_LIMITS", 4)
    assert first(study).unavailability == close(1 - up, 1e-8)


def ring_study(text, outside, *services, **sheets):
    """Return a study with the links of `text` in one ring, and those `outside` in none."""
    sheet = [link | {"ring": "R"} for link in links(text)] + (links(outside) if outside else [])
    return netavail.from_frames(catalog=[FIBRE], links=sheet, services=list(services), **sheets)


def test_too_many_ways_round_rings_are_refused(monkeypatch):
    monkeypatch.setattr("netavail.limits.WAYS_WITHIN_LIMITS", 0)
    study = ring_study("A-B:1 B-C:5 C-A:5", "", service(protection="ring", max_km=5))
    assert has_id(errors(netavail.evaluate, study)[0].message, "routing.too_many_ring_routes")


@pytest.mark.parametrize("max_km, working", [(None, "A-B"), (300, "A-B-2")])
def test_a_ring_whose_way_round_is_too_long_is_no_better_than_a_shorter_link(max_km, working):
    ring = service(protection="ring", max_km=max_km)
    assert first(ring_study("A-B:200 B-C:200 C-A:200", "A-B-2:100", ring)).working == working


def test_a_ring_heals_a_risk_on_one_side():
    risks = [{"risk": "duct", "members": "A-B", "shared_km": 150, "cable": "fibre"}]
    risks.append({"risk": "other", "members": "C-A", "shared_km": 150, "cable": "fibre"})
    study = ring_study(
        "A-B:200 B-C:200 C-A:200", "A-B-2:100", service(protection="ring"), risks=risks
    )
    assert first(study).unavailability < cable(100) / 100


def test_a_pair_may_have_planned_work_on_both_routes_since_only_one_job_runs_at_a_time():
    leased = FIBRE | {"item": "leased", "maintenance_interval_h": 2184, "maintenance_duration_h": 6}
    sheet = [link | {"cable": "leased"} for link in links("A-B-1:100 A-B-2:110")]
    sheet += links("A-B-3:500")
    study = netavail.from_frames(
        catalog=[FIBRE, leased], links=sheet, services=[service(protection="1+1")]
    )
    row = first(study)
    assert {row.working, row.backup} == {"A-B-1", "A-B-2"}


def test_a_ring_service_takes_the_side_with_fewer_switchovers():
    settings = {"switch_time_ring_s": 600}
    study = ring_study("A-C:10 C-B:10 B-A:300", "", service(protection="ring"), settings=settings)
    assert first(study).working == "A > C > B"
    assert first(study).switching_minutes_per_year == close(0.06 * 10, 2e-3)
