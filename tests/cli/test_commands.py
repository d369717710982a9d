import csv
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from typer.main import get_command

import netavail
from netavail.cli.main import app
from netavail.registry import QUESTIONS
from tests.studies import EXAMPLES, close, edit, network, rows, service

RINGS = EXAMPLES / "two-rings"
LAYERS = EXAMPLES / "ip-over-optical"
FIELDS = (
    "service from to protection unavailability availability minutes_per_year outages_per_year "
    "mean_outage_h method error_bound meets_target note"
).split()
ROUTES = EXAMPLES / "trench" / "routes.kml"
COMMANDS = [
    ("run", RINGS, "--down", "C-E"),
    ("run", RINGS, "--method", "first-order"),
    ("explain", RINGS, "restored"),
    ("explain", RINGS),
    ("matrix", RINGS),
    ("compare", RINGS, "--schemes", "none,span,ring,segment,1+1+R"),
    ("compare", EXAMPLES / "sdh-link", EXAMPLES / "sdh-link-protected"),
    (
        "sweep",
        EXAMPLES / "cut-rate",
        "--vary",
        "country-duct.cuts_per_100km_year=0.1:10:3",
        "--log",
    ),
    ("sensitivity", EXAMPLES / "cut-rate"),
    ("sla", EXAMPLES / "backbone.xlsx", "--period", "month", "--customer", "Bank"),
    ("simulate", RINGS, "--years", "20"),
    ("timeline", RINGS, "span", "--times", "0,10,1000", "--interval", "5:50"),
    ("markov", EXAMPLES / "chain"),
    (
        "estimate",
        EXAMPLES / "outages.csv",
        "--study",
        EXAMPLES / "backbone.xlsx",
        "--observed",
        "366 d",
    ),
    ("improve", EXAMPLES / "sdh-ring"),
    ("run", LAYERS, "--down", "Köln-Frankfurt"),
    ("explain", LAYERS, "Looks diverse"),
    ("risks", LAYERS),
    ("diversity", EXAMPLES / "trench"),
    ("diversity", ROUTES, ROUTES, "--folder", "Ours", "--other-folder", "Leased"),
    ("run", EXAMPLES / "capacity"),
    ("explain", EXAMPLES / "ecmp"),
    ("capacity", EXAMPLES / "ecmp"),
]
# A command that is not listed above is tried on the backbone, with no options.
COMMANDS += [
    (question.command.name, EXAMPLES / "backbone.xlsx")
    for question in QUESTIONS
    if question.command and question.command.name not in {name for name, *_ in COMMANDS}
]


def report_flag(command_name):
    """Where -o saves a new study, the report has a flag of its own."""
    parameters = get_command(app).commands[command_name].params
    return "--report" if any("--report" in option.opts for option in parameters) else "-o"


@pytest.mark.parametrize("arguments", COMMANDS, ids=lambda arguments: arguments[0])
def test_every_command_in_every_format(command, tmp_path, arguments):
    flag = report_flag(arguments[0])
    printed = {}
    for form, ending in (("table", "xlsx"), ("csv", "html"), ("json", "csv"), ("table", "json")):
        status, printed[form], _ = command(
            *arguments, "--format", form, flag, tmp_path / f"out.{ending}"
        )
        assert status == 0
    assert json.loads(printed["json"]) == json.loads((tmp_path / "out.json").read_text()) | {
        "format": 1
    }
    assert printed["csv"] == (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
    assert "About" in openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames
    assert "nan" not in printed["table"].split() and "---" in printed["table"]


def test_the_fields_of_run(command, two_rings):
    data = json.loads(command("run", RINGS, "--format", "json")[1])
    table = list(csv.DictReader(command("run", RINGS, "--format", "csv")[1].splitlines()))
    assert (data["format"], data["warnings"]) == (1, [])
    assert list(data["services"][0])[:13] == list(table[0])[:13] == FIELDS
    assert data["services"][0]["meets_target"] is None
    exact = rows(two_rings).unavailability.tolist()
    assert (
        [row["unavailability"] for row in data["services"]]
        == [float(row["unavailability"]) for row in table]
        == exact
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("run", "nowhere.xlsx"), "no such file"),
        (("run", RINGS / "links.csv"), "not a study"),
        (("run", RINGS, "--down", "C-EE"), "Did you mean 'C-E'?"),
        (("run", RINGS, "--method", "fronteer"), "Did you mean 'frontier'?"),
        (("run", RINGS, "--tolerance", "-1"), "tolerance"),
        (("run", RINGS, "--customer", "Nobody"), "no customer"),
        (("run", RINGS, "-o", "report.pdf"), ".xlsx"),
        (("explain", RINGS, "restord"), "Did you mean 'restored'?"),
        (("compare", RINGS, "--schemes", "shared"), "no bandwidth"),
        (("sla", RINGS, "--period", "week"), "not a period"),
        (("simulate", RINGS, "--years", "0"), "years"),
        (("timeline", RINGS, "span", "--interval", "9:3"), "end after"),
    ],
)
def test_bad_usage(command, arguments, words):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "") and words in err


