"""A file of bare lines, made into a network."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import networkx as nx
import numpy as np

from netavail.formats.importers.tools.route_attributes import cable_of, status_in
from netavail.formats.importers.topology import Site, Span, Topology
from netavail.ground.ellipsoid import norm, to_cartesian, to_degrees
from netavail.ground.junctions import Chain, Mesh, Piece
from netavail.ground.legs import Legs, length_m
from netavail.ground.repeats import without_repeats
from netavail.model.geometry.drawing import Drawing, Feature
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error

SNAP_M = 25.0  # about the width of a road with its verges
_ONE_CABLE_M = 6.0  # what two tracings of one cable differ by; the far side of a road is more
_TOUCHING_M = 1.5
_SITE_M = 1000.0  # a site stands back from the route, or has its town's coordinates
_NO_NAME = re.compile(r"(?i)(untitled|unnamed|unbenannt|sans titre|sin título)\b.*|[\d\W]*")


def read_routes(
    drawing: Drawing, snap_m: float | None, listed: Sequence[Site] | None, as_spans: bool = False
) -> Topology:
    """`listed` sites stand in for the file's points. With `as_spans`, chains are not merged."""
    topology = Topology(drawing.file, drawing.format, of_bare_lines=True)
    topology.notes += drawing.warnings
    topology.areas = [feature for feature in drawing.features if feature.polygons]
    for area in topology.areas:
        topology.count("polygons are kept as areas for Risks, and are no routes", area.name)
    points = [Site(f.name or "site", at) for f in drawing.features for at in f.points]
    if listed is not None and points:
        topology.notes.append(f"The file's {len(points):,} points give way to the list of sites.")
    maker = _Maker(topology, drawing, list(points if listed is None else listed), as_spans=as_spans)
    maker.join(SNAP_M if snap_m is None else snap_m)
    if not maker.keep_to_sites() and listed is not None:
        message = f"Fewer than two of the sites are within {_SITE_M:,.0f} m of one line."
        remedy = "Check that their latitude and longitude are not swapped, or give a wider --snap."
        raise input_error(message, remedy, drawing.file)
    maker.fill()
    return topology


