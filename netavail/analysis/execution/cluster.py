"""Running independent tasks on a Dask cluster.

A *job* is a function that can be pickled, and a *task* is one argument for it. Dask is optional and
slow to import, so it is imported only inside the functions.
"""

import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from netavail.analysis.execution.window import Result, results_in_order
from netavail.messages import message
from netavail.model.problem import input_error

_CONNECT_TIMEOUT_S = 4
_WITHOUT_WORKERS_S = 30  # long enough for Dask to restart a worker that has died
_TASKS_PER_THREAD = 3  # under way at once, so that no thread waits for its next task


def map_on_cluster(
    address: str, job: Callable[[Any], Result], tasks: Sequence[Any]
) -> Iterator[Result]:
    """Yield the job's result for each task, in order, from the cluster of this scheduler.

    Raises:
        InputError: Dask is not installed, or the scheduler does not answer or has no workers.
    """
    with _connect(address) as client:
        # Each task carries the job with it, so a worker that is lost takes nothing away.
        pickled_job = pickle.dumps(job)
        submit = partial(client.submit, _run_pickled, pickled_job, pure=False)
        threads = max(2, sum(client.nthreads().values()))  # Workers may still be starting.
        wait_for = partial(_wait_for, client, address)
        yield from results_in_order(submit, wait_for, tasks, _TASKS_PER_THREAD * threads)


def _connect(address: str) -> Any:
    """Return a Dask client for the scheduler at this address.

    Raise an InputError if Dask is not installed, or the scheduler does not answer.
    """
    import asyncio

    try:
        from distributed import Client
    except ImportError:
        raise input_error(message("workers.needs_dask")) from None
    try:
        # In a thread, because a notebook's own event loop may be running in this one.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, _check_handshake(address)).result()
        return Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise input_error(message("workers.scheduler_silent", address=address)) from error


async def _check_handshake(address: str) -> None:
    """Open and close one connection, and raise an error if that takes too long.

    Dask's client would wait for ever on a port that accepts a connection and then stays silent.
    """
    import asyncio

    from distributed import Security
    from distributed.comm import connect

    # The certificates come from Dask's configuration, as the client's do.
    tls_settings = Security().get_connection_args("client")
    handshake = connect(address, timeout=_CONNECT_TIMEOUT_S, **tls_settings)
    connection = await asyncio.wait_for(handshake, _CONNECT_TIMEOUT_S + 1)
    await connection.close()


def _wait_for(client: Any, address: str, future: Any) -> Any:
    """Return a future's result, however long it takes, unless the cluster stays without workers.

    In that case, raise an InputError.
    """
    workers_last_seen = time.monotonic()
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            if client.status == "running" and client.nthreads():
                workers_last_seen = time.monotonic()
            elif time.monotonic() - workers_last_seen > _WITHOUT_WORKERS_S:
                raise input_error(message("workers.no_workers", address=address)) from None


def _run_pickled(pickled_job: bytes, task: Any) -> Any:
    """Run one task on a worker."""
    job = pickle.loads(pickled_job)
    return job(task)
