"""Small studies whose figures once came out too good, each with its right value."""

import json
from math import exp

import numpy as np
import openpyxl
import pytest

import netavail
from netavail.engine.chains.down_time import OutageKind
from tests.studies import FAULTS, FIBRE, cable, close, equipment, first, network, rows, service

YEAR = 525600
SEA = {"item": "fibre", "cuts_per_100km_year": 0.15, "mdt_h": 480}


def case(name):
    return netavail.load(FAULTS / "model" / name)


def said(texts, words):
    return sum(words in text for text in texts)


@pytest.mark.parametrize(
    "name, service, minutes",
    [
        ("ring-ignores-reach", "ring", 431.65),
        ("hidden-mdt", "tested daily", 1.14),
        ("common-cause", "s", 4.20),
        ("ring-picks-chord", "chosen", 0.0259),
        ("route-ignores-work", "chosen", 237.5),
    ],
)
def test_minutes(name, service, minutes):
    assert rows(case(name)).minutes_per_year[service] == close(minutes, 2e-3)


def test_hiding_a_failure_makes_it_worse():
    minutes = rows(case("hidden-mdt")).minutes_per_year
    assert minutes["tested daily"] > minutes["alarmed"]
    assert minutes["pair tested daily"] > minutes["pair alarmed"]


def test_a_common_cause_outage_lasts_one_mdt():
    assert first(case("common-cause")).mean_outage_h == close(4, 1e-3)


@pytest.mark.parametrize(
    "name, warning, assumption",
    [
        ("restoration-no-spare", "spare_gbps does not count", "unlimited capacity"),
        ("crews-ignored", "cable_crews does not count", "none waits for a crew"),
        ("span-one-cable", "like two pairs in one cable", "They fail independently"),
        ("cable-one-unit", "U is 0.330. Independent cuts give 0.389", "long-run means"),
    ],
)
def test_what_flatters_is_said(name, warning, assumption, command):
    result = netavail.evaluate(case(name))
    assert said(result.warnings, warning)
    assert said(result.assumptions, assumption) == 1
    path = FAULTS / "model" / name
    assert (
        json.loads(command("run", path, "--format", "json")[1])["assumptions"] == result.assumptions
    )
    assert command("run", path, "--strict")[0] == 2


def test_the_simulation_counts_crews_and_does_not_warn():
    result = netavail.simulate(case("crews-ignored"), years=300)
    assert not result.warnings
    assert result.services.minutes_per_year_low[0] < 1286 < result.services.minutes_per_year_high[0]


def test_links_that_share_their_cable_need_no_warning():
    risks = [{"risk": "cable", "members": "A-B; A-B-2", "shared_km": 200, "cable": "fibre"}]
    study = network("A-B:200 A-B-2:200", service(protection="span"), risks=risks)
    assert not study.warnings
    assert first(study).minutes_per_year == close(431.65, 1e-4)


def test_a_target_is_judged_in_its_own_period():
    study = case("monthly-target")
    own, yearly = netavail.sla(study), netavail.sla(study, period="year")
    assert (own.period, yearly.period) == ("month", "year")
    assert own.services.breach_probability[0] == close(0.053, 2e-3)
    assert own.services.credits_per_year[0] == close(0.053 * 0.25 * 12_000, 2e-3)
    assert yearly.services.breach_probability[0] == close(0.0396, 2e-3)
    simulated = netavail.simulate(study, years=3000).periods.iloc[0]
    assert simulated.breach_probability_low < 0.053 < simulated.breach_probability_high


def periods_study():
    return network(
        "A-B:200",
        service("stated", target="99.9 %", period="monthly"),
        service("written", target="99.9 % per month"),
        service("plain", target="99.9 %"),
    )


@pytest.mark.parametrize("saved_as", ["study.xlsx", "folder"])
def test_each_service_has_its_own_period(tmp_path, saved_as):
    netavail.save(periods_study(), tmp_path / saved_as)
    study = netavail.load(tmp_path / saved_as)
    table = netavail.sla(study).services
    assert list(table.period) == ["month", "month", "year"]
    assert list(table.breach_probability) == close([0.04665, 0.04665, 0.2635], 2e-3)
    netavail.save(netavail.evaluate(study), tmp_path / "report.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"].iter_rows(values_only=True)
    shown = [row for row in cells if row[0] in study.service]
    assert all(p in row for p, row in zip(map(close, table.breach_probability), shown, strict=True))


def test_only_a_study_with_a_new_column_is_written_as_format_2(tmp_path):
    for name, study in (("new", periods_study()), ("old", case("monthly-target"))):
        netavail.save(study, tmp_path / name)
    assert "format,2," in (tmp_path / "new" / "settings.csv").read_text(encoding="utf-8")
    assert "format,1," in (tmp_path / "old" / "settings.csv").read_text(encoding="utf-8")
    assert "240 min/month" in (tmp_path / "old" / "services.csv").read_text(encoding="utf-8")


