"""One unit or redundant group, against closed forms and balance equations."""

from math import comb, exp

import pytest

import netavail
from tests.studies import FIBRE, cable, close, equipment, first, links, service, unit

CARD = {"mtbf_h": 1000, "mdt_h": 10}
Q = unit(0.01)  # the card's unavailability


def unavailability_of(*lines, item=CARD, **settings):
    return first(equipment(item, *lines, **settings)).unavailability


@pytest.mark.parametrize(
    "rate",
    [{"fit": 1e6}, {"mtbf_h": 1000}, {"mtbf_years": 1000 / 8760}, {"availability": 1 / 1.01}],
)
def test_each_way_of_giving_a_rate_has_the_same_figures(rate):
    row = first(equipment({"mdt_h": 10, **rate}, {"quantity": 3}))
    assert row.unavailability == close(1 - (1 - Q) ** 3)
    assert row.outages_per_year == close(3 * 8.76 * (1 - Q) ** 3)


@pytest.mark.parametrize(
    ("redundancy", "expected"),
    [
        ("1+1", Q**2),
        ("2oo3", 3 * Q**2 - 2 * Q**3),
        ("3+1", 1 - (1 - Q) ** 4 - 4 * Q * (1 - Q) ** 3),
        ("1:1", Q**2),
        ("2:4", sum((j - 2) * comb(6, j) * Q**j * (1 - Q) ** (6 - j) for j in range(3, 7)) / 4),
    ],
)
def test_a_group_has_its_binomial_figure_also_as_a_markov_chain(redundancy, expected):
    # A warm spare with the working unit's rate is a hot one, but is solved as a chain.
    like_hot = {"standby": "warm", "standby_fit": 1e6}
    written_defaults = {"standby": "hot", "crews": 9, "coverage": 1, "common_cause": 0}
    plain = first(equipment(CARD, {"redundancy": redundancy}))
    chain = first(equipment(CARD, {"redundancy": redundancy, **like_hot}))
    spelt_out = first(equipment(CARD, {"redundancy": redundancy, **written_defaults}))
    assert plain.unavailability == close(expected)
    assert chain.unavailability == close(expected)
    assert chain.outages_per_year == close(plain.outages_per_year)
    assert spelt_out.unavailability == plain.unavailability
    assert spelt_out.outages_per_year == plain.outages_per_year


def test_units_in_series_in_parallel_and_with_one_crew():
    """With x = λ·MDT, one is up 1 / (1 + x); a pair with one crew (1 + 2x) / (1 + 2x + 2x²)."""
    assert 1 - unavailability_of(item={"mtbf_h": 25, "mdt_h": 40}) == close(5 / 13)
    quick = {"mtbf_h": 10, "mdt_h": 5}
    assert 1 - unavailability_of({"quantity": 2}, item=quick) == close(4 / 9)
    assert 1 - unavailability_of({"redundancy": "1+1"}, item=quick) == close(8 / 9)
    assert 1 - unavailability_of({"redundancy": "1+1", "crews": 1}, item=quick) == close(0.8)
    assert 1 - unavailability_of(
        {"redundancy": "1+1", "crews": 1}, item={"mtbf_h": 1000, "mdt_h": 100}
    ) == close(0.9836065574)


def test_a_cold_spare_does_not_fail_while_it_waits():
    """With x = λ·MDT = 0.01, the chain's states have the weights 1, x and x²."""
    row = first(equipment(CARD, {"redundancy": "1+1", "standby": "cold", "crews": 1}))
    assert row.unavailability == close(1e-4 / 1.0101)
    assert row.mean_outage_h == close(10)


def test_a_switchover_that_fails_is_an_outage():
    # From the balance equations: both good, one failed, a failed switchover, both failed.
    weights = [1, 0.019, 0.001, 0.019 * 0.005]
    assert unavailability_of({"redundancy": "1+1", "coverage": 0.9}) == close(
        sum(weights[2:]) / sum(weights)
    )


def test_a_common_cause_takes_both_units_down():
    # Each state's chance, over that of "both good", from the flows in and out of it.
    one = 0.018 / (1 + 0.001)
    both, common = one * 0.009 / 2, 0.001 * (1 + one)
    expected = (both + common) / (1 + one + both + common)
    assert unavailability_of({"redundancy": "1+1", "common_cause": "10 %"}) == close(expected)


PERIODIC_TEST = {
    "test_interval_h": 4380,
    "test_duration_h": 2,
    "left_disabled": 0.001,
    "fail_on_demand": 0.0005,
}
HIDDEN = 4.1377586e-3  # the textbook's figure, in which repair takes no time
INSTANT = {"fit": 1000, "mdt_h": 1e-9}


def test_a_tested_unit_with_instant_repair_has_the_textbooks_figure():
    study = equipment(INSTANT, PERIODIC_TEST)
    assert first(study).unavailability == close(HIDDEN, 1e-8)
    assert "working route" in netavail.evaluate(study).warnings[-1]


def test_what_a_test_finds_is_then_repaired():
    repairs_h = 72 * (1 - exp(-4380e-6))  # in a cycle of 4,382 h
    expected = (HIDDEN * 4382 + repairs_h) / (4382 + repairs_h)
    assert unavailability_of(PERIODIC_TEST, item={"fit": 1000, "mdt_h": 72}) == close(
        expected, 1e-8
    )


