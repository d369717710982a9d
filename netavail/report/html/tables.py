"""Tables, made ready for a page."""

from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from netavail.report.document import ResultTable
from netavail.report.fields import TEXT_KINDS, field, is_empty
from netavail.report.languages import ENGLISH, Language

# In pixels: what a window of 1,280 has room for, a letter, and a cell's padding.
_ROOM, _LETTER, _PADDING = 1200, 7.2, 14
_DENSER = 12 / 14  # a wide table has smaller type
_LONG = 24  # letters, from which a text may break anywhere


def tables_of(
    table: ResultTable,
    columns: Sequence[str] = (),
    notes: Sequence[str] = (),
    language: Language = ENGLISH,
) -> list[dict[str, Any]]:
    """One that is too wide even in small type goes on in a second, with its first column."""
    fields = {str(name): field(str(name)) for name in table.filled(columns).frame}
    rows = [
        [
            (
                language.shown(name, kind, row[name], row),
                None if kind in TEXT_KINDS or is_empty(row[name]) else float(row[name]),
                kind == "verdict" and row[name] is False,
            )
            for name, (_, kind) in fields.items()
        ]
        for row in table._replace(frame=table.frame.head(table.page_columns)).rows()
    ]
    if len(table.frame) > table.page_columns:
        cut = f"The first {table.page_columns:,} of {len(table.frame):,} rows"
        notes = [f"{cut}; Excel, CSV and JSON have them all.", *notes]
    headings = [(language.say(heading), kind in TEXT_KINDS) for heading, kind in fields.values()]
    columns_of = [[row[n][0] for row in rows] for n in range(len(headings))]
    widths = [
        _least_width(
            heading, wraps=is_text and n > 0, texts=columns_of[n]
        )  # a row's name stays on one line
        for n, (heading, is_text) in enumerate(headings)
    ]
    dense = sum(widths) > _ROOM * _DENSER
    parts = _parts([width * _DENSER for width in widths] if dense else widths)
    return [
        {
            "key": table.key + (f"-{number + 1}" if number else ""),
            "title": language.say(table.title) + (f" ({number + 1})" if number else ""),
            "dense": dense,
            "headings": [headings[n] for n in part],
            # A further part leaves out the rows that would show only their name.
            "rows": [
                [row[n] for n in part]
                for row in rows
                if number == 0 or any(row[n][0] for n in part[1:])
            ],
            "notes": list(map(language.say, notes)) if part is parts[-1] else [],
        }
        for number, part in enumerate(parts)
    ]


def _least_width(heading: str, wraps: bool, texts: list[str]) -> float:
    longest = max(map(cell_len, texts), default=0)
    if longest >= _LONG:
        longest = _LONG
    elif wraps:
        longest = max((cell_len(word) for text in texts for word in text.split()), default=0)
    return _LETTER * max(longest, *map(len, heading.split())) + _PADDING


def _parts(widths: list[float]) -> list[list[int]]:
    parts = [[0] if widths else []]
    for column in range(1, len(widths)):
        if sum(widths[n] for n in parts[-1]) + widths[column] > _ROOM:
            parts.append([0])
        parts[-1].append(column)
    return parts
