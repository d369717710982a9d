"""What is said of a service whose protection, or whose max_km, holds less than it seems to.

A *gap* is the part of a protected service's route on which one cut takes it down. An *overrun*
means that a service can become longer than its max_km and still count as up, because a *carrier*
(the lower layer's service that one of its links rides on) has moved to a longer route.

A `row` is a service's index in the analysis. All texts are messages.
"""

from netavail.analysis.analysis import Analysis
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.rows.service import Service
from netavail.protection.gaps import Extent, Gap
from netavail.protection.longest_routes import Overrun

_SERVICES_NAMED = 3  # in one warning; the others are counted


def routing_warnings(analysis: Analysis) -> list[str]:
    """Return at most one warning about all gaps, and one about all overruns."""
    return [*_gap_warning(analysis), *_overrun_warning(analysis)]


def routing_notes(analysis: Analysis, row: int) -> list[str]:
    """Return the planner's notes about the routes of one service."""
    service = analysis.services[row]
    notes = list(analysis.routed.routings[row].notes)
    gap = analysis.routed.gaps.get(row)
    if gap:
        # The routing's note about a pair of routes already names what the two share.
        if service.scheme.routes_chosen == 1:
            notes.append(_gap_cause(gap, service))
        notes.append(_gap_sentence(analysis, gap))
    overrun = analysis.routed.overruns.get(service.service)
    if overrun:
        notes.append(message("notes.time_beyond_max_km", carrier_length=_carrier_length(overrun)))
    return notes


def customer_notes(analysis: Analysis, row: int) -> list[str]:
    """Return the notes about one service's gap and overrun, naming nothing in the study."""
    notes = []
    gap = analysis.routed.gaps.get(row)
    if gap:
        notes.append(_gap_sentence(analysis, gap))
    if analysis.services[row].service in analysis.routed.overruns:
        notes.append(message("notes.may_pass_length_limit"))
    return notes


def _gap_sentence(analysis: Analysis, gap: Gap) -> str:
    """Say how much of a service is unprotected.

    Gaps are found with nothing down. Planned work may leave more km unprotected, so the sentence
    then says when its length holds.
    """
    # `state.down` has the elements that are out for planned work.
    if analysis.state.down and gap.extent is Extent.PART and gap.km:
        # A few metres must not read as none.
        shown_km = round(gap.km, 1) if gap.km >= 1 else float(f"{gap.km:.2g}")
        return message("notes.unprotected_outside_work", km=shown_km)
    return gap.sentence


def _gap_cause(gap: Gap, service: Service) -> str:
    """Say why there is a gap, for a scheme that has one route and finds its detours by itself."""
    has_limits = bool(service.max_km or service.max_hops)
    if gap.extent is Extent.PART:
        elements = first_few(gap.elements)
        if has_limits:
            return message("notes.no_way_round_within_limits", elements=elements)
        return message("notes.no_way_round", elements=elements)
    # Such a scheme seeks a new route after a failure. The others here protect single links.
    if service.scheme.restores:
        if has_limits:
            return message("notes.no_second_route_within_limits")
        return message("notes.no_second_route")
    if has_limits:
        return message("notes.no_link_protected_within_limits", scheme=service.scheme.name)
    return message("notes.no_link_protected", scheme=service.scheme.name)


def _gap_warning(analysis: Analysis) -> list[str]:
    """Warn of the protected services for which the network has no second route, the worst first.

    Other gaps, such as a listed trench or routes that are written to overlap, have only their note.
    """
    gaps = analysis.routed.gaps
    rows = [row for row, gap in gaps.items() if gap.no_second_route]
    if not rows:
        return []
    rows.sort(key=lambda row: (not gaps[row].whole, -gaps[row].km, analysis.services[row].service))
    named = [_service_with_gap(analysis.services[row], gaps[row]) for row in rows[:_SERVICES_NAMED]]
    services: object = named
    if len(rows) > len(named):
        services = message("common.and_more", first=named, more=len(rows) - len(named))
    return [message("analysis.no_second_route", count=len(rows), services=services)]


def _service_with_gap(service: Service, gap: Gap) -> str:
    """Return an entry for the warning's list: a service, and how much of it is unprotected."""
    name = service.service
    scheme = service.protection
    # It has no second route of its own, but rides on protected carriers all the way.
    if gap.extent is Extent.OWN_LAYER:
        return message("analysis.gap_in_own_layer", service=name, scheme=scheme)
    # A gap is `whole` if a cut anywhere on the working route takes the service down.
    if gap.whole and gap.km:
        return message(
            "analysis.gap_of_whole_length", service=name, scheme=scheme, length=gap.length
        )
    if gap.whole:
        return message("analysis.gap_all_the_way", service=name, scheme=scheme)
    if gap.km:
        return message("analysis.gap_of_length", service=name, scheme=scheme, length=gap.length)
    elements = first_few(gap.elements, most=1)
    return message("analysis.gap_at_element", service=name, scheme=scheme, elements=elements)


def _overrun_warning(analysis: Analysis) -> list[str]:
    """Warn of the services that can exceed their max_km, with the first by name as an example."""
    overruns = analysis.routed.overruns
    if not overruns:
        return []
    names = sorted(overruns)
    example = _carrier_length(overruns[names[0]])
    if len(names) > 1:
        example = message(
            "analysis.carrier_under_service", service=names[0], carrier_length=example
        )
    return [message("analysis.can_pass_max_km", services=first_few(names), example=example)]


def _carrier_length(overrun: Overrun) -> str:
    """Say how long the carrier of an overrun counts as, and how long it can really become."""
    carrier = overrun.carrier
    working_km = overrun.carrier_working_km
    longest = overrun.carrier_route
    # `is_bound` means that its km are only an upper bound on the longest route.
    if not longest.is_bound:
        return message(
            "analysis.carrier_longest_route",
            carrier=carrier.service,
            working_km=working_km,
            longest_km=longest.km,
        )
    if carrier.scheme.restores and carrier.max_km is None and carrier.max_hops is None:
        return message(
            "analysis.carrier_of_any_length", carrier=carrier.service, working_km=working_km
        )
    return message(
        "analysis.carrier_longest_route_bounded",
        carrier=carrier.service,
        working_km=working_km,
        longest_km=longest.km,
    )
