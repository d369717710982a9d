"""A change in the app gives the figures of the same change made in the files, at its plain cost."""

import json
from typing import NamedTuple

import pytest

from tests.studies import close

COST_PER_GBPS_KM = 2
COST_PER_KM = 100
CARD_PRICE = 700
FILES = {
    "catalog": (
        "item,unit,fit,cuts_per_100km_year,mdt_h,price\n"
        "fibre,km,,0.3,12,\n"
        f"card,piece,5000,,4,{CARD_PRICE}\n"
    ),
    "boms": "bom,item,quantity,redundancy\nstation,card,1,\n",
    "nodes": "node,bom\nA,station\nB,station\nC,station\nD,station\n",
    "links": (
        "link,from,to,length_km,cable,capacity_gbps\n"
        "A-B,A,B,100,fibre,\n"
        "B-C,B,C,120,fibre,\n"
        "A-C,A,C,150,fibre,\n"
        "C-D,C,D,80,fibre,40\n"
    ),
    "risks": "risk,members,shared_km,cable,separation_cost\nduct,A-B; A-C,5,fibre,9000\n",
    "services": (
        "service,from,to,protection,bandwidth_gbps,target,customer\n"
        "plain,A,B,none,10,99.99 %,Bank\n"
        "paired,A,C,1+1,10,99.995 %,Bank\n"
        "spur,C,D,none,10,99.9 %,Shop\n"
    ),
    "settings": (
        f"setting,value\ncost_per_gbps_km,{COST_PER_GBPS_KM}\ncost_per_km,{COST_PER_KM}\n"
    ),
}
HELD_GBPS_KM = 10 * 100 + 10 * (150 + 100 + 120) + 40 * 80
NETWORK_COST = 4 * CARD_PRICE + 450 * COST_PER_KM + HELD_GBPS_KM * COST_PER_GBPS_KM


class Change(NamedTuple):
    typed: dict[str, str]  # into the app's form
    in_files: tuple[str, str, str]  # the same change: the sheet, its old text and its new text
    cost: float | None


CHANGES = {
    "protect": Change(
        {"kind": "service", "service": "plain", "protection": "1+1"},
        ("services", "plain,A,B,none", "plain,A,B,1+1"),
        10 * (150 + 120) * COST_PER_GBPS_KM,
    ),
    "unprotect": Change(
        {"kind": "service", "service": "paired", "protection": "none"},
        ("services", "paired,A,C,1+1", "paired,A,C,none"),
        -10 * (100 + 120) * COST_PER_GBPS_KM,
    ),
    "separate": Change(
        {"kind": "separate", "risk": "duct"},
        ("risks", "duct,A-B; A-C,5,fibre,9000", "one,A-B,5,fibre,\nother,A-C,5,fibre,"),
        9000,
    ),
    "duplicate": Change(
        {"kind": "duplicate", "bom": "station", "item": "card"},
        ("boms", "station,card,1,", "station,card,1,1+1"),
        4 * CARD_PRICE,
    ),
    "lengthen": Change(
        {"kind": "length", "link": "C-D", "value": "200"},
        ("links", "C,D,80", "C,D,200"),
        120 * (COST_PER_KM + 40 * COST_PER_GBPS_KM),
    ),
    "widen": Change(
        {"kind": "capacity", "link": "C-D", "value": "100"},
        ("links", "80,fibre,40", "80,fibre,100"),
        60 * 80 * COST_PER_GBPS_KM,
    ),
    "fewer cuts, at a given cost": Change(
        {"kind": "rate", "item": "fibre", "value": "0.1", "cost": "1234"},
        ("catalog", "0.3", "0.1"),
        1234,
    ),
    "better cards, at no known cost": Change(
        {"kind": "rate", "item": "card", "value": "1000"}, ("catalog", "5000", "1000"), None
    ),
    "build": Change(
        {"kind": "link", "from": "B", "to": "D", "length": "90", "cable": "fibre"},
        ("links", "C-D,C,D", "B-D,B,D,90,fibre,\nC-D,C,D"),
        90 * COST_PER_KM,
    ),
}


def write_study(folder, *changes):
    """The study as a folder of CSV files, with the changes of these names made in its text."""
    texts = dict(FILES)
    for name in changes:
        sheet, old, new = CHANGES[name].in_files
        assert texts[sheet].count(old) == 1
        texts[sheet] = texts[sheet].replace(old, new)
    folder.mkdir(exist_ok=True)
    for sheet, text in texts.items():
        (folder / f"{sheet}.csv").write_text(text)
    return folder


@pytest.fixture
def opened(app, tmp_path):
    app.open(write_study(tmp_path / "study"))
    return app


@pytest.fixture
def run_with(answer_of, tmp_path):
    """The services that `run` gives, with the changes of these names made in the files."""

    def run(*changes):
        return answer_of("run", write_study(tmp_path / "changed", *changes))["services"]

    return run


def make(app, *changes):
    for name in changes:
        app.do("change", **CHANGES[name].typed)


def minutes(services):
    return [service["minutes_per_year"] for service in services]


def missed(services):
    return sum(service["meets_target"] is False for service in services)


def minutes_shown(app):
    return [row[2].value for row in app.tables()["services"]]


