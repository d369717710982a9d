"""How the answer of `timeline` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import line_chart
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.timeline.timeline import Timeline


def document(answer: Timeline) -> Document:
    charts = [
        line_chart(
            "Unavailability from a fresh start",
            "Hours",
            "Unavailability",
            answer.times,
            "time_h",
            {"At that time": "unavailability"},
        ),
        line_chart(
            "Reliability without repair",
            "Hours",
            "Probability",
            answer.times,
            "time_h",
            {"No outage yet": "reliability"},
        ),
    ]
    return Document(
        "Timeline",
        answer,
        [
            ResultTable("summary", "Summary", answer.summary),
            ResultTable("times", "Over time", answer.times),
        ],
        charts,
        main=1,
    )
