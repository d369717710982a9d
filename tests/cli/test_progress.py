"""What the terminal says of a long calculation: the time left, and a missed tolerance."""

import numpy as np
import pytest

from netavail.analysis.caveats.bounds import check_bounds
from netavail.cli.progress import Forecast, time_left


def test_hours_are_foreseen_from_the_first_seconds():
    forecast = Forecast()
    forecast.record("Routing", share_done=0, now=100.0)
    # At this pace, the whole stage takes 7200 s.
    forecast.record("Routing", share_done=1 / 7200, now=101.0)
    assert "about 2.0 hours left" in time_left(forecast.seconds_left(now=101.0))


def test_a_short_inner_stage_does_not_hide_the_time_left_of_the_outer_one():
    forecast = Forecast()
    for second in range(4):
        forecast.record("Outage lengths", share_done=second / 40, now=second)
        forecast.record("Forward pass", share_done=0, now=second)
        forecast.record("Forward pass", share_done=0.9, now=second + 0.9)
    # The outer stage takes 40 s, of which 4 have passed.
    assert time_left(forecast.seconds_left(now=4)) == ", about 36 s left"


@pytest.mark.parametrize(
    ("unavailability", "bound", "target", "warns"),
    [
        pytest.param(2e-5, 4e-12, np.nan, False, id="nothing printed can change"),
        pytest.param(2e-5, 4e-12, 2e-5 + 1e-12, True, id="the verdict can change"),
        pytest.param(2e-5, 2e-9, np.nan, True, id="the fourth digit can change"),
        pytest.param(2e-3, 2e-8, np.nan, True, id="a hundredth of a minute can change"),
    ],
)
def test_a_missed_tolerance_is_a_warning_only_where_it_shows(unavailability, bound, target, warns):
    warnings = check_bounds(
        np.array([unavailability]),
        np.array([bound]),
        tolerance=1e-9,
        name_of_row=str,
        targets=np.array([target]),
    )
    assert bool(warnings) == warns
