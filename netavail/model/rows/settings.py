"""The Settings sheet. Each setting is declared as a column is."""

from dataclasses import dataclass, make_dataclass
from typing import TYPE_CHECKING, Any

from netavail.messages import message
from netavail.model.schema.columns import Row, column
from netavail.model.schema.uses import (
    ALWAYS,
    FOR_COSTS,
    FOR_IMPROVE,
    FOR_SPARES,
    NEVER,
    NO_MOVE,
    Use,
    all_but,
)
from netavail.model.schemes import SCHEMES

MEASURES = {
    "operational": "active repair, logistics and planned work",
    "achieved": "active repair and planned work",
    "inherent": "active repair only",
    "unplanned": "active repair and logistics, without planned work",
}


def _default_bom(what: str, use: Use = ALWAYS) -> Any:
    help = f"For {what} that is empty; write none to opt out."
    return column("name", help, refers_to="BOMs", use=use)


@dataclass(frozen=True)
class _Inputs(Row):
    format: int = column("count", "The version of the study format.", low=1, default=1, use=NEVER)
    catalog: tuple[str, ...] = column(
        "list",
        "Catalog files, from the study's folder, or starter catalogs: cables; sdh; dwdm; routers; "
        "power.",
        "catalogs, catalogue",
        default=(),
        use=NEVER,
    )
    decimal: str | None = column(
        "choice",
        "The decimal mark, where text such as 2.334 could be read two ways.",
        "decimal mark, decimal separator",
        choices=("point", "comma"),
        use=NEVER,
    )
    encoding: str | None = column(
        "text", "The code page of CSV files not in Unicode: cp1250.", use=NEVER
    )
    measure: str = column(
        "choice", "Which down time counts.", choices=tuple(MEASURES), default="operational"
    )
    default_cable: str | None = column(
        "name", "For a link or risk whose cable is empty.", refers_to="Catalog"
    )
    default_node_bom: str | None = _default_bom("a node's bom")
    default_terminal_bom: str | None = _default_bom("a node's terminal_bom")
    default_transit_bom: str | None = _default_bom("a node's transit_bom")
    default_link_bom: str | None = _default_bom("a link's bom")
    default_service_bom: str | None = _default_bom(
        "a service's bom",
        Use(
            all_but("matrix"),
            assumed_instead=message("columns.no_service_equipment"),
            optimistic_in=("matrix",),
            remedy=message("columns.no_service_equipment_remedy"),
        ),
    )


_SWITCH_TIMES = {name: f"switch_{n}_s" for n, name in enumerate(SCHEMES) if SCHEMES[name].switches}


def _switch_time(scheme: str) -> Any:
    return column(
        "number",
        f"Down time of each failure that {scheme} recovers from.",
        f"switch time {scheme}, {scheme} switch time",
        name=f"switch_time_{scheme}_s",
        unit="s",
        high=86400,
        default=0.0,
        since=SCHEMES[scheme].since,
        use=Use(
            all_but("timeline"),
            schemes=lambda each: each.name == scheme,
            assumed_instead=message("columns.no_switch_times"),
            optimistic_in=("timeline",),
            optimistic_under=lambda each: each.name == scheme,
            remedy=message("columns.no_switch_times_remedy"),
        ),
    )


if TYPE_CHECKING:
    _WithSwitchTimes = _Inputs
else:
    _FIELDS = [(field, float, _switch_time(name)) for name, field in _SWITCH_TIMES.items()]
    _WithSwitchTimes = make_dataclass("_WithSwitchTimes", _FIELDS, bases=(_Inputs,), frozen=True)


@dataclass(frozen=True)
class Settings(_WithSwitchTimes):
    """After those about the inputs come the switch times, one for each scheme, and then these."""

    title: str | None = column("text", "The heading of reports.", use=NEVER)
    company: str | None = column("text", "Your company's name, for reports.", use=NEVER)
    logo: str | None = column("text", "A PNG or JPEG file, from the study's folder.", use=NEVER)
    disclaimer: str | None = column("text", "Printed under the results.", use=NEVER)
    lead_time_h: float = column(
        "number",
        "Time to replace a spare.",
        "lead time",
        unit="h",
        positive=True,
        default=720.0,
        use=FOR_SPARES,
    )
    fill_rate: float = column(
        "probability",
        "The chance that a spare is in stock.",
        high=0.999999,
        default=0.95,
        use=FOR_SPARES,
    )
    cable_crews: int | None = column(
        "count",
        "Cuts that can be repaired at once. Default: all.",
        low=1,
        use=Use(
            ("simulate",),
            assumed_instead=message("columns.no_wait_for_crew"),
            optimistic_in=all_but("simulate"),
            remedy=message("columns.no_wait_for_crew_remedy"),
        ),
    )
    cost_per_gbps_km: float | None = column("number", "The cost of capacity.", use=FOR_COSTS)
    cost_per_km: float | None = column("number", "The cost of building a link.", use=FOR_IMPROVE)
    restoration_share: float = column(
        "probability",
        "The share of a backup route's capacity charged to a restored service.",
        default=1.0,
        use=Use(("compare", "improve"), schemes=lambda scheme: scheme.restores, unless=NO_MOVE),
    )

    max_utilisation: float = column(
        "probability",
        "The share of what circuits leave of a link that ecmp may fill.",
        "max utilization",
        positive=True,
        default=1.0,
        use=Use(
            all_but("matrix"),
            lambda scheme: scheme.routes_by_metric,
            unless="No link is that full.",
        ),
        since=2,
    )

    geometry: str | None = column(
        "text",
        "The links' routes: KML, KMZ, GeoJSON or a zipped shapefile, from the study's folder.",
        use=NEVER,
        since=2,
    )
    trench_width_m: float = column(
        "number",
        "Lines so many metres apart may be in one trench, and get a warning; 0 for none.",
        high=5000,
        default=50.0,
        use=NEVER,
        since=2,
    )

    customer_columns: tuple[str, ...] = column(
        "list",
        "The columns of a customer's table; or all but some: no breach_probability.",
        default=(),
        use=NEVER,
        since=2,
    )
    language: str | None = column(
        "text", "Of a customer's table: en, de, fr or es.", use=NEVER, since=2
    )

    def switch_h(self, scheme: str) -> float:
        field = _SWITCH_TIMES.get(scheme)
        return float(getattr(self, field)) / 3600 if field else 0.0
