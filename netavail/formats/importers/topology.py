"""What an importer finds in a file, before it is made into a study."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import Any, Literal, NamedTuple

from netavail.formats.tables.statuses import PLANNED, PROPOSED, RETIRED
from netavail.formats.values.numbers import CellError, read_number
from netavail.model.geometry.drawing import Feature
from netavail.model.geometry.globe import Position
from netavail.model.notation.text import first_few
from netavail.model.notation.units import conversion_factor
from netavail.model.problem import input_error

Status = Literal["built", "proposed", "retired"]
Line = list[Position]


class ImportOptions(NamedTuple):
    """What the user says about a file."""

    route_factor: float | None = None
    default_km: float | None = None
    join_within_km: float | None = None
    decimal: str | None = None
    traffic_unit: str | None = None
    snap_m: float | None = None
    sites: Path | None = None
    folders: Sequence[str] = ()


@dataclass
class Site:
    name: str
    position: Position | None = None
    # Besides a switch: amplifier, splice; external, of another network; virtual; retired.
    kind: str = "switch"
    proposed: bool = False  # then so are its links


@dataclass
class Span:
    a: str
    b: str
    km: float | None = None
    name: str = ""
    key: str = ""  # how the file's risk groups refer to it
    one_way: bool = False
    lines: list[Line] = field(default_factory=list)  # its course on the ground
    amplifiers: int | None = None  # in all its directions; None if they are to be assumed
    cable: str | None = None
    cables: dict[str | None, float] = field(default_factory=dict)  # or the km of each; None: usual
    ring: str | None = None
    status: Status = "built"
    length_source: str | None = None  # if the length is assumed
    capacity: float | None = None  # in the topology's `capacity_unit`


class RiskGroup(NamedTuple):
    """It has times of its own, or is a length of cable that its spans share."""

    name: str
    sites: list[str]
    spans: list[str]
    mttf_h: float = 0.0
    mttr_h: float = 0.0
    shared_km: float = 0.0


class Demand(NamedTuple):
    name: str
    a: str
    b: str
    gbps: float | None = None
    via: tuple[str, ...] = ()  # sites that its route passes, in order
    strict: bool = False  # it may take no other route
    traffic: float | None = None  # in place of gbps: one way, in the topology's `traffic_unit`


def status_of(word: object) -> Status:
    text = str(word or "").strip().casefold()
    if PROPOSED.fullmatch(text) or PLANNED.fullmatch(text):
        return "proposed"
    return "retired" if RETIRED.fullmatch(text) else "built"


@dataclass
class Topology:
    file: str
    format: str
    sites: dict[str, Site] = field(default_factory=dict)  # by the file's own key
    spans: list[Span] = field(default_factory=list)
    risks: list[RiskGroup] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    of_bare_lines: bool = False
    areas: list[Feature] = field(default_factory=list)
    traffic_unit: str = ""  # these two as the file names them
    capacity_unit: str = ""
    degrees: bool | None = True  # whether positions are; None if the stated lengths must show it
    unread: list[str] = field(default_factory=list)  # columns or attributes of spans, with numbers
    notes: list[str] = field(default_factory=list)
    tally: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def count(self, what: str, name: object = "") -> None:
        """For a note that is told once, with how often it applies and the first few names."""
        self.tally[what].append(str(name))

    def all_notes(self) -> list[str]:
        notes = []
        for what, names in self.tally.items():
            named = f": {first_few(filter(None, names), 5)}" if any(names) else ""
            notes.append(f"{what[0].upper()}{what[1:]} ({len(names):,}){named}.")
        return notes + self.notes

    def label(self, span: Span) -> str:
        ends = (self.sites[end].name if end in self.sites else end for end in (span.a, span.b))
        return span.name or "-".join(ends)

    def add_site(self, key: Any, site: Site) -> None:
        if self.sites.setdefault(str(key), site) is not site:
            raise input_error(f"Two nodes have the id '{key}'.", "Give each its own.", self.file)

    def number(self, value: Any, what: str, unit: str = "", into: str = "") -> float | None:
        """A value in `unit`, unless it names its own, as a number of the unit `into`."""
        if value is None or str(value).strip() == "":
            return None
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            try:
                read = read_number(str(value))
                number, unit = float(read.value), read.unit or unit
            except CellError:
                number = float("nan")
        number *= (conversion_factor(unit, into) or float("nan")) if unit else 1
        if not isfinite(number):
            message = f"{what} is '{str(value)[:40]}', which is no number."
            raise input_error(message, "Correct it.", self.file)
        return number

    def position(self, latitude: Any, longitude: Any, name: Any) -> Position | None:
        north, east = (self.number(v, f"A coordinate of {name}") for v in (latitude, longitude))
        return None if north is None or east is None else (north, east)
