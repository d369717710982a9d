"""An availability target, such as 99.99 % or 4 h/month."""

from netavail.model.notation.units import PERIOD_HOURS


class Target(float):
    """A target as the unavailability that it allows, which keeps more digits than 0.9999... does.

    `period_h` is the length of the period in which it was written: 730 for 4 h/month. It is None
    for a target that names no period.
    """

    period_h: float | None = None

    @classmethod
    def per(cls, period_h: float | None, unavailability: float) -> "Target":
        """Return a target that was written for a period of so many hours."""
        target = cls(unavailability)
        target.period_h = period_h
        return target

    @property
    def period(self) -> str | None:
        """The contract period (month, quarter or year) that is nearest to the written period."""
        written_h = self.period_h
        if written_h is None:
            return None
        return min(PERIOD_HOURS, key=lambda period: abs(PERIOD_HOURS[period] - written_h))
