"""How many spares should be in stock?"""

from dataclasses import dataclass
from itertools import count

import pandas as pd
from scipy.special import pdtr

from netavail.analysis.installed import installed
from netavail.model.answer import Answer, Basis
from netavail.model.study import Study
from netavail.model.units import FIT, HOURS_PER_YEAR
from netavail.protection.layering import with_lengths


@dataclass(frozen=True, eq=False)
class Spares(Answer):
    """`items` has a row for each piece of equipment in use."""

    shown_by = "spares"
    items: pd.DataFrame


def spares(
    study: Study,
) -> Spares:
    """The replacements to expect and the stock to keep, as on the Spares sheet.

    Args:
        study: From `load`, `from_frames` or `from_graph`.

    Returns:
        items: For each piece of equipment: units `installed`, `total_fit` of one,
            `replacements_per_year`, `lead_time_h`, the `stock`, and the `fill_rate` that it gives.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> int(netavail.spares(study).items.set_index("item").installed["shelf"])
    12
    """
    rows, settings = [], study.settings
    for name, units in installed(with_lengths(study)).items():
        item = study.item[name]
        if item.per_km:
            continue
        lead_h = item.lead_time_h or settings.lead_time_h
        due = item.total_rate * units * lead_h
        # A failure finds a spare if fewer than the stock are on order.
        start = max(0, int(due - 8 * due**0.5))
        stock = (
            next(s for s in count(start + 1) if pdtr(s - 1, due) >= settings.fill_rate)
            if due
            else 0
        )
        yearly = item.total_rate * units * HOURS_PER_YEAR
        rows.append(
            (
                name,
                units,
                item.total_rate / FIT,
                yearly,
                lead_h,
                stock,
                pdtr(stock - 1, due) if due else 1.0,
            )
        )
    columns = [
        "item",
        "installed",
        "total_fit",
        "replacements_per_year",
        "lead_time_h",
        "stock",
        "fill_rate",
    ]
    note = (
        "One central stock, reordered one for one, with a spare for at least "
        f"{100 * settings.fill_rate:g} % of "
        "failures. An item with no total_fit counts its traffic-affecting rate."
    )
    return Spares(
        pd.DataFrame(rows, columns=columns),
        warnings=study.warnings,
        notes=(note,),
        assumptions=["Failures come at random, and each takes one spare from the stock."],
        draft=any(study.item[name].assumed for name, *_ in rows),
        basis=Basis(study),
    )
