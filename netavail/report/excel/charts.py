"""Native charts, with their numbers on the same sheet."""

from typing import Any

from netavail.model.notation.text import shorten
from netavail.report.axes import MISS, colour, drawable, ticks, values_of
from netavail.report.document import Chart
from netavail.report.excel.book import INK, RULE, TOP, Workbook

_DATA_COLUMN = 17
_WIDTH, _ROW = 1000, 20  # pixels
_LONGEST_TITLE = 255  # that Excel opens


def write_charts(book: Workbook, charts: list[Chart]) -> None:
    if not charts:
        return
    sheet = book.sheet("Charts", book.say("Charts"))
    sheet.set_column(_DATA_COLUMN, _DATA_COLUMN, 36)
    sheet.set_column(_DATA_COLUMN + 1, _DATA_COLUMN + 12, 16)
    row, data_row, breaks = TOP, TOP, []
    for chart in charts:
        _data(book, sheet, chart, data_row)
        per_category = 12 * len(chart.series) + 8 if chart.kind == "bars" else 28
        upright = chart.kind == "lines" or chart.dotted
        height = 520 if upright else min(900, 170 + per_category * len(chart.x))
        drawn = _drawn(book, chart, data_row)
        drawn.set_size({"width": _WIDTH, "height": height})
        sheet.insert_chart(row, 0, drawn, {"description": chart.title})
        row += height // _ROW + 2
        data_row += len(chart.x) + 3
        breaks.append(row - 1)
    sheet.print_area(0, 0, row - 2, _DATA_COLUMN - 2)
    sheet.set_portrait()
    if row > 72:
        sheet.set_h_pagebreaks(breaks[:-1])


def _data(book: Workbook, sheet: Any, chart: Chart, top: int) -> None:
    for column, heading in enumerate(
        [chart.x_title or chart.title, *map(chart.say, chart.series)], _DATA_COLUMN
    ):
        book.put(sheet, top, column, heading, "head")
    for index, x in enumerate(chart.x):
        missed = bool(chart.marked) and chart.marked[index]
        book.put(sheet, top + 1 + index, _DATA_COLUMN, f"✖ {x}" if missed else x)
        for column, series in enumerate(chart.series.values(), _DATA_COLUMN + 1):
            book.put(
                sheet,
                top + 1 + index,
                column,
                series[index] if drawable(series[index], log=chart.log) else None,
            )


def _axis(values: list[float], log: bool) -> dict[str, Any]:
    marks = ticks(values, log=log)
    small = min((abs(mark) for mark in marks if mark), default=1) < 1e-3
    return {
        "min": marks[0],
        "max": marks[-1],
        "num_format": "[=0]0;0.0E+00" if small else "General",
        "major_gridlines": {"visible": True, "line": {"color": RULE}},
        "name_font": {"bold": False},
        "crossing": "min",
    } | ({"log_base": 10} if log else {})


def _drawn(book: Workbook, chart: Chart, top: int) -> Any:
    lines = chart.kind == "lines"
    kind = {"type": "line" if chart.dotted else "bar"}
    drawn = book.workbook.add_chart(
        {"type": "scatter", "subtype": "straight_with_markers"} if lines else kind
    )
    for index, name in enumerate(chart.series):
        column, paint = _DATA_COLUMN + 1 + index, colour(index, name)
        series: dict[str, Any] = {
            "name": ["Charts", top, column],
            "categories": ["Charts", top + 1, _DATA_COLUMN, top + len(chart.x), _DATA_COLUMN],
            "values": ["Charts", top + 1, column, top + len(chart.x), column],
        }
        if lines or chart.dotted:
            shape = ("circle", "square", "triangle", "diamond")[index % 4]
            series["line"] = {"color": paint, "width": 2} if lines else {"none": True}
            series["marker"] = {
                "type": "long_dash" if name == "Target" else shape,
                "size": 6 if lines else 14 if name == "Target" else 9,
                "fill": {"color": paint},
                "border": {"color": paint},
            }
        else:
            series |= {
                "fill": {"color": paint},
                "gap": 60,
                "overlap": 100 if chart.kind == "tornado" else 0,
            }
            if name in ("Down time", "After") and any(chart.marked):
                hatched = {
                    "pattern": {
                        "pattern": "wide_upward_diagonal",
                        "fg_color": MISS,
                        "bg_color": "#FBE3DF",
                    }
                }
                series["points"] = [hatched if missed else None for missed in chart.marked]
        drawn.add_series(series)
    values = _axis(values_of(chart), log=chart.log) | {"name": chart.axis_title}
    if lines:
        drawn.set_x_axis(
            _axis(list(chart.x), log=chart.log_x) | {"name": ["Charts", top, _DATA_COLUMN]}
        )
        drawn.set_y_axis(values)
    elif chart.dotted:
        slanted = {"num_font": {"rotation": -45}} if len(chart.x) > 5 else {}
        drawn.set_x_axis({"label_position": "low", "interval_unit": 1, **slanted})
        drawn.set_y_axis(values)
    else:
        drawn.set_x_axis(values | {"crossing": 0})
        drawn.set_y_axis(
            {"reverse": True, "label_position": "low", "crossing": "max", "interval_unit": 1}
        )
    title = chart.title + (f"  (✖ {chart.say(chart.mark)})" if any(chart.marked) else "")
    title = shorten(title, _LONGEST_TITLE)
    drawn.set_title({"name": title, "name_font": {"size": 13, "color": INK}})
    drawn.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": RULE}})
    return drawn
