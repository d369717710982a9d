"""The Settings sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netavail.formats.containers.cells import Cell, address, text_of
from netavail.formats.headers.columns import ON_TRIAL, Header, key_of, read_header
from netavail.formats.headers.kinds import SettingRow
from netavail.formats.tables.clues import misspelt
from netavail.formats.tables.table import Table
from netavail.formats.values.by_kind import CellContext, read_value
from netavail.formats.values.numbers import CellError
from netavail.model.problem import Origin, input_error
from netavail.model.rows.settings import Settings
from netavail.model.version import STUDY_FORMAT

_UNIT_TITLES = ("unit", "units", "einheit", "unite", "unidad")


class Entry(NamedTuple):
    """A setting that is filled in. `row` and `place` are those of its value."""

    row: int
    place: int
    name: str
    header: Header | None
    cell: Cell


def _unit_place(table: Table[SettingRow]) -> int | None:
    return next((i for i, title in table.titles.items() if key_of(title) in _UNIT_TITLES), None)


def entries(table: Table[SettingRow]) -> Iterator[Entry]:
    names, values, units = table.place_of("setting"), table.place_of("value"), _unit_place(table)
    if names is None or values is None:
        return
    for number, cells in table.data:
        if values in cells:
            name = text_of(cells.get(names))
            header = read_header(name, Settings)
            if header and header.rank >= ON_TRIAL:
                header = None
            if header and header.column.unit and units is not None and units in cells:
                header = header._replace(unit=text_of(cells[units]), assumed=False)
            yield Entry(number, values, name, header, cells[values])


def read_settings(tables: Sequence[Table[SettingRow]], mark: str) -> Settings:
    values: dict[str, Any] = {}
    cells, refused = dict[str, str](), set[str]()
    for table in tables:
        if (units := _unit_place(table)) is not None and (place := table.place_of("value")):
            table.units[place] = units
        table.enter()
        if not table.has("setting", "value"):
            message = "The columns 'setting' and 'value' are missing."
            hint = Origin(unknown_headers=table.unknown_titles).hint("value")
            table.tell(table.region.top, 0, message, "Add a header row." + hint)
        rows = dict(table.checked_rows())
        for entry in (entry for entry in entries(table) if entry.row in rows):
            if entry.header is None:
                _unknown(table, entry)
                continue
            declared = entry.header.column
            try:
                if declared.name in cells:
                    raise CellError(f"Duplicate setting '{declared.name}'.", "Remove one.")
                cells[declared.name] = address(entry.row, entry.place)
                unit = "?" if entry.header.misfit else entry.header.unit
                if (value := read_value(entry.cell, declared, CellContext(unit, mark))) is not None:
                    values[declared.attribute] = value
            except CellError as error:
                table.tell(entry.row, entry.place, error.args[0], error.args[1])
                refused.add(declared.name)
        _remarks(table)
    grid = tables[0].grid
    settings = Settings(
        **values, origin=Origin(grid.file, grid.name, "", cells, refused_cells=frozenset(refused))
    )
    if settings.format > STUDY_FORMAT:
        message = f"This study is in format {settings.format}; this netavail reads {STUDY_FORMAT}."
        raise input_error(message, "Upgrade netavail.", grid.file)
    return replace(settings, catalog=tuple(name.strip() for name in settings.catalog))


def _unknown(table: Table[SettingRow], entry: Entry) -> None:
    # A setting that was meant but is not applied would change results unseen.
    like = misspelt(entry.name, Settings)
    meant = like or "switch" in entry.name.casefold()
    remedy = f"Did you mean {like}?" if like else "`netavail new` lists the settings."
    message = f"Unknown setting '{entry.name}'."
    table.tell(entry.row, entry.place, message, remedy, "error" if meant else "warning")
    table.ledger.keep(table.grid, [(entry.row, i) for i in table.headers])


def _remarks(table: Table[SettingRow]) -> None:
    """Settings are saved without their rows, so what stands beside them is kept apart."""
    own = [place for place in table.unread_columns if table.titles.get(place) != "help"]
    table.ledger.keep(table.grid, [(row, place) for row, _ in table.data for place in own])
