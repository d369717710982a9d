"""Single points of failure: the elements that take a service down each by itself.

A structure says what must be up for a service. It is a `Connection` (any path will do), a
`Composite` (enough of its parts), or a tuple of stages in series, each with its alternatives.

A *tangled* element is on a vertex and on an edge too. The cuts of the graph do not show what it
takes down, so it needs a search.

A connection is `limited` if it has a limit on length or hops. `plain_single_points` gives those
that the cuts of the graph show.
"""

from netavail.engine.cuts.single_cuts import plain_single_points
from netavail.engine.paths.known_paths import KnownPaths
from netavail.engine.structures.structure import Composite, Connection, ElementSet, Structure
from netavail.protection.pairs import PairSearch
from netavail.protection.routing import Router


class SinglePointFinder:
    """Finds single points. It keeps the paths that it finds, so one should serve many services."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._known_paths = KnownPaths()

    def find(self, structure: Structure, in_use: ElementSet | None) -> ElementSet:
        """Return the single points of a structure.

        `in_use` are the elements that the service runs over now. Every single point is among them,
        so no others are tried. It is None if the service has no route, and so no single points.
        """
        if in_use is None:
            return frozenset()
        if isinstance(structure, Composite):
            return self._known_paths.single_points_among(structure, in_use)
        if isinstance(structure, Connection):
            return self._of_connection(structure, in_use)
        on_every_alternative = (frozenset.intersection(*stage) for stage in structure)
        return frozenset[int]().union(*on_every_alternative)

    def _of_connection(self, connection: Connection, in_use: ElementSet) -> ElementSet:
        """Return a connection's single points, with a search only where the cuts cannot tell."""
        graph = connection.graph
        if connection.limited:
            finder = self._router.finder(graph)
            # No pair is sought: this only finds what every path within the limits needs.
            return PairSearch(finder, self._router.weights, connection).unavoidable(in_use)
        plain = plain_single_points(connection)
        in_doubt = (in_use & graph.tangled) - plain
        return plain | self._known_paths.single_points_among(connection, in_doubt)
