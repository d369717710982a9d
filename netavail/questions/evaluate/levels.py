"""The time that split services spend at each level of bandwidth.

A split service spreads its bandwidth evenly over several routes. Its *level* is how many of them
are up. The chance of fewer than k routes is the unavailability of a *variant* of the service that
needs k. The time at each level is the difference between two variants. Switchovers are at no level.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.rows.service import Service


class _Level(NamedTuple):
    """One row of the table of levels."""

    service: str
    routes_up: int
    share: float  # of the service's bandwidth
    bandwidth_gbps: float
    counts_as_up: bool
    minutes_per_year: float
    share_of_time: float


def level_table(analysis: Analysis) -> pd.DataFrame:
    """Return a row for each level of each split service that has routes, the highest first."""
    variants_by_service = []
    for service, routing in zip(analysis.services, analysis.routed.routings, strict=True):
        if service.scheme.spreads_bandwidth:
            # A service that needs several ends has a leg, with its own routes, to each of them.
            route_count = max(len(routes) for _, routes in service.legs(routing.routes))
            variants = [replace(service, routes_needed=k) for k in range(1, route_count + 1)]
            if variants:
                variants_by_service.append((service, variants))

    levels: list[_Level] = []
    if variants_by_service:
        all_variants = [variant for _, variants in variants_by_service for variant in variants]
        outcome = Analysis(analysis.study, all_variants, analysis.options).outcome
        # This is all the unavailability except that from switchovers.
        unavailabilities = iter((outcome.failures + outcome.planned).tolist())
        for service, variants in variants_by_service:
            levels += _levels_of(service, list(islice(unavailabilities, len(variants))))
    return pd.DataFrame(levels, columns=list(_Level._fields))


def _levels_of(service: Service, chances_of_fewer: Sequence[float]) -> Iterator[_Level]:
    """Yield a service's levels, from its chances of having fewer than 1, 2, … of its routes."""
    route_count = len(chances_of_fewer)
    time_at_level = np.diff([0, *chances_of_fewer, 1]).clip(0)
    for routes_up in range(route_count, -1, -1):
        yield _Level(
            service=service.service,
            routes_up=routes_up,
            share=routes_up / route_count,
            bandwidth_gbps=(service.bandwidth_gbps or np.nan) * routes_up / route_count,
            counts_as_up=routes_up >= service.routes_needed,
            minutes_per_year=time_at_level[routes_up] * MINUTES_PER_YEAR,
            share_of_time=time_at_level[routes_up],
        )
