"""sla, simulate and the exact methods, against closed forms and one another."""

import tracemalloc
from math import exp, log

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest, poisson

import netavail
from netavail.model.notation.target import Target
from tests.studies import (
    EXAMPLES,
    FIBRE,
    cable,
    close,
    equipment,
    errors,
    links,
    network,
    rows,
    service,
)

SURE = 1 - 1e-4  # so that a few hundred comparisons all hold by more than luck


def line(target="99.9 %", km=200, sheets=None, **item):
    return network(
        f"A-B:{km}",
        service(target=target, monthly_charge=1000),
        catalog=[FIBRE | item],
        **sheets or {},
    )


def risk(study, **options):
    return netavail.sla(study, **options).services.iloc[0]


@pytest.mark.parametrize(("period", "chance"), [("month", 0.04665), ("year", 0.2635)])
def test_reference_values(period, chance):
    assert risk(line(), period=period).breach_probability == close(chance, 1e-3)


def test_a_rare_breach_keeps_its_digits():
    rate, hours = 0.6 / 8760, 350.4
    outages = np.arange(200)
    weights = poisson.pmf(outages, rate * (8760 - hours))
    tails = [poisson.cdf(outages - 1 + more, hours / 12) for more in (0, 1)]
    down = rate * 12 / (1 + rate * 12)
    expected = weights @ ((1 - down) * tails[0] + down * tails[1])
    assert expected < 1e-10
    assert risk(line("96 %")).breach_probability == close(expected, 1e-2)


def test_fixed_repairs():
    # 17.52 h are allowed, so a breach takes two cuts of 12 h.
    assert risk(line("99.8 %", repair_distribution="fixed")).breach_probability == close(
        poisson.sf(1, 0.6), 3e-3
    )


def test_percentiles_and_the_safe_target():
    row = risk(line(), risk=0.2635)
    assert row.safe_target == pytest.approx(0.999, abs=3e-6)
    assert row.p50_minutes == 0 and exp(-0.6) > 0.5
    assert risk(line(f"{row.p99_minutes} min/year")).breach_probability == close(0.01, 5e-3)


def test_credits():
    tiers = [{"below": "99.9 %", "credit": "10 %"}, {"below": "99.5 %", "credit": "25 %"}]
    worse = risk(line("99.5 %"), period="month").breach_probability
    expected = 12_000 * (0.1 * 0.04665 + 0.15 * worse)
    assert risk(line(sheets={"credits": tiers}), period="month").credits_per_year == close(
        expected, 1e-3
    )


def test_bad_contracts():
    tiers = [
        {"below": "99.9 %", "down_to": "99 %", "credit": 0.1},
        {"below": "99.5 %", "credit": 0.2},
    ]
    assert "overlaps" in errors(line, sheets={"credits": tiers})[0].message
    assert "not from 0 to 100" in errors(line, "100.1 %")[0].message
    assert "no bandwidth" in errors(network, "A-B:1", service(protection="shared"))[0].message


def agree(study, years):
    exact, simulated = rows(study), netavail.simulate(study, years=years, seed=1, confidence=SURE)
    for column in ("unavailability", "outages_per_year"):
        low, high = (simulated.services[f"{column}_{end}"].to_numpy() for end in ("low", "high"))
        assert ((low <= exact[column]) & (exact[column] <= high)).all(), (
            column,
            low,
            exact[column],
            high,
        )
    return simulated


@pytest.mark.parametrize(
    "name",
    [
        "sdh-link",
        "sdh-link-protected",
        "sdh-ring",
        "sdh-mesh",
        "two-rings",
        "cut-rate",
        "backbone.xlsx",
    ],
)
def test_all_three_agree_on_the_examples(name):
    from dataclasses import replace

    study = netavail.load(EXAMPLES / name)
    targets = rows(study).unavailability
    study = replace(
        study,
        services=tuple(
            replace(s, target=s.target or Target(1.5 * targets[s.service])) for s in study.services
        ),
    )
    periods, chance = agree(study, 20_000).periods, netavail.sla(study).services.breach_probability
    assert (
        (periods.breach_probability_low <= chance) & (chance <= periods.breach_probability_high)
    ).all()


TEST = {"test_interval_h": 500, "test_duration_h": 2, "left_disabled": 0.05, "fail_on_demand": 0.02}
WORK = {"maintenance_interval_h": 900, "maintenance_duration_h": 8}


