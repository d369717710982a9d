"""How the answer of `difference` is shown: the services of two studies, side by side.

*Before* is the first study and *after* the second. `improve` shows its plan with the same table and
chart.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from netavail.report.charts import bar_charts
from netavail.report.document import Chart, Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.difference import Difference

# A terminal has no room for the columns whose names start like this.
_DETAIL_COLUMNS = ("outages", "meets_target_before", "switching")


def document(answer: Difference) -> Document:
    """Return each service before and after, and the inputs that differ."""
    tables = [
        before_and_after_table(answer.services),
        ResultTable("changes", "Changes in the inputs", answer.changes),
    ]
    return Document(
        "Two studies compared", answer, tables, before_and_after_charts(answer.services)
    )


def before_and_after_table(services: pd.DataFrame) -> ResultTable:
    """Return the table of services whose columns end in `_before` and `_after`."""
    brief_columns = [name for name in services.columns if not name.startswith(_DETAIL_COLUMNS)]
    return ResultTable("services", "Before and after", services, brief_columns)


def before_and_after_charts(services: pd.DataFrame) -> list[Chart]:
    """Return the chart of the two down times, which flags the targets missed afterwards."""
    return bar_charts(
        "Down time before and after",
        services,
        category="service",
        series={
            "Before": "minutes_per_year_before",
            "After": "minutes_per_year_after",
            "Target": "target_minutes_per_year",
        },
        verdict="meets_target_after",
    )
