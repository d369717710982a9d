"""How the answer of `markov` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import bar_chart, line_chart
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.markov.markov import ChainResult


def document(answer: ChainResult) -> Document:
    tables = [
        ResultTable("summary", "Summary", answer.summary),
        ResultTable("states", "States", answer.states),
        ResultTable("times", "Over time", answer.times),
        ResultTable("probabilities", "State probabilities over time", answer.probabilities),
    ]
    charts = [
        line_chart(
            "Unavailability over time",
            "Time",
            "Unavailability",
            answer.times,
            "time",
            {"At that time": "unavailability"},
        )
    ]
    charts += bar_chart(
        "Steady state", "Probability", answer.states, "state", {"Probability": "probability"}
    )
    return Document("Markov chain", answer, tables, charts, main=1)
