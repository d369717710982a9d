"""What a table does not read: the rule for each such row and column, or the doubt about it."""

import re
from collections import defaultdict
from itertools import islice
from typing import TYPE_CHECKING, Any

from netavail.formats.containers.cells import Cells, Place, address, letter, text_of
from netavail.formats.headers.columns import PADDED, read_header
from netavail.formats.tables.clues import (
    is_number,
    is_protection,
    meant_column,
    pieces_of,
)
from netavail.formats.tables.ledger import Passed
from netavail.formats.tables.regions import HEADER_WITHIN
from netavail.formats.tables.statuses import sets_apart
from netavail.formats.tables.suspicious_columns import first_not_in_service, suspicion_about
from netavail.model.notation.text import first_few
from netavail.model.schema.columns import TEXT_KINDS, columns_of

if TYPE_CHECKING:
    from netavail.formats.tables.table import Table

_PROTECTED = re.compile(r"\bprotect", re.IGNORECASE)


def enter_unread(table: "Table[Any]") -> None:
    entries = [*_rows(table), *_rows_above(table), *_caption(table)]
    entries += [_column(table, place) for place in table.unread_columns]
    numbering = table.region.head.numbering
    entries.append(Passed("the row of column numbers", numbering, (), quiet=True))
    # Units with no number, and whatever else stands in a row that has nothing to read.
    data = {number for number, _ in table.data}
    rest = [(n, i) for n, cells in table.region.rows if n not in data for i in cells]
    lone = Passed("a remark beside the table", rest, remedy="Complete its row.", remark=True)
    for passed in (*entries, lone):
        table.ledger.pass_over(table.grid, passed)


def _rows(table: "Table[Any]") -> list[Passed]:
    by_rule: dict[str, list[tuple[int, Cells]]] = defaultdict(list)
    for number, cells in table.region.rows:
        if number in table.passed:
            by_rule[table.passed[number]].append((number, cells))
    entries = []
    for rule, rows in by_rule.items():
        texts = [text_of(next(iter(cells.values()))) for _, cells in rows]
        places = [(number, place) for number, cells in rows for place in cells]
        what = f"the {rule} " + first_few(f"'{text[:40]}'" for text in texts)
        passed = Passed(what, places, remedy="Complete its row, or delete it.", remark=True)
        if rule == "total":
            passed.quiet, passed.remark = True, False
            passed.suspects = [(n, i) for n, i in places if not _is_sum(table, n, i)]
        else:
            _doubt_headings(table, passed, texts)
        entries.append(passed)
    return entries


def _caption(table: "Table[Any]") -> list[Passed]:
    """The title of a first table is that of its sheet; a further one may set its table apart."""
    if not table.region.caption or table.region.first:
        return []
    place, text = table.region.caption
    passed = Passed(f"the title '{text[:40]}'", [place], remark=True)
    _doubt_headings(table, passed, [text])
    return [passed] if passed.doubt else []


def _doubt_headings(table: "Table[Any]", passed: Passed, texts: list[str]) -> None:
    kind = table.region.kind.name
    for text in texts:
        if kind in ("Links", "Nodes") and sets_apart(text):
            passed.doubt = f"the {kind.lower()} under '{text[:40]}' count as in service"
            passed.remedy = "Move those that are not to Candidates, or delete them."
        elif kind == "BOMs" and sets_apart(text):
            passed.doubt = f"the lines under '{text[:40]}' count as installed"
            passed.remedy = "Delete those that are not, or give them a BOM of their own."
        elif kind == "Services" and not table.has("protection") and _PROTECTED.search(text):
            passed.doubt = f"the services under '{text[:40]}' count as unprotected"
            passed.remedy = "Name the scheme in the column protection."


def _is_sum(table: "Table[Any]", number: int, place: int) -> bool:
    header = table.headers.get(place)
    numeric = header is None or header.column.kind not in TEXT_KINDS
    return numeric and text_of(table.grid.spread[number][place])[:1].isdigit()


