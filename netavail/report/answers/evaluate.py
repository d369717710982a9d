"""How the answer of `evaluate` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from netavail.model.schema.customer_table import COLUMNS
from netavail.report.charts import MINUTES, bar_chart
from netavail.report.document import Document, ResultTable
from netavail.report.fields import format_value

if TYPE_CHECKING:
    from netavail.questions.evaluate.evaluate import Evaluation
    from netavail.questions.evaluate.full_report import FullReport

BRIEF = (
    "service protection impact rerouted minutes_per_year short_minutes_per_year "
    "switching_minutes_per_year availability "
    "outages_per_year mean_outage_h target_availability meets_target note"
).split()


SUMMARY = ("service", "customer", *COLUMNS[1:])


def document(answer: Evaluation) -> Document:
    series = {"Down time": "minutes_per_year", "Target": "target_minutes_per_year"}
    charts = bar_chart(
        "Down time by service", MINUTES, answer.services, "service", series, missed="meets_target"
    )
    table = ResultTable("services", "Services", answer.services, BRIEF)
    more = [
        ResultTable("levels", "Bandwidth levels", answer.levels),
        ResultTable("links", "Links during the work", answer.links),
    ]
    tables = [table, *(each for each in more if not each.frame.empty)]
    return Document("Service availability", answer, tables, charts, lead=_lead(answer.services))


def verdict_on(services: pd.DataFrame) -> list[str]:
    judged, missed = services["meets_target"].count(), services["meets_target"].eq(False).sum()
    if not judged:
        return []
    if judged == 1:
        verdict = f"The service {'misses' if missed else 'meets'} its target."
    elif missed:
        verb = "misses its" if missed == 1 else "miss their"
        verdict = f"{missed:,} of {judged:,} services {verb} target."
    else:
        verdict = f"All {judged:,} services meet their target."
    rest = len(services) - judged
    return [verdict, f"{rest:,} more {'has' if rest == 1 else 'have'} no target."][: 1 + (rest > 0)]


def _lead(services: pd.DataFrame) -> list[str]:
    if services.empty:
        return ["The study has no services."]
    over = services["minutes_per_year"] - services["target_minutes_per_year"]
    lead, missed = verdict_on(services), services["meets_target"].eq(False)
    worst = services.iloc[
        (over.where(missed) if missed.any() else services["minutes_per_year"]).argmax()
    ]
    minutes = format_value("amount", worst["minutes_per_year"], {})
    if missed.any():
        allowed = format_value("amount", worst["target_minutes_per_year"], {})
        return [
            *lead,
            f"{worst['service']} can expect {minutes} min/year, where {allowed} are allowed.",
        ]
    most = f"The most down time is {minutes} min/year, of {worst['service']}."
    return [*(lead or ["No service has a target."]), most]


def summary_notes(document: Document, full: FullReport) -> list[str]:
    table, notes = full.services, list(document.answer.notes)
    if table["breach_probability"].notna().any():
        notes.append(
            "The chance of a breach is that of missing the target in any one "
            f"{full.period}, even where the long-run mean meets it."
        )
    if table["switching_minutes_per_year"].any() or table["planned_minutes_per_year"].any():
        notes.append("Switching and planned minutes are included in the down time.")
    if "short_minutes_per_year" in table:
        notes.append("Minutes short of capacity are included too: a route exists, but has no room.")
    notes += [] if document.customer else full.caveats
    if full.first_order:
        notes.append("These are first-order figures: U = λ·MDT, summed over minimal cut sets.")
    if document.warnings:
        notes.append("There are warnings: see About.")
    return notes
