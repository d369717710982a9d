"""What do the outages that really happened say about rates and down times?"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf, nan
from typing import Any

import pandas as pd
from scipy.special import fdtri, gammaincinv

from netavail.model.answer import Answer, Basis
from netavail.model.notation.names import Names
from netavail.model.notation.units import FIT, HOURS_PER_YEAR
from netavail.model.problem import (
    Problem,
    group_problems,
    input_error,
    raise_errors,
    remedy_with_suggestion,
)
from netavail.model.rows.catalog import Item
from netavail.model.rows.records import LogRow
from netavail.model.study import Source
from netavail.questions.estimate.tickets import Observed, observed, outages_of

_FACTS = ("units", "km", "observed_from", "observed_to", "observed_h")
_EVER = (-inf, inf)


@dataclass(frozen=True, eq=False)
class Estimate(Answer):
    """`items` has a row for each item in the log. A cable's rates are per km."""

    items: pd.DataFrame
    updated_catalog: tuple[Item, ...] = field(default=(), repr=False)


def _facts(
    rows: Sequence[LogRow], defaults: dict[str, Any], problems: list[Problem]
) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    for row in rows:
        for name in _FACTS:
            if (value := getattr(row, name)) is not None and facts.setdefault(name, value) != value:
                problems.append(
                    row.origin.error(
                        name, f"'{row.item}' already has another {name}.", "Give it once."
                    )
                )
    for name in ("units", "km"):
        if name in facts and defaults.get(name) not in (None, facts[name]):
            message = f"The log gives {name} as {facts[name]:g}, which counts; not the option."
            problems.append(rows[0].origin.warning(name, message, "Give it in one place."))
    stated = {"observed_from", "observed_to", "observed_h"} & set(facts)
    return facts | {
        k: v
        for k, v in defaults.items()
        if v is not None and k not in facts and not (k == "observed_h" and stated)
    }


def _figures(count: int, up_h: float, down_h: float, confidence: float) -> dict[str, float]:
    """Exact intervals for exponential times. With no failure, the one limit is one-sided."""
    tail = (1 - confidence) / 2
    rate = count / up_h
    low = gammaincinv(count, tail) / up_h if count else 0.0
    high = gammaincinv(count + 1, 1 - tail if count else confidence) / up_h
    mdt = (
        [down_h / x for x in (count, *gammaincinv(count, [1 - tail, tail]))] if count else [nan] * 3
    )
    spread: list[Any] = [1.0, nan, nan]
    if count:
        spread[1:] = (
            (count + 1) / count * fdtri(2 * count + 2, 2 * count, 1 - tail),
            fdtri(2 * count, 2 * count, tail),
        )
    columns: dict[str, list[Any]] = {
        "fit": [rate / FIT, low / FIT, high / FIT],
        "mtbf_h": [1 / x if x else inf for x in (rate, high, low)],
        "mdt_h": mdt,
        "availability": [1 / (1 + down_h / up_h * x) if count else nan for x in spread],
    }
    return {
        name + end: x
        for name, each in columns.items()
        for end, x in zip(("", "_low", "_high"), each, strict=True)
    }


def _by_item(
    log: Sequence[LogRow], known: Names, problems: list[Problem]
) -> dict[str, list[LogRow]]:
    by_item, spelt = defaultdict(list), dict[str, str]()
    for row in log:
        name = row.item if "item" in row.origin.columns else row.origin.sheet
        if name is not None:
            name = known.find(name) or spelt.setdefault(name.casefold(), name)
            by_item[name].append(replace(row, item=name))
        elif "item" not in row.origin.refused_cells:
            remedy = "Fill it in, or clear the row."
            problems.append(row.origin.error("item", "The value of item is missing.", remedy))
    return by_item


def _record(
    name: str, item: Item | None, per_km: bool, size: float, seen: Observed, confidence: float
) -> dict[str, Any]:
    record: dict[str, Any] = {
        "item": name,
        "unit": "km" if per_km else "piece",
        "in_service": size,
        "observed_h": seen.hours,
        "failures": len(seen.lengths),
    }
    up_h = size * seen.hours - seen.down_h
    record |= _figures(len(seen.lengths), up_h, sum(seen.lengths), confidence)
    if not seen.lengths and item:
        record["availability_low"] = 1 / (1 + record["fit_high"] * FIT * item.whole_mdt_h)
    fit = item.rate / FIT if item else nan
    return record | {
        "cuts_per_100km_year": record["fit"] * FIT * 100 * HOURS_PER_YEAR if per_km else nan,
        "catalog_fit": fit,
        "catalog_mdt_h": item.whole_mdt_h if item else nan,
        "catalog_agrees": bool(record["fit_low"] <= fit <= record["fit_high"]) if item else None,
    }


