"""Charts made from the columns of a table, before they are put into any format."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netavail import limits
from netavail.messages import label, message
from netavail.model.study import Study
from netavail.report.document import Chart
from netavail.report.plain_words import in_plain_words

MINUTES_AXIS = "Minutes a year"

# An x axis is logarithmic if its values span such a factor, and their gaps differ by such a factor.
_WIDE_SPAN = 30
_UNEVEN_GAPS = 10


def bar_charts(
    title: str,
    frame: pd.DataFrame,
    *,
    category: str,
    series: Mapping[str, str],
    value_title: str = MINUTES_AXIS,
    log: bool = True,
    verdict: str | None = None,
) -> list[Chart]:
    """Return a list with one bar chart, or an empty list if no series has a value.

    Of a long table, the chart shows the flagged rows and then the largest of the first series.

    Args:
        title: The chart's title, in English.
        frame: A row for each category.
        category: The column that names the categories.
        series: The column of each series, by the series' name in the legend.
        value_title: The title of the values' axis.
        log: Whether that axis is logarithmic.
        verdict: A column that is False in the rows to flag, such as those that miss their target.
    """
    columns = {name: column for name, column in series.items() if frame[column].notna().any()}
    if not columns:
        return []
    frame = frame.assign(is_flagged=frame[verdict].eq(False) if verdict else False)
    # As a label, the title can later be translated.
    heading = label(title)
    if len(frame) > limits.CHART_BARS:
        heading = message(
            "report.worst_bars", title=heading, shown=limits.CHART_BARS, total=len(frame)
        )
        first_column = next(iter(columns.values()))
        worst_first = frame.sort_values(["is_flagged", first_column], ascending=False)
        frame = worst_first.head(limits.CHART_BARS)
    chart = Chart(
        "bars",
        heading,
        x_title="",
        y_title=value_title,
        x=frame[category].tolist(),
        series={name: frame[column].tolist() for name, column in columns.items()},
        log_y=log,
        flagged=frame["is_flagged"].tolist(),
    )
    return [chart]


def line_chart(
    title: str,
    frame: pd.DataFrame,
    *,
    x: str,
    x_title: str,
    series: Mapping[str, str],
    y_title: str,
    log_y: bool = False,
) -> Chart:
    """Return a chart of some columns over the column `x`.

    `series` has the column of each line, by its name in the legend. If the values of `x` grow by
    factors, their axis is logarithmic, and a row at 0 is left out.
    """
    frame = frame.sort_values(x)
    is_positive = frame[x] > 0
    log_x = _grows_by_factors(frame[x][is_positive].to_numpy())
    if log_x:
        frame = frame[is_positive]
    return Chart(
        "lines",
        title,
        x_title=x_title,
        y_title=y_title,
        x=frame[x].tolist(),
        series={name: frame[column].tolist() for name, column in series.items()},
        log_y=log_y,
        log_x=log_x,
    )


def _grows_by_factors(ascending: NDArray[np.float64]) -> bool:
    """Return whether positive values run like 1, 10, 100, and not like 1, 2, 3."""
    if len(ascending) <= 2:
        return False
    gaps = np.diff(ascending)
    has_wide_span = ascending.max() > _WIDE_SPAN * ascending.min()
    return bool(has_wide_span and gaps.max() > _UNEVEN_GAPS * gaps.min())


def cause_charts(causes: pd.DataFrame, study: Study | None) -> list[Chart]:
    """Return the chart of the down time by cause, in a list that is empty if there is no cause."""
    return bar_charts(
        "Down time by cause",
        # This names the catalog's items by their descriptions, and not by their ids.
        in_plain_words(causes, study),
        category="cause",
        series={"Down time": "minutes_per_year"},
        log=False,
    )
