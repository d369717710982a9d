"""Solving an integer programme whose variables are 0 or 1, with HiGHS through SciPy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from netavail.engine.structures.structure import Array, Flags, Indices


class Constraint(NamedTuple):
    """The rows lower <= matrix @ variables <= upper. A single bound holds for every row."""

    matrix: Any  # dense or sparse, with a column for each variable
    lower: Array | float
    upper: Array | float


def solve_binary(
    objective: Array,
    constraints: Sequence[Constraint],
    *,
    most_branches: int,
    relative_gap: float = 0.0,
    is_allowed: Flags | None = None,
) -> Indices | None:
    """Minimise objective @ variables. Return the variables that are 1, or None with no solution.

    Branch and bound stops after `most_branches` nodes, or once it is within `relative_gap` of the
    optimum, and the best solution so far is returned. A variable that is not allowed stays 0.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

    upper_bounds = 1.0 if is_allowed is None else is_allowed.astype(float)
    solution = milp(
        objective,
        constraints=[LinearConstraint(*constraint) for constraint in constraints],
        integrality=np.ones(len(objective), int),
        bounds=Bounds(0, upper_bounds),
        options={"node_limit": most_branches, "mip_rel_gap": relative_gap},
    )
    if solution.x is None:
        return None
    return np.flatnonzero(solution.x > 0.5)  # The values are whole only to within a tolerance.