def test_an_own_column_called_period_still_opens():
    study = network("A-B:200", service(target="99.9 %", period="2024 to 2027"))
    assert said(study.warnings, "period")


@pytest.mark.parametrize(
    "more", [{"target": "5 min/year", "period": "month"}, {"target": "5 min/week"}]
)
def test_a_period_that_is_not_kept_gets_a_warning(more):
    assert said(network("A-B:200", service(**more)).warnings, "judged")


def more_than(count, mean):
    return 1 - sum(exp(-mean) * mean**k / np.prod(range(1, k + 1)) for k in range(count + 1))


def test_down_time_equal_to_the_allowance_is_no_breach():
    study = case("switch-atom")
    outages = first(study).outages_per_year
    expected = [more_than(count, 0.3) + outages for count in (1, 2)]
    assert list(netavail.sla(study).services.breach_probability) == close(expected, 5e-3)
    simulated = netavail.simulate(study, years=20_000).periods
    assert (simulated.breach_probability_low < expected).all()
    assert (simulated.breach_probability_high > expected).all()


@pytest.mark.parametrize("mdt_h", [12, 13.37, 1 / 3])
def test_an_allowance_of_two_fixed_repairs(mdt_h):
    fixed = FIBRE | {"mdt_h": mdt_h, "repair_distribution": "fixed"}
    targets = [f"{2 * mdt_h * side:.14f} h/year" for side in (1, 0.999)]
    services = [service(target, target=target) for target in targets]
    chances = netavail.sla(network("A-B:320", *services, catalog=[fixed])).services
    assert list(chances.breach_probability) == close([more_than(2, 0.96), more_than(1, 0.96)], 0.01)


def test_a_switchover_on_top_of_a_fixed_repair_is_a_breach():
    fixed = FIBRE | {"repair_distribution": "fixed"}
    study = network(
        "A-C:100 C-B:100 C-B-2:150",
        service(protection="1+1", target="12 h/year"),
        catalog=[fixed],
        settings={"switch_time_1+1_s": 0.05},
    )
    once = 0.3 * exp(-0.3)
    expected = more_than(1, 0.3) + once * more_than(0, 0.3)
    assert netavail.sla(study).services.breach_probability[0] == close(expected, 0.01)


@pytest.mark.parametrize("risk", [0.3, 0.05, 0.001])
@pytest.mark.parametrize("distribution", ["fixed", "exponential"])
def test_the_safe_target_is_safe(risk, distribution):
    def judged(**target):
        catalog = [FIBRE | {"repair_distribution": distribution}]
        study = network("A-B:320", service(**target), catalog=catalog)
        return netavail.sla(study, risk=risk).services.iloc[0]

    safe = judged().safe_target
    assert judged(target=safe).breach_probability <= risk
    assert judged(target=1 - (1 - safe) * 0.99).breach_probability > risk


def test_the_safe_target_of_fixed_repairs_is_a_whole_number_of_them():
    assert more_than(3, 0.96) < 0.05 < more_than(2, 0.96)
    assert 1 - netavail.sla(case("safe-target")).services.safe_target[0] == close(36 / 8760, 1e-6)


def test_breach_limits_cover_with_a_sea_cable():
    study = network("A-B:600", service(target="99.9 %", period="month"), catalog=[SEA])
    truth, runs = netavail.sla(study).services.breach_probability[0], 300
    limits = [netavail.simulate(study, years=60, seed=n).periods.iloc[0] for n in range(runs)]
    covered = sum(
        row.breach_probability_low <= truth <= row.breach_probability_high for row in limits
    )
    assert covered / runs > 0.95 - 2 * (0.95 * 0.05 / runs) ** 0.5
    assert covered < runs


def test_improve_pays_for_the_link_that_it_credits():
    plan = netavail.improve(case("improve-free-restoration"))
    assert plan.cost == close(100 * 902)
    assert plan.services.minutes_per_year_after[0] == close(
        cable(900) * cable(901) * cable(902) * YEAR
    )


def test_compare_charges_the_third_link_only_where_the_target_needs_it():
    services = [
        service(target, target=target, bandwidth_gbps=1) for target in ("99.99 %", "99.999 %")
    ]
    study = network("A-B:900 A-B-2:910 A-B-3:920", *services)
    result = netavail.compare(study, schemes=["restoration"])
    assert list(result.services.capacity_gbps_km) == [1810, 2730]
    assert not result.warnings


