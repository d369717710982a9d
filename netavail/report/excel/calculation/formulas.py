"""The formulas of reliability that several sheets use. Each function takes and returns their text.

U is an unavailability, λ a failure rate, and MDT a mean down time in hours. A FIT is one failure in
1E9 hours of being up. The *hazard*, -ln(1 - U), adds up exactly over things in series; the sheets
call it the additive form.
"""

from typing import NamedTuple

from netavail.messages import message
from netavail.model.notation.units import HOURS_PER_YEAR, MINUTES_PER_YEAR
from netavail.report.excel.sheet import Formula

HAZARD_HEADING = "Additive form"
_NEVER = "never"


def mtbf_years(rate_per_h: float) -> float | str:
    """Return the mean time between failures, or a word for what never fails."""
    return 1 / rate_per_h / HOURS_PER_YEAR if rate_per_h else _NEVER


def mtbf_formula(fit_cell: str, rate_per_h: float) -> Formula:
    """Return the MTBF in years, from a cell that holds this rate in FIT."""
    return Formula(f'IF({fit_cell}>0,1E9/8760/{fit_cell},"{_NEVER}")', mtbf_years(rate_per_h))


def minutes_formula(unavailability_cell: str, unavailability: float) -> Formula:
    """Return the down time in minutes a year, from a cell that holds this unavailability."""
    return Formula(f"{unavailability_cell}*525600", unavailability * MINUTES_PER_YEAR)


class Arithmetic(NamedTuple):
    """The formulas that differ between the exact method and the first-order method.

    To first order, U is λ·MDT and is its own hazard, and 1 - U counts as 1.

    A logarithm of 1 - U would lose the digits of a small U, and Excel has no log1p or expm1. The
    identities ln(1 + x) = 2 atanh(x / (2 + x)) and 1 - exp(-h) = 2 tanh(h/2) / (1 + tanh(h/2))
    stand in for them.
    """

    first_order: bool

    @property
    def explanation(self) -> str:
        """The sentences that tell the reader how unavailabilities are found and added."""
        if self.first_order:
            return message("report_excel.first_order_arithmetic")
        return message("report_excel.exact_arithmetic")

    def hazard(self, unavailability: str) -> str:
        """Return -ln(1 - U)."""
        if self.first_order:
            return unavailability
        return f"2*ATANH({unavailability}/(2-{unavailability}))"

    def unavailability(self, hazard: str) -> str:
        """Return 1 - exp(-hazard)."""
        if self.first_order:
            return hazard
        return f"2*TANH({hazard}/2)/(1+TANH({hazard}/2))"

    def unit_unavailability(self, fit: str, mdt_h: str) -> str:
        """Return λ·MDT / (1 + λ·MDT), the unavailability of one unit."""
        product = f"{fit}*{mdt_h}/1E9"
        return product if self.first_order else f"{product}/(1+{product})"

    def unit_hazard(self, fit: str, mdt_h: str) -> str:
        """Return ln(1 + λ·MDT), the hazard of one unit."""
        product = f"{fit}*{mdt_h}/1E9"
        return product if self.first_order else f"2*ATANH({product}/(2+{product}))"

    def times_availability(self, rate: str, unavailability: str) -> str:
        """Turn a rate in the time of being up into a frequency in all the time."""
        return rate if self.first_order else f"{rate}*(1-{unavailability})"

    def over_availability(self, frequency: str, unavailability: str) -> str:
        """Turn a frequency in all the time into a rate in the time of being up."""
        return frequency if self.first_order else f"{frequency}/(1-{unavailability})"

    def failures_per_year(self, fit: str, unavailability: str) -> str:
        """Return how often something with this FIT and this unavailability fails in a year."""
        return self.times_availability(f"{fit}*8760/1E9", unavailability)


def parallel_fit(fits: list[str], unavailabilities: list[str]) -> str:
    """Return the FIT of things in parallel, as the sum of each failing while the rest are down."""
    terms = []
    for index, fit in enumerate(fits):
        others = unavailabilities[:index] + unavailabilities[index + 1 :]
        terms.append("*".join([fit, *others]))
    return f"({'+'.join(terms)})"
