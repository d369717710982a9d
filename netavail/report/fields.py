"""How each output field is headed and shown, the same in every kind of report."""

import re
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal
from math import isinf, isnan, log10
from typing import Any, NamedTuple

MISSED = "✖ MISSED"
TEXT_KINDS = ("text", "verdict", "flag")
PERCENTAGES = ("availability", "target", "promise", "share")


class Field(NamedTuple):
    heading: str
    kind: str = "text"


class Written(float):
    """An availability that is shown as the time that it was typed as."""

    amount: str
    unit: str

    @classmethod
    def of(cls, availability: float, amount: str, unit: str) -> "Written":
        written = cls(availability)
        written.amount, written.unit = amount, unit
        return written


def _fields(kind: str, **headings: str) -> dict[str, Field]:
    return {name: Field(heading, kind) for name, heading in headings.items()}


_FIELDS = {
    **_fields(
        "minor",
        km="Length km",
        new_km="Not in Risks km",
        shared_km="Shared km",
        first_km="First km",
        second_km="Second km",
        together_km="Together km",
        minutes_if_one_trench="If one trench, min/year",
        unprotected_km="Unprotected, km",
        minutes_together="Both down by one failure min/year",
        **{f"km_within_{m}_m": f"Within {m} m, km" for m in (10, 50, 100, 500)},
    ),
    **_fields(
        "whole", targets_missed="Targets missed", closest_m="Closest m", crossings="Crossings"
    ),
    **_fields("degrees", latitude="Latitude", longitude="Longitude"),
    "within_m": Field("Within m", "plain"),
    "shared_elements": Field("Both use"),
    "impact": Field("Impact"),
    "rerouted": Field("Rerouted", "flag"),
    **_fields("whole", installed_working="Of which working", installed_spare="Of which spare"),
    "diverse": Field("Diverse", "flag"),
    **_fields(
        "amount",
        minutes_per_year="Down time min/year",
        target_minutes_per_year="Target min/year",
        over_target="Over by min/year",
        mean_outage_h="Mean outage h",
        allowed_minutes="Allowed minutes",
        change="Change min/year",
        swing="Swing min/year",
        credits_per_year="Credits a year",
        cost="Cost",
        cost_so_far="Cost so far",
        equipment_cost="Equipment cost",
        mean_up_time="Mean up time",
        mean_down_time="Mean down time",
        mttf="MTTF",
        mean_stay="Mean stay",
        fit="FIT",
        total_fit="Total FIT",
        catalog_fit="Catalog FIT",
        mdt_h="MDT h",
        catalog_mdt_h="Catalog MDT h",
    ),
    **_fields(
        "minor",
        switching_minutes_per_year="Switching min/year",
        minutes_saved="Minutes saved",
        minutes_saved_alone="Minutes saved by itself",
        planned_minutes_per_year="Planned min/year",
        cut_off_minutes_per_year="Cut off min/year",
        short_minutes_per_year="Short of capacity min/year",
        minutes_over_capacity="Over capacity min/year",
        lost_tb_per_year="Traffic lost TB/year",
    ),
    **_fields(
        "rate",
        outages_per_year="Outages a year",
        birnbaum="Services lost when it fails",
        switchovers_per_year="Switchovers a year",
        cut_off_outages_per_year="Outages cut off",
        short_outages_per_year="Outages short of capacity",
        times_per_year="Times a year",
        replacements_per_year="Replacements a year",
        expected_outages="Expected outages",
        expected_repairs="Expected repairs",
        cuts_per_100km_year="Cuts per 100 km and year",
    ),
    **_fields(
        "whole",
        route_km="Route km",
        capacity_gbps_km="Capacity Gb/s·km",
        mtbf_h="MTBF h",
        capacity_saved_gbps_km="Saved over 1+1 Gb/s·km",
        spare_gbps_km="Spare Gb/s·km",
        single_point_for="Single point for services",
        order="Order",
        depth="Depth",
        routes_up="Routes up",
        services="Services",
        path="Path",
        coefficient="Coefficient",
        installed="Installed",
        stock="Stock",
        lead_time_h="Lead time h",
        outages="Outages seen",
        cycles="Cycles seen",
        services_down="Services down, at least",
        failures="Failures",
        observed_h="Observed h",
        first_outage_h="Mean time to first outage h",
    ),
    **_fields(
        "small",
        unavailability="Unavailability",
        minutes_saved_per_cost="Minutes saved per cost",
        contribution="Contribution",
        probability="Probability",
        failure_frequency="Failure frequency",
    ),
    **_fields(
        "availability",
        availability="Availability",
        mean_availability="Mean availability",
        interval_availability="Availability over the interval",
        reliability="Reliability",
    ),
    **_fields(
        "plain",
        length_km="Length km",
        bandwidth_gbps="Bandwidth Gb/s",
        capacity_gbps="Capacity Gb/s",
        load_gbps="Load Gb/s",
        worst_gbps="Worst load Gb/s",
        needed_gbps="Needed Gb/s",
        single_gbps="For single failures Gb/s",
        double_gbps="For double failures Gb/s",
        targets_gbps="For the targets Gb/s",
    ),
    "srlg": Field("SRLG"),
    "srlgs": Field("SRLGs"),
    "unprotected_srlgs": Field("Unprotected SRLGs"),
    "share_of_time": Field("Share of the time", "share"),
    "switch_time_s": Field("Switch time s", "plain"),
    **_fields("plain", value="Value", time="Time", time_h="Time h", in_service="In service"),
    **_fields(
        "share", share="Share", fill_rate="Fill rate", breach_probability="Chance of a breach"
    ),
    **_fields(
        "flag",
        cheapest="Cheapest",
        counts_as_up="Counts as up",
        first_outage_exact="Exact",
        catalog_agrees="Catalog within limits",
    ),
    "error_bound": Field("Error bound", "bound"),
    "target_availability": Field("Target", "target"),
    "safe_target": Field("Safe target", "promise"),
    "meets_target": Field("Target met", "verdict"),
}
EXCEL_FORMATS = {
    "degrees": "0.00000",
    "amount": '[<0.00005]"< 0.0001";[<0.01]0.0000;#,##0.00',
    "minor": '[=0]0;[<0.005]"< 0.01";#,##0.00',
    "signed": "#,##0.00",
    "rate": '[<0.000005]"< 0.00001";[<0.001]0.00000;#,##0.000',
    "whole": "#,##0",
    "small": "[=0]0;0.000E+00",
    "bound": "[=0]0;0E+00",
}


