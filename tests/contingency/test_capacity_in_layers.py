"""A carried link has no more than its carrier's bandwidth. Figures are closed forms."""

import pytest

import netavail
from netavail.analysis.analysis import Analysis
from netavail.contingency.allocation.holdings import carrier_overloads
from netavail.engine.structures.structure import incidence
from tests.studies import FAULTS, FIBRE, cable, close, edit, links, rows, service

NORTH = cable(300)
SOUTH = cable(320)
EITHER = 1 - (1 - NORTH) * (1 - SOUTH)
BOTH = NORTH * SOUTH
BUNDLE = service("bundle", protection="split", working="north", backup="south", bandwidth_gbps=200)


def fault(name):
    return netavail.load(FAULTS / "combined" / name)


def carried(name, carrier, a="P", b="Q", **more):
    return {"link": name, "from": a, "to": b, "carried_by": carrier, **more}


def over_two_ducts(upper_links, *services):
    """Return a study with the fibres north and south from A to B, and links above them."""
    north, south = links("A-B:300 A-B:320")
    ducts = [north | {"link": "north"}, south | {"link": "south"}]
    return netavail.from_frames(catalog=[FIBRE], links=ducts + upper_links, services=list(services))


def on_a_bundle(*services):
    """The link LAG has 200 Gb/s, and 100 while one of the two ducts is cut."""
    return over_two_ducts([carried("LAG", "bundle")], BUNDLE, *services)


def upper(name, gbps, protection="none", a="P", b="Q", **more):
    """Return a service of the upper layer."""
    return service(name, a, b, protection, bandwidth_gbps=gbps, **more)


def test_a_link_on_a_split_carrier_has_the_share_of_the_routes_that_are_up():
    traffic = rows(fault("split-carrier")).loc["traffic"]
    assert traffic.unavailability == close(EITHER)
    assert traffic.minutes_per_year == close(1336.64, 1e-5)
    assert traffic.cut_off_minutes_per_year == close(525600 * BOTH, 1e-6)


def test_a_link_with_no_capacity_has_its_carriers_bandwidth():
    answer = netavail.evaluate(fault("carrier-unlimited"))
    big = answer.services.set_index("service").loc["big"]
    assert big.unavailability == close(1)
    assert not big.meets_target
    assert any("big cannot be carried: link IP is full" in warning for warning in answer.warnings)


def test_links_on_one_carrier_share_its_bandwidth(tmp_path):
    study = fault("carrier-twice")
    assert "IP1, IP2 have 200 Gb/s together, but their carrier wave only 100" in study.warnings[0]
    assert rows(study).unavailability["traffic"] == close(1)
    netavail.save(study, tmp_path / "study")
    edit(tmp_path / "study" / "services.csv", "180", "100")
    assert rows(netavail.load(tmp_path / "study")).unavailability["traffic"] == close(NORTH)


@pytest.mark.parametrize("protection", ["none", "restoration", "ecmp"])
def test_a_carrier_limits_a_study_in_which_no_link_has_a_capacity(protection):
    fits = rows(on_a_bundle(upper("s", 100, protection)))
    assert fits.unavailability["s"] == close(BOTH)
    too_large = rows(on_a_bundle(upper("s", 101, protection)))
    assert too_large.unavailability["s"] == close(EITHER)


def test_circuits_keep_their_room_by_priority_and_then_in_sheet_order():
    study = on_a_bundle(
        upper("first in the sheet", 30),
        upper("second in the sheet", 30),
        upper("small", 10),
        upper("gold", 60, priority=1),
    )
    assert rows(study).unavailability.tolist() == close([BOTH, BOTH, EITHER, BOTH, BOTH])


@pytest.mark.parametrize("protection", ["1+1", "restoration", "shared"])
def test_a_displaced_circuit_takes_another_route(protection):
    fibre = {"link": "dark", "from": "P", "to": "Q", "length_km": 900, "cable": "fibre"}
    backup = None if protection == "restoration" else "dark"
    circuit = upper("s", 150, protection, working="LAG", backup=backup)
    spare = {"spare_gbps": 150}
    study = over_two_ducts([carried("LAG", "bundle"), fibre | spare], BUNDLE, circuit)
    assert rows(study).unavailability["s"] == close(EITHER * cable(900))


def test_a_displaced_carrier_takes_down_every_layer_above_it():
    upper_links = [
        carried("LAG", "bundle"),
        carried("tunnel", "pipe", "R", "S", capacity_gbps=10),
        carried("vlan", "R > S", "T", "U", capacity_gbps=1),
    ]
    services = (upper("pipe", 150), upper("top", 1, "restoration", "T", "U"))
    study = over_two_ducts(upper_links, BUNDLE, *services)
    assert rows(study).unavailability["top"] == close(EITHER)
    assert set(netavail.explain(study, "top").shortages.full_link) == {"LAG"}


