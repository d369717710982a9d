"""What an answer takes for granted, and which inputs it passes over.

Both come from the declarations of columns and schemes. The texts name nothing in the study, so a
customer may read them.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypedDict

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.batteries import battery_warnings, rests_on_exponential_outages
from netavail.analysis.caveats.warnings import warnings_of
from netavail.engine.structures.composite import element_sets
from netavail.model.answer import CONVENTIONS, Basis
from netavail.model.materials.supplies import repeated_supplies
from netavail.model.notation.text import first_few
from netavail.model.rows.catalog import BomLine, Item, is_assumed
from netavail.model.rows.network import Link, Service
from netavail.model.rows.settings import MEASURES
from netavail.model.schema.columns import Row, columns_of
from netavail.model.schema.uses import Use
from netavail.model.scheme import Scheme
from netavail.model.study import Element, Study


class Caveats(TypedDict):
    """The fields that every answer about a study has."""

    warnings: tuple[str, ...]
    assumptions: list[str]
    draft: bool
    basis: Basis


class Scope:
    """The services that an answer is about, their schemes, and the elements that they rest on."""

    def __init__(
        self,
        study: Study,
        services: Sequence[Service],
        schemes: Iterable[Scheme] = (),
        elements: Iterable[Element] | None = None,
    ) -> None:
        self.study, self.services, self.sampled = study, services, False
        self.elements = list(study.elements() if elements is None else elements)
        links = (name for kind, name in self.elements if kind == "link" and name in study.carrier)
        self.carriers = list(dict.fromkeys(study.carrier[link] for link in links))
        own = (service.scheme for service in (*services, *self.carriers))
        self.schemes = list({scheme.name: scheme for scheme in (*schemes, *own)}.values())

    @classmethod
    def of(cls, analysis: Analysis, solved: bool = True) -> "Scope":
        network, sets = (
            analysis.routed.network,
            [n for s in analysis.state.structures for n in element_sets(s)],
        )
        numbers = network.all_under(sets)
        links = (network.elements[n].name for n in numbers if network.elements[n].kind == "link")
        carrier = analysis.study.carrier
        carriers = [carrier[link] for link in links if link in carrier]
        if any(service.scheme.shares_spare for service in (*analysis.services, *carriers)):
            # Their rivals' failures take capacity from them.
            numbers |= network.all_under(
                n for c in analysis.sharing.claims for n in (c.working, c.backup)
            )
        elements = (analysis.routed.network.elements[number] for number in sorted(numbers))
        scope = cls(analysis.study, analysis.services, elements=elements)
        scope.sampled = solved and "sampled" in analysis.solvers.solution.methods
        return scope

    @cached_property
    def rows(self) -> list[Row]:
        """Every row that bears on the services, once."""
        study = self.study
        holders = [study.row_and_bom_column(element) for element in self.elements]
        lines = study.all_boms.lines_reached(getattr(row, column) for row, column in holders)
        names = [name for line in lines for name in line.choices]
        names += [cable for row, _ in holders for cable in getattr(row, "cables", ())]
        items = [study.item[name] for name in dict.fromkeys(names) if name in study.item]
        places = {id(row): row for row, _ in holders if not isinstance(row, Service)}
        return [*items, *lines, *places.values(), *self.services, *self.carriers, study.settings]

    @cached_property
    def lines(self) -> list[BomLine]:
        return [row for row in self.rows if isinstance(row, BomLine)]


def collect_caveats(
    question: str, scopes: Sequence[Scope], warnings: Iterable[str], basis: Basis | None = None
) -> Caveats:
    """`question` is its name in `model.uses`. The warnings are added to."""
    assumptions, said = list(CONVENTIONS), list(warnings)
    for scope in scopes:
        assumptions += _of_study(question, scope)
        said += battery_warnings(scope.study, scope.lines)
        for use, row, column in _passed_over(question, scope):
            assumptions.append(use.assumed_instead)
            schemes = [row.scheme] if isinstance(row, Service) else scope.schemes
            if question in use.optimistic_in and any(map(use.optimistic_under, schemes)):
                message = f"{column} does not count here. {use.assumed_instead}"
                said.append(str(row.origin.warning(column, message, use.remedy)))
    guessed = [what for scope in scopes for what in _assumed_figures(scope)]
    return {
        "warnings": tuple(dict.fromkeys(said)),
        "assumptions": list(dict.fromkeys([*guessed, *assumptions])),
        "draft": bool(guessed),
        "basis": basis or Basis(scopes[-1].study),
    }


def caveats_of(question: str, analysis: Analysis, more_warnings: Iterable[str] = ()) -> Caveats:
    return collect_caveats(question, [Scope.of(analysis)], [*warnings_of(analysis), *more_warnings])


def _passed_over(question: str, scope: Scope) -> Iterator[tuple[Use, Row, str]]:
    """The first filled cell of each kind whose absence from the figures has to be said."""
    by_type: dict[type[Row], list[Row]] = {}
    for row in scope.rows:
        by_type.setdefault(type(row), []).append(row)
    seen = set()
    for row_type, rows in by_type.items():
        for column in (column for column in columns_of(row_type) if column.use.assumed_instead):
            use = column.use
            if use.moot_with_capacity and scope.study.has_capacities:
                continue
            for row in filter(column.is_filled, rows):
                schemes = [row.scheme] if isinstance(row, Service) else scope.schemes
                missed = any(
                    use.optimistic_under(s) and not use.counts(question, s) for s in schemes
                )
                if missed and use.assumed_instead not in seen:
                    seen.add(use.assumed_instead)
                    yield use, row, column.name


def _of_study(question: str, scope: Scope) -> list[str]:
    settings = scope.study.settings
    found = [
        f"The measure is {settings.measure} availability: it counts "
        f"{MEASURES[settings.measure]}, as far as they are given.",
    ]
    limited = question != "matrix" and any(
        isinstance(row, Link)
        and (row.capacity_gbps is not None or row.link in scope.study.limited_links)
        for row in scope.rows
    )
    for scheme in (scheme for scheme in scope.schemes if scheme.assumption):
        found.append(
            scheme.assumption_with_capacity or scheme.assumption if limited else scheme.assumption
        )
    if scope.sampled:
        found.append(
            "Rare combinations of failures are sampled. Where the method is sampled, the figure "
            "and that plus its error bound span a 99 % confidence interval."
        )
    switching = [scheme.name for scheme in scope.schemes if scheme.switches]
    timed = [name for name in switching if settings.switch_h(name)]
    if timed and question != "timeline":
        times = ", ".join(f"{3600 * settings.switch_h(name):g} s for {name}" for name in timed)
        found.append(f"A switchover counts as down time, but not as an outage: {times}.")
    if instant := [name for name in switching if name not in timed]:
        found.append(f"A switchover takes no time for {first_few(instant, len(instant))}.")
    if any(carrier.scheme.switches for carrier in scope.carriers):
        found.append(
            "A failure that a lower layer recovers from costs the services above it that layer's "
            "switch time. Where several layers switch, the longest time counts."
        )
    rows = scope.rows
    items = [row for row in rows if isinstance(row, Item)]
    worked_on = [item for item in items if item.planned(settings.measure)]
    if worked_on and question != "timeline":
        found.append("Planned jobs are done one at a time, and are not put off during a failure.")
        if switching:
            found.append("A planned job on the route in use causes one switchover.")
        if any(item.per_km and not item.maintenance_km for item in worked_on):
            found.append(
                "A cable's planned jobs come once an interval on each link, whatever its length."
            )
    lines = scope.lines
    modelled = [scope.study.item.get(line.item) for line in lines if not line.independent]
    shapes = {item.repair_distribution for item in modelled if item}
    if None in modelled:
        found.append(
            "An assembly with standby, crews, coverage, tests or a common cause counts as one "
            "unit, with the sum of its rates and an exponential repair of their mean down time."
        )
    if any(line.ride_through_h for line in lines):
        found.append("Batteries are full when an outage begins, and do not fail unless listed.")
    if rests_on_exponential_outages(scope.study, lines):
        found.append("How often outages outlast a battery rests on exponential outage lengths.")
    if any(repeated_supplies(scope.study, line) for line in lines):
        found.append("Each half of a redundant group has its own, independent outside supply.")
    if shapes - {"exponential"} and question != "simulate":
        found.append(
            "In a group with standby, crews, coverage, tests or a common cause, repairs that "
            "overlap count as exponential."
        )
    if any(getattr(row, "test_interval_h", None) for row in rows):
        found.append("A hidden failure waits for the next test, and then takes its MDT.")
    return found


def _assumed_figures(scope: Scope) -> Iterator[str]:
    if any(getattr(row, "assumed", False) for row in scope.rows):
        yield "Some failure rates and down times are assumed values, not those of this network."
    if any(isinstance(row, Link) and is_assumed(row.length_source) for row in scope.rows):
        yield "Some lengths are assumed, not surveyed."
