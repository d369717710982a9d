"""How many line amplifiers an imported fibre is assumed to have, where its file does not say."""

from math import ceil

AMPLIFIER_SPACING_KM = 80.0  # the usual span of a terrestrial DWDM line
_ROUNDING = 1e-9  # so that a length of just two spans is not taken for a little more


def assumed_amplifiers(km: float | None) -> int:
    """Return the number of amplifiers between the ends of a fibre, in one direction."""
    span_count = ceil((km or 0) / AMPLIFIER_SPACING_KM - _ROUNDING)
    return max(0, span_count - 1)
