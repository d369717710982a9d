"""The app's changes: the same studies and costs as those of `improve`, and checked as cells are."""

from itertools import count

import pytest

import netavail
from netavail.app.scenarios import Step
from tests.studies import FAULTS, FIBRE, cable, close, errors, network, rows, service


@pytest.fixture
def then(tmp_path):
    numbers = count()

    def change(step, **typed):
        return step.then(typed, tmp_path / f"{next(numbers)}.xlsx")

    return change


def new_link(length, cable="fibre", **more):
    return {"kind": "link", "from": "A", "to": "B", "length": length, "cable": cable, **more}


def fault(name):
    return Step(netavail.load(FAULTS / "combined" / name))


def priced(**settings):
    """Three cards at A, and 10 Gb/s by 1+1 over 100 and 200 km."""
    return Step(
        network(
            "A-B:100 A-C:120 C-B:80",
            service(protection="1+1", working="A > B", bandwidth_gbps=10),
            catalog=[FIBRE, {"item": "card", "fit": 1000, "mdt_h": 4, "price": 700}],
            boms=[{"bom": "shelf", "item": "card", "quantity": 3}],
            nodes=[{"node": "A", "bom": "shelf"}, {"node": "B"}, {"node": "C"}],
            settings={"cost_per_gbps_km": 2, "cost_per_km": 50} | settings,
        )
    )


def test_a_new_link_joins_the_area_that_it_crosses(then):
    step = then(fault("improve-area"), **new_link("150", "duct"))
    assert step.minutes == close(252.38, 1e-4)
    assert "in the area of valley" in step.words
    assert step.cost == close(1000 + 10 * 150)


def test_a_carriers_capacity_costs_what_improve_charges(then):
    built = then(fault("improve-carrier-free"), **new_link("400", "duct"))
    protected = then(built, kind="service", service="wave", protection="1+1")
    assert (built.cost, protected.cost) == close((10_000, 40_000))


def test_a_new_link_beside_a_route_that_is_written_by_nodes(then):
    step = then(priced(), **new_link("250"))
    assert rows(step.study).working["s"] == "A-B"
    assert step.cost == close(250 * 50)


@pytest.mark.parametrize(
    ("typed", "cost"),
    [
        ({"kind": "duplicate", "bom": "shelf", "item": "card"}, 3 * 700),
        ({"kind": "length", "link": "A-B", "value": "130"}, 30 * 50 + 30 * 10 * 2),
        ({"kind": "length", "link": "A-B", "value": "130000 m", "cost": "12"}, 12),
        ({"kind": "capacity", "link": "A-B", "value": "40"}, (40 - 10) * 100 * 2),
        ({"kind": "service", "service": "s", "protection": "none"}, -200 * 10 * 2),
        (new_link("250", capacity_gbps="8"), 250 * 50 + 250 * 8 * 2),
    ],
)
def test_what_a_change_costs(then, typed, cost):
    assert then(priced(), **typed).cost == close(cost)


def test_a_spare_for_each_card_is_counted_in_words(then):
    step = then(priced(), kind="duplicate", bom="shelf", item="card")
    assert "3 working + 3 spare" in step.words


def test_a_cost_that_is_not_known(then):
    assert then(priced(), kind="rate", item="card", value="500").cost is None
    no_rate = priced(cost_per_gbps_km=None)
    assert then(no_rate, kind="service", service="s", protection="none").cost is None


def test_a_sizing_costs_the_capacity_that_it_adds():
    start = priced()
    sized = netavail.capacity(start.study).study
    raised = sum((link.capacity_gbps - 10) * link.km for link in sized.links)
    assert start.to(sized, "", None).cost == pytest.approx(2 * raised)


def test_units_are_read(then):
    start = Step(network("A-B:100", service()))
    step = then(start, kind="length", link="A-B", value="50000 m")
    assert rows(step.study).unavailability["s"] == close(cable(50))


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"kind": "length", "link": "A-B", "value": "-5"}, "cannot be negative"),
        ({"kind": "length", "link": "A-B", "value": "1,500"}, "decimal mark"),
        ({"kind": "length", "link": "A-B", "value": "5 kg"}, "does not fit"),
        ({"kind": "length", "link": "A-B", "value": "-"}, "not a number"),
        ({"kind": "length", "link": "A-X", "value": "5"}, "Unknown link"),
        ({"kind": "capacity", "link": "A-B", "value": "5"}, "load of 10"),
        ({"kind": "rate", "item": "card", "value": "many"}, "not a number"),
        ({"kind": "service", "service": "s", "protection": "1+1", "working": "A > X"}, "'X'"),
        ({"kind": "duplicate", "bom": "shelf", "item": "fibre"}, "no BOM"),
        ({"kind": "separate", "risk": "none"}, "Unknown risk"),
        (new_link("10", "copper"), "Unknown item"),
        (new_link("10", bom="rack"), "Unknown BOM"),
        (new_link("10", to="A"), "starts and ends"),
        (new_link("10", cost="cheap"), "not a number"),
    ],
)
def test_bad_values_are_refused_as_in_a_file(then, typed, words):
    assert words in errors(then, priced(), **typed)[0].message
