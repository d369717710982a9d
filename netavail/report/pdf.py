"""A customer's table as PDF."""

import io
from html import escape
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

from netavail.model.notation.text import escape_for_terminal
from netavail.model.problem import input_error
from netavail.model.version import REPORT_CATEGORY, __version__
from netavail.report.document import Document, ResultTable
from netavail.report.fields import MISSED, TEXT_KINDS, field
from netavail.report.fonts import font_with

_PAGE, _MARGIN = landscape(A4), 36
_WIDTH = _PAGE[0] - 2 * _MARGIN - 12
_SIZES = (10, 9, 8, 7)  # of the type: the largest at which all fits on one page, or else the first
_INK, _MUTED, _MISS = "#17405E", "#55626D", "#9C1C0F"


def as_pdf(document: Document) -> bytes:
    cells = [_cells(document, table) for table in document.tables]
    words = [document.heading, document.byline, document.settings.disclaimer or ""]
    words += [text for rows in cells for row in rows for text, _, _ in row]
    words += map(document.language.say, document.tables[0].notes)
    files = font_with(escape_for_terminal("".join(words)))
    if files is None:
        message = "No font on this computer has all the letters of this table."
        raise input_error(message, "Write it as .html, and print that to PDF.")
    for file in files:
        pdfmetrics.registerFont(TTFont(file.stem, str(file)))
    tried = []
    for size in _SIZES if len(cells[0]) < 40 else _SIZES[2:3]:
        tried.append(_Pages(document, cells, files[0].stem, files[1].stem, size).written())
        if tried[-1][1] == 1:
            return tried[-1][0]
    return tried[0][0]


_Cell = tuple[str, bool, bool]  # its text; whether that is a number; whether it is a miss


def _cells(document: Document, table: ResultTable) -> list[list[_Cell]]:
    language = document.language
    fields = {str(name): field(str(name)) for name in table.filled(table.terminal_columns).frame}
    rows = [[(language.say(f.heading), f.kind not in TEXT_KINDS, False) for f in fields.values()]]
    for row in table.rows():
        texts = [
            (language.shown(name, f.kind, row[name], row), f.kind) for name, f in fields.items()
        ]
        rows.append(
            [
                (text[2:], False, True)
                if kind == "verdict" and text.startswith(MISSED[0])
                else (text, kind not in TEXT_KINDS, False)
                for text, kind in texts
            ]
        )
    return rows


class _Pages:
    def __init__(
        self, document: Document, cells: list[list[list[_Cell]]], font: str, bold: str, size: float
    ) -> None:
        self.document, self.cells, self.font, self.bold, self.size = (
            document,
            cells,
            font,
            bold,
            size,
        )

    def _text(self, text: str, size: float, colour: str = "#1C262E", **more: Any) -> Paragraph:
        looks: dict[str, Any] = {
            "fontName": self.font,
            "fontSize": size,
            "leading": 1.25 * size,
        } | more
        style = ParagraphStyle("text", textColor=HexColor(colour), **looks)
        return Paragraph(
            "<br/>".join(escape(escape_for_terminal(t)) for t in text.splitlines()), style
        )

    def written(self) -> tuple[bytes, int]:
        """The file, and how many pages it has."""
        document, size, say = self.document, self.size, self.document.language.say
        story: list[Flowable] = [
            self._text(document.heading, 18, _INK, fontName=self.bold, rightIndent=160),
            self._text(document.byline, size, _MUTED, spaceAfter=size, rightIndent=160),
        ]
        for text, colour in ((document.draft_mark, _MISS), (document.lead_text, _INK)):
            story += (
                [self._text(text, size + 2, colour, fontName=self.bold, spaceAfter=6)]
                if text
                else []
            )
        for table, rows in zip(document.tables, self.cells, strict=True):
            story += [self._table(rows), Spacer(0, size / 2)]
            story += [self._text(say(note), size - 1, _MUTED) for note in table.notes]
            story.append(Spacer(0, size))
        story.append(self._text(say("Assumptions"), size, _INK, fontName=self.bold))
        story += [self._text(say(text), size - 1, _MUTED) for text in document.answer.assumptions]
        if disclaimer := document.settings.disclaimer:
            story.append(self._text(disclaimer, size - 1, spaceBefore=size))
        stream = io.BytesIO()
        margins: dict[str, Any] = {
            f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")
        }
        about: dict[str, Any] = {
            "author": document.settings.company or "",
            "creator": REPORT_CATEGORY,
        }
        pages = SimpleDocTemplate(
            stream, pagesize=_PAGE, title=escape_for_terminal(document.heading), **margins, **about
        )
        pages.build(story, onFirstPage=self._first_page, onLaterPages=self._footer)
        return stream.getvalue(), pages.page

    def _table(self, rows: list[list[_Cell]]) -> Table:
        """Text may wrap, and numbers may not. A wide table has smaller type."""

        def width(text: str) -> float:
            return pdfmetrics.stringWidth(text, self.bold, self.size) + 9

        least, wanted = [], []
        for (heading, is_number, _), *cells in zip(*rows, strict=True):
            words = [w for text, _, _ in cells for w in ([text] if is_number else text.split())]
            least.append(min(130, max(map(width, (*heading.split(), *words)))))
            wanted.append(max(least[-1], *(min(220, width(text)) for text, _, _ in cells)))
        shrunk = min(1, _WIDTH / sum(least), max(0.8, _WIDTH / sum(wanted)))
        share = min(1, max(0, _WIDTH / shrunk - sum(least)) / (sum(wanted) - sum(least) or 1))
        widths = [shrunk * (a + share * (b - a)) for a, b in zip(least, wanted, strict=True)]
        widths = [each + (_WIDTH - sum(widths)) / len(widths) for each in widths]
        style: list[Any] = [
            ("BACKGROUND", (0, 0), (-1, 0), HexColor(_INK)),
            ("LINEBELOW", (0, 0), (-1, -1), 0.5, HexColor("#D5DCE2")),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            ("LEFTPADDING", (0, 0), (-1, -1), 4 * shrunk),
            ("RIGHTPADDING", (0, 0), (-1, -1), 4 * shrunk),
        ]
        body = [
            [
                self._text(
                    text,
                    self.size * shrunk,
                    _MISS if missed else "#1C262E" if number else "#FFFFFF",
                    fontName=self.font if number and not missed else self.bold,
                    alignment=2 if is_number else 0,
                )
                for text, is_number, missed in row
            ]
            for number, row in enumerate(rows)
        ]
        return Table(body, widths, style=style, repeatRows=1, splitInRow=1)

    def _first_page(self, canvas: Any, pages: Any) -> None:
        if logo := self.document.logo:
            place = _PAGE[0] - _MARGIN - 156, _PAGE[1] - _MARGIN - 40, 150, 36
            image = ImageReader(io.BytesIO(logo))
            canvas.drawImage(image, *place, mask="auto", preserveAspectRatio=True, anchor="ne")
        self._footer(canvas, pages)

    def _footer(self, canvas: Any, pages: Any) -> None:
        references = (source.sha256[:16] for source in self.document.answer.basis.sources[:1])
        canvas.setFont(self.font, 7)
        canvas.setFillColor(HexColor(_MUTED))
        parts = [f"netavail {__version__}", *references, self.document.draft_mark]
        canvas.drawString(_MARGIN + 6, 22, "  ·  ".join(filter(None, parts)))
        canvas.drawRightString(_PAGE[0] - _MARGIN - 6, 22, str(pages.page))
