"""A study's network as the engine's graph."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

from netavail.engine.structures.composite import element_sets
from netavail.engine.structures.structure import (
    Composite,
    Connection,
    Edge,
    ElementSet,
    Graph,
    Stages,
    Structure,
    Walk,
)
from netavail.model.rows.network import Service
from netavail.model.study import Element, Study
from netavail.model.topology.route import Route


class CarrierRouting(NamedTuple):
    """What a link needs of its carrier. Its `gate`, if it has one, stands for all the rest."""

    needs: ElementSet  # the gate, and whatever takes the carrier down by itself
    gate: int | None
    structure: Structure  # the carrier's
    weight: float  # of the gate: about the chance that the rest takes the carrier down
    ways: Stages = ()  # the rest; of a restored carrier, only its working route and best backup


class Network:
    """A link whose carrier is not yet among the `carried` is on no route."""

    def __init__(self, study: Study, carried: Mapping[str, CarrierRouting] | None = None) -> None:
        self.study, self.carried = study, dict(carried or {})
        self.elements = list(study.elements())
        self.element_index = {element: index for index, element in enumerate(self.elements)}
        self.vertex_index = {node.node: index for index, node in enumerate(study.nodes)}
        self.edge_index = {link.link: index for index, link in enumerate(study.links)}
        gated = {each.gate: link for link, each in self.carried.items() if each.gate is not None}
        self.gates = {gate: self.carried[link].structure for gate, link in gated.items()}
        self.carrier_at = {gate: study.carrier[link] for gate, link in gated.items()}
        edges = []
        for link in study.links:
            # A risk that takes a node down takes all its links down, and that is all it does.
            own = Element("link", link.link), Element("node", link.a), Element("node", link.b)
            risks = (Element("risk", r.risk) for e in own for r in study.risks_on.get(e, ()))
            needs, ends = (
                self.numbers([own[0], *risks]),
                (self.vertex_index[link.a], self.vertex_index[link.b]),
            )
            if link.link in self.carried:
                needs |= self.carried[link.link].needs
            edges.append(Edge(*ends, needs, link.km, link.link))
        passing, ending = (
            [
                self.numbers([Element("node", node), Element(kind, node)])
                for node in self.vertex_index
            ]
            for kind in ("transit", "terminal")
        )
        self.graph = Graph(passing, ending, edges)
        self._whole_km = sum(link.km for link in study.links)
        self._graphs: dict[int, Graph] = {}
        self._without: dict[tuple[Graph, ElementSet], Graph] = {}
        self._gates_without: dict[ElementSet, dict[int, Structure]] = {}

    def graph_at(self, vertex: int) -> Graph:
        """Layers share elements, which would only burden the search in each: they stand apart."""
        if not self.study.carrier:
            return self.graph
        whole, own = self.graph, self.graph.component[vertex]
        if own not in self._graphs:
            waiting = self.study.carrier.keys() - self.carried.keys()
            edges = [
                k for k in whole.edges if whole.component[k.a] == own and k.name not in waiting
            ]
            passing, ending = (
                [
                    needs if whole.component[v] == own else frozenset()
                    for v, needs in enumerate(role)
                ]
                for role in (whole.passing, whole.ending)
            )
            self._graphs[own] = Graph(passing, ending, edges)
        return self._graphs[own]

    def name_of(self, number: int) -> Element:
        if number in self.carrier_at:
            return Element("carrier", self.carrier_at[number].service)
        return self.elements[number]

    def shortage_in_words(self, link: int) -> str:
        """In words, for an allocator's verdict."""
        if link < 0:
            return "a shortest path passes max_km or max_hops"
        return f"link {self.study.links[link].link} is full"

    def all_under(self, sets: Iterable[ElementSet]) -> ElementSet:
        """These elements, with each gate replaced by all that its carrier could use."""
        found = set[int]().union(*set(sets))
        for gate in sorted(self.gates, reverse=True):
            if gate in found:
                found.update(*element_sets(self.gates[gate]))
        return frozenset(found.difference(self.gates))

    def numbers(self, elements: Iterable[Element]) -> ElementSet:
        return frozenset(self.element_index[element] for element in elements)

    def own_elements(self, service: Service) -> ElementSet:
        return self.numbers([Element("service", service.service)] if service.bom else [])

    def connection(self, service: Service) -> Connection:
        """Any route within the service's limits. Limits that no route could pass are dropped.

        IP routing knows no limits: whether its paths keep to them is judged with its loads.
        """
        km, hops = service.reach_km, service.max_hops or inf
        if service.scheme.routes_by_metric:
            km = hops = inf
        return Connection(
            self.graph_at(self.vertex_index[service.source]),
            self.vertex_index[service.source],
            frozenset(self.vertex_index[target] for target in service.targets),
            self.own_elements(service),
            km if km < self._whole_km else inf,
            hops if hops < len(self.vertex_index) - 1 else inf,
        )

    def over_links(self, connection: Connection, links: Iterable[str]) -> Connection:
        """The same connection, confined to some links."""
        edges = (self.graph.edges[self.edge_index[link]] for link in links)
        return replace(connection, graph=connection.graph.with_edges(edges))

    def link_needs(self, link: str) -> ElementSet:
        return self.graph.edges[self.edge_index[link]].needs

    def stretch_needs(self, route: Route) -> ElementSet:
        """What lies between a route's first node and its last."""
        passed = (self.graph.passing[self.vertex_index[node]] for node in route.nodes[1:-1])
        return frozenset[int]().union(*passed, *map(self.link_needs, route.links))

    def end_needs(self, service: Service, route: Route) -> ElementSet:
        first, last = (self.graph.ending[self.vertex_index[route.nodes[end]]] for end in (0, -1))
        return self.own_elements(service) | first | last

    def needs(self, service: Service, route: Route) -> ElementSet:
        return self.end_needs(service, route) | self.stretch_needs(route)

    def route(self, walk: Walk) -> Route:
        edges = self.graph_at(walk.vertices[0]).edges
        return Route(
            tuple(self.study.nodes[vertex].node for vertex in walk.vertices),
            tuple(edges[edge].name for edge in walk.edges),
        )

    def without(self, structure: Structure, down: ElementSet) -> Structure:
        """What is left of a structure while some nodes, links or risks are down."""
        if not down:
            return structure
        if isinstance(structure, Composite):
            if structure.gates and down not in self._gates_without:
                self._gates_without[down] = {
                    g: self.without(s, down) for g, s in self.gates.items()
                }
            parts = [self.without(part, down) for part in structure.parts]
            return Composite(structure.needed, parts, structure.gates and self._gates_without[down])
        if not isinstance(structure, Connection):
            return tuple(tuple(n for n in stage if down.isdisjoint(n)) for stage in structure)
        graph = structure.graph
        if (graph, down) not in self._without:
            self._without[graph, down] = graph.with_edges(
                edge
                for edge in graph.edges
                if down.isdisjoint(edge.needs | graph.passing[edge.a] | graph.passing[edge.b])
            )
        return replace(structure, graph=self._without[graph, down])
