"""How the answer of `overlap` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.model.notation.text import count_with_noun
from netavail.report.document import Document, ResultTable, Shape

if TYPE_CHECKING:
    from netavail.questions.diversity.overlap import Overlap


def document(answer: Overlap) -> Document:
    first, second, lines = answer.lines()
    stretches = ResultTable("stretches", "Shared stretches", answer.stretches, page_columns=5)
    shapes = [
        Shape(f"First: {answer.first}", answer.first, {"km": answer.first_km}, first),
        Shape(f"Second: {answer.second}", answer.second, {"km": answer.second_km}, second),
        *(
            Shape("Shared stretches", f"{row['km']:,.2f} km", row, [line])
            for row, line in zip(stretches.rows(), lines, strict=True)
        ),
    ]
    tables = [
        ResultTable("overlap", "How much of each lies near the other", answer.overlap),
        stretches,
    ]
    return Document(
        "Diversity of two routes",
        answer,
        tables,
        shapes=shapes,
        lead=_lead(answer),
        on_the_ground=True,
    )


def _lead(answer: Overlap) -> list[str]:
    both = (
        f"{answer.first} ({answer.first_km:,.1f} km) and {answer.second} "
        f"({answer.second_km:,.1f} km)"
    )
    if answer.closest_m > answer.within_m:
        return [f"{both} come no nearer than {answer.closest_m:,.0f} m."]
    km = answer.overlap.set_index("within_m")["together_km"][answer.within_m]
    return [
        f"{both} run together within {answer.within_m:g} m for {km:,.1f} km.",
        f"They cross or touch in {count_with_noun(int(answer.crossings), 'other place')}.",
    ]
