"""Work that goes on while the page shows its progress, and that can be cancelled."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netavail.analysis.execution.progress import watcher
from netavail.model.problem import InputError, Problem

# It computes, and returns what is then done at once, unless it was cancelled meanwhile.
Work = Callable[[], Callable[[], Any]]
_KEPT = 20  # finished jobs whose results can still be fetched


class _CancelledError(BaseException):
    """No handler of errors in the calculation may catch it."""


@dataclass
class Job:
    number: int
    what: str
    share: float = 0.0
    state: str = "running"  # then done, failed or cancelled
    result: Any = None
    problems: list[Problem] = field(default_factory=list)

    def advance(self, what: str, share: float) -> None:
        if self.state == "cancelled":
            raise _CancelledError
        self.what, self.share = what, float(share)


class Jobs:
    """One runs at a time. A cancelled one ends at its next report of progress, unheeded."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.all: dict[int, Job] = {}

    @property
    def running(self) -> Job | None:
        return next((job for job in list(self.all.values()) if job.state == "running"), None)

    def start(self, what: str, work: Work) -> Job | None:
        """None if another is running."""
        with self.lock:
            if self.running:
                return None
            job = Job(max(self.all, default=0) + 1, what)
            self.all[job.number] = job
            self.all.pop(job.number - _KEPT, None)
        threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        return job

    def cancel(self) -> None:
        with self.lock:
            if job := self.running:
                job.state = "cancelled"

    def _run(self, job: Job, work: Work) -> None:
        watcher.set(job.advance)
        try:
            finish = work()
            with self.lock:
                if job.state == "running":
                    job.result, job.state = finish(), "done"
        except _CancelledError:
            return
        except Exception as error:  # noqa: BLE001 - the page must hear of it, whatever it is
            job.problems = problems_in(error)
            job.state = "failed" if job.state == "running" else job.state


def problems_in(error: Exception) -> list[Problem]:
    if isinstance(error, InputError):
        return list(error.problems)
    if isinstance(error, MemoryError):
        return [Problem("The calculation ran out of memory.", "Try fewer services.")]
    message = f"The calculation failed ({type(error).__name__}: {error})."
    return [Problem(message, "Nothing was changed. Please report it.")]
