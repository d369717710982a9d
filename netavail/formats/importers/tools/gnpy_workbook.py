"""GNPy networks as a workbook, with the sheets Nodes, Links, Eqpt and Service."""

import re
from collections import Counter, defaultdict

from netavail.formats.containers.cells import Grid, text_of
from netavail.formats.importers.building.tidy import assumed_amplifiers
from netavail.formats.importers.tools.fixed_tables import FixedTables, Record
from netavail.formats.importers.tools.gnpy_json import LONGEST_SPAN_KM
from netavail.formats.importers.topology import Demand, Site, Span, Topology
from netavail.model.schema.columns import normalise_name

_KINDS = {"ROADM": "switch", "ILA": "amplifier", "FUSED": "splice"}
# For each sheet, the columns that are read; the first marks its header.
_COLUMNS = {
    "nodes": ("city", "type", "latitude", "longitude"),
    "links": ("nodea", "nodez", "distancekm", "cableid"),
    "eqpt": ("nodea", "nodez", "amptype"),
    "service": (
        *("routeid", "source", "destination", "pathbandwidth"),
        *("routing:path", "routing:isloose", "routing:disjointfrom"),
    ),
}


def _records(tables: FixedTables, sheet: str) -> list[Record]:
    columns = _COLUMNS[sheet]
    grids = [grid for grid in tables.grids if normalise_name(grid.name) == sheet]
    return tables.records(
        grids, lambda title: k if (k := normalise_name(title)) in columns else "", columns[0]
    )


def is_gnpy_workbook(grids: list[Grid]) -> bool:
    tables = FixedTables(grids)
    links = _records(tables, "links")
    return bool(_records(tables, "nodes") and links and links[0].has("nodez", "distancekm"))


def read_workbook(grids: list[Grid], file: str) -> Topology:
    # GNPy itself uses coordinates only for drawing.
    topology, tables = Topology(file, "GNPy workbook", degrees=None), FixedTables(grids)
    _read_spans(topology, _records(tables, "links"))
    degree = Counter(end for span in topology.spans for end in (span.a, span.b))
    for node in _records(tables, "nodes"):
        name, stated = node.text("city"), _KINDS.get(node.text("type").upper())
        if stated not in (None, "switch") and degree[name] != 2:
            topology.notes.append(f"{name} does not have two spans, so it is taken as a ROADM.")
        kind = (stated or "amplifier") if degree[name] == 2 else "switch"
        where = topology.position(node.cell("latitude"), node.cell("longitude"), name)
        topology.add_site(name, Site(name, where, kind))
    _count_amplifiers(topology, _records(tables, "eqpt"))
    for row in _records(tables, "service"):
        topology.demands.append(_demand(topology, row))
    topology.notes += tables.close("the optical design")
    return topology


def _read_spans(topology: Topology, rows: list[Record]) -> None:
    cables = defaultdict(list)
    for row in rows:
        a, b = row.text("nodea"), row.text("nodez")
        what = f"The distance {a}-{b}"
        lengths = (
            topology.number(c, what, getattr(c, "unit", ""), "km") for c in row["distancekm"]
        )
        given = {km for km in lengths if km is not None}
        if len(given) > 1:
            topology.count("spans differ in length east and west; the longer is taken")
        topology.spans.append(Span(a, b, max(given, default=None)))
        for cable in set(map(text_of, row["cableid"])):
            cables[cable].append(f"{a}-{b}")
    for cable, spans in cables.items():
        if len(spans) > 1:
            what = "cable ids are on several spans. If these share a cable, enter it in Risks"
            topology.count(what, f"{cable} ({'; '.join(spans)})")


def _count_amplifiers(topology: Topology, rows: list[Record]) -> None:
    """As for the same network in JSON. Those of an amplifier site are the site's own."""
    kinds = {key: site.kind for key, site in topology.sites.items()}
    stated: Counter[frozenset[str]] = Counter()
    for row in rows:
        a, b = row.text("nodea"), row.text("nodez")
        if kinds.get(a) == "switch":
            types = [text_of(cell).casefold() for cell in row["amptype"]]
            stated[frozenset((a, b))] += len(types) - types.count("fused")
    for span in topology.spans:
        ends = {kinds.get(span.a), kinds.get(span.b)}
        count = stated[frozenset((span.a, span.b))]
        if "amplifier" not in ends or (span.km or 0) > LONGEST_SPAN_KM:
            if ends == {"switch"} and not count:
                continue
            count += 2 * assumed_amplifiers(span.km)
        span.amplifiers = count


def _demand(topology: Topology, row: Record) -> Demand:
    name = row.text("routeid")
    gbps = topology.number(row.cell("pathbandwidth"), f"Service {name}")
    if row["routing:disjointfrom"]:
        topology.count("services are to be disjoint from another, which is left out", name)
    stops = (stop.strip() for stop in row.text("routing:path").split("|") if stop.strip())
    via = tuple(s if s in topology.sites else re.sub(r"^(roadm|trx) ", "", s) for s in stops)
    strict = row.text("routing:isloose").casefold() == "no"
    return Demand(name, row.text("source"), row.text("destination"), gbps, via, strict)
