"""Time one job in a process of its own, under a cap on time and memory. This needs Linux.

A job is a function without arguments. It is returned by a preparing function, which first does the
imports and the loading that are not to be timed.
"""

import multiprocessing
import resource
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

DEFAULT_CAP_S = 120
CAP_BYTES = 8 * 2**30


class Run(NamedTuple):
    """The wall time, the peak memory and the result of one job."""

    seconds: float  # the cap if the job was stopped; NaN if its process died
    megabytes: float = 0
    value: object = None  # None if the job gave up or passed a cap


def measure(prepare, *arguments, cap_s=DEFAULT_CAP_S, **keywords):
    """Return the Run of the job that `prepare(*arguments, **keywords)` returns."""
    context = multiprocessing.get_context("spawn")
    parent_end, child_end = context.Pipe()
    prepare_job = partial(prepare, *arguments, **keywords)
    process = context.Process(target=_run_job, args=(child_end, prepare_job))
    process.start()
    child_end.close()
    try:
        parent_end.recv()  # The cap counts from the moment when the job is prepared.
        if parent_end.poll(cap_s):
            return parent_end.recv()
        return Run(cap_s)
    except EOFError:
        return Run(float("nan"))
    finally:
        process.kill()
        process.join()


def best_of(repeats, prepare, *arguments, **keywords):
    """Measure a job several times, and return the quickest Run, which has the least noise."""
    runs = [measure(prepare, *arguments, **keywords) for _ in range(repeats)]
    return min(runs, key=lambda run: run.seconds)


def _run_job(pipe, prepare_job):
    """Prepare and time the job in the child process, and send its Run to the parent."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    job = prepare_job()
    pipe.send("ready")
    start = time.perf_counter()
    try:
        value = job()
    except (MemoryError, NotImplementedError):  # RePyability gives up with the second.
        value = None
    seconds = time.perf_counter() - start
    pipe.send(Run(seconds, _peak_megabytes(), value))


def _peak_megabytes():
    """Return this process's peak memory. Unlike ru_maxrss, it leaves out the parent's peak."""
    lines = Path("/proc/self/status").read_text().splitlines()
    peak_line = next(line for line in lines if line.startswith("VmHWM"))
    _, kilobytes, _ = peak_line.split()
    return int(kilobytes) / 1024
