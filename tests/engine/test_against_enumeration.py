"""Every method on the same random networks, against plain enumeration."""

from math import inf, prod

import pytest
from hypothesis import given

import netavail
from netavail.analysis.analysis import Analysis
from netavail.analysis.options import Options
from netavail.engine.cuts.cut_sets import CutSearch
from netavail.engine.frontier import states
from netavail.engine.structures.structure import set_bits
from tests.enumerator import networks, written
from tests.studies import close, first, service

EXACT = ("auto", "path-sets", "frontier")


def restored(network, random, limits=False):
    source, *targets = random.sample(network.nodes, random.choice((2, 2, 3)))
    given = {"max_km": random.randint(4, 20), "max_hops": random.randint(1, 4)} if limits else {}
    given.pop(random.choice(("max_km", "max_hops", "")), None)
    routes = network.routes(source, targets, given.get("max_km", inf), given.get("max_hops", inf))
    return network.study(service("s", source, targets, "restoration", **given)), network.is_down(
        routes
    )


@pytest.mark.parametrize("limits", [False, True])
@given(networks())
def test_restoration(limits, drawn):
    network, random = drawn
    study, is_down = restored(network, random, limits)
    down, outages = network.unavailability(is_down), network.outages(is_down)
    for method in EXACT:
        row = first(study, method=method)
        assert row.unavailability == close(down)
        assert row.outages_per_year == close(outages, 1e-8)


@given(networks())
def test_given_routes_that_overlap(drawn):
    network, random = drawn
    source, *targets = random.sample(network.nodes, random.choice((2, 3)))
    every = network.routes(source, targets)
    routes = random.sample(every, min(len(every), random.randint(2, 6)))
    columns = dict(
        zip(
            ["working", "backup", *(f"backup_{n}" for n in range(2, 6))],
            map(written, routes),
            strict=False,
        )
    )
    over = {link for _, links in routes for link in links}
    for scheme, usable in (
        ("1+1", routes),
        ("segment", network.routes(source, targets, over=over)),
    ):
        study, is_down = (
            network.study(service("s", source, targets, scheme, **columns)),
            network.is_down(usable),
        )
        for method in EXACT:
            row = first(study, method=method)
            assert row.unavailability == close(network.unavailability(is_down))
            assert row.outages_per_year == close(network.outages(is_down), 1e-8)


@given(networks())
def test_one_sweep_gives_every_pair(drawn):
    network, _ = drawn
    pairs = netavail.matrix(network.study()).pairs
    assert len(pairs) == len(network.nodes) * (len(network.nodes) - 1) // 2
    for a, b, down in pairs[["from", "to", "unavailability"]].to_numpy():
        assert down == close(network.unavailability(network.is_down(network.routes(a, [b]))))


@given(networks(scales=(1e-4, 3e-3)))
def test_the_bound_holds_under_heavy_pruning(drawn):
    network, random = drawn
    study, is_down = restored(network, random)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(states, "_KEPT_ANYWAY", 1)
        case = Analysis(study, None, Options(tolerance=0.9))
        low, bound = case.outcome.unavailability[0], case.outcome.error_bound[0]
    assert low * (1 - 1e-12) <= network.unavailability(is_down) <= (low + bound) * (1 + 1e-12)


@given(networks(scales=(1e-4, 3e-3)))
def test_limits_are_bounded_where_routes_cannot_be_listed(drawn):
    network, random = drawn
    study, is_down = restored(network, random, limits=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("netavail.limits.LISTED_ROUTES", 0)
        patch.setattr("netavail.limits.FACTORED_CASES", 0)
        row = first(study, tolerance=0.05)
    down = network.unavailability(is_down)
    assert (
        row.unavailability * (1 - 1e-12)
        <= down
        <= (row.unavailability + row.error_bound) * (1 + 1e-12)
    )
    assert row.error_bound <= 0.05 * down


@pytest.mark.parametrize("limits", [False, True])
@given(networks())
def test_cut_sets_and_first_order(limits, drawn):
    network, random = drawn
    study, is_down = restored(network, random, limits)
    cuts = network.cut_sets(is_down)
    total = sum(prod(prod(network.failing[element]) for element in cut) for cut in cuts)
    assert first(study, method="first-order").unavailability == close(min(1, total))
    case = Analysis(study)
    search = CutSearch(case.state.structures[0], case.routed.can_fail)
    while not search.complete:
        search.deepen()
    found = [{tuple(case.routed.network.elements[e]) for e in set_bits(cut)} for cut in search.cuts]
    assert sorted(map(sorted, found)) == sorted(map(sorted, cuts))


@pytest.mark.parametrize("method", EXACT)
@given(networks(scales=(1e-4, 0.02)))
def test_importance(method, drawn):
    network, random = drawn
    study, is_down = restored(network, random)
    answer = netavail.explain(study, "s", method=method)
    table, minutes = answer.elements.set_index("element"), answer.services.minutes_per_year[0]
    for element in network.failing:
        critical = network.unavailability(
            lambda failed, e=element: is_down(failed | {e}) and not is_down(failed - {e})
        )
        name = " ".join(element)
        saved = table.minutes_saved.get(name, 0)
        assert saved == pytest.approx(
            critical * network.q(element) * 525600, rel=1e-7, abs=1e-9 * minutes
        )
        assert table.single_point_for.get(name, 0) == is_down({element})
    assert answer.causes.minutes_per_year.sum() == close(minutes)
    assert table.minutes_per_year.sum() == close(minutes)
    assert answer.terms.contribution.sum() == pytest.approx(minutes / 525600, rel=1e-6, abs=1e-14)


@given(networks(scales=(1e-4, 0.02)))
def test_switchovers(drawn):
    network, random = drawn
    source, target = random.sample(network.nodes, 2)
    routes = network.routes(source, [target])
    study = network.study(
        service("s", source, target, "restoration", working=written(routes[0])),
        settings={"switch_time_restoration_s": 60},
    )
    is_down, is_hit = network.is_down(routes), network.is_down(routes[:1])
    yearly = network.yearly(
        lambda before, after: not is_hit(before) and is_hit(after) and not is_down(after)
    )
    row = first(study)
    assert row.switchovers_per_year == close(yearly, 1e-6)
    assert row.minutes_per_year == close(network.unavailability(is_down) * 525600 + yearly, 1e-8)


@given(networks())
def test_elements_down_for_planned_work(drawn):
    network, random = drawn
    study, is_down = restored(network, random)
    kind, name = random.choice(
        [("link", k) for k in network.links]
        + [("node", n) for n in network.nodes]
        + [("risk", r) for r in network.risks]
    )
    down = network.unavailability(lambda failed: is_down(failed | {(kind, name)}))
    assert first(study, down=[name]).unavailability == close(down)