def field(name: str) -> Field:
    if name in _FIELDS:
        return _FIELDS[name]
    if match := re.fullmatch(r"(.+)_(low|high|before|after|rerouted|optimistic|pessimistic)", name):
        base = field(match[1])
        return Field(f"{base.heading}, {match[2]}", base.kind)
    if match := re.fullmatch(r"p(\d+)_minutes", name):
        return Field(f"Minutes, {match[1]}th percentile", "minor")
    if name.startswith("above_"):
        return Field(f"Above {100 * float(name[6:]):g} %", "share")
    return Field(name.replace("_", " ").capitalize())


def is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, float) and isnan(value))


def _rounded(fraction: float, decimals: int, way: str) -> Decimal:
    return (Decimal(f"{fraction:.15f}") * 100).quantize(Decimal(10) ** -decimals, way)


def percentage(kind: str, value: float, row: dict[str, Any]) -> tuple[float, int]:
    """The value to show and its decimals: never 100 % unless it is, nor past its target."""
    if kind == "share":
        return value, max(2, min(12, -int(log10(value)))) if value > 0 else 0
    if kind == "target":
        # One given in minutes has no last digit.
        most = min(13, 5 + int(-log10(max(1 - value, 1e-15))))
        exact = (
            d
            for d in range(1, most)
            if _rounded(value, d, ROUND_FLOOR) == _rounded(value, 13, ROUND_FLOOR)
        )
        return value, next(exact, max(1, most - 2))
    if value >= 1 and not row.get("unavailability"):
        return value, 0
    value, target = min(value, 1 - 1e-15), row.get("target_availability")
    decimals = min(13, max(4, int(-log10(1 - value))))
    if kind == "promise":
        return float(_rounded(value, decimals, ROUND_FLOOR) / 100), decimals
    while decimals < 13 and target is not None and not is_empty(target):
        goal = _rounded(target, 13, ROUND_HALF_UP)
        if {_rounded(value, decimals, way) >= goal for way in (ROUND_FLOOR, ROUND_HALF_UP)} == {
            value >= target
        }:
            break
        decimals += 1
    return value, decimals


def format_value(kind: str, value: Any, row: dict[str, Any]) -> str:
    """A value as text, as Excel would show it."""
    if is_empty(value):
        return ""
    if kind in ("verdict", "flag"):
        return "yes" if value else MISSED if kind == "verdict" else "no"
    if kind == "text":
        return str(value)
    if isinstance(value, Written):
        return f"{value.amount} {value.unit}"
    if isinf(value):
        return "infinite"
    if kind in PERCENTAGES:
        value, decimals = percentage(kind, value, row)
        return f"{_rounded(value, decimals, ROUND_HALF_UP):f} %"
    if value == 0:
        return "0"
    if kind == "degrees":
        return f"{value:.5f}"
    if kind == "minor":
        return "< 0.01" if 0 < value < 0.005 else f"{value:z,.2f}"
    if (decimals := {"amount": 4, "rate": 5}.get(kind, 0)) and abs(value) < 100 / 10**decimals:
        least = 1 / 10**decimals
        return f"< {least:.{decimals}f}" if 0 < value < least / 2 else f"{value:z.{decimals}f}"
    return format(
        value,
        {"amount": ",.2f", "rate": ",.3f", "whole": ",.0f", "small": ".3e", "bound": ".0e"}.get(
            kind, ".6g"
        ),
    )
