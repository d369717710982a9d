"""Single points of failure: the elements that take a service down each by itself."""

from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import Composite, Connection, ElementSet, Structure
from netavail.protection.pairs import PairSearch
from netavail.protection.routing import Router


class SinglePointFinder:
    """It remembers the paths that it has found, so one finder should serve many services."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._witnesses = KnownPaths()

    def find(self, structure: Structure, in_use: ElementSet | None) -> ElementSet:
        """Return the single points of a structure, which are all among the elements `in_use`.

        A service that has no route has nothing in use, and no single points.
        """
        if in_use is None:
            return frozenset()
        if isinstance(structure, Composite):
            return self._witnesses.vital(structure, in_use)
        if isinstance(structure, Connection):
            finder = self._router.finder(structure.graph)
            return PairSearch(finder, self._router.weights, structure).unavoidable(in_use)
        on_every_alternative = (frozenset.intersection(*stage) for stage in structure)
        return frozenset[int]().union(*on_every_alternative)
