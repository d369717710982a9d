"""A document as terminal text, CSV or JSON."""

import csv
import io
import json
import textwrap
from dataclasses import fields
from functools import lru_cache
from math import isfinite
from typing import Any

from rich.cells import cell_len

from netavail.model.answer import CONVENTIONS
from netavail.model.notation.text import escape_for_csv
from netavail.report.document import Document, ResultTable
from netavail.report.fields import MISSED, field, format_value, is_empty

OUTPUT_FORMAT = 1
_SOME_ROWS = 25
_IN_FULL = ("paths", "blocks", "terms", "choices", "carriers", "links", "levels")
_WIDEST = 70


def as_json(document: Document) -> str:
    def plain(value: Any) -> Any:
        return None if isinstance(value, float) and not isfinite(value) else value

    answer = document.answer
    values = {f.name: getattr(answer, f.name) for f in fields(answer) if not f.name.startswith("_")}
    content: dict[str, Any] = {"format": OUTPUT_FORMAT}
    content |= {name: v for name, v in values.items() if isinstance(v, str | float | bool | None)}
    if answer.basis.study:
        content["measure"] = answer.basis.study.settings.measure
    for table in document.tables:
        content[table.key] = [
            {name: plain(value) for name, value in row.items()} for row in table.rows()
        ]
    return (
        json.dumps(
            content
            | {
                "warnings": document.warnings,
                "notes": answer.notes,
                "assumptions": answer.assumptions,
            },
            allow_nan=False,
        )
        + "\n"
    )


def as_csv(document: Document) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        return (
            escape_for_csv(value) if isinstance(value, str) else None if is_empty(value) else value
        )

    stream, table = io.StringIO(), document.tables[document.main]
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table.frame.columns)
    columns = []
    for _, column in table.frame.items():
        values = column.tolist()
        if column.dtype.kind != "f" or column.isna().any():
            values = list(map(lru_cache(None, typed=True)(plain), values))
        columns.append(values)
    writer.writerows(zip(*columns, strict=True))
    return stream.getvalue()


def as_text(document: Document, whole: bool = True) -> str:
    """Never narrowed to a terminal's width: a number cut short would be a wrong one."""
    lines = [*filter(None, [document.draft_mark]), document.byline, ""]
    lines += [*textwrap.wrap(document.lead_text, 100), ""] if document.lead else []
    for index, table in enumerate(document.for_people().tables):
        if not table.frame.empty:
            full = whole and (index == document.main or table.key in (*_IN_FULL, "services"))
            lines += [table.title, *_table(table, len(table.frame) if full else _SOME_ROWS), ""]
    # The planner knows the conventions; a customer may not.
    assumed = [a for a in document.answer.assumptions if document.customer or a not in CONVENTIONS]
    for text in (*document.answer.notes, *(f"Assumption: {each}" for each in assumed)):
        lines += textwrap.wrap(text, 100, subsequent_indent="  ")
    return "\n".join(lines).rstrip() + "\n"


def _table(table: ResultTable, most: int) -> list[str]:
    names = list(map(str, table.filled(table.terminal_columns).frame.columns))
    rows = list(table._replace(frame=table.frame.head(most)).rows())
    remark = next((name for name in ("note", "reason") if name in names and len(names) > 2), None)
    columns = []
    for name in (name for name in names if name != remark):
        heading, kind = field(name)
        cells = [format_value(kind, row[name], row).replace(MISSED, "MISSED") for row in rows]
        width = min(_WIDEST, max(map(cell_len, cells)))
        while (
            len(
                head := textwrap.wrap(
                    heading, max(width, 1), break_long_words=False, break_on_hyphens=False
                )
            )
            > 2
        ):
            width += 1
        width = max(width, *map(len, head))
        each = [*[""] * (2 - len(head)), *head, "-" * width, *cells]
        gaps = (" " * (width - cell_len(cell)) for cell in each)
        columns.append(
            [
                cell + gap if kind in ("text", "verdict", "flag") else gap + cell
                for cell, gap in zip(each, gaps, strict=True)
            ]
        )
    lines = [line for cells in zip(*columns, strict=True) if (line := "  ".join(cells).rstrip())]
    if len(table.frame) > most:
        lines.append(
            f"... and {len(table.frame) - most:,} more rows, in the file or with --format json"
        )
    return lines + [f"  {row[names[0]]}: {row[remark]}" for row in rows if remark and row[remark]]
