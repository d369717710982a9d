"""A service's calculation as a vendor would lay it out: columns of equipment, and their terms."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import comb, exp, expm1, prod
from typing import NamedTuple

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.engine.cuts.cut_sets import cut_sets
from netavail.engine.structures.path_sets import Terms, minimal_paths
from netavail.engine.structures.structure import TooLarge, set_bits
from netavail.equipment.bom import group_of, series_figures
from netavail.model.materials.parts import Assembly, Part, Piece, parts_in
from netavail.model.rows.catalog import BomLine
from netavail.model.study import Element

_MOST_IN_FORMULA = 30
_COMMON = "Common to all routes"


class SeriesFigures(NamedTuple):
    """Of things in series. `rate` is per hour up, and `frequency` per hour."""

    hazard: float
    rate: float
    down: float
    frequency: float


class LineFigures(NamedTuple):
    """A BOM line. With q a unit's unavailability, a group's is the sum of a·q^j·(1-q)^(n-j) over
    the `polynomial`'s (j, a, b), and its frequency the same with b, over the MDT.
    """

    line: BomLine
    unit: SeriesFigures
    unit_down_h: float
    one: SeriesFigures
    all: SeriesFigures
    polynomial: list[tuple[int, float, float]] | None  # None if there is no such formula
    outages: str  # how their lengths spread, where a ride-through needs that: exponential or fixed


class ElementColumn(NamedTuple):
    heading: str
    elements: list[Element]
    figures: SeriesFigures
    quantities: dict[str, list[Part]]

    @property
    def common(self) -> bool:
        return self.heading == _COMMON


class Term(NamedTuple):
    columns: list[int]
    coefficient: int
    down: float
    frequency: float
    hazard: float = 0.0


@dataclass(frozen=True)
class Calculation:
    """`terms` is None if the result cannot be a formula. For first-order they are cut sets."""

    row: int
    columns: list[ElementColumn]
    paths: list[list[int]]
    terms: list[Term] | None
    installed: dict[str, float]  # units of equipment, spares included
    installed_rate: float
    down: float
    frequency: float


def _outage_lengths(piece: Piece, first_order: bool) -> str:
    """The distribution of a line's outages, where it is a simple one."""
    parts, group = list(parts_in([piece])), piece.line.group
    shapes = {part.item.repair_distribution for part in parts}
    if isinstance(piece, Assembly):
        of_items = [part.item.item for part in parts] == list(piece.line.choices)
        simple = of_items and all(part.line.bom == piece.line.bom for part in parts)
        return "exponential" if simple and shapes == {"exponential"} and group.needed == 1 else ""
    if shapes == {"fixed"} and group.units == 1:
        return "fixed"
    # First-order takes the shape of the exact curve, whose mean differs where several may fail.
    like_exact = not first_order or (group.needed == 1)
    return "exponential" if shapes == {"exponential"} and like_exact else ""


