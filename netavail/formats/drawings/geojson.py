"""GeoJSON, to read and to write. Shapefiles hand over their shapes in the same form."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netavail.formats.drawings.projections import to_degrees
from netavail.model.geometry.drawing import Drawing, Feature, Line

_SHAPES = ("Point", "LineString", "Polygon")
_TYPES = {"FeatureCollection", "Feature", "GeometryCollection", *_SHAPES}
_TYPES |= {f"Multi{shape}" for shape in _SHAPES}
_NAMES = ("link", "name", "route", "route name", "label", "title", "id")


def is_geojson(content: Any) -> bool:
    if isinstance(content, list):
        return bool(content) and all(map(is_geojson, content))
    return isinstance(content, dict) and (
        "features" in content or str(content.get("type")) in _TYPES
    )


def read_geojson(content: Any, drawing: Drawing, folders: tuple[str, ...] = ()) -> None:
    for whole in content if isinstance(content, list) else [content]:
        listed = whole.get("features", [whole])
        features = [
            feature_of(each.get("geometry", each), each.get("properties") or {}, folders)
            for each in listed
        ]
        if declared := (whole.get("crs") or {}).get("properties"):
            to_degrees(features, str(declared.get("name") or declared.get("code")), drawing.file)
        drawing.features += features


def feature_of(shape: Any, record: Mapping[str, Any], folders: tuple[str, ...]) -> Feature:
    attributes = {
        str(key): str(
            int(value) if isinstance(value, float) and value.is_integer() else value
        ).strip()
        for key, value in record.items()
        if value is not None and not isinstance(value, dict)
    }
    plain = {key.casefold().replace("_", " "): value for key, value in attributes.items()}
    feature = Feature(next(filter(None, map(plain.get, _NAMES)), ""), folders, attributes)
    _add(feature, shape or {})
    return feature


def _add(feature: Feature, shape: Mapping[str, Any]) -> None:
    def line(points: Sequence[Sequence[float]]) -> Line:
        return np.array([(point[0], point[1]) for point in points], float).reshape(-1, 2)

    kind, coordinates = shape.get("type", ""), shape.get("coordinates") or ()
    for inner in shape.get("geometries", ()):
        _add(feature, inner)
    for part in coordinates if kind.startswith("Multi") or not coordinates else [coordinates]:
        if kind.endswith("Point"):
            feature.points.append((float(part[1]), float(part[0])))
        elif kind.endswith("LineString"):
            feature.lines.append(line(part))
        elif kind.endswith("Polygon"):
            feature.polygons.append(list(map(line, part)))
        else:
            raise ValueError(kind)


def geojson_of(features: Sequence[Feature]) -> bytes:
    """One feature to a line of the file."""

    def written(feature: Feature) -> str:
        if feature.lines:
            kind, parts = "LineString", [line.tolist() for line in feature.lines]
        else:
            kind, parts = "Polygon", [[r.tolist() for r in rings] for rings in feature.polygons]
        kind, coordinates = (kind, parts[0]) if len(parts) == 1 else (f"Multi{kind}", parts)
        shape = {"type": kind, "coordinates": coordinates}
        content = {"type": "Feature", "properties": {"name": feature.name}, "geometry": shape}
        return json.dumps(content, separators=(",", ":"))

    body = ",\n".join(map(written, features))
    return f'{{"type":"FeatureCollection","features":[\n{body}\n]}}\n'.encode()
