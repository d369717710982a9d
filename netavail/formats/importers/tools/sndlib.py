"""Reading SNDlib networks, in their native text format and in XML.

The files give the longitude first, and no lengths. A node's name is also its key.

The *topology* is the network as the imported file has it: *sites* become nodes, and *spans* become
links. Its `number` and `position` read the file's values, and raise an InputError for one that is
no number.
"""

import re
from xml.etree.ElementTree import Element

from netavail.formats.importers.topology import Demand, Site, Span, Topology
from netavail.messages import message
from netavail.model.problem import input_error

_SECTION_START = re.compile(r"(NODES|LINKS|DEMANDS)\s*\(")
# An entry is "NAME ( FIRST SECOND ) REST". The brackets hold a node's coordinates, which are
# optional, or the two ends of a link or a demand.
_ENTRY = re.compile(
    r"(?P<name>\S+?)\s*(?:\(\s*(?P<first>\S+)\s+(?P<second>\S+?)\s*\)(?P<rest>.*))?"
)
_UNITS = {"MBITPERSEC": "Mbps", "GBITPERSEC": "Gbps", "KBITPERSEC": "kbps"}


def read_native(text: str, file: str) -> Topology:
    """Return the network in a native file, from its sections NODES, LINKS and DEMANDS.

    Raise an InputError for a line that cannot be read, or a section that is not closed.
    """
    topology = Topology(file, "SNDlib")
    section = ""  # empty outside those three
    for line_number, whole_line in enumerate(text.splitlines(), start=1):
        line, _, _ = whole_line.partition("#")
        line = line.strip()
        if start := _SECTION_START.fullmatch(line):
            section = start[1]
        elif line == ")":
            section = ""
        elif line and section:
            entry = _ENTRY.fullmatch(line)
            if not entry or (section != "NODES" and not entry["first"]):
                error = message("import_formats.unreadable_line", line=str(line_number))
                raise input_error(error, file=file)
            _add_entry(topology, section, entry)
    if section:
        raise input_error(message("import_formats.section_cut_short", section=section), file=file)
    # The file does not say whether positions are degrees or pixels. Pixels are whole numbers.
    coordinates = [value for site in topology.sites.values() for value in site.position or ()]
    topology.positions_are_degrees = not all(value.is_integer() for value in coordinates)
    _mark_one_way_spans(topology)
    return topology


def _add_entry(topology: Topology, section: str, entry: re.Match[str]) -> None:
    """Add the node, link or demand on one line of a native file."""
    name, first, second, rest = entry.groups()
    if section == "NODES":
        topology.add_site(name, Site(name, topology.position(second, first, name)))
        return
    plain_values, _, _ = rest.partition("(")  # A link's modules follow in brackets.
    values = dict(enumerate(plain_values.split()))
    if section == "LINKS":
        installed_capacity = topology.number(values.get(0), f"The capacity of {name}")
        topology.spans.append(Span(first, second, name=name, capacity=installed_capacity))
    else:
        traffic = topology.number(values.get(1), f"The value of {name}")  # after its routing unit
        topology.demands.append(Demand(name, first, second, traffic=traffic))


def read_xml_network(root: Element, file: str) -> Topology:
    """Return the network in an SNDlib XML document."""
    unit = _UNITS.get(root.findtext("meta/unit", "").strip(), "")
    topology = Topology(file, "SNDlib XML", traffic_unit=unit, capacity_unit=unit)
    for nodes in root.iterfind("networkStructure/nodes"):
        topology.positions_are_degrees = nodes.get("coordinatesType") == "geographical"
        for node in nodes:
            name = node.attrib["id"]
            latitude = node.findtext("coordinates/y")
            longitude = node.findtext("coordinates/x")
            topology.add_site(name, Site(name, topology.position(latitude, longitude, name)))
    for link in root.iterfind("networkStructure/links/link"):
        name = link.get("id", "")
        stated_capacity = link.findtext("preInstalledModule/capacity")
        capacity = topology.number(stated_capacity, f"The capacity of {name}")
        topology.spans.append(Span(*_ends_of(link), name=name, capacity=capacity))
    for demand in root.iterfind("demands/demand"):
        name = demand.get("id", "")
        traffic = topology.number(demand.findtext("demandValue"), f"The value of {name}")
        topology.demands.append(Demand(name, *_ends_of(demand), traffic=traffic))
    _mark_one_way_spans(topology)
    return topology


def _ends_of(element: Element) -> tuple[str, str]:
    """Return the names of a link's or a demand's source and target."""
    return element.findtext("source", "").strip(), element.findtext("target", "").strip()


def _mark_one_way_spans(topology: Topology) -> None:
    """Mark as one-way each span that is listed in both directions.

    The files do not say whether links are directed. Read as two parallel links, the two directions
    would look like protection.
    """
    listed_directions = {(span.a, span.b) for span in topology.spans}
    for span in topology.spans:
        span.is_one_way = (span.b, span.a) in listed_directions
