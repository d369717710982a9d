"""The tables of `diversity` about services, shared stretches, pairs of links and crossings.

A *stretch* is a length along which several links run together, perhaps in one trench. A *row* is
the index of a service in an analysis.

A *crossing* is a place where two lines cross or touch without running together. A *risk* is the
study's statement that some links fail together. The `Survey` knows the stretches and crossings, and
compares *footprints*: all the nodes, links and risks that some routes use.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.service_table import target_verdicts
from netavail.ground.shared_stretches import SharedStretch
from netavail.ground.trenches import DISTANCES_M
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.questions.diversity.survey import (
    MOST_NAMED_ELEMENTS,
    SHARING_COLUMNS,
    LinkGroup,
    Sharing,
    Survey,
    distance_column,
    working_and_backup_footprints,
)

DEGREE_DECIMALS = 6  # A millionth of a degree is about 10 cm.

_SERVICE_COLUMNS = [
    *"service protection minutes_per_year minutes_per_year_after minutes_per_year_rerouted".split(),
    "meets_target_after",
    *SHARING_COLUMNS,
    "unprotected_km",
]
_STRETCH_COLUMNS = "links km listed_as new_km new_risk cable services_affected".split()


class Analyses(NamedTuple):
    """The same services, analysed three times."""

    before: Analysis  # the study as it is
    after: Analysis  # with the stretches as risks, on the same routes
    rerouted: Analysis  # with the stretches as risks, on routes that are chosen anew


def sharing_by_service(analysis: Analysis, survey: Survey) -> dict[str, Sharing]:
    """Return what each service's working routes share with its other routes, by its name."""
    sharing = {}
    for row, service in enumerate(analysis.services):
        working, backup = working_and_backup_footprints(analysis, row)
        ends = (service.source, *service.targets)
        sharing[service.service] = survey.compare(working, backup, ends)
    return sharing


def services_by_link_group(sharing: Mapping[str, Sharing]) -> dict[LinkGroup, list[str]]:
    """Return the services that have two routes in each stretch or crossing, by its links."""
    services = defaultdict(list)
    for name, shared in sharing.items():
        for group in shared.link_groups:
            services[group].append(name)
    return dict(services)


def service_diversity_table(analyses: Analyses, sharing: Mapping[str, Sharing]) -> pd.DataFrame:
    """Return each service's down time in the three analyses, and what its routes share."""
    before, after, rerouted = analyses
    meets_target = target_verdicts(after)
    records = []
    notes = []
    for row, service in enumerate(before.services):
        shared = dict(sharing[service.service].cells)
        # A gap is where one failure takes a protected service down.
        gap_before = before.routed.gaps.get(row)
        gap_after = after.routed.gaps.get(row)
        if gap_before and not shared["shared_elements"]:
            # It has no second route to compare, and must not pass as diverse for that.
            shared["shared_elements"] = first_few(gap_before.elements, MOST_NAMED_ELEMENTS)
        records.append(
            {
                "service": service.service,
                "protection": service.protection,
                "minutes_per_year": _minutes_per_year(before, row),
                "minutes_per_year_after": _minutes_per_year(after, row),
                "minutes_per_year_rerouted": _minutes_per_year(rerouted, row),
                "meets_target_after": meets_target[row],
                **shared,
                "unprotected_km": gap_after.km if gap_after else 0.0,
            }
        )
        notes.append(gap_after.sentence if gap_after else "")
    table = pd.DataFrame(records, columns=_SERVICE_COLUMNS).astype({"meets_target_after": object})
    return table.assign(note=pd.Series(notes, dtype=object))


def _minutes_per_year(analysis: Analysis, row: int) -> float:
    return float(analysis.outcome.unavailability[row] * MINUTES_PER_YEAR)


def stretch_table(
    stretches: Sequence[SharedStretch], affected: Mapping[LinkGroup, list[str]]
) -> pd.DataFrame:
    """Return each stretch, with the risks that list it and the new risk for what they lack."""
    records = []
    for stretch in stretches:
        links = stretch.trench.links
        new_risk = stretch.new_risk
        records.append(
            {
                "links": "; ".join(links),
                "km": stretch.km,
                "listed_as": "; ".join(stretch.listed_as),
                "new_km": new_risk.shared_km if new_risk else 0.0,
                "new_risk": new_risk.risk if new_risk else "",
                "cable": new_risk.cable if new_risk else "",
                "services_affected": "; ".join(affected.get(frozenset(links), [])),
            }
        )
    return pd.DataFrame(records, columns=_STRETCH_COLUMNS)


def link_pair_table(survey: Survey) -> pd.DataFrame:
    """Return how far each two links run together, at each standard distance.

    The pairs that run together longest at the smallest distance come first.
    """
    km_by_pair: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0] * len(DISTANCES_M))
    if survey.trenches:
        for index, distance_m in enumerate(DISTANCES_M):
            for pair, km in survey.trenches.pair_km(distance_m).items():
                km_by_pair[pair][index] = float(km)
    pairs_by_name = sorted(km_by_pair)
    longest_first = sorted(pairs_by_name, key=lambda pair: km_by_pair[pair], reverse=True)
    rows = [("; ".join(pair), *km_by_pair[pair]) for pair in longest_first]
    return pd.DataFrame(rows, columns=["links", *map(distance_column, DISTANCES_M)])


def crossing_table(survey: Survey, affected: Mapping[LinkGroup, list[str]]) -> pd.DataFrame:
    """Return each place where two links cross or touch, away from a common node."""
    rows = [
        (
            "; ".join(crossing.links),
            round(crossing.latitude, DEGREE_DECIMALS),
            round(crossing.longitude, DEGREE_DECIMALS),
            "; ".join(affected.get(frozenset(crossing.links), [])),
        )
        for crossing in survey.crossings
    ]
    return pd.DataFrame(rows, columns=["links", "latitude", "longitude", "services_affected"])
