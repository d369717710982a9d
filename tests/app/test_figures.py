"""Every figure that the app shows of a study is the one that the command gives."""

import json
import re

import pytest

from tests.app.client import tables_in
from tests.studies import EXAMPLES, close

BACKBONE = EXAMPLES / "backbone.xlsx"
STUDIES = ["backbone.xlsx", "capacity", "layers", "multipoint"]
VERDICTS = {True: "yes", False: "✖ MISSED"}
SHOWN_SPOTS = 15
LINK_ON_MAP = re.compile(r'class="(link [^"]*)"[^>]*data-link="(\d+)"[^>]*><title>([^<]*)')


def shown(row):
    """The cells of a row: numbers in full, and anything else as its text."""
    return [cell.text if cell.value is None else cell.value for cell in row]


def expected_cells(values):
    return [value if isinstance(value, str) else close(value) for value in values]


def assert_rows(table, records, columns):
    """The table shows these columns of these records, in their order."""
    assert len(table) == len(records) > 0
    for row, record in zip(table, records, strict=True):
        assert shown(row) == expected_cells(record[column] for column in columns)


def one_line(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", STUDIES)
def test_the_services_and_the_lead_sentence(app, answer_of, command, name):
    app.open(EXAMPLES / name)
    services = answer_of("run", EXAMPLES / name)["services"]
    table = app.tables()["services"]
    assert_rows([row[:3] for row in table], services, ["service", "protection", "minutes_per_year"])
    assert one_line(app.view()["lead"]) in one_line(command("run", EXAMPLES / name)[1])
    assert app.view()["missed"] == any(service["meets_target"] is False for service in services)


def test_targets_and_verdicts(app, answer_of):
    app.open(BACKBONE)
    services = answer_of("run", BACKBONE)["services"]
    tables = app.tables()
    for row, service in zip(tables["services"], services, strict=True):
        assert shown(row[3:]) == expected_cells(
            [service["target_availability"], VERDICTS[service["meets_target"]], service["note"]]
        )
    missed = [service["service"] for service in services if not service["meets_target"]]
    assert sorted(row[0].text for row in tables["misses"]) == sorted(missed)


@pytest.mark.parametrize("name", ["backbone.xlsx", "capacity"])
def test_the_weak_spots(app, answer_of, name):
    app.open(EXAMPLES / name)
    tables = app.tables()
    spots = answer_of("explain", EXAMPLES / name)
    element_columns = ["element", "single_point_for", "minutes_saved", "minutes_per_year"]
    assert_rows(tables["elements"], spots["elements"][:SHOWN_SPOTS], element_columns)
    cut_set_columns = ["cut_set", "order", "services", "minutes_per_year"]
    assert_rows(tables["cut_sets"], spots["cut_sets"][:SHOWN_SPOTS], cut_set_columns)
    # The page calls a cause by its description, and the command by its name in the catalog.
    causes = [row[1:] for row in tables["causes"]]
    assert_rows(causes, spots["causes"][:SHOWN_SPOTS], ["kind", "minutes_per_year", "share"])


def test_the_shortages(app, answer_of):
    app.open(EXAMPLES / "capacity")
    shortages = answer_of("explain", EXAMPLES / "capacity")["shortages"][:SHOWN_SPOTS]
    columns = ["failure", "full_link", "services", "minutes_per_year"]
    assert_rows(app.tables()["shortages"], shortages, columns)


@pytest.mark.parametrize("name", ["capacity", "ecmp"])
def test_the_loads(app, answer_of, name):
    app.open(EXAMPLES / name)
    links = answer_of("capacity", EXAMPLES / name)["links"]
    for link in links:
        link["utilisation"] = link["load_gbps"] / link["capacity_gbps"]
    links.sort(key=lambda link: -link["utilisation"])
    columns = ["link", "capacity_gbps", "load_gbps", "utilisation"]
    assert_rows(app.tables()["loads"], links, columns)


def test_the_down_time_of_each_link_on_the_map(app, answer_of):
    app.open(BACKBONE)
    view = app.view()
    elements = answer_of("explain", BACKBONE)["elements"]
    minutes = {element["element"]: element["minutes_per_year"] for element in elements}
    drawn = LINK_ON_MAP.findall(view["map"])
    assert len(drawn) == len(view["choices"]["link"])
    for _, number, title in drawn:
        link = view["choices"]["link"][int(number)]
        name, figure = re.fullmatch(r"(.*): (\S+) min/year", title).groups()
        decimals = len(figure.partition(".")[2])
        assert name == link
        assert figure == f"{minutes[f'link {link}']:,.{decimals}f}"
    by_down_time = sorted(drawn, key=lambda link: minutes[f"link {link[2].split(':')[0]}"])
    styles = [style for style, _, _ in by_down_time]
    assert styles == sorted(styles) and styles[0] != styles[-1], "worse links look worse"


def test_the_warnings_of_a_run_are_shown(app, answer_of, folder):
    """A service that has no route is no problem of the file, so only the run can tell of it."""
    with (folder / "nodes.csv").open("a") as nodes:
        nodes.write("Island\n")
    (folder / "services.csv").write_text("service,from,to\nfar,A,Island\n")
    app.open(folder)
    view = app.view()
    on_the_page = " ".join([*view["doubts"], *(problem["message"] for problem in view["problems"])])
    warnings = answer_of("run", folder)["warnings"]
    (no_route,) = [warning for warning in warnings if "No route" in warning]
    assert no_route in on_the_page


@pytest.mark.parametrize(
    ("name", "fields", "arguments"),
    [
        ("backbone.xlsx", {"tool": "compare"}, ["compare"]),
        ("two-rings", {"tool": "compare", "schemes": "1:1"}, ["compare", "--schemes", "1:1"]),
        ("capacity", {"tool": "capacity"}, ["capacity"]),
        (
            "capacity",
            {"tool": "capacity", "size_for": "double"},
            ["capacity", "--size-for", "double"],
        ),
        ("trench", {"tool": "diversity"}, ["diversity"]),
        ("trench", {"tool": "diversity", "within": "5"}, ["diversity", "--within", 5]),
        ("backbone.xlsx", {"tool": "sla"}, ["sla"]),
        ("two-rings", {"tool": "matrix"}, ["matrix"]),
        ("cut-rate", {"tool": "sensitivity"}, ["sensitivity"]),
        ("sdh-ring", {"tool": "simulate"}, ["simulate"]),
        ("layers", {"tool": "risks"}, ["risks"]),
    ],
    ids=lambda value: "-".join(value.values()) if isinstance(value, dict) else "",
)
def test_a_tool_gives_the_commands_answer(
    app, answer_of, command, tmp_path, name, fields, arguments
):
    app.open(EXAMPLES / name)
    page = app.fetch(app.do("tool", **fields)).decode()
    download = json.loads(app.fetch(app.do("report", of="tool", ending=".json")))
    expected = answer_of(arguments[0], EXAMPLES / name, *arguments[1:])
    tables = [key for key, part in expected.items() if is_table(part)]
    assert tables
    for key in tables:
        assert download[key] == expected[key]
    in_the_app = tables_in(page)
    command(arguments[0], EXAMPLES / name, *arguments[1:], "-o", tmp_path / "answer.html")
    from_the_command = tables_in((tmp_path / "answer.html").read_text(encoding="utf-8"))
    for page_tables in (in_the_app, from_the_command):
        page_tables.pop("about")  # the files' places, and the time
    assert in_the_app == from_the_command


def is_table(part):
    return isinstance(part, list) and bool(part) and isinstance(part[0], dict)


@pytest.mark.parametrize("customer", [[], ["Bank"]])
def test_a_report_is_the_commands(app, command, tmp_path, customer):
    app.open(BACKBONE)
    fields = {"customer": customer[0]} if customer else {}
    download = app.fetch(app.do("report", ending=".csv", **fields))
    options = ["--customer", *customer] if customer else []
    command("run", BACKBONE, *options, "-o", tmp_path / "report.csv")
    assert download == (tmp_path / "report.csv").read_bytes()
