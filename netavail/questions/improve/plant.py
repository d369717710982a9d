"""The part of a network that its services can use, in the chains on which moves are made.

A *splice* is a node that has no equipment, and at which no service can end. Real fibre plant has
one at every lateral. A link is *usable* if some route of some service could run over it, so a
lateral that no service ends on is not. A *chain* is a run of usable links that only splices
separate. It ends at sites, and at the branch points of the usable links. In a study with no
splices, each usable link is a chain by itself.

A *bridge* is a link that no route can go round. A *candidate* is a link that could be built.

A *lateral* is a side branch of cable. A *move* is an upgrade that `improve` may make. A *carrier*
is a service that links ride on.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import fsum

from netavail.engine.reduction.blocks import block_tree
from netavail.engine.reduction.skeleton import Skeleton, skeleton_between
from netavail.engine.structures.structure import NO_ELEMENTS, Edge, Graph, Walk
from netavail.model.rows.commerce import Candidate
from netavail.model.study import Study
from netavail.model.topology.chains import Chain
from netavail.model.topology.element import Element

_KINDS_AT_NODE = ("node", "terminal", "transit")


def is_splice(study: Study, node: str) -> bool:
    """Return whether a node only joins cables: it has no equipment, and no service ends there."""
    # `add_drop` says that services can end at the node.
    if study.node[node].add_drop:
        return False
    return not any(study.pieces(Element(kind, node)) for kind in _KINDS_AT_NODE)


def has_splices(study: Study) -> bool:
    """Return whether a study is drawn as fibre plant, and not only from site to site."""
    return any(is_splice(study, node) for node in study.node)


class Plant:
    """The usable part of a study's network, if all these candidates were built.

    Attributes:
        service_ends: The nodes at which services and carriers end.
        chains: In the order of their first links in the study. No candidate is in any.
        nodes, links: The names of those that are usable. The links include the candidates.
    """

    def __init__(self, study: Study, candidates: Sequence[Candidate] = ()) -> None:
        self._study = study
        self._vertex_of = {node: vertex for vertex, node in enumerate(study.node)}
        self._graph = self._graph_with(candidates)
        services = [*study.all_services.values()]
        # `route_carrier` is the service that stands for a route written in carried_by.
        services += [link.route_carrier for link in candidates if link.route_carrier]
        self._end_pairs = [
            (service.source, target) for service in services for target in service.targets
        ]
        self.service_ends = {end for pair in self._end_pairs for end in pair}

        vertex_pairs = [(self._vertex_of[a], self._vertex_of[b]) for a, b in self._end_pairs]
        # The skeleton keeps only the edges that a route between some pair could use, as walks.
        usable = skeleton_between(self._graph, vertex_pairs)
        edges = [edge for walk in usable.chains for edge in walk.edges]
        vertices = {vertex for walk in usable.chains for vertex in walk.vertices}
        self.nodes = self.service_ends | {study.nodes[vertex].node for vertex in vertices}
        self.links = {self._graph.edges[edge].name for edge in edges}

        chain_ends = {node for node in self.nodes if not is_splice(study, node)}
        chain_ends.update(self.service_ends, *(link.ends for link in candidates))
        # Those edges are joined anew, into walks that also stop at each of `chain_ends`.
        walks = Skeleton(self._graph, edges, [self._vertex_of[end] for end in chain_ends]).chains
        # The candidates' edges are numbered after the links', so this leaves them out.
        self.chains = [self._chain(walk) for walk in walks if walk.edges[0] < len(study.links)]

    def _graph_with(self, candidates: Sequence[Candidate]) -> Graph:
        """Return the graph of the links and then the candidates, with no elements on it."""
        edges = [
            Edge(self._vertex_of[link.a], self._vertex_of[link.b], NO_ELEMENTS, link.km, link.link)
            for link in (*self._study.links, *candidates)
        ]
        no_needs = [NO_ELEMENTS] * len(self._vertex_of)
        return Graph(passing=no_needs, ending=no_needs, edges=edges)

    def _chain(self, walk: Walk) -> Chain:
        links = [self._study.links[edge] for edge in walk.edges]
        return Chain(
            nodes=tuple(self._study.nodes[vertex].node for vertex in walk.vertices),
            links=tuple(link.link for link in links),
            km=fsum(link.km for link in links),
            elements=tuple(Element("link", link.link) for link in links),
        )

    def bridges_between(self, first_node: str, second_node: str) -> list[str] | None:
        """Return the bridges on the way between two nodes, or None if no route joins them."""
        # A block is a bridge or a mesh. All routes between two nodes cross the same blocks.
        tree = block_tree(self._graph)
        crossings = tree.crossings(self._vertex_of[first_node], self._vertex_of[second_node])
        if crossings is None:
            return None
        blocks = (crossing.block for crossing in crossings if tree.is_bridge(crossing.block))
        return [self._graph.edges[tree.edges_of_block[block][0]].name for block in blocks]

    @cached_property
    def services_on_bridge(self) -> Counter[str]:
        """How many services cross each bridge. One with several ends counts once for each."""
        return Counter(
            bridge for pair in self._end_pairs for bridge in self.bridges_between(*pair) or ()
        )
