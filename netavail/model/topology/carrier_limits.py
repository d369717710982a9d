"""Which carriers are small enough to limit the links that ride on them.

A carrier with room for all that could ever be sent over it changes no figure. Leaving it out saves
a study the listing of failure states that capacity needs.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

from netavail.model.rows.network import Service
from netavail.model.topology.components import connected_components

if TYPE_CHECKING:
    from netavail.model.study import Study

_CHOSEN_ROUTES = 2  # no scheme chooses more by itself


def links_on_small_carriers(study: "Study") -> set[str]:
    """Return the links whose carrier could be full, whatever the schemes and the failures."""
    if not study.carrier_bandwidth:
        return set()
    network = connected_components(study.node, study.links)
    most_on_one_link: dict[str | None, float] = defaultdict(float)  # Gb/s, by network
    for service in study.all_services.values():
        most_on_one_link[network.get(service.source)] += _most_on_one_link(study, service)
    found: set[str] = set()
    for name, bandwidth in study.carrier_bandwidth.items():
        links = [study.link[link] for link in study.links_on_carrier[name]]
        most = sum(most_on_one_link[network.get(k.a)] + (k.spare_gbps or 0) for k in links)
        if most > bandwidth * _least_share(study.carrier[links[0].link]):
            found.update(link.link for link in links)
    return found


def _most_routes(service: Service) -> int:
    return max(_CHOSEN_ROUTES, len(service.written_routes))


def _most_on_one_link(study: "Study", service: Service) -> float:
    """All the routes to all of a service's ends may cross one link."""
    ends = len(service.targets) if service.least_ends > 1 else 1
    times = max(_most_routes(service), 1 / study.settings.max_utilisation)
    return (service.bandwidth_gbps or 0.0) * ends * times


def _least_share(carrier: Service) -> float:
    """Return the least share of its bandwidth that a carrier has while it is up."""
    return (
        carrier.routes_needed / _most_routes(carrier) if carrier.scheme.spreads_bandwidth else 1.0
    )
