import pytest

import netavail
from tests.studies import FIBRE, cable, close, edit, errors, links, network, service, unit

TRIANGLE = "A-B:100 A-C:150 C-B:150"


def test_compare_gives_capacity_cost_and_the_cheapest():
    study = network(
        TRIANGLE,
        service(target="99.99 %", bandwidth_gbps=10),
        service("lax", target="99 %", bandwidth_gbps=10),
        service("strict", target="0.001 min/year"),
        catalog=[FIBRE, {"item": "card", "fit": 0, "mdt_h": 4, "price": 500}],
        boms=[{"bom": "line", "item": "card", "quantity": 2}],
        settings={"default_link_bom": "line", "cost_per_gbps_km": 2, "restoration_share": 0.5},
    )
    answer = netavail.compare(study)
    own = answer.services[answer.services.service == "s"]
    both = cable(100) * (1 - (1 - cable(150)) ** 2)
    assert own.unavailability.tolist() == close([cable(100), both, both])
    assert own.route_km.tolist() == [100, 400, 400]
    assert own.capacity_gbps_km.tolist() == [1000, 4000, 2500]
    assert own.cost.tolist() == [3000, 11000, 8000]
    assert answer.choices.protection.tolist()[:2] == ["restoration", "none"]
    assert answer.choices.note[2] == "No scheme meets the target."


def test_shared_saves_capacity_over_dedicated():
    lines = [service(f"s{n}", working=f"A-B-{n}", bandwidth_gbps=10) for n in (1, 2)]
    table = netavail.compare(
        network("A-B-0:50 A-B-1:100 A-B-2:100", *lines), schemes=["1+1", "shared"]
    ).services
    assert table.capacity_gbps_km.tolist() == [1500, 1250, 1500, 1250]
    assert table.capacity_saved_gbps_km.dropna().tolist() == [250, 250]


def test_two_studies_differ_by_their_changed_cells_and_rows(folder, two_rings):
    edit(folder / "links.csv", "B,C,180", "B,C,90")
    edit(folder / "services.csv", "dual-homed,", "renamed,")
    answer = netavail.difference(two_rings, netavail.load(folder))
    assert answer.changes.to_numpy().tolist() == [
        ["Links", "B-C", "length_km", "180", "90"],
        ["Services", "dual-homed", "", "present", "absent"],
        ["Services", "renamed", "", "absent", "present"],
    ]
    assert answer.services.minutes_saved[0] == close(90 * 0.0025 * 12 * 60, 5e-3)


@pytest.mark.parametrize(
    ("vary", "values", "km"),
    [
        (("fibre.cuts_per_100km_year"), [0.3, 3], 1000),
        ("FIBRE.mdt_h", [12, 6], 50),
        ("links.scale", [1, 2], 200),
        ("links.length_km", [100, 7], 7),
        ("fibre.fit", [3e6 / 8760, 0], 0),
    ],
)
def test_a_swept_value_acts_like_a_cable_of_the_equivalent_length(vary, values, km):
    points = netavail.sweep(network(TRIANGLE, service()), vary, values).points
    assert points.unavailability.tolist() == close([cable(100), cable(km)])


@pytest.mark.parametrize(
    "vary",
    [
        "rural.mdt_h=5:1:3",
        "rural.mdt_h=0:4:3",
        "rural.mdt_h=1:4:1",
        "rural.mdt_h=1:x:3",
        ("rural.mdt_h=1:nan:3"),
        "rurall.mdt_h=1:4:3",
        "rural.colour=1:4:3",
        "links.length_km=0.1:4:3",
        ("rural.availability=0.5:2:3"),
        "rural",
    ],
)
def test_a_range_that_makes_no_sense_is_refused(command, folder, vary):
    status, out, err = command("sweep", folder, "--vary", vary)
    assert (status, out) == (2, "")
    assert err.startswith("error:")


def test_estimates_give_the_closed_form_at_both_ends():
    item = {
        "item": "fibre",
        "unit": "km",
        "mtbf_h": 1e6,
        "mdt_h": 10,
        "rate_low": 5e5,
        "rate_high": 4e6,
        "mdt_high_h": 11,
    }
    answer = netavail.sensitivity(network("A-B:100", service(), catalog=[item]))
    row = answer.services.iloc[0]
    assert (row.minutes_per_year_optimistic, row.minutes_per_year_pessimistic) == close(
        (525600 * unit(2.5e-4), 525600 * unit(2.2e-3))
    )
    assert answer.inputs.input.tolist() == ["fibre.mtbf_h", "fibre.mdt_h"]
    assert "No item" in errors(netavail.sensitivity, network("A-B:1", service()))[0].message


def test_causes_add_up_over_the_whole_network(backbone):
    total = netavail.evaluate(backbone).services.minutes_per_year.sum()
    causes = netavail.weak_spots(backbone).causes
    assert causes.minutes_per_year.sum() == close(total)
    assert set(causes.kind) == {"cable", "equipment", "risk", "other"}


def test_a_double_failure_is_split_equally():
    study = netavail.from_frames(
        catalog=[FIBRE],
        links=links("A-C:1 C-B-1:400 C-B-2:900"),
        services=[service(protection="mesh")],
    )
    caused = netavail.explain(study, "s").elements.set_index("element").minutes_per_year / 525600
    assert caused["link A-C"] == close(cable(1), 1e-5)
    assert [caused["link C-B-1"], caused["link C-B-2"]] == close(
        [cable(400) * cable(900) / 2] * 2, 1e-5
    )


def test_matrix_under_another_scheme():
    pairs = netavail.matrix(network(TRIANGLE), protection="unprotected").pairs
    assert pairs.unavailability.tolist() == close([cable(100), cable(150), cable(150)])


def test_sensitivity_gives_room_to_a_backup_that_only_an_estimate_needs():
    """The working link is never cut, except at the high estimate. Its backup has only 10 Gb/s."""
    working, backup = links("A-B-1:100 A-B-2:150")
    never_cut = FIBRE | {"item": "tunnel", "cuts_per_100km_year": 0, "rate_high": 0.3}
    study = netavail.from_frames(
        catalog=[FIBRE, never_cut],
        links=[working | {"cable": "tunnel"}, backup | {"capacity_gbps": 10}],
        services=[service(protection="shared", bandwidth_gbps=40)],
    )
    answer = netavail.sensitivity(study)
    both_cut = cable(100) * cable(150)
    assert answer.services.minutes_per_year_pessimistic[0] == close(525600 * both_cut, 1e-6)
    assert any("30 Gb/s on A-B-2" in warning for warning in answer.warnings)
