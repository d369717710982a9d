"""An area among a risk's members: within 5 km of Bonn; nodes in Flood plain."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.units import conversion_factor

_AREA = re.compile(
    r"(?:(nodes|links) )?(?:within (\d+(?:[.,]\d\d?)?|\d+\.\d+) ?([^\W\d]+) of|in) (.+)",
    re.IGNORECASE,
)


class Area(NamedTuple):
    kinds: tuple[str, ...]  # of what it takes down
    place: str  # a centre, or a polygon's name
    radius_km: float | None


class Region(NamedTuple):
    """An area as it lies on the ground: a circle if it has a `centre`, and else `polygons`."""

    kinds: tuple[str, ...]  # of what it takes down
    centre: Position | None = None
    radius_km: float = 0.0
    polygons: Sequence[Sequence[Line]] = ()  # each is its outline, then its holes


class ResolvedMembers(NamedTuple):
    """A risk's members as they were typed and as they came out, and where its areas lie."""

    typed: tuple[str, ...]
    members: tuple[str, ...]
    regions: tuple[Region, ...] = ()


def parse_area(text: str) -> Area | None:
    if not (match := _AREA.fullmatch(text)):
        return None
    only, number, unit, place = match.groups()
    kinds = (only.casefold()[:-1],) if only else ("node", "link")
    if not number:
        return Area(kinds, place, None)
    size = conversion_factor(unit, "km")
    return Area(kinds, place, float(number.replace(",", ".")) * size) if size else None
