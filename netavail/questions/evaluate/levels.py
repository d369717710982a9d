"""The time that split services spend at each level of bandwidth."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.model.notation.units import MINUTES_PER_YEAR

_COLUMNS = "service routes_up share bandwidth_gbps counts_as_up minutes_per_year share_of_time"


def level_table(analysis: Analysis) -> pd.DataFrame:
    """From the chances that fewer than so many routes are up. Switchovers are at no level."""
    routed = zip(analysis.services, analysis.routed.routings, strict=True)
    split = [
        (service, max(len(routes) for _, routes in service.legs(routing.routes)))
        for service, routing in routed
        if service.scheme.spreads_bandwidth
    ]
    variants = [replace(s, routes_needed=n + 1) for s, count in split for n in range(count)]
    records = []
    if variants:
        outcome = Analysis(analysis.study, variants, analysis.options).outcome
        fewer = iter((outcome.failures + outcome.planned).tolist())
        for service, count in split:
            times = np.diff([0, *(next(fewer) for _ in range(count)), 1]).clip(0)
            for up in range(count, -1, -1) if count else ():
                gbps = (service.bandwidth_gbps or np.nan) * up / count
                own = (service.service, up, up / count, gbps, up >= service.routes_needed)
                records.append((*own, times[up] * MINUTES_PER_YEAR, times[up]))
    return pd.DataFrame(records, columns=_COLUMNS.split())
