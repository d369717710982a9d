"""What is drawn on the ground: a route file's content, and the part of it that a study keeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from netavail.model.geometry.globe import Position

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Line: TypeAlias = "NDArray[np.float64]"  # a row for each point: longitude, latitude


@dataclass
class Feature:
    name: str = ""
    folders: tuple[str, ...] = ()  # outermost first; a shapefile is a folder
    attributes: dict[str, str] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    points: list[Position] = field(default_factory=list)
    polygons: list[list[Line]] = field(default_factory=list)  # each its outline, then its holes


@dataclass
class Drawing:
    file: str
    format: str
    sha256: str = ""
    features: list[Feature] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # about what is in the file and is not read

    @property
    def lines(self) -> list[Line]:
        return [line for feature in self.features for line in feature.lines]


class Geometry(NamedTuple):
    """A study's: the lines of its links, and where they put nodes that have no coordinates."""

    file: str = ""
    lines: Mapping[str, Sequence[Line]] = {}
    positions: Mapping[str, Position] = {}
