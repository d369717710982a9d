"""Reading a GNPy network in JSON.

GNPy lists *elements* (ROADMs, transceivers, fibres, amplifiers and splices), each with a *uid*, and
one-way connections between them. A ROADM becomes a site. A *chain* is the elements on a way from
one site to the next, and becomes a one-way span.

The *topology* is the network as the imported file has it: *sites* become nodes, and *spans* become
links. Its *notes* tell the planner what the import assumed or dropped; `tally` counts one more case
of a note. Its `number` and `position` read the file's values, and raise an InputError for one that
is no number.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from netavail import limits
from netavail.formats.importers.building.amplifiers import assumed_amplifiers
from netavail.formats.importers.topology import RiskGroup, Site, Span, Topology
from netavail.messages import message
from netavail.model.problem import input_error

LONGEST_SPAN_KM = 150.0  # GNPy puts amplifiers into a fibre that is longer.
_Element = dict[str, Any]
_Neighbours = dict[str, list[str]]  # the uids that are connected to each uid, in one direction


class _Network(NamedTuple):
    """The file's elements by their uids, and their connections."""

    elements: dict[str, _Element]
    successors: _Neighbours
    predecessors: _Neighbours


class _Chain(NamedTuple):
    """The uids of two sites, and of the elements between them in their order."""

    start: str
    uids: list[str]
    end: str


def site_name_of(uid: str) -> str:
    """Return Brest for "roadm Brest" or "trx Brest", which is how GNPy names a site's elements."""
    return re.sub(r"^(roadm|trx) ", "", uid)


def read_elements(content: dict[str, Any], file: str) -> Topology:
    """Return the network in parsed JSON that has the lists `elements` and `connections`."""
    # GNPy itself uses coordinates only for drawing.
    # So with None they count as degrees only if the stated lengths bear them out.
    topology = Topology(file, "GNPy JSON", positions_are_degrees=None)
    network = _network_in(content, topology)
    for uid, element in network.elements.items():
        if _is_site(uid, network):
            location = (element.get("metadata") or {}).get("location") or {}
            name = str(location.get("city") or site_name_of(uid))
            position = topology.position(location.get("latitude"), location.get("longitude"), uid)
            topology.add_site(uid, Site(name, position))
    fibre_km = {
        uid: _length_km(uid, element, topology)
        for uid, element in network.elements.items()
        if _is_fibre(element)
    }
    spans_by_fibre: dict[str, list[Span]] = {uid: [] for uid in fibre_km}
    for index, chain in enumerate(_chains(topology, network)):
        km = sum(fibre_km.get(uid, 0.0) for uid in chain.uids)
        span = Span(chain.start, chain.end, km, key=str(index), is_one_way=True)
        span.amplifiers = _amplifier_count(chain, network, fibre_km)
        topology.spans.append(span)
        for uid in spans_by_fibre.keys() & chain.uids:
            spans_by_fibre[uid].append(span)
    _add_risks_for_shared_fibres(topology, spans_by_fibre, fibre_km)
    return topology


def _network_in(content: dict[str, Any], topology: Topology) -> _Network:
    """Return the elements and their connections. A connection that is listed twice counts once."""
    elements = {str(element["uid"]): element for element in content["elements"]}
    network = _Network(elements, defaultdict(list), defaultdict(list))
    connections = [(str(row["from_node"]), str(row["to_node"])) for row in content["connections"]]
    for start, end in dict.fromkeys(connections):
        if start in elements and end in elements:
            network.successors[start].append(end)
            network.predecessors[end].append(start)
        else:
            topology.tally(message("import_tallies.unknown_elements"), f"{start} to {end}")
    return network


def _type_of(element: _Element) -> str:
    """Return an element's type in lower case, without the module that YANG puts in front."""
    _, _, element_type = str(element["type"]).rpartition(":")
    return element_type.casefold()


def _is_fibre(element: _Element) -> bool:
    return "fiber" in _type_of(element)


def _is_amplifier(element: _Element) -> bool:
    return _type_of(element) == "edfa" or "amplifier" in _type_of(element)


def _is_site(uid: str, network: _Network) -> bool:
    """Return whether an element is a ROADM, or a transceiver that is on the line with no ROADM."""
    element_type = _type_of(network.elements[uid])
    if element_type != "transceiver":
        return element_type == "roadm"
    directions = (network.successors, network.predecessors)
    return not any(_reaches_roadm(uid, network.elements, direction) for direction in directions)


