"""Structures: what must be up for something to work. Elements are numbered from 0."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Array = NDArray[Any]  # of any other quantity
Probabilities = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
ElementSet = frozenset[int]
Progress = Callable[[str, float], None]  # what is being done, and the share of it that is
# Up while every stage has an alternative whose elements are all up.
Stages = tuple[tuple[ElementSet, ...], ...]


def no_progress(what: str, share: float) -> None:
    """The progress callback of a caller that does not watch."""


class TooLarge(Exception):
    """A method's stated budget would be passed."""


class ValueAndSlope(NamedTuple):
    """Each structure's probability of being down, and the derivative of that in one direction."""

    unavailability: Probabilities
    slope: Array


class Solver(Protocol):
    """Several structures, ready to be evaluated at any probabilities `q` of being down."""

    def evaluate(self, q: Array, direction: Array | None) -> ValueAndSlope:
        """Each structure's probability of being down, and its derivative in a direction."""

    def gradient(self, q: Array, perfect: csr_array | None) -> csr_array:
        """A row of derivatives for each structure, taken where its `perfect` elements are."""


class Edge(NamedTuple):
    a: int
    b: int
    needs: ElementSet
    length: float = 0.0
    name: str = ""


@dataclass(frozen=True, eq=False)
class Graph:
    """An element may be on many edges, but on one vertex only."""

    passing: Sequence[ElementSet]  # what each vertex needs to be passed through
    ending: Sequence[ElementSet]  # and to be an end
    edges: Sequence[Edge]

    @cached_property
    def arcs(self) -> list[list[tuple[int, int]]]:
        """For each vertex, its edges and their far ends."""
        arcs: list[list[tuple[int, int]]] = [[] for _ in self.passing]
        for index, edge in enumerate(self.edges):
            arcs[edge.a].append((index, edge.b))
            arcs[edge.b].append((index, edge.a))
        return arcs

    @cached_property
    def shared(self) -> ElementSet:
        """The elements that are on several edges."""
        return frozenset(element for element, edges in self.edges_with.items() if len(edges) > 1)

    @cached_property
    def edges_with(self) -> dict[int, list[int]]:
        """For each element, the edges that need it."""
        edges = defaultdict(list)
        for index, edge in enumerate(self.edges):
            for element in edge.needs:
                edges[element].append(index)
        return dict(edges)

    @cached_property
    def vertex_with(self) -> dict[int, int]:
        """For each element that is needed to pass a vertex, that vertex."""
        return {element: vertex for vertex, needs in enumerate(self.passing) for element in needs}

    @cached_property
    def tangled(self) -> ElementSet:
        """The elements that are on a vertex and on an edge too. Few methods allow for that."""
        return frozenset[int]().union(*self.passing, *self.ending).intersection(self.edges_with)

    @cached_property
    def hub(self) -> dict[int, int]:
        """For each shared element whose edges all meet, as a duct's do, the vertex where."""
        found = {}
        for element in self.shared:
            edges = (self.edges[index] for index in self.edges_with[element])
            if common := set.intersection(*({edge.a, edge.b} for edge in edges)):
                found[element] = min(common)
        return found

    @cached_property
    def component(self) -> list[int]:
        label = [-1] * len(self.passing)
        for start in range(len(label)):
            waiting = [start]
            while waiting:
                if label[vertex := waiting.pop()] < 0:
                    label[vertex] = start
                    waiting += [far for _, far in self.arcs[vertex]]
        return label

    def with_edges(self, edges: Iterable[Edge]) -> "Graph":
        return replace(self, edges=tuple(edges))


class Walk(NamedTuple):
    vertices: tuple[int, ...]
    edges: tuple[int, ...]


@dataclass(frozen=True)
class Connection:
    """Up while `series` is, and a path within the limits joins the source to any target."""

    graph: Graph
    source: int
    targets: frozenset[int]
    series: ElementSet = frozenset()
    max_length: float = inf
    max_hops: float = inf

    @property
    def limited(self) -> bool:
        return self.max_length < inf or self.max_hops < inf

    def needs(self, walk: Walk) -> ElementSet:
        graph = self.graph
        return self.series.union(
            graph.ending[walk.vertices[0]],
            graph.ending[walk.vertices[-1]],
            *(graph.passing[vertex] for vertex in walk.vertices[1:-1]),
            *(graph.edges[edge].needs for edge in walk.edges),
        )


@dataclass(frozen=True, eq=False)
class Composite:
    """Up while `needed` of the `parts` are.

    An element among the `gates` does not fail by itself: it is up while its structure is. Gates are
    numbered after all other elements, and hold for everything within, other gates too.
    """

    needed: int
    parts: Sequence["Structure"]
    gates: Mapping[int, "Structure"] = field(default_factory=dict)


Structure = Stages | Connection | Composite
NEVER_UP: Stages = ((),)


def set_bits(mask: int) -> list[int]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def bit_mask(positions: Iterable[int]) -> int:
    return sum(1 << position for position in positions)


def independent_modules(sets: Iterable[ElementSet]) -> dict[int, list[int]]:
    """Elements grouped by the sets that they are in (a bit mask). Each group acts as one."""
    membership: dict[int, int] = defaultdict(int)
    for index, needs in enumerate(sets):
        for element in needs:
            membership[element] |= 1 << index
    groups = defaultdict(list)
    for element in sorted(membership):
        groups[membership[element]].append(element)
    return dict(groups)


def sets_over_modules(memberships: Iterable[int], count: int) -> list[int]:
    """The `count` sets again, each as a bit mask of modules."""
    masks = [0] * count
    for module, membership in enumerate(memberships):
        for index in set_bits(membership):
            masks[index] |= 1 << module
    return masks


def incidence(sets: Sequence[Iterable[int]], elements: int) -> csr_array:
    rows = [sorted(members) for members in sets]
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.fromiter((element for row in rows for element in row), np.int64, starts[-1])
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(rows), elements))


def sparse_rows(values: Sequence[Mapping[int, float]], elements: int) -> csr_array:
    matrix = incidence(values, elements)
    matrix.data = np.array([row[element] for row in values for element in sorted(row)], dtype=float)
    return matrix


def hazard(q: Array) -> Array:
    """-ln(1 - q). It adds up in series and keeps the digits of a small q."""
    return np.asarray(-np.log1p(-np.minimum(q, 1 - 2.0**-53)))


def in_series(members: csr_array, q: Array, direction: Array | None = None) -> tuple[Array, ...]:
    """For each row of elements in series: P(down), P(up), and the derivative of P(down)."""
    each = hazard(q)
    total = members @ each
    up = np.exp(-total)
    slope = np.zeros_like(up) if direction is None else up * (members @ (direction * np.exp(each)))
    return -np.expm1(-total), up, slope


# Derivatives ride along as an imaginary part so small that it never reaches the real one.
STEP = 1e-100


def with_slope(members: csr_array, q: Array, direction: Array | None) -> tuple[Array, Array]:
    """P(down) and P(up) of each row, with their derivatives as imaginary parts."""
    down, up, slope = in_series(members, q, direction)
    return (down, up) if direction is None else (down + 1j * STEP * slope, up - 1j * STEP * slope)
