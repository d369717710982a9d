"""How likely is a contract to be broken, and what will that cost?

A service level agreement (SLA) adds up down time over a *period*: a month, a quarter or a year. A
*breach* is a period with more down time than the target allows. A credit *tier* says what share of
its charges the customer gets back for a period whose availability is below some level.

In the code, targets and tiers' levels are unavailabilities, so a tier applies above its level.

A tier's level is its `below`. A service's *safe target* is the best one that it misses in no more
than the share `risk` of periods. A *row* is a service's index in the analysis.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import caveats_of
from netavail.analysis.execution.progress import Progress, reports_progress
from netavail.analysis.options import Options
from netavail.analysis.periods import PERCENTILES, common_period, target_periods
from netavail.analysis.results.down_time import distributions_by_period
from netavail.analysis.selection import select_services
from netavail.engine.chains.down_time import DownTimeDistribution
from netavail.messages import message
from netavail.model.answer import Answer
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error
from netavail.model.rows.commerce import CreditTier
from netavail.model.rows.service import Service
from netavail.model.study import Study

_TOLERANCE = 1e-6  # ample, since the distributions are good to about three digits
_SMALLEST_RISK = 1e-9  # as its error message says
_MONTHS_PER_YEAR = 12
_COLUMNS = (
    "service",
    "protection",
    "minutes_per_year",
    "target_availability",
    "allowed_minutes",
    "breach_probability",
    *(f"p{percent}_minutes" for percent in PERCENTILES),
    "safe_target",
    "credits_per_year",
    "period",
)


@dataclass(frozen=True, eq=False)
class ContractRisk(Answer):
    """The answer of `sla`, which lists its columns. `services` has a row for each service.

    The chance of a breach needs a target. Credits need tiers and a monthly charge.
    """

    services: pd.DataFrame
    period: str


@reports_progress
def sla(
    study: Study,
    *,
    period: str | None = None,
    risk: float = 0.05,
    customer: str | None = None,
    services: Sequence[str] = (),
    progress: Progress | None = None,
) -> ContractRisk:
    """Calculate how likely each contract is to be broken in a period, and what that costs.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        period: month (730 h), quarter or year, for all. Default: that in which a target or tier is
            written, else the service's `period`, else year.
        risk: The share of periods in which the safe target may be missed.
        customer: Only this customer's services.
        services: Only the services of these names.
        progress: Called now and then with the name of a stage, and the share of it that is done.

    Returns:
        services: `target_availability`, `allowed_minutes` in a period and `breach_probability`; the
            down time in a period as `p50_minutes` to `p99_minutes`; the `safe_target`, an
            availability; `credits_per_year`; and its `period`.
        period: That of all services; "contract period" if they differ.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> netavail.sla(study, services=["Campus coast"]).services.breach_probability.round(2).tolist()
    [0.14]
    """
    if not _SMALLEST_RISK <= risk < 1:
        raise input_error(message("sla.bad_risk"))
    options = Options(tolerance=_TOLERANCE)
    analysis = Analysis(study, select_services(study, customer, services), options)
    periods = target_periods(analysis.services, period)
    tiers = [_tiers_by_period(study, service, period) for service in analysis.services]

    # A service's tiers may be judged in other periods than its target is.
    wanted = list(enumerate(periods))
    for row, tiers_by_period in enumerate(tiers):
        wanted += [(row, tier_period) for tier_period in tiers_by_period]
    warnings: list[str] = []
    distributions = distributions_by_period(analysis, wanted, warnings)
    warnings += _unused_tier_warnings(study)

    records = []
    for row, service in enumerate(analysis.services):
        distribution = distributions[row, periods[row]]
        credit_shares = [
            _mean_credit_share(period_tiers, distributions[row, tier_period])
            for tier_period, period_tiers in tiers[row].items()
        ]
        record = {
            "service": service.service,
            "protection": service.protection,
            "minutes_per_year": analysis.outcome.unavailability[row] * MINUTES_PER_YEAR,
            **_target_figures(service, distribution),
            **_quantile_figures(distribution, risk),
            "credits_per_year": _credits_per_year(service, credit_shares),
            "period": periods[row],
        }
        records.append(record)
    return ContractRisk(
        pd.DataFrame(records, columns=list(_COLUMNS)),
        common_period(periods, period),
        notes=_notes(period, risk),
        **caveats_of("sla", analysis, warnings),
    )


def _target_figures(service: Service, distribution: DownTimeDistribution) -> Mapping[str, float]:
    """Return the columns on a service's target. They are NaN if it has none."""
    if service.target is None:
        return dict.fromkeys(
            ("target_availability", "allowed_minutes", "breach_probability"), np.nan
        )
    allowed_h = service.target * distribution.period_h
    return {
        "target_availability": 1 - service.target,
        "allowed_minutes": allowed_h * 60,
        "breach_probability": distribution.exceeds(allowed_h),
    }


