"""Edits to equipment and cable: at one element, along a chain, in a whole BOM, or in the catalog.

An *item* is a row of the catalog. A BOM (bill of materials) has *lines*, each with a quantity of
one item and its redundancy. A *part* is such a line, or a length of cable, at one *element*: a
node, link, risk or service. MDT is the mean down time of an item after a failure. A *chain* is a
run of links with no branch.

A line's *group* is its working units with their spares, and its quantity counts such groups. An
*offer* is a row that quotes a replacement or a shorter MDT for an item. A `Draft` is the changeable
copy of a study's rows that edits are applied to.

An item that is `per_km` is a cable. A link's *stretches* are its lengths of different cables, which
it has in `several_cables` if there is more than one.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from netavail.analysis.results.installed import installed_quantities
from netavail.edits.draft import Draft, Edit, edited
from netavail.model.materials.parts import Part
from netavail.model.notation.stretches import write_stretches
from netavail.model.rows.bom_line import BomLine, Redundancy, Units
from netavail.model.rows.catalog import Item
from netavail.model.rows.commerce import Offer
from netavail.model.study import Study
from netavail.model.topology.chains import Chain
from netavail.model.topology.element import Element

_ONE_PLUS_ONE = Redundancy(needed=1, spares=1)


def with_spares(line: BomLine) -> BomLine:
    """Return the line as 1+1: each of its units has a spare."""
    return replace(line, redundancy=_ONE_PLUS_ONE)


@dataclass(frozen=True)
class ChangePart(Edit):
    """Give one part of one element another item, or a spare for each unit, or both."""

    element: Element
    piece_index: int  # of the part, in `Study.pieces(element)`
    old: Part
    new: Part

    @classmethod
    def to_item(
        cls, element: Element, piece_index: int, old: Part, item: Item, *, add_spare: bool
    ) -> "ChangePart":
        """Return the edit that puts `item` in the part, as 1+1 with `add_spare`."""
        line = replace(old.line, item=item.item, standby_fit=_scaled_standby_fit(old, item))
        if add_spare:
            line = with_spares(line)
        return cls(element, piece_index, old, old._replace(item=item, line=line))

    @property
    def keeps_item(self) -> bool:
        """Whether the edit only adds spares."""
        return self.new.item.item == self.old.item.item

    @property
    def action(self) -> str:
        """What is done, without the place: "Replace old by new 1+1"."""
        old_item = self.old.item.item
        new_item = self.new.item.item
        if self.keeps_item:
            return f"Make {old_item} 1+1"
        if self.new.line.group.units > self.old.line.group.units:
            return f"Replace {old_item} by {new_item} 1+1"
        return f"Replace {old_item} by {new_item}"

    def describe(self, study: Study) -> str:
        """Name the items and the element, and count the units if several are working."""
        description = f"{self.action} at {self.element}"
        # Without a count, a reader would assume that there is one working unit.
        if not self.new.item.per_km and self.new.units.working != 1:
            return f"{description} ({self.new.units})"
        return description

    def price(self, study: Study) -> float | None:
        """Return the price of the units that are bought. Units that are taken out earn nothing."""
        if self.new.item.price is None:
            return None
        bought_per_group = self.new.line.group.units
        if self.keeps_item:
            bought_per_group -= self.old.line.group.units
        return self.new.item.price * self.new.quantity * bought_per_group

    def apply(self, draft: Draft) -> None:
        """Change the element's BOM line, or its cable, which is in no BOM."""
        if self.new.line.bom:
            draft.change_line_at(self.element, self.piece_index, self.new.line)
        else:
            self._change_cable(draft)

    def _change_cable(self, draft: Draft) -> None:
        """Change the cable of a link or a risk. Of a link with several, change only one stretch."""
        cable = self.new.item.item
        if self.element.kind != "link" or not draft.links[self.element.name].several_cables:
            draft.change_row(self.element, cable=cable)
            return
        # A link's stretches are its first pieces, so both have the same index.
        stretches = list(draft.links[self.element.name].stretches)
        stretches[self.piece_index] = stretches[self.piece_index]._replace(cable=cable)
        cell_text = write_stretches(stretches)
        draft.change_row(self.element, cable=cell_text, several_cables=tuple(stretches))


