"""Files as people save and type them give what the clean file gives."""

import csv
import io
import shutil
from datetime import datetime, time

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import netavail
from netavail.formats.containers.books import read_book
from netavail.model.rows.bom_line import Redundancy
from tests.studies import EXAMPLES, close, edit, errors, resaved, rows


def table(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def rewrite(folder, change=list, encoding="utf-8", ending=".csv", **dialect):
    """Save each CSV file of a folder again, with its rows passed through `change`."""
    for path in list(folder.iterdir()):
        stream = io.StringIO()
        csv.writer(stream, **dialect).writerows(change(table(path)))
        path.unlink()
        path.with_suffix(ending).write_bytes(stream.getvalue().encode(encoding))


def each_cell(change):
    """Return a change of all rows, for `rewrite`, from a change of one cell."""
    return lambda rows: [[change(cell) for cell in row] for row in rows]


def as_typed_in_a_workbook(text):
    if text.replace(".", "").isdigit():
        return float(text)
    return text or None


def workbook(folder, change=lambda book: None):
    """Save a CSV folder as a workbook beside it, after `change` has edited that workbook."""
    book = openpyxl.Workbook()
    for path in folder.iterdir():
        sheet = book.create_sheet(path.stem)
        for row in table(path):
            sheet.append([as_typed_in_a_workbook(text) for text in row])
    change(book)
    book.save(folder.parent / "study.xlsx")
    return folder.parent / "study.xlsx"


@pytest.mark.parametrize(
    "how",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16"},
        {"encoding": "utf-16-le", "delimiter": "\t", "ending": ".txt"},
        {"encoding": "utf-16-be"},
        {"delimiter": "\t", "ending": ".tsv"},
        {"lineterminator": "\r"},
        {"lineterminator": "\n", "quoting": csv.QUOTE_ALL},
        {
            "delimiter": ";",
            "change": each_cell(
                lambda c: c.replace(".", ",").replace("5200", "5.200").replace("250000", "250.000")
            ),
        },
        {
            "change": each_cell(
                lambda c: (
                    c.replace("250000", "250,000")
                    .replace("90000", "90\u202f000")
                    .replace("3500", "3'500")
                )
            )
        },
        {
            "change": each_cell(lambda c: c and f" {c.replace(' ', chr(160))}\u00a0"),
            "encoding": "cp1252",
        },
        {
            "change": lambda rows: [
                ["Network plan, draft 3"],
                [],
                ["by the planning team"],
                *rows[:2],
                [],
                *rows[2:],
                ["Note: check"],
            ]
        },
        {
            "change": lambda rows: [
                ["", *row[::-1], "", "remark" if not n else "x"] for n, row in enumerate(rows)
            ]
        },
        {
            "change": lambda rows: [
                [c.upper().replace("_", " ") for c in rows[0]],
                *rows[1:],
                ["Total", *[""] * (len(rows[0]) - 2), "99"],
            ]
        },
        {"change": lambda rows: [["sep=;"], *rows], "delimiter": ";"},
    ],
    ids=lambda how: "-".join(
        key if callable(value) else f"{value!r}" for key, value in how.items()
    ),
)
def test_every_csv_dialect_and_layout_gives_the_same_study(folder, two_rings, how):
    rewrite(folder, **how)
    assert netavail.load(folder) == two_rings


def test_names_are_found_in_any_case(folder, two_rings):
    edit(folder / "links.csv", "A,B,70,rural,line,West", "a,b,70,RURAL,Line,West")
    edit(folder / "links.csv", "long-line,West", "long-line,west")
    assert netavail.load(folder) == two_rings


def test_a_guessed_code_page_gets_a_warning_and_a_setting_corrects_it(folder):
    edit(folder / "services.csv", "path pair", "Łódź")
    rewrite(folder, encoding="cp1250")
    assert "Windows-1252" in netavail.load(folder).warnings[0]
    (folder / "settings.csv").write_text("setting,value\nencoding,cp1250\n")
    assert "Łódź" in netavail.load(folder).service


