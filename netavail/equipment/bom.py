"""Lines in series: from an element's parts to its figures."""

from collections.abc import Iterator, Sequence
from math import log1p

import numpy as np

from netavail.engine.structures.structure import Array
from netavail.equipment.assembly import Chances, Figures, composed, total
from netavail.equipment.group import Group, solve
from netavail.equipment.outage_lengths import outage_survival
from netavail.model.materials.parts import Part, Piece, parts_in
from netavail.model.rows.catalog import Item
from netavail.model.study import Element, Study

_NEARLY_ONE = 1 - 2.0**-53


def group_of(part: Part, measure: str) -> tuple[Group, float]:
    """A part as so many like groups. A length of cable is one unit."""
    item, down_h = part.item, part.item.down_h(measure)
    if item.per_km:
        return Group(part.line, item.rate * part.quantity, down_h), float(part.quantity > 0)
    return Group(part.line, item.rate, down_h), part.quantity


def _of_one_group(part: Part, measure: str, first_order: bool) -> Figures:
    group = group_of(part, measure)[0]
    shape, work = part.line.group, part.planned(measure)
    jobs = 1 / sum(work) if work else 0.0
    share = work[1] * jobs if work else 0.0
    if part.line.redundancy is None and part.line.independent:
        x = group.rate * group.down_h
        return Figures(x if first_order else log1p(x), group.rate, share, jobs)
    down, frequency = solve(group, first_order=first_order)
    down = down if first_order else min(down, _NEARLY_ONE)
    up = 1.0 if first_order else 1 - down
    extra = extra_frequency = 0.0
    if work:
        # One unit is worked on at a time, so work adds only what is lost with that one out.
        out, out_frequency = (
            solve(group.with_one_out(), first_order=first_order) if shape.spares else (1, 0)
        )
        units = 1 if shape.shared and not shape.spares else shape.units
        extra = units * share * (out - down)
        extra_frequency = units * (jobs * (out - down) + share * (out_frequency - frequency))
    rate = frequency / up
    planned_rate = (extra_frequency + (0 if first_order else rate * extra)) / up
    return Figures(down if first_order else -log1p(-down), rate, extra / up, planned_rate)


def piece_staying_down(
    part: Part, measure: str, times: Array, first_order: bool = False
) -> Figures:
    """For each time: the figures of being out now and for that long more."""
    (group, count), times = group_of(part, measure), np.append(0, times)
    now = _of_one_group(part, measure, first_order=first_order).chances(first_order)
    shapes = [*outage_survival(group, part.item, times), 0 * times, 0 * times]
    if job := part.planned(measure):
        # With spares, a job's outage also ends when one of those that have failed is repaired.
        mending, left = part.line.group.spares / group.down_h, (1 - times / job[1]).clip(0)
        unmended = np.exp(-times * mending)
        shapes[2:] = left * unmended, (left > 0) * (1 / job[1] + left * mending) * unmended
    later = (figure * s[1:] / (s[0] or 1) for figure, s in zip(now, shapes, strict=True))
    return Chances(*later).figures(first_order).times(count)


def piece_figures(piece: Piece, measure: str, first_order: bool = False) -> Figures:
    def of_part(part: Part, delay_h: float) -> Figures:
        if not delay_h:
            return _of_one_group(part, measure, first_order=first_order).times(
                group_of(part, measure)[1]
            )
        later = piece_staying_down(part, measure, np.array([delay_h]), first_order=first_order)
        return Figures(*(figure[0] for figure in later))

    return Figures(*map(float, composed(piece, of_part, first_order=first_order)))


def series_figures(pieces: Sequence[Piece], measure: str, first_order: bool = False) -> Figures:
    return total(piece_figures(piece, measure, first_order=first_order) for piece in pieces)


def hazard_by_item(
    pieces: Sequence[Piece], measure: str, first_order: bool = False
) -> Iterator[tuple[Item, float]]:
    """They add up to the whole. An assembly's goes to its choices in equal parts."""
    for piece in pieces:
        whole = piece_figures(piece, measure, first_order=first_order).hazard
        if isinstance(piece, Part):
            yield piece.item, whole
            continue
        for choice in piece.choices if whole else ():
            inner = list(hazard_by_item(choice, measure, first_order=first_order))
            scale = whole / len(piece.choices) / (sum(each for _, each in inner) or 1)
            yield from ((item, each * scale) for item, each in inner)


def total_price(parts: Sequence[Part]) -> float:
    """Of the parts that have a price, spares included."""
    return sum((p.item.price or 0) * p.quantity * p.line.group.units for p in parts)


class Equipment:
    """The figures of all of a study's elements, as arrays in the order of `elements`."""

    def __init__(self, study: Study, first_order: bool = False) -> None:
        self.first_order, self.measure = first_order, study.settings.measure
        self.elements = list(study.elements())
        known: dict[object, tuple[list[Piece], list[Part], Figures]] = {}
        each = []
        for element in self.elements:
            key = self._kind_of(study, element)
            if key not in known:
                pieces = study.pieces(element)
                figures = series_figures(pieces, self.measure, first_order=first_order)
                known[key] = pieces, list(parts_in(pieces)), figures
            each.append(known[key])
        self.pieces = [pieces for pieces, _, _ in each]
        self.parts = [parts for _, parts, _ in each]  # for listing and counting
        whole = Figures(*np.array([figures for *_, figures in each]).reshape(-1, 4).T)
        self.hazard: Array = whole.hazard
        self.rate: Array = whole.rate
        self.work_rate: Array = whole.planned_rate  # outages an hour that planned jobs bring
        self.work_hazard: Array = whole.planned  # as a hazard
        self.availability: Array = (
            np.ones_like(self.work_hazard) if first_order else np.exp(-self.hazard)
        )
        chances: tuple[Array, ...] = whole.chances(first_order)
        self.unavailability, self.frequency, self.planned, self.planned_frequency = chances

    @staticmethod
    def _kind_of(study: Study, element: Element) -> object:
        row, column = study.row_and_bom_column(element)
        return element if element.kind in ("link", "risk") else getattr(row, column)
