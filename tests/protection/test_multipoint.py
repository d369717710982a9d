"""Services with several ends or several routes, against closed forms and published values."""

import networkx as nx
import pytest
from hypothesis import given

import netavail
from netavail.analysis.analysis import Analysis
from tests.engine.test_many_at_once import check_solver
from tests.enumerator import networks
from tests.studies import EXAMPLES, cable, close, errors, first, network, rows, service, uniform


def grid(side):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))


@pytest.mark.parametrize(
    ("graph", "ends", "availability"),
    [
        (grid(5), "*", 0.9398131321),
        (grid(5), "4; 20; 24", 0.9518394904),
        (nx.ladder_graph(100), "*", 0.2510734191),
    ],
)
def test_k_terminal_reliability_as_graphillion_gives_it(graph, ends, availability):
    row = first(uniform(graph, 0.1, service("s", 0, ends, "restoration", ends_needed="all")))
    assert row.availability == close(availability, 3e-10)
    assert row.method == "frontier"


def test_hub_and_spoke_counts_a_shared_link_once():
    def down(needed):
        star = service(b="B; C; D", ends_needed=needed)
        return first(network("A-H:100 H-B:50 H-C:50 A-D:70", star))

    hub = cable(100)
    spoke = cable(50)
    direct = cable(70)
    assert down("all").availability == close((1 - hub) * (1 - spoke) ** 2 * (1 - direct))
    two_up = (1 - hub) * ((1 - spoke) ** 2 + 2 * spoke * (1 - spoke) * (1 - direct))
    assert down(2).availability == close(two_up)
    assert down(2).working == "A > H > B; A > H > C; A > D"


def test_an_end_with_no_route_is_missed():
    def down(needed):
        star = service(b="B; D", protection="restoration", ends_needed=needed)
        return first(network("A-B:100 C-D:50", star)).unavailability

    assert (down(1), down(2)) == (close(cable(100)), 1)


def bundle(members=4, **more):
    """Return a study with one split service over some of four parallel links."""
    columns = ["working", "backup", "backup_2", "backup_3"]
    routes = dict(zip(columns, (f"A-B-{n}" for n in range(members)), strict=False))
    lag = service(protection="LAG", bandwidth_gbps=40, **routes, **more)
    return network(" ".join(f"A-B-{n}:{100 + n}" for n in range(4)), lag)


def test_the_time_at_each_level_of_bandwidth_is_poisson_binomial():
    answer = netavail.evaluate(bundle(routes_needed=3))
    chances = [1.0]
    for q in (cable(100 + n) for n in range(4)):
        chances = [a * (1 - q) + b * q for a, b in zip([*chances, 0], [0, *chances], strict=True)]
    assert answer.levels.share_of_time.tolist() == close(chances, 1e-8)
    assert answer.levels.bandwidth_gbps.tolist() == [40, 30, 20, 10, 0]
    assert answer.levels.counts_as_up.tolist() == [True, True, False, False, False]
    assert answer.services.unavailability[0] == close(sum(chances[2:]))
    costs = netavail.compare(bundle(), schemes=["split", "1+1"]).services.capacity_gbps_km
    assert costs.tolist() == [10 * 406, 40 * 406]


def test_members_of_a_bundle_may_take_one_route():
    lag = service(protection="split", working="A > B", backup="A > B")
    assert first(network("A-B:100", lag)).unavailability == close(cable(100))


def test_needing_more_routes_or_ends_than_there_are_is_refused():
    (error,) = errors(bundle, 3, routes_needed=4)
    assert "4 routes are needed, but the service has 3" in error.message
    assert error.cell == "I2"
    (error,) = errors(network, "A-B:1 A-C:1", service(b="B; C", ends_needed=3))
    assert "3 ends are needed, but to has 2" in error.message
    assert error.cell == "E2"


def test_routes_needed_on_another_scheme_is_said_not_to_count():
    study = network("A-B:1 A-C:1 C-B:1", service(protection="1+1", routes_needed=2))
    assert any("routes_needed does not count" in w for w in netavail.evaluate(study).warnings)


def test_a_multipoint_study_is_saved_as_format_2(tmp_path):
    study = netavail.load(EXAMPLES / "multipoint")
    netavail.save(study, tmp_path / "study.xlsx")
    again = netavail.load(tmp_path / "study.xlsx")
    assert again.settings.format == 2
    assert rows(again).unavailability.tolist() == rows(study).unavailability.tolist()


@given(networks(most_failing=8))
def test_reaching_every_node_agrees_with_the_enumerator(drawn):
    net, _ = drawn
    net.failing = {e: figures for e, figures in net.failing.items() if e[0] != "transit"}
    source, *ends = net.nodes
    analysis = Analysis(net.study(service("s", source, "*", "restoration", ends_needed="all")))
    end_is_lost = [net.is_down(net.routes(source, [end])) for end in ends]
    check_solver(
        net,
        analysis,
        analysis.solvers.solution,
        [lambda failed: any(is_lost(failed) for is_lost in end_is_lost)],
    )
