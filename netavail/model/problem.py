"""What is wrong with an input, and where."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import islice
from string import ascii_uppercase
from typing import Literal

from netavail.messages import Message, message, sentences
from netavail.model.notation.text import first_few
from netavail.model.rows.cell_account import CellAccount, Value

Severity = Literal["error", "warning", "note"]
_MOST_COMPARED = 2000  # keeps a sheet full of unknown names from taking quadratic time


@dataclass(frozen=True)
class Problem:
    """An error, a warning or a note, with its place in the input and its remedy.

    It has `message`, `remedy`, `file`, `sheet`, `cell` and `severity`; those unknown are empty.

    >>> print(netavail.Problem("Unknown node 'X'.", "Correct it.", "a.xlsx", "Links", "C4"))
    a.xlsx, sheet Links, cell C4: Unknown node 'X'. Correct it.
    """

    message: str
    remedy: str = ""
    file: str = ""
    sheet: str = ""
    cell: str = ""
    severity: Severity = "error"

    def __post_init__(self) -> None:
        """Take the remedy from the message's own wording, unless another is given."""
        if isinstance(self.message, Message):
            object.__setattr__(self, "remedy", self.remedy or self.message.remedy)
            object.__setattr__(self, "message", self.message.statement)

    def __str__(self) -> str:
        """Return the place, the message and the remedy."""
        return "".join(self.as_message())

    def as_message(self) -> Message:
        """Return the whole problem as one message, which keeps the id of its wording."""
        place = [self.file, self.sheet and f"sheet {self.sheet}", self.cell and f"cell {self.cell}"]
        statement = self.message if isinstance(self.message, Message) else sentences([self.message])
        return statement.followed_by(self.remedy).at(", ".join(part for part in place if part))


class InputError(ValueError):
    """Input that cannot be used. `problems` lists everything found, warnings too.

    >>> try:
    ...     netavail.load("nowhere.xlsx")
    ... except netavail.InputError as error:
    ...     print(error.problems[0].message)
    There is no such file or folder.
    """

    def __init__(self, *problems: Problem, accounts: tuple[CellAccount, ...] = ()) -> None:
        super().__init__(*problems)
        self.problems, self.accounts = problems, accounts

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def input_error(message: str, remedy: str = "", file: str = "") -> InputError:
    return InputError(Problem(message, remedy, file))


def raise_errors(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Raise if any problem is an error; otherwise return them, each once."""
    found = tuple(dict.fromkeys(problems))
    if any(problem.severity == "error" for problem in found):
        raise InputError(*found)
    return found


def group_problems(problems: Iterable[Problem], most: int = 20) -> tuple[Problem, ...]:
    """One problem for a column's many with the same remedy. It names all of their cells.

    Many are more than three with the same words, or more than `most` in all.
    """
    groups: dict[object, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        column = problem.cell.rstrip("0123456789")
        remedy = re.sub(r"^Did you mean '.*?'\? (?=.)", "", problem.remedy)
        kind = remedy and re.sub(r"'.*'|[\d.,]+", "", problem.message)[-12:]
        key = (problem.file, problem.sheet, column, problem.severity, remedy, kind)
        groups.setdefault(key if column and remedy else problem, []).append(problem)
    found = []
    for first, *others in groups.values():
        same = all(problem.message == first.message for problem in others)
        if len(others) < (min(3, most) if same else most):
            found += [first, *others]
        else:
            cells = cell_ranges([problem.cell for problem in others])
            message = f"{first.message} Likewise in {len(others):,} more cells: {cells}."
            found.append(replace(first, message=message))
    return tuple(found)


def cell_ranges(cells: Iterable[str], most: int = 12) -> str:
    """B2, B3, B4, B9 as B2:B4, B9."""
    runs: list[tuple[str, int, int]] = []
    places = ((cell.rstrip("0123456789"), cell.lstrip(ascii_uppercase)) for cell in cells)
    for _, column, row in sorted({(len(c), c, int(row or 0)) for c, row in places}):
        if runs and runs[-1][0] == column and runs[-1][2] == row - 1:
            runs[-1] = column, runs[-1][1], row
        else:
            runs.append((column, row, row))
    return first_few((f"{c}{a}" if a == b else f"{c}{a}:{c}{b}" for c, a, b in runs), most)


@dataclass(frozen=True)
class Origin:
    """Where a row came from. `columns` maps a column's name to its letter."""

    file: str = ""
    sheet: str = ""
    row: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    unknown_headers: tuple[str, ...] = ()  # the headers of its table that were not understood
    unknown_cells: tuple[
        tuple[str, int, Value], ...
    ] = ()  # under those: header, which of that name, value
    refused_cells: frozenset[str] = frozenset()  # cells already refused: say nothing more of them

    def cell(self, column: str) -> str:
        return self.columns.get(column, "A" if self.row else "") + self.row

    def hint(self, column: str) -> str:
        """For a column that the table lacks: the headers that may have been meant as it."""
        if column in self.columns or not self.unknown_headers:
            return ""
        titles = first_few((f"'{title}'" for title in self.unknown_headers), 12)
        return f"Found and not understood: {titles}. If one is meant, rename it; keep its unit."

    def error(self, column: str, message: str, remedy: str = "") -> Problem:
        """Return an error at this row's cell of a column."""
        problem = Problem(message, remedy, self.file, self.sheet, self.cell(column))
        if hint := self.hint(column):
            return replace(problem, remedy=sentences([problem.remedy, hint]))
        return problem

    def warning(self, column: str, message: str, remedy: str = "") -> Problem:
        """Return a warning at this row's cell of a column."""
        return replace(self.error(column, message, remedy), severity="warning")


def closest_name(name: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    folded = {other.casefold(): other for other in islice(known, _MOST_COMPARED)}
    match = get_close_matches(name.casefold()[:200], folded, n=1, cutoff=cutoff)
    return folded[match[0]] if match else None


def remedy_with_suggestion(name: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy that starts with the nearest known name, if there is one."""
    return sentences([did_you_mean(name, known), otherwise])


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return the question for a wording's `{suggestion}`; it is empty if no known name is close."""
    match = closest_name(name, known)
    return message("common.did_you_mean", name=match) if match else ""


def limit_error(file: str, what: str, limit: int) -> InputError:
    return input_error(f"This file has more than {limit:,} {what}.", "That is the limit.", file)
