"""The targets that no move reaches, and what remains in the way."""

from collections import defaultdict

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.equipment.bom import hazard_by_item
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.questions.improve.planning import Settled

_COLUMNS = ["service", "target_minutes_per_year", "minutes_per_year", "reason"]
_NO_ROOM = "The moves reach it with unlimited capacity, but not with any that was found to buy."
_HARMS_OTHERS = "The plans that were found to reach it break a target of another customer."


def unreachable_targets(
    settled: Settled, services: pd.DataFrame, *, has_budget: bool
) -> pd.DataFrame:
    """Return the targets that money does not reach. `services` are before and after the plan."""
    search = settled.search
    designs = search.designs
    with_everything = designs.figures(search.everything).down
    rows = []
    for index in services.index[services["meets_target_after"].eq(False)]:
        name, target, minutes = services.loc[
            index, ["service", "target_minutes_per_year", "minutes_per_year_after"]
        ]
        choices = range(designs.first[index], designs.first[index + 1])
        best = min(choices, key=lambda choice: with_everything[choice])
        least_minutes = with_everything[best] * MINUTES_PER_YEAR
        if least_minutes > target:
            reason = _reason(designs.analysis(search.everything), best)
            rows.append((name, target, least_minutes, reason))
        elif has_budget:
            continue
        elif settled.outcome.after.outcome.short[_row_of(settled, name)] > 0:
            rows.append((name, target, minutes, _NO_ROOM))
        elif settled.spared:
            rows.append((name, target, minutes, _HARMS_OTHERS))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _row_of(settled: Settled, service: str) -> int:
    return list(settled.outcome.study.service).index(service)


def _reason(analysis: Analysis, row: int) -> str:
    if analysis.state.elements_in_use[row] is None:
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
            f"({'; '.join(f'{name} at {first_few(places[name])}' for name in worst)})"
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
