"""`max_km` over carriers whose other ways are longer than their working routes."""

from itertools import combinations

import pytest

import netavail
from netavail.messages import LANGUAGES, Audience, worded_for
from tests.studies import FAULTS, FIBRE, cable, close, links, rows, service

TRIANGLE = "A-B:100 A-C:300 C-B:400"


def over(fibres, *services, carried=(("RA", "RB", "wave"),)):
    """Return a study of fibres, and of links that are each given as two ends and a carrier."""
    riding = [
        {"link": f"{a}-{b}", "from": a, "to": b, "carried_by": carrier} for a, b, carrier in carried
    ]
    fibres = links(fibres) if isinstance(fibres, str) else fibres
    return netavail.from_frames(catalog=[FIBRE], links=fibres + riding, services=list(services))


def limited(max_km, protection="none", **more):
    return service("s", "RA", "RB", protection, max_km=max_km, **more)


def warning_of(study, **options):
    """Return the warning about a max_km that can be passed, or an empty text."""
    warnings = netavail.evaluate(study, **options).warnings
    return " ".join(warning for warning in warnings if "can pass max_km" in warning)


def test_a_backup_of_2000_km_under_a_limit_of_200_is_named():
    study = netavail.load(FAULTS / "combined" / "maxkm-carrier")
    said = "Carrier wave counts as 100 km, but its longest route is 2,000 km."
    assert warning_of(study).startswith("lowlat can pass max_km")
    assert said in warning_of(study)
    assert said in rows(study).note["lowlat"]


def test_the_remedy_gives_the_strict_figure():
    study = over("A-B:100 A-B-2:2000", service("wave", protection="1+1", max_km=200), limited(200))
    assert not warning_of(study)
    assert rows(study).unavailability["s"] == close(cable(100))
    assert round(rows(study).minutes_per_year["s"], 2) == 215.91


@pytest.mark.parametrize("scheme", ["1+1", "restoration", "segment", "ring", "ecmp", "split"])
def test_it_is_said_only_if_the_longest_way_passes_the_limit(scheme):
    fibres = [link | {"ring": "R"} for link in links(TRIANGLE)]
    wave = service("wave", protection=scheme)
    assert "longest route is 700 km" in warning_of(over(fibres, wave, limited(699)))
    assert not warning_of(over(fibres, wave, limited(700)))


def test_a_restored_carrier_may_go_further_than_its_backup():
    fibres = f"{TRIANGLE} C-D:500 D-B:600"
    wave = service("wave", protection="restoration")
    assert "longest route is 1,400 km" in warning_of(over(fibres, wave, limited(800)))
    assert not warning_of(over(fibres, wave | {"max_km": 1000}, limited(800)))


def test_in_a_mesh_a_restored_carrier_is_bounded_by_its_own_limit():
    mesh = " ".join(f"{a}-{b}:100" for a, b in combinations("ABCDEFGH", 2))
    wave = service("wave", protection="restoration")
    assert "a route of any length" in warning_of(over(mesh, wave, limited(650)))
    assert not warning_of(over(mesh, wave, limited(700)))
    assert "may be up to 550 km" in warning_of(over(mesh, wave | {"max_km": 550}, limited(400)))
    assert not warning_of(over(mesh, wave | {"max_km": 550}, limited(550)))


def test_a_span_carrier_cannot_take_two_detours_that_together_pass_its_limit():
    fibres = "A-C:100 A-C-2:300 C-B:100 C-B-2:400"
    wave = service("wave", protection="span", max_km=600)
    assert "longest route is 500 km" in warning_of(over(fibres, wave, limited(450)))
    assert not warning_of(over(fibres, wave, limited(500)))


@pytest.mark.parametrize("scheme", ["none", "restoration"])
def test_the_detours_of_carriers_in_a_row_add_up(scheme):
    waves = [service("wave", protection="1+1"), service("other", b="C", protection="1+1")]
    carried = [("RA", "RC", "wave"), ("RC", "RB", "other")]
    assert "Carrier wave" in warning_of(
        over(TRIANGLE, *waves, limited(1199, scheme), carried=carried)
    )
    assert not warning_of(over(TRIANGLE, *waves, limited(1200, scheme), carried=carried))


def test_it_is_seen_through_a_layer_between():
    carried = [("OA", "OB", "wave"), ("RA", "RB", "odu")]
    wave = service("wave", protection="1+1")
    odu = service("odu", "OA", "OB")
    study = over(TRIANGLE, wave, odu, limited(200), carried=carried)
    assert "Carrier odu counts as 100 km, but its longest route is 700 km" in warning_of(study)
    study = over(TRIANGLE, wave, odu | {"max_km": 200}, limited(None), carried=carried)
    assert warning_of(study, services=["s"]).startswith("odu can pass")


def test_a_customer_is_told_without_the_carriers_name():
    study = over(TRIANGLE, service("wave", protection="1+1"), limited(200, customer="Bank"))
    note = rows(study, customer="Bank").note["s"]
    assert "length limit" in note
    assert "wave" not in note
    assert "zulässige Länge" in worded_for(note, Audience(LANGUAGES["de"]))
