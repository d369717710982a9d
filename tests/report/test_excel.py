"""The workbooks: their formulas, as LibreOffice calculates them, and their layout."""

import zipfile
from dataclasses import replace

import openpyxl
import pytest

import netavail
from netavail.edits.equipment import with_items
from netavail.edits.services import with_routes_pinned
from tests.report.samples import AWKWARD_NAMES, ONE_PIXEL_PNG, awkward_study
from tests.studies import EXAMPLES, FIBRE, close, equipment, network, resaved, rows, service


def report(study, path, method="auto", **options):
    """Write the report of `run`, and return its path."""
    netavail.save(netavail.evaluate(study, method=method), path, **options)
    return path


def result_labelled(sheet, label):
    """Return the last result with this label in a calculation table."""
    return [row[4].value for row in sheet.iter_rows() if row[0].value == label][-1]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("backbone.xlsx", "auto"),
        ("two-rings", "auto"),
        ("sdh-mesh", "auto"),
        ("sdh-mesh", "first-order"),
        ("sdh-ring", "first-order"),
    ],
)
def test_libreoffice_calculates_every_stored_value(tmp_path, soffice, name, method):
    path = report(netavail.load(EXAMPLES / name), tmp_path / "report.xlsx", method)
    check_recalculation(path, tmp_path, soffice)


def test_formulas_stay_within_excels_limits(tmp_path, soffice):
    """Two routes of 620 links that alternate in the sheet, a long BOM, and many shared ducts."""
    hops = [
        {"link": f"{side}{n}", "from": f"{side}{n}" if n else "A", "to": f"{side}{n + 1}"}
        | {"length_km": 900, "cable": "fibre", "bom": None if n else "long"}
        | ({"to": "B"} if n == 619 else {})
        for n in range(620)
        for side in "xy"
    ]
    routes = [" > ".join(hop["link"] for hop in hops[side::2]) for side in (0, 1)]
    study = netavail.from_frames(
        catalog=[FIBRE | {"cuts_per_100km_year": 0.001}, {"item": "card", "fit": 9, "mdt_h": 4}],
        boms=[
            {"bom": "long", "item": "card", "quantity": 1, "every_km": 80 if n % 2 else None}
            for n in range(600)
        ],
        links=hops,
        risks=[
            {"risk": f"r{n}", "members": f"link:x{n % 2}", "shared_km": 0.1, "cable": "fibre"}
            for n in range(1400)
        ],
        services=[service(protection="1+1", working=routes[0], backup=routes[1])],
    )
    path = report(study, tmp_path / "report.xlsx")
    rows_of = (row for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows())
    formulas = [cell.value for row in rows_of for cell in row if cell.data_type == "f"]
    assert max(map(len, formulas)) <= 8192
    assert max(text.count(",") for text in formulas if text.startswith("=SUM")) < 255
    check_recalculation(path, tmp_path, soffice)


