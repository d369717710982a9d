"""Finding a name as it was typed."""

from collections.abc import Iterable


class Names:
    """Known names. Letter case matters only where two of them differ in nothing else."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(name for name in names if name is not None)
        self._folded: dict[str, str | None] = {}
        for name in self.exact:
            key = name.casefold()
            self._folded[key] = None if key in self._folded else name

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self._folded.get(text.casefold())

    def split(self, text: str, separator: str) -> list[str]:
        """Split a list or a route, but not within a known name that holds the separator."""
        pieces, names = text.split(separator), []
        start = 0
        while start < len(pieces):
            ends = range(min(len(pieces), start + 4), start, -1)
            joined = {end: separator.join(pieces[start:end]).strip() for end in ends}
            end = next((end for end in ends if self.find(joined[end])), start + 1)
            names.append(self.find(joined[end]) or joined[end])
            start = end
        return names
