"""`simulate` against the exact methods and closed forms, and the honesty of its limits."""

import tracemalloc
from dataclasses import replace
from math import log

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import netavail
from netavail.model.notation.target import Target
from tests.studies import EXAMPLES, FIBRE, close, equipment, network, rows, service

CONFIDENCE = 1 - 1e-4  # so that a few hundred comparisons all hold by more than luck


def one_link(target="99.9 %", km=200, sheets=None, **item):
    """Return an unprotected service on one link. 200 km have 0.6 cuts a year, of 12 h each."""
    return network(
        f"A-B:{km}",
        service(target=target, monthly_charge=1000),
        catalog=[FIBRE | item],
        **sheets or {},
    )


def check_against_simulation(study, years):
    """Assert that the exact figures lie within the simulation's limits, and return its answer."""
    exact = rows(study)
    simulated = netavail.simulate(study, years=years, seed=1, confidence=CONFIDENCE)
    for column in ("unavailability", "outages_per_year"):
        low = simulated.services[f"{column}_low"].to_numpy()
        high = simulated.services[f"{column}_high"].to_numpy()
        assert (low <= exact[column]).all(), column
        assert (exact[column] <= high).all(), column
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
def test_run_and_sla_agree_with_the_simulation_on_the_examples(name):
    study = netavail.load(EXAMPLES / name)
    targets = rows(study).unavailability
    study = replace(
        study,
        services=tuple(
            replace(s, target=s.target or Target(1.5 * targets[s.service])) for s in study.services
        ),
    )
    periods = check_against_simulation(study, 20_000).periods
    chance = netavail.sla(study).services.breach_probability
    assert (
        (periods.breach_probability_low <= chance) & (chance <= periods.breach_probability_high)
    ).all()


PERIODIC_TEST = {
    "test_interval_h": 500,
    "test_duration_h": 2,
    "left_disabled": 0.05,
    "fail_on_demand": 0.02,
}


WORK = {"maintenance_interval_h": 900, "maintenance_duration_h": 8}


@pytest.mark.parametrize(
    ("item", "group"),
    [
        ({}, {"redundancy": "2:3"}),
        ({}, {"redundancy": "2oo4", "crews": 1, "standby": "cold"}),
        ({}, {"redundancy": "1:4", "standby": "warm", "standby_fit": 1e5}),
        ({}, {"redundancy": "1+1", "coverage": 0.9, "common_cause": 0.05}),
        ({}, {"redundancy": "1+1", **PERIODIC_TEST}),
        ({}, PERIODIC_TEST),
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
    check_against_simulation(equipment({"mtbf_h": 1000, "mdt_h": 20, **item}, group), 1000)


def test_simulation_agrees_where_shared_capacity_runs_out():
    lines = [
        service(f"s{n}", protection="shared", working=f"A-B-{n}", backup="A-B-0", bandwidth_gbps=1)
        for n in (1, 2, 3)
    ]
    down = check_against_simulation(
        network("A-B-0:5000 A-B-1:5000 A-B-2:5000 A-B-3:5000", *lines), 2000
    ).services.unavailability
    assert down[2] > 2 * down[0]


def test_one_cable_crew_is_the_machine_repair_problem():
    """With λ·MDT = 1/2, both links are down 1/5 of the time with one crew, and 1/9 with two."""
    study = network(
        "A-B-1:1 A-B-2:1",
        service(protection="1+1"),
        catalog=[{"item": "fibre", "unit": "km", "mtbf_h": 100, "mdt_h": 50}],
        settings={"cable_crews": 1},
    )
    row = netavail.simulate(study, years=200, confidence=CONFIDENCE).services.iloc[0]
    assert 1 / 9 < row.unavailability_low < 0.2 < row.unavailability_high


def test_the_share_of_cycles_above_a_level_of_availability():
    """With exponential times, a cycle is above A with the chance 1 / (1 + λ·MDT · A / (1 - A))."""
    for mtbf_h, level, chance in ((500, "above_0.95", 0.46729), (30, "above_0.9", 0.1)):
        row = netavail.simulate(equipment({"mtbf_h": mtbf_h, "mdt_h": 30}), years=3000).cycles.iloc[
            0
        ]
        assert binomtest(round(row[level] * row.cycles), row.cycles, chance).pvalue > 1 - CONFIDENCE


def test_a_cut_takes_down_the_services_on_its_link_together():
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
        netavail.simulate(one_link(), years=years)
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


def test_limits_allow_for_the_long_repair_that_a_short_run_misses():
    study = equipment(
        {"mtbf_years": 3, "mdt_h": 480, "repair_distribution": "lognormal", "repair_sigma": 2}
    )
    exact = rows(study).unavailability["s"]
    above = sum(
        netavail.simulate(study, years=100, seed=seed).services.unavailability_high[0] < exact
        for seed in range(60)
    )
    assert binomtest(above, 60, 0.025, "greater").pvalue > 1 - CONFIDENCE
