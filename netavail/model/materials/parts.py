"""What an element consists of: parts, and assemblies of parts."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from netavail.model.notation.units import FIT
from netavail.model.rows.catalog import BomLine, Item, Units


class Part(NamedTuple):
    """A line of one item, with its quantity worked out. An element's own cable has no BOM name."""

    item: Item
    line: BomLine
    quantity: float
    link_share: float = 1.0  # of a link's cable, where a risk has the rest or this stretch
    # These three are filled in by `parts_in`.
    protected: bool = False  # it is in an assembly that has a spare or an alternative
    delay_h: float = 0.0  # ride-through, its own line's and those of the assemblies round it
    in_spare_copies: float = 0.0  # how much of the quantity is in the spares of those assemblies

    @property
    def units(self) -> Units:
        """All units in the spare copy of an assembly are spare."""
        working = self.line.units(self.quantity - self.in_spare_copies).working
        return Units(working, self.line.units(self.quantity).total - working)

    def planned(self, measure: str) -> tuple[float, float] | None:
        """Interval and duration of the jobs on one piece, or on this length of cable."""
        job, km = self.item.planned(measure), self.item.maintenance_km
        turns = self.quantity / km if km else self.link_share
        if job is None or not self.quantity or not turns:
            return None
        interval, duration = job
        if turns == 1:
            return job
        return max(0.0, (interval + duration) / turns - duration), duration


class Assembly(NamedTuple):
    """A line whose unit is up while one of the `choices` is. Each choice is pieces in series.

    A repair model needs units with one rate and one down time. `lumped` is then the line as such.
    """

    line: BomLine
    quantity: float
    choices: tuple[tuple["Part | Assembly", ...], ...]
    lumped: Part | None = None


Piece = Part | Assembly


def parts_in(pieces: Iterable[Piece]) -> Iterator[Part]:
    """Every part, for listing and counting: its quantity is that in all copies together."""
    for piece in pieces:
        delay_h = piece.line.ride_through_h or 0.0
        if isinstance(piece, Part):
            yield piece._replace(delay_h=delay_h) if delay_h else piece
            continue
        group = piece.line.group
        protected = len(piece.choices) > 1 or group.spares > 0 or group.shared
        for place, choice in enumerate(piece.choices):
            working_copies = piece.line.units(piece.quantity).working if place == 0 else 0
            for part in parts_in(choice):
                quantity = part.quantity * piece.quantity * group.units
                working = (part.quantity - part.in_spare_copies) * working_copies
                yield part._replace(
                    quantity=quantity,
                    protected=part.protected or protected,
                    delay_h=part.delay_h + delay_h,
                    in_spare_copies=quantity - working,
                )


def as_one_item(name: str, parts: Sequence[Part], measure: str) -> Item:
    """Lone units in series as one: their rates add up, and weigh their down times."""
    rates = [part.item.rate * part.quantity for part in parts]
    down = sum(rate * part.item.down_h(measure) for rate, part in zip(rates, parts, strict=True))
    jobs = out = 0.0
    for part in parts:
        if job := part.planned(measure):
            count = 1 if part.item.per_km else part.quantity
            jobs, out = jobs + count / sum(job), out + count * job[1] / sum(job)
    return Item(
        name,
        fit=sum(rates) / FIT,
        mdt_h=down / sum(rates) if down else 1.0,
        maintenance_interval_h=max(1 - out, 1e-9) / jobs if jobs else None,
        maintenance_duration_h=out / jobs if jobs else None,
    )
