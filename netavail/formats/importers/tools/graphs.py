"""General graph files: GraphML, GML, and NetworkX node-link JSON."""

import html
import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

from netavail import limits
from netavail.formats.containers.cells import cell_of
from netavail.formats.headers.columns import read_header
from netavail.formats.importers.topology import Demand, Site, Span, Status, Topology, status_of
from netavail.formats.tables.clues import is_number
from netavail.formats.tables.statuses import NO
from netavail.model.problem import input_error, limit_error
from netavail.model.rows.network import Link
from netavail.model.schema.columns import normalise_name

_Record = dict[str, Any]
_NO_LENGTH = re.compile(r"(id|key|source|target|directed)$|.*(speed|capacity|bandwidth)")
_STATUS = ("status", "state", "linkstatus", "linklabel", "linknote", "linktype", "type")
_YES = ("true", "1", "yes")
_TOKEN = re.compile(r'"[^"]*"|#[^\r\n]*|[\[\]]|[^\s\[\]"]+')


def _first(record: _Record, *keys: str) -> Any:
    return next((record[key] for key in keys if record.get(key) not in (None, "")), None)


def _fill(
    topology: Topology, nodes: Iterable[_Record], edges: Iterable[_Record], directed: bool
) -> Topology:
    for node in ({normalise_name(key): value for key, value in each.items()} for each in nodes):
        topology.add_site(node["id"], _site(topology, node))
    for attributes in edges:
        edge = {normalise_name(key): value for key, value in attributes.items()}
        span = Span(str(edge.get("source", "")), str(edge.get("target", "")), status=_status(edge))
        span.km = _length(topology, attributes, topology.label(span))
        span.capacity = _capacity(topology, attributes)
        span.one_way = str(edge.get("directed", directed)).casefold() in _YES
        if str(edge.get("virtual")).casefold() in _YES:
            topology.count("virtual links are dropped", topology.label(span))
        else:
            topology.spans.append(span)
    return topology


def _status(record: _Record) -> Status:
    if any(NO.fullmatch(str(record.get(key)).casefold()) for key in ("enabled", "active")):
        return "retired"
    found = (status_of(record.get(key)) for key in _STATUS)
    return next((status for status in found if status != "built"), "built")


def _site(topology: Topology, node: _Record) -> Site:
    name = _first(node, "label", "name")
    where = _first(node, "latitude", "lat"), _first(node, "longitude", "lon", "lng", "long")
    if None in where and ("pos" in node or "x" in node or "graphics" in node):
        topology.count("nodes have a position that is not stated to be in degrees; it is not used")
    site = Site(str(node["id"] if name is None else name), topology.position(*where, name))
    kind = str(node.get("type")).casefold()
    if str(node.get("virtual")).casefold() in _YES or kind == "virtual":
        site.kind = "virtual"
    elif (
        str(node.get("internal")).casefold() in ("0", "false")
        or kind == "external"
        or str(node.get("external")).casefold() in _YES
    ):
        site.kind = "external"
    elif _status(node) == "retired":
        site.kind = "retired"
    site.proposed = _status(node) == "proposed"
    return site


def _length(topology: Topology, attributes: _Record, name: str) -> float | None:
    """From the attribute that would head the lengths in a table, in the unit that it names."""
    filled = {key: value for key, value in attributes.items() if value not in (None, "")}
    headers = {key: read_header(key, Link) for key in filled}
    lengths = {
        k: h for k, h in headers.items() if h and h.column.name == "length_km" and not h.misfit
    }
    # One that names its unit is preferred.
    key = min(lengths, key=lambda k: (lengths[k].assumed, lengths[k].rank), default=None)
    for other, value in filled.items():
        unknown = (
            other != key
            and not _NO_LENGTH.match(normalise_name(other))
            and other not in topology.unread
        )
        if unknown and is_number(cell_of(value)):
            topology.unread.append(other)
    if key is None:
        return None
    units = (
        v for k, v in filled.items() if re.fullmatch(r"(length|dist\w*)?units?", normalise_name(k))
    )
    unit = lengths[key].unit or (str(next(units, "")) if lengths[key].assumed else "km")
    if not unit and is_number(cell_of(filled[key])):
        topology.count(f"edges have a '{key}' with no unit; it is taken as km")
    return topology.number(filled[key], f"The length of {name}", unit or "km", "km")


