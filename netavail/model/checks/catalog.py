"""Checks on items, and on all that refers to them."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import combinations
from math import isclose, isinf

from netavail.model.checks.assemblies import check_assembly, check_nesting
from netavail.model.checks.boms import check_line
from netavail.model.checks.commerce import check_offer, check_tiers
from netavail.model.notation.units import FIT, HOURS_PER_YEAR
from netavail.model.problem import Problem
from netavail.model.rows.catalog import RATE_COLUMNS, Item
from netavail.model.schema.columns import normalise_name
from netavail.model.study import Study

_EQUIVALENT = {"fit", "mtbf_h", "mtbf_years"}


def check_equipment(study: Study) -> Iterator[Problem]:
    yield from check_items(study.catalog)
    yield from check_nesting(study)
    for line in (line for line in study.boms if not line.origin.refused_cells):
        if line.in_parallel or line.item not in study.item:
            yield from check_assembly(study, line)
        yield from check_line(line, study.item.get(line.item) or Item(line.item))
    for offer in study.offers:
        if not offer.origin.refused_cells:
            yield from check_offer(study, offer)
    yield from check_tiers([tier for tier in study.credits if not tier.origin.refused_cells])
    used = {name for line in study.boms for name in line.choices}
    used |= {cable for row in study.links + study.risks for cable in row.cables}
    in_use = [item for item in study.catalog if item.item in used]
    for item in [item for item in in_use if item.assumed][:1]:
        message = "The figures are assumed starter values, not those of your network."
        yield item.origin.warning("source", message, "Replace them, and the word ASSUMED.")
    alike = {normalise_name(item.item or ""): item for item in in_use}
    for item in study.catalog:
        if (
            item.item not in used
            and (twin := alike.get(normalise_name(item.item or "")))
            and twin.item != item.item
        ):
            message = f"'{item.item}' is not used, but '{twin.item}' is."
            yield item.origin.warning("item", message, "Spell them alike if they are one item.")
    if (measure := study.settings.measure) in ("achieved", "inherent"):
        for item in study.catalog:
            if item.item in used and not item.repair_h:
                yield item.origin.warning(
                    "mdt_h",
                    f"The {measure} measure leaves logistics out, but all of the MDT of "
                    f"'{item.item}' is counted.",
                    "Give repair_h and logistics_h in its place.",
                )


def check_items(items: Iterable[Item]) -> Iterator[Problem]:
    for item in items:
        if not item.origin.refused_cells:
            yield from check_item(item)


def check_item(item: Item) -> Iterator[Problem]:
    found = [*_check_rates(item), *_check_times(item)]
    yield from found
    if not found:
        yield from _check_ranges(item)
        yield from _check_plausible(item)


def _check_rates(item: Item) -> Iterator[Problem]:
    error = item.origin.error
    given = [name for name in RATE_COLUMNS if getattr(item, name) is not None]
    if not given:
        column = next((name for name in RATE_COLUMNS if name in item.origin.columns), "fit")
        remedy = (
            "Give it as FIT, MTBF (h), MTBF (years), Failure rate (per million hours), "
            "cuts_per_100km_year or availability. Write 0 FIT if it never fails."
        )
        yield error(column, f"'{item.item}' has no failure rate.", remedy)
    for a, b in combinations(given, 2):
        message = f"'{item.item}' has two rates, {a} and {b}"
        if not {a, b} <= _EQUIVALENT:
            yield error(b, message + ".", "Keep one of them.")
        elif not _agree(item, a, b):
            fits = [item.rate_from(name, getattr(item, name)) / FIT for name in (a, b)]
            message += f", that disagree: {fits[0]:.6g} FIT against {fits[1]:.6g} FIT."
            yield error(b, message, "Correct one of them, or keep only one.")
    if item.unit == "piece" and item.cuts_per_100km_year is not None:
        yield error("unit", f"'{item.item}' has a cut rate but is a piece.", "Make its unit km.")


def _agree(item: Item, a: str, b: str) -> bool:
    """Whether two figures could be one rate, each rounded to the digits that it shows."""
    spans = []
    for name in (a, b):
        value = getattr(item, name)
        slack = 0.0
        if value and not isinf(value):
            digits = Decimal(f"{value:.12g}").normalize()
            last = int(digits.as_tuple().exponent)
            # Trailing zeros may be rounding, but 1000 is not taken for anything from 500 up.
            slack = 0.5 * 10.0 ** min(last, max(0, digits.adjusted() - 1))
            slack += value * 1e-3  # some vendors' year has 8,766 hours
        spans.append(sorted(item.rate_from(name, value + side * slack) for side in (-1, 1)))
    return spans[0][0] <= spans[1][1] and spans[1][0] <= spans[0][1]


def _check_times(item: Item) -> Iterator[Problem]:
    error, name = item.origin.error, f"'{item.item}'"
    if item.logistics_h is not None and item.repair_h is None:
        yield error("logistics_h", f"{name} has logistics_h but no repair_h.", "Give both.")
    elif item.mdt_h is None and item.repair_h is None:
        yield error("mdt_h", f"{name} has no mean down time.", "Fill in mdt_h, in hours.")
    elif item.mdt_h and item.repair_h:
        parts = item.repair_h + (item.logistics_h or 0)
        if not isclose(parts, item.mdt_h):
            message = f"{name} has an mdt_h of {item.mdt_h:g}, but its parts add up to {parts:g}."
            yield error("mdt_h", message, "Give mdt_h, or repair_h and logistics_h.")
    if (item.maintenance_interval_h is None) != (item.maintenance_duration_h is None):
        column = (
            "maintenance_duration_h" if item.maintenance_duration_h else "maintenance_interval_h"
        )
        remedy = "Give both maintenance_interval_h and maintenance_duration_h."
        yield error(column, f"The planned work of {name} is only half given.", remedy)
    if item.maintenance_km and not (item.per_km and item.maintenance_interval_h):
        message = f"{name} has maintenance_km, but is no cable with planned work."
        yield error("maintenance_km", message, "Clear it, or give the interval and duration.")
    if (item.repair_distribution == "lognormal") != (item.repair_sigma is not None):
        message = f"A lognormal repair and repair_sigma go together; {name} has only one."
        column = "repair_sigma" if item.repair_sigma else "repair_distribution"
        yield error(column, message, "Give both, or neither.")


def _check_ranges(item: Item) -> Iterator[Problem]:
    rate = getattr(item, item.rate_column)
    for low, high, value in (
        ("rate_low", "rate_high", rate),
        ("mdt_low_h", "mdt_high_h", item.whole_mdt_h),
    ):
        for column, side, word in ((low, 1, "above"), (high, -1, "below")):
            estimate = getattr(item, column)
            if estimate is not None and side * (estimate - value) > 0:
                message = f"{column} of '{item.item}' is {word} its nominal value, {value:g}."
                yield item.origin.error(column, message, "Correct it, in the same unit.")
    if item.rate_low == 0 and item.rate_column not in ("fit", "cuts_per_100km_year"):
        yield item.origin.error("rate_low", f"{item.rate_column} cannot be 0.", "Raise it.")
    if item.rate_column == "availability" and (item.rate_high or 0) > 1:
        yield item.origin.error("rate_high", "This is more than 1.", "Write a fraction: 0.9999.")


def _check_plausible(item: Item) -> Iterator[Problem]:
    warning, name = item.origin.warning, f"'{item.item}'"
    if item.whole_mdt_h > HOURS_PER_YEAR / 4:
        message = f"{name} is down for {item.whole_mdt_h / 24:,.0f} days at a time."
        yield warning("mdt_h", message, "Check the unit, and that this is not the MTBF.")
    yearly = item.rate * HOURS_PER_YEAR
    # A cable's MTBF is easily given for 100 km, or for a whole link.
    if item.per_km and yearly > (0.5 if item.cuts_per_100km_year else 0.02):
        message = (
            f"Read per km, the rate of {name} is {100 * yearly:,.1f} cuts per 100 km and year."
        )
        yield warning(
            item.rate_column,
            message,
            "If that is right, give it as cuts_per_100km_year."
            if yearly <= 0.5
            else "Check the unit.",
        )
    elif yearly > 12:
        yield warning(
            item.rate_column, f"{name} fails {yearly:,.1f} times a year.", "Check the unit."
        )
    if item.total_rate < item.rate * 0.99:
        message = f"The total_fit of {name} is below its traffic-affecting rate."
        yield warning("total_fit", message, "It should count every failure.")