def _reaches_roadm(start: str, elements: dict[str, _Element], neighbours: _Neighbours) -> bool:
    """Return whether a ROADM can be reached from an element without passing a fibre."""
    visited = {start}
    to_visit = list(neighbours[start])
    while to_visit:
        uid = to_visit.pop()
        if _type_of(elements[uid]) == "roadm":
            return True
        if uid not in visited and not _is_fibre(elements[uid]):
            visited.add(uid)
            to_visit += neighbours[uid]
    return False


def _chains(topology: Topology, network: _Network) -> Iterator[_Chain]:
    """Yield each way from a site to the next, by a depth-first search along every branch.

    A way back to the same site counts only if it has a fibre; otherwise it is the site's wiring.

    Raise an InputError if there are too many branches.
    """
    elements = network.elements
    steps = 0
    for start in topology.sites:
        # Each entry is the element to look at next, and the elements that lead to it.
        stack: list[tuple[str, list[str]]] = [
            (uid, []) for uid in reversed(network.successors[start])
        ]
        while stack:
            uid, passed = stack.pop()
            # A step copies the way so far, so its cost grows with that way.
            steps += 1 + len(passed)
            if steps > limits.GNPY_SEARCH_STEPS or len(topology.spans) > limits.GNPY_SPANS:
                raise input_error(message("import_formats.too_many_branches"), file=topology.file)
            if uid in topology.sites:
                if uid != start or any(_is_fibre(elements[earlier]) for earlier in passed):
                    yield _Chain(start, passed, uid)
            elif uid not in passed and _type_of(elements[uid]) != "transceiver":
                stack += [(onward, [*passed, uid]) for onward in reversed(network.successors[uid])]


def _amplifier_count(chain: _Chain, network: _Network, fibre_km: dict[str, float]) -> int | None:
    """Return a chain's stated amplifiers plus those that its fibres' lengths call for.

    The result is None if the chain states no amplifier, so that all of them are to be assumed.
    """
    stated_count = 0
    sections_km = [0.0]  # the lengths of fibre between one amplifier and the next
    for uid in chain.uids:
        sections_km[-1] += fibre_km.get(uid, 0.0)
        if _is_amplifier(network.elements[uid]):
            stated_count += 1
            sections_km.append(0.0)
    if not stated_count:
        return None
    sections_km = [km for km in sections_km if km]
    if len(sections_km) > 1:
        # The file gives line amplifiers, so more are needed only where GNPy would add them too.
        sections_km = [km for km in sections_km if km > LONGEST_SPAN_KM]
    return stated_count + sum(map(assumed_amplifiers, sections_km))


def _add_risks_for_shared_fibres(
    topology: Topology, spans_by_fibre: dict[str, list[Span]], fibre_km: dict[str, float]
) -> None:
    """Add a risk for each fibre before a branch: it is part of several links, and cuts them all."""
    km_by_span_keys: dict[tuple[str, ...], float] = defaultdict(float)
    for uid, spans in spans_by_fibre.items():
        if not spans:
            topology.tally(message("import_tallies.unused_fibres"), uid)
        elif len(_site_pairs(spans)) > 1:
            km_by_span_keys[tuple(span.key for span in spans)] += fibre_km[uid]
    # The way back shares as much again, but in the same cable. So only the longer way is kept.
    risk_by_pairs: dict[frozenset[frozenset[str]], RiskGroup] = {}
    for keys, km in km_by_span_keys.items():
        pairs = _site_pairs([topology.spans[int(key)] for key in keys])  # A key is an index.
        if km and (pairs not in risk_by_pairs or km > risk_by_pairs[pairs].shared_km):
            risk_by_pairs[pairs] = RiskGroup("fibre before a branch", [], list(keys), shared_km=km)
    for risk in risk_by_pairs.values():
        topology.risks.append(risk)
        topology.tally(message("import_tallies.shared_fibres"))


def _site_pairs(spans: list[Span]) -> frozenset[frozenset[str]]:
    """Return the pairs of sites that the spans join, whatever their directions."""
    return frozenset(frozenset((span.a, span.b)) for span in spans)


def _length_km(uid: str, fibre: _Element, topology: Topology) -> float:
    """Return a fibre's length. A fibre with no length is an InputError."""
    parameters = fibre.get("params") or {}
    unit = parameters.get("length_units")
    if not unit:
        topology.tally(message("import_tallies.fibres_without_unit"), uid)
        unit = "km"
    what = f"The length of {uid} in {unit}"
    km = topology.number(parameters.get("length"), what, str(unit), into="km")
    if km is None:
        error = message("import_formats.fibre_without_length", fibre=uid)
        raise input_error(error, file=topology.file)
    return km
