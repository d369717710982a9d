"""Where a column counts. Answers make their assumptions and warnings from these declarations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from netavail import registry

if TYPE_CHECKING:
    from netavail.model.scheme import Scheme

# The questions about down time, by their names in Python. `spares` is none of them.
QUESTIONS = tuple(question.name for question in registry.QUESTIONS if question.is_about_down_time)


def all_but(*questions: str) -> tuple[str, ...]:
    return tuple(question for question in QUESTIONS if question not in questions)


def _any_scheme(scheme: "Scheme") -> bool:
    return True


@dataclass(frozen=True)
class Use:
    """A column counts in the `questions`, for services of the `schemes`.

    Where it is filled and does not count, `assumed_instead` is what holds in its place. That is then
    an assumption; and a warning in the questions that it `optimistic_in`, under the `optimistic_under` schemes.
    """

    questions: tuple[str, ...] = QUESTIONS
    schemes: Callable[["Scheme"], bool] = _any_scheme
    assumed_instead: str = ""
    optimistic_in: tuple[str, ...] = ()
    optimistic_under: Callable[["Scheme"], bool] = _any_scheme
    remedy: str = ""
    moot_with_capacity: bool = False  # none of that holds if links have a capacity_gbps
    # When another value changes nothing, though the column counts.
    unless: str = ""
    # Why a value that looks worse can give a better figure on the same routes, if it can.
    may_improve: str = ""

    def counts(self, question: str, scheme: "Scheme") -> bool:
        return question in self.questions and self.schemes(scheme)


ALWAYS = Use()
NEVER = Use(())  # a name, a remark, or a setting of the file or the report: in no figure
FOR_SPARES = Use(("spares",))
NO_MOVE = "It bears on no move that saves any down time."
FOR_COSTS = Use(("compare", "improve"), unless=NO_MOVE)
FOR_IMPROVE = Use(("improve",), unless=NO_MOVE)
FOR_CREDITS = Use(("sla",))
OF_SERVICES = Use(all_but("matrix"))  # which puts services of its own between all nodes
