"""Routes that must be chosen together: over protected carriers, and to some of several ends."""

from itertools import combinations, permutations, product
from math import prod
from random import Random

import networkx as nx
import pytest

import netavail
from tests.studies import FAULTS, FIBRE, cable, close, first, links, network, rows, service

NOT_PROVED = "not proved best"


def chance_of(is_down, km_of):
    """Return the chance that `is_down` holds, by going through every state of some cables."""
    total = 0.0
    for flags in product((False, True), repeat=len(km_of)):
        cut = {name for name, flag in zip(km_of, flags, strict=True) if flag}
        if is_down(cut):
            total += prod(cable(km) if n in cut else 1 - cable(km) for n, km in km_of.items())
    return total


def over_waves(km_of, waves, carried, *services):
    """Parallel fibres from A to B, waves on one or two of them, and links on the waves."""
    fibres = [
        {"link": name, "from": "A", "to": "B", "length_km": km, "cable": "fibre"}
        for name, km in km_of.items()
    ]
    riding = [
        {"link": name, "from": a, "to": b, "carried_by": wave}
        for name, (a, b, wave) in carried.items()
    ]
    carriers = [
        service(name, protection="1+1", working=on[0], backup=on[1])
        if len(on) == 2
        else service(name, working=on[0])
        for name, on in waves.items()
    ]
    return netavail.from_frames(
        catalog=[FIBRE], links=fibres + riding, services=[*carriers, *services]
    )


def test_a_pair_does_not_ride_two_waves_on_the_same_fibres():
    chosen = rows(netavail.load(FAULTS / "combined" / "choice-protected")).loc["chosen"]
    assert chosen.unavailability == close(cable(300) * cable(310) * cable(400) * cable(410), 1e-6)
    assert NOT_PROVED not in chosen.note


@pytest.mark.parametrize("seed", range(12))
def test_the_pair_over_protected_waves_is_the_best_of_all(seed):
    random = Random(seed)
    km_of = {f"f{n}": random.randint(50, 900) for n in range(5)}
    waves = {f"w{n}": random.sample(list(km_of), random.choice([1, 2, 2, 2])) for n in range(5)}
    carried = {f"L{n}": ("RA", "RB", wave) for n, wave in enumerate(waves)}
    study = over_waves(km_of, waves, carried, service("s", "RA", "RB", "1+1"))
    best = min(
        prod(cable(km_of[fibre]) for fibre in {*one, *other})
        for one, other in combinations(waves.values(), 2)
    )
    chosen = rows(study).loc["s"]
    assert chosen.unavailability == close(best, 1e-6)
    assert NOT_PROVED not in chosen.note


@pytest.mark.parametrize("seed", range(4))
def test_a_pair_of_several_hops_is_as_good_as_any_that_can_be_written(seed):
    random = Random(seed)
    prism = nx.circular_ladder_graph(3)
    fibres = links(" ".join(f"N{a}-N{b}:{random.randint(50, 500)}" for a, b in prism.edges))
    routers = nx.complete_graph(random.sample(range(6), 4))
    waves = [service(f"w{a}{b}", f"N{a}", f"N{b}", "1+1") for a, b in routers.edges]
    riding = [
        {"link": f"I{a}{b}", "from": f"R{a}", "to": f"R{b}", "carried_by": f"w{a}{b}"}
        for a, b in routers.edges
    ]
    source, target = list(routers)[:2]
    paths = nx.all_simple_paths(routers, source, target)
    routes = [" > ".join(f"R{router}" for router in path) for path in paths]
    chosen = service("chosen", f"R{source}", f"R{target}", "1+1")
    written = [
        chosen | {"service": f"written {n}", "working": working, "backup": backup}
        for n, (working, backup) in enumerate(combinations(routes, 2))
    ]
    study = netavail.from_frames(
        catalog=[FIBRE], links=fibres + riding, services=[*waves, chosen, *written]
    )
    down = rows(study).unavailability
    assert down["chosen"] == close(down.filter(like="written").min(), 1e-3)


