"""Separate services of one customer: does one failure take both?"""

from collections import defaultdict
from collections.abc import Set
from itertools import combinations, islice
from math import comb

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.questions.diversity.survey import Survey, under


def service_pairs(
    analysis: Analysis, survey: Survey, typed_risks: Set[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The table, and a warning if it is cut short. The analysis has the stretches as risks."""
    by_customer = defaultdict(list)
    for row, service in enumerate(analysis.services):
        if service.customer:
            by_customer[service.customer].append(row)
    pairs = (pair for rows in by_customer.values() for pair in combinations(rows, 2))
    listed = list(islice(pairs, limits.SERVICE_PAIRS))
    used = {row for pair in listed for row in pair}
    sides = {row: under(analysis, analysis.routed.routings[row].routes) for row in used}
    points = {row: analysis.state.single_points(row) for row in used}
    rows = []
    for i, j in listed:
        one, other = analysis.services[i], analysis.services[j]
        ends = [_sites(analysis, row) for row in (i, j)]
        common = sorted(ends[0] & ends[1])
        as_typed = (
            frozenset(e for e in sides[row] if e.kind != "risk" or e.name in typed_risks)
            for row in (i, j)
        )
        apart = survey.between(next(as_typed), next(as_typed), common)
        together = 1 - np.prod(1 - analysis.routed.out_probability[sorted(points[i] & points[j])])
        rows.append(
            {
                "customer": one.customer,
                "first_service": one.service,
                "second_service": other.service,
                "diverse": not apart["shared_elements"] and not apart.get("shared_km"),
                "minutes_together": together * MINUTES_PER_YEAR,
                "common_ends": "; ".join(common),
                **apart,
            }
        )
    columns = "customer first_service second_service diverse minutes_together common_ends".split()
    table = pd.DataFrame(rows, columns=[*columns, *survey.columns])
    table = table.sort_values("minutes_together", ascending=False, kind="stable", ignore_index=True)
    whole = sum(comb(len(own), 2) for own in by_customer.values())
    cut = f"Only {len(listed):,} of {whole:,} pairs of services are compared. Choose a customer."
    return table, [cut] if whole > len(listed) else []


def _sites(analysis: Analysis, row: int) -> set[str]:
    service = analysis.services[row]
    ends = (service.source, *service.targets)
    return {site for end in ends for site in analysis.study.sites_under(end)}
