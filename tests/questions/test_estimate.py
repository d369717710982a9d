"""Failure rates and down times are estimated from a log of outages."""

from math import log

import pytest

import netavail
from tests.studies import EXAMPLES, close, errors

ONE_UNIT_IN_MARCH = {"units": 1, "observed_from": "2024-03-01", "observed_to": "2024-04-01"}
HOURS_IN_MARCH = 31 * 24


@pytest.fixture
def log_of(tmp_path):
    """Give a function that writes a text as a CSV file, and returns its path."""

    def write(text):
        (tmp_path / "log.csv").write_text(text)
        return tmp_path / "log.csv"

    return write


def test_a_log_gives_mtbf_and_mdt_with_chi_squared_limits(log_of):
    start_days = (55.3, 85, 165, 205, 220, 260)
    duration_days = (1.3, 0.9, 1.4, 1.5, 1.8, 1.6)
    outages = zip(start_days, duration_days, strict=True)
    lines = "".join(f"x,{start},{duration}\n" for start, duration in outages)
    path = log_of(f"item,start (d),duration (d)\n{lines}")
    item = netavail.estimate(path, units=1, observed_to="261.6 d").items.iloc[0]

    down_h = sum(duration_days) * 24
    up_h = 261.6 * 24 - down_h
    assert item.mtbf_h == close(up_h / 6, 3e-5)
    assert item.mdt_h == close(down_h / 6, 3e-5)
    assert item.availability == close(up_h / (up_h + down_h), 3e-5)
    # The divisors are chi-squared quantiles, from tables. With 12 degrees of freedom, 4.404 is
    # that of 2.5 % and 23.337 that of 97.5 %. With 14 degrees, 26.119 is that of 97.5 %.
    assert item.mtbf_h_low == close(2 * up_h / 26.119, 1e-4)
    assert item.mtbf_h_high == close(2 * up_h / 4.404, 1e-4)
    assert item.mdt_h_low == close(2 * down_h / 23.337, 1e-4)
    assert item.mdt_h_high == close(2 * down_h / 4.404, 1e-4)
    assert item.availability_low < item.availability < item.availability_high


def test_a_log_with_no_failure_gives_an_upper_limit_of_the_rate(log_of):
    item = netavail.estimate(log_of("item,units,observed_h\nx,100,10000\n")).items.iloc[0]
    assert item.failures == 0
    # At the limit, the chance of seeing no failure, exp(-rate · unit hours), is 5 %.
    highest_rate_per_h = -log(0.05) / (100 * 10_000)
    assert item.fit_high == close(highest_rate_per_h * 1e9)


@pytest.mark.parametrize(
    ("start", "end", "options"),
    [
        ("2025-03-04 10:00", "2025-03-05T12:00", {}),
        ("13.03.2025 10:00", "14.03.2025 12:00", {}),
        ("3/12/25 10:00 AM", "3/13/25 12:00 PM", {}),
        ("4 March 2025 10:00", "Mar 5 2025 12:00", {}),
        ("04/03/2025 10:00", "05/03/2025 12:00", {"dates": "day-first"}),
        ("2025-03-04T10:00+01:00", "2025-03-05T11:00Z", {}),
    ],
)
def test_dates_are_read_as_people_type_them(log_of, start, end, options):
    """Each case is one cut of 26 hours, in 100 km of cable that were observed for a year."""
    path = log_of(f"item,start,end,km\nx,{start},{end},100\n")
    item = netavail.estimate(path, observed_h="1 year", **options).items.iloc[0]
    assert item.mdt_h == close(26)
    assert item.cuts_per_100km_year == close(1, 1e-4)


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        ("x,04/03/2025 10:00,2025-03-05", "B2", "cannot be told apart"),
        ("x,2025-03-05,2025-03-04", "C2", "ends before it starts"),
        ("x,March 2025,2025-03-04", "B2", "not a whole date"),
        ("x,2025-03-04,", "C2", "no length"),
    ],
)
def test_a_bad_log_is_refused_at_its_cell(log_of, row, cell, words):
    path = log_of(f"item,start,end\n{row}\n")
    (problem,) = errors(netavail.estimate, path, units=1, observed_h=8760)
    assert problem.cell == cell
    assert words in problem.message


def test_a_study_can_use_the_catalog_that_estimate_writes(command, tmp_path, backbone):
    catalog = tmp_path / "catalog.xlsx"
    observed_h = 366 * 24  # The log is of 2024.
    options = ["--study", EXAMPLES / "backbone.xlsx", "--observed", observed_h]
    status, _, _ = command(
        "estimate", EXAMPLES / "outages.csv", *options, "--write-catalog", catalog
    )
    assert status == 0
    study = netavail.from_frames(
        catalogs=catalog,
        links=[{"link": "L", "from": "A", "to": "B", "length_km": 1, "cable": "land"}],
    )
    # The backbone's two risks are city cable. They take 0.4 and 0.2 km from two links each.
    in_risks_km = 2 * (0.4 + 0.2)
    land_km = sum(link.km for link in backbone.links if link.cable == "land") - in_risks_km
    cuts_in_the_log = 8
    assert study.item["land"].rate == close(cuts_in_the_log / land_km / observed_h, 1e-4)
    # No shelf failed. That is not a rate of 0, so the shelf keeps the backbone's figure.
    assert study.item["shelf"].fit == 400


