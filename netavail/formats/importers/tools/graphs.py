"""Parsing general graph files: GraphML, GML, and NetworkX's node-link JSON.

Each gives its nodes and edges as dictionaries of *attributes*, whose meaning is worked out in
`graph_attributes.py`. A node has an `id`, and an edge a `source` and a `target`.

The *topology* is the network as the imported file has it: *sites* become nodes, and *spans* become
links. Its *notes* tell the planner what the import assumed or dropped; `tally` counts one more case
of a note. Its `number` and `position` read the file's values, and raise an InputError for one that
is no number.
"""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

from netavail import limits
from netavail.formats.importers.tools.graph_attributes import Attributes, add_graph, is_yes
from netavail.formats.importers.topology import Demand, Topology
from netavail.messages import message
from netavail.model.problem import input_error, limit_error
from netavail.model.schema.columns import normalise_name

# A token of GML is a quoted text, a comment, a bracket or a word.
_GML_TOKEN = re.compile(r'"[^"]*"|#[^\r\n]*|[\[\]]|[^\s\[\]"]+')
_GmlList = list[tuple[str, Any]]  # keys, which may repeat, each with a text or another such list
_STRUCTURAL_NAMES = ("id", "source", "target")


def read_graphml(root: Element, file: str) -> Topology:
    """Return the network in a GraphML document. Nested graphs are taken as one."""
    topology = Topology(file, "GraphML")
    for _ in root.iter("hyperedge"):
        topology.tally(message("import_tallies.hyperedges"))
    declarations = {key.get("id"): key for key in root.findall("key")}
    edges = [_graphml_attributes(edge, declarations) for edge in root.iter("edge")]
    nodes = [
        _graphml_attributes(node, declarations) | {"isGroup": node.find("graph") is not None}
        for node in root.iter("node")
    ]
    graph = root.find("graph")
    directed = graph is not None and graph.get("edgedefault") == "directed"
    add_graph(topology, _without_frames(topology, nodes, edges), edges, directed=directed)
    return topology


def _graphml_attributes(element: Element, declarations: dict[str | None, Element]) -> Attributes:
    """Return a node's or edge's attributes: declared defaults, its data and its XML attributes.

    `declarations` are the document's elements `key`, by id; each gives a name and a default.
    """
    attributes = {
        declaration.get("attr.name", ""): declaration.findtext("default")
        for declaration in declarations.values()
        if declaration.get("for", "all") in (element.tag, "all")
    }
    for data in element.findall("data"):
        declaration = declarations.get(data.get("key"))
        declared_name = None if declaration is None else declaration.get("attr.name")
        attributes[declared_name or data.get("key", "")] = data.text
    # Data with a name such as "ID" must not take the place of the graph's own structure.
    attributes = {
        name: value
        for name, value in attributes.items()
        if normalise_name(name) not in _STRUCTURAL_NAMES
    }
    drawn_label = _yed_label(element)
    if drawn_label and not _has_name(attributes):
        attributes["label"] = drawn_label
    return attributes | element.attrib


def _has_name(attributes: Attributes) -> bool:
    return any(
        value for name, value in attributes.items() if normalise_name(name) in ("label", "name")
    )


def _yed_label(element: Element) -> str:
    """Return the label that the editor yEd keeps with a node's shape, or ""."""
    for data in element.findall("data"):
        for label in data.iter("NodeLabel"):
            if text := (label.text or "").strip():
                return text
    return ""


def _without_frames(
    topology: Topology, nodes: list[Attributes], edges: list[Attributes]
) -> list[Attributes]:
    """Return the nodes, without each group that no edge ends at, which is a mere frame."""
    edge_ends = {str(edge.get(end)) for edge in edges for end in ("source", "target")}
    real_nodes = []
    for node in nodes:
        if is_yes(node.get("isGroup")) and str(node["id"]) not in edge_ends:
            topology.tally(message("import_tallies.node_groups"), node.get("label") or node["id"])
        else:
            real_nodes.append(node)
    return real_nodes


def read_gml(text: str, file: str) -> Topology:
    """Return the network in a GML file."""
    graph: _GmlList = dict(_parse_gml(text, file))["graph"]
    nodes = [dict(value) for key, value in graph if key == "node"]
    edges = [dict(value) for key, value in graph if key == "edge"]
    directed = dict(graph).get("directed") == "1"
    topology = Topology(file, "GML")
    add_graph(topology, _without_frames(topology, nodes, edges), edges, directed=directed)
    return topology


def _parse_gml(text: str, file: str) -> _GmlList:
    """Return GML's outermost list. GML is a sequence of keys, each with a value or a [list].

    NetworkX's parser is not used, since it refuses the Topology Zoo's repeated edges and labels.
    Unmatched brackets, or a file past the limits, raise an InputError.
    """
    open_lists: list[_GmlList] = [[]]
    key = None  # a key that waits for its value
    for token_index, match in enumerate(_GML_TOKEN.finditer(text)):
        _check_gml_size(file, len(open_lists), value_count=token_index / 2)
        token = match[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]":
            open_lists.pop()
        elif key is None:
            key = token
        elif token == "[":
            inner_list: _GmlList = []
            open_lists[-1].append((key, inner_list))
            open_lists.append(inner_list)
            key = None
        else:
            open_lists[-1].append((key, html.unescape(token.strip('"'))))
            key = None
    if len(open_lists) != 1:
        raise input_error(message("import_formats.unmatched_brackets"), file=file)
    return open_lists[0]


def _check_gml_size(file: str, depth: int, value_count: float) -> None:
    """Raise an InputError if the file is nested too deeply, or has too many values."""
    if depth > limits.NESTING:
        raise limit_error(file, "levels of nesting", limits.NESTING)
    if value_count > limits.MARKUP_ITEMS:
        raise limit_error(file, "values", limits.MARKUP_ITEMS)


def read_node_link(content: Attributes, file: str) -> Topology:
    """Return the network in NetworkX's node-link JSON. A node with no id is known by its index."""
    edges = content["edges"] if "edges" in content else content["links"]
    nodes = [{"id": index, **node} for index, node in enumerate(content["nodes"])]
    topology = Topology(file, "NetworkX node-link JSON")
    _add_demand_matrix(topology, content.get("graph"))
    add_graph(topology, nodes, edges, directed=bool(content.get("directed")))
    return topology


def _add_demand_matrix(topology: Topology, graph_attributes: Any) -> None:
    """Add the demands that topohub keeps in the graph's attributes, by source and by target."""
    matrix = graph_attributes.get("demands") if isinstance(graph_attributes, dict) else None
    if not isinstance(matrix, dict):
        return
    for source, values_by_target in matrix.items():
        for target, value in values_by_target.items():
            traffic = topology.number(value, "A demand")
            topology.demands.append(Demand("", source, target, traffic=traffic))
