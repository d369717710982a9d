"""The part of a study that an answer rests on. Only that part brings assumptions and warnings.

An *element* is a node, link, risk or service's own equipment that can fail. A *carrier* is a lower
layer's service that a link rides on. A *row* here is a row of one of the study's sheets.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from netavail.analysis.analysis import Analysis
from netavail.engine.structures.composite import element_sets
from netavail.engine.structures.structure import ElementSet
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.service import Service
from netavail.model.schema.columns import Row
from netavail.model.scheme import Scheme
from netavail.model.study import Study
from netavail.model.topology.element import Element


class Scope:
    """The services that an answer is about, their schemes, and the elements that they rest on.

    Args:
        study: The study that the services are in.
        services: Those that the answer is about.
        schemes: Protection schemes that the answer uses besides those of its services.
        elements: Those that the services could use. Default: all of the study's.

    Attributes:
        carriers: The carriers of the links among the elements.
        is_sampled: Whether some figure comes from a sample of failure states.
    """

    def __init__(
        self,
        study: Study,
        services: Sequence[Service],
        schemes: Iterable[Scheme] = (),
        elements: Iterable[Element] | None = None,
    ) -> None:
        self.study = study
        self.services = services
        self.elements = list(study.elements() if elements is None else elements)
        self.carriers = _carriers_of(study, self.elements)
        all_schemes = [*schemes, *(service.scheme for service in (*services, *self.carriers))]
        self.schemes = list({scheme.name: scheme for scheme in all_schemes}.values())
        self.is_sampled = False

    @classmethod
    def from_analysis(cls, analysis: Analysis, *, solved: bool = True) -> "Scope":
        """Return the scope of an analysis: its services, and every element that can affect them.

        `solved` is False for an answer that takes only routes from the analysis, and no figures.
        The solvers are then not run to see whether they would sample.
        """
        scope = cls(analysis.study, analysis.services, elements=_elements_that_matter(analysis))
        scope.is_sampled = solved and "sampled" in analysis.solvers.solution.methods
        return scope

    @cached_property
    def rows(self) -> list[Row]:
        """Every row that bears on the services, from the catalog's items to the settings."""
        study = self.study
        element_rows = []
        bom_names = []
        for element in self.elements:
            row, bom_column = study.row_and_bom_column(element)
            element_rows.append(row)
            bom_names.append(getattr(row, bom_column))
        lines = study.all_boms.lines_reached(bom_names)

        names = [name for line in lines for name in line.choices]
        names += [cable for row in element_rows for cable in getattr(row, "cables", ())]
        items = [study.item[name] for name in dict.fromkeys(names) if name in study.item]

        # A node's row stands behind several elements: the node, its terminal and its transit.
        network_rows = {id(row): row for row in element_rows if not isinstance(row, Service)}
        return [
            *items,
            *lines,
            *network_rows.values(),
            *self.services,
            *self.carriers,
            study.settings,
        ]

    @cached_property
    def lines(self) -> list[BomLine]:
        """The BOM lines among the rows."""
        return [row for row in self.rows if isinstance(row, BomLine)]


def _carriers_of(study: Study, elements: Iterable[Element]) -> list[Service]:
    """Return the carriers of the links among some elements, each once."""
    links = (element.name for element in elements if element.kind == "link")
    return list(dict.fromkeys(study.carrier[link] for link in links if link in study.carrier))


def _elements_that_matter(analysis: Analysis) -> list[Element]:
    """Return the elements that the services could use, down to the lowest layer.

    With shared protection, other services' routes matter too: their failures take spare capacity.
    """
    network = analysis.routed.network
    usable: list[ElementSet] = []
    for structure in analysis.state.structures:
        usable.extend(element_sets(structure))
    # This replaces each carried link by all the elements that its carrier could use.
    numbers = network.all_under(usable)

    carriers = _carriers_of(analysis.study, (network.elements[number] for number in numbers))
    if any(service.scheme.shares_spare for service in (*analysis.services, *carriers)):
        # A claim is one shared service's call on spare capacity, with the elements of its routes.
        claims = analysis.sharing.claims
        routes = [claim.working for claim in claims] + [claim.backup for claim in claims]
        numbers |= network.all_under(routes)
    return [network.elements[number] for number in sorted(numbers)]
