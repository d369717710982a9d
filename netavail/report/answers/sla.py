"""How the answer of `sla` is shown: the risk that a contract is breached in one period.

A *period* is a month, a quarter or a year. A *breach* is more down time in it than the target
allows.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import bar_charts
from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.sla import ContractRisk

_BRIEF_COLUMNS = (
    "service period target_availability allowed_minutes breach_probability p50_minutes "
    "p95_minutes p99_minutes safe_target credits_per_year"
).split()


def document(answer: ContractRisk) -> Document:
    """Return the table of all services, and a chart of those that have a target to breach."""
    table = ResultTable("services", "Contract risk", answer.services, _BRIEF_COLUMNS)
    charts = bar_charts(
        f"Chance of a breach in a {answer.period}",
        answer.services.dropna(subset="breach_probability"),
        category="service",
        series={"Chance": "breach_probability"},
        value_title="Probability",
        log=False,
    )
    return Document("Contract risk", answer, [table], charts)
