"""A table as a sheet of its own."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from netavail import limits
from netavail.report.document import ResultTable
from netavail.report.excel.book import TOP, Workbook, percent_format
from netavail.report.fields import PERCENTAGES, TEXT_KINDS, Written, field, is_empty, percentage

_WIDEST = 60  # characters
_WIDEST_BY_FIELD = {"note": 30}
_LONG_TEXT = 300  # such as a route over real plant, which gets a column twice as wide
_ONE_PAGE = 30  # rows of a customer's table that are brought onto one page


def write_table(
    book: Workbook,
    table: ResultTable,
    title: str = "",
    notes: Sequence[str] = (),
    links: Mapping[int, str] = {},
    columns: Sequence[str] = (),
) -> None:
    """`links` name the sheet that a row leads to."""
    document, first = book.document, not book.workbook.worksheets()
    title = title or (document.heading if first else book.say(table.title))
    sheet = book.sheet(book.name(table.title), title)
    fields = {str(name): field(str(name)) for name in table.filled(columns).frame}
    rows = list(table._replace(frame=table.frame.head(limits.SHEET_ROWS)).rows())
    headings = [book.say(heading) for heading, _ in fields.values()]
    widths = [_width(book, *each, rows) for each in zip(fields, headings, strict=True)]
    texts = [column for column, (_, kind) in enumerate(fields.values()) if kind in TEXT_KINDS]
    book.frame(sheet, headings, widths, len(rows), texts)
    for number, row in enumerate(rows, TOP + 1):
        lines = 1
        for column, (name, (_, kind)) in enumerate(fields.items()):
            if column not in texts and isinstance(row[name], Written):
                text = document.language.shown(name, kind, row[name], row)
                book.put_shown_as(sheet, number, column, float(row[name]), text)
                continue
            if column not in texts:
                value, number_format = _number(name, kind, row)
                book.put(sheet, number, column, value, "cell", number_format)
                continue
            text = document.language.shown(name, kind, row[name], row)
            text = "" if name == "cheapest" and not row[name] else text
            looks = "cell" + " inset" * bool(column)
            looks += " miss" if kind == "verdict" and row[name] is False else ""
            if cell_len(text) > widths[column] - 2:
                looks += " wrap"
                wrapped = len(textwrap.wrap(text, widths[column] - 1))
                lines = max(lines, wrapped, -(-cell_len(text) // widths[column]))
            if column == 0 and number - TOP - 1 in links:
                book.link(sheet, number, 0, links[number - TOP - 1], text, looks)
            else:
                book.put(sheet, number, column, text, looks)
        if lines > 1:
            book.fit_row(sheet, number, lines)
    remarks = list(map(book.say, notes))
    if len(table.frame) > limits.SHEET_ROWS:
        remarks.insert(0, f"Only the first {limits.SHEET_ROWS:,} rows fit; the CSV has all.")
    if document.settings.disclaimer and (first or table.title == "Summary"):
        remarks.append(document.settings.disclaimer)
    across = [*widths, *[9] * max(0, (100 - sum(widths)) // 9)]
    for below, remark in enumerate(remarks, TOP + len(rows) + 2):
        book.paragraph(sheet, below, remark, across)
    if first:
        book.logo(sheet, across)
        if document.lead:
            book.paragraph(sheet, TOP - 1, document.lead_text, across, "section", size=12)
    if first and document.customer:
        sheet.set_landscape()
        sheet.fit_to_pages(1, 1 if len(rows) <= _ONE_PAGE else 0)


def _width(book: Workbook, name: str, heading: str, rows: list[dict[str, Any]]) -> int:
    """Wide enough for its heading to take three lines at most, beside a filter's button."""
    kind, shown = field(name).kind, book.document.language.shown
    sample = rows if kind == "text" else rows[:: len(rows) // 300 + 1]
    longest = max((cell_len(shown(name, kind, row[name], row)) for row in sample), default=0)
    room = 4 if len(rows) > 8 and kind not in TEXT_KINDS else 2
    words = max(*map(len, heading.split()), len(heading) // 2 - 1)
    widest = _WIDEST_BY_FIELD.get(name, _WIDEST) * (2 if longest > _LONG_TEXT else 1)
    return min(widest, max(longest + 2, words + room, 8))


def _number(name: str, kind: str, row: dict[str, Any]) -> tuple[Any, str]:
    """The value of its cell, and its format."""
    value = row[name]
    if kind in PERCENTAGES and not is_empty(value):
        value, decimals = percentage(kind, value, row)
        return value, percent_format(decimals)
    return value, "" if kind == "plain" else kind
