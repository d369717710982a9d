"""Catalog items, and the lines of a bill of material."""

from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any, NamedTuple

from netavail import limits
from netavail.messages import message
from netavail.model.notation.units import FIT, HOURS_PER_YEAR
from netavail.model.schema.columns import Row, column
from netavail.model.schema.uses import (
    FOR_COSTS,
    FOR_IMPROVE,
    FOR_SPARES,
    NEVER,
    Use,
    all_but,
)

RATE_COLUMNS = ("fit", "mtbf_h", "mtbf_years", "cuts_per_100km_year", "availability")

_PLANNED_WORK = Use(
    all_but("timeline"),
    assumed_instead=message("columns.no_planned_work"),
    optimistic_in=("timeline",),
    remedy=message("columns.no_planned_work_remedy"),
)
_REPAIR_TIMES = Use(
    ("sla", "simulate"),
    assumed_instead=message("columns.mean_repair_times").followed_by(
        message("assumptions.breach_only")
    ),
)
_WEAR = Use(
    ("simulate",),
    assumed_instead=message("columns.constant_rates"),
    optimistic_in=("sla", "timeline"),
    remedy=message("columns.constant_rates_remedy"),
)
_ESTIMATES = Use(("sensitivity",), assumed_instead=message("columns.nominal_values"))


def is_assumed(source: str | None) -> bool:
    return (source or "").upper().startswith("ASSUMED")


