"""Where do the minutes of the whole network go?"""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import caveats_of
from netavail.analysis.options import Options
from netavail.analysis.results.importance import Importance
from netavail.analysis.selection import select_services
from netavail.model.answer import Answer
from netavail.model.study import Study


@dataclass(frozen=True, eq=False)
class WeakSpots(Answer):
    """Summed over the services: by cause, by element, and the likeliest cut sets."""

    causes: pd.DataFrame
    elements: pd.DataFrame
    cut_sets: pd.DataFrame
    shortages: pd.DataFrame


def weak_spots(
    study: Study,
    *,
    method: str = "auto",
    tolerance: float | None = None,
    cut_order: int = 3,
    down: Sequence[str] = (),
    customer: str | None = None,
) -> WeakSpots:
    """Where the minutes go, summed over the services: `netavail explain` with no service.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at. Default: 1e-3 on a large mesh, else 1e-9.
        cut_order: In a large mesh, the most elements in a cut set.
        down: Links, nodes or risks that are out for planned work. Routes stay as they are.
        customer: Only this customer's services.

    Returns:
        elements: A row for each, with `unavailability`, `single_point_for` (how many services),
            `birnbaum`, `minutes_saved` if it were never out, and `minutes_per_year` it causes.
        causes: `minutes_per_year` and `share` by item, risk, switching and planned work.
        cut_sets: The likeliest, with their `order`, `services` and `minutes_per_year`; with layers,
            also the `links_lost` that ride on them.
        shortages: With capacities: the likeliest `failure` after which a `full_link` has no room,
            for how many `services`, and its `minutes_per_year`.

    >>> study = netavail.load("examples/sdh-ring")
    >>> round(float(netavail.weak_spots(study).causes.minutes_per_year.sum()), 2)
    5.4
    """
    analysis = Analysis(
        study, select_services(study, customer), Options(method, tolerance, cut_order, down)
    )
    return summed_weak_spots(
        Importance(analysis, range(len(analysis.services)), coarse=tolerance is None)
    )


def summed_weak_spots(importance: Importance) -> WeakSpots:
    places, analysis = range(len(importance.rows)), importance.analysis
    covered = f"Summed over {len(places):,} of {len(analysis.services):,} services."
    return WeakSpots(
        importance.causes(places),
        importance.elements(places),
        importance.cut_sets(places),
        importance.shortages(places),
        notes=(covered, *importance.notes(places)),
        **caveats_of("weak_spots", analysis),
    )
