"""What an element consists of: parts, and assemblies of parts.

A *part* is a line of a bill of material (BOM) that names one catalog item. An *assembly* is a line
that protects a whole BOM, or that puts several choices in parallel, as in A | B. A *piece* is
either of the two. An element is up while all of its pieces are.

An *element* is what fails as a whole, such as a link. `measure` is the study's setting that says
which down time counts. *Planned work* is recurring maintenance jobs.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from netavail.model.notation.units import FIT
from netavail.model.rows.bom_line import BomLine, Units
from netavail.model.rows.catalog import Item, PlannedWork

_LEAST_SHARE_IN_SERVICE = 1e-9  # keeps an interval positive where jobs would fill all the time


class Part(NamedTuple):
    """A line of one item, with its quantity worked out for the element that it is in.

    An element's own cable is a part too. Its line is made up, and has no BOM name.

    Attributes:
        item: The catalog's item.
        line: The line of the BOM, which says how the units are protected.
        quantity: The number of groups of units in series, or the km of a cable.
        share_of_link_work: This cable's share of the planned jobs that come once an interval
            on a link.
        protected: Whether it is in an assembly that has a spare or an alternative.
        ride_through_h: The hours that batteries bridge: on its own line, plus on the assemblies
            round it.
        in_spare_copies: How much of the quantity is in the spares of those assemblies.

    The last three are filled in only by `parts_in`.
    """

    item: Item
    line: BomLine
    quantity: float
    share_of_link_work: float = 1.0
    protected: bool = False
    ride_through_h: float = 0.0
    in_spare_copies: float = 0.0

    @property
    def units(self) -> Units:
        """Its working and spare units. All units in the spare copy of an assembly are spare."""
        working = self.line.units(self.quantity - self.in_spare_copies).working
        installed = self.line.units(self.quantity).total
        return Units(working, installed - working)

    def planned_work(self, measure: str) -> PlannedWork | None:
        """Return the planned jobs on one unit, or on this length of cable.

        It is None if there are none that the measure of availability counts.
        """
        work = self.item.planned_work(measure)
        if work is None or not self.quantity:
            return None
        # How many jobs this part has, in the time in which the catalog's item has one.
        # If the item has maintenance_km, its interval holds for that length of cable.
        reference_km = self.item.maintenance_km
        job_factor = self.quantity / reference_km if reference_km else self.share_of_link_work
        if not job_factor:
            return None
        if job_factor == 1:
            return work
        interval_h = max(0.0, work.cycle_h / job_factor - work.duration_h)
        return PlannedWork(interval_h, work.duration_h)


class Assembly(NamedTuple):
    """A line whose unit is up while one of the `choices` is. Each choice is pieces in series.

    A repair model, such as a cold standby, needs units with one rate and one down time. If the line
    has such a model, `lumped` is the line with its unit merged into a single item.
    """

    line: BomLine
    quantity: float
    choices: tuple[tuple["Part | Assembly", ...], ...]
    lumped: Part | None = None


Piece = Part | Assembly


def parts_in(pieces: Iterable[Piece]) -> Iterator[Part]:
    """Yield every part, also those within assemblies, for listing and counting.

    A part's quantity is then that of all copies of its assemblies together.
    """
    for piece in pieces:
        if isinstance(piece, Assembly):
            yield from _parts_in_assembly(piece)
        elif piece.line.ride_through_h:
            yield piece._replace(ride_through_h=piece.line.ride_through_h)
        else:
            yield piece


def _parts_in_assembly(assembly: Assembly) -> Iterator[Part]:
    """Yield the parts of all copies of an assembly. Only its first choice counts as working."""
    line = assembly.line
    group = line.group
    # `group` is the line's redundancy. It is `shared` if it is written as 1:3, not as 3+1.
    is_protected = len(assembly.choices) > 1 or group.spares > 0 or group.shared
    for index, choice in enumerate(assembly.choices):
        working_copies = line.units(assembly.quantity).working if index == 0 else 0
        for part in parts_in(choice):
            quantity = part.quantity * assembly.quantity * group.units
            working_quantity = (part.quantity - part.in_spare_copies) * working_copies
            yield part._replace(
                quantity=quantity,
                protected=part.protected or is_protected,
                ride_through_h=part.ride_through_h + (line.ride_through_h or 0.0),
                in_spare_copies=quantity - working_quantity,
            )


def as_one_item(name: str, parts: Sequence[Part], measure: str) -> Item:
    """Merge unprotected parts in series into one item.

    Its failure rate is the sum of their rates, and its down time is their mean down time, weighted
    by those rates. Their planned jobs are merged in the same way.
    """
    rates_per_h = [part.item.rate * part.quantity for part in parts]
    down_times_h = [part.item.down_h(measure) for part in parts]
    rate_per_h = sum(rates_per_h)
    down_over_up = sum(
        rate * down_h for rate, down_h in zip(rates_per_h, down_times_h, strict=True)
    )
    work = _merged_planned_work(parts, measure)
    return Item(
        name,
        fit=rate_per_h / FIT,
        mdt_h=down_over_up / rate_per_h if down_over_up else 1.0,  # Any will do if none fails.
        maintenance_interval_h=work.interval_h if work else None,
        maintenance_duration_h=work.duration_h if work else None,
    )


def _merged_planned_work(parts: Sequence[Part], measure: str) -> PlannedWork | None:
    """Return jobs that are as frequent, and take as much time, as those of all the parts."""
    jobs_per_h = 0.0
    share_of_time = 0.0
    for part in parts:
        work = part.planned_work(measure)
        if work:
            # A cable's `work` is already that of its whole length.
            unit_count = 1 if part.item.per_km else part.quantity
            jobs_per_h += unit_count / work.cycle_h
            share_of_time += unit_count * work.duration_h / work.cycle_h
    if not jobs_per_h:
        return None
    share_in_service = max(1 - share_of_time, _LEAST_SHARE_IN_SERVICE)
    return PlannedWork(share_in_service / jobs_per_h, share_of_time / jobs_per_h)
