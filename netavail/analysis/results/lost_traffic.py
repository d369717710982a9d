"""The traffic that services lose.

A circuit that is down loses all its bandwidth. A congested IP service counts as down too, but loses
only the traffic that does not fit.
"""

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.engine.structures.structure import Array
from netavail.model.notation.units import MINUTES_PER_YEAR

_TB_A_YEAR_PER_GBPS = MINUTES_PER_YEAR * 60 / 8000


def lost_traffic_columns(analysis: Analysis) -> dict[str, Array]:
    """Return the columns on lost traffic for the table of services, in TB a year and one way."""
    gbps = np.array([service.bandwidth_gbps for service in analysis.services], dtype=float)
    lost_share = (analysis.outcome.unavailability - _carried_while_congested(analysis)).clip(0)
    return {"lost_tb_per_year": gbps * lost_share * _TB_A_YEAR_PER_GBPS}


def _carried_while_congested(analysis: Analysis) -> Array:
    """Return the share of each service's yearly traffic that arrives while it counts as down."""
    shortage = analysis.solvers.shortage
    if shortage is None or not any(
        service.scheme.routes_by_metric for service in analysis.services
    ):
        return np.zeros(len(analysis.services))
    equipment = analysis.equipment
    # With one job at a time, planned work adds exactly the slope towards the jobs' own figures.
    by_failures, by_planned_work = shortage.still_carried().evaluate(
        equipment.unavailability, equipment.planned
    )
    return np.asarray(by_failures + by_planned_work)
