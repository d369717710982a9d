"""The impact of a failure state: against the enumerator, and alike wherever it is shown."""

import networkx as nx
import pytest
from hypothesis import given, settings

import netavail
from netavail.analysis.analysis import Analysis
from netavail.contingency.single_failures import single_failures
from tests.enumerator import networks, plants
from tests.stacks import stacks
from tests.studies import EXAMPLES, FIBRE, links, network, rows, service, uniform


def impacts_of(study, *down):
    """Return each service's impact, and whether it is rerouted, as `run --down` gives them."""
    table = rows(study, down=down)
    return {name: (row.impact, row.rerouted) for name, row in table.iterrows()}


def impacts_on_the_map(study, *down):
    """Return the same for each single failure, as the report's map finds them all at once."""
    analysis = netavail.evaluate(study, down=down).analysis
    failures = single_failures(analysis.state, len(study.services))
    assert failures.room_is_fully_judged
    return {
        element: {
            name: (failures.words[impact], rerouted)
            for name, impact, rerouted in zip(study.service, impacts, moves, strict=True)
        }
        for element, impacts, moves in zip(failures.failed, *failures.impacts, strict=True)
    }


@pytest.mark.parametrize(
    ("down", "expected"),
    [
        ("A-B-1", {"bare": ("lost", False), "pair": ("unprotected", True)}),
        ("A-B-2", {"bare": ("none", False), "pair": ("unprotected", False)}),
        ("A-B-3", {"bare": ("none", False), "pair": ("none", False)}),
        ("B-C", {"bare": ("none", False), "pair": ("none", False)}),
    ],
)
def test_fixed_routes_notice_only_failures_on_those_routes(down, expected):
    study = network(
        "A-B-1:10 A-B-2:20 A-B-3:30 B-C:10",
        service("bare", working="A-B-1"),
        service("pair", protection="1+1", working="A-B-1", backup="A-B-2"),
    )
    assert impacts_of(study, down) == expected


@pytest.mark.parametrize(
    ("down", "expected"),
    [
        (["A-B-1"], ("less protected", True)),
        (["A-B-3"], ("less protected", False)),
        (["A-B-1", "A-B-2"], ("unprotected", True)),
        (["A-B-2", "A-B-3"], ("unprotected", False)),
        (["A-B-1", "A-B-2", "A-B-3"], ("lost", False)),
        (["B-C"], ("none", False)),  # a spur is on no route between A and B
    ],
)
def test_a_restored_service_loses_its_protection_step_by_step(down, expected):
    study = network("A-B-1:10 A-B-2:20 A-B-3:30 B-C:10", service(protection="restoration"))
    assert impacts_of(study, *down) == {"s": expected}


def test_traffic_that_others_crowd_out_is_congested_though_it_stays_where_it_is():
    during = rows(netavail.load(EXAMPLES / "ecmp"), down=["A-D"]).loc["s4"]
    assert (during.status, during.impact, during.rerouted) == ("lost", "congested", False)
    assert during.note.startswith("Congested during the work.")


@pytest.mark.parametrize(("protection", "rerouted"), [("ecmp", True), ("restoration", False)])
def test_packets_move_to_a_path_without_room_but_a_circuit_does_not(protection, rerouted):
    direct, *detour = links("A-B:10 A-C:10 C-B:10")
    study = netavail.from_frames(
        catalog=[FIBRE],
        links=[direct, *(link | {"capacity_gbps": 5} for link in detour)],
        services=[service(protection=protection, bandwidth_gbps=10)],
    )
    assert impacts_of(study, "A-B") == {"s": ("congested", rerouted)}


def test_a_split_service_is_lost_with_fewer_routes_than_it_needs():
    routes = {"working": "A-B-1", "backup": "A-B-2", "backup_2": "A-B-3"}
    study = network(
        "A-B-1:10 A-B-2:20 A-B-3:30", service(protection="split", routes_needed=2, **routes)
    )
    assert rows(study, down=["A-B-1"]).status["s"] == "unprotected"
    assert rows(study, down=["A-B-1", "A-B-2"]).status["s"] == "lost"


