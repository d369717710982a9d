"""What two sets of routes have in common: elements, stretches, crossings and their least gap."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from math import nan

from netavail.analysis.analysis import Analysis
from netavail.ground.closest import closest_m
from netavail.ground.legs import Legs
from netavail.ground.shared_stretches import trenches_of
from netavail.ground.trenches import DISTANCES_M, Meeting
from netavail.model.notation.text import first_few
from netavail.model.study import Element, Study
from netavail.model.topology.route import Route

MOST_NAMED = 12  # of the shared elements in one cell
_END_KM = 1.0  # all routes meet at their ends; so far from them, or a tenth of a short route

Side = frozenset[Element]
_Found = dict[str, list[tuple[frozenset[str], float]]]  # by link: stretches or crossings with it


def at_distance(metres: float) -> str:
    return f"km_within_{metres:g}_m"


def under(analysis: Analysis, routes: Iterable[Route]) -> Side:
    """The nodes, links and risks of routes, down to the cables that carry them."""
    network, elements = analysis.routed.network, set[Element]()
    for route in routes:
        numbers = analysis.state.active_routes.down_to_cables(network.stretch_needs(route))
        elements.update(network.elements[number] for number in numbers)
        elements.update(Element("node", node) for node in route.nodes)
    places = (Element("node", e.name) if e.kind in ("terminal", "transit") else e for e in elements)
    return frozenset(places)


def sides_of(analysis: Analysis, row: int) -> tuple[Side, Side]:
    """A service's working routes, one to each end that it needs; and its other routes."""
    legs = analysis.services[row].legs(analysis.routed.routings[row].routes)
    working = [route for _, routes in legs for route in routes[:1]]
    others = [route for _, routes in legs for route in routes[1:]]
    return under(analysis, working), under(analysis, others)


class Survey:
    def __init__(self, study: Study, within: float) -> None:
        self.study, self.within, self.trenches = study, within, trenches_of(study)
        self.crossings: list[Meeting] = []
        self.services_in: dict[frozenset[str], dict[str, None]] = defaultdict(dict)
        self.columns = ["shared_elements", "shared_km", *map(at_distance, DISTANCES_M), "crossings"]
        self.columns.append("closest_m")
        self._found: dict[str, _Found] = {}
        self._legs = cache(lambda link: Legs(study.geometry.lines[link]))
        if not self.trenches:
            return
        for column, metres in (("shared_km", within), *((at_distance(m), m) for m in DISTANCES_M)):
            self._file(column, [(t.links, t.km) for t in self.trenches.stretches(metres)])
        self.crossings = [m for m in self.trenches.meetings(within) if not self._at_their_node(m)]
        self._file("crossings", [(meeting.links, 1) for meeting in self.crossings])

    def _at_their_node(self, meeting: Meeting) -> bool:
        one, other = (self.study.link[name] for name in meeting.links)
        return meeting.at_an_end and not {one.a, one.b}.isdisjoint((other.a, other.b))

    def _file(self, column: str, found: Sequence[tuple[Sequence[str], float]]) -> None:
        by_link: _Found = defaultdict(list)
        self._found[column] = by_link
        amounts: dict[frozenset[str], float] = defaultdict(float)
        for links, amount in found:
            amounts[frozenset(links)] += amount
        for group, amount in amounts.items():
            for link in group:
                by_link[link].append((group, amount))

    def common(self, one: Side, other: Side, ends: Iterable[str]) -> list[Element]:
        at_ends = {Element("node", site) for end in ends for site in self.study.sites_under(end)}
        return sorted((one & other) - at_ends)

    def between(
        self, one: Side, other: Side, ends: Sequence[str], service: str = ""
    ) -> dict[str, str | float]:
        """By `columns`. A link that both use lies at no distance from itself."""
        if not one or not other:
            return {"shared_elements": ""}
        row: dict[str, str | float] = {
            "shared_elements": first_few(self.common(one, other, ends), MOST_NAMED)
        }
        first, second = (self._cabled(side) for side in (one, other))
        if not self.trenches:
            return row
        for column, by_link in self._found.items():
            near = dict(each for link in sorted(first - second) for each in by_link[link])
            both = {group: x for group, x in near.items() if not group.isdisjoint(second - first)}
            row[column] = sum(both.values())
            if column != "crossings":
                row[column] = sum(
                    (*both.values(), *(self.study.link[k].km for k in first & second))
                )
            for group in both if service and column in ("shared_km", "crossings") else ():
                self.services_in[group][service] = None
        return row | {"closest_m": self._closest(first, second, ends)}

    def _cabled(self, side: Side) -> set[str]:
        return {name for kind, name in side if kind == "link" and self.study.link[name].cable}

    def _closest(self, first: set[str], second: set[str], ends: Sequence[str]) -> float:
        """Unknown if a link has no line: it could be anywhere."""
        if not first or not second or not first | second <= self.study.geometry.lines.keys():
            return nan
        routes = [[self._legs(link) for link in sorted(links)] for links in (first, second)]
        shorter = min(sum(legs.length.sum() for legs in route) for route in routes)
        places = [position for end in ends if (position := self.study.position(end))]
        gap = closest_m(routes[0], routes[1], places, min(1000 * _END_KM, shorter / 10))
        return nan if gap is None else gap
