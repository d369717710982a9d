"""The weights of a graph's edges and vertices as exact integers, so that ties fall the same way.

The caller gives each element a weight. A path weighs the sum over its elements, each counted once,
even if it is *shared*, that is, on several of the path's edges.

Sums of floats depend on their order, so equally good paths would win by chance. An integer weight
instead has four fields of bits. From the highest to the lowest they hold:

1. the elements' weights, in units of 2 ** -60;
2. the length, in thousandths of its unit;
3. the number of edges;
4. a hash of the edges' names, which does not depend on the order of the edges.

So each field decides only between paths that are equal in all higher ones.
"""

from collections.abc import Mapping, Sequence
from zlib import crc32

from netavail.engine.paths.dijkstra import Cost, distances
from netavail.engine.structures.structure import NO_ELEMENTS, Edge, ElementSet, Graph, Walk

ElementWeights = Sequence[float] | Mapping[int, float]

_NAME_HASHES = 2**20  # The hashes of 4096 edges then add up within the lowest field.
_HOPS_SHIFT = 32
_LENGTH_SHIFT = _HOPS_SHIFT + 12
_WEIGHT_SHIFT = _LENGTH_SHIFT + 40
_FRACTION_BITS = 60
_LENGTH_STEPS = 1000  # to one unit of length
LENGTH_RESOLUTION = 1 / _LENGTH_STEPS
WEIGHT_UNIT = 2.0 ** -(_FRACTION_BITS + _WEIGHT_SHIFT)  # what an integer weight of 1 stands for


def _tie_breaker(edge: Edge) -> int:
    """Return an edge's three lower fields: its length, one hop, and the hash of its name."""
    length_field = round(edge.length * _LENGTH_STEPS) << _LENGTH_SHIFT
    hops_field = 1 << _HOPS_SHIFT
    name_field = crc32(edge.name.encode(errors="replace")) % _NAME_HASHES
    return length_field + hops_field + name_field


def max_weight_of_length(length: float) -> float:
    """Return the most that a path of this length weighs, as a float, if no element has weight.

    A search by length alone can stop at this weight, since all further paths are too long.
    """
    return (length * _LENGTH_STEPS + 1) * (1 << _LENGTH_SHIFT) * WEIGHT_UNIT


class _IntegerWeights(dict[int, int]):
    """Each element's weight as an integer, which is made when it is first asked for."""

    def __init__(self, weights: ElementWeights) -> None:
        self._weights = weights

    def __missing__(self, element: int) -> int:
        self[element] = round(self._weights[element] * 2.0**_FRACTION_BITS) << _WEIGHT_SHIFT
        return self[element]


class _SetWeights(dict[ElementSet, int]):
    """The integer weight of each set of elements, which is summed when it is first asked for."""

    def __init__(self, weights: ElementWeights) -> None:
        self.by_element = _IntegerWeights(weights)

    def __missing__(self, elements: ElementSet) -> int:
        self[elements] = sum(map(self.by_element.__getitem__, elements))
        return self[elements]


class WeightedGraph:
    """A graph with the integer weights of its edges and vertices, from `weights` by element.

    `tie_breakers` are the three lower fields of each edge. They are given where the edges stand for
    chains of another graph, and are to keep those chains' hops and names. If that `whole` graph is
    given too, it must have the same `weights`. All graphs cut from it then share its `sums`.
    """

    def __init__(
        self,
        graph: Graph,
        weights: ElementWeights,
        tie_breakers: Sequence[int] | None = None,
        whole: "WeightedGraph | None" = None,
    ) -> None:
        self.graph = graph
        self.weights = weights
        self.sums: _SetWeights = whole.sums if whole else _SetWeights(weights)
        self._integer_weights = self.sums.by_element
        weigh = self.sums.__getitem__ if whole else self._weigh
        self._tie_breakers = tie_breakers or list(map(_tie_breaker, graph.edges))
        # Each edge's weight, without its shared elements: those weigh only when first met.
        self.edge_weights = [
            weigh(edge.needs - graph.shared if graph.shared else edge.needs) + tie_breaker
            for edge, tie_breaker in zip(graph.edges, self._tie_breakers, strict=True)
        ]
        # The weight of passing through each vertex.
        self.passing_weights = list(map(weigh, graph.passing))
        # Each edge's shared elements that have any weight, and their weight together.
        shared = frozenset(element for element in graph.shared if weights[element])
        self._shared_on_edge = [edge.needs & shared or NO_ELEMENTS for edge in graph.edges]
        self._shared_weights = [
            self._weigh(elements) if elements else 0 for elements in self._shared_on_edge
        ]

    def tie_breaker_of(self, walk: Walk) -> int:
        """Return the three lower fields of a path's weight.

        An edge that stands for this path in a smaller graph takes them over.
        """
        return sum(map(self._tie_breakers.__getitem__, walk.edges))

    def _weigh(self, elements: ElementSet) -> int:
        """Return the sum of the elements' integer weights."""
        return sum(map(self._integer_weights.__getitem__, elements))

    def _weigh_newly_met(self, edge: int, met: ElementSet) -> int:
        """Return the weight of an edge's shared elements, without those that a path has `met`."""
        return self._shared_weights[edge] - self._weigh(self._shared_on_edge[edge] & met)

    @staticmethod
    def as_float(weight: int) -> float:
        """Return an integer weight on the scale of the elements' own weights."""
        return weight * WEIGHT_UNIT

    def distances(self, starts: dict[int, Cost], edge: Sequence[Cost]) -> list[Cost]:
        """Return the least weight from each vertex to a start, with these weights of the edges.

        `starts` gives the weight of ending at each. The vertices that are passed weigh as usual.
        """
        return distances(self.graph, starts, edge, self.passing_weights)

    def least_edge_weights(self) -> list[int]:
        """Return weights of the edges whose sum along a path is never above the path's weight.

        Each shared element is spread over the most edges of it that a path can have: two if they
        all meet at one vertex, and otherwise all of them. The search for disjoint paths needs
        these, since it can only add weights edge by edge.
        """
        graph = self.graph
        edge_weights = list(self.edge_weights)
        for element in graph.shared:
            if not self.weights[element]:
                continue
            edges = graph.edges_with[element]
            most_on_a_path = 2 if element in graph.hub else len(edges)
            share = self._integer_weights[element] // most_on_a_path
            for edge in edges:
                edge_weights[edge] += share
        return edge_weights
