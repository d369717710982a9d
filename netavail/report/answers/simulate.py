"""How the answer of `simulate` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import MINUTES, bar_chart
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.simulate.simulate import Simulation


def document(answer: Simulation) -> Document:
    brief = (
        "service minutes_per_year minutes_per_year_low minutes_per_year_high availability "
        "outages outages_per_year note"
    ).split()
    tables = [
        ResultTable("services", "Services", answer.services, brief),
        ResultTable("periods", "Down time in a period", answer.periods),
        ResultTable("cycles", "Availability over a cycle", answer.cycles),
        ResultTable("together", "Services down together", answer.together),
    ]
    series = {
        "Upper limit": "minutes_per_year_high",
        "Simulated": "minutes_per_year",
        "Lower limit": "minutes_per_year_low",
    }
    return Document(
        "Simulation",
        answer,
        tables,
        bar_chart("Simulated down time", MINUTES, answer.services, "service", series),
    )
