"""Nodes that stand at a site: where they are, and what must lie between two sites."""

import json

import pytest

import netavail
from netavail.messages import has_id
from tests.studies import FAULTS, FIBRE, close, rows, service, unit

COMBINED = FAULTS / "combined"
CARD = {"item": "card", "fit": 5000, "mdt_h": 4}
SITES = [
    {"node": "A", "latitude": 50, "longitude": 7},
    {"node": "B", "latitude": 50, "longitude": 9},
    {"node": "RA", "site": "A"},
    {"node": "RA2", "site": "RA"},
    {"node": "RB", "site": "B"},
]
FIBRE_LINK = {"link": "f", "from": "A", "to": "B", "length_km": 200, "cable": "fibre"}


def warnings_of_missing_fibre(warnings):
    return [warning for warning in warnings if has_id(warning, "checks.no_fibre_between_sites")]


def two_sites(*links, **sheets):
    """Return a study of the sites A and B, with routers at them and a fibre between them."""
    return netavail.from_frames(
        catalog=[FIBRE, CARD],
        boms=[
            {"bom": "port", "item": "card", "quantity": 1},
            {"bom": "leased", "item": "fibre", "quantity": 200},
        ],
        nodes=SITES,
        links=[FIBRE_LINK | {"bom": "leased"}, *links],
        services=[service()],
        **sheets,
    )


def test_an_area_takes_down_the_routers_that_stand_in_it():
    study = netavail.load(COMBINED / "area-router")
    assert set(study.risks[0].members) == {"A", "RA", "RA2"}
    # Closed form: the risk and two like units in series, each down for rate times MDT.
    availability = (1 - unit(1e-5 * 48)) * (1 - unit(5e-6 * 4)) ** 2
    assert rows(study).unavailability["local"] == close(1 - availability)
    assert not [warning for warning in study.warnings if "placed" in warning]


def test_an_area_may_have_a_router_as_its_centre():
    patch = {"link": "patch", "from": "RA", "to": "RA2", "bom": "port"}
    risk = {"risk": "fire", "members": "within 1 km of RA2", "bom": "port"}
    study = two_sites(patch, risks=[risk])
    assert set(study.risks[0].members) == {"A", "RA", "RA2", "f", "patch"}
    assert not [warning for warning in study.warnings if "patch" in warning]


def test_a_drawn_line_finds_the_link_between_two_routers(tmp_path):
    own_fibre = FIBRE_LINK | {"link": "direct", "from": "RA", "to": "RB", "length_km": 150}
    netavail.save(two_sites(own_fibre), tmp_path / "study")
    line = {"type": "LineString", "coordinates": [[7, 50], [9, 50]]}  # 143 km
    feature = {"type": "Feature", "properties": {}, "geometry": line}
    drawing = {"type": "FeatureCollection", "features": [feature]}
    (tmp_path / "study" / "routes.geojson").write_text(json.dumps(drawing))
    settings = "setting,value\nformat,2\ngeometry,routes.geojson\n"
    (tmp_path / "study" / "settings.csv").write_text(settings)
    study = netavail.load(tmp_path / "study")
    assert list(study.geometry.lines) == ["direct"]
    assert study.position("RA") == (50, 7)


def test_a_router_link_with_no_carrier_gets_a_warning():
    answer = netavail.evaluate(netavail.load(COMBINED / "router-link-no-carrier"))
    (warning,) = warnings_of_missing_fibre(answer.warnings)
    assert "Link ip2 joins the sites A and B" in warning
    assert "cell G4" in warning
    assert "carried_by" in warning


@pytest.mark.parametrize(
    ("cells", "is_warned"),
    [
        ({"from": "RA2", "to": "RB"}, True),
        ({"from": "A", "to": "B"}, True),
        ({"cable": "fibre", "length_km": 0}, True),
        ({"to": "RA2"}, False),
        ({"carried_by": "f"}, False),
        ({"cable": "none"}, False),
        ({"bom": "leased"}, False),
    ],
)
def test_only_a_link_between_sites_with_nothing_to_cut_is_warned_of(tmp_path, cells, is_warned):
    study = two_sites({"link": "ip", "from": "RA", "to": "RB", "bom": "port"} | cells)
    netavail.save(study, tmp_path / "saved")
    for version in (study, netavail.load(tmp_path / "saved")):
        assert bool(warnings_of_missing_fibre(version.warnings)) == is_warned
