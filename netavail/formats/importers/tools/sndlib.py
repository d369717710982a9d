"""SNDlib networks, native and XML. They give longitude first, and no lengths."""

import re
from xml.etree.ElementTree import Element

from netavail.formats.importers.topology import Demand, Site, Span, Topology
from netavail.model.problem import input_error

_ENTRY = re.compile(r"(\S+?)\s*(?:\(\s*(\S+)\s+(\S+?)\s*\)(.*))?")
_UNITS = {"MBITPERSEC": "Mbps", "GBITPERSEC": "Gbps", "KBITPERSEC": "kbps"}


def _finished(topology: Topology) -> Topology:
    # The files do not say whether links are directed. A link that is listed both ways is.
    listed = {(span.a, span.b) for span in topology.spans}
    for span in topology.spans:
        span.one_way = (span.b, span.a) in listed
    return topology


def read_native(text: str, file: str) -> Topology:
    topology, section = Topology(file, "SNDlib"), ""
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0].strip()
        if opening := re.fullmatch(r"(NODES|LINKS|DEMANDS)\s*\(", line):
            section = opening[1]
        elif line == ")":
            section = ""
        elif line and section:
            entry = _ENTRY.fullmatch(line)
            if not entry or (section != "NODES" and not entry[2]):
                raise input_error(f"Line {number} cannot be read.", "Correct it.", file)
            name, first, second, rest = entry.groups()
            # A link's installed capacity comes first; a demand's value after its routing unit.
            values = [*(rest or "").partition("(")[0].split(), None, None]
            if section == "NODES":
                topology.add_site(name, Site(name, topology.position(second, first, name)))
            elif section == "LINKS":
                installed = topology.number(values[0], f"The capacity of {name}")
                topology.spans.append(Span(first, second, name=name, capacity=installed))
            else:
                traffic = topology.number(values[1], f"The value of {name}")
                topology.demands.append(Demand(name, first, second, traffic=traffic))
    if section:
        raise input_error(f"Its {section} section is cut short.", "Fetch the file again.", file)
    # Nor do they say whether positions are degrees. Pixels are whole numbers.
    numbers = [value for site in topology.sites.values() for value in site.position or ()]
    topology.degrees = not all(value.is_integer() for value in numbers)
    return _finished(topology)


def read_xml_network(root: Element, file: str) -> Topology:
    topology = Topology(file, "SNDlib XML")
    for nodes in root.iterfind("networkStructure/nodes"):
        topology.degrees = nodes.get("coordinatesType") == "geographical"
        for node in nodes:
            name = node.attrib["id"]
            where = node.findtext("coordinates/y"), node.findtext("coordinates/x")
            topology.add_site(name, Site(name, topology.position(*where, name)))

    def ends(element: Element) -> tuple[str, str]:
        return element.findtext("source", "").strip(), element.findtext("target", "").strip()

    for link in root.iterfind("networkStructure/links/link"):
        name = link.get("id", "")
        installed = topology.number(
            link.findtext("preInstalledModule/capacity"), f"The capacity of {name}"
        )
        topology.spans.append(Span(*ends(link), name=name, capacity=installed))
    for demand in root.iterfind("demands/demand"):
        name = demand.get("id", "")
        traffic = topology.number(demand.findtext("demandValue"), f"The value of {name}")
        topology.demands.append(Demand(name, *ends(demand), traffic=traffic))
    unit = root.findtext("meta/unit", "").strip()
    topology.traffic_unit = topology.capacity_unit = _UNITS.get(unit, "")
    return _finished(topology)
