"""A study and the changes that are tried on it."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import netavail
from netavail.api.changes import Typed, changed
from netavail.edits.costs import capacity_cost, network_cost, whole_cost
from netavail.model.answer import Answer
from netavail.model.problem import InputError
from netavail.model.study import Study
from netavail.questions.evaluate.full_report import full_report

A = TypeVar("A", bound=Answer)
_NOT_BUILT = "The figures include changes that are only planned."


class Step:
    """A study, worked out. `cost` is that of the change that made it; None if it is not known."""

    def __init__(self, study: Study, words: str = "", change: Typed | None = None) -> None:
        self.study, self.words, self.change = study, words, change
        self.result = netavail.evaluate(study)
        self.report = full_report(self.result, 0, None, for_a_page=True)
        self.routed = self.result.analysis.routed
        self.network_cost = network_cost(self.routed)
        self.cost: float | None = None

    @cached_property
    def minutes(self) -> float:
        return float(self.result.services["minutes_per_year"].sum())

    @cached_property
    def missed(self) -> int:
        return int(self.result.services["meets_target"].eq(False).sum())

    def then(self, change: Typed, path: Path) -> "Step":
        """Return the step that a typed change leads to. Its study is written to `path`."""
        try:
            made = changed(self.study, change, path)
            step = Step(made.study, made.words, change)
        except InputError as error:  # its cells are in a file that the planner never sees
            errors = (p for p in error.problems if p.severity == "error")
            raise InputError(*(replace(p, file="", sheet="", cell="") for p in errors)) from None
        step.cost = made.typed_cost
        if step.cost is None:
            step.cost = whole_cost(made.edit, self.routed, step.routed)
        return step

    def to(self, study: Study, words: str, cost: float | None) -> "Step":
        """Return the step that a tool's plan leads to. A sizing has no `cost` of its own."""
        step = Step(study, words)
        step.cost = cost
        if cost is None and _same_plant(self.study, study):
            step.cost = capacity_cost(self.routed, step.routed, credit_freed=True)
        return step


def _same_plant(one: Study, other: Study) -> bool:
    """Whether two studies differ in nothing but capacity, schemes and routes."""

    def plant(study: Study) -> object:
        return {element: study.pieces(element) for element in study.elements()}

    return plant(one) == plant(other)


@dataclass
class Scenario:
    name: str
    steps: list[Step]  # the first is the study as it is
    saved: bool = False
    remark: str = ""

    @property
    def last(self) -> Step:
        return self.steps[-1]

    @property
    def unsaved(self) -> bool:
        return len(self.steps) > 1 and not self.saved

    def marked(self, answer: A) -> A:
        """So that no report of a scenario passes for one of the network as it is."""
        if len(self.steps) == 1 or not answer.basis.study:
            return answer
        study = replace(answer.basis.study, name=f"{self.steps[0].study.name}, {self.name}")
        said = [_NOT_BUILT, *answer.assumptions]
        return replace(
            answer, draft=True, assumptions=said, basis=replace(answer.basis, study=study)
        )

    def added_cost(self, steps: int | None = None) -> float | None:
        costs = [step.cost for step in self.steps[1:steps]]
        return None if None in costs else sum(filter(None, costs))