def test_names_that_are_numbers_or_look_missing_stay_names():
    study = netavail.from_frames(
        catalog=[{"item": "NA", "cuts_per_100km_year": 1, "mdt_h": 1}],
        links=[
            {"link": 7.0, "from": a, "to": b, "length_km": 1, "cable": "NA"}
            | ({"link": 8} if b == "None" else {})
            for a, b in ((101.0, "NA"), ("NA", "None"))
        ],
        services=[{"service": 1, "from": "101.0", "to": "None", "working": "101 > NA > None"}],
    )
    assert list(study.node) == ["101", "NA", "None"]
    assert rows(study).unavailability["1"] > 0


def catalog(tmp_path, text, settings=""):
    """Return the first item of a catalog with this text, as a study reads it."""
    (tmp_path / "links.csv").write_text("link,from,to\nL,A,B\n")
    (tmp_path / "catalog.csv").write_text(text, encoding="utf-8")
    (tmp_path / "settings.csv").write_text(f"setting,value\n{settings}\n")
    return netavail.load(tmp_path).catalog[0]


@pytest.mark.parametrize(
    ("text", "fit", "hours"),
    [
        ("Item-No,λ (FIT),MTTR [h]\nx,500,4", 500, 4),
        ("Part number,MTBF (years),MDT (min)\nx,100,30", 1e9 / 876_000, 0.5),
        ("item,MTBF,MDT\nx,10 years,10 d", 1e9 / 87_600, 240),
        ("item,mtbf_h,mdt_h\nx,infinite,4:30", 0, 4.5),
        ("item,Failure rate (FPMH),mdt_h\nx,2,30 min", 2000, 0.5),
        ("item,availability,mdt_h\nx,99.999 %,1 h", 1e4 / 0.99999, 1),
        ("item,FIT,MTBF (years),MTBF (h),mdt_h\nx,2334,48.9,430000,4", 2334, 4),
        ("item,FIT,MTBF (years),mdt_h\nx,0,infinite,4", 0, 4),
        ("item,MTBF,MDT\n,[years],min\nx,１００,30", 1e9 / 876_000, 0.5),
        ("item,FIT (40°C),mdt_h,unit\nLine cards,,,\nx,500,4,Stk", 500, 4),
        ("item,Failure rate (per 10^6 h),mdt_h\nx,2,4", 2000, 4),
        ("item;fit;mdt_h\nx;2.334;4,5", 2334, 4.5),
        ("item;fit;mdt_h\nx;2.334;4.5", 2.334, 4.5),
    ],
)
def test_catalogs_as_vendors_write_them_give_fit_and_hours(tmp_path, text, fit, hours):
    """A FIT is one failure in 1e9 hours, and a year has 8,760 hours."""
    item = catalog(tmp_path, text)
    assert (item.rate * 1e9, item.mdt_h) == close((fit, hours))


def test_what_is_ambiguous_is_refused_and_a_setting_settles_it(tmp_path):
    (problem,) = errors(catalog, tmp_path, "item;fit;mdt_h\nx;2.334;4")
    assert problem.cell == "B2"
    assert "decimal" in problem.remedy
    assert catalog(tmp_path, "item;fit;mdt_h\nx;2.334;4", "decimal,comma").fit == 2334
    assert "which unit" in errors(catalog, tmp_path, "item,MTBF,mdt_h\nx,50,4")[0].message
    assert (
        "does not fit" in errors(catalog, tmp_path, "item,MTBF (cycles),mdt_h\nx,50,4")[0].message
    )


