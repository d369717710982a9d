"""A workbook with one look: styles, headed sheets and tables."""

import io
import re
import textwrap
from collections.abc import Sequence
from math import isfinite, isinf
from typing import Any

import xlsxwriter
from rich.cells import cell_len
from xlsxwriter.image import Image
from xlsxwriter.utility import xl_rowcol_to_cell

from netavail.model.notation.text import first_few, safe_name, shorten, valid_unicode
from netavail.model.version import REPORT_CATEGORY
from netavail.report.document import Document
from netavail.report.fields import EXCEL_FORMATS, is_empty

TOP = 3  # the row of a table's header
INK, RULE = "#17405E", "#D5DCE2"
_LOOKS: dict[str, dict[str, Any]] = {
    "draft": {"font_color": "#B3261E"},
    "title": {"bold": True, "font_size": 16, "font_color": INK},
    "muted": {"font_color": "#55626D"},
    "head": {
        "bold": True,
        "font_color": "white",
        "bg_color": INK,
        "text_wrap": True,
        "valign": "bottom",
    },
    "clear": {"indent": 2},  # of a filter's button
    "lead": {"bold": True, "font_size": 14, "indent": 1},
    "section": {"bold": True, "font_size": 12, "font_color": INK},
    "warning": {"bg_color": "#FFF6DD"},
    "cell": {"bottom": 1, "bottom_color": RULE},
    "wrap": {"text_wrap": True},
    "right": {"align": "right"},
    "inset": {"align": "left", "indent": 1},
    "upright": {"rotation": 90, "valign": "bottom", "align": "center"},
    "bold": {"bold": True},
    "total": {"bold": True, "bg_color": "#EAF0F5"},
    "input": {"font_color": "#0000CC", "bg_color": "#FFFBE6"},
    "link": {"font_color": "#1F6FA8", "underline": 1},
    "miss": {"bold": True, "font_color": "#9C1C0F", "bg_color": "#FBE3DF"},
}
_PORTRAIT, _LANDSCAPE = 1010, 1485  # pixels across A4, so that sheets print at one scale
_LINE_POINTS = 15  # the height of a line of text

# Beyond these, Excel offers to repair the file, or loses formatting.
_LONGEST_TEXT = 32_767
_LONGEST_FORMULA = 8192
_LONGEST_PROPERTY = 255
_LONGEST_FOOTER_TITLE = 80  # of 255 in all, even if each character is an & and is doubled
_TOO_SMALL_TO_WRITE = re.compile(r"\b[\d.]+[eE]-3(0[89]|[12]\d)\b")  # below 1E-307
_HIGHEST_ROW = 409  # points
_MOST_OWN_TEXTS = 120  # of about 200 number formats in all


def lines_needed(text: str, width: float) -> int:
    """Estimate the lines of a text that wraps in a column of so many characters."""
    return sum(len(textwrap.wrap(line, int(width))) for line in text.splitlines()) or 1


def percent_format(decimals: int) -> str:
    return f"0.{'0' * decimals} %" if decimals else "0 %"


