"""Why the services that miss their targets do so, and what kind of change would help."""

from typing import NamedTuple

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.importance import Importance
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.rows.network import Service
from netavail.model.study import Element


class Miss(NamedTuple):
    row: int
    cause: str
    minutes: float  # that the cause has of the service's year
    remedy: str


def miss_of(importance: Importance, place: int) -> Miss:
    analysis, row = importance.analysis, importance.rows[place]
    outcome = analysis.outcome
    if outcome.unavailability[row] >= 1:
        return Miss(row, "no route or no capacity", MINUTES_PER_YEAR, "Give it a route with room.")
    others = [
        (outcome.short[row], "lack of capacity", "Add capacity: netavail capacity says where."),
        (outcome.planned[row], "planned work", "Protect it, or agree that such work is exempt."),
        (outcome.switching[row], "switchovers", "Use a scheme that switches faster."),
    ]
    share, cause, remedy = max(others)
    spots = importance.elements([place])
    if share > outcome.unavailability[row] / 2 or spots.empty:
        return Miss(row, cause, float(share) * MINUTES_PER_YEAR, remedy)
    worst = spots.iloc[0]
    element = Element(*worst["element"].split(" ", 1))
    remedy = "It takes two failures: add a route, or repair faster."
    if worst["single_point_for"]:
        remedy = _for_a_single_point(analysis, analysis.services[row], element)
    elif element.kind == "risk":
        remedy = f"Separate the members of {element.name}, or add a route."
    return Miss(row, element.in_words, float(worst["minutes_per_year"]), remedy)


def _for_a_single_point(analysis: Analysis, service: Service, element: Element) -> str:
    study, (kind, name) = analysis.study, element
    unprotected = not service.scheme.switches
    ends = {site for end in (service.source, *service.targets) for site in study.sites_under(end)}
    bridge = _bridge(analysis, service)
    if kind == "service" or (kind in ("node", "terminal") and name in ends):
        parts = [part for part in study.parts(element) if part.line.group.units == 1]
        if not parts:
            return "Its equipment is redundant already: repair it faster."
        item = max(parts, key=lambda p: p.quantity * p.item.rate * (p.item.whole_mdt_h or 0)).item
        return f"Make {item.name or item.item} 1+1 there."
    if bridge:
        return f"{bridge} is the only way: build a second link{', and protect it' * unprotected}."
    if unprotected:
        return "Protect it, by 1+1 or restoration."
    return "All of its routes pass there: choose diverse ones, or separate them."


def _bridge(analysis: Analysis, service: Service) -> str:
    """The longest link of its working route that no other way can avoid, if there is one."""
    study, routes = analysis.study, analysis.routed.router.routing(service).routes
    neighbours: dict[str, list[tuple[str, str]]] = {node: [] for node in study.node}
    for link in study.links:
        neighbours[link.a].append((link.b, link.link))
        neighbours[link.b].append((link.a, link.link))
    for name in sorted(routes[0].links if routes else (), key=lambda k: -study.link[k].km):
        reached, waiting = {service.source}, [service.source]
        while waiting:
            fresh = {far for far, link in neighbours[waiting.pop()] if link != name} - reached
            reached |= fresh
            waiting += fresh
        if len(reached.intersection(service.targets)) < service.least_ends:
            return name
    return ""
