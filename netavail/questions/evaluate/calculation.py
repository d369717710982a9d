"""A service's calculation as a vendor would lay it out: columns of equipment, and their terms.

A *path* is a minimal set of elements that keeps the service up. The elements that lie on just the
same paths act as one, in series. They are a *module* to the engine, and a *column* in the report.
The service's unavailability is then a sum of *terms* over the columns: by inclusion-exclusion over
the paths, or to first order over the minimal cut sets.

A *row* is a service's index in the analysis, and a *number* is an element's index.

With U an unavailability, the *hazard* is -ln(1 - U), which adds up in series.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. Its
*parts* are its cables and the lines of its bill of materials. A *cut set* is a set of elements
whose failure together takes the service down. *First order* is the vendors' approximation, in which
unavailabilities in series just add up.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.engine.cuts.cut_sets import cut_sets
from netavail.engine.structures.path_sets import Terms, minimal_paths
from netavail.engine.structures.structure import TooLarge, set_bits
from netavail.equipment.bom import Equipment
from netavail.model.materials.parts import Part
from netavail.model.topology.chains import with_chains
from netavail.model.topology.element import Element
from netavail.questions.evaluate.line_figures import SeriesFigures, figures_from_hazard

_COMMON_HEADING = "Common to all routes"
_MOST_NAMED_IN_HEADING = 2  # elements or chains; a column of more is headed by its paths


class ElementColumn(NamedTuple):
    """Some elements in series, which make one column of the table."""

    heading: str
    elements: list[Element]
    figures: SeriesFigures
    parts_by_item: dict[str, list[Part]]  # their parts, by the name of the item
    is_common: bool  # whether it holds what several routes all need


class Term(NamedTuple):
    """One term of a service's formula. Its figures are still to be multiplied by the coefficient.

    For inclusion-exclusion, its columns are in series. To first order they are a cut set, and the
    figures are those of all of them being down together.
    """

    columns: list[int]
    coefficient: int
    unavailability: float  # the unavailability
    frequency: float  # outages an hour
    hazard: float = 0.0  # of the columns in series; not used to first order


@dataclass(frozen=True)
class Calculation:
    """One service's table. It counts failures, and no planned work, switchovers or congestion."""

    row: int
    columns: list[ElementColumn]
    paths: list[list[int]]  # each as the indices of its columns; none if there is no formula
    terms: list[Term] | None  # None if the formula would be too large to follow
    installed: dict[str, float]  # by item, the units in the columns, spares included; 0 for cable
    installed_rate: float  # all their failures an hour, whether they affect traffic or not
    unavailability: float  # the unavailability that the terms add up to
    frequency: float  # and the outages an hour


class _Layout(NamedTuple):
    """The columns, paths and terms of a `Calculation`."""

    columns: list[ElementColumn]
    paths: list[list[int]]
    terms: list[Term] | None


def calculation_of(analysis: Analysis, row: int) -> Calculation:
    """Lay out one service's calculation, with a formula if that is small enough.

    The full report shows it, so that a reader can check the figure by hand.
    """
    expansion = _small_expansion(analysis, row)
    if expansion is None:
        layout = _layout_without_formula(analysis, row)
    else:
        layout = _layout_with_formula(analysis, row, expansion)
    installed = _installed_units(layout.columns)
    catalog = analysis.study.item
    # `total_rate` counts all of an item's failures, whether they affect traffic or not.
    installed_rate = sum(catalog[name].total_rate * units for name, units in installed.items())
    terms = layout.terms or []
    unavailability = sum(term.coefficient * term.unavailability for term in terms)
    frequency = sum(term.coefficient * term.frequency for term in terms)
    return Calculation(row, *layout, installed, installed_rate, unavailability, frequency)


def _small_expansion(analysis: Analysis, row: int) -> Terms | None:
    """Return a service's inclusion-exclusion terms, or None if it has no path or too many."""
    structure = analysis.state.structures[row]
    try:
        expansion = Terms(minimal_paths(structure, analysis.routed.can_fail, limits.FORMULA_PATHS))
    except TooLarge:
        return None
    fits_a_page = (
        len(expansion.terms) <= limits.FORMULA_TERMS
        and len(expansion.modules) <= limits.FORMULA_COLUMNS
    )
    return expansion if expansion.paths and fits_a_page else None


def _layout_without_formula(analysis: Analysis, row: int) -> _Layout:
    """Lay out only the single points of failure and the rest of the route in use."""
    equipment = analysis.equipment
    single_points = analysis.solvers.single_points(row)
    # The entry is None for a service with no route.
    in_use = analysis.state.elements_in_use[row] or frozenset()
    rest = (in_use & analysis.routed.can_fail) - single_points
    columns = []
    if single_points:
        columns.append(_column(equipment, _COMMON_HEADING, sorted(single_points), common=True))
    if rest:
        columns.append(_column(equipment, "Rest of the working route", sorted(rest)))
    return _Layout(columns, paths=[], terms=None)


