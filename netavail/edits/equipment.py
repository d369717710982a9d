"""Edits to equipment and cable: at one element, in a whole BOM, or in the catalog."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from netavail.analysis.results.installed import installed_quantities
from netavail.edits.draft import Draft, Edit, edited
from netavail.model.materials.parts import Part
from netavail.model.notation.stretches import write_stretches
from netavail.model.rows.catalog import BomLine, Item, Redundancy
from netavail.model.rows.commerce import Offer
from netavail.model.study import Element, Study

ONE_PLUS_ONE = Redundancy(1, 1)


def with_spares(line: BomLine) -> BomLine:
    """Return the line as 1+1: each of its units has a spare."""
    return replace(line, redundancy=ONE_PLUS_ONE)


@dataclass(frozen=True)
class ChangePart(Edit):
    """Put another item, or a spare beside the item, in one line of one element.

    `index` is that of the line among the element's pieces.
    """

    element: Element
    index: int
    old: Part
    new: Part

    @classmethod
    def to(
        cls, element: Element, index: int, old: Part, item: Item, *, spare: bool
    ) -> "ChangePart":
        """Return the edit that puts `item` in the line, as 1+1 if it gets a `spare`."""
        standby_fit = old.line.standby_fit
        if standby_fit:  # a warm spare's rate is in proportion to that of its item
            standby_fit = standby_fit * item.rate / (old.item.rate or item.rate or 1)
        line = replace(
            old.line,
            item=item.item,
            standby_fit=standby_fit,
            redundancy=ONE_PLUS_ONE if spare else old.line.redundancy,
        )
        return cls(element, index, old, old._replace(item=item, line=line))

    @property
    def keeps_item(self) -> bool:
        return self.new.item.item == self.old.item.item

    def describe(self, study: Study) -> str:
        old = self.old.item.item
        new = self.new.item.item
        if self.keeps_item:
            words = f"Make {old} 1+1 at {self.element}"
        elif self.new.line.group.units > self.old.line.group.units:
            words = f"Replace {old} by {new} 1+1 at {self.element}"
        else:
            words = f"Replace {old} by {new} at {self.element}"
        # These words alone would be taken for one working unit.
        if not self.new.item.per_km and self.new.units.working != 1:
            return f"{words} ({self.new.units})"
        return words

    def price(self, study: Study) -> float | None:
        if self.new.item.price is None:
            return None
        units = self.new.line.group.units
        if self.keeps_item:
            units -= self.old.line.group.units
        return self.new.item.price * self.new.quantity * units

    def apply(self, draft: Draft) -> None:
        if self.new.line.bom:
            draft.own_lines.setdefault(self.element, {})[self.index] = self.new.line
        else:
            self._change_cable(draft)

    def _change_cable(self, draft: Draft) -> None:
        cable = self.new.item.item
        if self.element.kind != "link" or not draft.links[self.element.name].several_cables:
            draft.change_row(self.element, cable=cable)
            return
        stretches = list(draft.links[self.element.name].stretches)
        stretches[self.index] = stretches[self.index]._replace(cable=cable)
        text = write_stretches(stretches)
        draft.change_row(self.element, cable=text, several_cables=tuple(stretches))


@dataclass(frozen=True)
class DuplicateInBom(Edit):
    """Make an item 1+1 in a BOM, and so at every element that has this BOM."""

    bom: str
    item: str

    def describe(self, study: Study) -> str:
        lines = [line for line in study.bom[self.bom] if line.item == self.item]
        units = "; ".join(str(with_spares(line).units()) for line in lines)
        return f"Make {self.item} 1+1 ({units}) wherever {self.bom} is used"

    def price(self, study: Study) -> float | None:
        before = installed_quantities(study)
        total = 0.0
        for name, amount in installed_quantities(edited(study, [self])).items():
            if added := amount - before.get(name, 0.0):
                price = study.item[name].price
                if price is None:
                    return None
                total += price * added
        return total

    def apply(self, draft: Draft) -> None:
        for index, line in enumerate(draft.bom_lines):
            if line.bom == self.bom and line.item == self.item:
                draft.bom_lines[index] = with_spares(line)


@dataclass(frozen=True)
class ShortenRepair(Edit):
    """Take up an offer of a shorter MDT for an item everywhere."""

    offer: Offer

    def describe(self, study: Study) -> str:
        return f"Cut the MDT of {self.offer.item} to {self.offer.mdt_h:g} h"

    def price(self, study: Study) -> float | None:
        return self.offer.cost

    def apply(self, draft: Draft) -> None:
        name = self.offer.item
        mdt_h = self.offer.mdt_h or 0.0
        draft.items[name] = draft.items[name].with_value("mdt_h", mdt_h)

        def is_overtaken(offer: Offer) -> bool:
            return offer.item == name and offer.mdt_h is not None and offer.mdt_h >= mdt_h

        draft.offers = [offer for offer in draft.offers if not is_overtaken(offer)]


@dataclass(frozen=True)
class ChangeItem(Edit):
    """Give an item of the catalog other figures. What that would cost is not known."""

    item: Item

    def describe(self, study: Study) -> str:
        column = self.item.rate_column
        return f"Set {column} of {self.item.item} to {getattr(self.item, column):g}"

    def price(self, study: Study) -> None:
        return None

    def apply(self, draft: Draft) -> None:
        draft.items[self.item.item] = self.item


def with_items(study: Study, items: Iterable[Item]) -> Study:
    """Return the study with these items in place of those of the same names."""
    return edited(study, map(ChangeItem, items))
