"""The notes that tell a planner where a service's routes fall short.

A connection has the graph, the ends, and the limits on length and hops of a service's routes. An
element is something that fails as a whole, and routes are diverse if they share none between their
ends. A carrier is the server-layer service that a link rides on.
"""

from collections.abc import Mapping, Sequence
from math import inf

from netavail import limits
from netavail.engine.structures.structure import Connection
from netavail.messages import Message, message
from netavail.model.notation.text import first_few
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.chains import Chain, with_chains
from netavail.model.topology.element import Element
from netavail.model.topology.route import Route
from netavail.protection.network import Network


def no_route_note(connection: Connection) -> Message:
    """Say that there is no route, and mention the service's limits if they may be the reason."""
    if connection.limited:
        return message("routing.no_route_within_limits")
    return message("routing.no_route")


def no_second_route_note(connection: Connection) -> Message:
    """Say that there is no backup, and mention the service's limits if they may be the reason."""
    if connection.limited:
        return message("routing.no_second_route_within_limits")
    return message("routing.no_second_route")


def not_proved_note(route_count: int) -> Message:
    """Say that the search ran out of its budget before it had ruled out better routes."""
    return message("routing.not_proved_best", count=route_count)


def sharing_notes(
    network: Network, service: Service, routes: Sequence[Route]
) -> tuple[Message, ...]:
    """Return a note that names what all the routes share, or no note if they are diverse.

    The service's own ends, and the sites that those stand at, are on every route, and so are not
    worth naming. Nor is a node's transit equipment, since the node itself is named.
    """
    ends = {service.source}
    if len(service.targets) == 1:
        ends.update(service.targets)
    end_sites = {site for end in ends for site in network.study.sites_under(end)}
    on_every_route = frozenset.intersection(*(network.needs(service, route) for route in routes))
    shared = []
    for element in map(network.name_of, sorted(on_every_route)):
        is_transit_node = element.kind == "node" and element.name not in end_sites
        if is_transit_node or element.kind in ("link", "risk", "carrier"):
            shared.append(element)
    if not shared:
        return ()
    return (message("routing.routes_share", elements=_named_briefly(network.study, shared)),)


def _named_briefly(study: Study, elements: Sequence[Element]) -> str:
    """List some elements, with each run of links and the nodes on it as one chain.

    If that is still too long, those with most km at stake are named and the rest are counted.
    """
    entries = with_chains(study, elements)
    chains = (entry for entry in entries if isinstance(entry, Chain))
    on_chains = {Element("node", node) for chain in chains for node in chain.nodes}
    entries = [entry for entry in entries if entry not in on_chains]
    if len(entries) > limits.SHARED_NAMED_IN_A_NOTE:
        entries.sort(key=lambda entry: (-_km_at_stake(study, entry), str(entry)))
    return first_few(entries, most=limits.SHARED_NAMED_IN_A_NOTE)


def _km_at_stake(study: Study, entry: Element | Chain) -> float:
    """Return the length of a chain or a link. It ranks what a note names.

    A risk or a carrier gets inf and so is named first, since no map shows it. A node gets 0.
    """
    if isinstance(entry, Chain):
        return entry.km
    if entry.kind == "link":
        return study.link[entry.name].km
    return 0.0 if entry.kind == "node" else inf


def notes_for_ends(ends_by_note: Mapping[str, Sequence[str]]) -> list[Message]:
    """Return each note once, with the ends of a multipoint service that it holds for in front."""
    return [
        message("routing.note_for_ends", ends=first_few(ends), note=note)
        for note, ends in ends_by_note.items()
    ]
