"""GNPy networks as JSON: each chain of elements from one ROADM to another is a one-way span."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from netavail.formats.importers.building.tidy import assumed_amplifiers
from netavail.formats.importers.topology import RiskGroup, Site, Span, Topology
from netavail.model.problem import input_error

LONGEST_SPAN_KM = 150.0  # GNPy puts amplifiers into a fibre that is longer
_MOST_STEPS = 1_000_000
_Element = dict[str, Any]


def _type(element: _Element) -> str:
    """YANG puts its module's name in front."""
    return str(element["type"]).rpartition(":")[2].casefold()


def _is_fibre(element: _Element) -> bool:
    return "fiber" in _type(element)


def _is_amplifier(element: _Element) -> bool:
    return _type(element) == "edfa" or "amplifier" in _type(element)


def read_elements(data: dict[str, Any], file: str) -> Topology:
    topology = Topology(file, "GNPy JSON", degrees=None)
    elements = {str(element["uid"]): element for element in data["elements"]}
    onward, backward = defaultdict(list), defaultdict(list)
    for ends in dict.fromkeys(
        (str(c["from_node"]), str(c["to_node"])) for c in data["connections"]
    ):
        if all(end in elements for end in ends):
            onward[ends[0]].append(ends[1])
            backward[ends[1]].append(ends[0])
        else:
            topology.count("connections to unknown elements are dropped", " to ".join(ends))
    for uid, element in elements.items():
        # A transceiver is a site only where it is on the line itself.
        at_roadm = (_reaches_roadm(uid, elements, way) for way in (onward, backward))
        if _type(element) == "roadm" or (_type(element) == "transceiver" and not any(at_roadm)):
            place = (element.get("metadata") or {}).get("location") or {}
            name = str(place.get("city") or re.sub(r"^(roadm|trx) ", "", uid))
            where = topology.position(place.get("latitude"), place.get("longitude"), uid)
            topology.add_site(uid, Site(name, where))
    lengths = {uid: _km(uid, e, topology) for uid, e in elements.items() if _is_fibre(e)}
    users: dict[str, list[Span]] = {uid: [] for uid in lengths}
    for start, chain, end in _chains(topology, elements, onward):
        km = sum(lengths.get(uid, 0.0) for uid in chain)
        amplifiers = _amplifiers([(elements[uid], lengths.get(uid, 0.0)) for uid in chain])
        key = str(len(topology.spans))
        span = Span(start, end, km, key=key, one_way=True, amplifiers=amplifiers)
        topology.spans.append(span)
        for uid in users.keys() & chain:
            users[uid].append(span)
    _share_fibres(topology, users, lengths)
    return topology


def _reaches_roadm(start: str, elements: dict[str, _Element], way: dict[str, list[str]]) -> bool:
    """Without passing a fibre."""
    seen, waiting = {start}, list(way[start])
    while waiting:
        uid = waiting.pop()
        if _type(elements[uid]) == "roadm":
            return True
        if uid not in seen and not _is_fibre(elements[uid]):
            seen.add(uid)
            waiting += way[uid]
    return False


def _chains(
    topology: Topology, elements: dict[str, _Element], onward: dict[str, list[str]]
) -> Iterator[tuple[str, list[str], str]]:
    """Each way from a site to the next, along every branch."""
    steps = 0
    for start in topology.sites:
        waiting: list[tuple[str, list[str]]] = [(uid, []) for uid in reversed(onward[start])]
        while waiting:
            uid, chain = waiting.pop()
            steps += 1 + len(chain)
            if steps > 100 * _MOST_STEPS or len(topology.spans) > _MOST_STEPS:
                raise input_error("Its fibres branch too often.", "Put in ROADMs.", topology.file)
            if uid not in topology.sites:
                if uid not in chain and _type(elements[uid]) != "transceiver":
                    waiting += [(far, [*chain, uid]) for far in reversed(onward[uid])]
            elif uid != start or any(_is_fibre(elements[each]) for each in chain):
                yield start, chain, uid


def _amplifiers(chain: list[tuple[_Element, float]]) -> int | None:
    """Those stated, and those that its lengths call for. None if it states none."""
    stated = sum(_is_amplifier(element) for element, _ in chain)
    stretches = [0.0]
    for element, km in chain:
        stretches[-1] += km
        if _is_amplifier(element):
            stretches.append(0.0)
    stretches = [km for km in stretches if km]
    if len(stretches) > 1:  # it has been given its line amplifiers
        stretches = [km for km in stretches if km > LONGEST_SPAN_KM]
    return stated + sum(map(assumed_amplifiers, stretches)) if stated else None


def _share_fibres(
    topology: Topology, users: dict[str, list[Span]], lengths: dict[str, float]
) -> None:
    """A fibre before a branch is part of several links, and takes them all down."""
    by_spans: dict[tuple[str, ...], float] = defaultdict(float)
    for uid, spans in users.items():
        if not spans:
            topology.count("fibres lie between no two sites, and are dropped", uid)
        elif len({frozenset((span.a, span.b)) for span in spans}) > 1:
            by_spans[tuple(span.key for span in spans)] += lengths[uid]
    # The way back shares as much again, in the same cable.
    by_ends: dict[frozenset[frozenset[str]], RiskGroup] = {}
    for keys, km in by_spans.items():
        spans = [topology.spans[int(key)] for key in keys]
        ends = frozenset(frozenset((span.a, span.b)) for span in spans)
        if km and (ends not in by_ends or km > by_ends[ends].shared_km):
            by_ends[ends] = RiskGroup("fibre before a branch", [], list(keys), shared_km=km)
    for group in by_ends.values():
        topology.risks.append(group)
        topology.count("fibres serve several links, and become shared risks")


def _km(uid: str, fibre: _Element, topology: Topology) -> float:
    given = fibre.get("params") or {}
    if not given.get("length_units"):
        topology.count("fibres have no length_units, and are taken to be in km", uid)
    unit = str(given.get("length_units") or "km")
    km = topology.number(given.get("length"), f"The length of {uid} in {unit}", unit, "km")
    if km is None:
        raise input_error(f"{uid} lacks its length.", "Add it.", topology.file)
    return km