def check_recalculation(path, tmp_path, soffice):
    """Check that LibreOffice gets the value that netavail stored, for every formula."""
    stored = openpyxl.load_workbook(path, data_only=True)
    formulas = openpyxl.load_workbook(path)
    formulas.save(tmp_path / "bare.xlsx")  # which drops the stored values
    fresh = openpyxl.load_workbook(resaved(soffice, tmp_path / "bare.xlsx", "xlsx"), data_only=True)
    cells = [
        (sheet.title, cell.coordinate)
        for sheet in formulas
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    assert len(cells) > 200
    for sheet, cell in cells:
        expected = stored[sheet][cell].value
        if not isinstance(expected, str):
            expected = close(expected)
        assert fresh[sheet][cell].value == expected, (sheet, cell)


def test_changing_an_input_moves_the_result(tmp_path, soffice, two_rings):
    """The expected values are netavail's own, for a study with the same three changes."""
    book = openpyxl.load_workbook(report(two_rings, tmp_path / "report.xlsx"))
    for sheet, name, column, value in (
        ("Catalog", "rural", 6, 30),
        ("Catalog", "transponder", 2, 9e4),
        ("Elements", "link A-B", 2, 400),
    ):
        next(row for row in book[sheet].iter_rows() if row[0].value == name)[column].value = value
    book.save(tmp_path / "changed.xlsx")
    fresh = openpyxl.load_workbook(
        resaved(soffice, tmp_path / "changed.xlsx", "xlsx"), data_only=True
    )
    study = with_items(
        with_routes_pinned(two_rings),
        [
            two_rings.item["rural"].with_value("mdt_h", 30),
            two_rings.item["transponder"].with_value("fit", 9e4),
        ],
    )
    expected = rows(
        replace(study, links=(replace(study.links[0], length_km=400), *study.links[1:]))
    )
    for number, name in enumerate(expected.index[:7], 1):
        sheet = fresh[f"{number} {name}"]
        assert result_labelled(sheet, "Down time min/year") == close(
            expected.minutes_per_year[name]
        )
        assert result_labelled(sheet, "Outages a year") == close(expected.outages_per_year[name])
    texts = [str(value) for row in fresh["8 restored"].values for value in row]
    assert "Main cut sets" in texts
    assert any("does not recalculate" in text for text in texts)


def test_a_calculation_table_has_the_fit_of_the_traffic_path(tmp_path):
    """The expected FIT is that of the worked example in examples/sdh-link."""
    book = openpyxl.load_workbook(
        report(netavail.load(EXAMPLES / "sdh-link"), tmp_path / "a.xlsx", "first-order"),
        data_only=True,
    )
    assert round(result_labelled(book["1 E1 A-B"], "FIT of the traffic path")) == 138_301


def test_the_total_fit_counts_every_installed_unit(tmp_path):
    """Two groups of 1:4 and one more unit are 11 units."""
    study = equipment(
        {"fit": 100, "total_fit": 250, "mdt_h": 4}, {"quantity": 2, "redundancy": "1:4"}, {}
    )
    sheet = openpyxl.load_workbook(report(study, tmp_path / "b.xlsx"), data_only=True)["1 s"]
    assert sheet["F5"].value == "9 working + 2 spare\n2×(1:4)"
    assert result_labelled(sheet, "Total FIT of all the equipment above") == close(11 * 250)


def test_the_summary_leads_to_the_tables_and_about_names_the_input(tmp_path, backbone):
    book = openpyxl.load_workbook(report(backbone, tmp_path / "report.xlsx", details=3))
    summary = book["Summary"]
    table = {
        row[0].value: {head.value: cell for head, cell in zip(summary[4], row, strict=True)}
        for row in summary[5:16]
    }
    missed = table["Galicia backhaul"]
    assert missed["Down time min/year"].value == close(
        rows(backbone).minutes_per_year["Galicia backhaul"]
    )
    assert "MISSED" in missed["Target met"].value
    assert 0.5 < missed["Chance of a breach"].value < 1
    assert missed["Service"].hyperlink.location == "'7 Galicia backhaul'!A1"
    assert sum(name[0].isdigit() for name in book.sheetnames) == 3
    assert summary.freeze_panes
    assert summary.auto_filter.ref
    assert len(book["Charts"]._charts) == 2
    about = " ".join(str(cell.value) for row in book["About"].iter_rows() for cell in row)
    assert all(
        text in about
        for text in (backbone.sources[0].sha256, netavail.__version__, "measure = operational")
    )


def test_names_stay_text(tmp_path):
    answer = netavail.evaluate(awkward_study())
    netavail.save(answer, tmp_path / "report.xlsx")
    netavail.save(answer, tmp_path / "report.csv")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    cells = [row[0] for row in book["Summary"][5 : 4 + len(AWKWARD_NAMES)]]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        (name, "s") for name in AWKWARD_NAMES
    ]
    assert book["Summary"]["A1"].data_type == "s"
    assert "\n'=1+1,<b>,'=A1," in (tmp_path / "report.csv").read_text(encoding="utf-8")