@pytest.mark.parametrize(
    "text",
    [
        "item,Start Time,End Time\nL,2024-03-01 10:00,2024-03-01 16:00",
        "start,end\n2024-03-01 10:00,2024-03-01 16:00",
        "item,start,Duration (seconds)\nL,2024-03-01 10:00,21600",
        "item,Outage duration in minutes\nL,360",
        "item,start,duration\nL,2024-03-01 10:00,0d 6h",
        "item,start,duration\nL,2024-03-01 10:00,0 days 06:00:00",
        "item,start,duration\nL,2024-03-01 10:00,5h 60m",
        "item,start,duration\nL,2024-03-01 10:00,PT6H",
        "item,Duration (hh:mm)\nL,06:00",
        "item,start,duration\nL,2024-03-01 10:00,6:00",
        "item,end,duration_h\nL,2024-03-01 16:00,6",
        "item,start,end\nL,45352.41666667,45352.66666667",  # Excel's day numbers
        "item,start,end\nL,1709287200,1709308800",  # Unix time
        "Date,Start Time,End Time\n2024-03-01,22:00,4:00 AM",
        "item,Start Date,Start Time,End Date,End Time\nL,2024-03-01,22:00,2024-03-02,04:00",
        "Ticket;Baugruppe;Beginn;Ende\nT1;L;13.03.2024 10:00;13.03.2024 16:00",
        "Ticket,Opened at,Resolved at,Severity\nT1,2024-03-01 10:00,2024-03-01 16:00,P1",
    ],
)
def test_an_outage_of_six_hours_is_read_as_ticket_systems_export_it(log_of, text):
    answer = netavail.estimate(log_of(text), **ONE_UNIT_IN_MARCH)
    item = answer.items.iloc[0]
    assert item.failures == 1
    assert item.mdt_h == close(6)
    assert item.availability == close(1 - 6 / HOURS_IN_MARCH)
    assert not answer.warnings


@pytest.mark.parametrize(
    ("text", "failures", "down_h", "words"),
    [
        (
            "start,end\n2024-03-05 00:00,2024-03-05 10:00\n2024-03-05 01:00,2024-03-05 09:00",
            1,
            10,
            "overlaps that in row 2",
        ),
        (
            "start,end\n2024-03-05 08:00,2024-03-05 12:00\n2024-03-05 00:00,2024-03-05 10:00",
            1,
            12,
            "overlaps that in row 3",
        ),
        ("item,duration_h\nL,00:00\nL,00:00\nL,02:00", 1, 2, "not counted as a failure"),
        # An open ticket counts until the observation ends, which is 24 hours later.
        (
            "start,end\n2024-03-01 10:00,2024-03-01 16:00\n2024-03-31 00:00,",
            2,
            6 + 24,
            "still open",
        ),
        ("start,end\n2024-03-31 00:00,open", 1, 24, "still open"),
    ],
)
def test_overlapping_empty_and_open_tickets_are_corrected_with_a_warning(
    log_of, text, failures, down_h, words
):
    answer = netavail.estimate(log_of(text), **ONE_UNIT_IN_MARCH)
    item = answer.items.iloc[0]
    assert item.failures == failures
    assert item.availability == close(1 - down_h / HOURS_IN_MARCH)
    assert words in answer.warnings[0]


def test_tickets_of_different_units_may_overlap(log_of):
    path = log_of(
        "item,Serial number,start,end\n"
        "x,a,2024-03-05 00:00,2024-03-05 10:00\n"
        "x,a,2024-03-05 01:00,2024-03-05 10:00\n"
        "x,b,2024-03-05 02:00,2024-03-05 10:00\n"
    )
    five_units_in_march = ONE_UNIT_IN_MARCH | {"units": 5}
    item = netavail.estimate(path, **five_units_in_march).items.iloc[0]
    # Unit a has one outage of 10 hours, and unit b one of 8.
    assert item.failures == 2
    assert item.mdt_h == close((10 + 8) / 2)


@pytest.mark.parametrize(
    "row",
    ["x,day {n},2024-03-02", "x,2024-03-03,2024-03-02", "x,2023-01-01 00:{n:02},2024-03-02"],
    ids=["no date", "ends before it starts", "starts before the observation"],
)
def test_a_thousand_rows_with_one_fault_give_one_message(log_of, row):
    rows = "".join(row.format(n=n % 60) + "\n" for n in range(1000))
    (problem,) = errors(netavail.estimate, log_of(f"item,start,end\n{rows}"), **ONE_UNIT_IN_MARCH)
    assert "999 more cells" in problem.message


@pytest.mark.parametrize(
    "length", ["9" * 30, "9" * 30 + ":00", f"PT{'9' * 30}H", "9" * 30 + "d 1h"]
)
@pytest.mark.parametrize("column", ["duration_h", "end"])
def test_a_duration_of_thirty_digits_is_refused_at_its_cell(log_of, column, length):
    path = log_of(f"item,start,{column}\nx,2024-03-02,{length}\n")
    problems = errors(netavail.estimate, path, **ONE_UNIT_IN_MARCH)
    assert problems[0].cell == "C2"


def test_an_unread_column_of_hours_gets_a_warning_and_one_of_text_a_note(log_of):
    path = log_of("item,duration_h,Waiting (h),Engineer\nx,2,5,on call\n")
    answer = netavail.estimate(path, **ONE_UNIT_IN_MARCH)
    assert "'Waiting (h)' is not read" in answer.warnings[0]
    assert "'Engineer'" in answer.notes[-1]
