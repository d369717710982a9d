"""Running independent tasks on one core, on all of them, or on a Dask cluster."""

import os
import pickle
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from netavail.engine.structures.structure import Progress
from netavail.model.problem import input_error

_WORTH_PROCESSES_S = 3.0
_CONNECT_S = 4
_WITHOUT_WORKERS_S = 30
T = TypeVar("T")


@dataclass(frozen=True)
class Workers:
    """`count` of None takes all cores, if the work is long enough to pay for starting them."""

    count: int | None = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None and self.count < 1:
            raise input_error("The number of workers must be at least 1.")

    def map(
        self, job: Callable[[Any], T], tasks: Sequence[Any], what: str, progress: Progress
    ) -> Iterator[T]:
        """Results in the order of the tasks, so that they do not depend on who computed them."""
        progress(what, 0)
        results = self._on_cluster(job, tasks) if self.scheduler else self._locally(job, tasks)
        for done, result in enumerate(results, 1):
            progress(what, done / len(tasks))
            yield result

    def in_threads(
        self, job: Callable[[Any], T], tasks: Sequence[Any], what: str, progress: Progress
    ) -> Iterator[T]:
        """As `map`, for a job that is compiled, and so needs no process of its own."""
        if self.scheduler or len(tasks) < 2:
            yield from self.map(job, tasks, what, progress)
            return
        progress(what, 0)
        count = self.count or _cores()
        with ThreadPoolExecutor(count) as pool:
            results = _in_order(
                lambda t: pool.submit(job, t), lambda f: f.result(), tasks, 2 * count
            )
            for done, result in enumerate(results, 1):
                progress(what, done / len(tasks))
                yield result

    def _locally(self, job: Callable[[Any], T], tasks: Sequence[Any]) -> Iterator[T]:
        count = min(self.count or _cores(), len(tasks), 61)  # Windows allows no more
        if self.count is None and tasks:
            start = time.perf_counter()
            yield job(tasks[0])
            tasks = tasks[1:]
            count = count if (time.perf_counter() - start) * len(tasks) > _WORTH_PROCESSES_S else 1
        if count <= 1:
            yield from map(job, tasks)
            return
        import multiprocessing  # these are slow to import
        from concurrent.futures import ProcessPoolExecutor

        others = set(multiprocessing.active_children())
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _leave_interrupts)
        try:
            yield from _in_order(
                lambda task: pool.submit(job, task), lambda f: f.result(), tasks, 3 * count
            )
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)

    def _on_cluster(self, job: Callable[[Any], T], tasks: Sequence[Any]) -> Iterator[T]:
        import asyncio

        try:
            from distributed import Client
        except ImportError:
            raise input_error(
                "--scheduler needs Dask.", "Install netavail with the extra [cluster]."
            ) from None
        try:
            # In a thread, because a notebook's own event loop may be running in this one.
            with ThreadPoolExecutor(1) as thread:
                thread.submit(asyncio.run, _greet(str(self.scheduler))).result()
            client = Client(self.scheduler, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            remedy = "Check the address, that it is running, and for TLS the certificates in "
            remedy += "Dask's configuration."
            raise input_error(
                f"The scheduler at {self.scheduler} does not answer.", remedy
            ) from error

        def result(future: Any) -> T:
            seen = time.monotonic()
            while True:
                try:
                    value: T = future.result(timeout=1)
                    return value
                except TimeoutError:
                    if client.status == "running" and client.nthreads():
                        seen = time.monotonic()
                    elif time.monotonic() - seen > _WITHOUT_WORKERS_S:
                        raise input_error(
                            f"The scheduler at {self.scheduler} has no workers.", "Start some."
                        ) from None

        with client:
            # Each task carries its own input, so a lost worker takes nothing with it.
            packed, window = pickle.dumps(job), 3 * max(2, sum(client.nthreads().values()))
            yield from _in_order(
                lambda task: client.submit(_unpacked, packed, task, pure=False),
                result,
                tasks,
                window,
            )


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


async def _greet(address: str) -> None:
    """Dask's client would wait for ever on a port that accepts a connection and stays silent."""
    import asyncio

    from distributed import Security
    from distributed.comm import connect

    settings = Security().get_connection_args(
        "client"
    )  # from Dask's configuration, as the client's
    greeting = connect(address, timeout=_CONNECT_S, **settings)
    connection = await asyncio.wait_for(greeting, _CONNECT_S + 1)
    await connection.close()


def _in_order(
    submit: Callable[[Any], Any], result: Callable[[Any], T], tasks: Sequence[Any], window: int
) -> Iterator[T]:
    running: deque[Any] = deque()
    for task in tasks:
        running.append(submit(task))
        if len(running) >= window:
            yield result(running.popleft())
    while running:
        yield result(running.popleft())


def _unpacked(job: bytes, task: Any) -> Any:
    return pickle.loads(job)(task)


def _leave_interrupts() -> None:
    """Ctrl-C is for the parent, which then ends its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