def test_a_switchover_to_a_spare_with_a_hidden_failure_is_an_outage():
    """The weights of the states come from the balance equations, with x = λ·MDT."""
    x = 4e-6
    missed = x * HIDDEN
    one = x * (1 - HIDDEN) + x
    expected = (missed + one * x / 2) / (1 + missed + one + one * x / 2)
    assert unavailability_of(
        {"redundancy": "1+1", **PERIODIC_TEST}, item={"fit": 1000, "mdt_h": 4}
    ) == close(expected, 1e-7)


def test_a_switchover_fails_only_if_every_tested_spare_has_a_hidden_failure():
    x = 4e-6
    # Each state's chance, over that of "all good", from the flows in and out of it.
    one = x * (1 - HIDDEN**2) + 2 * x
    two = one * (x * (1 - HIDDEN) + x) / 2
    three = two * x / 3
    missed = x * HIDDEN**2 + one * x * HIDDEN
    expected = (missed + three) / (1 + one + two + three + missed)
    assert unavailability_of(
        {"redundancy": "1+2", **PERIODIC_TEST}, item={"fit": 1000, "mdt_h": 4}
    ) == close(expected, 1e-7)


def protected_pair(item, line, boms):
    """Return a 1+1 service on two links of 100 km. `boms` says which of them have the line."""
    sheet = [
        link | {"bom": bom} for link, bom in zip(links("A-B-1:100 A-B-2:100"), boms, strict=True)
    ]
    return netavail.from_frames(
        catalog=[FIBRE, {"item": "card", **item}],
        boms=[{"bom": "b", "item": "card", "quantity": 1, **line}],
        links=sheet,
        services=[service(protection="1+1", working="A-B-1", backup="A-B-2")],
    )


def test_hidden_failures_on_a_backup_route_count_and_need_no_warning():
    answer = netavail.evaluate(protected_pair(INSTANT, PERIODIC_TEST, [None, "b"]))
    assert answer.services.unavailability[0] == close(
        cable(100) * (1 - (1 - cable(100)) * (1 - HIDDEN)), 1e-8
    )
    assert not [warning for warning in answer.warnings if "hidden" in warning]


WORK = {"maintenance_interval_h": 3650, "maintenance_duration_h": 8}
JOB_SHARE = 8 / 3658


def test_achieved_availability_of_planned_work_alone():
    """The unit is up for 3,650 h of every 3,658 h."""
    row = first(equipment({"fit": 0, "repair_h": 1, **WORK}, measure="achieved"))
    assert row.availability == close(0.9978130126)
    assert row.mean_outage_h == close(8)


@pytest.mark.parametrize(
    ("measure", "hours", "work"),
    [
        ("operational", 10, JOB_SHARE),
        ("achieved", 2, JOB_SHARE),
        ("inherent", 2, 0),
        ("unplanned", 10, 0),
    ],
)
def test_each_measure_counts_its_own_kinds_of_down_time(measure, hours, work):
    item = {"mtbf_h": 1000, "repair_h": 2, "logistics_h": 8, **WORK}
    q = unit(hours / 1000)
    assert unavailability_of(item=item, measure=measure) == close(q + work * (1 - q))


def test_planned_work_never_takes_both_halves_of_a_pair():
    assert unavailability_of({"redundancy": "1+1"}, item={"fit": 0, "mdt_h": 1, **WORK}) == 0
    assert unavailability_of({"redundancy": "1+1"}, item=CARD | WORK) == close(
        Q**2 + 2 * JOB_SHARE * Q * (1 - Q)
    )
    row = first(protected_pair({"fit": 0, "mdt_h": 1, **WORK}, {}, ["b", "b"]))
    q = cable(100)
    assert row.unavailability == close(q**2 + 2 * JOB_SHARE * q * (1 - q))
    # Each outage ends with a repair or with the end of a job.
    ends = q**2 / 6 * (1 - 2 * JOB_SHARE) + 2 * JOB_SHARE * q * (1 / 12 + (1 - q) / 8)
    assert row.outages_per_year == close(8760 * ends, 1e-7)


@pytest.mark.parametrize(("km", "sites"), [(80, 0), (81, 1), (240, 2), (250, 3)])
def test_a_site_stands_every_so_many_km_but_not_at_the_ends(km, sites):
    study = netavail.from_frames(
        catalog=[{"item": "amplifier", **CARD}],
        boms=[{"bom": "b", "item": "amplifier", "quantity": "2 every 80 km"}],
        links=[{"link": "L", "from": "A", "to": "B", "length_km": km, "cable": "none", "bom": "b"}],
        services=[service()],
    )
    assert first(study).unavailability == close(1 - (1 - Q) ** (2 * sites))


def test_the_stock_of_spares_follows_the_poisson_distribution():
    item = {"fit": 100, "total_fit": 10_000, "mdt_h": 4}
    row = netavail.spares(
        equipment(item, {"quantity": 100, "redundancy": "1+1"}, lead_time="1000 h")
    ).items.iloc[0]
    assert (row.installed, row.stock) == (200, 6)  # 2 are on order on average
    assert row.replacements_per_year == close(17.52)
    assert row.fill_rate == close(exp(-2) * (1 + 2 + 2 + 4 / 3 + 2 / 3 + 4 / 15))
