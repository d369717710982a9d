"""An availability target, as the unavailability that it allows. That keeps its digits."""

from netavail.model.notation.units import PERIOD_HOURS


class Target(float):
    """It remembers the period in which it was written, as 4 h/month does."""

    period_h: float | None = None

    @classmethod
    def per(cls, period_h: float | None, unavailability: float) -> "Target":
        target = cls(unavailability)
        target.period_h = period_h
        return target

    @property
    def period(self) -> str | None:
        """The contract period that is nearest to the one written."""
        written = self.period_h
        if written is None:
            return None
        return min(PERIOD_HOURS, key=lambda period: abs(PERIOD_HOURS[period] - written))
