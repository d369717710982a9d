"""Telling a route file by its content, reading it, and choosing a part of it."""

import io
import re
import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from netavail import limits
from netavail.formats.containers.delimited import decode
from netavail.formats.containers.files import read_bytes
from netavail.formats.containers.markup import read_json, read_xml
from netavail.formats.drawings.geojson import is_geojson, read_geojson
from netavail.formats.drawings.kml import read_kml
from netavail.formats.drawings.projections import all_points, check_degrees
from netavail.formats.drawings.shapefiles import PARTS, read_shapefile
from netavail.ground.ellipsoid import norm, to_cartesian
from netavail.ground.legs import LONGEST_M, has_length
from netavail.model.geometry.drawing import Drawing, Feature
from netavail.model.notation.text import first_few
from netavail.model.problem import InputError, input_error, limit_error

_SHAPEFILE, _ZIP = b"\x00\x00\x27\x0a", b"PK\x03\x04"
_PACKED = (".kml", ".shp", ".geojson", ".kmz")
_KML = re.compile(r"<(\w+:)?kml[\s>]")


def is_drawing(data: bytes, file: str) -> bool:
    """KML, KMZ or a shapefile. JSON may be much else, and is told apart once it is parsed."""
    if data.startswith(_ZIP):
        try:
            names = [name.lower() for name in ZipFile(io.BytesIO(data)).namelist()]
        except BadZipFile:
            return file.lower().endswith(".kmz")
        is_study = any(PurePosixPath(name).name == "links.csv" for name in names)
        return not is_study and any(name.endswith(_PACKED) for name in names)
    start = data[:4000].replace(b"\x00", b"").decode(errors="replace")
    return data.startswith(_SHAPEFILE) or bool(_KML.search(start))


def read_drawing(path: Path) -> Drawing:
    """All in degrees, without lines of no length."""
    data, file = read_bytes(path), str(path)
    drawing = Drawing(file, "", sha256(data).hexdigest())
    try:
        _read(data, path, drawing)
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise input_error("It is damaged or encrypted.", "Export it again.", file) from error
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise input_error(
            "Its shapes are not laid out rightly.", "Export it again.", file
        ) from error
    check_degrees(drawing.features, file)
    if len(all_points(drawing.features)) > limits.ROUTE_POINTS:
        raise limit_error(file, "points", limits.ROUTE_POINTS)
    for feature in drawing.features:
        feature.lines = list(filter(has_length, feature.lines))
        outlined = (rings for rings in feature.polygons if rings and len(rings[0]) > 2)
        feature.polygons = [
            [r for r in rings if len(r) > 2 and has_length(r)] for rings in outlined
        ]
        feature.polygons = list(filter(None, feature.polygons))
    drawn_m = sum(
        norm(to_cartesian(line[1:]) - to_cartesian(line[:-1])).sum() for line in drawing.lines
    )
    if drawn_m > limits.ROUTE_POINTS * LONGEST_M:
        raise limit_error(file, "km of lines", limits.ROUTE_POINTS)
    return drawing


def _read(data: bytes, path: Path, drawing: Drawing) -> None:
    if data.startswith(_ZIP):
        return _read_packed(ZipFile(io.BytesIO(data)), drawing)
    if data.startswith(_SHAPEFILE):
        beside = (file for file in path.parent.iterdir() if file.stem == path.stem)
        parts = {f.suffix.lower(): read_bytes(f) for f in beside if f.suffix.lower() in PARTS}
        drawing.format = "shapefile"
        return read_shapefile(path.stem, parts | {".shp": data}, drawing)
    text = decode(data, drawing.file)[0].lstrip()
    if text.startswith("<") and (root := read_xml(data, drawing.file)).tag == "kml":
        drawing.format = "KML"
        return read_kml(root, drawing, (), set())
    if text.startswith(("{", "[")) and is_geojson(content := read_json(text, drawing.file)):
        drawing.format = "GeoJSON"
        return read_geojson(content, drawing)
    remedy = "Routes come as KML, KMZ, GeoJSON or a shapefile, which may be zipped."
    raise input_error("This is no file of routes.", remedy, drawing.file)


def _read_packed(archive: ZipFile, drawing: Drawing) -> None:
    # ZipFile never unpacks more of a member than it declares.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise limit_error(drawing.file, "bytes when unpacked", limits.UNPACKED_BYTES)
    names = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
    names = {path: name for path, name in names.items() if not path.name.startswith(".")}
    documents = {path.name for path in names if path.suffix.lower() == ".kml"}
    shapefiles: dict[PurePosixPath, dict[str, bytes]] = defaultdict(dict)
    for path, name in names.items():
        ending, folders = path.suffix.lower(), (path.stem,) if len(documents) != 1 else ()
        if ending == ".kml":
            drawing.format = "KMZ"
            read_kml(read_xml(archive.read(name), drawing.file), drawing, folders, documents)
        elif ending == ".geojson":
            drawing.format, text = "GeoJSON", decode(archive.read(name), drawing.file)[0]
            read_geojson(read_json(text, drawing.file), drawing, folders)
        elif ending in PARTS:
            shapefiles[path.with_suffix("")][ending] = archive.read(name)
        elif ending in (".kmz", ".zip"):
            drawing.warnings.append(f"{path.name} is packed inside it, and is not read. Unpack it.")
    for path, parts in sorted(shapefiles.items()):
        if ".shp" in parts:
            drawing.format = "shapefile"
            read_shapefile(path.name, parts, drawing)


def require_lines(drawing: Drawing) -> Drawing:
    if not drawing.lines:
        remedy = " ".join(drawing.warnings) or "Check that it is the file of the routes."
        raise input_error("It has no lines.", remedy, drawing.file)
    return drawing


def select_features(drawing: Drawing, folders: Sequence[str]) -> Drawing:
    """By a folder's or a placemark's name, or an attribute as OWNER=Zayo.

    Points stay unless some are among those chosen: sites mostly have a folder of their own.
    """

    def labels(feature: Feature) -> set[str]:
        pairs = (f"{key}={value}" for key, value in feature.attributes.items())
        paths = ("/".join(feature.folders[n:]) for n in range(len(feature.folders)))
        return {label.casefold() for label in (*feature.folders, *paths, feature.name, *pairs)}

    wanted = {name.strip().casefold() for name in folders}
    if not wanted:
        return drawing
    chosen = [feature for feature in drawing.features if labels(feature) & wanted]
    if missing := wanted.difference(*map(labels, chosen)):
        known = dict.fromkeys(name for f in drawing.features for name in f.folders)
        remedy = f"Its folders are {first_few(known, 12)}." if known else "It has no folders."
        message = f"It has no folder {first_few(f'{name!r}' for name in sorted(missing))}."
        raise input_error(message, f"{remedy} An attribute is written as NAME=VALUE.", drawing.file)
    if not any(feature.points for feature in chosen):
        chosen += [replace(f, lines=[]) for f in drawing.features if f.points]
    return replace(drawing, features=chosen)