class _Maker:
    def __init__(
        self, topology: Topology, drawing: Drawing, sites: list[Site], as_spans: bool
    ) -> None:
        self.topology, self.sites, self.as_spans = topology, sites, as_spans
        drawn = [(f, status_in(f, topology)) for f in drawing.features if f.lines]
        for feature, _ in (each for each in drawn if each[1] == "retired"):
            topology.count("routes are out of service, and are dropped", feature.name)
        # What is built comes first, so that a plan drawn over it is the repeat.
        drawn = [each for status in ("built", "proposed") for each in drawn if each[1] == status]
        self.features = [feature for feature, _ in drawn for _ in feature.lines]
        self.statuses = [status for feature, status in drawn for _ in feature.lines]
        lines = [line for feature, _ in drawn for line in feature.lines]
        if not lines:
            raise input_error("All of its routes are out of service.", "", drawing.file)
        parts, sources = without_repeats(lines)
        lengths = Legs(lines).lengths / 1000
        self._tell_drawn(lengths.tolist(), length_m(parts) / 1000)
        pieces = [Piece(*each) for each in zip(parts, sources.tolist(), strict=True)]
        kinds = [
            (s, id(f) if as_spans else 0) for s, f in zip(self.statuses, self.features, strict=True)
        ]
        places = np.array([site.position[::-1] for site in sites if site.position])
        self.mesh = Mesh.of(pieces, kinds, places.reshape(-1, 2))

    def _tell_drawn(self, lengths: list[float], distinct_km: float) -> None:
        notes, whole = self.topology.notes, sum(lengths)
        notes.append(
            f"{len(lengths):,} lines are drawn, {whole:,.1f} km on the ellipsoid. "
            f"{max(0, whole - distinct_km):,.1f} km of that repeat a line, and count once."
        )
        folders: dict[str, float] = defaultdict(float)
        for feature, km in zip(self.features, lengths, strict=True):
            folders[feature.folders[-1] if feature.folders else "no folder"] += km
        if len(folders) > 1:
            each = first_few((f"{name} ({km:,.1f} km)" for name, km in folders.items()), 12)
            notes.append(f"These are taken as one network: {each}. Choose with --folder.")
        owners = {
            f"{key}={value}": None
            for feature in self.features
            for key, value in feature.attributes.items()
            if value and re.search("owner|carrier|operator|provider", key, re.IGNORECASE)
        }
        if len(owners) > 1:
            notes.append(
                f"The lines of several owners are taken as one network, which flatters each: "
                f"{first_few(owners, 8)}. Choose one with --folder."
            )

    def join(self, snap_m: float) -> None:
        mesh, touching = self.mesh, min(_TOUCHING_M, max(snap_m, 0.05))
        lines = len(mesh.chains)
        mesh.join(list(mesh.at_nodes()), touching)
        # A node that is merged away can still be found again, as a place on its chain.
        mesh.merge_chains()
        loose = [node for node, chains in mesh.at_nodes().items() if len(chains) == 1]
        mesh.join([*range(mesh.sites), *loose], max(snap_m, touching))
        reached = mesh.at_nodes()
        far = [site for site in range(mesh.sites) if site not in reached]
        mesh.join(far, max(snap_m, _SITE_M), to_each_other=False)
        snap, repeated = max(snap_m, touching), 0.0
        for _ in range(3):  # each step can open the way for another
            repeated += mesh.merge_twins(min(snap, _ONE_CABLE_M), 3 * snap)
            mesh.merge_chains()
            mesh.contract(snap)
        mesh.merge_chains()
        mesh.open_rings(3 * snap)
        if repeated >= 50:
            self.topology.notes.append(
                f"{repeated / 1000:,.1f} km more lie within {min(snap, _ONE_CABLE_M):g} m of a "
                "line between the same two nodes, and are one link with it."
            )
        gaps = [gap for gap in mesh.gaps if gap > 0.1]
        self.topology.notes.append(
            f"Ends within {snap_m:g} m of an end or a line are joined (--snap): {len(gaps):,} gaps "
            f"are closed, the widest {max(gaps, default=0):.0f} m, and {mesh.tees:,} T-junctions "
            f"made. Lines that only cross are not joined. {lines:,} pieces make "
            f"{len(mesh.chains):,} chains."
        )

    def keep_to_sites(self) -> bool:
        """Drop what lies on no way between two sites; unless that would be everything."""
        mesh = self.mesh
        graph: nx.MultiGraph[int] = nx.MultiGraph([(chain.a, chain.b) for chain in mesh.chains])
        kept = _between_sites(graph, mesh.sites)
        if not kept:
            if self.sites:
                self.topology.notes.append("No two of its points lie on one route; none is a site.")
            mesh.sites = 0
            mesh.merge_chains()
            mesh.open_rings(0)
            return False
        for number in sorted(set(range(mesh.sites)) - kept):
            why = (
                "are on no route to another site" if number in graph else "are far from every line"
            )
            why = "join their route just where another does" if number in mesh.absorbed else why
            self.topology.count(f"sites {why}, and are dropped", self.sites[number].name)
        if idle := [chain for chain in mesh.chains if not {chain.a, chain.b} <= kept]:
            km = length_m([piece.line for chain in idle for piece in chain.pieces]) / 1000
            self.topology.notes.append(f"{km:,.1f} km of lines lead to no site, and are dropped.")
        mesh.chains = [chain for chain in mesh.chains if {chain.a, chain.b} <= kept]
        mesh.merge_chains()
        return True

    def fill(self) -> None:
        mesh, topology = self.mesh, self.topology
        at, counts = mesh.at_nodes(), Counter[str]()
        graph: nx.Graph[int] = nx.Graph([(chain.a, chain.b) for chain in mesh.chains])
        ends = {node for node in at if len(at[node]) == 1}
        for piece in nx.connected_components(graph):
            if self.as_spans or len(piece & ends) < 2:  # a ring has no ends
                ends |= piece
        for node in sorted(at):
            east, north = to_degrees(mesh.places[node])[0].round(7).tolist()
            if node < mesh.sites:
                site = self.sites[node]
                assert site.position
                off = norm(to_cartesian(np.array(site.position[::-1])) - mesh.places[node])[0]
                if off > 100:
                    what = "sites stand back from their route; the cable to them is not counted"
                    topology.count(what, f"{site.name} ({off:,.0f} m)")
            else:
                word = "end" if len(at[node]) == 1 else "junction"
                counts[word] += 1
                kind = "switch" if node in ends and not mesh.sites else "splice"
                site = Site(f"{word} {counts[word]}", (north, east), kind)
            topology.sites[str(node)] = site
        courses = [list(mesh.course(chain)) for chain in mesh.chains]
        lengths = iter(Legs([p.line for course in courses for p in course]).lengths.tolist())
        whole = Counter(
            name for course in courses for name in {self.features[p.source].name for p in course}
        )
        for chain, course in zip(mesh.chains, courses, strict=True):
            span = self._span(chain, course, [next(lengths) for _ in course])
            names = {self.features[piece.source].name for piece in course}
            if len(names) == 1 and whole[name := names.pop()] == 1 and not _NO_NAME.fullmatch(name):
                span.name = name
            topology.spans.append(span)
            for cable in filter(None, span.cables):
                topology.count(f"links have {cable} cable, as the file says", span.name)

    def _span(self, chain: Chain, course: list[Piece], metres: list[float]) -> Span:
        span = Span(str(chain.a), str(chain.b), max(0.001, round(sum(metres) / 1000, 3)))
        span.status = self.statuses[chain.pieces[0].source]
        points = [p.line[1 if n else 0 :, ::-1].tolist() for n, p in enumerate(course)]
        span.lines = [[tuple(point) for part in points for point in part]] if points else []
        for piece, length in zip(course, metres, strict=True):
            feature: Feature = self.features[piece.source]
            cable = cable_of(feature)
            span.cables[cable] = span.cables.get(cable, 0) + length / 1000
        return span


def _between_sites(graph: "nx.MultiGraph[int]", sites: int) -> set[int]:
    """The nodes on some path between two sites: with a node joined to all sites, those that are
    on a cycle through it.
    """
    joined: nx.Graph[int] = nx.Graph(graph)
    joined.add_edges_from((-1, site) for site in range(sites) if site in graph)
    blocks = [{*np.ravel(edges).tolist()} for edges in nx.biconnected_component_edges(joined)]
    return {node for block in blocks if -1 in block and len(block) > 2 for node in block} - {-1}
