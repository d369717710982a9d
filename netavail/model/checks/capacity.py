"""Checks on capacities and bandwidths. Whether circuits fit is known only once they are routed."""

from collections.abc import Iterator

from netavail.model.notation.text import first_few
from netavail.model.problem import Problem
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.layers import Layers

_ROUND_OFF = 1 + 1e-9


def check_capacity(study: Study) -> Iterator[Problem]:
    if not (study.has_capacities or study.carrier_bandwidth):
        return
    yield from _check_bandwidths(study)
    yield from _check_carriers(study)


def _check_bandwidths(study: Study) -> Iterator[Problem]:
    """A service with no bandwidth takes no room, and so would overstate the room of the others."""
    layers = Layers(study)
    with_capacity = frozenset(k.link for k in study.links if k.capacity_gbps is not None)
    on_carriers = frozenset[str]().union(*study.links_on_carrier.values())
    services = study.all_services.values()
    highest = max((layers.of_service(s) for s in services if s.bandwidth_gbps), default=0)
    uncounted: dict[str, list[Service]] = {}  # by a link that they can use
    for service in services:
        if service.bandwidth_gbps or service.origin.refused_cells or service.scheme.shares_spare:
            continue
        if link := layers.usable_link(service, with_capacity):
            message = (
                f"'{service.service}' has no bandwidth, but can use link {link}, which has a "
                "capacity."
            )
            yield service.origin.error(*_bandwidth_cell(study, service, message))
        # Where nothing from this layer up has a bandwidth, the study does not ask about room.
        elif layers.of_service(service) > highest:
            continue
        elif link := layers.usable_link(service, on_carriers):
            uncounted.setdefault(link, []).append(service)
    for link, on_link in uncounted.items():
        message = (
            f"No bandwidth is given for {first_few(service.service for service in on_link)}, which can "
            f"use link {link}. So none is counted against the bandwidth of its carrier, "
            f"{study.carrier[link].service}."
        )
        yield on_link[0].origin.warning(*_bandwidth_cell(study, on_link[0], message))


def _bandwidth_cell(study: Study, service: Service, message: str) -> tuple[str, str, str]:
    """Return the column in which a service's bandwidth is given, the message, and the remedy."""
    if service.service in study.service:
        return "bandwidth_gbps", message, "Fill in bandwidth_gbps."
    return "carried_by", message, "Give this link a capacity_gbps: that is what its carrier holds."


def _check_carriers(study: Study) -> Iterator[Problem]:
    for carrier, bandwidth in study.carrier_bandwidth.items():
        links = [study.link[name] for name in study.links_on_carrier[carrier]]
        links = [link for link in links if link.capacity_gbps]
        together = sum(link.capacity_gbps or 0 for link in links)
        if together <= bandwidth * _ROUND_OFF:
            continue
        if len(links) == 1:
            message = (
                f"Link {links[0].link} has {together:g} Gb/s, but its carrier only {bandwidth:g}. "
                "It carries no more than that."
            )
        else:
            message = (
                f"Links {first_few(link.link for link in links)} have {together:g} Gb/s together, but "
                f"their carrier {carrier} only {bandwidth:g}. They share that."
            )
        remedy = "Raise the carrier's bandwidth_gbps, or lower capacity_gbps."
        yield links[-1].origin.warning("capacity_gbps", message, remedy)
