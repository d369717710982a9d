"""Chart axes and colours, shared by Excel and HTML."""

from collections.abc import Iterable
from math import ceil, floor, isfinite, log10

from netavail.report.document import Chart

# Told apart with any kind of colour vision.
COLOURS = (
    "#1F6FA8",
    "#E69F00",
    "#009E73",
    "#8E5EA2",
    "#56B4E9",
    "#B8860B",
    "#CC79A7",
    "#17405E",
    "#7A9A01",
    "#777777",
)
TARGET, MISS = "#6B7882", "#C0392B"


def colour(index: int, name: str) -> str:
    return TARGET if name == "Target" else COLOURS[index % len(COLOURS)]


def values_of(chart: Chart) -> list[float]:
    return [value for series in chart.series.values() for value in series]


def drawable(value: float, log: bool) -> bool:
    return isfinite(value) and (value > 0 or not log)


def ticks(values: Iterable[float], log: bool) -> list[float]:
    """Round numbers that span the values."""
    shown = [value for value in values if drawable(value, log=log)] or [1.0]
    if log:
        high = ceil(log10(max(shown)))
        low = max(high - 24, floor(log10(min(shown) * 0.9)))
        return [10.0**power for power in range(low, high + 1)]
    least, most = min(0.0, *shown), max(0.0, *shown)
    rough = (most - least) / 6 or 1.0
    step = next(s for m in (1, 2, 5, 10) if (s := m * 10.0 ** floor(log10(rough))) >= rough)
    return [
        n * step
        for n in range(floor(least / step), max(ceil(most / step), floor(least / step) + 1) + 1)
    ]