def test_a_target_met_only_on_a_fourth_link_gets_a_warning():
    needy = service(protection="1+1", target="0.01 min/year", bandwidth_gbps=1)
    study = network(
        "A-B:900 A-B-2:910 A-B-3:920 A-B-4:930", needy, settings={"cost_per_gbps_km": 1}
    )
    for result in (netavail.compare(study), netavail.improve(study)):
        assert said(result.warnings, "capacity that is not charged")


def test_longer_hits_show():
    times = {"switch_time_1+1_s": 0.05, "switch_time_restoration_s": 60}
    study = network(
        "A-B:900 A-B-2:910 A-B-3:920", service(protection="1+1", target="99.999 %"), settings=times
    )
    table = netavail.compare(study).services
    assert list(table.switch_time_s) == close([0, 0.05, 60])
    assert table.switchovers_per_year[2] == close(2.7, 0.01)
    assert said(netavail.improve(study).warnings, "takes 60 s, not 0.05 s")
    untimed = network("A-B:1 A-B-2:2", service(), settings={"switch_time_1+1_s": 0.05})
    assert said(netavail.compare(untimed).warnings, "set switch_time_restoration_s")


def test_a_new_link_to_an_island_is_a_sea_cable():
    study = case("improve-land-cable-at-sea")
    plan = netavail.improve(study, new_links=True, budget=320_000, schemes=["1+1"])
    assert "Build link Valencia-Palma (390 km of sea)" in list(plan.moves.move)
    assert plan.services.minutes_per_year_after[0] == close(401.6, 1e-3)
    assert said(plan.warnings, "is priced at cost_per_km")


def test_a_land_candidate_beside_a_sea_link_gets_a_warning():
    study = network(
        "A-B:300",
        service(protection="restoration", target="99.9 %"),
        catalog=[SEA, FIBRE | {"item": "land"}],
        candidates=[{"link": "new", "from": "A", "to": "B", "length_km": 320, "cost": 1}],
        settings={"default_cable": "land"},
    )
    assert said(netavail.improve(study).warnings, "has the sea link A-B")


def test_a_shared_duct_has_its_share_of_the_planned_work():
    explained = first(case("work-on-shared-duct")).planned_minutes_per_year
    with_a_cut = 360 * (cable(600) + cable(900) - 2 * cable(600) * cable(900))
    assert explained == close(360 * 0.05 / 600 + with_a_cut, 1e-3)


def test_planned_work_is_by_link_or_by_length():
    per_link = netavail.evaluate(case("work-per-link"))
    assert list(per_link.services.planned_minutes_per_year) == close([360, 1800], 2e-3)
    assert said(per_link.assumptions, "on each link, whatever its length")
    work = {"maintenance_interval_h": 8754, "maintenance_duration_h": 6, "maintenance_km": 100}
    services = service("whole"), service("parts", "X", "Z")
    study = network("A-B:300 X-Y:100 Y-Z:200", *services, catalog=[FIBRE | work])
    assert list(rows(study).planned_minutes_per_year) == close([1080, 1080], 2e-3)
    simulated = netavail.simulate(study, years=2000).services
    assert list(simulated.minutes_per_year) == close(list(rows(study).minutes_per_year), 0.04)


def test_minutes_saved_include_planned_work():
    saved = netavail.explain(case("saved-ignores-work"), "s").elements.minutes_saved
    assert list(saved) == close([0.689, 0.689], 1e-3)


def test_minutes_saved_are_what_goes_with_the_element():
    def study(perfect):
        work = {"maintenance_interval_h": 2000, "maintenance_duration_h": 6}
        links = [
            {"link": name, "from": name[0], "to": name[2], "length_km": km}
            | {"cable": "none" if name == perfect else "fibre"}
            for name, km in (("A-C", 50), ("C-B", 100), ("C-B-2", 900))
        ]
        return netavail.from_frames(
            catalog=[FIBRE | work],
            links=links,
            services=[service(protection="1+1", working="A-C > C-B", backup="A-C > C-B-2")],
            settings={"switch_time_1+1_s": 60},
        )

    whole = first(study(None)).minutes_per_year
    for row in netavail.explain(study(None), "s").elements.itertuples():
        without = first(study(row.element.removeprefix("link "))).minutes_per_year
        assert row.minutes_saved == close(whole - without, 2e-3)


@pytest.mark.parametrize(
    ("members", "warnings"), [("A-B-1; A-B-2", 0), ("A-B-1; B-C", 1), ("A-B-2; B-C", 1)]
)
def test_only_a_risk_on_both_links_settles_whether_they_are_one_cable(members, warnings):
    duct = {"risk": "duct", "members": members, "shared_km": 10, "cable": "fibre"}
    study = network("A-B-1:100 A-B-2:100 B-C:50", service(), risks=[duct])
    assert said(study.warnings, "like two pairs in one cable") == warnings


