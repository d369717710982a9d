"""Whole workbooks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from netavail.report.answers.evaluate import SUMMARY, summary_notes
from netavail.report.answers.shared_risks import shared_risk_tables
from netavail.report.answers.weak_spots import weak_spot_tables
from netavail.report.charts import cause_chart
from netavail.report.document import Document, ResultTable
from netavail.report.excel.boms import BomSheet
from netavail.report.excel.book import TOP, Workbook
from netavail.report.excel.charts import write_charts
from netavail.report.excel.elements import ElementSheet
from netavail.report.excel.inputs import Inputs
from netavail.report.excel.overview import write_map, write_overview
from netavail.report.excel.service import ServiceSheet
from netavail.report.excel.table import write_table
from netavail.report.maps.scene import link_scene, scene_of
from netavail.report.overview import down_time_map, overview_of
from netavail.report.plain_words import in_plain_words

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport


def workbook(document: Document) -> bytes:
    book = Workbook(document)
    if document.matrix is not None:
        _matrix(book, document.matrix)
    for index, table in enumerate(document.tables):
        if not index or not table.frame.empty:
            write_table(book, table, notes=() if index else document.answer.notes)
    if scene := scene_of(document):
        write_map(book, scene)
    write_charts(book, document.charts)
    book.about()
    return book.close()


def customer_workbook(document: Document) -> bytes:
    """Its first sheet has the assumptions too, so that it can be printed and sent by itself."""
    book, (summary, *others) = Workbook(document), document.tables
    notes = [*summary.notes, *document.answer.assumptions]
    write_table(
        book, summary._replace(title="Summary"), notes=notes, columns=summary.terminal_columns
    )
    write_charts(book, document.charts)
    for table in others:
        write_table(book, table)
    book.about("Assumptions")
    return book.close()


def service_workbook(document: Document, full: FullReport) -> bytes:
    study = document.answer.basis.study
    assert study and full.workings and full.weak_spots and full.spares and full.map
    book, notes = Workbook(document), summary_notes(document, full)
    summary = ResultTable("services", "Summary", full.services)
    scene = link_scene(study, down_time_map(study, full.map), tallest=520)
    write_overview(book, overview_of(document, full), scene)
    inputs, spots = Inputs(book, full.workings, first_order=full.first_order), full.weak_spots
    rows = [calculation.row for calculation in full.workings.calculations]
    names = {row: book.name(f"{row + 1} {full.services['service'].iat[row]}") for row in rows}
    if len(names) < len(full.services):
        notes.append(
            f"{len(names)} of {len(full.services):,} services have a calculation table. "
            "Choose others with --details or --detail."
        )
    write_table(
        book,
        summary,
        notes=[*notes, "This sheet does not recalculate; the calculation tables do."],
        links=names,
        columns=SUMMARY,
    )
    write_charts(book, document.charts + cause_chart(spots.causes, study))
    routes = ("service", "working", "backup", "method", "unavailability", "error_bound")
    write_table(book, summary._replace(title="Routes"), "Routes and methods", columns=routes)
    for table in (*document.tables[1:], *(shared_risk_tables(full.risks) if full.risks else ())):
        write_table(book, table)
    for index, table in enumerate(weak_spot_tables(spots)):
        table = table._replace(frame=in_plain_words(table.frame, study))
        write_table(book, table, notes=spots.notes[: 1 if index else None])
    write_table(book, ResultTable("items", "Spares", full.spares.items), notes=full.spares.notes)
    inputs.write_catalog()
    BomSheet(inputs).write()
    ElementSheet(inputs).write()
    book.about()
    for calculation in full.workings.calculations:
        ServiceSheet(book, inputs, full.services, calculation, names[calculation.row]).write()
    inputs.sums.write()
    return book.close()


def _matrix(book: Workbook, pairs: pd.DataFrame) -> None:
    sheet = book.sheet(book.name("Matrix"), "Down time between every pair, min/year")
    place = {name: n for n, name in enumerate(dict.fromkeys([*pairs["from"], *pairs["to"]]), 1)}
    longest = max(map(len, place), default=0)
    sheet.set_column(0, 0, min(40, longest + 4))
    sheet.set_column(1, len(place), 10.5)
    sheet.set_row(TOP, min(200, 6.5 * longest + 12))
    sheet.freeze_panes(TOP + 1, 1)
    sheet.repeat_rows(TOP)
    sheet.repeat_columns(0)
    sheet.fit_to_pages(1 + len(place) // 25, 0)
    for name, n in place.items():
        book.put(sheet, TOP, n, name, "head upright")
        book.put(sheet, TOP + n, 0, name, "head")
    for a, b, minutes in zip(
        pairs["from"], pairs["to"], pairs["minutes_per_year"].tolist(), strict=True
    ):
        book.put(sheet, TOP + place[a], place[b], minutes, "cell", "amount")
        book.put(sheet, TOP + place[b], place[a], minutes, "cell", "amount")
    scale = {
        "type": "3_color_scale",
        "min_color": "#F4F9FC",
        "mid_color": "#FDE3A7",
        "max_color": "#E8705F",
    }
    sheet.conditional_format(TOP + 1, 1, TOP + len(place), len(place), scale)
