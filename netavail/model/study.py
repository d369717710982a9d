"""The study, and the elements that can fail in it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from netavail.model.geometry.drawing import Geometry
from netavail.model.geometry.globe import FlatMap, Position
from netavail.model.materials.boms import Boms
from netavail.model.materials.parts import Part, Piece, parts_in
from netavail.model.notation.names import Names
from netavail.model.notation.stretches import OwnStretch, own_stretches
from netavail.model.notation.text import count_with_noun
from netavail.model.problem import Problem, input_error, remedy_with_suggestion
from netavail.model.rows.catalog import BomLine, Item
from netavail.model.rows.cell_account import CellAccount, UnreadSheet
from netavail.model.rows.commerce import Candidate, CreditTier, Offer
from netavail.model.rows.network import Link, Node, Risk, Service
from netavail.model.rows.settings import Settings
from netavail.model.schema.columns import Row, columns_of, normalise_name
from netavail.model.topology.carrier_limits import links_on_small_carriers
from netavail.model.topology.route import Route


class Sheet(NamedTuple):
    name: str
    attribute: str
    row_type: type[Row]
    help: str
    spellings: tuple[str, ...] = ()


SHEETS = (
    Sheet("Catalog", "catalog", Item, "Equipment and cable types.", ("catalogue", "items")),
    Sheet(
        "BOMs",
        "boms",
        BomLine,
        "Bills of material: each is its lines in series.",
        ("bom", "bills of material", "bill of material", "bill of materials", "list of material"),
    ),
    Sheet("Nodes", "nodes", Node, "Sites and their equipment.", ("node", "sites")),
    Sheet("Links", "links", Link, "Fibre links between nodes.", ("link", "spans")),
    Sheet("Risks", "risks", Risk, "What takes several links or nodes down.", ("risk", "srlgs")),
    Sheet("Services", "services", Service, "What is sold or planned.", ("service", "circuits")),
    Sheet("Credits", "credits", CreditTier, "For sla: credit tiers.", ("credit tiers",)),
    Sheet("Offers", "offers", Offer, "For improve: better items and quicker repairs."),
    Sheet("Candidates", "candidates", Candidate, "For improve: links that could be built."),
)


SETTINGS = Sheet("Settings", "settings", Settings, "Choices for the whole study.", ("setting",))
SHEET_SPELLINGS = {
    normalise_name(w): s for s in (*SHEETS, SETTINGS) for w in (s.name, *s.spellings)
}


def sheet_named(name: str) -> Sheet | None:
    return SHEET_SPELLINGS.get(normalise_name(name))


class Element(NamedTuple):
    """Something that fails as a whole: `kind` is node, terminal, transit, link, risk or service."""

    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def in_words(self) -> str:
        words = {"terminal": "add/drop equipment at", "transit": "transit equipment at"}
        words["service"] = "own equipment of"
        return f"{words.get(self.kind, self.kind)} {self.name}"


class Source(NamedTuple):
    path: str
    sha256: str


@dataclass(frozen=True)
class Study:
    """A valid study, frozen. Make one with `load`, `from_frames` or `from_graph`.

    Its public fields are `name` and `warnings`.

    >>> netavail.load("examples/backbone.xlsx").warnings
    ()
    """

    catalog: tuple[Item, ...] = ()
    boms: tuple[BomLine, ...] = ()
    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    risks: tuple[Risk, ...] = ()
    services: tuple[Service, ...] = ()
    credits: tuple[CreditTier, ...] = ()
    offers: tuple[Offer, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    settings: Settings = field(default_factory=Settings)
    # Carriers as they stay while their rows in `services` are tried under other schemes.
    kept_carriers: tuple[Service, ...] = ()
    # False only while a question takes capacity as unlimited. It is never saved.
    carriers_limit_links: bool = True
    name: str = field(default="study", compare=False)
    sources: tuple[Source, ...] = field(default=(), compare=False)
    problems: tuple[Problem, ...] = field(default=(), compare=False)
    accounts: tuple[CellAccount, ...] = field(default=(), compare=False)
    unread_sheets: tuple[UnreadSheet, ...] = field(default=(), compare=False)
    geometry: Geometry = field(default=Geometry(), compare=False)
    logo: bytes | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Study {self.name}: {self.size}>"

    @property
    def size(self) -> str:
        sheets = {
            "node": self.nodes,
            "link": self.links,
            "risk": self.risks,
            "service": self.services,
        }
        return ", ".join(count_with_noun(len(rows), word) for word, rows in sheets.items())

    @property
    def format_needed(self) -> int:
        """The oldest study format that has every column in use."""
        sheets = {sheet.row_type: getattr(self, sheet.attribute) for sheet in SHEETS}
        sheets[Settings] = [self.settings]
        if any(link.several_cables for link in self.links + self.candidates):
            return 2
        if any(service.scheme.since == 2 for service in self.services):
            return 2
        if any(risk.area for risk in self.risks):
            return 2
        if any(line.in_parallel or self.all_boms.within(line) for line in self.boms):
            return 2
        return max(
            column.since
            for row_type, rows in sheets.items()
            for column in columns_of(row_type)
            if column.since == 1 or any(column.is_filled(row) for row in rows)
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(p.as_message() for p in self.problems if p.severity == "warning")

    @cached_property
    def item(self) -> dict[str, Item]:
        return {item.item: item for item in self.catalog}

    @cached_property
    def bom(self) -> dict[str, list[BomLine]]:
        lines = defaultdict(list)
        for line in self.boms:
            lines[line.bom].append(line)
        return dict(lines)

    @cached_property
    def all_boms(self) -> Boms:
        return Boms(self.item, self.bom, self.settings.measure)

    @cached_property
    def node(self) -> dict[str, Node]:
        return {node.node: node for node in self.nodes}

    @cached_property
    def link(self) -> dict[str, Link]:
        return {link.link: link for link in self.links}

    @cached_property
    def risk(self) -> dict[str, Risk]:
        return {risk.risk: risk for risk in self.risks}

    @cached_property
    def service(self) -> dict[str, Service]:
        return {service.service: service for service in self.services}

    @cached_property
    def carrier(self) -> dict[str, Service]:
        """The service that carries each link, for the links that have one."""
        named = self.service | {service.service: service for service in self.kept_carriers}
        found = {
            link.link: link.route_carrier or named.get(link.carried_by)
            for link in self.links
            if link.carried_by
        }
        return {link: service for link, service in found.items() if service}

    @cached_property
    def all_services(self) -> dict[str, Service]:
        """With those that routes in carried_by stand for."""
        unnamed = (link.route_carrier for link in self.links if link.route_carrier)
        kept = (service for service in self.kept_carriers if service.service not in self.service)
        return self.service | {service.service: service for service in (*unnamed, *kept)}

    @cached_property
    def links_on_carrier(self) -> dict[str, list[str]]:
        """The links that share the bandwidth of each named carrier that has one.

        A route in carried_by is left out: its bandwidth is its link's capacity.
        """
        links = defaultdict(list)
        for link, carrier in self.carrier.items() if self.carriers_limit_links else ():
            if carrier.bandwidth_gbps and not self.link[link].route_carrier:
                links[carrier.service].append(link)
        return dict(links)

    @cached_property
    def carrier_bandwidth(self) -> dict[str, float]:
        """The Gb/s of each carrier in `links_on_carrier`, with all its routes up."""
        return {
            name: self.carrier[links[0]].bandwidth_gbps or 0.0
            for name, links in self.links_on_carrier.items()
        }

    @cached_property
    def limited_links(self) -> frozenset[str]:
        """The links that have a capacity, or ride on a carrier that could be full."""
        with_capacity = {link.link for link in self.links if link.capacity_gbps is not None}
        return frozenset(with_capacity | links_on_small_carriers(self))

    @property
    def has_capacities(self) -> bool:
        return bool(self.limited_links)

    def without_capacities(self) -> "Study":
        """Return the study with no limit on any link, neither its own nor its carrier's."""
        rows = self.links + self.candidates
        if all(link.capacity_gbps is None and not link.carried_by for link in rows):
            return self
        links = tuple(replace(link, capacity_gbps=None) for link in self.links)
        candidates = tuple(replace(link, capacity_gbps=None) for link in self.candidates)
        return replace(self, links=links, candidates=candidates, carriers_limit_links=False)

    def with_carrier_limits(self) -> "Study":
        """Return the study with its carriers limiting their links, after `without_capacities`."""
        return self if self.carriers_limit_links else replace(self, carriers_limit_links=True)

    def sites_under(self, node: str) -> list[str]:
        """The node, the one at which it stands, and so on."""
        found = [node]
        while (site := self.node[found[-1]].site) in self.node and site and site not in found:
            found.append(site)
        return found

    def own_position(self, node: str) -> Position | None:
        return self.node[node].position or self.geometry.positions.get(node)

    def position(self, node: str) -> Position | None:
        """Its own, or its site's."""
        return next(filter(None, map(self.own_position, self.sites_under(node))), None)

    @cached_property
    def flat_map(self) -> FlatMap:
        return FlatMap.around(list(filter(None, map(self.own_position, self.node))) or [(0, 0)])

    @cached_property
    def names(self) -> dict[str, Names]:
        sheets: dict[str, Iterable[str]] = {"node": self.node, "link": self.link, "risk": self.risk}
        return {kind: Names(names) for kind, names in sheets.items()}

    @property
    def kind_of_name(self) -> dict[str, str]:
        """What each name, in lower case, is the name of."""
        ends = [end for link in self.links for end in (link.a, link.b)]
        kinds: dict[str, Iterable[str]] = {
            "an item": self.item,
            "a BOM": self.bom,
            "a link": self.link,
            "a node": [*self.node, *ends],
        }
        return {name.casefold(): kind for kind, names in kinds.items() for name in names if name}

    @cached_property
    def boms_in_use(self) -> set[str]:
        rows = (*self.nodes, *self.links, *self.candidates, *self.risks, *self.services)
        named = {
            name
            for row in (*rows, self.settings)
            for column in columns_of(type(row))
            if column.refers_to == "BOMs" and (name := getattr(row, column.attribute))
        }
        return named.union(self.all_boms.reached(named))

    @cached_property
    def links_between(self) -> dict[frozenset[str], list[Link]]:
        links = defaultdict(list)
        for link in self.links:
            links[frozenset((link.a, link.b))].append(link)
        return dict(links)

    @cached_property
    def rings(self) -> dict[str, list[Link]]:
        rings = defaultdict(list)
        for link in self.links:
            if link.ring:
                rings[link.ring].append(link)
        return dict(rings)

    @cached_property
    def risks_on(self) -> dict[Element, list[Risk]]:
        risks = defaultdict(list)
        for risk in self.risks:
            found = [
                e for text in risk.members for e in self.elements_named(text, ("link", "node"))
            ]
            for element in dict.fromkeys(found):
                risks[element].append(risk)
        return dict(risks)

    @property
    def links_of_risks(self) -> dict[str, list[str]]:
        links: dict[str, list[str]] = {risk: [] for risk in self.risk}
        for (kind, name), risks in self.risks_on.items():
            for risk in risks if kind == "link" else ():
                links[risk.risk].append(name)
        return links

    def elements_named(self, text: str, kinds: tuple[str, ...]) -> list[Element]:
        """All that a name can mean. `link:7` tells a link from a node of the same name."""
        exact = [Element(kind, text) for kind in kinds if text in self.names[kind].exact]
        prefix, _, rest = text.partition(":")
        if not exact and prefix.casefold() in kinds:
            kinds, text = (prefix.casefold(),), rest.strip()
        found = [(kind, self.names[kind].find(text)) for kind in kinds]
        return exact or [Element(kind, name) for kind, name in found if name is not None]

    def service_named(self, name: str) -> Service:
        found = Names(self.service).find(name)
        if found is None:
            remedy = remedy_with_suggestion(
                name, self.service, "Use a name from the Services sheet."
            )
            raise input_error(f"There is no service '{name}'.", remedy, self.name)
        return self.service[found]

    def shared_km(self, link: Link) -> float:
        return sum(r.shared_km or 0 for r in self.risks_on.get(Element("link", link.link), ()))

    def route_km(self, route: Route) -> float:
        return sum(self.link[name].km for name in route.links)

    def elements(self) -> Iterator[Element]:
        for node in self.nodes:
            for kind in ("node", "terminal", "transit"):
                yield Element(kind, node.node)
        yield from (Element("link", link.link) for link in self.links)
        yield from (Element("risk", risk.risk) for risk in self.risks)
        yield from (Element("service", s.service) for s in self.all_services.values() if s.bom)

    def row_and_bom_column(self, element: Element) -> tuple[Node | Link | Risk | Service, str]:
        """The row of an element, and the column that names its BOM."""
        kind, name = element
        if kind in ("terminal", "transit"):
            return self.node[name], f"{kind}_bom"
        return (self.all_services if kind == "service" else getattr(self, kind))[name], "bom"

    def pieces(self, element: Element) -> list[Piece]:
        """What an element consists of, in series. Its own cables come first."""
        row, column = self.row_and_bom_column(element)
        length = row.km if isinstance(row, Link) else 0.0
        cables = self.cables_of(row) if isinstance(row, Link | Risk) else []
        return [*cables, *self.all_boms.pieces(getattr(row, column), length)]

    def parts(self, element: Element) -> list[Part]:
        """For listing and counting: assemblies are taken apart."""
        return list(parts_in(self.pieces(element)))

    def stretches_of(self, link: Link) -> list[OwnStretch]:
        risks = self.risks_on.get(Element("link", link.link), ())
        shared = [(risk.risk, risk.cable, risk.shared_km) for risk in risks if risk.shared_km]
        return own_stretches(link.stretches, link.km, shared)

    def cables_of(self, row: Link | Risk) -> list[Part]:
        """Each kind of cable on a link has one turn of planned jobs, shared out by length. A risk
        has its share of its shortest link's; a link keeps all that no risk takes.
        """

        def part(cable: str, km: float, share: float) -> Part:
            return Part(self.item[cable], BomLine("", cable, km), km, share)

        if isinstance(row, Risk):
            km = row.shared_km or 0.0
            found = (
                each for text in row.members for each in self.elements_named(text, ("link", "node"))
            )
            links = [self.link[name] for kind, name in found if kind == "link"]
            whole = min((self._km_of(link, row.cable) for link in links), default=km)
            return [part(cable, km, min(1.0, km / (whole or 1))) for cable in row.cables]
        parts = []
        for stretch in self.stretches_of(row):
            taken = sum(km for risk, km in stretch.shared.items() if self._is_worked_on(risk))
            share = max(0.0, stretch.km - taken) / (self._km_of(row, stretch.cable) or 1)
            parts.append(part(stretch.cable, stretch.own_km, share))
        return parts

    def _km_of(self, link: Link, cable: str | None) -> float:
        """Of one kind of cable on a link; the whole link, if it has none such."""
        own = self.stretches_of(link) if link.several_cables else ()
        return sum(stretch.km for stretch in own if stretch.cable == cable) or link.km

    def _is_worked_on(self, risk: str) -> bool:
        return any(self.item[cable].maintenance_interval_h for cable in self.risk[risk].cables)
