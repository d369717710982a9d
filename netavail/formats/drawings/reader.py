"""Recognising a route file by its content, reading it, and choosing a part of it.

A route file is KML, KMZ, GeoJSON or a shapefile, and may be zipped. Its content is a `Drawing`: a
list of *features*, each a named thing with attributes and with lines, points or polygons.
"""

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
from netavail.formats.drawings.shapefiles import SHAPEFILE_ENDINGS, read_shapefile
from netavail.ground.legs import LONGEST_LEG_M, chord_lengths_m, has_length
from netavail.messages import message, sentences
from netavail.model.geometry.drawing import Drawing, Feature
from netavail.model.notation.text import first_few
from netavail.model.problem import InputError, input_error, limit_error

_SHAPEFILE_START = b"\x00\x00\x27\x0a"
_ZIP_START = b"PK\x03\x04"
_ROUTE_FILE_ENDINGS = (".kml", ".shp", ".geojson", ".kmz")
_KML_ROOT = re.compile(r"<(\w+:)?kml[\s>]")
_KML_HEAD_BYTES = 4000  # room for a declaration and comments before the root element
_LEAST_RING_POINTS = 3
_FOLDERS_NAMED = 12


def is_drawing(data: bytes, file: str) -> bool:
    """Return whether a file is KML, a shapefile, or a zip file of routes such as a KMZ.

    Plain GeoJSON gives False. JSON may be much else, and is told apart once it is parsed.
    """
    if data.startswith(_ZIP_START):
        try:
            names = [name.lower() for name in ZipFile(io.BytesIO(data)).namelist()]
        except BadZipFile:
            return file.lower().endswith(".kmz")
        is_zipped_study = any(PurePosixPath(name).name == "links.csv" for name in names)
        return not is_zipped_study and any(name.endswith(_ROUTE_FILE_ENDINGS) for name in names)
    # Without its zero bytes, the markup of a UTF-16 file can be searched too.
    head = data[:_KML_HEAD_BYTES].replace(b"\x00", b"").decode(errors="replace")
    return data.startswith(_SHAPEFILE_START) or bool(_KML_ROOT.search(head))


def read_drawing(path: Path) -> Drawing:
    """Read a route file. The result is in degrees, and has no line or polygon without extent.

    Raise an InputError if the file is damaged, is no route file, or is past a limit.
    """
    data = read_bytes(path)
    file = str(path)
    drawing = Drawing(file, format="", sha256=sha256(data).hexdigest())
    try:
        _read_features(data, path, drawing)
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise input_error(message("route_files.damaged"), file=file) from error
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise input_error(message("route_files.malformed"), file=file) from error
    check_degrees(drawing.features, file)
    if len(all_points(drawing.features)) > limits.ROUTE_POINTS:
        raise limit_error(file, "points", limits.ROUTE_POINTS)
    for feature in drawing.features:
        _drop_empty_shapes(feature)
    # Lines are later cut into straight pieces of at most LONGEST_LEG_M. So a long line costs memory
    # even if it has few points.
    if chord_lengths_m(drawing.lines).sum() > limits.ROUTE_POINTS * LONGEST_LEG_M:
        raise limit_error(file, "km of lines", limits.ROUTE_POINTS)
    return drawing


def _drop_empty_shapes(feature: Feature) -> None:
    """Take out of a feature its lines of no length, and its rings that enclose nothing."""
    feature.lines = [line for line in feature.lines if has_length(line)]
    polygons = []
    for rings in feature.polygons:
        has_outline = bool(rings) and len(rings[0]) >= _LEAST_RING_POINTS
        real_rings = [
            ring for ring in rings if len(ring) >= _LEAST_RING_POINTS and has_length(ring)
        ]
        if has_outline and real_rings:
            polygons.append(real_rings)
    feature.polygons = polygons


def _read_features(data: bytes, path: Path, drawing: Drawing) -> None:
    """Fill a drawing with a file's features, its warnings and the name of its format."""
    if data.startswith(_ZIP_START):
        _read_archive(ZipFile(io.BytesIO(data)), drawing)
    elif data.startswith(_SHAPEFILE_START):
        drawing.format = "shapefile"
        read_shapefile(path.stem, _shapefile_parts_beside(path) | {".shp": data}, drawing)
    else:
        _read_text_file(data, drawing)


def _shapefile_parts_beside(path: Path) -> dict[str, bytes]:
    """Return the contents of the files that make a shapefile with this one, by their endings."""
    return {
        file.suffix.lower(): read_bytes(file)
        for file in path.parent.iterdir()
        if file.stem == path.stem and file.suffix.lower() in SHAPEFILE_ENDINGS
    }


