"""Taking a route or a list apart at whatever separator was used, by the names that are known."""

import re
from collections.abc import Iterator

from netavail.model.notation.names import Names

_SEPARATOR = re.compile(r"\s*(?:<?[-=]*>+|[-–—]+|[→↔⇒➔›»,;/|\\+&~])\s*|\s+(?:to\s+|via\s+)?")
_MOST_READINGS = 64
_MOST_PIECES = 12  # of one name


def possible_splits(text: str, names: Names) -> Iterator[list[str]]:
    """Each way to read the text as known names with a separator between any two."""
    gaps = [match.span() for match in _SEPARATOR.finditer(text)]
    starts, ends = [0, *(end for _, end in gaps)], [*(start for start, _ in gaps), len(text)]
    # From each piece on: the names that can begin there and leave a rest that can be read.
    onward: dict[int, list[tuple[str, int]]] = {len(starts): []}
    for first in reversed(range(len(starts))):
        lasts = range(first, min(len(starts), first + _MOST_PIECES))
        found = ((names.find(text[starts[first] : ends[last]]), last + 1) for last in lasts)
        if steps := [(name, after) for name, after in found if name and after in onward]:
            onward[first] = steps
    unfinished: list[tuple[list[str], int]] = [([], 0)] if 0 in onward else []
    count = 0
    while unfinished and count < _MOST_READINGS:
        so_far, piece = unfinished.pop()
        if piece == len(starts):
            count += 1
            yield so_far
        unfinished += [([*so_far, name], after) for name, after in onward[piece]]