def money(cost):
    return "not known" if cost is None else f"{cost:,.0f}"


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_has_the_figures_of_the_changed_files_and_its_cost(opened, run_with, name):
    make(opened, name)
    assert minutes_shown(opened) == close(minutes(run_with(name)))
    cost = CHANGES[name].cost
    before, after = opened.tables()["steps"]
    assert before[-1].text == money(NETWORK_COST)
    assert after[-2].text == money(cost)
    assert after[-1].text == money(None if cost is None else NETWORK_COST + cost)


def test_each_step_has_the_totals_of_the_changes_so_far(opened, run_with):
    names = ["separate", "protect", "duplicate"]
    make(opened, *names)
    for count, row in enumerate(opened.tables()["steps"]):
        services = run_with(*names[:count])
        assert row[1].value == close(sum(minutes(services)))
        assert row[2].value == missed(services)
        spent = sum(CHANGES[name].cost for name in names[:count])
        assert row[-1].text == money(NETWORK_COST + spent)
    assert count == len(names)
    assert missed(run_with()) > missed(services)


def test_the_services_that_change_are_listed_before_and_after(opened, run_with):
    make(opened, "protect", "lengthen")
    listed = {row[0].text: row[1:] for row in opened.tables()["effects"]}
    assert list(listed) == ["plain", "spur"]
    for before, after in zip(run_with(), run_with("protect", "lengthen"), strict=True):
        if row := listed.get(before["service"]):
            assert [row[0].value, row[1].value] == close(minutes([before, after]))
            assert row[2].text == ("yes" if after["meets_target"] else "MISSED")


def test_scenarios_side_by_side(opened, run_with):
    scenarios = [[], ["separate", "protect"], ["lengthen"]]
    for names in scenarios[1:]:
        opened.do("choose", place=0)
        make(opened, *names)
    _, *columns = zip(*opened.tables()["scenarios"], strict=True)
    for names, column in zip(scenarios, columns, strict=True):
        services = run_with(*names)
        _, added_cost, targets_missed, all_services, *by_service = (cell.text for cell in column)
        assert added_cost == money(sum(CHANGES[name].cost for name in names))
        assert targets_missed == str(missed(services))
        assert all_services == f"{sum(minutes(services)):,.2f}"
        for text, service in zip(by_service, services, strict=True):
            assert text.split()[0] == f"{service['minutes_per_year']:,.2f}"
            assert ("MISSED" in text) == (not service["meets_target"])


def test_one_unknown_cost_makes_the_sum_unknown(opened):
    make(opened, "better cards, at no known cost", "separate")
    tables = opened.tables()
    assert [cell.text for cell in tables["steps"][-1][-2:]] == ["9,000", "not known"]
    assert tables["scenarios"][1][-1].text == "not known"


def test_undo_takes_back_one_step_at_a_time(opened, run_with):
    names = ["separate", "protect", "duplicate"]
    make(opened, *names)
    while names:
        opened.do("undo")
        names.pop()
        assert minutes_shown(opened) == close(minutes(run_with(*names)))
        assert len(opened.tables()["steps"]) == 1 + len(names)
    assert len(opened.view()["scenarios"]) == 1


def test_choosing_and_discarding_leave_the_other_scenarios_alone(opened, run_with):
    for name in ("protect", "lengthen", "duplicate"):
        opened.do("choose", place=0)
        make(opened, name)
    opened.do("choose", place=2)
    assert minutes_shown(opened) == close(minutes(run_with("lengthen")))
    opened.do("discard")
    for place, names in enumerate([[], ["protect"], ["duplicate"]]):
        opened.do("choose", place=place)
        assert minutes_shown(opened) == close(minutes(run_with(*names)))


def test_a_scenario_is_saved_and_reported_with_its_changes(opened, run_with, answer_of, tmp_path):
    make(opened, "separate", "protect")
    expected = minutes(run_with("separate", "protect"))
    assert opened.view()["unsaved"]
    saved = tmp_path / "saved.xlsx"
    saved.write_bytes(opened.fetch(opened.do("save")))
    assert minutes(answer_of("run", saved)["services"]) == close(expected)
    assert not opened.view()["unsaved"]
    report = json.loads(opened.fetch(opened.do("report", ending=".json")))
    assert minutes(report["services"]) == close(expected)
    assert report["draft"], "it is not the network as it is"
    make(opened, "duplicate")
    assert opened.view()["unsaved"]


def test_a_tool_works_on_the_scenario_that_is_shown(opened, answer_of, tmp_path):
    make(opened, "protect")
    opened.do("tool", tool="sla")
    found = json.loads(opened.fetch(opened.do("report", of="tool", ending=".json")))
    expected = answer_of("sla", write_study(tmp_path / "changed", "protect"))
    assert minutes(found["services"]) == close(minutes(expected["services"]))
    assert found["draft"]


@pytest.mark.parametrize("budget", ["", "10000"])
def test_a_plan_is_taken_over_with_the_figures_of_improve(opened, answer_of, tmp_path, budget):
    plan = answer_of("improve", tmp_path / "study", *(["--budget", budget] if budget else []))
    opened.do("tool", tool="improve", budget=budget)
    opened.do("take")
    after = [service["minutes_per_year_after"] for service in plan["services"]]
    assert minutes_shown(opened) == close(after)
    cost = sum(move["cost"] for move in plan["moves"])
    assert cost > 0
    assert opened.tables()["steps"][-1][-2].text == money(cost)
