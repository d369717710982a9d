"""Edits that build a link or change its length."""

from dataclasses import dataclass, fields, replace

from netavail.edits.draft import Draft, Edit, Stage
from netavail.edits.risks import add_to_areas, keep_node_members
from netavail.equipment.bom import total_price
from netavail.model.materials.parts import parts_in
from netavail.model.rows.commerce import Candidate
from netavail.model.rows.network import Link
from netavail.model.study import Study


@dataclass(frozen=True)
class BuildLink(Edit):
    """Build a link, which need not be among the study's candidates.

    It joins the areas of risk that it passes through, as it will when the saved study is read.
    """

    stage = Stage.NEW_LINKS
    link: Candidate

    def describe(self, study: Study) -> str:
        link = self.link
        if link.carried_by:
            return f"Build link {link.link} (on {link.carried_by})"
        return f"Build link {link.link} ({link.km:,.0f} km of {link.cable or 'no cable'})"

    def price(self, study: Study) -> float | None:
        if self.link.cost is not None:
            return self.link.cost
        return _building_price(study, self.link)

    def apply(self, draft: Draft) -> None:
        columns = {field.name: getattr(self.link, field.name) for field in fields(Link)}
        # It is in no ring, since that would no longer be one cycle.
        link = replace(Link(**columns), ring=None)
        draft.candidates.pop(link.link, None)
        draft.links[link.link] = link
        keep_node_members(draft, link.link)
        add_to_areas(draft, link)


@dataclass(frozen=True)
class SetLength(Edit):
    """Lay a link along a longer or shorter way."""

    link: str
    km: float

    def describe(self, study: Study) -> str:
        return f"Make {self.link} {self.km:g} km long"

    def price(self, study: Study) -> float | None:
        """Return what building it so would cost more, or less, than building it as it is."""
        link = study.link[self.link]
        before = _building_price(study, link)
        after = _building_price(study, replace(link, length_km=self.km))
        if before is None or after is None:
            return None
        return after - before

    def apply(self, draft: Draft) -> None:
        draft.links[self.link] = replace(draft.links[self.link], length_km=self.km)


def _building_price(study: Study, link: Link) -> float | None:
    """Price a link's length at cost_per_km, or else at its cable's price, and add its BOM."""
    if link.carried_by:
        return None
    equipment = total_price(list(parts_in(study.all_boms.pieces(link.bom, link.km))))
    if study.settings.cost_per_km is not None:
        return study.settings.cost_per_km * link.km + equipment
    cables = study.cables_of(link)
    if not cables or any(part.item.price is None for part in cables):
        return None
    return total_price(cables) + equipment
