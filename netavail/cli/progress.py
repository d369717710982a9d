"""Showing how far a long run has come, and how long it has left."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_QUIET_S = 1.5  # a shorter run shows nothing
_LOG_EVERY_S, _BAR_EVERY_S = 5, 0.1
_TELLING_S = 0.5  # how long a stage must have run for its pace to mean anything


class Forecast:
    """When the stages that are under way will end, each at its own pace so far."""

    def __init__(self) -> None:
        self._begun: dict[str, float] = {}
        self._share: dict[str, float] = {}
        self._ends: dict[str, float] = {}

    def note(self, what: str, share: float, now: float) -> None:
        if share < self._share.get(what, 2) or not share:
            self._begun[what] = now
            self._ends.pop(what, None)
        self._share[what] = share
        if share and now - self._begun[what] > _TELLING_S:
            self._ends[what] = now + (now - self._begun[what]) * (1 - share) / share

    def left_s(self, now: float) -> float:
        return max(self._ends.values(), default=now) - now


def time_left(seconds: float) -> str:
    if seconds < 1:
        return ""
    if seconds < 90:
        return f", about {seconds:.0f} s left"
    if seconds < 3600:
        return f", about {seconds / 60:.0f} min left"
    return f", about {seconds / 3600:.1f} hours left. Ctrl-C stops it; fewer services are quicker"


class _Display:
    """A bar on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self.forecast, self.due = Forecast(), time.monotonic() + _QUIET_S
        self.bar: Any = None
        self.owes_forecast: bool | None = None  # if its first line had none

    def advance(self, what: str, share: float) -> None:
        now = time.monotonic()
        self.forecast.note(what, share, now)
        left = time_left(self.forecast.left_s(now))
        if now < self.due and not (self.owes_forecast and left):
            return
        self.owes_forecast = self.owes_forecast is None and not left
        if sys.stderr.isatty():
            self._draw(what + left, share)
            self.due = now + _BAR_EVERY_S
        else:
            print(f"{what}: {share:.0%}{left}", file=sys.stderr)
            self.due = now + _LOG_EVERY_S

    def _draw(self, text: str, share: float) -> None:
        if self.bar is None:
            from rich.console import Console
            from rich.progress import Progress

            columns = Progress.get_default_columns()[:3]
            self.bar = Progress(*columns, console=Console(stderr=True), transient=True)
            self.bar.add_task("", total=1)
            self.bar.start()
        self.bar.update(self.bar.task_ids[0], description=text, completed=share)


@contextmanager
def progress() -> Iterator[None]:
    from netavail.analysis.execution.progress import watcher

    display = _Display()
    token = watcher.set(display.advance)
    try:
        yield
    finally:
        watcher.reset(token)
        if display.bar:
            display.bar.stop()
