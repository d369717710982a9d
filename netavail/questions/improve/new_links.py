"""Links that could be built between near neighbours, and the cable that they would need."""

import re
from collections import Counter

import networkx as nx

from netavail.edits.draft import unused_name
from netavail.model.geometry.globe import air_km, route_km
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error
from netavail.model.rows.catalog import Item
from netavail.model.rows.commerce import Candidate
from netavail.model.rows.network import Link
from netavail.model.study import Study
from netavail.model.topology.layers import Layers

NEIGHBOURS = 3
_SEA = re.compile(r"(?<![a-z])(sea|subsea|undersea|submarin|sous-marin|seekabel)", re.IGNORECASE)
_SHIP_H = 96  # a land cable is spliced within a day or two; a ship takes a week or more


def is_sea_cable(item: Item) -> bool:
    return item.whole_mdt_h >= _SHIP_H or bool(_SEA.search(f"{item.item} {item.name or ''}"))


def _sea_cable(study: Study, link: Link) -> str | None:
    """The link's own cable, or a length of one in its BOM."""
    lines = study.all_boms.lines_reached([link.bom])
    names = [*link.cables, *(name for line in lines for name in line.choices)]
    items = (study.item[name] for name in names if name in study.item)
    return next((item.item for item in items if item.per_km and is_sea_cable(item)), None)


def _main_cable(study: Study, link: Link) -> str | None:
    stretches = sorted(study.stretches_of(link), key=lambda stretch: stretch.km)
    return stretches[-1].cable if stretches else None


def _at_sea(study: Study, link: Link) -> bool:
    return _sea_cable(study, link) is not None


def _sea_link_beside(study: Study, a: str, b: str) -> Link | None:
    """The longest sea link on today's shortest route between two nodes, if that has one."""
    if not any(_at_sea(study, link) for link in study.links):
        return None
    graph: nx.Graph[str] = nx.Graph()
    for link in sorted(study.links, key=lambda link: -link.km):  # of parallel ones, the shortest
        graph.add_edge(link.a, link.b, weight=link.km, link=link)
    if a not in graph or b not in graph or not nx.has_path(graph, a, b):
        return None
    nodes = nx.shortest_path(graph, a, b, "weight")
    links: list[Link] = [graph.edges[hop]["link"] for hop in nx.utils.pairwise(nodes)]
    return max((k for k in links if _at_sea(study, k)), key=lambda k: k.km, default=None)


def sea_warnings(before: Study, after: Study) -> list[str]:
    """About the links that a plan builds. A candidate's cable may be just the default_cable."""
    found, offered = [], {link.link: link for link in before.candidates}
    for link in (
        link for link in after.links if link.link not in before.link and not link.carried_by
    ):
        own_cost = link.link in offered and offered[link.link].cost is not None
        if _at_sea(before, link):
            if not own_cost and before.settings.cost_per_km is not None:
                found.append(
                    f"The sea link {link.link} is priced at cost_per_km, as a land link is. Put "
                    "it among the Candidates, with its cost."
                )
        elif sea := _sea_link_beside(before, link.a, link.b):
            message = (
                f"{link.link} is built of {link.cable or 'no cable'}, but today's route between "
                f"its ends has the sea link {sea.link}."
            )
            remedy = f"If it crosses the sea too, give it the cable {_sea_cable(before, sea)}."
            found.append(str(link.origin.warning("cable", message, remedy)))
    for link in (link for link in before.links if _at_sea(before, link)):
        if not _at_sea(after, after.link[link.link]) and after.link[link.link].cable != link.cable:
            found.append(
                f"The plan gives the sea link {link.link} the land cable "
                f"{after.link[link.link].cable}. Check that offer."
            )
    return found


def near_links(study: Study) -> list[Candidate]:
    """From each node to its nearest unlinked ones.

    Each is equipped like the sea link that it would parallel, or else like most land links.
    """
    layer_of, fibres = Layers(study).of_node, [k for k in study.links if not k.carried_by]
    on_fibre = {end for link in fibres for end in (link.a, link.b)}
    nodes = (n for n in study.nodes if n.add_drop and (n.node in on_fibre or not layer_of(n.node)))
    places = {node.node: position for node in nodes if (position := study.position(node.node))}
    if len(places) < 2 or study.settings.cost_per_km is None:
        remedy = "Give nodes a latitude and longitude, and the setting cost_per_km."
        raise input_error(
            "Links between near neighbours need coordinates and a cost.", remedy, study.name
        )
    on_land = [link for link in fibres if not _at_sea(study, link)] or fibres
    usual = Counter((_main_cable(study, link), link.bom) for link in on_land).most_common(1)[0][0]
    linked = {frozenset((link.a, link.b)) for link in study.links + study.candidates}
    found, taken = {}, {link.link for link in study.links + study.candidates}
    for a in places:
        free = [
            (air_km(places[a], places[b]), b)
            for b in places
            if places[b] != places[a] and frozenset((a, b)) not in linked
        ]
        for air, b in sorted(free)[:NEIGHBOURS]:
            if frozenset((a, b)) not in found:
                sea = _sea_link_beside(study, a, b)
                cable, bom = usual
                if sea:  # a BOM with a length of cable in it fits no other link
                    cable = _sea_cable(study, sea)
                    bom = sea.bom if cable in sea.cables else bom
                name, km = unused_name(f"{a}-{b}", taken), max(1.0, round(route_km(air), 1))
                found[frozenset((a, b))] = Candidate(
                    name, a, b, km, cable, bom, length_source="ASSUMED from the air distance"
                )
    return list(found.values())


def unsurveyed_warnings(before: Study, after: Study) -> list[str]:
    """Say what is assumed of the way that new links take. Each assumption is optimistic."""
    built = [link for link in after.links if link.link not in before.link and not link.carried_by]
    warnings = []
    if built and before.geometry.lines:
        warnings.append(f"{first_few([link.link for link in built])}: taken to share no trench.")
    if not any(risk.area for risk in before.risks):
        return warnings
    undrawn = [link for link in built if link.link not in before.geometry.lines]
    straight = [
        link.link for link in undrawn if before.position(link.a) and before.position(link.b)
    ]
    if straight:
        warnings.append(
            f"{first_few(straight)}: taken to run straight, and to pass through only the areas of risk "
            "on that line."
        )
    if unplaced := [link.link for link in undrawn if link.link not in straight]:
        warnings.append(
            f"{first_few(unplaced)}: an end has no coordinates, so areas of risk on the way are missed."
        )
    return warnings
