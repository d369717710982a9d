"""Each solver is made to stop early. The exact figure must then lie within its error bound."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import netavail
from netavail.analysis.caveats.bounds import check_bounds
from netavail.analysis.solving.shortage import clopper_pearson_interval
from tests.studies import close
from tests.truncated import (
    CASES,
    FEW_FRONTIER_STATES,
    Truncation,
    cut_off,
    mesh_with_a_spur,
    with_target,
)

ROUND_OFF = 1e-12  # relative


class TruncatedResult(NamedTuple):
    """A service's row from a solver that stopped early, and its figure from the enumerator."""

    truncation: Truncation
    row: pd.Series
    exact: float

    @property
    def shortfall(self):
        return self.exact - self.row.unavailability


@cache
def case_named(name):
    return CASES[name]()


@cache
def truncated_results(name):
    """Return each service's result under every truncation that is not refused."""
    case = case_named(name)
    results = []
    for truncation in case.truncations:
        try:
            services = truncation.services(case.study)
        except netavail.InputError as refusal:
            assert "too dense" in str(refusal)
            continue
        for service, exact in case.exact.items():
            results.append(TruncatedResult(truncation, services.loc[service], exact))
    return results


def assert_within_bound(exact, row):
    assert row.unavailability <= exact * (1 + ROUND_OFF)
    assert exact * (1 - ROUND_OFF) <= row.unavailability + row.error_bound


def is_too_low(row, exact):
    return row.unavailability < exact * (1 - 1e-9)


@pytest.mark.parametrize("name", CASES)
def test_within_the_usual_budgets_the_figure_is_exact(name):
    case = case_named(name)
    services = Truncation().services(case.study)
    for service, exact in case.exact.items():
        assert services.unavailability[service] == close(exact)


@pytest.mark.parametrize("name", CASES)
def test_the_exact_figure_lies_within_the_bound(name):
    results = truncated_results(name)
    for _, row, exact in results:
        assert_within_bound(exact, row)
    methods_that_left_outages_out = {
        row.method for _, row, exact in results if is_too_low(row, exact)
    }
    assert case_named(name).method in methods_that_left_outages_out


@pytest.mark.parametrize("name", CASES)
def test_a_target_is_met_only_throughout_the_bound(name):
    study = case_named(name).study
    truncation, row, exact = max(truncated_results(name), key=lambda result: result.shortfall)

    really_missed = (row.unavailability + exact) / 2
    judged = truncation.services(with_target(study, really_missed)).loc[row.name]
    assert judged.unavailability < really_missed, "the figure alone would meet the target"
    assert judged.meets_target is False
    assert "within the error bound" in judged.note

    surely_met = 1.001 * (row.unavailability + row.error_bound)
    judged = truncation.services(with_target(study, surely_met)).loc[row.name]
    assert judged.meets_target is True


@pytest.mark.parametrize("switch_time_s", [0, 1e-9])
def test_every_pair_of_a_matrix_lies_within_its_bound(switch_time_s):
    """With a switch time, each pair is solved as a service. Without, all are solved at once."""
    network = mesh_with_a_spur()
    for node in "BE":
        network.failing["terminal", node] = network.failing["terminal", "A"]
    study = network.study(settings={"switch_time_restoration_s": switch_time_s})
    exact = {
        (a, b): network.unavailability(cut_off(network, a, b))
        for a, b in combinations(network.nodes, 2)
    }
    too_low = 0
    for truncation in FEW_FRONTIER_STATES[4:]:
        with truncation.applied():
            pairs = netavail.matrix(study).pairs.set_index(["from", "to"])
        for pair, figure in exact.items():
            assert_within_bound(figure, pairs.loc[pair])
            too_low += is_too_low(pairs.loc[pair], figure)
    assert too_low


def test_a_bound_above_a_tenth_of_the_figure_is_refused():
    widths = [
        row.error_bound / row.unavailability for _, row, _ in truncated_results("one pair of homes")
    ]
    assert len(widths) < len(FEW_FRONTIER_STATES), "the smallest budgets are refused"
    assert max(widths) <= 0.1


def test_a_bound_just_below_a_tenth_gets_a_warning_and_one_just_above_a_refusal():
    def check(share_of_figure):
        down = np.array([1e-4])
        return check_bounds(down, share_of_figure * down, 1e-9, ["s"].__getitem__)

    (warning,) = check(0.099)
    assert "was not reached" in warning
    assert "9.9e-02" in warning
    with pytest.raises(netavail.InputError, match="too dense"):
        check(0.101)


@pytest.mark.parametrize("short_states", [1, 7, 150, 3999])
def test_a_sampled_interval_is_one_of_99_percent(short_states):
    """At each limit, a count as extreme as the one seen has a chance of 0.5 %."""
    samples = 4000
    (low,), (high,) = clopper_pearson_interval(np.array([short_states]), samples)
    assert binom.sf(short_states - 1, samples, low) == close(0.005, 1e-6)
    assert binom.cdf(short_states, samples, high) == close(0.005, 1e-6)


def test_a_sample_without_a_shortage_still_has_an_upper_limit():
    (low,), (high,) = clopper_pearson_interval(np.array([0]), 4000)
    assert low == 0
    assert (1 - high) ** 4000 == close(0.005, 1e-6)
