"""What is said of a service whose protection, or whose max_km, holds less than it seems to."""

from netavail.analysis.analysis import Analysis
from netavail.model.notation.text import first_few
from netavail.model.rows.network import Service
from netavail.protection.gaps import Extent, Gap
from netavail.protection.longest_routes import Overrun

_TOO_LONG_FOR_A_CUSTOMER = (
    "Its route may pass its length limit while a lower layer is rerouted; "
    "that time is not counted as down time."
)


def routing_warnings(analysis: Analysis) -> list[str]:
    """Return at most two warnings, however many services they are about."""
    return [*_gap_warning(analysis), *_overrun_warning(analysis)]


def routing_notes(analysis: Analysis, row: int) -> list[str]:
    """Return the planner's notes about the routes of one service."""
    routed = analysis.routed
    service = analysis.services[row]
    notes = list(routed.routings[row].notes)
    if gap := routed.gaps.get(row):
        # The note of a pair already names what its routes share.
        if service.scheme.routes_chosen == 1:
            notes.append(_cause_of(gap, service))
        notes.append(_gap_sentence(analysis, gap))
    if overrun := routed.overruns.get(service.service):
        notes.append(f"{_carrier_sentence(overrun)} Time beyond max_km is not counted as down.")
    return notes


def customer_notes(analysis: Analysis, row: int) -> list[str]:
    """Return the same notes in sentences that name nothing in the study, and are translated."""
    notes = []
    if gap := analysis.routed.gaps.get(row):
        notes.append(_gap_sentence(analysis, gap))
    if analysis.services[row].service in analysis.routed.overruns:
        notes.append(_TOO_LONG_FOR_A_CUSTOMER)
    return notes


def _gap_sentence(analysis: Analysis, gap: Gap) -> str:
    if analysis.state.down and gap.extent is Extent.PART and gap.km:
        # Planned work may leave more of it unprotected.
        return f"Outside the planned work, the service is unprotected for {gap.length}."
    return gap.sentence


def _cause_of(gap: Gap, service: Service) -> str:
    """Say what the gap is, for a scheme that has one route and finds its ways round by itself."""
    within = " within max_km and max_hops" if service.max_km or service.max_hops else ""
    if gap.extent is Extent.PART:
        return f"Its scheme has no way round {first_few(gap.elements)}{within}."
    if service.scheme.restores:
        return f"There is no second route{within}."
    return f"No link of the route has {service.scheme.name} protection{within}."


def _gap_warning(analysis: Analysis) -> list[str]:
    """Other gaps, such as a listed trench or routes written to overlap, have only their note."""
    gaps = {row: gap for row, gap in analysis.routed.gaps.items() if gap.no_second_route}
    if not gaps:
        return []
    worst_first = sorted(
        ((analysis.services[row], gap) for row, gap in gaps.items()),
        key=lambda pair: (not pair[1].whole, -pair[1].km, pair[0].service),
    )
    listed = first_few(f"{s.service} ({s.protection}) {_how_much(gap)}" for s, gap in worst_first)
    if len(gaps) == 1:
        subject = "A protected service has no second route, and is"
    else:
        subject = f"{len(gaps):,} protected services have no second route, and are"
    return [
        f"{subject} in fact unprotected: {listed}. "
        "The figures count this. `netavail explain` names the single points of failure."
    ]


def _how_much(gap: Gap) -> str:
    if gap.extent is Extent.WHOLE:
        return f"for all its {gap.length}" if gap.km else "all the way"
    if gap.extent is Extent.OWN_LAYER:
        return "in its own layer"
    return f"for {gap.length}" if gap.km else f"at {first_few(gap.elements, 1)}"


def _overrun_warning(analysis: Analysis) -> list[str]:
    overruns = analysis.routed.overruns
    if not overruns:
        return []
    example = min(overruns)
    for_example = "" if len(overruns) == 1 else f"Under {example}: "
    return [
        f"{first_few(sorted(overruns))} can pass max_km and still count as up, "
        "so the down time may be too low: max_km is judged on the carriers' working routes. "
        f"{for_example}{_carrier_sentence(overruns[example])} "
        "To count that time as down, give the carrier a max_km."
    ]


def _carrier_sentence(overrun: Overrun) -> str:
    carrier = overrun.carrier
    working = f"Carrier {carrier.service} counts as {overrun.carrier_working_km:,.6g} km"
    longest = f"{overrun.carrier_way.km:,.6g} km"
    if not overrun.carrier_way.is_bound:
        return f"{working}, but its longest way is {longest}."
    if carrier.scheme.restores and carrier.max_km is None and carrier.max_hops is None:
        return f"{working}, but it can be restored over a way of any length."
    return f"{working}, but its longest way may be up to {longest}."
