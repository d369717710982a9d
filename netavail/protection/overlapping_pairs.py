"""The best pair of paths where no pair is diverse, so that something avoidable must be shared.

The "needs" of a path are the numbers of the elements that must be up for it, and an element's
weight is -ln(1 - U). The most available paths are listed, and every two of them are compared at
once. If two paths share the weight s, and have the weights x and y each alone, both are down with
the chance

    1 - exp(-s) + exp(-s) * (1 - exp(-x)) * (1 - exp(-y)).

If there are too many paths to list, paths that keep away from a few good ones are added, and the
result is not proved best.

U is an element's unavailability. An element is unavoidable if every path needs it, and a pair is
diverse if it shares no others. A *connection* asks for a path from a source to one of its targets,
within any *limits* on length and hops.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.paths.search import PathFinder
from netavail.engine.structures.structure import (
    Array,
    Connection,
    ElementSet,
    Probabilities,
    TooLarge,
    Walk,
    incidence,
)
from netavail.protection.route_choice import Backup, Pair, chance_down

_COMPARED_DIGITS = 12  # The order of a sum must not decide between equal pairs.
# These two keep the search for a backup meaningful where the working path's elements never fail.
_LEAST_WORKING_DOWN = 1e-9
_SHARING_PENALTY = 1e-12


class _Listing(NamedTuple):
    """The most available paths of a connection."""

    paths: list[Walk]
    is_complete: bool  # There are no other paths.


class _Scores(NamedTuple):
    """Matrices with a row for each working path and a column for each backup."""

    shared_count: Array  # of avoidable elements
    both_down: Probabilities


class OverlappingPairSearch:
    """The search for one connection. The `unavoidable` elements are on all its paths."""

    def __init__(
        self,
        finder: PathFinder,
        weights: Sequence[float],
        connection: Connection,
        unavoidable: ElementSet,
    ) -> None:
        self._finder = finder
        self._weights = weights
        self._connection = connection
        self._unavoidable = unavoidable
        self._needs = cache(connection.needs)

    def backup_for(self, working_needs: ElementSet) -> Backup:
        """Return the path that is least often down together with a given working route."""
        paths, is_complete = self._list_paths()
        paths += self._backups_sharing_least(working_needs)
        paths = [path for path in paths if self._needs(path) != working_needs]
        if not paths:
            return Backup(None, is_complete)
        scores = self._scores([working_needs], [self._needs(path) for path in paths])
        best = _index_of_best(scores.both_down[0], scores.shared_count[0])
        return Backup(paths[best], is_complete)

    def best(self, shortest: Walk, more_seeds: Callable[[], list[Walk]]) -> Pair:
        """Return the two paths that are least often down together.

        If not all paths can be listed, the search starts from the most available one, `shortest`,
        and from the good paths that `more_seeds` returns.
        """
        paths, is_complete = self._list_paths()
        if not is_complete:
            paths += self._paths_around([shortest, *more_seeds()])
        paths = list(dict.fromkeys(paths))
        if len(paths) < 2:
            return Pair(shortest, shortest, is_proved_best=False)
        paths.sort(key=lambda path: chance_down(self._needs(path), self._weights))
        needs = [self._needs(path) for path in paths]
        scores = self._scores(needs, needs)
        # Each pair is taken once, with its more available path as the working one.
        working, backup = np.triu_indices(len(paths), 1)
        best = _index_of_best(
            scores.both_down[working, backup], scores.shared_count[working, backup]
        )
        return Pair(paths[working[best]], paths[backup[best]], is_complete)

    def _list_paths(self) -> _Listing:
        """List paths, the most available first, as far as the budgets allow."""
        by_weight = self._finder.paths_by_weight(self._connection, limits.PAIR_SEARCH_STEPS)
        paths = []
        try:
            for path in islice(by_weight, limits.PAIR_CANDIDATES):
                paths.append(path)
        except TooLarge:
            return _Listing(paths, is_complete=False)
        return _Listing(paths, is_complete=len(paths) < limits.PAIR_CANDIDATES)

    def _paths_around(self, seeds: Sequence[Walk]) -> list[Walk]:
        """Return each seed, a good backup for it, and a good backup for that backup."""
        paths = []
        for seed in seeds:
            paths.append(seed)
            for backup in self._backups_sharing_least(self._needs(seed)):
                paths.append(backup)
                paths += self._backups_sharing_least(self._needs(backup))
        return paths

    def _backups_sharing_least(self, working_needs: ElementSet) -> list[Walk]:
        """Return the one best backup to the first order, or an empty list if there is no path.

        A shared element counts in full. Any other counts only while the working path is down.
        """
        working_down = chance_down(working_needs - self._unavoidable, self._weights)
        working_down = max(working_down, _LEAST_WORKING_DOWN)
        weights = [weight * working_down for weight in self._weights]
        for element in working_needs:
            weights[element] = self._weights[element] + _SHARING_PENALTY
        path = PathFinder(self._connection.graph, weights).shortest_path(self._connection)
        return [path] if path else []

    def _scores(self, working_needs: list[ElementSet], backup_needs: list[ElementSet]) -> _Scores:
        """Compare each working path with each backup, by the formula at the top of this module."""
        elements = sorted(frozenset[int]().union(*working_needs, *backup_needs) - self._unavoidable)
        weights = np.array([self._weights[element] for element in elements])
        # These have a row for each path and a column for each of the elements, with 1 or 0.
        on_working = incidence(working_needs, len(self._weights))[:, elements].toarray()
        on_backup = incidence(backup_needs, len(self._weights))[:, elements].toarray()
        shared_weight = (on_working * weights) @ on_backup.T
        working_alone_weight = (on_working * weights) @ (1 - on_backup).T
        backup_alone_weight = ((1 - on_working) * weights) @ on_backup.T
        both_down_apart = np.expm1(-working_alone_weight) * np.expm1(-backup_alone_weight)
        both_down = -np.expm1(-shared_weight) + np.exp(-shared_weight) * both_down_apart
        return _Scores(shared_count=on_working @ on_backup.T, both_down=both_down)


def _index_of_best(both_down: Probabilities, shared_count: Array) -> int:
    """Return the pair that is least often down; of equals, the one that shares fewest elements."""
    mantissa, exponent = np.frexp(both_down)
    rounded = np.ldexp(mantissa.round(_COMPARED_DIGITS), exponent)
    return int(np.lexsort([shared_count, rounded])[0])
