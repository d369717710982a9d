"""How an analysis is to be done."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from netavail import limits
from netavail.analysis.execution.progress import watcher
from netavail.analysis.execution.workers import Workers
from netavail.engine.structures.structure import (
    Progress,
)
from netavail.model.problem import input_error, remedy_with_suggestion

METHODS = ("auto", "path-sets", "frontier", "first-order")


TOLERANCE = 1e-9


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    tolerance: float | None = None
    cut_order: int = 3
    down: Sequence[str] = ()
    progress: Progress = field(default_factory=watcher.get)
    seed: int = 0  # these two are for capacity
    workers: Workers = Workers(None)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            remedy = remedy_with_suggestion(
                self.method, METHODS, f"Use one of: {', '.join(METHODS)}."
            )
            raise input_error(f"'{self.method}' is not a method.", remedy)
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            raise input_error("The tolerance is relative: above 0 and below 1.", "Try 1e-6.")
        if self.seed < 0:
            raise input_error("The seed cannot be negative.")
        if not 1 <= self.cut_order <= 10:
            raise input_error("The cut order must be from 1 to 10.", "Try 3.")

    @property
    def accuracy(self) -> float:
        return self.tolerance or TOLERANCE

    @property
    def budget(self) -> int:
        """A tolerance that was asked for is worth more work than the default one."""
        return 4 * limits.FRONTIER_STATES if self.tolerance else limits.FRONTIER_STATES


DEFAULTS = Options()
