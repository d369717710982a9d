"""How the answer of `capacity` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from netavail.report.charts import bar_chart
from netavail.report.document import Document, LinkMap, ResultTable

if TYPE_CHECKING:
    from netavail.questions.capacity.capacity import Capacity

_BRIEF = (
    "link capacity_gbps load_gbps worst_gbps worst_failure minutes_over_capacity needed_gbps"
).split()
_SHARES = (0.5, 0.8, 1.0, 1.5)


def document(answer: Capacity) -> Document:
    links = answer.links.assign(fits=~(answer.links["worst_gbps"] > answer.links["capacity_gbps"]))
    series = {
        "Worst load": "worst_gbps",
        "Load": "load_gbps",
        "Capacity": "capacity_gbps",
        "Needed": "needed_gbps",
    }
    charts = bar_chart("Load by link", "Gb/s", links, "link", series, log=False, missed="fits")
    charts = [chart._replace(mark="a single failure overloads it") for chart in charts]
    tables = [
        ResultTable("links", "Links", answer.links, _BRIEF),
        ResultTable("sizings", "Sizings", answer.sizings),
        ResultTable("services", "Services, as sized", answer.services),
    ]
    if not answer.carriers.empty:
        tables.insert(1, ResultTable("carriers", "Carriers", answer.carriers))
    return Document("Capacity", answer, tables, charts, map=_map(answer))


def _map(answer: Capacity) -> LinkMap:
    links = answer.links
    if links["capacity_gbps"].notna().any():
        title = "Worst load, as a share of capacity"
        values = (links["worst_gbps"] / links["capacity_gbps"]).fillna(0)
        steps, labels = list(_SHARES), [f"{share:.0%}".replace("%", " %") for share in _SHARES]
    else:
        title, values = "Needed Gb/s", links["needed_gbps"]
        step = float(f"{values.max() / 5:.1g}") or 1.0
        steps = [step * n for n in range(1, 5)]
        labels = [f"{each:,g}" for each in steps]
    legend = [*(f"up to {label}" for label in labels), f"above {labels[-1]}"]
    facts = [
        f"load {row.load_gbps:,g} Gb/s, at worst {row.worst_gbps:,g}; needs {row.needed_gbps:,g}"
        + ("" if pd.isna(row.capacity_gbps) else f", has {row.capacity_gbps:,g}")
        for row in links.itertuples()
    ]
    shades = np.searchsorted(steps, values.to_numpy() * (1 - 1e-9)).tolist()
    return LinkMap(title, *answer.positions, shades, legend, facts)
