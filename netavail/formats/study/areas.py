"""Risks that are areas get the nodes and links in them as their members."""

import re
from dataclasses import replace

import numpy as np

from netavail.ground.areas import in_region
from netavail.ground.legs import Legs, has_length
from netavail.model.geometry.drawing import Drawing, Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.areas import Area, Region, ResolvedMembers, parse_area
from netavail.model.notation.names import Names
from netavail.model.notation.text import first_few
from netavail.model.problem import Problem, remedy_with_suggestion
from netavail.model.rows.network import Risk
from netavail.model.study import Study
from netavail.model.topology.sites import placing_sites

_CENTRE = re.compile(r"\(?(-?\d+(?:\.\d+)?)(?:, ?| )(-?\d+(?:\.\d+)?)\)?")


def with_areas(draft: Study, drawing: Drawing | None, problems: list[Problem]) -> Study:
    finder = _Finder(draft, drawing, problems)
    return replace(draft, risks=tuple(map(finder.risk, draft.risks)))


class _Finder:
    def __init__(self, draft: Study, drawing: Drawing | None, problems: list[Problem]) -> None:
        self.problems, self.features = problems, drawing.features if drawing else []
        links = [k for k in draft.links if k.link and k.a and k.b and not k.carried_by]
        ends = [name for link in links for name in (link.a, link.b)]
        self.nodes = Names(draft.node or ends)
        self.links = Names(draft.link)
        self.ends = {k.link: {self.nodes.find(k.a), self.nodes.find(k.b)} for k in links}
        stated = {node.node: node.position for node in draft.nodes if node.position}
        self.positions = {**draft.geometry.positions, **stated}
        for node, site in placing_sites(draft, self.positions).items():
            self.positions[node] = self.positions[site]
        ground = {self.nodes.find(name) or name for name in ends}
        self.unplaced = sorted(ground - self.positions.keys())
        lines, self.owners, self.straight = list[Line](), [], []
        for link in links:
            own = draft.geometry.lines.get(link.link)
            at = [self.positions.get(self.nodes.find(end) or "") for end in (link.a, link.b)]
            if own is None and at[0] and at[1] and at[0] != at[1]:
                own = list(filter(has_length, [np.array([at[0][::-1], at[1][::-1]])]))
                self.straight.append(link.link)
            lines += own or ()
            self.owners += [link.link] * len(own or ())
        self.legs = Legs(lines)
        self.points = np.array([at[::-1] for at in self.positions.values()]).reshape(-1, 2)

    def risk(self, risk: Risk) -> Risk:
        members: list[str] = []
        typed = tuple(text.strip() for text in risk.members)
        areas = [None if self._is_a_name(text) else parse_area(text) for text in typed]
        if not any(areas):
            return risk
        regions = []
        for text, area in zip(typed, areas, strict=True):
            if area is None:
                members.append(text)
            elif region := self._region(risk, area):
                regions.append(region)
                members += self._members(risk, region, text)
        found = tuple(dict.fromkeys(members))
        origin = (
            risk.origin if found else replace(risk.origin, refused_cells=frozenset({"members"}))
        )
        return replace(
            risk, members=found, area=ResolvedMembers(typed, found, tuple(regions)), origin=origin
        )

    def _is_a_name(self, text: str) -> bool:
        return bool(self.nodes.find(text) or self.links.find(text))

    def _members(self, risk: Risk, region: Region, text: str) -> list[str]:
        inside = in_region(region, self.points, self.legs)
        nodes = [name for name, is_in in zip(self.positions, inside[0], strict=True) if is_in]
        links = dict.fromkeys(k for k, is_in in zip(self.owners, inside[1], strict=True) if is_in)
        links |= dict.fromkeys(k for k, ends in self.ends.items() if not ends.isdisjoint(nodes))
        found = {
            "node": [f"node:{name}" if self.links.find(name) else name for name in nodes],
            "link": [f"link:{name}" if self.nodes.find(name) else name for name in links],
        }
        members = [name for kind in region.kinds for name in found[kind]]
        if not members:
            remedy = "Nodes need coordinates, and a centre has its latitude first."
            message = f"Nothing lies in the area '{text}'."
            self.problems.append(risk.origin.error("members", message, remedy))
        elif self.unplaced:
            message = f"{first_few(self.unplaced)} cannot be placed, so this area may lack members."
            self.problems.append(risk.origin.warning("members", message, "Give them coordinates."))
        elif self.straight and "link" in region.kinds:
            message = f"{first_few(self.straight)} have no line, and are taken to run straight."
            remedy = "Give them one in the geometry file, or list the links yourself."
            self.problems.append(risk.origin.warning("members", message, remedy))
        return members

    def _region(self, risk: Risk, area: Area) -> Region | None:
        if area.radius_km is None:
            shapes = [feature for feature in self.features if feature.polygons]
            named = (f for f in shapes if f.name.casefold() == area.place.casefold())
            if polygons := [rings for feature in named for rings in feature.polygons]:
                return Region(area.kinds, polygons=polygons)
            message = f"The study's geometry file has no polygon '{area.place}'."
            remedy = remedy_with_suggestion(
                area.place, (f.name for f in shapes), "Draw one of that name in it."
            )
        elif centre := self._centre(area.place):
            return Region(area.kinds, centre, area.radius_km)
        else:
            message = f"'{area.place}' is no node with coordinates, and no latitude and longitude."
            remedy = "Write, for example: within 5 km of 50.73, 7.1"
        self.problems.append(risk.origin.error("members", message, remedy))
        return None

    def _centre(self, text: str) -> Position | None:
        if node := self.nodes.find(text):
            return self.positions.get(node)
        match = _CENTRE.fullmatch(text)
        if match and abs(float(match[1])) <= 90 and abs(float(match[2])) <= 180:
            return float(match[1]), float(match[2])
        points = (f.points[0] for f in self.features if f.points and f.name == text)
        return next(points, None)
