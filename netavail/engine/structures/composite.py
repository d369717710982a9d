"""Composites taken apart: into their elements, a formula, or a graph with no gates."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from netavail import limits
from netavail.engine.paths.search import all_paths
from netavail.engine.structures.path_sets import minimal_paths
from netavail.engine.structures.structure import (
    Composite,
    Connection,
    Edge,
    ElementSet,
    Graph,
    Stages,
    Structure,
    TooLarge,
)

Gates = Mapping[int, Structure]
# Each step is up while so many of some earlier ones are. Stages come first, the whole last.
Formula = tuple[tuple[int, tuple[int, ...]], ...]
_NONE: ElementSet = frozenset()


@lru_cache(maxsize=256)
def _of_component(graph: Graph, component: int) -> ElementSet:
    edges = (edge for edge in graph.edges if graph.component[edge.a] == component)
    return _NONE.union(*(k.needs | graph.passing[k.a] | graph.passing[k.b] for k in edges))


def element_sets(structure: Structure) -> Iterator[ElementSet]:
    """Sets that together hold all that the structure names, gates unopened."""
    if isinstance(structure, Composite):
        for part in structure.parts:
            yield from element_sets(part)
    elif isinstance(structure, Connection):
        graph = structure.graph
        yield structure.series
        yield from (graph.ending[end] for end in (structure.source, *structure.targets))
        yield _of_component(graph, graph.component[structure.source])
    else:
        yield from (needs for stage in structure for needs in stage)


def formula_of(composite: Composite) -> tuple[Stages, Formula]:
    """Raises TooLarge if a connection has too many paths to list."""
    gates, stages, steps = composite.gates, dict[tuple[ElementSet, ...], int](), []
    known: dict[int, int] = {}

    def step(needed: int, inputs: list[int]) -> int:
        steps.append((needed, inputs))
        return -len(steps)  # they are numbered after the stages, once those are counted

    def of_stage(stage: tuple[ElementSet, ...]) -> int:
        if all(needs.isdisjoint(gates) for needs in stage):
            return stages.setdefault(stage, len(stages))
        return step(1, [of_way(needs) for needs in stage])

    def of_way(needs: ElementSet) -> int:
        own = sorted(needs.intersection(gates))
        for gate in own:
            if gate not in known:
                known[gate] = of(gates[gate])
        return step(1 + len(own), [of_stage((needs.difference(own),)), *(known[g] for g in own)])

    def of(structure: Structure) -> int:
        if isinstance(structure, Composite):
            return step(structure.needed, [of(part) for part in structure.parts])
        if isinstance(structure, Connection):
            structure = (tuple(all_paths(structure, limits.PATH_SETS)),)
        return step(len(structure), [of_stage(stage) for stage in structure])

    of(composite)
    first = len(stages)
    formula = tuple((k, tuple(n if n >= 0 else first - 1 - n for n in ins)) for k, ins in steps)
    return tuple(stages), formula


def plain_graph(graph: Graph, gates: Gates, failing: ElementSet) -> Graph | None:
    """The same connections with no gate, and no element on both a vertex and an edge.

    A gate becomes a chain of parallel edges between further vertices. None if it has too many
    paths for that, or if an edge shares what a vertex needs only to be passed or only to end.
    """
    edges, vertices = list[Edge](), len(graph.passing)

    def lay(a: int, b: int, needs: ElementSet) -> None:
        nonlocal vertices
        own = sorted(needs.intersection(gates))
        stages = [stage for gate in own for stage in _stages_of(gates[gate], failing, gates)]
        needs = needs.difference(own)
        if len(edges) > limits.GATE_EDGES + len(graph.edges):
            raise TooLarge
        if not stages:
            edges.append(Edge(a, b, needs & failing))
            return
        stops = [a, *range(vertices, vertices + len(stages) - 1), b]
        vertices += len(stages) - 1
        for index, stage in enumerate(stages):
            for way in stage:
                lay(stops[index], stops[index + 1], way if index else way | needs)

    try:
        for edge in graph.edges:
            lay(edge.a, edge.b, edge.needs)
    except TooLarge:
        return None
    more = [_NONE] * (vertices - len(graph.passing))
    return _untangled(Graph([*graph.passing, *more], [*graph.ending, *more], edges))


def _stages_of(structure: Structure, failing: ElementSet, gates: Gates) -> Stages:
    if isinstance(structure, Composite | Connection):
        return (tuple(minimal_paths(structure, failing.union(gates), limits.FORMULA_PATHS)),)
    return structure


def _untangled(graph: Graph) -> Graph | None:
    """What a vertex needs in either role, all its edges may need in its place."""
    moved = [p & e & graph.tangled for p, e in zip(graph.passing, graph.ending, strict=True)]
    graph = replace(
        graph,
        passing=[needs - own for needs, own in zip(graph.passing, moved, strict=True)],
        ending=[needs - own for needs, own in zip(graph.ending, moved, strict=True)],
        edges=[k._replace(needs=k.needs | moved[k.a] | moved[k.b]) for k in graph.edges],
    )
    return None if graph.tangled else graph
