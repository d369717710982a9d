"""Raising capacity through the layers.

A *carrier* is the service of a lower layer that links ride on, such as the wavelength under an IP
link. Those links have no more than the carrier's bandwidth between them, and the carrier holds
that bandwidth on the links under it. So raising a link may mean raising its carrier, the links
under the carrier, and so on down.

A study's *sizes* are one array in Gb/s: the capacity of each link, which is infinite if the link
is unlimited, and then the bandwidth of each carrier in `Study.carrier_bandwidth`.

A *circuit* is a service that reserves its bandwidth on its routes, which IP traffic does not.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from netavail.contingency.allocation.arrays import SLACK
from netavail.contingency.allocation.holdings import by_carrier, capacities
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.edits.capacity import SetBandwidth, SetCapacity
from netavail.edits.draft import Edit, edited
from netavail.engine.structures.structure import Array
from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.study import Study
from netavail.protection.routed_network import RoutedNetwork


class FittedStudy(NamedTuple):
    """A study whose links and carriers have room for their load while nothing has failed."""

    study: Study
    added_gbps: dict[str, float]  # by the name of each link and carrier that had to be raised

    def describe_additions(self) -> str:
        """List the first few additions for a warning, as in "30 Gb/s on A-B"."""
        return first_few(
            message("planning.added_capacity", gbps=gbps, name=name)
            for name, gbps in self.added_gbps.items()
        )


def sizes_of(study: Study) -> Array:
    """Return each link's capacity, and then the bandwidth of each carrier that limits its links."""
    return np.append(capacities(study), list(study.carrier_bandwidth.values()))


def with_sizes(study: Study, sizes: Array) -> Study:
    """Return the study with these sizes. A link whose size is infinite stays as it is.

    A carrier is never lowered, and it grows with its links. The links under a carrier do not grow
    with it: `raise_to_fit` does that.
    """
    link_sizes, carrier_sizes = np.split(sizes, [len(study.links)])
    gbps_by_link = dict(zip(study.link, link_sizes.tolist(), strict=True))
    edits: list[Edit] = []
    for link, gbps in gbps_by_link.items():
        if gbps < np.inf and gbps != study.link[link].capacity_gbps:
            edits.append(SetCapacity(link, gbps))
    for carrier, asked_gbps in zip(study.carrier_bandwidth, carrier_sizes.tolist(), strict=True):
        gbps = max(asked_gbps, _bandwidth_for_links(study, carrier, gbps_by_link))
        if gbps > study.carrier_bandwidth[carrier] * SLACK:  # SLACK allows for round-off.
            edits.append(SetBandwidth(carrier, gbps))
    return edited(study, edits) if edits else study


def _bandwidth_for_links(study: Study, carrier: str, gbps_by_link: Mapping[str, float]) -> float:
    """Return what a carrier needs for the new capacities of its links, or 0 if none has risen.

    Links that had more than their carrier between them may stay oversubscribed by as much. But
    the carrier is at least as large as any one link that rises.
    """
    links = study.links_on_carrier[carrier]
    old_gbps = {link: study.link[link].capacity_gbps or 0.0 for link in links}
    new_gbps = {link: gbps_by_link[link] for link in links if gbps_by_link[link] < np.inf}
    raised_capacities = [gbps for link, gbps in new_gbps.items() if gbps > old_gbps[link]]
    if not raised_capacities:
        return 0.0
    oversubscribed_gbps = max(0.0, sum(old_gbps.values()) - study.carrier_bandwidth[carrier])
    return max(*raised_capacities, sum(new_gbps.values()) - oversubscribed_gbps)


def raise_to_fit(study: Study, *, original: Study | None = None) -> FittedStudy:
    """Raise each link and carrier to what circuits hold on it while nothing has failed.

    A raised carrier holds more on the links under it, so this is repeated until everything fits.

    `original` is the study before it was edited. A carrier that was overloaded there may stay
    overloaded by as much: such a study is valid, and its owner has not asked to pay for more.
    """
    if not study.has_capacities:
        return FittedStudy(study, {})
    overloads = _carrier_overloads_gbps(original) if original else {}
    tolerated_gbps = [overloads.get(carrier, 0.0) for carrier in study.carrier_bandwidth]
    names = [*study.link, *study.carrier_bandwidth]
    added_gbps: dict[str, float] = defaultdict(float)
    # `has_capacities` says that some link could be full. Raising a small carrier may end that.
    while study.has_capacities:
        sizes = sizes_of(study)
        held_gbps = _held_gbps_by_link(study)
        # A carrier needs the sum of what is held on its links, less the tolerated overload.
        needed_sizes = np.append(held_gbps, by_carrier(study, held_gbps) - tolerated_gbps)
        is_too_small = needed_sizes > sizes * SLACK  # SLACK allows for round-off.
        if not is_too_small.any():
            break
        study = with_sizes(study, np.where(is_too_small, needed_sizes, sizes))
        new_sizes = sizes_of(study)
        for index in np.flatnonzero(new_sizes > sizes):
            added_gbps[names[index]] += float(new_sizes[index] - sizes[index])
    return FittedStudy(study, dict(added_gbps))


def _held_gbps_by_link(study: Study) -> Array:
    """Route the study, and return what circuits hold on each link while nothing has failed."""
    # No services are asked about, but `held` counts all those of the study.
    return CapacitySharing(RoutedNetwork(study, ())).held


def _carrier_overloads_gbps(study: Study) -> dict[str, float]:
    """Return the Gb/s by which each carrier is too small while nothing has failed."""
    if not (study.has_capacities and study.carrier_bandwidth):
        return {}
    loads_gbps = by_carrier(study, _held_gbps_by_link(study)).tolist()
    return {
        carrier: max(0.0, load_gbps - study.carrier_bandwidth[carrier])
        for carrier, load_gbps in zip(study.carrier_bandwidth, loads_gbps, strict=True)
    }