@dataclass(frozen=True)
class Item(Row):
    item: str = column(
        "name",
        "The name by which BOMs and links refer to the item.",
        "item no, item number, item id, item code, part number, part no, part, pn, article",
        required=True,
        use=NEVER,
    )
    name: str | None = column(
        "text", "A description, for reports.", "description, designation", use=NEVER
    )
    unit: str | None = column(
        "choice",
        "piece (the default), or km for a cable, whose rate and price are per km.",
        "uom",
        choices=("piece", "km"),
    )
    fit: float | None = column(
        "number",
        "Traffic-affecting failures in 10^9 hours. Give each item one rate.",
        "λ, lambda, failure rate, fit rate, fits",
        unit="FIT",
        high=1e12,
    )
    mtbf_h: float | None = column(
        "number",
        "The rate as a mean up time in hours, or 'infinite'.",
        "mtbf, mttf",
        unit="h",
        positive=True,
        infinite=True,
    )
    mtbf_years: float | None = column(
        "number",
        "The rate as a mean up time in years, or 'infinite'.",
        "mtbf, mttf",
        unit="years",
        positive=True,
        infinite=True,
    )
    cuts_per_100km_year: float | None = column(
        "number",
        "The rate of a cable: cuts per 100 km and year.",
        "cuts/100 km/year, cuts per 100 km per year, cuts/100 km/yr, cuts/100 km/a",
        unit="cuts/100km/year",
    )
    availability: float | None = column(
        "availability", "The rate as an availability, such as 99.999 %."
    )
    mdt_h: float | None = column(
        "number",
        "Mean down time in hours, travel and spares included. Required, unless repair_h is given.",
        "mdt, mean down time, mean downtime, mttr, mean time to repair",
        unit="h",
        positive=True,
    )
    total_fit: float | None = column(
        "number",
        "All failures, traffic-affecting or not. Drives spares only.",
        "fit total, total failure rate",
        unit="FIT",
        use=FOR_SPARES,
    )
    price: float | None = column(
        "number", "Of one piece or one km.", "unit price, cost", use=FOR_COSTS
    )
    source: str | None = column("text", "Where the figures come from.", "reference", use=NEVER)
    repair_h: float | None = column(
        "number",
        "Active repair time. With logistics_h, in place of mdt_h.",
        "active repair, active repair time",
        unit="h",
        positive=True,
    )
    logistics_h: float | None = column(
        "number", "Travel and waiting for spares.", "logistics, logistics time, mldt", unit="h"
    )
    maintenance_interval_h: float | None = column(
        "number",
        "Time in service between two planned jobs: on one piece, or on one link's cable.",
        unit="h",
        positive=True,
        use=_PLANNED_WORK,
    )
    maintenance_duration_h: float | None = column(
        "number", "Length of a planned job.", unit="h", positive=True, use=_PLANNED_WORK
    )
    given_distribution: str | None = column(
        "choice",
        "How down times spread about their mean, for sla, simulate and ride_through_h. "
        "Default: exponential.",
        name="repair_distribution",
        choices=("exponential", "fixed", "lognormal"),
        use=_REPAIR_TIMES,
    )
    repair_sigma: float | None = column(
        "number",
        "For lognormal: the standard deviation of the down time's logarithm.",
        positive=True,
        high=3,
        use=_REPAIR_TIMES,
    )
    weibull_shape: float = column(
        "number",
        "Shape of the life distribution, for simulate. Above 1 is wear-out.",
        low=0.3,
        high=20,
        default=1.0,
        use=_WEAR,
    )
    rate_low: float | None = column(
        "number", "Low estimate of the rate, in its column's unit.", use=_ESTIMATES
    )
    rate_high: float | None = column(
        "number", "High estimate of the rate, in its column's unit.", use=_ESTIMATES
    )
    mdt_low_h: float | None = column(
        "number", "Low estimate of the MDT.", unit="h", positive=True, use=_ESTIMATES
    )
    mdt_high_h: float | None = column(
        "number", "High estimate of the MDT.", unit="h", positive=True, use=_ESTIMATES
    )
    lead_time_h: float | None = column(
        "number",
        "Time to replace a spare, if not that in Settings.",
        unit="h",
        positive=True,
        use=FOR_SPARES,
    )
    can_duplicate: bool = column(
        "flag",
        "no, if improve may not make this item 1+1 (a subrack, say).",
        default=True,
        use=FOR_IMPROVE,
    )
    maintenance_km: float | None = column(
        "number",
        "Or the length of cable to which that interval applies: 100 for jobs per 100 km.",
        unit="km",
        positive=True,
        use=_PLANNED_WORK,
        since=2,
        on_trial=True,
    )

    @property
    def per_km(self) -> bool:
        return self.unit == "km" or self.cuts_per_100km_year is not None

    @property
    def repair_distribution(self) -> str:
        return self.given_distribution or "exponential"

    @property
    def assumed(self) -> bool:
        return is_assumed(self.source)

    @property
    def has_rate(self) -> bool:
        return any(getattr(self, name) is not None for name in RATE_COLUMNS)

    @property
    def rate_column(self) -> str:
        return next(name for name in RATE_COLUMNS if getattr(self, name) is not None)

    @property
    def whole_mdt_h(self) -> float:
        return self.mdt_h or (self.repair_h or 0.0) + (self.logistics_h or 0.0)

    @property
    def rate(self) -> float:
        """Failures an hour, of one piece or one km."""
        return self.rate_from(self.rate_column, getattr(self, self.rate_column))

    @property
    def total_rate(self) -> float:
        return self.rate if self.total_fit is None else self.total_fit * FIT

    def rate_from(self, column: str, value: float) -> float:
        if column == "fit":
            return value * FIT
        if column == "cuts_per_100km_year":
            return value / 100 / HOURS_PER_YEAR
        if column == "availability":
            return (1 - value) / value / self.whole_mdt_h
        return 1 / value / (HOURS_PER_YEAR if column == "mtbf_years" else 1)

    def down_h(self, measure: str) -> float:
        """The down time of a failure, as the measure counts it."""
        if measure in ("achieved", "inherent") and self.repair_h:
            return self.repair_h
        return self.whole_mdt_h

    def planned(self, measure: str) -> tuple[float, float] | None:
        """Interval and duration of the planned work, if the measure counts it."""
        interval, duration = self.maintenance_interval_h, self.maintenance_duration_h
        counted = measure in ("operational", "achieved")
        return (interval, duration) if counted and interval and duration else None

    def with_value(self, column: str, value: float) -> "Item":
        """A copy with one number changed, and without the numbers that this replaces."""
        no_rate: dict[str, Any] = dict.fromkeys((*RATE_COLUMNS, "rate_low", "rate_high"))
        changes: dict[str, Any] = {column: value}
        if column in RATE_COLUMNS:
            changes = no_rate | {"unit": "km" if self.per_km else self.unit} | changes
        elif column in ("mdt_h", "repair_h", "logistics_h"):
            changes |= {"mdt_low_h": None, "mdt_high_h": None}
            if self.availability is not None:
                # A quicker repair does not make the item fail more often.
                changes |= no_rate | {"fit": self.rate / FIT}
            if self.repair_h:
                changes["mdt_h"] = None
            if self.repair_h and column == "mdt_h":
                # Down time in parts stays in parts: the waiting gives way first.
                repair = min(self.repair_h, value)
                changes |= {"repair_h": repair, "logistics_h": value - repair}
        return replace(self, **changes)


class Units(NamedTuple):
    """How many installed units work, and how many stand by as spares."""

    working: float = 0
    spare: float = 0

    @property
    def total(self) -> float:
        return self.working + self.spare

    def plus(self, other: "Units") -> "Units":
        return Units(self.working + other.working, self.spare + other.spare)

    def __str__(self) -> str:
        if not self.spare:
            return f"{self.working:,.0f} working, no spare"
        return f"{self.working:,.0f} working + {self.spare:,.0f} spare"


