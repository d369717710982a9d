"""Reading the sheet Settings, which has a row for each setting: its name and its value.

A setting is declared as a column of the class `Settings`. So its name is looked up as a column's
header is, with its other spellings and its unit. Rows and columns are counted from 0.

A *grid* is the cells of one worksheet or CSV file.

The *ledger* accounts for each cell as read or not read, and collects the problems. A *remark* is a
cell of the planner's own, which a saved study keeps on its sheet Remarks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netavail.formats.containers.cells import Cell, address, text_of
from netavail.formats.headers.columns import ON_TRIAL, Header, read_header
from netavail.formats.headers.kinds import SettingRow
from netavail.formats.headers.words import key_of
from netavail.formats.tables.clues import header_probably_meant
from netavail.formats.tables.table import Table
from netavail.formats.values.by_kind import read_value
from netavail.formats.values.measures import CellContext
from netavail.formats.values.numbers import CellError
from netavail.messages import message, sentences
from netavail.model.problem import Origin, Severity, input_error
from netavail.model.rows.settings import Settings
from netavail.model.version import STUDY_FORMAT

_TITLES_OF_UNIT_COLUMN = ("unit", "units", "einheit", "unite", "unidad")
_UNIT_FROM_CELL = "?"  # tells `read_value` that the cell itself must name the unit


class KnownSetting(NamedTuple):
    """A setting whose value is filled in, but not yet read. The indices are those of `cell`."""

    row_index: int
    column_index: int
    header: Header  # which setting it is, and in which unit
    cell: Cell


class _UnknownSetting(NamedTuple):
    """A row with a value, but with a name that is no setting's. The indices are the value's."""

    row_index: int
    column_index: int
    name: str


def known_settings(table: Table[SettingRow]) -> list[KnownSetting]:
    """Return the settings that are filled in, without entering anything in the ledger.

    This is for looking at settings, such as `decimal`, before the study is read.
    """
    return [row for row in _filled_rows(table) if isinstance(row, KnownSetting)]


def _filled_rows(table: Table[SettingRow]) -> Iterator[KnownSetting | _UnknownSetting]:
    """Yield each row that has a value."""
    name_column = table.index_of_column("setting")
    value_column = table.index_of_column("value")
    unit_column = _unit_column(table)
    if name_column is None or value_column is None:
        return
    for row_index, cells in table.data_rows:
        if value_column not in cells:
            continue
        name = text_of(cells.get(name_column))
        header = read_header(name, Settings)
        # From the rank ON_TRIAL on, a name only resembles a setting's, which is not enough.
        if header is None or header.rank >= ON_TRIAL:
            yield _UnknownSetting(row_index, value_column, name)
            continue
        # For a setting that has a unit, a column of units overrules the unit in its name.
        if header.column.unit and unit_column is not None and unit_column in cells:
            header = header._replace(unit=text_of(cells[unit_column]), unit_is_assumed=False)
        yield KnownSetting(row_index, value_column, header, cells[value_column])


def _unit_column(table: Table[SettingRow]) -> int | None:
    """Return the index of the column that gives each value's unit, or None if there is none."""
    for column_index, title in table.titles.items():
        if key_of(title) in _TITLES_OF_UNIT_COLUMN:
            return column_index
    return None


def read_settings(tables: Sequence[Table[SettingRow]], decimal_mark: str) -> Settings:
    """Return the settings in one or more tables. A wrong value goes to the ledger as a problem.

    Raises:
        InputError: The study is of a later format, so nothing more of it can be trusted.
    """
    reader = _SettingsReader(decimal_mark)
    for table in tables:
        reader.read(table)
    grid = tables[0].grid
    refused = frozenset(reader.refused_names)
    origin = Origin(grid.file, grid.name, "", reader.addresses, refused_cells=refused)
    settings = Settings(**reader.values, origin=origin)
    if settings.format > STUDY_FORMAT:
        error = message("study_files.later_format", format=settings.format, newest=STUDY_FORMAT)
        raise input_error(error, file=grid.file)
    return replace(settings, catalog=tuple(name.strip() for name in settings.catalog))


