"""Every method on the same random networks, against plain enumeration."""

from math import prod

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

EXACT_METHODS = ("auto", "path-sets", "frontier")
ROUTE_COLUMNS = ("working", "backup", "backup_2", "backup_3", "backup_4", "backup_5")
MINUTES_PER_YEAR = 525_600


def restored(network, random, limits=False):
    """Return a study of one random restored service, and the enumerator's `is_down` for it."""
    source, *targets = random.sample(network.nodes, random.choice((2, 2, 3)))
    route_limits = {}
    if limits:
        route_limits = {"max_km": random.randint(4, 20), "max_hops": random.randint(1, 4)}
    left_out = random.choice(("max_km", "max_hops", "neither"))
    route_limits.pop(left_out, None)
    study = network.study(service("s", source, targets, "restoration", **route_limits))
    return study, network.is_down(network.routes(source, targets, **route_limits))


@pytest.mark.parametrize("limits", [False, True])
@given(networks())
def test_every_exact_method_gives_a_restored_services_down_time_and_outages(limits, drawn):
    network, random = drawn
    study, is_down = restored(network, random, limits)
    down = network.unavailability(is_down)
    outages = network.outages(is_down)
    for method in EXACT_METHODS:
        row = first(study, method=method)
        assert row.unavailability == close(down)
        assert row.outages_per_year == close(outages, 1e-8)


@given(networks())
def test_given_routes_that_overlap_count_what_they_share_once(drawn):
    network, random = drawn
    source, *targets = random.sample(network.nodes, random.choice((2, 3)))
    all_routes = network.routes(source, targets)
    routes = random.sample(all_routes, min(len(all_routes), random.randint(2, 6)))
    columns = dict(zip(ROUTE_COLUMNS, map(written, routes), strict=False))
    used_links = {link for _, links in routes for link in links}
    usable_by_scheme = {"1+1": routes, "segment": network.routes(source, targets, over=used_links)}
    for scheme, usable in usable_by_scheme.items():
        study = network.study(service("s", source, targets, scheme, **columns))
        is_down = network.is_down(usable)
        for method in EXACT_METHODS:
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
        analysis = Analysis(study, None, Options(tolerance=0.9))
        low = analysis.outcome.unavailability[0]
        bound = analysis.outcome.error_bound[0]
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
def test_the_search_finds_all_minimal_cut_sets_and_first_order_sums_them(limits, drawn):
    network, random = drawn
    study, is_down = restored(network, random, limits)
    cuts = network.cut_sets(is_down)
    total = sum(prod(prod(network.failing[element]) for element in cut) for cut in cuts)
    assert first(study, method="first-order").unavailability == close(min(1, total))
    analysis = Analysis(study)
    search = CutSearch(analysis.state.structures[0], analysis.routed.can_fail)
    while not search.complete:
        search.deepen()
    elements = analysis.routed.network.elements
    searched = [{tuple(elements[index]) for index in set_bits(cut)} for cut in search.cuts]
    assert sorted(map(sorted, searched)) == sorted(map(sorted, cuts))


@pytest.mark.parametrize("method", EXACT_METHODS)
@given(networks(scales=(1e-4, 0.02)))
def test_an_element_saves_the_down_time_in_which_it_is_critical(method, drawn):
    network, random = drawn
    study, is_down = restored(network, random)
    answer = netavail.explain(study, "s", method=method)
    table = answer.elements.set_index("element")
    minutes = answer.services.minutes_per_year[0]
    for element in network.failing:
        critical = network.unavailability(
            lambda failed, e=element: is_down(failed | {e}) and not is_down(failed - {e})
        )
        name = " ".join(element)
        saved = table.minutes_saved.get(name, 0)
        assert saved == pytest.approx(
            critical * network.q(element) * MINUTES_PER_YEAR, rel=1e-7, abs=1e-9 * minutes
        )
        assert table.single_point_for.get(name, 0) == is_down({element})
    assert answer.causes.minutes_per_year.sum() == close(minutes)
    assert table.minutes_per_year.sum() == close(minutes)
    assert answer.terms.contribution.sum() == pytest.approx(
        minutes / MINUTES_PER_YEAR, rel=1e-6, abs=1e-14
    )


@given(networks(scales=(1e-4, 0.02)))
def test_a_switchover_is_a_failure_of_the_working_route_that_leaves_another(drawn):
    network, random = drawn
    source, target = random.sample(network.nodes, 2)
    routes = network.routes(source, [target])
    study = network.study(
        service("s", source, target, "restoration", working=written(routes[0])),
        settings={"switch_time_restoration_s": 60},
    )
    is_down = network.is_down(routes)
    is_hit = network.is_down(routes[:1])
    switchovers = network.yearly(
        lambda before, after: not is_hit(before) and is_hit(after) and not is_down(after)
    )
    row = first(study)
    assert row.switchovers_per_year == close(switchovers, 1e-6)
    failure_minutes = network.unavailability(is_down) * MINUTES_PER_YEAR
    assert row.minutes_per_year == close(failure_minutes + switchovers, 1e-8)  # a minute each


@given(networks())
def test_an_element_that_is_taken_down_counts_as_failed_in_every_state(drawn):
    network, random = drawn
    study, is_down = restored(network, random)
    kind, name = random.choice(
        [("link", link) for link in network.links]
        + [("node", node) for node in network.nodes]
        + [("risk", risk) for risk in network.risks]
    )
    down = network.unavailability(lambda failed: is_down(failed | {(kind, name)}))
    assert first(study, down=[name]).unavailability == close(down)
