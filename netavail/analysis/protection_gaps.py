"""Where a service has less protection than its scheme's name suggests."""

from netavail.analysis.analysis import Analysis


def routing_warnings(analysis: Analysis) -> list[str]:
    """Return the warnings about the routes of all services."""
    return []


def routing_notes(analysis: Analysis, row: int) -> list[str]:
    """Return the notes about the routes of one service."""
    service = analysis.services[row]
    routing = analysis.routed.routings[row]
    notes = list(routing.notes)
    state = analysis.state
    heals_its_route = service.scheme.link_weights and routing.routes
    if heals_its_route and not state.down and state.single_points(row) == state.in_use[row]:
        within = " within max_km and max_hops" if service.max_km or service.max_hops else ""
        notes.append(f"No link of the route has {service.scheme.name} protection{within}.")
    return notes
