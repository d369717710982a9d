"""The targets that no move reaches, and what remains in the way."""

from collections import defaultdict

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.equipment.bom import hazard_by_item
from netavail.model.text import some
from netavail.model.units import MINUTES_PER_YEAR
from netavail.questions.improve.search import Search


def unreachable_targets(search: Search) -> pd.DataFrame:
    designs, rows = search.designs, []
    down, now = designs.figures(search.everything).down, designs.figures(search.best.design).down
    for index, service in enumerate(designs.services):
        best = designs.first[index] + int(
            down[designs.first[index] : designs.first[index + 1]].argmin()
        )
        if (
            service.target is not None
            and min(down[best], now[search.best.picks[index]]) > service.target
        ):
            reason = _reason(designs.analysis(search.everything), best)
            rows.append(
                (
                    service.service,
                    service.target * MINUTES_PER_YEAR,
                    down[best] * MINUTES_PER_YEAR,
                    reason,
                )
            )
    return pd.DataFrame(
        rows, columns=["service", "target_minutes_per_year", "minutes_per_year", "reason"]
    )


def _reason(analysis: Analysis, row: int) -> str:
    if analysis.state.in_use[row] is None:
        return "There is no route, and no link on offer makes one."
    minutes, places = defaultdict[str, float](float), defaultdict[str, list[str]](list)
    for number in sorted(analysis.state.single_points(row)):
        equipment = analysis.equipment
        for item, hazard in hazard_by_item(equipment.pieces[number], equipment.measure):
            minutes[item.item] += hazard * MINUTES_PER_YEAR
            places[item.item].append(str(equipment.elements[number]))
    outcome, alone = analysis.outcome, sum(minutes.values())
    worst = [
        name
        for name in sorted(minutes, key=lambda name: -minutes[name])[:3]
        if minutes[name] > 0.05 * alone
    ]
    parts = {
        (
            "unprotected parts alone "
            f"({'; '.join(f'{name} at {some(places[name])}' for name in worst)})"
        ): alone,
        "switching": outcome.switching[row] * MINUTES_PER_YEAR,
        "planned work": outcome.planned[row] * MINUTES_PER_YEAR,
        "several failures at once": outcome.failures[row] * MINUTES_PER_YEAR - alone,
    }
    large = sorted(
        (what for what in parts if parts[what] > 0.05 * sum(parts.values())),
        key=lambda what: -parts[what],
    )
    return (
        "With every move made, these remain: "
        + ", ".join(f"{parts[what]:.3g} min/year from {what}" for what in large)
        + "."
    )
