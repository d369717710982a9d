"""The figures behind a workbook's live formulas, from the catalog up to each service.

A formula in a saved workbook needs its result beside it, since not every reader recalculates.
Reports compute nothing, so all those results are worked out here: for items, for the lines of each
bill of material (BOM), for elements, and for services.

A link's BOM may have lines that stand at a *site* every so many km, such as amplifiers. Their
number depends on the link's length, so they count with the link, and not in the BOM's own total.

With U an unavailability, the *hazard* is -ln(1 - U), which adds up in series. A *piece* is one line
of a bill of material (BOM), or one length of cable.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. An
*assembly* is a piece that is made of several items, such as a BOM within a BOM. A *calculation* is
one service's table with its formula. An `Importance` tells how much each element and cut set adds
to the down time of some services.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.importance import Importance
from netavail.analysis.results.weak_spot_tables import cut_set_table
from netavail.model.materials.parts import Part
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.network import Link
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.questions.evaluate.calculation import Calculation, calculation_of
from netavail.questions.evaluate.line_figures import (
    LineFigures,
    SeriesFigures,
    figures_from_hazard,
    figures_of_pieces,
    line_figures,
)

_MAIN_CUTS = 12  # cut sets that stand in for a formula; so many fit under a service's table
_ROUND_OFF = 1e-9  # as a share of an element's hazard


class Cable(NamedTuple):
    """One length of an element's own cable."""

    part: Part
    figures: SeriesFigures


class Sites(NamedTuple):
    """All that one BOM line, which stands every so many km, puts along one link."""

    line: BomLine
    copies: float  # how often the link has the BOM that the line is in
    figures: SeriesFigures


class ElementFigures(NamedTuple):
    """What an element has besides its BOM's own total, and the figures of the whole."""

    cables: list[Cable]
    sites: list[Sites]
    rest: SeriesFigures  # of sites within protected assemblies, which have no formula
    total: SeriesFigures


class BomFigures(NamedTuple):
    """The figures of a BOM's lines. Those that stand every so many km come last."""

    lines: list[LineFigures]
    total: SeriesFigures  # of the other lines


@dataclass(frozen=True)
class Workings:
    """A workbook's figures. Each dict is in the study's order, and has only what is in use."""

    unit_unavailability: dict[str, float]  # of one piece, or one km, of each item
    boms: dict[str, BomFigures]
    elements: dict[Element, ElementFigures]  # those in the calculations, and all risks
    calculations: list[Calculation]
    main_cuts: dict[int, pd.DataFrame]  # by row, of the services that have no formula


def workings(importance: Importance, rows: Sequence[int]) -> Workings:
    """Return the figures for a workbook with a calculation for the services of these rows.

    A row is a service's index in the analysis. The `importance` must cover all of them.
    """
    analysis = importance.analysis
    calculations = [calculation_of(analysis, row) for row in rows]
    boms = {name: _bom_figures(analysis, name) for name in _boms_in_use(analysis.study)}
    elements = {
        element: _element_figures(analysis, element, boms)
        for element in _elements_shown(analysis.study, calculations)
    }
    main_cuts = {}
    for calculation in calculations:
        if calculation.terms is None:
            index = importance.rows.index(calculation.row)
            main_cuts[calculation.row] = cut_set_table(importance, [index]).head(_MAIN_CUTS)
    unit_unavailability = _unit_unavailability(analysis, list(boms))
    return Workings(unit_unavailability, boms, elements, calculations, main_cuts)


def _boms_in_use(study: Study) -> list[str]:
    """Return the names of the BOMs that some element has, directly or within another BOM."""
    direct_names = []
    for element in study.elements():
        row, bom_column = study.row_and_bom_column(element)
        direct_names.append(getattr(row, bom_column))
    in_use = set(study.all_boms.boms_reached(direct_names))
    return [name for name in study.bom if name in in_use]


def _elements_shown(study: Study, calculations: Sequence[Calculation]) -> list[Element]:
    """Return the elements in the calculations, and all risks, whose km come off their links'."""
    shown = {Element("risk", risk.risk) for risk in study.risks}
    for calculation in calculations:
        for column in calculation.columns:
            shown.update(column.elements)
    return [element for element in study.elements() if element in shown]


def _unit_unavailability(analysis: Analysis, bom_names: Sequence[str]) -> dict[str, float]:
    """Return the unavailability of one piece or km of each item of these BOMs, and each cable."""
    study = analysis.study
    in_use = {cable for row in study.links + study.risks for cable in row.cables}
    for bom in bom_names:
        for line in study.bom[bom]:
            # `choices` are the names on the line: one, or several alternatives written as A | B.
            in_use.update(line.choices)
    return {
        name: line_figures(study, analysis.equipment, BomLine("", name, 1)).unit.unavailability
        for name in study.item
        if name in in_use
    }


def _bom_figures(analysis: Analysis, name: str) -> BomFigures:
    """Return the figures of each line of a BOM, and its total without any sites along a link."""
    study = analysis.study
    fixed_lines = [line for line in study.bom[name] if not line.every_km]
    site_lines = [line for line in study.bom[name] if line.every_km]
    lines = [line_figures(study, analysis.equipment, line) for line in fixed_lines + site_lines]
    pieces = [study.all_boms.piece(line, line.quantity) for line in fixed_lines]
    return BomFigures(lines, figures_of_pieces(analysis.equipment, pieces))


def _element_figures(
    analysis: Analysis, element: Element, boms: dict[str, BomFigures]
) -> ElementFigures:
    """Split an element's figures into its cables, its sites, its BOM and whatever is left."""
    study = analysis.study
    equipment = analysis.equipment
    pieces = study.pieces(element)
    total = figures_of_pieces(equipment, pieces)
    cables = [
        Cable(piece, figures_of_pieces(equipment, [piece]))
        for piece in pieces
        if isinstance(piece, Part) and not piece.line.bom  # An element's own cable is in no BOM.
    ]
    row, bom_column = study.row_and_bom_column(element)
    bom = getattr(row, bom_column)
    all_sites = []
    if bom and isinstance(row, Link):
        all_sites = list(_sites_along(analysis, bom, row.km, copies=1))

    in_formulas = [sites.figures for sites in all_sites] + [cable.figures for cable in cables]
    if bom:
        in_formulas.append(boms[bom].total)
    rest_hazard = total.hazard - sum(figures.hazard for figures in in_formulas)
    rest_rate = total.rate - sum(figures.rate for figures in in_formulas)
    if rest_hazard > _ROUND_OFF * total.hazard:
        rest = figures_from_hazard(equipment, rest_hazard, rest_rate)
    else:
        rest = figures_from_hazard(equipment, hazard=0, rate=0)
    return ElementFigures(cables, all_sites, rest, total)


def _sites_along(analysis: Analysis, bom: str, km: float, copies: float) -> Iterator[Sites]:
    """Yield the sites that so many copies of a BOM put along a link of this length.

    It looks into the BOMs within that one as long as they are plainly in series.
    """
    boms = analysis.study.all_boms
    for line in boms.lines[bom]:
        if line.every_km:
            piece = boms.piece(line, copies * line.quantity_on(km))
            yield Sites(line, copies, figures_of_pieces(analysis.equipment, [piece]))
        elif boms.is_plain(line):
            yield from _sites_along(analysis, line.item, km, copies * line.quantity)
