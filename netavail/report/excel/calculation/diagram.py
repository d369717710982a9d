"""A calculation table's block diagram, drawn with Excel's text boxes. Lengths are in pixels.

A *calculation table* is the sheet that works out one service's figures. A *block* is a set of
elements in series, and is one of the calculation's `columns`. A *common* block lies on every path
of the service.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from netavail.model.notation.text import escape_for_terminal
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.report.blocks import Layout, layout_of
from netavail.report.excel.book import MOVE_BUT_DO_NOT_SIZE
from netavail.report.excel.sheet import Sheet
from netavail.report.excel.styles import HEADING_COLOUR, SHADED_COLOUR
from netavail.report.fields import format_minutes

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import Calculation

# A slot is a block with the room around it, which is the unit of a `Layout`.
_WIDEST_SLOT = 210
_NARROW_SLOT = 130  # A narrower slot has smaller type, and room for one more line.
_SLOT_HEIGHT = 62
_LINE_HEIGHT = 14
_BLOCK_GAP = 12
_WIRE_WIDTH = 2
_END_WIDTH = 90  # for the name of the node at either end
_END_HEIGHT = 50
_LONGEST_END_NAME = 40  # letters
_MOST_HEIGHT = 530  # All boxes hang on one row, and Excel has no row much higher.
_TOP_MARGIN = 4
_ANY_ROUTE = "Working route, or any other\n(see the cut sets)"


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


def write_diagram(
    sheet: Sheet, row: int, calculation: Calculation, ends: tuple[str, str], width_px: float
) -> int:
    """Draw the diagram between the names of the service's two `ends`, and return the next free row.

    A service of which nothing can fail gets no diagram. A service with too many paths to list gets
    its blocks in series, where one block stands for all its routes.
    """
    if not calculation.columns:
        return row
    labels = []
    for block in calculation.columns:
        # `paths` is empty if the service has too many to list.
        if calculation.paths or block.is_common:
            minutes = format_minutes(block.figures.unavailability * MINUTES_PER_YEAR)
            labels.append(f"{escape_for_terminal(block.heading)}\n{minutes} min/year")
        else:
            labels.append(_ANY_ROUTE)
    all_in_series = [list(range(len(labels)))]
    layout = layout_of(calculation.paths or all_in_series)
    sheet.write(row, 0, "Block diagram", "section")
    drawing = _Drawing(sheet, row + 1, layout, width_px)
    drawing.draw_wires()
    drawing.draw_blocks(labels)
    drawing.draw_ends(*ends)
    return row + 2


class _Drawing:
    """Draws a layout on one row, which it makes high enough."""

    def __init__(self, sheet: Sheet, row: int, layout: Layout, width_px: float) -> None:
        self._worksheet = sheet.worksheet
        self._row = row
        self._layout = layout
        self._slot_width = min(_WIDEST_SLOT, (width_px - 2 * _END_WIDTH) / max(layout.width, 1))
        is_narrow = self._slot_width < _NARROW_SLOT
        self._font_size = 7 if is_narrow else 9
        wanted_height = _SLOT_HEIGHT + _LINE_HEIGHT if is_narrow else _SLOT_HEIGHT
        self._slot_height = min(wanted_height, _MOST_HEIGHT / layout.height)
        self._worksheet.set_row_pixels(row - 1, self._slot_height * layout.height + _LINE_HEIGHT)

    def draw_wires(self) -> None:
        """Draw each wire as a thin, filled box, since XlsxWriter has no lines."""
        for wire in self._layout.wires:
            across = wire.end_x - wire.start_x
            down = wire.end_y - wire.start_y
            if across + down <= 1e-9:  # A branch as wide as its group needs no wire to the rail.
                continue
            box = _Box(
                left=self._x(wire.start_x) - _WIRE_WIDTH / 2,
                top=self._slot_height * wire.start_y - _WIRE_WIDTH / 2,
                width=self._slot_width * across + _WIRE_WIDTH,
                height=self._slot_height * down + _WIRE_WIDTH,
            )
            self._draw_box(box, "", fill={"color": HEADING_COLOUR})

    def draw_blocks(self, labels: list[str]) -> None:
        """Draw each block with its label, over the wire that runs through it."""
        for block, centre_x, centre_y in self._layout.blocks:
            box = _Box(
                left=self._x(centre_x - 0.5) + _BLOCK_GAP / 2,
                top=self._slot_height * (centre_y - 0.5) + _BLOCK_GAP / 2,
                width=self._slot_width - _BLOCK_GAP,
                height=self._slot_height - _BLOCK_GAP,
            )
            self._draw_box(
                box, labels[block], fill={"color": SHADED_COLOUR}, line={"color": HEADING_COLOUR}
            )

    def draw_ends(self, start_name: str, end_name: str) -> None:
        """Write the names of the service's ends, to the left and the right of the diagram."""
        top = (self._slot_height * self._layout.height - _END_HEIGHT) / 2
        for left, name in ((0, start_name), (self._x(self._layout.width), end_name)):
            text = escape_for_terminal(name)[:_LONGEST_END_NAME]
            self._draw_box(
                _Box(left, top, _END_WIDTH, _END_HEIGHT), text, font={"size": 9, "bold": True}
            )

    def _x(self, slots: float) -> float:
        """Return the pixels from the sheet's left edge to a position in the layout."""
        return _END_WIDTH + self._slot_width * slots

    def _draw_box(self, box: _Box, text: str, **looks: dict[str, Any]) -> None:
        """Insert a text box, which has no outline and no fill unless the `looks` give them."""
        options = {
            "x_offset": round(box.left),
            "y_offset": round(box.top) + _TOP_MARGIN,
            "width": max(_WIRE_WIDTH, round(box.width)),
            "height": max(_WIRE_WIDTH, round(box.height)),
            "object_position": MOVE_BUT_DO_NOT_SIZE,
            "line": {"none": True},
            "fill": {"none": True},
            "align": {"vertical": "middle", "horizontal": "center", "text": "center"},
            "font": {"size": self._font_size},
        }
        self._worksheet.insert_textbox(self._row - 1, 0, text, options | looks)
