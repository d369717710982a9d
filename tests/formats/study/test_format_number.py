"""Each feature of format 2, by itself, keeps a saved study from a release that would ignore it."""

import csv

import pytest

import netavail
from netavail.model.version import STUDY_FORMAT
from tests.studies import FIBRE, close, errors, links, rows, service

CARD = {"item": "card", "fit": 5000, "mdt_h": 4}
TRIANGLE = links("A-B:100 A-C:100 C-B:100")
NODES = [
    {"node": name, "latitude": 50 + number / 2, "longitude": 7 + number % 2}
    for number, name in enumerate("ABC")
]
STATION = {"bom": "station", "item": "card", "quantity": 1}
FORMAT_1 = {
    "catalog": [FIBRE, CARD],
    "boms": [STATION],
    "nodes": NODES,
    "links": TRIANGLE,
    "services": [service(bandwidth_gbps=10, bom="station")],
}
IP_LINK = {"link": "IP", "from": "r1", "to": "r2", "carried_by": "s"}
FORMAT_2 = {
    "a capacity": {"links": [link | {"capacity_gbps": 10} for link in TRIANGLE]},
    "a carried link": {
        "nodes": [*NODES, {"node": "r1"}, {"node": "r2"}],
        "links": [*TRIANGLE, IP_LINK],
    },
    "the scheme split": {"services": [service(protection="split")]},
    "the scheme ecmp": {"services": [service(protection="ecmp")]},
    "several ends": {"services": [service(b="B; C", ends_needed=2)]},
    "an area": {"risks": [{"risk": "flood", "members": "within 5 km of C", "bom": "station"}]},
    "a BOM within a BOM": {"boms": [STATION, {"bom": "site", "item": "station", "quantity": 2}]},
    "a battery": {"boms": [STATION | {"ride_through_h": 2}]},
    "a setting": {"settings": {"max_utilisation": 0.8}},
}


def saved_format(study, folder):
    netavail.save(study, folder)
    with (folder / "settings.csv").open(encoding="utf-8-sig", newline="") as stream:
        return next(int(row[1]) for row in csv.reader(stream) if row[0] == "format")


def test_a_study_with_no_feature_of_format_2_is_of_format_1(tmp_path):
    assert saved_format(netavail.from_frames(**FORMAT_1), tmp_path / "study") == 1


@pytest.mark.parametrize("feature", FORMAT_2)
def test_one_feature_makes_it_format_2_and_survives_the_saving(tmp_path, feature):
    study = netavail.from_frames(**FORMAT_1 | FORMAT_2[feature])
    assert saved_format(study, tmp_path / "study") == 2
    reopened = netavail.load(tmp_path / "study")
    assert rows(reopened).unavailability["s"] == close(rows(study).unavailability["s"])


def test_a_third_route_survives_the_saving(tmp_path):
    routes = {"working": "A-B", "backup": "A > C > B", "backup_2": "A-B-2"}
    sheets = {
        "links": [*TRIANGLE, *links("A-B-2:300")],
        "services": [service(protection="1+1", **routes)],
    }
    study = netavail.from_frames(**FORMAT_1 | sheets)
    netavail.save(study, tmp_path / "study")
    reopened = netavail.load(tmp_path / "study")
    assert rows(reopened).unavailability["s"] == close(rows(study).unavailability["s"])


def test_the_format_after_the_newest_is_refused():
    later = STUDY_FORMAT + 1
    (refusal,) = errors(netavail.from_frames, **FORMAT_1, settings={"format": later})
    assert f"format {later}" in refusal.message