def _read_text_file(data: bytes, drawing: Drawing) -> None:
    """Fill a drawing from a KML or GeoJSON file. Any other file raises an InputError."""
    text, *_ = decode(data, drawing.file)
    if text.lstrip().startswith("<"):
        root = read_xml(data, drawing.file)
        if root.tag == "kml":
            drawing.format = "KML"
            read_kml(root, drawing, folders=(), packed_files=set())
            return
    elif text.lstrip().startswith(("{", "[")):
        content = read_json(text.lstrip(), drawing.file)
        if is_geojson(content):
            drawing.format = "GeoJSON"
            read_geojson(content, drawing)
            return
    raise input_error(message("route_files.not_a_route_file"), file=drawing.file)


def _read_archive(archive: ZipFile, drawing: Drawing) -> None:
    """Fill a drawing from all route files in a zip file.

    Each file counts as a folder of its name, except in the usual KMZ with a single KML document. An
    archive within the archive is not read, and gets a warning.
    """
    members = _members_of(archive, drawing.file)
    kml_names = {path.name for path in members if path.suffix.lower() == ".kml"}
    shapefile_parts: dict[PurePosixPath, dict[str, bytes]] = defaultdict(dict)
    for path, member in members.items():
        ending = path.suffix.lower()
        folders = () if len(kml_names) == 1 else (path.stem,)
        if ending == ".kml":
            drawing.format = "KMZ"
            read_kml(read_xml(archive.read(member), drawing.file), drawing, folders, kml_names)
        elif ending == ".geojson":
            drawing.format = "GeoJSON"
            text, *_ = decode(archive.read(member), drawing.file)
            read_geojson(read_json(text, drawing.file), drawing, folders)
        elif ending in SHAPEFILE_ENDINGS:
            shapefile_parts[path.with_suffix("")][ending] = archive.read(member)
        elif ending in (".kmz", ".zip"):
            drawing.warnings.append(message("route_files.nested_archive", name=path.name))
    for path, parts in sorted(shapefile_parts.items()):
        if ".shp" in parts:
            drawing.format = "shapefile"
            read_shapefile(path.name, parts, drawing)


def _members_of(archive: ZipFile, file: str) -> dict[PurePosixPath, str]:
    """Return the archive's own name for each of its files, by path. Hidden files are left out.

    Raise an InputError if the archive would unpack to more than `limits.UNPACKED_BYTES`.
    """
    # ZipFile never unpacks more of a member than it declares.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise limit_error(file, "bytes when unpacked", limits.UNPACKED_BYTES)
    members = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
    return {path: name for path, name in members.items() if not path.name.startswith(".")}


def require_lines(drawing: Drawing) -> Drawing:
    """Return the drawing if it has any line, and otherwise raise an InputError.

    The drawing's warnings then serve as the remedy, since they say where its lines may be.
    """
    if not drawing.lines:
        remedy = sentences(drawing.warnings)
        raise input_error(message("route_files.no_lines"), remedy, drawing.file)
    return drawing


def select_features(drawing: Drawing, folders: Sequence[str]) -> Drawing:
    """Return a drawing with only the chosen features, or the whole drawing if none is chosen.

    Each entry of `folders` is a folder's name or path, a placemark's name, or an attribute such as
    OWNER=Zayo. All points stay unless some are chosen, since sites mostly have their own folder. An
    entry that matches no feature raises an InputError.
    """
    wanted_labels = {name.strip().casefold() for name in folders}
    if not wanted_labels:
        return drawing
    chosen = [feature for feature in drawing.features if _labels_of(feature) & wanted_labels]
    missing_labels = wanted_labels.difference(*map(_labels_of, chosen))
    if missing_labels:
        raise _unknown_folder_error(drawing, missing_labels)
    if not any(feature.points for feature in chosen):
        chosen += [replace(feature, lines=[]) for feature in drawing.features if feature.points]
    return replace(drawing, features=chosen)


def _labels_of(feature: Feature) -> set[str]:
    """Return, in lower case, every text by which a feature can be chosen."""
    folders = feature.folders
    paths = ["/".join(folders[depth:]) for depth in range(len(folders))]
    attributes = [f"{name}={value}" for name, value in feature.attributes.items()]
    return {label.casefold() for label in (*folders, *paths, feature.name, *attributes)}


def _unknown_folder_error(drawing: Drawing, missing_labels: set[str]) -> InputError:
    """Return the error that names what was asked for in vain, and the folders that there are."""
    names = first_few(repr(label) for label in sorted(missing_labels))
    folders = dict.fromkeys(name for feature in drawing.features for name in feature.folders)
    if folders:
        listed = first_few(folders, _FOLDERS_NAMED)
        error = message("route_files.unknown_folder", names=names, folders=listed)
    else:
        error = message("route_files.no_folders", names=names)
    return input_error(error, file=drawing.file)
