"""Telling a file's format by its content, and importing it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from netavail.formats.containers.books import is_workbook, read_book
from netavail.formats.containers.cells import Grid
from netavail.formats.containers.delimited import decode
from netavail.formats.containers.files import read_bytes
from netavail.formats.containers.markup import read_json, read_xml
from netavail.formats.drawings.geojson import geojson_of, is_geojson
from netavail.formats.drawings.reader import (
    is_drawing,
    read_drawing,
    require_lines,
    select_features,
)
from netavail.formats.importers.building.starter import starter_study
from netavail.formats.importers.tools import (
    gnpy_json,
    gnpy_workbook,
    graphs,
    net2plan,
    ofds,
    sndlib,
)
from netavail.formats.importers.tools.link_table import read_link_table
from netavail.formats.importers.tools.routes import read_routes
from netavail.formats.importers.tools.site_list import read_sites
from netavail.formats.importers.topology import ImportOptions, Topology
from netavail.formats.study.convert import convert
from netavail.formats.study.overwriting import check_target
from netavail.formats.study.sheets import Sheets
from netavail.formats.study.workbook import Page
from netavail.formats.study.writer import pages_of, routes_file, save_pages
from netavail.formats.tables.ledger import Ledger
from netavail.model.geometry.drawing import Feature
from netavail.model.notation.units import conversion_factor
from netavail.model.problem import InputError, input_error

_KNOWN = (
    "Known are KML, KMZ, GeoJSON, shapefiles, GNPy, SNDlib, GraphML, GML, Net2Plan, OFDS, "
    "node-link JSON and link tables."
)


def import_file(
    path: Path,
    output: Path,
    choices: ImportOptions,
    overwrite: bool = False,
    catalogs: Sequence[str | Path] = (),
) -> list[str]:
    """Write a study, and return what was assumed, merged or dropped on the way."""
    inputs = [path, *filter(None, [choices.sites])]
    check_target(output, overwrite=overwrite, inputs=inputs)
    _check(choices)
    try:
        found = _read(path, choices, has_catalog=bool(catalogs))
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else "a part has the wrong form"
        raise input_error(
            f"It is not laid out as its format says: {what}.", _KNOWN, str(path)
        ) from error
    for_routes = choices.snap_m is not None or choices.sites or choices.folders
    if for_routes and not (found and found.of_bare_lines):
        message = "--snap, --sites and --folder are for files of bare lines, and this is a network."
        raise input_error(message, "Leave them out.", str(path))
    if found is None:
        study = convert(path, output, overwrite=overwrite, catalogs=catalogs)
        return [f"Converted the study: {study.size}.", *study.warnings]
    try:
        study = starter_study(found, choices)
    except InputError as error:
        raise InputError(*(replace(p, file=p.file or str(path)) for p in error.problems)) from None
    km = sum(link.km for link in study.links)
    notes = [f"Read {path.name} as {found.format}: {study.size.rsplit(', ', 1)[0]}, {km:,.2f} km."]
    if planned := sum(link.km for link in study.candidates):
        notes.append(f"Candidates add {planned:,.2f} km that are not built yet.")
    notes += [*found.all_notes(), *study.warnings]
    drawn = [Feature(name, lines=list(lines)) for name, lines in study.geometry.lines.items()]
    drawn += [Feature(area.name, polygons=area.polygons) for area in found.areas]
    if drawn:
        name = routes_file(output).name
        study = replace(study, settings=replace(study.settings, geometry=name))
        notes.append(f"The routes are in {name}. Keep it with the study.")
    page = Page("Import notes", [[line[:5000]] for line in ("note", *notes)])
    routes = geojson_of(drawn) if drawn else b""
    save_pages([*pages_of(study), page], output, overwrite=overwrite, inputs=inputs, routes=routes)
    return notes


def _check(choices: ImportOptions) -> None:
    if choices.route_factor is not None and not 1 <= choices.route_factor <= 100:
        raise input_error("The route factor must be from 1 to 100.")
    if choices.default_km is not None and not 0 < choices.default_km <= 1e5:
        raise input_error("The default length must be above 0 km, and at most 100,000.")
    if choices.traffic_unit is not None and conversion_factor(choices.traffic_unit, "Gbps") is None:
        raise input_error(
            f"'{choices.traffic_unit}' is no unit of traffic.", "Use Gbps, Mbps or kbps."
        )
    if choices.join_within_km is not None and not choices.join_within_km >= 0:
        raise input_error("The distance within which to join cannot be negative.")
    if choices.snap_m is not None and not 0 <= choices.snap_m <= 5000:
        raise input_error("The distance within which to snap must be from 0 to 5,000 m.")


def _routes(path: Path, choices: ImportOptions, as_spans: bool = False) -> Topology:
    drawing = require_lines(select_features(read_drawing(path), choices.folders))
    sites, said = read_sites(choices.sites, choices.decimal) if choices.sites else (None, [])
    topology = read_routes(drawing, choices.snap_m, sites, as_spans=as_spans)
    topology.notes += said
    return topology


def _read(path: Path, choices: ImportOptions, has_catalog: bool) -> Topology | None:
    """None if it is a study already."""
    file, decimal = str(path), choices.decimal
    data = b"" if path.is_dir() else read_bytes(path)
    if is_drawing(data, file):
        return _routes(path, choices)
    if path.is_dir() or is_workbook(data):
        return _from_grids(read_book(path).grids, file, decimal, has_catalog=has_catalog)
    text = decode(data, file)[0].lstrip()
    if text.startswith("<"):
        root = read_xml(data, file)
        if root.tag == "graphml":
            return graphs.read_graphml(root, file)
        if root.find("networkStructure") is not None:
            return sndlib.read_xml_network(root, file)
        if root.tag == "network":
            return net2plan.read_net2plan(root, file)
    elif text.startswith(("{", "[")):
        found = read_json(text, file)
        if isinstance(found, list) or is_geojson(found):
            features = found if isinstance(found, list) else found.get("features", [found])
            records = [feature.get("properties") or {} for feature in features]
            if any(map(ofds.names_its_ends, records)):
                return ofds.read_features(features, file)
            return _routes(
                path, choices, as_spans=all(isinstance(r.get("network"), dict) for r in records)
            )
        found = found.get("gnpy-network-topology:topology", found)
        if "elements" in found and "connections" in found:
            return gnpy_json.read_elements(found, file)
        if "networks" in found or "spans" in found:
            return ofds.read_package(found, file)
        if "nodes" in found:
            return graphs.read_node_link(found, file)
    elif text.startswith("?SNDlib") or re.search(r"^NODES *\(", text, re.MULTILINE):
        return sndlib.read_native(text, file)
    elif re.search(r"(?<!\S)graph\s*\[", re.sub(r'"[^"\n]*"', '""', text[:100_000])):
        return graphs.read_gml(text, file)
    else:
        return _from_grids(read_book(path).grids, file, decimal, has_catalog=False)
    raise input_error("This kind of file is not known.", _KNOWN, file)


def _from_grids(
    grids: list[Grid], file: str, decimal: str | None, has_catalog: bool
) -> Topology | None:
    if ofds.is_ofds_book(grids):
        return ofds.read_tables(grids, file)
    sheets = Sheets(grids, Ledger())
    catalog = has_catalog or sheets.tables.get("Catalog") or sheets.wide or sheets.stated("catalog")
    if sheets.tables.get("Links") and (catalog or "Catalog" in sheets.unreadable):
        return None
    if gnpy_workbook.is_gnpy_workbook(grids):
        return gnpy_workbook.read_workbook(grids, file)
    return read_link_table(grids, file, decimal)
