"""Each protection scheme, against closed forms and the enumerator."""

from collections import Counter

import pytest
from hypothesis import given

import netavail
from netavail.analysis.analysis import Analysis
from tests.enumerator import networks, written
from tests.studies import FIBRE, cable, close, first, links, network, rows, service


@pytest.mark.parametrize(
    ("typed", "scheme"),
    [
        ("Unprotected", "none"),
        ("SNCP", "1+1"),
        ("upsr", "1+1"),
        ("MSP", "span"),
        ("MS-SPRing", "ring"),
        ("BLSR", "ring"),
        ("ERPS", "ring"),
        ("mesh", "restoration"),
        ("1 + 1 + r", "1+1+R"),
        ("01:01:00", "1:1"),
    ],
)
def test_a_scheme_is_known_by_the_names_that_planners_type(typed, scheme):
    assert network("A-B:1", service(protection=typed)).services[0].protection == scheme


def test_span_chooses_the_hop_that_has_parallel_links():
    row = first(network("A-B:50 A-C-1:90 A-C-2:90 C-B-1:90 C-B-2:90", service(protection="span")))
    assert row.unavailability == close(2 * cable(90) ** 2 - cable(90) ** 4)


def test_a_ring_scheme_outside_any_ring_says_so():
    assert (
        "No link of the route has ring protection"
        in first(network("A-B:5", service(protection="ring"))).note
    )


def test_switch_time_is_shown_apart():
    study = network(
        "A-B-1:100 A-B-2:300", service(protection="1+1"), settings={"switch_time_1+1": "2 min"}
    )
    row = first(study)
    switchovers = 0.3 * (1 - cable(100)) * (1 - cable(300))
    assert row.switchovers_per_year == close(switchovers)
    assert row.switching_minutes_per_year == close(2 * switchovers)
    assert row.minutes_per_year == close(cable(100) * cable(300) * 525600 + 2 * switchovers)
    assert row.mean_outage_h == close(6)


def test_switchovers_of_very_many_restored_services_are_bounded(monkeypatch):
    study = network(
        "A-B:100 A-C:100 C-B:100",
        service(protection="mesh"),
        settings={"switch_time_restoration_s": 60},
    )
    exact = first(study).unavailability
    monkeypatch.setattr("netavail.limits.SWITCHING_WORK", 0)
    row = first(study)
    assert row.unavailability < exact < row.unavailability + row.error_bound < 1.01 * exact


def test_planned_work_says_who_is_lost_and_who_is_exposed(two_rings):
    table = rows(two_rings, down=["B-C"]).status
    assert (table["unprotected"], table["path pair"], table["restored"]) == (
        "lost",
        "unprotected",
        "protected",
    )


def test_a_star_stands_for_a_service_to_each_node():
    study = network(
        "A-B:1 B-C:1 C-D:1",
        service("all", "*", "*"),
        service("hub", "B", "*"),
        service("homed", "*", "C; D"),
    )
    assert Counter(s.service.split(":")[0] for s in study.services) == {
        "all": 6,
        "hub": 3,
        "homed": 2,
    }
    assert rows(study).unavailability["hub: B - A"] == close(cable(1))


def test_one_backup_for_two_lines_goes_by_priority():
    lines = [
        service(
            f"s{n}",
            protection="shared",
            working=f"A-B-{n}",
            backup="A-B-0",
            bandwidth_gbps=10,
            priority=3 - n,
        )
        for n in (1, 2)
    ]
    q = cable(500)
    table = rows(network("A-B-0:500 A-B-1:500 A-B-2:500", *lines))
    assert table.unavailability.tolist() == close([q * (2 * q - q * q), q * q])


def test_too_little_spare_capacity_leaves_a_service_unprotected():
    sheet = links("A-B-0:500 A-B-1:500")
    sheet[0]["spare_gbps"] = 5
    line = service(protection="shared", working="A-B-1", backup="A-B-0", bandwidth_gbps=10)
    assert first(
        netavail.from_frames(catalog=[FIBRE], links=sheet, services=[line])
    ).unavailability == close(cable(500))


@pytest.mark.parametrize("max_states", [400_000, 12])
@given(networks(scales=(1e-5, 1e-3)))
def test_the_bounds_for_shared_backups_hold_the_enumerators_figure(max_states, drawn):
    net, random = drawn
    claims = []
    for _ in range(4):
        a, b = random.sample(net.nodes, 2)
        if len(all_routes := net.routes(a, [b])) > 1:
            claims.append((a, b, *random.sample(all_routes, 2), random.choice((1, 2))))
    spare = {link: random.choice((1, 2, 3)) for link in net.links}

    def lost(failed):
        spare_left = dict(spare)
        lost_services = set()
        for n, (_, _, working, backup, gbps) in enumerate(claims):
            needed = set(backup[1]) - set(working[1])
            if not failed & net.needs(working):
                continue
            if failed & net.needs(backup) or any(spare_left[link] < gbps for link in needed):
                lost_services.add(n)
            else:
                spare_left.update({link: spare_left[link] - gbps for link in needed})
        return lost_services

    services = [
        service(
            f"s{n}",
            a,
            b,
            "shared",
            working=written(working),
            backup=written(backup),
            bandwidth_gbps=gbps,
        )
        for n, (a, b, working, backup, gbps) in enumerate(claims)
    ]
    study = net.study(*services, extra={link: {"spare_gbps": gbps} for link, gbps in spare.items()})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("netavail.limits.FAILURE_STATES", max_states)
        outcome = Analysis(study).outcome
    for n, (low, bound) in enumerate(zip(outcome.unavailability, outcome.error_bound, strict=True)):
        down = net.unavailability(lambda failed, n=n: n in lost(failed))
        assert low * (1 - 1e-9) <= down <= (low + bound) * (1 + 1e-9)
        assert max_states == 12 or bound <= 1e-9 * down


def two_lines_on_one_backup(scheme):
    lines = [
        service(f"s{n}", protection=scheme, working=f"A-B-{n}", backup="A-B-0", bandwidth_gbps=1)
        for n in (1, 2)
    ]
    return network("A-B-0:100 A-B-1:100 A-B-2:100", *lines)


def test_planned_work_can_use_up_the_shared_capacity():
    assert (
        rows(two_lines_on_one_backup("shared"), down=["A-B-1"]).status.tolist()
        == ["unprotected"] * 2
    )
    causes = netavail.explain(
        two_lines_on_one_backup("shared"), "s2", down=["A-B-1", "A-B-2"]
    ).causes
    assert (causes.cause.tolist(), causes.share.tolist()) == (["no route or capacity"], [1])


def test_comparing_one_service_as_shared_keeps_its_rivals():
    table = netavail.compare(
        two_lines_on_one_backup("1+1"), schemes="shared", services=["s2"]
    ).services
    assert table.unavailability[0] == close(
        rows(two_lines_on_one_backup("shared")).unavailability["s2"]
    )
