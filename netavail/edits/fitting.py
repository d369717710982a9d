"""Raising capacity through the layers.

A link has no more than its carrier, and a carrier holds its bandwidth on the links under it. So to
raise a link may be to raise its carrier, the links under that, and so on down.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from netavail.contingency.allocation.arrays import SLACK
from netavail.contingency.allocation.holdings import by_carrier, capacities
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.edits.capacity import SetBandwidth, SetCapacity
from netavail.edits.draft import Edit, edited
from netavail.engine.structures.structure import Array
from netavail.model.study import Study
from netavail.protection.routed_network import RoutedNetwork


def sizes_of(study: Study) -> Array:
    """Return each link's capacity, and then the bandwidth of each carrier that limits its links."""
    return np.append(capacities(study), list(study.carrier_bandwidth.values()))


def with_sizes(study: Study, sizes: Array) -> Study:
    """Return the study with these sizes, which are in the order of `sizes_of`.

    A carrier is never lowered, and it grows with its links. What lies under it is left as it is.
    """
    link_count = len(study.links)
    capacity = dict(zip(study.link, sizes[:link_count].tolist(), strict=True))
    edits: list[Edit] = [
        SetCapacity(name, gbps)
        for name, gbps in capacity.items()
        if gbps < np.inf and gbps != study.link[name].capacity_gbps
    ]
    for carrier, wanted in zip(study.carrier_bandwidth, sizes[link_count:].tolist(), strict=True):
        gbps = max(wanted, _bandwidth_for_links(study, carrier, capacity))
        if gbps > study.carrier_bandwidth[carrier] * SLACK:
            edits.append(SetBandwidth(carrier, gbps))
    return edited(study, edits) if edits else study


def _bandwidth_for_links(study: Study, carrier: str, capacity: Mapping[str, float]) -> float:
    """Return what a carrier needs for the new capacities of its links, or 0 if none has risen.

    Links that had more than their carrier between them may keep that excess.
    """
    links = study.links_on_carrier[carrier]
    old = {link: study.link[link].capacity_gbps or 0.0 for link in links}
    new = {link: capacity[link] for link in links if capacity[link] < np.inf}
    raised = [gbps for link, gbps in new.items() if gbps > old[link]]
    if not raised:
        return 0.0
    excess = max(0.0, sum(old.values()) - study.carrier_bandwidth[carrier])
    return max(*raised, sum(new.values()) - excess)


def made_to_fit(study: Study, *, given: Study | None = None) -> tuple[Study, dict[str, float]]:
    """Raise each link and carrier to what it holds with nothing failed.

    A carrier that was overloaded in the study as `given` may stay so by as much: such a study is
    valid, and its owner has not asked to pay for more.

    Returns:
        The study, and the Gb/s by which each link and carrier was raised, by its name.
    """
    raised: dict[str, float] = defaultdict(float)
    tolerated = _overloads(given) if given and study.has_capacities else {}
    while study.has_capacities:
        sizes = sizes_of(study)
        held = _held(study)
        overload = [tolerated.get(carrier, 0.0) for carrier in study.carrier_bandwidth]
        needed = np.append(held, by_carrier(study, held) - overload)
        too_small = needed > sizes * SLACK
        if not too_small.any():
            break
        study = with_sizes(study, np.where(too_small, needed, sizes))
        names = [*study.link, *study.carrier_bandwidth]
        for name, old, new in zip(names, sizes.tolist(), sizes_of(study).tolist(), strict=True):
            if new > old:
                raised[name] += new - old
    return study, raised


def _held(study: Study) -> Array:
    return CapacitySharing(RoutedNetwork(study, ())).held


def _overloads(study: Study) -> dict[str, float]:
    """Return the Gb/s by which each carrier is too small with nothing failed."""
    if not (study.has_capacities and study.carrier_bandwidth):
        return {}
    loads = by_carrier(study, _held(study)).tolist()
    carriers = zip(study.carrier_bandwidth.items(), loads, strict=True)
    return {name: max(0.0, load - bandwidth) for (name, bandwidth), load in carriers}
