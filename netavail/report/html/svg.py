"""Charts as SVG."""

from collections.abc import Callable, Iterator
from math import log10

from markupsafe import Markup, escape

from netavail.report.axes import MISS, colour, drawable, ticks, values_of
from netavail.report.document import Chart

_WIDTH, _RIGHT = 900, 870
_DOTS = (
    "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "M-4-4h8v8h-8z",
    "M0-6l6 10h-12z",
    "M0-6l6 6-6 6-6-6z",
)
_DASHES = ("", "7 4", "2 3", "10 3 2 3")


def _scale(marks: list[float], log: bool, start: float, end: float) -> Callable[[float], float]:
    on = log10 if log else float
    return lambda v: (
        start + (end - start) * max(0, on(v) - on(marks[0])) / (on(marks[-1]) - on(marks[0]))
    )


def _label(value: float) -> str:
    return (
        f"{value:,.10g}"
        if not value or 1e-3 <= abs(value) < 1e8
        else f"{value:.1e}".replace(".0e", "e")
    )


def _text(x: float, y: float, text: object, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(text)}</text>'


def _upright_grid(
    marks: list[float], x: Callable[[float], float], bottom: float, title: str
) -> Iterator[str]:
    for mark in marks[:: len(marks) // 13 + 1]:
        yield f'<path class="grid" d="M{x(mark):.1f} 8V{bottom}"/>' + _text(
            x(mark), bottom + 16, _label(mark)
        )
    yield _text((x(marks[0]) + x(marks[-1])) / 2, bottom + 38, title)


def _dot(index: int, name: str) -> str:
    """A shape for each series, so that colour is not all that tells them apart."""
    return "M-1.5 -8h3v16h-3z" if name == "Target" else _DOTS[index % len(_DOTS)]


def _key(chart: Chart, index: int, name: str) -> str:
    paint, label = colour(index, name), escape(chart.say(name))
    if not chart.dotted:
        return f'<span><i style="background:{paint}"></i>{label}</span>'
    dot = f'<path d="{_dot(index, name)}" fill="{paint}"/>'
    return f'<span><svg class="key" viewBox="-8 -8 16 16">{dot}</svg>{label}</span>'


def _bars(chart: Chart) -> tuple[list[str], float]:
    stacked = chart.kind == "tornado"
    thick = 16 if stacked or len(chart.series) == 1 else 6 if chart.dotted else 9
    band = thick * (1 if stacked else len(chart.series)) + 9
    bottom, marks = 12 + band * len(chart.x), ticks(values_of(chart), log=chart.log)
    x = _scale(marks, log=chart.log, start=270, end=_RIGHT)
    parts, zero = (
        list(_upright_grid(marks, x, bottom, chart.axis_title)),
        x(marks[0] if chart.log else 0),
    )
    for row, category in enumerate(map(str, chart.x)):
        top, missed = 12 + band * row, bool(chart.marked) and chart.marked[row]
        label = ("✖ " if missed else "") + (category if len(category) < 40 else category[:37] + "…")
        parts.append(_text(262, top + band / 2, label, "end", ('class="missed"' if missed else "")))
        if chart.dotted:
            parts.append(f'<path class="guide" d="M270 {top + band / 2 - 4}H{_RIGHT}"/>')
        for index, (name, series) in enumerate(chart.series.items()):
            if drawable(value := series[row], log=chart.log):
                fill = MISS if missed and name in ("Down time", "After") else colour(index, name)
                y = top if stacked else top + thick * index
                if chart.dotted:
                    at = f"translate({x(value):.1f} {top + band / 2 - 4})"
                    parts.append(
                        f'<path class="dot" transform="{at}" d="{_dot(index, name)}" fill="{fill}">'
                        f"<title>{escape(chart.say(name))}: {value:.4g}</title></path>"
                    )
                    continue
                parts.append(
                    f'<rect x="{min(zero, x(value)):.1f}" '
                    f'y="{y}" height="{thick - 1}" '
                    f'width="{abs(x(value) - zero):.1f}" fill="{fill}"><title>{escape(name)}: '
                    f"{value:.4g}</title></rect>"
                )
    return parts, bottom + 46


def _lines(chart: Chart) -> tuple[list[str], float]:
    across, up = ticks(chart.x, log=chart.log_x), ticks(values_of(chart), log=chart.log)
    x, y = (
        _scale(across, log=chart.log_x, start=90, end=_RIGHT),
        _scale(up, log=chart.log, start=380, end=12),
    )
    parts = list(
        _upright_grid(across, x, 380, chart.x_title + (", log scale" if chart.log_x else ""))
    )
    for mark in up:
        parts.append(
            f'<path class="grid" d="M90 {y(mark):.1f}H{_RIGHT}"/>'
            + _text(82, y(mark) + 4, _label(mark), "end")
        )
    parts.append(
        _text(
            -196,
            16,
            chart.axis_title,
            more='transform="rotate(-90)"',
        )
    )
    for index, (name, series) in enumerate(chart.series.items()):
        points = [
            (a, b) for a, b in zip(chart.x, series, strict=True) if drawable(b, log=chart.log)
        ]
        paint, course = colour(index, name), " ".join(f"{x(a):.1f},{y(b):.1f}" for a, b in points)
        parts.append(
            f'<polyline points="{course}" fill="none" stroke="{paint}" stroke-width="2" '
            f'stroke-dasharray="{_DASHES[index % 4]}"/>'
        )
        parts += [
            (
                f'<circle cx="{x(a):.1f}" cy="{y(b):.1f}" r="3" fill="{paint}">'
                f"<title>{escape(name)}: {b:.4g} at {a:.4g}</title></circle>"
            )
            for a, b in points
        ]
    return parts, 426


def figure(chart: Chart) -> Markup:
    parts, height = _lines(chart) if chart.kind == "lines" else _bars(chart)
    keys = [_key(chart, index, name) for index, name in enumerate(chart.series)]
    if len(keys) == 1:
        keys = []
    if any(chart.marked):
        keys.append(f'<span class="missed">✖ {escape(chart.say(chart.mark))}</span>')
    return Markup(
        f'<figure><h2>{escape(chart.title)}</h2><svg class="chart" role="img" '
        f'aria-label="{escape(chart.title)}" '
        f'viewBox="0 0 {_WIDTH} {height}">{"".join(parts)}</svg><figcaption '
        f'class="legend">{"".join(keys)}</figcaption></figure>'
    )
