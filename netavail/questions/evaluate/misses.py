"""Why a service misses its target, and what kind of change would help.

This is quick advice for a report's first page. The question `improve` finds a whole plan.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. A
*chain* is a run of links with no branch. A *bridge* is a link that no route can go round. An
`Importance` tells how much each element and cut set adds to the down time of some services.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.importance import Importance
from netavail.analysis.results.weak_members import weak_members
from netavail.messages import message
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.chains import Chain
from netavail.model.topology.element import Element


class Miss(NamedTuple):
    """The main cause of one service's down time."""

    row: int  # the service's index in the analysis
    cause: str  # an element, a chain, or a few words such as "planned work"
    minutes: float  # a year, that this cause costs the service
    remedy: str


def miss_of(importance: Importance, index: int) -> Miss:
    """Return the main cause of down time for the service with this index in `importance.rows`.

    Congestion, planned work or switching is named if it is more than half of the down time.
    Otherwise the cause is the element or the chain whose failures cost most.
    """
    analysis = importance.analysis
    row = importance.rows[index]
    unavailability = analysis.outcome.unavailability[row]
    if unavailability >= 1:
        cause = message("misses.always_down")
        return Miss(row, cause, MINUTES_PER_YEAR, message("misses.give_a_route"))

    other_cause = _largest_other_cause(analysis, row)
    # This gives the costliest element or chain with its figures, or nothing if none matters.
    members = weak_members(importance, [index], importance.chains_in_cuts(index), count=1)
    if other_cause.minutes > unavailability * MINUTES_PER_YEAR / 2 or not members:
        return other_cause

    worst, figures = members[0]
    element = worst.elements[0] if isinstance(worst, Chain) else worst
    remedy: str
    # `single_point_for` counts the services that its failure alone takes down: here 0 or 1.
    if figures.single_point_for:
        remedy = _remedy_for_single_point(analysis, analysis.services[row], element)
    elif element.kind == "risk":
        remedy = message("misses.separate_members", risk=element.name)
    else:
        remedy = message("misses.two_failures")
    return Miss(row, worst.in_words, figures.minutes_per_year, remedy)


def _largest_other_cause(analysis: Analysis, row: int) -> Miss:
    """Return whichever costs a service most of switchovers, planned work and lack of capacity."""
    outcome = analysis.outcome
    causes = [
        (outcome.switching, message("misses.switchovers"), message("misses.switch_faster")),
        (outcome.planned, message("misses.planned_work"), message("misses.protect_or_exempt")),
        (outcome.short, message("misses.lack_of_capacity"), message("misses.add_capacity")),
    ]
    misses = [
        Miss(row, cause, float(unavailability[row]) * MINUTES_PER_YEAR, remedy)
        for unavailability, cause, remedy in causes
    ]
    return max(misses, key=lambda miss: miss.minutes)


def _remedy_for_single_point(analysis: Analysis, service: Service, element: Element) -> str:
    """Say what to do about an element whose failure alone takes a service down."""
    if _is_at_an_end(analysis.study, service, element):
        return _remedy_for_end_equipment(analysis.study, element)
    # Every scheme but "none" switches over after a failure.
    is_protected = service.scheme.switches
    bridge = _longest_bridge(analysis, service)
    if bridge and is_protected:
        return message("misses.build_second_link", link=bridge)
    if bridge:
        return message("misses.build_second_link_and_protect", link=bridge)
    if is_protected:
        return message("misses.choose_diverse_routes")
    return message("misses.protect")


def _is_at_an_end(study: Study, service: Service, element: Element) -> bool:
    """Return whether an element is equipment at the service's ends, which no route can avoid."""
    if element.kind == "service":
        return True
    ends = (service.source, *service.targets)
    end_sites = {site for end in ends for site in study.sites_under(end)}
    return element.kind in ("node", "terminal") and element.name in end_sites


def _remedy_for_end_equipment(study: Study, element: Element) -> str:
    """Advise a spare for the item of an element that has none, and is down longest."""
    lone_parts = [part for part in study.parts(element) if part.line.group.units == 1]
    if not lone_parts:
        return message("misses.repair_faster")
    # `whole_mdt_h` is the mean down time, logistics included.
    worst = max(lone_parts, key=lambda part: part.quantity * part.item.rate * part.item.whole_mdt_h)
    return message("misses.duplicate_item", item=worst.item.name or worst.item.item)


def _longest_bridge(analysis: Analysis, service: Service) -> str | None:
    """Return the longest link of the working route that no route can avoid, or else None."""
    from scipy.sparse.csgraph import connected_components  # It is slow to import.

    study = analysis.study
    routes = analysis.routed.router.routing(service).routes
    if not routes:
        return None
    index_of = {node: index for index, node in enumerate(study.node)}
    link_ends = np.array([(index_of[link.a], index_of[link.b]) for link in study.links])
    link_names = np.array(list(study.link), dtype=object)
    source = index_of[service.source]
    targets = [index_of[target] for target in set(service.targets)]

    for name in sorted(routes[0].links, key=lambda name: -study.link[name].km):
        a, b = link_ends[link_names != name].T
        other_links = csr_array((np.ones(len(a)), (a, b)), shape=(len(index_of), len(index_of)))
        _, component = connected_components(other_links, directed=False)
        if np.count_nonzero(component[targets] == component[source]) < service.ends_required:
            return name
    return None
