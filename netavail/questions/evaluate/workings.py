"""The figures behind a workbook's live formulas, from the catalog up to each service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from netavail.analysis.results.importance import Importance
from netavail.model.materials.parts import Part
from netavail.model.rows.catalog import BomLine
from netavail.model.rows.network import Link
from netavail.model.study import Element
from netavail.questions.evaluate.calculation import (
    Calculation,
    Calculator,
    LineFigures,
    SeriesFigures,
)

_MAIN_CUTS = 12


class Sites(NamedTuple):
    """A line that stands every so many km, with how many copies of its BOM a link has."""

    line: BomLine
    copies: float
    figures: SeriesFigures


class ElementFigures(NamedTuple):
    cables: list[tuple[Part, SeriesFigures]]
    sites: list[Sites]
    rest: SeriesFigures  # of sites within protected assemblies, which have no formula
    total: SeriesFigures


class BomFigures(NamedTuple):
    lines: list[LineFigures]  # those that go by a link's length come last
    total: SeriesFigures  # of the others


@dataclass(frozen=True)
class Workings:
    """Each dict is in the study's order, and holds only what is in use."""

    unit_down: dict[str, float]  # the unavailability of one piece, or one km, of each item
    boms: dict[str, BomFigures]
    elements: dict[Element, ElementFigures]
    calculations: list[Calculation]
    main_cuts: dict[int, pd.DataFrame]  # by row, of the services that have no formula


def workings(importance: Importance, rows: Sequence[int]) -> Workings:
    study, calculator = importance.analysis.study, Calculator(importance.analysis)
    calculations = [calculator.service(row) for row in rows]
    needed = {e for each in calculations for column in each.columns for e in column.elements}
    needed |= {Element("risk", risk.risk) for risk in study.risks}
    named = set(
        study.all_boms.reached(getattr(*study.row_and_bom_column(e)) for e in study.elements())
    )
    boms = {name: _bom(calculator, lines) for name, lines in study.bom.items() if name in named}
    used = {item for name in boms for line in study.bom[name] for item in line.choices}
    used |= {cable for row in study.links + study.risks for cable in row.cables}
    return Workings(
        {
            name: calculator.line(BomLine("", name, 1)).unit.down
            for name in study.item
            if name in used
        },
        boms,
        {e: _element(calculator, e, boms) for e in study.elements() if e in needed},
        calculations,
        {
            each.row: importance.cut_sets([importance.rows.index(each.row)]).head(_MAIN_CUTS)
            for each in calculations
            if each.terms is None
        },
    )


def _bom(calculator: Calculator, lines: list[BomLine]) -> BomFigures:
    ordered = sorted(lines, key=lambda line: bool(line.every_km))
    piece = calculator.analysis.study.all_boms.piece
    total = calculator.of_pieces([piece(k, k.quantity) for k in lines if not k.every_km])
    return BomFigures([calculator.line(line) for line in ordered], total)


def _element(
    calculator: Calculator, element: Element, boms: dict[str, BomFigures]
) -> ElementFigures:
    study = calculator.analysis.study
    (row, column), pieces = study.row_and_bom_column(element), study.pieces(element)
    own = [piece for piece in pieces if isinstance(piece, Part) and not piece.line.bom]
    cables = [(part, calculator.of_pieces([part])) for part in own]
    bom, total = getattr(row, column), calculator.of_pieces(pieces)
    sites = list(_sites(calculator, bom, row.km, 1)) if bom and isinstance(row, Link) else []
    known = [each.figures for each in sites] + [figures for _, figures in cables]
    known += [boms[bom].total] if bom else []
    hazard = total.hazard - sum(each.hazard for each in known)
    rate = total.rate - sum(each.rate for each in known)
    rest = (hazard, rate) if hazard > 1e-9 * total.hazard else (0, 0)
    return ElementFigures(cables, sites, calculator.figures(*rest), total)


def _sites(calculator: Calculator, bom: str, km: float, copies: float) -> Iterator[Sites]:
    boms = calculator.analysis.study.all_boms
    for line in boms.lines[bom]:
        if line.every_km:
            piece = boms.piece(line, copies * line.quantity_on(km))
            yield Sites(line, copies, calculator.of_pieces([piece]))
        elif boms.is_plain(line):
            yield from _sites(calculator, line.item, km, copies * line.quantity)
