"""The first page of `run`'s report, and its advice."""

import zipfile

import openpyxl
import pytest

import netavail
from netavail.questions.evaluate.full_report import full_report
from tests.studies import network, service


def test_the_workbook_opens_with_the_answer_and_has_its_pictures(backbone, tmp_path):
    path = tmp_path / "report.xlsx"
    netavail.save(netavail.evaluate(backbone), path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:2] == ["Overview", "Summary"]
    overview = " ".join(str(cell) for row in book["Overview"].values for cell in row)
    for words in ("2 of 12 services miss", "Line amplifier", "unlimited"):
        assert words in overview
    assert "long-run means" not in overview, "routine assumptions are left to About"
    assert len(book["Overview"]._images) == 1

    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if "drawings/drawing" in name]
        drawings = [archive.read(name).decode() for name in names]
    block_diagrams = [drawing for drawing in drawings if " min/year</a:t>" in drawing]
    assert len(block_diagrams) == 12  # one for each service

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
def test_the_advice_fits_the_cause_of_a_missed_target(links, scheme, words):
    study = network(links, service(protection=scheme, target="1 min/year"))
    (miss,) = full_report(netavail.evaluate(study), 0, None, for_a_page=False).misses
    assert words in miss.remedy
