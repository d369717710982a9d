"""The figures of one line of a bill of material (BOM), as a workbook's formulas need them.

A line has a quantity of *groups* in series. A group is one *unit*, or several with redundancy. A
*piece* is a line with its quantity worked out: a `Part` if it names one item, else an `Assembly`.

With U the unavailability, the *hazard* is -ln(1 - U), which adds up in series. To first order, as
in vendors' tables, U is λ·MDT and adds up itself.

MDT is the mean down time. The *measure* is the setting that says which time counts as down. A line
with a *battery* rides through the first `ride_through_h` of each outage. A *site* is a line that
recurs along a link, such as an amplifier.
"""

from collections.abc import Sequence
from math import comb, exp, expm1
from typing import NamedTuple

from netavail import limits
from netavail.equipment.bom import Equipment, group_of, series_figures
from netavail.model.materials.parts import Assembly, Part, Piece, parts_in
from netavail.model.rows.bom_line import BomLine, Redundancy
from netavail.model.study import Study


class SeriesFigures(NamedTuple):
    """The long-run figures of failures, for some things in series."""

    hazard: float
    rate: float  # outages for each hour up
    unavailability: float  # the unavailability
    frequency: float  # outages an hour


class BinomialTerm(NamedTuple):
    """The term of a redundant group's formulas for one number of failed units.

    With n units, each down with probability q, a weight multiplies q^failed · (1 - q)^(n - failed).
    """

    failed: int
    unavailability_weight: float
    frequency_weight: float  # The sum of these terms is still to be divided by the MDT.


class LineFigures(NamedTuple):
    """The figures of a BOM line, from one unit up to its whole quantity."""

    line: BomLine
    unit: SeriesFigures  # of one unit, with no redundancy, repair model or battery
    unit_down_h: float  # that unit's mean down time
    one_group: SeriesFigures  # of one group; a length of cable is one group
    all_groups: SeriesFigures  # of the line's whole quantity
    polynomial: list[BinomialTerm] | None  # of a group; None if it has no formula
    # For a line with a battery, how its outages' lengths spread: exponential or fixed. Else empty.
    outage_distribution: str


def figures_from_hazard(equipment: Equipment, hazard: float, rate: float) -> SeriesFigures:
    """Add the unavailability and the frequency to a hazard and a rate, by the analysis's method."""
    if equipment.first_order:
        return SeriesFigures(hazard, rate, hazard, rate)
    return SeriesFigures(hazard, rate, -expm1(-hazard), rate * exp(-hazard))


def figures_of_pieces(equipment: Equipment, pieces: Sequence[Piece]) -> SeriesFigures:
    """Return the figures of some pieces in series, by the analysis's measure and method."""
    total = series_figures(pieces, equipment.measure, first_order=equipment.first_order)
    return figures_from_hazard(equipment, total.hazard, total.rate)


def line_figures(study: Study, equipment: Equipment, line: BomLine) -> LineFigures:
    """Return a line's figures, without any sites that stand every so many km within it."""
    whole_line = study.all_boms.piece(line, line.quantity)
    is_cable = isinstance(whole_line, Part) and whole_line.item.per_km
    one_group = whole_line if is_cable else whole_line._replace(quantity=1)

    # This is one unit of the line, without its redundancy, repair model and battery.
    bare_line = BomLine(line.bom, line.item, 1, in_parallel=line.in_parallel)
    if isinstance(one_group, Part):
        unit = figures_of_pieces(equipment, [one_group._replace(line=bare_line)])
        unit_down_h = group_of(one_group, equipment.measure).group.down_h
    else:
        unit = figures_of_pieces(equipment, [study.all_boms.piece(bare_line, 1)])
        # An assembly that never fails has no mean down time, and any will do in its formulas.
        unit_down_h = unit.unavailability / unit.frequency if unit.frequency else 1.0

    terms = _binomial_terms(line.group, first_order=equipment.first_order)
    # `independent` says that each unit fails and is repaired by itself. Only then is the number of
    # failed units binomial.
    has_formula = line.independent and len(terms) <= limits.FORMULA_GROUP_TERMS
    distribution = ""
    if line.ride_through_h:
        distribution = _outage_distribution(whole_line, first_order=equipment.first_order)
        has_formula = has_formula and distribution != ""
    return LineFigures(
        line,
        unit,
        unit_down_h,
        figures_of_pieces(equipment, [one_group]),
        figures_of_pieces(equipment, [whole_line]),
        terms if has_formula else None,
        distribution,
    )


def _binomial_terms(redundancy: Redundancy, *, first_order: bool) -> list[BinomialTerm]:
    """Return a term for each number of failed units that can take a service down.

    To first order, only the smallest such number counts.
    """
    fewest_failed = redundancy.spares + 1
    most_failed = fewest_failed if first_order else redundancy.units
    terms = []
    for failed in range(fewest_failed, most_failed + 1):
        combinations = comb(redundancy.units, failed)
        loss = redundancy.down_probability(failed)  # the chance that the service is then down
        loss_ended_by_a_repair = loss - redundancy.down_probability(failed - 1)
        terms.append(
            BinomialTerm(
                failed, combinations * loss, combinations * failed * loss_ended_by_a_repair
            )
        )
    return terms


def _outage_distribution(piece: Piece, *, first_order: bool) -> str:
    """Return "exponential" or "fixed" if a line's outages have such lengths, and "" otherwise."""
    parts = list(parts_in([piece]))
    redundancy = piece.line.group
    distributions = {part.item.repair_distribution for part in parts}
    all_exponential = distributions == {"exponential"}
    if isinstance(piece, Assembly):
        # Only items in parallel, written A | B, are simple: the first repair ends the outage.
        choices_are_items = [part.item.item for part in parts] == list(piece.line.choices)
        has_no_inner_bom = all(part.line.bom == piece.line.bom for part in parts)
        is_simple = choices_are_items and has_no_inner_bom and redundancy.needed == 1
        return "exponential" if is_simple and all_exponential else ""
    if distributions == {"fixed"} and redundancy.units == 1:
        return "fixed"
    # First-order figures take the shape of the exact curve. Where several units are needed, its
    # mean is not the one that a first-order formula would give.
    if first_order and redundancy.needed > 1:
        return ""
    return "exponential" if all_exponential else ""
