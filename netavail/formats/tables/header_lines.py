"""A header's further lines: its second line, a row of units, a row of column numbers."""

import re
from itertools import islice
from typing import NamedTuple

from netavail.formats.containers.cells import Cells, Grid, Place, text_of
from netavail.formats.headers.columns import read_header, split_unit
from netavail.formats.headers.kinds import Kind, is_known_header, is_plain_header
from netavail.model.notation.units import conversion_factor, currency_factor, is_unit
from netavail.model.schema.columns import TEXT_KINDS

_NO_UNIT = re.compile(r"[-–—]*|text|pcs|stk|units?|einheit|unité|unidad", re.IGNORECASE)


class HeaderLines(NamedTuple):
    titles: dict[int, str]  # each column's lines in one: Length (km)
    places: list[Place]
    numbering: list[Place]  # the row of column numbers


def header_lines(grid: Grid, top: int, cells: Cells, kind: Kind | None) -> HeaderLines:
    """While the `kind` is not known, only a second line is joined on."""
    titles = {place: text_of(cell) for place, cell in cells.items()}
    head = HeaderLines(titles, [(top, place) for place in cells], [])
    columns = range(min(cells), max(cells) + 1)
    for number in range(top + 1, top + 4):
        below = {i: cell for i, cell in grid.spread.get(number, {}).items() if i in columns}
        texts = {i: text_of(cell) for i, cell in below.items()}
        places = [(number, place) for place in below]
        # A cell merged from above repeats its title.
        new = {i: text for i, text in texts.items() if below[i] != cells.get(i)}
        if not new:
            break
        if kind and _are_units(new, titles, kind):
            titles |= {i: _with_unit(titles.get(i, ""), text) for i, text in new.items()}
            head.places.extend(places)
        elif kind and _are_column_numbers(grid, number, texts, titles, kind):
            head.numbering.extend(places)
        elif number == top + 1 and len(new) < len(texts) and _is_merged_down(grid, top, below):
            titles |= {i: _joined(titles.get(i, ""), text) for i, text in new.items()}
            head.places.extend(places)
        else:
            break
    return head


def _is_merged_down(grid: Grid, top: int, below: Cells) -> bool:
    only_text = all(isinstance(cell, str) for cell in below.values())
    return only_text and any(area[:2] == (top, top + 1) for area in grid.merged)


def _bare(text: str) -> str:
    return re.sub(r"^(in|en) ", "", text.strip("()[]"))


def _are_units(texts: dict[int, str], titles: dict[int, str], kind: Kind) -> bool:
    units = {i: _bare(text) for i, text in texts.items() if not _NO_UNIT.fullmatch(_bare(text))}
    if not units or not all(is_unit(unit) or currency_factor(unit) for unit in units.values()):
        return False
    headers = (
        read_header(_with_unit(titles.get(i, ""), u), kind.row_type) for i, u in units.items()
    )
    return not any(header and header.column.kind in TEXT_KINDS for header in headers)


def _with_unit(title: str, text: str) -> str:
    unit = _bare(text)
    said = any(each == unit or conversion_factor(each, unit) == 1 for each in split_unit(title)[1])
    return title if said or _NO_UNIT.fullmatch(unit) else f"{title} ({unit})".strip()


def _joined(upper: str, lower: str) -> str:
    both = f"{upper} {lower}".strip()
    if is_plain_header(both):
        return both
    if is_unit(_bare(lower)) and lower not in ("A", "FIT"):
        return _with_unit(upper, lower)
    return next(filter(is_known_header, (both, lower, upper)), both)


def _are_column_numbers(
    grid: Grid, number: int, texts: dict[int, str], titles: dict[int, str], kind: Kind
) -> bool:
    """1, 2, 3 under every title; unless the names in the rows below are numbers too."""
    counted = [str(count) for count in range(1, len(titles) + 1)]
    if [text.strip("()[].") for text in texts.values()] != counted:
        return False
    headers = {place: read_header(title, kind.row_type) for place, title in titles.items()}
    named = [i for i, header in headers.items() if header and header.column.kind == "name"]
    named = [place for place in named if place in texts]
    later = list(islice((cells for row, cells in grid.rows.items() if row > number), 3))
    columns = ([text_of(cells[place]) for cells in later if place in cells] for place in named)
    return any(2 * sum(map(str.isdigit, names)) < len(names) for names in columns)
