"""How many units a BOM line stands for, and how many of them are spare."""

import pytest

import netavail
from tests.studies import equipment, service


@pytest.mark.parametrize(
    ("quantity", "redundancy", "words"),
    [
        (2, None, "2 working, no spare"),
        (1, "1+1", "1 working + 1 spare"),
        (2, "1+1", "2 working + 2 spare"),
        (2, "2oo3", "4 working + 2 spare"),
        (1, "1:4", "4 working + 1 spare"),
    ],
)
def test_a_line_is_worded_as_working_and_spare_units(quantity, redundancy, words):
    study = equipment({"fit": 1, "mdt_h": 1}, {"quantity": quantity, "redundancy": redundancy})
    assert str(study.boms[0].units()) == words


def test_all_units_in_a_spare_assembly_are_spare():
    """Each of two sites has a 1+1 pair of racks. A rack has 2+1 cards, and a fan or a blower."""
    study = netavail.from_frames(
        catalog=[{"item": name, "fit": 1, "mdt_h": 1} for name in ("card", "fan", "blower")],
        boms=[
            {"bom": "line", "item": "rack", "quantity": 1, "redundancy": "1+1", "every_km": 80},
            {"bom": "rack", "item": "card", "quantity": 1, "redundancy": "2+1"},
            {"bom": "rack", "item": "fan | blower", "quantity": 1},
        ],
        links=[
            {"link": "L", "from": "A", "to": "B", "length_km": 240, "cable": "none", "bom": "line"}
        ],
        services=[service()],
    )
    items = netavail.spares(study).items.set_index("item")
    counts = items[["installed", "installed_working", "installed_spare"]]
    assert counts.T.to_dict("list") == {"card": [12, 4, 8], "fan": [4, 2, 2], "blower": [4, 0, 4]}
    assert str(study.boms[2].units()) == "1 working + 1 spare"