def _layout_with_formula(analysis: Analysis, row: int, expansion: Terms) -> _Layout:
    """Lay out a column for each module: first what all paths need, then path by path."""
    path_count = len(expansion.paths)
    paths_of_module: list[list[int]] = [[] for _ in expansion.modules]
    for path_number, path in enumerate(expansion.paths, 1):
        for module in set_bits(path):
            paths_of_module[module].append(path_number)
    modules_in_order = sorted(
        range(len(expansion.modules)),
        key=lambda module: (len(paths_of_module[module]) < path_count, paths_of_module[module]),
    )

    paths_are_routes = _paths_are_routes(analysis, row, path_count)
    columns = [
        _module_column(
            analysis,
            expansion.modules[module],
            paths_of_module[module],
            path_count,
            paths_are_routes=paths_are_routes,
        )
        for module in modules_in_order
    ]

    def columns_in(module_mask: int) -> list[int]:
        return sorted(map(modules_in_order.index, set_bits(module_mask)))

    paths = [columns_in(path) for path in expansion.paths]
    if analysis.equipment.first_order:
        return _Layout(columns, paths, _cut_set_terms(columns, paths))
    terms = [
        _series_term(analysis.equipment, columns, columns_in(union), coefficient)
        for union, coefficient in expansion.terms.items()
    ]
    return _Layout(columns, paths, terms)


def _paths_are_routes(analysis: Analysis, row: int, path_count: int) -> bool:
    """Return whether each path is one of the service's routes, and so may be called a route."""
    service = analysis.services[row]
    needs_one_route = service.ends_required == 1 and service.routes_required == 1
    # A tuple lists its alternatives. Any other structure is a search, or has protected carriers.
    has_listed_alternatives = isinstance(analysis.state.structures[row], tuple)
    return (
        service.scheme.on_whole_routes
        and needs_one_route
        and has_listed_alternatives
        and path_count == len(analysis.routed.routings[row].routes)
    )


def _module_column(
    analysis: Analysis,
    numbers: Sequence[int],
    path_numbers: Sequence[int],
    path_count: int,
    *,
    paths_are_routes: bool,
) -> ElementColumn:
    """Return a module's column, headed by the paths that it lies on, or by its few elements."""
    equipment = analysis.equipment
    if path_count == 1:
        return _column(equipment, "The whole route", numbers)
    if len(path_numbers) == path_count:
        return _column(equipment, _COMMON_HEADING, numbers, common=True)
    listed_paths = " and ".join(map(str, path_numbers))
    if paths_are_routes:
        return _column(equipment, f"Route {listed_paths}", numbers)
    elements = [equipment.elements[number] for number in numbers]
    # A node's transit equipment is left out, to keep the heading short.
    named = [element for element in elements if element.kind != "transit"]
    names = [str(member) for member in with_chains(analysis.study, named)]
    if 1 <= len(names) <= _MOST_NAMED_IN_HEADING:
        return _column(equipment, ", ".join(names), numbers)
    return _column(equipment, f"Path {listed_paths}", numbers)


def _column(
    equipment: Equipment, heading: str, numbers: Sequence[int], *, common: bool = False
) -> ElementColumn:
    """Return the column of some elements in series."""
    parts_by_item = defaultdict(list)
    for number in numbers:
        for part in equipment.parts[number]:
            if part.quantity:
                parts_by_item[part.item.item].append(part)
    hazard = float(equipment.hazard[list(numbers)].sum())
    rate = float(equipment.rate[list(numbers)].sum())
    elements = [equipment.elements[number] for number in numbers]
    figures = figures_from_hazard(equipment, hazard, rate)
    return ElementColumn(heading, elements, figures, dict(parts_by_item), common)


def _series_term(
    equipment: Equipment, columns: Sequence[ElementColumn], indices: list[int], coefficient: int
) -> Term:
    """Return the inclusion-exclusion term in which the columns of these indices are in series."""
    hazard = sum(columns[index].figures.hazard for index in indices)
    rate = sum(columns[index].figures.rate for index in indices)
    total = figures_from_hazard(equipment, hazard, rate)
    return Term(indices, coefficient, total.unavailability, total.frequency, total.hazard)


def _cut_set_terms(columns: Sequence[ElementColumn], paths: Sequence[list[int]]) -> list[Term]:
    """Return a first-order term for each minimal cut set of columns, the smallest sets first."""
    any_one_path = (tuple(map(frozenset, paths)),)
    all_columns = frozenset(range(len(columns)))
    cuts = cut_sets(any_one_path, all_columns, limits.FORMULA_COLUMNS).cuts
    terms = []
    for cut in sorted(cuts, key=len):
        # The engine gives each member as a group in series. No two columns lie on the same paths,
        # so each group is one column.
        indices = [group[0] for group in cut]
        unavailabilities = [columns[index].figures.unavailability for index in indices]
        # An outage begins when one member fails while all the others are down.
        frequency = 0.0
        for position, index in enumerate(indices):
            others = unavailabilities[:position] + unavailabilities[position + 1 :]
            frequency += columns[index].figures.rate * prod(others)
        terms.append(Term(indices, 1, prod(unavailabilities), frequency))
    return terms


def _installed_units(columns: Sequence[ElementColumn]) -> dict[str, float]:
    """Count each item's units in some columns, spares included. A cable has none."""
    units_by_item: dict[str, float] = {}
    for column in columns:
        for name, parts in column.parts_by_item.items():
            units_by_item.setdefault(name, 0.0)
            for part in parts:
                if not part.item.per_km:
                    units_by_item[name] += part.quantity * part.line.group.units
    return units_by_item
