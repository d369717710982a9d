"""The traffic that services lose."""

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.engine.structures.structure import Array
from netavail.model.units import MINUTES_PER_YEAR


def lost_traffic_columns(analysis: Analysis) -> dict[str, Array]:
    """Return the columns on lost traffic for the table of services, in TB a year and one way."""
    gbps = np.array([service.bandwidth_gbps for service in analysis.services], dtype=float)
    return {"lost_tb_per_year": gbps * analysis.outcome.down * MINUTES_PER_YEAR * 60 / 8000}
