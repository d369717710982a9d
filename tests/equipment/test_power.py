"""Outside supplies and batteries: where the model is optimistic, the answer says so."""

from math import exp, log

import pytest
from scipy.integrate import quad
from scipy.stats import lognorm

import netavail
from tests.studies import FAULTS, close, equipment, rows, service

COMBINED = FAULTS / "combined"
MAINS = {"item": "mains", "fit": 160_000, "mdt_h": 5.6}
RECTIFIER = {"item": "rectifier", "fit": 3000, "mdt_h": 4}


def warnings_with(words, answer):
    return [text for text in answer.warnings if words in text]


def powered_link(lines, catalog=(MAINS, RECTIFIER), **sheets):
    """One link, whose BOM is "site". A line is its BOM, its item and further cells."""
    return netavail.from_frames(
        catalog=list(catalog),
        boms=[{"bom": bom, "item": item, "quantity": 1, **more} for bom, item, more in lines],
        links=[{"link": "L", "from": "A", "to": "B", "bom": "site"}],
        services=[service()],
        **sheets,
    )


def test_mains_in_a_redundant_assembly_gets_a_warning():
    answer = netavail.evaluate(netavail.load(COMBINED / "mains-twice"))
    (warning,) = warnings_with("independent supplies", answer)
    assert "'mains'" in warning and "cell B4" in warning and "471 min/year" in warning
    assert any("outside supply" in text for text in answer.assumptions)
    # Service f is written as the remedy says.
    assert answer.services.minutes_per_year[1] == close(470.52, 1e-5)


PAIR = {"redundancy": "1+1"}


@pytest.mark.parametrize(
    ("lines", "is_warned"),
    [
        ([("site", "mains", PAIR)], True),
        ([("site", "rack", PAIR), ("rack", "feed", {}), ("feed", "mains", {})], True),
        ([("site", "a | b", {}), ("a", "mains", {}), ("b", "mains", {})], True),
        ([("site", "mains | b", {}), ("b", "mains", {}), ("b", "rectifier", {})], True),
        ([("site", "mains", PAIR | {"common_cause": 0.5})], False),
        ([("site", "mains | rectifier", {})], False),
        ([("site", "mains", {}), ("site", "rectifier", PAIR)], False),
        ([("site", "rectifier", {}), ("spare parts", "mains", PAIR)], False),
    ],
)
def test_a_supply_that_is_counted_twice_gets_a_warning_however_it_is_written(lines, is_warned):
    assert bool(warnings_with("independent supplies", powered_link(lines))) == is_warned


@pytest.mark.parametrize(
    ("item", "is_supply"),
    [
        ({"item": "Utility_Power"}, True),
        ({"item": "X1", "name": "Public grid"}, True),
        ({"item": "Stromnetz"}, True),
        ({"item": "X1", "can_duplicate": "no"}, True),
        ({"item": "mains", "fit": 100}, True),
        ({"item": "X1"}, False),
        ({"item": "flex-grid WSS"}, False),
        ({"item": "mains filter", "fit": 100}, False),
        ({"item": "subrack", "can_duplicate": "no", "fit": 500}, False),
    ],
)
def test_an_outside_supply_is_recognised_by_its_name_or_its_figures(item, is_supply):
    study = powered_link([("site", item["item"], PAIR)], [MAINS | item])
    assert bool(warnings_with("independent supplies", study)) == is_supply


def test_two_routers_at_one_site_do_not_have_a_grid_each():
    routers = [{"node": name, "site": "A", "bom": "router"} for name in ("R1", "R2")]
    lines = [("site", "rectifier", {}), ("router", "mains", {})]
    study = powered_link(lines, nodes=[{"node": "A"}, {"node": "B", "bom": "router"}, *routers])
    (warning,) = warnings_with("independent supplies", study)
    assert "R1, R2" in warning and "risk" in warning


def test_a_battery_counts_the_distribution_of_the_outages():
    minutes = rows(netavail.load(COMBINED / "battery")).minutes_per_year
    outages_a_year = 8760 / (8760 + 2)
    lengths = lognorm(1.5, scale=exp(log(2) - 1.5**2 / 2))
    hours_past_the_battery = quad(lengths.sf, 8, float("inf"))[0]
    assert minutes["exponential"] == close(60 * outages_a_year * 2 * exp(-8 / 2))
    assert minutes["lognormal"] == close(60 * outages_a_year * hours_past_the_battery, 1e-6)
    assert minutes["fixed"] == 0


@pytest.mark.parametrize("question", [netavail.explain, netavail.timeline])
def test_only_the_service_with_no_distribution_is_warned(question):
    study = netavail.load(COMBINED / "battery")
    answer = question(study, "exponential")
    (warning,) = warnings_with("exponential", answer)
    assert "'m1'" in warning and "repair_distribution" in warning
    assert any("outlast a battery" in text for text in answer.assumptions)
    for name in ("lognormal", "fixed"):
        assert not question(study, name).warnings


def test_a_distribution_that_is_written_ends_the_warning_and_is_saved(tmp_path):
    item = {"mtbf_years": 1, "mdt_h": 2, "repair_distribution": "exponential"}
    netavail.save(equipment(item, {"ride_through_h": 8}), tmp_path / "study")
    answer = netavail.evaluate(netavail.load(tmp_path / "study"))
    assert not answer.warnings
    assert any("outlast a battery" in text for text in answer.assumptions)


def test_a_battery_around_an_assembly_is_warned_of_too():
    lines = [("site", "feed", {"ride_through_h": 8}), ("feed", "mains", {})]
    assert warnings_with("'mains'", netavail.evaluate(powered_link(lines)))


def test_a_ride_through_of_seconds_needs_no_distribution():
    study = equipment({"mtbf_years": 1, "mdt_h": 2}, {"ride_through_h": 0.01})
    assert not netavail.evaluate(study).warnings


@pytest.mark.parametrize(("crews", "is_warned"), [(1, True), (None, False)])
def test_a_repair_model_does_not_hide_a_long_tail(crews, is_warned):
    item = {"mtbf_years": 1, "mdt_h": 2, "repair_distribution": "lognormal", "repair_sigma": 1.5}
    study = equipment(item, {"ride_through_h": 8, "redundancy": "1+1", "crews": crews})
    assert bool(warnings_with("lognormal", netavail.evaluate(study))) == is_warned
