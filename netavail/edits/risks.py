"""Edits to shared risks, and what a new link does to them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from netavail.edits.draft import Draft, Edit, Stage, unused_name
from netavail.model.rows.network import Link, Risk
from netavail.model.study import Study


@dataclass(frozen=True)
class SeparateRisk(Edit):
    """Give each member of a risk a copy of its own, so that they no longer fail together."""

    stage = Stage.SEPARATIONS
    risk: str

    def describe(self, study: Study) -> str:
        return f"Separate {self.risk}"

    def price(self, study: Study) -> float | None:
        return study.risk[self.risk].separation_cost

    def apply(self, draft: Draft) -> None:
        draft.write_own_boms()
        risk = draft.risks.pop(self.risk)
        taken = set(draft.risks)
        for member in risk.members:
            name = unused_name(f"{risk.risk} ({member})", taken)
            draft.risks[name] = replace(
                risk, risk=name, members=(member,), separation_cost=None, area=None
            )


@dataclass(frozen=True)
class AddRisk(Edit):
    """List a risk that the network already has. That costs nothing."""

    risk: Risk

    def describe(self, study: Study) -> str:
        return f"List the risk {self.risk.risk}"

    def price(self, study: Study) -> float:
        return 0.0

    def apply(self, draft: Draft) -> None:
        draft.risks[self.risk.risk] = self.risk


@dataclass(frozen=True)
class SetSharedLength(Edit):
    """Correct the km that a risk's links share. A risk with nothing left to fail is removed."""

    risk: str
    km: float

    def describe(self, study: Study) -> str:
        return f"Set the shared length of {self.risk} to {self.km:g} km"

    def price(self, study: Study) -> float:
        return 0.0

    def apply(self, draft: Draft) -> None:
        risk = draft.risks[self.risk]
        if self.km:
            draft.risks[self.risk] = replace(risk, shared_km=self.km)
        elif risk.bom:
            draft.risks[self.risk] = replace(risk, shared_km=None, cable=None)
        else:
            del draft.risks[self.risk]


def keep_node_members(draft: Draft, new_link: str) -> None:
    """Where a new link is named like a node, write out that the risks' members mean the node."""
    node = draft.original.names["node"].find(new_link)
    if node is None:
        return
    for name, risk in draft.risks.items():
        members = (f"node:{member}" if member == node else member for member in risk.members)
        draft.risks[name] = _with_members(risk, members)


def add_to_areas(draft: Draft, link: Link) -> None:
    """Make a new link a member of each risk whose area it passes through."""
    study = draft.original
    areas = [risk for risk in draft.risks.values() if risk.area]
    if link.carried_by or not areas:
        return
    from netavail.ground.areas import link_is_in  # slow to import

    member = f"link:{link.link}" if study.names["node"].find(link.link) else link.link
    for risk in areas:
        if risk.area and link_is_in(risk.area.regions, study, link):
            draft.risks[risk.risk] = _with_members(risk, (*risk.members, member))


def _with_members(risk: Risk, members: Iterable[str]) -> Risk:
    """An area stays an area in the saved study only while it accounts for the members."""
    members = tuple(members)
    area = risk.area and risk.area._replace(members=members)
    return replace(risk, members=members, area=area)
