"""Which links a report shows as one chain, and what it calls them."""

from itertools import pairwise

import netavail
from netavail.model.topology.chains import chains_among, with_chains
from netavail.model.topology.element import Element


def line_of(nodes, km=1.5, sites=()):
    """Return a study of links in a row, in which only the ends and the `sites` add and drop."""
    sites = {nodes[0], nodes[-1], *sites}
    return netavail.from_frames(
        catalog=[{"item": "card", "fit": 1000, "mdt_h": 4}],
        nodes=[{"node": node, "add_drop": node in sites} for node in nodes],
        links=[
            {"link": f"L{number}", "from": a, "to": b, "length_km": km, "cable": "none"}
            for number, (a, b) in enumerate(pairwise(nodes))
        ],
    )


def splices(count):
    return [f"splice {number}" for number in range(count)]


def test_a_chain_is_named_by_its_ends_its_links_and_its_length():
    study = line_of(["Troy", *splices(41), "Luverne"])
    (chain,) = chains_among(study, sorted(study.link, reverse=True))
    assert chain.name == "Troy to Luverne, 42 links, 63 km"
    assert chain.links == tuple(study.link)


def test_a_short_run_is_split_at_its_sites_and_two_links_are_no_chain():
    study = line_of(["A", "x", "y", "B", "z", "C"], sites=["B"])
    assert [chain.name for chain in chains_among(study, study.link)] == ["A to B, 3 links, 4.5 km"]


def test_a_long_run_is_one_chain_even_through_sites():
    study = line_of(["A", *splices(30), "B"], sites=splices(30))
    assert [len(chain.links) for chain in chains_among(study, study.link)] == [31]


def test_a_chain_ends_where_a_link_is_not_among_those_given():
    study = line_of(["A", *splices(7), "B"])
    chains = chains_among(study, set(study.link) - {"L3"})
    assert sorted(chain.links for chain in chains) == [("L0", "L1", "L2"), ("L4", "L5", "L6", "L7")]


def test_a_chain_takes_in_the_equipment_between_its_links_but_not_at_its_ends():
    study = line_of(["A", "x", "y", "B"])
    links = [Element("link", name) for name in study.link]
    end, chain = with_chains(study, [Element("node", "A"), Element("node", "y"), *links])
    assert end == Element("node", "A")
    assert chain.elements == (links[0], links[1], Element("node", "y"), links[2])
