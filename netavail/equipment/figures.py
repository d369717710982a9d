"""The two forms of a piece of equipment's figures, and the conversion between them.

With U its unavailability, the *hazard* is -ln(1 - U). Hazards add up in series, and keep the digits
of a small U. The *rate* counts outages for each hour up, and also adds up in series, while the
*frequency* counts them for each hour, up or down. Redundancy needs U and the frequency.

Planned jobs are done one at a time, so their effect is linear. They are carried along as what they
add to each figure, which makes them a derivative.

The *first-order* convention of vendors' tables takes U = λ·MDT and adds it up in series. Both forms
then hold the same numbers.

Each field is a number, or an array with an entry for each time or element that is asked about.

*Planned work* is recurring maintenance jobs. λ is a failure rate, and MDT the mean down time.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from netavail.engine.structures.structure import hazard


class AdditiveFigures(NamedTuple):
    """The form that adds up in series. The default is something that never fails."""

    hazard: Any = 0.0
    rate: Any = 0.0  # outages for each hour up
    planned: Any = 0.0  # what planned work adds to the hazard
    planned_rate: Any = 0.0  # what it adds to the rate

    def times(self, count: float) -> "AdditiveFigures":
        """Return the figures of so many copies in series."""
        return AdditiveFigures(*[count * figure for figure in self])

    def as_outages(self, *, first_order: bool = False) -> "OutageFigures":
        """Convert to unavailability and frequency."""
        if first_order:
            return OutageFigures(*self)
        availability = np.exp(-self.hazard)
        # Jobs are outages themselves, but they also take away up time in which to fail.
        net_planned_rate = self.planned_rate - self.rate * self.planned
        return OutageFigures(
            unavailability=-np.expm1(-self.hazard),
            frequency=self.rate * availability,
            planned=self.planned * availability,
            planned_frequency=net_planned_rate * availability,
        )


class OutageFigures(NamedTuple):
    """The form that multiplies in parallel, and that the solvers take."""

    unavailability: Any
    frequency: Any  # outages an hour
    planned: Any = 0.0  # what planned work adds to the unavailability
    planned_frequency: Any = 0.0  # what it adds to the frequency

    def as_additive(self, *, first_order: bool = False) -> AdditiveFigures:
        """Convert to hazard and rate. This is the inverse of `AdditiveFigures.as_outages`."""
        if first_order:
            return AdditiveFigures(*self)
        failure_hazard = hazard(self.unavailability)
        availability = np.exp(-failure_hazard)
        rate = self.frequency / availability
        planned = self.planned / availability
        planned_rate = self.planned_frequency / availability + rate * planned
        return AdditiveFigures(failure_hazard, rate, planned, planned_rate)


def in_series(members: Iterable[AdditiveFigures]) -> AdditiveFigures:
    """Return the figures of independent things that must all be up: the sum of each field."""
    return AdditiveFigures(*map(sum, zip(*members, strict=True)))


def in_parallel(a: OutageFigures, b: OutageFigures) -> OutageFigures:
    """Return the figures of two independent things of which either is enough.

    Unavailabilities multiply. Frequency and planned work are derivatives of the unavailability, so
    they follow the product rule.
    """
    return OutageFigures(
        unavailability=a.unavailability * b.unavailability,
        frequency=a.frequency * b.unavailability + a.unavailability * b.frequency,
        planned=a.planned * b.unavailability + a.unavailability * b.planned,
        planned_frequency=(
            a.planned_frequency * b.unavailability
            + a.planned * b.frequency
            + a.frequency * b.planned
            + a.unavailability * b.planned_frequency
        ),
    )
