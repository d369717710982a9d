import numpy as np
import pytest

from netavail.analysis.caveats.bounds import check_bounds
from netavail.cli.progress import Forecast, time_left


def test_hours_are_foreseen_from_the_first_seconds():
    forecast = Forecast()
    forecast.record("Routing", 0, 100.0)
    forecast.record("Routing", 1 / 7200, 101.0)
    assert "about 2.0 hours left" in time_left(forecast.seconds_left(101.0))


def test_a_stage_within_another_does_not_hide_it():
    forecast = Forecast()
    for second in range(4):
        forecast.record("Outage lengths", second / 40, second)
        forecast.record("Forward pass", 0, second)
        forecast.record("Forward pass", 0.9, second + 0.9)
    assert time_left(forecast.seconds_left(4)) == ", about 36 s left"


@pytest.mark.parametrize(
    "down, bound, target, warns",
    [
        (2e-5, 4e-12, np.nan, False),
        (2e-5, 4e-12, 2e-5 + 1e-12, True),  # the verdict
        (2e-5, 2e-9, np.nan, True),  # the fourth digit
        (2e-3, 2e-8, np.nan, True),  # a hundredth of a minute
    ],
)
def test_a_missed_tolerance_is_a_warning_only_where_it_shows(down, bound, target, warns):
    found = check_bounds(np.array([down]), np.array([bound]), 1e-9, str, np.array([target]))
    assert bool(found) == warns
