"""How likely is a contract to be broken, and what will that cost?"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import caveats_of
from netavail.analysis.options import Options
from netavail.analysis.periods import PERCENTILES, common_period, target_periods
from netavail.analysis.results.down_time import distributions_by_period
from netavail.analysis.selection import select_services
from netavail.engine.chains.down_time import DownTimeDistribution
from netavail.model.answer import Answer
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error
from netavail.model.rows.commerce import CreditTier
from netavail.model.rows.network import Service
from netavail.model.study import Study


@dataclass(frozen=True, eq=False)
class ContractRisk(Answer):
    """`services` has a row for each service; breach and credits need a target or tiers."""

    services: pd.DataFrame
    period: str


def _ladders(study: Study, service: Service, period: str | None) -> dict[str, list[CreditTier]]:
    """A service's credit tiers, by the period in which they are judged."""
    own = [tier for tier in study.credits if tier.customer == service.customer]
    tiers = own or [tier for tier in study.credits if tier.customer is None]
    ladders = defaultdict(list)
    for tier in sorted(tiers, key=lambda tier: tier.below):
        written = tier.below.period or (tier.down_to.period if tier.down_to else None)
        ladders[period or written or service.period or service.target_period].append(tier)
    return {} if service.monthly_charge is None else ladders


def _credit_share(tiers: list[CreditTier], spread: DownTimeDistribution) -> float:
    share = 0.0
    for tier, following in zip(tiers, [*tiers[1:], None], strict=True):
        end = tier.down_to or (following.below if following else 1.0)
        inside = spread.exceeds(tier.below * spread.period) - spread.exceeds(end * spread.period)
        share += tier.credit * max(0.0, inside)
    return share


def sla(
    study: Study,
    *,
    period: str | None = None,
    risk: float = 0.05,
    customer: str | None = None,
    services: Sequence[str] = (),
) -> ContractRisk:
    """How likely each contract is to be broken in a period, and what that costs.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        period: month (730 h), quarter or year, for all. Default: that in which a target or tier is
            written, else the service's `period`, else year.
        risk: The share of periods in which the safe target may be missed.
        customer: Only this customer's services.
        services: Only the services of these names.

    Returns:
        services: `target_availability`, `allowed_minutes` in a period and `breach_probability`; the
            down time in a period as `p50_minutes` to `p99_minutes`; the `safe_target`, an
            availability; `credits_per_year`; and its `period`.
        period: That of all services; "contract period" if they differ.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> netavail.sla(study, services=["Campus coast"]).services.breach_probability.round(2).tolist()
    [0.14]
    """
    options = Options(tolerance=1e-6)
    if not 1e-9 <= risk < 1:
        raise input_error("The risk is a probability, from 1e-9 to below 1.", "Write 0.05 for 5 %.")
    analysis = Analysis(study, select_services(study, customer, services), options)
    periods, warnings = target_periods(analysis.services, period), list[str]()
    ladders = [_ladders(study, service, period) for service in analysis.services]
    wanted = [*enumerate(periods), *((row, p) for row, own in enumerate(ladders) for p in own)]
    spreads, records = distributions_by_period(analysis, wanted, warnings), []
    for row, service in enumerate(analysis.services):
        spread = spreads[row, periods[row]]
        *percentiles, promise = spread.quantiles([*(1 - p / 100 for p in PERCENTILES), risk])
        target = np.nan if service.target is None else service.target
        shares = [_credit_share(tiers, spreads[row, p]) for p, tiers in ladders[row].items()]
        records.append(
            (
                service.service,
                service.protection,
                analysis.outcome.unavailability[row] * MINUTES_PER_YEAR,
                1 - target,
                target * spread.period * 60,
                np.nan if service.target is None else spread.exceeds(target * spread.period),
                *(60 * time for time in percentiles),
                1 - spread.made_safe(promise, risk) / spread.period,
                12 * (service.monthly_charge or 0) * sum(shares) if shares else np.nan,
                periods[row],
            )
        )
    columns = [
        "service",
        "protection",
        "minutes_per_year",
        "target_availability",
        "allowed_minutes",
        "breach_probability",
        *(f"p{p}_minutes" for p in PERCENTILES),
        "safe_target",
        "credits_per_year",
        "period",
    ]
    customers = {None, *(service.customer for service in study.services)}
    if strays := sorted(str(each) for each in {t.customer for t in study.credits} - customers):
        warnings.append(f"Credit tiers name customers that have no service: {', '.join(strays)}.")
    notes = (
        f"Every target and tier counts as a share of the {period}, however it was written."
        if period
        else "A target or tier is judged in the period in which it is written; else in the "
        "service's period; else in a year.",
        "Allowed minutes and percentiles are down time in one period. A month is 730 h. Down time "
        "that equals the allowance is no breach.",
        "The safe target is the highest availability that is missed in no more than "
        f"{100 * risk:g} % of periods.",
    )
    return ContractRisk(
        pd.DataFrame(records, columns=columns),
        common_period(periods, period),
        notes=notes,
        **caveats_of("sla", analysis, warnings),
    )
