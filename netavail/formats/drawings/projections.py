"""From a file's own coordinates to degrees on WGS 84."""

from collections.abc import Sequence

import numpy as np

from netavail.model.geometry.drawing import Feature, Line
from netavail.model.problem import input_error

_MARGIN_DEGREES = 3  # data runs a little over the edge of the zone that it is kept in


def all_points(features: Sequence[Feature]) -> Line:
    parts = [line for f in features for line in (*f.lines, *(r for p in f.polygons for r in p))]
    points = [(east, north) for feature in features for north, east in feature.points]
    return np.concatenate([np.array(points).reshape(-1, 2), *parts])


def to_degrees(features: Sequence[Feature], declared: str, file: str) -> None:
    """`declared` is a name such as EPSG:25832, or the text of a .prj file."""
    import pyproj  # slow to import

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        system = pyproj.CRS.from_user_input(declared)
        change = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        message = f"Its projection, '{declared[:60]}', is not known."
        raise input_error(message, "Export it again in WGS 84 (EPSG:4326).", file) from None
    if system.is_projected and (np.abs(all_points(features)) <= 180).all():
        message = (
            f"It declares the projection {system.name}, but its coordinates look like degrees."
        )
        raise input_error(message, "Export it again, with the projection that it is in.", file)

    def changed(line: Line) -> Line:
        return np.column_stack(change.transform(line[:, 0].tolist(), line[:, 1].tolist()))

    for feature in features:
        feature.lines = list(map(changed, feature.lines))
        feature.polygons = [list(map(changed, rings)) for rings in feature.polygons]
        feature.points = [change.transform(x, y)[::-1] for y, x in feature.points]
    code = system.to_epsg() if system.is_projected else None
    area, points = code and pyproj.CRS.from_epsg(code).area_of_use, all_points(features)
    if area and len(points):
        east, north = np.median(points, axis=0)
        width = (area.east - area.west) % 360 or 360
        across = (east - area.west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
        if not (across and area.south - _MARGIN_DEGREES <= north <= area.north + _MARGIN_DEGREES):
            message = f"Its lines fall far outside the area of its projection, {system.name}."
            remedy = "x and y may be swapped, or it is in another projection. Export it again."
            raise input_error(message, remedy, file)


def check_degrees(features: Sequence[Feature], file: str) -> None:
    points = all_points(features)
    if not np.isfinite(points).all():
        remedy = "Its projection may be the wrong one. Export it again in WGS 84 (EPSG:4326)."
        raise input_error("Some of its coordinates are no place on earth.", remedy, file)
    east, north = np.abs(points).max(axis=0, initial=0)
    if east <= 90 < north <= 180:
        message = f"It has a latitude of {north:.1f}: latitude and longitude seem to be swapped."
        raise input_error(message, "Export it again, with the longitude first.", file)
    if east > 360 or north > 90:
        message = (
            "Its coordinates are not degrees, and it does not say which projection they are in."
        )
        remedy = "Keep a shapefile's .prj file with it, or export it in WGS 84 (EPSG:4326)."
        raise input_error(message, remedy, file)
