"""A calculation table's block diagram, in Excel's own shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from netavail.model.notation.text import escape_for_terminal
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.report.blocks import layout_of
from netavail.report.excel.book import INK, Workbook
from netavail.report.fields import format_value

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import Calculation

_WIDEST, _HIGH, _GAP, _END = 210, 62, 12, 90  # pixels
_MANY = "Working route, or any other\n(see the cut sets)"


def write_diagram(
    book: Workbook,
    sheet: Any,
    row: int,
    calculation: Calculation,
    ends: tuple[str, str],
    pixels: float,
) -> int:
    """All shapes hang on one tall row. Returns the next row."""
    if not calculation.columns:
        return row
    book.put(sheet, row, 0, "Block diagram", "section")
    labels = []
    for each in calculation.columns:
        minutes = format_value("amount", each.figures.down * MINUTES_PER_YEAR, {})
        labels.append(f"{escape_for_terminal(each.heading)}\n{minutes} min/year")
    paths = calculation.paths
    if not paths:
        labels = [
            label if column.common else _MANY
            for label, column in zip(labels, calculation.columns, strict=True)
        ]
        paths = [list(range(len(labels)))]
    layout = layout_of(paths)
    wide = min(_WIDEST, (pixels - 2 * _END) / max(layout.width, 1))
    high = min(_HIGH + (14 if wide < 130 else 0), 530 / layout.height)

    def box(x: float, y: float, width: float, height: float, text: str = "", **looks: Any) -> None:
        place = {"x_offset": round(x), "y_offset": round(y) + 4, "object_position": 2}
        size = {"width": max(2, round(width)), "height": max(2, round(height))}
        plain = {
            "line": {"none": True},
            "fill": {"none": True},
            "align": {"vertical": "middle", "horizontal": "center", "text": "center"},
            "font": {"size": 9 if wide > 130 else 7},
        }
        sheet.insert_textbox(row + 1, 0, text, place | size | plain | looks)

    for x, y, to_x, to_y in layout.wires:
        if (to_x - x) + (to_y - y) > 1e-9:
            at = _END + wide * x - 1, high * y - 1
            box(*at, wide * (to_x - x) + 2, high * (to_y - y) + 2, fill={"color": INK})
    for column, x, y in layout.blocks:
        at = _END + wide * (x - 0.5) + _GAP / 2, high * (y - 0.5) + _GAP / 2
        looks: dict[str, Any] = {"fill": {"color": "#EAF0F5"}, "line": {"color": INK}}
        box(*at, wide - _GAP, high - _GAP, labels[column], **looks)
    middle = high * layout.height / 2
    for x, name in zip((0, _END + wide * layout.width), ends, strict=True):
        box(
            x, middle - 25, _END, 50, escape_for_terminal(name)[:40], font={"size": 9, "bold": True}
        )
    sheet.set_row_pixels(row + 1, high * layout.height + 14)
    return row + 2
