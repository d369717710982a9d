"""On plant with many splices, weak spots, cut sets and reports show each chain as one line."""

import json
from itertools import pairwise

import openpyxl
import pytest

import netavail
from netavail.analysis.analysis import Analysis
from netavail.analysis.results.importance import Importance
from netavail.analysis.results.weak_members import main_weak_spots
from netavail.report.render import document_of
from netavail.report.text import as_json, as_text
from tests.studies import close, service

MINUTES = 525600
SPUR = "chain A to B, 5 links, 10 km"
NORTH = "chain B to C, 20 links, 40 km"
SOUTH = "chain B to C, 30 links, 60 km"


def down(link_count):
    """Return the unavailability of so many links in series. Each has 2 km of the cable."""
    return 1 - (1 + 2 * 50_000e-9 * 10) ** -link_count


def plant(*services):
    """Return a spur from A to B, and a ring through B and C. Every splice has a lateral."""
    runs = {"spur": ("A", "B", 5), "north": ("B", "C", 20), "south": ("B", "C", 30)}
    nodes = [{"node": site} for site in "ABC"]
    pairs = []
    for name, (start, end, link_count) in runs.items():
        splices = [f"{name} {number}" for number in range(1, link_count)]
        nodes += [{"node": splice, "add_drop": False} for splice in splices]
        nodes += [{"node": f"off {splice}"} for splice in splices]
        pairs += pairwise([start, *splices, end])
        pairs += [(splice, f"off {splice}") for splice in splices]
    return netavail.from_frames(
        catalog=[{"item": "duct", "unit": "km", "fit": 50_000, "mdt_h": 10}],
        nodes=nodes,
        links=[
            {"link": f"{a}-{b}", "from": a, "to": b, "length_km": 2, "cable": "duct"}
            for a, b in pairs
        ],
        services=list(services),
    )


@pytest.mark.parametrize("protection", ["restoration", "1+1"])
def test_a_chain_is_one_member_of_a_cut_set(protection):
    answer = netavail.explain(plant(service("s", "A", "C", protection)), "s")
    assert answer.cut_sets.cut_set.tolist() == [SPUR, f"{NORTH} + {SOUTH}"]
    assert answer.cut_sets.order.tolist() == [1, 2]
    assert answer.cut_sets.minutes_per_year[0] == close(MINUTES * down(5))
    assert answer.cut_sets.minutes_per_year[1] == close(MINUTES * down(20) * down(30))
    assert sorted(answer.blocks.elements) == [SPUR, NORTH, SOUTH]


def test_a_chain_has_the_figures_of_one_element():
    answer = netavail.explain(plant(service("s", "A", "C", "restoration")), "s")
    north = answer.chains.set_index("links").loc[20]
    birnbaum = (1 - down(5)) * down(30)
    assert north.unavailability == close(down(20))
    assert north.birnbaum == close(birnbaum)
    assert north.minutes_saved == close(MINUTES * down(20) * birnbaum)
    assert answer.chains.minutes_per_year.sum() == close(answer.services.minutes_per_year[0])


def test_a_chain_of_the_network_ends_where_a_service_leaves_it():
    study = plant(service("s", "A", "B", "none"), service("t", "A", "off spur 3", "none"))
    services_cut = netavail.weak_spots(study).cut_sets.set_index("cut_set").services
    assert services_cut["chain A to spur 3, 3 links, 6 km"] == 2
    assert services_cut["link spur 4-B"] == 1


def test_the_terminal_shows_a_chain_as_one_line_and_json_keeps_every_element():
    document = document_of(netavail.weak_spots(plant(service("s", "A", "C", "restoration"))))
    content = json.loads(as_json(document))
    assert NORTH in as_text(document)
    assert "link north" not in as_text(document)
    assert len(content["elements"]) == 55
    assert {row["chain"] for row in content["elements"]} == {
        row["chain"] for row in content["chains"]
    }


def test_a_chain_can_be_opened_in_the_workbook(tmp_path):
    answer = netavail.evaluate(plant(service("s", "A", "C", "restoration")))
    netavail.save(answer, tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    line = book["Weak spots"]["A6"]
    assert line.value in (NORTH, SOUTH)
    first_link = book["Chains"][line.hyperlink.location.partition("!")[2]]
    assert f"chain {first_link.value}" == line.value
    table = book["1 s"]
    (spur,) = (cell for cell in table["A"] if str(cell.value).endswith(SPUR))
    assert table.row_dimensions[spur.row + 1].hidden
    assert spur.offset(row=1).value.startswith("link A-spur 1, link spur 1-spur 2")


def test_the_main_weak_spots_of_one_service_are_the_head_of_its_tables():
    study = plant(service("s", "A", "C", "restoration"), service("t", "A", "off north 9", "none"))
    members, cuts = main_weak_spots(Importance(Analysis(study), [0, 1]), 0, count=2)
    assert [cut.name for cut in cuts] == [SPUR, f"{NORTH} + {SOUTH}"]
    assert len(members) == 2
    assert str(members[0].member) == SPUR
    assert members[0].figures.unavailability == close(down(5))
