"""No question counts a target as met while it lies within the error bound.

The service here really misses its target. Its solver is stopped early, so that the figure by itself
would meet it.
"""

from dataclasses import replace

import openpyxl
import pytest

import netavail
from netavail.messages import has_id
from tests.truncated import (
    CASES,
    MINUTES_PER_YEAR,
    REPAIR_H,
    Truncation,
    mesh_with_a_spur,
    to_any_end,
    with_target,
)

FEW_STATES = Truncation({"FRONTIER_STATES": 200})
ROUGH_FIGURE_IDS = (
    "analysis.tolerance_missed",
    "analysis.tolerance_missed_widely",
    "analysis.rough_sample",
)


@pytest.fixture(scope="module")
def study_in_doubt():
    """Return a study whose target lies halfway between the truncated and the exact figure."""
    network = mesh_with_a_spur()
    for link in network.links.keys() - {"DE"}:  # so that the states which are dropped matter
        rate, repair_h = network.failing["link", link]
        network.failing["link", link] = (3 * rate, repair_h)
    case = to_any_end(network, s="E")
    figure = FEW_STATES.services(case.study).unavailability["s"]
    assert figure < 0.999 * case.exact["s"]
    study = with_target(case.study, (figure + case.exact["s"]) / 2)
    (service,) = study.services
    return replace(study, services=(replace(service, customer="Bank", bandwidth_gbps=10),))


@pytest.fixture
def study(study_in_doubt):
    with FEW_STATES.applied():
        yield study_in_doubt


def assert_missed_though_the_figure_is_below(row, study, suffix=""):
    target_minutes = study.service["s"].target * MINUTES_PER_YEAR
    assert row[f"minutes_per_year{suffix}"] < target_minutes
    assert row[f"meets_target{suffix}"] is False


def with_prices(study):
    return replace(study, catalog=tuple(replace(item, price=100) for item in study.catalog))


def is_warned_of(answer):
    return any(has_id(warning, *ROUGH_FIGURE_IDS) for warning in answer.warnings)


@pytest.mark.parametrize("customer", [None, "Bank"])
def test_evaluate_counts_the_target_as_missed_and_warns(study, customer):
    answer = netavail.evaluate(study, customer=customer)
    assert_missed_though_the_figure_is_below(answer.services.iloc[0], study)
    assert is_warned_of(answer)


def test_compare_chooses_no_such_scheme(study):
    answer = netavail.compare(study, schemes=["restoration"])
    assert_missed_though_the_figure_is_below(answer.services.iloc[0], study)
    assert not answer.services.cheapest.any()
    assert answer.choices.protection.isna().all()
    assert is_warned_of(answer)


def test_sweep_counts_the_target_as_missed_and_warns(study):
    answer = netavail.sweep(study, "link AB.mdt_h", [REPAIR_H])
    assert_missed_though_the_figure_is_below(answer.points.iloc[0], study)
    assert is_warned_of(answer)


def test_difference_counts_the_target_as_missed_on_both_sides(study):
    row = netavail.difference(study, study).services.iloc[0]
    assert_missed_though_the_figure_is_below(row, study, "_before")
    assert_missed_though_the_figure_is_below(row, study, "_after")


def test_sensitivity_counts_the_target_as_missed_at_both_estimates(study):
    ranges = tuple(
        replace(item, rate_low=item.fit, rate_high=item.fit * (1 + 1e-9)) for item in study.catalog
    )
    row = netavail.sensitivity(replace(study, catalog=ranges)).services.iloc[0]
    assert_missed_though_the_figure_is_below(row, study)
    assert_missed_though_the_figure_is_below(row, study, "_pessimistic")


def test_capacity_counts_the_target_as_missed_and_warns(study):
    answer = netavail.capacity(study, size_for="double")
    assert answer.services.meets_target.tolist() == [False]
    assert any("would miss their targets" in warning for warning in answer.warnings)


def test_improve_buys_a_move_for_a_target_in_doubt():
    case = CASES["switchovers that are estimated"]()
    (estimated,) = case.truncations
    figure = estimated.services(case.study).unavailability["s"]
    study = with_prices(with_target(case.study, (figure + case.exact["s"]) / 2))
    with estimated.applied():
        plan = netavail.improve(study)
    assert plan.services.meets_target_after.tolist() == [True]
    assert netavail.evaluate(plan.study).services.meets_target.tolist() == [True]


def test_improve_with_no_money_claims_no_success(study):
    plan = netavail.improve(with_prices(study), budget=0, schemes=["restoration"])
    assert_missed_though_the_figure_is_below(plan.services.iloc[0], study, "_after")


def test_sla_warns_that_its_chances_rest_on_a_lower_limit(study):
    """It asks for a tolerance, which gives it four times the budget."""
    with Truncation({"FRONTIER_STATES": 50}).applied():
        assert is_warned_of(netavail.sla(study))


def test_the_formula_in_the_excel_report_adds_the_bound(study, tmp_path):
    answer = netavail.evaluate(study)
    netavail.save(answer, tmp_path / "report.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "report.xlsx")
    texts = [str(cell) for sheet in sheets for row in sheet.values for cell in row]
    (verdict,) = [text for text in texts if text.startswith("=IF(") and '"yes"' in text]
    assert f"+{answer.services.error_bound[0]:.15G}" in verdict


def test_capacity_for_the_targets_leaves_none_in_doubt():
    """Where states are sampled, the sizing must cover the upper limit of the interval."""
    case = CASES["sampled capacity states"]()
    (few_states,) = case.truncations
    figure = few_states.services(case.study).unavailability["C"]
    study = with_target(case.study, (figure + case.exact["C"]) / 2)
    with few_states.applied():
        answer = netavail.capacity(study, size_for="targets")
    assert answer.services.meets_target.all()
    assert Truncation().services(answer.study).meets_target.all()


def test_a_rough_sample_gets_a_warning_and_so_does_a_target_within_its_interval():
    case = CASES["sampled capacity states"]()
    (few_states,) = case.truncations
    with few_states.applied():
        assert is_warned_of(netavail.evaluate(case.study))

    with Truncation({"FAILURE_STATES": 200}).applied():
        answer = netavail.evaluate(case.study, services=["C"])
        row = answer.services.iloc[0]
        assert row.method == "sampled" and not is_warned_of(answer)
        in_doubt = with_target(case.study, row.unavailability + row.error_bound / 2)
        assert is_warned_of(netavail.evaluate(in_doubt, services=["C"]))
