"""Finding the name that a planner means by what they typed."""

from collections.abc import Iterable, Sequence

# A name may hold the separator of a list up to three times. The bound keeps splitting linear.
_MOST_FRAGMENTS_IN_NAME = 4


def as_list(names: Sequence[str]) -> list[str]:
    """Return the names as a list. A single name must not be taken as a list of its letters."""
    return [names] if isinstance(names, str) else list(names)


class Names:
    """Known names. Letter case matters only where two of them differ in nothing else.

    `exact` has the names as they are spelt, in their order. A row whose name cell was refused has
    None as its name, which is left out.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(name for name in names if name is not None)
        self._by_folded_case: dict[str, str | None] = {}
        for name in self.exact:
            folded = name.casefold()
            is_ambiguous = folded in self._by_folded_case
            self._by_folded_case[folded] = None if is_ambiguous else name

    def find(self, text: str) -> str | None:
        """Return the known name that a text means, or None if it means none or several."""
        if text in self.exact:
            return text
        return self._by_folded_case.get(text.casefold())

    def split(self, text: str, separator: str) -> list[str]:
        """Split a list or a route, but not within a known name that holds the separator.

        Known names are returned in their own spelling, and anything else as it was typed.
        """
        fragments = text.split(separator)
        names = []
        start = 0
        while start < len(fragments):
            # Try the longest run of fragments first. If none is known, one fragment is left.
            end = min(len(fragments), start + _MOST_FRAGMENTS_IN_NAME)
            while True:
                typed = separator.join(fragments[start:end]).strip()
                name = self.find(typed)
                if name or end == start + 1:
                    break
                end -= 1
            names.append(name or typed)
            start = end
        return names
