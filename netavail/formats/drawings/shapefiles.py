"""Shapefiles: the shapes, their table of attributes, and their projection."""

import codecs
import io
import logging
import warnings
from collections.abc import Mapping

import shapefile  # type: ignore[import-untyped]

from netavail.formats.drawings.geojson import feature_of
from netavail.formats.drawings.projections import check_degrees, to_degrees
from netavail.model.geometry.drawing import Drawing
from netavail.model.problem import input_error

PARTS = (".shp", ".dbf", ".prj", ".cpg")
logging.getLogger("shapefile").setLevel(logging.ERROR)


def read_shapefile(name: str, parts: Mapping[str, bytes], drawing: Drawing) -> None:
    """`parts` are the files of that name, by their endings."""
    table = io.BytesIO(parts[".dbf"]) if ".dbf" in parts else None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader = shapefile.Reader(
                shp=io.BytesIO(parts[".shp"]),
                dbf=table,
                encoding=_code_page(parts),
                encodingErrors="replace",
            )
            shapes = [each.__geo_interface__ if each.points else None for each in reader.shapes()]
            rows = reader.records(deleted_as_None=True) if table else None
        records = [row.as_dict() if row else None for row in rows] if rows else [{}] * len(shapes)
        each = zip(shapes, records, strict=True)
        features = [feature_of(shape, row, (name,)) for shape, row in each if row is not None]
    except Exception as error:  # damaged files make the library raise anything at all
        raise input_error(f"{name}.shp is damaged.", "Export it again.", drawing.file) from error
    if ".prj" in parts:
        to_degrees(features, parts[".prj"].decode("utf-8-sig", "replace"), drawing.file)
    else:
        check_degrees(features, drawing.file)
        drawing.warnings.append(f"{name}.shp has no .prj file; it is taken to be in degrees.")
    if not table:
        drawing.warnings.append(f"{name}.shp has no .dbf file, so its lines have no attributes.")
    drawing.features += features


def _code_page(parts: Mapping[str, bytes]) -> str:
    declared = parts.get(".cpg", b"").decode("ascii", "ignore").split()
    try:
        return codecs.lookup(declared[-1]).name
    except (IndexError, LookupError):
        body = parts.get(".dbf", b"")
        body = body[int.from_bytes(body[8:10], "little") :]
        return "utf-8" if body.decode(errors="ignore").encode() == body else "cp1252"
