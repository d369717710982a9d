"""A map, laid out in the points of a picture."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import floor, log10
from typing import Any, NamedTuple

import numpy as np

from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import FlatMap
from netavail.model.study import Study
from netavail.report.document import Document, LinkMap
from netavail.report.maps.coasts import CREDIT, coasts_in
from netavail.report.maps.frame import Frame
from netavail.report.maps.labels import least_zooms

# By a mark's style: its colour and its width. Darker and wider is worse.
STYLES = {
    "s0": ("#8b99a5", 1.5),
    "s1": ("#d9b53f", 2.5),
    "s2": ("#e69f00", 3.5),
    "s3": ("#d55e00", 5.0),
    "s4": ("#8f1407", 7.0),
    "first": ("#0072b2", 1.5),
    "second": ("#009e73", 1.5),
    "shared": ("#d50000", 6.0),
    "crossing": ("#e69f00", 2.0),
}
SEA, LAND, BORDER = "#dfedf6", "#faf8f1", "#b9bfc4"
_OF_LAYERS = {"Shared stretches": "shared", "Crossings": "crossing", "Second": "second"}
_CROWD = 70  # nodes, above which all is drawn finer
_ROUND_THEM, _LEAST_DEGREES = 0.25, 0.02  # what is shown beyond the stretches of two files


class Mark(NamedTuple):
    name: str
    facts: str
    layer: str
    style: str
    lines: Sequence[Line]
    points: Sequence[Sequence[float]] = ()
    link: int | None = None  # its number in the study


class Place(NamedTuple):
    name: str
    x: float
    y: float
    zoom: float  # from which its name is shown
    minor: bool  # no service can end there


@dataclass
class Scene:
    title: str
    size: tuple[int, int]
    marks: list[Mark]
    legend: dict[str, str]  # each label's style
    places: list[Place] = field(default_factory=list)
    land: list[Line] = field(default_factory=list)
    borders: list[Line] = field(default_factory=list)
    scale: tuple[float, str] | None = None  # if it is geographic

    @property
    def fineness(self) -> float:
        return 0.5 if len(self.places) > _CROWD else 1.0

    @property
    def note(self) -> str:
        return CREDIT if self.land else "" if self.scale else "The layout is not geographic."

    def on_earth(self, frame: Frame, flat: FlatMap) -> "Scene":
        self.land, self.borders = coasts_in(frame, flat)
        self.scale = frame.scale_bar()
        return self


def round_classes(values: Sequence[float]) -> tuple[list[int], list[str]]:
    """Five classes, with limits of 1 or 3 times a power of ten: each value's, and their labels."""
    top = max(values, default=0) or 1
    power = floor(log10(top))
    steps = [m * 10.0**p for p in range(power - 3, power + 1) for m in (1, 3) if m * 10.0**p < top]
    names = [f"{step:,.{max(0, -floor(log10(step) + 1e-9))}f}" for step in steps[-4:]]
    between = (f"{low} to {high}" for low, high in zip(names, names[1:], strict=False))
    labels = [f"up to {names[0]}", *between, f"over {names[-1]}"]
    return np.searchsorted(steps[-4:], values).tolist(), labels


def scene_of(document: Document) -> Scene | None:
    study = document.answer.basis.study
    if document.map and study:
        return link_scene(study, document.map)
    return _ground_scene(document) if document.on_the_ground else None


