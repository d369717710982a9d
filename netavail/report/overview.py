"""The first page of `run`'s report: which targets are missed, why, and what to doubt.

A *miss* is a service that misses its target, with its main cause. A *chain* is a run of links that
follow each other and act as one. The *lead* is the answer in a few sentences, above the tables.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from netavail import limits
from netavail.messages import Message, message, sentences
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.report.answers.weak_spots import weak_places
from netavail.report.document import Document, LinkMap, ResultTable
from netavail.report.fields import format_minutes
from netavail.report.maps.shades import round_shades
from netavail.report.plain_words import in_plain_words

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport
    from netavail.questions.evaluate.network_map import NetworkMap
    from netavail.questions.weak_spots import WeakSpots


class NotedTable(NamedTuple):
    """A table, and the note under it, which may be empty."""

    table: ResultTable
    note: str


class Overview(NamedTuple):
    """What the first page shows between its lead and its map."""

    missed: bool  # Some service misses its target.
    tables: list[NotedTable]  # The table of missed targets, if there is one, is the first.
    warnings: list[str]
    assumptions: list[str]  # only those that are particular to this study


def overview_of(document: Document, report: FullReport) -> Overview:
    """Return the first page of the planner's report. Each of its lists is cut to a few entries."""
    assert report.weak_spots and document.study
    missed_count = int(report.services["meets_target"].eq(False).sum())
    tables = []
    if report.misses:
        tables.append(_missed_targets(report, missed_count))
    tables.append(_main_causes(report.weak_spots, document.study))
    tables.append(_main_elements(report.weak_spots))
    assumptions = [text for text in document.answer.assumptions if not _is_routine(text)]
    return Overview(
        missed=missed_count > 0,
        tables=[noted for noted in tables if not noted.table.frame.empty],
        warnings=_shortened(list(document.warnings), limits.OVERVIEW_ROWS, "warnings"),
        assumptions=_shortened(assumptions, limits.OVERVIEW_ASSUMPTIONS, "assumptions"),
    )


def _is_routine(assumption: str) -> bool:
    """Return whether an assumption is marked as too usual for the first page."""
    return isinstance(assumption, Message) and assumption.is_routine


def _shortened(texts: list[str], most: int, plural_noun: str) -> list[str]:
    """Return the first texts, and a line that counts the rest. That line never stands for one."""
    left_out = len(texts) - most
    if left_out <= 1:
        return texts
    return [*texts[:most], message("report.more_under_about", count=left_out, what=plural_noun)]


def _missed_targets(report: FullReport, missed_count: int) -> NotedTable:
    """Return the services that miss their target by most, each with its main cause and advice."""
    services = report.services.iloc[[miss.row for miss in report.misses]]
    minutes = services["minutes_per_year"]
    allowed_minutes = services["target_minutes_per_year"]
    # `miss.minutes` is the down time a year that the main cause brings.
    main_causes = [
        message("report.main_cause", cause=miss.cause, percent=100 * (miss.minutes / total))
        for miss, total in zip(report.misses, minutes, strict=True)
    ]
    advice = [miss.remedy for miss in report.misses]
    frame = pd.DataFrame(
        {
            "service": services["service"],
            "minutes_per_year": minutes,
            "target_minutes_per_year": allowed_minutes,
            "over_target": minutes - allowed_minutes,
            "main_cause": pd.Series(main_causes, services.index, dtype=object),
            "what_to_try": pd.Series(advice, services.index, dtype=object),
        }
    )
    notes = []
    if missed_count > len(frame):
        notes.append(message("report.worst_misses", shown=len(frame), total=missed_count))
    notes.append(message("report.try_improve"))
    table = ResultTable("misses", "Services that miss their target", frame)
    return NotedTable(table, sentences(notes))


def _main_causes(weak_spots: WeakSpots, study: Study) -> NotedTable:
    """Return the kinds of cable and equipment that cause most down time."""
    causes = in_plain_words(weak_spots.causes.head(limits.OVERVIEW_ROWS), study)
    frame = causes[["cause", "minutes_per_year", "share"]]
    return NotedTable(ResultTable("main_causes", "What causes most down time", frame), "")


def _main_elements(weak_spots: WeakSpots) -> NotedTable:
    """Return the chains and elements that cause most down time, with their shares of it."""
    total_minutes = float(weak_spots.causes["minutes_per_year"].sum())
    elements = weak_places(weak_spots).head(limits.OVERVIEW_ROWS)
    # The table names each element by its kind and its name, as in "link A-B".
    names = [Element(*element.split(" ", 1)).in_words for element in elements["element"]]
    frame = pd.DataFrame(
        {
            "place": names,
            "minutes_per_year": elements["minutes_per_year"],
            "share": elements["minutes_per_year"] / total_minutes,
        }
    )
    # The first note says over which services the down time is summed.
    services_summed = weak_spots.notes[0]
    shares_explained = message("report.shares_of_total", minutes=format_minutes(total_minutes))
    table = ResultTable("main_places", "Where it happens", frame)
    return NotedTable(table, sentences([services_summed, shares_explained]))


def down_time_map(study: Study, network: NetworkMap) -> LinkMap:
    """Return the map that shades each link by the down time that it causes to all services."""
    minutes_by_link = network.minutes_by_link.tolist()
    shading = round_shades(minutes_by_link)
    return LinkMap(
        "Down time that each link causes, min/year",
        network.positions,
        network.geographic,
        shading.shades,
        shading.legend,
        tooltips=[f"{format_minutes(minutes)} min/year" for minutes in minutes_by_link],
    )
