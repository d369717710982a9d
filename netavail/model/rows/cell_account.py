"""What reading made of each sheet, and what it left for the planner's own use."""

from typing import NamedTuple

Value = str | float | None


class CellAccount(NamedTuple):
    """Each of a sheet's filled cells is counted once: read, passed over or not understood."""

    file: str
    sheet: str
    read: int
    passed_over: int
    not_understood: int
    lines: tuple[str, ...]  # what is in each class


class UnreadSheet(NamedTuple):
    """Cells that are not read, but are written again when the study is saved."""

    name: str
    rows: list[list[Value]]
