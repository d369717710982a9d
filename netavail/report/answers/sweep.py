"""How the answer of `sweep` is shown: the services while one input runs through its values."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail import limits
from netavail.messages import message
from netavail.report.charts import line_chart
from netavail.report.document import Chart, Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.sweep import SweepResult


def document(answer: SweepResult) -> Document:
    """Return a row for each value, service and scheme, and their chart."""
    table = ResultTable("points", "Sweep", answer.points)
    # `varied` names the input that runs through its values.
    return Document(f"Sweep of {answer.varied}", answer, [table], _sweep_charts(answer))


def _sweep_charts(answer: SweepResult) -> list[Chart]:
    """Return the chart with a line for each service and scheme, or none if there is no service."""
    points = answer.points
    if points.empty:
        return []
    points = points.assign(line=points["service"] + " (" + points["protection"] + ")")
    line_names = list(points["line"].unique())
    column_per_line = points.pivot_table(
        "unavailability", index="value", columns="line", sort=False
    )
    title = "Unavailability"
    if len(line_names) > limits.CHART_LINES:
        title = message(
            "report.first_lines", title=title, shown=limits.CHART_LINES, total=len(line_names)
        )
    chart = line_chart(
        title,
        column_per_line.reset_index(),
        x="value",
        x_title=answer.varied,
        series={name: name for name in line_names[: limits.CHART_LINES]},
        y_title="Unavailability",
        log_y=True,
    )
    return [chart]
