"""Which elements act as one, in some structures.

A *place* is a set of elements that a structure needs all together: a listed alternative, a chain of
a skeleton (see `skeleton.py`), or a vertex. Elements that are in just the same places are a
*module*. They are in series, and it makes no difference which of them fails.

A *structure* says what must be up. It is *stages* in series, each a list of alternative sets of
elements; a *connection*, which needs its `series` elements and a path through a graph; or a
*composite* of `parts`, whose `gates` are elements that stand for further structures. A *skeleton*
is a graph without the parts that no path between the ends can use, and with each chain of edges as
one edge. Its `passing` and `ending` are what each vertex needs to be passed, and to end a path.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from netavail.engine.reduction.skeleton import skeleton_between
from netavail.engine.structures.structure import (
    Composite,
    Connection,
    ElementSet,
    Graph,
    Structure,
    independent_modules,
)


def modules_of(structures: Iterable[Structure], failing: ElementSet) -> list[list[int]]:
    """Group the `failing` elements that act as one in all of the structures.

    Each module is sorted. An element is left out if it is plain that no structure needs it.

    `failing` has the elements that can be down. The searches for cut sets try one element of each
    module, and the results list a module as one chain.
    """
    places = dict.fromkeys(place & failing for place in _places(structures))
    return list(independent_modules(places).values())


def _places(structures: Iterable[Structure]) -> Iterator[ElementSet]:
    """Yield the places of some structures. All connections of a graph share one skeleton."""
    pairs_by_graph: dict[Graph, set[tuple[int, int]]] = defaultdict(set)
    gates_seen: set[int] = set()
    waiting = list(structures)
    for structure in waiting:  # The list grows while it is read.
        if isinstance(structure, Composite):
            waiting += structure.parts
            waiting += [inner for inner in structure.gates.values() if id(inner) not in gates_seen]
            gates_seen.update(map(id, structure.gates.values()))
        elif isinstance(structure, Connection):
            yield structure.series
            pairs = ((structure.source, target) for target in structure.targets)
            pairs_by_graph[structure.graph].update(pairs)
        else:
            for stage in structure:
                yield from stage
    for graph, its_pairs in pairs_by_graph.items():
        skeleton = skeleton_between(graph, its_pairs).graph
        yield from (edge.needs for edge in skeleton.edges)
        yield from skeleton.passing
        yield from skeleton.ending