class Workbook:
    def __init__(self, document: Document) -> None:
        self.document, self._stream = document, io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self.workbook.set_properties(
            {
                "title": shorten(valid_unicode(document.heading), _LONGEST_PROPERTY),
                "company": shorten(
                    valid_unicode(document.settings.company or ""), _LONGEST_PROPERTY
                ),
                "category": REPORT_CATEGORY,
            }
        )
        self._styles: dict[tuple[str, str], Any] = {}
        self._padded: list[tuple[Any, int]] = []
        self._own_texts: set[str] = set()
        self._cells_without_formula: list[str] = []
        self._about: tuple[Any, int] | None = None  # that sheet, and its next row
        self.taken, self.say = {"about", "charts"}, document.language.say

    def close(self) -> bytes:
        if self._cells_without_formula and self._about:
            warning = (
                f"The formulas of {first_few(self._cells_without_formula, 12)} are too long for Excel. "
                "These cells hold their values, and do not recalculate."
            )
            self._about_row(*self._about, "Warning", warning)
        for sheet, column in self._padded:
            if not sheet.print_area_range:
                sheet.print_area(0, 0, sheet.dim_rowmax, max(column, sheet.dim_colmax))
        self.workbook.close()
        return self._stream.getvalue()

    def style(self, looks: str, number: str = "") -> Any:
        """`looks` are names, separated by spaces; `number` is a field's kind or a format."""
        if (looks, number) not in self._styles:
            merged = {
                "valign": "vcenter",
                "num_format": EXCEL_FORMATS.get(number, number) or "General",
            }
            if number and (decimal := self.document.language.decimal) != ".":
                merged["num_format"] = merged["num_format"].replace('"< 0.', f'"< 0{decimal}')
            if number and (locale := self.document.language.excel):
                merged["num_format"] = re.sub(
                    r"(^|;)((?:\[[^]]*\])?)", rf"\1\2{locale}", merged["num_format"]
                )
            for look in looks.split():
                merged |= _LOOKS[look]
            self._styles[looks, number] = self.workbook.add_format(merged)
        return self._styles[looks, number]

    def name(self, wanted: str) -> str:
        return safe_name(wanted, 31, self.taken)

    def sheet(self, name: str, title: str, remark: str = "") -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        heading = shorten(valid_unicode(self.document.heading), _LONGEST_FOOTER_TITLE).replace(
            "&", "&&"
        )
        sheet.set_footer(f"&L&8 {heading}&R&8{self.say('Page &P of &N')}")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_row(0, 30)
        if mark := self.document.draft_mark:
            sheet.set_header(f"&C&B{mark}")
            self.put(
                sheet, 0, 0, f"{self.say('DRAFT, with assumed figures')}: {title}", "title draft"
            )
        else:
            self.put(sheet, 0, 0, title, "title")
        self.put(sheet, 1, 0, remark or self.document.byline, "muted")
        return sheet

    def columns(self, sheet: Any, widths: Sequence[float]) -> float:
        """Sets their widths, and turns the page to suit. Returns their pixels."""
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        pixels = sum(7 * width + 5 for width in widths)
        page = _PORTRAIT if pixels <= _PORTRAIT else _LANDSCAPE
        if page == _PORTRAIT:
            sheet.set_portrait()
        if page - pixels > 10:  # an empty column makes up the width, and so the scale
            sheet.set_column_pixels(len(widths), len(widths), page - pixels)
            self._padded.append((sheet, len(widths)))
        return pixels

    def fit_row(self, sheet: Any, row: int, lines: int, margin: int = 0) -> None:
        """Make a row high enough for so many lines, as far as Excel allows."""
        sheet.set_row(row, min(_HIGHEST_ROW, _LINE_POINTS * lines + margin))

    def put_shown_as(self, sheet: Any, row: int, column: int, value: float, text: str) -> None:
        """Write a number that shows as a text. Once number formats run out, write the text."""
        if text in self._own_texts or len(self._own_texts) < _MOST_OWN_TEXTS:
            self._own_texts.add(text)
            self.put(sheet, row, column, value, "cell", f'"{text}"')
        else:
            self.put(sheet, row, column, text, "cell right")

    def put(
        self, sheet: Any, row: int, column: int, value: Any, looks: str = "cell", number: str = ""
    ) -> None:
        """Text stays text, whatever it looks like."""
        value = shorten(valid_unicode(value), _LONGEST_TEXT) if isinstance(value, str) else value
        if is_empty(value) or value == "":
            sheet.write_blank(row, column, None, self.style(looks))
        elif isinstance(value, str) and value.startswith(
            "<r>"
        ):  # or XlsxWriter takes it for markup
            sheet.write_rich_string(row, column, *value[:2], value[2:], self.style(looks))
        elif isinstance(value, str):
            sheet.write_string(row, column, value, self.style(looks))
        elif isinf(value):
            sheet.write_string(row, column, "infinite", self.style(looks + " right"))
        else:
            number = "" if value == 0 and number in ("amount", "rate") else number
            sheet.write_number(
                row,
                column,
                value,
                self.style(
                    looks, "signed" if value < 0 and number in ("amount", "minor") else number
                ),
            )

    def formula(
        self,
        sheet: Any,
        row: int,
        column: int,
        formula: str,
        value: float | str,
        number: str = "",
        looks: str = "cell",
    ) -> None:
        """Write a formula with its value. If Excel cannot hold it, the sheet About says so."""
        if len(formula) >= _LONGEST_FORMULA:
            self._cells_without_formula.append(f"{sheet.name}!{xl_rowcol_to_cell(row, column)}")
            self.put(sheet, row, column, value, looks + " right", number)
            return
        formula = _TOO_SMALL_TO_WRITE.sub("0", formula)
        if isinstance(value, float) and not isfinite(value):
            value = "infinite" if isinf(value) else ""
        sheet.write_formula(row, column, "=" + formula, self.style(looks + " right", number), value)

    def link(
        self, sheet: Any, row: int, column: int, target: str, text: str, looks: str = "cell"
    ) -> None:
        sheet.write_url(row, column, f"internal:'{target}'!A1")
        self.put(sheet, row, column, text, looks + " link")

    def header(
        self,
        sheet: Any,
        row: int,
        headings: Sequence[str],
        widths: Sequence[float],
        texts: Sequence[int] = (0,),
        filtered: bool = False,
    ) -> None:
        """`texts` are the columns that hold text; the others are aligned as numbers."""
        clear = 3 * filtered
        lines = (
            len(textwrap.wrap(text, int(width) - clear, break_long_words=False))
            for text, width in zip(headings, widths, strict=False)
        )
        self.fit_row(sheet, row, max(lines, default=1), margin=3)
        for column, heading in enumerate(headings):
            as_text, as_number = " inset" if column else "", " right" + " clear" * filtered
            self.put(
                sheet, row, column, heading, "head" + (as_text if column in texts else as_number)
            )

    def frame(
        self,
        sheet: Any,
        headings: Sequence[str],
        widths: Sequence[float],
        rows: int,
        texts: Sequence[int] = (0,),
    ) -> None:
        """The header of a sheet that is one table: frozen, filtered, and on every printed page."""
        self.columns(sheet, widths)
        filtered = rows > 8 and not self.document.customer
        self.header(sheet, TOP, headings, widths, texts, filtered=filtered)
        sheet.freeze_panes(TOP + 1, 1)
        sheet.repeat_rows(TOP)
        if filtered:
            sheet.autofilter(TOP, 0, TOP + rows, len(headings) - 1)

    def paragraph(
        self,
        sheet: Any,
        row: int,
        text: str,
        widths: Sequence[float],
        looks: str = "muted",
        size: int = 11,
    ) -> int:
        """Text across the sheet's columns. Returns the next row."""
        lines = sum(
            1 + int(cell_len(line) * (size / 11) ** 1.3 / sum(widths) / 1.05)
            for line in text.splitlines()
        )
        sheet.set_row(row, min(_HIGHEST_ROW, (size + 4) * lines + size - 9))
        sheet.merge_range(row, 0, row, max(1, len(widths) - 1), "", self.style(looks + " wrap"))
        self.put(sheet, row, 0, text, looks + " wrap")
        return row + 1

    def logo(self, sheet: Any, widths: Sequence[float]) -> None:
        if self.document.logo:
            image = Image(io.BytesIO(self.document.logo))
            wide, high = image.width * 96 / image.x_dpi, image.height * 96 / image.y_dpi
            scale = min(38 / high, 200 / wide)
            left = max(
                sum(7 * width + 5 for width in widths) - scale * wide - 4,
                13 * len(self.document.heading),
            )
            sheet.insert_image(
                0,
                0,
                image,
                {
                    "x_scale": scale,
                    "y_scale": scale,
                    "x_offset": int(left),
                    "y_offset": 1,
                    "object_position": 2,
                },
            )

    def about(self, name: str = "About") -> None:
        title = self.say("Assumptions") if self.document.customer else "About this report"
        sheet = self.sheet(name, title)
        self.columns(sheet, (20, 116))
        statements = self.document.about()
        for row, (topic, text) in enumerate(statements, TOP):
            self._about_row(sheet, row, topic, text)
        self._about = sheet, TOP + len(statements)

    def _about_row(self, sheet: Any, row: int, topic: str, text: str) -> None:
        looks = "cell bold miss" if topic == "Warning" else "cell bold"
        self.put(sheet, row, 0, self.say(topic), looks)
        self.put(sheet, row, 1, text, "cell wrap")
        self.fit_row(sheet, row, 1 + cell_len(text) // 125, margin=3)