@pytest.mark.parametrize(
    ("item", "group"),
    [
        ({}, {"redundancy": "2:3"}),
        ({}, {"redundancy": "2oo4", "crews": 1, "standby": "cold"}),
        ({}, {"redundancy": "1:4", "standby": "warm", "standby_fit": 1e5}),
        ({}, {"redundancy": "1+1", "coverage": 0.9, "common_cause": 0.05}),
        ({}, {"redundancy": "1+1", **TEST}),
        ({}, TEST),
        (WORK, {}),
        (WORK, {"redundancy": "1+1"}),
        ({"weibull_shape": 3, "repair_distribution": "fixed"}, {"redundancy": "1+1"}),
        (
            {"weibull_shape": 0.7, "repair_distribution": "lognormal", "repair_sigma": 1},
            {"quantity": 2},
        ),
    ],
    ids=str,
)
def test_simulation_agrees_on_every_repair_model(item, group):
    agree(equipment({"mtbf_h": 1000, "mdt_h": 20, **item}, group), 1000)


def test_simulation_agrees_where_shared_capacity_runs_out():
    lines = [
        service(f"s{n}", protection="shared", working=f"A-B-{n}", backup="A-B-0", bandwidth_gbps=1)
        for n in (1, 2, 3)
    ]
    down = agree(
        network("A-B-0:5000 A-B-1:5000 A-B-2:5000 A-B-3:5000", *lines), 2000
    ).services.unavailability
    assert down[2] > 2 * down[0]


def test_one_cable_crew_is_the_machine_repair_problem():
    study = network(
        "A-B-1:1 A-B-2:1",
        service(protection="1+1"),
        catalog=[{"item": "fibre", "unit": "km", "mtbf_h": 100, "mdt_h": 50}],
        settings={"cable_crews": 1},
    )
    row = netavail.simulate(study, years=200, confidence=SURE).services.iloc[0]
    assert 1 / 9 < row.unavailability_low < 0.2 < row.unavailability_high


def test_availability_over_a_cycle():
    for mtbf_h, level, chance in ((500, "above_0.95", 0.46729), (30, "above_0.9", 0.1)):
        row = netavail.simulate(equipment({"mtbf_h": mtbf_h, "mdt_h": 30}), years=3000).cycles.iloc[
            0
        ]
        assert binomtest(round(row[level] * row.cycles), row.cycles, chance).pvalue > 1 - SURE


def test_services_down_together():
    study = network("A-B:1000 B-C:1000", service(), service("t", b="C"), service("u", "B", "C"))
    answer = netavail.simulate(study, years=5000)
    assert answer.together.services_down.tolist() == [2, 3]
    assert answer.together.minutes_per_year[0] == close(answer.services.minutes_per_year[1])
    assert answer.together.times_per_year[0] == close(answer.services.outages_per_year[1], 1e-4)


def test_no_outage_seen_is_an_upper_bound():
    row = netavail.simulate(equipment({"fit": 1, "mdt_h": 4}), years=10).services.iloc[0]
    assert np.isnan(row.availability) and "upper limit" in row.note
    assert row.unavailability_high == close(-log(0.025) * 8 / 87600)  # E[T²]/E[T] is 8 h


def test_memory_does_not_grow_with_the_years():
    peaks = []
    for years in (4000, 40_000):
        tracemalloc.start()
        netavail.simulate(line(), years=years)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_the_seed_alone_decides_the_result(two_rings):
    one, two, other = (
        netavail.simulate(two_rings, years=5000, seed=seed, workers=workers)
        for seed, workers in ((3, 1), (3, 2), (4, 1))
    )
    for table in ("services", "periods", "cycles", "together"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(two, table), check_exact=True)
    assert not one.services.equals(other.services)


def same_risk(study, years):
    simulated = netavail.simulate(study, years=years, confidence=SURE).periods
    chance = netavail.sla(study).services.breach_probability
    assert (simulated.breach_probability_low <= chance).all()
    assert (chance <= simulated.breach_probability_high).all()


def pairs(*targets):
    routes = {"protection": "1+1", "working": "A-B-1", "backup": "A-B-2"}
    return [service(target, target=target, **routes) for target in targets]


def test_outages_come_in_bursts_while_a_sea_cable_is_down():
    land, sea = links("A-B-1:1500 A-B-2:1000")
    catalog = [FIBRE, {"item": "sea", "cuts_per_100km_year": 0.03, "mdt_h": 720}]
    sheet = [land, sea | {"cable": "sea"}]
    same_risk(
        netavail.from_frames(
            catalog=catalog, links=sheet, services=pairs("99.99 %", "99.5 %", "99.2 %")
        ),
        100_000,
    )


