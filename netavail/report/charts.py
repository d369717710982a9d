"""Charts that several answers use, before they are any one kind of file."""

import numpy as np
import pandas as pd

from netavail.model.study import Study
from netavail.report.document import Chart
from netavail.report.plain_words import in_plain_words

MOST_BARS, MOST_LINES = 20, 10


MINUTES = "Minutes a year"


def bar_chart(
    title: str,
    unit: str,
    frame: pd.DataFrame,
    label: str,
    series: dict[str, str],
    log: bool = True,
    missed: str = "",
) -> list[Chart]:
    """Of many rows, the misses and then the largest."""
    series = {name: column for name, column in series.items() if frame[column].notna().any()}
    if not series:
        return []
    frame = frame.assign(missed=frame[missed].eq(False) if missed else False)
    if len(frame) > MOST_BARS:
        title += f" (worst {MOST_BARS} of {len(frame):,})"
        frame = frame.sort_values(["missed", next(iter(series.values()))], ascending=False).head(
            MOST_BARS
        )
    values = {name: frame[column].tolist() for name, column in series.items()}
    return [
        Chart(
            "bars",
            title,
            "",
            unit,
            frame[label].tolist(),
            dict(values),
            log,
            marked=frame["missed"].tolist(),
        )
    ]


def line_chart(
    title: str,
    x_title: str,
    y_title: str,
    frame: pd.DataFrame,
    x: str,
    series: dict[str, str],
    log: bool = False,
) -> Chart:
    frame = frame.sort_values(x)
    steps = frame[x].to_numpy()
    positive = steps[steps > 0]
    log_x = (
        len(positive) > 2
        and positive.max() > 30 * positive.min()
        and np.diff(positive).max() > 10 * np.diff(positive).min()
    )
    frame = frame[steps > 0] if log_x else frame
    return Chart(
        "lines",
        title,
        x_title,
        y_title,
        frame[x].tolist(),
        {n: frame[c].tolist() for n, c in series.items()},
        log,
        bool(log_x),
    )


def cause_chart(causes: pd.DataFrame, study: Study | None) -> list[Chart]:
    causes = in_plain_words(causes, study)
    return bar_chart(
        "Down time by cause", MINUTES, causes, "cause", {"Down time": "minutes_per_year"}, log=False
    )
