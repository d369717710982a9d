"""Damaged, wrong and outsized files each get one line."""

import io
import zipfile

import pytest

from tests.studies import EXAMPLES

BOOK = (EXAMPLES / "backbone.xlsx").read_bytes()
ENTITIES = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x "y">]><graphml>&x;</graphml>'


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def repeated(rows, columns):
    """Return a tiny .ods file that stands for so many filled rows and columns."""
    cell = f'<table-cell number-columns-repeated="{columns}"><p>x</p></table-cell>'
    return zipped(
        {
            "content.xml": (
                f'<d><table><table-row number-rows-repeated="{rows}">{cell}</table-row></table></d>'
            )
        }
    )


# By the file's name: its content, and words that its error must have.
CASES = {
    "cut.xlsx": (BOOK[:4000], "damaged"),
    "empty.xlsx": (b"", "not a workbook"),
    "pdf.xlsx": (b"%PDF-1.7", "not a workbook"),
    "word.xlsx": (zipped({"word/document.xml": "<a/>"}), "not a workbook"),
    "secret.xlsx": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    "junk.xls": (b"\xd0\xcf\x11\xe0" + bytes(900), "damaged"),
    "entities.xlsx": (zipped({"xl/workbook.xml": ENTITIES}), "entities"),
    "rows.ods": (repeated(10**9, 1), "rows"),
    "columns.ods": (repeated(1, 10**9), "columns"),
    "cells.ods": (repeated(400_000, 1900), "cells"),
    "entities.graphml": (ENTITIES.encode(), "entities"),
    "deep.xml": (b"<a>" * 5000, "nesting"),
    "deep.json": (b"[" * 5000, "nesting"),
    "deep.gml": (b"graph [ " + b"a [ " * 5000, "nesting"),
    "cut.gml": (b"graph [ node [ id 1 ]", "cut short"),
    "cut.json": (b'{"nodes": [', "damaged"),
    "odd.json": (b'{"nodes": 5, "links": 6}', "not laid out"),
    "other.json": (b'{"a": 1}', "not known"),
    "picture.csv": (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text file"),
    "stray.csv": (b"\xef\xbb\xbffrom,to\nA,\xe9\n", "Line 2"),
    "quote.csv": (b'from,to\n"A,B\nC,D\n', "stray quotation"),
    "long.csv": (b"from,to\n" + b"A,B\n" * 500_001, "rows"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_bad_file_gets_one_line_that_names_it_and_its_fault(command, tmp_path, name):
    content, words = CASES[name]
    (tmp_path / name).write_bytes(content)
    status, _, err = command("import", tmp_path / name, "-o", tmp_path / "out.xlsx")
    assert status == 2
    assert words in err
    assert name in err
    assert err.count("\n") == 1


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ROWS", "CELLS"])
def test_each_limit_holds_for_a_workbook(command, monkeypatch, limit):
    monkeypatch.setattr(f"netavail.limits.{limit}", 10)
    status, _, err = command("check", EXAMPLES / "backbone.xlsx")
    assert status == 2
    assert "more than 10 " in err
