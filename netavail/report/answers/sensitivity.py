"""How the answer of `sensitivity` is shown: how far each uncertain input moves the down time.

An input's *swing* is the change in down time from its optimistic to its pessimistic value. A
*tornado chart* has a bar to either side of 0 for each input.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail import limits
from netavail.report.document import Chart, Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.sensitivity import Sensitivity


def document(answer: Sensitivity) -> Document:
    """Return the services' ranges, the inputs, and a tornado chart of those that matter most."""
    tables = [
        ResultTable("services", "Services", answer.services),
        ResultTable("inputs", "Inputs", answer.inputs),
    ]
    main_inputs = answer.inputs.head(limits.CHART_BARS)  # The table has the widest swing first.
    tornado = Chart(
        "tornado",
        "Which input matters",
        x_title="",
        y_title="Change in minutes a year",
        x=main_inputs["input"].tolist(),
        series={
            "Optimistic": main_inputs["change_optimistic"].tolist(),
            "Pessimistic": main_inputs["change_pessimistic"].tolist(),
        },
    )
    return Document("Uncertain inputs", answer, tables, [tornado])
