"""How the answer of `matrix` is shown: the down time between every pair of nodes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.matrix import Matrix


def document(answer: Matrix) -> Document:
    """Return the pairs as a list, which Excel and HTML also show as a square."""
    table = ResultTable("pairs", "Pairs", answer.pairs)
    return Document("Every pair of nodes", answer, [table], matrix=answer.pairs)
