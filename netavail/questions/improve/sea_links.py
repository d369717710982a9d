"""Telling sea links from land links, so that a plan does not lay land cable across the sea.

The study has no map of the coasts here. So a new link is taken to cross the sea if today's
shortest route between its ends does.

A *plan* is the upgrades that `improve` makes; `before` and `after` are the study without and with
them. A *candidate* is a link that could be built. A *BOM* (bill of materials) lists a link's
equipment.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx

from netavail.messages import message
from netavail.model.rows.catalog import Item
from netavail.model.rows.network import Link
from netavail.model.study import Study

_SEA_WORDS = re.compile(
    r"(?<![a-z])(sea|subsea|undersea|submarin|sous-marin|seekabel)", re.IGNORECASE
)
_SHIP_REPAIR_H = 96  # A land cable is spliced within a day or two; a ship takes a week or more.


def _is_sea_cable(item: Item) -> bool:
    """Return whether an item is a cable that takes a ship's time to repair, or is named so."""
    # Only cables are counted by the km.
    if not item.per_km:
        return False
    is_named_so = _SEA_WORDS.search(f"{item.item} {item.name or ''}") is not None
    # `whole_mdt_h` is the mean down time, logistics included.
    return is_named_so or item.whole_mdt_h >= _SHIP_REPAIR_H


def sea_cable_of(study: Study, link: Link) -> str | None:
    """Return the first sea cable among a link's cables or in its BOM, or None for a land link."""
    item_names = list(link.cables)
    for line in study.all_boms.lines_reached([link.bom]):
        # `choices` are the names on the line: one, or several alternatives written as A | B.
        item_names += line.choices
    for name in item_names:
        if name in study.item and _is_sea_cable(study.item[name]):
            return name
    return None


def is_at_sea(study: Study, link: Link) -> bool:
    """Return whether any part of a link is sea cable."""
    return sea_cable_of(study, link) is not None


class SeaCrossings:
    """Finds the sea links on today's shortest routes in one study.

    That tells whether a new link between two nodes would need sea cable.
    """

    def __init__(self, study: Study) -> None:
        self._sea_links = {link.link for link in study.links if is_at_sea(study, link)}
        self._graph: nx.Graph[str] = nx.Graph()
        # Of parallel links, the shortest is added last, and so is the one that the graph keeps.
        for link in sorted(study.links, key=lambda link: -link.km):
            self._graph.add_edge(link.a, link.b, weight=link.km, link=link)

    def between(self, first_node: str, second_node: str) -> Link | None:
        """Return the longest sea link on the shortest route between two nodes.

        The result is None if that route is all on land, or if there is no route.
        """
        if not self._sea_links:
            return None
        try:
            nodes = nx.shortest_path(self._graph, first_node, second_node, "weight")
        except (nx.NodeNotFound, nx.NetworkXNoPath):
            return None
        route_links: list[Link] = [self._graph.edges[hop]["link"] for hop in pairwise(nodes)]
        sea_links = [link for link in route_links if link.link in self._sea_links]
        return max(sea_links, key=lambda link: link.km, default=None)


def built_links(before: Study, after: Study) -> list[Link]:
    """Return the links that a plan builds with a cable of their own, not on a lower layer."""
    return [link for link in after.links if link.link not in before.link and not link.carried_by]


def sea_warnings(before: Study, after: Study) -> list[str]:
    """Warn where a plan may treat the sea as land, which is both cheaper and quicker to repair."""
    return [*_new_link_warnings(before, after), *_replaced_cable_warnings(before, after)]


def _new_link_warnings(before: Study, after: Study) -> Iterator[str]:
    """Warn of a new sea link with a land link's price, and of a land link that may cross the sea.

    A candidate can be a land link by mistake, if it was left with the study's default_cable.
    """
    costed_candidates = {link.link for link in before.candidates if link.cost is not None}
    sea_crossings = SeaCrossings(before)
    for link in built_links(before, after):
        if is_at_sea(before, link):
            if link.link not in costed_candidates and before.settings.cost_per_km is not None:
                yield message("improve.sea_link_at_land_price", link=link.link)
            continue
        sea_link = sea_crossings.between(link.a, link.b)
        if sea_link:
            warning = message(
                "improve.land_cable_beside_sea_link",
                link=link.link,
                cable=link.cable or "no cable",
                sea_link=sea_link.link,
                sea_cable=sea_cable_of(before, sea_link),
            )
            yield link.origin.warning("cable", warning).as_message()


def _replaced_cable_warnings(before: Study, after: Study) -> Iterator[str]:
    """Warn of each sea link whose cable the plan replaces by a land cable."""
    for old_link in before.links:
        new_link = after.link[old_link.link]
        if new_link.cable == old_link.cable:
            continue
        if is_at_sea(before, old_link) and not is_at_sea(after, new_link):
            yield message("improve.land_cable_at_sea", link=new_link.link, cable=new_link.cable)
