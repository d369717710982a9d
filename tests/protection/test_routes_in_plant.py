"""Routes chosen on blocks and skeletons are the best of all. The enumerator is the judge."""

from dataclasses import replace
from itertools import combinations, pairwise
from math import expm1, fsum, log1p
from random import Random

from hypothesis import given, settings

from netavail.engine.paths.corridor import (
    _undominated_edges,
    _UndominatedWays,
    corridor_for_diverse_pairs,
    corridor_of,
)
from netavail.engine.paths.search import PathFinder
from netavail.engine.reduction.blocks import Crossing, block_tree
from netavail.engine.structures.structure import Connection, Edge, Graph
from netavail.protection.capacity import restoration_routes
from netavail.protection.routed_network import RoutedNetwork
from tests.enumerator import Network, plants
from tests.studies import close, service

TWICE_THE_EXAMPLES = settings(max_examples=2 * settings().max_examples)
PLANTS = plants(most_steps=11, most_failing=100)


def links_along(*nodes, km=1):
    return {f"{a}-{b}": (a, b, km) for a, b in pairwise(nodes)}


def with_long_lateral(network):
    """Return the network with a long dead end, so that it is never searched as a compact mesh."""
    lateral = links_along(network.nodes[0], *(f"lateral {number}" for number in range(30)))
    return replace(network, links=network.links | lateral)


def failing_by_length(links, risks=None):
    failing = {("link", name): (km * 1e-6, 10) for name, (*_, km) in links.items()}
    failing |= {("risk", name): (1e-7, 10) for name in risks or ()}
    return Network(links, risks or {}, failing)


def chosen_routes(network, *services):
    routings = RoutedNetwork(network.study(*services)).routings
    return [[(route.nodes, route.links) for route in routing.routes] for routing in routings]


def any_down(network, elements):
    return -expm1(fsum(log1p(-network.q(element)) for element in elements))


def both_down(network, one, other):
    shared = any_down(network, one & other)
    return shared + (1 - shared) * any_down(network, one - other) * any_down(network, other - one)


@TWICE_THE_EXAMPLES
@given(PLANTS)
def test_the_pair_is_the_best_diverse_one_or_else_the_best_of_all(drawn):
    network, random = drawn
    source, target = random.sample(network.nodes, 2)
    _, links = random.choice(network.routes(source, [target]))
    reach = random.choice([{}, {}, {"max_km": network.length_km(links)}, {"max_hops": len(links)}])
    needs = [network.needs(route) for route in network.routes(source, [target], **reach)]
    unavoidable = set.intersection(*needs)
    avoidable = [route_needs - unavoidable for route_needs in needs]
    pairs = list(combinations(avoidable, 2)) or [(set(), set())]
    diverse_pairs = [(one, other) for one, other in pairs if not one & other]

    protected = service("s", source, target, "1+1", **reach)
    (routes,) = chosen_routes(with_long_lateral(network), protected)

    working = network.needs(routes[0]) - unavoidable
    backup = network.needs(routes[-1]) - unavoidable
    assert working.isdisjoint(backup) == bool(diverse_pairs)
    best = min(both_down(network, *pair) for pair in diverse_pairs or pairs)
    assert both_down(network, working, backup) == close(best)


@given(PLANTS)
def test_the_routes_from_and_to_a_centre_are_the_best_and_as_if_chosen_alone(drawn):
    network, random = drawn
    centre, *others = random.sample(network.nodes, len(network.nodes))
    ends = [random.sample([centre, other], 2) for other in others]
    services = [service(f"s{row}", *pair) for row, pair in enumerate(ends)]
    together = chosen_routes(network, *services)
    for (source, target), (route,) in zip(ends, together, strict=True):
        routes = network.routes(source, [target])
        best = min(any_down(network, network.needs(other)) for other in routes)
        assert route in routes
        assert any_down(network, network.needs(route)) == close(best)
    assert chosen_routes(network, services[0]) == together[:1]


@given(plants(most_steps=20, most_failing=8))
def test_the_order_of_the_rows_does_not_decide_between_equal_pairs(drawn):
    network, random = drawn
    protected = service("s", *random.sample(network.nodes, 2), "1+1")
    study = with_long_lateral(network).study(protected)
    nodes = tuple(random.sample(study.nodes, len(study.nodes)))
    links = tuple(random.sample(study.links, len(study.links)))
    (routing,) = RoutedNetwork(study).routings
    (shuffled_routing,) = RoutedNetwork(replace(study, nodes=nodes, links=links)).routings
    assert shuffled_routing.routes == routing.routes


@given(PLANTS)
def test_the_reserved_routes_survive_any_two_cuts_that_some_route_survives(drawn):
    network, random = drawn
    source, target = random.sample(network.nodes, 2)
    study = with_long_lateral(network).study(service("s", source, target, "restoration"))
    reserved = restoration_routes(RoutedNetwork(study).router, study.services[0], double_cuts=True)
    every_route = network.routes(source, [target])
    for cuts in map(set, combinations(network.links, 2)):
        can_survive = any(cuts.isdisjoint(links) for _, links in every_route)
        assert any(cuts.isdisjoint(route.links) for route in reserved) == can_survive


