"""Whole pages, from the templates."""

from __future__ import annotations

from base64 import b64encode
from typing import TYPE_CHECKING, Any

from netavail.model.notation.text import valid_unicode
from netavail.report.answers.evaluate import SUMMARY, summary_notes
from netavail.report.answers.shared_risks import shared_risk_tables
from netavail.report.answers.weak_spots import weak_spot_tables
from netavail.report.charts import cause_chart
from netavail.report.document import Document, ResultTable
from netavail.report.html.fragments import templates
from netavail.report.html.network_view import network_view
from netavail.report.html.svg import figure
from netavail.report.html.tables import tables_of
from netavail.report.maps.scene import link_scene, scene_of
from netavail.report.overview import down_time_map, overview_of
from netavail.report.plain_words import in_plain_words

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport

_MOST_REMARKS = 12


def _rendered(document: Document, **content: Any) -> bytes:
    kind = "png" if (document.logo or b"")[1:4] == b"PNG" else "jpeg"
    logo = document.logo and f"data:image/{kind};base64,{b64encode(document.logo).decode()}"
    nothing = dict.fromkeys(("network", "scene", "matrix", "glance"))
    content = nothing | {"later": [], "charts": document.charts} | content
    given = {"document": document, "say": document.language.say, "logo": logo, "figure": figure}
    return valid_unicode(templates().get_template("page.html").render(given | content)).encode()


def page(document: Document) -> bytes:
    answer, tables, matrix = document.answer, document.tables, None
    if (pairs := document.matrix) is not None:
        minutes = [float(f"{value:.6g}") for value in pairs["minutes_per_year"]]
        matrix = {"nodes": list(dict.fromkeys([*pairs["from"], *pairs["to"]])), "minutes": minutes}
        tables = [
            ResultTable(
                "pairs", "Pairs, worst first", pairs.sort_values("unavailability", ascending=False)
            )
        ]
    first = tables_of(tables[0], notes=answer.notes)
    later = [part for table in tables[1:] if not table.frame.empty for part in tables_of(table)]
    return _rendered(document, tables=first, later=later, matrix=matrix, scene=scene_of(document))


def customer_page(document: Document) -> bytes:
    tables = [tables_of(t, t.terminal_columns, t.notes, document.language) for t in document.tables]
    return _rendered(document, tables=[part for parts in tables for part in parts])


def service_page(document: Document, full: FullReport) -> bytes:
    study, spots = document.answer.basis.study, full.weak_spots
    assert study and spots and full.map and full.spares
    noted = full.services[full.services["note"] != ""]
    remarks = [f"{row.service}: {row.note}" for row in noted.head(_MOST_REMARKS).itertuples()]
    if len(noted) > _MOST_REMARKS:
        remarks.append(
            f"{len(noted) - _MOST_REMARKS:,} more services have a note; choose one to see it."
        )
    summary = tables_of(
        ResultTable("services", "Services", full.services),
        [name for name in SUMMARY if name != "note"],
        [*remarks, *summary_notes(document, full)],
    )
    later = list(document.tables[1:])
    for index, table in enumerate(weak_spot_tables(spots)):
        frame = in_plain_words(table.frame.head(30), study)
        later.append(table._replace(frame=frame, notes=() if index else spots.notes))
    later += shared_risk_tables(full.risks)[1:] if full.risks else ()
    later.append(ResultTable("items", "Spares", full.spares.items, notes=full.spares.notes))
    glance = overview_of(document, full)
    return _rendered(
        document,
        glance=glance,
        first=[part for t, note in glance.tables for part in tables_of(t, notes=[note])],
        tables=summary,
        later=[part for table in later for part in tables_of(table, notes=table.notes)],
        charts=document.charts + cause_chart(spots.causes, study),
        scene=link_scene(study, down_time_map(study, full.map), tallest=560),
        network=network_view(study, full.map, full.services),
    )
