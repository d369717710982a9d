"""Reading on trial, so that a file which is valid under a narrower reading always opens.

A column or a sheet that is known only by a word of the vocabulary, or by its headers, may be the
planner's own. If the file is valid without such parts but not with them, those at fault are set
aside, each with a warning that gives the error.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from netavail.formats.containers.cells import place_of
from netavail.model.problem import InputError, Problem

T = TypeVar("T")


class TentativePart(NamedTuple):
    """A table, or one column of it."""

    file: str
    sheet: str
    rows: range
    columns: range
    whole: bool

    def has(self, error: Problem, in_column: bool) -> bool:
        place = place_of(error.cell)
        if (error.file, error.sheet) != (self.file, self.sheet) or place is None:
            return False
        return place[0] in self.rows and (not in_column or place[1] in self.columns)


class TentativeReading:
    def __init__(
        self, aside: dict[TentativePart, Problem] | None = None, none: bool = False
    ) -> None:
        self.aside, self.none = aside or {}, none
        self.tried: list[TentativePart] = []

    def objection(self, part: TentativePart) -> str:
        """Why a part is not to be read; nothing if it is."""
        if error := self.aside.get(part):
            where = f"{error.sheet} {error.cell}".strip()
            return f"reading it gives an error{f' in {where}' if where else ''} ({error.message})"
        self.tried.append(part)
        return "it is on trial" if self.none else ""


def read_tentatively(read: Callable[[TentativeReading], T]) -> T:
    """Raises the errors of the whole reading, if the narrowest has errors too."""
    trial = TentativeReading()
    try:
        return read(trial)
    except InputError as error:
        first = latest = error
    if not trial.tried:
        raise first
    try:
        read(TentativeReading(none=True))
    except InputError:
        raise first from None
    while blamed := _blamed(trial.tried, latest):
        trial = TentativeReading(trial.aside | blamed)
        try:
            return read(trial)
        except InputError as error:
            latest = error
    raise first


def _blamed(parts: list[TentativePart], error: InputError) -> dict[TentativePart, Problem]:
    """As few as may be: columns with an error, else those beside one, else tables, else all."""
    errors = [problem for problem in error.problems if problem.severity == "error"]
    suspicions: tuple[Callable[[TentativePart, Problem], bool], ...] = (
        lambda part, problem: not part.whole and part.has(problem, in_column=True),
        lambda part, problem: part.whole and part.has(problem, in_column=False),
        lambda part, problem: part.has(problem, in_column=False),
        lambda part, _: part.whole,
        lambda *_: True,
    )
    for suspect in suspicions:
        found = {part: e for part in parts for e in reversed(errors) if suspect(part, e)}
        if found:
            return found
    return {}
