"""A customer's table, as the planner has shaped it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from netavail.model.schema.customer_table import COLUMNS, chosen_columns, language_named
from netavail.report.answers.evaluate import summary_notes, verdict_on
from netavail.report.document import Chart, Document, ResultTable
from netavail.report.languages import LANGUAGES, Language
from netavail.report.plain_words import in_plain_words

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport


def customer_document(
    document: Document, full: FullReport, columns: Sequence[str], language: str | None
) -> Document:
    """What a figure that is left out would tell is in no chart, note or sentence either."""
    settings = document.settings
    names = chosen_columns(columns or settings.customer_columns) or COLUMNS
    spoken = LANGUAGES[language_named(language or settings.language)]
    frame = in_plain_words(full.services, document.answer.basis.study)
    # The page has the draft's mark at its head.
    frame = frame.assign(note=frame["note"].str.replace(r"^DRAFT: [^.]*\. ?", "", regex=True))
    hidden = [name for name in ("breach_probability",) if name not in names]
    notes = summary_notes(document, replace(full, services=frame.assign(**dict.fromkeys(hidden))))
    if "note" not in names:
        notes = [*_notes_by_service(frame, spoken), *notes]
    tables = [ResultTable("services", "Services", frame, names, notes=notes)]
    charts, with_minutes = [], "minutes_per_year" in names
    if with_minutes:
        tables += document.tables[1:]
        judged = "meets_target" in names
        charts = [_translated(chart, judged=judged, say=spoken.say) for chart in document.charts]
    lead = verdict_on(frame) if "meets_target" in names else []
    assumed = document.answer.assumptions
    if hidden:
        assumed = [text.partition(" Only the chance of a breach")[0] for text in assumed]
    document = replace(document, answer=replace(document.answer, assumptions=assumed))
    return replace(document, tables=tables, charts=charts, lead=lead, language=spoken)


def _notes_by_service(services: pd.DataFrame, language: Language) -> list[str]:
    """Return the notes as lines under the table. Leaving out their column must not hide them."""
    noted = services[services["note"] != ""]
    return [
        f"{', '.join(rows['service'])}: {language.say_each_sentence(str(note))}"
        for note, rows in noted.groupby("note", sort=False)
    ]


def _translated(chart: Chart, judged: bool, say: Callable[[str], str]) -> Chart:
    series = {name: values for name, values in chart.series.items() if judged or name != "Target"}
    marked = chart.marked if judged else ()
    return chart._replace(title=say(chart.title), series=series, marked=marked, say=say)
