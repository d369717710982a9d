"""`sla` and `timeline` where a service has a route, but no room on it."""

from math import exp

import pytest

import netavail
from tests.studies import FAULTS, FIBRE, cable, close, links, network, service

COMBINED = FAULTS / "combined"
CUTS_OF_B_A_YEAR = 320 * 0.003


def test_planned_work_that_congests_comes_on_schedule(tmp_path):
    """Each of two links is out for 4 h a year, and the target allows 4.38 h."""
    study = netavail.load(COMBINED / "sla-planned-short")
    row = netavail.sla(study).services.iloc[0]
    assert row.breach_probability == close(1)
    assert (row.p50_minutes, row.p99_minutes) == (close(480, 1e-6), close(480, 1e-6))
    netavail.save(netavail.evaluate(study), tmp_path / "report.html")
    assert "100.00 %" in (tmp_path / "report.html").read_text(encoding="utf-8")


def maintained_links(capacities, *services):
    """Parallel links that hardly ever fail, each with a job of 4 h a year."""
    fibre = FIBRE | {"cuts_per_100km_year": 1e-6}
    fibre |= {"maintenance_interval_h": 8756, "maintenance_duration_h": 4}
    parallel = [
        links(f"A-B-{number}:{100 + 10 * number}")[0] | cells
        for number, cells in enumerate(capacities)
    ]
    return netavail.from_frames(catalog=[fibre], links=parallel, services=list(services))


@pytest.mark.parametrize(
    ("protection", "capacities"),
    [
        ("restoration", [{"capacity_gbps": 100}, {"capacity_gbps": 10}]),
        ("shared", [{}, {"spare_gbps": 10}]),
    ],
)
def test_a_job_on_a_route_whose_backup_has_no_room(protection, capacities):
    """Only the job on the working link counts: 4 h in every year, never 0 h or 8 h."""
    services = [
        service(name, protection=protection, bandwidth_gbps=40, target=target, working="A-B-0")
        for name, target in (("tight", "3 h/year"), ("loose", "5 h/year"))
    ]
    tight, loose = netavail.sla(maintained_links(capacities, *services)).services.breach_probability
    assert tight == close(1)
    assert loose < 1e-5


@pytest.fixture(scope="module")
def congested():
    """It is down unless link b is cut, which leaves all of its traffic to the larger link."""
    return netavail.load(COMBINED / "congested-at-rest")


def test_a_service_that_is_congested_at_rest_begins_in_an_outage(congested):
    answer = netavail.timeline(congested, "t", times=[0, 12, 8760])
    assert answer.summary.first_outage_h[0] == 0
    assert answer.summary.first_outage_exact[0]
    assert answer.times.reliability.tolist() == [0, 0, 0]
    # Each cut of b ends the outage, and each repair of b begins the next one.
    year = answer.times.iloc[-1]
    assert year.expected_repairs == close(CUTS_OF_B_A_YEAR, 5e-3)
    assert year.expected_repairs - year.expected_outages == close(cable(320), 5e-3)


def test_a_service_that_is_congested_at_rest_breaks_its_contract_in_every_period(congested):
    row = netavail.sla(congested).services.iloc[0]
    assert (row.breach_probability, row.safe_target) == (1, 0)


def test_a_service_with_no_route_begins_in_an_outage_and_breaks_its_contract():
    study = network("A-B:10 C-D:10", service("s", "A", "D", "restoration", target="99 %"))
    answer = netavail.timeline(study, "s", times=[0, 8760])
    assert answer.summary.first_outage_h[0] == 0
    assert answer.times.reliability.tolist() == [0, 0]
    assert answer.times.expected_outages.tolist() == [0, 0]
    assert netavail.sla(study).services.breach_probability[0] == 1


def test_reliability_is_marked_where_a_later_failure_can_end_an_outage():
    """The service needs both links, whose 210 km have 2.1e-6 cuts a year."""
    capacities = [{"capacity_gbps": 100}, {"capacity_gbps": 100}]
    study = maintained_links(capacities, service(protection="ecmp", bandwidth_gbps=150))
    answer = netavail.timeline(study, "s", times=[8760])
    assert answer.times.reliability[0] == close(exp(-2.1e-6))
    assert any("upper limit" in note for note in answer.notes)


def test_run_counts_the_outages_of_a_service_that_is_congested_at_rest(congested):
    row = netavail.evaluate(congested).services.iloc[0]
    assert row.outages_per_year == close(CUTS_OF_B_A_YEAR, 5e-3)
    assert row.switchovers_per_year == 0
