"""What links would carry in some states, if capacity were unlimited."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.analysis.options import Options
from netavail.analysis.solving.shortage import in_tasks
from netavail.contingency.allocation.allocator import Allocator
from netavail.contingency.allocation.holdings import by_carrier
from netavail.engine.structures.structure import Array


class Demand(NamedTuple):
    """What a batch of states asks of the network, in Gb/s and with a row for each state."""

    load: Array  # by link, in its larger direction
    # By link and then by carrier. It is more than the load where IP traffic may fill only a share,
    # and where a split carrier has lost some of its routes.
    needed: Array


def demand_in(
    allocator: Allocator, failed: csr_array, options: Options, what: str
) -> Iterator[Demand]:
    """Yield the demand of some states, batch by batch."""
    allocator.prepare_for(failed.shape[0])
    tasks = in_tasks(allocator, failed)
    return options.workers.in_threads(partial(_demand, allocator), tasks, what, options.progress)


def loads_in(
    allocator: Allocator, failed: csr_array, options: Options, what: str
) -> Iterator[tuple[Array, Array]]:
    """Yield the load and the needed capacity as `demand_in` does, but for the links alone."""
    for load, needed in demand_in(allocator, failed, options, what):
        yield load, needed[:, : load.shape[1]]


def _demand(allocator: Allocator, failed: csr_array) -> Demand:
    study = allocator.network.study
    added = np.zeros((failed.shape[0], 2, len(allocator.held)))
    capacity = np.full(len(allocator.held), np.inf)
    bandwidth = np.full(len(allocator.carriers.bandwidth), np.inf)
    share = allocator.allocate(failed, capacity, bandwidth=bandwidth, loads=added).share
    circuits = (allocator.held + added[:, 0]).clip(0)
    packets = added[:, 1]
    needed = circuits + packets / study.settings.max_utilisation
    if study.carrier_bandwidth:
        # A carrier's bandwidth is dealt out before any circuit has released its route.
        on_carriers = np.maximum(by_carrier(study, needed), by_carrier(study, allocator.held))
        needed = np.hstack([needed, on_carriers / share])
    return Demand(circuits + packets, needed)


def rounded_up(gbps: Array) -> Array:
    """To a Mb/s, but not for round-off."""
    return np.asarray(np.ceil(gbps * (1 - 1e-11) * 1000) / 1000 + 0.0)
