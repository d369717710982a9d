"""How many spares should be in stock?"""

from dataclasses import dataclass
from itertools import count

import pandas as pd
from scipy.special import pdtr

from netavail.equipment.inventory import installed_units
from netavail.model.answer import Answer, Basis
from netavail.model.notation.units import FIT, HOURS_PER_YEAR
from netavail.model.study import Study
from netavail.protection.layering import with_lengths


@dataclass(frozen=True, eq=False)
class Spares(Answer):
    """`items` has a row for each piece of equipment in use."""

    items: pd.DataFrame


def _stock(demand: float, wanted_fill_rate: float) -> tuple[int, float]:
    """Return the least stock that is enough, and its fill rate.

    `demand` is the mean number of failures in one lead time. A failure finds a spare if fewer
    units than the stock are on order.
    """
    if not demand:
        return 0, 1.0
    surely_too_few = max(0, int(demand - 8 * demand**0.5))
    stock = next(s for s in count(surely_too_few + 1) if pdtr(s - 1, demand) >= wanted_fill_rate)
    return stock, float(pdtr(stock - 1, demand))


def spares(study: Study) -> Spares:
    """The replacements to expect and the stock to keep, as on the Spares sheet.

    Args:
        study: From `load`, `from_frames` or `from_graph`.

    Returns:
        items: For each piece of equipment: units `installed`, which are `installed_working` plus
            `installed_spare` (the spares of redundant groups); `total_fit` of one,
            `replacements_per_year`, `lead_time_h`, the `stock`, and the `fill_rate` that it gives.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> int(netavail.spares(study).items.set_index("item").installed["shelf"])
    12
    """
    settings = study.settings
    rows = []
    for name, units in installed_units(with_lengths(study)).items():
        item = study.item[name]
        if item.per_km:
            continue
        lead_h = item.lead_time_h or settings.lead_time_h
        failure_rate = item.total_rate * units.total
        stock, fill_rate = _stock(failure_rate * lead_h, settings.fill_rate)
        rows.append(
            (
                name,
                units.total,
                units.working,
                units.spare,
                item.total_rate / FIT,
                failure_rate * HOURS_PER_YEAR,
                lead_h,
                stock,
                fill_rate,
            )
        )
    columns = [
        "item",
        "installed",
        "installed_working",
        "installed_spare",
        "total_fit",
        "replacements_per_year",
        "lead_time_h",
        "stock",
        "fill_rate",
    ]
    note = (
        "One central stock, reordered one for one, with a spare for at least "
        f"{100 * settings.fill_rate:g} % of "
        "failures. An item with no total_fit counts its traffic-affecting rate. The spare units of "
        "redundant groups are installed, and are not part of the stock."
    )
    return Spares(
        pd.DataFrame(rows, columns=columns),
        warnings=study.warnings,
        notes=(note,),
        assumptions=["Failures come at random, and each takes one spare from the stock."],
        draft=any(study.item[name].assumed for name, *_ in rows),
        basis=Basis(study),
    )