KM_OF = {"f1": 300, "f2": 310, "f3": 400, "f4": 410}
WAVES = {"wx": ["f1", "f2"], "wy": ["f1", "f2"], "wz": ["f3", "f4"]}
ALL_FOUR = prod(map(cable, KM_OF.values()))


def test_a_given_working_route_gets_a_backup_on_other_fibres():
    carried = {name: ("RA", "RB", f"w{name.lower()}") for name in "XYZ"}
    study = over_waves(KM_OF, WAVES, carried, service("s", "RA", "RB", "1+1", working="Y"))
    chosen = rows(study).loc["s"]
    assert (chosen.working, chosen.backup) == ("Y", "Z")


def test_fibres_are_seen_through_two_layers_of_protection():
    waves = WAVES | {"wv": ["f1", "f2"], "wu": ["f1", "f2"], "wt": ["f3", "f4"]}
    carried = {name: ("RA", "RB", f"w{name.lower()}") for name in "XYZVUT"}
    tunnels = {"P": "XY", "Q": "VU", "R": "ZT"}
    carried |= {name: ("SA", "SB", f"t{name}") for name in tunnels}
    between = [
        service(f"t{name}", "RA", "RB", "1+1", working=on[0], backup=on[1])
        for name, on in tunnels.items()
    ]
    study = over_waves(KM_OF, waves, carried, *between, service("s", "SA", "SB", "1+1"))
    assert rows(study).loc["s"].unavailability == close(ALL_FOUR, 1e-6)


def test_a_pair_over_restored_waves_that_overlap_is_not_called_best():
    fibres = links("A-B:100 A-C:100 C-B:100 A-D:150 D-B:150")
    riding = [{"link": n, "from": "RA", "to": "RB", "carried_by": f"w{n}"} for n in "XY"]
    services = [service(f"w{n}", protection="restoration") for n in "XY"]
    services.append(service("s", "RA", "RB", "1+1"))
    study = netavail.from_frames(catalog=[FIBRE], links=fibres + riding, services=services)
    assert NOT_PROVED in rows(study).loc["s"].note


def test_two_of_three_ends_are_not_put_over_one_link():
    table = rows(netavail.load(FAULTS / "combined" / "two-of-three"))
    # One end can be spared, so one may take the shorter way over H-X.
    ends = [cable(115), cable(116), 1 - (1 - cable(100)) * (1 - cable(10))]
    two_down = sum(map(prod, combinations(ends, 2))) - 2 * prod(ends)
    assert table.unavailability["chosen"] == close(two_down)
    assert table.minutes_per_year["chosen"] < table.minutes_per_year["best"] < 0.36
    assert table.note["chosen"] == "It needs 2 of its 3 ends."


@pytest.mark.parametrize("seed", range(6))
def test_the_routes_to_some_ends_are_the_best_of_all(seed):
    random = Random(seed)
    pairs = [("H", "X"), ("X", "A"), ("X", "B"), ("X", "C")]
    pairs += random.sample([("H", "A"), ("H", "B"), ("H", "C"), ("A", "B")], 3)
    km_of = {
        frozenset(pair): random.randint(5, 40) * (10 if "X" not in pair else 1) for pair in pairs
    }
    graph = nx.Graph(pairs)
    ways = [
        [set(map(frozenset, path)) for path in nx.all_simple_edge_paths(graph, "H", end)]
        for end in "ABC"
    ]
    best = min(
        chance_of(lambda cut, on=routes: sum(bool(cut & route) for route in on) > 1, km_of)
        for routes in product(*ways)
    )
    text = " ".join(f"{a}-{b}:{km_of[frozenset((a, b))]}" for a, b in pairs)
    chosen = first(network(text, service(a="H", b="A; B; C", ends_needed=2)))
    assert chosen.unavailability == close(best, 1e-6)
    assert NOT_PROVED not in chosen.note


