"""A saved plan, run afresh, gives what was claimed for it."""

import json

import pytest

from tests.mixed.generator import mixed_study
from tests.mixed.sheets import read_study, write_study

SIZINGS = ("single", "double", "targets")
PRINTED_MINUTES = 0.01  # the last digit that a report shows
# To prove its plan cheapest, `improve` tries every design. Each scheme multiplies their number.
ONE_SCHEME = ("--schemes", "1+1")


@pytest.fixture
def answer(command):
    """Runs a command that must succeed, and returns its JSON."""

    def run(*arguments):
        status, printed, said = command(*arguments, "--format", "json")
        assert status == 0, said
        return json.loads(printed)

    return run


def by_service(answer):
    return {row["service"]: row for row in answer["services"]}


def assert_claims_hold(claimed, afresh, columns):
    """`columns` gives, for each column of the claim, the column of `run`."""
    assert claimed.keys() == afresh.keys()
    claims = {(name, column): row[column] for name, row in claimed.items() for column in columns}
    found = {(name, column): afresh[name][columns[column]] for name, column in claims}
    for key, figure in found.items():
        is_number = isinstance(figure, float)
        expected = pytest.approx(figure, rel=1e-7, abs=1e-12) if is_number else figure
        assert claims[key] == expected, key


def check_improvement(answer, study, saved, *options, customer=None):
    """Returns the plan, and the services of `run` before and after it."""
    options += ("--customer", customer) if customer else ()
    plan = answer("improve", study, "-o", saved, *ONE_SCHEME, *options)
    before = by_service(answer("run", study))
    after = by_service(answer("run", saved))
    figures = ["protection", "minutes_per_year", "outages_per_year", "meets_target"]
    figures += ["switch_time_s", "switching_minutes_per_year"]
    for side, afresh in (("before", before), ("after", after)):
        shown = {name: row for name, row in afresh.items() if customer in (None, row["customer"])}
        assert_claims_hold(by_service(plan), shown, {f"{name}_{side}": name for name in figures})
    costs = [move["cost"] for move in plan["moves"]]
    if plan["cost"] is None:  # the study has no prices
        assert all(cost is None for cost in costs)
    else:
        assert plan["cost"] == pytest.approx(sum(costs), rel=1e-9)
    return plan, before, after


def targets_met(services):
    return {name for name, row in services.items() if row["meets_target"]}


def test_an_improved_study_gives_what_was_claimed(answer, any_study, tmp_path):
    check_improvement(answer, any_study, tmp_path / "improved")


def test_improving_for_one_customer_breaks_no_target_of_another(answer, generated, tmp_path):
    customer = read_study(generated)["services"][-1]["customer"]
    saved = tmp_path / "improved"
    plan, before, after = check_improvement(answer, generated, saved, customer=customer)
    others = {name for name, row in before.items() if row["customer"] != customer}
    assert targets_met(before) & others <= targets_met(after)
    for name in others:
        rise = after[name]["minutes_per_year"] - before[name]["minutes_per_year"]
        assert rise < PRINTED_MINUTES or any(name in warning for warning in plan["warnings"])


def test_a_plan_keeps_to_its_budget(answer, generated, seed, tmp_path):
    budget = (0, 5000, 45_000)[seed % 3]
    plan, _, _ = check_improvement(answer, generated, tmp_path / "improved", "--budget", budget)
    assert plan["cost"] <= budget


def test_a_sized_study_gives_what_was_claimed(answer, generated, seed, tmp_path):
    saved = tmp_path / "sized"
    size_for = SIZINGS[seed % len(SIZINGS)]
    sized = answer("capacity", generated, "-o", saved, "--size-for", size_for, "--workers", 1)
    figures = (
        "minutes_per_year cut_off_minutes_per_year short_minutes_per_year meets_target".split()
    )
    afresh = by_service(answer("run", saved))
    assert_claims_hold(by_service(sized), afresh, {name: name for name in figures})


def test_a_study_with_its_trenches_gives_what_was_claimed(answer, any_study, tmp_path):
    saved = tmp_path / "with trenches"
    claimed = by_service(answer("diversity", any_study, "-o", saved))
    afresh = by_service(answer("run", saved))
    assert_claims_hold(claimed, afresh, {"minutes_per_year_rerouted": "minutes_per_year"})


def test_routes_stay_where_those_round_the_trenches_would_not_fit(answer, tmp_path):
    study = write_study(mixed_study(4), tmp_path / "study")
    found = answer("diversity", study, "-o", tmp_path / "saved")
    assert any("would not fit" in warning for warning in found["warnings"])
    before = by_service(answer("run", study))
    after = by_service(answer("run", tmp_path / "saved"))
    del before["s1"], after["s1"]  # IP traffic follows its metrics, and holds no route
    assert_claims_hold(before, after, {"working": "working", "backup": "backup"})
