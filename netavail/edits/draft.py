"""What an edit is, and how several edits become a new study."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from typing import Any, ClassVar

from netavail.edits.routes import with_routes_rewritten
from netavail.model.rows.catalog import BomLine
from netavail.model.study import Element, Study


class Stage(IntEnum):
    """The order in which edits are applied, whatever the order in which they are given."""

    ROWS = 1
    NEW_LINKS = 2
    # Last, so that the copies of a risk have its new equipment and cover its new members.
    SEPARATIONS = 3


class Edit(ABC):
    """One change to a study. Each method takes the study as it is before any edit."""

    stage: ClassVar[Stage] = Stage.ROWS

    @abstractmethod
    def describe(self, study: Study) -> str:
        """Say what is done, in a planner's words."""

    @abstractmethod
    def price(self, study: Study) -> float | None:
        """Return the price of the equipment and the works, or None if it is not known.

        Capacity is not in it: see `costs.capacity_charges`.
        """

    @abstractmethod
    def apply(self, draft: "Draft") -> None:
        """Change the draft's rows."""


def edited(study: Study, edits: Iterable[Edit]) -> Study:
    """Return the study with all these edits made."""
    draft = Draft(study)
    for edit in sorted(edits, key=lambda edit: edit.stage):
        edit.apply(draft)
    return draft.finished()


def unused_name(name: str, taken: set[str]) -> str:
    """Return the name, lengthened until it is not taken, and add it to those that are."""
    while name in taken:
        name += " new"
    taken.add(name)
    return name


class Draft:
    """The rows of a study, by name, while edits change them.

    A plan may have hundreds of edits, so the frozen study is made only once, at the end.
    """

    def __init__(self, study: Study) -> None:
        self.original = study
        self.items = dict(study.item)
        self.bom_lines = list(study.boms)
        self.nodes = dict(study.node)
        self.links = dict(study.link)
        self.risks = dict(study.risk)
        self.services = dict(study.service)
        self.kept_carriers = {carrier.service: carrier for carrier in study.kept_carriers}
        self.offers = list(study.offers)
        self.candidates = {link.link: link for link in study.candidates}
        # The BOM lines that change at one element only, by their index among its pieces.
        self.own_lines: dict[Element, dict[int, BomLine]] = {}

    def change_row(self, element: Element, **values: Any) -> None:
        """Change some columns of the row that holds an element."""
        sheets: dict[str, dict[str, Any]] = {
            "link": self.links,
            "risk": self.risks,
            "service": self.services,
        }
        rows = sheets.get(element.kind, self.nodes)
        rows[element.name] = replace(rows[element.name], **values)

    def write_own_boms(self) -> None:
        """Give each element with changed lines a copy of its BOM, since others may share it."""
        study = self.original
        taken = {line.bom for line in self.bom_lines} | self.items.keys()
        for element, changed_lines in self.own_lines.items():
            row, column = study.row_and_bom_column(element)
            name = unused_name(f"{getattr(row, column)} at {element.name}", taken)
            for index, piece in enumerate(study.pieces(element)):
                line = changed_lines.get(index, piece.line)
                if line.bom:  # a cable is a piece too, but is in no BOM
                    self.bom_lines.append(replace(line, bom=name, on_offer=False))
            self.change_row(element, **{column: name})
        self.own_lines = {}

    def finished(self) -> Study:
        """Return the study that the rows now make."""
        self.write_own_boms()
        original = self.original
        study = replace(
            original,
            catalog=tuple(self.items.values()),
            boms=tuple(self.bom_lines),
            nodes=tuple(self.nodes.values()),
            links=tuple(self.links.values()),
            risks=tuple(self.risks.values()),
            services=tuple(self.services.values()),
            kept_carriers=tuple(self.kept_carriers.values()),
            offers=tuple(self.offers),
            candidates=tuple(self.candidates.values()),
        )
        study = with_routes_rewritten(original, study)
        if len(study.boms) == len(original.boms):
            return study
        superseded = original.boms_in_use - study.boms_in_use
        lines = tuple(line for line in study.boms if line.bom not in superseded)
        return replace(study, boms=lines)