def link_scene(study: Study, shown: LinkMap, tallest: int = 620) -> Scene:
    """Links take their true routes, where the study has them."""
    drawn = study.geometry.lines if shown.geographic else {}
    flat = {k: list(map(study.flat_map.lines, drawn[k])) for k in study.link if k in drawn}
    points = np.concatenate([shown.positions, *(line for own in flat.values() for line in own)])
    frame = Frame(points, tallest)
    at = dict(zip(study.node, frame.places(shown.positions), strict=True))
    courses = _straight(study, at) | {k: list(map(frame.places, own)) for k, own in flat.items()}
    marks = [
        Mark(
            k.link,
            facts,
            "Carried links" if k.carried_by else "Links",
            f"s{shade}",
            courses[k.link],
            link=n,
        )
        for n, (k, shade, facts) in enumerate(
            zip(study.links, shown.shades, shown.facts, strict=True)
        )
    ]
    marks.sort(key=lambda mark: mark.style)  # the worst lie on top
    legend = {label: f"s{shade}" for shade, label in enumerate(shown.legend)}
    scene = Scene(shown.title, frame.size, marks, legend, _places(study, at))
    return scene.on_earth(frame, study.flat_map) if shown.geographic else scene


def _straight(study: Study, at: dict[str, Any]) -> dict[str, list[Line]]:
    """From node to node, but parallel links bow apart."""
    courses = {}
    for links in study.links_between.values():
        a, b = at[links[0].a], at[links[0].b]
        across = np.array([a[1] - b[1], b[0] - a[0]]) / (np.hypot(*(b - a)) or 1)
        share = np.linspace(0, 1, 2 if len(links) == 1 else 13)[:, None]
        for index, link in enumerate(links):
            bow = 60 * (index - (len(links) - 1) / 2) * share * (1 - share)
            courses[link.link] = [a + (b - a) * share + across * bow]
    return courses


def _places(study: Study, at: dict[str, Any]) -> list[Place]:
    """The names of nodes with many services and links come first."""
    weight = Counter(end for link in study.links for end in (link.a, link.b))
    weight.update(end for s in study.services for end in (s.source, *s.targets))
    names, points = list(at), np.array(list(at.values())).reshape(-1, 2)
    minor = [not study.node[name].add_drop for name in names]
    order = sorted(range(len(names)), key=lambda n: (minor[n], -weight[names[n]]))
    zooms = least_zooms(points, names, order, min(minor.count(False), 120))
    return [
        Place(name, round(x, 1), round(y, 1), zoom, is_minor)
        for name, (x, y), zoom, is_minor in zip(names, points.tolist(), zooms, minor, strict=True)
    ]


def _ground_scene(document: Document) -> Scene | None:
    study, shapes = document.answer.basis.study, document.shapes
    links = {k: own for k, own in study.geometry.lines.items() if k in study.link} if study else {}
    lines = [line for own in (*links.values(), *(s.lines for s in shapes)) for line in own]
    if not lines:
        return None
    shared = [line for shape in shapes if shape.layer == "Shared stretches" for line in shape.lines]
    points = np.concatenate(lines if study or not shared else shared)
    flat = FlatMap.around(points[:: len(points) // 1000 + 1, ::-1].tolist())
    shown = flat.lines(points)
    if shared and not study:  # two carriers may span a continent, and meet in one town
        room = max(_ROUND_THEM * np.ptp(shown, axis=0).max(), _LEAST_DEGREES)
        shown = np.array([shown.min(axis=0) - room, shown.max(axis=0) + room])
    frame = Frame(shown, 620 if study else 430)

    def placed(own: Sequence[Line]) -> list[Line]:
        return [frame.places(flat.lines(line)) for line in own]

    marks = [Mark(name, "", "Links", "first", placed(own)) for name, own in links.items()]
    for shape in shapes:
        style = _OF_LAYERS.get(shape.layer.partition(":")[0], "first")
        spots = frame.places(np.array(list(map(flat.point, shape.points))).reshape(-1, 2))
        marks.append(Mark(shape.name, "", shape.layer, style, placed(shape.lines), spots.tolist()))
    scene = Scene("On the ground", frame.size, marks, {mark.layer: mark.style for mark in marks})
    if study:
        known = {node: place for node in study.node if (place := study.own_position(node))}
        at = {node: frame.places(np.array(flat.point(place))) for node, place in known.items()}
        scene.places = _places(study, at)
    return scene.on_earth(frame, flat)
