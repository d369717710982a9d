"""Capacity for a plan. The search takes it as unlimited; what the plan then needs is bought."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from netavail.analysis.options import Options
from netavail.analysis.sizing import sized_for_targets
from netavail.analysis.variants import made_to_fit, with_capacities
from netavail.model.network import Service
from netavail.model.study import Study
from netavail.protection.layering import with_lengths


class Purchase(NamedTuple):
    study: Study
    moves: pd.DataFrame
    cost: float


def with_capacity_bought(
    given: Study, improved: Study, services: Sequence[Service], money: float, options: Options
) -> Purchase:
    """What the plan's circuits hold is bought whatever it costs; the rest within the `money`."""
    rate = given.settings.cost_per_gbps_km or 0.0
    had = {
        k.link: k.capacity_gbps
        for k in given.links + given.candidates
        if k.capacity_gbps is not None
    }
    offered = {link.link: link for link in given.candidates}
    improved = replace(improved, candidates=tuple(offered[k.link] for k in improved.candidates))
    km = {link.link: link.km for link in with_lengths(improved).links}
    study, raised = made_to_fit(with_capacities(improved, had))
    left = money / rate - sum(gbps * km[link] for link, gbps in raised.items()) if rate else inf
    if left > 0 and any(service.target is not None for service in services):
        study = sized_for_targets(study, [service.service for service in services], options, left)
    rows = [
        (f"Raise {k.link} from {had[k.link]:g} to {gbps:g} Gb/s", (gbps - had[k.link]) * km[k.link])
        for k in study.links
        if (gbps := k.capacity_gbps or 0) > had.get(k.link, inf)
    ]
    costs = np.array([gbps_km for _, gbps_km in rows]) * rate
    moves = pd.DataFrame({"move": [text for text, _ in rows], "kind": "capacity", "cost": costs})
    return Purchase(study, moves, float(costs.sum()))
