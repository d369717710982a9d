"""The best pair of paths for a protected service: a working path and its backup.

The "needs" of a path are the numbers of the elements (nodes, links, risks) that must be up for it.
Elements that every path needs are unavoidable, and are left out of all comparisons. An element's
weight is -ln(1 - U), so a path is down with the chance 1 - exp(-sum of its weights). A pair is
diverse if it shares only unavoidable elements. The best pair is the most available diverse one. If
no pair is diverse, it is the most available of all, which `overlapping_pairs` finds.

The search is branch and bound. Each candidate for the working path is given its best diverse
backup, which costs one shortest-path search. The pair of least total weight S is tried first
(Suurballe's algorithm, in `DisjointPaths`). A pair whose better path weighs w is down at least as
often as two paths that weigh w and max(w, S - w), and `DisjointPaths` raises S for each candidate
that strays from its own two paths. Candidates are taken in the order of that bound, and the search
stops, with proof, where the bound is no better than the best pair so far. With limits on length or
hops, or with several targets, S is not known: candidates are then taken in order of weight.

A *connection* asks for a path from a source to one of its targets, within any *limits* on length
and hops. A *skeleton* is a graph without the parts that no path between the ends can use, and with
each chain of edges as one edge. A *tangled* element is on a vertex and on an edge too. U is an
element's unavailability.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from math import expm1, fsum, inf, log1p

from netavail import limits
from netavail.engine.cuts.single_cuts import plain_single_points
from netavail.engine.paths.disjoint import DisjointPaths, FlowNetwork
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import NO_ELEMENTS, Connection, ElementSet, TooLarge, Walk
from netavail.protection.flow_pair import least_cost_flow_paths
from netavail.protection.overlapping_pairs import OverlappingPairSearch
from netavail.protection.route_choice import Backup, Pair, chance_down

_ROUND_OFF = 1e-12  # relative; the order of a sum must not decide between equal pairs
_PRUNING_MARGIN = 1 + 1e-9  # Round-off must not prune a backup that is just good enough.


class PairSearch:
    """The search for one connection. `weights` are those of the finder.

    If the connection is over a skeleton, `whole` is the same connection over the whole graph.
    """

    def __init__(
        self,
        finder: PathFinder,
        weights: Sequence[float],
        connection: Connection,
        whole: Connection | None = None,
    ) -> None:
        self._finder = finder
        self._weights = weights
        self._connection = connection
        self._whole = whole or connection
        self._needs = cache(connection.needs)
        self._paths_avoiding: dict[ElementSet, Walk | None] = {}
        self._best_pair: Pair | None = None  # the best diverse pair so far
        self._best_both_down = inf  # the chance that both its paths are down

    def unavoidable(self, needs: ElementSet) -> ElementSet:
        """Return the elements that every path needs, given the `needs` of any one path."""
        unavoidable = plain_single_points(self._whole)
        suspects = set(needs - unavoidable)
        if not self._connection.limited:
            suspects &= self._whole.graph.tangled  # `plain_single_points` has judged the others.
        if not suspects or self._path_avoiding(needs - unavoidable):
            return unavoidable
        while suspects:
            element = suspects.pop()
            # Any path will do here, so the search ignores the weights.
            detour = self._finder.weightless.shortest_path(self._connection, frozenset({element}))
            if detour:
                suspects &= self._needs(detour)  # What the detour avoids is not unavoidable.
            else:
                unavoidable |= self._needed_with(element)
                suspects -= unavoidable
        return unavoidable

    def _needed_with(self, element: int) -> ElementSet:
        """Return an element and, if only one edge has it, all else that this edge needs."""
        graph = self._connection.graph
        edges = graph.edges_with.get(element, ())
        if len(edges) == 1 and element not in graph.tangled:
            return graph.edges[edges[0]].needs
        return frozenset({element})

    def _path_avoiding(self, elements: ElementSet, max_weight: float = inf) -> Walk | None:
        """Return the most available path without these elements; None if there is none.

        The search may also give up, and return None, once all paths weigh over `max_weight`.
        """
        if elements not in self._paths_avoiding:
            path = self._finder.shortest_path(self._connection, elements, max_weight)
            self._paths_avoiding[elements] = path
        return self._paths_avoiding[elements]

    def backup_for(self, working_needs: ElementSet) -> Backup:
        """Return the best backup for a given working route, diverse if any is."""
        unavoidable = self.unavoidable(working_needs)
        if working_needs == unavoidable:
            return Backup(None, is_proved_best=True)
        diverse = self._path_avoiding(working_needs - unavoidable)
        if diverse:
            return Backup(diverse, is_proved_best=True)
        return self._overlapping_search(unavoidable).backup_for(working_needs)

    def has_path(self) -> bool:
        """Return whether the connection has any path. The other methods take that for granted."""
        return self._path_avoiding(NO_ELEMENTS) is not None

    @cached_property
    def _shortest(self) -> Walk:
        path = self._path_avoiding(NO_ELEMENTS)
        assert path is not None
        return path

    @cached_property
    def _unavoidable(self) -> ElementSet:
        return self.unavoidable(self._needs(self._shortest))

    def best_diverse(self, flows: FlowNetwork) -> Pair | None:
        """Return the best diverse pair, or None if none is found. `flows` is that of the finder.

        If a second path could avoid nothing on the best one, that one is its own backup.
        """
        connection = self._connection
        shortest = self._shortest
        unavoidable = self._unavoidable
        if self._needs(shortest) == unavoidable:
            return Pair(shortest, shortest)
        self._try_as_working(shortest, unavoidable)
        suits_suurballe = len(connection.targets) == 1 and not connection.limited
        if suits_suurballe:
            candidates = self._candidates_by_bound(flows, unavoidable)
        else:
            candidates = self._candidates_by_weight(unavoidable)
        tried_all = self._try_all(candidates, unavoidable)
        if self._best_pair and (tried_all or suits_suurballe):
            return self._best_pair._replace(is_proved_best=tried_all)
        # The search may have spent its steps on working paths that leave no diverse backup. A
        # least-cost flow finds both paths at once, and so may still give a pair.
        flow_paths = self._flow_paths if suits_suurballe or not tried_all else []
        if len(flow_paths) == 2:
            self._keep_if_best(flow_paths[0], flow_paths[1], unavoidable)
        if self._best_pair:
            return self._best_pair._replace(is_proved_best=False)
        return None

    def best_overlapping(self) -> Pair:
        """Return the best pair of all, for a connection that has no diverse pair."""
        search = self._overlapping_search(self._unavoidable)
        return search.best(self._shortest, more_seeds=lambda: self._flow_paths)

    def _try_all(self, candidates: Iterator[Walk], unavoidable: ElementSet) -> bool:
        """Try each candidate as the working path. Return False if a budget ran out first."""
        try:
            for count, candidate in enumerate(candidates):
                if count == limits.PAIR_CANDIDATES:
                    return False
                self._try_as_working(candidate, unavoidable)
        except TooLarge:
            return False
        return True

    def _try_as_working(self, path: Walk, unavoidable: ElementSet) -> None:
        """Find a path's best diverse backup, and keep the two if they are the best pair so far."""
        avoidable = self._needs(path) - unavoidable
        path_down = chance_down(avoidable, self._weights)
        max_backup_weight = inf
        if self._best_both_down < path_down:
            # With a heavier backup than this, the pair would be worse than the best so far.
            unavoidable_weight = fsum(self._weights[element] for element in unavoidable)
            max_backup_down = self._best_both_down / path_down
            max_backup_weight = (unavoidable_weight - log1p(-max_backup_down)) * _PRUNING_MARGIN
        backup = self._path_avoiding(avoidable, max_backup_weight)
        if backup:
            self._keep_if_best(path, backup, unavoidable)

    def _keep_if_best(self, first: Walk, second: Walk, unavoidable: ElementSet) -> None:
        """Keep two paths if they are diverse and beat the best pair. The better one is working."""
        first_needs = self._needs(first) - unavoidable
        second_needs = self._needs(second) - unavoidable
        if not first_needs.isdisjoint(second_needs):
            return
        first_down = chance_down(first_needs, self._weights)
        second_down = chance_down(second_needs, self._weights)
        if first_down * second_down >= self._to_beat():
            return
        if second_down < first_down * (1 - _ROUND_OFF):
            self._best_pair = Pair(working=second, backup=first)
        else:
            self._best_pair = Pair(working=first, backup=second)
        self._best_both_down = first_down * second_down

    def _to_beat(self) -> float:
        """Return the chance of both paths being down that a better pair must stay below."""
        return self._best_both_down * (1 - _ROUND_OFF)

    def _candidates_by_weight(self, unavoidable: ElementSet) -> Iterator[Walk]:
        """Yield paths, lightest first, until even two such paths would not beat the best pair."""
        for path in self._finder.paths_by_weight(self._connection, limits.PAIR_SEARCH_STEPS):
            path_down = chance_down(self._needs(path) - unavoidable, self._weights)
            if path_down**2 >= self._best_both_down:
                return
            yield path

    def _candidates_by_bound(self, flows: FlowNetwork, unavoidable: ElementSet) -> Iterator[Walk]:
        """Try the pair of least total weight, then yield each path whose bound could beat it."""
        connection = self._connection
        least_total = DisjointPaths(flows, connection, unavoidable)
        if not least_total.walks:
            return
        first, second = least_total.walks
        self._keep_if_best(first, second, unavoidable)
        if not self._needs(first) & self._needs(second) <= unavoidable:
            # They share a risk that the flow cannot see. Each may do well with another backup.
            yield from least_total.walks
        # The flow's weights are integers, and include what is unavoidable between the ends.
        as_float = self._finder.as_float
        (target,) = connection.targets
        at_ends = connection.graph.ending[connection.source] | connection.graph.ending[target]
        # `series` is the service's own equipment, which is on no vertex or edge.
        unavoidable_between = unavoidable - at_ends - connection.series
        unavoidable_weight = sum(self._weights[element] for element in unavoidable_between)

        def least_both_down(path_weight: int, pair_weight: int) -> float:
            working = max(as_float(path_weight) - unavoidable_weight, 0.0)
            backup = max(working, as_float(pair_weight) - 2 * unavoidable_weight - working)
            return expm1(-working) * expm1(-backup)

        steps = 2 * limits.PAIR_SEARCH_STEPS  # The flow network has two nodes for each vertex.
        for path, least_backup_weight in least_total.promising_paths(
            least_both_down, self._to_beat, steps
        ):
            # The path's true weight, with its shared risks in full, gives a tighter bound.
            path_down = chance_down(self._needs(path) - unavoidable, self._weights)
            least_backup_down = -expm1(unavoidable_weight - as_float(least_backup_weight))
            if path_down * max(path_down, least_backup_down) < self._to_beat():
                yield path

    @cached_property
    def _flow_paths(self) -> list[Walk]:
        """Return the paths of a least-cost flow of two units, the more available one first."""
        paths = least_cost_flow_paths(self._finder, self._connection)
        return sorted(paths, key=lambda path: chance_down(self._needs(path), self._weights))

    def _overlapping_search(self, unavoidable: ElementSet) -> OverlappingPairSearch:
        return OverlappingPairSearch(self._finder, self._weights, self._connection, unavoidable)