def test_round_off_is_no_cause():
    spur = FIBRE | {"item": "spur", "maintenance_interval_h": 99, "maintenance_duration_h": 1}
    ends = ["AB", "BC", "AC", "AD", "DC", "BD", "CX", "XY", "YC", "AZ"]
    links = [
        {"link": a + b, "from": a, "to": b, "length_km": 37 * n + 11}
        | {"cable": "spur" if {a, b} & set("XYZ") else "fibre"}
        for n, (a, b) in enumerate(ends)
    ]
    services = [service(b="C", protection="restoration")]
    study = netavail.from_frames(catalog=[FIBRE, spur], links=links, services=services)
    for method in ("auto", "frontier"):
        result = netavail.explain(study, "s", method=method)
        assert list(result.causes.cause) == ["fibre"]
        assert len(result.elements) == 6


def two_customers():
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
    netavail.save(netavail.evaluate(two_customers(), customer=customer), path)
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


def test_crews_on_a_line_with_no_redundancy_get_a_warning():
    study = equipment({"fit": 1000, "mdt_h": 4}, {"quantity": 4, "crews": 1})
    assert said(study.warnings, "only within a redundant group")


def test_a_tail_that_rises_from_nothing_by_round_off_stays_a_number():
    outages = OutageKind(np.arange(3.0), np.array([1e-3, 0, 1e-40]), np.array([1e-3, 1e-30, 0]))
    assert np.isfinite(outages.at(np.linspace(0, 2, 9))).all()


@pytest.mark.parametrize(
    "shape",
    [{"repair_distribution": "fixed"}, {"repair_distribution": "lognormal", "repair_sigma": 2}],
)
def test_a_common_cause_outage_has_the_length_of_a_repair(shape):
    def breach(fit, line):
        study = netavail.from_frames(
            catalog=[{"item": "card", "fit": fit, "mdt_h": 4, **shape}],
            boms=[{"bom": "b", "item": "card", "quantity": 1, **line}],
            links=[{"link": "L", "from": "A", "to": "B", "bom": "b"}],
            services=[service(target="3 h/year"), service("long", target="30 h/year")],
        )
        return list(netavail.sla(study).services.breach_probability)

    pair = breach(1e5, {"redundancy": "1+1", "common_cause": 0.5})
    assert pair == pytest.approx(breach(5e4, {}), rel=0.01, abs=1e-6)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_simulation_sees_all_ways_in_which_jobs_fall_together(seed):
    study = netavail.from_frames(
        catalog=[
            {"item": "card", "fit": 0, "mdt_h": 4}
            | {"maintenance_interval_h": 2186, "maintenance_duration_h": 4}
        ],
        boms=[{"bom": "b", "item": "card", "quantity": 2}],
        links=[{"link": "L", "from": "A", "to": "B", "bom": "b"}],
        services=[service(target="4 h/month")],
    )
    row = netavail.simulate(study, years=2000, seed=seed, confidence=0.99).periods.iloc[0]
    assert 0.09 < row.breach_probability_low < 1 / 9 < row.breach_probability_high < 0.13


def test_a_duct_with_no_jobs_of_its_own_leaves_the_link_all_of_them():
    work = {"maintenance_interval_h": 8750, "maintenance_duration_h": 10}
    catalog = [FIBRE | work, FIBRE | {"item": "duct"}]
    risks = [{"risk": "r", "members": "A-B; A-C", "shared_km": 90, "cable": "duct"}]
    study = network("A-B:100 A-C:100", service(), catalog=catalog, risks=risks)
    assert first(study).planned_minutes_per_year == close(600, 1e-3)


def test_a_sea_cable_in_a_bom_is_seen():
    study = netavail.from_frames(
        catalog=[FIBRE, SEA | {"item": "wet"}],
        boms=[{"bom": "crossing", "item": "wet", "quantity": 190}],
        nodes=[{"node": n, "latitude": 40 + k % 2, "longitude": k} for k, n in enumerate("BAI")],
        links=[
            {"link": "A-B", "from": "A", "to": "B", "length_km": 150, "cable": "fibre"},
            {"link": "A-I", "from": "A", "to": "I", "bom": "crossing"},
        ],
        services=[service(b="I", protection="restoration", target="99.9 %")],
        settings={"cost_per_km": 1},
    )
    assert "km of wet" in netavail.improve(study, new_links=True).moves.move[0]


def test_tiers_in_different_periods_get_a_warning():
    tiers = [{"below": "99.9 %/month", "credit": "10 %"}, {"below": "99 %", "credit": "30 %"}]
    assert said(network("A-B:1", service(), credits=tiers).warnings, "same period")
