"""Small studies whose availability is easily overstated: each is counted, or gets a warning."""

import json

import openpyxl
import pytest

import netavail
from tests.studies import (
    FAULTS,
    FIBRE,
    close,
    equipment,
    first,
    network,
    rows,
    service,
)


def model_case(name):
    """Load one of the small studies whose figures are easily made too good."""
    return netavail.load(FAULTS / "model" / name)


def count_with(texts, words):
    """Count the texts that have these words."""
    return sum(words in text for text in texts)


@pytest.mark.parametrize(
    "name, service, minutes",
    [
        # The way round the ring is too long, so it has 200 km of bare cable.
        ("ring-ignores-reach", "ring", 431.65),
        # 1,293 min on the working link, while the backup is out: 1e-5 × (12 h + 72 h) and 10 km.
        ("hidden-mdt", "tested daily", 1.14),
        # A tenth of 20,000 FIT, for 4 h each.
        ("common-cause", "s", 4.20),
        # Both halves of the ring, each of 30 km and two multiplexers. The chord has no protection.
        ("ring-picks-chord", "chosen", 0.0259),
        # The 110 km that have no planned work.
        ("route-ignores-work", "chosen", 237.5),
    ],
)
def test_down_time_that_is_easily_understated(name, service, minutes):
    assert rows(model_case(name)).minutes_per_year[service] == close(minutes, 2e-3)


def test_hiding_a_failure_makes_it_worse():
    minutes = rows(model_case("hidden-mdt")).minutes_per_year
    assert minutes["tested daily"] > minutes["alarmed"]
    assert minutes["pair tested daily"] > minutes["pair alarmed"]


def test_a_common_cause_outage_lasts_one_mdt():
    assert first(model_case("common-cause")).mean_outage_h == close(4, 1e-3)


@pytest.mark.parametrize(
    "name, warning, assumption",
    [
        ("restoration-no-spare", "spare_gbps does not count", "unlimited capacity"),
        ("crews-ignored", "cable_crews does not count", "none waits for a crew"),
        ("span-one-cable", "like two pairs in one cable", "They fail independently"),
        ("cable-one-unit", "U is 0.330. Independent cuts give 0.389", "long-run means"),
    ],
)
def test_an_optimistic_simplification_is_a_warning_and_an_assumption(
    name, warning, assumption, command
):
    result = netavail.evaluate(model_case(name))
    assert count_with(result.warnings, warning)
    assert count_with(result.assumptions, assumption) == 1
    path = FAULTS / "model" / name
    assert (
        json.loads(command("run", path, "--format", "json")[1])["assumptions"] == result.assumptions
    )
    assert command("run", path, "--strict")[0] == 2


def test_the_simulation_counts_crews_and_does_not_warn():
    """The machine repair problem, for 20 links and one crew, gives 1,286 min/year."""
    result = netavail.simulate(model_case("crews-ignored"), years=300)
    assert not result.warnings
    assert result.services.minutes_per_year_low[0] < 1286 < result.services.minutes_per_year_high[0]


def test_links_that_share_their_cable_need_no_warning():
    """The figure is that of 200 km of unprotected cable."""
    risks = [{"risk": "cable", "members": "A-B; A-B-2", "shared_km": 200, "cable": "fibre"}]
    study = network("A-B:200 A-B-2:200", service(protection="span"), risks=risks)
    assert not study.warnings
    assert first(study).minutes_per_year == close(431.65, 1e-4)


@pytest.mark.parametrize(
    ("members", "warnings"), [("A-B-1; A-B-2", 0), ("A-B-1; B-C", 1), ("A-B-2; B-C", 1)]
)
def test_only_a_risk_on_both_links_settles_whether_they_are_one_cable(members, warnings):
    duct = {"risk": "duct", "members": members, "shared_km": 10, "cable": "fibre"}
    study = network("A-B-1:100 A-B-2:100 B-C:50", service(), risks=[duct])
    assert count_with(study.warnings, "like two pairs in one cable") == warnings


def test_crews_on_a_line_with_no_redundancy_get_a_warning():
    study = equipment({"fit": 1000, "mdt_h": 4}, {"quantity": 4, "crews": 1})
    assert count_with(study.warnings, "only within a redundant group")


def three_customers():
    """Customer One rests on known figures, Two on an assumed rate, Three on an assumed length."""
    guessed = FIBRE | {"item": "guessed", "source": "ASSUMED from memory"}
    links = [
        {"link": "AB", "from": "A", "to": "B", "length_km": 100, "cable": "fibre"},
        {"link": "CD", "from": "C", "to": "D", "length_km": 100, "cable": "guessed"},
        {"link": "EF", "from": "E", "to": "F", "length_km": 100, "cable": "fibre"}
        | {"length_source": "ASSUMED"},
    ]
    services = [
        service("sure", customer="One"),
        service("rates", "C", "D", "restoration", customer="Two"),
        service("lengths", "E", "F", customer="Three"),
    ]
    return netavail.from_frames(catalog=[FIBRE, guessed], links=links, services=services)


@pytest.mark.parametrize("ending", ["xlsx", "html", "csv", "json"])
@pytest.mark.parametrize("customer, draft", [("One", False), ("Two", True), ("Three", True)])
def test_a_customers_table_has_their_assumptions(tmp_path, ending, customer, draft):
    path = tmp_path / f"table.{ending}"
    netavail.save(netavail.evaluate(three_customers(), customer=customer), path)
    if ending == "xlsx":
        book = openpyxl.load_workbook(path)
        assert all(("DRAFT" in sheet["A1"].value) == draft for sheet in book)
        text = str([list(sheet.values) for sheet in book])
    else:
        text = path.read_text(encoding="utf-8")
    assert ("DRAFT" in text) == draft
    if ending != "csv":
        assert ("unlimited capacity" in text) == (customer == "Two")
        assert ("lengths are assumed" in text) == (customer == "Three")
