"""How the answer of `estimate` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import bar_chart
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.estimate.estimate import Estimate


def document(answer: Estimate) -> Document:
    brief = (
        "item failures fit fit_low fit_high catalog_fit catalog_agrees mtbf_h mdt_h "
        "catalog_mdt_h availability"
    ).split()
    series = {
        "Upper limit": "fit_high",
        "Observed": "fit",
        "Lower limit": "fit_low",
        "Catalog": "catalog_fit",
    }
    return Document(
        "Field data",
        answer,
        [ResultTable("items", "Items", answer.items, brief)],
        bar_chart("Failure rates", "FIT", answer.items, "item", series),
    )
