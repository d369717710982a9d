"""Whether error bounds are narrow enough to be of use."""

from collections.abc import Callable

import numpy as np

from netavail.engine.structures.structure import (
    Array,
)
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error

TOO_DENSE = (
    "The network is too dense, or fails too often, for a useful bound within the budget.",
    "Give services routes or max_hops, or use `netavail simulate` or --method first-order.",
)


# Tables print minutes a year to two decimals, and an unavailability to four digits.
_HALF_A_MINUTE_DIGIT = 0.005 / MINUTES_PER_YEAR
_HALF_A_FOURTH_DIGIT = 5e-5


def check_bounds(
    down: Array, bound: Array, aim: float, names: Callable[[int], str], targets: Array | None = None
) -> list[str]:
    """A warning where a missed tolerance shows in a printed digit, or leaves a target in doubt.

    A bound too wide to be of use is refused. `names` gives the name of a row.
    """
    if (useless := (bound > 0.1 * down) & (bound > 1e-8) & (bound > aim * down)).any():
        raise input_error(
            f"{first_few(map(names, np.flatnonzero(useless).tolist()))}: {TOO_DENSE[0]}",
            TOO_DENSE[1],
        )
    shows = bound > np.minimum(_HALF_A_MINUTE_DIGIT, _HALF_A_FOURTH_DIGIT * down)
    if targets is not None:
        shows |= (down <= targets) & (targets < down + bound)
    missed = np.flatnonzero(shows & (bound > aim * down)).tolist()
    if not missed:
        return []
    reached = f"an absolute {bound[missed].max():.1e}"
    if (bound[missed] < down[missed]).all():
        reached = f"{(bound[missed] / down[missed]).max():.1e}"
    return [
        f"The tolerance {aim:g} was not reached within the budget for "
        f"{first_few(map(names, missed))}. "
        f"Reached: {reached}; see error_bound."
    ]


def check_intervals(
    down: Array, width: Array, names: Callable[[int], str], targets: Array
) -> list[str]:
    """A warning where a sampled figure is rough, or leaves a target in doubt."""
    rough = (width > 0.1 * down) & (width > 0.5 / MINUTES_PER_YEAR)
    in_doubt = (down <= targets) & (targets < down + width)
    if not (rows := np.flatnonzero(rough | in_doubt).tolist()):
        return []
    return [
        f"The sampled down time of {first_few(map(names, rows))} may be up to "
        f"{width[rows].max() * MINUTES_PER_YEAR:.2g} min/year higher; see error_bound."
    ]
