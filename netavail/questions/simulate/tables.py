"""From a simulation's tally to figures with their confidence limits."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, gammaincinv

from netavail.analysis.periods import PERCENTILES
from netavail.engine.structures.structure import Array
from netavail.model.notation.units import HOURS_PER_YEAR, MINUTES_PER_YEAR
from netavail.questions.simulate.simulator.run import CYCLE_LEVELS, PERIOD_BINS, Simulator, Tally


def _limits(
    total: Array, variance: Array, one_more: Array | float, tail: float
) -> tuple[Array, Array]:
    """Gamma limits for a sum of rare events (Fay and Feuer, 1997), allowing for one more."""

    def quantile(mean: Array, spread: Array, level: float) -> Array:
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(spread > 0, gammaincinv(mean**2 / spread, level) * spread / mean, mean)

    return quantile(total, variance, tail), quantile(
        total + one_more, variance + one_more**2, 1 - tail
    )


def _percentile(counts: Array, share: float) -> float:
    so_far = np.cumsum(counts)
    top = int(np.searchsorted(so_far, share * so_far[-1]))
    return (
        float(
            np.interp(share * so_far[-1], so_far[top - 1 : top + 1], PERIOD_BINS[top - 1 : top + 1])
        )
        if top
        else 0.0
    )


class Tables:
    """`tail` is the chance that the truth lies beyond a limit, on each side."""

    def __init__(self, simulator: Simulator, tally: Tally, years: int, tail: float) -> None:
        self.simulator, self.tally, self.years, self.tail = simulator, tally, years, tail
        self.hours = years * HOURS_PER_YEAR
        self.names = [service.service for service in simulator.study.services]

    def _unavailability_limits(self) -> tuple[Array, Array]:
        tally = self.tally
        # Outages that cluster show in the spread between years.
        between_years = tally.yearly_squares - tally.down_h**2 / self.years
        variance = np.maximum(tally.outage_squares, between_years)
        typical = tally.outage_squares / np.where(tally.down_h > 0, tally.down_h, np.inf)
        one_more = np.maximum(typical, self.simulator.long_outages())
        low, high = _limits(tally.down_h, variance, one_more, self.tail)
        return low / self.hours, (high / self.hours).clip(0, 1)

    def services(self) -> pd.DataFrame:
        tally, years = self.tally, self.years
        unrouted = np.isin(np.arange(len(self.names)), list(self.simulator.services.never))
        low, high = (np.where(unrouted, 1, limit) for limit in self._unavailability_limits())
        variance = np.maximum(tally.outages, tally.yearly_outage_squares - tally.outages**2 / years)
        fewest, most = _limits(tally.outages, variance, 1.0, self.tail)
        down = np.where(tally.down_h == 0, np.nan, tally.down_h / self.hours)
        notes = {
            "There is no route.": unrouted,
            "No outage was seen: only the upper limit is known.": tally.down_h == 0,
            "Few outages were seen.": tally.outages < 20,
        }
        return pd.DataFrame(
            {
                "service": self.names,
                "protection": [service.protection for service in self.simulator.study.services],
                "unavailability": down,
                "unavailability_low": low,
                "unavailability_high": high,
                "availability": 1 - down,
                "minutes_per_year": down * MINUTES_PER_YEAR,
                "minutes_per_year_low": low * MINUTES_PER_YEAR,
                "minutes_per_year_high": high * MINUTES_PER_YEAR,
                "outages": tally.outages.astype(int),
                "outages_per_year": tally.outages / years,
                "outages_per_year_low": fewest / years,
                "outages_per_year_high": most / years,
                "switchovers_per_year": tally.switchovers / years,
                "note": np.select(list(notes.values()), list(notes), ""),
            }
        )

    def _clustering(self, count: Array) -> Array:
        """The variance of the breaches over that of independent ones, allowing for one more run."""
        broken = self.tally.breaches
        share, (squares, products, sizes) = broken / count, self.tally.batches.T
        variance = squares - 2 * share * products + share**2 * sizes
        run = 1 + self.simulator.long_outages() / self.simulator.period_h
        return np.asarray(((variance + run**2) / (broken * (1 - share) + run)).clip(1))

    def periods(self) -> pd.DataFrame:
        targeted = [service.target is not None for service in self.simulator.study.services]
        broken = np.where(targeted, self.tally.breaches, np.nan)
        count = self.hours / self.simulator.period_h
        # Binomial limits on as many independent periods as these are worth (Korn and Graubard).
        worth = 1 / self._clustering(count)
        some, others = broken * worth, (count - broken) * worth
        low = betaincinv(some.clip(1e-9), others + 1, self.tail)
        high = betaincinv(some + 1, others.clip(1e-9), 1 - self.tail)
        columns: dict[str, Any] = {
            "service": self.names,
            "breach_probability": broken / count,
            "breach_probability_low": np.where(broken == 0, 0, low),
            "breach_probability_high": np.where(broken == count, 1, high),
        }
        for p in PERCENTILES:
            hours = [_percentile(row, p / 100) for row in self.tally.periods]
            # The bin that holds a whole period reaches beyond it.
            columns[f"p{p}_minutes"] = 60 * np.minimum(hours, self.simulator.period_h)
        return pd.DataFrame(columns)

    def cycles(self) -> pd.DataFrame:
        seen = self.tally.cycles.sum(axis=1)
        above = 1 - self.tally.cycles.cumsum(axis=1)[:, :-1] / np.where(seen, seen, np.nan)[:, None]
        shares = {f"above_{level:g}": above[:, i] for i, level in enumerate(CYCLE_LEVELS)}
        return pd.DataFrame({"service": self.names, "cycles": seen.astype(int), **shares})

    def together(self) -> pd.DataFrame:
        at_least = self.tally.together_h[::-1].cumsum()[::-1]
        levels = np.flatnonzero(self.tally.together_h[1:]) + 1
        return pd.DataFrame(
            {
                "services_down": levels,
                "times_per_year": self.tally.together_events[levels] / self.years,
                "minutes_per_year": at_least[levels] * 60 / self.years,
            }
        )
