"""Lines drawn in metres from a place, and the files that hold them."""

import json

import numpy as np
from pyproj import Geod, Proj

import netavail
from tests.studies import FIBRE

GEOD = Geod(ellps="WGS84")
# Longitude and latitude: the Rhine, the far north, across the date line, and beside the pole.
PLACES = [(7.0, 50.0), (20.0, 79.0), (179.97, -17.0), (0.0, 89.98)]


def line(*metres, at=PLACES[0]):
    """Return longitudes and latitudes for points that are given as metres east and north."""
    x, y = np.array(metres, float).T
    return np.column_stack(Proj(proj="aeqd", lon_0=at[0], lat_0=at[1], ellps="WGS84")(x, y, True))


def geojson(path, *lines, **named):
    """Write a GeoJSON file of unnamed and named shapes, and return its path."""
    shapes = [({}, points) for points in lines]
    shapes += [({"name": name}, points) for name, points in named.items()]
    features = [
        {"type": "Feature", "properties": properties, "geometry": shape(np.array(points))}
        for properties, points in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def shape(points):
    """Return the GeoJSON geometry of one point, of a line, or of a list of rings."""
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0].tolist()}
    kind = "LineString" if points.ndim == 2 and points.shape[1] == 2 else "Polygon"
    return {"type": kind, "coordinates": points.tolist()}


def placemark(points, name="", more=""):
    """Return the KML of a point or a line. `more` is further XML to put into it."""
    text = " ".join(f"{x},{y},0" for x, y in points)
    kind = "Point" if len(points) == 1 else "LineString"
    body = f"<{kind}><coordinates>{text}</coordinates></{kind}>"
    return f"<Placemark><name>{name}</name>{more}{body}</Placemark>"


def kml(path, *content):
    """Write a KML file of placemarks or folders, and return its path."""
    body = "".join(content)
    path.write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )
    return path


def study_on(folder, lines, *services, slack=1.0, **sheets):
    """Return a study with a link for each line, named A-B after its ends.

    Each link is typed as `slack` times as long as it is drawn.
    """
    links = [
        {"link": name, "from": name[0], "to": name[2], "cable": "fibre"}
        | {"length_km": slack * GEOD.line_length(*points.T) / 1000}
        for name, points in lines.items()
    ]
    path = geojson(folder / "routes.geojson", **lines)
    settings = {"geometry": str(path)} | sheets.pop("settings", {})
    return netavail.from_frames(
        catalog=[FIBRE], links=links, services=list(services) or None, settings=settings, **sheets
    )
