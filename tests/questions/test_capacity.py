import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import topohub

import netavail
from benchmarks.networks import demand_study, topohub_demands
from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.solving import shortage, state_list
from netavail.edits.capacity import with_capacities
from tests.studies import EXAMPLES, FIBRE, cable, close, errors, links, rows, service

GERMANY = "sndlib/germany50"


def triangle(*services, capacity=(30, 10, 10), **sheets):
    own = zip(links("A-B:100 A-C:110 C-B:120"), capacity, strict=True)
    limited = [link | {"capacity_gbps": gbps} for link, gbps in own]
    return netavail.from_frames(catalog=[FIBRE], links=limited, services=list(services), **sheets)


def circuit(name, **more):
    return service(name, **{"protection": "restoration", "bandwidth_gbps": 10, **more})


AROUND = 1 - (1 - cable(110)) * (1 - cable(120))
TWO = circuit("second", priority=2, target="5 min/year"), circuit("first", priority=1)


def test_the_second_in_turn_finds_no_room():
    table = rows(triangle(*TWO))
    assert table.unavailability.tolist() == close([cable(100), cable(100) * AROUND])
    second = table.loc["second"]
    assert second.cut_off_minutes_per_year == close(525600 * cable(100) * AROUND)
    assert second.short_minutes_per_year == close(525600 * cable(100) * (1 - AROUND))
    assert second.outages_per_year == close(0.3 * (1 - cable(100)))
    assert second.lost_tb_per_year == close(10 / 8000 * 3600 * 8760 * cable(100))
    cause = netavail.explain(triangle(*TWO), "second").shortages.iloc[0]
    assert (cause.failure, cause.full_link) == ("link A-B", "A-C")


def test_a_service_with_no_room_is_lost_and_breaches_as_if_unprotected():
    table = rows(triangle(*TWO), down=["A-B"])
    assert table.status.tolist() == ["lost", "unprotected"]
    assert "link A-C is full" in table.note["second"]
    plain = triangle(service(target="5 min/year"), capacity=(None,) * 3)
    chances = (
        netavail.sla(each).services.breach_probability[0] for each in (triangle(*TWO), plain)
    )
    assert next(chances) == close(next(chances), 1e-3)


def test_without_capacities_nothing_is_added():
    answer = netavail.evaluate(triangle(*TWO, capacity=(None,) * 3))
    assert "short_minutes_per_year" not in answer.services
    assert any("unlimited capacity" in each for each in answer.assumptions)
    assert not any("has unlimited" in a for a in netavail.evaluate(triangle(*TWO)).assumptions)


def test_circuits_that_do_not_fit_are_refused_until_the_links_are_sized(command, tmp_path):
    study = triangle(*TWO, capacity=(15, 10, 10))
    (error,) = errors(netavail.evaluate, study)
    assert "link A-B has a load of 20 Gb/s, but a capacity of 15" in error.message
    netavail.save(study, tmp_path / "full")
    assert command("check", tmp_path / "full")[0] == 2
    status, out, err = command(
        "capacity", tmp_path / "full", "-o", tmp_path / "sized", "--format", "json"
    )
    assert status == 0
    assert "a load of 20" in err
    assert [row["needed_gbps"] for row in json.loads(out)["links"]] == [20, 20, 20]
    assert rows(netavail.load(tmp_path / "sized")).unavailability.tolist() == close(
        [cable(100) * AROUND] * 2
    )


def test_a_missing_bandwidth_and_a_metric_of_zero_are_refused():
    (error,) = errors(triangle, service(protection="ecmp"))
    assert "has no bandwidth" in error.message
    own = [link | {"igp_metric": 0} for link in links("A-B:100")]
    (error,) = errors(netavail.from_frames, catalog=[FIBRE], links=own)
    assert "igp_metric is 0" in error.message
    assert error.cell == "F2"
    (error,) = errors(netavail.capacity, triangle(service(), capacity=(None,) * 3))
    assert "This service has no bandwidth" in error.message


def test_ip_that_is_congested_with_nothing_failed_is_said_to_be():
    answer = netavail.evaluate(triangle(circuit("ip", protection="ecmp", bandwidth_gbps=31)))
    assert answer.services.unavailability[0] == close(1)
    assert "With nothing failed, ip cannot be carried: link A-B is full" in answer.warnings[0]


def test_minutes_over_capacity_and_the_share_that_ip_may_fill():
    ip = circuit("ip", protection="ecmp")
    answer = netavail.capacity(triangle(ip, settings={"max_utilisation": "50 %"}))
    over = 525600 * cable(100) * (1 - AROUND)
    assert answer.links.minutes_over_capacity.tolist() == close([0, over, over])
    assert (answer.links.worst_gbps.tolist(), answer.links.needed_gbps.tolist()) == (
        [10] * 3,
        [20] * 3,
    )


def test_ecmp_loads_are_those_of_topohub_and_pyntm():
    loads = netavail.capacity(demand_study(GERMANY, "ecmp")).links.set_index("link")
    assert (loads.load_gbps.max(), loads.worst_gbps.max()) == close((235.8333, 326.8333), 1e-6)
    for edge in topohub.get(GERMANY)["edges"]:
        ends = edge["source"], edge["target"]
        name = next(
            name for name in ("{}-{}".format(*e) for e in (ends, ends[::-1])) if name in loads.index
        )
        stored = max(edge["ecmp_fwd"]["org"], edge["ecmp_bwd"]["org"])
        assert 100 * loads.load_gbps[name] / 235.8333 == pytest.approx(stored, abs=0.006)


