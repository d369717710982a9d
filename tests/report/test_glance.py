"""The first page, its advice and its pictures."""

import zipfile
from itertools import product

import numpy as np
import openpyxl
import pytest
from shapely import Point, Polygon

import netavail
from netavail.model.geometry.globe import FlatMap
from netavail.questions.evaluate.full_report import full_report
from netavail.report.blocks import layout_of
from netavail.report.fields import format_value
from netavail.report.maps.coasts import coasts_in
from netavail.report.maps.frame import Frame
from netavail.report.maps.labels import least_zooms
from netavail.report.maps.scene import round_classes
from tests.studies import network, service


def test_the_workbook_opens_with_the_answer_and_has_its_pictures(backbone, tmp_path):
    netavail.save(netavail.evaluate(backbone), tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames[:2] == ["Overview", "Summary"]
    first = " ".join(str(cell) for row in book["Overview"].values for cell in row)
    assert all(words in first for words in ("2 of 12 services miss", "Line amplifier", "unlimited"))
    assert len(book["Overview"]._images) == 1
    with zipfile.ZipFile(tmp_path / "r.xlsx") as parts:
        drawings = [parts.read(n).decode() for n in parts.namelist() if "drawings/drawing" in n]
    assert sum(" min/year</a:t>" in drawing for drawing in drawings) == 12
    texts = {str(cell) for sheet in book for row in sheet.values for cell in row}
    assert not texts & {"h", "Unprotected"}
    assert not [text for text in texts if "ATANH" in text and not text.startswith("=")]


@pytest.mark.parametrize(
    ("links", "scheme", "words"),
    [
        ("A-B:100 A-C:100 B-C:100", "none", "Protect it"),
        ("A-C:100 C-B:10 C-D:10 D-B:10", "1+1", "A-C is the only way"),
        ("A-B:900 A-C:900 B-C:900", "1+1", "two failures"),
    ],
)
def test_what_to_try(links, scheme, words):
    study = network(links, service(protection=scheme, target="1 min/year"))
    (miss,) = full_report(netavail.evaluate(study), 0, None, for_a_page=False).misses
    assert words in miss.remedy


def test_block_diagrams():
    two_rings = layout_of([[0, a, b] for a, b in product((1, 2), (3, 4))])
    at = {column: (x, y) for column, x, y in two_rings.blocks}
    assert len(two_rings.blocks) == 5 and two_rings.height == 2
    assert at[0][0] < at[1][0] == at[2][0] < at[3][0] == at[4][0]
    bridge = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]]
    rows = [sorted(c for c, _, y in layout_of(bridge).blocks if y == n + 0.5) for n in range(4)]
    assert rows == list(map(sorted, bridge))


@pytest.mark.parametrize(
    ("land", "sea"),
    [((40.4, -3.7), (40, 1.5)), ((-17.8, 178), (-18, -179.9)), ((44, 55), (42, 51))],
)
def test_coasts(land, sea):
    flat = FlatMap.around([land, sea])
    points = np.array([flat.point(land), flat.point(sea)])
    frame = Frame(np.r_[points - 1, points + 1], 620)
    rings = [Polygon(ring).buffer(0) for ring in coasts_in(frame, flat)[0]]
    assert [sum(r.contains(Point(p)) for r in rings) % 2 for p in frame.places(points)] == [1, 0]


def test_labels_wait_until_there_is_room():
    places = np.array([[0, 0], [12, 0], [300, 0.0]])
    assert least_zooms(places, ["Alpha", "Beta", "Gamma"], [1, 0, 2], 9) == [4, 1, 1]


def test_round_classes_and_small_numbers():
    assert round_classes([0, 2, 103.27]) == (
        [0, 0, 4],
        ["up to 3", "3 to 10", "10 to 30", "30 to 100", "over 100"],
    )
    assert [format_value("amount", x, {}) for x in (0.005, 1e-7, 2)] == [
        "0.0050",
        "< 0.0001",
        "2.00",
    ]
