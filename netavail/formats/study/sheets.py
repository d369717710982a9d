"""The tables of a workbook or CSV folder, sorted by the sheet of a study that they belong to.

A *grid* is one worksheet or CSV file as it was saved, under whatever name. A *table* is a header
with the rows under it, and a grid may hold several. A *sheet* is one of the parts that a study
has, such as Links or Catalog; its rows may come from several tables.

`sheet_finder.py` fills a `Sheets`, and `sheet_reader.py` turns it into the study's rows.

A *BOM* is a bill of materials.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from netavail.formats.containers.cells import Grid, text_of
from netavail.formats.study.settings import KnownSetting, known_settings
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.table import Table
from netavail.model.schema.columns import Column

ColumnTest = Callable[[Column], bool]


@dataclass
class Sheets:
    """The tables that were found for each sheet of a study.

    Attributes:
        ledger: The record of which cells are read, and of every problem so far.
        tables: The tables, by the name of their sheet, such as "Links".
        unreadable: The sheets whose file is there but cannot be read.
        wide_boms: The tables of BOMs that have a column for each BOM (see `wide_boms.py`).
        decimal_marks: The decimal mark with which each table was read, or "" if none is known.
    """

    ledger: Ledger
    tables: dict[str, list[Table[Any]]] = field(default_factory=lambda: defaultdict(list))
    unreadable: set[str] = field(default_factory=set)
    wide_boms: list[Table[Any]] = field(default_factory=list)
    decimal_marks: dict[Table[Any], str] = field(default_factory=dict)

    def tables_of(self, sheet_name: str) -> list[Table[Any]]:
        """Return the tables of one sheet. The list is empty if the study lacks that sheet."""
        return self.tables.get(sheet_name, [])

    def all_tables(self) -> list[Table[Any]]:
        """Return the tables of all sheets."""
        return [table for tables in self.tables.values() for table in tables]

    def tables_on(self, grid: Grid) -> list[Table[Any]]:
        """Return the tables that stand on one worksheet or CSV file."""
        return [table for table in self.all_tables() if table.grid is grid]

    def has_rows(self, sheet_name: str) -> bool:
        """Return whether any table of a sheet has a row under its header."""
        return any(table.region.rows for table in self.tables_of(sheet_name))

    def settings(self) -> list[KnownSetting]:
        """Return the settings that are filled in, with their values not yet read."""
        tables = self.tables_of("Settings")
        return [setting for table in tables for setting in known_settings(table)]

    def setting_text(self, name: str) -> str:
        """Return a setting's value as it was typed, or "" if it is not filled in.

        This is for the few settings, such as `decimal`, that are needed to read the others.
        """
        for setting in self.settings():
            if setting.header.column.name == name:
                return text_of(setting.cell)
        return ""

    def texts_in(self, is_wanted: ColumnTest) -> set[str]:
        """Return the text, in lower case, of every cell in the wanted columns and settings.

        This shows which names the study refers to, before its rows are read.
        """
        texts = texts_in_columns(self.all_tables(), is_wanted)
        for setting in self.settings():
            if is_wanted(setting.header.column):
                texts.add(text_of(setting.cell).casefold())
        return texts

    def used_bom_names(self) -> set[str]:
        """Return the names, in lower case, of the BOMs that any row or setting refers to."""
        # `refers_to` is the sheet whose names a column holds.
        return self.texts_in(lambda column: column.refers_to == "BOMs")


def texts_in_columns(tables: Iterable[Table[Any]], is_wanted: ColumnTest) -> set[str]:
    """Return the text, in lower case, of every cell in the wanted columns of some tables."""
    texts = set()
    for table in tables:
        for column_index, header in table.headers.items():
            if not is_wanted(header.column):
                continue
            is_bom_column = header.column.name == "bom"
            for _, cells in table.region.rows:
                # A cell alone in its row may be a heading, which names nothing but a BOM.
                if column_index in cells and (len(cells) > 1 or is_bom_column):
                    texts.add(text_of(cells[column_index]).casefold())
    return texts