@dataclass(frozen=True)
class Redundancy:
    """`needed` working units and their `spares`. If `shared`, a service uses only one of them."""

    needed: int = 1
    spares: int = 0
    shared: bool = False

    @property
    def units(self) -> int:
        return self.needed + self.spares

    def loss(self, failed: int) -> float:
        """The chance that the service is down, with so many units failed."""
        short = max(0, failed - self.spares)
        return short / self.needed if self.shared else min(1, short)

    def __str__(self) -> str:
        return f"{self.spares}:{self.needed}" if self.shared else f"{self.needed}+{self.spares}"


@dataclass(frozen=True)
class BomLine(Row):
    bom: str = column(
        "name",
        "The bill of material that this line is part of.",
        "bom name, bill of material, bill of materials, assembly",
        required=True,
    )
    item: str = column(
        "name",
        "An item of the catalog, or another BOM. A | B is up while either is.",
        "item no, item number, item id, item code, part number, part no, part, pn, article",
        required=True,
        refers_to="Catalog",
    )
    quantity: float = column(
        "quantity",
        "Units in series, or km of a km item. With a redundancy it counts groups: 2 with 1+1 is "
        "four units, 2 working + 2 spare.",
        "qty, count, amount, pcs",
        required=True,
        high=limits.QUANTITY,
    )
    redundancy: Redundancy | None = column(
        "redundancy",
        "The units of each group. k+m (1+1, 3+1) is k working and m spare; koon (2oo3) is k "
        "working out of n; both are up while k units are. m:n (1:4) is m spares for n working "
        "units, of which the service uses one.",
        "protection, sparing",
    )
    every_km: float | None = column(
        "number",
        "In a link's BOM: the quantity stands at a site every so many km, ends excluded.",
        "spacing",
        unit="km",
        low=0.1,
    )
    standby: str | None = column(
        "choice",
        "How spares wait: hot (the default), warm or cold.",
        choices=("hot", "warm", "cold"),
    )
    standby_fit: float | None = column("number", "The rate of a warm spare.", unit="FIT")
    crews: int | None = column(
        "count", "Repairs that can go on at once in a group. Default: one for each unit.", low=1
    )
    coverage: float = column("probability", "The chance that a switchover works.", default=1.0)
    common_cause: float = column(
        "probability",
        "The share of failures that take the whole group down (beta factor).",
        "beta, beta factor",
        default=0.0,
        use=Use(
            may_improve="Its share comes off the units' own failures, which in a large "
            "group weigh more."
        ),
    )
    test_interval_h: float | None = column(
        "number",
        "Failures stay hidden until a test, held after so many hours: those of the "
        "spares, or without redundancy those of the unit itself.",
        unit="h",
        positive=True,
        use=Use(may_improve="Fewer tests take less time out of service."),
    )
    test_duration_h: float = column(
        "number",
        "Time out of service for a test. What it finds then takes its MDT.",
        unit="h",
        default=0.0,
    )
    left_disabled: float = column(
        "probability", "The chance that a test leaves the unit disabled.", default=0.0
    )
    fail_on_demand: float = column(
        "probability", "The chance that a tested unit fails when called on.", default=0.0
    )
    ride_through_h: float | None = column(
        "number",
        "An outage of the line counts only from so many hours after its start: a battery's hours.",
        unit="h",
        positive=True,
        since=2,
    )
    in_parallel: tuple[str, ...] = ()  # the names in an item that is written A | B
    in_km: bool = field(default=False, compare=False)  # its quantity was written as a length
    on_offer: bool = field(default=False, compare=False)  # it comes from a catalog's file

    @property
    def choices(self) -> tuple[str, ...]:
        return self.in_parallel or (self.item,)

    @property
    def group(self) -> Redundancy:
        return self.redundancy or Redundancy()

    def units(self, quantity: float | None = None) -> Units:
        """Count the working and spare units that a line of pieces stands for.

        The text of the result is how every report words the line: quantity 2 with 1+1 is
        "2 working + 2 spare". `quantity` replaces the line's own, as on a link with several sites.
        In a line written A | B, the first choice works and the others are spare.
        """
        groups = self.quantity if quantity is None else quantity
        working = groups * self.group.needed
        return Units(working, groups * self.group.units * len(self.choices) - working)

    def waiting_rate(self, rate: float) -> float:
        """Failures an hour of a spare, given those of a working unit."""
        if self.standby_fit is not None:
            return self.standby_fit * FIT
        return 0.0 if self.standby == "cold" else rate

    @property
    def independent(self) -> bool:
        """Whether its units fail and are repaired each by itself."""
        return (
            self.standby in (None, "hot")
            and self.standby_fit is None
            and (self.crews is None or self.crews >= self.group.units)
            and (self.coverage, self.common_cause, self.test_interval_h) == (1, 0, None)
        )

    def quantity_on(self, length_km: float) -> float:
        if self.every_km is None:
            return self.quantity
        return self.quantity * max(0, ceil(length_km / self.every_km - 1e-9) - 1)
