"""Checks on capacities and bandwidths. Whether circuits fit is known only once they are routed.

A *carrier* is a service of a lower layer on which links ride. They share its bandwidth.

A *circuit* is a service that reserves its bandwidth on its routes. *Layers* count up from the links
that have no carrier. A row with `origin.refused_cells` has an error already.
"""

from collections.abc import Iterator

from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.problem import Problem
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.model.topology.layers import Layers

_ROUND_OFF = 1e-9


def check_capacity(study: Study) -> Iterator[Problem]:
    """Yield the problems of a study in which a link has a capacity, or a carrier a bandwidth."""
    if study.has_capacities or study.carrier_bandwidth:
        yield from _check_missing_bandwidths(study)
        yield from _check_overbooked_carriers(study)


def _check_missing_bandwidths(study: Study) -> Iterator[Problem]:
    """Report the services with no bandwidth that can use a link whose room is limited.

    Such a service takes no room, which overstates the room that the others have. That is an error
    on a link with a capacity, and a warning on a link that only its carrier limits.
    """
    layers = Layers(study)
    with_capacity = frozenset(link.link for link in study.links if link.capacity_gbps is not None)
    # `links_on_carrier` has only the named carriers that have a bandwidth.
    on_carriers = frozenset[str]().union(*study.links_on_carrier.values())
    services = study.all_services.values()
    # Above this layer no service has a bandwidth, so there the study does not ask about room.
    top_layer = max(
        (layers.service_layer(service) for service in services if service.bandwidth_gbps), default=0
    )
    uncounted_by_link: dict[str, list[Service]] = {}
    for service in services:
        # A service with a shared backup and no bandwidth gets its error in `services.py`.
        if service.bandwidth_gbps or service.origin.refused_cells or service.scheme.shares_spare:
            continue
        link = layers.usable_link(service, with_capacity)
        if link:
            column, remedy = _where_to_give_bandwidth(study, service)
            error = message("checks.no_bandwidth", service=service.service, link=link)
            yield service.origin.error(column, error, remedy)
        elif layers.service_layer(service) <= top_layer:
            link = layers.usable_link(service, on_carriers)
            if link:
                uncounted_by_link.setdefault(link, []).append(service)
    for link, uncounted in uncounted_by_link.items():
        yield _uncounted_services_warning(study, link, uncounted)


def _uncounted_services_warning(study: Study, link: str, services: list[Service]) -> Problem:
    """Return one warning for all the services that are not counted against a link's carrier."""
    warning = message(
        "checks.not_counted_on_carrier",
        services=first_few(service.service for service in services),
        link=link,
        carrier=study.carrier[link].service,
    )
    column, remedy = _where_to_give_bandwidth(study, services[0])
    return services[0].origin.warning(column, warning, remedy)


def _where_to_give_bandwidth(study: Study, service: Service) -> tuple[str, str]:
    """Return the column at which to report a service's missing bandwidth, and the remedy.

    The carrier that a route in carried_by stands for has no row but that of its link.
    """
    if service.service in study.service:
        return "bandwidth_gbps", message("checks.give_bandwidth")
    return "carried_by", message("checks.give_capacity")


def _check_overbooked_carriers(study: Study) -> Iterator[Problem]:
    """Warn of each carrier whose links together have more capacity than it has bandwidth."""
    for carrier, bandwidth_gbps in study.carrier_bandwidth.items():
        links = [study.link[name] for name in study.links_on_carrier[carrier]]
        links = [link for link in links if link.capacity_gbps]
        capacity_gbps = sum(link.capacity_gbps or 0 for link in links)
        if capacity_gbps > bandwidth_gbps * (1 + _ROUND_OFF):
            warning = message(
                "checks.overbooked_carrier",
                count=len(links),
                links=first_few(link.link for link in links),
                capacity_gbps=capacity_gbps,
                carrier=carrier,
                bandwidth_gbps=bandwidth_gbps,
            )
            yield links[-1].origin.warning("capacity_gbps", warning)
