"""Equally near ends of an IP service, and the traffic that congestion costs."""

import pytest

import netavail
from netavail import limits
from tests.studies import FAULTS, FIBRE, cable, close, edit, links, network, rows, service

TB_A_YEAR = 3600 * 8760 / 8000  # of 1 Gb/s


def flow(name, gbps, a="A", b="B"):
    return service(name, a, b, "ecmp", bandwidth_gbps=gbps)


def limited(text, capacities, *services):
    """Return a study whose links have these capacities, in their order."""
    pairs = zip(links(text), capacities, strict=True)
    with_capacity = [link | {"capacity_gbps": gbps} for link, gbps in pairs]
    return netavail.from_frames(catalog=[FIBRE], links=with_capacity, services=list(services))


@pytest.mark.parametrize("ends", ["B; C", "C; B"])
def test_equally_near_ends_share_the_traffic(ends, tmp_path):
    netavail.save(netavail.load(FAULTS / "combined" / "ecmp-tie"), tmp_path / "study")
    edit(tmp_path / "study" / "services.csv", "B; C", ends)
    table = rows(netavail.load(tmp_path / "study"))
    assert table.unavailability["t"] == close(cable(200))
    assert table.minutes_per_year["t"] == pytest.approx(431.65, abs=0.005)


def test_they_share_it_hop_by_hop_and_not_end_by_end():
    study = network("A-X:1 A-Y:1 X-B:1 X-C:1 Y-D:1", flow("t", 80, b="B; C; D"))
    assert netavail.capacity(study).links.load_gbps.tolist() == [40, 40, 20, 20, 40]


def test_a_congested_service_loses_only_what_does_not_fit():
    table = rows(netavail.load(FAULTS / "combined" / "ecmp-cliff"))
    both = cable(300) * cable(320)
    one = cable(300) + cable(320) - 2 * both
    lost_share = both + one * 0.5 / 100.5
    assert (table.lost_tb_per_year / TB_A_YEAR).tolist() == close(
        [lost_share, 99.5 * lost_share], 1e-6
    )
    assert table.unavailability.tolist() == close([one + both] * 2)


def test_planned_work_too_costs_only_the_traffic_that_does_not_fit():
    study = netavail.from_frames(
        catalog=[FIBRE | {"maintenance_interval_h": 992, "maintenance_duration_h": 8}],
        links=[link | {"capacity_gbps": 100} for link in links("A-B-1:300 A-B-2:300")],
        services=[flow("t", 150)],
    )
    q = cable(300)
    in_a_job = 2 * 8 / 1000  # one link or the other
    both = (1 - in_a_job) * q**2 + in_a_job * q
    one = (1 - in_a_job) * 2 * q * (1 - q) + in_a_job * (1 - q)
    assert rows(study).lost_tb_per_year["t"] == close((150 * both + 50 * one) * TB_A_YEAR, 1e-6)


@pytest.mark.parametrize("plain_reroutes", [limits.PLAIN_REROUTES, 0])
def test_losses_add_up_over_the_paths_and_multiply_along_each(plain_reroutes, monkeypatch):
    monkeypatch.setattr(limits, "PLAIN_REROUTES", plain_reroutes)
    # Each path is offered 50 Gb/s. One passes 4/5 and then 1/2 of that, and the other all.
    study = limited("A-X:0 X-B:0 A-Y:0 Y-C:0", (40, 25, 50, 50), flow("t", 100, b="B; C"))
    assert rows(study).lost_tb_per_year["t"] == close(30 * TB_A_YEAR, 1e-6)


def test_links_on_an_overloaded_carrier_lose_what_it_cannot_hold():
    table = rows(netavail.load(FAULTS / "combined" / "carrier-twice"))
    lost_gbps = 180 * cable(300) + 80 * (1 - cable(300))
    assert table.lost_tb_per_year["traffic"] == close(lost_gbps * TB_A_YEAR, 1e-6)
