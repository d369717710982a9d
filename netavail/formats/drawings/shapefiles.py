"""Reading an ESRI shapefile, which is several files of one name, here called its *parts*.

The part .shp has the shapes, .dbf their attributes, .prj their projection, and .cpg the encoding
of the attributes. Only the first is needed.

A *drawing* is the content of a route file, and a *feature* is one named thing in it, with
attributes and with lines, points or polygons. Features lie in *folders*, by which the planner can
choose a part of the file.
"""

import codecs
import io
import logging
import warnings
from collections.abc import Mapping

from netavail.formats.drawings.geojson import feature_of
from netavail.formats.drawings.projections import check_degrees, to_degrees
from netavail.messages import message
from netavail.model.geometry.drawing import Drawing, Feature
from netavail.model.problem import input_error

SHAPEFILE_ENDINGS = (".shp", ".dbf", ".prj", ".cpg")
_DBF_HEADER_LENGTH = slice(8, 10)  # the two bytes of a .dbf file that say where its records begin

logging.getLogger("shapefile").setLevel(logging.ERROR)


def read_shapefile(name: str, parts: Mapping[str, bytes], drawing: Drawing) -> None:
    """Add a shapefile's features to a drawing, in degrees, and in a folder of the file's name.

    `parts` are the contents of its files, by their endings. A missing .prj or .dbf part gets a
    warning. Damage or a wrong projection raises an InputError.
    """
    try:
        features = _features_in(name, parts)
    except Exception as error:  # Damaged files make the library raise anything at all.
        damaged = message("route_files.damaged_shapefile", name=name)
        raise input_error(damaged, file=drawing.file) from error
    if ".prj" in parts:
        to_degrees(features, parts[".prj"].decode("utf-8-sig", "replace"), drawing.file)
    else:
        check_degrees(features, drawing.file)
        drawing.warnings.append(message("route_files.no_prj_file", name=name))
    if ".dbf" not in parts:
        drawing.warnings.append(message("route_files.no_dbf_file", name=name))
    drawing.features += features


def _features_in(name: str, parts: Mapping[str, bytes]) -> list[Feature]:
    """Return a feature for each shape whose record is not marked as deleted."""
    import shapefile  # type: ignore[import-untyped]  # slow to import

    table = io.BytesIO(parts[".dbf"]) if ".dbf" in parts else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The library's warnings would mean nothing to a planner.
        reader = shapefile.Reader(
            shp=io.BytesIO(parts[".shp"]),
            dbf=table,
            encoding=_encoding_of(parts),
            encodingErrors="replace",
        )
        shapes = [shape.__geo_interface__ if shape.points else None for shape in reader.shapes()]
        records = reader.records(deleted_as_None=True) if table else None
    if not records:
        return [feature_of(shape, {}, (name,)) for shape in shapes]
    return [
        feature_of(shape, record.as_dict(), (name,))
        for shape, record in zip(shapes, records, strict=True)
        if record
    ]


def _encoding_of(parts: Mapping[str, bytes]) -> str:
    """Return the attributes' encoding: as declared, else UTF-8 if that fits, else Windows-1252."""
    declared_words = parts.get(".cpg", b"").decode("ascii", "ignore").split()  # such as ANSI 1252
    try:
        return codecs.lookup(declared_words[-1]).name
    except (IndexError, LookupError):
        table = parts.get(".dbf", b"")
        records = table[int.from_bytes(table[_DBF_HEADER_LENGTH], "little") :]
        is_valid_utf8 = records.decode(errors="ignore").encode() == records
        return "utf-8" if is_valid_utf8 else "cp1252"
