"""How the answer of `estimate` is shown: failure rates and repair times from field data.

A *FIT* is one failure in 1E9 hours. The *catalog* has the rates that studies use for the items.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import bar_charts
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.estimate.estimate import Estimate

_BRIEF_COLUMNS = (
    "item failures fit fit_low fit_high catalog_fit catalog_agrees mtbf_h mdt_h "
    "catalog_mdt_h availability"
).split()


def document(answer: Estimate) -> Document:
    """Return each item's observed rate, between its confidence limits and beside the catalog's."""
    table = ResultTable("items", "Items", answer.items, _BRIEF_COLUMNS)
    charts = bar_charts(
        "Failure rates",
        answer.items,
        category="item",
        series={
            "Upper limit": "fit_high",
            "Observed": "fit",
            "Lower limit": "fit_low",
            "Catalog": "catalog_fit",
        },
        value_title="FIT",
    )
    return Document("Field data", answer, [table], charts)
