"""Reading on trial, so that a file which is valid under a narrower reading always opens.

A column that is known only by a foreign word, or a sheet that is known only by its headers, may be
the planner's own: "Breite" is a latitude, but also a rack's width. Such a *part* is read *on
trial*. If the file is valid without all such parts but not with them, the parts at fault are *set
aside*, each with a warning that gives the error. So a study goes on opening as netavail learns more
words.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from netavail.formats.containers.cells import CellIndex, index_of_address
from netavail.messages import message
from netavail.model.problem import InputError, Problem

Result = TypeVar("Result")


class TentativePart(NamedTuple):
    """A table, or one column of a table, that is read on trial. Rows and columns count from 0."""

    file: str
    sheet: str
    rows: range
    columns: range
    is_table: bool

    def has_in_its_rows(self, error: Problem) -> bool:
        """Return whether an error lies in one of this part's rows, in whichever column."""
        index = self._index_on_same_sheet(error)
        if index is None:
            return False
        row, _ = index
        return row in self.rows

    def has_in_its_cells(self, error: Problem) -> bool:
        """Return whether an error lies in one of this part's own cells."""
        index = self._index_on_same_sheet(error)
        if index is None:
            return False
        row, column = index
        return row in self.rows and column in self.columns

    def _index_on_same_sheet(self, error: Problem) -> CellIndex | None:
        """Return the row and column of an error, or None if it is at no cell of this sheet."""
        if error.file != self.file or error.sheet != self.sheet:
            return None
        return index_of_address(error.cell)


_ErrorOfPart = dict[TentativePart, Problem]


class TentativeReading:
    """One attempt to read a file. It says which parts to leave out, and records the others.

    Attributes:
        set_aside: The parts to leave out, each with the error that it is blamed for.
        tried_parts: The other parts that the readers have asked about.
    """

    # With `refuses_all`, every part is left out, to see whether the file is valid without them.
    def __init__(self, set_aside: _ErrorOfPart | None = None, *, refuses_all: bool = False) -> None:
        self.set_aside = set_aside or {}
        self.tried_parts: list[TentativePart] = []
        self._refuses_all = refuses_all

    def objection(self, part: TentativePart) -> str:
        """Return why this attempt leaves a part out, or "" if the part is to be read.

        A part that is not set aside is recorded in `tried_parts`, so that an error can be blamed on
        it.
        """
        error = self.set_aside.get(part)
        if error is None:
            self.tried_parts.append(part)
            return message("tables.on_trial") if self._refuses_all else ""
        location = f"{error.sheet} {error.cell}".strip()
        if location:
            return message("tables.gives_error_in", location=location, error=error.message)
        return message("tables.gives_error", error=error.message)


def read_tentatively(read: Callable[[TentativeReading], Result]) -> Result:
    """Return the result of `read`, with as few parts set aside as it takes to get no error.

    `read` reads the file anew on each call, and raises an InputError if it is not valid. If the
    file is not valid even without all parts on trial, the errors of the first, full reading are
    raised: the planner then probably meant those parts to be read.
    """
    attempt = TentativeReading()
    try:
        return read(attempt)
    except InputError as error:
        first_error = error
    if not attempt.tried_parts:
        raise first_error
    try:
        read(TentativeReading(refuses_all=True))
    except InputError:
        raise first_error from None
    blamed = _parts_to_blame(attempt.tried_parts, first_error)
    while blamed:
        attempt = TentativeReading(attempt.set_aside | blamed)
        try:
            return read(attempt)
        except InputError as error:
            blamed = _parts_to_blame(attempt.tried_parts, error)
    raise first_error


# From the narrowest suspicion to the widest. Each says whether a part may have caused an error.
_SUSPICIONS: tuple[Callable[[TentativePart, Problem], bool], ...] = (
    lambda part, error: not part.is_table and part.has_in_its_cells(error),  # the error's column
    lambda part, error: part.is_table and part.has_in_its_rows(error),  # the error's table
    lambda part, error: part.has_in_its_rows(error),  # the columns beside the error
    lambda part, _error: part.is_table,  # all tables
    lambda _part, _error: True,
)


def _parts_to_blame(parts: list[TentativePart], failure: InputError) -> _ErrorOfPart:
    """Return the parts under the narrowest suspicion that has any, each with its first error."""
    errors = [problem for problem in failure.problems if problem.severity == "error"]
    for may_have_caused in _SUSPICIONS:
        blamed: _ErrorOfPart = {}
        for part in parts:
            first_error = next((error for error in errors if may_have_caused(part, error)), None)
            if first_error is not None:
                blamed[part] = first_error
        if blamed:
            return blamed
    return {}