class _SettingsReader:
    """Gathers the values of the settings, table by table."""

    def __init__(self, decimal_mark: str) -> None:
        self._decimal_mark = decimal_mark
        self.values: dict[str, Any] = {}  # by the attribute of Settings
        self.addresses: dict[str, str] = {}  # such as B4, by the setting's name
        self.refused_names: set[str] = set()

    def read(self, table: Table[SettingRow]) -> None:
        """Read one table's settings, and enter its cells in the ledger."""
        unit_column = _unit_column(table)
        value_column = table.index_of_column("value")
        if unit_column is not None and value_column:
            table.unit_columns[value_column] = unit_column  # so that the ledger counts it as read
        table.enter()
        if not table.has("setting", "value"):
            _report_missing_columns(table)
        # This leaves out, with an error, a CSV row that has more cells than its header.
        usable_rows = dict(table.checked_rows())
        for setting in _filled_rows(table):
            if setting.row_index not in usable_rows:
                continue
            if isinstance(setting, KnownSetting):
                self._read_value(table, setting)
            else:
                _report_unknown_setting(table, setting)
        _keep_remarks(table)

    def _read_value(self, table: Table[SettingRow], setting: KnownSetting) -> None:
        """Record one setting's value, or report why it is refused."""
        column = setting.header.column
        if column.name in self.addresses:
            duplicate = message("study_files.duplicate_setting", setting=column.name)
            table.report(setting.row_index, setting.column_index, duplicate)
            self.refused_names.add(column.name)
            return
        self.addresses[column.name] = address(setting.row_index, setting.column_index)
        # If the unit in the setting's name is of the wrong kind, the cell must give its own.
        unit = _UNIT_FROM_CELL if setting.header.has_wrong_unit else setting.header.unit
        try:
            value = read_value(setting.cell, column, CellContext(unit, self._decimal_mark))
        except CellError as error:
            table.report(setting.row_index, setting.column_index, *error.args)
            self.refused_names.add(column.name)
            return
        if value is not None:
            self.values[column.attribute] = value


def _report_missing_columns(table: Table[SettingRow]) -> None:
    """Report that a table lacks `setting` or `value`, and name the headers that it has instead."""
    error = message("study_files.settings_without_header")
    hint = Origin(unknown_headers=table.unknown_titles).hint("value")
    table.report(table.region.top, 0, error, sentences([error.remedy, hint]))


def _report_unknown_setting(table: Table[SettingRow], setting: _UnknownSetting) -> None:
    """Report a row whose name is no setting's, and keep its cells as a remark.

    It is an error if a setting seems to be meant, since leaving it out would change figures unseen.
    """
    similar_name = header_probably_meant(setting.name, Settings)
    if similar_name:
        problem = message("study_files.misspelt_setting", name=setting.name, similar=similar_name)
    else:
        problem = message("study_files.unknown_setting", name=setting.name)
    # Each protection scheme has a switch time, so there are many ways to misname one.
    seems_meant = similar_name or "switch" in setting.name.casefold()
    severity: Severity = "error" if seems_meant else "warning"
    table.report(setting.row_index, setting.column_index, problem, severity=severity)
    row_cells = [(setting.row_index, column_index) for column_index in table.headers]
    table.ledger.keep(table.grid, row_cells)


def _keep_remarks(table: Table[SettingRow]) -> None:
    """Keep the planner's own cells beside the settings for the sheet of remarks.

    A saved study gets a new sheet Settings, with netavail's column `help`, so they would be lost.
    """
    remark_columns = [index for index in table.unread_columns if table.titles.get(index) != "help"]
    remarks = [(row_index, index) for row_index, _ in table.data_rows for index in remark_columns]
    table.ledger.keep(table.grid, remarks)
