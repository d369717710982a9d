import zipfile
from dataclasses import replace

import openpyxl
import pytest

import netavail
from netavail.edits.equipment import with_items
from netavail.edits.services import pinned
from netavail.report.fields import format_value
from tests.studies import EXAMPLES, FIBRE, close, equipment, network, resaved, rows, service

AWKWARD = [
    "=1+1",
    "@x",
    "<script>alert(1)</script>",
    "A/B:C",
    "x" * 40,
    "x" * 41,
    "北京到上海",
    "<r>x</r>",
    "it's",
]
PIXEL = bytes.fromhex(
    "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de"
    "0000000c49444154789c6360606000000004000127342f0a0000000049454e44ae426082"
)


def report(study, path, method="auto", **options):
    netavail.save(netavail.evaluate(study, method=method), path, **options)
    return path


def labelled(sheet, label):
    return [row[4].value for row in sheet.iter_rows() if row[0].value == label][-1]


def awkward_study():
    nodes = [{"node": name} for name in ("<b>", "=A1")]
    return netavail.from_frames(
        catalog=[FIBRE | {"item": "+cable"}],
        nodes=nodes,
        links=[
            {"link": "</script>", "from": "<b>", "to": "=A1", "length_km": 9, "cable": "+cable"}
        ],
        services=[
            service(name, "<b>", "=A1", customer=name, working="<b> > =A1", target="99.999 %")
            for name in AWKWARD
        ],
        settings={"title": "=title & <i>"},
    )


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
    ways = [" > ".join(hop["link"] for hop in hops[side::2]) for side in (0, 1)]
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
        services=[service(protection="1+1", working=ways[0], backup=ways[1])],
    )
    path = report(study, tmp_path / "report.xlsx")
    rows_of = (row for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows())
    formulas = [cell.value for row in rows_of for cell in row if cell.data_type == "f"]
    assert max(map(len, formulas)) <= 8192
    assert max(each.count(",") for each in formulas if each.startswith("=SUM")) < 255
    check_recalculation(path, tmp_path, soffice)


def check_recalculation(path, tmp_path, soffice):
    stored, formulas = openpyxl.load_workbook(path, data_only=True), openpyxl.load_workbook(path)
    formulas.save(tmp_path / "bare.xlsx")  # which drops the stored values
    fresh = openpyxl.load_workbook(resaved(soffice, tmp_path / "bare.xlsx", "xlsx"), data_only=True)
    cells = [
        (sheet.title, c.coordinate)
        for sheet in formulas
        for row in sheet.iter_rows()
        for c in row
        if c.data_type == "f"
    ]
    assert len(cells) > 200
    for sheet, cell in cells:
        expected = stored[sheet][cell].value
        assert fresh[sheet][cell].value == (
            expected if isinstance(expected, str) else close(expected)
        ), (sheet, cell)


def test_changing_an_input_moves_the_result(tmp_path, soffice, two_rings):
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
        pinned(two_rings),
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
        assert labelled(sheet, "Down time min/year") == close(expected.minutes_per_year[name])
        assert labelled(sheet, "Outages a year") == close(expected.outages_per_year[name])
    texts = [
        c.value for row in fresh["8 restored"].iter_rows() for c in row if isinstance(c.value, str)
    ]
    assert "Main cut sets" in texts and any("does not recalculate" in text for text in texts)


def test_the_vendors_layout(tmp_path):
    book = openpyxl.load_workbook(
        report(netavail.load(EXAMPLES / "sdh-link"), tmp_path / "a.xlsx", "first-order"),
        data_only=True,
    )
    assert round(labelled(book["1 E1 A-B"], "FIT of the traffic path")) == 138_301
    study = equipment(
        {"fit": 100, "total_fit": 250, "mdt_h": 4}, {"quantity": 2, "redundancy": "1:4"}, {}
    )
    sheet = openpyxl.load_workbook(report(study, tmp_path / "b.xlsx"), data_only=True)["1 s"]
    assert sheet["F5"].value == "9 working + 2 spare\n2×(1:4)"
    assert labelled(sheet, "Total FIT of all the equipment above") == close(11 * 250)