def _capacity(topology: Topology, attributes: _Record) -> float | None:
    """In Gb/s if its name says the unit, as the Topology Zoo's LinkSpeedRaw does by being bit/s."""
    for key, value in attributes.items():
        header, raw = read_header(key, Link), normalise_name(key) == "linkspeedraw"
        named = header and header.column.name == "capacity_gbps" and not header.misfit
        if (raw or named) and is_number(cell_of(value)):
            unit = "" if raw or header is None else header.unit or "Gbps"
            if unit == "?":
                return topology.number(value, key)
            topology.capacity_unit = "Gbps"
            return (topology.number(value, key, unit, "Gbps") or 0) * (1e-9 if raw else 1)
    return None


def read_graphml(root: Element, file: str) -> Topology:
    keys = {key.get("id"): key for key in root.findall("key")}

    def record(element: Element) -> _Record:
        own = (key for key in keys.values() if key.get("for", "all") in (element.tag, "all"))
        values = {key.get("attr.name", ""): key.findtext("default") for key in own}
        drawn = None  # yEd keeps the label with the node's shape
        for data in element.findall("data"):
            key = keys.get(data.get("key"))
            values[("" if key is None else key.get("attr.name")) or data.get("key", "")] = data.text
            labels = ((label.text or "").strip() for label in data.iter("NodeLabel"))
            drawn = drawn or next(filter(None, labels), None)
        values = {
            k: v for k, v in values.items() if normalise_name(k) not in ("id", "source", "target")
        }
        if drawn and not any(
            v for k, v in values.items() if normalise_name(k) in ("label", "name")
        ):
            values["label"] = drawn
        return values | element.attrib

    graph = root.find("graph")
    directed = graph is not None and graph.get("edgedefault") == "directed"
    topology = Topology(file, "GraphML")
    for _ in root.iter("hyperedge"):
        topology.count("hyperedges are dropped")
    edges = [record(edge) for edge in root.iter("edge")]
    nodes = [
        record(node) | {"isGroup": node.find("graph") is not None} for node in root.iter("node")
    ]
    return _fill(topology, _without_frames(topology, nodes, edges), edges, directed=directed)


def _without_frames(
    topology: Topology, nodes: list[_Record], edges: list[_Record]
) -> list[_Record]:
    """A group that no link ends at is only a frame round other nodes."""
    ends = {str(edge.get(end)) for edge in edges for end in ("source", "target")}
    kept = []
    for node in nodes:
        if str(node.get("isGroup")).casefold() in _YES and str(node["id"]) not in ends:
            topology.count("groups of nodes are no nodes", node.get("label") or node["id"])
        else:
            kept.append(node)
    return kept


def read_gml(text: str, file: str) -> Topology:
    """Parsed here because the Topology Zoo repeats edges and labels, which NetworkX refuses."""
    stack: list[list[tuple[str, Any]]] = [[]]
    key = None
    for count, match in enumerate(_TOKEN.finditer(text)):
        token = match[0]
        if len(stack) > limits.NESTING:
            raise limit_error(file, "levels of nesting", limits.NESTING)
        if count > 2 * limits.MARKUP_ITEMS:
            raise limit_error(file, "values", limits.MARKUP_ITEMS)
        if token.startswith("#"):
            continue
        if key is None and token == "]":
            stack.pop()
        elif key is None:
            key = token
        else:
            value = [] if token == "[" else html.unescape(token.strip('"'))
            stack[-1].append((key, value))
            stack += [value] if isinstance(value, list) else []
            key = None
    if len(stack) != 1:
        raise input_error(
            "Its brackets do not match; it may be cut short.", "Export it again.", file
        )
    graph = dict(stack[0])["graph"]
    nodes, edges = ([dict(v) for k, v in graph if k == kind] for kind in ("node", "edge"))
    topology, directed = Topology(file, "GML"), dict(graph).get("directed") == "1"
    return _fill(topology, _without_frames(topology, nodes, edges), edges, directed=directed)


def read_node_link(data: _Record, file: str) -> Topology:
    edges = data["edges" if "edges" in data else "links"]
    nodes = [{"id": number, **node} for number, node in enumerate(data["nodes"])]
    topology = Topology(file, "NetworkX node-link JSON")
    demands = data["graph"].get("demands") if isinstance(data.get("graph"), dict) else None
    for a, row in demands.items() if isinstance(demands, dict) else ():  # as topohub has them
        for b, value in row.items():
            topology.demands.append(Demand("", a, b, traffic=topology.number(value, "A demand")))
    return _fill(topology, nodes, edges, directed=bool(data.get("directed")))
