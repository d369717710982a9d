"""From a topology to a study that runs at once, on equipment that is marked as assumed."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor
from typing import Any

import numpy as np

from netavail.formats.containers.cells import text_of
from netavail.formats.importers.building.courses import common_stretches, course_km
from netavail.formats.importers.building.demands import CLIENT, services_of
from netavail.formats.importers.building.lengths import check_positions, measure, place_junctions
from netavail.formats.importers.building.pieces import join_pieces
from netavail.formats.importers.building.tidy import (
    AMPLIFIER_KM,
    Merged,
    drop_phantoms,
    merge_spans,
)
from netavail.formats.importers.building.traffic import capacities_set_aside, in_gbps
from netavail.formats.importers.building.unique_names import unique
from netavail.formats.importers.topology import ImportOptions, RiskGroup, Span, Topology
from netavail.formats.study.catalogs import STARTERS, read_catalog
from netavail.formats.tables.ledger import Ledger
from netavail.ground.legs import has_length
from netavail.model.checks.validation import validate_study
from netavail.model.geometry.drawing import Geometry, Line
from netavail.model.notation.stretches import Stretch, write_stretches
from netavail.model.problem import Origin, group_problems, input_error
from netavail.model.rows.catalog import BomLine, Item, Redundancy
from netavail.model.rows.commerce import Candidate
from netavail.model.rows.network import Link, Node, Risk
from netavail.model.rows.settings import Settings
from netavail.model.study import Study

CABLE = "country-duct"
_BOMS = (
    BomLine("assumed node", "dwdm-shelf", 1),
    BomLine("assumed node", "dwdm-power", 1, Redundancy(1, 1)),
    BomLine("assumed amplifier site", "dwdm-amplifier", 2),
    BomLine("assumed link", "dwdm-wss", 2),
    BomLine("assumed link", "dwdm-amplifier", 2, every_km=AMPLIFIER_KM),
    BomLine(CLIENT, "dwdm-transponder", 2),
)
_SITE_BOMS = {"switch": "assumed node", "amplifier": "assumed amplifier site"}


def starter_study(topology: Topology, choices: ImportOptions) -> Study:
    in_gbps(topology, choices)
    drop_phantoms(topology)
    merged = merge_spans(topology)
    spans = [span for span, _ in merged]
    if not any(span.status == "built" for span in spans):
        why = " ".join(topology.all_notes()) or "Check that it is the right file."
        raise input_error("It has no links that are in service.", why, topology.file)
    check_positions(topology, spans)
    place_junctions(topology, spans)
    measure(topology, spans, choices)
    merged += [(joint, []) for joint in join_pieces(topology, spans, choices)]
    return _Builder(topology, merged).study()


def _stretches(span: Span) -> tuple[Stretch, ...]:
    """The longest comes last, and takes the rest of the link."""
    kms = span.cables or {text_of(span.cable) or None: 0.0}
    *minor, (main, _) = sorted(kms.items(), key=lambda each: each[1])
    short = (Stretch(cable or CABLE, floor(km * 1000) / 1000) for cable, km in minor if km >= 0.001)
    return (*short, Stretch(main or CABLE, None))


class _Builder:
    def __init__(self, topology: Topology, merged: list[Merged]) -> None:
        self.topology, self.taken = topology, dict[str, int]()
        self.items: list[Item] = []
        self.boms = list(_BOMS)
        self.nodes = {key: self._node(key) for key in topology.sites}
        self.links: dict[str, Link] = {}
        self.candidates: list[Candidate] = []
        self.link_of: dict[str, str] = {}  # by the key of a span
        self.lines: dict[str, list[Line]] = {}
        named = [(span, self._add_link(span, keys)) for span, keys in merged]
        self.risks = [risk for group in topology.risks if (risk := self._risk(group))]
        self.risks += self._trenches([each for each in named if each[0].status == "built"])

    def _trenches(self, named: list[tuple[Span, str]]) -> Iterator[Risk]:
        """Spans that are drawn through the same points are taken to be in one trench there."""
        cabled = [(span, self.links[name]) for span, name in named if self.links[name].cable]
        room = {link.link: link.km for _, link in cabled}
        scale = [min(1, link.km / (course_km(span.lines) or 1)) for span, link in cabled]
        for group, km in common_stretches([span for span, _ in cabled]):
            links = [cabled[index][1] for index in group]
            km = min(km * min(scale[index] for index in group), *(room[k.link] for k in links))
            if (km := floor(km * 1000) / 1000) <= 0:
                continue
            for link in links:
                room[link.link] -= km
            members = tuple(link.link for link in links)
            what = "stretches on which links are drawn through the same points become Risks"
            self.topology.count(what, f"{' and '.join(members)} for {km:,.1f} km")
            yield Risk(unique("trench", self.taken), members, km, links[0].stretches[-1].cable)

    def _node(self, key: str) -> Node:
        site = self.topology.sites[key]
        name = unique(site.name, self.taken)
        if name != site.name:
            what = "nodes that share a name, or have ; or > in it, are renamed and stay apart"
            self.topology.count(what)
        if site.kind in ("amplifier", "splice"):
            self.topology.count("amplifier and splice sites cannot end a service")
        north, east = site.position or (None, None)
        bom, add_drop = _SITE_BOMS.get(site.kind), site.kind == "switch"
        return Node(name, bom, latitude=north, longitude=east, add_drop=add_drop)

    def _add_link(self, span: Span, keys: list[str]) -> str:
        a, b, bom = self.nodes[span.a], self.nodes[span.b], "assumed link"
        if span.amplifiers is not None:
            counts = {"dwdm-wss": a.add_drop + b.add_drop, "dwdm-amplifier": span.amplifiers}
            bom = "assumed link, {} WSS and {} amplifiers".format(*counts.values())
            lines = [BomLine(bom, item, count) for item, count in counts.items()]
            self.boms += [line for line in lines if line not in self.boms]
        name = unique(span.name or f"{a.node}-{b.node}", self.taken)
        stretches = _stretches(span)
        both = (name, a.node, b.node, span.km, write_stretches(stretches), bom)
        more: dict[str, Any] = {"length_source": span.length_source}
        more["several_cables"] = stretches if len(stretches) > 1 else ()
        drawn = (np.array(line).reshape(-1, 2)[:, ::-1] for line in span.lines)
        if course := [line for line in drawn if has_length(line)]:
            self.lines[name] = course
        if span.status == "proposed":
            self.topology.count("links are not built yet, and become Candidates", name)
            self.candidates.append(Candidate(*both, **more))
        else:
            self.links[name] = Link(*both, ring=span.ring, capacity_gbps=span.capacity, **more)
            self.link_of |= dict.fromkeys(keys, name)
        return name

    def _risk(self, group: RiskGroup) -> Risk | None:
        members = [self.nodes[key].node for key in group.sites if key in self.nodes]
        members += dict.fromkeys(self.link_of[key] for key in group.spans if key in self.link_of)
        if group.shared_km and members:
            return Risk(unique(group.name, self.taken), tuple(members), group.shared_km, CABLE)
        if not members or group.mttf_h <= 0 or group.mttr_h <= 0:
            what = "risk groups have no member in the fibre layer, or no times, and are dropped"
            self.topology.count(what, group.name)
            return None
        name, source = unique(group.name, self.taken), "From the imported file"
        self.items.append(
            Item(name, mtbf_h=min(group.mttf_h, 1e15), mdt_h=group.mttr_h, source=source)
        )
        self.boms.append(BomLine(name, name, 1))
        link = self.links.get(members[0])
        if len(members) == 1 and link and link.cable:
            self.links[link.link] = replace(link, cable=None, no_cable=True)
            self.topology.count(
                "links have a risk group of their own, which stands for their cable"
            )
        return Risk(name, tuple(members), bom=name)

    def study(self) -> Study:
        links = tuple(self.links.values())
        draft = Study(
            nodes=tuple(self.nodes.values()),
            links=links,
            risks=tuple(self.risks),
            services=tuple(services_of(self.topology, self.nodes, links)),
            candidates=tuple(self.candidates),
            geometry=Geometry(lines=self.lines),
        )
        draft = capacities_set_aside(self.topology, draft)
        boms = tuple(line for line in self.boms if line.bom in draft.boms_in_use)
        cabled: list[Link | Risk] = [*links, *draft.candidates, *draft.risks]
        cables = [cable for row in cabled for cable in row.cables]
        own = {item.item for item in self.items}
        wanted = [name for name in (*cables, *(line.item for line in boms)) if name not in own]
        draft = replace(draft, catalog=(*self.items, *self._assumed(wanted)), boms=boms)
        resolved = validate_study(draft)
        # Services in bulk stay one row in the file.
        return replace(
            resolved, services=draft.services, problems=group_problems(resolved.problems)
        )

    def _assumed(self, names: list[str]) -> list[Item]:
        """Starter items. A cable type that is not among them gets the usual cable's figures."""
        files = (STARTERS / f"{name}.csv" for name in ("cables", "dwdm"))
        known = {i.item: i for file in files for i in read_catalog(file, Settings(), Ledger())[0]}
        found: dict[str, Item] = {}
        for name in names:
            if name.casefold() in found:
                continue
            item = known.get(name)
            if item is None:
                self.topology.count(f"kinds of link are given the figures of {CABLE}", name)
                item = replace(known[CABLE], item=name, name=None)
            found[name.casefold()] = replace(
                item, source=f"ASSUMED. {item.source}", origin=Origin()
            )
        return list(found.values())
