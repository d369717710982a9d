"""A document as KML or GeoJSON, to be seen over a street map."""

import json
from collections import defaultdict
from html import escape
from math import isfinite
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from netavail.model.notation.text import escape_for_terminal
from netavail.model.version import REPORT_CATEGORY
from netavail.report.document import Document, Shape
from netavail.report.fields import field, format_value, is_empty
from netavail.report.maps.shapes import shapes_of

# Layer by layer, as red, green and blue; and the width of a line.
_STYLES = {
    "Shared stretches": ("d50000", 6),
    "Crossings": ("e69f00", 2),
    "Services": ("009e73", 4),
    "Second": ("009e73", 2),
}
_USUAL = ("0072b2", 2)


def _style(layer: str) -> tuple[str, int]:
    return _STYLES.get(layer.partition(":")[0], _USUAL)


def _remarks(document: Document, said: list[str]) -> list[str]:
    remarks = [document.draft_mark, document.byline, document.lead_text, *document.warnings]
    return list(
        filter(None, [*remarks, *document.answer.notes, *document.answer.assumptions, *said])
    )


def as_geojson(document: Document) -> bytes:
    shapes, said = shapes_of(document)
    content = {
        "type": "FeatureCollection",
        "generator": REPORT_CATEGORY,
        "name": document.heading,
        "notes": _remarks(document, said),
        "features": list(map(_feature, shapes)),
    }
    return (json.dumps(content, allow_nan=False) + "\n").encode()


def _feature(shape: Shape) -> dict[str, Any]:
    kind, parts = "LineString", [line.round(7).tolist() for line in shape.lines]
    if not parts:
        kind, parts = "Point", [[east, north] for north, east in shape.points]
    kind, coordinates = (kind, parts[0]) if len(parts) == 1 else (f"Multi{kind}", parts)
    colour, width = _style(shape.layer)
    facts = {
        name: None if isinstance(value, float) and not isfinite(value) else value
        for name, value in shape.facts.items()
    }
    look = {"stroke": f"#{colour}", "stroke-width": width}
    return {
        "type": "Feature",
        "properties": facts | {"name": shape.name, "layer": shape.layer, **look},
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = None if text is None else escape_for_terminal(str(text))
    return child


def as_kml(document: Document) -> bytes:
    """Google Earth takes descriptions and values as HTML, so their text is escaped as that too."""
    shapes, said = shapes_of(document)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    whole = _add(root, "Document")
    _add(whole, "name", _plain(document.heading))
    _add(whole, "description", "".join(f"<p>{escape(t)}</p>" for t in _remarks(document, said)))
    layers = defaultdict(list)
    for shape in shapes:
        layers[shape.layer].append(shape)
    for number, layer in enumerate(layers):
        colour, width = _style(layer)
        style = _add(whole, "Style", id=f"layer{number}")
        _add(_add(style, "LabelStyle"), "scale", 0.7)
        line = _add(style, "LineStyle")
        _add(line, "color", f"ff{colour[4:]}{colour[2:4]}{colour[:2]}")
        _add(line, "width", width)
    for number, (layer, own) in enumerate(layers.items()):
        folder = _add(whole, "Folder")
        _add(folder, "name", _plain(layer))
        for shape in own:
            # Services would hide the links that they run on, until they are ticked.
            _placemark(
                folder, shape, f"#layer{number}", visible=layer != "Services" or len(layers) == 1
            )
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- {REPORT_CATEGORY} -->\n'
    return (head + tostring(root, "unicode") + "\n").encode()


def _plain(name: str) -> str:
    """A name is plain text in KML, but some viewers put it into a balloon as it is."""
    return name.replace("<", "\u2039")


def _placemark(folder: Element, shape: Shape, style: str, visible: bool) -> None:
    mark = _add(folder, "Placemark")
    _add(mark, "name", _plain(shape.name))
    _add(mark, "visibility", int(visible))
    _add(mark, "styleUrl", style)
    data = _add(mark, "ExtendedData")
    for name, value in shape.facts.items():
        column, bracket, variant = name.partition(" (")
        heading, kind = field(column)
        if not is_empty(value) and value != "":
            entry = _add(data, "Data", name=_plain(escape_for_terminal(name)))
            _add(entry, "displayName", escape(heading + bracket + variant, False))
            _add(entry, "value", escape(format_value(kind, value, shape.facts), False))
    parts = _add(mark, "MultiGeometry") if len(shape.lines) + len(shape.points) > 1 else mark
    for line in shape.lines:
        string = _add(parts, "LineString")
        _add(string, "tessellate", 1)
        _add(string, "coordinates", " ".join(f"{x:.7f},{y:.7f}" for x, y in line.tolist()))
    for north, east in shape.points:
        _add(_add(parts, "Point"), "coordinates", f"{east:.7f},{north:.7f}")
