"""Switch times where they meet capacity, IP routing, layers and planned work."""

import shutil

import pytest

import netavail
from tests.studies import FAULTS, FIBRE, cable, close, edit, links, rows, service

CUTS_PER_KM = 0.003  # a year


def combined(name):
    return rows(netavail.load(FAULTS / "combined" / name))


def test_the_layer_above_switches_when_its_carrier_has_no_room_to_restore():
    traffic = combined("switch-short").loc["traffic"]
    both_up = (1 - cable(300)) * (1 - cable(320))
    assert traffic.switching_minutes_per_year == close(620 * CUTS_PER_KM * both_up * 3)


def test_only_the_carrier_in_use_makes_the_layer_above_switch(tmp_path):
    """With the second IP link as a standby, a cut under it moves no traffic."""
    study = shutil.copytree(FAULTS / "combined" / "switch-short", tmp_path / "study")
    edit(study / "links.csv", "capacity_gbps", "capacity_gbps,igp_metric")
    edit(study / "links.csv", "w1,100", "w1,100,10")
    edit(study / "links.csv", "w2,100", "w2,100,20")
    traffic = rows(netavail.load(study)).loc["traffic"]
    both_up = (1 - cable(300)) * (1 - cable(320))
    assert traffic.switching_minutes_per_year == close(300 * CUTS_PER_KM * both_up * 3)
    assert round(traffic.minutes_per_year, 2) == 3.54


def test_ip_traffic_switches_when_any_of_its_shortest_paths_fails():
    traffic = combined("ecmp-switch").loc["t"]
    all_up = (1 - cable(20)) * (1 - cable(600)) * (1 - cable(650))
    assert traffic.switchovers_per_year == close(1270 * CUTS_PER_KM * all_up)
    assert traffic.minutes_per_year == pytest.approx(1.9, rel=0.01)


def test_planned_work_on_the_route_in_use_causes_a_switchover():
    restored = combined("work-switch").loc["t"]
    outages = 100 * CUTS_PER_KM + 8760 / 730
    assert restored.switchovers_per_year == close(outages * (1 - cable(100)) * (1 - cable(120)))
    assert restored.minutes_per_year == pytest.approx(15, rel=0.01)


@pytest.mark.parametrize("name", ["switch-short", "ecmp-switch", "work-switch"])
def test_the_simulator_counts_as_many_switchovers(name):
    simulated = netavail.simulate(netavail.load(FAULTS / "combined" / name), years=2000, workers=1)
    per_year = simulated.services.switchovers_per_year.iloc[-1]
    # Over 3,000 switchovers are seen, so 6 % is more than three standard deviations.
    assert per_year == pytest.approx(combined(name).switchovers_per_year.iloc[-1], rel=0.06)


@pytest.mark.parametrize(("lower_s", "upper_s"), [(60, 6), (6, 60)])
def test_the_longest_switch_time_counts_where_two_layers_switch(lower_s, upper_s):
    """One cut takes the first IP link down, and makes the wave under the second one switch."""
    study = netavail.from_frames(
        catalog=[FIBRE],
        links=[
            *links("A-B-1:100 A-B-2:200"),
            {"link": "bare", "from": "RA", "to": "RB", "carried_by": "A-B-1"},
            {"link": "safe", "from": "RA", "to": "RB", "carried_by": "wave"},
        ],
        services=[
            service("wave", protection="1+1", working="A-B-1", backup="A-B-2"),
            service("ip", "RA", "RB", "ecmp"),
        ],
        settings={"switch_time_1+1_s": lower_s, "switch_time_ecmp_s": upper_s},
    )
    survived = 100 * CUTS_PER_KM * (1 - cable(100)) * (1 - cable(200))
    assert rows(study).switching_minutes_per_year["ip"] == close(survived)