def test_prices_are_scaled_and_mixed_currencies_get_a_warning(tmp_path):
    assert catalog(tmp_path, "item,fit,mdt_h,Unit price (k€)\nx,1,4,2.5").price == 2500
    assert catalog(tmp_path, "item,fit,mdt_h,price\nx,1,4,$90\ny,1,4,4 EUR").price == 90
    assert any("EUR and USD" in warning for warning in netavail.load(tmp_path).warnings)
    assert (
        "does not fit" in errors(catalog, tmp_path, "item,FIT (per 100 km),mdt_h\nx,1,4")[0].message
    )


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_unit_that_only_the_format_shows_is_read_and_converted(folder, request, ending):
    """The cell holds 12, shown as days, which are 288 hours."""

    def days(book):
        book["catalog"]["F11"].number_format = '0" days"'

    path = workbook(folder, days)
    if ending != "xlsx":
        path = resaved(request.getfixturevalue("soffice"), path, ending)
    netavail.import_network(path, folder.parent / "converted")
    assert (
        netavail.load(path).item["rural"].mdt_h
        == netavail.load(folder.parent / "converted").item["rural"].mdt_h
        == 288
    )


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_each_kind_of_workbook_gives_the_same_cells(tmp_path, request, ending):
    formats = [
        (12, '0" days"', "12 days"),
        (12, '"km "0.0', "12.0 km"),
        (1234.5, '#,##0.0" ft"', "1234.5 ft"),
        (8000, '0.0," km"', "8.0 km"),
        (8000, '[>=1000]0.0," km";0" m"', "8.0 km"),
        (800, '[>=1000]0.0," km";0" m"', "800.0 m"),
        (4, '0" h/month"', "4 h/month"),
        (2.5, '0.0" k€"', "2.5 k€"),
        (0.9999, "0.00%", "99.99 %"),
        (99.99, '0.00" %"', "99.99 %"),
        (1.5, "[h]:mm", "36:00"),
        (0.25, "h:mm", "6:00"),
        (45352.5, "dd/mm/yyyy hh:mm", "2024-03-01 12:00:00"),
        (400000, "0.00E+00", 400000),
        (7, '0" cycles"', 7),
    ]
    book = openpyxl.Workbook()
    sheet = book.active
    for row, (value, code, _) in enumerate(formats, 1):
        sheet.cell(row, 1, value).number_format = code
    sheet["B2"] = "gone"
    sheet["B3"] = CellRichText("A; ", TextBlock(InlineFont(strike=True), "B"))
    sheet["B2"].font = openpyxl.styles.Font(strike=True)
    sheet.row_dimensions[5].hidden = True
    book.create_sheet("old").sheet_state = "hidden"
    path = tmp_path / "cells.xlsx"
    book.save(path)
    if ending != "xlsx":
        path = resaved(request.getfixturevalue("soffice"), path, ending)
    grid, old = read_book(path).grids

    def tidied(value):
        return value.replace(".0 ", " ") if isinstance(value, str) else value

    assert [tidied(row[0]) for row in grid.laid_out()] == [tidied(meant) for _, _, meant in formats]
    assert grid.struck == {(1, 1), (2, 1)}
    assert grid.hidden_rows == {4}
    assert not grid.hidden
    assert old.hidden
    assert [n for n, row in grid.rows.items() if getattr(row[0], "scaling", "")] == [3, 4]


def test_a_wide_list_may_have_columns_about_its_lines(folder):
    (folder / "boms.csv").write_text(
        "item,Redundancy,roadm,express,access,line,long-line,plain-client,protected-client,campus-power\npsu,2+1,1,1,1,1,1,1,1,1\n"
    )
    assert {line.redundancy for line in netavail.load(folder).boms} == {Redundancy(2, 1)}


def test_a_target_with_a_point_does_not_settle_other_numbers(folder):
    (folder / "services.csv").write_text("service;from;to;target;max_km\ns;A;B;99.9 %;1.200\n")
    assert errors(netavail.load, folder)[0].cell == "E2"


def test_links_may_have_other_headers_and_units(folder, two_rings):
    """80 miles are 128.74752 km."""
    edit(folder / "links.csv", "from,to,length_km", "A end,Z end,Distance (km)")
    edit(folder / "links.csv", ",70,", ",70000 m,")
    assert netavail.load(folder) == two_rings
    edit(folder / "links.csv", "70000 m", "80 mi")
    assert netavail.load(folder).link["A-B"].km == close(128.74752)


def dressed_up(book):
    """Add what only a workbook has: merged cells, times of day, and a percentage."""
    book["boms"].merge_cells("A2:A4")
    book["boms"]["D12"] = time(1, 3)
    book["catalog"]["F2"] = time(6, 0)
    book["links"].insert_rows(1, 2)
    book["links"]["A1"] = "Links of the network"
    book["links"].merge_cells("A1:G1")
    book["services"]["K1"] = "Target"
    book["services"]["K2"] = 0.9999
    book["services"]["K2"].number_format = "0.00%"


