"""How the answer of `timeline` is shown: one service over time, from a start with all up.

*Reliability* is the chance of no outage so far. The *main table* is the one that CSV holds.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import line_chart
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.timeline.timeline import Timeline


def document(answer: Timeline) -> Document:
    """Return the summary, the times as the main table, and two charts over those times."""
    tables = [
        ResultTable("summary", "Summary", answer.summary),
        ResultTable("times", "Over time", answer.times),
    ]
    unavailability = line_chart(
        "Unavailability from a fresh start",
        answer.times,
        x="time_h",
        x_title="Hours",
        series={"At that time": "unavailability"},
        y_title="Unavailability",
    )
    reliability = line_chart(
        "Reliability without repair",
        answer.times,
        x="time_h",
        x_title="Hours",
        series={"No outage yet": "reliability"},
        y_title="Probability",
    )
    return Document("Timeline", answer, tables, [unavailability, reliability], main_table=1)
