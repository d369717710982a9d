"""A plain table of links, with a table of nodes beside it if there is one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netavail.formats.containers.cells import Grid
from netavail.formats.headers.kinds import STUDY_KINDS, kind_named, kind_of
from netavail.formats.importers.topology import Site, Span, Topology, status_of
from netavail.formats.tables.clues import is_number
from netavail.formats.tables.decimals import decimal_mark
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import Region, regions_of
from netavail.formats.tables.statuses import PLANNED, is_built
from netavail.formats.tables.table import Table
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.formats.values.numbers import mark_named
from netavail.model.problem import InputError, Problem, group_problems, input_error, raise_errors
from netavail.model.rows.network import Link, Node
from netavail.model.schema.columns import column, optional


@dataclass(frozen=True)
class _Listed(Link):
    link: str = optional(Link, "link")
    a: str = optional(Link, "a")
    b: str = optional(Link, "b")
    status: str | None = column("text", "", "state, phase, zustand, état, statut, estado")


_LINKS = kind_of("Links", _Listed, ["from"], ["to"])
_NODES = STUDY_KINDS["Nodes"]


def read_link_table(grids: list[Grid], file: str, decimal: str | None) -> Topology:
    regions = _regions(grids, file)

    def read(trial: TentativeReading) -> Topology:
        ledger = Ledger(trial)
        ledger.open(grids)
        tables: list[Table[Any]] = [
            Table(region, region.kind.row_type, ledger) for region in regions
        ]
        marks = [decimal_mark(table, tables, mark_named(decimal)) for table in tables]
        rows = [row for t, mark in zip(tables, marks, strict=True) for row in t.read(mark) or ()]
        for grid in grids:
            if all(table.grid is not grid for table in tables):
                ledger.problems += [p for p in grid.problems if kind_named(grid.name)]
                ledger.pass_sheet(grid, remedy="Copy it into the new study.")
        links = [row for row in rows if isinstance(row, _Listed)]
        ledger.close({e.casefold(): "a node" for link in links for e in (link.a, link.b) if e})
        if not all(table.has("from", "to") for table in tables if table.row_type is _Listed):
            raise input_error("It has no columns for the ends.", "Call them from and to.", file)
        topology = Topology(file, "table of links")
        topology.notes += map(str, raise_errors(group_problems(ledger.problems)))
        _fill(topology, [row for row in rows if isinstance(row, Node)], links)
        _name_unread(topology, tables)
        return topology

    return read_tentatively(read)


def _regions(grids: list[Grid], file: str) -> list[Region]:
    found = [
        b for g in grids if not g.name.startswith("#") for b in regions_of(g, (_LINKS, _NODES))
    ]
    links = [region for region in found if region.kind is _LINKS and region.rows]
    choices: tuple[Callable[[Region], bool], ...] = (
        lambda region: kind_named(region.grid.name) is STUDY_KINDS["Links"],
        lambda region: kind_named(region.grid.name) is None and not region.grid.hidden,
        lambda _: True,
    )
    links = next(filter(None, ([b for b in links if chosen(b)] for chosen in choices)), [])
    sheets = list(dict.fromkeys(region.grid.name for region in links))
    if len(sheets) > 1:
        remedy = "Put the links on one sheet, and name it Links."
        raise input_error(f"It has several sheets of links: {', '.join(sheets)}.", remedy, file)
    if not links:
        ledger = Ledger()
        ledger.open(grids)
        remedy = f"A table of links needs the columns from and to. {ledger.unread_headers(grids)}"
        errors = [problem for grid in grids if not grid.rows for problem in grid.problems]
        raise InputError(*errors, Problem("No network can be found in it.", remedy.strip(), file))
    # A table of services under the links has ends too.
    links = [b for b in links if b is links[0] or not _lists_services(b)]
    return [*links, *(region for region in found if region.kind is _NODES)]


def _lists_services(region: Region) -> bool:
    services: Table[Any] = Table(region, STUDY_KINDS["Services"].row_type, Ledger())
    names = {header.column.name for header in region.headers.values()}
    titled = region.caption and kind_named(region.caption[1]) is STUDY_KINDS["Services"]
    return bool(titled) or ("length_km" not in names and len(services.headers) > len(names))


def _fill(topology: Topology, nodes: list[Node], links: list[_Listed]) -> None:
    for node in nodes:
        topology.add_site(node.node.casefold(), Site(node.node, node.position))
    ways, seen = {_way(link) for link in links}, set()
    for link in links:
        a, b, km, cable = _way(link)
        for key, name in ((a, link.a), (b, link.b)):
            if a and b:
                topology.sites.setdefault(key, Site(name))
        span = Span(a, b, link.length_km, link.link or "", one_way=(b, a, km, cable) in ways)
        span.cable, span.ring, span.status = link.cable, link.ring, status_of(link.status)
        span.capacity, topology.capacity_unit = link.capacity_gbps, "Gbps"
        if not (a and b):
            span.name = f"{link.link or link.a or link.b or 'that'} in row {link.origin.row}"
        elif link in seen:
            topology.count("rows repeat another, and are one link with it", topology.label(span))
            continue
        seen.add(link)
        # In an inventory a planned link is mostly ordered already, unlike a proposed one.
        if PLANNED.fullmatch((link.status or "").casefold()):
            span.status = "built"
            what = "planned links count as built; write proposed to make them Candidates"
            topology.count(what, topology.label(span))
        elif span.status == "built" and not is_built(link.status or ""):
            topology.count(
                f"links whose status is '{link.status}' count as built", topology.label(span)
            )
        topology.spans.append(span)


def _way(link: Link) -> tuple[str, str, int, str | None]:
    return (link.a or "").casefold(), (link.b or "").casefold(), round(link.km), link.cable


def _name_unread(topology: Topology, tables: list[Table[Any]]) -> None:
    taken = {"link", "from", "to", "length_km", "cable", "ring", "status", "capacity_gbps"}
    taken |= {"node", "latitude", "longitude"}
    for table in tables:
        left_out = [table.titles[i] for i, h in table.headers.items() if h.column.name not in taken]
        if left_out:
            topology.notes.append(f"The columns {', '.join(left_out)} are left out.")
        for place in table.unread_columns if table.row_type is _Listed else ():
            if place in table.titles and any(is_number(c.get(place)) for _, c in table.data):
                topology.unread.append(table.titles[place])
