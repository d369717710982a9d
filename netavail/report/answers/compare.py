"""How the answer of `compare` is shown: each service under each protection scheme."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.charts import bar_charts
from netavail.report.document import Chart, Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.compare import Comparison

_BRIEF_COLUMNS = (
    "service protection minutes_per_year outages_per_year switchovers_per_year switch_time_s "
    "meets_target route_km capacity_gbps_km capacity_saved_gbps_km equipment_cost"
).split()


def document(answer: Comparison) -> Document:
    """Return a row for each service and scheme, and the cheapest scheme that meets each target."""
    tables = [
        ResultTable("services", "Schemes", answer.services, _BRIEF_COLUMNS),
        ResultTable("choices", "Cheapest that meets the target", answer.choices),
    ]
    return Document("Protection schemes compared", answer, tables, _scheme_charts(answer))


def _scheme_charts(answer: Comparison) -> list[Chart]:
    """Return the chart of the services' down times, with a series for each scheme."""
    minutes_by_scheme = answer.services.pivot(
        index="service", columns="protection", values="minutes_per_year"
    )
    # `choices` has one row for each service, with its target.
    services = answer.choices.join(minutes_by_scheme, on="service")
    series = {scheme: scheme for scheme in answer.services["protection"].unique()}
    series["Target"] = "target_minutes_per_year"
    return bar_charts("Down time by scheme", services, category="service", series=series)
