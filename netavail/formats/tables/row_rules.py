"""Which rows of a table are data, and by which rule the others are passed over."""

import re
from collections.abc import Mapping
from functools import cached_property
from math import isclose

from netavail.formats.containers.cells import Cell, Cells, text_of
from netavail.formats.headers.columns import Header
from netavail.formats.tables.clues import pieces_of
from netavail.formats.tables.regions import Region
from netavail.formats.values.numbers import CellError, read_number
from netavail.model.rows.catalog import Item
from netavail.model.schema.columns import Row

_TOTAL = re.compile(
    r"(sub[ -]?|sous[ -]|grand )?total(s|es)?\b.*|(sum|summe|zwischensumme|gesamt|insgesamt"
    r"|gesamtsumme|ergebnis|gesamtergebnis|teilergebnis|somme|suma):?|Σ",
    re.IGNORECASE,
)
REMARK = re.compile(
    r"#|\*+ |(notes?|remarks?|source|comments?|hinweis|anmerkung|bemerkung|quelle|remarque|nota"
    r"|fuente) ?:",
    re.IGNORECASE,
)
_DITTO_MARKS = ('"', "''", "〃", "„", "“", "”", '-"-', '- " -', "»")
_DITTO_WORDS = ("ditto", "dito", "dto.", "do.", "idem", "ídem", "same as above", "as above")


def is_ditto(cell: Cell) -> bool:
    if not isinstance(cell, str) or len(cell) > 15:
        return False
    return cell.strip() in _DITTO_MARKS or cell.strip().casefold() in _DITTO_WORDS


class RowRules:
    def __init__(self, region: Region, headers: Mapping[int, Header], row_type: type[Row]) -> None:
        self.region, self.headers, self.row_type = region, headers, row_type
        required = [(place, h.column) for place, h in headers.items() if h.column.required]
        self.names = [place for place, column in required if column.kind in ("name", "list")]
        self.needs_more = len({column.name for _, column in required}) > 1 or row_type is Item

    def rule_for(self, index: int) -> str:
        """total, remark or heading; or nothing, for data."""
        number, cells = self.region.rows[index]
        first = next(iter(cells.values()))
        if number in self.region.grid.total_rows or self._is_total(index):
            return "total"
        if len(cells) > 1 or not isinstance(first, str):
            return ""
        if REMARK.match(text_of(first)):
            return "remark"
        if number in self.region.grid.banners:
            return "heading"
        last = index == len(self.region.rows) - 1 and not self.region.continued
        # An item that is passed over by mistake shows up as unknown wherever it is used.
        if self.row_type is Item and not last:
            return "heading"
        place = min(cells)
        names_a_bom = place in self.names and self.headers[place].column.name == "bom"
        if not names_a_bom and (place > min(self.headers, default=0) or self._like_a_name(cells)):
            return ""
        if place in self.names and not self.needs_more:
            return ""
        if not last:
            return "heading"
        apart = index > 0 and self.region.rows[index - 1][0] < number - 1
        return "remark" if apart or len(first.split()) > 2 else ""

    def _is_total(self, index: int) -> bool:
        cells = self.region.rows[index][1]
        first = next(iter(cells.values()))
        names = {text_of(cells.get(place)) for place in self.names}
        if isinstance(first, str) and _TOTAL.fullmatch(label := text_of(first)):
            # A customer called Total has a whole row; a sum has no other names in it.
            last = index == len(self.region.rows) - 1
            return names <= {"", label} and ("" in names or (last and len(self.names) <= 1))
        return names == {""} and index > 1 and self._adds_up(index)

    def _adds_up(self, index: int) -> bool:
        rows = self.region.rows
        if index < len(rows) - 1:
            return False
        return all(
            (total := _amount(cell)) is not None
            and isclose(total, sum(_amount(cells.get(place)) or 0 for _, cells in rows[:index]))
            for place, cell in rows[index][1].items()
        )

    def _like_a_name(self, cells: Cells) -> bool:
        """Whether a lone text is rather a row left unfinished: L5 among L1 to L4, or A-B."""
        ((place, cell),) = cells.items()
        if place not in self.headers:
            return False
        shapes, names = self._entries
        text = text_of(cell).casefold()
        return _shape(text) in shapes or names.issuperset(pieces_of(text))

    @cached_property
    def _entries(self) -> tuple[set[str], set[str]]:
        rows = (cells for _, cells in self.region.rows if len(cells) > 1)
        names = {text_of(cells.get(place)).casefold() for cells in rows for place in self.names}
        return set(map(_shape, names)), names


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _amount(cell: Cell) -> float | None:
    try:
        return float(read_number(cell, ".").value)
    except CellError:
        return None