def test_outages_come_in_bursts_while_a_failure_is_hidden():
    working, backup = links("A-B-1:1500 A-B-2:100")
    study = netavail.from_frames(
        catalog=[FIBRE, {"item": "card", "fit": 5000, "mdt_h": 4}],
        boms=[
            {
                "bom": "b",
                "item": "card",
                "quantity": 1,
                "test_interval_h": 8760,
                "test_duration_h": 2,
            }
        ],
        links=[working, backup | {"bom": "b"}],
        services=pairs("99.99 %", "99.7 %"),
    )
    same_risk(study, 50_000)


def test_planned_work_comes_on_schedule_and_each_job_has_its_own_length():
    short = FIBRE | {"maintenance_interval_h": 730, "maintenance_duration_h": 0.1}
    long = short | {"item": "other", "maintenance_duration_h": 24}
    own, other = links("A-B:200 C-D:1")
    services = [service(target="70 min/year"), service("t", target="73 min/year")]
    study = netavail.from_frames(
        catalog=[short, long], links=[own, other | {"cable": "other"}], services=services
    )
    # Twelve jobs make 72 minutes, so one more is passed by nearly any cut.
    assert netavail.sla(study).services.breach_probability.tolist() == close(
        [1, 1 - exp(-0.6)], 5e-3
    )
    same_risk(
        network(
            "A-B-1:500 A-B-2:500",
            *pairs("99.99 %", "99.95 %"),
            catalog=[short | {"maintenance_duration_h": 6}],
        ),
        20_000,
    )


@pytest.mark.parametrize(("minutes", "failures"), [(720, 1), (1438, 1), (1440, 2), (1442, 2)])
def test_an_allowance_of_just_so_many_fixed_repairs(minutes, failures):
    found = risk(line(f"{minutes} min/year", repair_distribution="fixed")).breach_probability
    assert found == close(poisson.sf(failures, 0.6), 6e-3)


def test_limits_allow_for_the_long_repair_that_a_short_run_misses():
    study = equipment(
        {"mtbf_years": 3, "mdt_h": 480, "repair_distribution": "lognormal", "repair_sigma": 2}
    )
    exact = rows(study).unavailability["s"]
    above = sum(
        netavail.simulate(study, years=100, seed=seed).services.unavailability_high[0] < exact
        for seed in range(60)
    )
    assert binomtest(above, 60, 0.025, "greater").pvalue > 1 - SURE


def test_the_switchovers_of_planned_jobs_come_on_schedule():
    """Twelve jobs a year and 0.3 cuts each cost a minute. The backup is never out."""
    worked_on = FIBRE | {"maintenance_interval_h": 726, "maintenance_duration_h": 4}
    targets = ("11.5 min/year", "12.5 min/year", "13.5 min/year")
    study = netavail.from_frames(
        catalog=[worked_on, FIBRE | {"item": "safe", "cuts_per_100km_year": 1e-9}],
        links=[*links("A-B-1:100"), links("A-B-2:120")[0] | {"cable": "safe"}],
        services=[service(t, protection="restoration", working="A-B-1", target=t) for t in targets],
        settings={"switch_time_restoration_s": 60},
    )
    chances = netavail.sla(study).services.breach_probability.tolist()
    assert chances == close([1, poisson.sf(0, 0.3), poisson.sf(1, 0.3)], 2e-3)


def test_a_customers_own_credit_tiers_replace_the_general_ones():
    """Repairs take exactly 12 h, so any cut in a year reaches either tier."""
    study = network(
        "A-B:200",
        service("own tiers", customer="Bank", monthly_charge=1000),
        service("general tiers", customer="Shop", monthly_charge=1000),
        catalog=[FIBRE | {"repair_distribution": "fixed"}],
        credits=[
            {"below": "99.9999 %", "credit": 0.1, "customer": "Bank"},
            {"below": "99.999 %", "credit": 0.5},
        ],
    )
    any_cut = 1 - (1 - cable(200)) * exp(-200 * 0.003)
    credits = netavail.sla(study).services.credits_per_year.tolist()
    assert credits == close([12_000 * 0.1 * any_cut, 12_000 * 0.5 * any_cut], 1e-3)
