"""What links would carry in some states, if capacity were unlimited."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from netavail.analysis.options import Options
from netavail.analysis.shortage import in_tasks
from netavail.contingency.allocation.allocator import Allocator
from netavail.engine.structures.structure import Array


def loads_in(
    allocator: Allocator, failed: csr_array, options: Options, what: str
) -> Iterator[tuple[Array, Array]]:
    """For batches of states, by state and link: the load in its larger direction, and the capacity
    that this needs. They differ where IP traffic may fill only a share."""
    allocator.get_ready(failed.shape[0])
    tasks = in_tasks(allocator, failed)
    return options.workers.in_threads(partial(_loads, allocator), tasks, what, options.progress)


def _loads(allocator: Allocator, failed: csr_array) -> tuple[Array, Array]:
    added = np.zeros((failed.shape[0], 2, len(allocator.held)))
    capacity = np.full(len(allocator.held), np.inf)
    bandwidth = np.full(len(allocator.carriers.bandwidth), np.inf)
    allocator.allocate(failed, capacity, bandwidth=bandwidth, loads=added)
    circuits, packets = (allocator.held + added[:, 0]).clip(0), added[:, 1]
    return circuits + packets, circuits + packets / allocator.network.study.settings.max_utilisation


def rounded_up(gbps: Array) -> Array:
    """To a Mb/s, but not for round-off."""
    return np.asarray(np.ceil(gbps * (1 - 1e-11) * 1000) / 1000 + 0.0)
