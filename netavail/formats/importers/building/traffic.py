"""Demand values and capacities, where their unit is known or given."""

from collections import defaultdict
from dataclasses import replace

from netavail.formats.importers.topology import Demand, ImportOptions, Topology
from netavail.model.notation.units import conversion_factor
from netavail.model.problem import Origin
from netavail.model.rows.network import Link
from netavail.model.study import Study

_ASK = "Give it with --traffic-unit to keep them."


def in_gbps(topology: Topology, choices: ImportOptions) -> None:
    """A unit that the file names stands. A capacity of 0 is one that is not yet installed."""

    def size(unit: str, what: str) -> float | None:
        found = conversion_factor(unit or choices.traffic_unit or "", "Gbps")
        if found is None:
            why = f"their unit is {unit}" if unit else f"the file does not give their unit. {_ASK}"
            topology.notes.append(f"{what} are left out: {why.rstrip('.')}.")
        return found

    any_capacity = any(span.capacity for span in topology.spans)
    each = size(topology.capacity_unit, "Capacities") if any_capacity else None
    for span in topology.spans:
        span.capacity = span.capacity * each if span.capacity and each else None
    any_traffic = any(demand.traffic for demand in topology.demands)
    if any_traffic and (each := size(topology.traffic_unit, "Demand values")):
        topology.demands = _two_way(topology, each)


def _two_way(topology: Topology, size: float) -> list[Demand]:
    """A service carries its bandwidth both ways, so a pair gets the larger of its directions."""
    ways, first = defaultdict[tuple[str, str], float](float), dict[frozenset[str], Demand]()
    for demand in topology.demands:
        if not demand.traffic:
            topology.count("demands have no traffic, and are dropped", demand.name)
            continue
        ways[demand.a, demand.b] += demand.traffic * size
        if first.setdefault(frozenset((demand.a, demand.b)), demand) is not demand:
            topology.count("demands repeat a pair of nodes; its larger direction is taken")
    return [d._replace(gbps=max(ways[d.a, d.b], ways[d.b, d.a])) for d in first.values()]


def capacities_set_aside(topology: Topology, draft: Study) -> Study:
    """They cannot count without bandwidths, and wait in a column that is not read."""
    if not draft.has_capacities or all(service.bandwidth_gbps for service in draft.services):
        return draft
    topology.notes.append(
        "Capacities do not count yet, since some services have no bandwidth. Give each one, and "
        "take the # off the column # capacity_gbps."
    )

    def waiting(link: Link) -> Link:
        own = (("# capacity_gbps", 1, link.capacity_gbps),)
        return replace(link, capacity_gbps=None, origin=Origin(unknown_cells=own))

    return replace(draft, links=tuple(map(waiting, draft.links)))
