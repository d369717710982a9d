"""Whether error bounds are narrow enough to be of use.

A solver that runs out of its budget leaves the least likely failure states out. A service's true
unavailability then lies between its figure and that plus its *error bound*. Where states are
sampled, the same two numbers span a confidence interval.

All arrays have an entry for each service, and a *row* is an index into them. Targets are
unavailabilities too, and NaN for a service that has none.
"""

from collections.abc import Callable

import numpy as np

from netavail import limits
from netavail.engine.structures.structure import Flags, Probabilities
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error

# Tables print minutes a year to two decimals, and an unavailability to four digits.
_HALF_A_PRINTED_MINUTE_DIGIT = 0.005 / MINUTES_PER_YEAR
_HALF_A_FOURTH_DIGIT = 5e-5  # as a share of the figure
# An error is wide if it is above this share of its figure, unless it is too small to matter.
_WIDE_SHARE = limits.ERROR_BOUND_PERCENT / 100
_NEGLIGIBLE_BOUND = 1e-8  # a third of a second a year
_NEGLIGIBLE_INTERVAL = 0.5 / MINUTES_PER_YEAR


def check_bounds(
    unavailability: Probabilities,
    bound: Probabilities,
    tolerance: float,
    name_of_row: Callable[[int], str],
    targets: Probabilities | None = None,
) -> list[str]:
    """Return one warning about the services that miss the relative tolerance, or no warning.

    A miss is reported only if it could change a printed digit, or leaves a target in doubt.

    Raises:
        InputError: A bound is so wide that its figure is of no use.
    """
    misses_tolerance = bound > tolerance * unavailability
    is_wide = (bound > _WIDE_SHARE * unavailability) & (bound > _NEGLIGIBLE_BOUND)
    is_useless = is_wide & misses_tolerance
    if is_useless.any():
        raise input_error(message("analysis.too_dense", services=_named(is_useless, name_of_row)))

    half_a_digit = np.minimum(_HALF_A_PRINTED_MINUTE_DIGIT, _HALF_A_FOURTH_DIGIT * unavailability)
    matters = bound > half_a_digit
    if targets is not None:
        matters |= _target_in_doubt(unavailability, bound, targets)
    is_reported = matters & misses_tolerance
    if not is_reported.any():
        return []
    services = _named(is_reported, name_of_row)
    return [_missed_tolerance(services, tolerance, unavailability[is_reported], bound[is_reported])]


def check_intervals(
    unavailability: Probabilities,
    width: Probabilities,
    name_of_row: Callable[[int], str],
    targets: Probabilities,
) -> list[str]:
    """Return one warning if a sampled figure is rough or leaves a target in doubt, else none.

    Each confidence interval starts at the `unavailability`, and has this `width`.
    """
    is_rough = (width > _WIDE_SHARE * unavailability) & (width > _NEGLIGIBLE_INTERVAL)
    is_reported = is_rough | _target_in_doubt(unavailability, width, targets)
    if not is_reported.any():
        return []
    services = _named(is_reported, name_of_row)
    widest_minutes = width[is_reported].max() * MINUTES_PER_YEAR
    return [message("analysis.rough_sample", services=services, minutes=widest_minutes)]


def _missed_tolerance(
    services: str, tolerance: float, unavailability: Probabilities, bound: Probabilities
) -> str:
    """Return the warning with the worst bound: as a share, unless a bound exceeds its figure."""
    if (bound < unavailability).all():
        share = (bound / unavailability).max()
        return message(
            "analysis.tolerance_missed", services=services, tolerance=tolerance, share=share
        )
    return message(
        "analysis.tolerance_missed_widely",
        services=services,
        tolerance=tolerance,
        bound=bound.max(),
    )


def _target_in_doubt(
    unavailability: Probabilities, bound: Probabilities, targets: Probabilities
) -> Flags:
    """Return which figures meet their target, but would miss it at the far end of their bound."""
    return (unavailability <= targets) & (targets < unavailability + bound)


def _named(is_chosen: Flags, name_of_row: Callable[[int], str]) -> str:
    """Return the first few names of the chosen rows, for a message."""
    return first_few(map(name_of_row, np.flatnonzero(is_chosen).tolist()))
