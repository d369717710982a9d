"""A planner's words for what the tables hold under a program's names."""

import pandas as pd

from netavail.model.notation.target import Target
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.study import Study
from netavail.report.fields import Written


def in_plain_words(frame: pd.DataFrame, study: Study | None) -> pd.DataFrame:
    """Not for CSV and JSON, whose values are for programs."""
    if study and {"cause", "kind"} <= {*frame}:
        return named_causes(frame, study)
    if not study or not {"service", "target_availability"} <= {*frame}:
        return frame
    targets = [
        _as_typed(value, study.service[name].target if name in study.service else None)
        for name, value in zip(frame["service"], frame["target_availability"], strict=True)
    ]
    return frame.assign(target_availability=pd.Series(targets, frame.index, object))


def named_causes(causes: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Where two items have one description, their ids tell them apart."""
    described = [item.name for item in study.catalog]

    def name(cause: str, kind: str) -> str:
        item = study.item.get(cause) if kind in ("cable", "equipment") else None
        if not item or not item.name:
            return cause
        return item.name if described.count(item.name) == 1 else f"{item.name} ({cause})"

    return causes.assign(cause=list(map(name, causes["cause"], causes["kind"])))


def _as_typed(availability: float, target: float | None) -> float:
    """A target that is a round time, and no round percentage, was typed as that time."""
    if not isinstance(target, Target) or not target.period_h or not target.period:
        return availability
    minutes, percent = 60 * PERIOD_HOURS[target.period] * target, 100 * target
    if _is_round(percent, 2) or not _is_round(minutes, 5):
        return availability
    in_hours = minutes > 60 and _is_round(minutes / 60, 2)
    amount, unit = (minutes / 60, "h") if in_hours else (minutes, "min")
    return Written.of(availability, f"{amount:,.6g}", f"{unit}/{target.period}")


def _is_round(value: float, digits: int) -> bool:
    return abs(float(f"{value:.{digits}g}") - value) <= 1e-9 * value
