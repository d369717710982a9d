"""Nodes, links, risks and services."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from netavail.messages import message
from netavail.model.geometry.globe import Position
from netavail.model.notation.areas import ResolvedMembers
from netavail.model.notation.stretches import Stretch
from netavail.model.notation.target import Target
from netavail.model.notation.units import PERIOD_HOURS
from netavail.model.schema.columns import Row, column
from netavail.model.schema.uses import (
    FOR_CREDITS,
    FOR_IMPROVE,
    NEVER,
    NO_MOVE,
    OF_SERVICES,
    QUESTIONS,
    Use,
    all_but,
)
from netavail.model.scheme import Scheme
from netavail.model.schemes import SCHEMES, unprotected
from netavail.model.topology.route import Route

_FROM = "a end, node a, site a, from node, source, origin, start, von"
_TO = "z end, b end, node z, node b, site z, site b, to node, target node, destination, end, nach"

_RING = Use(schemes=lambda scheme: scheme.uses_rings)
_SPARE = Use(
    all_but("matrix"),
    schemes=lambda scheme: scheme.shares_spare,
    assumed_instead=message("columns.spare_only_for_shared"),
    optimistic_in=QUESTIONS,
    optimistic_under=lambda scheme: scheme.restores,
    remedy=message("columns.spare_only_for_shared_remedy"),
    moot_with_capacity=True,
)
_BACKUP = Use(
    all_but("matrix"),
    schemes=lambda scheme: scheme.routes_chosen > 1 and not scheme.restores,
    assumed_instead=message("columns.restoration_on_any_route"),
    optimistic_in=all_but("matrix"),
    optimistic_under=lambda scheme: scheme.restores and scheme.routes_chosen == 1,
    remedy=message("columns.restoration_on_any_route_remedy"),
)
_ROOM = "Every link has room for all that it is asked to carry."
_CAPACITY = Use(
    all_but("matrix"),
    assumed_instead=message("columns.unlimited_capacity"),
    optimistic_in=("matrix",),
    remedy=message("columns.unlimited_capacity_remedy"),
    unless=_ROOM,
)
_IN_CONTEST = Use(
    all_but("matrix"), schemes=lambda scheme: scheme.shares_spare or scheme.restores, unless=_ROOM
)
_IF_SPLIT = Use(
    all_but("matrix"),
    schemes=lambda scheme: scheme.spreads_bandwidth,
    assumed_instead=message("columns.one_route_is_enough"),
    optimistic_in=all_but("matrix"),
    remedy=message("columns.one_route_is_enough_remedy"),
)
_LIMIT = Use(all_but("matrix"), unless="Every route that the service can take is within it.")
_SHARED_CABLE = Use(may_improve="Cable that two links of one route share is cut once, not twice.")
_SHARE_OF_WORK = "A risk's share of a link's planned jobs falls as the link grows."


@dataclass(frozen=True)
class Node(Row):
    node: str = column(
        "name",
        "The node's name.",
        "node name, site, site name, node id, name, id, city",
        required=True,
        use=NEVER,
    )
    bom: str | None = column("name", "Needed by all traffic that touches it.", refers_to="BOMs")
    terminal_bom: str | None = column("name", "Needed where a service ends.", refers_to="BOMs")
    transit_bom: str | None = column(
        "name", "Needed where a service passes through.", refers_to="BOMs"
    )
    latitude: float | None = column(
        "number", "Degrees north.", "lat", low=-90, high=90, use=FOR_IMPROVE
    )
    longitude: float | None = column(
        "number", "Degrees east.", "lon, long", low=-180, high=180, use=FOR_IMPROVE
    )
    add_drop: bool = column(
        "flag",
        "no, for an amplifier or splice site where no service can end.",
        default=True,
        use=Use(("matrix", "improve"), unless=NO_MOVE),
    )
    site: str | None = column(
        "name",
        "The node at which it stands, such as a router's: that gives it its place on the map "
        "and in areas of risk.",
        refers_to="Nodes",
        use=NEVER,
        since=2,
        on_trial=True,
        yields_to="node",
    )

    @property
    def position(self) -> Position | None:
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude


@dataclass(frozen=True)
class Link(Row):
    link: str = column(
        "name", "The link's name.", "link name, link id, span, name, id", required=True, use=NEVER
    )
    a: str = column("name", "One end.", _FROM, name="from", required=True, refers_to="Nodes")
    b: str = column(
        "name",
        "The other end. A link carries both directions.",
        _TO + ", target",
        name="to",
        required=True,
        refers_to="Nodes",
    )
    length_km: float | None = column(
        "number",
        "Length of the cable.",
        "length, distance, route length, fibre length, fiber length, cable length, dist, km",
        unit="km",
        high=1e6,
        use=Use(may_improve=_SHARE_OF_WORK),
    )
    cable: str | None = column(
        "name",
        "A km item of the catalog; none, if the length is not meant to fail; or several in a row, "
        "as in city-duct 4 km; country-duct.",
        "cable type",
        refers_to="Catalog",
    )
    bom: str | None = column("name", "Equipment in series with the cable.", refers_to="BOMs")
    ring: str | None = column(
        "name", "The ring that it is part of, for the ring scheme.", use=_RING
    )
    spare_gbps: float | None = column(
        "number",
        "Capacity for shared backups. Default: enough for the worst single failure.",
        "spare capacity",
        unit="Gbps",
        use=_SPARE,
    )
    length_source: str | None = column(
        "text",
        "Where the length comes from. While it begins with ASSUMED, reports are drafts.",
        use=NEVER,
    )
    carried_by: str | None = column(
        "name",
        "The service on which it rides, or a route such as A > C > B. It then has no cable.",
        since=2,
    )
    capacity_gbps: float | None = column(
        "number",
        "What it can carry, each way. Default: its carrier's bandwidth, or else unlimited.",
        unit="Gbps",
        use=_CAPACITY,
        since=2,
    )
    igp_metric: float = column(
        "number",
        "Its cost to the ecmp scheme.",
        "metric, igp cost, ospf cost, isis metric",
        positive=True,
        default=1.0,
        use=Use(all_but("matrix"), lambda scheme: scheme.routes_by_metric, unless=_ROOM),
        since=2,
    )
    route_carrier: "Service | None" = None  # the unprotected service that such a route stands for
    several_cables: tuple[Stretch, ...] = ()  # where `cable` is written as stretches
    no_cable: bool = field(default=False, compare=False)  # its cable was written as "none"

    @property
    def ends(self) -> tuple[str, str]:
        """The nodes in from and in to."""
        return self.a, self.b

    @property
    def km(self) -> float:
        return self.length_km or 0.0

    @property
    def stretches(self) -> tuple[Stretch, ...]:
        return self.several_cables or ((Stretch(self.cable, None),) if self.cable else ())

    @property
    def cables(self) -> list[str]:
        return [stretch.cable for stretch in self.stretches]

    def other_end(self, node: str) -> str:
        return self.b if node == self.a else self.a


@dataclass(frozen=True)
class Risk(Row):
    risk: str = column(
        "name",
        "The risk's name.",
        "risk name, srlg, srg, risk group, name, id",
        required=True,
        use=NEVER,
    )
    members: tuple[str, ...] = column(
        "list",
        "The links and nodes that it takes down: A-B; A-C. Or an area: within 5 km of A.",
        "links",
        required=True,
        default=(),
        use=_SHARED_CABLE,
    )
    shared_km: float | None = column(
        "number",
        "Cable that the member links share. It is part of their lengths.",
        "shared length",
        use=_SHARED_CABLE,
        unit="km",
        high=1e6,
    )
    cable: str | None = column("name", "The shared cable.", "cable type", refers_to="Catalog")
    bom: str | None = column("name", "Shared equipment, such as a power feed.", refers_to="BOMs")
    separation_cost: float | None = column(
        "number", "For improve: the cost of giving each member its own.", use=FOR_IMPROVE
    )
    area: ResolvedMembers | None = field(
        default=None, compare=False
    )  # if some members were typed as one

    @property
    def cables(self) -> list[str]:
        return [self.cable] if self.cable else []


@dataclass(frozen=True)
class Service(Row):
    service: str = column(
        "name",
        "The service's name.",
        "service name, service id, circuit, demand, name, id",
        required=True,
        use=NEVER,
    )
    source: str = column(
        "name",
        "Where it starts; * for every node.",
        _FROM,
        name="from",
        required=True,
        refers_to="Nodes",
        use=OF_SERVICES,
    )
    targets: tuple[str, ...] = column(
        "list",
        "Where it ends; * for every node; E; F if reaching either is enough, or see ends_needed.",
        _TO,
        name="to",
        required=True,
        default=(),
        use=OF_SERVICES,
    )
    protection: str = column(
        "scheme",
        "The protection scheme.",
        "scheme, protection scheme, protection type",
        default=unprotected.SCHEME.name,
        use=Use(all_but("matrix"), unless="`compare` puts other schemes in its place."),
    )
    working: str | None = column(
        "text",
        "By nodes, A > C > B, or by links, A-C > C-B. Chosen for you if empty.",
        "working route, working path, route, path, primary",
        use=Use(all_but("matrix"), schemes=lambda scheme: not scheme.restores),
    )
    backup: str | None = column(
        "text",
        "The second route. Chosen for you if empty. Add backup_2, backup_3 ... for more.",
        "backup route, backup path, backup 1, protection route, protection path, secondary",
        use=_BACKUP,
    )
    bom: str | None = column(
        "name", "Client equipment, both ends together.", refers_to="BOMs", use=OF_SERVICES
    )
    max_km: float | None = column(
        "number",
        "The longest route allowed.",
        "max length, reach",
        unit="km",
        positive=True,
        use=_LIMIT,
    )
    max_hops: int | None = column(
        "count", "The most links that a route may have.", low=1, use=_LIMIT
    )
    target: Target | None = column(
        "target",
        "Such as 99.99 % or 5 min/year.",
        "sla, availability target, target availability",
        use=Use(all_but("matrix", "weak_spots", "timeline")),
    )
    customer: str | None = column(
        "name", "Whose service it is.", "client, customer name", use=FOR_CREDITS
    )
    bandwidth_gbps: float | None = column(
        "number",
        "For capacity, cost and the shared scheme.",
        "bandwidth, capacity, gbps",
        unit="Gbps",
        positive=True,
        use=_IN_CONTEST,
    )
    priority: int | None = column("count", "Lower numbers claim capacity first.", use=_IN_CONTEST)
    monthly_charge: float | None = column(
        "number", "For the expected credits.", "mrc", use=FOR_CREDITS
    )
    period: str | None = column(
        "choice",
        "The contract's period, for a target or tier that names none. Default: year.",
        "contract period, measurement period, sla period",
        choices=tuple(PERIOD_HOURS),
        use=Use(("sla", "simulate")),
        since=2,
        on_trial=True,
    )
    ends_needed: int | str = column(
        "count or all",
        "How many of the nodes in to must be reached: a number, or all.",
        low=1,
        default=1,
        use=OF_SERVICES,
        since=2,
    )
    routes_needed: int = column(
        "count",
        "For split: how many of its routes must be up.",
        low=1,
        default=1,
        use=_IF_SPLIT,
        since=2,
    )
    more_backups: tuple[tuple[str, str], ...] = ()  # column and route

    @property
    def turn(self) -> float:
        """In claiming capacity. Equals go in the order of the sheet."""
        return float("inf") if self.priority is None else self.priority

    @property
    def least_ends(self) -> int:
        return len(self.targets) if isinstance(self.ends_needed, str) else self.ends_needed

    @property
    def least_routes(self) -> int:
        return self.routes_needed if self.scheme.spreads_bandwidth else 1

    def legs(self, routes: Sequence[Route]) -> list[tuple["Service", Sequence[Route]]]:
        """One that needs several ends is a service to each, on the routes that end there."""
        if self.least_ends == 1:
            return [(self, routes)]
        by_end: dict[str, list[Route]] = {end: [] for end in self.targets}
        for route in routes:
            by_end[route.nodes[-1]].append(route)
        bare = replace(self, ends_needed=1, working=None, backup=None, more_backups=())
        return [(replace(bare, targets=(end,)), tuple(own)) for end, own in by_end.items()]

    @property
    def scheme(self) -> Scheme:
        return SCHEMES[self.protection]

    @property
    def written_routes(self) -> list[tuple[str, str]]:
        routes = (("working", self.working), ("backup", self.backup), *self.more_backups)
        return [(name, text) for name, text in routes if text]

    @property
    def to(self) -> str:
        return "; ".join(self.targets)

    @property
    def target_period(self) -> str:
        written = None if self.target is None else self.target.period
        return written or self.period or "year"

    def allows(self, km: float, hops: int) -> bool:
        return km <= self.reach_km and (self.max_hops is None or hops <= self.max_hops)

    @property
    def reach_km(self) -> float:
        # The margin keeps 0.1 + 0.2 km within a limit of 0.3.
        return float("inf") if self.max_km is None else self.max_km * (1 + 1e-12)
