"""Making names from other tools fit for a study."""

import re

from netavail import limits
from netavail.formats.containers.cells import text_of

_SEPARATORS = re.compile("[;>→]")  # These would split a name in a list or a route.
_WHOLE_NUMBER = re.compile(r"^(\d+)\.0+$")  # A spreadsheet reads 101.0 back as 101.


class UniqueNames:
    """Gives out names that are safe in a study's cells, and that differ in more than their case."""

    def __init__(self) -> None:
        self._times_wanted: dict[str, int] = {}  # by each name given out, in lower case

    def claim(self, wanted_name: str) -> str:
        """Return the name made safe. If it is taken, it gets a number: Troy, Troy (2), Troy (3)."""
        stem = _safe_name(wanted_name)
        name = stem
        while name.casefold() in self._times_wanted:
            self._times_wanted[stem.casefold()] += 1
            name = f"{stem} ({self._times_wanted[stem.casefold()]})"
        self._times_wanted[name.casefold()] = 1
        return name


def _safe_name(name: str) -> str:
    """Return a name without separators, and without the * that stands for all nodes."""
    name = _WHOLE_NUMBER.sub(r"\1", _SEPARATORS.sub(" ", name))
    name = text_of(name).strip("*")[: limits.IMPORTED_NAME_CHARACTERS]
    return name or "unnamed"
