"""Published and independently computed values."""

import networkx as nx
import pandas as pd
import pytest

import netavail
from benchmarks.networks import topohub_study
from tests.studies import EXAMPLES, close, errors, first, rows, service, uniform

STUDIES = ("sdh-link", "sdh-link-protected", "sdh-ring", "sdh-mesh", "two-rings")
GERMANY_32_TO_17 = 2.023595610e-05  # its unavailability, from the C++ program reliability_tdzdd


@pytest.mark.parametrize("method", ["auto", "path-sets", "frontier"])
@pytest.mark.parametrize("name", STUDIES)
def test_example_studies_give_their_expected_files(name, method):
    expected = pd.read_csv(EXAMPLES / f"{name}.expected.csv", index_col="service")
    services = rows(netavail.load(EXAMPLES / name), method=method)
    assert list(services.index) == list(expected.index)
    for column in expected:
        assert services[column].tolist() == close(expected[column].tolist())
    assert services.mean_outage_h.tolist() == close(
        (expected.unavailability * 8760 / expected.outages_per_year).tolist()
    )


@pytest.mark.parametrize(
    ("name", "minutes", "slack"),
    [
        ("sdh-link", 578.76, 0.005),
        ("sdh-link-protected", 440.64, 0.005),
        ("sdh-ring", 5.40, 0.005),
        ("sdh-mesh", 4.909, 0.002),
    ],
)
def test_first_order_gives_a_vendors_printed_figures(name, minutes, slack):
    row = first(netavail.load(EXAMPLES / name), method="first-order")
    assert row.minutes_per_year == pytest.approx(minutes, abs=slack)
    assert pd.isna(row.error_bound)


@pytest.mark.parametrize(
    ("ports", "redundancy", "minutes"),
    [
        (["stm1-card"], None, 22.91),
        (["stm4-board", "stm4-module"], None, 22.69),
        (["stm16-board", "stm16-module"], None, 25.96),
        (["stm1-card"], "1+1", 1.14),
    ],
)
def test_the_starter_catalog_gives_a_vendors_printed_figure_for_a_shelf(ports, redundancy, minutes):
    cards = ["clock", "switch-vc4", "stm16-board", "stm16-module", *ports]
    lines = [{"item": "subrack"}, *({"item": card, "redundancy": redundancy} for card in cards)]
    study = netavail.from_frames(
        catalogs="sdh",
        boms=[{"bom": "shelf", "quantity": 1, **line} for line in lines],
        links=[{"link": "L", "from": "A", "to": "B", "bom": "shelf"}],
        services=[service()],
    )
    assert round(first(study, method="first-order").minutes_per_year, 2) == minutes


def corners(across, down, q):
    """Return a grid of links that are down with probability q, and a service across it."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(across, down))
    return uniform(grid, q, service("s", 0, across * down - 1, "restoration"))


def test_the_bridge_network_gives_its_closed_form():
    """It is 2p^2 + 2p^3 - 5p^4 + 2p^5, here with p = 0.9."""
    bridge = nx.Graph(["AC", "AD", "CD", "CB", "DB"])
    study = uniform(bridge, 0.1, service(protection="restoration"))
    assert first(study).availability == close(0.97848)


@pytest.mark.parametrize(
    ("across", "down", "q", "availability"),
    [
        (6, 6, 0.1, 0.9756449953),
        (2, 100, 0.1, 0.3042931782),
        (3, 3, 0.5, 1135 / 2**12),  # OEIS A373036
        (4, 4, 0.5, 3329245 / 2**24),
        (5, 5, 0.5, 167176484530 / 2**40),
        (6, 6, 0.5, 140386491543732211 / 2**60),
    ],
)
def test_grids_give_their_published_corner_to_corner_reliability(across, down, q, availability):
    assert first(corners(across, down, q)).availability == close(availability)


@pytest.mark.parametrize(
    ("name", "a", "b", "down"),
    [  # from the C++ program reliability_tdzdd
        ("sndlib/polska", 11, 5, 2.000216300e-05),
        ("sndlib/polska", 9, 2, 2.044755469e-05),
        ("sndlib/germany50", 32, 17, GERMANY_32_TO_17),
        ("sndlib/germany50", 36, 29, 2.037916781e-05),
        ("gabriel/100/0", 32, 97, 2.015301551e-05),
    ],
)
def test_backbones_agree_with_an_independent_program(name, a, b, down):
    study = topohub_study(name, [service("s", a, b, "restoration")])
    assert first(study).unavailability == close(down)
    pairs = netavail.matrix(study).pairs.set_index(["from", "to"])
    assert pairs.unavailability[str(min(a, b)), str(max(a, b))] == close(down, 2e-9)
    assert (pairs.error_bound <= 1e-9 * pairs.unavailability).all()


@pytest.mark.parametrize("method", ["auto", "path-sets", "frontier"])
@pytest.mark.parametrize(("route_count", "q"), [(3, 1e-5), (5, 1e-3), (4, 1e-9)])
def test_tiny_unavailabilities_keep_their_digits(method, route_count, q):
    """Disjoint routes of two links each have a closed form."""
    graph = nx.Graph([(end, middle) for middle in range(route_count) for end in "AB"])
    row = first(uniform(graph, q, service(protection="restoration")), method=method)
    assert row.unavailability == close((2 * q - q * q) ** route_count, 1e-11)
    assert row.mean_outage_h == close((2 - q) / (2 - 2 * q) / route_count, 1e-9)


def test_path_sets_refuses_and_names_the_alternative():
    (problem,) = errors(netavail.evaluate, corners(8, 8, 1e-3), method="path-sets")
    assert "64 paths" in problem.message and "frontier" in problem.remedy


def test_a_network_too_dense_is_refused():
    study = uniform(nx.complete_graph(40), 0.7, service("s", 0, 1, "restoration"))
    assert "too dense" in errors(netavail.evaluate, study)[0].message


def test_a_missed_tolerance_is_said(monkeypatch):
    monkeypatch.setattr("netavail.limits.FRONTIER_STATES", 3_000)
    answer = netavail.evaluate(
        topohub_study("sndlib/germany50", [service("s", 32, 17, "restoration")])
    )
    row = answer.services.iloc[0]
    assert "was not reached" in answer.warnings[0]
    assert row.unavailability < GERMANY_32_TO_17 < row.unavailability + row.error_bound


def test_cases_listed_routes_and_bounds_agree_on_a_backbone_with_a_hop_limit(monkeypatch):
    study = topohub_study("sndlib/germany50", [service("s", 32, 17, "restoration", max_hops=9)])
    by_cases = first(study)
    monkeypatch.setattr("netavail.limits.FACTORED_CASES", 0)
    listed = first(study)
    assert by_cases.unavailability == close(listed.unavailability)
    assert by_cases.outages_per_year == close(listed.outages_per_year, 1e-8)
    monkeypatch.setattr("netavail.limits.LISTED_ROUTES", 10)
    bounded = first(study, tolerance=1e-5)
    assert (listed.method, listed.error_bound, bounded.method) == ("diagram", 0, "bounds")
    assert listed.unavailability > GERMANY_32_TO_17
    assert (
        bounded.unavailability
        <= listed.unavailability
        <= bounded.unavailability + bounded.error_bound
    )


def test_first_order_on_a_backbone_says_where_it_stops():
    row = first(
        topohub_study("sndlib/germany50", [service("s", 32, 17, "restoration")]),
        method="first-order",
    )
    assert row.unavailability == close(GERMANY_32_TO_17, 1e-4)
    assert "more than 3 elements" in row.note
