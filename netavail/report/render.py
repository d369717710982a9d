"""A finished answer as the content of a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from netavail.model.answer import Answer
from netavail.model.notation.text import valid_unicode
from netavail.registry import question_answered_by
from netavail.report.customer import customer_document
from netavail.report.document import Document
from netavail.report.plain_words import in_plain_words
from netavail.report.text import as_csv, as_json

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport


def document_of(answer: Answer) -> Document:
    """Return what an answer shows, as the file of its question in `report/answers` lays it out."""
    question = question_answered_by(answer)
    view = import_module(f"netavail.report.answers.{question.name}")
    document: Document = view.document(answer)
    return document


def render(
    answer: Answer,
    ending: str,
    full: FullReport | None = None,
    columns: Sequence[str] = (),
    language: str | None = None,
) -> bytes:
    """`columns` and `language` are a customer's. Libraries are imported only when needed."""
    document = document_of(answer)
    if ending == ".csv":
        return valid_unicode(as_csv(document)).encode("utf-8-sig")  # the mark is for Excel
    if ending == ".json":
        return as_json(document).encode()
    if ending in (".kml", ".geojson"):
        from netavail.report.maps.files import as_geojson, as_kml

        return as_kml(document) if ending == ".kml" else as_geojson(document)
    if full and document.customer:
        document, full = customer_document(document, full, columns, language), None
    else:
        document = document.for_people()
        full = full and replace(full, services=in_plain_words(full.services, answer.basis.study))
    if ending == ".pdf":
        from netavail.report.pdf import as_pdf

        return as_pdf(document)
    if ending == ".xlsx":
        from netavail.report.excel.reports import customer_workbook, service_workbook, workbook

        if document.customer:
            return customer_workbook(document)
        return service_workbook(document, full) if full else workbook(document)
    from netavail.report.html.pages import customer_page, page, service_page

    if document.customer:
        return customer_page(document)
    return service_page(document, full) if full else page(document)