def test_summary_and_about(tmp_path, backbone):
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
    assert "MISSED" in missed["Target met"].value and 0.5 < missed["Chance of a breach"].value < 1
    assert missed["Service"].hyperlink.location == "'7 Galicia backhaul'!A1"
    assert sum(name[0].isdigit() for name in book.sheetnames) == 3
    assert summary.freeze_panes and summary.auto_filter.ref and len(book["Charts"]._charts) == 2
    about = " ".join(str(cell.value) for row in book["About"].iter_rows() for cell in row)
    assert all(
        text in about
        for text in (backbone.sources[0].sha256, netavail.__version__, "measure = operational")
    )


@pytest.mark.parametrize(
    ("down", "target", "text"),
    [
        (1e-3, None, "99.9000 %"),
        (3e-9, None, "99.99999970 %"),
        (1e-20, None, "99.9999999999999 %"),
        (1.000001e-4, 1e-4, "99.98999999 %"),
        (0.99e-4, 1e-4, "99.9901 %"),
        (0.0, None, "100 %"),
    ],
)
def test_availability_is_never_rounded_to_100_or_across_its_target(down, target, text):
    row = {"unavailability": down, "target_availability": target and 1 - target}
    assert format_value("availability", 1 - down, row) == text


def test_names_stay_text(tmp_path):
    answer = netavail.evaluate(awkward_study())
    netavail.save(answer, tmp_path / "report.xlsx")
    netavail.save(answer, tmp_path / "report.csv")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    cells = [row[0] for row in book["Summary"][5 : 4 + len(AWKWARD)]]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD]
    assert book["Summary"]["A1"].data_type == "s"
    assert "\n'=1+1,<b>,'=A1," in (tmp_path / "report.csv").read_text(encoding="utf-8")


def test_a_file_for_each_customer(command, tmp_path):
    netavail.save(awkward_study(), tmp_path / "study")
    (tmp_path / "out").mkdir()
    assert (
        command(
            "run", tmp_path / "study", "--each-customer", "-o", tmp_path / "out" / "table.xlsx"
        )[0]
        == 0
    )
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert len(names) == len(AWKWARD) and {"table - A_B_C.xlsx", "table - 北京到上海.xlsx"} <= names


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


def test_title_company_logo_and_disclaimer(tmp_path, folder):
    (folder / "logo.png").write_bytes(PIXEL)
    (folder / "settings.csv").write_text(
        "setting,value\ntitle,Our plan\ncompany,We\nlogo,logo.png\ndisclaimer,No promise.\n"
    )
    netavail.save(netavail.load(folder), tmp_path / "moved.xlsx")
    study = netavail.load(tmp_path / "moved.xlsx")
    with zipfile.ZipFile(report(study, tmp_path / "report.xlsx")) as archive:
        assert archive.read("xl/media/image1.png") == PIXEL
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
    assert [rule.type for each in sheet.conditional_formatting for rule in each.rules] == [
        "colorScale"
    ]


@pytest.mark.parametrize("method", ["auto", "first-order"])
def test_a_service_that_cannot_fail(tmp_path, method):
    study = equipment({"fit": 0, "mdt_h": 4})
    book = openpyxl.load_workbook(report(study, tmp_path / "report.xlsx", method), data_only=True)
    assert labelled(book["1 s"], "Down time min/year") == 0
    assert report(study, tmp_path / "report.html", method).stat().st_size


def test_every_sheet_says_how_many_units_work_and_how_many_are_spare(tmp_path):
    study = equipment({"fit": 100, "mdt_h": 4}, {"quantity": 2, "redundancy": "1+1"})
    book = openpyxl.load_workbook(report(study, tmp_path / "report.xlsx"), data_only=True)
    assert book["BOMs"]["D5"].value == "1+1\n2 working + 2 spare"
    assert book["1 s"]["F5"].value == "2 working + 2 spare\n2×(1+1)"
    assert [cell.value for cell in book["Spares"][5][:4]] == ["card", 4, 2, 2]