@pytest.mark.parametrize("ending", ["xlsx", "xlsm", "xls", "ods"])
def test_every_kind_of_workbook_gives_the_same_study(folder, two_rings, request, ending):
    path = workbook(folder, dressed_up)
    if ending == "xlsm":
        path = path.rename(path.with_suffix(".xlsm"))
    elif ending != "xlsx":
        path = resaved(request.getfixturevalue("soffice"), path, ending)
    study = netavail.load(path)
    assert study.services[0].target == 1e-4
    assert study.catalog == two_rings.catalog
    assert study.boms == two_rings.boms
    assert study.links == two_rings.links
    assert study.risks == two_rings.risks


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_formulas_value_is_read_and_its_error_refused(folder, soffice, ending):
    def formulas(book):
        book["catalog"]["C2"] = "=200*2"
        book["services"]["I2"] = "=1/0"
        book["services"]["I3"] = '=""'

    (problem,) = errors(netavail.load, resaved(soffice, workbook(folder, formulas), ending))
    assert problem.sheet == "services"
    assert problem.cell == "I2"
    assert "error" in problem.message


@pytest.mark.parametrize(
    ("value", "words"),
    [("=200*2", "no stored value"), ("#REF!", "#REF!"), (datetime(2026, 5, 1), "is a date")],
)
def test_a_formula_an_error_or_a_date_is_never_taken_for_zero(folder, value, words):
    (problem,) = errors(
        netavail.load, workbook(folder, lambda book: book["catalog"].cell(2, 3, value))
    )
    assert problem.sheet == "catalog"
    assert problem.cell == "C2"
    assert words in problem.message


def test_the_zero_that_a_library_stores_for_a_formula_is_refused(folder, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "fit", "mdt_h"])
        sheet.write_row(1, 0, ["x", "=200*2", 4])
    assert (
        "no stored value"
        in errors(netavail.load, folder, catalogs=tmp_path / "own.xlsx")[0].message
    )


def test_a_wide_list_of_material_is_both_the_boms_and_the_catalog(tmp_path):
    (tmp_path / "links.csv").write_text("link,from,to,bom\nL,A,B,hop\n")
    (tmp_path / "boms.csv").write_text(
        "Part number,Description,unit,FIT,MDT "
        "(h),station,hop\ncard,Card,,500,4,2,1+1\nport,Port,,90,4,2x(1+1),\n"
        "fibre,Cable,km,340,12,-,200 km\nTotal,,,,,4,\n"
    )
    lines = [
        (line.bom, line.item, line.quantity, line.redundancy)
        for line in netavail.load(tmp_path).boms
    ]
    pair = Redundancy(1, 1)
    assert lines == [
        ("station", "card", 2, None),
        ("hop", "card", 1, pair),
        ("station", "port", 2, pair),
        ("hop", "fibre", 200, None),
    ]


def test_the_studys_items_win_over_those_of_catalog_files(folder, two_rings, tmp_path):
    shutil.move(folder / "catalog.csv", tmp_path / "company.csv")
    assert netavail.load(folder, catalogs=tmp_path / "company.csv") == two_rings
    (folder / "settings.csv").write_text("setting,value\ncatalog,../company.csv; sdh\n")
    (folder / "catalog.csv").write_text("item,fit,mdt_h\nfan,1,4\n")
    study = netavail.load(folder)
    assert study.item["fan"].fit == 1
    assert study.item["wss"].fit == 3500
    assert study.item["clock"].fit == 2024


def test_defaults_make_a_bare_list_of_links_enough():
    study = netavail.load(EXAMPLES / "cut-rate")
    assert {(link.cable, link.bom) for link in study.links} == {("country-duct", "line")}
    assert {node.bom for node in study.nodes} == {"station"}
    assert all(item.source for item in study.catalog)


def test_settings_with_no_column_of_values_name_the_header_that_they_have(folder):
    (folder / "settings.csv").write_text("setting,how much\ndefault_cable,rural\n")
    (problem,) = errors(netavail.load, folder)
    assert problem.remedy.startswith("Add a header row. Found and not understood: 'how much'")
