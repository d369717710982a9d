"""Not even `force` writes over an input, whatever kind of file it is and however it is named."""

import os
import shutil

import pytest

import netavail
from netavail.formats.containers.files import WriteError, write_files
from tests.studies import EXAMPLES, errors, network, service


@pytest.fixture
def workbook(tmp_path):
    netavail.save(network("A-B:100", service()), tmp_path / "study.xlsx")
    return tmp_path / "study.xlsx"


def by_its_own_name(path):
    return path


def by_a_detour(path):
    (path.parent / "beside").mkdir()
    return path.parent / "beside" / ".." / path.name


def by_a_hard_link(path):
    os.link(path, path.with_stem("twin"))
    return path.with_stem("twin")


@pytest.mark.parametrize("named", [by_its_own_name, by_a_detour, by_a_hard_link])
def test_a_study_is_not_saved_over_its_own_file(workbook, named):
    before = workbook.read_bytes()
    (refusal,) = errors(netavail.save, netavail.load(workbook), named(workbook), force=True)
    assert "input" in refusal.message
    assert workbook.read_bytes() == before


def test_a_report_is_not_saved_over_an_input_that_no_longer_looks_like_one(workbook):
    """A report refuses any file that holds a study. This one is known only as its input."""
    answer = netavail.evaluate(netavail.load(workbook))
    workbook.write_bytes(b"half saved")
    (refusal,) = errors(netavail.save, answer, workbook)
    assert "input" in refusal.message
    assert workbook.read_bytes() == b"half saved"


def test_an_import_does_not_replace_routes_that_lie_beside_its_output(tmp_path):
    source = shutil.copy(EXAMPLES / "trench" / "routes.kml", tmp_path)
    beside = tmp_path / "study.routes.geojson"
    beside.write_text("the planner's own")
    assert errors(netavail.import_network, source, tmp_path / "study.xlsx")
    assert beside.read_text() == "the planner's own"
    assert not (tmp_path / "study.xlsx").exists()


def test_no_file_of_several_is_written_if_one_is_read_only(tmp_path):
    locked = tmp_path / "locked.csv"
    locked.write_text("kept")
    locked.chmod(0o444)
    with pytest.raises(WriteError, match="read-only"):
        write_files({tmp_path / "other.csv": b"new", locked: b"new"})
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"locked.csv": "kept"}
