"""KML. Nothing that it points to is fetched, and its HTML is only read as text."""

import re
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

import numpy as np

from netavail.model.geometry.drawing import Drawing, Feature, Line
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error

_TEXT_PAIR = re.compile(r"^\s*([^:=\n]{1,40}?)\s*[:=]\s*(.+?)\s*$", re.MULTILINE)


class _Description(HTMLParser):
    """GIS tools export attributes as a table of two columns, or as lines of `name: value`."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.text = ""
        self.feed(text[:20_000])

    def handle_starttag(self, tag: str, _: object) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")
        self.text += "\n" if tag in ("br", "p", "div", "tr", "li") else ""

    def handle_data(self, data: str) -> None:
        self.text += data
        if self.rows and self.rows[-1]:
            self.rows[-1][-1] += data

    def attributes(self) -> dict[str, str]:
        pairs = [row for row in self.rows if len(row) == 2] or _TEXT_PAIR.findall(self.text)
        if len(self.rows) == 2 and len(self.rows[0]) == len(self.rows[1]) > 2:
            pairs = list(zip(*self.rows, strict=True))
        return {name.strip(" :\n\t"): value.strip() for name, value in pairs}


def read_kml(root: Element, drawing: Drawing, folders: tuple[str, ...], packed: set[str]) -> None:
    """`packed` are the names of the other KML files in its KMZ, which are read anyway."""
    _read_folder(root, drawing, folders)
    targets = [(link.findtext(".//href") or "").strip() for link in root.iter("NetworkLink")]
    if outside := [
        href for href in targets if href.rpartition("/")[2] not in packed or ":" in href
    ]:
        drawing.warnings.append(
            f"It points to other files, which are never fetched: {first_few(h[:80] for h in outside)}. "
            "Open it in Google Earth, and save the lines themselves."
        )
    if pictures := len(list(root.iter("GroundOverlay"))):
        drawing.warnings.append(f"It has {pictures} pictures. Routes in them are not read.")


def _read_folder(folder: Element, drawing: Drawing, folders: tuple[str, ...]) -> None:
    for child in folder:
        name = " ".join((child.findtext("name") or "").split())
        if child.tag in ("Document", "Folder"):
            _read_folder(child, drawing, (*folders, name) if name else folders)
        elif child.tag == "Placemark":
            try:
                drawing.features.append(_placemark(child, name, folders))
            except ValueError:
                message = f"The coordinates of the placemark '{name[:60]}' cannot be read."
                remedy = "Each point is longitude,latitude, with spaces between the points."
                raise input_error(message, remedy, drawing.file) from None


def _placemark(mark: Element, name: str, folders: tuple[str, ...]) -> Feature:
    description = mark.findtext("description")
    feature = Feature(name, folders, _Description(description).attributes() if description else {})
    for data in (*mark.iter("Data"), *mark.iter("SimpleData")):
        feature.attributes[data.get("name", "")] = (
            data.findtext("value") or data.text or ""
        ).strip()
    outlines = {ring for polygon in mark.iter("Polygon") for ring in polygon.iter("LinearRing")}
    for shape in mark.iter():
        if shape.tag == "LineString" or (shape.tag == "LinearRing" and shape not in outlines):
            feature.lines.append(_points(shape))
        elif shape.tag == "Track":
            points = [(each.text or "").split()[:2] for each in shape.iter("coord")]
            feature.lines.append(np.array(points, float).reshape(-1, 2))
        elif shape.tag == "Point":
            feature.points += [(north, east) for east, north in _points(shape).tolist()]
        elif shape.tag == "Polygon":
            rings = (*shape.findall("outerBoundaryIs/*"), *shape.findall("innerBoundaryIs/*"))
            feature.polygons.append(list(map(_points, rings)))
    return feature


def _points(shape: Element) -> Line:
    tuples = re.sub(r" ?, ?", ",", " ".join((shape.findtext("coordinates") or "").split())).split()
    points = [each.strip(",").split(",") for each in tuples]
    if any(len(point) not in (2, 3) for point in points):
        raise ValueError
    return np.array([point[:2] for point in points], float).reshape(-1, 2)