def test_check_lists_warnings_and_computes_nothing(command, folder):
    edit(folder / "services.csv", "max_hops", "max_hopps")
    status, out, err = command("check", folder)
    assert status == 0 and "warnings: 1" in out and "max_hopps" in err


@pytest.mark.parametrize(
    "services",
    [[], [service(b="D", protection="mesh", target="99 %")]],
    ids=["no service", "no route"],
)
def test_studies_with_nothing_to_compute(command, tmp_path, services):
    netavail.save(network("A-B:1 C-D:1", *services), tmp_path / "study")
    for name in ("run", "explain", "matrix", "compare", "sla", "simulate"):
        for ending in ("xlsx", "html"):
            assert command(name, tmp_path / "study", "-o", tmp_path / f"out.{ending}")[0] == 0
    down = [
        row["unavailability"]
        for row in json.loads(command("run", tmp_path / "study", "--format", "json")[1])["services"]
    ]
    assert down == close([1] * len(services))


def test_help_does_not_import_pandas():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "netavail", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert (
        "simulate" in result.stdout and "typer" in result.stderr and "pandas" not in result.stderr
    )


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_long_run_shows_progress_and_stops_cleanly(tmp_path):
    arguments = [
        "simulate",
        RINGS,
        "--years",
        "10000000",
        "--workers",
        "2",
        "-o",
        tmp_path / "out.xlsx",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "netavail", *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline().startswith("Simulating")
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 1 and "Stopped" in rest and "Traceback" not in rest
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", COMMANDS, ids=lambda arguments: arguments[0])
def test_strict_makes_a_warning_stop_the_command(command, tmp_path, arguments):
    copies = {}
    for path in (each for each in arguments if isinstance(each, Path) and each.is_dir()):
        copies[path] = shutil.copytree(path, tmp_path / path.name)
        (copies[path] / "more.csv").write_text("Cooling (h)\n5\n")
    if ROUTES in arguments:
        linked = ROUTES.read_text().replace("<Folder>", "<NetworkLink/><Folder>")
        copies[ROUTES] = tmp_path / "linked.kml"
        copies[ROUTES].write_text(linked)
    if not copies:
        arguments = (*arguments, "--catalog", tmp_path / "own.csv")
        (tmp_path / "own.csv").write_text("item,fit,mdt_h,Cooling (h)\nx,1,1,5\n")
    arguments = [copies.get(each, each) for each in arguments]
    report = (report_flag(arguments[0]), tmp_path / "out.json")
    status, out, err = command(*arguments, *report, "--strict")
    assert (status, out) == (2, "") and "warning: " in err
    assert not (tmp_path / "out.json").exists()


def test_strict_lets_a_clean_study_through(command):
    assert command("run", RINGS, "--strict")[::2] == (0, "")


def test_a_timeline_of_the_start_alone(command):
    status, out, _ = command("timeline", RINGS, "span", "--times", "0", "--format", "json")
    assert (status, json.loads(out)["times"][0]["availability"]) == (0, 1)


@pytest.mark.parametrize("odd", ["\ud800", "\ufffe", "\uffff", "\u202e", "\u2066"])
def test_odd_characters_break_no_file_and_reach_no_terminal(command, tmp_path, odd):
    nodes = [{"id": n, "name": f"N{odd}{n}"} for n in range(2)]
    graph = {"nodes": nodes, "links": [{"source": 0, "target": 1, "km": 5}]}
    (tmp_path / "graph.json").write_text(json.dumps(graph))
    # A file's name can hold a surrogate only as a byte that is no UTF-8.
    stem = "s" + odd.replace("\ud800", "\udc80")
    runs = [("import", tmp_path / "graph.json", "-o", tmp_path / n) for n in (stem, f"{stem}.xlsx")]
    runs += [("run", tmp_path / stem, "-o", tmp_path / f"r.{e}") for e in ("xlsx", "html", "csv")]
    runs += [("check", tmp_path / f"{stem}.xlsx"), ("explain", tmp_path / stem, f"no{odd}")]
    results = [command(*arguments) for arguments in runs]
    assert [status for status, *_ in results] == [0] * 6 + [2]
    assert not any(odd in out + err for _, out, err in results)
    for name in (f"{stem}.xlsx", "r.xlsx"):
        assert openpyxl.load_workbook(tmp_path / name).sheetnames
