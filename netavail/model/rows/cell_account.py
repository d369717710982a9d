"""What the reader made of each sheet, and what it left for the planner's own use."""

from typing import NamedTuple

Value = str | float | None  # what a cell holds


class CellAccount(NamedTuple):
    """Shows that no cell of a sheet was lost, by counting each filled cell in one of three classes.

    A cell was `read` into the study, `passed_over` for a known reason (a title or a remark, say),
    or `not_understood`.
    """

    file: str
    sheet: str
    read: int
    passed_over: int
    not_understood: int
    lines: tuple[str, ...]  # lines of text that say which cells are in each class


class UnreadSheet(NamedTuple):
    """Cells that are not read, but are written again when the study is saved."""

    name: str
    rows: list[list[Value]]
