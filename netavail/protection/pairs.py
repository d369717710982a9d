"""The best pair of routes.

A pair is diverse if it shares nothing that a route could avoid. The best pair is the most
available diverse one, or, if there is none, the most available of all.

Each candidate route is given its best diverse backup. The pair of least total weight S comes
first. A pair whose better route weighs w is then down at least as often as routes of w and of
max(w, S - w) together, and `DisjointPaths` raises S for each route that strays from its own. Candidates
are taken in the order of that bound, and the search stops, with proof, where it is no better than
the best pair so far. With limits or several targets, they are taken in order of weight, and S is 0.

All of this is on what a route could avoid: `fixed` is the elements that every route has, and a
route's chance of being down is 1 - exp(-sum of `weights`) over the rest. Each candidate costs one
search for its backup. With no diverse pair, `_scores` sets all candidates against each other as
incidence matrices a and b: with s the weight that two share, and x and y the weights of what each
has alone, both are down with 1 - exp(-s) + exp(-s) * (1 - exp(-x)) * (1 - exp(-y)).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from math import expm1, fsum, inf, log1p
from typing import Any, NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.paths.disjoint import DisjointPaths, FlowNetwork
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import Connection, ElementSet, TooLarge, Walk, incidence

_EQUAL = 1e-12  # relative; the order of a sum must not decide between equal pairs


class Pair(NamedTuple):
    working: Walk
    backup: Walk
    proved: bool = True


class PairSearch:
    """For one connection that has a route. `weights` are -ln(1 - U) of each element."""

    def __init__(
        self, finder: PathFinder, weights: Sequence[float], connection: Connection
    ) -> None:
        self.finder, self.weights, self.connection = finder, weights, connection
        self._needs = cache(connection.needs)
        self._backups: dict[ElementSet, Walk | None] = {}
        self._best: Pair | None = None
        self._lowest = inf

    def _avoiding(self, elements: ElementSet, useless: float = inf) -> Walk | None:
        if elements not in self._backups:
            self._backups[elements] = self.finder.shortest_path(self.connection, elements, useless)
        return self._backups[elements]

    def unavoidable(self, needs: ElementSet) -> ElementSet:
        """Those of a route's elements that every route has."""
        connection, graph = self.connection, self.connection.graph
        fixed = connection.series | graph.ending[connection.source]
        if len(connection.targets) == 1:
            fixed |= graph.ending[min(connection.targets)]
            fixed |= self._next_to(min(connection.targets)) | self._next_to(connection.source)
        if self._avoiding(needs - fixed):
            return fixed
        doubtful = set(needs - fixed)
        while doubtful:
            element = doubtful.pop()
            if other := self.finder.weightless.shortest_path(connection, frozenset({element})):
                doubtful &= self._needs(other)
            else:
                fixed |= {element}
        return fixed

    def _next_to(self, end: int) -> ElementSet:
        """What every way out of an end needs. A search would take long to find that."""
        connection, graph = self.connection, self.connection.graph
        ends = {connection.source, *connection.targets}
        ways = (
            graph.edges[index].needs
            if far in ends
            else graph.edges[index].needs | graph.passing[far]
            for index, far in graph.arcs[end]
        )
        return frozenset.intersection(*ways)

    def _down(self, needs: ElementSet) -> float:
        return -expm1(-fsum(map(self.weights.__getitem__, needs)))

    def backup_for(self, needs: ElementSet) -> tuple[Walk | None, bool]:
        """The best backup for a route with these needs, and whether it is proved so."""
        fixed = self.unavoidable(needs)
        if needs == fixed:
            return None, True
        if diverse := self._avoiding(needs - fixed):
            return diverse, True
        walks, complete = self._candidates()
        walks = [w for w in [*walks, *self._least_shared(needs, fixed)] if self._needs(w) != needs]
        if not walks:
            return None, complete
        scores = self._scores([needs], [self._needs(walk) for walk in walks], fixed)
        return walks[int(np.lexsort(scores)[0])], complete

    def best(self, first: Walk, flows: FlowNetwork) -> Pair | None:
        """`first` is the lightest route, and `flows` are those of the finder."""
        connection = self.connection
        fixed = self.unavoidable(self._needs(first))
        if self._needs(first) == fixed:
            return None
        self._try(first, fixed)
        plain = len(connection.targets) == 1 and not connection.limited
        proved = False
        with suppress(TooLarge):
            candidates = self._by_bound(flows, fixed) if plain else self._by_weight(fixed)
            for count, walk in enumerate(candidates):
                if count == limits.PAIR_CANDIDATES:
                    raise TooLarge
                self._try(walk, fixed)
            proved = True
        if self._best and (proved or plain):
            return self._best._replace(proved=proved)
        # The pair of least total weight gets out of traps that are too deep for the search.
        seeds = [] if proved and not plain else self._flow_pair()
        if len(seeds) == 2:
            self._keep_if_best(seeds[0], seeds[1], fixed)
        if self._best:
            return self._best._replace(proved=False)
        return self._best_shared(first, seeds, fixed)

    def _try(self, walk: Walk, fixed: ElementSet) -> None:
        own, useless = self._needs(walk) - fixed, inf
        if self._lowest < (down := self._down(own)):
            given = fsum(map(self.weights.__getitem__, fixed))
            useless = (given - log1p(-self._lowest / down)) * (1 + 1e-9)
        if backup := self._avoiding(own, useless):
            self._keep_if_best(walk, backup, fixed)

    def _keep_if_best(self, one: Walk, other: Walk, fixed: ElementSet) -> None:
        a, b = (self._needs(walk) - fixed for walk in (one, other))
        down = self._down(a), self._down(b)
        if a.isdisjoint(b) and down[0] * down[1] < self._lowest * (1 - _EQUAL):
            self._best = Pair(other, one) if down[1] < down[0] * (1 - _EQUAL) else Pair(one, other)
            self._lowest = down[0] * down[1]

    def _by_weight(self, fixed: ElementSet) -> Iterator[Walk]:
        for walk in self.finder.paths_by_weight(self.connection, limits.PAIR_SEARCH_STEPS):
            if self._down(self._needs(walk) - fixed) ** 2 >= self._lowest:
                return
            yield walk

    def _by_bound(self, flows: FlowNetwork, fixed: ElementSet) -> Iterator[Walk]:
        connection, graph, as_float = self.connection, self.connection.graph, self.finder.as_float
        two = DisjointPaths(flows, connection, fixed)
        if not two.walks:
            return
        self._keep_if_best(two.walks[0], two.walks[1], fixed)
        if not self._needs(two.walks[0]) & self._needs(two.walks[1]) <= fixed:
            yield from two.walks
        ends = graph.ending[connection.source] | graph.ending[min(connection.targets)]
        given = sum(self.weights[element] for element in fixed - ends - connection.series)

        def bound(weight: int, total: int) -> float:
            one = max(as_float(weight) - given, 0.0)
            return expm1(-one) * expm1(-max(one, as_float(total) - 2 * given - one))

        def to_beat() -> float:
            return self._lowest * (1 - _EQUAL)

        for walk, partner in two.hopeful(bound, to_beat, 2 * limits.PAIR_SEARCH_STEPS):
            own = self._down(self._needs(walk) - fixed)
            if own * max(own, -expm1(given - as_float(partner))) < to_beat():
                yield walk

    def _candidates(self) -> tuple[list[Walk], bool]:
        """The most available routes, and whether they are all that there are."""
        walks = []
        with suppress(TooLarge):
            for walk in islice(
                self.finder.paths_by_weight(self.connection, limits.PAIR_SEARCH_STEPS),
                limits.PAIR_CANDIDATES,
            ):
                walks.append(walk)
            return walks, len(walks) < limits.PAIR_CANDIDATES
        return walks, False

    def _best_shared(self, first: Walk, seeds: list[Walk], fixed: ElementSet) -> Pair:
        walks, complete = self._candidates()
        for walk in [] if complete else [first, *seeds]:
            backups = self._least_shared(self._needs(walk), fixed)
            walks += [walk, *backups]
            for backup in backups:
                walks += self._least_shared(self._needs(backup), fixed)
        needs = {walk: self._needs(walk) for walk in walks}
        walks = sorted(needs, key=lambda walk: self._down(needs[walk]))
        sets = [needs[walk] for walk in walks]
        rows, columns = np.triu_indices(len(walks), 1)
        scores = self._scores(sets, sets, fixed)[:, rows * len(walks) + columns]
        if not len(rows):
            return Pair(first, first, False)
        chosen = np.lexsort(scores)[0]
        return Pair(walks[rows[chosen]], walks[columns[chosen]], complete)

    def _scores(
        self, ones: list[ElementSet], others: list[ElementSet], fixed: ElementSet
    ) -> np.ndarray:
        """Sort keys of every pair: how many elements it shares, then how often it is down."""
        used = sorted(frozenset[int]().union(*ones, *others) - fixed)
        a, b = (incidence(sets, len(self.weights))[:, used].toarray() for sets in (ones, others))
        weights = np.array([self.weights[element] for element in used])
        shared = (a * weights) @ b.T
        apart = np.expm1(-(a * weights) @ (1 - b).T) * np.expm1(-((1 - a) * weights) @ b.T)
        mantissa, exponent = np.frexp(-np.expm1(-shared) + np.exp(-shared) * apart)
        # Rounded, so that the order of a sum does not decide between equal pairs.
        return np.array([(a @ b.T).ravel(), np.ldexp(mantissa.round(12), exponent).ravel()])

    def _least_shared(self, needs: ElementSet, fixed: ElementSet) -> list[Walk]:
        """To first order a shared element counts in full, any other only with this route down."""
        scale = max(self._down(needs - fixed), 1e-9)
        weights = [w + 1e-12 if e in needs else w * scale for e, w in enumerate(self.weights)]
        walk = PathFinder(self.connection.graph, weights).shortest_path(self.connection)
        return [walk] if walk else []

    def _flow_pair(self) -> list[Walk]:
        """Two units of least-cost flow. Using a node or link twice is allowed, but very dear."""
        import networkx as nx  # slow to import, and seldom needed

        connection, graph, finder = self.connection, self.connection.graph, self.finder
        flow: nx.MultiDiGraph[object] = nx.MultiDiGraph()
        dear = 4 * (sum(finder.edge) + sum(finder.passing))

        def add(tail: object, head: object, weight: int, edge: int = -1) -> None:
            for extra in (0, dear):
                flow.add_edge(tail, head, (edge, extra), capacity=1, weight=weight + extra)

        for vertex, weight in enumerate(finder.passing):
            add((vertex, 0), (vertex, 1), weight)
        for index, edge in enumerate(graph.edges):
            add((edge.a, 1), (edge.b, 0), finder.edge[index], index)
            add((edge.b, 1), (edge.a, 0), finder.edge[index], index)
        for target in sorted(connection.targets):
            add((target, 0), "end", 0)
        flow.nodes[connection.source, 1]["demand"], flow.nodes["end"]["demand"] = -2, 2
        used: dict[Any, list[Any]] = defaultdict(list)
        for tail, heads in nx.network_simplex(flow)[1].items():
            for head, keys in heads.items():
                used[tail] += [(head, key[0]) for key, amount in keys.items() if amount]
        walks = []
        for _ in range(2):
            here: Any = (connection.source, 1)
            vertices, edges = [connection.source], []
            while here != "end":
                here, index = used[here].pop()
                if index >= 0:
                    vertices.append(here[0])
                    edges.append(index)
            length = sum(graph.edges[index].length for index in edges)
            if length <= connection.max_length and len(edges) <= connection.max_hops:
                walks.append(Walk(tuple(vertices), tuple(edges)))
        return sorted(walks, key=lambda walk: self._down(self._needs(walk)))