def mesh_with_a_short_cut():
    """Five ends in a full mesh with H, and a hub X over which each has its shortest route."""
    text = " ".join(f"{a}-{b}:200" for a, b in combinations("HABCDE", 2))
    return f"{text} H-X:50 " + " ".join(f"X-{end}:10" for end in "ABCDE")


@pytest.mark.parametrize("needed", [2, 3, 4])
def test_in_a_mesh_no_two_ends_share_a_link_and_the_note_has_its_doubt(needed):
    star = service(a="H", b="A; B; C; D; E", ends_needed=needed)
    chosen = first(network(mesh_with_a_short_cut(), star))
    ends = {"over X": 60, "a": 200, "b": 200, "c": 200, "d": 200}
    assert chosen.unavailability == close(chance_of(lambda cut: len(cut) > 5 - needed, ends), 1e-4)
    assert NOT_PROVED in chosen.note


def test_many_ends_are_not_put_over_one_link_either():
    ends = [f"E{n}" for n in range(14)]
    text = "H-X:100 " + " ".join(f"X-{end}:10 H-{end}:120" for end in ends)
    chosen = first(network(text, service(a="H", b="; ".join(ends), ends_needed=12)))
    assert chosen.working.count("X") <= 2
    assert chosen.unavailability < cable(100) / 100
    assert NOT_PROVED in chosen.note


def test_an_end_makes_way_for_another(monkeypatch):
    """A can leave H-P only for H-Q, which C must then leave for H-R."""
    monkeypatch.setattr("netavail.limits.SOME_ENDS_COMBINATIONS", 1)
    text = "H-P:100 H-Q:110 H-R:300 P-A:10 P-B:10 Q-A:10 Q-C:10 R-C:10"
    chosen = first(network(text, service(a="H", b="A; B; C", ends_needed=2)))
    assert chosen.working == "H > Q > A; H > P > B; H > R > C"


def test_pairs_to_some_ends_do_not_all_take_the_same_two_links():
    text = " ".join(f"H-{hub}:{km}" for hub, km in zip("PQRS", (50, 60, 200, 210), strict=True))
    text += "".join(f" {hub}-{end}:10" for hub in "PQRS" for end in "ABC")
    chosen = first(network(text, service(a="H", b="A; B; C", protection="1+1", ends_needed=2)))
    assert chosen.unavailability < cable(50) * cable(60) / 100


@pytest.mark.parametrize("combinations_calculated", [1, 128])
def test_the_order_of_the_ends_changes_nothing(monkeypatch, combinations_calculated):
    monkeypatch.setattr("netavail.limits.SOME_ENDS_COMBINATIONS", combinations_calculated)
    text = "H-X:100 X-A:10 X-B:10 X-C:10 H-A:115 H-B:115 H-C:115"
    stars = (service(a="H", b="; ".join(ends), ends_needed=2) for ends in permutations("ABC"))
    chosen = [first(network(text, star)) for star in stars]
    assert len({frozenset(row.working.split("; ")) for row in chosen}) == 1
    assert chosen[0].minutes_per_year < 1


def test_written_routes_stay_and_the_other_ends_keep_off_them():
    text = "H-X:100 X-A:10 X-B:10 X-C:10 H-A:115 H-B:116 H-C:117"
    star = service(a="H", b="A; B; C", ends_needed=2, working="H > X > A")
    assert first(network(text, star)).working == "H > X > A; H > B; H > C"


def test_some_ends_keep_off_waves_on_the_same_fibres():
    waves = WAVES | {"wv": ["f1", "f2"], "wu": ["f5", "f6"]}
    km_of = KM_OF | {"f5": 500, "f6": 510}
    ends = {"X": "P", "Y": "Q", "Z": "Q", "V": "R", "U": "R"}
    carried = {name: ("H", end, f"w{name.lower()}") for name, end in ends.items()}
    study = over_waves(km_of, waves, carried, service("s", "H", "P; Q; R", ends_needed=2))
    assert rows(study).working["s"] == "H > P; Z; U"
