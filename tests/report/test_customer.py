"""A customer's table: its columns, its languages, and PDF."""

import re
import zipfile
from dataclasses import fields

import openpyxl
import pytest
from pypdf import PdfReader

import netavail
from netavail.model.answer import CONVENTIONS
from netavail.model.schema.columns import columns_of
from netavail.model.schema.customer_table import COLUMNS
from netavail.model.schemes import SCHEMES
from netavail.model.study import SETTINGS, SHEETS
from netavail.report.fields import field
from netavail.report.languages import LANGUAGES
from tests.every_column import sheets
from tests.report.test_excel import PIXEL, awkward_study
from tests.studies import EXAMPLES, FIBRE, errors, service


@pytest.fixture(scope="module")
def mobile(backbone):
    return netavail.evaluate(backbone, customer="Mobile operator")


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return " ".join(book.read(name).decode(errors="ignore") for name in book.namelist())
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("ending", [".xlsx", ".html", ".pdf"])
def test_a_column_can_be_left_out(mobile, tmp_path, ending):
    path = tmp_path / f"table{ending}"
    netavail.save(mobile, path)
    assert "hance of a breach is" in text_of(path)
    netavail.save(mobile, path, columns=["no breach_probability"])
    text = text_of(path)
    assert "Galicia backhaul" in text and "78.05" not in text and "0.7805" not in text
    assert not [word for word in ("breach", "Trading floor", "Valladolid") if word in text]


def test_columns_come_in_the_order_given(mobile, tmp_path):
    netavail.save(mobile, tmp_path / "t.xlsx", columns="target, availability", language="Deutsch")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [cell.value for cell in book["Summary"][4][:3]] == ["Dienst", "Ziel", "Verfügbarkeit"]
    assert book.sheetnames == ["Summary", "Assumptions"]  # a chart would tell the minutes
    assert not [name for name in zipfile.ZipFile(tmp_path / "t.xlsx").namelist() if "media" in name]


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ["1,538.86", "MISSED", "1 of 4 services misses"]),
        ("de", ["1.538,86", "99,7072 %", "VERFEHLT", "0,05 s bei Ring"]),
        ("fr", ["1 538,86", "NON ATTEINT", "Hypothèses"]),
        ("es", ["1.538,86", "INCUMPLIDO", "Málaga"]),
    ],
)
def test_one_page_of_pdf(mobile, tmp_path, language, words):
    netavail.save(mobile, tmp_path / "t.pdf", language=language)
    assert len(PdfReader(tmp_path / "t.pdf").pages) == 1
    assert [word for word in words if word not in text_of(tmp_path / "t.pdf")] == []


def test_the_settings_shape_it_too(tmp_path):
    (tmp_path / "logo.png").write_bytes(PIXEL)
    link = {"link": "L", "from": "A", "to": "B", "length_km": 9, "cable": "fibre"}
    services = [service(f"<b>{n} & co", customer="C", target="4 h/month") for n in range(90)]
    settings = {"language": "es", "customer_columns": "target", "logo": str(tmp_path / "logo.png")}
    study = netavail.from_frames(
        catalog=[FIBRE], links=[link], services=services, settings=settings
    )
    netavail.save(netavail.evaluate(study, customer="C"), tmp_path / "t.pdf")
    assert "<b>89 & co 4 h/mes" in text_of(tmp_path / "t.pdf")


def test_letters_that_no_font_has_are_never_printed_as_boxes(tmp_path, monkeypatch):
    monkeypatch.setattr("netavail.report.fonts._USUAL", ())
    answer = netavail.evaluate(awkward_study(), customer="北京到上海")
    assert "No font" in errors(netavail.save, answer, tmp_path / "t.pdf")[0].message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("-o", "t.pdf"), "for a customer's table"),
        (("--customer", "Bank", "--language", "it", "-o", "t.pdf"), "en, de, fr or es"),
        (("--customer", "Bank", "--columns", "availabilty", "-o", "t.pdf"), "'availability'?"),
        (("--customer", "Bank", "--columns", "availability", "-o", "t.csv"), "as .xlsx"),
    ],
)
def test_what_cannot_be_done_is_refused(command, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    status, _, said = command("run", EXAMPLES / "backbone.xlsx", *arguments)
    assert status == 2 and words in said and not list(tmp_path.iterdir())


def test_all_that_a_customer_can_read_is_translated():
    texts = {*CONVENTIONS, *(field(name).heading for name in COLUMNS)}
    for scheme in SCHEMES:
        texts |= set(netavail.evaluate(netavail.from_frames(**sheets(scheme))).assumptions)
        texts |= {
            getattr(SCHEMES[scheme], f.name) for f in fields(SCHEMES[scheme]) if "assumes" in f.name
        }
    for name in ("ip-over-optical", "capacity", "ecmp"):
        texts |= set(netavail.evaluate(netavail.load(EXAMPLES / name)).assumptions)
    uses = [column.use for sheet in (*SHEETS, SETTINGS) for column in columns_of(sheet.row_type)]
    texts |= {use.assumed_instead for use in uses if "evaluate" not in use.questions}
    say = LANGUAGES["es"].say
    assert [
        text for text in texts if text and (say(text) == text or re.search(" for ", say(text)))
    ] == []
