"""Joining the loose lines of a route file into a network, and keeping what its sites need.

The work is done on a `Mesh`. Its *nodes* are numbers, of which the first `mesh.site_count` are
the sites, in their order. A *chain* is a run of line pieces from one node to another, and later
becomes a link. To *snap* a line's end is to join it to a node or a line that it only comes near.

The *topology* is the network as the imported file has it: *sites* become nodes, and *spans* become
links. Its *notes* tell the planner what the import assumed or dropped; `tally` counts one more case
of a note.

*Twins* are chains between the same nodes that are really one cable.
"""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from netavail.formats.importers.topology import Site, Topology
from netavail.ground.junctions import Mesh
from netavail.ground.legs import length_m
from netavail.messages import Message, message

SITE_REACH_M = 1000.0  # A site stands back from the route, or has its town's coordinates.
_TOUCHING_M = 1.5  # Ends this near were meant to be at one point.
_LEAST_TOUCHING_M = 0.05  # Coordinates are rounded, so even with no snapping this much is allowed.
_ONE_CABLE_M = 6.0  # what two tracings of one cable differ by; the far side of a road is more
_ARTEFACT_SNAPS = 3  # A loop or a twin of up to so many snap distances comes from the snapping.
_CLEANING_ROUNDS = 3  # Each step of a round can open the way for another.
_LEAST_NOTED_REPEAT_M = 50
_LEAST_NOTED_GAP_M = 0.1
_APEX = -1  # an extra node, in the search for the ways between sites


def join_lines(mesh: Mesh, snap_m: float, topology: Topology) -> None:
    """Join the mesh's lines to each other and to the sites, and note what that has changed."""
    piece_count = len(mesh.chains)
    touching_m = min(_TOUCHING_M, max(snap_m, _LEAST_TOUCHING_M))
    reach_m = max(snap_m, touching_m)
    # Ends that touch are joined first, and only the ends that stay loose are snapped. Otherwise
    # two cables along one road, each drawn in many pieces, would become a ladder.
    mesh.join(list(mesh.chains_at_nodes()), touching_m)
    mesh.merge_chains()  # A node that is merged away can be found again, as a place on its chain.
    loose_ends = [node for node, chains in mesh.chains_at_nodes().items() if len(chains) == 1]
    mesh.join([*range(mesh.site_count), *loose_ends], reach_m)
    joined_nodes = mesh.chains_at_nodes()
    distant_sites = [site for site in range(mesh.site_count) if site not in joined_nodes]
    mesh.join(distant_sites, max(snap_m, SITE_REACH_M), to_each_other=False)
    _remove_artefacts(mesh, reach_m, topology)
    # `mesh.gaps_m` has the width of each gap that was closed, and `mesh.tee_count` is the number of
    # T-junctions that were made.
    gaps_m = [gap_m for gap_m in mesh.gaps_m if gap_m > _LEAST_NOTED_GAP_M]
    note = message(
        "route_files.lines_joined",
        snap_m=snap_m,
        gaps=len(gaps_m),
        widest_m=max(gaps_m, default=0),
        junctions=mesh.tee_count,
        pieces=piece_count,
        chains=len(mesh.chains),
    )
    topology.notes.append(note)


def _remove_artefacts(mesh: Mesh, reach_m: float, topology: Topology) -> None:
    """Merge the chains that are two tracings of one cable, and remove tiny stubs and loops.

    Two such tracings would look like a second route, and so overstate availability.
    """
    one_cable_m = min(reach_m, _ONE_CABLE_M)
    artefact_m = _ARTEFACT_SNAPS * reach_m
    repeated_m = 0.0
    for _ in range(_CLEANING_ROUNDS):
        repeated_m += mesh.merge_twins(one_cable_m, artefact_m)
        mesh.merge_chains()
        mesh.contract(reach_m)  # A chain so short shrinks to one node, unless it joins two sites.
    mesh.merge_chains()
    # A chain that ends where it starts is dropped if it is so short, and otherwise cut in three.
    mesh.open_rings(artefact_m)
    if repeated_m >= _LEAST_NOTED_REPEAT_M:
        note = message("route_files.twins_merged", km=repeated_m / 1000, within_m=one_cable_m)
        topology.notes.append(note)


def keep_ways_between_sites(mesh: Mesh, sites: Sequence[Site], topology: Topology) -> bool:
    """Drop the chains and sites that lie on no way between two sites, and return True.

    If no two sites are connected, nothing would be left. Then all lines stay, the mesh is left
    with no sites, and the result is False.
    """
    graph: nx.Graph[int] = nx.Graph([(chain.a, chain.b) for chain in mesh.chains])
    useful_nodes = _nodes_between_sites(graph, mesh.site_count)
    if not useful_nodes:
        if sites:
            topology.notes.append(message("route_files.points_are_no_sites"))
        mesh.site_count = 0
        mesh.merge_chains()
        mesh.open_rings(0)  # Each ring is cut in three, since a link needs two ends.
        return False
    for site in sorted(set(range(mesh.site_count)) - useful_nodes):
        topology.tally(_why_site_is_dropped(site, mesh, graph), sites[site].name)
    idle_chains = [chain for chain in mesh.chains if not {chain.a, chain.b} <= useful_nodes]
    if idle_chains:
        km = length_m([piece.line for chain in idle_chains for piece in chain.pieces]) / 1000
        topology.notes.append(message("route_files.lines_to_no_site", km=km))
    mesh.chains = [chain for chain in mesh.chains if {chain.a, chain.b} <= useful_nodes]
    mesh.merge_chains()
    return True


def _why_site_is_dropped(site: int, mesh: Mesh, graph: "nx.Graph[int]") -> Message:
    # An absorbed site was joined into another site at the same place.
    if site in mesh.absorbed_sites:
        return message("import_tallies.sites_at_one_place")
    if site in graph:
        return message("import_tallies.sites_alone")
    return message("import_tallies.sites_far_from_lines")


def _nodes_between_sites(graph: "nx.Graph[int]", site_count: int) -> set[int]:
    """Return the nodes that lie on some simple path between two sites.

    An apex node is joined to every site, which closes each such path into a cycle. So these are the
    nodes that share a biconnected component with the apex, unless that component is a single edge.
    """
    with_apex = graph.copy()
    with_apex.add_edges_from((_APEX, site) for site in range(site_count) if site in graph)
    nodes: set[int] = set()
    for edges in nx.biconnected_component_edges(with_apex):
        component = set(np.ravel(edges).tolist())
        if _APEX in component and len(component) > 2:
            nodes |= component
    return nodes - {_APEX}