def _rows_above(table: "Table[Any]") -> list[Passed]:
    """Rows of data that were typed above the header."""
    required = [place for place, header in table.headers.items() if header.column.required]
    numeric = [place for place, h in table.headers.items() if h.column.kind not in TEXT_KINDS]
    places: list[Place] = []
    for number in islice(table.grid.rows, HEADER_WITHIN) if table.region.first else ():
        cells = table.grid.rows[number] if number < table.region.top else {}
        whole = len(required) > 1 and all(place in cells for place in required)
        if whole and any(is_number(cells.get(place)) for place in numeric):
            places += [(number, place) for place in cells]
    doubt, remedy = "it looks like a row of the table", "Move it under the header."
    return [Passed("a row above the header", places, doubt=doubt, remedy=remedy, remark=True)]


def _column(table: "Table[Any]", place: int) -> Passed:
    title = table.titles.get(place, "")
    rows = [(number, cells) for number, cells in table.data if place in cells]
    places = [each for each in table.region.head.places if each[1] == place]
    places += [(number, place) for number, _ in rows]
    what = f"unknown column '{title}'" if title else f"column {letter(place)}, with no header,"
    passed = Passed(what, places, (), title, quiet=not rows or title == "help")
    passed.remedy = "Give it the header of a known column."
    if table.has("members"):
        passed.remedy = "If it holds more members, head it members too."
    if title.startswith("#"):
        return passed
    passed.suspects = [(n, place) for n, cells in rows if not _repeats_row(table, cells, place)]
    texts = [text_of(cells[place]) for _, cells in rows]
    if all(map(is_number, texts)):  # the header itself may be an item, with its quantities below
        passed.suspects = [*passed.suspects, (table.region.top, place)]
    if not rows:
        return passed
    kind = table.region.kind.name
    protected = [c for c in columns_of(table.row_type) if c.kind in ("scheme", "redundancy")]
    if place in table.doubts:
        passed.what, passed.doubt = f"column '{title or letter(place)}'", table.doubts[place]
        passed.remedy = "Correct that, or delete the column."
    elif remedy := meant_column(title, table.row_type):
        passed.doubt, passed.remedy = "its header is like a known one", remedy
    elif protected and not table.has(protected[0].name) and any(map(is_protection, texts)):
        passed.remedy = f"Did you mean '{protected[0].name}'?"
    elif kind in ("Links", "Nodes") and (index := first_not_in_service(title, texts)) is not None:
        cell = address(rows[index][0], place)
        passed.doubt = f"cell {cell} says '{texts[index][:40]}', but its row counts"
        passed.remedy = "Move what is not in service to Candidates, or delete it."
    elif (sign := suspicion_about(kind, title, texts)) and not _is_outranked(table, title):
        passed.doubt, passed.remedy = sign.doubt, sign.remedy
    elif not title and any(map(is_number, texts)) and not _counts_rows(texts):
        passed.doubt = "it holds numbers"
    return passed


def _is_outranked(table: "Table[Any]", title: str) -> bool:
    """Closed beside Resolved, say: it is understood, and the better one is read."""
    header = read_header(title, table.row_type)
    return header is not None and header.rank < PADDED and header.column.kind == "date"


def _counts_rows(texts: list[str]) -> bool:
    counts = (list(map(str, range(first, first + len(texts)))) for first in (0, 1))
    return len(texts) > 1 and texts in counts


def _repeats_row(table: "Table[Any]", cells: Cells, place: int) -> bool:
    """A node's city, or a link's description, may only repeat what its row is named by."""
    text = text_of(cells[place]).casefold()
    keys = (i for i, header in table.headers.items() if header.column.required and i >= 0)
    names = {
        text_of(cells.get(i)).casefold() for i in keys if table.headers[i].column.kind == "name"
    }
    return text in names or (">" not in text and names.issuperset(pieces_of(text)))