def test_networks_in_different_layers_share_a_carrier_and_the_lower_comes_first():
    upper_links = [
        carried("low", "bundle"),
        carried("high", "bundle", "R", "S"),
        carried("over low", "P > Q", "S", "T", capacity_gbps=1),
    ]
    services = (upper("b", 60, "ecmp", "R", "S"), upper("a", 60, "ecmp"))
    study = over_two_ducts(upper_links, BUNDLE, *services)
    assert rows(study).unavailability[["a", "b"]].tolist() == close([BOTH, EITHER])
    simulated = netavail.simulate(study, years=300).services.set_index("service")
    assert simulated.unavailability_high["a"] < EITHER / 10 < simulated.unavailability_low["b"]


def test_a_route_over_two_links_of_one_carrier_needs_its_room_twice():
    fibre = {"link": "dark", "from": "P", "to": "R", "length_km": 900, "cable": "fibre"}
    upper_links = [carried("there", "bundle"), carried("back", "bundle", "Q", "R"), fibre]
    circuit = upper("s", 60, "restoration", "P", "R", working="dark")
    study = over_two_ducts(upper_links, BUNDLE, circuit)
    assert rows(study).unavailability["s"] == close(cable(900) * EITHER)


def test_spare_capacity_on_two_links_of_one_carrier_cannot_have_the_same_room():
    upper_links = [
        carried("first", "bundle") | {"spare_gbps": 60},
        carried("second", "bundle", "Q", "R") | {"spare_gbps": 60},
        *links("P-Q:900 Q-R:900"),
    ]
    services = (
        upper("a", 60, "shared", working="P-Q", backup="first"),
        upper("b", 60, "shared", "Q", "R", working="Q-R", backup="second"),
    )
    table = rows(over_two_ducts(upper_links, BUNDLE, *services))
    expected = [cable(900) * BOTH, cable(900) * EITHER]
    assert table.unavailability[["a", "b"]].tolist() == close(expected, 1e-6)


def test_a_carrier_that_can_never_be_full_adds_nothing_to_the_answer():
    assert "short_minutes_per_year" not in rows(on_a_bundle(upper("s", 10)))


def test_a_service_with_no_bandwidth_is_said_not_to_be_counted():
    study = on_a_bundle(upper("s", 10), upper("unknown", None))
    (warning,) = study.warnings
    assert "No bandwidth is given for unknown" in warning
    assert on_a_bundle(upper("unknown", None)).warnings == ()


def test_an_overloaded_carrier_is_named_also_where_only_a_backup_loses_its_room():
    wave = service("wave", working="north", bandwidth_gbps=10)
    upper_links = [carried("IP1", "wave"), carried("IP2", "south", capacity_gbps=40)]
    circuit = upper("s", 40, "1+1", working="IP2", backup="IP1")
    analysis = Analysis(over_two_ducts(upper_links, wave, circuit))
    assert analysis.outcome.unavailability[1] == close(SOUTH)
    (warning,) = carrier_overloads(analysis.study, analysis.sharing.held)
    assert "circuits hold 40 Gb/s on IP1, but the carrier wave has only 10" in warning.message


def test_a_link_on_a_bundle_has_half_its_capacity_with_one_duct_cut():
    analysis = Analysis(fault("split-carrier"))
    north = analysis.routed.network.element_index["link", "north"]
    states = incidence([(), (north,)], len(analysis.routed.out_probability))
    assert analysis.sharing.allocator.link_capacities(states)[:, 2].tolist() == [200, 100]


def test_every_command_counts_the_carrier():
    study = fault("split-carrier")
    assert rows(study, down=["north"]).status["traffic"] == "lost"
    shortages = netavail.explain(study, "traffic").shortages
    assert shortages.failure.tolist() == ["link south", "link north"]
    assert set(shortages.full_link) == {"LAG"}
    compared = netavail.compare(study, schemes=["ecmp", "restoration"], services=["traffic"])
    assert compared.services.unavailability.tolist() == close([EITHER, EITHER])
    swept = netavail.sweep(study, "links.scale", [1, 2], services=["traffic"]).points
    either_when_doubled = 1 - (1 - cable(600)) * (1 - cable(640))
    assert swept.unavailability.tolist() == close([EITHER, either_when_doubled])
    # Nearly every cut lasts longer than the target allows, and 1.86 are expected in a year.
    breach = netavail.sla(study).services.set_index("service").breach_probability["traffic"]
    assert 0.8 < breach < 0.85
    simulated = netavail.simulate(study, years=500, confidence=0.999).services.set_index("service")
    assert (
        simulated.unavailability_low["traffic"] < EITHER < simulated.unavailability_high["traffic"]
    )
    assert any(
        "unlimited" in warning for warning in netavail.matrix(on_a_bundle(upper("s", 160))).warnings
    )