def test_a_service_whose_spare_capacity_is_taken_is_unprotected():
    def shared(name, link, priority):
        routes = {"working": link, "backup": "A-B-3"}
        return service(name, protection="shared", bandwidth_gbps=10, priority=priority, **routes)

    study = network(
        "A-B-1:10 A-B-2:20 A-B-3:30", shared("one", "A-B-1", 1), shared("two", "A-B-2", 2)
    )
    assert impacts_of(study, "A-B-1") == {
        "one": ("unprotected", True),
        "two": ("unprotected", False),
    }
    # The first displaces the second whenever it needs to, so it does not notice.
    assert impacts_of(study, "A-B-2") == {"one": ("none", False), "two": ("unprotected", True)}
    assert impacts_of(study, "A-B-1", "A-B-2")["two"] == ("congested", False)


def all_elements(net):
    on_nodes = [(kind, node) for node in net.nodes for kind in ("node", "transit", "terminal")]
    return [*on_nodes, *(("link", k) for k in net.links), *(("risk", r) for r in net.risks)]


@given(stacks())
@settings(max_examples=15)
def test_the_map_agrees_with_the_enumerator_through_layers(stack):
    elements = all_elements(stack.network)
    cut_off_by = {element: stack.down({element}, unlimited=True) for element in elements}
    down_by = {element: stack.down({element}) for element in elements}
    competes = any(sold.scheme == "shared" or sold.max_hops < 99 for sold in stack.services)
    for failed, by_service in list(impacts_on_the_map(stack.study()).items())[::4]:
        exposed = set()
        for second in elements:
            exposed |= stack.down({failed, second}, unlimited=True) - cut_off_by[second]
        for name, (impact, _) in by_service.items():
            if name in down_by[failed]:
                assert impact in (("lost", "congested") if competes else ("lost",))
            elif not competes:
                assert (impact == "unprotected") == (name in exposed)
                assert impact not in ("lost", "congested")


@given(plants() | networks(most_nodes=7))
def test_the_single_points_of_a_restored_service_are_the_enumerators(drawn):
    net, random = drawn
    source, *ends = random.sample(net.nodes, random.randint(2, min(3, len(net.nodes))))
    is_down = net.is_down(net.routes(source, ends))
    state = Analysis(net.study(service("s", source, "; ".join(ends), "restoration"))).state
    found = {state.routed.network.elements[number] for number in state.single_points(0)}
    assert found == {element for element in all_elements(net) if is_down({element})}


@given(plants() | networks(most_nodes=7))
def test_the_impact_on_restored_services_is_the_enumerators(drawn):
    net, random = drawn
    source, end = random.sample(net.nodes, 2)
    routes = net.routes(source, [end])
    is_down = net.is_down(routes)
    study = net.study(service("s", source, end, "restoration"))
    for failed, by_service in impacts_on_the_map(study).items():
        if is_down({failed}):
            expected = "lost"
        elif any(is_down({failed, other}) and not is_down({other}) for other in all_elements(net)):
            expected = "unprotected"
        elif any(failed in net.needs(route) for route in routes):
            expected = "less protected"
        else:
            expected = "none"
        assert by_service["s"][0] == expected


def test_a_hub_with_many_links_is_found_in_double_cuts():
    """Rim nodes of a double wheel reach one another only through its two hubs."""
    graph = nx.relabel_nodes(nx.complete_bipartite_graph(2, 14), lambda number: f"N{number}")
    by_service = impacts_on_the_map(uniform(graph, 1e-4, service("s", "N5", "N9", "restoration")))
    assert [by_service["node", hub]["s"][0] for hub in ("N0", "N1")] == ["unprotected"] * 2
    assert by_service["node", "N7"]["s"][0] == "less protected"


@given(stacks(limited=True))
@settings(max_examples=5)
def test_one_state_and_all_single_failures_give_the_same_words(stack):
    study = stack.study()
    for element, by_service in list(impacts_on_the_map(study).items())[::3]:
        assert by_service == impacts_of(study, f"{element.kind}:{element.name}"), element


@pytest.mark.parametrize("name", ["two-rings", "ip-over-optical", "multipoint", "ecmp", "capacity"])
def test_the_examples_have_the_same_words_on_the_map_as_in_the_terminal(name):
    study = netavail.load(EXAMPLES / name)
    for element, by_service in impacts_on_the_map(study).items():
        assert by_service == impacts_of(study, f"{element.kind}:{element.name}"), element


def test_the_map_of_planned_work_adds_one_more_failure(two_rings):
    for element, by_service in impacts_on_the_map(two_rings, "B-C").items():
        assert by_service == impacts_of(two_rings, "B-C", f"{element.kind}:{element.name}"), element