class Calculator:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.first_order, self.measure = (
            analysis,
            analysis.equipment.first_order,
            analysis.equipment.measure,
        )

    def figures(self, hazard: float, rate: float) -> SeriesFigures:
        if self.first_order:
            return SeriesFigures(hazard, rate, hazard, rate)
        return SeriesFigures(hazard, rate, -expm1(-hazard), rate * exp(-hazard))

    def of_pieces(self, pieces: Sequence[Piece]) -> SeriesFigures:
        whole = series_figures(pieces, self.measure, first_order=self.first_order)
        return self.figures(whole.hazard, whole.rate)

    def line(self, line: BomLine) -> LineFigures:
        """Without any sites that stand every so many km within it."""
        boms, shape = self.analysis.study.all_boms, line.group
        piece = boms.piece(line, line.quantity)
        lone = BomLine(line.bom, line.item, 1, in_parallel=line.in_parallel)
        one = piece if isinstance(piece, Part) and piece.item.per_km else piece._replace(quantity=1)
        if isinstance(one, Part):
            unit = self.of_pieces([one._replace(line=lone)])
            down_h = group_of(one, self.measure)[0].down_h
        else:
            unit = self.of_pieces([boms.piece(lone, 1)])
            down_h = unit.down / unit.frequency if unit.frequency else 1.0
        failed = range(shape.spares + 1, shape.units + 1)
        polynomial = [
            (
                j,
                comb(shape.units, j) * shape.loss(j),
                comb(shape.units, j) * j * (shape.loss(j) - shape.loss(j - 1)),
            )
            for j in failed[: 1 if self.first_order else None]
        ]
        outages = (
            _outage_lengths(piece, first_order=self.first_order) if line.ride_through_h else ""
        )
        fits = line.independent and len(polynomial) <= _MOST_IN_FORMULA
        fits = fits and bool(outages or not line.ride_through_h)
        return LineFigures(
            line,
            unit,
            down_h,
            self.of_pieces([one]),
            self.of_pieces([piece]),
            polynomial if fits else None,
            outages,
        )

    def _column(self, heading: str, numbers: Sequence[int]) -> ElementColumn:
        equipment, quantities = self.analysis.equipment, defaultdict(list)
        for part in (
            part for number in numbers for part in equipment.parts[number] if part.quantity
        ):
            quantities[part.item.item].append(part)
        figures = self.figures(
            *(float(each[list(numbers)].sum()) for each in (equipment.hazard, equipment.rate))
        )
        return ElementColumn(
            heading, [equipment.elements[number] for number in numbers], figures, dict(quantities)
        )

    def service(self, row: int) -> Calculation:
        analysis = self.analysis
        try:
            expansion = Terms(
                minimal_paths(
                    analysis.state.structures[row], analysis.routed.can_fail, limits.FORMULA_PATHS
                )
            )
            if (
                len(expansion.terms) > limits.FORMULA_TERMS
                or len(expansion.modules) > limits.FORMULA_COLUMNS
                or not expansion.paths
            ):
                raise TooLarge
            columns, paths, terms = self._expanded(row, expansion)
        except TooLarge:
            single = analysis.solvers.failing_points(row)
            rest = (
                analysis.state.elements_in_use[row] or frozenset()
            ) & analysis.routed.can_fail - single
            named = ((_COMMON, single), ("Rest of the working route", rest))
            columns, paths, terms = (
                [self._column(name, sorted(each)) for name, each in named if each],
                [],
                None,
            )
        installed: dict[str, float] = defaultdict(float)
        for part in (
            p for column in columns for parts in column.quantities.values() for p in parts
        ):
            units = 0 if part.item.per_km else part.quantity * part.line.group.units
            installed[part.item.item] += units
        rate = sum(
            analysis.study.item[name].total_rate * units for name, units in installed.items()
        )
        down = sum(term.coefficient * term.down for term in terms or ())
        frequency = sum(term.coefficient * term.frequency for term in terms or ())
        return Calculation(row, columns, paths, terms, dict(installed), rate, down, frequency)

    def _expanded(
        self, row: int, expansion: Terms
    ) -> tuple[list[ElementColumn], list[list[int]], list[Term]]:
        analysis, paths = self.analysis, [set(set_bits(path)) for path in expansion.paths]
        on = [
            [n for n, path in enumerate(paths, 1) if module in path]
            for module in range(len(expansion.modules))
        ]
        order = sorted(
            range(len(on)), key=lambda module: (len(on[module]) < len(paths), on[module])
        )
        service, routes = analysis.services[row], analysis.routed.routings[row].routes
        on_one = service.least_ends == service.least_routes == 1
        by_routes = service.scheme.on_whole_routes and on_one and len(paths) == len(routes)
        by_routes = by_routes and isinstance(analysis.state.structures[row], tuple)
        columns = []
        for module in order:
            names = [
                str(e)
                for n in expansion.modules[module]
                if (e := analysis.equipment.elements[n]).kind != "transit"
            ]
            heading = f"{'Route' if by_routes else 'Path'} {' and '.join(map(str, on[module]))}"
            if len(on[module]) == len(paths):
                heading = _COMMON if len(paths) > 1 else "The whole route"
            elif not by_routes and len(names) in (1, 2):
                heading = ", ".join(names)
            columns.append(self._column(heading, expansion.modules[module]))
        terms = []
        if self.first_order:
            stages = (tuple(frozenset(order.index(m) for m in path) for path in paths),)
            for cut in sorted(
                cut_sets(stages, frozenset(range(len(order))), limits.FORMULA_COLUMNS).cuts, key=len
            ):
                each = [columns[module[0]].figures for module in cut]
                frequency = sum(
                    f.rate * prod(g.down for g in each[:i] + each[i + 1 :])
                    for i, f in enumerate(each)
                )
                terms.append(
                    Term([module[0] for module in cut], 1, prod(f.down for f in each), frequency)
                )
        for union, coefficient in () if self.first_order else expansion.terms.items():
            own = sorted(map(order.index, set_bits(union)))
            total = self.figures(*(sum(columns[c].figures[field] for c in own) for field in (0, 1)))
            terms.append(Term(own, coefficient, total.down, total.frequency, total.hazard))
        return columns, [sorted(map(order.index, path)) for path in paths], terms
