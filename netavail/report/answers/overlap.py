"""How the answer of `overlap` is shown: where the routes of two files run together.

A *shared stretch* is a length over which the two routes lie within `within_m` metres of each other.
A `Shape` is a line on the map. The *lead* is the answer in a few sentences, above the tables.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail import limits
from netavail.messages import message
from netavail.report.document import Document, ResultTable, Shape
from netavail.report.maps.layers import FIRST_ROUTE, SECOND_ROUTE, SHARED_STRETCHES

if TYPE_CHECKING:
    from netavail.questions.diversity.overlap import Overlap


def document(answer: Overlap) -> Document:
    """Return the shared length and the shared stretches, with a map of both routes."""
    stretches = ResultTable(
        "stretches", SHARED_STRETCHES, answer.stretches, page_rows=limits.PAGE_STRETCHES
    )
    tables = [
        ResultTable("overlap", "How much of each lies near the other", answer.overlap),
        stretches,
    ]
    first_lines, second_lines, stretch_lines = answer.lines()
    shapes = [
        Shape(f"{FIRST_ROUTE}: {answer.first}", answer.first, {"km": answer.first_km}, first_lines),
        Shape(
            f"{SECOND_ROUTE}: {answer.second}",
            answer.second,
            {"km": answer.second_km},
            second_lines,
        ),
    ]
    for stretch, line in zip(stretches.rows(), stretch_lines, strict=True):
        shapes.append(Shape(SHARED_STRETCHES, f"{stretch['km']:,.2f} km", stretch, [line]))
    return Document(
        "Diversity of two routes",
        answer,
        tables,
        shapes=shapes,
        lead=_lead(answer),
        has_route_map=True,
    )


def _lead(answer: Overlap) -> list[str]:
    """Say for how long the routes run together, or how near they come if they never do."""
    first = f"{answer.first} ({answer.first_km:,.1f} km)"
    second = f"{answer.second} ({answer.second_km:,.1f} km)"
    if answer.closest_m > answer.within_m:
        return [
            message("report.routes_apart", first=first, second=second, closest_m=answer.closest_m)
        ]
    # `overlap` has a row for each of several distances, with the km that lie so near.
    km_by_distance = answer.overlap.set_index("within_m")["together_km"]
    together = message(
        "report.routes_together",
        first=first,
        second=second,
        within_m=answer.within_m,
        km=km_by_distance[answer.within_m],
    )
    return [together, message("report.routes_cross", count=int(answer.crossings))]
