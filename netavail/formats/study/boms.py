"""BOMs as people lay them out: a name given once, a sheet for each, or a column for each."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from netavail.formats.containers.cells import Cell, Cells, letter, text_of
from netavail.formats.headers.columns import ON_TRIAL, Header, read_header
from netavail.formats.headers.kinds import kind_named
from netavail.formats.tables.clues import is_label
from netavail.formats.tables.regions import Region
from netavail.formats.tables.row_rules import is_ditto
from netavail.formats.tables.table import Table
from netavail.formats.values.by_kind import CellContext
from netavail.formats.values.numbers import CellError
from netavail.model.rows.catalog import BomLine, Item
from netavail.model.schema.columns import columns_of, normalise_name

_BOM, _ITEM, _QUANTITY = columns_of(BomLine)[:3]
_NO_COLUMN = -1  # the place of a BOM's name, in a table that has no column for it
_WORDS = r"(?:boms?|bills? of materials?|stückliste|nomenclature|lista de materiales)"
_DECORATION = re.compile(rf"^{_WORDS}(?: for)?[\s_:.-]+|[\s_:.-]+{_WORDS}$|:$", re.IGNORECASE)


def bom_name(text: str, wanted: Collection[str]) -> str:
    """A title or a sheet's name as a BOM's. `wanted` are those in use, in lower case."""
    return text if text.casefold() in wanted else _DECORATION.sub("", text)


def name_from_outside(region: Region, wanted: Collection[str]) -> str:
    """The BOM that a table's title or its sheet's name stands for."""
    texts = [region.caption[1]] if region.caption else []
    texts.append(text_of(region.grid.name))
    names = [bom_name(text, wanted) for text in texts]
    used = [name for name in names if name.casefold() in wanted]
    return next(iter(used or [name for name in names if not kind_named(name)]), "")


def fill_in_names(table: Table[BomLine], wanted: Collection[str]) -> None:
    """Give each line its BOM: that of the line or heading above, or else of the whole table."""
    region, place = table.region, table.place_of("bom")
    name: Cell = name_from_outside(region, wanted)
    fixed = place is None and text_of(name).casefold() in wanted
    if place is not None and not region.caption and text_of(name).casefold() not in wanted:
        name = ""
    source = region.caption[0] if region.caption and text_of(name) in region.caption[1] else None
    lines, before = dict(table.data), 0
    column = _NO_COLUMN if place is None else place
    for number, cells in region.rows:
        if table.passed.get(number) == "heading" and not fixed:
            if place is None or place in cells or number in region.grid.banners:
                name = bom_name(text_of(*cells.values()), wanted)
                source, before = (number, min(cells)), 0
        elif column in lines.get(number, ()) and not is_ditto(lines[number][column]):
            name, source, before = lines[number][column], None, number
        elif number in lines and name:
            if place is not None and before and number > before + 1:
                message = f"This line has no BOM; it is taken to go on with '{text_of(name)}'."
                table.tell(number, place, message, "Name its BOM, after a gap.", "warning")
            lines[number][column], before = name, number
            table.ledger.read(table.grid, [source] if source else [])
    if any(_NO_COLUMN in cells for cells in lines.values()):
        table.headers[_NO_COLUMN] = Header(_BOM, "", 0)


def warn_of_repeats(tables: list[Table[BomLine]]) -> None:
    """A BOM that has the same item in two tables may be there in two versions."""
    first: dict[tuple[str, ...], Table[BomLine]] = {}
    for table in tables:
        places = [place for name in ("bom", "item") if (place := table.place_of(name)) is not None]
        for number, cells in table.data if len(places) == 2 else ():
            bom, item = (text_of(cells.get(place)) for place in places)
            if first.setdefault((bom.casefold(), item.casefold()), table) is not table:
                message = f"An earlier table has '{item}' in the BOM '{bom}' too; both count."
                remedy = "If they are two versions, delete or rename one."
                table.tell(number, places[1], message, remedy, "warning")
                break


def is_wide(table: Table[BomLine]) -> bool:
    """Items down the side, and a column for each BOM."""
    columns = {h.column.name for h in table.headers.values() if h.rank < 2 * ON_TRIAL}
    return table.has("item") and not columns & {"bom", "quantity"}


def widen(table: Table[BomLine]) -> None:
    """Mark as a BOM's quantities every column that is not about the item or its lines."""
    item = table.place_of("item")
    # Only by their own names: "Protection" may well be a BOM.
    table.headers = {p: h for p, h in table.headers.items() if p == item or h.rank <= 1}
    for place, title in table.titles.items():
        header = read_header(title, Item)
        of_item = header and (header.rank < ON_TRIAL or header.column.name != "item")
        own = of_item or is_label(title) or normalise_name(title) == "sum" or title.startswith("#")
        if place not in table.headers and not own:
            table.headers[place] = Header(_QUANTITY, "", 0)


def read_wide(table: Table[BomLine], mark: str) -> list[BomLine]:
    table.enter()
    boms = [place for place, header in table.headers.items() if header.column == _QUANTITY]
    others = {h.column.name: place for place, h in table.headers.items() if place not in boms}
    for index, place in enumerate(boms):
        if table.titles[place] in (table.titles[earlier] for earlier in boms[:index]):
            message = f"Duplicate BOM '{table.titles[place]}'."
            table.tell(table.region.top, place, message, "Rename one.")

    def value(cells: Cells, number: int, place: int) -> Any:
        try:
            found = table.value(number, cells, place, CellContext("", mark))
            if found is None and table.headers[place].column == _ITEM:
                raise CellError("The value of item is missing.", "Fill it in, or clear the row.")
        except CellError as error:
            table.tell(number, place, error.args[0], error.args[1])
            return None
        return found

    lines = []
    for number, cells in table.checked_rows():
        values = {name: value(cells, number, place) for name, place in others.items()}
        row = {name: each for name, each in values.items() if each is not None}
        for place in boms:
            if (quantity := value(cells, number, place)) is None or "item" not in row:
                continue
            own = {name: each for name, each in quantity._asdict().items() if each is not None}
            if any(row.get(name, each) != each for name, each in own.items()):
                table.tell(number, place, "This contradicts another cell of its row.", "Keep one.")
            letters = {name: letter(p) for name, p in (others | dict.fromkeys(own, place)).items()}
            origin = table.origin(number, cells, letters | {"bom": letter(place)})
            origin = replace(origin, unknown_cells=()) if table.shared else origin
            lines.append(BomLine(table.titles[place], **(row | own), origin=origin))
    return lines