@dataclass(frozen=True)
class ChangeAlongChain(Edit):
    """Make the same change to like parts on the links of a chain."""

    chain: Chain
    changes: tuple[ChangePart, ...]

    def describe(self, study: Study) -> str:
        """Name the items and the chain. Count the units, and the links if some have none."""
        first_change = self.changes[0]
        details = []
        changed_links = {change.element for change in self.changes}
        if len(changed_links) < len(self.chain.links):
            details.append(f"on {len(changed_links)} of the links")
        if not first_change.new.item.per_km:
            units = [change.new.units for change in self.changes]
            working = sum(each.working for each in units)
            installed = sum(each.total for each in units)
            details.append(str(Units(working, installed - working)))
        description = f"{first_change.action} from {self.chain.name}"
        return f"{description} ({'; '.join(details)})" if details else description

    def price(self, study: Study) -> float | None:
        """Return the sum of the prices of the changes, or None if they have none."""
        total = 0.0
        for change in self.changes:
            price = change.price(study)
            if price is None:
                return None
            total += price
        return total

    def apply(self, draft: Draft) -> None:
        """Make each of the changes."""
        for change in self.changes:
            change.apply(draft)


def _scaled_standby_fit(part: Part, new_item: Item) -> float | None:
    """Return the rate at which a waiting spare fails, once the part has another item.

    That rate keeps its proportion to the rate of a working unit. If the old item never failed,
    there is no proportion, and the new item's rate is taken as the reference.
    """
    standby_fit = part.line.standby_fit
    if not standby_fit:
        return standby_fit
    reference_rate = part.item.rate or new_item.rate
    if not reference_rate:
        return 0.0
    return standby_fit * new_item.rate / reference_rate


@dataclass(frozen=True)
class DuplicateInBom(Edit):
    """Make an item 1+1 in a BOM, and so at every element that has this BOM."""

    bom: str
    item: str

    def describe(self, study: Study) -> str:
        """Name the item and the BOM, and count the working and the spare units."""
        lines = [line for line in study.bom[self.bom] if line.item == self.item]
        units = "; ".join(str(with_spares(line).units()) for line in lines)
        return f"Make {self.item} 1+1 ({units}) wherever {self.bom} is used"

    def price(self, study: Study) -> float | None:
        """Return the price of all units that the network gains, or None if one has no price."""
        quantities_before = installed_quantities(study)
        quantities_after = installed_quantities(edited(study, [self]))
        total = 0.0
        for name, quantity in quantities_after.items():
            added_quantity = quantity - quantities_before.get(name, 0.0)
            if not added_quantity:
                continue
            price = study.item[name].price
            if price is None:
                return None
            total += price * added_quantity
        return total

    def apply(self, draft: Draft) -> None:
        """Add spares in each line of the BOM that has the item."""
        for index, line in enumerate(draft.bom_lines):
            if line.bom == self.bom and line.item == self.item:
                draft.bom_lines[index] = with_spares(line)


@dataclass(frozen=True)
class ShortenRepair(Edit):
    """Take up an offer of a shorter MDT for an item everywhere."""

    offer: Offer

    def describe(self, study: Study) -> str:
        """Name the item and its new MDT."""
        return f"Cut the MDT of {self.offer.item} to {self.offer.mdt_h:g} h"

    def price(self, study: Study) -> float | None:
        """Return the cost that the offer states, which is for the whole network."""
        return self.offer.cost

    def apply(self, draft: Draft) -> None:
        """Set the item's MDT, and remove the offers that would no longer shorten it."""
        name = self.offer.item
        mdt_h = self.offer.mdt_h or 0.0
        draft.items[name] = draft.items[name].with_value("mdt_h", mdt_h)

        def is_no_shorter(offer: Offer) -> bool:
            return offer.item == name and offer.mdt_h is not None and offer.mdt_h >= mdt_h

        draft.offers = [offer for offer in draft.offers if not is_no_shorter(offer)]


@dataclass(frozen=True)
class ChangeItem(Edit):
    """Put an item in place of the catalog's item of the same name."""

    item: Item

    def describe(self, study: Study) -> str:
        """Give the item's new failure rate, which is the only figure that the app changes."""
        # This is the catalog column in which the item states how often it fails.
        column = self.item.rate_column
        return f"Set {column} of {self.item.item} to {getattr(self.item, column):g}"

    def price(self, study: Study) -> None:
        """Return None, since the study does not say what other figures would cost."""
        return None

    def apply(self, draft: Draft) -> None:
        """Replace the item in the catalog."""
        draft.items[self.item.item] = self.item


def with_items(study: Study, items: Iterable[Item]) -> Study:
    """Return the study with these items in place of the catalog's items of the same names.

    `sweep` and `sensitivity` use it to try other failure rates and times.
    """
    return edited(study, map(ChangeItem, items))
