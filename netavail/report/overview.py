"""The first page of `run`'s report: the answer, its causes, and what to doubt."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from netavail.model.answer import CONVENTIONS
from netavail.model.study import Element, Study
from netavail.report.document import Document, LinkMap, ResultTable
from netavail.report.fields import format_value
from netavail.report.maps.scene import round_classes
from netavail.report.plain_words import named_causes

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport
    from netavail.questions.evaluate.network_map import NetworkMap

_MOST = 3
# These hold in nearly every study, and cannot make a figure too good.
_ROUTINE = (
    "The measure is operational",
    "Rates and down times are nominal",
    "Repairs count by",
    "A switchover counts as",
    "A hidden failure waits",
)


class Overview(NamedTuple):
    missed: bool
    tables: list[tuple[ResultTable, str]]  # each with a note
    warnings: list[str]
    assumptions: list[str]


def overview_of(document: Document, full: FullReport) -> Overview:
    assert full.weak_spots and document.answer.basis.study
    study, spots, services = document.answer.basis.study, full.weak_spots, full.services
    missed, tables = int(services["meets_target"].eq(False).sum()), []
    if full.misses:
        more = f"The worst {len(full.misses)} of {missed:,}. " if missed > len(full.misses) else ""
        advice = "The command netavail improve finds the cheapest plan that meets every target."
        tables.append((_misses(full), more + advice))
    causes = named_causes(spots.causes, study).head(_MOST)[["cause", "minutes_per_year", "share"]]
    tables.append((ResultTable("main_causes", "What causes most down time", causes), ""))
    whole = format_value("amount", float(spots.causes["minutes_per_year"].sum()), {})
    of_what = f"{spots.notes[0]} Shares are of their {whole} min/year together."
    places = spots.elements.head(_MOST)
    places = places.assign(place=[Element(*e.split(" ", 1)).in_words for e in places["element"]])
    places = places.assign(
        share=places["minutes_per_year"] / spots.causes["minutes_per_year"].sum()
    )
    places = places[["place", "minutes_per_year", "share"]]
    tables.append((ResultTable("main_places", "Where it happens", places), of_what))
    assumed = [
        text
        for text in document.answer.assumptions
        if text not in CONVENTIONS and not text.startswith(_ROUTINE)
    ]
    return Overview(
        missed > 0,
        [each for each in tables if not each[0].frame.empty],
        _first(list(document.warnings), _MOST, "warnings"),
        _first(assumed, _MOST + 1, "assumptions"),
    )


def _first(texts: list[str], most: int, what: str) -> list[str]:
    if len(texts) <= most + 1:
        return texts
    return [*texts[:most], f"{len(texts) - most:,} more {what} are under About this report."]


def _misses(full: FullReport) -> ResultTable:
    rows = full.services.iloc[[miss.row for miss in full.misses]]
    frame = pd.DataFrame(
        {
            "service": rows["service"],
            "minutes_per_year": rows["minutes_per_year"],
            "target_minutes_per_year": rows["target_minutes_per_year"],
            "over_target": rows["minutes_per_year"] - rows["target_minutes_per_year"],
            "main_cause": [
                f"{miss.cause} ({miss.minutes / whole:.0%})".replace("%)", " % of it)")
                for miss, whole in zip(full.misses, rows["minutes_per_year"], strict=True)
            ],
            "what_to_try": [miss.remedy for miss in full.misses],
        }
    )
    return ResultTable("misses", "Services that miss their target", frame)


def down_time_map(study: Study, network: NetworkMap) -> LinkMap:
    minutes = network.caused.tolist()
    facts = [f"{format_value('amount', each, {})} min/year" for each in minutes]
    title = "Down time that each link causes, min/year"
    return LinkMap(title, network.positions, network.geographic, *round_classes(minutes), facts)