def test_germany50_on_twice_its_working_load():
    study = demand_study(GERMANY, "restoration")
    twice = dict(zip(study.link, (2 * Analysis(study).sharing.held).tolist(), strict=True))
    table = rows(with_capacities(study, twice))
    assert len(table) == len(topohub_demands(GERMANY))
    assert table.cut_off_minutes_per_year.mean() == close(0.023, 0.1)
    assert table.minutes_per_year.mean() == close(26, 0.05)
    assert table.minutes_per_year.max() == close(455, 0.02)


@pytest.fixture
def few_states(monkeypatch):
    """So that even a small study is sampled."""
    monkeypatch.setattr(limits, "FAILURE_STATES", 12)
    monkeypatch.setattr(shortage, "_FIRST_SAMPLE", 300)


@pytest.mark.parametrize("name", ["capacity", "ecmp"])
def test_sampled_intervals_cover_as_often_as_they_claim(name, monkeypatch):
    study = netavail.load(EXAMPLES / name)
    study = replace(study, catalog=tuple(replace(item, mdt_h=200) for item in study.catalog))
    exact = rows(study).unavailability.to_numpy()
    monkeypatch.setattr(limits, "FAILURE_STATES", 12)
    monkeypatch.setattr(limits, "PLAIN_REROUTES", 0)
    monkeypatch.setattr(shortage, "_FIRST_SAMPLE", 300)
    monkeypatch.setattr(shortage, "CONFIDENCE", 0.8)  # at which few runs can tell
    tables = [rows(study, seed=seed) for seed in range(100)]
    assert set(tables[0].method) == {"sampled"}
    low = np.array([table.unavailability for table in tables])
    high = low + [table.error_bound for table in tables]
    assert 0.75 < ((low <= exact) & (exact <= high)).mean() < 0.97


def test_a_seed_gives_one_result_on_any_number_of_cores(few_states, monkeypatch):
    monkeypatch.setattr(state_list, "_ROUTES_IN_TASK", 1)
    study = netavail.load(EXAMPLES / "capacity")
    one, two, other = (
        netavail.evaluate(study, seed=s, workers=n) for s, n in ((1, 1), (1, 2), (2, 1))
    )
    assert one.services.equals(two.services)
    assert not one.services.equals(other.services)
    assert any("99 % confidence interval" in each for each in one.assumptions)


def polska(target):
    return demand_study("sndlib/polska", "restoration", target=target)


def test_each_sizing_does_what_it_says():
    answer = netavail.capacity(polska("3 min/year"), size_for="targets")
    assert answer.services.meets_target.all()
    assert rows(answer.study).meets_target.all()
    spare = answer.sizings.set_index("sizing").spare_gbps_km
    assert spare["single"] * 0.8 < spare["targets"] < spare["double"] * 0.7
    for order, sizing in enumerate(("single", "double"), 1):
        sized = with_capacities(
            answer.study, answer.links.set_index("link")[f"{sizing}_gbps"].to_dict()
        )
        failures = netavail.weak_spots(sized).shortages.failure
        assert failures.str.count("link").min() == order + 1


def test_a_lax_target_needs_no_spare_capacity():
    sizings = netavail.capacity(polska("99 %"), size_for="targets").sizings
    assert sizings.set_index("sizing").spare_gbps_km["targets"] == 0


def test_a_route_in_carried_by_holds_what_its_link_needs():
    upper = [
        {"link": f"ip{n}", "from": "P", "to": "Q", "carried_by": route}
        for n, route in enumerate(("A > B", "A > C > B"))
    ]
    study = netavail.from_frames(
        catalog=[FIBRE],
        links=links("A-B:100 A-C:110 C-B:120") + upper,
        services=[service("ip", "P", "Q", "ecmp", bandwidth_gbps=8)],
    )
    table = netavail.capacity(study).links
    assert table.needed_gbps.tolist() == [8] * 5
    assert table.worst_failure.tolist()[3:] == ["link A-C", "link A-B"]


def test_compare_charges_restoration_for_the_capacity_that_it_runs_on():
    answer = netavail.compare(triangle(*TWO), schemes=["restoration", "1+1"])
    by_scheme = answer.services.groupby("protection")
    restored = by_scheme.get_group("restoration")
    assert restored.unavailability.tolist() == close(rows(triangle(*TWO)).unavailability.tolist())
    assert by_scheme.capacity_gbps_km.sum().to_dict() == {"1+1": 20 * 330, "restoration": 5300}
    assert answer.choices.protection[0] == "1+1"
    assert any("1+1 does not fit" in w and "10 Gb/s on A-C" in w for w in answer.warnings)


def test_improve_buys_the_capacity_that_a_target_needs(tmp_path):
    study = triangle(*TWO, settings={"cost_per_gbps_km": 2})
    plan = netavail.improve(study)
    assert plan.moves.move.tolist() == [f"Raise {k} from 10 to 20 Gb/s" for k in ("A-C", "C-B")]
    assert plan.cost == 2 * 10 * 230
    netavail.save(plan.study, tmp_path / "better")
    assert rows(netavail.load(tmp_path / "better")).meets_target["second"]
    poor = netavail.improve(study, budget=1000)
    assert poor.cost <= 1000
    assert poor.services.meets_target_after[0] is False


def test_the_report_has_a_chart_and_a_map(command, tmp_path):
    study = shutil.copytree(EXAMPLES / "capacity", tmp_path / "study")
    assert command("capacity", study, "--report", tmp_path / "out.html")[0] == 0
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "Load by link" in page
    assert "A-E: load 50 Gb/s, at worst 190; needs 190, has 111" in page
