"""The guards and the jobs, on a server that each test starts."""

import json
import socket
import threading
import time
from urllib.parse import urlsplit

import pytest

import netavail
from netavail import limits
from netavail.analysis.execution.progress import watcher
from netavail.api.changes import apply_change
from netavail.app.jobs import Jobs
from netavail.app.scenarios import Step
from tests.app.client import done, request
from tests.studies import EXAMPLES, close, errors, rows


def test_only_its_own_page_gets_an_answer(served):
    address = served()
    assert urlsplit(address).hostname == "127.0.0.1"
    own = f"http://{urlsplit(address).netloc}"
    for method, path in (("GET", ""), ("GET", "view"), ("GET", "static/app.js"), ("PUT", "upload")):
        assert request(address, path, method, Origin=own)[0] == 200
        for wrong in ("/", "/wrong/"):
            assert request(address, wrong + path, method)[0] == 403
        assert request(address, path, method, Host="example.invalid")[0] == 403
        for origin in ("http://example.invalid", "null", "http://127.0.0.1:1"):
            assert request(address, path, method, Origin=origin)[0] == 403
    for path in ("static/..%2Fserver.py", "static/page.html", "files/0"):
        assert request(address, path)[0] == 404
    assert request(address, "do/change", "POST", "[1]")[0] == 400


def test_no_file_is_read_but_those_that_were_dropped(served, tmp_path):
    address = served()
    (tmp_path / "secret.csv").write_text("item,unit,cuts_per_100km_year,mdt_h\nhidden,km,1,1\n")
    links = "link,from,to,length_km,cable\nL,A,B,1,hidden\n"
    request(address, "upload?batch=a&name=links.csv", "PUT", links)
    for setting in ("catalog", "logo", "geometry"):
        settings = f"setting,value\n{setting},{tmp_path / 'secret.csv'}\n"
        settings += "" if setting == "catalog" else "catalog,cables\n"
        sent = request(address, "upload?batch=a&name=../../settings.csv", "PUT", settings)
        assert json.loads(sent[1])["key"] == "a/settings.csv"
        done(address, "open", file="a/")
        view = json.loads(request(address, "view")[1])
        assert "did not come with" in view["problems"][0]["message"] and not view["scenarios"]
    assert done(address, "open", file=str(EXAMPLES / "backbone.xlsx"))["state"] == "failed"
    too_large = request(address, "upload?name=x.xlsx", "PUT", bytes(limits.FILE_BYTES + 1))
    assert too_large[0] == 413


def test_a_busy_port(command):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        status, _, said = command("open", "--no-browser", "--port", ours.getsockname()[1])
    assert status == 2 and "is in use" in said


def test_quit_ends_it(served):
    request(served(), "do/quit", "POST", "{}")
    assert served.process.wait(30) == 0


def test_a_job_is_cancelled_or_fails_plainly():
    jobs, finished, ended = Jobs(), [], threading.Event()

    def endless():
        try:
            while True:
                watcher.get()("Counting", 0.5)
                time.sleep(0.01)
        finally:
            ended.set()

    job = jobs.start("", endless)
    assert jobs.start("", lambda: finished.append(1)) is None
    jobs.cancel()
    assert ended.wait(30) and job.state == "cancelled" and not finished
    job = jobs.start("", lambda: 1 / 0)
    while job.state == "running":
        time.sleep(0.01)
    assert "The calculation failed" in job.problems[0].message


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ({"kind": "length", "link": "Madrid-Zaragoza", "value": "400"}, "length_km"),
        ({"kind": "rate", "item": "land", "value": "0.1"}, "cuts_per_100km_year"),
        ({"kind": "capacity", "link": "Madrid-Zaragoza", "value": "9000"}, "capacity_gbps"),
        ({"kind": "duplicate", "bom": "access", "item": "add-drop"}, "redundancy"),
        ({"kind": "service", "service": "Campus coast", "protection": "1+1"}, "protection"),
    ],
)
def test_a_change_changes_just_that(backbone, tmp_path, typed, cell):
    after = apply_change(backbone, typed, tmp_path / "s.xlsx").study
    found = netavail.difference(backbone, after).changes
    found = found[found.column != "format"]
    assert cell in set(found.column) and found.row.nunique() == 1


def test_changes_cost_what_improve_charges(backbone, tmp_path):
    start = Step(backbone)
    link = {"kind": "link", "from": "A Coruña", "to": "Bilbao", "length": "560", "cable": "land"}
    step = start.after_change(
        {"kind": "separate", "risk": "Sevilla river crossing"}, tmp_path / "a.xlsx"
    )
    assert step.cost == backbone.risk["Sevilla river crossing"].separation_cost
    built = start.after_change(link | {"bom": "land line"}, tmp_path / "b.xlsx")
    typed = {"kind": "service", "service": "Galicia backhaul", "protection": "1:1"}
    protected = built.after_change(typed, tmp_path / "c.xlsx")
    assert (built.cost, protected.cost) == close((420_000, 72_000))
    assert rows(protected.study).minutes_per_year["Galicia backhaul"] == close(33.30, 1e-3)
    assert (
        start.after_change(link | {"length": "600"}, tmp_path / "e.xlsx").cost is None
    )  # no cable price
    assert (
        "Unknown node"
        in errors(start.after_change, link | {"to": "X"}, tmp_path / "d.xlsx")[0].message
    )
