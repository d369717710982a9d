"""Services whose from or to is *."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

from netavail import limits
from netavail.model.problem import Problem
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.layers import Layers


def expand_wildcards(study: Study, service: Service, problems: list[Problem]) -> list[Service]:
    everywhere = service.source == "*", service.targets == ("*",)
    if not any(everywhere) or service.origin.refused_cells or "*" in study.node:
        return [service]
    ends = [node.node for node in study.nodes if node.add_drop]
    if everywhere[1] and service.ends_needed != 1:
        return _to_all_others(service, ends)
    count = len(ends) * (len(ends) - 1) // 2 if all(everywhere) else len(ends)
    if service.written_routes:
        message = "A service with * cannot have a route."
        problems.append(service.origin.error("working", message, "Clear its routes."))
        return []
    if count > limits.SERVICES_IN_BULK:
        message = f"* stands for {count:,} services here; the limit is {limits.SERVICES_IN_BULK:,}."
        problems.append(service.origin.error("from", message, "Use `netavail matrix`."))
        return []
    pairs: list[tuple[str, tuple[str, ...]]]
    if all(everywhere):
        pairs = [(a, (b,)) for a, b in combinations(ends, 2)]
    elif everywhere[0]:
        pairs = [(a, service.targets) for a in ends if a not in service.targets]
    else:
        pairs = [(service.source, (b,)) for b in ends if b != service.source]
    return [
        replace(service, service=f"{service.service}: {a} - {'; '.join(b)}", source=a, targets=b)
        for a, b in pairs
    ]


def _to_all_others(service: Service, ends: list[str]) -> list[Service]:
    """With ends_needed, * in `to` is one service with many ends."""
    named = {a: f"{service.service}: {a}" for a in ends}
    if service.source != "*":
        named = {service.source: service.service}
    return [
        replace(service, service=name, source=a, targets=tuple(b for b in ends if b != a))
        for a, name in named.items()
    ]


def within_layers(study: Study, as_listed: Mapping[str, Service]) -> Study:
    """* stands for the nodes of one layer: no service joins a router to a fibre's end."""
    layer_of, services = Layers(study).of_node, []
    for service in study.services:
        listed = as_listed.get(service.service)
        if listed is None or listed.targets == ("*",):
            ends = (end for end in service.targets if layer_of(end) == layer_of(service.source))
            service = replace(service, targets=tuple(ends))
        if service.targets or service.origin.refused_cells:
            services.append(service)
    return replace(study, services=tuple(services))
