"""A table's values as a planner would put them, in place of those that are meant for programs.

CSV and JSON do not pass through here: their values are a promise to the programs that read them.
"""

from collections import Counter

import pandas as pd

from netavail.model.notation.target import Target
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.study import Study
from netavail.report.fields import LEAST_UNAVAILABILITY, TargetAsTime

# The significant digits up to which a number looks as if someone had typed it.
_TYPED_PERCENT_DIGITS = 2  # of the unavailability: 99.95 % leaves 0.05 %
_TYPED_MINUTES_DIGITS = 5
_TYPED_HOURS_DIGITS = 2


def in_plain_words(frame: pd.DataFrame, study: Study | None) -> pd.DataFrame:
    """Return a table for people.

    Causes get their descriptions, targets read as they were typed, and an unavailability becomes
    an availability. It stays where the table has both, or where it is a term of a sum.
    """
    if "unavailability" in frame and "availability" not in frame and "contribution" not in frame:
        frame = _with_availability(frame)
    if study and "cause" in frame and "kind" in frame:
        frame = _with_described_causes(frame, study)
    if study and "service" in frame and "target_availability" in frame:
        frame = _with_targets_as_typed(frame, study)
    return frame


def _with_availability(frame: pd.DataFrame) -> pd.DataFrame:
    """Replace the column of unavailabilities. Only what never fails gets an availability of 1."""
    unavailability = frame["unavailability"].astype(float)
    visible = unavailability.clip(lower=LEAST_UNAVAILABILITY).where(unavailability != 0, 0)
    frame = frame.rename(columns={"unavailability": "availability"})
    return frame.assign(availability=1 - visible)


def _with_described_causes(causes: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Replace the ids of catalog items by their descriptions, and by both where that is unclear."""
    items_with_description = Counter(item.name for item in study.catalog)

    def described(cause: str, kind: str) -> str:
        item = study.item.get(cause) if kind in ("cable", "equipment") else None
        if not item or not item.name:
            return cause
        if items_with_description[item.name] > 1:
            return f"{item.name} ({cause})"
        return item.name

    return causes.assign(cause=list(map(described, causes["cause"], causes["kind"])))


def _with_targets_as_typed(frame: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Make each target that was typed as a down time read as one, such as 4 h/month."""
    targets = []
    for name, availability in zip(frame["service"], frame["target_availability"], strict=True):
        service = study.service.get(name)
        targets.append(_as_typed(availability, service.target) if service else availability)
    # A column of floats would turn each `TargetAsTime` back into a plain float.
    return frame.assign(target_availability=pd.Series(targets, frame.index, dtype=object))


def _as_typed(availability: float, target: float | None) -> float:
    """Return a target's availability, as a `TargetAsTime` if it was typed as a down time.

    `target` is the unavailability that it allows. The study does not keep what was typed, so a
    target counts as a down time if that is a round number and its percentage is not.
    """
    # `period_h` is the length of the period that was typed, if any, and `period` is the nearest of
    # month, quarter and year.
    if not isinstance(target, Target) or not target.period_h or not target.period:
        return availability
    minutes = 60 * PERIOD_HOURS[target.period] * target
    if _is_round(100 * target, _TYPED_PERCENT_DIGITS):
        return availability
    if not _is_round(minutes, _TYPED_MINUTES_DIGITS):
        return availability
    hours = minutes / 60
    if hours > 1 and _is_round(hours, _TYPED_HOURS_DIGITS):
        return TargetAsTime.create(availability, f"{hours:,.6g}", f"h/{target.period}")
    return TargetAsTime.create(availability, f"{minutes:,.6g}", f"min/{target.period}")


def _is_round(value: float, digits: int) -> bool:
    """Return whether a value has at most so many significant digits, but for rounding errors."""
    return abs(float(f"{value:.{digits}g}") - value) <= 1e-9 * value
