"""An area among a risk's members, written as: within 5 km of Bonn; nodes in Flood plain.

This module reads the words. The reader of a study then finds the nodes and links in the area.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.units import conversion_factor

# A radius such as 1,500 is not matched, since its comma could be read in two ways.
_RADIUS = r"(?P<radius>\d+(?:[.,]\d\d?)?|\d+\.\d+) ?(?P<unit>[^\W\d]+)"
_AREA = re.compile(
    rf"(?:(?P<only>nodes|links) )?(?:within {_RADIUS} of|in) (?P<place>.+)", re.IGNORECASE
)


class Area(NamedTuple):
    """An area as it is written: a circle round a place, or with no radius a named polygon."""

    kinds: tuple[str, ...]  # what it takes down: "node", "link" or both
    place: str  # a centre, or a polygon's name
    radius_km: float | None


class Region(NamedTuple):
    """An area as it lies on the ground: a circle if it has a `centre`, and else `polygons`."""

    kinds: tuple[str, ...]  # what it takes down: "node", "link" or both
    centre: Position | None = None
    radius_km: float = 0.0
    polygons: Sequence[Sequence[Line]] = ()  # each is its outline, then its holes


class ResolvedMembers(NamedTuple):
    """The members of a risk that names areas."""

    typed: tuple[str, ...]  # as they are in the cell, so that the study can be saved as it was
    members: tuple[str, ...]  # with each area replaced by the links and nodes in it
    regions: tuple[Region, ...] = ()


def parse_area(text: str) -> Area | None:
    """Return the area that a member of a risk describes, or None if it describes no area."""
    match = _AREA.fullmatch(text)
    if not match:
        return None
    kinds: tuple[str, ...] = ("node", "link")
    if match["only"]:
        kinds = (match["only"].casefold().removesuffix("s"),)
    if not match["radius"]:
        return Area(kinds, match["place"], radius_km=None)
    km_per_unit = conversion_factor(match["unit"], "km")
    if km_per_unit is None:
        return None
    radius = float(match["radius"].replace(",", "."))
    return Area(kinds, match["place"], radius * km_per_unit)