def ring_with_a_detour(risks=None):
    """A ring through A and B. One side has a longer way, by Z, beside its link from X to Y."""
    links = links_along("A", "X", "Y", "B", "W", "A") | links_along("X", "Z", "Y")
    return with_long_lateral(failing_by_length(links, risks))


def edge_counts_of_corridors(network):
    """Return the edges of the corridor for all paths, and of that for diverse pairs."""
    routed = RoutedNetwork(network.study(service(protection="1+1")))
    connection = routed.network.connection(routed.services[0])
    finder = routed.router.finder(connection.graph)
    corridors = (corridor_of(finder, connection), corridor_for_diverse_pairs(finder, connection))
    return [len(corridor.connection.graph.edges) for corridor in corridors]


def test_a_longer_parallel_way_inside_a_mesh_is_left_out_of_the_search():
    assert edge_counts_of_corridors(ring_with_a_detour()) == [5, 2]


def test_a_longer_parallel_way_is_taken_if_it_avoids_a_duct():
    network = ring_with_a_detour({"duct": ["X-Y", "B-W"]})
    ((_, backup),) = chosen_routes(network, service(protection="1+1"))
    assert backup[0] == ("A", "X", "Z", "Y", "B")


def test_of_two_equal_chains_the_one_with_fewer_links_is_the_backup():
    links = links_along("A", "B") | links_along("A", "X", "B", km=3)
    links |= links_along("A", "C", "D", "B", km=2)
    network = with_long_lateral(Network(links, {}, {("link", "A-B"): (0, 1)}))
    ((_, backup),) = chosen_routes(network, service(protection="1+1"))
    assert backup[0] == ("A", "X", "B")


def note_of(network):
    (routing,) = RoutedNetwork(network.study(service(protection="1+1"))).routings
    return " ".join(routing.notes)


def test_a_note_names_a_shared_chain_and_not_its_splices():
    splices = [f"splice {number}" for number in range(199)]
    links = links_along("A", *splices, "C") | links_along("C", "B", "D", "C")
    assert note_of(failing_by_length(links)) == "The routes share chain A to C, 200 links, 200 km."


def test_a_long_note_names_the_risks_and_the_longest_links_and_counts_the_rest():
    links = {}
    stops = ["A", *(f"S{number}" for number in range(1, 8)), "B"]
    for km, (start, stop) in enumerate(pairwise(stops), start=1):
        ring = f"R{km}"
        links[f"L{km}"] = (start, ring, km)
        links |= {f"left {km}": (ring, stop, 1), f"right {km}": (ring, stop, 1)}
    note = note_of(failing_by_length(links, {"duct": ["left 1", "right 1"]}))
    # Not named are three of the eight links, and the fifteen nodes between A and B.
    assert note == (
        "The routes share risk duct, link L8, link L7, link L6, link L5, link L4 and 18 more."
    )


def sparse_graph(random):
    """Return a ring with a few chords, in which some edges share one of two risks."""
    count = random.randint(3, 12)
    pairs = [*pairwise(range(count)), (count - 1, 0)]
    pairs += [random.sample(range(count), 2) for _ in range(random.randint(0, 5))]
    risks = [[], [], [], [100], [101]]
    edges = [
        Edge(a, b, frozenset([count + index, *random.choice(risks)]))
        for index, (a, b) in enumerate(pairs)
    ]
    vertex_needs = [frozenset({vertex}) for vertex in range(count)]
    return Graph(vertex_needs, vertex_needs, edges)


def test_a_mesh_pruned_once_leaves_the_edges_of_one_pruned_for_each_crossing():
    random = Random(0)
    for _ in range(300):
        graph = sparse_graph(random)
        finder = PathFinder(graph, [random.uniform(1e-6, 1e-3) for _ in range(102)])
        (edges,) = block_tree(graph).edges_of_block
        for ends in combinations(range(graph.vertex_count), 2):
            pruned_for_these_ends = set(_UndominatedWays(finder, edges, ends).edges())
            assert set(_undominated_edges(finder, Crossing(0, *ends))) == pruned_for_these_ends


def test_searches_with_common_bans_find_what_a_first_search_finds():
    random = Random(0)
    for _ in range(100):
        graph = sparse_graph(random)
        graph = graph.with_edges(
            edge._replace(needs=edge.needs - {100, 101}) for edge in graph.edges
        )
        weights = [random.uniform(1e-6, 1e-3) for _ in range(100)]
        connection = Connection(graph, 0, frozenset({graph.vertex_count // 2}))
        finder = PathFinder(graph, weights, whole=PathFinder(graph, weights))
        elements = range(1, graph.vertex_count + len(graph.edges))
        often_banned = random.sample(elements, 2)
        for _ in range(60):
            banned = frozenset(random.sample([*often_banned, *random.sample(elements, 2)], 3))
            useless = random.uniform(0, 5e-3)
            expected = PathFinder(graph, weights).shortest_path(connection, banned, useless)
            assert finder.shortest_path(connection, banned, useless) == expected
