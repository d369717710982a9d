"""Checks on nodes, links, rings and risks, and on the services over them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from netavail.model.checks.boms import check_spacing, unused_boms
from netavail.model.checks.services import check_service
from netavail.model.geometry.globe import air_km
from netavail.model.problem import Problem, closest_name, remedy_with_suggestion
from netavail.model.rows.network import Link, Risk
from netavail.model.schema.columns import normalise_name
from netavail.model.study import Study

_LONGEST_LINK_KM = 20_000
_ONE_SITE_KM = 1.0  # nodes that are no farther apart may be joined by a patch cable


def check_network(study: Study) -> Iterator[Problem]:
    for node in study.nodes:
        if (node.latitude is None) != (node.longitude is None) and not node.origin.refused_cells:
            column = "latitude" if node.latitude is None else "longitude"
            yield node.origin.warning(column, f"{node.node} has no {column}.", "Give both.")
    for link in study.links + study.candidates:
        if not link.origin.refused_cells:
            yield from _check_link(study, link)
    for risk in study.risks:
        yield from _check_risk(study, risk)
    unsound = {
        link.link for link in study.links if link.origin.refused_cells & {"from", "to", "link"}
    }
    for name, links in study.rings.items():
        if not any(link.link in unsound for link in links):
            yield from _check_ring(name, links)
    # A route over a link with an unknown end would only repeat that link's error.
    doubtful = {end for k in study.links if k.link in unsound for end in (k.a, k.b, k.link)} - {
        None
    }
    for service in study.services:
        if not service.origin.refused_cells & {"from", "to", "protection"}:
            yield from check_service(study, service, doubtful)
    yield from check_spacing(study)
    yield from unused_boms(study)
    yield from _unused(study)
    yield from _twins(study)


def _twins(study: Study) -> Iterator[Problem]:
    """Two rows that may be meant as one."""
    ways = {(link.a, link.b, link.length_km): link for link in study.links if link.length_km}
    for (a, b, km), link in ways.items():
        if a and b and a > b and (other := ways.get((b, a, km))):
            message = (
                f"{link.link} looks like {other.link} the other way, but counts as a second fibre."
            )
            remedy = (
                "A link carries both directions. If there are two, write their ends in the same "
                "order."
            )
            yield link.origin.warning("link", message, remedy)
    customers: dict[str, str] = {}
    for service in study.services:
        if (
            service.customer
            and (first := customers.setdefault(normalise_name(service.customer), service.customer))
            != service.customer
        ):
            message = f"'{service.customer}' and '{first}' count as two customers."
            yield service.origin.warning("customer", message, "Spell them alike if they are one.")


def _unused(study: Study) -> Iterator[Problem]:
    linked = {end for link in study.links for end in (link.a, link.b)}
    linked.update(node.site for node in study.nodes if node.site)
    idle = [
        n.origin.warning("node", f"Node {n.node} has no link.", "")
        for n in study.nodes
        if n.node not in linked
    ]
    degree = Counter(end for link in study.links for end in (link.a, link.b))
    for link in (
        study.links
        if 0 < len(degree) < 500 and not any(node.origin.row for node in study.nodes)
        else ()
    ):
        # With no Nodes sheet, a misspelt end makes a new node.
        for column, end in (("from", link.a), ("to", link.b)):
            if (
                end
                and degree[end] == 1
                and end.isalpha()
                and (like := closest_name(end, (n for n in degree if n and n != end), 0.65))
            ):
                idle.append(
                    link.origin.warning(column, f"Only this link has {end}.", f"Is it {like}?")
                )
    return (replace(problem, severity="note") for problem in idle)


def _check_cable(study: Study, row: Link | Risk, column: str, name: str) -> Iterator[Problem]:
    error, length = row.origin.error, getattr(row, column)
    if pieces := [cable for cable in row.cables if not study.item[cable].per_km]:
        for cable in (cable for cable in pieces if not study.item[cable].origin.refused_cells):
            remedy = "Name an item whose unit is km, or put this one in a BOM."
            yield error("cable", f"'{cable}' is not a cable.", remedy)
    elif row.cable and length is None:
        yield error(column, f"{name} has a cable but no length.", f"Fill in {column}.")
    elif length and not row.cable and not getattr(row, "no_cable", False):
        remedy = "Name its cable, or set default_cable."
        remedy += " Write none if it is not meant to fail." if isinstance(row, Link) else ""
        yield error("cable", f"{name} has a length but no cable.", remedy)
    elif not row.bom and not (row.cable and length):
        lacks = "a length of 0 and no BOM" if row.cable else "neither cable nor BOM"
        message = f"{name} has {lacks}, so it can never fail."
        yield row.origin.warning("cable", message, "Give it a length of cable or a BOM.")


def _check_stretches(link: Link) -> Iterator[Problem]:
    error, given = link.origin.error, sum(km or 0 for _, km in link.stretches)
    open_ended = [cable for cable, km in link.stretches if km is None]
    message = f"The stretches add up to {given:g} km, but link {link.link} is {link.km:g} km long."
    if len(open_ended) > 1:
        message = f"Several stretches have no length: {', '.join(open_ended)}."
        yield error("cable", message, f"Give all but one a length, as in {open_ended[0]} 4 km.")
    elif given > link.km * (1 + 1e-9):
        yield error("cable", message, "Shorten them, or correct length_km.")
    elif given < link.km * (1 - 1e-9) and not open_ended:
        yield error("cable", message, "Leave the length off one: it takes the rest.")


def _check_link(study: Study, link: Link) -> Iterator[Problem]:
    origin, name = link.origin, f"Link {link.link}"
    if link.a == link.b:
        yield origin.error("to", f"{name} starts and ends at {link.a}.", "Correct one end.")
    if link.carried_by:
        return
    yield from _check_cable(study, link, "length_km", name)
    yield from _check_fibre_between_sites(study, link)
    if link.several_cables and link.length_km is not None:
        yield from _check_stretches(link)
    if link.length_km is None and any(k.every_km for k in study.all_boms.lines_reached([link.bom])):
        message = f"{name} has sites every so many km, but no length."
        yield origin.error("length_km", message, "Fill in length_km.")
    if link.km > _LONGEST_LINK_KM:
        yield origin.warning("length_km", f"{name} is {link.km:,.0f} km long.", "Is it in metres?")
    a, b = study.position(link.a), study.position(link.b)
    if a and b and link.length_km is not None:
        air = air_km(a, b)
        if link.km < 0.8 * air - 1 or 10 * air + 100 < link.km <= _LONGEST_LINK_KM:
            message = f"{name} is {link.km:,.6g} km long, but its ends are {air:,.0f} km apart."
            yield origin.warning("length_km", message, "Check the length and the coordinates.")


def _check_fibre_between_sites(study: Study, link: Link) -> Iterator[Problem]:
    """Warn of a link with no carrier whose equipment can fail, but whose way cannot be cut.

    A link with neither cable nor BOM has another warning.
    """
    if link.km or link.no_cable or not link.bom:
        return
    site_a = study.sites_under(link.a)[-1]
    site_b = study.sites_under(link.b)[-1]
    position_a = study.position(link.a)
    position_b = study.position(link.b)
    if site_a == site_b:
        return
    if position_a and position_b:
        is_between_sites = air_km(position_a, position_b) > _ONE_SITE_KM
    else:
        is_between_sites = (site_a, site_b) != (link.a, link.b)
    items = (name for line in study.all_boms.lines_reached([link.bom]) for name in line.choices)
    if not is_between_sites or any(study.item[name].per_km for name in items if name in study.item):
        return
    message = (
        f"Link {link.link} joins the sites {site_a} and {site_b}, but has neither a length of "
        "cable nor a carrier. Its fibre is never cut, which overstates availability."
    )
    remedy = (
        "Fill in carried_by, or give it a cable and a length. If its BOM stands for the whole "
        "way, as for a radio hop or a leased line, write none as its cable."
    )
    column = "carried_by" if "carried_by" in link.origin.columns else "cable"
    yield link.origin.warning(column, message, remedy)


def _check_risk(study: Study, risk: Risk) -> Iterator[Problem]:
    error = risk.origin.error
    if not risk.origin.refused_cells:
        yield from _check_cable(study, risk, "shared_km", f"Risk {risk.risk}")
    for text in risk.members:
        found = study.elements_named(text, ("link", "node"))
        if not found:
            known = [*study.names["link"].exact, *study.names["node"].exact]
            remedy = remedy_with_suggestion(
                text, () if "," in text else known, "List links or nodes as A-B; A-C."
            )
            yield error("members", f"Unknown link or node '{text}'.", remedy)
        elif len(found) > 1:
            remedy = f"Write link:{text} or node:{text}."
            yield error("members", f"'{text}' is both a link and a node.", remedy)
        elif found[0].kind == "link" and risk.shared_km:
            link = study.link[found[0].name]
            shared = study.shared_km(link)
            if link.carried_by:
                message = f"Link {link.link} rides on a carrier, and has no cable to share."
                yield error("members", message, "List the fibre links that it rides on.")
            elif shared > link.km * (1 + 1e-12) and "length_km" not in link.origin.refused_cells:
                message = f"Link {link.link} is {link.km:g} km long, but shares {shared:g} km."
                remedy = "Shorten shared_km: it is part of that length."
                yield error("shared_km", message, remedy if link.km else "Give the link's length.")


def _check_ring(name: str, links: list[Link]) -> Iterator[Problem]:
    degree = Counter(end for link in links for end in (link.a, link.b))
    odd = [f"{node} has {count}" for node, count in degree.items() if count != 2]
    if odd or not _is_joined(links):
        why = f"each node needs two of them, but {', '.join(odd)}" if odd else "they form several"
        message = f"The links of ring {name} are not one cycle: {why}."
        yield links[0].origin.error("ring", message, "Mark exactly the links that go round it.")


def _is_joined(links: list[Link]) -> bool:
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.a].append(link.b)
        neighbours[link.b].append(link.a)
    reached, waiting = {links[0].a}, [links[0].a]
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - reached
        reached |= fresh
        waiting += fresh
    return len(reached) == len(neighbours)