def estimate_items(
    log: Sequence[LogRow],
    catalog: Sequence[Item],
    base: dict[str, float],
    defaults: dict[str, Any],
    confidence: float,
    problems: list[Problem],
    sources: Sequence[Source],
) -> Estimate:
    """`base` is a study's installed units and km; `defaults` are facts given for all items."""
    if not 0.5 <= confidence < 1:
        raise input_error("The confidence is from 0.5 to below 1.", "Write 0.9 for 90 %.")
    items, records = {item.item: item for item in catalog}, list[dict[str, Any]]()
    for name, rows in _by_item(log, Names(items), problems).items():
        item, origin = items.get(name), rows[0].origin
        facts = _facts(rows, defaults, problems)
        if any(row.origin.refused_cells for row in rows):
            outages_of([row for row in rows if not row.origin.refused_cells], _EVER, problems)
            continue
        per_km = "km" in facts or bool(item and item.per_km)
        size = facts.get("km") or facts.get("units") or base.get(name)
        seen = observed(rows, facts, one_unit=size == 1 and not per_km, problems=problems)
        if catalog and not item:
            message = f"'{name}' is not in the catalog."
            problems.append(
                origin.warning("item", message, remedy_with_suggestion(name, items, ""))
            )
        if not size or (item and per_km != item.per_km):
            remedy = "Give units for equipment and km for a cable, or name a study with --study."
            problems.append(origin.error("units", f"How much of '{name}' was in service?", remedy))
        elif seen and seen.down_h >= size * seen.hours:
            message = f"'{name}' was down for longer than it was observed."
            problems.append(origin.error("units", message, "Check the units."))
        elif seen:
            records.append(
                _record(name, item, per_km=per_km, size=size, seen=seen, confidence=confidence)
            )
    problems = list(group_problems(problems, most=3))
    warnings = tuple(str(p) for p in raise_errors(problems) if p.severity == "warning")
    if not records:
        raise input_error(
            "The log has no rows.", "List outages, or items that had none.", sources[0].path
        )
    notes = (
        (
            f"Limits are at {100 * confidence:g} % confidence, for exponential lives and "
            "repairs. A cable's figures are per km."
        ),
        (
            "With no failure, the upper rate is a one-sided limit, and the lower availability "
            "uses the catalog's MDT."
        ),
        *(str(problem) for problem in problems if problem.severity == "note"),
    )
    updated = items | {
        r["item"]: new for r in records if (new := _updated(items.get(r["item"]), r, confidence))
    }
    return Estimate(
        pd.DataFrame(records),
        tuple(updated.values()),
        warnings=warnings,
        notes=notes,
        assumptions=[
            "The log has every failure of the period, and the units were in service throughout.",
            "Times to failure and down times are exponential.",
        ],
        basis=Basis(None, tuple(sources)),
    )


def _updated(item: Item | None, record: dict[str, Any], confidence: float) -> Item | None:
    """No failure is not a rate of 0: the catalog's then stays, unless the log rules it out."""
    failures, source = (
        record["failures"],
        f"Field data: {record['failures']} failures in {record['observed_h']:,.0f} h",
    )
    if not failures and (item is None or item.rate / FIT <= record["fit_high"]):
        return None
    if item is None:
        if not record["mdt_h"]:
            return None
        item = Item(record["item"], unit=record["unit"], fit=0.0, mdt_h=1.0)
    if not failures:
        return replace(
            item.with_value("fit", float(record["fit_high"])),
            source=f"{source}; upper limit at {100 * confidence:g} %",
        )
    item = replace(
        item.with_value("fit", record["fit"]),
        rate_low=float(record["fit_low"]),
        rate_high=float(record["fit_high"]),
        source=source,
    )
    if not record["mdt_h"]:
        return item
    item = item.with_value("mdt_h", record["mdt_h"])
    return replace(
        item, mdt_low_h=float(record["mdt_h_low"]), mdt_high_h=float(record["mdt_h_high"])
    )
