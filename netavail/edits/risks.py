"""Edits to shared risks, and what a new link does to them.

A *risk* is a shared risk group (SRLG): its *members* are links and nodes that fail together. What
fails is a shared length of cable, or the equipment in the risk's BOM. A risk that has an *area*,
such as a flood plain, has as members whatever lies in that area.

A `Draft` is the changeable copy of a study's rows that edits are applied to.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from netavail.edits.draft import Draft, Edit, Stage, claim_unused_name
from netavail.model.rows.network import Link, Risk
from netavail.model.study import Study


@dataclass(frozen=True)
class SeparateRisk(Edit):
    """Give each member of a risk its own copy of it, so that they no longer fail together."""

    stage = Stage.SEPARATIONS
    risk: str

    def describe(self, study: Study) -> str:
        """Name the risk."""
        return f"Separate {self.risk}"

    def price(self, study: Study) -> float | None:
        """Return the separation_cost that the risk states."""
        return study.risk[self.risk].separation_cost

    def apply(self, draft: Draft) -> None:
        """Replace the risk by a copy for each member, which then fails as often, but alone."""
        draft.write_changed_boms()  # The copies must have the risk's equipment as it is edited.
        risk = draft.risks.pop(self.risk)
        taken_names = set(draft.risks)
        for member in risk.members:
            name = claim_unused_name(f"{risk.risk} ({member})", taken_names)
            draft.risks[name] = replace(
                risk, risk=name, members=(member,), separation_cost=None, area=None
            )


@dataclass(frozen=True)
class AddRisk(Edit):
    """List a risk that the network already has.

    `diversity` makes this edit for a shared stretch of route that no risk covers yet.
    """

    risk: Risk

    def describe(self, study: Study) -> str:
        """Name the risk."""
        return f"List the risk {self.risk.risk}"

    def price(self, study: Study) -> float:
        """Return 0, since only the records change."""
        return 0.0

    def apply(self, draft: Draft) -> None:
        """Add the risk's row."""
        draft.risks[self.risk.risk] = self.risk


@dataclass(frozen=True)
class SetSharedLength(Edit):
    """Correct the km that a risk's links share.

    `diversity` shortens a risk with it, so that each shared stretch is listed only once.
    """

    risk: str
    km: float

    def describe(self, study: Study) -> str:
        """Name the risk and its new length."""
        return f"Set the shared length of {self.risk} to {self.km:g} km"

    def price(self, study: Study) -> float:
        """Return 0, since only the records change."""
        return 0.0

    def apply(self, draft: Draft) -> None:
        """Set the length. A risk that is left with neither cable nor equipment is removed."""
        risk = draft.risks[self.risk]
        if self.km:
            draft.risks[self.risk] = replace(risk, shared_km=self.km)
        elif risk.bom:
            draft.risks[self.risk] = replace(risk, shared_km=None, cable=None)
        else:
            del draft.risks[self.risk]


def mark_node_members(draft: Draft, new_link: str) -> None:
    """If a new link has the name of a node, write that node:NAME in every risk.

    The bare name could otherwise mean either of the two.
    """
    # This is the name of the node that the link's name would also match, or None.
    node = draft.original.names["node"].find(new_link)
    if node is None:
        return
    for name, risk in draft.risks.items():
        members = (f"node:{member}" if member == node else member for member in risk.members)
        draft.risks[name] = _with_members(risk, members)


def add_to_areas(draft: Draft, link: Link) -> None:
    """Make a new link a member of each risk whose area it passes through.

    A link that rides on a lower layer lies nowhere itself, and joins no area.
    """
    study = draft.original
    risks_with_area = [risk for risk in draft.risks.values() if risk.area]
    if link.carried_by or not risks_with_area:
        return
    from netavail.ground.areas import link_is_in  # slow to import

    is_named_like_node = study.names["node"].find(link.link) is not None
    member = f"link:{link.link}" if is_named_like_node else link.link
    for risk in risks_with_area:
        if risk.area and link_is_in(risk.area.regions, study, link):
            draft.risks[risk.risk] = _with_members(risk, (*risk.members, member))


def _with_members(risk: Risk, members: Iterable[str]) -> Risk:
    """Return the risk with these members, which its area gets too.

    If the two differed, the saved study would list the members, and lose the area.
    """
    members = tuple(members)
    area = risk.area._replace(members=members) if risk.area else None
    return replace(risk, members=members, area=area)
