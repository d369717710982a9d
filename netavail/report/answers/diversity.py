"""How the answer of `diversity` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.model.notation.text import first_few
from netavail.report.charts import bar_chart
from netavail.report.document import Document, ResultTable, Shape

if TYPE_CHECKING:
    from netavail.questions.diversity.diversity import Diversity

_SERVICES = (
    "service protection minutes_per_year minutes_per_year_after meets_target_after shared_km "
    "crossings closest_m unprotected_km shared_elements"
).split()
_PAIRS = (
    "customer first_service second_service diverse minutes_together shared_km crossings closest_m "
    "shared_elements"
).split()


def document(answer: Diversity) -> Document:
    tables = [
        ResultTable("services", "Services", answer.services, _SERVICES),
        ResultTable("stretches", "Shared stretches", answer.stretches),
        ResultTable("link_pairs", "Links that run together", answer.link_pairs),
        ResultTable("crossings", "Crossings", answer.crossings),
        ResultTable("service_pairs", "Services of one customer", answer.service_pairs, _PAIRS),
    ]
    shapes = [
        Shape("Shared stretches", f"{row['links']}: {row['km']:,.2f} km", row, answer.lines_of(n))
        for n, row in enumerate(tables[1].rows())
    ]
    shapes += [
        Shape("Crossings", row["links"], row, points=[(row["latitude"], row["longitude"])])
        for row in tables[3].rows()
    ]
    services = answer.services
    worse = services[services["minutes_per_year_after"] > 1.001 * services["minutes_per_year"]]
    series = {"With the stretches": "minutes_per_year_after", "As it stands": "minutes_per_year"}
    charts = bar_chart(
        "What the stretches cost", "Minutes a year", worse, "service", series, log=False
    )
    return Document(
        "Diversity",
        answer,
        tables,
        charts if len(worse) else [],
        shapes=shapes,
        lead=_lead(answer),
        on_the_ground=True,
    )


def _lead(answer: Diversity) -> list[str]:
    services = answer.services
    pairs = answer.service_pairs
    lead = []
    if len(answer.stretches):
        km = answer.stretches["km"].sum()
        unlisted_km = answer.stretches["new_km"].sum()
        lead.append(
            f"Links run together for {km:,.1f} km, of which {unlisted_km:,.1f} km is not yet in a "
            "shared risk group."
        )
    has_gap = services["note"] != ""
    is_shared = (services["shared_elements"] != "") | (services["shared_km"] > 0)
    lead.append(f"Services whose own routes are not diverse: {(is_shared | has_gap).sum():,}.")
    if has_gap.any():
        worst_first = services[has_gap].sort_values(
            "unprotected_km", ascending=False, kind="stable"
        )
        gaps = map(_gap_in_words, worst_first["service"], worst_first["unprotected_km"])
        lead.append(f"In fact unprotected: {first_few(gaps)}.")
    if len(pairs):
        lacking = len(pairs) - pairs["diverse"].sum()
        lead.append(
            f"Pairs of one customer's services that are not diverse: {lacking:,} of {len(pairs):,}."
        )
    return lead


def _gap_in_words(service: str, km: float) -> str:
    if not km:
        return service
    length = f"{km:,.1f}" if km >= 1 else f"{km:.2g}"  # a few metres must not read as none
    return f"{service} for {length} km"
