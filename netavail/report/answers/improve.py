"""How the answer of `improve` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.answers.difference import before_and_after_shown
from netavail.report.charts import MINUTES
from netavail.report.document import Chart, Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.improve.improve import Improvement


def document(answer: Improvement) -> Document:
    table, charts = before_and_after_shown(answer.services)
    course = answer.moves.reset_index().dropna(subset="minutes_per_year_after")
    if len(course):
        x = course["index"] + 1 if answer.cost is None else course["cost_so_far"]
        y = [answer.services["minutes_per_year_before"].sum(), *course["minutes_per_year_after"]]
        charts.insert(
            0,
            Chart(
                "lines",
                "Cost against down time",
                "Moves" if answer.cost is None else "Cost",
                MINUTES,
                [0, *x],
                {"All services": y},
            ),
        )
    tables = [
        ResultTable("moves", "Plan", answer.moves),
        table,
        ResultTable("unreachable", "Targets out of reach", answer.unreachable),
        ResultTable("ranking", "Single moves", answer.ranking),
    ]
    return Document("Improvement plan", answer, tables, charts)