def _quantile_figures(distribution: DownTimeDistribution, risk: float) -> Mapping[str, float]:
    """Return the percentiles of the down time, and the best target that has only this risk."""
    chances_of_more = [1 - percent / 100 for percent in PERCENTILES]
    *percentiles_h, at_risk_h = distribution.quantiles([*chances_of_more, risk])
    figures = {
        f"p{percent}_minutes": 60 * hours
        for percent, hours in zip(PERCENTILES, percentiles_h, strict=True)
    }
    # A quantile is interpolated, so it is raised until the chance of exceeding it is within
    # the risk.
    safe_allowance_h = distribution.confirmed_quantile(at_risk_h, risk)
    figures["safe_target"] = 1 - safe_allowance_h / distribution.period_h
    return figures


def _tiers_by_period(
    study: Study, service: Service, period: str | None
) -> dict[str, list[CreditTier]]:
    """Return a service's credit tiers by the period in which they are judged, the mildest first.

    These are its customer's own tiers, or if there are none, those that name no customer. A service
    with no monthly charge gets no credits, and so no tiers.
    """
    if service.monthly_charge is None:
        return {}
    tiers = [tier for tier in study.credits if tier.customer == service.customer]
    if not tiers:
        tiers = [tier for tier in study.credits if tier.customer is None]
    tiers_by_period = defaultdict(list)
    for tier in sorted(tiers, key=lambda tier: tier.below):
        tiers_by_period[period or _period_of_tier(tier, service)].append(tier)
    return tiers_by_period


def _period_of_tier(tier: CreditTier, service: Service) -> str:
    """Return the period in which either level of a tier is written, or else the service's."""
    if tier.below.period:
        return tier.below.period
    if tier.down_to and tier.down_to.period:
        return tier.down_to.period
    return service.period or service.target_period


def _mean_credit_share(tiers: Sequence[CreditTier], distribution: DownTimeDistribution) -> float:
    """Return the mean share of its charges that a service is credited by one period's tiers.

    A tier ends at its `down_to`, or else where the next begins. The last has no end.
    """
    # An unavailability of 1 cannot be exceeded, so it leaves the last tier open.
    next_levels = [*(tier.below for tier in tiers[1:]), 1.0]
    mean_share = 0.0
    for tier, next_level in zip(tiers, next_levels, strict=True):
        start_h = tier.below * distribution.period_h
        end_h = (tier.down_to or next_level) * distribution.period_h
        chance_in_tier = distribution.exceeds(start_h) - distribution.exceeds(end_h)
        mean_share += tier.credit * max(0.0, chance_in_tier)
    return mean_share


def _credits_per_year(service: Service, credit_shares: Sequence[float]) -> float:
    """Return the money that is credited in a mean year, or NaN for a service with no tiers."""
    if not credit_shares:
        return np.nan
    return _MONTHS_PER_YEAR * (service.monthly_charge or 0) * sum(credit_shares)


def _unused_tier_warnings(study: Study) -> list[str]:
    """Warn of credit tiers for customers that have no service, which may be misspelt."""
    with_tiers = {tier.customer for tier in study.credits if tier.customer is not None}
    with_services = {service.customer for service in study.services}
    unknown = sorted(customer for customer in with_tiers if customer not in with_services)
    if not unknown:
        return []
    return [message("sla.tiers_without_services", customers=unknown)]


def _notes(period: str | None, risk: float) -> tuple[str, ...]:
    """Return the notes on reading the table. `period` is the one that was asked for, if any."""
    on_periods = message("sla.own_periods")
    if period:
        on_periods = message("sla.one_period_for_all", period=period)
    return on_periods, message("sla.allowance"), message("sla.safe_target", percent=100 * risk)
