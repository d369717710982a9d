"""Several cables along one link, written as: city-duct 4 km; country-duct."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from netavail.model.notation.names import Names
from netavail.model.notation.units import conversion_factor

_NUMBER = r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)"
_LENGTH_LAST = re.compile(rf"(.+?)[\s:]+\(?{_NUMBER}\)?")
_LENGTH_FIRST = re.compile(rf"{_NUMBER}[\s:]+(?:of )?(.+)")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MARKS = {"point": ".", "comma": ","}


class Stretch(NamedTuple):
    cable: str
    km: float | None  # None takes the rest of the link


class OwnStretch(NamedTuple):
    """A stretch with its length worked out, and the km of it that each risk has."""

    cable: str
    km: float
    shared: dict[str, float]

    @property
    def own_km(self) -> float:
        return max(0.0, self.km - sum(self.shared.values()))


def read_stretches(text: str, cables: Names, decimal: str | None) -> list[Stretch]:
    """An unknown name stays as typed. Raises ValueError, with a message and a remedy."""
    return [_stretch(each, cables, decimal) for each in cables.split(text, ";") if each]


def _stretch(text: str, cables: Names, decimal: str | None) -> Stretch:
    name, number, unit = text, "", ""
    if match := _LENGTH_LAST.fullmatch(text):
        name, number, unit = match.groups()
    elif match := _LENGTH_FIRST.fullmatch(text):
        number, unit, name = match.groups()
    size = conversion_factor(unit, "km")
    if cables.find(text) or size is None:
        return Stretch(text, None)
    if _EITHER_WAY.fullmatch(number):
        if decimal is None:
            message = f"In '{number}', the mark could be a decimal one or separate thousands."
            raise ValueError(message, f"Write {re.sub('[.,]', '', number)} or {number}0.")
        if number[-4] != _MARKS[decimal]:
            number = re.sub("[.,]", "", number)
    return Stretch(cables.find(name) or name, float(number.replace(",", ".")) * size)


def write_stretches(stretches: Sequence[Stretch]) -> str:
    def written(cable: str, km: float | None) -> str:
        if km is None:
            return cable
        number = f"{km:.12f}".rstrip("0").rstrip(".")
        return f"{cable} {number}{'0' if _EITHER_WAY.fullmatch(number) else ''} km"

    return "; ".join(written(*stretch) for stretch in stretches)


def own_stretches(
    stretches: Sequence[Stretch], length_km: float, risks: Sequence[tuple[str, str | None, float]]
) -> list[OwnStretch]:
    """`risks` are each a name, a cable and its shared km. Those come off a stretch of the same
    cable; then off the one that takes the rest; then off the longest.
    """
    rest = max(0.0, length_km - sum(stretch.km or 0 for stretch in stretches))
    found = [OwnStretch(cable, rest if km is None else km, {}) for cable, km in stretches]
    order = sorted(range(len(found)), key=lambda n: (stretches[n].km is not None, -found[n].km))
    left = {name: km for name, _, km in risks}
    for same_cable in (True, False):
        for name, cable, _ in risks:
            for stretch in (found[n] for n in order if (found[n].cable == cable) == same_cable):
                if (km := min(left[name], stretch.own_km)) > 0:
                    stretch.shared[name] = km
                    left[name] -= km
    return found
