"""Calculations that go on while the page shows their progress, and that can be cancelled.

A job's *stage* is the label that the page shows for what it is doing, such as "Reading the study".
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from netavail import limits
from netavail.analysis.execution.progress import watcher
from netavail.messages import message
from netavail.model.problem import InputError, Problem

# Work has two steps, so that a cancelled job changes nothing. The slow step only calculates, and
# returns the quick step. That changes the app's state, and returns the result for the page.
Commit = Callable[[], Any]
Work = Callable[[], Commit]


class JobState(StrEnum):
    """How far a job has come."""

    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class _CancelledError(BaseException):
    """Ends a cancelled job. It is no `Exception`, so that no calculation can catch it."""


@dataclass
class Job:
    """One calculation, with its progress and then its result or its problems."""

    number: int
    stage: str
    share_done: float = 0.0
    state: JobState = JobState.RUNNING
    result: Any = None
    problems: list[Problem] = field(default_factory=list)

    def advance(self, stage: str, share_done: float) -> None:
        """Record the progress. This is also where a cancelled calculation is stopped."""
        if self.state is JobState.CANCELLED:
            raise _CancelledError
        self.stage = stage
        self.share_done = float(share_done)


class Jobs:
    """The recent jobs, of which one runs at a time.

    A thread cannot be killed, so a cancelled job runs on until it next reports its progress. A new
    job may start meanwhile, since the cancelled one will never commit.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.by_number: dict[int, Job] = {}

    @property
    def running(self) -> Job | None:
        """The job that is running, if there is one."""
        jobs = list(self.by_number.values())  # Another thread may add a job.
        return next((job for job in jobs if job.state is JobState.RUNNING), None)

    def start(self, stage: str, work: Work) -> Job | None:
        """Start work in a thread and return its job, or return None if another job is running.

        The job is kept for the page to ask about, and the oldest of too many is forgotten.
        """
        with self.lock:
            if self.running:
                return None
            job = Job(max(self.by_number, default=0) + 1, stage)
            self.by_number[job.number] = job
            self.by_number.pop(job.number - limits.APP_JOBS_KEPT, None)
        threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        return job

    def cancel(self) -> None:
        """Cancel the running job, if there is one."""
        with self.lock:
            job = self.running
            if job:
                job.state = JobState.CANCELLED

    def _run(self, job: Job, work: Work) -> None:
        """Do the work, and commit it unless the job was cancelled meanwhile.

        An exception makes the job fail, and becomes its problems.
        """
        # All calculations in this thread now report their progress to the job.
        watcher.set(job.advance)
        try:
            commit = work()
            with self.lock:
                if job.state is JobState.RUNNING:
                    job.result = commit()
                    job.state = JobState.DONE
        except _CancelledError:
            return
        except Exception as error:  # noqa: BLE001 - the page must hear of it, whatever it is
            job.problems = problems_in(error)
            if job.state is JobState.RUNNING:
                job.state = JobState.FAILED


def problems_in(error: Exception) -> list[Problem]:
    """Return what the page should say about an exception."""
    if isinstance(error, InputError):
        return list(error.problems)
    if isinstance(error, MemoryError):
        return [Problem(message("app.out_of_memory"))]
    kind = type(error).__name__
    return [Problem(message("app.calculation_failed", kind=kind, reason=str(error)))]
