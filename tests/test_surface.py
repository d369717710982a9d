"""What programs and saved studies rely on. A line of surface.txt may be added, never changed."""

import inspect
import json
import os
from dataclasses import replace
from math import exp

import typer

import netavail
from netavail.cli.main import app
from netavail.model.rows.sheets import SETTINGS, SHEETS
from netavail.model.schema.columns import columns_of
from tests.cli.test_commands import COMMANDS
from tests.studies import ROOT, cable, close, rows, unit


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def surface(command):
    for name in netavail.__all__:
        thing = getattr(netavail, name)
        if inspect.isfunction(thing) or name == "Chain":
            yield from (f"{name}({parameter})" for parameter in parameters(thing))
        if name in ("Block", "Chain"):
            for method, bound in inspect.getmembers(thing, inspect.ismethod):
                yield from (f"{name}.{method}({p})" for p in parameters(bound) if method[0] != "_")
        yield name
    for name, each in typer.main.get_command(app).commands.items():
        yield from (f"netavail {name} {flag}" for option in each.params for flag in option.opts)
    for sheet in (*SHEETS, SETTINGS):
        yield from (f"{sheet.name}: {column.name}" for column in columns_of(sheet.row_type))
    with_carriers = ["capacity", ROOT / "examples" / "lag"]  # an empty table is not in the JSON
    for arguments in [*COMMANDS, with_carriers]:
        for key, value in json.loads(command(*arguments, "--format", "json")[1]).items():
            fields = (
                value[0]
                if value and isinstance(value, list) and isinstance(value[0], dict)
                else [""]
            )
            yield from (f"{arguments[0]} -> {key} {field}".strip() for field in fields)


def test_the_public_surface_is_as_listed(command):
    """With NETAVAIL_ADD_TO_SURFACE=1, new names are added to the list. None is ever taken out."""
    path = ROOT / "tests" / "surface.txt"
    listed = set(path.read_text().splitlines())
    present = set(surface(command))
    if os.environ.get("NETAVAIL_ADD_TO_SURFACE"):
        listed |= present
        path.write_text("\n".join(sorted(listed)) + "\n")
    assert present == listed


def test_a_study_of_format_1_opens_whole():
    folder = ROOT / "tests" / "formats" / "version-1"
    book, files = netavail.load(folder / "study.xlsx"), netavail.load(folder / "study")
    assert replace(files, settings=replace(files.settings, logo="logo.png")) == book
    assert not [
        problem for problem in book.problems + files.problems if "not read" in problem.message
    ]
    assert rows(book).minutes_per_year["plain"] == close(PLAIN_MINUTES, 1e-6)


# By hand: 100 km of cable, of which 2 are a risk, with two end nodes and their terminals.
PLAIN_MINUTES = 525600 * (
    1 - 1 / ((1 + 98 * 0.036 / 8760) * (1 + 2 * 0.036 / 8760) * (1 + 4e-6) ** 4)
)


def test_a_study_of_format_2_opens_whole():
    study = netavail.load(ROOT / "tests" / "formats" / "version-2" / "study")
    assert not [problem for problem in study.problems if "not read" in problem.message]
    row = netavail.sla(study).services.set_index("service").loc["monthly"]
    assert row.period == "month"
    assert rows(study).planned_minutes_per_year["monthly"] == close(3 * 360, 2e-3)
    assert netavail.evaluate(study).draft


def test_and_one_with_geometry():
    study = netavail.load(ROOT / "tests" / "formats" / "version-2" / "ground")
    assert not study.problems and list(study.geometry.lines) == ["A-B", "A-C"]
    assert [risk.members for risk in study.risks] == [("B",), ("A-B", "A-C")]


def test_and_so_does_one_with_layers():
    study = netavail.load(ROOT / "tests" / "formats" / "version-2" / "layers")
    assert not study.problems
    site = (1 - (1 - (1 - unit(2e-5)) ** 2) ** 2) * (
        1 - unit(6e-4) * unit(2e-5) * exp(-2 / 6 - 2 / 4)
    )
    wave, up = site * (1 - unit(0.2 * 12 / 8760)) * (1 - cable(98)), rows(study).availability
    assert up["wave"] == close(wave, 1e-12)
    assert up["star"] == close(wave * (1 - cable(110)), 1e-12)
    assert up["bundle"] == close(wave * (1 - cable(110)) * (1 - cable(120)), 1e-12)
    assert up["ip"] == close(wave, 1e-12)  # 4.5 Gb/s is more than 80 % of the other link
    assert rows(study).switch_time_s.tolist() == [0, 0, 60, 120]
