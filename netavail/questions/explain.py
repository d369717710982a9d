"""How does one service's figure come about?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import expm1

import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import caveats_of
from netavail.analysis.options import Options
from netavail.analysis.results.importance import Importance
from netavail.analysis.results.service_table import service_table
from netavail.engine.structures.path_sets import Terms, minimal_paths
from netavail.engine.structures.structure import TooLarge, set_bits
from netavail.model.answer import Answer
from netavail.model.rows.network import Service
from netavail.model.study import Study

_TRACE = "depth service route link length_km carried_by protection cable".split()


@dataclass(frozen=True, eq=False)
class Explanation(Answer):
    """`blocks`, `paths` and `terms` are empty if the service has too many paths to list."""

    services: pd.DataFrame
    blocks: pd.DataFrame
    paths: pd.DataFrame
    terms: pd.DataFrame
    cut_sets: pd.DataFrame
    elements: pd.DataFrame
    causes: pd.DataFrame
    shortages: pd.DataFrame
    carriers: pd.DataFrame


def explain(
    study: Study,
    service: str,
    *,
    method: str = "auto",
    tolerance: float | None = None,
    cut_order: int = 3,
    down: Sequence[str] = (),
) -> Explanation:
    """How one service's figure comes about.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        service: The service's name.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        cut_order: In a large mesh, the most elements in a cut set.
        down: Links, nodes or risks that are out for planned work. Routes stay as they are.

    Returns:
        services: Its row, as from `evaluate`.
        blocks, paths, terms: Elements in series, the minimal paths over them, and the inclusion-
            exclusion terms, each with its `unavailability`. Empty if the paths are too many.
        elements: A row for each, with `unavailability`, `single_point_for` (how many services),
            `birnbaum`, `minutes_saved` if it were never out, and `minutes_per_year` it causes.
        causes: `minutes_per_year` and `share` by item, risk, switching and planned work.
        cut_sets: The likeliest, with their `order`, `services` and `minutes_per_year`; with layers,
            also the `links_lost` that ride on them.
        shortages: With capacities: the likeliest `failure` after which a `full_link` has no room,
            for how many `services`, and its `minutes_per_year`.
        carriers: With layers: each `link` of its routes, the service that it is `carried_by`, and
            so on down to the `cable`; `depth` counts the steps down.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> netavail.explain(study, "Southern branches").causes.cause[0]
    'Sevilla river crossing'
    """
    options = Options(method, tolerance, cut_order, down)
    analysis = Analysis(study, [study.service_named(service)], options)
    summary, importance = service_table(analysis), Importance(analysis, [0])
    notes = [
        "A block is elements in series that lie on the same paths. Each term is a union of paths "
        "in series; the terms' contributions add up to the unavailability from failures."
    ]
    try:
        terms = Terms(minimal_paths(analysis.state.structures[0], analysis.routed.can_fail))
    except TooLarge:
        terms = Terms([])
        notes = [
            f"Paths and terms are not listed: there are more than {limits.PATH_SETS} paths, or "
            "too many terms."
        ]
    if analysis.equipment.first_order:
        terms.terms = {}
        notes = ["First-order sums over cut sets, so there are no inclusion-exclusion terms."]
    hazards = [analysis.equipment.hazard[module].sum() for module in terms.modules]

    def series_down(mask: int) -> float:
        total = float(sum(hazards[block] for block in set_bits(mask)))
        return total if analysis.equipment.first_order else -expm1(-total)

    def named(mask: int) -> str:
        return " ".join(f"B{block + 1}" for block in set_bits(mask))

    def members(mask: int) -> str:
        return ", ".join(
            str(analysis.routed.network.elements[e])
            for block in set_bits(mask)
            for e in terms.modules[block]
        )

    blocks = [(named(1 << b), members(1 << b), series_down(1 << b)) for b in range(len(hazards))]
    paths = [
        (number, named(path), members(path), series_down(path))
        for number, path in enumerate(terms.paths, 1)
    ]
    rows = [
        (named(union), c, series_down(union), c * series_down(union))
        for union, c in terms.terms.items()
    ]
    return Explanation(
        summary,
        pd.DataFrame(blocks, columns=["block", "elements", "unavailability"]),
        pd.DataFrame(paths, columns=["path", "blocks", "elements", "unavailability"]),
        pd.DataFrame(rows, columns=["blocks", "coefficient", "unavailability", "contribution"]),
        importance.cut_sets([0]),
        importance.elements([0]),
        importance.causes([0]),
        importance.shortages([0]),
        pd.DataFrame(_traced(analysis, analysis.services[0], 0), columns=_TRACE),
        notes=(*notes, *importance.notes([0])),
        **caveats_of("explain", analysis),
    )


def _traced(analysis: Analysis, service: Service, depth: int) -> Iterator[tuple[object, ...]]:
    """Nothing, for a service that rides on no carrier."""
    study, routes = analysis.study, analysis.routed.router.routing(service).routes
    links = list(dict.fromkeys(link for route in routes for link in route.links))
    for link in links if depth or study.carrier.keys() & links else ():
        carrier, working = study.carrier.get(link), link in routes[0].links
        role = (
            "working"
            if working or service.least_ends > 1 or service.scheme.spreads_bandwidth
            else "backup"
        )
        own = (depth, service.service, role, link, study.link[link].km)
        if carrier is None:
            yield *own, "", "", study.link[link].cable or ""
        else:
            yield *own, study.link[link].carried_by, carrier.protection, ""
            yield from _traced(analysis, carrier, depth + 1)
