"""How the answer of `shared_risks` is shown: the shared risk groups (SRLGs) of carried links.

A *carried link* rides on a lower layer's service. A *group* is the carried links that one element
under them can hit together. `run`'s report shows the two tables too.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.report.document import Document, ResultTable

if TYPE_CHECKING:
    from netavail.questions.shared_risks import SharedRisks


def document(answer: SharedRisks) -> Document:
    """Return the same groups twice: by link, and by risk."""
    tables = [carried_link_table(answer), shared_risk_table(answer)]
    return Document("Shared risks of carried links", answer, tables)


def carried_link_table(answer: SharedRisks) -> ResultTable:
    """Return the table with a row for each carried link, which lists the groups that it is in."""
    return ResultTable("links", "Carried links", answer.links, ("link", "carried_by", "srlgs"))


def shared_risk_table(answer: SharedRisks) -> ResultTable:
    """Return the table with a row for each group, which lists its links."""
    return ResultTable("risks", "Shared risks", answer.risks)
