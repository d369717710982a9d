"""A report as things on a map: the study's links and nodes, with the rows that are about them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from netavail import limits
from netavail.model.geometry.drawing import Line
from netavail.model.notation.routes import RouteError, read_route
from netavail.model.problem import input_error
from netavail.model.rows.network import Link, Service
from netavail.model.study import Study
from netavail.report.document import Document, Shape

_Facts = dict[tuple[str, str], dict[str, Any]]


def lines_of(study: Study, link: Link) -> list[Line]:
    """As drawn; or else straight, if its ends are known."""
    if link.link in study.geometry.lines:
        return list(study.geometry.lines[link.link])
    a, b = study.position(link.a), study.position(link.b)
    return [np.array([a[::-1], b[::-1]])] if a and b else []


def shapes_of(document: Document) -> tuple[list[Shape], list[str]]:
    """The shapes, and what the report has that they lack."""
    study, (facts, left_out) = document.answer.basis.study, _facts(document)
    shapes = list(_of_study(study, facts, for_customer=bool(document.customer))) if study else []
    shapes += document.shapes
    placed = [shape for shape in shapes if shape.lines or shape.points]
    if not placed:
        remedy = "Give the nodes a latitude and a longitude, or the study a geometry file."
        raise input_error("Nothing in this report has a place on a map.", remedy if study else "")
    said = [f"These tables are not on the map: {', '.join(left_out)}."] if left_out else []
    if lost := len(shapes) - len(placed):
        said.append(f"{lost:,} nodes, links or services have no coordinates, and are not on it.")
    return placed, said


def _facts(document: Document) -> tuple[_Facts, list[str]]:
    """A table can be mapped if it has one row for each link, element or service."""
    facts: _Facts = defaultdict(dict)
    drawn, left_out = {shape.layer for shape in document.shapes}, []
    for table in (t for t in document.tables if not t.frame.empty and t.title not in drawn):
        key = next((name for name in ("link", "element", "service") if name in table.frame), None)
        by = next((name for name in ("scheme", "protection", "value") if name in table.frame), "")
        repeats = key is not None and not table.frame[key].is_unique
        if key is None or (repeats and (not by or table.frame.duplicated([key, by]).any())):
            left_out.append(table.title)
            continue
        for row in table.rows():
            kind, name = row.pop(key).split(" ", 1) if key == "element" else (key, row.pop(key))
            ending = f" ({row.pop(by)})" if repeats else ""
            for column, value in row.items():
                facts[kind, name].setdefault(column + ending, value)
    return facts, left_out


def _of_study(study: Study, facts: _Facts, for_customer: bool) -> Iterator[Shape]:
    """A customer sees where their services end, and nothing of the network."""
    for link in () if for_customer else study.links:
        own = {"from": link.a, "to": link.b, "length_km": link.km, "cable": link.cable}
        yield Shape("Links", link.link, own | facts["link", link.link], lines_of(study, link))
    for node in () if for_customer else study.node:
        points = list(filter(None, [study.position(node)]))
        yield Shape("Nodes", node, facts["node", node], points=points)
    names = [name for kind, name in list(facts) if kind == "service" and name in study.service]
    for number, name in enumerate(names):
        service, row = study.service[name], facts["service", name]
        routed = number < limits.MAPPED_SERVICES and not for_customer
        lines = _routes(study, service, row) if routed else []
        ends = [at for end in (service.source, *service.targets) if (at := study.position(end))]
        yield Shape("Services", name, row, lines, [] if lines else ends)


def _routes(study: Study, service: Service, row: dict[str, Any]) -> list[Line]:
    texts = [text for key in ("working", "backup") for text in (row.get(key) or "").split("; ")]
    try:
        routes = [read_route(study, service, text) for text in texts if text]
    except RouteError:
        return []
    links = dict.fromkeys(name for route in routes for name in route.links)
    return [line for name in links for line in lines_of(study, study.link[name])]
