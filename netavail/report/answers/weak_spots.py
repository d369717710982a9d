"""How the answer of `weak_spots` is shown: what causes the down time of the services."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import cause_charts
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.explain import Explanation
    from netavail.questions.weak_spots import WeakSpots


def document(answer: WeakSpots) -> Document:
    """Return the tables of the weak spots, and a chart of the causes."""
    charts = cause_charts(answer.causes, answer.basis.study)
    return Document("Weak spots of the network", answer, weak_spot_tables(answer), charts)


def weak_spot_tables(answer: WeakSpots | Explanation) -> list[ResultTable]:
    """Return the down time by element, by cause, by cut set, and by congested link if any is."""
    tables = [
        ResultTable("elements", "Weak spots", answer.elements),
        ResultTable("causes", "Causes", answer.causes),
        ResultTable("cut_sets", "Cut sets", answer.cut_sets),
    ]
    if not answer.shortages.empty:
        tables.append(ResultTable("shortages", "Short of capacity", answer.shortages))
    return tables
