"""How much probability the frontier method may drop, and still keep within a relative tolerance.

The answers are not known yet when states are dropped, so cheap lower bounds stand in for them.

A *state* is one way in which the failures so far leave the vertices joined. Unlikely ones are
dropped to save work. An edge's `needs` are the elements whose failure takes it down.
"""

import numpy as np

from netavail.engine.structures.series import in_series
from netavail.engine.structures.structure import Array, Graph, Probabilities, incidence

_LEAST_DIVISOR = 1e-300  # It avoids dividing by an error scale of 0.


def isolation_probabilities(graph: Graph, q: Array) -> Probabilities:
    """Return, for each vertex, a lower bound on the probability that all its edges are down.

    `q` is each element's probability of being down. Shared elements only make isolation likelier.
    """
    edge_down = in_series(incidence([edge.needs for edge in graph.edges], len(q)), q).down
    isolated = np.ones(graph.vertex_count)
    np.multiply.at(isolated, [[edge.a, edge.b] for edge in graph.edges], edge_down[:, np.newaxis])
    return isolated


def allowance_for(tolerance: float, least_answers: Array, error_scale: Array) -> float:
    """Return the probability that may be dropped, for the most demanding of several answers.

    An answer's error is at most its `error_scale` times the probability that is dropped.

    `least_answers` has a lower bound on each answer.
    """
    return tolerance * float((least_answers / error_scale.clip(_LEAST_DIVISOR)).min())