def test_each_customers_file_gets_a_safe_name(command, tmp_path):
    netavail.save(awkward_study(), tmp_path / "study")
    (tmp_path / "out").mkdir()
    output = tmp_path / "out" / "table.xlsx"
    status, _, _ = command("run", tmp_path / "study", "--each-customer", "-o", output)
    assert status == 0
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert len(names) == len(AWKWARD_NAMES)
    assert {"table - A_B_C.xlsx", "table - 北京到上海.xlsx"} <= names


@pytest.mark.parametrize("ending", ["xlsx", "html", "csv", "json"])
def test_a_customer_sees_nothing_internal(tmp_path, backbone, ending):
    path = tmp_path / f"table.{ending}"
    study = replace(backbone, problems=(netavail.Problem("About Broadcaster", severity="warning"),))
    netavail.save(netavail.evaluate(study, customer="bank", down=["Madrid-Murcia"]), path)
    content = path.read_bytes()
    if ending == "xlsx":
        with zipfile.ZipFile(path) as archive:
            content = b" ".join(archive.read(name) for name in archive.namelist())
    text = content.decode()
    assert "Southern branches" in text
    secrets = [
        "Broadcaster",
        "Mobile",
        "Galicia",
        "Zaragoza",
        "Murcia",
        "Mérida",
        "river crossing",
        "transponder",
        "cost_per",
        "backbone.xlsx",
    ]
    assert [secret for secret in secrets if secret in text] == []


def test_reports_carry_the_title_company_logo_and_disclaimer(tmp_path, folder):
    (folder / "logo.png").write_bytes(ONE_PIXEL_PNG)
    (folder / "settings.csv").write_text(
        "setting,value\ntitle,Our plan\ncompany,We\nlogo,logo.png\ndisclaimer,No promise.\n"
    )
    netavail.save(netavail.load(folder), tmp_path / "moved.xlsx")
    study = netavail.load(tmp_path / "moved.xlsx")
    with zipfile.ZipFile(report(study, tmp_path / "report.xlsx")) as archive:
        assert archive.read("xl/media/image1.png") == ONE_PIXEL_PNG
        assert all(
            text in archive.read("xl/sharedStrings.xml")
            for text in (b"Our plan", b"We ", b"No promise.")
        )
    assert "data:image/png;base64" in report(study, tmp_path / "report.html").read_text(
        encoding="utf-8"
    )


def test_the_matrix_is_symmetric_and_colour_scaled(tmp_path):
    answer = netavail.matrix(network("A-B:10 B-C:20"))
    netavail.save(answer, tmp_path / "matrix.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "matrix.xlsx")["Matrix"]
    assert sheet["D5"].value == sheet["B7"].value == close(answer.pairs.minutes_per_year[1])
    (formatting,) = sheet.conditional_formatting
    assert [rule.type for rule in formatting.rules] == ["colorScale"]


@pytest.mark.parametrize("method", ["auto", "first-order"])
def test_a_service_that_cannot_fail_has_no_down_time(tmp_path, method):
    study = equipment({"fit": 0, "mdt_h": 4})
    book = openpyxl.load_workbook(report(study, tmp_path / "report.xlsx", method), data_only=True)
    assert result_labelled(book["1 s"], "Down time min/year") == 0
    assert report(study, tmp_path / "report.html", method).stat().st_size


def test_every_sheet_says_how_many_units_work_and_how_many_are_spare(tmp_path):
    study = equipment({"fit": 100, "mdt_h": 4}, {"quantity": 2, "redundancy": "1+1"})
    book = openpyxl.load_workbook(report(study, tmp_path / "report.xlsx"), data_only=True)
    assert book["BOMs"]["D5"].value == "1+1\n2 working + 2 spare"
    assert book["1 s"]["F5"].value == "2 working + 2 spare\n2×(1+1)"
    assert [cell.value for cell in book["Spares"][5][:4]] == ["card", 4, 2, 2]
