"""What an edit is, and how several edits become a new study.

A study is frozen. So edits are applied to a `Draft`, which is a changeable copy of its rows.

An *element* is a node, link, risk or service that can fail. Its *pieces* are what it is made of:
its cables, and the lines of its BOM (bill of materials).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from typing import Any, ClassVar

from netavail.edits.routes import with_routes_rewritten
from netavail.model.rows.bom_line import BomLine
from netavail.model.study import Study
from netavail.model.topology.element import Element


class Stage(IntEnum):
    """The order in which edits are applied, whatever the order in which they are given."""

    ROWS = 1
    NEW_LINKS = 2
    # Separating a risk copies it for each member. That comes last, so that the copies have the
    # risk's new equipment and cover its new members.
    SEPARATIONS = 3


class Edit(ABC):
    """One change to a study. `describe` and `price` take the study as it is before any edit."""

    stage: ClassVar[Stage] = Stage.ROWS

    @abstractmethod
    def describe(self, study: Study) -> str:
        """Say what is done, in a planner's words. This fills the column `move` of a plan."""

    @abstractmethod
    def price(self, study: Study) -> float | None:
        """Return the price of the equipment and the works, or None if it is not known.

        The price does not include capacity: see `costs.capacity_charges`.
        """

    @abstractmethod
    def apply(self, draft: "Draft") -> None:
        """Change the draft's rows."""


def edited(study: Study, edits: Iterable[Edit]) -> Study:
    """Return the study with all these edits made."""
    draft = Draft(study)
    for edit in sorted(edits, key=lambda edit: edit.stage):
        edit.apply(draft)
    return draft.to_study()


def claim_unused_name(name: str, taken_names: set[str]) -> str:
    """Return the name, lengthened until it is not among `taken_names`, and add it to them."""
    while name in taken_names:
        name += " new"
    taken_names.add(name)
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
        # The services that links ride on, as they were before other schemes were tried for them.
        self.kept_carriers = {carrier.service: carrier for carrier in study.kept_carriers}
        self.offers = list(study.offers)
        self.candidates = {link.link: link for link in study.candidates}
        # The BOM lines that change at one element only, by their index among its pieces.
        self._changed_lines: dict[Element, dict[int, BomLine]] = {}

    def change_row(self, element: Element, **values: Any) -> None:
        """Change some columns of the row that holds an element.

        A node's row also holds its terminal and its transit equipment.
        """
        rows_by_kind: dict[str, dict[str, Any]] = {
            "link": self.links,
            "risk": self.risks,
            "service": self.services,
        }
        rows = rows_by_kind.get(element.kind, self.nodes)
        rows[element.name] = replace(rows[element.name], **values)

    def change_line_at(self, element: Element, piece_index: int, line: BomLine) -> None:
        """Change a BOM line for one element only. It takes effect in `write_changed_boms`."""
        self._changed_lines.setdefault(element, {})[piece_index] = line

    def write_changed_boms(self) -> None:
        """Give each element with changed lines a copy of its BOM, since others may share it."""
        study = self.original
        taken_names = {line.bom for line in self.bom_lines} | self.items.keys()
        for element, changed_lines in self._changed_lines.items():
            row, bom_column = study.row_and_bom_column(element)
            shared_bom = getattr(row, bom_column)
            new_bom = claim_unused_name(f"{shared_bom} at {element.name}", taken_names)
            for piece_index, piece in enumerate(study.pieces(element)):
                line = changed_lines.get(piece_index, piece.line)
                if line.bom:  # A cable is a piece too, but is in no BOM.
                    self.bom_lines.append(replace(line, bom=new_bom, is_from_catalog=False))
            self.change_row(element, **{bom_column: new_bom})
        self._changed_lines = {}

    def to_study(self) -> Study:
        """Return the study that the rows now make, less the BOMs that copies have replaced."""
        self.write_changed_boms()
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
        # A route written as "A > B" must name its links once a second link joins A and B.
        study = with_routes_rewritten(original, study)
        # Only copying a BOM adds lines, and only then can a BOM have fallen out of use.
        has_copied_boms = len(study.boms) != len(original.boms)
        if not has_copied_boms:
            return study
        replaced_boms = original.boms_in_use - study.boms_in_use
        kept_lines = tuple(line for line in study.boms if line.bom not in replaced_boms)
        return replace(study, boms=kept_lines)
