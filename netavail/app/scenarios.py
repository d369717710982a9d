"""A scenario: a study, and the changes that are tried on it step by step.

A *tool* is a question that the page can ask, such as `improve`, and its *plan* is the changed study
that it proposes. A *draft* is an answer whose figures are not fit for a contract.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import netavail
from netavail.api.changes import FormFields, apply_change
from netavail.edits.costs import capacity_cost, network_cost, whole_cost
from netavail.messages import message
from netavail.model.answer import Answer
from netavail.model.problem import InputError
from netavail.model.study import Study
from netavail.questions.evaluate.full_report import full_report

AnyAnswer = TypeVar("AnyAnswer", bound=Answer)


class Step:
    """A study with its results, and the change that led to it.

    Attributes:
        change: The fields that the planner typed. It is None for a tool's plan.
        result: The answer of `evaluate`.
        report: What the page shows beyond that answer, such as the map and the weak spots.
        routed: The study with the routes of its services, from which costs are worked out.
        network_cost: The price of the whole network, and what that leaves out.
        cost: What the change costs, or None if that is not known.
    """

    def __init__(
        self, study: Study, description: str = "", change: FormFields | None = None
    ) -> None:
        self.study = study
        self.description = description
        self.change = change
        self.result = netavail.evaluate(study)
        self.report = full_report(self.result, details=0, period=None, for_a_page=True)
        self.routed = self.result.analysis.routed
        self.network_cost = network_cost(self.routed)
        self.cost: float | None = None

    @cached_property
    def total_minutes(self) -> float:
        """The down time in a year, summed over the services."""
        return float(self.result.services["minutes_per_year"].sum())

    @cached_property
    def targets_missed(self) -> int:
        """How many services miss their target."""
        return int(self.result.services["meets_target"].eq(False).sum())

    def after_change(self, change: FormFields, path: Path) -> "Step":
        """Return the step that a typed change leads to. Its study is written to `path`.

        A change that is not valid raises an InputError. The step costs what the planner typed, or
        else the price of the change and of the capacity that follows from it.
        """
        try:
            applied = apply_change(self.study, change, path)
            step = Step(applied.study, applied.description, change)
        except InputError as error:
            # The cells are in a file that the planner never sees, so their places would mislead.
            errors = [
                replace(problem, file="", sheet="", cell="")
                for problem in error.problems
                if problem.severity == "error"
            ]
            raise InputError(*errors) from None
        step.cost = applied.typed_cost
        if step.cost is None:
            step.cost = whole_cost(applied.edit, self.routed, step.routed)
        return step

    def after_plan(self, study: Study, description: str, cost: float | None) -> "Step":
        """Return the step that a tool's plan leads to.

        A plan with no `cost` of its own costs what its capacity does, if it changes nothing else.
        """
        step = Step(study, description)
        step.cost = cost
        if cost is None and _have_same_equipment(self.study, study):
            # Capacity that the plan frees is taken off the cost.
            step.cost = capacity_cost(self.routed, step.routed, credit_freed=True)
        return step


def _have_same_equipment(first: Study, second: Study) -> bool:
    """Return whether two studies differ in nothing but capacity, schemes and routes."""

    def equipment_of(study: Study) -> object:
        return {element: study.pieces(element) for element in study.elements()}

    return equipment_of(first) == equipment_of(second)


@dataclass
class Scenario:
    """Some steps, of which the first is the study as it is."""

    name: str
    steps: list[Step]
    is_saved: bool = False
    remark: str = ""  # It says so if the scenario rests on an earlier state of the workbook.

    @property
    def last(self) -> Step:
        """The step with all of the scenario's changes."""
        return self.steps[-1]

    @property
    def has_changes(self) -> bool:
        """Whether it is more than the study as it is."""
        return len(self.steps) > 1

    def marked_as_planned(self, answer: AnyAnswer) -> AnyAnswer:
        """Mark an answer as a draft, so that it cannot pass for one about the network as built.

        It also gets the scenario's name, and an assumption that the changes are only planned. With
        no changes in the scenario, the answer stays as it is.
        """
        # `basis.study` is the study that the answer was worked out from, if there was one.
        if not self.has_changes or not answer.basis.study:
            return answer
        study = replace(answer.basis.study, name=f"{self.steps[0].study.name}, {self.name}")
        return replace(
            answer,
            draft=True,
            assumptions=[message("app.only_planned"), *answer.assumptions],
            basis=replace(answer.basis, study=study),
        )

    def added_cost(self, step_count: int | None = None) -> float | None:
        """Return the cost of the changes in the first steps, or None if any is not known."""
        costs = [step.cost for step in self.steps[1:step_count]]
        if None in costs:
            return None
        return sum(cost for cost in costs if cost is not None)
